// The lanes of clips, one for each layer.

import { arrange } from "../arranging.js";
import { chooseClip, chooseMorph, sourceOf } from "../selection.js";
import { store, writtenAt } from "../store.js";
import { classesOf, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { rounded } from "../ui/numbers.js";
import { dragListener, trackPointer } from "../ui/pointer.js";
import { iconButton, pressable } from "../ui/widgets.js";
import { blocksOn, ghost, moveClip, stretchMorph, trimClip } from "./clip-gestures.js";
import { thumbnails, waveform } from "./media.js";

/** @typedef {import("./scale.js").Scale} Scale */
/** @typedef {import("./clip-gestures.js").Block} Block */

/** Screen pixels from which a morph has room for its name. */
const NAMED_MORPH = 100;
/** And from which a clip or a morph has room for more than a bar. */
const ROOM_FOR_DETAIL = 6;
const EDGES = /** @type {const} */ (["start", "end"]);

/** @param {string} title @param {(event: PointerEvent, edge: "start" | "end") => void} drag */
const edgeHandles = (title, drag) =>
  EDGES.map((edge) =>
    h(`.edge.${edge}`, { title, onpointerdown: (/** @type {PointerEvent} */ event) => drag(event, edge) }),
  );

/** Marks where a clip goes on after its footage has ended. @param {Scale} scale @param {Block} block @param {Source} source */
function overrun(scale, block, { kind }) {
  const last = block.clip.footage?.[1] ?? Infinity;
  const title = kind === "sound" ? "The sound has ended" : "The video has ended, and holds its last frame";
  return (
    last < block.end - 1 && h(".overrun", { title, style: { left: Math.max(scale.x(last) - scale.x(block.start), 0) } })
  );
}

/** @param {Scale} scale @param {Block} block */
function clipBlock(scale, block) {
  const { film } = scale;
  const { clip, index } = block;
  const source = sourceOf(film, clip);
  const closesLoop = index === film.closingClip;
  const isInspected = store.tab === "clip" && store.clip === index;
  const choose = () => (closesLoop ? chooseMorph(index) : chooseClip(index));
  const props = {
    ...pressable(`Clip ${clip.source}`, choose, store.clip === index),
    "data-clip": index,
    class: classesOf({
      inspected: isInspected,
      chosen: isInspected && store.selectionKind === "clip",
      closing: closesLoop,
    }),
    style: scale.style(block),
    title: closesLoop ? "The way back to the first picture" : `${clip.source}: drag to move or reorder`,
    onpointerdown: (/** @type {PointerEvent} */ event) =>
      closesLoop ? trackPointer(event, { click: choose }) : moveClip(event, scale, block),
  };
  if (props.style.width < ROOM_FOR_DETAIL) return h(".clip.sliver", props);
  const hasEffects = writtenAt(film, ["clips", String(index), "effects"])?.length > 0;
  const label = h(".label", closesLoop && icon("loop"), clip.source, hasEffects && h("i", "fx"));
  return h(
    ".clip",
    props,
    source.kind !== "sound" && thumbnails(scale, block, clip, source),
    source.hasSound && waveform(scale, block, clip, source),
    overrun(scale, block, source),
    label,
    !closesLoop && edgeHandles("Drag to trim", (event, edge) => trimClip(event, scale, block, edge)),
  );
}

/** The morph into a clip, or a button that makes one. @param {Scale} scale @param {Block} block */
function transition(scale, block) {
  const { index, clip } = block;
  const { morph } = clip;
  if (!morph) {
    const add = () => arrange("morph", { clip: index }).then(() => chooseMorph(index));
    const onpointerdown = (/** @type {Event} */ event) => event.stopPropagation();
    const more = { class: "add-morph", style: { left: scale.x(clip.start) }, onpointerdown };
    return iconButton("add", "Morph from the clip before", add, more);
  }
  const isInspected = store.tab === "morph" && store.morph === index;
  const props = {
    ...pressable(`Morph into ${clip.source}`, () => chooseMorph(index), store.morph === index),
    "data-morph": index,
    class: classesOf({ inspected: isInspected, chosen: isInspected && store.selectionKind === "morph" }),
    style: scale.style(morph),
    onpointerdown: dragListener({ click: () => chooseMorph(index) }),
  };
  if (props.style.width < ROOM_FOR_DETAIL) return h(".morph.sliver", props);
  const length = `${rounded((morph.end - morph.start) / scale.film.fps)} s`;
  const edges = edgeHandles("Drag to set the morph's length", (event, edge) =>
    stretchMorph(event, scale, block, morph, edge),
  );
  return h(".morph", props, h("span", props.style.width > NAMED_MORPH && "Morph ", length), edges);
}

/** @param {Scale} scale */
function ghostView(scale) {
  if (!ghost) return null;
  const marker = ghost.marker !== undefined && h(".marker", { style: { left: scale.x(ghost.marker) } });
  return h("div", h(".ghost", { style: scale.style(ghost.span) }, h("span", ghost.text)), marker);
}

/** Those in view. Of slivers that crowd into one place only the first is drawn, and any that is selected. @param {Scale} scale @param {Block[]} blocks */
function worthDrawing(scale, blocks) {
  let free = -Infinity;
  return blocks.filter((block) => {
    const { left, width } = scale.style(block);
    const isCrowded = left < free && width < ROOM_FOR_DETAIL && ![store.clip, store.morph].includes(block.index);
    if (isCrowded || !scale.shows(block.clip)) return false;
    free = width < ROOM_FOR_DETAIL ? left + ROOM_FOR_DETAIL : -Infinity;
    return true;
  });
}

/** Pictures first, with higher layers on top. @param {Scale} scale */
export function clipLanes(scale) {
  const { film } = scale;
  const withPictures = new Set(
    film.clips.filter((clip) => sourceOf(film, clip).kind !== "sound").map(({ layer }) => layer),
  );
  const isSound = (/** @type {number} */ layer) => !withPictures.has(layer);
  const layers = [...new Set(film.clips.map(({ layer }) => layer))].sort((a, b) => +isSound(a) - +isSound(b) || b - a);
  const lowest = layers.findLast((layer) => !isSound(layer));
  const hasSeveral = withPictures.size > 1;
  return layers.map((layer) => {
    const blocks = blocksOn(film, layer);
    const drawn = worthDrawing(scale, blocks);
    const clips = drawn.map((block) => clipBlock(scale, block));
    const joined = drawn.filter((block) => !isSound(layer) && block !== blocks[0]);
    const transitions = joined.map((block) => transition(scale, block));
    const name = isSound(layer) ? "Sound" : hasSeveral ? `Layer ${layer}` : "Pictures";
    const nearest = ghost && (layers.includes(ghost.layer) ? ghost.layer : ghost.layer > layer ? layers[0] : lowest);
    const hasGhost = nearest === layer;
    return h(
      `.lane.${isSound(layer) ? "sound" : "pictures"}`,
      { "data-layer": layer },
      h(".head", icon(isSound(layer) ? "sound" : "media"), h("span", name)),
      h(".body", h("div", clips), h("div", transitions), hasGhost && ghostView(scale)),
    );
  });
}
