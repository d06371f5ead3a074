// The page's state, and the one queue through which the project changes.

import { read, send, urlOf } from "./api.js";

export const store = {
  /** @type {State | null} */
  state: null,
  /** @type {Declaration[]} */
  declarations: [],
  controls: /** @type {Controls} */ ({}),
  /** Those that the program cannot write. @type {string[]} */
  lackingCodecs: [],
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
  /** The key that is chosen in the timeline or a graph. @type {ChosenKey | null} */
  key: null,
  showsMatches: false,
  /** At most one notice and one error. @type {Message[]} */
  messages: [],
  isUnreachable: false,
  isPointerDown: false,
  /** A control that was only clicked keeps the focus too, but wants no keys. */
  focusCameByTab: false,
};

const NOTICE_MS = 4000;
/** Tells this tab's edits from another's. */
const PAGE = 1 + Math.floor(Math.random() * 2 ** 40);

/** @typedef {(action: object) => Promise<any>} Send */
/** @typedef {{work: () => Promise<any>, gesture?: number, done: (outcome: any) => void}} Task */

/** @type {Task[]} */
const queue = [];
/** @type {(() => void)[]} */
const listeners = [];
let isBusy = false;
let isStale = false;
let willRedraw = false;
let gestures = Date.now();
/** Stands for the present status while something is done that was begun earlier. @type {State["status"] | undefined} */
let statusThen;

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

/** @param {Message} message */
export function dismiss(message) {
  store.messages = store.messages.filter((other) => other !== message);
  redraw();
}

/**
 * A notice of one line goes by itself. Any other message stays until another comes or, unless it has a button, until
 * the project changes.
 * @param {string} text @param {Partial<Message>} [more]
 */
export function notify(text, more) {
  const message = { text, isError: false, ...more };
  store.messages = [...store.messages.filter(({ isError }) => isError !== message.isError), message];
  if (!more?.isError && !more?.stays && !text.includes("\n")) setTimeout(() => dismiss(message), NOTICE_MS);
  redraw();
}

/** Errors have been seen by the time that the user does something else. */
export const clearErrors = () => (store.messages = store.messages.filter(({ isError }) => !isError));

/** @param {unknown} error @param {Partial<Message>} [more] */
export const showError = (error, more) =>
  notify(error instanceof Error ? error.message : String(error), { isError: true, ...more });

/** Only what is selected now keeps a claim on Delete. @param {typeof store.selectionKind} kind */
export function selectOnly(kind) {
  if (kind === "clip" || kind === "morph") store.selected = [];
  Object.assign(store, { selectionKind: kind, key: null });
}

/** @returns {Promise<State>} */
const stateAt = (frame = store.frame, inspected = store.clip) =>
  read(urlOf("state", { clip: store.morph, frame, inspected, brief: true, found: store.showsMatches }));

/** @typedef {(before: State | null, isOwn: boolean) => void} Observer */
/** @type {Observer[]} */
const observers = [];

/** @param {Observer} observer Runs on each new state, before it is drawn, and is told whether this tab has just acted. */
export const onState = (observer) => observers.push(observer);

/** @param {boolean} isOwn */
async function fetchState(isOwn) {
  const before = store.state;
  const { status } = (store.state = await stateAt());
  if (before?.status.revision !== status.revision) store.messages = store.messages.filter((own) => own.action);
  if (before?.status.showing !== status.showing) store.messages = store.messages.filter((own) => !own.isOfPictures);
  observers.forEach((observer) => observer(before, isOwn));
}

/** Does what is queued, then shows the result. Calls that come meanwhile are folded into the next round. */
export async function refresh() {
  isStale = true;
  redraw();
  if (isBusy) return;
  document.body.ariaBusy = String((isBusy = true));
  while (isStale || queue.length) {
    const task = queue.shift();
    const { outcome, error } = await (task?.work() ?? Promise.resolve()).then(
      (outcome) => ({ outcome, error: null }),
      (error) => ({ outcome: undefined, error }),
    );
    isStale = false;
    await fetchState(Boolean(task && !error)).catch(() => (store.isUnreachable = true));
    if (error) showError(error);
    if (outcome?.notes?.length) notify(outcome.notes.join("\n"), { stays: true });
    task?.done(outcome);
    redraw();
  }
  document.body.ariaBusy = String((isBusy = false));
}

/**
 * Wraps something that is begun now and done later, so that a change by someone else in between counts as coming first.
 * @template T, R @param {(value: T) => R} change @returns {(value: T) => R}
 */
export function asOfNow(change) {
  const status = store.state?.status;
  return (value) => {
    statusThen = status;
    try {
      return change(value);
    } finally {
      statusThen = undefined;
    }
  };
}

/**
 * Gives the work's outcome once the page shows it, or undefined if it failed. Of the steps of a gesture that are
 * still waiting, only the latest is done. What the work sends is refused if someone else changes the project first.
 * @param {(send: Send) => Promise<unknown>} work @param {number} [gesture] @returns {Promise<any>}
 */
export function enqueue(work, gesture) {
  const { loads, revision = 0 } = statusThen ?? store.state?.status ?? {};
  /** @type {Send} */
  const sendAsSeen = (action) => send({ gesture, ...action, loads, page: [PAGE, revision] });
  if (gesture !== undefined && queue.at(-1)?.gesture === gesture) queue.pop()?.done(undefined);
  return new Promise((done) => {
    queue.push({ work: () => work(sendAsSeen), gesture, done });
    refresh();
  });
}

/** @param {object} action @param {number} [gesture] */
export const act = (action, gesture) => enqueue((send) => send(action), gesture);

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
 * `changes` runs when its turn comes, so that it sees the edits before it. It is given the film with the values that a
 * `setting` had when it was drawn, wherever the playhead and the selection have gone since.
 * @param {(film: Film) => Change[]} changes @param {{setting?: Setting, gesture?: number}} [options]
 */
export function edit(changes, { setting, gesture } = {}) {
  const clip = setting?.path[0] === "clips" ? Number(setting.path[1]) : undefined;
  return enqueue(async (send) => {
    const isCurrent =
      !setting || (setting.frame === film()?.frame && (clip === undefined || film()?.clips[clip]?.values));
    const then = isCurrent ? film() : (await stateAt(setting.frame, clip)).film;
    return then && send({ do: "edit", changes: withTablesSpeltOut(then, changes(then)) });
  }, gesture);
}

/** @param {Path} path @param {any} value Null removes it. @param {number} [gesture] */
export const setValue = (path, value, gesture) => edit(() => [[path, value]], { gesture });

/** @param {Path} list @param {any} item */
export const appendTo = (list, item) => edit((film) => [[[...list, String(writtenAt(film, list)?.length ?? 0)], item]]);

/** What the project has at a path. @param {Film} film @param {Path} path @returns {any} */
export const writtenAt = (film, path) => path.reduce((node, key) => node?.[key], film.project);
