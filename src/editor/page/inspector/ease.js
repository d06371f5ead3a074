// Choosing an easing: by name, or by dragging the handles of its curve.

import { store } from "../store.js";
import { h } from "../ui/dom.js";
import { clamp, rounded } from "../ui/numbers.js";
import { dragListener } from "../ui/pointer.js";
import { menu } from "../ui/widgets.js";

/** @typedef {(ease: string | number[], gesture?: number) => unknown} SetEase */

/** @type {Record<string, string>} */
const NAMES = {
  linear: "Even",
  hold: "Hold, then jump",
  in: "Ease in",
  out: "Ease out",
  "in-out": "Ease in and out",
  smooth: "Smooth",
};
const STRAIGHT = [0.33, 0.33, 0.67, 0.67];
/** The curve's box in pixels, and the room around it for handles that overshoot. */
const BOX = { width: 130, height: 56, margin: 22 };

/** @param {number[]} handles @param {SetEase} set */
function bezier(handles, set) {
  const { width, height, margin } = BOX;
  /** @param {number} x @param {number} y */
  const toScreen = (x, y) => [8 + x * width, margin + (1 - y) * height];
  const [start, end] = [toScreen(0, 0), toScreen(1, 1)];
  const [first, second] = [toScreen(handles[0], handles[1]), toScreen(handles[2], handles[3])];
  const overshoot = margin / height;
  const grips = [first, second].map(([cx, cy], index) => {
    const [x, y] = handles.slice(2 * index);
    /** @type {DragHandlers["move"]} */
    const move = (by, _, gesture) => {
      const moved = [clamp(x + by[0] / width, 0, 1), clamp(y - by[1] / height, -overshoot, 1 + overshoot)];
      set(handles.toSpliced(2 * index, 2, ...moved.map((value) => rounded(value))), gesture);
    };
    return h("circle.grip", { cx, cy, r: 5, onpointerdown: dragListener({ move }) });
  });
  return h(
    "svg.graph.bezier",
    { style: { height: height + 2 * margin } },
    h("rect.guide", { x: start[0], y: end[1], width, height }),
    h("path.guide", { d: `M${start}L${first}M${end}L${second}` }),
    h("path.line", { d: `M${start}C${first} ${second} ${end}` }),
    grips,
  );
}

/** @param {string} label @param {Key["ease"]} ease @param {SetEase} set @param {string | false} [idle] Why it does nothing. */
export function easeControl(label, ease = "linear", set, idle) {
  const { eases } = store.controls;
  const name = Array.isArray(ease) ? "custom" : ease.replace("ease-", "").replace("_", "-");
  const choices = [...Object.keys(eases).map((own) => [own, NAMES[own] ?? own]), ["custom", "Custom curve"]];
  const choose = (/** @type {string} */ chosen) => set(chosen === "custom" ? (eases[name] ?? STRAIGHT) : chosen);
  return h(
    ".stack",
    menu(label, choices, name, choose, { disabled: Boolean(idle), title: idle }),
    !idle && Array.isArray(ease) && bezier(ease, set),
  );
}
