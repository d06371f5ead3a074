// Clips, morphs and keys over time; scrubbing and playing.

import { byId, element, follow, pointerIn } from "./dom.js";
import { keysOf, secondsOf } from "./keys.js";
import { onChange, redraw, refresh, store } from "./store.js";

/** @typedef {import("./api.js").Film} Film */

/** The clock's reading at which frame 0 would have played. @type {number | null} */
let playingSince = null;

/** @param {number} frame */
export function goTo(frame) {
  const film = store.state?.film;
  if (!film) return;
  const now = (store.frame = Math.min(Math.max(frame, 0), film.frames - 1));
  const isOn = (/** @type {{start: number, end: number} | null} */ span) => span !== null && span.start <= now && now < span.end;
  // The panes follow the playhead to a morph, or to a clip that they are not showing.
  const morphing = film.clips.findIndex((clip) => isOn(clip.morph));
  if (morphing >= 0 && !isOn(film.clips[store.clip].morph)) store.clip = morphing;
  else if (!film.sides.some((side) => isOn(film.clips[side.clip])) && film.clips.some(isOn)) store.clip = film.clips.findLastIndex(isOn);
  redraw();
  refresh();
}

export function togglePlay() {
  const film = store.state?.film;
  playingSince = playingSince === null && film ? performance.now() - (1000 * store.frame) / film.fps : null;
  const tick = () => {
    if (playingSince === null || !film) return redraw();
    const frame = Math.floor(((performance.now() - playingSince) * film.fps) / 1000) % film.frames;
    if (frame !== store.frame) goTo(frame);
    requestAnimationFrame(tick);
  };
  tick();
}

/** The frames of a clip's keys, or of the film's: those of its effects and of the selected points.
 * @param {Film} film @param {number} index */
function keyFrames(film, index) {
  const { start, end, effects } = film.clips[index] ?? { start: 0, end: film.frames, effects: film.effects };
  const clock = { time: 0, span: (end - 1 - start) / film.fps, fps: film.fps };
  const times = effects.flatMap(({ written }) => Object.values(written).flatMap(keysOf)).map((key) => secondsOf(key, clock));
  for (const side of film.sides.filter(({ clip }) => clip === index)) {
    const keys = side.points.filter(({ name }) => store.selected.includes(name)).flatMap(({ written }) => keysOf(written));
    times.push(...keys.map((key) => (secondsOf(key, { ...side, fps: film.fps }) - side.trim) / side.speed));
  }
  return times.map((time) => start + Math.round(time * film.fps)).filter((frame) => start <= frame && frame < end);
}

export function setUpTimeline() {
  const box = byId("timeline");
  /** @param {PointerEvent} event */
  const scrub = (event) => goTo(Math.floor((pointerIn(event, box)[0] / box.clientWidth) * (store.state?.film?.frames ?? 0)));
  box.onpointerdown = (start) => {
    scrub(start);
    follow(start, box, scrub);
  };
  byId("play").onclick = togglePlay;
  byId("back").onclick = () => goTo(store.frame - 1);
  byId("forward").onclick = () => goTo(store.frame + 1);

  onChange(() => {
    const film = store.state?.film;
    if (!film) return;
    /** @param {string} className @param {number} start @param {number} [end] @param {string} [text] */
    const block = (className, start, end, text = "") => {
      const made = element("div", { className }, text);
      made.style.left = `${(100 * start) / film.frames}%`;
      if (end) made.style.width = `${(100 * (end - start)) / film.frames}%`;
      return made;
    };
    const keys = (/** @type {number} */ index) => keyFrames(film, index).map((frame) => block("key", frame + 0.5));
    // Neighbours on a layer overlap while they morph, so they take two lanes in turn.
    const lanes = [...new Set(film.clips.map(({ layer }) => layer))].sort((a, b) => b - a).flatMap((layer) => {
      const indices = [...film.clips.keys()].filter((index) => film.clips[index].layer === layer);
      return [0, 1].map((turn) => indices.filter((_, place) => place % 2 === turn)).filter((lane) => lane.length);
    });
    const parts = (/** @type {number} */ index) => {
      const { source, start, end, morph } = film.clips[index];
      const kind = film.sides.some(({ clip }) => clip === index) ? "clip shown" : "clip";
      return [block(kind, start, end, source), ...(morph ? [block("morph", morph.start, morph.end)] : []), ...keys(index)];
    };
    const rows = [...lanes.map((lane) => lane.flatMap(parts)), ...(film.effects.length ? [[block("clip", 0, film.frames, "effects"), ...keys(-1)]] : [])];
    box.replaceChildren(...rows.map((row) => element("div", { className: "lane" }, ...row)), block("playhead", store.frame + 0.5));
    byId("clock").textContent = `frame ${store.frame} of ${film.frames} · ${(store.frame / film.fps).toFixed(2)} s`;
    byId("play").textContent = playingSince === null ? "Play" : "Pause";
  });
}
