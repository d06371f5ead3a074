// How the two panes and the viewer share the stage.

import { morphsOf } from "../selection.js";
import { clamp } from "../ui/numbers.js";
import { sizeOf } from "../ui/sizes.js";
import { isPainting } from "./easel.js";

export const layout = {
  /** @type {"pictures" | "both" | "viewer"} */
  shows: "both",
  /** The viewer's fraction of the stage, once the user has set it. @type {number | null} */
  fraction: null,
};

const MIN_FRACTION = 0.15;

/** The axis along which the panes lie, the one along which the viewer follows them, and its default fraction. */
const ARRANGEMENTS = /** @type {const} */ ([
  { panes: 0, viewer: 0, fraction: 1 / 3 },
  { panes: 0, viewer: 1, fraction: 1 / 2 },
  { panes: 1, viewer: 0, fraction: 1 / 2 },
]);

/** @param {Film} film */
export const showsPanes = (film) =>
  !isPainting(film) && layout.shows !== "viewer" && film.sides.length === 2 && morphsOf(film).length > 0;

/** @param {Film} film */
export const showsViewer = (film) => layout.shows !== "pictures" || !showsPanes(film);

/** The arrangement in which pictures of the film's shape come out largest. @param {Film} film */
export function arrangementFor(film) {
  const hasViewer = showsViewer(film);
  /** @param {(typeof ARRANGEMENTS)[number]} arrangement */
  const scale = ({ panes, viewer, fraction }) => {
    const room = [...sizeOf("stage")];
    room[viewer] *= hasViewer ? 1 - fraction : 1;
    room[panes] /= 2;
    return Math.min(room[0] / film.size[0], room[1] / film.size[1]);
  };
  const best = ARRANGEMENTS.reduce((most, other) => (scale(other) > scale(most) ? other : most));
  return { ...best, fraction: layout.fraction ?? best.fraction };
}

/** @param {number | null} size Of the viewer. @param {0 | 1} axis */
export function resizeViewer(size, axis) {
  layout.fraction = size === null ? null : clamp(size / sizeOf("stage")[axis], MIN_FRACTION, 1 - MIN_FRACTION);
}
