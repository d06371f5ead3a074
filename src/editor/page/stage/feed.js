// Fetches the pictures for one canvas: only the part that can be seen, and no larger than it is shown. A picture that
// would be slow to draw comes small at first, and sharp once the changes pause.

import { address, ask, bitmapOf } from "../api.js";
import { complain, store } from "../store.js";
import { clamp } from "../ui/numbers.js";

/** @typedef {import("./camera.js").Lens} Lens */
/** @typedef {{route: string, query: Record<string, string | number | boolean>}} Picture */
/** A part of a picture, and where it lies as shares of the whole. @typedef {{bitmap: ImageBitmap, part: number[]}} Piece */
/** @typedef {{where: string, part: number[], pixels: number}} Order */

/** What a first picture may take, the sizes that it may have to that end, and the pause before the sharp one. */
const QUICK_MS = 30;
/** @type {Pair} */
const QUICK_PIXELS = [140e3, 4e6];
const PAUSE_MS = 120;
const PAUSE_IN_A_DRAG_MS = 300;

/**
 * The server keeps a copy of a source for each size, so sizes come in steps of √2.
 * @param {Picture} picture @param {Lens} lens @param {number} stepsDown @returns {Order}
 */
function orderFor({ route, query }, lens, stepsDown) {
  const steps = Math.min(Math.ceil(2 * Math.log2(lens.scale * devicePixelRatio)), 0) - stepsDown;
  const [width, height] = lens.size.map((length) => Math.max(Math.round(length * 2 ** (steps / 2)), 1));
  /** @param {0 | 1} axis @param {number} offset @param {number} length */
  const visible = (axis, offset, length) => {
    const pixels = length / (lens.size[axis] * lens.scale);
    const first = clamp(Math.floor(-offset * pixels), 0, length - 1);
    return [first, clamp(Math.ceil((lens.box[axis] - offset) * pixels), first + 1, length) - first];
  };
  const [x, columns] = visible(0, lens.left, width);
  const [y, rows] = visible(1, lens.top, height);
  return {
    where: address(route, { ...query, width, height, x, y, columns, rows }),
    part: [x / width, y / height, columns / width, rows / height],
    pixels: columns * rows,
  };
}

export class Feed {
  /** @type {{picture: Picture, lens: Lens, sharp: Order} | null} */
  #wanted = null;
  /** The addresses of the sharp pictures that are on show in some size, and in full. */
  #shown = "";
  #shownSharp = "";
  #isFetching = false;
  #quickPixels = 500e3;
  #timer = 0;

  /** @param {(piece: Piece | null, isLatest: boolean) => void} deliver */
  constructor(deliver) {
    this.deliver = deliver;
  }

  get isCurrent() {
    return this.#wanted?.sharp.where === this.#shown;
  }

  get isSharp() {
    return !this.#wanted || (this.isCurrent && this.#shown === this.#shownSharp);
  }

  /** @param {Picture | null} picture @param {Lens} lens */
  want(picture, lens) {
    this.#wanted = picture && { picture, lens, sharp: orderFor(picture, lens, 0) };
    if (!picture) this.#shown = "";
    this.#fetchQuick();
  }

  async #fetchQuick() {
    const wanted = this.#wanted;
    if (!wanted || this.#isFetching || this.isCurrent) return;
    const stepsDown = Math.max(Math.ceil(Math.log2(wanted.sharp.pixels / this.#quickPixels)), 0);
    const order = orderFor(wanted.picture, wanted.lens, stepsDown);
    const start = performance.now();
    clearTimeout(this.#timer);
    this.#isFetching = true;
    const piece = await this.#fetch(order, wanted.sharp);
    const affordable = (order.pixels * QUICK_MS) / (performance.now() - start);
    this.#quickPixels = clamp(Math.sqrt(this.#quickPixels * affordable), ...QUICK_PIXELS);
    this.#isFetching = false;
    this.#shown = wanted.sharp.where;
    this.#shownSharp = stepsDown && piece ? "" : this.#shown;
    this.deliver(piece, this.isCurrent);
    const pause = store.isPointerDown ? PAUSE_IN_A_DRAG_MS : PAUSE_MS;
    if (!this.#shownSharp) this.#timer = setTimeout(() => this.#fetchSharp(wanted.sharp), pause);
    this.#fetchQuick();
  }

  /** The next change does not wait for it. @param {Order} sharp */
  async #fetchSharp(sharp) {
    const isWanted = () => this.isCurrent && this.#shown === sharp.where;
    const piece = isWanted() ? await this.#fetch(sharp, sharp) : null;
    if (!isWanted()) return piece?.bitmap.close();
    this.#shownSharp = sharp.where;
    this.deliver(piece, true);
  }

  /** @param {Order} order @param {Order} sharp @returns {Promise<Piece | null>} */
  async #fetch({ where, part }, sharp) {
    try {
      return { bitmap: await bitmapOf(await ask(where)), part };
    } catch (error) {
      // The project may have changed under the request.
      if (!store.isUnreachable && store.state?.film && sharp.where === this.#wanted?.sharp.where) complain(error);
      return null;
    }
  }
}
