// Times the editor in Chromium: from a step of the pointer to the viewer's new picture, and playing.
// It takes two pictures and a video of 1920×1080, and prints JSON.

/* global timing */

import fs from "node:fs";
import path from "node:path";
import { Editor, launchBrowser } from "../tests/editor/support.js";

/** @type {[number, number]} */
const HD = [1920, 1080];
const STEPS = 30;
const PLAYING_SECONDS = 3;
const [first, second, video] = process.argv.slice(2);

/** Runs in the page. Notes the time from each input to the frame that follows the viewer's next painting. */
function watch() {
  globalThis.timing = { inputAt: 0, waits: [], painted: new Set() };
  addEventListener("pointermove", (event) => (timing.inputAt = event.timeStamp), { capture: true });
  const draw = CanvasRenderingContext2D.prototype.drawImage;
  /** @this {CanvasRenderingContext2D} @param {any[]} all */
  CanvasRenderingContext2D.prototype.drawImage = function (...all) {
    draw.apply(this, /** @type {any} */ (all));
    if (!this.canvas.closest("#viewer")) return;
    const { inputAt } = timing;
    timing.painted.add(all[0]);
    timing.inputAt = 0;
    if (inputAt) requestAnimationFrame(() => timing.waits.push(performance.now() - inputAt));
  };
}

/** The median and the slowest tenth, in milliseconds. @param {Editor} editor @param {(step: number) => Promise<unknown>} input */
async function timed(editor, input) {
  await editor.page.evaluate(() => (timing.waits = []));
  for (let step = 1; step <= STEPS; step++) {
    await input(step);
    await editor.page.waitForFunction((count) => timing.waits.length >= count, step, { polling: 10 });
  }
  /** @type {number[]} */
  const waits = await editor.page.evaluate(() => timing.waits.sort((a, b) => a - b));
  return [waits[STEPS / 2], waits[0.9 * STEPS]];
}

/** @param {Editor} editor @param {number[]} from */
async function timedDrag(editor, [x, y]) {
  const { mouse } = editor.page;
  await mouse.move(x, y);
  await mouse.down();
  const times = await timed(editor, (step) => mouse.move(x + 4 + step, y));
  await mouse.up();
  return times;
}

/** Frames a second that the playhead passes, and that are shown. @param {Editor} editor */
async function playing(editor) {
  await editor.settled();
  await editor.press("Home");
  await editor.page.waitForFunction(
    () => document.querySelector(".ready")?.clientWidth > 0.8 * document.querySelector(".ruler .body").clientWidth,
  );
  await editor.press("Space");
  await editor.page.waitForFunction(() => !document.getElementById("position").textContent.includes("frame 0 "));
  await editor.page.evaluate(() => timing.painted.clear());
  const [from, start] = [await editor.playhead(), performance.now()];
  await editor.page.waitForTimeout(800 * PLAYING_SECONDS);
  const [to, shown] = [await editor.playhead(), await editor.page.evaluate(() => timing.painted.size)];
  const seconds = (performance.now() - start) / 1000;
  await editor.press("Space");
  return [(to - from) / seconds, Number(shown) / seconds];
}

/** @param {import("playwright-core").Browser} browser @param {string[]} files */
async function open(browser, ...files) {
  const editor = await Editor.create(browser, null, { width: HD[0], height: HD[1] });
  await editor.page.addInitScript(watch);
  files.forEach((file) => fs.copyFileSync(file, editor.file(path.basename(file))));
  await editor.start(...files.map((file) => path.basename(file)));
  await editor.settled();
  return editor;
}

const browser = await launchBrowser();
/** @type {Record<string, number[]>} */
const edits = {};

const morph = await open(browser, first, second);
const spot = await morph.onScreen("#pane1", HD, [800, 500]);
await morph.clickAt(spot);
await morph.settled();
edits["dragging a point over found matches"] = await timedDrag(morph, spot);
await morph.press("3");
await morph.click(morph.page.locator('[data-clip="1"]'));
await morph.goTo(45);
await morph.choose("Add an effect", "twirl");
await morph.settled();
edits["dragging a twirl on that morph, in the large viewer"] = await timedDrag(morph, await morph.centreOf("#viewer"));
const rates = await playing(morph);
await morph.close();

const film = await open(browser, video);
await film.choose("Add an effect", "twirl");
await film.goTo(40);
await film.settled();
edits["dragging a twirl on a video"] = await timedDrag(film, await film.centreOf("#viewer"));
await film.close();

await browser.close();
console.log(JSON.stringify({ edits, rates }));
