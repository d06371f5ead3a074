// Positions that follow a point and lengths that follow a face, as the project writes them.

import { isKeyed } from "./keys.js";
import { rounded } from "./ui/numbers.js";

const CORNERS = ["top_left", "top_right", "bottom_right", "bottom_left"];

/** The name in one position, or in place of a surface's four. @param {any} position @returns {string | undefined} */
const nameIn = (position) => (typeof position === "string" && !/(%|px)$/.test(position) ? position : position?.point);

/** A list of one may be written as that one. @param {any} written @returns {any[]} */
export const asList = (written) => (Array.isArray(written) ? written : [written]);

/**
 * The point that a value follows on all of its keys.
 * @param {any} written @param {number} [index] Within a list of positions. @param {number} [count] How many that has.
 */
export function pointFollowedBy(written, index, count = CORNERS.length) {
  /** @param {any} value @returns {string | undefined} */
  const followed = (value) => {
    if (index === undefined) return nameIn(value);
    return typeof value === "string" && count > 1
      ? `${value}.${CORNERS[index]}`
      : pointFollowedBy(asList(value)[index]);
  };
  const names = (isKeyed(written) ? written.map(({ value }) => value) : [written]).map(followed);
  return names.every((name) => name === names[0]) ? names[0] : undefined;
}

/** @param {number} pixels @param {number | undefined} faceWidth @returns {number | string} */
export const inFaces = (pixels, faceWidth) =>
  faceWidth ? `${rounded(pixels / faceWidth, 3)}face` : rounded(pixels, 1);

/** A position as its offset from a point. @param {string} point @param {number[]} at @param {number[]} anchor @param {number} [faceWidth] */
export const offsetFrom = (point, at, anchor, faceWidth) => ({
  point,
  offset: [0, 1].map((axis) => inFaces(at[axis] - anchor[axis], faceWidth)),
});

/**
 * `value` with those of its positions that follow a point written as offsets from that.
 * @param {any} written @param {any} value As `numbers` would be written if they followed nothing.
 * @param {number[]} numbers @param {Control} control @param {Values} values
 */
export function stillFollowing(written, value, numbers, { name, kind }, values) {
  const [anchors, faceWidth] = [values[`${name}.anchor`], values[`${name}.face`]?.[0]];
  if (faceWidth && kind.includes("length"))
    return Array.isArray(value) ? numbers.map((own) => inFaces(own, faceWidth)) : inFaces(numbers[0], faceWidth);
  /** @param {any} plain @param {number} [index] */
  const position = (plain, index) => {
    const [point, first] = [pointFollowedBy(written, index, anchors.length / 2), 2 * (index ?? 0)];
    const isKnown = point !== undefined && first < anchors.length;
    return isKnown ? offsetFrom(point, numbers.slice(first), anchors.slice(first), faceWidth) : plain;
  };
  if (!anchors) return value;
  return kind === "positions" ? value.map(position) : position(value);
}
