// All that goes on can be seen and reached, in a small window and by keyboard.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { FLAT, flatFrame, flatPicture, flatProject } from "./pictures.js";
import { Editor, launchBrowser, meanError, near, until } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

async function open(context, more, change = (text) => text) {
  const editor = await Editor.create(browser, context);
  fs.writeFileSync(editor.file("p.toml"), change(flatProject(editor, more)));
  return editor.start("p.toml");
}

const sources = async (editor) => (await editor.film()).clips.map(({ source }) => source);

test("the timeline is reached and edited by keyboard", async (context) => {
  const editor = await open(context, "opacity = [{ at = 1, value = 1 }, { at = 2, value = 0.5 }]");
  const focused = () => editor.page.evaluate(() => document.activeElement.getAttribute("aria-label"));
  await editor.labelled("Zoom into the timeline").focus();
  await until("Tab to reach a clip", async () => (await editor.press("Tab"), (await focused()) === "Clip red"));
  await editor.press("Enter");
  await editor.press("Alt+ArrowRight");
  assert.deepEqual(await sources(editor), ["blue", "red"]);
  await editor.press("ArrowUp");
  await editor.press("Alt+ArrowLeft");
  assert.equal((await editor.film()).project.clips[1].morph.duration, 1.9);
  await editor.press("ArrowDown");
  await editor.press(".", ".", "o");
  assert.equal((await editor.film()).frames, (await editor.playhead()) + 1);

  await until("Tab to reach a key", async () => (await editor.press("Tab"), (await focused())?.startsWith("Key at")));
  await editor.press("Enter");
  await editor.press("Alt+ArrowRight");
  assert.equal((await editor.film()).project.clips[0].opacity[0].at, 1.1);
  await editor.press("Delete");
  assert.deepEqual((await editor.film()).project.clips[0].opacity, [{ at: 2, value: 0.5 }]);
});

test("a picture is dragged behind the film, which then still loops", async (context) => {
  const more = 'framing.zoom = 0.5\n[sources.green]\npath = "green.png"\n[[clips]]\nsource = "green"\nduration = 1';
  const editor = await Editor.create(browser, context);
  flatProject(editor, more);
  flatPicture(editor.file("green.png"), [0, 150, 0]);
  await editor.start("p.toml");
  await editor.dragBy('[data-clip="2"]', [-30, 50]);
  await editor.click("Loop film");
  const { clips, frames } = await editor.film();
  assert.deepEqual([clips[2].layer, clips[2].start, clips[2].end, clips[3].layer], [-1, 0, frames, 0]);
  await editor.goTo(frames - 1);
  await editor.settled();
  near(meanError(await editor.viewed(FLAT), flatFrame([200, 0, 0])), 0, 0.7);
  assert.equal(meanError(await editor.rendered(frames - 1), await editor.rendered(0)), 0);
});

test("key lanes are in sight, and notes cover no picture and go with their cause", async (context) => {
  const keys = "[{ at = 0, value = 0.5 }, { at = 2, value = 1 }]";
  const sound = '[sources.m]\npath = "m.wav"\n[[clips]]\nsource = "m"\nlayer = -1\nduration = "rest"';
  const editor = await Editor.create(browser, context);
  flatProject(editor, `opacity = ${keys}\nframing.zoom = ${keys}\nframing.rotate = ${keys}\n${sound}`);
  editor.ffmpeg("-f lavfi -i sine=d=9 m.wav");
  await editor.start("p.toml");
  await editor.click(editor.page.locator('[data-clip="1"]'));
  const lanes = await editor.page
    .locator(".lane")
    .evaluateAll((all) => all.map((own) => own.getBoundingClientRect().bottom));
  assert.ok(lanes.length === 6 && Math.max(...lanes) <= 720, String(lanes));

  await editor.enter("Length", "1");
  await editor.message("shortened to fit");
  const [note, stage] = await Promise.all([".message", ".stage"].map((own) => editor.page.locator(own).boundingBox()));
  assert.ok(note.x >= stage.x + stage.width);
  await editor.press("Control+z");
  assert.equal(await editor.page.locator(".message").count(), 0);
});

test("a point and a handle that lie off the picture are shown at its edge, and dragged back", async (context) => {
  const far = (text) => text.replace("[70, 40]", "[900, 40]");
  const editor = await open(context, 'effects = [{ type = "twirl", center = [-700, 32] }]', far);
  const [pane, [, y]] = [
    await editor.page.locator("#pane0").boundingBox(),
    await editor.onScreen("#pane0", FLAT, [0, 40]),
  ];
  await editor.drag([pane.x + pane.width - 8, y], await editor.onScreen("#pane0", FLAT, [60, 30]));
  near((await editor.film()).sides[0].points[1].at, [60, 30], 0.6);
  await editor.click(editor.page.locator('[data-clip="1"]'));
  const grip = await editor.centreOf(editor.page.locator("#viewer .grip", { hasText: "Centre" }));
  await editor.drag(grip, await editor.onScreen("#viewer", FLAT, [30, 20]));
  near((await editor.film()).clips[1].effects[0].values.center, [30, 20], 0.6);
});

test("the inspector keeps up while the film plays", async (context) => {
  const editor = await open(context, "opacity = [{ at = 0, value = 0 }, { at = 3, value = 0.9 }]");
  await editor.click(editor.page.locator('[data-clip="1"]'));
  await editor.press("Home", "Space");
  const values = new Set();
  await until(
    "the opacity to change a few times",
    async () => values.add(await editor.labelled("Opacity").inputValue()).size > 3,
  );
  await editor.button("Pause").waitFor();
});

test("files that go or change on disk are noticed", async (context) => {
  const editor = await open(context);
  await editor.press("Home");
  fs.rmSync(editor.file("red.png"));
  await editor.page.waitForSelector("#missing");
  flatPicture(editor.file("red.png"), [10, 200, 90]);
  const isShown = async () => meanError(await editor.viewed(FLAT), flatFrame([10, 200, 90])) < 1;
  await until("the viewer to show the new picture", isShown);
  assert.equal(await editor.page.locator(".banner, .message").count(), 0);

  fs.rmSync(editor.file("p.toml"));
  await editor.click("Save it again");
  assert.match(editor.text("p.toml"), /# The opening/);
  assert.equal(await editor.page.locator(".banner").count(), 0);
});

test("a crowd of clips is drawn thinned out, and the selected one is always among them", async (context) => {
  const editor = await Editor.create(browser, context);
  flatProject(editor, '[[clips]]\nsource = "red"\nduration = 1\n'.repeat(600));
  await editor.start("p.toml");
  const count = await editor.page.locator(".clip").count();
  assert.ok(count > 100 && count < 200, `${count} clips are drawn`);
  await editor.press(...Array(4).fill("ArrowDown"));
  await editor.page.locator('.chosen[data-clip="4"]').waitFor();
});
