// Messages, and what has gone wrong with the project's file.

import { pickOne } from "../importing.js";
import { act, dismiss, isTracking, store } from "../store.js";
import { h } from "../ui/dom.js";
import { button, iconButton } from "../ui/widgets.js";

/** @param {(typeof store.messages)[number]} message */
function messageView(message) {
  const close = iconButton("close", "Dismiss", () => dismiss(message));
  return h(".message", { role: message.isError ? "alert" : "status" }, h("p", message.text), close);
}

export const messagesView = (messages = store.messages) => h(".messages", messages.map(messageView));

/** @param {string} id @param {Child[]} children */
const banner = (id, ...children) => h(".banner", { id, role: "alert" }, children);

/** @param {[string, string]} missing A source and its file. */
function missingView([source, file]) {
  const choose = async () => {
    const name = await pickOne();
    if (name && name !== file) act({ do: "edit", changes: [[["sources", source, "path"], name]] });
    else if (name) act({ do: "import", names: [] });
  };
  const text = `${file} is missing. Choose it, or another file in its place.`;
  return banner("missing", h("p", text), button("Choose…", choose));
}

/** @param {State} state */
export function bannersView({ name, error, missing, status }) {
  const stopped = `The editor's program has stopped. Your work is kept: run “warpline edit ${name}” to go on.`;
  const mistake = "The project has a mistake. Correct its file, or undo.";
  return h(
    "div",
    store.isUnreachable && banner("stopped", h("p", stopped)),
    status.failure &&
      banner("failure", h("p", `${isTracking() ? "Tracking" : "Matching"} has stopped. ${status.failure}`)),
    status.hazard && banner("hazard", h("p", status.hazard)),
    status.conflict &&
      banner(
        "conflict",
        h("p", "Another program changed the file while you had unsaved work."),
        button("Take the file", () => act({ do: "reload" })),
        button("Overwrite it with mine", () => act({ do: "save", force: true })),
      ),
    missing.map(missingView),
    error && !missing.length && banner("error", h("div", h("p", mistake), h("pre", error))),
  );
}
