// Maps between frames and the timeline's pixels.

import { redraw, store } from "../store.js";
import { clamp } from "../ui/numbers.js";
import { sizeOf } from "../ui/sizes.js";

/** Screen pixels for the lanes' names, and before the first frame. */
export const HEADER_WIDTH = 128;
const MARGIN = 10;
/** At a zoom of 1 the film leaves room to be dragged longer. */
const FILM_FRACTION = 0.9;
const WIDEST_FRAME = 40;
/** Browsers lay out nothing much wider. */
const WIDEST_FILM = 1e7;
const SNAP_DISTANCE = 7;
/** Where beats would stand closer than this, only every fourth is shown, and so on. */
const BEAT_ROOM = 12;
export const BEATS_IN_A_BAR = 4;

export const scroll = {
  zoom: 1,
  /** How far it is scrolled, in screen pixels. */
  scrolled: 0,
};

export class Scale {
  /** @param {Film} film */
  constructor(film) {
    this.film = film;
    this.room = Math.max(sizeOf("timeline")[0] - HEADER_WIDTH - MARGIN, 1);
    this.fit = (FILM_FRACTION * this.room) / Math.max(film.frames, film.fps);
    this.perFrame = this.fit * scroll.zoom;
    this.width = MARGIN + this.room * scroll.zoom;
    /** The screen pixels of a lane that are in view. @type {Pair} */
    this.visible = [scroll.scrolled, scroll.scrolled + this.room + MARGIN];
  }

  /** @param {number} frame */
  x(frame) {
    return MARGIN + frame * this.perFrame;
  }

  /** @param {number} x */
  frameAt(x) {
    return (x - MARGIN) / this.perFrame;
  }

  /** @param {Span} span */
  style({ start, end }) {
    return { left: this.x(start), width: Math.max((end - start) * this.perFrame, 1) };
  }

  /** @param {Span} span */
  shows({ start, end }) {
    return this.x(end) >= this.visible[0] && this.x(start) <= this.visible[1];
  }

  /** Those that are shown from one frame to another, and the next on each side. @param {number} from @param {number} to */
  beats(from, to) {
    const { tempo, fps } = this.film;
    if (!tempo) return [];
    const crowding = Math.log(BEAT_ROOM / (tempo.beat * fps * this.perFrame)) / Math.log(BEATS_IN_A_BAR);
    const step = BEATS_IN_A_BAR ** Math.max(Math.ceil(crowding), 0);
    const [first, last] = [from, to].map((frame) => Math.max((frame / fps - tempo.first) / tempo.beat / step, 0));
    return Array.from({ length: Math.ceil(last) - Math.floor(first) + 1 }, (_, index) => {
      const number = (Math.floor(first) + index) * step;
      return { number, frame: Math.round((tempo.first + number * tempo.beat) * fps) };
    });
  }

  /**
   * Whole frames for a drag of so many pixels. Any of `edges` snaps to the playhead and to the ends of clips, and any
   * of `onBeat` to the beats.
   * @param {number} pixels @param {number[]} edges @param {number[]} [onBeat]
   */
  travel(pixels, edges, onBeat = edges) {
    const frames = pixels / this.perFrame;
    const marks = [store.frame, ...this.film.clips.flatMap(({ start, end }) => [start, end])];
    const toBeats = onBeat.flatMap((edge) => this.beats(edge + frames, edge + frames).map(({ frame }) => frame - edge));
    const snaps = [...toBeats, ...edges.flatMap((edge) => marks.map((mark) => mark - edge))].filter((own) => own !== 0);
    const offBy = (/** @type {number} */ own) => Math.abs(own - frames) * this.perFrame;
    return (
      snaps.filter((own) => offBy(own) < SNAP_DISTANCE).sort((a, b) => offBy(a) - offBy(b))[0] ?? Math.round(frames)
    );
  }

  /** @param {number} factor @param {number} [frame] The one that stays put. */
  zoomBy(factor, frame = store.frame) {
    const before = this.x(frame) - scroll.scrolled;
    scroll.zoom = clamp(scroll.zoom * factor, 1, Math.min(WIDEST_FRAME / this.fit, WIDEST_FILM / this.room));
    scroll.scrolled = Math.max(new Scale(this.film).x(frame) - before, 0);
    redraw();
  }
}
