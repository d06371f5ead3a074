// Text fields. What is typed goes to what the field stood for when the typing began, and it goes there before
// anything else happens: a click, a shortcut, or the field's going away.

import { asOfNow, clearErrors, redraw, showError } from "../store.js";
import { h } from "./dom.js";
import { parseNumber, rounded } from "./numbers.js";

/** @type {{input: HTMLInputElement, commit: (text: string) => unknown} | null} */
let typing = null;
/** Fields whose text is on its way to the project. */
const sent = new WeakSet();

export const isTyping = () => typing !== null;

/** Says whether what was typed, if anything, was taken. */
export function commitTyping() {
  if (!typing) return true;
  const { input, commit } = typing;
  typing = null;
  clearErrors();
  try {
    const change = commit(input.value);
    sent.add(input);
    Promise.resolve(change).then(() => {
      sent.delete(input);
      redraw();
    });
    return true;
  } catch (error) {
    showError(error);
    return false;
  }
}

/** To be called after each drawing, which may have removed the field. */
export function commitIfGone() {
  if (typing && !typing.input.isConnected) commitTyping();
}

/** @param {KeyboardEvent & {target: HTMLInputElement}} event */
function onkeydown(event) {
  if (event.key === "Enter" && event.shiftKey && event.target.tagName === "TEXTAREA") return event.stopPropagation();
  if (event.key === "Escape" && typing) {
    typing = null;
    event.preventDefault();
  }
  if (event.key !== "Enter" && event.key !== "Escape") return;
  event.stopPropagation();
  const isTaken = commitTyping();
  if (isTaken) event.target.blur();
  // Enter answers a dialog only if this is all that it asks.
  const { form } = event.target;
  if (isTaken && event.key === "Enter" && form?.querySelectorAll("input").length === 1) form.requestSubmit();
  if (event.key === "Enter") event.preventDefault();
  redraw();
}

/**
 * `commit` may throw, to refuse the text. With `rows` among the rest it takes several lines.
 * @param {string} label @param {string} value @param {(text: string) => unknown} commit
 * @param {Record<string, any>} [more]
 */
export function field(label, value, commit, more) {
  return h(more?.rows ? "textarea" : "input", {
    type: more?.rows ? null : "text",
    "aria-label": label,
    autocomplete: "off",
    spellcheck: "false",
    oninput: (/** @type {any} */ { target }) => (typing ??= { input: target, commit: asOfNow(commit) }),
    onfocus: (/** @type {any} */ { target }) => target.select(),
    onblur: commitTyping,
    onkeydown,
    ref(/** @type {HTMLInputElement} */ input) {
      if (typing?.input === input || sent.has(input) || input.value === value) return;
      input.value = value;
      if (document.activeElement === input) input.select();
    },
    ...more,
  });
}

/** @param {Child} input @param {string} unit */
export const withUnit = (input, unit) => h("label.number", input, unit && h("span", unit));

/**
 * @typedef {object} NumberOptions
 * @property {string} [unit] With "%", 1 is shown as 100.
 * @property {Pair} [range]
 * @property {boolean} [isWhole]
 * @property {(text: string) => number} [parse] For forms other than a plain number.
 * @property {() => unknown} [clear] What an empty field does.
 * @property {string} [placeholder]
 */

/** Larger limits are only there to keep numbers finite. */
const NO_REAL_LIMIT = 1e6;
const MAX_SIDE = 32768;

/** @param {Pair} range */
function rangeInWords([min, max]) {
  if (max >= NO_REAL_LIMIT && min > -NO_REAL_LIMIT) return `${min} or more, up to ${max.toLocaleString("en")}`;
  return `from ${min.toLocaleString("en")} to ${max.toLocaleString("en")}`;
}

/**
 * @param {string} label @param {number | undefined} value @param {(value: number) => unknown} commit
 * @param {NumberOptions} [options]
 */
export function numberField(label, value, commit, options = {}) {
  const { unit = "", range = [-Infinity, Infinity], isWhole, parse, clear, placeholder } = options;
  const factor = unit === "%" ? 100 : 1;
  /** @param {string} text */
  const take = (text) => {
    if (!text.trim() && clear) return clear();
    const plain = parseNumber(unit && text.trim().endsWith(unit) ? text.trim().slice(0, -unit.length) : text) / factor;
    const number = Number.isNaN(plain) && parse ? parse(text) : plain;
    const refusal = (/** @type {string} */ advice) => new Error(`${label} cannot be “${text}”. Use ${advice}.`);
    if (!Number.isFinite(number)) throw refusal("a number");
    if (number < range[0] || number > range[1]) throw refusal(rangeInWords([range[0] * factor, range[1] * factor]));
    if (isWhole && !Number.isInteger(number)) throw refusal("a whole number");
    return commit(number);
  };
  const shown = value === undefined ? "" : String(rounded(value * factor, Math.abs(value * factor) < 10 ? 3 : 2));
  return withUnit(field(label, shown, take, { inputmode: "decimal", placeholder }), unit);
}

/** @param {Pair} size @param {(axis: number, pixels: number) => unknown} commit */
export const sizeFields = (size, commit) =>
  ["Width", "Height"].map((label, axis) =>
    numberField(label, size[axis], (pixels) => commit(axis, pixels), {
      unit: "px",
      isWhole: true,
      range: [1, MAX_SIDE],
    }),
  );
