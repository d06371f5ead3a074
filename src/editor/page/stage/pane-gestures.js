// What a press in a pane does.

import { store } from "../store.js";
import { follow, pointerIn } from "../ui/pointer.js";
import { boundsOf, distance, distanceToLine, isInside, plus, turned } from "./geometry.js";
import { carry } from "./marks.js";
import { addPair, drawing, extendCurve, momentOf, place, placePartner, select } from "./points.js";

/** @typedef {ReturnType<typeof import("./marks.js").marksOf>} Marks */
/** @typedef {{film: Film, side: number, lens: import("./camera.js").Lens, marks: Marks}} Pane */

/** Screen pixels within which a point or a curve is picked up, and between a group and its box. */
const POINT_REACH = 9;
const CURVE_REACH = 5;
const GROUP_MARGIN = 12;
const TURN_STEP = Math.PI / 12;
const LEAST_SCALE = 0.05;

/** The box that is being drawn around points, on the screen. @type {{side: number, bounds: [Pair, Pair]} | null} */
export let lasso = null;

/** @param {Pane} pane */
const selectedPlaces = ({ marks }) => new Map([...marks.places].filter(([name]) => store.selected.includes(name)));

/** The box on the screen around the selected points, if there are several. @param {Pane} pane @returns {[Pair, Pair] | null} */
export function groupBox(pane) {
  const places = [...selectedPlaces(pane).values()].map(pane.lens.toScreen);
  if (places.length < 2 || store.side !== pane.side) return null;
  const [low, high] = boundsOf(places);
  return [plus(low, [-GROUP_MARGIN, -GROUP_MARGIN]), plus(high, [GROUP_MARGIN, GROUP_MARGIN])];
}

/**
 * @param {PointerEvent} start @param {Pane} pane
 * @param {(at: Pair, by: Pair, event: PointerEvent) => Pair} moved Where a point goes when the pointer has gone so far.
 * @param {() => void} [click]
 */
function dragSelected(start, pane, moved, click) {
  const [from, moment] = [selectedPlaces(pane), momentOf(pane.film)];
  /** @type {Promise<unknown>} */
  let latest;
  follow(start, {
    move(by, event, gesture) {
      const inPicture = /** @type {Pair} */ (by.map((length) => length / pane.lens.scale));
      const places = new Map([...from].map(([name, at]) => [name, moved(at, inPicture, event)]));
      drawing.unplaced = null;
      carry({ side: pane.side, places });
      latest = place(moment, pane.side, places, gesture);
    },
    async drop() {
      await latest;
      if (!store.isPointerDown) carry(null);
    },
    click,
  });
}

/** Scales the selected points about their middle, or turns them. @param {PointerEvent} start @param {Pane} pane @param {"scale" | "turn"} how */
export function reshapeGroup(start, pane, how) {
  const [low, high] = boundsOf([...selectedPlaces(pane).values()]);
  const centre = /** @type {Pair} */ ([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2]);
  const box = /** @type {Element} */ (/** @type {Element} */ (start.currentTarget).closest(".pane"));
  const grip = pane.lens.toPicture(pointerIn(start, box));
  const angleOf = (/** @type {Pair} */ at) => Math.atan2(at[1] - centre[1], at[0] - centre[0]);
  dragSelected(start, pane, (at, by, { shiftKey }) => {
    const now = plus(grip, by);
    if (how === "scale")
      return turned(at, centre, Math.max(distance(now, centre) / distance(grip, centre), LEAST_SCALE), 0);
    const angle = angleOf(now) - angleOf(grip);
    return turned(at, centre, 1, shiftKey ? Math.round(angle / TURN_STEP) * TURN_STEP : angle);
  });
}

/** @param {Pane} pane @param {Pair} at On the screen. */
export function whatIsAt({ lens, marks }, at) {
  const inPicture = lens.toPicture(at);
  const reach = (/** @type {[string, Pair]} */ [, place]) => distance(place, inPicture) * lens.scale;
  // Of points in one spot, the selected one is meant.
  const rank = (/** @type {[string, Pair]} */ point) => reach(point) - Number(store.selected.includes(point[0]));
  const [nearest] = [...marks.places].filter((point) => reach(point) < POINT_REACH).sort((a, b) => rank(a) - rank(b));
  const curve = marks.curves.find(({ line }) => distanceToLine(line, inPicture) * lens.scale < CURVE_REACH);
  return { point: nearest?.[0], curve };
}

/** @param {PointerEvent} start @param {Pane} pane @param {Pair} from @param {() => void} click */
function dragLasso(start, pane, from, click) {
  const kept = start.shiftKey ? store.selected : [];
  follow(start, {
    move(by) {
      const bounds = boundsOf([from, plus(from, by)]);
      const caught = [...pane.marks.places].filter(([, at]) => isInside(bounds, pane.lens.toScreen(at)));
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
  const { film, side, lens, marks } = pane;
  if (start.button !== 0 || drawing.tool === "pan") return lens.pan(start);
  carry(null);
  const onScreen = pointerIn(start, /** @type {Element} */ (start.currentTarget));
  const at = lens.toPicture(onScreen);
  const isOnPicture = isInside([[-0.5, -0.5], plus(lens.size, [-0.5, -0.5])], at);
  const { point, curve } = whatIsAt(pane, onScreen);
  const group = groupBox(pane);
  const { unplaced } = drawing;
  const awaitsPartner = unplaced?.side === side && unplaced.clip === film.clip && isOnPicture;
  store.side = side;

  if (drawing.tool === "curve") {
    const own = point !== undefined && marks.own.has(point) ? point : undefined;
    if (own === undefined) return follow(start, { click: () => isOnPicture && extendCurve(film, side, at) });
    select([own]);
    return dragSelected(start, pane, plus, () => extendCurve(film, side, own));
  }
  if (awaitsPartner && (point === undefined || point === unplaced.name)) {
    const click = () => placePartner(momentOf(film), at);
    return point === undefined ? dragLasso(start, pane, onScreen, click) : dragSelected(start, pane, plus, click);
  }
  drawing.unplaced = null;
  const taken = point === undefined ? curve?.through : [point];
  if (taken) {
    const wasSelected = taken.every((name) => store.selected.includes(name));
    const others = store.selected.filter((name) => !taken.includes(name));
    select(wasSelected ? store.selected : [...(start.shiftKey ? others : []), ...taken]);
    return dragSelected(start, pane, plus, () => wasSelected && select(start.shiftKey ? others : taken));
  }
  if (group && isInside(group, onScreen) && !start.shiftKey) return dragSelected(start, pane, plus, () => select([]));
  const adds = isOnPicture && store.selected.length < 2 && !start.shiftKey;
  dragLasso(start, pane, onScreen, () => (adds ? addPair(momentOf(film), side, at) : start.shiftKey || select([])));
}
