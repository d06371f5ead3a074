// A canvas that shows a picture from the server. Only what can be seen is asked for, no larger than it is shown.

import { address, ask, bitmapOf } from "../api.js";
import { complain, store } from "../store.js";
import { h } from "../ui/dom.js";
import { clamp } from "../ui/numbers.js";

/** @typedef {import("./camera.js").Lens} Lens */
/** @typedef {{route: string, query: Record<string, string | number | boolean>}} Picture */
/** A part of a picture, and where it lies as shares of the whole. @typedef {{bitmap: ImageBitmap, part: number[]}} Piece */

const WHOLE = [0, 0, 1, 1];
/** From this many screen pixels for each of the picture's, they are shown as squares. */
const BLOCKY = 2;
const CHECKER = 8;

/** The server keeps a copy of a source for each size, so sizes come in steps of √2. @param {Lens} lens @returns {Pair} */
export function drawnSize({ size, scale }) {
  const share = Math.min(2 ** (Math.ceil(2 * Math.log2(scale * devicePixelRatio)) / 2), 1);
  return [Math.max(Math.round(size[0] * share), 1), Math.max(Math.round(size[1] * share), 1)];
}

/** @param {Lens} lens */
function visibleWindow(lens) {
  const [width, height] = drawnSize(lens);
  /** @param {0 | 1} axis @param {number} offset @param {number} length */
  const range = (axis, offset, length) => {
    const pixels = length / (lens.size[axis] * lens.scale);
    const first = clamp(Math.floor(-offset * pixels), 0, length - 1);
    return [first, clamp(Math.ceil((lens.box[axis] - offset) * pixels), first + 1, length) - first];
  };
  const [x, columns] = range(0, lens.left, width);
  const [y, rows] = range(1, lens.top, height);
  return {
    query: { width, height, x, y, columns, rows },
    part: [x / width, y / height, columns / width, rows / height],
  };
}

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
  /** @type {{where: string, part: number[]} | null} */
  #wanted = null;
  #fetched = "";
  #isFetching = false;
  /** @type {unknown[]} */
  #painted = [];
  #checkers = checkerboard();

  /** @param {Lens} lens @param {Picture | null} picture @param {ImageBitmap | null} [standIn] */
  view(lens, picture, standIn = null) {
    const ref = (/** @type {HTMLCanvasElement} */ canvas) => {
      this.#canvas = canvas;
      this.#lens = lens;
      if (!lens.scale) return;
      const { query, part } = visibleWindow(lens);
      this.#wanted = picture && { where: address(picture.route, { ...picture.query, ...query }), part };
      if (!picture) this.#fetched = "";
      this.#standIn = this.#wanted?.where === this.#fetched ? null : (standIn ?? this.#standIn);
      this.#paint();
      this.#fetch();
    };
    // A box may end on part of a pixel, and a canvas that was stretched to it would be blurred.
    return h("canvas", { ref, style: { width: lens.box[0], height: lens.box[1] } });
  }

  async #fetch() {
    const wanted = this.#wanted;
    if (this.#isFetching || !wanted || wanted.where === this.#fetched) return;
    this.#isFetching = true;
    this.#canvas?.setAttribute("aria-busy", "true");
    const bitmap = await ask(wanted.where).then(bitmapOf, (error) => {
      if (!store.isUnreachable && store.state?.film && wanted.where === this.#wanted?.where) complain(error);
    });
    this.#isFetching = false;
    this.#fetched = wanted.where;
    if (bitmap) this.#keep({ bitmap, part: wanted.part });
    if (wanted.where === this.#wanted?.where || !this.#standIn?.width) this.#standIn = null;
    this.#paint();
    this.#canvas?.setAttribute("aria-busy", "false");
    this.#canvas?.setAttribute("data-shows", wanted.where);
    this.#fetch();
  }

  /** @param {Piece} piece */
  #keep(piece) {
    const before = [this.#piece, this.#backdrop];
    this.#piece = piece;
    if (String(piece.part) === String(WHOLE)) this.#backdrop = piece;
    before.filter((old) => old !== this.#backdrop).forEach((old) => old?.bitmap.close());
  }

  #paint() {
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
