// Timeline edits.

import { sourceOf } from "./selection.js";
import { act, refresh, selectOnly, store } from "./store.js";

/** The inspector stays with a clip that it showed. @param {string} how @param {Record<string, any>} details */
export async function arrange(how, details) {
  const isInspected = details.clip === store.clip;
  const answer = await act({ do: "arrange", how, ...details });
  if (!isInspected || !Number.isInteger(answer?.clip) || answer.clip === store.clip) return answer;
  store.clip = answer.clip;
  await refresh();
  return answer;
}

/** @param {Film} film @param {number} layer */
const laneOf = ({ clips, closingClip }, layer) =>
  [...clips.keys()].filter((index) => clips[index].layer === layer && index !== closingClip);

/** Past its neighbour, or by a frame if it is sound or has none. @param {Film} film @param {number} way 1 or -1. */
export function stepClip(film, way) {
  const clip = film.clips[store.clip];
  const lane = laneOf(film, clip.layer);
  const passes = lane.length > 1 && sourceOf(film, clip).kind !== "sound";
  const place = Math.max(lane.indexOf(store.clip) + (passes ? way : 0), 0);
  const start = Math.max(clip.start + (passes ? 0 : way), 0) / film.fps;
  return arrange("move", { clip: store.clip, layer: clip.layer, place, start });
}

/** @param {Film} film @param {number} way 1 or -1. */
export function stepMorph(film, way) {
  const { morph } = film.clips[store.morph];
  return (
    morph && arrange("morph", { clip: store.morph, seconds: Math.max(morph.end - morph.start + way, 1) / film.fps })
  );
}

/** Has the inspector's clip begin or end on the playhead's frame. @param {Film} film @param {"start" | "end"} edge */
export function trimToPlayhead(film, edge) {
  const frames = store.frame - film.clips[store.clip].start;
  selectOnly("clip");
  return edge === "start"
    ? arrange("trim", { clip: store.clip, seconds: frames / film.fps })
    : arrange("length", { clip: store.clip, seconds: (frames + 1) / film.fps });
}
