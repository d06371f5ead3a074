// What a press in a pane does.

import { store } from "../store.js";
import { pointerIn, trackPointer } from "../ui/pointer.js";
import { boundsOf, distance, distanceToLine, isInside, plus, rotated } from "./geometry.js";
import { setDragged } from "./marks.js";
import { addPair, drawing, extendCurve, movePoints, placePartner, playheadOf, select, useTool } from "./points.js";

/** @typedef {ReturnType<typeof import("./marks.js").marksOf>} Marks */
/** @typedef {{film: Film, side: number, viewport: import("./camera.js").Viewport, marks: Marks}} Pane */

/** Screen pixels within which a point or a curve is picked up, and between a group and its box. */
const POINT_HIT_RADIUS = 9;
const CURVE_HIT_RADIUS = 5;
const GROUP_MARGIN = 12;
const TURN_STEP = Math.PI / 12;
const MIN_SCALE = 0.05;

/** The box that is being drawn around points, on the screen. @type {{side: number, bounds: [Pair, Pair]} | null} */
export let lasso = null;

/** @param {Pane} pane */
const selectedPositions = ({ marks }) =>
  new Map([...marks.positions].filter(([name]) => store.selected.includes(name)));

/** The box on the screen around the selected points, if there are several. @param {Pane} pane @returns {[Pair, Pair] | null} */
export function groupBox(pane) {
  const positions = [...selectedPositions(pane).values()].map(pane.viewport.toScreen);
  if (positions.length < 2 || store.side !== pane.side) return null;
  const [low, high] = boundsOf(positions);
  return [plus(low, [-GROUP_MARGIN, -GROUP_MARGIN]), plus(high, [GROUP_MARGIN, GROUP_MARGIN])];
}

/**
 * @param {PointerEvent} start @param {Pane} pane
 * @param {(at: Pair, by: Pair, event: PointerEvent) => Pair} moved Where a point goes when the pointer has gone so far.
 * @param {DragHandlers} [clicks]
 */
function dragSelected(start, pane, moved, clicks) {
  const [from, playhead, { markAt, toPicture }] = [selectedPositions(pane), playheadOf(pane.film), pane.viewport];
  // One that lies out of sight comes to the pointer.
  if (from.size === 1) from.forEach((at, name) => from.set(name, toPicture(markAt(at))));
  /** @type {Promise<unknown>} */
  let latest;
  trackPointer(start, {
    move(by, event, gesture) {
      const inPicture = /** @type {Pair} */ (by.map((length) => length / pane.viewport.scale));
      const positions = new Map([...from].map(([name, at]) => [name, moved(at, inPicture, event)]));
      drawing.unplaced = null;
      setDragged({ side: pane.side, positions });
      latest = movePoints(playhead, pane.side, positions, gesture);
    },
    async drop() {
      await latest;
      if (!store.isPointerDown) setDragged(null);
    },
    ...clicks,
  });
}

/** Scales the selected points about their middle, or rotates them. @param {PointerEvent} start @param {Pane} pane @param {"scale" | "turn"} how */
export function transformGroup(start, pane, how) {
  const [low, high] = boundsOf([...selectedPositions(pane).values()]);
  const centre = /** @type {Pair} */ ([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2]);
  const box = /** @type {Element} */ (/** @type {Element} */ (start.currentTarget).closest(".pane"));
  const grip = pane.viewport.toPicture(pointerIn(start, box));
  const angleOf = (/** @type {Pair} */ at) => Math.atan2(at[1] - centre[1], at[0] - centre[0]);
  dragSelected(start, pane, (at, by, { shiftKey }) => {
    const now = plus(grip, by);
    if (how === "scale")
      return rotated(at, centre, Math.max(distance(now, centre) / distance(grip, centre), MIN_SCALE), 0);
    const angle = angleOf(now) - angleOf(grip);
    return rotated(at, centre, 1, shiftKey ? Math.round(angle / TURN_STEP) * TURN_STEP : angle);
  });
}

/** @param {Pane} pane @param {Pair} at On the screen. */
export function hitTest({ viewport, marks }, at) {
  const inPicture = viewport.toPicture(at);
  const reach = (/** @type {[string, Pair]} */ [, position]) => distance(viewport.markAt(position), at);
  // Of points in one spot, the selected one is meant.
  const rank = (/** @type {[string, Pair]} */ point) => reach(point) - Number(store.selected.includes(point[0]));
  const [nearest] = [...marks.positions]
    .filter((point) => reach(point) < POINT_HIT_RADIUS)
    .sort((a, b) => rank(a) - rank(b));
  const curve = marks.curves.find(({ line }) => distanceToLine(line, inPicture) * viewport.scale < CURVE_HIT_RADIUS);
  return { point: nearest?.[0], curve };
}

/** @param {PointerEvent} start @param {Pane} pane @param {Pair} from @param {() => void} click */
function dragLasso(start, pane, from, click) {
  const kept = start.shiftKey ? store.selected : [];
  trackPointer(start, {
    move(by) {
      const bounds = boundsOf([from, plus(from, by)]);
      const caught = [...pane.marks.positions].filter(([, at]) => isInside(bounds, pane.viewport.markAt(at)));
      lasso = { side: pane.side, bounds };
      drawing.unplaced = null;
      select([...new Set([...kept, ...caught.map(([name]) => name)])]);
    },
    drop: () => (lasso = null),
    click,
  });
}

/** @param {PointerEvent} start @param {Pane} pane */
export function press(start, pane) {
  const { film, side, viewport } = pane;
  if (start.button !== 0 || drawing.tool === "pan") return viewport.pan(start);
  setDragged(null);
  const onScreen = pointerIn(start, /** @type {Element} */ (start.currentTarget));
  const at = viewport.toPicture(onScreen);
  const isOnPicture = isInside([[-0.5, -0.5], plus(viewport.size, [-0.5, -0.5])], at);
  const { point, curve } = hitTest(pane, onScreen);
  const group = groupBox(pane);
  const { unplaced } = drawing;
  const awaitsPartner = unplaced?.side === side && unplaced.clip === film.clip && isOnPicture;
  store.side = side;

  const insert = () => point === undefined && curve?.name && addPair(playheadOf(film), side, at, curve.name);
  if (drawing.tool === "curve" && !drawing.curve && point === undefined && curve?.name) {
    return trackPointer(start, { click: insert });
  }
  if (drawing.tool === "curve") {
    const click = () => (point !== undefined || isOnPicture) && extendCurve(film, side, point ?? at);
    const clicks = { click, doubleClick: () => useTool("point") };
    if (point === undefined) return trackPointer(start, clicks);
    select([point]);
    return dragSelected(start, pane, plus, clicks);
  }
  if (awaitsPartner) {
    const click = () => placePartner(playheadOf(film), at);
    if (point === undefined) return dragLasso(start, pane, onScreen, click);
    select([point]);
    return dragSelected(start, pane, plus, { click });
  }
  const taken = point === undefined ? curve?.through : [point];
  if (taken) {
    if (point === undefined || point !== unplaced?.name) drawing.unplaced = null;
    const wasSelected = taken.every((name) => store.selected.includes(name));
    const others = store.selected.filter((name) => !taken.includes(name));
    select(wasSelected ? store.selected : [...(start.shiftKey ? others : []), ...taken]);
    return dragSelected(start, pane, plus, {
      click: () => wasSelected && select(start.shiftKey ? others : taken),
      doubleClick: insert,
    });
  }
  if (!isOnPicture) drawing.unplaced = null;
  if (group && isInside(group, onScreen) && !start.shiftKey)
    return dragSelected(start, pane, plus, { click: () => select([]) });
  const adds = isOnPicture && store.selected.length < 2 && !start.shiftKey;
  dragLasso(start, pane, onScreen, () => (adds ? addPair(playheadOf(film), side, at) : start.shiftKey || select([])));
}
