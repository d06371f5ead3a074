// Effects that follow, masks, painting a push, transitions and pinned pictures.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { VIDEO, flatPicture, flatProject, slidingVideo } from "./pictures.js";
import { Editor, launchBrowser, near } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const STEP = [2, 1];

async function withVideo(context, more = "") {
  const editor = await Editor.create(browser, context, { width: 1400, height: 1000 });
  slidingVideo(editor.file("v.mkv"), 1, STEP);
  const dot = "points.dot = [{ at = 0, value = [60, 60] }, { at = 1.9, value = [98, 79] }]";
  fs.writeFileSync(
    editor.file("p.toml"),
    `version = 1\n[sources.v]\npath = "v.mkv"\n${dot}\n[[clips]]\nsource = "v"\n${more}`,
  );
  await editor.start("p.toml");
  editor.place = (at) => editor.onScreen("#viewer", VIDEO, at);
  editor.stroke = async (from, to) => editor.drag(await editor.place(from), await editor.place(to));
  return editor;
}

const pixels = (position) =>
  position.map((part, axis) => (String(part).endsWith("%") ? (parseFloat(part) * VIDEO[axis]) / 100 - 0.5 : part));

test("an effect follows a point, is dragged to an offset from it, and keeps to a mask", async (context) => {
  const editor = await withVideo(context);
  await editor.choose("Add an effect", "bulge");
  await editor.choose("Centre follows", "dot");
  await editor.goTo(10);
  await editor.stroke([80, 70], [90, 50]);
  await editor.choose("Mask", "rectangle");
  await editor.stroke([140, 110], [150, 120]);
  await editor.choose("Add an effect", "twirl");
  assert.deepEqual(await editor.page.locator("#viewer .handle-name").allTextContents(), ["", "Bulge", "Twirl"]);
  const colours = await editor.page
    .locator("#viewer .ring")
    .evaluateAll((all) => all.map((ring) => getComputedStyle(ring).stroke));
  assert.equal(new Set(colours).size, 2);

  const [{ center, mask }] = (await editor.saved()).clips[0].effects;
  assert.deepEqual([center.point, mask.shape], ["dot", "rectangle"]);
  near([...center.offset, ...pixels(mask.center)], [10, -20, 129.5, 99.5], 0.6);
  near((await editor.film(0, 15)).clips[0].effects[0].values.center, [100, 55], 0.6);
});

test("a push is painted stroke by stroke, and a transform is dragged as a whole", async (context) => {
  const editor = await withVideo(context);
  await editor.choose("Add an effect", "push");
  await editor.stroke([50, 120], [60, 110]);
  await editor.stroke([180, 50], [170, 60]);
  const [{ from, to }] = (await editor.saved()).clips[0].effects;
  near([...from, ...to].flatMap(pixels), [50, 120, 180, 50, 60, 110, 170, 60], 0.6);
  await editor.press("Control+z");
  assert.equal((await editor.saved()).clips[0].effects[0].to.length, 1);

  await editor.choose("Add an effect", "transform");
  await editor.stroke([200, 150], [180, 140]);
  near((await editor.saved()).clips[0].effects[1].translate, [-20, -10], 0.6);
});

test("a surface is marked on any frame, and a picture pinned to it moves with it", async (context) => {
  const editor = await withVideo(context, "trim = 0.2\n");
  flatPicture(editor.file("poster.png"), [255, 0, 0]);
  await editor.goTo(3);
  await editor.click("Mark a surface");
  await editor.stroke([71.5, 53.5], [50, 40]);
  const chooser = editor.page.waitForEvent("filechooser");
  await editor.click("Pin a picture…");
  await (await chooser).setFiles(editor.file("poster.png"));
  await editor.page.locator('[data-clip="1"]').waitFor();
  await editor.settled();
  const { sources, clips } = await editor.saved();
  assert.deepEqual([sources.v.surfaces.surface.at, clips[1].effects[0].corners], [0.5, "v.surface"]);
  const { corners } = (await editor.film(0, 13)).clips[1].effects[0].values;
  near(corners.slice(0, 4), [50 + 10 * STEP[0], 40 + 10 * STEP[1], 167.5 + 10 * STEP[0], 53.5 + 10 * STEP[1]], 0.7);
});

test("a morph's transition is chosen and set, also where the file has only its name", async (context) => {
  const editor = await Editor.create(browser, context, { width: 1400, height: 1000 });
  flatProject(editor);
  fs.writeFileSync(editor.file("p.toml"), editor.text("p.toml").replace(/morph = \{/, 'morph = { effect = "twirl",'));
  await editor.start("p.toml");
  await editor.enter("Angle", "300");
  assert.deepEqual({ ...(await editor.saved()).clips[1].morph.effect }, { type: "twirl", angle: 300 });
  await editor.choose("Transition", "");
  assert.equal((await editor.saved()).clips[1].morph.effect, undefined);
});
