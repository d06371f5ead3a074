// Starts the page, and ties keys and the file's changes to it.

import { read } from "./api.js";
import { byId } from "./dom.js";
import { setUpEffects } from "./effects.js";
import { setUpPane } from "./pane.js";
import { nudge, removeSelected, setUpPoints } from "./points.js";
import { setUpPreview } from "./preview.js";
import { isIdle, redraw, refresh, store } from "./store.js";
import { goTo, setUpTimeline, togglePlay } from "./timeline.js";
import { setUpToolbar } from "./toolbar.js";

const POLL_MS = 300;
const UNREACHABLE = "The editor's server has stopped, so nothing more can be saved.";
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
function commandFor({ key, ctrlKey, metaKey, shiftKey, altKey, target }) {
  const isTyping = target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
  if (ctrlKey || metaKey) {
    const id = { s: "save", z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
    return id && (id === "save" || !isTyping) ? () => byId(id).click() : undefined;
  }
  if (isTyping) return undefined;
  if (key in ARROWS) {
    const [[dx, dy], size] = [ARROWS[key], shiftKey ? 10 : altKey ? 0.1 : 1];
    return store.selected.length ? () => nudge([dx * size, dy * size]) : () => goTo(store.frame + dx);
  }
  return {
    " ": togglePlay,
    ",": () => goTo(store.frame - 1),
    ".": () => goTo(store.frame + 1),
    Delete: removeSelected,
    Backspace: removeSelected,
    Escape: () => {
      store.selected = [];
      redraw();
    },
  }[key];
}

async function poll() {
  // Asking is also what has the server finish a draft, so it waits for a drag to end.
  if (!isIdle() || document.querySelector(".pane:active")) return void setTimeout(poll, POLL_MS);
  const status = await read("status").catch(() => null);
  if (!status || store.fault === UNREACHABLE) {
    store.fault = status ? "" : UNREACHABLE;
    redraw();
  } else if (isIdle() && JSON.stringify(status) !== JSON.stringify(store.state?.status)) await refresh();
  setTimeout(poll, POLL_MS);
}

/** @type {import("./api.js").State} */
const first = await read("state");
store.declarations = await read("effects");
[0, 1].forEach(setUpPane);
[setUpPoints, setUpPreview, setUpEffects, setUpTimeline, setUpToolbar].forEach((setUp) => setUp());
addEventListener("keydown", (event) => {
  const command = commandFor(event);
  if (command) event.preventDefault();
  command?.();
});
addEventListener("beforeunload", (event) => store.state?.status.dirty && event.preventDefault());

const morph = first.film?.clips.find((clip) => clip.morph)?.morph;
store.state = first;
if (morph) goTo(Math.floor((morph.start + morph.end) / 2));
await refresh();
poll();
