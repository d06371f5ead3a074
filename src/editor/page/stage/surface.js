// A canvas that shows a picture from the server.

import { h } from "../ui/dom.js";
import { TileLoader } from "./tiles.js";

/** @typedef {import("./camera.js").Viewport} Viewport */
/** @typedef {import("./tiles.js").Tile} Tile */

const WHOLE = [0, 0, 1, 1];
/** From this many screen pixels for each of the picture's, they are shown as squares. */
const BLOCKY = 2;
const CHECKER = 8;

function checkerboard() {
  const tile = new OffscreenCanvas(2 * CHECKER, 2 * CHECKER);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  context.fillStyle = "#2b2e35";
  context.fillRect(0, 0, 2 * CHECKER, 2 * CHECKER);
  context.fillStyle = "#383c45";
  [0, CHECKER].forEach((corner) => context.fillRect(corner, corner, CHECKER, CHECKER));
  return /** @type {CanvasPattern} */ (context.createPattern(tile, "repeat"));
}

export class Surface {
  /** @type {HTMLCanvasElement | null} */
  #canvas = null;
  /** @type {Viewport | null} */
  #viewport = null;
  /** The latest tile, and the latest whole picture, which fills in around it while panning. @type {Tile | null} */
  #tile = null;
  /** @type {Tile | null} */
  #backdrop = null;
  /** A frame from the cache, until the sharp one has come. @type {ImageBitmap | null} */
  #placeholder = null;
  #loader = new TileLoader((tile, isLatest) => this.#take(tile, isLatest));
  /** @type {unknown[]} */
  #painted = [];
  #checkers = checkerboard();

  /** @param {Viewport} viewport @param {import("./tiles.js").Picture | null} picture @param {ImageBitmap | null} [placeholder] */
  view(viewport, picture, placeholder = null) {
    const ref = (/** @type {HTMLCanvasElement} */ canvas) => {
      this.#canvas = canvas;
      this.#viewport = viewport;
      if (!viewport.scale) return;
      this.#loader.want(picture, viewport);
      this.#placeholder = this.#loader.isCurrent ? null : (placeholder ?? this.#placeholder);
      this.#paint();
    };
    // A box may end on part of a pixel, and a canvas that was stretched to it would be blurred.
    return h("canvas", { ref, style: { width: viewport.box[0], height: viewport.box[1] } });
  }

  /** @param {Tile | null} tile @param {boolean} isLatest */
  #take(tile, isLatest) {
    const before = [this.#tile, this.#backdrop];
    this.#tile = tile ?? this.#tile;
    if (String(tile?.part) === String(WHOLE)) this.#backdrop = tile;
    before.filter((old) => old !== this.#backdrop && old !== this.#tile).forEach((old) => old?.bitmap.close());
    if (isLatest || !this.#placeholder?.width) this.#placeholder = null;
    this.#paint();
  }

  #paint() {
    this.#canvas?.setAttribute("aria-busy", String(!this.#loader.isSharp));
    const [canvas, viewport] = [this.#canvas, this.#viewport];
    const context = canvas?.getContext("2d");
    // The cache may have let go of it.
    if (!canvas || !viewport || !context || this.#placeholder?.width === 0) return;
    const { left, top, scale, box } = viewport;
    const now = [canvas, this.#placeholder ?? this.#tile, left, top, scale, ...box, devicePixelRatio];
    if (now.every((value, index) => value === this.#painted[index])) return;
    this.#painted = now;
    const [width, height] = viewport.box.map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.clearRect(0, 0, width, height);
    const tiles = this.#placeholder
      ? [{ bitmap: this.#placeholder, part: WHOLE }]
      : new Set([this.#backdrop, this.#tile]);
    for (const tile of tiles) if (tile) this.#paintTile(context, viewport, tile);
  }

  /** @param {CanvasRenderingContext2D} context @param {Viewport} viewport @param {Tile} tile */
  #paintTile(context, viewport, { bitmap, part: [x, y, columns, rows] }) {
    const [width, height] = viewport.size.map((length) => length * viewport.scale * devicePixelRatio);
    const left = Math.round(viewport.left * devicePixelRatio + x * width);
    const top = Math.round(viewport.top * devicePixelRatio + y * height);
    const size = /** @type {Pair} */ ([Math.round(columns * width), Math.round(rows * height)]);
    context.fillStyle = this.#checkers;
    context.fillRect(left, top, ...size);
    const hasRealPixels = Math.abs(bitmap.width - columns * viewport.size[0]) < 1;
    context.imageSmoothingEnabled = !hasRealPixels || viewport.scale * devicePixelRatio < BLOCKY;
    context.drawImage(bitmap, left, top, ...size);
  }
}
