// Exporting: the choices, the question before a file is replaced, the progress, and the result.

import { pickSome } from "../importing.js";
import { stop } from "../playback/player.js";
import { act, clearErrors, notify, redraw, store, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { field, numberField, sizeFields, withUnit } from "../ui/field.js";
import { row } from "../ui/form.js";
import { parseMoment, rounded } from "../ui/numbers.js";
import { button, iconButton, menu, progressBar, toggle } from "../ui/widgets.js";
import { closeDialog, currentDialog, dialog, infoDialog, openDialog, submitButton } from "./dialog.js";
import {
  FORMATS,
  QUALITIES,
  choices,
  fullSizeFor,
  rangeFor,
  requestFor,
  setName,
  sizeFor,
  stemFor,
  takesAnEncoder,
} from "./export-choices.js";

const SCALES = [1, 0.75, 0.5, 0.25];
const SHAPES = {
  "": "As the film",
  "16:9": "Wide, 16:9",
  "9:16": "Upright, 9:16",
  "1:1": "Square",
  "4:5": "Upright, 4:5",
};
const RANGES = { all: "Whole film", morph: "This morph", part: "Part" };

/** @param {string} label @param {string[][]} options @param {string} value @param {(value: string) => unknown} choose */
const menuRow = (label, options, value, choose) => row(label, null, menu(label, options, value, choose));

/** @param {Film} film */
function sizeRow(film) {
  const fields = sizeFields(sizeFor(film), (axis, pixels) => (choices.scale = pixels / fullSizeFor(film)[axis]));
  const scales = [...SCALES.map((scale) => [String(scale), `${100 * scale}%`]), ["", "Other"]];
  const now = SCALES.includes(choices.scale) ? String(choices.scale) : "";
  const usual = menu("Scale", scales, now, (scale) => (choices.scale = Number(scale) || choices.scale));
  return row("Size", "The picture keeps its shape", fields, usual);
}

/** @param {Film} film */
function rangeRow(film) {
  const fields = ["From", "To"].map((label, end) => {
    /** @param {number} seconds */
    const set = (seconds) => Object.assign(choices, { part: rangeFor(film).with(end, seconds), range: "part" });
    return numberField(label, rangeFor(film)[end], set, { unit: "s", parse: (text) => parseMoment(text, film) });
  });
  const offered = Object.entries(RANGES).filter(([name]) => name !== "morph" || film.clips[film.clip].morph);
  const usual = menu("Range", offered, choices.range, (range) => Object.assign(choices, { range }));
  return row("Range", null, fields, usual);
}

/** @param {Film} film */
function transparencyRow(film) {
  const isOn = choices.transparent ?? writtenAt(film, ["output", "background"]) === "transparent";
  const box = toggle("Transparent", isOn, (checked) => (choices.transparent = checked));
  return row(
    "Transparent",
    "Leaves the film's background out of this export",
    box,
    h("span.faint", "where there is no picture"),
  );
}

function measuresRow() {
  const box = toggle("Measure", choices.measures, (checked) => (choices.measures = checked));
  const help = "Also writes two CSV tables, named after the export";
  return row("Measure", help, box, h("span.faint", "each frame's points, luminance and contrast"));
}

function encoderRow() {
  /** @param {string} label @param {keyof typeof choices.encoder} key @param {string} placeholder */
  const part = (label, key, placeholder) =>
    field(label, choices.encoder[key], (text) => (choices.encoder[key] = text.trim()), { placeholder });
  const help = "Any of ffmpeg's encoders, such as h264_nvenc; bits a second, such as 8M; and options, such as g=30";
  const parts = [part("Encoder's name", "name", "usual"), part("Bitrate", "bitrate", "bitrate")];
  return row("Encoder", help, parts, part("Encoder's options", "options", "key=value"));
}

function tableRow() {
  const choose = async () => {
    const names = await pickSome();
    choices.table = names.find((name) => /\.(csv|tsv|txt)$/i.test(name)) ?? choices.table;
    redraw();
  };
  const clear = () => {
    choices.table = null;
    redraw();
  };
  const help = "One film for each row of a CSV table. {column} stands for a cell, in the name and in texts";
  const title = "Choose the table, together with any files that it names";
  const chooser = button(choices.table ?? "Choose a table…", choose, { class: "file", title, "aria-label": "Table" });
  return row("For each row", help, chooser, choices.table && iconButton("close", "Use no table", clear));
}

/** @param {State} state @param {Film} film */
function choicesDialog(state, film) {
  const { ending, crf, isStill, isOpaque } = FORMATS[choices.format];
  const formats = Object.entries(FORMATS)
    .filter(([name, { codec = "" }]) => name === choices.format || !store.lackingCodecs.includes(codec))
    .map(([name, { label }]) => [name, label]);
  const qualities = QUALITIES.map((label, index) => [String(index), label]);
  const setRate = (/** @type {string} */ text) => (choices.fps = text.trim().replace(",", ".") || null);
  const rate = field("Frame rate", choices.fps ?? String(rounded(film.fps, 3)), setRate);
  const name = field("File's name", stemFor(state), setName);
  const body = [
    menuRow("Format", formats, choices.format, (format) => (choices.format = format)),
    row("Name", null, h("label.number.name", name, h("span", ending.replace("%04d", "0000")))),
    menuRow("Shape", Object.entries(SHAPES), choices.canvas, (canvas) => (choices.canvas = canvas)),
    sizeRow(film),
    !isStill && row("Frame rate", null, withUnit(rate, "fps")),
    !isStill && rangeRow(film),
    crf && menuRow("Quality", qualities, String(choices.quality), (index) => (choices.quality = Number(index))),
    takesAnEncoder() && encoderRow(),
    !isOpaque && transparencyRow(film),
    !choices.table && measuresRow(),
    tableRow(),
    h("p.faint", `It is written beside the project, in ${state.folder}`),
  ];
  const buttons = [button("Cancel", closeDialog), submitButton("Export", { autofocus: true })];
  return dialog("Export", body, buttons, { submit: () => start(requestFor(state, film, store.frame)) });
}

/** The number of the latest export that this tab began. @type {number | undefined} */
let started;

/** Says that an export has ended, without getting in the way of whatever is being done now. @param {Job} job */
export function reportExport({ number, outcome, failed }) {
  if (number !== started || currentDialog === progressDialog) return;
  notify(outcome ?? "", { isError: failed, stays: true, action: ["Show", () => openDialog(progressDialog)] });
}

/** @param {object} request */
async function start(request) {
  clearErrors();
  const answer = await act(request);
  if (!answer) return;
  if (!answer.inTheWay) {
    started = store.state?.status.job?.number;
    return openDialog(progressDialog);
  }
  const buttons = [button("Choose another name", showChoices, { autofocus: true }), submitButton("Replace")];
  const body = h("p", `There is already a file ${answer.inTheWay} beside the project.`);
  const submit = () => start({ ...request, replace: true });
  openDialog(() => dialog("Replace the file?", body, buttons, { submit, close: showChoices }));
}

/** The export whose file the browser has turned out not to play. */
let unplayable = 0;

/** @param {Job} job */
function resultView({ number }) {
  const { shownAs } = FORMATS[choices.format];
  const onerror = () => {
    unplayable = number;
    redraw();
  };
  const props = { src: `result?job=${number}`, onerror };
  if (!shownAs || unplayable === number) return h("p.faint", "This browser cannot show that format.");
  return shownAs === "video"
    ? h("video.result", { ...props, controls: true, autoplay: true, loop: true })
    : h("img.result", { ...props, alt: "The exported file" });
}

function progressDialog() {
  const job = store.state?.status.job;
  if (!job) return null;
  if (job.outcome === null) {
    const buttons = [button("Go on editing", closeDialog), button("Cancel", () => act({ do: "cancel" }))];
    const percent = job.total ? `${Math.floor((100 * job.done) / job.total)}%` : "Starting…";
    return dialog("Exporting", [progressBar(job.done, job.total), h("p.faint", percent)], buttons);
  }
  const isWritten = job.outcome.startsWith("Wrote");
  const outcome = h("p", { id: "outcome" }, job.outcome);
  const body = [isWritten && resultView(job), outcome, isWritten && h("p.faint", `In ${store.state?.folder}`)];
  return infoDialog(isWritten ? "Exported" : "Not exported", body, button("Export again", showChoices));
}

function showChoices() {
  openDialog(() => store.state?.film && choicesDialog(store.state, store.state.film));
}

/** A range is for one export, and would be a surprise in the next. */
export function openExport() {
  stop();
  clearErrors();
  choices.range = "all";
  showChoices();
}
