// The bars of commands: the header, the stage's tools and the transport.

import { commands } from "./commands.js";
import { showWarnings } from "./dialogs/small.js";
import { uploading } from "./importing.js";
import { paintingTools } from "./inspector/subject.js";
import { viewing } from "./playback/frames.js";
import { player } from "./playback/player.js";
import { goTo } from "./selection.js";
import { isPainting } from "./stage/easel.js";
import { showsPanes, showsViewer } from "./stage/layout.js";
import { act, isTracking, store } from "./store.js";
import { h } from "./ui/dom.js";
import { field } from "./ui/field.js";
import { icon } from "./ui/icons.js";
import { clockTime, count, parseMoment } from "./ui/numbers.js";
import { button, commandButton, commandButtons, iconButton, menu, progressBar } from "./ui/widgets.js";

const VIEWS = [
  ["blend", "Result"],
  ["a", "A, warped"],
  ["b", "B, warped"],
  ["difference", "Difference"],
];

/** @param {Child[]} children */
const group = (...children) => h(".group", children);

/** @param {string} title @param {{done: number, total: number}} progress @param {() => unknown} cancel */
const working = (title, { done, total }, cancel) =>
  h(".working", { id: "working" }, h("span", title), progressBar(done, total), iconButton("close", "Cancel", cancel));

/** @param {Status} status */
function activity({ job, matching, paused }) {
  const copying = uploading.now;
  const cancel = () => act({ do: "cancel" });
  if (copying) return working(`Copying ${copying.name}`, copying, () => copying.stop.abort());
  if (job?.outcome === null) return working(job.title, job, cancel);
  if (paused)
    return h(
      "span.faint",
      { id: "paused" },
      `${isTracking() ? "Tracking" : "Matching"} is paused until the next change`,
    );
  return matching && working(isTracking() ? "Tracking" : "Matching", matching, cancel);
}

/** @param {State} state */
export function headerView({ name, status, film }) {
  const warnings = film?.warnings.length ?? 0;
  return h(
    "header.bar",
    h("img.logo", { src: "logo.svg", alt: "Warpline" }),
    button(name, commands.saveAs.run, { class: "link project", title: "Save under another name (Ctrl+Shift+S)" }),
    h("span.faint", { id: "dirty" }, status.dirty && "unsaved"),
    group(
      commandButton(commands.save),
      commandButton(commands.undo, undefined, { disabled: !status.canUndo }),
      commandButton(commands.redo, undefined, { disabled: !status.canRedo }),
    ),
    group(
      commandButton(commands.addMedia, "Add media"),
      commandButton(commands.addText, "Add text"),
      commandButton(commands.addColour),
    ),
    h(".gap", activity(status)),
    warnings > 0 &&
      h("button.plain.warnings", { onclick: showWarnings }, icon("warning"), h("span", count(warnings, "note"))),
    commandButton(commands.shortcuts),
    commandButton(commands.export, "Export", { class: "primary" }),
  );
}

/** @param {Film} film */
export function toolsView(film) {
  const hasPanes = showsPanes(film);
  const hasMorph = film.sides.length === 2;
  const hasVideo = hasPanes && film.sides.some(({ isVideo }) => isVideo);
  const viewMenu = menu("View", VIEWS, viewing.view, (view) => (viewing.view = view));
  return h(
    ".bar",
    { role: "toolbar", "aria-label": "Tools" },
    isPainting(film) && paintingTools(film),
    hasPanes && group(commandButtons(commands.pointTool, commands.curveTool, commands.panTool)),
    hasPanes && group(commandButton(commands.showMatches, "Matches")),
    hasVideo && group(commandButton(commands.track, "Track"), commandButtons(commands.trackBack, commands.trackOn)),
    group(commandButtons(commands.fit, commands.realPixels), hasPanes && commandButton(commands.linkZoom)),
    h(".gap"),
    hasMorph && showsViewer(film) && group(viewMenu, commandButton(commands.mesh)),
    hasMorph && group(commandButtons(commands.showPictures, commands.showBoth, commands.showViewer)),
  );
}

/** @param {Film} film */
export function transportView(film) {
  const { fps, frames } = film;
  /** @param {string} text */
  const jump = (text) => {
    const seconds = parseMoment(text, film, (frames - 1) / fps);
    if (!Number.isFinite(seconds)) throw new Error(`“${text}” is not a time. Use seconds, 1:30, or frames as in 45f.`);
    goTo(seconds * fps);
  };
  const play = { ...commands.play, ...(player.isPlaying ? { icon: "pause", title: "Pause" } : { title: "Play" }) };
  return h(
    ".bar",
    { role: "toolbar", "aria-label": "Transport" },
    group(commandButtons(commands.toStart, commands.back, play, commands.forward)),
    field("Playhead", clockTime(store.frame / fps), jump, { class: "clock", title: "Type a time to go there" }),
    h("span.faint", { id: "position" }, `of ${clockTime(frames / fps)} · frame ${store.frame} of ${frames}`),
    group(commandButtons(commands.repeat, commands.sound)),
    h(".gap"),
    group(commandButton(commands.loop, "Loop film")),
    group(commandButtons(commands.zoomTimeOut, commands.zoomTimeIn)),
  );
}
