// The panes and the viewer, above a hint.

import { sourceOf } from "../selection.js";
import { store } from "../store.js";
import { h } from "../ui/dom.js";
import { observeSize, splitter } from "../ui/sizes.js";
import { easel, easelView, isPainting } from "./easel.js";
import { arrangementFor, resizeViewer, showsPanes, showsViewer } from "./layout.js";
import { paneView } from "./pane.js";
import { drawing } from "./points.js";
import { viewerView } from "./viewer.js";

/** What can be done next. @param {Film} film */
function hint(film) {
  if (isPainting(film))
    return `Purple is left out. On the left picture, draw over a part to ${easel.keeps ? "keep" : "remove"} all of it.`;
  const pictures = film.clips.filter((clip) => sourceOf(film, clip).kind !== "sound");
  if (!pictures.length) return "Drop in pictures or videos to go with the sound.";
  if (pictures.length === 1 && !pictures[0].effects?.length)
    return "Add an effect on the right, or drop in another picture or video to morph into.";
  if (store.tab !== "morph" && film.clips[film.inspected].effects.length)
    return "Drag an effect's handles in the viewer. Press ◇ beside a setting to give it keys.";
  if (!showsPanes(film)) return "Scroll to zoom, and drag to pan. Space plays.";
  if (drawing.tool === "pan") return "Drag to pan, and scroll to zoom.";
  if (drawing.tool === "curve")
    return "Click along an edge. Click the first point to close the curve, or double-click to leave it open.";
  if (drawing.unplaced)
    return "Its partner is where matching expects it. Click the other picture to put it right, or go on.";
  if (film.collisions.some((name) => film.sides[0].points.some((point) => point.name === name)))
    return "Orange points run into others on their way, and the picture folds there. Move or delete one.";
  if (store.selected.length > 1)
    return "Drag the box to move the points, a corner to scale them, or the top handle to turn them.";
  if (film.sides.some(({ isVideo }) => isVideo))
    return "Place points, then Track. Where one slips, drag it back and track on from there.";
  if (store.showsMatches && film.clips[film.clip].morph?.hasFace)
    return "Drag a curve of the face, or one of its dots, to correct it.";
  return "Click where the morph is wrong to add a pair of points. Drag around points to select them. Scroll to zoom.";
}

/** @param {Film} film */
export function stageView(film) {
  if (isPainting(film)) {
    const screens = h(".screens", { style: { flexGrow: "1" } }, easelView(film), viewerView(film));
    return [h(".stage", { ref: observeSize("stage") }, screens), h(".hint", hint(film))];
  }
  const { panes, viewer, fraction } = arrangementFor(film);
  const [hasPanes, hasViewer] = [showsPanes(film), showsViewer(film)];
  /** @param {0 | 1} axis */
  const along = (axis) => (axis ? "column" : "row");
  const sharing = (/** @type {number} */ own) => ({ flexGrow: String(hasPanes && hasViewer ? 100 * own : 1) });
  const paneStyle = { flexDirection: along(panes), ...sharing(1 - fraction) };
  const stage = h(
    ".stage",
    { ref: observeSize("stage"), style: { flexDirection: along(viewer) } },
    hasPanes && h(".screens", { style: paneStyle }, paneView(film, 0), paneView(film, 1)),
    hasPanes && hasViewer && splitter("Size of the viewer", viewer, (size) => resizeViewer(size, viewer)),
    hasViewer && h(".screens", { style: sharing(fraction) }, viewerView(film)),
  );
  return [stage, h(".hint", hint(film))];
}
