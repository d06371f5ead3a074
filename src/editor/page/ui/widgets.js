// Buttons, menus, sliders and the like.

import { newGesture, redraw, store } from "../store.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @param {string} name @param {string} title @param {() => unknown} onclick @param {Record<string, any>} [more] */
export const iconButton = (name, title, onclick, more) =>
  h("button.plain", { type: "button", title, "aria-label": title, onclick, ...more }, icon(name));

/** @param {string} text @param {() => unknown} onclick @param {Record<string, any>} [more] */
export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);

/** @param {Command} command @param {string} [text] Shown beside its icon. @param {Record<string, any>} [more] */
export function commandButton({ title, keys, icon: name, run, isEnabled, isOn, repeats }, text, more) {
  const props = {
    type: "button",
    title: keys ? `${title} (${keys[0]})` : title,
    "aria-label": text ?? title,
    "aria-pressed": isOn?.(),
    "data-repeats": repeats,
    disabled: isEnabled?.() === false,
    onclick() {
      run();
      redraw();
    },
  };
  return h("button", { class: "plain", ...props, ...more }, name && icon(name), text && h("span", text));
}

/** Lets the keyboard reach something that is no button. @param {string} label @param {() => unknown} press */
export const pressable = (label, press, isInTabOrder = true) => ({
  role: "button",
  "aria-label": label,
  tabindex: isInTabOrder ? 0 : -1,
  // A click gives it no focus, so that Space goes on playing.
  onmousedown: (/** @type {Event} */ event) => {
    event.preventDefault();
    /** @type {HTMLElement | null} */ (document.activeElement)?.blur();
  },
  onkeydown(/** @type {KeyboardEvent} */ event) {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press();
    redraw();
  },
});

/** @param {Command[]} commands */
export const commandButtons = (...commands) => commands.map((command) => commandButton(command));

const SPELLINGS = new Map(Object.entries({ srgb: "sRGB", hlg: "HLG", pq: "PQ", display_p3: "Display P3" }));

/** A name from a project as a word for people. @param {string} name */
export const humanised = (name) =>
  SPELLINGS.get(name) ?? name.replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase());

/** Sliders and menus that show what the user chose until the project has caught up. */
const pending = new WeakSet();

/** @param {HTMLElement} element @param {unknown} change */
async function showUntilDone(element, change) {
  pending.add(element);
  await change;
  pending.delete(element);
  redraw();
}

/**
 * A closed menu reports each entry that the keys pass over. It chooses only on Enter, or when it is left.
 * @type {HTMLSelectElement | null}
 */
let browsed = null;
let isBrowsingKey = false;

/** Puts the menu that the keys have gone through back as it was. */
export function stopBrowsing() {
  browsed = null;
  redraw();
}

/**
 * @param {string} label @param {string[][]} choices Pairs of a value and its text.
 * @param {string} value @param {(value: string) => unknown} choose @param {Record<string, any>} [more]
 */
export function menu(label, choices, value, choose, more) {
  /** @param {HTMLSelectElement} select */
  const commit = (select) => {
    browsed = null;
    if (select.value !== value) showUntilDone(select, choose(select.value));
    if (!store.focusCameByTab) select.blur();
  };
  const props = {
    "aria-label": label,
    onkeydown(/** @type {any} */ { target, key }) {
      isBrowsingKey = key !== "Enter";
      setTimeout(() => (isBrowsingKey = false));
      if (browsed === target && key === "Enter") commit(target);
      if (browsed === target && key === "Escape") stopBrowsing();
    },
    onchange: (/** @type {any} */ { target }) => (isBrowsingKey ? (browsed = target) : commit(target)),
    onblur: (/** @type {any} */ { target }) => browsed === target && commit(target),
    ref(/** @type {HTMLSelectElement} */ select) {
      if (!pending.has(select) && browsed !== select && select.value !== value) select.value = value;
    },
    ...more,
  };
  const options = choices.map(([own, text]) => h("option", { value: own }, text));
  return h("select", props, options);
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => unknown} change */
export function toggle(label, checked, change) {
  return h("input.toggle", {
    type: "checkbox",
    "aria-label": label,
    onchange: (/** @type {any} */ { target }) => showUntilDone(target, change(target.checked)),
    ref: (/** @type {HTMLInputElement} */ box) => pending.has(box) || (box.checked = checked),
  });
}

/** The slider or colour well in use. @type {{input: HTMLInputElement, gesture: number, change: unknown} | null} */
let sliding = null;

/**
 * An input whose changes, until it is let go, are undone as one.
 * @param {Record<string, any>} props @param {string} value @param {(value: string, gesture: number) => unknown} slide
 */
export function liveInput(props, value, slide) {
  return h("input", {
    ...props,
    oninput(/** @type {{target: HTMLInputElement}} */ { target }) {
      const gesture = sliding?.input === target ? sliding.gesture : newGesture();
      sliding = { input: target, gesture, change: slide(target.value, gesture) };
    },
    onchange(/** @type {{target: HTMLInputElement}} */ { target }) {
      showUntilDone(target, sliding?.change);
      sliding = null;
    },
    ref(/** @type {HTMLInputElement} */ input) {
      if (sliding?.input !== input && !pending.has(input)) input.value = value;
    },
  });
}

/**
 * @param {string} label @param {Pair} range @param {number} value
 * @param {(value: number, gesture: number) => unknown} slide
 */
export function slider(label, [min, max], value, slide) {
  /** A round step of which there are some hundreds. */
  const step = 10 ** Math.floor(Math.log10((max - min) / 100));
  // The field beside it serves the keyboard.
  const props = { type: "range", "aria-label": `${label} slider`, tabindex: -1, min, max, step };
  return liveInput(props, String(value), (text, gesture) => slide(Number(text), gesture));
}

/** @param {number} done @param {number} total 0 while it is unknown. */
export const progressBar = (done, total) => h("progress", { value: total ? done / total : null });
