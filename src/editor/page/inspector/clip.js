// The settings of a clip and of its source.

import { arrange } from "../arranging.js";
import { commands } from "../commands.js";
import { clipMaskOf, maskedClip } from "../effect-settings.js";
import { pointFollowedBy } from "../following.js";
import { isFitted, sourceOf } from "../selection.js";
import { clipOwner, settingOf, sourceOwner } from "../settings.js";
import { placingSetting } from "../stage/handles.js";
import { edit, notify, setValue, store, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { numberField } from "../ui/field.js";
import { row, section } from "../ui/form.js";
import { clockTime, count, parseMoment, parseTime } from "../ui/numbers.js";
import { button, commandButton, toggle } from "../ui/widgets.js";
import { settingView, switchShowing, tableView } from "./controls.js";
import { effectsView } from "./effects.js";
import { followRow } from "./following.js";
import { maskView } from "./mask.js";
import { subjectView } from "./subject.js";
import { surfacesView } from "./surfaces.js";

/** @param {Film} film @param {Control} control @param {number} seconds @param {(seconds: number) => unknown} set */
export function timeField(film, { name, label, unit, range }, seconds, set) {
  const parse = name === "start" ? parseMoment : parseTime;
  return numberField(label, seconds, set, { unit, range, parse: (text) => parse(text, film) });
}

/** @param {Source} source */
export function summaryOf({ kind, size, seconds, hasSound, isGenerated, text }) {
  if (isGenerated) return text ? "text" : "colour";
  const name = kind === "still" ? "picture" : kind;
  const parts = [name, kind !== "sound" && size.join("×"), seconds !== null && clockTime(seconds)];
  return [...parts, hasSound && kind !== "sound" && "with sound"].filter(Boolean).join(" · ");
}

/** The controls that matter for a source. @param {Film} film @param {Source} source @param {Control[]} controls */
function applicable(film, source, controls) {
  const { name, kind, hasSound, isGenerated, text } = source;
  const written = film.project.sources[name];
  /** @type {Record<string, unknown>} */
  const has = {
    picture: kind !== "sound",
    fitted: isFitted(source),
    file: !isGenerated,
    generated: isGenerated,
    text,
    still: isFitted(source) && kind === "still",
    footage: kind !== "still",
    frames: kind === "video" || kind === "sequence",
    video: kind === "video",
    sequence: kind === "sequence",
    sound: hasSound,
    landmarks: written.points,
    key: written.key,
  };
  return withoutIdleGradient(controls, written).filter(({ needs }) => !needs || has[needs]);
}

/** One colour runs no way. @param {Control[]} controls @param {any} written The table that they are of. */
export const withoutIdleGradient = (controls, written) =>
  controls.filter(({ name }) => name !== "gradient" || Array.isArray(written?.color));

/** What makes the pictures of a sequence alike. */
const LOOKS = ["fit", "anchor", "fill", "caption", "match_color"];

/** Gives those to the other pictures of a clip's layer. @param {Film} film @param {number} index */
function shareButton(film, index) {
  const isPicture = (/** @type {Clip} */ clip) => isFitted(sourceOf(film, clip));
  const others = film.clips.flatMap((clip, other) =>
    other !== index && other !== film.closingClip && clip.layer === film.clips[index].layer && isPicture(clip)
      ? [other]
      : [],
  );
  /** @param {Film} then @returns {Change[]} */
  const changes = ({ project }) =>
    others.flatMap((other) =>
      LOOKS.map((key) => /** @type {Change} */ ([["clips", String(other), key], project.clips[index][key] ?? null])),
    );
  const share = async () => (await edit(changes)) && notify(`Given to ${count(others.length, "other clip")}.`);
  const title = "Gives its fit, fill, caption and colour matching to the other pictures of its layer";
  return (
    isPicture(film.clips[index]) && others.length > 0 && row("", null, button("Use for all pictures", share, { title }))
  );
}

/** For the only clip of its layer, where the film has others. @param {Film} film @param {number} index */
function restRow(film, index) {
  const { layer, start, end, lastsToTheEnd } = film.clips[index];
  const canRest = film.clips.every((other, own) => own === index || other.layer !== layer) && film.clips.length > 1;
  const set = (/** @type {boolean} */ isOn) =>
    setValue(["clips", String(index), "duration"], isOn ? "rest" : `${end - start}f`);
  return canRest && row("To the end", "It lasts as long as the other clips", toggle("To the end", lastsToTheEnd, set));
}

/** Those that move other clips along too. @param {Film} film @param {number} index @returns {Record<string, ControlView>} */
function timingControls(film, index) {
  const { start, end, morph, sourceTimes } = film.clips[index];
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
    trim: ({ control }) => timeField(film, control, sourceTimes[0], (seconds) => set("skip", seconds)),
    layer: ({ control }) =>
      numberField(control.label, film.clips[index].layer, toLayer, { isWhole: true, range: control.range }),
  };
}

/** @param {Film} film @param {number} index */
export function clipView(film, index) {
  const source = sourceOf(film, film.clips[index]);
  const clipControls = applicable(film, source, store.controls.clip);
  const placing = placingSetting(film, index);
  const followed = pointFollowedBy(writtenAt(film, placing.path));
  /** A place that follows a point is set in the viewer. @param {Control} control */
  const isShown = (control) => !followed || control !== placing.control;
  const follows = followRow(
    film,
    placing.control.label,
    [],
    followed,
    (name) => setValue(placing.path, name || null),
    (other) => (other === source ? [] : other.names),
  );
  const sourceControls = applicable(film, source, store.controls.source).filter(isShown);
  const timing = { ...timingControls(film, index), loop: switchShowing(film.clips[index].loops) };
  const settings = tableView(film, clipOwner(film, index), clipControls, "More about the clip", timing);
  const sourceSettings = tableView(film, sourceOwner(source.name), sourceControls, "More about the source");
  const framing = store.controls.framing
    .filter(isShown)
    .map((control) => settingView(film, settingOf(film, clipOwner(film, index), control)));
  const sourceCard = section(
    source.text ? "Text" : "Source",
    null,
    !source.text && h("p.faint", summaryOf(source)),
    sourceSettings,
    source.text && follows,
  );
  const [usual, rare] = settings;
  return h(
    "div",
    { key: `clip ${index}` },
    // What a text says is what there is to change about it.
    source.isGenerated && sourceCard,
    section(
      source.name,
      commandButton(commands.removeClip),
      usual,
      restRow(film, index),
      shareButton(film, index),
      rare,
    ),
    source.kind !== "sound" && [
      section(
        "Framing",
        null,
        framing,
        !source.text && follows,
        maskView(film, maskedClip(film, index), clipMaskOf(film, index)),
      ),
      effectsView(film, index),
    ],
    isFitted(source) && surfacesView(film, index),
    isFitted(source) && subjectView(film, source),
    !source.isGenerated && sourceCard,
  );
}
