// The settings of the whole film, and the list of its sources.

import { askForStimuli, askForTimeLapse, photosOf } from "../dialogs/faces.js";
import { addNamed } from "../importing.js";
import { isFitted } from "../selection.js";
import { plainOwner, textOwner } from "../settings.js";
import { edit, setValue, store } from "../store.js";
import { h } from "../ui/dom.js";
import { sizeFields } from "../ui/field.js";
import { fold, row, section } from "../ui/form.js";
import { count } from "../ui/numbers.js";
import { button, iconButton, menu } from "../ui/widgets.js";
import { summaryOf, withoutIdleGradient } from "./clip.js";
import { switchShowing, tableView } from "./controls.js";
import { effectsView } from "./effects.js";

/** More sources than this are folded away. */
const MAX_LISTED = 30;
const CANVASES = {
  "1920x1080": "1080p",
  "1280x720": "720p",
  "3840x2160": "4K",
  "1080x1080": "Square",
  "1080x1920": "Upright",
};

/** @type {ControlView} */
function canvasSize({ path }, _, film) {
  const fields = sizeFields(film.canvas, (axis, pixels) => edit((then) => [[path, then.canvas.with(axis, pixels)]]));
  const pictures = film.sources.filter(isFitted);
  const own = Object.fromEntries(pictures.toReversed().map(({ name, size }) => [size.join("x"), `As ${name}`]));
  const choices = Object.entries({ ...own, ...CANVASES, "": "Other" });
  const now = choices.find(([size]) => size === film.canvas.join("x"))?.[0] ?? "";
  const usual = menu("Usual sizes", choices, now, (size) => size && setValue(path, size.split("x").map(Number)));
  return h(".stack", usual, h(".line", fields));
}

/** @param {Film} film @param {Source} source @param {boolean} isUsed */
function sourceRow(film, source, isUsed) {
  const { name } = source;
  const removal = isUsed ? "A clip shows it" : `Take ${name} out of the project; its file stays`;
  return h(
    ".line.listed",
    h("span.name", { title: summaryOf(source) }, name),
    !source.isGenerated &&
      iconButton("add", `Add ${name} to the end of the film`, () => addNamed([film.project.sources[name].path])),
    iconButton("remove", removal, () => setValue(["sources", name], null), { disabled: isUsed }),
  );
}

/** @param {Film} film */
function facesView(film) {
  const hasFaces = film.project.clips.some((/** @type {any} */ { fit }) => fit === "face");
  const { luminance, contrast } = film.project.output ?? {};
  /** @type {Record<string, boolean>} */
  const has = { faces: hasFaces, stimuli: hasFaces || luminance !== undefined || contrast !== undefined };
  const controls = store.controls.output.filter(({ needs }) => needs && has[needs]);
  const makers = [button("Time-lapse…", () => askForTimeLapse(film)), button("Stimuli…", askForStimuli)];
  const settings = tableView(film, plainOwner(["output"]), controls, "");
  return photosOf(film).length + controls.length > 0 && section("Faces", null, row("Make", null, makers), settings);
}

/** @param {Film} film */
export function filmView(film) {
  const own = { size: canvasSize, antialias: switchShowing(film.antialias) };
  const controls = store.controls.output.filter(({ needs }) => !needs || (needs === "tempo" && film.tempo));
  const output = tableView(film, plainOwner(["output"]), controls, "Quality", own);
  const style = withoutIdleGradient(store.controls.captions, film.project.captions);
  const captions =
    film.captions &&
    tableView(
      film,
      textOwner(["captions"], (then) => then.captions),
      style,
      "More about the captions",
    );
  const used = new Set(film.clips.map(({ source }) => source));
  const rows = () => film.sources.map((source) => sourceRow(film, source, used.has(source.name)));
  const sources = film.sources.length > MAX_LISTED ? fold(count(film.sources.length, "source"), rows) : rows();
  const cards = [
    section("Output", null, output),
    facesView(film),
    captions && section("Captions", null, captions),
    effectsView(film, null),
    section("Sources", null, sources),
  ];
  return h("div", { key: "film" }, ...cards);
}
