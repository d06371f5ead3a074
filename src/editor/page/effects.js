// The list of effects, with controls made from their declarations.

import { byId, element, short } from "./dom.js";
import { isNow, keysOf, secondsOf, withKey } from "./keys.js";
import { act, edit, onChange, redraw, store } from "./store.js";

/** @typedef {import("./api.js").Film} Film */
/** @typedef {import("./api.js").Effect} Effect */
/** @typedef {import("./api.js").Parameter} Parameter */

const EASINGS = ["linear", "hold", "in", "out", "in-out", "smooth"];
const EDGES = ["clamp", "mirror", "wrap", "transparent"];
const CORNERS = [["10%", "10%"], ["90%", "10%"], ["10%", "90%"], ["90%", "90%"]];
/** Values for what an effect cannot do without. @type {Record<string, any>} */
const STARTERS = { positions: CORNERS, "two whole numbers": [2, 2] };

/** The effects that are listed, where they are written, and their clock. @param {Film} film */
export function owner(film) {
  const clip = film.clips[store.owner];
  const [start, end] = clip ? [clip.start, clip.end] : [0, film.frames];
  const clock = { time: Math.max(store.frame - start, 0) / film.fps, span: (end - 1 - start) / film.fps, fps: film.fps };
  return { effects: (clip ?? film).effects, path: clip ? ["clips", String(store.owner), "effects"] : ["effects"], clock };
}

/** @param {Effect} effect */
export const parametersOf = (effect) => store.declarations.find(({ name }) => name === effect.written.type)?.parameters ?? [];

/** @param {number} index @param {string} name
 * @param {(written: any, clock: import("./keys.js").Clock) => any} change @param {number} [gesture] */
function rewrite(index, name, change, gesture) {
  edit((film) => {
    const { effects, path, clock } = owner(film);
    return [[[...path, String(index), name], change(effects[index].written[name], clock)]];
  }, gesture);
}

/** Numbers in the arrangement that a parameter is written in. @param {Parameter} parameter @param {number[]} numbers */
function arranged({ kind }, numbers) {
  const rounded = numbers.map((number) => Number(number.toPrecision(6)));
  if (kind === "positions") return rounded.flatMap((x, index) => (index % 2 ? [] : [[x, rounded[index + 1]]]));
  return rounded.length === 1 ? rounded[0] : rounded;
}

/** Sets a parameter, at the present frame if it has keys.
 * @param {number} index @param {Parameter} parameter @param {number[]} numbers @param {number} [gesture] */
export function setNumbers(index, parameter, numbers, gesture) {
  const value = numbers.length ? arranged(parameter, numbers) : null;
  rewrite(index, parameter.name, (written, clock) => (value !== null && keysOf(written).length ? withKey(keysOf(written), value, clock) : value), gesture);
}

/** @param {string} label @param {string[]} choices @param {string} value @param {(value: string) => void} choose */
function menu(label, choices, value, choose) {
  const options = [...new Set([...choices, value])].map((choice) => element("option", {}, choice));
  const select = element("select", { ariaLabel: label }, ...options);
  select.value = value;
  select.onchange = () => choose(select.value);
  return select;
}

/** @param {string} text @param {string} title @param {() => void} onclick @param {Partial<HTMLButtonElement>} [more] */
const button = (text, title, onclick, more) => element("button", { title, ariaLabel: title, onclick, ...more }, text);

/** @param {Effect} effect @param {number} index @param {Parameter} parameter @param {import("./keys.js").Clock} clock */
function controls(effect, index, parameter, clock) {
  const [{ name, kind }, numbers, written] = [parameter, effect.values[parameter.name], effect.written[parameter.name]];
  if (kind === "choice") return [menu(name, parameter.choices, written ?? parameter.default, (value) => rewrite(index, name, () => value))];
  if (!numbers) {
    const input = element("input", { ariaLabel: name, value: written ?? parameter.default, disabled: kind === "path" });
    input.onchange = () => rewrite(index, name, () => input.value);
    return [input];
  }
  const isList = numbers.length !== 1 && numbers.length !== 2;
  const texts = isList ? [numbers.map(short).join(", ")] : numbers.map((number) => String(short(number)));
  const inputs = texts.map((value) => element("input", { ariaLabel: name, type: isList ? "text" : "number", step: "any", value }));
  const typed = () => inputs.flatMap((input) => input.value.split(/[\s,;]+/).filter(Boolean).map(Number));
  inputs.forEach((input) => (input.onchange = () => setNumbers(index, parameter, typed())));
  if (kind.includes("whole") || !numbers.length) return inputs;

  const [keys, value] = [keysOf(written), arranged(parameter, numbers)];
  const others = keys.filter((key) => !isNow(key, clock));
  const toggled = others.length === keys.length ? withKey(keys, value, clock) : others.length ? others : value;
  const toggle = button(keys.length ? "◆" : "◇", `Key ${name} here`, () => rewrite(index, name, () => toggled), { ariaPressed: String(others.length < keys.length) });
  const current = keys.findLast((key) => secondsOf(key, clock) < clock.time + 0.002) ?? keys[0];
  /** @param {string} ease */
  const setEase = (ease) => rewrite(index, name, () => keys.map((key) => (key === current ? { ...key, ease } : key)));
  return [...inputs, toggle, ...(current ? [menu(`Easing of ${name}`, EASINGS, String(current.ease ?? "linear"), setEase)] : [])];
}

/** @param {Effect} effect @param {number} index @param {ReturnType<typeof owner>} list */
function card(effect, index, { effects, path, clock }) {
  /** @param {string} label @param {string} title @param {Node[]} children */
  const row = (label, title, children) => element("div", { className: "row", title }, element("span", { className: "label" }, label), ...children);
  /** @param {string} text @param {string} title @param {number} other */
  const swap = (text, title, other) => button(text, title, () => act({ do: "swap", path, items: [index, other] }), { disabled: !effects[other] });
  const edge = effect.written.edge ?? store.declarations.find(({ name }) => name === effect.written.type)?.edge;
  const head = [element("strong", { className: "gap" }, effect.written.type), swap("↑", "Move up", index - 1), swap("↓", "Move down", index + 1)];
  return element("div", { className: "effect" },
    element("div", { className: "row" }, ...head, button("×", "Remove", () => edit(() => [[[...path, String(index)], null]]))),
    ...parametersOf(effect).map((parameter) => row(parameter.name, parameter.help, controls(effect, index, parameter, clock))),
    row("edge", "What lies outside the canvas", [menu("edge", EDGES, edge, (value) => rewrite(index, "edge", () => value))]),
  );
}

export function setUpEffects() {
  const [add, whose, list] = [byId("add-effect"), byId("owner"), byId("effects")];
  const offered = store.declarations.filter(({ parameters }) => parameters.every(({ kind }) => kind !== "path"));
  add.append(element("option", { value: "" }, "Add effect"), ...offered.map(({ name, help }) => element("option", { title: help }, name)));
  add.onchange = () => {
    const { name, parameters } = offered[offered.findIndex(({ name }) => name === add.value)];
    const entries = [["type", name], ...parameters.filter(({ required }) => required).map(({ name, kind }) => [name, STARTERS[kind]])];
    add.value = "";
    edit((film) => entries.map(([key, value]) => [[...owner(film).path, String(owner(film).effects.length), key], value]));
  };
  whose.onchange = () => {
    store.owner = Number(whose.value);
    redraw();
  };
  let drawn = "";
  onChange(() => {
    const film = store.state?.film;
    // Rebuilding the controls would take the caret from under the user, so it waits for a real change.
    const signature = JSON.stringify([film && owner(film), store.owner, film?.clips.map(({ source }) => source)]);
    if (!film || signature === drawn) return;
    drawn = signature;
    whose.replaceChildren(...["the film", ...film.clips.map(({ source }) => source)].map((name, index) => element("option", { value: String(index - 1) }, `Effects of ${name}`)));
    whose.value = String(store.owner);
    const focused = [...list.querySelectorAll("input")].findIndex((input) => input === document.activeElement);
    list.replaceChildren(...owner(film).effects.map((effect, index) => card(effect, index, owner(film))));
    list.querySelectorAll("input")[focused]?.focus();
  });
}
