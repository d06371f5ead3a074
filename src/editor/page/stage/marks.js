// The points and curves that a pane shows: the user's own, and a found face as a few curves.

import { store, writtenAt } from "../store.js";
import { spline } from "./geometry.js";

/** Landmarks of the face mesh. A curve that ends on its first is closed. */
const FACE = {
  outline: [10, 332, 356, 361, 365, 400, 152, 176, 136, 132, 127, 103, 10],
  leftBrow: [70, 105, 107],
  rightBrow: [300, 334, 336],
  leftEye: [33, 159, 133, 145, 33],
  rightEye: [263, 386, 362, 374, 263],
  bridge: [168, 195, 4],
  nose: [129, 2, 358],
  lips: [61, 37, 267, 291, 17, 61],
};

/** Points that are being dragged, where the pointer has them. @typedef {{side: number, positions: Map<string, Pair>}} Dragged */
/** @type {Dragged | null} */
let dragged = null;

/** @param {Dragged | null} now */
export const setDragged = (now) => (dragged = now);

/** @param {string} name */
const wasMatched = (name) => /^auto\d+_\d+$/.test(name);

/** The curves that both sides have. @param {Film} film @param {number} index */
export const curvesOf = (film, index) =>
  Object.entries(film.sides[index].curves).filter(([name]) => Object.hasOwn(film.sides[1 - index].curves, name));

/** The points that take part in the morph. Others of the source belong to its other morphs. @param {Film} film @param {number} index */
export function pointsOf(film, index) {
  const partners = new Set(film.sides[1 - index].points.map(({ name }) => name));
  const onCurves = new Set(curvesOf(film, index).flatMap(([, through]) => through));
  const takesPart = (/** @type {Point} */ { name }) => partners.has(name) || onCurves.has(name);
  return film.sides[index].points.filter(
    (point) => takesPart(point) && (store.showsMatches || !wasMatched(point.name)),
  );
}

/** @param {Film} film @returns {string[][]} */
export const regionsOf = (film) =>
  (writtenAt(film, ["clips", String(film.clip), "morph", "regions"]) ?? []).map((/** @type {any} */ { points }) =>
    points.map(String),
  );

/** @param {Film} film @param {number} index */
export function marksOf(film, index) {
  const side = film.sides[index];
  const own = new Map(pointsOf(film, index).map(({ name, at }) => [name, at]));
  const landmarks = new Map(side.found.map(({ name, at }) => [name, at]));
  const face = Object.values(FACE).map((numbers) => numbers.map((number) => `face_${number}`));
  /** Every point that can be dragged. @type {Map<string, Pair>} */
  const positions = new Map(own);
  for (const name of store.showsMatches ? face.flat() : []) {
    const at = own.get(name) ?? landmarks.get(name);
    if (at) positions.set(name, at);
  }
  if (dragged?.side === index) dragged.positions.forEach((at, name) => positions.set(name, at));

  /** @param {string[]} all @param {string} [name] A found face's have none. */
  const curve = (all, name) => {
    const isClosed = all[0] === all.at(-1);
    const through = (isClosed ? all.slice(1) : all).filter((point) => positions.has(point));
    const knots = [...(isClosed ? through.slice(-1) : []), ...through].map(
      (point) => /** @type {Pair} */ (positions.get(point)),
    );
    return through.length > 1 ? [{ through, name, line: spline(knots, isClosed) }] : [];
  };
  const curves = [
    ...curvesOf(film, index).flatMap(([name, through]) => curve(through, name)),
    ...(store.showsMatches ? face.flatMap((through) => curve(through)) : []),
  ];
  const specks = store.showsMatches ? side.found.filter(({ name }) => !name).map(({ at }) => at) : [];
  return { own, positions, curves, specks };
}
