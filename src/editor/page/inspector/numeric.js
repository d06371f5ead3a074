// The controls of settings that are numbers, which may have keys.

import { Clock, channelsOf, isKeyed } from "../keys.js";
import { goTo } from "../selection.js";
import { arranged, changeNumbers, numbersOf, toggleKey } from "../settings.js";
import { edit, setValue, writtenAt } from "../store.js";
import { classesOf, h } from "../ui/dom.js";
import { field, numberField } from "../ui/field.js";
import { row } from "../ui/form.js";
import { parseNumber, rounded } from "../ui/numbers.js";
import { iconButton, slider } from "../ui/widgets.js";
import { easeControl } from "./ease.js";
import { faceButton, followView } from "./following.js";

/** How a percentage typed for a length or a position is read. @param {Film} film @param {Control} control @param {number} axis */
function percentParser(film, { kind }, axis) {
  const isAlongAxis = kind === "position" || kind === "shift";
  const whole = isAlongAxis ? film.canvas[axis] : kind.includes("length") ? Math.min(...film.canvas) : NaN;
  const origin = kind === "position" ? -0.5 : 0;
  return (/** @type {string} */ text) =>
    text.trim().endsWith("%") ? origin + (whole * parseNumber(text.trim().slice(0, -1))) / 100 : NaN;
}

const SIDES = ["left", "top", "right", "bottom"];

/** Whether one number is written for both of a pair. @param {Film} film @param {Setting} setting */
function isLinked(film, { control, path }) {
  const written = writtenAt(film, path) ?? control.default;
  return Boolean(control.linked) && !Array.isArray(isKeyed(written) ? written[0].value : written);
}

/** Linking makes the first number stand for both, on all keys. @param {Film} film @param {Setting} setting */
function linkButton(film, setting) {
  const { control, path } = setting;
  const isOn = isLinked(film, setting);
  /** @param {any} value @returns {any} */
  const changed = (value) => {
    if (isKeyed(value)) return value.map((key) => ({ ...key, value: changed(key.value) }));
    const first = Array.isArray(value) ? value[0] : value;
    return isOn ? [first, first] : first;
  };
  const toggle = () =>
    edit((then) => [[path, changed(writtenAt(then, path) ?? control.default ?? numbersOf(then, setting))]], {
      setting,
    });
  return iconButton("link", `Same ${control.label.toLowerCase()} for x and y`, toggle, { "aria-pressed": isOn });
}

/** @param {Film} film @param {Setting} setting */
const keysOf = (film, { path }) => channelsOf(writtenAt(film, path), path).flatMap((channel) => channel.keys);

/** @param {Film} film @param {Setting} setting */
const isOnKey = (film, setting) =>
  keysOf(film, setting).some((key) => new Clock(setting.owner, film).isOn(key, setting.frame));

/** What an emptied field does: it takes away the key at the playhead, or a value that has no keys. @param {Film} film @param {Setting} setting */
function clearing(film, setting) {
  if (keysOf(film, setting).length) return () => isOnKey(film, setting) && toggleKey(setting);
  return setting.control.required ? undefined : () => setValue(setting.path, null);
}

/** One number, a pair, or one for each side. @param {Film} film @param {Setting} setting @param {number[]} numbers */
function numberLines(film, setting, numbers) {
  const { control } = setting;
  const [isPair, standsForBoth] = [numbers.length === 2, isLinked(film, setting)];
  const lines = (numbers.length ? numbers : [undefined]).map((value, axis) => {
    const part = control.kind === "sides" ? SIDES[axis] : isPair && "xy"[axis];
    const label = part ? `${control.label} ${part}` : control.label;
    /** @param {number} number @param {number} [gesture] */
    const set = (number, gesture) =>
      changeNumbers(setting, (old) => (!part || standsForBoth ? [number] : old.with(axis, number)), gesture);
    const options = {
      unit: control.unit,
      range: control.range,
      isWhole: control.kind.includes("whole"),
      parse: percentParser(film, control, axis),
      clear: clearing(film, setting),
      placeholder: "auto",
    };
    const axisName = part && (control.usual || !isPair) && h("small.faint.part", part);
    const track = control.usual && slider(label, control.usual, value ?? control.usual[0], set);
    return h(".line", axisName, track, numberField(label, value, set, options));
  });
  return h(control.usual || numbers.length > 2 ? ".stack" : ".line", lines);
}

/** Many numbers, as rows of text. @param {Setting} setting @param {number[]} numbers */
function numberList(setting, numbers) {
  const { control, path } = setting;
  /** @type {number[][]} */
  const rows = numbers.length ? /** @type {any} */ (arranged(control, numbers)) : [];
  /** @param {string} text */
  const commit = (text) => {
    const typed = (text.match(/[^\s,;]+/g) ?? []).map(parseNumber);
    const isMatrix = control.kind === "matrix";
    if (typed.some(Number.isNaN) || (isMatrix ? ![0, 9].includes(typed.length) : typed.length % 2)) {
      const wanted = isMatrix
        ? "three rows of three numbers, as in 1, 0, 0; 0, 1, 0; 0, 0, 1"
        : "pairs of numbers, as in 10, 20; 30, 40";
      throw new Error(`${control.label} cannot be “${text}”. Use ${wanted}.`);
    }
    return typed.length ? changeNumbers(setting, () => typed) : setValue(path, null);
  };
  const text = rows.map((own) => own.map((number) => rounded(number, 4)).join(", ")).join("; ");
  return field(control.label, text, commit, { placeholder: "none", title: text });
}

/** @param {Film} film @param {Setting} setting */
function keyButton(film, setting) {
  const classes = classesOf({ "key-button": true, keyed: keysOf(film, setting).length });
  const more = { class: classes, "aria-pressed": isOnKey(film, setting) };
  return iconButton("key", `Key ${setting.control.label.toLowerCase()} here`, () => toggleKey(setting), more);
}

/** The easing from the key at or before the playhead, and the way to the keys around it. @param {Film} film @param {Setting} setting */
export function keyRow(film, { owner, control, path, frame }) {
  const clock = new Clock(owner, film);
  const channels = channelsOf(writtenAt(film, path), path);
  if (!channels.length) return null;
  /** The last key has no segment after it, so there the one that leads to it is meant. @param {Key[]} keys */
  const easedKey = (keys) => clock.keyBefore(keys.length > 1 ? keys.slice(0, -1) : keys, frame);
  /** @type {import("./ease.js").SetEase} */
  const setEase = (ease, gesture) => {
    /** @param {Channel} channel @returns {Change} */
    const change = ({ path: own, keys }) => [[...own, String(keys.indexOf(easedKey(keys))), "ease"], ease];
    return edit((then) => channelsOf(writtenAt(then, path), path).map(change), { gesture });
  };
  const frames = channels.flatMap(({ keys }) => keys.map((key) => Math.round(clock.frameOf(key))));
  const earlier = Math.max(...frames.filter((own) => own < frame));
  const later = Math.min(...frames.filter((own) => own > frame));
  /** @param {string} name @param {string} which @param {number} to */
  const jump = (name, which, to) =>
    iconButton(name, `${which} key of ${control.label.toLowerCase()}`, () => goTo(to), {
      disabled: !Number.isFinite(to),
      "data-repeats": true,
    });
  const jumps = h("span.label.jumps", jump("back", "Previous", earlier), jump("forward", "Next", later));
  const idle = channels.every(({ keys }) => keys.length < 2) && "Easing leads from one key to the next, so add another";
  const easing = easeControl(
    `Easing of ${control.label.toLowerCase()}`,
    easedKey(channels[0].keys).ease,
    setEase,
    idle,
  );
  return h(".row", jumps, h(".controls", easing));
}

/** @param {Film} film @param {Setting} setting */
export function numericRows(film, setting) {
  const { control } = setting;
  const numbers = numbersOf(film, setting);
  const isList = control.kind === "positions" || control.kind === "matrix";
  const input = isList ? numberList(setting, numbers) : numberLines(film, setting, numbers);
  const link = control.linked && numbers.length === 2 && linkButton(film, setting);
  const canKey = control.keyed && numbers.length > 0;
  return [
    row(control.label, control.help, input, link, faceButton(film, setting), canKey && keyButton(film, setting)),
    keyRow(film, setting),
    followView(film, setting),
  ];
}
