// The settings of the whole film, and the list of its sources.

import { addNamed } from "../importing.js";
import { plainOwner } from "../settings.js";
import { edit, setValue, store } from "../store.js";
import { h } from "../ui/dom.js";
import { sizeFields } from "../ui/field.js";
import { section } from "../ui/form.js";
import { iconButton, menu } from "../ui/widgets.js";
import { summaryOf } from "./clip.js";
import { tableView } from "./controls.js";
import { effectsView } from "./effects.js";

/** @type {[string, string][]} */
const CANVASES = [
  ["1920x1080", "1080p"],
  ["1280x720", "720p"],
  ["3840x2160", "4K"],
  ["1080x1080", "Square"],
  ["1080x1920", "Upright"],
];

/** @type {import("./controls.js").Maker} */
function canvasSize({ path }, _, film) {
  const fields = sizeFields(film.canvas, (axis, pixels) => edit((then) => [[path, then.canvas.with(axis, pixels)]]));
  const own = film.sources
    .filter(({ kind }) => kind !== "sound")
    .map(({ name, size }) => /** @type {[string, string]} */ ([size.join("x"), `As ${name}`]));
  const choices = [...new Map([...own.toReversed(), ...CANVASES]), /** @type {[string, string]} */ (["", "Other"])];
  const now = choices.find(([size]) => size === film.canvas.join("x"))?.[0] ?? "";
  const usual = menu("Usual sizes", choices, now, (size) => size && setValue(path, size.split("x").map(Number)));
  return h(".stack", null, usual, h(".line", null, fields));
}

/** @param {Film} film @param {Source} source */
function sourceRow(film, source) {
  const { name } = source;
  const isUsed = film.clips.some((clip) => clip.source === name);
  return h(
    ".line.listed",
    null,
    h("span.name", { title: summaryOf(source) }, name),
    iconButton("add", `Add ${name} to the end of the film`, () => addNamed([film.project.sources[name].path])),
    iconButton(
      "remove",
      isUsed ? "A clip shows it" : `Take ${name} out of the project; its file stays`,
      () => setValue(["sources", name], null),
      { disabled: isUsed },
    ),
  );
}

/** @param {Film} film */
export function filmView(film) {
  return h(
    "div",
    { key: "film" },
    section(
      "Output",
      null,
      tableView(film, plainOwner(["output"]), store.controls.output, "Quality", { size: canvasSize }),
    ),
    effectsView(film, null),
    section(
      "Sources",
      null,
      film.sources.map((source) => sourceRow(film, source)),
    ),
  );
}
