// The dialogs that ask or tell one thing.

import { act, film, notify, store } from "../store.js";
import { h } from "../ui/dom.js";
import { field } from "../ui/field.js";
import { button } from "../ui/widgets.js";
import { closeDialog, dialog, infoDialog, openDialog, submitButton } from "./dialog.js";

/** @param {State} state */
export function recoveryDialog({ name, status }) {
  const body = [
    h("p", `When the editor last ended, ${name} had changes that were not saved.`),
    status.offer?.isOlder && h("p", "The file has been changed since, and they do not include that."),
    h("p.faint", "Whichever you choose, Undo gives you the other."),
  ];
  /** @param {boolean} accept */
  const answer = (accept) => act({ do: "recover", accept });
  const buttons = [button("Discard them", () => answer(false)), submitButton("Restore my work", { autofocus: true })];
  return dialog("Unsaved work", body, buttons, { submit: () => answer(true), close: null });
}

export function askForName() {
  let name = store.state?.name.replace(/\.\w+$/, "") ?? "";
  const submit = async () => {
    if (!(await act({ do: "save_as", name }))) return;
    closeDialog();
    notify(`Saved as ${store.state?.name}`);
  };
  openDialog(() => {
    const input = field("Project's name", name, (text) => (name = text.trim()), { autofocus: true });
    const body = [input, h("p.faint", `In ${store.state?.folder}`)];
    return dialog("Save as", body, [button("Cancel", closeDialog), submitButton("Save")], { submit });
  });
}

export function showWarnings() {
  const items = () => film()?.warnings.map((warning) => h("li", warning));
  openDialog(() => infoDialog("Worth a look", h("ul", items())));
}

const GESTURES = [
  ["Add a pair of points", "Click"],
  ["Put a point into a curve", "Double-click"],
  ["Select points", "Drag around"],
  ["Select more", "Shift+click"],
  ["Move the selected points by 1, 10 or 0.1 px", "Arrows", "Shift", "Alt"],
  ["Zoom", "Scroll"],
  ["Pan", "Right drag"],
  ["Zoom the timeline", "Ctrl+scroll"],
];

/** @param {Command[]} commands */
export function showShortcuts(commands) {
  const lines = [...GESTURES, ...commands.flatMap(({ title, keys }) => (keys ? [[title, ...keys]] : []))];
  const keyCap = (/** @type {string} */ key) => h("kbd", key);
  const views = lines.map(([title, ...keys]) => h("div", h("span", title), keys.map(keyCap)));
  openDialog(() => infoDialog("Shortcuts", h(".shortcuts", views)));
}
