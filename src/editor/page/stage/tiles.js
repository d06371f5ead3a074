// Fetches the pictures for one canvas: only the part that can be seen, and no larger than it is shown. A picture that
// would be slow to draw comes small at first, and sharp once the changes pause.

import { bitmapOf, request, urlOf } from "../api.js";
import { showError, store } from "../store.js";
import { clamp } from "../ui/numbers.js";

/** @typedef {import("./camera.js").Viewport} Viewport */
/** @typedef {{route: string, query: Record<string, string | number | boolean>}} Picture */
/** A part of a picture, with its bounds as fractions of the whole. @typedef {{bitmap: ImageBitmap, part: number[]}} Tile */
/** @typedef {{url: string, part: number[], pixels: number}} TileRequest */

/** What a first picture may take, the sizes that it may have to that end, and the pause before the sharp one. */
const QUICK_MS = 30;
/** @type {Pair} */
const QUICK_PIXELS = [140e3, 4e6];
const PAUSE_MS = 120;
const PAUSE_IN_A_DRAG_MS = 300;

/**
 * The server keeps a copy of a source for each size, so sizes come in steps of √2.
 * @param {Picture} picture @param {Viewport} viewport @param {number} stepsDown @returns {TileRequest}
 */
function requestFor({ route, query }, viewport, stepsDown) {
  const steps = Math.min(Math.ceil(2 * Math.log2(viewport.scale * devicePixelRatio)), 0) - stepsDown;
  const [width, height] = viewport.size.map((length) => Math.max(Math.round(length * 2 ** (steps / 2)), 1));
  /** @param {0 | 1} axis @param {number} offset @param {number} length */
  const visible = (axis, offset, length) => {
    const pixels = length / (viewport.size[axis] * viewport.scale);
    const first = clamp(Math.floor(-offset * pixels), 0, length - 1);
    return [first, clamp(Math.ceil((viewport.box[axis] - offset) * pixels), first + 1, length) - first];
  };
  const [x, columns] = visible(0, viewport.left, width);
  const [y, rows] = visible(1, viewport.top, height);
  return {
    url: urlOf(route, { ...query, width, height, x, y, columns, rows }),
    part: [x / width, y / height, columns / width, rows / height],
    pixels: columns * rows,
  };
}

export class TileLoader {
  /** @type {{picture: Picture, viewport: Viewport, sharp: TileRequest} | null} */
  #wanted = null;
  /** The URLs of the sharp pictures that are on show in some size, and in full. */
  #shown = "";
  #shownSharp = "";
  #isFetching = false;
  #quickPixels = 500e3;
  #timer = 0;

  /** @param {(tile: Tile | null, isLatest: boolean) => void} deliver */
  constructor(deliver) {
    this.deliver = deliver;
  }

  get isCurrent() {
    return this.#wanted?.sharp.url === this.#shown;
  }

  get isSharp() {
    return !this.#wanted || (this.isCurrent && this.#shown === this.#shownSharp);
  }

  /** @param {Picture | null} picture @param {Viewport} viewport */
  want(picture, viewport) {
    this.#wanted = picture && { picture, viewport, sharp: requestFor(picture, viewport, 0) };
    if (!picture) this.#shown = "";
    this.#fetchQuick();
  }

  async #fetchQuick() {
    const wanted = this.#wanted;
    if (!wanted || this.#isFetching || this.isCurrent) return;
    const stepsDown = Math.max(Math.ceil(Math.log2(wanted.sharp.pixels / this.#quickPixels)), 0);
    const quick = requestFor(wanted.picture, wanted.viewport, stepsDown);
    const start = performance.now();
    clearTimeout(this.#timer);
    this.#isFetching = true;
    const tile = await this.#fetch(quick, wanted.sharp);
    const affordable = (quick.pixels * QUICK_MS) / (performance.now() - start);
    this.#quickPixels = clamp(Math.sqrt(this.#quickPixels * affordable), ...QUICK_PIXELS);
    this.#isFetching = false;
    this.#shown = wanted.sharp.url;
    this.#shownSharp = stepsDown && tile ? "" : this.#shown;
    this.deliver(tile, this.isCurrent);
    const pause = store.isPointerDown ? PAUSE_IN_A_DRAG_MS : PAUSE_MS;
    if (!this.#shownSharp) this.#timer = setTimeout(() => this.#fetchSharp(wanted.sharp), pause);
    this.#fetchQuick();
  }

  /** The next change does not wait for it. @param {TileRequest} sharp */
  async #fetchSharp(sharp) {
    const isWanted = () => this.isCurrent && this.#shown === sharp.url;
    const tile = isWanted() ? await this.#fetch(sharp, sharp) : null;
    if (!isWanted()) return tile?.bitmap.close();
    this.#shownSharp = sharp.url;
    this.deliver(tile, true);
  }

  /** @param {TileRequest} quick @param {TileRequest} sharp @returns {Promise<Tile | null>} */
  async #fetch({ url, part }, sharp) {
    try {
      return { bitmap: await bitmapOf(await request(url)), part };
    } catch (error) {
      // The project may have changed under the request.
      if (!store.isUnreachable && store.state?.film && sharp.url === this.#wanted?.sharp.url)
        showError(error, { isOfPictures: true });
      return null;
    }
  }
}
