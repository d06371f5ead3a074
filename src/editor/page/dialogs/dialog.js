// One dialog at a time, over the page.

import { redraw, store } from "../store.js";
import { h } from "../ui/dom.js";
import { iconButton } from "../ui/widgets.js";
import { messagesView } from "./notices.js";

/** Describes the open dialog. @type {() => Child} */
export let currentDialog = () => null;

/** @param {() => Child} view */
export function openDialog(view) {
  currentDialog = view;
  redraw();
}

export const closeDialog = () => openDialog(() => null);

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
  const head = h("h1", title, close && iconButton("close", "Close", close, { tabindex: -1 }));
  const errors = messagesView(store.messages.filter(({ isError }) => isError));
  const form = h("form", { onsubmit: instead(submit) }, head, h(".content", body), errors, h(".buttons", buttons));
  return h("dialog", props, form);
}

/** @param {string} text @param {Record<string, any>} [more] */
export const submitButton = (text, more) => h("button.primary", { type: "submit", ...more }, text);

/** A dialog that asks nothing. @param {string} title @param {Child} body @param {Child[]} buttons Before Close. */
export const infoDialog = (title, body, ...buttons) =>
  dialog(title, body, [buttons, submitButton("Close", { autofocus: true })], { submit: closeDialog });
