// The rendered frame, with the handles of what the inspector shows.

import { cachedFrame, viewing } from "../playback/frames.js";
import { player } from "../playback/player.js";
import { store } from "../store.js";
import { classesOf, h } from "../ui/dom.js";
import { dragListener, pointerIn } from "../ui/pointer.js";
import { observeSize, sizeOf } from "../ui/sizes.js";
import { Viewport, fitted } from "./camera.js";
import { distance, linePath, plus } from "./geometry.js";
import { handleGroups } from "./handles.js";
import { Surface } from "./surface.js";

/** From the bottom up, so that the small can be taken among the large. */
const DRAWING_ORDER = ["outline", "brush", "ring", "line", "placer", "grip"];

const surface = new Surface();
export const viewerCamera = fitted();

/** @param {Film} film */
export const viewerViewport = (film) => new Viewport(viewerCamera, film.size, sizeOf("viewer"));

/** @param {Film} film @param {Viewport} viewport */
function handles(film, viewport) {
  if (player.isPlaying) return null;
  const [[left, top], , [right]] = film.view;
  const scale = (viewport.scale * film.size[0]) / (right - left);
  /** @param {Pair} at @returns {Pair} */
  const toScreen = ([x, y]) => [viewport.left + (x - left) * scale, viewport.top + (y - top) * scale];
  /** The other buttons pan. @param {Handle["drag"]} drag @param {Pair} shift From the handle to where it is shown. */
  const listener = (drag, shift) => (/** @type {PointerEvent} */ event) => {
    if (event.button !== 0 || !drag) return;
    const [x, y] = pointerIn(event, /** @type {Element} */ (document.getElementById("viewer")));
    /** @type {Pair} */
    const start = [left + (x - viewport.left) / scale, top + (y - viewport.top) / scale];
    const onCanvas = (/** @type {Pair} */ by) => /** @type {Pair} */ (plus(by, shift).map((length) => length / scale));
    dragListener({ move: (by, _, gesture) => drag(onCanvas(by), gesture, start) })(event);
  };
  /** @param {Handle & {colour: string}} handle */
  const draw = ({ shape, points, label, drag, colour }) => {
    const all = points.map(toScreen);
    const [[x, y], title] = [all.length === 1 ? viewport.withinReach(all[0]) : all[0], label && h("title", label)];
    const props = { style: { color: colour }, onpointerdown: drag && listener(drag, [x - all[0][0], y - all[0][1]]) };
    if (shape === "grip") return h("circle.grip.handle", { ...props, cx: x, cy: y, r: 6 }, title);
    if (shape === "placer")
      return h("rect.grip.placer", { ...props, x: x - 8, y: y - 8, width: 16, height: 16 }, title);
    if (shape === "ring") return h("circle.ring", { ...props, cx: x, cy: y, r: distance(all[0], all[1]) });
    const d = linePath(all) + (shape === "line" ? "" : "Z");
    return h("path", { ...props, d, class: classesOf({ [`handle-${shape}`]: true, draggable: drag }) }, title);
  };
  const groups = handleGroups(film).filter((group) => group.handles.length);
  const all = groups.flatMap(({ colour, handles: own }) => own.map((handle) => ({ ...handle, colour })));
  const names = groups.map(({ name, colour, handles: own }) => {
    const [x, y] = viewport.withinReach(toScreen((own.find(({ shape }) => shape === "grip") ?? own[0]).points[0]));
    return h("text.handle-name", { x: x + 10, y: y - 10, style: { color: colour } }, name);
  });
  const rank = (/** @type {Handle} */ { shape }) => DRAWING_ORDER.indexOf(shape);
  return all.length > 0 && h("svg", all.toSorted((a, b) => rank(a) - rank(b)).map(draw), names);
}

/** @param {Film} film */
export function viewerView(film) {
  const viewport = viewerViewport(film);
  const query = { frame: store.frame, ...viewing, showing: store.state?.status.showing ?? 0 };
  const props = {
    id: "viewer",
    ref: observeSize("viewer"),
    onpointerdown: (/** @type {PointerEvent} */ event) => viewport.pan(event),
    onwheel: viewport.onWheel,
    oncontextmenu: (/** @type {Event} */ event) => event.preventDefault(),
  };
  const picture = player.isPlaying ? null : { route: "film-pixels", query };
  const canvas = surface.view(viewport, picture, cachedFrame(store.frame, player.isPlaying));
  const caption = h(".caption", h("span", "Film"), h("small", viewport.percent));
  return h("section.screen", props, canvas, viewport.scale > 0 && handles(film, viewport), caption);
}
