// The lanes of keys: one for each setting that has some, and one for the points on each video.

import { clipMaskOf, effectsOf, transitionOf } from "../effect-settings.js";
import { Clock, channelsOf, chooseKey, editKeys, keyId } from "../keys.js";
import { goTo } from "../selection.js";
import { clipOwner, labelOf, morphOwner, settingOf } from "../settings.js";
import { pointsOf } from "../stage/marks.js";
import { playheadOf, select, selectedPoints } from "../stage/points.js";
import { act, refresh, selectOnly, store, writtenAt } from "../store.js";
import { classesOf, h } from "../ui/dom.js";
import { clamp, clockTime } from "../ui/numbers.js";
import { dragListener } from "../ui/pointer.js";
import { pressable } from "../ui/widgets.js";

/** @typedef {import("./scale.js").Scale} Scale */
/**
 * @typedef {object} Diamond
 * @property {string} id
 * @property {number} frame
 * @property {Key["ease"]} [ease]
 * @property {() => void} choose
 * @property {(frame: number) => Promise<unknown>} move
 */

/** The key that is being dragged, and where to. @type {{id: string, frame: number} | null} */
let dragged = null;

/** @param {Scale} scale @param {Span} span The frames that it can be dragged to. @param {Diamond} key */
function diamond(scale, span, { id, frame, ease, choose, move }) {
  const shown = dragged?.id === id ? dragged.frame : frame;
  /** @param {Pair} by */
  const target = (by) =>
    clamp(Math.round(frame) + scale.travel(by[0], [], [Math.round(frame)]), span.start, span.end - 1);
  if (store.key?.id === id) {
    store.key.step = async (way) => {
      const to = clamp(Math.round(frame) + way, span.start, span.end - 1);
      await move(to);
      goTo(to);
    };
  }
  const onpointerdown = dragListener({
    press: choose,
    move: (by) => (dragged = { id, frame: target(by) }),
    async drop(by) {
      await move(target(by));
      dragged = null;
      goTo(target(by));
    },
    click: () => goTo(frame),
  });
  const held = ease === "hold";
  const classes = classesOf({ chosen: store.key?.id === id, eased: ease && ease !== "linear" && !held, held });
  const title = `Key at ${clockTime(shown / scale.film.fps)}: drag it, or press Delete`;
  const press = () => {
    choose();
    goTo(frame);
  };
  return h(".key", {
    ...pressable(title, press),
    class: classes,
    style: { left: scale.x(shown) },
    title,
    onpointerdown,
  });
}

/** @type {WeakSet<Element>} */
const seen = new WeakSet();

/** Scrolls down to a lane that has just come, if there are more than fit. @param {Element} lane */
function revealIfNew(lane) {
  const scroller = seen.has(lane) ? null : lane.closest(".scroller");
  seen.add(lane);
  const below = scroller
    ? lane.getBoundingClientRect().bottom - scroller.getBoundingClientRect().top - scroller.clientHeight
    : 0;
  if (below > 0 && !store.isPointerDown) scroller?.scrollBy(0, below);
}

/** @param {string} name @param {string} title @param {Scale} scale @param {Span} span @param {Child[]} children */
function lane(name, title, scale, span, ...children) {
  const body = h(".body", h(".extent", { style: scale.style(span) }), children);
  return h(
    ".lane.keys",
    { key: name, "aria-label": name, ref: revealIfNew },
    h(".head", { title }, h("span", name)),
    body,
  );
}

/** @param {Scale} scale @param {Setting} setting @param {string} whose @param {() => void} reveal Shows it in the inspector. */
function settingLanes(scale, { owner, control, path }, whose, reveal) {
  const clock = new Clock(owner, scale.film);
  return channelsOf(writtenAt(scale.film, path), path).map((channel) => {
    /** @param {Key} key @param {number} index @returns {Diamond} */
    const described = (key, index) => ({
      id: keyId(channel.path, index),
      // One that trimming has left outside its owner is shown at that end.
      frame: clock.within(clock.frameOf(key)),
      ease: key.ease,
      choose() {
        reveal();
        chooseKey(channel.path, index);
      },
      move: (frame) =>
        editKeys(channel.path, (keys) => {
          const moved = { ...keys[index], at: clock.at(frame, keys[index]) };
          const others = keys.filter((other, own) => own !== index && !clock.isOn(other, frame));
          const all = clock.sorted([...others, moved]);
          chooseKey(channel.path, all.indexOf(moved));
          return all;
        }),
    });
    const part = channel.path.slice(path.length).map((index) => Number(index) + 1);
    const name = [whose, control.label.toLowerCase(), ...part].join(" ");
    const keys = channel.keys.map(described).filter(({ frame }) => scale.shows({ start: frame, end: frame }));
    const diamonds = keys.map((key) => diamond(scale, owner.span, key));
    return lane(name, name, scale, owner.span, diamonds);
  });
}

/** @param {Scale} scale @param {Owner} owner @param {Control[]} controls @param {string} whose */
const tableLanes = (scale, owner, controls, whose, reveal = () => {}) =>
  controls
    .filter(({ keyed }) => keyed)
    .flatMap((control) => settingLanes(scale, settingOf(scale.film, owner, control), whose, reveal));

/** @param {Scale} scale @param {EffectSettings} effect @param {() => void} reveal */
function effectLanes(scale, { declaration, settings, mask }, reveal) {
  const name = labelOf(declaration.name);
  const ofItsMask = (mask?.settings ?? []).flatMap((setting) => settingLanes(scale, setting, `${name} mask`, reveal));
  return [...settings.flatMap((setting) => settingLanes(scale, setting, name, reveal)), ...ofItsMask];
}

/** @param {Scale} scale @param {number | null} clip Null for the film. */
function ownerLanes(scale, clip) {
  const { film } = scale;
  const reveal = () => {
    Object.assign(store, clip === null ? { tab: "film" } : { tab: "clip", clip });
    refresh();
  };
  const effects = effectsOf(film, clip).effects.flatMap((effect) => effectLanes(scale, effect, reveal));
  if (clip === null) return effects;
  return [
    ...tableLanes(
      scale,
      clipOwner(film, clip),
      [...store.controls.clip, ...store.controls.framing],
      film.clips[clip].source,
      reveal,
    ),
    ...effects,
    ...(clipMaskOf(film, clip)?.settings ?? []).flatMap((setting) => settingLanes(scale, setting, "Mask", reveal)),
  ];
}

/** Those of the morph in the inspector. @param {Scale} scale */
function morphLanes(scale) {
  const { film } = scale;
  const { morph } = film.clips[film.clip];
  if (!morph || store.tab !== "morph") return [];
  const transition = transitionOf(film, film.clip);
  const curves = [undefined, ...morph.regions.keys()].flatMap((region) => {
    const whose = region === undefined ? "Morph" : `Region ${region + 1}`;
    return tableLanes(scale, morphOwner(morph, film.clip, region), store.controls.morph, whose);
  });
  return [...curves, ...(transition ? effectLanes(scale, transition, () => {}) : [])];
}

/** The keys of the selected points, and where any point was lost. @param {Scale} scale @param {number} side */
function pointLane(scale, side) {
  const { film } = scale;
  const points = pointsOf(film, side).filter(({ keys }) => keys);
  if (!points.length) return [];
  const [span, playhead, selected] = [film.clips[film.sides[side].clip], playheadOf(film), selectedPoints(film)];
  /** Each frame's keys, as names and times. @type {Map<number, [string, number][]>} */
  const byFrame = new Map();
  for (const { name, keys } of points.filter((point) => selected.includes(point.name))) {
    keys?.forEach(([frame, time]) => byFrame.set(frame, [...(byFrame.get(frame) ?? []), [name, time]]));
  }
  const diamonds = [...byFrame]
    .filter(([frame]) => scale.shows({ start: frame, end: frame }))
    .map(([frame, keys]) => {
      const id = JSON.stringify([side, frame]);
      const move = (/** @type {number | null} */ to) => {
        store.key = null;
        return act({ do: "move_keys", ...playhead, side, keys, to });
      };
      const choose = () => {
        selectOnly("key");
        Object.assign(store, { side, key: { id, remove: () => move(null) } });
      };
      return diamond(scale, span, { id, frame, choose, move });
    });
  const losses = points.flatMap(({ name, lost = [] }) =>
    lost.map(([start, end]) => {
      const click = () => {
        store.side = side;
        select([name]);
        goTo(start);
      };
      const title = `${name} was lost here. Put it right where it shows again, and track on.`;
      const isOther = selected.length > 0 && !selected.includes(name);
      const style = scale.style({ start, end });
      return h(".lost", { class: isOther && "other", style, title, onpointerdown: dragListener({ click }) });
    }),
  );
  const name = `Points on ${"AB"[side]}`;
  return [lane(name, "Select points to see their keys", scale, span, h("div", losses), h(".small", diamonds))];
}

/** Those of the clip in the inspector, of the morph in the panes and its two clips, and of the film. @param {Scale} scale */
export function keyLanes(scale) {
  const { film } = scale;
  const points = film.sides.length === 2 ? [0, 1].flatMap((side) => pointLane(scale, side)) : [];
  const clips = [...new Set([film.inspected, ...film.sides.map(({ clip }) => clip)])].sort((a, b) => a - b);
  return [...points, ...morphLanes(scale), ...[...clips, null].flatMap((clip) => ownerLanes(scale, clip))];
}
