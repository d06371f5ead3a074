// The sizes of elements that views must know, and the splitters that change them.

import { redraw } from "../store.js";
import { h } from "./dom.js";
import { trackPointer } from "./pointer.js";

/** @type {Map<string, {element: Element, observer: ResizeObserver, size: Pair}>} */
const watched = new Map();

/** @param {string} name @returns {Pair} */
export const sizeOf = (name) => watched.get(name)?.size ?? [0, 0];

/** A `ref` that keeps `sizeOf(name)` true. @param {string} name */
export const observeSize = (name) => (/** @type {Element} */ element) => {
  if (watched.get(name)?.element === element) return;
  watched.get(name)?.observer.disconnect();
  const observer = new ResizeObserver(() => {
    watched.set(name, { element, observer, size: [element.clientWidth, element.clientHeight] });
    redraw();
  });
  watched.set(name, { element, observer, size: [0, 0] });
  observer.observe(element);
};

/**
 * A bar that sets the size of the panel after it. A double click gives that its usual size again.
 * @param {string} label @param {0 | 1} axis @param {(size: number | null) => void} resize
 */
export function splitter(label, axis, resize) {
  /** @param {PointerEvent} start */
  const onpointerdown = (start) => {
    const panel = /** @type {Element} */ (start.currentTarget).nextElementSibling?.getBoundingClientRect();
    const before = (axis ? panel?.height : panel?.width) ?? 0;
    trackPointer(start, { move: (by) => resize(before - by[axis]) });
  };
  const ondblclick = () => {
    resize(null);
    redraw();
  };
  const aria = { role: "separator", "aria-label": label, "aria-orientation": axis ? "horizontal" : "vertical" };
  return h(".splitter", { ...aria, onpointerdown, ondblclick });
}
