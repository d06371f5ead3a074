// What can be done to points.

import { send } from "../api.js";
import { act, appendTo, edit, enqueue, film, newGesture, redraw, store } from "../store.js";
import { revealLast } from "../ui/dom.js";
import { plus } from "./geometry.js";
import { marksOf, pointsOf } from "./marks.js";

/** As a fraction of the canvas's shorter side: the most that a region takes by default. */
const FALLOFF_OVER_MATCHES = 0.15;

export const drawing = {
  /** @type {Tool} */
  tool: "point",
  /** A new pair, whose other side the next click there places. @type {{side: number, clip: number, name: string} | null} */
  unplaced: null,
  /** The curve that further clicks lengthen. @type {{clip: number, name: string, through: string[]} | null} */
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
  Object.assign(store, { selected: names, selectionKind: "points", key: null });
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

/** For use within a queued task. @param {Playhead} playhead @param {number} side @param {unknown[][]} positions Names and positions. */
export const sendPositions = (playhead, side, positions) =>
  send({ do: "place_points", ...playhead, side, places: positions });

/** The partner goes where the present warp has it. @param {Playhead} playhead @param {number} side @param {Pair} at */
export function addPair(playhead, side, at) {
  const pair = (drawing.unplaced = { side: 1 - side, clip: playhead.clip, name: "" });
  enqueue(async () => {
    pair.name = (await send({ do: "add_point", ...playhead, side, at })).name;
    select([pair.name]);
  });
}

/** @param {Playhead} playhead @param {Pair} at */
export function placePartner(playhead, at) {
  const pair = drawing.unplaced;
  drawing.unplaced = null;
  // The pair may get its name only after this click.
  enqueue(async () => pair?.name && sendPositions(playhead, pair.side, [[pair.name, at]]));
}

/** @param {Playhead} playhead @param {number} side @param {Map<string, Pair>} positions @param {number} [gesture] */
export const movePoints = (playhead, side, positions, gesture) =>
  act({ do: "place_points", ...playhead, side, places: [...positions] }, gesture);

/** @param {Film} film */
function freeCurveName(film) {
  const taken = new Set(Object.values(film.project.sources).flatMap(({ curves }) => Object.keys(curves ?? {})));
  let number = 1;
  while (taken.has(`curve${number}`)) number++;
  return `curve${number}`;
}

/** @param {Film} film @param {string} name @param {string[] | null} through @returns {Change[]} */
const curveChanges = (film, name, through) =>
  film.sides.map(({ source }) => [["sources", source, "curves", name], through]);

/**
 * Takes the curve that is being drawn on to a point that is there, or to a new pair. Its first point closes it.
 * @param {Film} shown @param {number} side @param {string | Pair} next
 */
export function extendCurve(shown, side, next) {
  if (drawing.curve?.clip !== shown.clip) drawing.curve = { clip: shown.clip, name: "", through: [] };
  const [curve, playhead, gesture] = [drawing.curve, playheadOf(shown), newGesture()];
  const closes = next === curve.through[0] && curve.through.length > 2;
  const isTaken = typeof next === "string" && curve.through.includes(next);
  if (closes || next === curve.through.at(-1)) useTool("point");
  if (isTaken && !closes) return redraw();
  enqueue(async () => {
    const added =
      typeof next === "string" ? { name: next } : await send({ do: "add_point", ...playhead, side, at: next, gesture });
    curve.through.push(added.name);
    curve.name ||= freeCurveName(film() ?? shown);
    select(closes ? [] : [added.name]);
    if (curve.through.length > 1)
      await send({ do: "edit", changes: curveChanges(shown, curve.name, curve.through), gesture });
  });
}

/** @param {Film} shown @param {string[]} through */
export const joinIntoCurve = (shown, through) => edit((then) => curveChanges(shown, freeCurveName(then), through));

/** Its points stay. @param {Film} shown @param {string} name */
export const removeCurve = (shown, name) => edit(() => curveChanges(shown, name, null));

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

/** The region leads the rest, until it is given other curves. @param {Film} shown @param {string[]} points */
export async function addRegion(shown, points) {
  // Left to itself it would fade before the nearest found point, which is so near that the picture folds.
  const isMatched = shown.clips[shown.clip].morph?.auto;
  const fading = isMatched ? { falloff: Math.ceil(FALLOFF_OVER_MATCHES * Math.min(...shown.canvas)) } : {};
  const region = { points, shape: TIMINGS.Leads, blend: TIMINGS.Leads, ...fading };
  await appendTo(["clips", String(shown.clip), "morph", "regions"], region);
  revealLast("aside .region");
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
  enqueue(async () => {
    const then = film();
    const positions = then?.clip === playhead.clip ? [...marksOf(then, side).positions] : [];
    const moved = positions.filter(([name]) => names.includes(name)).map(([name, at]) => [name, plus(at, by)]);
    return sendPositions(playhead, side, moved);
  });
}

/** @param {string} name @param {string} to */
export function rename(name, to) {
  if (to === name) return undefined;
  return enqueue(async () => {
    await send({ do: "rename_point", name, to });
    store.selected = store.selected.map((other) => (other === name ? to : other));
  });
}

/**
 * Tracks the selected points, or else all. Going on from a correction concerns the side that was corrected.
 * @param {Film} shown @param {"both" | "forward" | "backward"} direction
 */
export function track(shown, direction) {
  const selected = selectedPoints(shown);
  const isOneSide = direction !== "both" && selected.length > 0 && shown.sides[store.side].isVideo;
  const clips = (isOneSide ? [shown.sides[store.side]] : shown.sides).map(({ clip }) => clip);
  const all = [0, 1].flatMap((side) => pointsOf(shown, side)).map(({ name }) => name);
  const points = direction !== "both" && selected.length ? selected : all;
  finishDrawing();
  return act({ do: "follow", clips, frame: store.frame, points, direction });
}
