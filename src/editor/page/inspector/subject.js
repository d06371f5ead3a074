// The brushes that correct which part of a source is its subject.

import { easel, isPainting } from "../stage/easel.js";
import { redraw, setValue, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { row, section } from "../ui/form.js";
import { count } from "../ui/numbers.js";
import { button, iconButton } from "../ui/widgets.js";

/** @param {Partial<typeof easel>} change */
function setEasel(change) {
  Object.assign(easel, change);
  redraw();
}

/** @param {Film} film @param {string} source */
function brushes(film, source) {
  /** @param {string} label @param {boolean} keeps */
  const brush = (label, keeps) => {
    const isOn = isPainting(film) && easel.keeps === keeps;
    return button(label, () => setEasel({ source: isOn ? "" : source, keeps }), { "aria-pressed": isOn });
  };
  return [brush("Keep", true), brush("Remove", false)];
}

/** The stage's tools while painting. @param {Film} film */
export function paintingTools(film) {
  const path = ["sources", easel.source, "strokes"];
  const strokes = writtenAt(film, path)?.length ?? 0;
  return h(
    ".group",
    brushes(film, easel.source),
    h("span.faint", count(strokes, "stroke")),
    iconButton("remove", "Remove all strokes", () => setValue(path, null), { disabled: strokes === 0 }),
    button("Done", () => setEasel({ source: "" }), { title: "Stop painting (Esc)" }),
  );
}

/** @param {Film} film @param {Source} source */
export function subjectView(film, { name }) {
  const help = "Corrects what is cut out, matched and put in a layer";
  return section("Subject", null, row("Paint to", help, brushes(film, name)));
}
