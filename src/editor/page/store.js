// The page's state, and the one queue through which the project changes.

import { read, send, urlOf } from "./api.js";

export const store = {
  /** @type {State | null} */
  state: null,
  /** @type {Declaration[]} */
  declarations: [],
  controls: /** @type {Controls} */ ({}),
  frame: 0,
  /** The clip whose morph is in the panes, and the one in the inspector. */
  morph: 0,
  clip: 0,
  /** @type {Tab} */
  tab: "morph",
  /** What Delete and the arrow keys act on. @type {"points" | "key" | "clip" | "morph" | null} */
  selectionKind: null,
  /** Names of points, and the side on which they were last touched. @type {string[]} */
  selected: [],
  side: 0,
  /** The key that is chosen in the timeline or a graph. @type {{id: string, remove: () => unknown} | null} */
  key: null,
  showsMatches: false,
  /** @type {{text: string, isError: boolean}[]} */
  messages: [],
  isUnreachable: false,
  isPointerDown: false,
};

const MAX_MESSAGES = 4;
const NOTICE_MS = 4000;

/** @typedef {{work: () => Promise<unknown>, gesture?: number, done: (outcome: any) => void}} Task */

/** @type {Task[]} */
const queue = [];
/** @type {(() => void)[]} */
const listeners = [];
let isBusy = false;
let isStale = false;
let willRedraw = false;
let gestures = Date.now();

export const film = () => store.state?.film ?? null;
export const newGesture = () => ++gestures;
export const isIdle = () => !isBusy;
export const hasUnsent = () => queue.length > 0;

/** Whether the server is finishing a draft or running a job. */
export function isServerBusy() {
  const status = store.state?.status;
  return (status?.draft && !status.paused) || status?.job?.outcome === null;
}

/** Whether a draft waits for tracking, which comes before any matching. */
export const isTracking = () => film()?.isTracking ?? false;

/** @param {() => void} listener */
export const onRedraw = (listener) => listeners.push(listener);

export function redraw() {
  if (willRedraw) return;
  willRedraw = true;
  queueMicrotask(() => {
    willRedraw = false;
    listeners.forEach((listener) => listener());
  });
}

/** @param {{text: string}} message */
export function dismiss(message) {
  store.messages = store.messages.filter((other) => other !== message);
  redraw();
}

/** A notice of one line goes by itself. An error or a longer notice stays to be read. @param {string} text */
export function notify(text, isError = false) {
  const message = { text, isError };
  store.messages = [...store.messages.filter((other) => other.text !== text), message].slice(-MAX_MESSAGES);
  if (!isError && !text.includes("\n")) setTimeout(() => dismiss(message), NOTICE_MS);
  redraw();
}

/** Errors have been seen by the time that the user does something else. */
export const clearErrors = () => (store.messages = store.messages.filter(({ isError }) => !isError));

/** @param {unknown} error */
export const showError = (error) => notify(error instanceof Error ? error.message : String(error), true);

/** @param {number} clip @param {number} frame @returns {Promise<State>} */
const stateAt = (clip, frame) => read(urlOf("state", { clip, frame, brief: true, found: store.showsMatches }));

/** @type {((before: State | null) => void)[]} */
const observers = [];

/** @param {(before: State | null) => void} observer Runs on each new state, before it is drawn. */
export const onState = (observer) => observers.push(observer);

async function fetchState() {
  const before = store.state;
  store.state = await stateAt(store.morph, store.frame);
  observers.forEach((observer) => observer(before));
}

/** Does what is queued, then shows the result. Calls that come meanwhile are folded into the next round. */
export async function refresh() {
  isStale = true;
  redraw();
  if (isBusy) return;
  document.body.ariaBusy = String((isBusy = true));
  while (isStale || queue.length) {
    const task = queue.shift();
    const outcome = await task?.work().catch(showError);
    isStale = false;
    await fetchState().catch(() => (store.isUnreachable = true));
    task?.done(outcome);
    redraw();
  }
  document.body.ariaBusy = String((isBusy = false));
}

/**
 * Gives the work's outcome once the page shows it, or undefined if it failed. Of the steps of a gesture that are
 * still waiting, only the latest is done.
 * @param {() => Promise<unknown>} work @param {number} [gesture] @returns {Promise<any>}
 */
export function enqueue(work, gesture) {
  if (gesture !== undefined && queue.at(-1)?.gesture === gesture) queue.pop()?.done(undefined);
  return new Promise((done) => {
    queue.push({ work, gesture, done });
    refresh();
  });
}

/** The action is refused if the file is read anew before its turn. @param {object} action @param {number} [gesture] */
export function act(action, gesture) {
  const loads = store.state?.status.loads;
  return enqueue(() => send({ ...action, gesture, loads }), gesture);
}

/** The key that a word stands for where a table is written as just that. @type {Record<string, string>} */
const SHORT_FORMS = { mask: "shape", effect: "type" };

/** Such a word becomes a table before anything is set within it. @param {Film} film @param {Change[]} changes @returns {Change[]} */
function withTablesSpeltOut(film, changes) {
  const parents = changes.flatMap(([path]) => path.slice(1).map((_, index) => path.slice(0, index + 1)));
  /** @param {Path} path @returns {Change[]} */
  const speltOut = (path) => {
    const [written, key] = [writtenAt(film, path), SHORT_FORMS[path[path.length - 1]]];
    return typeof written === "string" && typeof key === "string" ? [[path, { [key]: written }]] : [];
  };
  return [...parents.flatMap(speltOut), ...changes];
}

/**
 * `changes` runs when its turn comes, so that it sees the edits before it. It is given the film at `frame`, wherever
 * the playhead has gone since.
 * @param {(film: Film) => Change[]} changes @param {{frame?: number, gesture?: number}} [options]
 */
export function edit(changes, { frame, gesture } = {}) {
  const loads = store.state?.status.loads;
  return enqueue(async () => {
    const isCurrent = frame === undefined || frame === film()?.frame;
    const then = isCurrent ? film() : (await stateAt(store.morph, frame)).film;
    return then && send({ do: "edit", changes: withTablesSpeltOut(then, changes(then)), gesture, loads });
  }, gesture);
}

/** @param {Path} path @param {any} value Null removes it. @param {number} [gesture] */
export const setValue = (path, value, gesture) => edit(() => [[path, value]], { gesture });

/** @param {Path} list @param {any} item */
export const appendTo = (list, item) => edit((film) => [[[...list, String(writtenAt(film, list)?.length ?? 0)], item]]);

/** What the project has at a path. @param {Film} film @param {Path} path @returns {any} */
export const writtenAt = (film, path) => path.reduce((node, key) => node?.[key], film.project);
