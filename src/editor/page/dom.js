// Builds elements. Text only ever goes in as text nodes, never as markup.

/** @param {string} id @returns {HTMLInputElement} The widest type that the page's controls need. */
export const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Partial<HTMLElementTagNameMap[T]>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {string[]} text */
export function shape(tag, attributes = {}, ...text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...text);
  return made;
}

/** @param {PointerEvent | WheelEvent} event @param {Element} target @returns {[number, number]} */
export function pointerIn(event, target) {
  const box = target.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/**
 * Follows a pointer that has just gone down until it comes up.
 * @param {PointerEvent} start @param {HTMLElement} target
 * @param {(event: PointerEvent) => void} move @param {() => void} [end]
 */
export function follow(start, target, move, end) {
  target.setPointerCapture(start.pointerId);
  target.onpointermove = move;
  target.onpointerup = target.onpointercancel = () => {
    target.onpointermove = target.onpointerup = target.onpointercancel = null;
    end?.();
  };
}

/** @param {number} value */
export const short = (value) => Math.round(value * 100) / 100;
