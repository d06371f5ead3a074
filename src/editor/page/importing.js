// Brings files into the project, by dropping or by picking them.

import { upload } from "./api.js";
import { chooseClip, showBeginning } from "./selection.js";
import { act, film, redraw, showError, store } from "./store.js";

export const uploading = {
  /** @type {{name: string, done: number, total: number, stop: AbortController} | null} */
  now: null,
  isHovering: false,
};

/** One batch of files is copied at a time. @type {Promise<string[]>} */
let earlier = Promise.resolve([]);

/** @param {number} bytes */
export const inGibibytes = (bytes) => `${bytes / 2 ** 30} GiB`;

/** Gives the names of those that arrived. @param {File[]} files */
async function copyAll(files) {
  const [names, stop] = [/** @type {string[]} */ ([]), new AbortController()];
  const limit = store.state?.largestUpload ?? 0;
  for (const file of files) {
    const now = (uploading.now = { name: file.name, done: 0, total: file.size, stop });
    const progress = (/** @type {number} */ bytes) => {
      now.done = bytes;
      redraw();
    };
    redraw();
    if (file.size > limit) showError(`${file.name} is past the limit of ${inGibibytes(limit)} for one file.`);
    else await upload(file, progress, stop.signal).then((name) => names.push(name), showError);
    if (stop.signal.aborted) break;
  }
  uploading.now = null;
  redraw();
  return names;
}

/** @param {File[]} files @returns {Promise<string[]>} */
const copy = (files) => (earlier = earlier.then(() => copyAll(files)));

/** Puts files of the project's folder at the end of the film. @param {string[]} names */
export async function addNamed(names) {
  const before = film();
  await act({ do: "import", names });
  const after = film();
  if (before && after && after.clips.length > before.clips.length) {
    showBeginning(after, before.clips.length - Number(before.closingClip !== null));
  }
}

/** @param {"text" | "colour"} what */
export async function addGenerated(what) {
  const answer = await act({ do: "add", what, frame: store.frame });
  if (answer) chooseClip(answer.clip);
}

/** @param {File[]} files */
async function add(files) {
  const names = await copy(files);
  if (names.length) await addNamed(names);
}

/** @param {boolean} multiple @returns {Promise<File[]>} */
function pick(multiple) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple });
  input.click();
  return new Promise((resolve) => (input.onchange = () => resolve([...(input.files ?? [])])));
}

export const pickAndAdd = async () => add(await pick(true));

/** Lets the user choose one file, and gives its name in the project's folder. @returns {Promise<string | undefined>} */
export const pickOne = async () => (await copy(await pick(false)))[0];

/** The same for any number. */
export const pickSome = async () => copy(await pick(true));

export function acceptDrops() {
  /** @param {boolean} isHovering */
  const hover = (isHovering) => {
    uploading.isHovering = isHovering;
    redraw();
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (!uploading.isHovering) hover(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || hover(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    hover(false);
    add([...(event.dataTransfer?.files ?? [])]);
  });
}
