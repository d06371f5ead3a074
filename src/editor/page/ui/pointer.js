// Presses and drags.

import { newGesture, redraw } from "../store.js";

/** Screen pixels within which a press is still a click. */
const DRAG_THRESHOLD = 3;

/** @param {MouseEvent} event @param {Element} element @returns {Pair} */
export function pointerIn(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/**
 * Tracks a press until it ends, wherever the pointer goes, and redraws after each handler.
 * @param {PointerEvent} start @param {DragHandlers} handlers
 */
export function trackPointer(start, { move, drop, click }) {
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
    else if (event.type === "pointerup") click?.();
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
