// Moving, trimming and reordering clips, and setting a morph's length. The project changes when the drag ends.

import { arrange } from "../arranging.js";
import { chooseClip, chooseMorph, sourceOf } from "../selection.js";
import { selectOnly, store } from "../store.js";
import { clamp, rounded } from "../ui/numbers.js";
import { pointerIn, trackPointer } from "../ui/pointer.js";

/** @typedef {import("./scale.js").Scale} Scale */
/** @typedef {{layer: number, span: Span, text: string, marker?: number}} Ghost */

/** Screen pixels below the lanes of pictures from which a drag makes a new layer. Above, the morphs' bars give that room. */
const NEW_LAYER_REACH = 16;
/** Of a frame, by which written times may be off. */
const ROUNDING = 0.05;

/** What the drag would do if it ended now. @type {Ghost | null} */
export let ghost = null;

/** The clips of a layer, each with the block that stands for it: a morph belongs half to each side. @param {Film} film @param {number} layer */
export function blocksOn(film, layer) {
  const lane = film.clips.flatMap((clip, index) => (clip.layer === layer ? [{ clip, index }] : []));
  const middle = (/** @type {Morph | null | undefined} */ morph) => (morph ? (morph.start + morph.end) / 2 : undefined);
  return lane.map(({ clip, index }, place) => {
    const out = lane[place + 1]?.clip.morph;
    const morphing = [clip.morph, out].reduce((frames, morph) => frames + (morph ? morph.end - morph.start : 0), 0);
    return { clip, index, morphing, start: middle(clip.morph) ?? clip.start, end: middle(out) ?? clip.end };
  });
}

/** @typedef {ReturnType<typeof blocksOn>[number]} Block */

/**
 * @template {Ghost} T
 * @param {PointerEvent} start @param {(by: Pair, event: PointerEvent) => T} plan
 * @param {(planned: T) => Promise<unknown>} commit @param {() => void} click
 */
function dragGhost(start, plan, commit, click) {
  if (start.button !== 0) return;
  trackPointer(start, {
    move: (by, event) => (ghost = plan(by, event)),
    async drop(by, event) {
      await commit(plan(by, event));
      ghost = null;
    },
    click,
  });
}

/** @param {Film} film @param {number} frames */
const inSeconds = (film, frames) => `${rounded(frames / film.fps)} s`;

/** The layer under the pointer that can take such a clip. Above or below their lanes, a picture gets a new one. @param {Film} film @param {Clip} clip @param {PointerEvent} event */
function layerUnder(film, clip, event) {
  const isSound = sourceOf(film, clip).kind === "sound";
  const lanes = [...document.querySelectorAll(`.lane.${isSound ? "sound" : "pictures"}`)];
  const [top, bottom, layers] = [lanes[0], lanes[lanes.length - 1], film.clips.map(({ layer }) => layer)];
  if (!isSound && pointerIn(event, top)[1] < 0) return Math.max(...layers) + 1;
  if (!isSound && pointerIn(event, bottom)[1] > bottom.clientHeight + NEW_LAYER_REACH) return Math.min(...layers) - 1;
  const lane = lanes.findLast((own) => pointerIn(event, own)[1] >= 0) ?? lanes[0];
  return Number(lane.getAttribute("data-layer"));
}

/** @param {PointerEvent} start @param {Scale} scale @param {Block} block */
export function moveClip(start, scale, block) {
  const { film } = scale;
  const { clip, index } = block;
  const grip = block.start + pointerIn(start, /** @type {Element} */ (start.currentTarget))[0] / scale.perFrame;
  const ownPlace = blocksOn(film, clip.layer).findIndex((other) => other.index === index);
  /** @param {Pair} by @param {PointerEvent} event */
  const plan = (by, event) => {
    const layer = layerUnder(film, clip, event);
    const others = blocksOn(film, layer).filter((other) => other.index !== index && other.index !== film.closingClip);
    const place = others.filter((other) => (other.start + other.end) / 2 < grip + by[0] / scale.perFrame).length;
    const frames = scale.travel(by[0], [clip.start, clip.end]);
    const isReordered = layer === clip.layer ? place !== ownPlace : others.length > 0;
    const first = Math.max(clip.start + frames, 0);
    const left = Math.max(block.start + frames, 0);
    const span = { start: left, end: left + block.end - block.start };
    const marker = isReordered ? (others[place]?.start ?? others[place - 1].end) : undefined;
    let text = clip.morph ? "Drag past a neighbour" : `From ${inSeconds(film, first)}`;
    if (film.clips.every((other) => other.layer > layer)) text = "Behind the film";
    else if (layer !== clip.layer) text = `To layer ${layer}`;
    else if (isReordered) text = `To place ${place + 1}`;
    return { layer, span, text, marker, place, first };
  };
  /** @param {ReturnType<typeof plan>} planned */
  const commit = ({ layer, place, first }) => {
    Object.assign(store, { clip: index, tab: "clip" });
    selectOnly("clip");
    return arrange("move", { clip: index, layer, place, start: first / film.fps });
  };
  dragGhost(start, plan, commit, () => chooseClip(index));
}

/** @param {PointerEvent} start @param {Scale} scale @param {Block} block @param {"start" | "end"} edge */
export function trimClip(start, scale, block, edge) {
  const { film } = scale;
  const { clip, index } = block;
  const length = clip.end - clip.start;
  const [begins, ends] = clip.footage ?? [];
  const before = Math.floor(clip.start - (begins ?? -Infinity) + ROUNDING);
  const after = Math.max(Math.floor((ends ?? Infinity) - clip.end + ROUNDING), 0);
  const most = length - Math.max(block.morphing, 1);
  /** @param {Pair} by */
  const plan = (by) => {
    const travel = scale.travel(by[0], [clip[edge]]);
    const frames = edge === "start" ? clamp(travel, -before, most) : clamp(travel, -most, after);
    const span = { start: block.start, end: block.end, [edge]: block[edge] + frames };
    return { layer: clip.layer, span, frames, text: inSeconds(film, length + (edge === "start" ? -frames : frames)) };
  };
  /** @param {ReturnType<typeof plan>} planned */
  const commit = ({ frames }) =>
    edge === "start"
      ? arrange("trim", { clip: index, seconds: frames / film.fps })
      : arrange("length", { clip: index, seconds: (length + frames) / film.fps });
  dragGhost(start, plan, commit, () => chooseClip(index));
}

/** @param {PointerEvent} start @param {Scale} scale @param {Block} block @param {Morph} morph @param {"start" | "end"} edge */
export function stretchMorph(start, scale, { clip, index }, morph, edge) {
  const { film } = scale;
  const sign = edge === "end" ? 1 : -1;
  /** @param {Pair} by */
  const plan = (by) => {
    const length = Math.max(morph.end - morph.start + scale.travel(sign * by[0], [], [morph.end]), 1);
    const first = edge === "end" ? morph.start : morph.end - length;
    const span = { start: first, end: first + length };
    return { layer: clip.layer, span, length, text: `Morph of ${inSeconds(film, length)}` };
  };
  /** @param {ReturnType<typeof plan>} planned */
  const commit = ({ length }) => arrange("morph", { clip: index, seconds: length / film.fps });
  dragGhost(start, plan, commit, () => chooseMorph(index));
}
