// A source with all but its subject dimmed, on which strokes are painted that keep or remove a part.

import { isFitted, sourceOf } from "../selection.js";
import { act, store } from "../store.js";
import { h } from "../ui/dom.js";
import { pointerIn, trackPointer } from "../ui/pointer.js";
import { observeSize, sizeOf } from "../ui/sizes.js";
import { Viewport, fitted } from "./camera.js";
import { distance, isInside, linePath, plus } from "./geometry.js";
import { Surface } from "./surface.js";

/** Screen pixels from one point of a stroke to the next. */
const SPACING = 8;

/** The source that is being painted on, and what strokes do. */
export const easel = { source: "", keeps: true };

const surface = new Surface();
export const easelCamera = fitted();
/** Those that are not in the project yet. @type {Set<Stroke>} */
const wet = new Set();

/** Only while the inspector shows that source's clip. @param {Film} film */
export function isPainting(film) {
  const source = sourceOf(film, film.clips[film.inspected]);
  return store.tab === "clip" && source.name === easel.source && isFitted(source);
}

/** @param {Film} film */
export const easelViewport = (film) =>
  new Viewport(easelCamera, sourceOf(film, film.clips[film.inspected]).size, sizeOf("easel"));

/** @param {PointerEvent} start @param {Film} film @param {Viewport} viewport */
function paint(start, film, viewport) {
  if (start.button !== 0) return viewport.pan(start);
  const first = pointerIn(start, /** @type {Element} */ (start.currentTarget));
  const moment = { clip: film.inspected, frame: store.frame };
  const stroke = { keeps: easel.keeps !== start.altKey, path: [viewport.toPicture(first)] };
  const finish = async () => {
    const isOnPicture = (/** @type {Pair} */ at) => isInside([[0, 0], plus(viewport.size, [-1, -1])], at);
    if (stroke.path.some(isOnPicture)) await act({ do: "paint", ...moment, ...stroke });
    wet.delete(stroke);
  };
  trackPointer(start, {
    move(by) {
      const at = viewport.toPicture(plus(first, by));
      wet.add(stroke);
      if (distance(at, stroke.path[stroke.path.length - 1]) * viewport.scale >= SPACING) stroke.path.push(at);
    },
    drop: finish,
    click: finish,
  });
}

/** @param {Film} film */
export function easelView(film) {
  const clip = film.clips[film.inspected];
  const { name, kind, content, painted } = sourceOf(film, clip);
  const viewport = easelViewport(film);
  const models = store.state?.missingModels ?? 0;
  const query = { clip: film.inspected, frame: kind === "still" ? 0 : film.frame, content, painted, models };
  /** A stroke of one point is a dot. @param {Stroke} stroke */
  const line = ({ keeps, path }) =>
    h(`path.stroke.${keeps ? "keep" : "remove"}`, { d: linePath([path[0], ...path].map(viewport.toScreen)) });
  const props = {
    id: "easel",
    ref: observeSize("easel"),
    onpointerdown: (/** @type {PointerEvent} */ event) => paint(event, film, viewport),
    onwheel: viewport.onWheel,
    oncontextmenu: (/** @type {Event} */ event) => event.preventDefault(),
  };
  return h(
    "section.pane.screen",
    props,
    surface.view(viewport, { route: "subject-pixels", query }),
    viewport.scale > 0 && h("svg", [...clip.strokes, ...wet].map(line)),
    h(".caption", h("span", `Paint on ${name}`), h("small", viewport.percent)),
  );
}
