// Plays the film by the clock: frames that are not ready are left out, and never waited for.

import { goTo } from "../selection.js";
import { film, onState, redraw, store } from "../store.js";
import { cachedFrame, setMode } from "./frames.js";
import { pause, prepareSound } from "./sound.js";

/** It waits for this much of the film to be drawn first, but for no longer than that. */
const HEAD_START_SECONDS = 1;
const PATIENCE_MS = 1500;
const GLANCE_MS = 20;

export const player = { isPlaying: false, repeats: true };
let run = new AbortController();

/** @param {Film} film @param {AbortSignal} stopped */
async function headStart(film, stopped) {
  const last = Math.min(store.frame + Math.ceil(HEAD_START_SECONDS * film.fps), film.frames - 1);
  const deadline = performance.now() + PATIENCE_MS;
  while (!cachedFrame(last, false) && performance.now() < deadline && !stopped.aborted) await pause(GLANCE_MS);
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
    headStart(film, stopped),
  ]);
  if (stopped.aborted) return;
  setMode("playing");
  startSound();
  const start = performance.now();
  let [shown, rounds] = [first, 0];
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
