// What can be seen and dragged in the viewer: of effects, masks and surfaces, and of a clip's place.

import { clipMaskOf, effectsOf, transitionOf } from "../effect-settings.js";
import { sourceOf } from "../selection.js";
import { changeNumbers, clipOwner, labelOf, numbersOf, settingOf, sourceOwner } from "../settings.js";
import { act, store, writtenAt } from "../store.js";
import { rounded } from "../ui/numbers.js";
import { brush, brushHandle } from "./brush.js";
import { distance, plus, rotated } from "./geometry.js";

/** Handles that belong together, in one colour. @typedef {{name: string, colour: string, handles: Handle[]}} Group */

const COLOURS = ["#4f8cff", "#ff9f45", "#4fd68a", "#ff7ad0", "#c39bff", "#ffe14d", "#4fe0e6"];
const OTHER = "#ffffff";
const ELLIPSE_CORNERS = 64;

/** That of the effect with this number in its list. @param {number} index */
export const colourOf = (index) => COLOURS[index % COLOURS.length];

/** @param {number[]} numbers @returns {Pair[]} */
const pairsOf = (numbers) =>
  Array.from({ length: numbers.length / 2 }, (_, at) => [numbers[2 * at], numbers[2 * at + 1]]);

/** @param {Setting[]} settings @param {string} name */
const named = (settings, name) => /** @type {Setting} */ (settings.find(({ control }) => control.name === name));

/** Moves one pair of a setting's numbers, or all of them. @param {Film} film @param {Setting} setting @param {number} [only] @returns {Handle["drag"]} */
function shifting(film, setting, only) {
  const taken = numbersOf(film, setting);
  return (by, gesture) => {
    /** @param {number} old @param {number} at */
    const moved = (old, at) => (only === undefined || at >> 1 === only ? rounded(taken[at] + by[at % 2], 1) : old);
    return changeNumbers(setting, (old) => old.map(moved), gesture);
  };
}

/** @param {Film} film @param {Setting} setting @returns {Handle[]} */
function grips(film, setting) {
  const { label } = setting.control;
  return pairsOf(numbersOf(film, setting)).map((at, point, all) => ({
    shape: "grip",
    points: [at],
    label: all.length > 1 ? `${label} ${point + 1}` : label,
    drag: shifting(film, setting, point),
  }));
}

/** A circle with a grip that sets its radius. @param {Setting} setting @param {Pair} centre @param {number} radius @returns {Handle[]} */
function ring(setting, centre, radius) {
  const at = plus(centre, [radius / Math.SQRT2, -radius / Math.SQRT2]);
  /** @type {Handle["drag"]} */
  const drag = (by, gesture) => changeNumbers(setting, () => [rounded(distance(plus(at, by), centre), 1)], gesture);
  return [
    { shape: "ring", points: [centre, at] },
    { shape: "grip", points: [at], label: setting.control.label, drag },
  ];
}

/** @param {Film} film @param {MaskSettings | null} mask @returns {Handle[]} */
function maskHandles(film, mask) {
  if (!mask) return [];
  const { settings, state } = mask;
  const { center, radius, rotate, corners } = state.values;
  /** @param {Handle} handle @returns {Handle} */
  const labelled = (handle) => ({ ...handle, label: `Mask ${handle.label?.toLowerCase()}` });
  const middle = center.length ? grips(film, named(settings, "center")).map(labelled) : [];
  const turn = (rotate[0] * Math.PI) / 180;
  if (state.shape === "polygon") {
    const setting = named(settings, "corners");
    /** A corner is shown where the polygon has been moved and turned to. @param {Handle} grip @param {number} corner @returns {Handle} */
    const shown = (grip, corner) => ({
      ...labelled(grip),
      points: [state.outline[corner]],
      drag: (by, ...rest) => grip.drag?.(rotated(by, [0, 0], 1, -turn), ...rest),
    });
    const drag = shifting(film, center.length ? named(settings, "center") : setting);
    return [
      { shape: "outline", points: state.outline, label: "Drag to move the mask", drag },
      ...grips(film, setting).map(shown),
      ...middle,
    ];
  }
  if (!radius.length || !center.length) return corners.length ? [{ shape: "outline", points: state.outline }] : middle;
  const centre = /** @type {Pair} */ (center);
  /** @param {number[]} unit */
  const placed = ([x, y]) => rotated(plus(centre, [x * radius[0], y * radius[1]]), centre, 1, turn);
  const around = Array.from({ length: ELLIPSE_CORNERS }, (_, step) =>
    [Math.cos, Math.sin].map((wave) => wave((2 * Math.PI * step) / ELLIPSE_CORNERS)),
  );
  const outline = (state.shape === "ellipse" ? around : pairsOf([-1, -1, 1, -1, 1, 1, -1, 1])).map(placed);
  /** @param {string} side @param {number} axis @returns {Handle} */
  const sizer = (side, axis) => {
    const at = placed([1 - axis, axis]);
    /** @param {Pair} by */
    const reach = (by) => rounded(distance(plus(at, by), centre), 1);
    /** @type {Handle["drag"]} */
    const drag = (by, gesture) => changeNumbers(named(settings, "radius"), (old) => old.with(axis, reach(by)), gesture);
    return { shape: "grip", points: [at], label: `Mask ${side}`, drag };
  };
  const drag = shifting(film, named(settings, "center"));
  return [
    { shape: "outline", points: outline, label: "Drag to move the mask", drag },
    ...["width", "height"].map(sizer),
    ...middle,
  ];
}

/** What only one kind of effect has. @param {Film} film @param {EffectSettings} effect @returns {Handle[]} */
function ownHandles(film, effect) {
  const { settings, owner } = effect;
  const { type, values, outline } = effect.state;
  const label = "Drag to move the picture";
  if (type === "transform" && !values.matrix.length)
    return [{ shape: "outline", points: outline, label, drag: shifting(film, named(settings, "translate")) }];
  if (type === "corner_pin")
    return [
      { shape: "outline", points: pairsOf(values.corners), label, drag: shifting(film, named(settings, "corners")) },
    ];
  if (type === "rings")
    return ring(named(settings, "wavelength"), /** @type {Pair} */ (values.center), values.wavelength[0]);
  if (type === "kaleidoscope") return wedge(film, effect);
  if (type === "turbulence") return waveSize(film, effect);
  if (type !== "push") return [];
  const [from, to] = [values.from, values.to].map(pairsOf);
  const lines = from.map((start, pair) => /** @type {Handle} */ ({ shape: "line", points: [start, to[pair]] }));
  const painting = brush.path === String(owner.path) ? [brushHandle(film, effect)] : [];
  return [...painting, ...lines, ...ring(named(settings, "radius"), to[to.length - 1], values.radius[0])];
}

/** The part of the picture that a kaleidoscope shows. @param {Film} film @param {EffectSettings} effect @returns {Handle[]} */
function wedge(film, { settings, state: { values } }) {
  const centre = /** @type {Pair} */ (values.center);
  const up = plus(centre, [0, -0.4 * Math.min(...film.canvas)]);
  const ends = [0, 180 / values.segments[0]].map((more) =>
    rotated(up, centre, 1, ((values.angle[0] + more) * Math.PI) / 180),
  );
  /** @type {Handle["drag"]} */
  const drag = (by, gesture) => {
    const [x, y] = plus(ends[0], by);
    const degrees = rounded((180 / Math.PI) * Math.atan2(x - centre[0], centre[1] - y), 1);
    return changeNumbers(named(settings, "angle"), () => [degrees], gesture);
  };
  return [
    { shape: "line", points: [ends[0], centre, ends[1]] },
    { shape: "grip", points: [ends[0]], label: "Angle", drag },
  ];
}

/** A box as large as the waves of a turbulence, from the canvas's corner. @param {Film} film @param {EffectSettings} effect @returns {Handle[]} */
function waveSize(film, { settings, state: { values } }) {
  const [width, height] = values.size;
  return [
    { shape: "line", points: pairsOf([width, 0, width, height, 0, height]) },
    { shape: "grip", points: [[width, height]], label: "Size", drag: shifting(film, named(settings, "size")) },
  ];
}

/** @param {Film} film @param {EffectSettings} effect @param {number} index @returns {Group} */
function effectGroup(film, effect, index) {
  const { type, values } = effect.state;
  /** The corners that are pinned lie in a picture that is not on show. @param {Setting} setting */
  const isShown = ({ control }) =>
    control.kind.startsWith("position") && !(type === "corner_pin" && control.name === "from");
  const positions = effect.settings.filter(isShown).flatMap((setting) => grips(film, setting));
  const reach =
    values.center && values.radius
      ? ring(named(effect.settings, "radius"), /** @type {Pair} */ (values.center), values.radius[0])
      : [];
  const handles = [...positions, ...reach, ...ownHandles(film, effect), ...maskHandles(film, effect.mask)];
  return { name: labelOf(type), colour: colourOf(index), handles };
}

/** The `position` of a text, or else the `move` of a clip's framing. @param {Film} film @param {number} index */
export function placingSetting(film, index) {
  const { name, text } = sourceOf(film, film.clips[index]);
  /** @param {Control[]} controls @param {string} wanted */
  const control = (controls, wanted) => /** @type {Control} */ (controls.find((own) => own.name === wanted));
  return text
    ? settingOf(film, sourceOwner(name), control(store.controls.source, "position"))
    : settingOf(film, clipOwner(film, index), control(store.controls.framing, "framing.move"));
}

/** @param {Film} film @param {number} index @returns {Group} */
function placingGroup(film, index) {
  const { kind, text } = sourceOf(film, film.clips[index]);
  let setting = placingSetting(film, index);
  const written = writtenAt(film, setting.path);
  const isAttached = film.clips[index].attachment && written !== undefined && !Array.isArray(written);
  if (isAttached) {
    const owner = { ...setting.owner, values: (/** @type {Film} */ then) => then.clips[index].attachment ?? {} };
    setting = { ...setting, owner, control: { ...setting.control, name: "position", kind: "position" } };
  }
  const origin = /** @type {Pair} */ (text || isAttached ? [0, 0] : film.canvas.map((side) => (side - 1) / 2));
  const at = plus(origin, /** @type {Pair} */ (numbersOf(film, setting)));
  /** @type {Handle} */
  const placer = {
    shape: "placer",
    points: [at],
    label: `Drag to move the ${text ? "text" : "picture"}`,
    drag: shifting(film, setting),
  };
  return { name: "", colour: COLOURS[0], handles: kind === "sound" ? [] : [placer] };
}

/** Dragging one marks it anew on this frame. @param {number} clip @param {Clip["surfaces"][number]} surface @returns {Group} */
function surfaceGroup(clip, { name, corners }) {
  const frame = store.frame;
  /** @param {number} [only] @returns {Handle["drag"]} */
  const marking = (only) => (by, gesture) => {
    const moved = corners.map((at, corner) => (only === undefined || corner === only ? plus(at, by) : at));
    return act({ do: "mark_surface", clip, frame, name, corners: moved }, gesture);
  };
  /** @type {Handle[]} */
  const handles = corners.map((at, corner) => ({
    shape: "grip",
    points: [at],
    label: `Corner ${corner + 1} of ${name}`,
    drag: marking(corner),
  }));
  return {
    name,
    colour: OTHER,
    handles: [...handles, { shape: "outline", points: corners, label: `Drag to move ${name}`, drag: marking() }],
  };
}

/** Those of what the inspector shows. @param {Film} film @returns {Group[]} */
export function handleGroups(film) {
  const groups = (/** @type {EffectSettings[]} */ effects) =>
    effects.map((effect, index) => effectGroup(film, effect, index));
  if (store.tab === "film") return groups(effectsOf(film, null).effects);
  if (store.tab === "morph") return groups([transitionOf(film, film.clip)].filter((own) => own !== null));
  const clip = film.inspected;
  return [
    placingGroup(film, clip),
    ...groups(effectsOf(film, clip).effects),
    { name: "Mask", colour: OTHER, handles: maskHandles(film, clipMaskOf(film, clip)) },
    ...film.clips[clip].surfaces.map((surface) => surfaceGroup(clip, surface)),
  ];
}
