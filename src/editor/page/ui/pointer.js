// Presses and drags.

import { newGesture, redraw } from "../store.js";

/** Screen pixels within which a press is still a click. */
const DRAG_THRESHOLD = 3;

/** How many presses in quick succession the latest was. Pointer events do not say. */
let presses = 0;

/** The second click of a double click would land on whatever has taken the first one's place. */
export function ignoreSecondClicks() {
  addEventListener("mousedown", ({ detail }) => (presses = detail), { capture: true });
  /** @param {MouseEvent} event */
  const swallow = (event) => {
    if (event.detail < 2 || !(event.target instanceof Element) || !event.target.closest("button:not([data-repeats])"))
      return;
    event.stopPropagation();
    event.preventDefault();
  };
  addEventListener("click", swallow, { capture: true });
}

/** @param {MouseEvent} event @param {Element} element @returns {Pair} */
export function pointerIn(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/**
 * Tracks a press until it ends, wherever the pointer goes, and redraws after each handler.
 * @param {PointerEvent} start @param {DragHandlers} handlers
 */
export function trackPointer(start, { move, drop, click, doubleClick }) {
  presses = 1;
  const gesture = newGesture();
  const listening = new AbortController();
  const options = { signal: listening.signal };
  /** @param {PointerEvent} event @returns {Pair} */
  const travel = (event) => [event.clientX - start.clientX, event.clientY - start.clientY];
  let last = start;
  /** @param {PointerEvent} event */
  const onMove = (event) => {
    if (last === start && Math.hypot(...travel(event)) <= DRAG_THRESHOLD) return;
    last = event;
    move?.(travel(event), event, gesture);
    redraw();
  };
  /** @param {PointerEvent} event */
  const onEnd = async (event) => {
    listening.abort();
    if (last !== start) await drop?.(travel(last), last);
    else if (event.type === "pointerup") (presses < 2 ? click : doubleClick)?.();
    redraw();
  };
  start.stopPropagation();
  addEventListener("pointermove", onMove, options);
  addEventListener("pointerup", onEnd, options);
  addEventListener("pointercancel", onEnd, options);
}

/** A `pointerdown` listener that tracks the press. @param {DragHandlers & {press?: () => void}} handlers */
export const dragListener = (handlers) => (/** @type {PointerEvent} */ start) => {
  handlers.press?.();
  redraw();
  trackPointer(start, handlers);
};
