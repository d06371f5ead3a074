// Saving, undoing, long jobs, and whatever has gone wrong.

import { byId } from "./dom.js";
import { act, onChange, store } from "./store.js";

/** The video in the pane that was used last, or else any. */
const videoSide = () => [store.state?.film?.sides[store.side], ...(store.state?.film?.sides ?? [])].find((side) => side?.isVideo);

export function setUpToolbar() {
  /** @type {Record<string, () => object>} */
  const actions = {
    save: () => ({ do: "save", force: false }),
    overwrite: () => ({ do: "save", force: true }),
    reload: () => ({ do: "reload" }),
    undo: () => ({ do: "undo" }),
    redo: () => ({ do: "redo" }),
    match: () => ({ do: "match", clip: store.clip }),
    track: () => ({ do: "track", source: videoSide()?.source, only: store.selected }),
    render: () => ({ do: "render", name: byId("output").value }),
    cancel: () => ({ do: "cancel" }),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = () => act(action());

  onChange(() => {
    byId("error").textContent = store.fault || store.state?.error || "";
    byId("error").hidden = !byId("error").textContent;
    if (!store.state) return;
    const { name, status, film } = store.state;
    const running = status.job?.outcome === null ? status.job : null;
    document.title = `${name} · Warpline`;
    byId("name").textContent = name;
    byId("dirty").textContent = status.dirty ? "unsaved" : "";
    byId("conflict").hidden = !status.conflict;
    byId("undo").disabled = !status.canUndo;
    byId("redo").disabled = !status.canRedo;
    byId("match").disabled = Boolean(running) || film?.sides.length !== 2;
    byId("track").disabled = Boolean(running) || !videoSide();
    byId("render").disabled = Boolean(running);
    const busy = running ?? (status.matching && { title: "Matching", ...status.matching });
    byId("job").title = byId("job").textContent = busy?.title ?? status.job?.outcome ?? "";
    byId("progress").hidden = byId("cancel").hidden = !busy;
    if (busy?.total) byId("progress").setAttribute("value", String(busy.done / busy.total));
    else byId("progress").removeAttribute("value");
  });
}
