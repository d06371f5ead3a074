// The ruler, and the lanes under it.

import { cachedSpans } from "../playback/frames.js";
import { goTo } from "../selection.js";
import { redraw, store } from "../store.js";
import { classesOf, h } from "../ui/dom.js";
import { clockTime } from "../ui/numbers.js";
import { pointerIn, trackPointer } from "../ui/pointer.js";
import { observeSize } from "../ui/sizes.js";
import { clipLanes } from "./clips.js";
import { keyLanes } from "./key-lanes.js";
import { BEATS_IN_A_BAR, HEADER_WIDTH, Scale, scroll } from "./scale.js";

/** Seconds between the ruler's numbers, which stand at least so many pixels apart. */
const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 14400];
const TICK_ROOM = 64;
const WHEEL_TRAVEL = 300;

let playheadWas = 0;

/** @param {Scale} scale */
function ruler(scale) {
  const { fps } = scale.film;
  const step = TICK_SECONDS.find((seconds) => seconds * fps * scale.perFrame >= TICK_ROOM) ?? Math.max(...TICK_SECONDS);
  const [first, last] = scale.visible.map((x) => Math.max(Math.floor(scale.frameAt(x) / fps / step), 0));
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => {
    const seconds = (first + index) * step;
    return h(".tick", { style: { left: scale.x(seconds * fps) } }, clockTime(seconds, step < 1 ? 1 : 0));
  });
  const ready = cachedSpans().map((span) => h(".ready", { style: scale.style(span), title: "Ready to play" }));
  const knob = h(".knob", { style: { left: scale.x(store.frame) } });
  return h(".lane.ruler", h(".head"), h(".body", h("div", ticks), h("div", ready), knob));
}

/** Lines through all lanes. @param {Scale} scale */
function beatLines(scale) {
  const [from, to] = scale.visible.map((x) => scale.frameAt(x));
  const inView = scale.beats(from, to).filter(({ frame }) => frame >= from && scale.x(frame) < scale.width);
  return inView.map(({ number, frame }) =>
    h(".beat", {
      class: classesOf({ downbeat: number % BEATS_IN_A_BAR === 0 }),
      style: { left: HEADER_WIDTH + scale.x(frame) },
    }),
  );
}

/** Scrolls to the playhead when it has gone out of view. @param {Scale} scale */
function followPlayhead(scale) {
  const x = scale.x(store.frame);
  const hasLeft = store.frame !== playheadWas && (x < scale.visible[0] || x > scale.visible[1]);
  if (hasLeft) scroll.scrolled = Math.max(x - scale.room / 10, 0);
  playheadWas = store.frame;
}

/** @param {Film} film */
export function timelineView(film) {
  followPlayhead(new Scale(film));
  const scale = new Scale(film);
  /** @param {MouseEvent} event @param {Element} lanes */
  const frameUnder = (event, lanes) => scale.frameAt(pointerIn(event, lanes)[0] - HEADER_WIDTH);
  /** @param {PointerEvent & {currentTarget: Element, target: Element}} start */
  const scrub = (start) => {
    const lanes = start.currentTarget;
    if (start.button !== 0 || start.target.closest(".head")) return;
    goTo(frameUnder(start, lanes));
    trackPointer(start, { move: (_, event) => goTo(frameUnder(event, lanes)) });
  };
  /** @param {WheelEvent & {currentTarget: Element}} event */
  const onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    scale.zoomBy(Math.exp(-event.deltaY / WHEEL_TRAVEL), frameUnder(event, event.currentTarget));
  };
  const scroller = {
    ref(/** @type {Element} */ element) {
      observeSize("timeline")(element);
      if (Math.abs(element.scrollLeft - scroll.scrolled) >= 1) element.scrollLeft = scroll.scrolled;
      scroll.scrolled = element.scrollLeft;
    },
    onscroll(/** @type {{currentTarget: Element}} */ { currentTarget }) {
      scroll.scrolled = currentTarget.scrollLeft;
      redraw();
    },
  };
  const lanes = h(
    ".lanes",
    { style: { width: HEADER_WIDTH + scale.width }, onpointerdown: scrub, onwheel },
    ruler(scale),
    h("div", clipLanes(scale)),
    h("div", keyLanes(scale)),
    h("div", beatLines(scale)),
    h(".playhead", { style: { left: HEADER_WIDTH + scale.x(store.frame) } }),
  );
  return h(".scroller", scroller, lanes);
}
