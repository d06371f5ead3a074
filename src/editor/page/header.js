// The bar at the top: the file, long jobs, and exporting.

import { commands } from "./commands.js";
import { showWarnings } from "./dialogs/small.js";
import { uploading } from "./importing.js";
import { act } from "./store.js";
import { h } from "./ui/dom.js";
import { icon } from "./ui/icons.js";
import { count } from "./ui/numbers.js";
import { button, commandButton, iconButton, progressBar } from "./ui/widgets.js";

/** @param {string} title @param {{done: number, total: number}} progress @param {() => unknown} cancel */
const working = (title, { done, total }, cancel) =>
  h(
    ".working",
    { id: "working" },
    h("span", null, title),
    progressBar(done, total),
    iconButton("close", "Cancel", cancel),
  );

/** @param {Status} status */
function activity({ job, matching, paused }) {
  const copying = uploading.now;
  const cancel = () => act({ do: "cancel" });
  if (copying) return working(`Copying ${copying.name}`, copying, () => copying.stop.abort());
  if (job?.outcome === null) return working(job.title, job, cancel);
  if (paused) return h("span.faint", { id: "paused" }, "Matching is paused until the next change");
  return matching && working("Matching", matching, cancel);
}

/** @param {State} state */
export function headerView({ name, status, film }) {
  const warnings = film?.warnings.length;
  return h(
    "header.bar",
    null,
    h("img.logo", { src: "logo.svg", alt: "Warpline" }),
    button(name, commands.saveAs.run, { class: "link project", title: "Save under another name (Ctrl+Shift+S)" }),
    h("span.faint", { id: "dirty" }, status.dirty && "unsaved"),
    h(
      ".group",
      null,
      commandButton(commands.save),
      commandButton(commands.undo, undefined, { disabled: !status.canUndo }),
      commandButton(commands.redo, undefined, { disabled: !status.canRedo }),
    ),
    commandButton(commands.addMedia, "Add media"),
    h(".gap", null, activity(status)),
    Boolean(warnings) &&
      h(
        "button.plain.warnings",
        { onclick: showWarnings },
        icon("warning"),
        h("span", null, count(warnings ?? 0, "note")),
      ),
    commandButton(commands.shortcuts),
    commandButton(commands.export, "Export", { class: "primary" }),
  );
}
