// Presses and drags.

/** Screen pixels within which a press is still a click. */
const STILL = 3;

/** @param {MouseEvent} event @param {Element} element @returns {Pair} */
export function pointerIn(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/**
 * Follows a press until it ends, wherever the pointer goes. `move` and `drop` are told how far it has come.
 * @param {PointerEvent} start
 * @param {{move?: (by: Pair, event: PointerEvent) => void, drop?: (by: Pair, event: PointerEvent) => void,
 *   click?: (event: PointerEvent) => void}} handlers
 */
export function follow(start, { move, drop, click }) {
  const listening = new AbortController();
  const options = { signal: listening.signal };
  /** @param {PointerEvent} event @returns {Pair} */
  const travel = (event) => [event.clientX - start.clientX, event.clientY - start.clientY];
  let last = start;
  /** @param {PointerEvent} event */
  const onMove = (event) => {
    if (last === start && Math.hypot(...travel(event)) <= STILL) return;
    last = event;
    move?.(travel(event), event);
  };
  /** @param {PointerEvent} event */
  const onEnd = (event) => {
    listening.abort();
    if (last !== start) drop?.(travel(last), last);
    else if (event.type === "pointerup") click?.(event);
  };
  start.stopPropagation();
  addEventListener("pointermove", onMove, options);
  addEventListener("pointerup", onEnd, options);
  addEventListener("pointercancel", onEnd, options);
}
