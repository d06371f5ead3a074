// The settings of a morph and of its regions.

import { arrange } from "../arranging.js";
import { commands } from "../commands.js";
import { Clock, isKeyed } from "../keys.js";
import { morphOwner, numbersOf, settingOf } from "../settings.js";
import { regionsOf } from "../stage/marks.js";
import { TIMINGS, select } from "../stage/points.js";
import { act, edit, setValue, store, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { numberField } from "../ui/field.js";
import { row, section } from "../ui/form.js";
import { count } from "../ui/numbers.js";
import { button, commandButton, iconButton, toggle } from "../ui/widgets.js";
import { timeField } from "./clip.js";
import { settingView, tableView } from "./controls.js";
import { transitionView } from "./effects.js";
import { graph, keysInForce } from "./graph.js";
import { keyRow } from "./numeric.js";
import { pointsView } from "./points.js";

/** @param {Film} film @param {Setting} setting @param {Curves} curves */
function curveView(film, setting, curves) {
  const { owner, control, path, frame } = setting;
  const { label, help, unit, range } = control;
  /** @param {number} value */
  const set = (value) =>
    edit((then) => [[path, new Clock(owner, then).withKey(keysInForce(then, setting), frame, value)]]);
  const written = writtenAt(film, path);
  const reset = iconButton("reset", `Usual ${label.toLowerCase()}`, () => setValue(path, null), {
    disabled: written === undefined,
  });
  const value = row(label, help, numberField(label, numbersOf(film, setting)[0], set, { unit, range }), reset);
  const plot = graph(film, setting, curves.graphs[control.name]);
  return h("div", { key: String(path) }, value, plot, isKeyed(written) && keyRow(film, setting));
}

/** @param {Film} film @param {Owner} owner @param {Control[]} controls @param {Curves} curves */
const curveViews = (film, owner, controls, curves) =>
  controls
    .filter(({ kind }) => kind === "graph")
    .map((control) => curveView(film, settingOf(film, owner, control), curves));

/** @param {Control[]} controls */
const withoutGraphs = (controls) => controls.filter(({ kind }) => kind !== "graph");

/** @param {Film} film @param {Morph} morph @param {string[]} points @param {number} index */
function regionView(film, morph, points, index) {
  const owner = morphOwner(morph, film.clip, index);
  const timings = Object.entries(TIMINGS).map(([text, keys]) => {
    const isInUse = JSON.stringify(writtenAt(film, [...owner.path, "shape"])) === JSON.stringify(keys);
    const use = () => edit(() => ["shape", "blend"].map((name) => [[...owner.path, name], keys]));
    return button(text, use, { "aria-pressed": isInUse });
  });
  const tools = [
    button(count(points.length, "point"), () => select(points), { class: "link", title: "Select its points" }),
    iconButton("remove", "Remove the region", () => setValue(owner.path, null)),
  ];
  const rows = [
    row("Timing", "When it changes, beside the rest of the picture", timings),
    curveViews(film, owner, store.controls.region, morph.regions[index]),
    withoutGraphs(store.controls.region).map((control) => settingView(film, settingOf(film, owner, control))),
  ];
  return h(".region", section(`Region ${index + 1}`, tools, rows));
}

/** @param {Morph} morph */
function matchingStatus({ auto, found, hasFace }) {
  const status = store.state?.status;
  if (!auto) return "Only your points";
  if (status?.paused) return "Paused";
  if (!found) return status?.draft ? "Matching…" : "Nothing found";
  return hasFace ? "Faces matched" : "Matched";
}

/** @param {Film} film @param {Morph} morph */
export function morphView(film, morph) {
  const { clip } = film;
  const owner = morphOwner(morph, clip);
  /** @type {Record<string, ControlView>} */
  const own = {
    duration: ({ control }) =>
      timeField(film, control, (morph.end - morph.start) / film.fps, (seconds) => arrange("morph", { clip, seconds })),
    auto: ({ control, path }) => [
      toggle(control.label, morph.auto, (checked) => setValue(path, checked)),
      h("span.faint", { id: "matching" }, matchingStatus(morph)),
    ],
  };
  const keep = button("Write the matches as points", () => act({ do: "match", clip }), {
    title: "Ends automatic matching, and keeps all that it found beside the project, for a machine with no models",
    disabled: !morph.auto,
  });
  const settings = tableView(film, owner, withoutGraphs(store.controls.morph), "More about the morph", own, keep);
  const regions = regionsOf(film).map((points, index) => regionView(film, morph, points, index));
  return h(
    "div",
    { key: `morph ${clip}` },
    section(film.sides.map(({ source }) => source).join(" → "), commandButton(commands.removeMorph), settings),
    pointsView(film),
    section("Timing", null, curveViews(film, owner, store.controls.morph, morph.curves)),
    h("div", regions),
    transitionView(film, clip),
  );
}
