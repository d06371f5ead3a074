// All that buttons and shortcuts can do. The list of shortcuts is made from this too.

import { arrange, stepClip, stepMorph, trimToPlayhead } from "./arranging.js";
import { openExport } from "./dialogs/export.js";
import { askForName, showShortcuts } from "./dialogs/small.js";
import { addGenerated, pickAndAdd } from "./importing.js";
import { viewing } from "./playback/frames.js";
import { player, togglePlay } from "./playback/player.js";
import { speaker, toggleSound } from "./playback/sound.js";
import { chooseNext, contains, goTo } from "./selection.js";
import { fitted } from "./stage/camera.js";
import { easel, easelCamera, easelViewport, isPainting } from "./stage/easel.js";
import { layout, showsPanes, showsViewer } from "./stage/layout.js";
import { pointsOf } from "./stage/marks.js";
import { paneViewport, panes } from "./stage/pane.js";
import * as points from "./stage/points.js";
import { viewerCamera, viewerViewport } from "./stage/viewer.js";
import { act, film, notify, refresh, selectOnly, store } from "./store.js";
import { Scale } from "./timeline/scale.js";

const ZOOM_STEP = 1.5;

/**
 * A command that needs a film.
 * @param {Omit<Command, "run" | "isEnabled">} described @param {(film: Film) => unknown} run
 * @param {(film: Film) => boolean} [isEnabled] @returns {Command}
 */
function onFilm(described, run, isEnabled = () => true) {
  const shown = () => /** @type {Film} */ (film());
  return { ...described, run: () => run(shown()), isEnabled: () => film() !== null && isEnabled(shown()) };
}

const isLoop = () => film()?.closingClip !== null;

/** @param {Tool} name @param {string} title @param {string} key */
const tool = (name, title, key) =>
  onFilm(
    { title, keys: [key], icon: name, isOn: () => points.drawing.tool === name },
    () => points.useTool(name),
    showsPanes,
  );

/** @param {typeof layout.shows} name @param {string} title @param {string} key */
const showing = (name, title, key) =>
  onFilm({ title, keys: [key], icon: name, isOn: () => layout.shows === name }, () => (layout.shows = name));

/** @param {"both" | "forward" | "backward"} direction @param {string} icon @param {string} title @param {string} key */
const tracking = (direction, icon, title, key) =>
  onFilm(
    { title, keys: [key], icon },
    (shown) => points.track(shown, direction),
    (shown) =>
      showsPanes(shown) && shown.sides.some(({ isVideo }) => isVideo) && store.state?.status.job?.outcome !== null,
  );

/** @param {number} least */
const withSelected = (least) => (/** @type {Film} */ shown) => points.selectedPoints(shown).length >= least;

async function save() {
  if (!store.state?.hasFile && !store.state?.status.isGone) return askForName();
  if (await act({ do: "save", force: false })) notify(`Saved ${store.state.name}`);
}

/** @param {Film} shown */
function showRealPixels(shown) {
  if (showsPanes(shown))
    (panes.areLinked ? [store.side] : [0, 1]).forEach((side) => paneViewport(shown, side).showRealPixels());
  if (isPainting(shown)) easelViewport(shown).showRealPixels();
  if (showsViewer(shown)) viewerViewport(shown).showRealPixels();
}

function removeClip() {
  selectOnly(null);
  return arrange("remove", { clip: store.clip });
}

function removeMorph() {
  selectOnly(null);
  return arrange("morph", { clip: store.morph, seconds: 0 });
}

/** @param {Film} shown */
function removeSelection(shown) {
  const { selectionKind, key } = store;
  store.key = null;
  if (selectionKind === "key") key?.remove();
  else if (selectionKind === "clip") removeClip();
  else if (selectionKind === "morph") removeMorph();
  else if (showsPanes(shown) && withSelected(1)(shown)) points.removeSelected(shown);
  else if (showsPanes(shown) && points.selectedMarks(shown).length)
    notify("Found points cannot be deleted. Add a pair of your own where they are wrong.");
}

/** @param {number} way 1 or -1. @param {string} title @param {string} key */
const stepping = (way, title, key) =>
  onFilm({ title, keys: [key] }, (shown) => {
    if (store.selectionKind === "clip") stepClip(shown, way);
    else if (store.selectionKind === "morph") stepMorph(shown, way);
    else store.key?.step?.(way);
  });

/** @param {"start" | "end"} edge @param {string} title @param {string} key */
const trimming = (edge, title, key) =>
  onFilm(
    { title, keys: [key] },
    (shown) => trimToPlayhead(shown, edge),
    (shown) => store.tab === "clip" && contains(shown.clips[store.clip], store.frame),
  );

/** The chosen key and the pair in the making may be gone afterwards. @param {"undo" | "redo"} way */
function stepHistory(way) {
  store.key = null;
  points.drawing.unplaced = null;
  return act({ do: way });
}

function deselect() {
  easel.source = "";
  points.useTool("point");
  points.select([]);
  store.messages = [];
}

function toggleMatches() {
  store.showsMatches = !store.showsMatches;
  refresh();
}

function toggleLink() {
  Object.assign(panes.cameras[1], panes.cameras[0]);
  panes.areLinked = !panes.areLinked;
}

/** @type {Record<string, Command>} */
export const commands = {
  pointTool: tool("point", "Add and select points", "V"),
  curveTool: tool("curve", "Draw a curve", "C"),
  panTool: tool("pan", "Pan", "H"),
  finishCurve: onFilm(
    { title: "End the curve", keys: ["Enter"] },
    () => points.useTool("point"),
    () => points.drawing.tool === "curve",
  ),
  showMatches: onFilm(
    { title: "Show what matching found", keys: ["M"], icon: "face", isOn: () => store.showsMatches },
    toggleMatches,
  ),
  selectAll: onFilm(
    { title: "Select all points", keys: ["Ctrl+A"] },
    (shown) => points.select(pointsOf(shown, store.side).map(({ name }) => name)),
    showsPanes,
  ),
  deselect: { title: "Select nothing", keys: ["Escape"], run: deselect },
  remove: onFilm({ title: "Delete what is selected", keys: ["Delete", "Backspace"] }, removeSelection),
  joinCurve: onFilm(
    { title: "Join the points into a curve", keys: ["J"], icon: "curve" },
    points.joinIntoCurve,
    (shown) => points.selectedMarks(shown).length > 1,
  ),
  addRegion: onFilm(
    { title: "Make a region that leads", keys: ["R"], icon: "region" },
    points.addRegion,
    (shown) => points.selectedMarks(shown).length > 0,
  ),
  removePoints: onFilm({ title: "Delete the points", icon: "remove" }, points.removeSelected, withSelected(1)),
  removeClip: onFilm({ title: "Remove the clip", icon: "remove" }, removeClip),
  removeMorph: onFilm({ title: "Make it a cut", icon: "remove" }, removeMorph),
  track: tracking("both", "track", "Track all points through both clips", "T"),
  trackOn: tracking("forward", "trackOn", "Track on from here", "]"),
  trackBack: tracking("backward", "trackBack", "Track back from here", "["),

  fit: onFilm({ title: "Fit", keys: ["F"], icon: "fit" }, () =>
    [...panes.cameras, viewerCamera, easelCamera].forEach((camera) => Object.assign(camera, fitted())),
  ),
  realPixels: onFilm({ title: "Real pixels", keys: ["Z"], icon: "pixels" }, showRealPixels),
  linkZoom: onFilm({ title: "Zoom both pictures together", icon: "link", isOn: () => panes.areLinked }, toggleLink),
  mesh: onFilm(
    { title: "Show the mesh", icon: "mesh", isOn: () => viewing.mesh },
    () => (viewing.mesh = !viewing.mesh),
  ),
  showPictures: showing("pictures", "Only the two pictures", "1"),
  showBoth: showing("both", "The pictures and the viewer", "2"),
  showViewer: showing("viewer", "Only the viewer", "3"),

  play: onFilm({ title: "Play or pause", keys: ["Space"], icon: "play" }, togglePlay),
  back: onFilm({ title: "Previous frame", keys: [",", "Left"], icon: "back", repeats: true }, () =>
    goTo(store.frame - 1),
  ),
  forward: onFilm({ title: "Next frame", keys: [".", "Right"], icon: "forward", repeats: true }, () =>
    goTo(store.frame + 1),
  ),
  secondBack: onFilm({ title: "A second back", keys: ["Shift+Left"] }, ({ fps }) => goTo(store.frame - fps)),
  secondOn: onFilm({ title: "A second on", keys: ["Shift+Right"] }, ({ fps }) => goTo(store.frame + fps)),
  toStart: onFilm({ title: "To the start", keys: ["Home"], icon: "first" }, () => goTo(0)),
  toEnd: onFilm({ title: "To the end", keys: ["End"] }, ({ frames }) => goTo(frames)),
  previousItem: onFilm({ title: "Select the clip or morph before", keys: ["Up"] }, (shown) => chooseNext(shown, -1)),
  nextItem: onFilm({ title: "Select the next clip or morph", keys: ["Down"] }, (shown) => chooseNext(shown, 1)),
  stepEarlier: stepping(-1, "Move the clip or key earlier, or shorten the morph", "Alt+Left"),
  stepLater: stepping(1, "Move the clip or key later, or lengthen the morph", "Alt+Right"),
  trimStart: trimming("start", "Have the clip begin at the playhead", "I"),
  trimEnd: trimming("end", "Have the clip end at the playhead", "O"),
  repeat: onFilm(
    { title: "Play over and over", icon: "repeat", isOn: () => player.repeats },
    () => (player.repeats = !player.repeats),
  ),
  sound: onFilm({ title: "Play the sound", icon: "sound", isOn: () => speaker.isOn }, toggleSound),
  loop: onFilm({ title: "Morph the last picture back into the first", keys: ["L"], icon: "loop", isOn: isLoop }, () =>
    arrange("loop", { on: !isLoop() }),
  ),
  zoomTimeIn: onFilm({ title: "Zoom into the timeline", keys: ["+", "="], icon: "zoomIn", repeats: true }, (shown) =>
    new Scale(shown).zoomBy(ZOOM_STEP),
  ),
  zoomTimeOut: onFilm({ title: "Zoom out of the timeline", keys: ["-"], icon: "zoomOut", repeats: true }, (shown) =>
    new Scale(shown).zoomBy(1 / ZOOM_STEP),
  ),

  addMedia: { title: "Add pictures, videos or sound", keys: ["Ctrl+O"], icon: "media", run: pickAndAdd },
  addText: { title: "Add a text at the playhead", icon: "text", run: () => addGenerated("text") },
  addColour: { title: "Add a colour or a gradient under the film", icon: "colour", run: () => addGenerated("colour") },
  undo: { title: "Undo", keys: ["Ctrl+Z"], icon: "undo", repeats: true, run: () => stepHistory("undo") },
  redo: {
    title: "Redo",
    keys: ["Ctrl+Shift+Z", "Ctrl+Y"],
    icon: "redo",
    repeats: true,
    run: () => stepHistory("redo"),
  },
  save: { title: "Save", keys: ["Ctrl+S"], icon: "save", run: save },
  saveAs: { title: "Save under another name", keys: ["Ctrl+Shift+S"], run: askForName },
  export: onFilm({ title: "Export", keys: ["Ctrl+E"], icon: "export" }, openExport),
  shortcuts: { title: "Shortcuts", keys: ["?"], icon: "keyboard", run: () => showShortcuts(Object.values(commands)) },
};
