// The control for each kind of setting.

import { pickOne } from "../importing.js";
import { isFitted } from "../selection.js";
import { settingOf } from "../settings.js";
import { setValue, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { field, numberField, withUnit } from "../ui/field.js";
import { fold, row } from "../ui/form.js";
import { isInBeats, parseTime, rounded } from "../ui/numbers.js";
import { button, humanised, iconButton, menu, toggle } from "../ui/widgets.js";
import { colour, colourOrSwitch, colours } from "./colours.js";
import { easeControl } from "./ease.js";
import { numericRows } from "./numeric.js";

/** Choices whose names in a project say little. @type {Record<string, string>} */
const CHOICES = {
  contain: "Fit inside",
  cover: "Fill and crop",
  subject: "Subject",
  blur: "Its blurred self",
  center: "Centre",
  bt601: "BT.601",
  bt709: "BT.709",
  bt2020: "BT.2020",
  tff: "Top first",
  bff: "Bottom first",
  thin_plate: "Smooth (thin plate)",
  clamp: "Repeat the edge",
  true: "On",
  false: "Off",
  follow: "Follows the speed",
  main: "Picture and sound",
  all: "Subtitles and all",
};

/** @type {ControlView} */
function choice({ control, path }, value) {
  const choices = control.choices.map((name) => [name, CHOICES[name] ?? humanised(name)]);
  const isOfTheFile = control.needs === "landmarks" || control.needs === "video";
  if (control.default === null) choices.unshift(["", isOfTheFile ? "As the file has it" : "Default"]);
  const known = control.choices.find((name) => name.replace("-", "_") === String(value).replace("-", "_"));
  const written = (/** @type {string} */ name) => (/^(true|false)$/.test(name) ? name === "true" : name || null);
  return menu(control.label, choices, known ?? "", (chosen) => setValue(path, written(chosen)));
}

/** @type {ControlView} */
function file({ control, path }, value) {
  const choose = async () => {
    const name = await pickOne();
    if (name) setValue(path, name);
  };
  const isOptional = control.name !== "path";
  return [
    button(value?.split("/").at(-1) ?? "Choose…", choose, {
      class: "file",
      title: `Choose ${value ? `another file than ${value}` : "a file"}`,
      "aria-label": control.label,
    }),
    isOptional && value && iconButton("close", `Use no ${control.label.toLowerCase()}`, () => setValue(path, null)),
  ];
}

/** @type {ControlView} */
function rate({ control, path }, value, film) {
  /** @param {string} text */
  const commit = (text) => setValue(path, text.trim() ? Number(text.replace(",", ".")) || text.trim() : null);
  const placeholder = `auto: ${rounded(film.fps, 3)}`;
  return withUnit(field(control.label, String(value ?? ""), commit, { placeholder }), control.unit);
}

/** @type {Record<string, string>} */
const PLACEHOLDERS = { caption: "none; try {name} or {date}", font: "Noto Sans; try bold, or serif" };

/** @type {ControlView} */
function text({ control, path }, value) {
  const { name, label, help } = control;
  // A text is nothing without its key, but may be empty.
  const commit = (/** @type {string} */ typed) => setValue(path, name === "text" ? typed : typed.trim() || null);
  const more = name === "text" ? { rows: 2, title: "Shift+Enter starts a new line" } : { title: help };
  const choose = () => pickOne().then((file) => file && setValue(path, file));
  return [
    field(label, String(value ?? ""), commit, { placeholder: PLACEHOLDERS[name], ...more }),
    name === "font" && iconButton("media", "Choose a font's file", choose),
  ];
}

/** A length of time. One that is typed in beats stays in beats. @type {ControlView} */
function time({ control, path }, value, film) {
  const { label, unit, range } = control;
  /** @type {string | null} */
  let beats = null;
  /** @param {string} typed */
  const parse = (typed) => {
    beats = isInBeats(typed) ? typed.trim().replace(",", ".") : null;
    return parseTime(typed, film);
  };
  const set = (/** @type {number} */ seconds) => setValue(path, beats ?? (seconds || null));
  return numberField(label, parseTime(value, film), set, { unit, range, parse, clear: () => setValue(path, null) });
}

/** Whose colours a clip takes. @type {ControlView} */
function reference({ control, path }, value, film) {
  const pictures = film.sources.filter(isFitted);
  const named = pictures.map(({ name }) => [JSON.stringify(name), `As ${name}`]);
  const choices = [["false", "Off"], ["true", "As its neighbours"], ...named];
  return menu(control.label, choices, JSON.stringify(value), (chosen) => setValue(path, JSON.parse(chosen) || null));
}

/** For a switch whose default depends on other settings. @param {boolean} isOn @returns {ControlView} */
export const switchShowing =
  (isOn) =>
  ({ control, path }) =>
    toggle(control.label, isOn, (checked) => setValue(path, checked));

/** @type {Record<string, ControlView>} */
const CONTROL_VIEWS = {
  choice,
  color: colour,
  colors: colours,
  "color or switch": colourOrSwitch,
  text,
  time,
  reference,
  path: file,
  rate,
  switch: (setting, value, film) => switchShowing(value)(setting, value, film),
  ease({ control, owner, path }, value, film) {
    const { shape, blend } = writtenAt(film, owner.path);
    const idle = shape !== undefined && blend !== undefined && "Shape and Blend both have curves of their own";
    return easeControl(control.label, value, (ease, gesture) => setValue(path, ease, gesture), idle);
  },
  formula: ({ control, path }, value) =>
    field(control.label, String(value), (text) => setValue(path, text.trim() || null), { class: "formula" }),
  source({ control, path }, value, film) {
    const choices = film.sources.map(({ name }) => [name, name]);
    return menu(control.label, choices, value, (name) => setValue(path, name));
  },
};

/** @param {Film} film @param {Setting} setting @param {ControlView} [own] In place of the usual control for its kind. */
export function settingView(film, setting, own) {
  const { control, path } = setting;
  const make = own ?? CONTROL_VIEWS[control.kind];
  const value = writtenAt(film, path) ?? control.default;
  const rows = make ? row(control.label, control.help, make(setting, value, film)) : numericRows(film, setting);
  return h("div", { key: String(path) }, rows);
}

/**
 * The settings of a table, with the rare ones folded away.
 * @param {Film} film @param {Owner} owner @param {Control[]} controls @param {string} foldTitle
 * @param {Record<string, ControlView>} [own] By name, the controls that do more than set a value.
 * @param {Child} [more] At the end of the fold.
 */
export function tableView(film, owner, controls, foldTitle, own = {}, more = null) {
  /** @param {boolean} isRare */
  const views = (isRare) =>
    controls
      .filter(({ rare }) => rare === isRare)
      .map((control) => settingView(film, settingOf(film, owner, control), own[control.name]));
  return [h("div", views(false)), controls.some(({ rare }) => rare) && fold(foldTitle, views(true), more)];
}
