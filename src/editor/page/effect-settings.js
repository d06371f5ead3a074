// The settings of effects and masks, from their declarations.

import { labelOf, settingOf } from "./settings.js";
import { store } from "./store.js";

/** A parameter with what its kind implies. @param {Control} parameter @param {Film} film @returns {Control} */
function controlOf(parameter, film) {
  const { kind, name, range, usual } = parameter;
  const side = Math.min(...film.canvas);
  const isLength = kind.includes("length");
  /** @type {Pair | null} */
  const natural = kind === "angle" ? [-360, 360] : isLength ? [Math.max(range[0], -side), side] : null;
  const hasOwn = usual && usual[1] - usual[0] < 1e5;
  const isInPixels = isLength || kind.includes("position");
  const unit = kind === "angle" || /fov|parallels/.test(name) ? "°" : isInPixels ? "px" : kind === "time" ? "s" : "";
  return { ...parameter, label: labelOf(name), unit, usual: hasOwn ? usual : natural };
}

/** @param {Film} film @param {Owner} parent @param {(film: Film) => Mask | null} stateOf @returns {MaskSettings | null} */
function maskOf(film, parent, stateOf) {
  const state = stateOf(film);
  if (!state) return null;
  /** @type {Owner} */
  const owner = { ...parent, path: [...parent.path, "mask"], values: (then) => stateOf(then)?.values ?? {} };
  const controls = store.controls.mask.filter(
    ({ name, needs }) => name !== "shape" && (!needs || needs.includes(state.shape)),
  );
  return { state, owner, settings: controls.map((control) => settingOf(film, owner, controlOf(control, film))) };
}

/**
 * @param {Film} film @param {Omit<Owner, "values">} place @param {(film: Film) => Effect} stateOf
 * @param {EffectSettings["address"]} address @returns {EffectSettings}
 */
function effectOf(film, place, stateOf, address) {
  const state = stateOf(film);
  const declaration = /** @type {Declaration} */ (store.declarations.find(({ name }) => name === state.type));
  /** @type {Owner} */
  const owner = { ...place, values: (then) => stateOf(then).values };
  const settings = declaration.parameters.map((parameter) => settingOf(film, owner, controlOf(parameter, film)));
  return { state, declaration, owner, settings, address, mask: maskOf(film, owner, (then) => stateOf(then).mask) };
}

/** The effects of a clip, or for null of the film. @param {Film} film @param {number | null} clip */
export function effectsOf(film, clip) {
  const listOf = (/** @type {Film} */ then) => (clip === null ? then : then.clips[clip]).effects;
  const path = clip === null ? ["effects"] : ["clips", String(clip), "effects"];
  const span = clip === null ? { start: 0, end: film.frames } : film.clips[clip];
  const sources = (clip === null ? film.clips : [film.clips[clip]]).map(({ source }) => source);
  const effects = listOf(film).map((_, effect) => {
    const place = { path: [...path, String(effect)], span, sources, isTheFilms: clip === null };
    return effectOf(film, place, (then) => listOf(then)[effect], { clip, effect });
  });
  return { path, effects };
}

/** That of the morph into a clip. @param {Film} film @param {number} clip */
export function transitionOf(film, clip) {
  const { morph, transition, source } = film.clips[clip];
  if (!morph || !transition) return null;
  const sources = [film.clips[morph.from].source, source];
  const place = { path: ["clips", String(clip), "morph", "effect"], span: morph, sources, inPercent: true };
  const stateOf = (/** @type {Film} */ then) => then.clips[clip].transition ?? transition;
  return effectOf(film, place, stateOf, { clip, isTransition: true, effect: 0 });
}

/** A clip as the owner of its own mask. @param {Film} film @param {number} clip @returns {Owner} */
export const maskedClip = (film, clip) => ({
  path: ["clips", String(clip)],
  span: film.clips[clip],
  sources: [film.clips[clip].source],
  values: () => ({}),
});

/** @param {Film} film @param {number} clip */
export const clipMaskOf = (film, clip) => maskOf(film, maskedClip(film, clip), (then) => then.clips[clip].mask);
