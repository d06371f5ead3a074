// Gives each key to the field that is being typed in, to the control that Tab has reached, or else to a command.

import { commands } from "./commands.js";
import { showsPanes } from "./stage/layout.js";
import { nudge } from "./stage/points.js";
import { film, redraw, store } from "./store.js";
import { commitTyping, isTyping } from "./ui/field.js";

/** @type {Record<string, Pair>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** Those that work a button, a switch or a menu. */
const PRESSING_KEYS = [" ", "Enter"];
const CONTROL_KEYS = [...PRESSING_KEYS, "Home", "End", ...Object.keys(ARROWS)];
const MENU_KEYS = /^(ArrowUp|ArrowDown|Enter|[\p{L}\d])$/u;

/** As the commands list them. @param {KeyboardEvent} event */
function nameOf({ key, code, ctrlKey, metaKey, shiftKey, altKey }) {
  // AltGr, which some keyboards need for brackets, counts as Ctrl and Alt.
  const hasControl = (ctrlKey || metaKey) && !altKey;
  const isOtherAlphabet = /^\p{L}$/u.test(key) && !/^[a-z]$/i.test(key) && code.startsWith("Key");
  const name = key === " " ? "Space" : isOtherAlphabet ? code.slice(3) : key.replace("Arrow", "");
  const isSign = /^[^a-z]$/i.test(name);
  const modifiers = [hasControl && "Ctrl", altKey && !isSign && "Alt", shiftKey && !isSign && "Shift"];
  return [...modifiers, name.length === 1 ? name.toUpperCase() : name].filter(Boolean).join("+");
}

/** @param {KeyboardEvent} event @returns {Command | undefined} */
function commandFor(event) {
  const shown = film();
  if (event.key in ARROWS && shown && showsPanes(shown) && store.selectionKind === "points" && store.selected.length) {
    const pixels = event.shiftKey ? 10 : event.altKey ? 0.1 : 1;
    const [x, y] = ARROWS[event.key];
    return { title: "Nudge", run: () => nudge(shown, [x * pixels, y * pixels]) };
  }
  return Object.values(commands).find(({ keys }) => keys?.includes(nameOf(event)));
}

/** @param {KeyboardEvent} event @param {Command} command */
function belongsToFocus({ target, key, ctrlKey, metaKey }, command) {
  if (target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type === "text")) {
    const isHistory = command === commands.undo || command === commands.redo;
    return isHistory
      ? isTyping()
      : ![commands.save, commands.saveAs, commands.export, commands.addMedia].includes(command);
  }
  if (target instanceof HTMLSelectElement && MENU_KEYS.test(key) && !ctrlKey && !metaKey) return true;
  const isInTimeline = target instanceof Element && target.closest(".lanes");
  const itsKeys = isInTimeline ? PRESSING_KEYS : CONTROL_KEYS;
  return store.focusCameByTab && target !== document.body && itsKeys.includes(key);
}

/** @param {KeyboardEvent} event */
function onKeyDown(event) {
  store.focusCameByTab ||= event.key === "Tab";
  const command = commandFor(event);
  const isInDialog = document.querySelector("dialog");
  if (isInDialog && command === commands.save) event.preventDefault();
  if (!command || isInDialog || belongsToFocus(event, command)) return;
  event.preventDefault();
  // Otherwise letting go of Space would press the button that was clicked last.
  if (!store.focusCameByTab && CONTROL_KEYS.includes(event.key)) /** @type {HTMLElement} */ (event.target).blur();
  const isHeld = event.repeat && !command.repeats && !/Arrow/.test(event.key);
  if (commitTyping() && !isHeld && command.isEnabled?.() !== false) command.run();
  redraw();
}

export function listenToKeys() {
  addEventListener("keydown", onKeyDown);
  addEventListener("pointerdown", () => (store.focusCameByTab = false), { capture: true });
}
