// The controls of settings that are colours.

import { setValue } from "../store.js";
import { h } from "../ui/dom.js";
import { field } from "../ui/field.js";
import { iconButton, liveInput, toggle } from "../ui/widgets.js";

/** A canvas gives back any colour of CSS in six digits. */
const pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
/** The colour that a gradient starts out with, beside the one that it has. */
const SECOND_COLOUR = "#e8743b";

/** @param {string} written */
function asSixDigits(written) {
  pen.fillStyle = "#000000";
  pen.fillStyle = written.startsWith("#") ? written.slice(0, 7) : written.replace(/^green$/i, "lime");
  const digits = pen.fillStyle;
  return /^#[\da-f]{6}$/i.test(digits) ? digits : "#000000";
}

/**
 * A picker, which keeps any alpha, and the colour as text. An empty text sets null.
 * @param {string} label @param {string} shown @param {string} text
 * @param {(colour: string | null, gesture?: number) => unknown} set @param {string} placeholder
 */
function colourFields(label, shown, text, set, placeholder) {
  const alpha = /^#[\da-f]{8}$/i.test(shown) ? shown.slice(7) : "";
  const props = { type: "color", "aria-label": `${label} picker` };
  return [
    liveInput(props, asSixDigits(shown), (picked, gesture) => set(picked + alpha, gesture)),
    field(label, text, (typed) => set(typed.trim() || null), { placeholder }),
  ];
}

/** @type {ControlView} */
export function colour({ control, path }, value) {
  // A colour key is nothing without its colour.
  const isOptional = control.default === null;
  const clear = () => setValue(isOptional ? path.slice(0, -1) : path, null);
  /** @param {string | null} chosen @param {number} [gesture] */
  const set = (chosen, gesture) => (chosen ? setValue(path, chosen, gesture) : clear());
  const none = isOptional
    ? iconButton("close", "Remove no colour", clear, { disabled: !value })
    : iconButton("close", "Transparent", () => setValue(path, "transparent"), {
        "aria-pressed": value === "transparent",
      });
  return [colourFields(control.label, value ?? "green", value ?? "", set, "none"), none];
}

/** One colour, or those of a gradient. @type {ControlView} */
export function colours({ control, path }, value) {
  /** @type {string[]} */
  const stops = [value ?? "#ffffff"].flat();
  /** @param {string[]} all @param {number} [gesture] */
  const setAll = (all, gesture) => setValue(path, all.length > 1 ? all : (all[0] ?? null), gesture);
  const lines = stops.map((stop, index) => {
    /** @param {string | null} chosen @param {number} [gesture] */
    const set = (chosen, gesture) => setAll(chosen ? stops.with(index, chosen) : stops.toSpliced(index, 1), gesture);
    const tool = index
      ? iconButton("close", `Remove colour ${index + 1}`, () => set(null))
      : iconButton("add", "Add a colour, for a gradient", () => setAll([...stops, SECOND_COLOUR]));
    return h(".line", colourFields(index ? `${control.label} ${index + 1}` : control.label, stop, stop, set, ""), tool);
  });
  return h(".stack", lines);
}

/** Off, on in the usual colour, or in one's own. @type {ControlView} */
export function colourOrSwitch({ control, path }, value) {
  const [isOn, own] = [Boolean(value) && value !== "transparent", typeof value === "string" ? value : ""];
  /** @param {string | null} chosen @param {number} [gesture] */
  const set = (chosen, gesture) => setValue(path, chosen ?? true, gesture);
  const box = toggle(control.label, isOn, (checked) => setValue(path, checked === control.default ? null : checked));
  return [box, isOn && colourFields(`${control.label} colour`, own || "black", own, set, "usual")];
}
