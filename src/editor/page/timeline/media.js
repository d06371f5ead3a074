// Thumbnails and waveforms.

import { request, urlOf } from "../api.js";
import { redraw } from "../store.js";
import { h } from "../ui/dom.js";
import { clamp } from "../ui/numbers.js";

/** @typedef {import("./scale.js").Scale} Scale */

/** Screen pixels. */
const THUMBNAIL_HEIGHT = 40;
const BAR_WIDTH = 2;

/** @type {Map<string, any>} */
const loaded = new Map();
/** They load one by one, so that frames always find a free connection. @type {Promise<unknown>} */
let earlier = Promise.resolve();

/**
 * Undefined until it has loaded, and for good if that fails.
 * @template T
 * @param {string} route @param {Source} source @param {(response: Response) => Promise<T>} decode @returns {T | undefined}
 */
function fetched(route, { name, content }, decode) {
  const key = route + content;
  const load = async () => loaded.set(key, await decode(await request(urlOf(route, { source: name }))));
  if (!loaded.has(key)) {
    loaded.set(key, undefined);
    earlier = earlier.then(load).then(redraw, () => {});
  }
  return loaded.get(key);
}

/** How far through its source a clip is at a frame, from 0 to 1. @param {Clip} clip @param {Source} source @param {number} frame */
function fractionAt({ start, end, sourceTimes, ramp: times = sourceTimes }, source, frame) {
  const place = ((times.length - 1) * (frame - start)) / (end - start);
  const step = clamp(Math.floor(place), 0, times.length - 2);
  return (times[step] + (times[step + 1] - times[step]) * (place - step)) / (source.seconds ?? Infinity);
}

/** The steps of `width` pixels, counted from a block's left end, that are in view. @param {Scale} scale @param {Span} block @param {number} width */
function stepsInView(scale, block, width) {
  const left = scale.x(block.start);
  const first = Math.floor(Math.max(scale.visible[0] - left, 0) / width);
  const end = Math.ceil((Math.min(scale.visible[1], scale.x(block.end)) - left) / width);
  return Array.from({ length: Math.max(end - first, 0) }, (_, step) => {
    const x = (first + step) * width;
    return { x, frame: scale.frameAt(left + x) };
  });
}

/** @param {Scale} scale @param {Span} block @param {Clip} clip @param {Source} source */
export function thumbnails(scale, block, clip, source) {
  const strip = fetched("thumbnails", source, async (response) => URL.createObjectURL(await response.blob()));
  const width = clamp((THUMBNAIL_HEIGHT * source.size[0]) / source.size[1], THUMBNAIL_HEIGHT / 4, 4 * THUMBNAIL_HEIGHT);
  const tiles = (strip ? stepsInView(scale, block, width) : []).map(({ x, frame }) => {
    const row = clamp(Math.round(fractionAt(clip, source, frame) * source.thumbnails), 0, source.thumbnails - 1);
    const style = {
      left: x,
      width,
      backgroundImage: `url(${strip})`,
      backgroundSize: `100% ${100 * source.thumbnails}%`,
      backgroundPositionY: -row * THUMBNAIL_HEIGHT,
    };
    return h(".thumbnail", { style });
  });
  return h(".thumbnails", tiles);
}

/** @param {Scale} scale @param {Span} block @param {Clip} clip @param {Source} source */
export function waveform(scale, block, clip, source) {
  const sound = fetched("peaks", source, async (response) => {
    const peaks = new Uint8Array(await response.arrayBuffer());
    return { peaks, loudest: peaks.reduce((most, peak) => Math.max(most, peak), 1) };
  });
  const steps = stepsInView(scale, block, BAR_WIDTH);
  if (!sound || !steps.length) return null;
  const index = (/** @type {number} */ frame) => Math.floor(fractionAt(clip, source, frame) * sound.peaks.length);
  const bars = steps.map(({ x, frame }) => {
    const under = sound.peaks.subarray(index(frame), index(frame + BAR_WIDTH / scale.perFrame) + 1);
    const height = under.reduce((most, peak) => Math.max(most, peak), 0) / sound.loudest;
    return `M${x - steps[0].x} ${(-height).toFixed(2)}v${(2 * height).toFixed(2)}`;
  });
  const width = steps.length * BAR_WIDTH;
  const props = { viewBox: `0 -1 ${width} 2`, preserveAspectRatio: "none", style: { left: steps[0].x, width } };
  return h("svg.waveform", props, h("path", { d: bars.join("") }));
}
