// Keyframed values, as the project writes them.

import { edit, selectOnly, store, writtenAt } from "./store.js";
import { clamp, parseMoment, parseTime, rounded } from "./ui/numbers.js";

const OUTSIDE = "A key is set at the playhead, which is outside this clip or morph. Move the playhead into it.";

/** @param {any} written @returns {written is Key[]} */
export const isKeyed = (written) => Array.isArray(written) && written[0]?.value !== undefined;

/** The lists of keys in a value, which may have them for the whole or for each part. @param {any} written @param {Path} path @returns {Channel[]} */
export function channelsOf(written, path) {
  if (isKeyed(written)) return [{ path, keys: written }];
  if (written?.offset) return channelsOf(written.offset, [...path, "offset"]);
  return Array.isArray(written) ? written.flatMap((part, index) => channelsOf(part, [...path, String(index)])) : [];
}

/** Turns an owner's times into frames of the film, and back. */
export class Clock {
  /** @param {Owner} owner @param {Film} film */
  constructor({ span, inPercent, isTheFilms }, film) {
    this.start = span.start;
    this.last = span.end - 1;
    this.film = film;
    this.fps = film.fps;
    this.parse = isTheFilms ? parseMoment : parseTime;
    this.inPercent = inPercent;
  }

  /** It need not be a whole one. @param {Key} key */
  frameOf({ at }) {
    return this.start + this.parse(at, this.film, (this.last - this.start) / this.fps) * this.fps;
  }

  /** @param {number} frame */
  within(frame) {
    return clamp(frame, this.start, this.last);
  }

  /** @param {Key} key @param {number} frame */
  isOn(key, frame) {
    return Math.round(this.frameOf(key)) === frame && frame === this.within(frame);
  }

  /** @param {number} frame @param {Key} [like] A key whose kind of time is kept. */
  at(frame, like) {
    const passed = this.within(frame) - this.start;
    if (!this.inPercent && !String(like?.at).endsWith("%")) return rounded(passed / this.fps, 6);
    return `${rounded((100 * passed) / Math.max(this.last - this.start, 1), 4)}%`;
  }

  /** @param {Key[]} keys */
  sorted(keys) {
    return keys.toSorted((a, b) => this.frameOf(a) - this.frameOf(b));
  }

  /** The key whose easing holds at a frame. @param {Key[]} keys @param {number} frame */
  keyBefore(keys, frame) {
    return keys.findLast((key) => Math.round(this.frameOf(key)) <= this.within(frame)) ?? keys[0];
  }

  /** @param {Key[]} keys @param {number} frame @param {any} value */
  withKey(keys, frame, value) {
    if (frame !== this.within(frame)) throw new Error(OUTSIDE);
    const old = keys.find((key) => this.isOn(key, frame));
    return this.sorted([...keys.filter((key) => key !== old), { ...(old ?? { at: this.at(frame) }), value }]);
  }
}

/** @param {Path} path @param {number} index */
export const keyId = (path, index) => JSON.stringify([path, index]);

/** Without its last key a value is plain again. @param {Key[]} keys @param {number} index */
export const withoutKey = (keys, index) => (keys.length > 1 ? keys.toSpliced(index, 1) : keys[0].value);

/**
 * @param {Path} path @param {(keys: Key[]) => any} change
 * @param {Key[]} [usual] The keys that hold while none are written.
 */
export function editKeys(path, change, usual = []) {
  return edit((film) => {
    const written = writtenAt(film, path);
    const keys = isKeyed(written) ? written : usual;
    return keys.length ? [[path, change(keys)]] : [];
  });
}

/** Makes a key the one that Delete removes. @param {Path} path @param {number} index @param {Key[]} [usual] */
export function chooseKey(path, index, usual) {
  selectOnly("key");
  store.key = { id: keyId(path, index), remove: () => editKeys(path, (keys) => withoutKey(keys, index), usual) };
}
