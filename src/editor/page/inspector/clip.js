// The settings of a clip and of its source.

import { arrange } from "../arranging.js";
import { commands } from "../commands.js";
import { sourceOf } from "../selection.js";
import { clipOwner, plainOwner } from "../settings.js";
import { store } from "../store.js";
import { h } from "../ui/dom.js";
import { numberField } from "../ui/field.js";
import { section } from "../ui/form.js";
import { clockTime, parseTime } from "../ui/numbers.js";
import { commandButton } from "../ui/widgets.js";
import { switchShowing, tableView } from "./controls.js";
import { effectsView } from "./effects.js";

/** @param {Film} film @param {Control} control @param {number} seconds @param {(seconds: number) => unknown} set */
export const timeField = (film, { label, unit, range }, seconds, set) =>
  numberField(label, seconds, set, { unit, range, parse: (text) => parseTime(text, film.fps) });

/** @param {Source} source */
export function summaryOf({ kind, size, seconds, hasSound }) {
  const name = kind === "still" ? "picture" : kind;
  const parts = [name, kind !== "sound" && size.join("×"), seconds !== null && clockTime(seconds)];
  return [...parts, hasSound && kind !== "sound" && "with sound"].filter(Boolean).join(" · ");
}

/** The controls that matter for a source. @param {Film} film @param {Source} source @param {Control[]} controls */
function applicable(film, { name, kind, hasSound }, controls) {
  const written = film.project.sources[name];
  /** @type {Record<string, unknown>} */
  const has = {
    picture: kind !== "sound",
    footage: kind !== "still",
    frames: kind === "video" || kind === "sequence",
    video: kind === "video",
    sequence: kind === "sequence",
    sound: hasSound,
    landmarks: written.points,
    key: written.key,
  };
  return controls.filter(({ needs }) => !needs || has[needs]);
}

/** Those that move other clips along too. @param {Film} film @param {number} index @returns {Record<string, ControlView>} */
function timingControls(film, index) {
  const { start, end, morph, sourceTimes, values } = film.clips[index];
  /** @param {string} how @param {number} seconds */
  const set = (how, seconds) => arrange(how, { clip: index, seconds });
  /** @param {number} layer */
  const toLayer = (layer) => {
    const place = film.clips.filter((other) => other.layer === layer && other.start < start).length;
    return arrange("move", { clip: index, layer, place, start: start / film.fps });
  };
  return {
    duration: ({ control }) => timeField(film, control, (end - start) / film.fps, (seconds) => set("length", seconds)),
    start: ({ control }) =>
      morph
        ? h("span.faint", { title: "It follows the clip that it morphs from" }, clockTime(start / film.fps))
        : timeField(film, control, start / film.fps, (seconds) => set("start", seconds)),
    trim: ({ control }) =>
      timeField(film, control, sourceTimes[0], (seconds) =>
        set("trim", (seconds - sourceTimes[0]) / (values.speed[0] || 1)),
      ),
    layer: ({ control }) =>
      numberField(control.label, film.clips[index].layer, toLayer, { isWhole: true, range: control.range }),
  };
}

/** @param {Film} film @param {number} index */
export function clipView(film, index) {
  const source = sourceOf(film, film.clips[index]);
  const clipControls = applicable(film, source, store.controls.clip);
  const sourceControls = applicable(film, source, store.controls.source);
  const timing = { ...timingControls(film, index), loop: switchShowing(film.clips[index].loops) };
  const settings = tableView(film, clipOwner(film, index), clipControls, "More about the clip", timing);
  const sourceSettings = tableView(film, plainOwner(["sources", source.name]), sourceControls, "More about the source");
  return h(
    "div",
    { key: `clip ${index}` },
    section(source.name, commandButton(commands.removeClip), settings),
    source.kind !== "sound" && effectsView(film, index),
    section("Source", null, h("p.faint", summaryOf(source)), sourceSettings),
  );
}
