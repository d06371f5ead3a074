// Messages, and what has gone wrong with the project's file.

import { pickOne } from "../importing.js";
import { isPainting } from "../stage/easel.js";
import { act, dismiss, isTracking, redraw, store } from "../store.js";
import { h } from "../ui/dom.js";
import { button, iconButton } from "../ui/widgets.js";

/** @param {Message} message */
function messageView(message) {
  const action = message.action && button(...message.action);
  const close = iconButton("close", "Dismiss", () => dismiss(message));
  return h(".message", { role: message.isError ? "alert" : "status" }, h("p", message.text), action, close);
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

let areModelsDeclined = false;

function declineModels() {
  areModelsDeclined = true;
  redraw();
}

/** Offered only once something needs them. @param {State} state */
function modelsView({ missingModels, film, status }) {
  const areWanted = film && (film.wantsModels || isPainting(film) || status.failure);
  if (!missingModels || !areWanted || areModelsDeclined || status.job?.outcome === null) return null;
  return banner(
    "models",
    h("p", `Matching and cut-outs need trained models. ${missingModels} MB are yet to be fetched.`),
    button("Fetch them", () => act({ do: "fetch_models" })),
    button("Not now", declineModels),
  );
}

/** @param {State} state */
export function bannersView(state) {
  const { name, command, error, missing, status } = state;
  const fate = status.hazard ? "Your unsaved work could not be kept." : "Your work is kept.";
  const stopped = h("p", `The editor's program has stopped. ${fate} To go on, run `, h("code", command));
  const mistake = "The project has a mistake. Correct its file, or undo.";
  return h(
    "div",
    store.isUnreachable && banner("stopped", stopped),
    status.failure &&
      banner("failure", h("p", `${isTracking() ? "Tracking" : "Matching"} has stopped. ${status.failure}`)),
    status.hazard && banner("hazard", h("p", status.hazard)),
    status.isGone &&
      banner(
        "gone",
        h("p", `${name} has been deleted or moved. The project is still here.`),
        button("Save it again", () => act({ do: "save", force: false })),
      ),
    status.conflict &&
      banner(
        "conflict",
        h("p", "Another program changed the file while you had unsaved work."),
        button("Take the file", () => act({ do: "reload" })),
        button("Overwrite it with mine", () => act({ do: "save", force: true })),
      ),
    modelsView(state),
    missing.map(missingView),
    error && !missing.length && banner("error", h("div", h("p", mistake), h("pre", error))),
  );
}
