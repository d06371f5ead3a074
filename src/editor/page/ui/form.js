// The rows and sections of the inspector and of dialogs.

import { redraw } from "../store.js";
import { h } from "./dom.js";

/** @param {string} label @param {string | null} help @param {Child[]} children */
export const row = (label, help, ...children) =>
  h(".row", null, h("span.label", { title: help }, label), h(".controls", null, children));

/** @param {Child} title @param {Child} tools Beside the title. @param {Child[]} children */
export const section = (title, tools, ...children) =>
  h(
    "section.card",
    { "aria-label": typeof title === "string" ? title : null },
    h("h2", null, h("span", null, title), tools),
    children,
  );

/** The names of the folds that are open. @type {Set<string>} */
const unfolded = new Set();

/** @param {string} title @param {Child[]} children */
export function fold(title, ...children) {
  const isOpen = unfolded.has(title);
  const onclick = () => {
    if (!unfolded.delete(title)) unfolded.add(title);
    redraw();
  };
  return h(
    "div",
    null,
    h("button.fold", { type: "button", "aria-expanded": isOpen, onclick }, title),
    isOpen && h("div", null, children),
  );
}
