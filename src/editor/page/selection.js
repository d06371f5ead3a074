// Where the playhead is, and which clip and morph are being worked on.

import { film, onState, refresh, store } from "./store.js";
import { clamp } from "./ui/numbers.js";

/** @param {Span} span @param {number} frame */
export const contains = ({ start, end }, frame) => start <= frame && frame < end;

/** @param {Span} span */
const middleOf = ({ start, end }) => Math.floor((start + end) / 2);

/** @param {Film} film @param {Clip} clip */
export const sourceOf = (film, clip) => /** @type {Source} */ (film.sources.find(({ name }) => name === clip.source));

/** The morphs of pictures, each with its incoming clip. @param {Film} film */
export const morphsOf = (film) =>
  film.clips.flatMap((clip, index) =>
    clip.morph && sourceOf(film, clip).kind !== "sound" ? [{ index, clip, morph: clip.morph }] : [],
  );

/** The panes keep their morph for as long as one of its clips is on show and no other morph is. @param {Film} film */
function followPlayhead(film) {
  const morphs = morphsOf(film);
  const own = morphs.find(({ index }) => index === store.morph);
  if (own && contains(own.morph, store.frame)) return;
  /** @param {{morph: Morph}} entry */
  const distance = ({ morph }) => Math.max(morph.start - store.frame, store.frame - morph.end + 1, 0);
  const [nearest] = morphs.toSorted((a, b) => distance(a) - distance(b));
  const isStillNear = own && [own.clip, film.clips[own.morph.from]].some((clip) => contains(clip, store.frame));
  if (nearest && (!isStillNear || distance(nearest) === 0)) showMorph(nearest.index);
}

/** @param {number} index */
function showMorph(index) {
  if (index !== store.morph) store.selected = [];
  store.morph = index;
}

/** @param {number} frame */
export function goTo(frame) {
  const shown = film();
  if (!shown) return;
  store.frame = clamp(Math.round(frame), 0, shown.frames - 1);
  followPlayhead(shown);
  refresh();
}

/** @param {number} index */
export function chooseClip(index) {
  const clip = film()?.clips[index];
  Object.assign(store, { clip: index, tab: "clip", selectionKind: "clip", key: null });
  if (clip) goTo(contains(clip, store.frame) ? store.frame : (clip.morph?.end ?? clip.start));
}

/** @param {number} index */
export function chooseMorph(index) {
  const morph = film()?.clips[index]?.morph;
  showMorph(index);
  Object.assign(store, { tab: "morph", selectionKind: "morph", key: null });
  if (morph) goTo(contains(morph, store.frame) ? store.frame : middleOf(morph));
}

/** Opens a film on what there is most to do: its first morph, or else its first clip. @param {Film} film */
export function showBeginning(film, fromClip = 0) {
  const first = morphsOf(film).find(({ index }) => index >= fromClip);
  if (first) chooseMorph(first.index);
  else chooseClip(Math.min(fromClip, film.clips.length - 1));
  store.selectionKind = null;
}

onState((before) => {
  const shown = film();
  if (!shown) return;
  if (!before?.film) return showBeginning(shown);
  const asked = [store.morph, store.frame];
  store.clip = Math.min(store.clip, shown.clips.length - 1);
  store.morph = Math.min(store.morph, shown.clips.length - 1);
  store.frame = Math.min(store.frame, shown.frames - 1);
  if (before.status.revision !== store.state?.status.revision) followPlayhead(shown);
  if (store.tab === "morph" && !morphsOf(shown).length) store.tab = "clip";
  if (asked[0] !== store.morph || asked[1] !== store.frame) refresh();
});

/** Whether it is a picture from a file, and no sound, text or colour. @param {Source} source */
export const isFitted = ({ kind, isGenerated }) => kind !== "sound" && !isGenerated;
