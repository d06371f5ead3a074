// A canvas that shows a picture from the server.

import { h } from "../ui/dom.js";
import { Feed } from "./feed.js";

/** @typedef {import("./camera.js").Lens} Lens */
/** @typedef {import("./feed.js").Piece} Piece */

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
  /** @type {Lens | null} */
  #lens = null;
  /** The latest piece, and the latest whole picture, which fills in around it while panning. @type {Piece | null} */
  #piece = null;
  /** @type {Piece | null} */
  #backdrop = null;
  /** A frame from the cache, until the sharp one has come. @type {ImageBitmap | null} */
  #standIn = null;
  #feed = new Feed((piece, isLatest) => this.#take(piece, isLatest));
  /** @type {unknown[]} */
  #painted = [];
  #checkers = checkerboard();

  /** @param {Lens} lens @param {import("./feed.js").Picture | null} picture @param {ImageBitmap | null} [standIn] */
  view(lens, picture, standIn = null) {
    const ref = (/** @type {HTMLCanvasElement} */ canvas) => {
      this.#canvas = canvas;
      this.#lens = lens;
      if (!lens.scale) return;
      this.#feed.want(picture, lens);
      this.#standIn = this.#feed.isCurrent ? null : (standIn ?? this.#standIn);
      this.#paint();
    };
    // A box may end on part of a pixel, and a canvas that was stretched to it would be blurred.
    return h("canvas", { ref, style: { width: lens.box[0], height: lens.box[1] } });
  }

  /** @param {Piece | null} piece @param {boolean} isLatest */
  #take(piece, isLatest) {
    const before = [this.#piece, this.#backdrop];
    this.#piece = piece ?? this.#piece;
    if (String(piece?.part) === String(WHOLE)) this.#backdrop = piece;
    before.filter((old) => old !== this.#backdrop && old !== this.#piece).forEach((old) => old?.bitmap.close());
    if (isLatest || !this.#standIn?.width) this.#standIn = null;
    this.#paint();
  }

  #paint() {
    this.#canvas?.setAttribute("aria-busy", String(!this.#feed.isSharp));
    const [canvas, lens] = [this.#canvas, this.#lens];
    const context = canvas?.getContext("2d");
    // The cache may have let go of it.
    if (!canvas || !lens || !context || this.#standIn?.width === 0) return;
    const now = [canvas, this.#standIn ?? this.#piece, lens.left, lens.top, lens.scale, ...lens.box, devicePixelRatio];
    if (now.every((value, index) => value === this.#painted[index])) return;
    this.#painted = now;
    const [width, height] = lens.box.map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.clearRect(0, 0, width, height);
    const pieces = this.#standIn ? [{ bitmap: this.#standIn, part: WHOLE }] : new Set([this.#backdrop, this.#piece]);
    for (const piece of pieces) if (piece) this.#paintPiece(context, lens, piece);
  }

  /** @param {CanvasRenderingContext2D} context @param {Lens} lens @param {Piece} piece */
  #paintPiece(context, lens, { bitmap, part: [x, y, columns, rows] }) {
    const [width, height] = lens.size.map((length) => length * lens.scale * devicePixelRatio);
    const left = Math.round(lens.left * devicePixelRatio + x * width);
    const top = Math.round(lens.top * devicePixelRatio + y * height);
    const size = /** @type {Pair} */ ([Math.round(columns * width), Math.round(rows * height)]);
    context.fillStyle = this.#checkers;
    context.fillRect(left, top, ...size);
    const hasRealPixels = Math.abs(bitmap.width - columns * lens.size[0]) < 1;
    context.imageSmoothingEnabled = !hasRealPixels || lens.scale * devicePixelRatio < BLOCKY;
    context.drawImage(bitmap, left, top, ...size);
  }
}
