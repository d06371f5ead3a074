// Zooming and panning a picture in its box.

import { redraw } from "../store.js";
import { clamp } from "../ui/numbers.js";
import { pointerIn, trackPointer } from "../ui/pointer.js";

/** The fraction of its box that a fitted picture takes, and the most screen pixels for one of its own. */
const FIT = 0.97;
const MAX_SCALE = 32;
/** The wheel's travel that zooms by a factor of e. */
const WHEEL_TRAVEL = 450;
const PIXELS_PER_LINE = 16;
/** How far inside its box something is shown that lies off the picture and out of sight. */
const EDGE_MARGIN = 8;

/** @returns {Camera} */
export const fitted = () => ({ zoom: 1, x: 0.5, y: 0.5 });

/** Maps between a picture and its box on the screen. Pixel centres are on whole numbers. */
export class Viewport {
  /** @param {Camera} camera @param {Pair} size @param {Pair} box */
  constructor(camera, size, box) {
    this.camera = camera;
    this.size = size;
    this.box = box;
    this.fit = FIT * Math.min(box[0] / size[0], box[1] / size[1]);
    this.scale = camera.zoom * this.fit;
    this.left = box[0] / 2 - camera.x * size[0] * this.scale;
    this.top = box[1] / 2 - camera.y * size[1] * this.scale;
  }

  /** @param {Pair} at @returns {Pair} */
  toScreen = ([x, y]) => [this.left + (x + 0.5) * this.scale, this.top + (y + 0.5) * this.scale];

  /** @param {Pair} at @returns {Pair} */
  toPicture = ([x, y]) => [(x - this.left) / this.scale - 0.5, (y - this.top) / this.scale - 0.5];

  /** Brings a place on the screen that is off the picture to where it can be seen and taken. @param {Pair} at @returns {Pair} */
  withinReach = (at) => {
    /** @param {0 | 1} axis @param {number} first */
    const along = (axis, first) =>
      first <= at[axis] && at[axis] <= first + this.size[axis] * this.scale
        ? at[axis]
        : clamp(at[axis], EDGE_MARGIN, this.box[axis] - EDGE_MARGIN);
    return [along(0, this.left), along(1, this.top)];
  };

  /** Where a point is shown. @param {Pair} at */
  markAt = (at) => this.withinReach(this.toScreen(at));

  /** Of the screen's real pixels to the picture's. */
  get percent() {
    return `${Math.round(100 * this.scale * devicePixelRatio)}%`;
  }

  /** @param {number} factor @param {Pair} [at] The point on the screen that stays put. */
  zoomBy(factor, at = [this.box[0] / 2, this.box[1] / 2]) {
    const { camera, size, box } = this;
    const least = Math.min(1, 1 / (this.fit * devicePixelRatio));
    const zoom = clamp(camera.zoom * factor, least, Math.max(MAX_SCALE / this.fit, 1));
    const shift = (/** @type {number} */ axis) =>
      ((at[axis] - box[axis] / 2) * (1 / camera.zoom - 1 / zoom)) / (this.fit * size[axis]);
    const centre = zoom <= 1 ? fitted() : { x: clamp(camera.x + shift(0), 0, 1), y: clamp(camera.y + shift(1), 0, 1) };
    Object.assign(camera, centre, { zoom });
    redraw();
  }

  showRealPixels() {
    this.zoomBy(1 / (this.scale * devicePixelRatio));
  }

  /** @param {WheelEvent} event */
  onWheel = (event) => {
    event.preventDefault();
    const travel = event.deltaY * (event.deltaMode ? PIXELS_PER_LINE : 1);
    this.zoomBy(Math.exp(-travel / WHEEL_TRAVEL), pointerIn(event, /** @type {Element} */ (event.currentTarget)));
  };

  /** @param {PointerEvent} start */
  pan(start) {
    const { x, y } = this.camera;
    trackPointer(start, {
      move: (by) => {
        this.camera.x = clamp(x - by[0] / (this.scale * this.size[0]), 0, 1);
        this.camera.y = clamp(y - by[1] / (this.scale * this.size[1]), 0, 1);
      },
    });
  }
}
