// Starts the page, and keeps it in step with the server.

import { read } from "./api.js";
import { appView } from "./app.js";
import { reportExport } from "./dialogs/export.js";
import { acceptDrops, uploading } from "./importing.js";
import { listenToKeys } from "./shortcuts.js";
import {
  clearErrors,
  hasUnsent,
  isIdle,
  isServerBusy,
  notify,
  onRedraw,
  onState,
  redraw,
  refresh,
  store,
} from "./store.js";
import { render } from "./ui/dom.js";
import { commitIfGone, commitTyping } from "./ui/field.js";
import { ignoreSecondClicks } from "./ui/pointer.js";

/** How often the server is polled, while it is busy and while it is idle. */
const BUSY_POLL_MS = 60;
const IDLE_POLL_MS = 400;

function draw() {
  if (!store.state) return;
  document.title = `${store.state.status.dirty ? "• " : ""}${store.state.name} · Warpline`;
  render(/** @type {Element} */ (document.getElementById("app")), [appView(store.state)]);
  commitIfGone();
}

/** @param {State | null} before */
function reportEndedJob(before) {
  const [job, earlier] = [store.state?.status.job, before?.status.job];
  if (!before || !job?.outcome || (earlier?.number === job.number && earlier.outcome !== null)) return;
  if (job.title === "Rendering") reportExport(job);
  else notify(job.outcome, { isError: job.failed });
}

let askedAt = 0;

async function poll() {
  if (isIdle() && (isServerBusy() || performance.now() - askedAt > IDLE_POLL_MS)) {
    askedAt = performance.now();
    const now = await read("status").catch(() => null);
    if (store.isUnreachable !== !now) redraw();
    store.isUnreachable = !now;
    if (now && isIdle() && JSON.stringify(now) !== JSON.stringify(store.state?.status)) await refresh();
  }
  setTimeout(poll, BUSY_POLL_MS);
}

/** Runs before whatever the press is for, so that typed text is on its way first. @param {PointerEvent} event */
function onPress({ target }) {
  store.isPointerDown = true;
  if (target === document.activeElement) return;
  if (!(target instanceof Element && target.closest(".message"))) clearErrors();
  commitTyping();
}

/** The server keeps unsaved work, so only what has not reached it is worth a question. @param {BeforeUnloadEvent} event */
function onLeaving(event) {
  commitTyping();
  if (hasUnsent() || uploading.now || store.state?.status.hazard) event.preventDefault();
}

[store.declarations, store.controls, store.lackingCodecs] = await Promise.all([
  read("effects"),
  read("controls"),
  read("lacking-codecs"),
]);
onRedraw(draw);
onState(reportEndedJob);
onState((before) => before?.error && !store.state?.error && clearErrors());
addEventListener("pointerdown", onPress, { capture: true });
for (const name of ["pointerup", "pointercancel"])
  addEventListener(name, () => (store.isPointerDown = false), { capture: true });
addEventListener("beforeunload", onLeaving);
listenToKeys();
ignoreSecondClicks();
acceptDrops();
await refresh();
poll();
