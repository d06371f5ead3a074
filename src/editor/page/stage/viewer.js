// The rendered frame, with handles for the effects' positions and sizes, and for framing and text.

import { cachedFrame, viewing } from "../playback/frames.js";
import { player } from "../playback/player.js";
import { changeNumbers, clipOwner, effectsOf, numbersOf, settingOf, sourceOwner } from "../settings.js";
import { sourceOf } from "../selection.js";
import { store } from "../store.js";
import { h } from "../ui/dom.js";
import { rounded } from "../ui/numbers.js";
import { dragListener } from "../ui/pointer.js";
import { observeSize, sizeOf } from "../ui/sizes.js";
import { Viewport, fitted } from "./camera.js";
import { distance, plus } from "./geometry.js";
import { Surface } from "./surface.js";

/**
 * On the canvas. One that goes `around` a point sets a radius.
 * @typedef {{at: Pair, around?: Pair, places?: boolean, label: string, move: (to: Pair, gesture: number) => unknown}} Handle
 */

const surface = new Surface();
export const viewerCamera = fitted();

/** @param {Film} film */
export const viewerViewport = (film) => new Viewport(viewerCamera, film.size, sizeOf("viewer"));

/** @param {Film} film @param {Setting} setting @param {Values} values Of its effect. @returns {Handle[]} */
function handlesOf(film, setting, values) {
  const { name, kind, label } = setting.control;
  if (name === "radius" && values.center) {
    const around = /** @type {Pair} */ (values.center);
    const reach = values.radius[0] / Math.SQRT2;
    /** @type {Handle["move"]} */
    const move = (to, gesture) => changeNumbers(setting, () => [rounded(distance(to, around), 1)], gesture);
    return [{ at: plus(around, [reach, -reach]), around, label, move }];
  }
  const numbers = kind.startsWith("position") ? numbersOf(film, setting) : [];
  return Array.from({ length: numbers.length / 2 }, (_, point) => ({
    at: [numbers[2 * point], numbers[2 * point + 1]],
    label: numbers.length > 2 ? `${label} ${point + 1}` : label,
    move: (to, gesture) =>
      changeNumbers(setting, (old) => old.toSpliced(2 * point, 2, ...to.map((value) => rounded(value, 1))), gesture),
  }));
}

/** The one that moves a text, or else a clip's picture. @param {Film} film @param {number} index @returns {Handle[]} */
function placingHandles(film, index) {
  const { name, kind, text } = sourceOf(film, film.clips[index]);
  /** @param {Control[]} controls @param {string} wanted */
  const named = (controls, wanted) => /** @type {Control} */ (controls.find((control) => control.name === wanted));
  const setting = text
    ? settingOf(film, sourceOwner(name), named(store.controls.source, "position"))
    : settingOf(film, clipOwner(film, index), named(store.controls.framing, "framing.move"));
  const origin = /** @type {Pair} */ (text ? [0, 0] : film.canvas.map((side) => (side - 1) / 2));
  /** @type {Handle["move"]} */
  const move = (to, gesture) =>
    changeNumbers(setting, () => to.map((at, axis) => rounded(at - origin[axis], 1)), gesture);
  const at = plus(origin, /** @type {Pair} */ (numbersOf(film, setting)));
  return kind === "sound" ? [] : [{ at, label: `Drag to move the ${text ? "text" : "picture"}`, move, places: true }];
}

/** Those of the clip and the effects that the inspector shows. @param {Film} film @param {Viewport} viewport */
function handles(film, viewport) {
  if (store.tab === "morph" || player.isPlaying) return null;
  const { effects } = effectsOf(film, store.tab === "clip" ? store.clip : null);
  const [[left, top], , [right]] = film.view;
  const scale = (viewport.scale * film.size[0]) / (right - left);
  /** @param {Pair} at @returns {Pair} */
  const toScreen = ([x, y]) => [viewport.left + (x - left) * scale, viewport.top + (y - top) * scale];
  /** @param {Handle} handle */
  const draw = ({ at, around, places, label, move }) => {
    const [cx, cy] = toScreen(at);
    const centre = around && toScreen(around);
    const onpointerdown = dragListener({
      move: (by, _, gesture) => move(plus(at, [by[0] / scale, by[1] / scale]), gesture),
    });
    return [
      centre && h("circle.ring", { cx: centre[0], cy: centre[1], r: distance(centre, [cx, cy]) }),
      places
        ? h("rect.grip.placer", { x: cx - 8, y: cy - 8, width: 16, height: 16, onpointerdown }, h("title", label))
        : h("circle.grip.handle", { cx, cy, r: 6, onpointerdown }, h("title", label)),
    ];
  };
  const all = effects.flatMap(({ owner, settings }) =>
    settings.flatMap((own) => handlesOf(film, own, owner.values(film))),
  );
  const placing = store.tab === "clip" ? placingHandles(film, Math.min(store.clip, film.clips.length - 1)) : [];
  return h("svg", [...placing, ...all].map(draw));
}

/** @param {Film} film */
export function viewerView(film) {
  const viewport = viewerViewport(film);
  const query = { frame: store.frame, ...viewing, showing: store.state?.status.showing ?? 0 };
  const props = {
    id: "viewer",
    ref: observeSize("viewer"),
    onpointerdown: (/** @type {PointerEvent} */ event) => viewport.pan(event),
    onwheel: viewport.onWheel,
    oncontextmenu: (/** @type {Event} */ event) => event.preventDefault(),
  };
  const picture = player.isPlaying ? null : { route: "film-pixels", query };
  const canvas = surface.view(viewport, picture, cachedFrame(store.frame, player.isPlaying));
  const caption = h(".caption", h("span", "Film"), h("small", viewport.percent));
  return h("section.screen", props, canvas, viewport.scale > 0 && handles(film, viewport), caption);
}
