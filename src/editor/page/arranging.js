// Timeline edits, with a notice when one has had a side effect.

import { act, film, notify } from "./store.js";
import { rounded } from "./ui/numbers.js";

/** @param {Film} film */
const regionCount = ({ clips }) => clips.reduce((sum, { morph }) => sum + (morph?.regions.length ?? 0), 0);

/** @param {Film} film */
const morphSeconds = ({ clips, fps }) =>
  clips.reduce((sum, { morph }) => sum + (morph ? morph.end - morph.start : 0), 0) / fps;

/** @param {Film} before @param {Film} after @param {string} how @param {Record<string, any>} asked */
function sideEffects(before, after, how, { clip, seconds }) {
  const [old, now] = [before.clips[clip], after.clips[clip]];
  const differ = (/** @type {number} */ a, /** @type {number} */ b) => Math.abs(a - b) > 1.5 / after.fps;
  if (how === "move" && regionCount(after) < regionCount(before)) {
    return "A morph with a region was split, and the region went with it.\nUndo brings it back.";
  }
  if (["length", "speed"].includes(how) && differ(morphSeconds(before), morphSeconds(after))) {
    return "A clip's length includes its morphs, so those were shortened to fit.";
  }
  const morphLength = now?.morph ? (now.morph.end - now.morph.start) / after.fps : 0;
  if (how === "morph" && seconds && differ(morphLength, seconds)) {
    return `The videos leave room for a morph of ${rounded(morphLength)} s. Lengthen a clip for more.`;
  }
  if (how === "trim" && differ((old.end - old.start - now.end + now.start) / after.fps, seconds)) {
    return "It was trimmed as far as its footage, its morphs and the start of the film allow.";
  }
  return null;
}

/** @param {string} how @param {Record<string, any>} details @param {number} [gesture] */
export async function arrange(how, details, gesture) {
  const before = film();
  const isDone = await act({ do: "arrange", how, ...details }, gesture);
  const after = film();
  const notice = isDone && before && after && sideEffects(before, after, how, details);
  if (notice) notify(notice);
}
