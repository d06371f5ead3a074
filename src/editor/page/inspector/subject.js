// The brushes that correct which part of a source is its subject.

import { easel, isPainting } from "../stage/easel.js";
import { redraw, setValue, writtenAt } from "../store.js";
import { row, section } from "../ui/form.js";
import { count } from "../ui/numbers.js";
import { button, iconButton } from "../ui/widgets.js";

/** @param {Film} film @param {Source} source */
export function subjectView(film, { name }) {
  const path = ["sources", name, "strokes"];
  const strokes = writtenAt(film, path)?.length ?? 0;
  /** @param {string} label @param {boolean} keeps */
  const brush = (label, keeps) => {
    const isOn = isPainting(film) && easel.keeps === keeps;
    const choose = () => {
      Object.assign(easel, { source: isOn ? "" : name, keeps });
      redraw();
    };
    return button(label, choose, { "aria-pressed": isOn });
  };
  const help = "Corrects what is cut out, matched and put in a layer";
  const clear = iconButton("remove", "Remove all strokes", () => setValue(path, null));
  return section(
    "Subject",
    null,
    row("Paint parts to", help, brush("Keep", true), brush("Remove", false)),
    strokes > 0 && row(count(strokes, "stroke"), null, clear),
  );
}
