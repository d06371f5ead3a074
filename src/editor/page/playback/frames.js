// The playback cache. Frames are prefetched ahead of the playhead whenever there is nothing else to do.

import { bitmapOf, request, urlOf } from "../api.js";
import { film, isIdle, isServerBusy, onRedraw, redraw, store } from "../store.js";
import { clamp } from "../ui/numbers.js";
import { sizeOf } from "../ui/sizes.js";

const MAX_PIXELS = 160e6;
/** A frame is made smaller so that the whole film fits, but only down to this. */
const MIN_FRAME_PIXELS = 640 * 360;
const MAX_FRAME_PIXELS = 1920 * 1080;
/** How long the project must have been left alone. */
const IDLE_MS = 500;
const REDRAW_MS = 150;

/** What the viewer shows of the film. */
export const viewing = { view: "blend", mesh: false };

/** @type {Map<number, ImageBitmap>} */
const frames = new Map();
/** The query that the cached frames were fetched with. */
let cacheKey = "";
let changedAt = 0;
let redrawnAt = 0;
let isFetching = false;
/** A running mean. */
let millisecondsPerFrame = 30;
/** @typedef {"resting" | "preparing" | "playing"} Mode */
/** @type {Mode} */
let mode = "resting";

/** @param {Mode} now */
export function setMode(now) {
  mode = now;
  prefetch();
}

/** The size comes in steps of √2, like a still frame's. @param {Film} film */
function queryFor({ size, frames: count }) {
  const [width, height] = sizeOf("viewer").map((length) => length * devicePixelRatio);
  const allowed = Math.sqrt(clamp(MAX_PIXELS / count, MIN_FRAME_PIXELS, MAX_FRAME_PIXELS) / (size[0] * size[1]));
  const steps = (/** @type {number} */ fraction) => 2 * Math.log2(fraction);
  const wanted = Math.round(steps(Math.min(width / size[0], height / size[1])));
  const fraction = 2 ** (Math.min(wanted, Math.floor(steps(allowed)), 0) / 2);
  const [columns, rows] = size.map((length) => Math.max(Math.round(length * fraction), 1));
  return { ...viewing, width: columns, height: rows, ahead: true, showing: store.state?.status.showing ?? 0 };
}

/** @param {Film} film */
function dropIfStale(film) {
  const query = JSON.stringify(queryFor(film));
  if (query === cacheKey) return;
  frames.forEach((bitmap) => bitmap.close());
  frames.clear();
  cacheKey = query;
  changedAt = performance.now();
}

/** With `orEarlier`, a dropped frame falls back on the latest before it. @param {number} frame @param {boolean} orEarlier */
export function cachedFrame(frame, orEarlier) {
  const shown = film();
  if (shown) dropIfStale(shown);
  const earliest = orEarlier ? frame - Math.ceil(shown?.fps ?? 0) : frame;
  for (let nearest = frame; nearest >= earliest; nearest--) if (frames.has(nearest)) return frames.get(nearest);
  return null;
}

/** The runs of frames that are ready. @returns {Span[]} */
export function cachedSpans() {
  /** @type {Span[]} */
  const spans = [];
  for (const frame of [...frames.keys()].sort((a, b) => a - b)) {
    const last = spans.at(-1);
    if (last?.end === frame) last.end++;
    else spans.push({ start: frame, end: frame + 1 });
  }
  return spans;
}

/** The first frame from the playhead on that is missing and has room, going round the end. @param {Film} film */
function nextWanted(film) {
  const { width, height } = queryFor(film);
  const capacity = Math.min(Math.floor(MAX_PIXELS / (width * height)), film.frames);
  const ahead = (/** @type {number} */ frame) => (frame - store.frame + film.frames) % film.frames;
  // A frame that would come too late is skipped, so the film keeps its rate.
  const lead = mode === "playing" ? Math.ceil((millisecondsPerFrame * film.fps) / 1000) : 0;
  for (let step = lead; step < capacity; step++) {
    const frame = (store.frame + step) % film.frames;
    if (frames.has(frame)) continue;
    const [farthest] = frames.size < capacity ? [] : [...frames.keys()].sort((a, b) => ahead(b) - ahead(a));
    frames.get(farthest)?.close();
    frames.delete(farthest);
    return frame;
  }
  return null;
}

function canPrefetch() {
  return (
    isIdle() && !isServerBusy() && !store.isPointerDown && !document.hidden && performance.now() - changedAt > IDLE_MS
  );
}

async function prefetch() {
  const shown = film();
  if (!shown || isFetching || store.isUnreachable || !sizeOf("viewer")[0]) return;
  dropIfStale(shown);
  const frame = mode !== "resting" || canPrefetch() ? nextWanted(shown) : null;
  if (frame === null) return;
  const [query, start] = [cacheKey, performance.now()];
  isFetching = true;
  // A frame that cannot be drawn is reported when the playhead stops on it.
  const response = await request(urlOf("film-pixels", { ...queryFor(shown), frame })).catch(() => null);
  const bitmap = await (response ? bitmapOf(response) : createImageBitmap(new ImageData(1, 1))).catch(() => null);
  isFetching = false;
  millisecondsPerFrame += (performance.now() - start - millisecondsPerFrame) / 4;
  if (bitmap && query === cacheKey) frames.set(frame, bitmap);
  else bitmap?.close();
  if (start - redrawnAt > REDRAW_MS || frames.size === shown.frames) {
    redrawnAt = start;
    redraw();
  }
  prefetch();
}

onRedraw(prefetch);
setInterval(prefetch, IDLE_MS / 2);
