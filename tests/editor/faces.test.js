// A time-lapse and a set of stimuli, from photos that are dropped in.

import assert from "node:assert/strict";
import path from "node:path";
import { after, test } from "node:test";
import { PORTRAIT, Portrait, flatPicture } from "./pictures.js";
import { Editor, launchBrowser, near, until } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const HAIR = [1.3, 1.5];
const FACES = {
  "a 2024-03-01": new Portrait([185, 215], 70, HAIR),
  "b 2024-01-01": new Portrait([215, 190], 56, HAIR),
  "c 2024-02-01": new Portrait([200, 200], 63, HAIR),
};

async function withPhotos(context) {
  const editor = await (await Editor.create(browser, context, { width: 1400, height: 1000 })).start();
  const file = (name) => path.join(editor.elsewhere, `${name}.png`);
  const photos = Object.entries(FACES).map(([name, face]) => face.save(file(name)));
  await editor.drop(...photos, flatPicture(file("wall 2024-01-15"), [90, 120, 90]));
  await editor.click(editor.page.getByRole("tab", { name: "Film" }));
  return editor;
}

async function make(editor) {
  const { revision } = await editor.ask("status");
  await editor.click("Make");
  await until("the photos to be arranged", async () => (await editor.ask("status")).revision > revision);
  await editor.message("wall 2024-01-15.png");
  await editor.settled();
}

const colourAt = (frame, [x, y]) => [...frame.subarray(4 * (y * PORTRAIT[0] + x)).subarray(0, 3)];

test("a time-lapse is sorted by date, holds the eyes still, and is undone in one step", async (context) => {
  const editor = await withPhotos(context);
  await editor.click("Time-lapse…");
  await editor.enter("Length", "1");
  await make(editor);
  await editor.enter("Eyes apart", "80");
  await editor.enter("Eyes' height", "40");

  const { clips, sources } = await editor.saved();
  assert.equal(clips.map(({ source }) => sources[source].path[0]).join(""), "bca");
  assert.equal((await editor.film()).frames, 30);
  for (const index of [0, 7, 29]) {
    const frame = await editor.rendered(index);
    for (const x of [160, 240]) near(colourAt(frame, [x, 160]), [40, 30, 25], 15);
  }

  await editor.press("Control+z", "Control+z", "Control+z");
  assert.equal((await editor.saved()).clips.length, 4);
});

test("a grey continuum is exported with a table of its equal levels", async (context) => {
  const editor = await withPhotos(context);
  await editor.click("Stimuli…");
  for (const label of ["Grey", "Continuum"]) await editor.click(editor.labelled(label).last());
  await editor.type("Steps", "3");
  await make(editor);
  await editor.enter("Luminance", "120");

  const frame = await editor.rendered(1);
  assert.deepEqual(colourAt(frame, [5, 5]), [128, 128, 128]);
  assert.equal(new Set(colourAt(frame, [200, 250])).size, 1);

  await editor.press("Control+e");
  await editor.choose("Format", "frames");
  await editor.click(editor.labelled("Measure"));
  await editor.finishExport();
  const { output } = await editor.saved();
  const [header, ...rows] = editor
    .text("untitled-levels.csv")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  assert.equal(rows.length, 6);
  for (const row of rows)
    near(
      ["luminance", "contrast"].map((key) => Number(row[header.indexOf(key)])),
      [120, output.contrast],
      0.3,
    );
});
