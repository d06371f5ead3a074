// Slow motion, motion blur and cut-outs, each switched on by its control.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { PORTRAIT, Portrait, slidingVideo } from "./pictures.js";
import { Editor, launchBrowser, sample, until } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

async function open(context, file, make, more) {
  const editor = await Editor.create(browser, context);
  make(editor.file(file));
  fs.writeFileSync(editor.file("p.toml"), `version = 1\nsources.s.path = "${file}"\n[[clips]]\nsource = "s"\n${more}`);
  return editor.start("p.toml");
}

const showTab = (editor, name) => editor.click(editor.page.getByRole("tab", { name }));
const viewed = (editor) =>
  editor.page
    .locator("#viewer canvas")
    .first()
    .evaluate((canvas) => canvas.toDataURL());

/** Waits until the viewer has left the picture that it showed before `change`. */
async function changesPicture(editor, change) {
  await editor.settled();
  const before = await viewed(editor);
  await change();
  await editor.settled();
  await until("the viewer's picture to change", async () => (await viewed(editor)) !== before);
}

test("a slowed clip gets frames in between, and a twirl gets blurred", async (context) => {
  const twirl = 'effects = [{ type = "twirl", angle = [{ at = 0, value = 0 }, { at = 1, value = 400 }] }]';
  const editor = await open(context, "v.mkv", (file) => slidingVideo(file, 1, [4, 0]), `speed = 0.25\n${twirl}`);
  await editor.goTo(6);
  await showTab(editor, "Clip");
  await changesPicture(editor, () => editor.choose("Between frames", "morph"));
  await showTab(editor, "Film");
  await changesPicture(editor, () => editor.enter("Motion blur", "180"));
  const project = await editor.saved();
  assert.deepEqual([project.clips[0].between, project.output.shutter], ["morph", 180]);
});

test("a subject is cut out", async (context) => {
  const portrait = new Portrait([PORTRAIT[0] / 2, PORTRAIT[1] / 2], 90, [1.15, 1.35]);
  const editor = await open(context, "a.png", portrait.save, "duration = 1");
  await showTab(editor, "Clip");
  await changesPicture(editor, () => editor.click(editor.labelled("Cut out subject")));
  assert.equal((await editor.saved()).sources.s.cutout, true);
});

test("a new morph is crisp, and its layers, outline and dissolve have controls", async (context) => {
  const editor = await Editor.create(browser, context);
  await editor.start(sample("cat-to-tiger/cat.png"), sample("cat-to-tiger/tiger.png"));
  assert.equal((await editor.saved()).clips[1].morph.dissolve, "crisp");
  await editor.goTo(40);
  await showTab(editor, "Morph");
  await changesPicture(editor, () => editor.choose("Dissolve", "plain"));
  await editor.choose("Layers", "false");
  await changesPicture(editor, () => editor.choose("Layers", "true"));
  await changesPicture(editor, () => editor.choose("Outline", "dissolve"));
  const { layers, outline, dissolve } = (await editor.saved()).clips[1].morph;
  assert.deepEqual([layers, outline, dissolve], [true, "dissolve", "plain"]);
});
