// The controls of settings that are numbers, which may have keys.

import { arrange } from "../arranging.js";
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

/** One number, a pair, or one for each side. @param {Film} film @param {Setting} setting @param {number[]} numbers */
function numberLines(film, setting, numbers) {
  const { control, path } = setting;
  const isPair = numbers.length === 2;
  const written = writtenAt(film, path) ?? control.default;
  // One number that is written for both, as a scale mostly is, goes on standing for both.
  const isLinked =
    isPair && !Array.isArray(written?.[0]?.value ?? written) && numbers[0] === numbers[1] && numbers[0] !== 0;
  const lines = (numbers.length ? numbers : [undefined]).map((value, axis) => {
    const part = control.kind === "sides" ? SIDES[axis] : isPair && "xy"[axis];
    const label = part ? `${control.label} ${part}` : control.label;
    /** @param {number} number @param {number} [gesture] */
    const set = (number, gesture) => {
      // The clip's length follows a plain speed.
      if (control.name === "speed" && !isKeyed(written) && number > 0 && value) {
        return arrange("speed", { clip: Number(path[1]), speed: number }, gesture);
      }
      const standsAlone = !part || (isLinked && axis === 0);
      return changeNumbers(setting, (old) => (standsAlone ? [number] : old.with(axis, number)), gesture);
    };
    const options = {
      unit: control.unit,
      range: control.range,
      isWhole: control.kind.includes("whole"),
      parse: percentParser(film, control, axis),
      clear: control.required ? undefined : () => setValue(path, null),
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
  const { owner, control, path, frame } = setting;
  const clock = new Clock(owner, film);
  const keys = channelsOf(writtenAt(film, path), path).flatMap((channel) => channel.keys);
  const isOnKey = keys.some((key) => clock.isOn(key, frame));
  const more = { class: classesOf({ "key-button": true, keyed: keys.length }), "aria-pressed": isOnKey };
  return iconButton("key", `Key ${control.label.toLowerCase()} here`, () => toggleKey(setting), more);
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
    });
  const jumps = h("span.label.jumps", jump("back", "Previous", earlier), jump("forward", "Next", later));
  const easing = easeControl(`Easing of ${control.label.toLowerCase()}`, easedKey(channels[0].keys).ease, setEase);
  return h(".row", jumps, h(".controls", easing));
}

/** @param {Film} film @param {Setting} setting */
export function numericRows(film, setting) {
  const { control } = setting;
  const numbers = numbersOf(film, setting);
  const isList = control.kind === "positions" || control.kind === "matrix";
  const input = isList ? numberList(setting, numbers) : numberLines(film, setting, numbers);
  const canKey = control.keyed && numbers.length > 0;
  return [
    row(control.label, control.help, input, faceButton(film, setting), canKey && keyButton(film, setting)),
    keyRow(film, setting),
    followView(film, setting),
  ];
}
