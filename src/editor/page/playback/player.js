// Plays the film by the clock: frames that are not ready are dropped, and never waited for.

import { goTo } from "../selection.js";
import { film, isIdle, onState, redraw, store } from "../store.js";
import { cachedFrame, setMode } from "./frames.js";
import { prepareSound, sleep } from "./sound.js";

/** Playing starts once this much of the film is cached, or after the timeout. */
const PREROLL_SECONDS = 1;
const PREROLL_TIMEOUT_MS = 1500;
const POLL_MS = 20;
/** How often the inspector and the panes catch up with the playhead. */
const REFRESH_MS = 250;

export const player = { isPlaying: false, repeats: true };
let run = new AbortController();

/** @param {Film} film @param {AbortSignal} stopped */
async function preroll(film, stopped) {
  const last = Math.min(store.frame + Math.ceil(PREROLL_SECONDS * film.fps), film.frames - 1);
  const deadline = performance.now() + PREROLL_TIMEOUT_MS;
  while (!cachedFrame(last, false) && performance.now() < deadline && !stopped.aborted) await sleep(POLL_MS);
}

/** @param {Film} film */
async function play(film) {
  run.abort();
  run = new AbortController();
  const stopped = run.signal;
  const first = store.frame;
  player.isPlaying = true;
  setMode("preparing");
  redraw();
  const [startSound] = await Promise.all([
    prepareSound(film, first, () => player.repeats, stopped),
    preroll(film, stopped),
  ]);
  if (stopped.aborted) return;
  setMode("playing");
  startSound();
  const start = performance.now();
  let [shown, rounds, refreshedAt] = [first, 0, start];
  const tick = () => {
    if (stopped.aborted) return;
    // The user has moved the playhead.
    if (store.frame !== shown) return void play(film);
    const reached = first + Math.floor(((performance.now() - start) / 1000) * film.fps);
    if (!player.repeats && reached >= (rounds + 1) * film.frames) {
      store.frame = film.frames - 1;
      return stop();
    }
    rounds = Math.floor(reached / film.frames);
    if (reached % film.frames !== shown) redraw();
    store.frame = shown = reached % film.frames;
    if (performance.now() - refreshedAt > REFRESH_MS && isIdle()) {
      refreshedAt = performance.now();
      goTo(shown);
    }
    requestAnimationFrame(tick);
  };
  requestAnimationFrame(tick);
}

export function stop() {
  if (!player.isPlaying) return;
  run.abort();
  player.isPlaying = false;
  setMode("resting");
  goTo(store.frame);
}

export function togglePlay() {
  const shown = film();
  if (player.isPlaying || !shown) return stop();
  if (store.frame === shown.frames - 1) store.frame = 0;
  play(shown);
}

// A change may have given the film another length or sound.
onState((before) => {
  const shown = film();
  if (!player.isPlaying || before?.status.revision === store.state?.status.revision) return;
  if (shown) play(shown);
  else stop();
});
