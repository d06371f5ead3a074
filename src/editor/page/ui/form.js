// The rows and sections of the inspector and of dialogs.

import { redraw } from "../store.js";
import { h } from "./dom.js";

/** @param {string} label @param {string | null} help @param {Child[]} children */
export const row = (label, help, ...children) =>
  h(".row", h("span.label", { title: help }, label), h(".controls", children));

/** @param {string} title @param {Child} tools Beside the title. @param {Child[]} children */
export const section = (title, tools, ...children) =>
  h("section.card", { "aria-label": title }, h("h2", h("span", title), tools), children);

/** The names of the folds that are open. @type {Set<string>} */
const unfolded = new Set();

/** A child may be a function that gives it, if making it is slow. @param {string} title @param {(Child | (() => Child))[]} children */
export function fold(title, ...children) {
  const isOpen = unfolded.has(title);
  const onclick = () => {
    if (!unfolded.delete(title)) unfolded.add(title);
    redraw();
  };
  const heading = h("button.fold", { type: "button", "aria-expanded": isOpen, onclick }, title);
  return h(
    "div",
    heading,
    isOpen &&
      h(
        "div",
        children.map((child) => (typeof child === "function" ? child() : child)),
      ),
  );
}
