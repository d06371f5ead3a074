// One picture of a morph, with its points.

import { contains, sourceOf } from "../selection.js";
import { store } from "../store.js";
import { h } from "../ui/dom.js";
import { clamp } from "../ui/numbers.js";
import { pointerIn } from "../ui/pointer.js";
import { observeSize, sizeOf } from "../ui/sizes.js";
import { Viewport, fitted } from "./camera.js";
import { convexHull, dotsPath, linePath } from "./geometry.js";
import { marksOf, regionsOf } from "./marks.js";
import { groupBox, hitTest, lasso, press, transformGroup } from "./pane-gestures.js";
import { drawing } from "./points.js";
import { Surface } from "./surface.js";

/** @typedef {import("./pane-gestures.js").Pane} Pane */

/** Screen pixels from a group's box to the handle that rotates it. */
const TURN_ARM = 22;
/** More selected points than this go without their names. */
const MAX_NAMES = 6;

const surfaces = [new Surface(), new Surface()];
export const panes = { cameras: [fitted(), fitted()], areLinked: true };

/** @param {Film} film @param {number} side */
export const paneViewport = (film, side) =>
  new Viewport(panes.cameras[panes.areLinked ? 0 : side], film.sides[side].size, sizeOf(`pane${side}`));

/** @param {[Pair, Pair]} bounds */
const rectangle = ([low, high]) => ({ x: low[0], y: low[1], width: high[0] - low[0], height: high[1] - low[1] });

/** @param {Pane} pane */
function groupHandles(pane) {
  const box = drawing.tool === "point" && !lasso && groupBox(pane);
  if (!box) return null;
  const [[left, top], [right, bottom]] = box;
  /** @param {"scale" | "turn"} how @param {number} cx @param {number} cy */
  const handle = (how, cx, cy) => {
    const onpointerdown = (/** @type {PointerEvent} */ event) => event.button || transformGroup(event, pane, how);
    return h(`circle.grip.${how}`, { cx, cy, r: 5, onpointerdown }, h("title", `Drag to ${how} the points`));
  };
  const middle = (left + right) / 2;
  const arm = h("path.group", { d: `M${middle} ${top}v${-TURN_ARM}` });
  const corners = [left, right].flatMap((x) => [top, bottom].map((y) => handle("scale", x, y)));
  return h("g", h("rect.group", rectangle(box)), arm, corners, handle("turn", middle, top - TURN_ARM));
}

/** @param {Pane} pane */
function overlay(pane) {
  const { film, side, viewport, marks } = pane;
  /** @param {string[]} names */
  const onScreen = (names) =>
    names
      .map((name) => marks.positions.get(name))
      .filter((at) => at !== undefined)
      .map(viewport.markAt);
  const width = clamp((90 * viewport.camera.zoom) / Math.sqrt(marks.positions.size), 3, 7);
  /** @param {string} kind @param {string[]} names @param {number} size */
  const dots = (kind, names, size) => {
    const d = dotsPath(onScreen(names));
    return [h("path.halo", { d, "stroke-width": size + 2.5 }), h(`path.dots.${kind}`, { d, "stroke-width": size })];
  };
  /** @param {boolean} isFound */
  const curves = (isFound) => {
    const d = marks.curves
      .filter((curve) => (curve.name === undefined) === isFound)
      .map(({ line }) => linePath(line.map(viewport.toScreen)))
      .join("");
    return [h("path.halo", { d, "stroke-width": 3 }), h(`path.curve.${isFound ? "found" : "own"}`, { d })];
  };
  const isLost = (/** @type {Point} */ { lost }) => lost?.some(([start, end]) => contains({ start, end }, film.frame));
  const lost = film.sides[side].points.filter(isLost).map(({ name }) => name);
  const named = store.selected.length > MAX_NAMES ? [] : store.selected.filter((name) => marks.own.has(name));
  const found = [...marks.positions.keys()].filter((name) => !marks.own.has(name));
  const regions = regionsOf(film).map((names) => h("path.region", { d: linePath(convexHull(onScreen(names))) }));
  const labels = onScreen(named).map(([x, y], index) => h("text", { x: x + 9, y: y - 8 }, named[index]));
  return h(
    "svg",
    h("path.specks", { d: dotsPath(marks.specks.map(viewport.toScreen)) }),
    h("g", regions),
    curves(true),
    curves(false),
    dots("found", found, width - 1),
    dots("own", [...marks.own.keys()], width),
    dots("selected", store.selected, width + 2),
    dots("colliding", film.collisions, width),
    dots("lost-point", lost, width),
    h("g", labels),
    groupHandles(pane),
    lasso?.side === side && h("rect.lasso", rectangle(lasso.bounds)),
  );
}

/** @param {Film} film @param {number} side */
export function paneView(film, side) {
  const { source, clip, index } = film.sides[side];
  const viewport = paneViewport(film, side);
  const pane = { film, side, viewport, marks: marksOf(film, side) };
  const { content, painted } = sourceOf(film, film.clips[clip]);
  /** @param {PointerEvent & {currentTarget: HTMLElement}} event */
  const onpointermove = (event) => {
    const { point, curve } = hitTest(pane, pointerIn(event, event.currentTarget));
    event.currentTarget.toggleAttribute("data-can-take", point !== undefined || curve !== undefined);
  };
  const props = {
    id: `pane${side}`,
    "data-tool": drawing.tool,
    ref: observeSize(`pane${side}`),
    onpointerdown: (/** @type {PointerEvent} */ event) => press(event, pane),
    onpointermove,
    onwheel: viewport.onWheel,
    oncontextmenu: (/** @type {Event} */ event) => event.preventDefault(),
  };
  const awaitsPartner = drawing.unplaced?.side === side && drawing.unplaced.clip === film.clip;
  return h(
    "section.pane.screen",
    props,
    surfaces[side].view(viewport, { route: "source-pixels", query: { clip, index, content, painted } }),
    viewport.scale > 0 && overlay(pane),
    h(".caption", h("b", "AB"[side]), h("span", source), h("small", viewport.percent)),
    awaitsPartner && h(".prompt", "Click the same spot here"),
  );
}
