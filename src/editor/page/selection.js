// Where the playhead is, and which clip and morph are being worked on.

import { film, onState, refresh, selectOnly, store } from "./store.js";
import { isTyping } from "./ui/field.js";
import { clamp } from "./ui/numbers.js";

/** @param {Span} span @param {number} frame */
export const contains = ({ start, end }, frame) => start <= frame && frame < end;

/** @param {Span} span */
const middleOf = ({ start, end }) => Math.floor((start + end) / 2);

/** @type {WeakMap<Film, Map<string, Source>>} */
const sourcesByName = new WeakMap();

/** @param {Film} film @param {Clip} clip */
export function sourceOf(film, clip) {
  if (!sourcesByName.has(film)) sourcesByName.set(film, new Map(film.sources.map((own) => [own.name, own])));
  return /** @type {Source} */ (sourcesByName.get(film)?.get(clip.source));
}

/** The morphs of pictures, each with its incoming clip. @param {Film} film */
export const morphsOf = (film) =>
  film.clips.flatMap((clip, index) =>
    clip.morph && sourceOf(film, clip).kind !== "sound" ? [{ index, clip, morph: clip.morph }] : [],
  );

/**
 * The panes keep their morph for as long as one of its clips is on show and no other morph is, and while something is typed.
 * @param {Film} film
 */
function followPlayhead(film) {
  const morphs = morphsOf(film);
  const own = morphs.find(({ index }) => index === store.morph);
  if (own && (isTyping() || contains(own.morph, store.frame))) return;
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
  Object.assign(store, { clip: index, tab: "clip" });
  selectOnly("clip");
  if (clip) goTo(contains(clip, store.frame) ? store.frame : Math.min(clip.morph?.end ?? clip.start, clip.end - 1));
}

/** @param {number} index */
export function chooseMorph(index) {
  const morph = film()?.clips[index]?.morph;
  showMorph(index);
  store.tab = "morph";
  selectOnly("morph");
  if (morph) goTo(contains(morph, store.frame) ? store.frame : middleOf(morph));
}

/** Opens a film on what there is most to do: its first morph, or else its first clip. @param {Film} film */
export function showBeginning(film, fromClip = 0) {
  const first = morphsOf(film).find(({ index }) => index >= fromClip);
  if (first) chooseMorph(first.index);
  else chooseClip(Math.min(fromClip, film.clips.length - 1));
  selectOnly(null);
}

/** Selects the next clip or morph in time, or the one before. @param {Film} film @param {number} way 1 or -1. */
export function chooseNext(film, way) {
  const clips = film.clips.flatMap((clip, index) =>
    index === film.closingClip
      ? []
      : [{ index, tab: "clip", frame: clip.morph?.end ?? clip.start, choose: chooseClip }],
  );
  const morphs = morphsOf(film).map(({ index, morph }) => ({
    index,
    tab: "morph",
    frame: morph.start + 0.5,
    choose: chooseMorph,
  }));
  const all = [...clips, ...morphs].sort((a, b) => a.frame - b.frame);
  const now = all.findIndex(
    ({ index, tab }) => tab === store.tab && index === (tab === "clip" ? store.clip : store.morph),
  );
  const { index, choose } = all[clamp(now + way, 0, all.length - 1)];
  choose(index);
}

/** Where a clip of an earlier film now is, or -1. @param {Film} before @param {number} index @param {Film} film */
const placeNow = (before, index, film) =>
  index === before.closingClip
    ? (film.closingClip ?? -1)
    : film.clips.findIndex(({ id }) => id === before.clips[index]?.id);

/** Keeps the selection on what it was on, as clips come, go and change places. @param {Film} before @param {Film} film */
function followSelection(before, film) {
  const [clip, morph] = [store.clip, store.morph].map((index) => placeNow(before, index, film));
  const isGone =
    store.selectionKind === "clip" ? clip < 0 : store.selectionKind === "morph" && !film.clips[morph]?.morph;
  if (isGone || (store.key && (clip !== store.clip || morph !== store.morph))) selectOnly(null);
  if (clip >= 0) store.clip = clip;
  if (morph >= 0) store.morph = morph;
  return Boolean(film.clips[morph]?.morph);
}

onState((before, isOwn) => {
  const shown = film();
  if (!shown) return;
  if (!before?.film) return showBeginning(shown);
  const asked = String([store.morph, store.clip, store.frame]);
  const isChanged = before.status.revision !== store.state?.status.revision;
  const keepsMorph = isChanged && followSelection(before.film, shown);
  if (isChanged && !isOwn && store.key) selectOnly(null);
  store.clip = Math.min(store.clip, shown.clips.length - 1);
  store.morph = Math.min(store.morph, shown.clips.length - 1);
  store.frame = Math.min(store.frame, shown.frames - 1);
  if (isChanged && (isOwn || !keepsMorph)) followPlayhead(shown);
  if (store.tab === "morph" && !morphsOf(shown).length) store.tab = "clip";
  if (asked !== String([store.morph, store.clip, store.frame])) refresh();
});

/** Whether it is a picture from a file, and no sound, text or colour. @param {Source} source */
export const isFitted = ({ kind, isGenerated }) => kind !== "sound" && !isGenerated;
