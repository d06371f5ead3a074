// The mask of an effect or of a clip.

import { pickOne } from "../importing.js";
import { isFitted } from "../selection.js";
import { setValue, store, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { row } from "../ui/form.js";
import { humanised, menu } from "../ui/widgets.js";
import { settingView } from "./controls.js";
import { cornerButtons } from "./point-lists.js";

const FIRST_POLYGON = [
  ["50%", "20%"],
  ["75%", "45%"],
  ["65%", "80%"],
  ["35%", "80%"],
  ["25%", "45%"],
];

/** A new shape keeps the settings that it has a use for. @param {Film} film @param {Path} path @param {string} shape */
async function reshape(film, path, shape) {
  if (!shape) return setValue(path, null);
  const written = writtenAt(film, path);
  const kept = store.controls.mask.filter(
    ({ name, needs }) => written?.[name] !== undefined && (!needs || needs.includes(shape)),
  );
  /** @type {Record<string, any>} */
  const mask = { ...Object.fromEntries(kept.map(({ name }) => [name, written[name]])), shape };
  if (shape === "polygon") mask.corners = FIRST_POLYGON;
  if (shape === "picture") mask.path = await pickOne();
  return (shape !== "picture" || mask.path) && setValue(path, mask);
}

/** @type {ControlView} */
function whose({ control, path }, value, film) {
  const shown = film.sources.filter(
    (source) => isFitted(source) && film.clips.some((clip) => clip.source === source.name),
  );
  const choices = [["", "Its own"], ...shown.map(({ name }) => [name, name])];
  return menu(`${control.label} mask`, choices, value ?? "", (name) => setValue(path, name || null));
}

/** @param {Film} film @param {Owner} parent @param {MaskSettings | null} mask */
export function maskView(film, parent, mask) {
  const shapes = store.controls.mask[0].choices.map((name) => [name, humanised(name)]);
  const choose = (/** @type {string} */ shape) => reshape(film, [...parent.path, "mask"], shape);
  const shape = menu("Mask", [["", "None"], ...shapes], mask?.state.shape ?? "", choose);
  /** @param {Setting} setting */
  const view = (setting) => {
    const control = { ...setting.control, label: `Mask ${setting.control.label.toLowerCase()}` };
    return control.name === "source" ? settingView(film, setting, whose) : settingView(film, { ...setting, control });
  };
  const corners = mask?.state.shape === "polygon" && cornerButtons(film, mask);
  return h(
    "div",
    row("Mask", "The part of the canvas that it keeps to", shape),
    h("div", mask?.settings.map(view)),
    corners,
  );
}
