// The dialogs that make the film's photos into a time-lapse, or into stimuli.

import { isFitted } from "../selection.js";
import { act, clearErrors, store } from "../store.js";
import { h } from "../ui/dom.js";
import { field, numberField } from "../ui/field.js";
import { row } from "../ui/form.js";
import { parseTime } from "../ui/numbers.js";
import { button, menu, toggle } from "../ui/widgets.js";
import { closeDialog, dialog, openDialog, submitButton } from "./dialog.js";

const ORDERS = { date: "By date", name: "As they are" };
const PERIODS = {
  "": "Every photo",
  day: "The best of each day",
  week: "The best of each week",
  month: "The best of each month",
};
const MASKS = { oval: "Oval", face: "The face's shape", none: "None" };
/** @type {Pair} */
const SECONDS = [0.001, 86400];
/** @type {Pair} */
const STEPS = [2, 1000];

/** Both are kept from one time to the next. */
const timeLapse = { order: "date", every: "", person: "", keep_doubtful: false, seconds: 0, caption: "" };
const stimuli = { mask: "oval", grey: false, symmetric: false, equalize: true, isContinuum: false, steps: 11 };

/** @param {Film} film */
export const photosOf = (film) => film.sources.filter((source) => isFitted(source) && source.kind === "still");

/** @param {string} title @param {(film: Film) => Child[]} rows @param {() => object} request */
function ask(title, rows, request) {
  const submit = async () => (await act(request())) && closeDialog();
  const note = h("p.faint", "This sets the photos' order, times and morphs anew. Undo takes it all back.");
  const buttons = () => [button("Cancel", closeDialog), submitButton("Make", { autofocus: true })];
  clearErrors();
  openDialog(() => store.state?.film && dialog(title, [rows(store.state.film), note], buttons(), { submit }));
}

/** @param {Film} film */
function timeLapseRows(film) {
  const { order, every, person, seconds, caption } = timeLapse;
  const people = [["", "Whoever is in most photos"], ...photosOf(film).map(({ name }) => [name, `As in ${name}`])];
  const length = { unit: "s", range: SECONDS, parse: (/** @type {string} */ text) => parseTime(text, film) };
  const setCaption = (/** @type {string} */ text) => (timeLapse.caption = text.trim());
  /** @param {string} label @param {string[][]} choices @param {"order" | "every" | "person"} key @param {string} now */
  const menuRow = (label, choices, key, now) =>
    row(
      label,
      null,
      menu(label, choices, now, (chosen) => (timeLapse[key] = chosen)),
    );
  return [
    menuRow("Person", people, "person", person),
    row(
      "Keep doubtful",
      "Keeps the photos that may show somebody else",
      toggle("Keep doubtful", timeLapse.keep_doubtful, (isOn) => (timeLapse.keep_doubtful = isOn)),
    ),
    menuRow("Order", Object.entries(ORDERS), "order", order),
    menuRow("Photos", Object.entries(PERIODS), "every", every),
    row(
      "Length",
      "Of the whole film",
      numberField("Length", seconds, (typed) => (timeLapse.seconds = typed), length),
    ),
    row("Caption", null, field("Caption", caption, setCaption, { placeholder: "as they are; try {date}" })),
  ];
}

/** @param {Film} film */
export function askForTimeLapse(film) {
  timeLapse.seconds = film.frames / film.fps;
  if (!photosOf(film).some(({ name }) => name === timeLapse.person)) timeLapse.person = "";
  const given = () => Object.entries(timeLapse).filter(([, value]) => value !== "");
  ask("Time-lapse", timeLapseRows, () => ({ do: "time_lapse", ...Object.fromEntries(given()) }));
}

function stimulusRows() {
  /** @param {string} label @param {string | null} help @param {"grey" | "symmetric" | "equalize" | "isContinuum"} key */
  const switchRow = (label, help, key) =>
    row(
      label,
      help,
      toggle(label, stimuli[key], (isOn) => (stimuli[key] = isOn)),
    );
  const whole = { isWhole: true, range: STEPS };
  const steps = numberField("Steps", stimuli.steps, (typed) => (stimuli.steps = typed), whole);
  return [
    row(
      "Mask",
      null,
      menu("Mask", Object.entries(MASKS), stimuli.mask, (mask) => (stimuli.mask = mask)),
    ),
    switchRow("Grey", null, "grey"),
    switchRow("Symmetric", "Makes each face alike on both sides", "symmetric"),
    switchRow("Equal levels", "Gives all frames one luminance and one contrast within the mask", "equalize"),
    switchRow("Continuum", "Morphs each photo into the next. Without it, each has one frame", "isContinuum"),
    stimuli.isContinuum && row("Steps", "From each photo to the next, counting both", steps),
  ];
}

export const askForStimuli = () =>
  ask("Stimuli", stimulusRows, () => ({
    do: "stimuli",
    ...stimuli,
    steps: stimuli.isContinuum ? stimuli.steps : null,
  }));
