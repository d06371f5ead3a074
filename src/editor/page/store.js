// What the page knows, and the one queue through which it changes.

import { ask, read, send } from "./api.js";

export const store = {
  /** @type {import("./api.js").State | null} */
  state: null,
  /** @type {import("./api.js").Declaration[]} */
  declarations: [],
  /** The clip whose morph is in the panes, and the one whose effects are listed (-1 for the film). */
  clip: 0,
  owner: -1,
  frame: 0,
  mesh: false,
  collisions: true,
  /** @type {string[]} */
  selected: [],
  side: 0,
  preview: "",
  /** The screen pixels that the preview may fill. */
  room: [640, 480],
  fault: "",
};

/** @type {(() => void)[]} */
const views = [];
/** @type {{work: () => Promise<unknown>, gesture?: number}[]} */
const queue = [];
let isBusy = false;
let isStale = false;
let gestures = Date.now();

/** @param {() => void} view */
export const onChange = (view) => views.push(view);
export const redraw = () => views.forEach((view) => view());
export const newGesture = () => ++gestures;
export const isIdle = () => !isBusy;

async function fetchState() {
  const frame = store.frame;
  store.state = await read(`state?clip=${store.clip}&frame=${frame}`);
  if (!store.state?.film) return;
  store.clip = Math.min(store.clip, store.state.film.clips.length - 1);
  store.owner = Math.min(store.owner, store.state.film.clips.length - 1);
  const picture = await (await ask(`preview?frame=${frame}&mesh=${Number(store.mesh)}&width=${store.room[0]}&height=${store.room[1]}`)).blob();
  URL.revokeObjectURL(store.preview);
  store.preview = URL.createObjectURL(picture);
}

/** Does what is queued, then shows the result. Calls that come meanwhile are folded into the next round. */
export async function refresh() {
  isStale = true;
  if (isBusy) return;
  document.body.ariaBusy = String((isBusy = true));
  while (isStale) {
    isStale = false;
    for (const work of [queue.shift()?.work, fetchState]) await work?.().catch((error) => (store.fault = error.message));
    isStale ||= queue.length > 0;
    redraw();
  }
  document.body.ariaBusy = String((isBusy = false));
}

/** Only the latest step of a gesture that is still waiting is kept.
 * @param {() => Promise<unknown>} work @param {number} [gesture] */
export function enqueue(work, gesture) {
  if (gesture !== undefined && queue.at(-1)?.gesture === gesture) queue.pop();
  queue.push({ work, gesture });
  store.fault = "";
  refresh();
}

/** @param {object} action */
export const act = (action) => enqueue(() => send(action));

/** `changes` runs when its turn comes, so that it sees the edits before it.
 * @param {(film: import("./api.js").Film) => import("./api.js").Change[] | Promise<import("./api.js").Change[]>} changes
 * @param {number} [gesture] */
export function edit(changes, gesture) {
  enqueue(async () => {
    if (!store.state?.film) return;
    await send({ do: "edit", changes: await changes(store.state.film), gesture, loads: store.state.status.loads });
  }, gesture);
}
