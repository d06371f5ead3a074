// What can be done to points.

import { act, edit, enqueue, film, redraw, selectOnly, store } from "../store.js";
import { revealLast } from "../ui/dom.js";
import { plus } from "./geometry.js";
import { marksOf, pointsOf } from "./marks.js";

export const drawing = {
  /** @type {Tool} */
  tool: "point",
  /** A new pair, whose other side the next click there places. @type {{side: number, clip: number, name: string} | null} */
  unplaced: null,
  /** The curve that further clicks lengthen. @type {{clip: number, drawn: object | null} | null} */
  curve: null,
};

/** A region's curves. They are ahead of every named easing of the morph, or behind it. @type {Record<string, Key[]>} */
export const TIMINGS = {
  Leads: [
    { at: "0%", value: 0, ease: "out" },
    { at: "60%", value: 1 },
  ],
  Follows: [
    { at: "40%", value: 0, ease: "in" },
    { at: "100%", value: 1 },
  ],
};

/** @typedef {{clip: number, frame: number}} Playhead */

/** @param {Film} film @returns {Playhead} */
export const playheadOf = (film) => ({ clip: film.clip, frame: store.frame });

/** @param {string[]} names */
export function select(names) {
  selectOnly("points");
  store.selected = names;
  if (names.length) store.tab = "morph";
  redraw();
}

export function finishDrawing() {
  drawing.unplaced = null;
  drawing.curve = null;
}

/** @param {Tool} tool */
export function useTool(tool) {
  finishDrawing();
  drawing.tool = tool;
}

/** The action that moves points. @param {Playhead} playhead @param {number} side @param {unknown[][]} places Names and positions. */
export const placing = (playhead, side, places) => ({ do: "place_points", ...playhead, side, places });

/**
 * The partner goes where the present warp has it.
 * @param {Playhead} playhead @param {number} side @param {Pair} at @param {string} [curve] One that it goes into.
 */
export function addPair(playhead, side, at, curve) {
  const pair = (drawing.unplaced = { side: 1 - side, clip: playhead.clip, name: "" });
  enqueue(async (send) => {
    pair.name = (await send({ do: "add_point", ...playhead, side, at, curve })).name;
    select([pair.name]);
  });
}

/** @param {Playhead} playhead @param {Pair} at */
export function placePartner(playhead, at) {
  const pair = drawing.unplaced;
  drawing.unplaced = null;
  // The pair may get its name only after this click.
  enqueue(async (send) => {
    if (!pair?.name) return;
    select([pair.name]);
    await send(placing(playhead, pair.side, [[pair.name, at]]));
  });
}

/** @param {Playhead} playhead @param {number} side @param {Map<string, Pair>} positions @param {number} [gesture] */
export const movePoints = (playhead, side, positions, gesture) => act(placing(playhead, side, [...positions]), gesture);

/**
 * Takes the curve that is being drawn on to a point that is there, or to a new pair.
 * @param {Film} shown @param {number} side @param {string | Pair} to
 */
export function extendCurve(shown, side, to) {
  if (drawing.curve?.clip !== shown.clip) drawing.curve = { clip: shown.clip, drawn: null };
  const [curve, playhead] = [drawing.curve, playheadOf(shown)];
  enqueue(async (send) => {
    const drawn = (curve.drawn = await send({ do: "extend_curve", ...playhead, side, drawing: curve.drawn, to }));
    select(drawn.last ? [drawn.last] : []);
    if (!drawn.last && drawing.curve === curve) useTool("point");
  });
}

/** @param {Film} shown */
export const joinIntoCurve = (shown) =>
  act({ do: "join_points", ...playheadOf(shown), side: store.side, names: selectedMarks(shown) });

/** Its points stay. @param {Film} shown @param {string} name */
export const removeCurve = (shown, name) =>
  edit(() => shown.sides.map(({ source }) => [["sources", source, "curves", name], null]));

/** @param {Film} shown @param {string} name @param {boolean} isClosed */
export function setClosed(shown, name, isClosed) {
  /** @param {Side} side @returns {Change} */
  const change = ({ source, curves }) => {
    const through = curves[name];
    const open = through[0] === through.at(-1) ? through.slice(0, -1) : through;
    return [["sources", source, "curves", name], isClosed ? [...open, open[0]] : open];
  };
  return edit(() => shown.sides.map(change));
}

/** The region leads the rest, until it is given other curves. @param {Film} shown */
export async function addRegion(shown) {
  await act({ do: "add_region", clip: shown.clip, names: selectedMarks(shown), keys: TIMINGS.Leads });
  revealLast("aside .region");
}

/** The selected points that are on show, with those of a found face. @param {Film} film */
export function selectedMarks(film) {
  const shown =
    film.sides.length === 2 && store.selected.length ? [0, 1].map((side) => marksOf(film, side).positions) : [];
  return store.selected.filter((name) => shown.some((positions) => positions.has(name)));
}

/** The selected points that are the user's own and are still there. @param {Film} film */
export function selectedPoints(film) {
  if (film.sides.length < 2) return [];
  const names = new Set([0, 1].flatMap((side) => pointsOf(film, side)).map(({ name }) => name));
  return store.selected.filter((name) => names.has(name));
}

/** @param {Film} shown */
export function removeSelected(shown) {
  act({ do: "remove_points", ...playheadOf(shown), names: selectedPoints(shown) });
  finishDrawing();
  select([]);
}

/** @param {Film} shown @param {Pair} by In the picture's pixels. */
export function nudge(shown, by) {
  const [playhead, side, names] = [playheadOf(shown), store.side, store.selected];
  // Each step starts from where the one before it has left the points.
  enqueue(async (send) => {
    const then = film();
    const positions = then?.clip === playhead.clip ? [...marksOf(then, side).positions] : [];
    const moved = positions.filter(([name]) => names.includes(name)).map(([name, at]) => [name, plus(at, by)]);
    return send(placing(playhead, side, moved));
  });
}

/** @param {string} name @param {string} to */
export function rename(name, to) {
  if (to === name) return undefined;
  return enqueue(async (send) => {
    await send({ do: "rename_point", name, to });
    store.selected = store.selected.map((other) => (other === name ? to : other));
  });
}

/**
 * Tracks all points, or on and back only those that are selected, if any are.
 * @param {Film} shown @param {"both" | "forward" | "backward"} direction
 */
export function track(shown, direction) {
  const selected = selectedPoints(shown);
  const clips = shown.sides.map(({ clip }) => clip);
  const all = [0, 1].flatMap((side) => pointsOf(shown, side)).map(({ name }) => name);
  const points = direction !== "both" && selected.length ? selected : all;
  finishDrawing();
  return act({ do: "follow", clips, frame: store.frame, points, direction });
}
