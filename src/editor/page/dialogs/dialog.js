// One dialog at a time, over the page.

import { redraw, store } from "../store.js";
import { h } from "../ui/dom.js";
import { iconButton } from "../ui/widgets.js";
import { messagesView } from "./notices.js";

/** @type {(() => Child) | null} */
let current = null;

/** @param {() => Child} view */
export function openDialog(view) {
  current = view;
  redraw();
}

export function closeDialog() {
  current = null;
  redraw();
}

export const currentDialog = () => current?.() ?? null;

/**
 * @param {string} title @param {Child} body @param {Child} buttons
 * @param {{submit?: () => unknown, close?: (() => unknown) | null}} [options] Without `close` it must be answered.
 */
export function dialog(title, body, buttons, { submit, close = closeDialog } = {}) {
  /** @param {(() => unknown) | null | undefined} run */
  const instead = (run) => (/** @type {Event} */ event) => {
    event.preventDefault();
    run?.();
  };
  const props = {
    key: title,
    "aria-label": title,
    oncancel: instead(close),
    onclose: redraw,
    ref: (/** @type {HTMLDialogElement} */ element) => element.open || element.showModal(),
  };
  const head = h("h1", null, title, close && iconButton("close", "Close", close, { tabindex: -1 }));
  return h(
    "dialog",
    props,
    h(
      "form",
      { onsubmit: instead(submit) },
      head,
      h(".content", null, body),
      messagesView(store.messages.filter(({ isFault }) => isFault)),
      h(".buttons", null, buttons),
    ),
  );
}

/** @param {string} text @param {Record<string, any>} [more] */
export const submitButton = (text, more) => h("button.primary", { type: "submit", ...more }, text);
