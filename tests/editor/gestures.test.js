// One gesture has one effect, on what is selected.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { FLAT, PORTRAIT, Portrait, flatProject } from "./pictures.js";
import { Editor, launchBrowser, near } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const KEYS = "[{ at = 0, value = 10 }, { at = 2, value = 90 }]";
const EFFECTS = `effects = [{ type = "twirl", angle = ${KEYS} }, { type = "twirl", radius = 9, angle = ${KEYS} }]`;

async function open(context, more) {
  const editor = await Editor.create(browser, context);
  flatProject(editor, more);
  await editor.start("p.toml");
  editor.on = (side, at) => editor.onScreen(`#pane${side}`, FLAT, at);
  editor.chooseClip = (clip) => editor.click(editor.page.locator(`[data-clip="${clip}"]`));
  editor.written = async () => (await editor.film()).project;
  return editor;
}

const names = async (editor) => (await editor.film()).sides[0].points.map(({ name }) => name);

test("a double click removes one effect, removes one clip, and adds one pair", async (context) => {
  const editor = await open(context, `${EFFECTS}\n[[clips]]\nsource = "red"\nduration = 1\n`);
  await editor.doubleClick(await editor.on(0, [45, 55]));
  assert.deepEqual(await names(editor), ["one", "two", "p1"]);
  await editor.page.getByText("Click the same spot here").waitFor();
  await editor.chooseClip(1);
  await editor.doubleClick(await editor.centreOf(editor.labelled("Remove the effect").first()));
  assert.equal((await editor.written()).clips[1].effects.length, 1);
  await editor.doubleClick(await editor.centreOf(editor.button("Remove the clip")));
  assert.equal((await editor.film()).clips.length, 2);
  const frame = await editor.playhead();
  await editor.doubleClick(await editor.centreOf(editor.button("Previous frame")));
  assert.equal(await editor.playhead(), frame - 2);
});

test("a curve outlives an undo, ends on a double click, and takes another point", async (context) => {
  const editor = await open(context);
  const curves = async () => (await editor.written()).sources.blue.curves;
  await editor.press("c");
  for (const at of [
    [10, 55],
    [30, 55],
    [35, 5],
  ])
    await editor.clickAt(await editor.on(0, at));
  await editor.press("Control+z");
  await editor.clickAt(await editor.on(0, [60, 55]));
  await editor.doubleClick(await editor.on(0, [85, 55]));
  assert.deepEqual(await curves(), { curve1: ["p1", "p2", "p3", "p4"] });
  assert.equal(await editor.page.getAttribute("#pane0", "data-tool"), "point");
  await editor.doubleClick(await editor.on(0, [45, 55]));
  assert.deepEqual(await curves(), { curve1: ["p1", "p2", "p5", "p3", "p4"] });
});

test("a partner goes beside another point, and J and R each act once", async (context) => {
  const editor = await open(context);
  await editor.clickAt(await editor.on(0, [45, 30]));
  await editor.clickAt(await editor.on(1, [71, 40]));
  near(
    (await editor.film()).sides[1].points.flatMap(({ at }) => at),
    [20, 20, 70, 40, 71, 40],
    0.4,
  );
  await editor.drag(await editor.on(0, [5, 5]), await editor.on(0, [90, 60]));
  await editor.press("j", "j", "r", "r");
  const { sources, clips } = await editor.written();
  assert.deepEqual([sources.red.curves, clips[1].morph.regions.length], [{ curve1: ["one", "p1", "two"] }, 1]);
});

test("the points of a found face can be made to lead", async (context) => {
  const editor = await Editor.create(browser, context);
  new Portrait([185, 215], 80, [1.15, 1.35]).save(editor.file("a.png"));
  new Portrait([215, 225], 70, [1.3, 1.5]).save(editor.file("b.png"));
  await editor.start("a.png", "b.png");
  await editor.settled();
  await editor.press("1", "m");
  const { at } = (await editor.film()).sides[0].found.find(({ name }) => name === "face_17");
  await editor.clickAt(await editor.onScreen("#pane0", PORTRAIT, at));
  await editor.press("r");
  await editor.settled();
  assert.deepEqual((await editor.saved()).clips[1].morph.regions[0].points, ["face_17"]);
  await editor.page.locator("aside .region").waitFor();
});

test("the arrow keys go through a menu, and only Enter chooses", async (context) => {
  const editor = await open(context);
  await editor.chooseClip(1);
  await editor.labelled("Add an effect").focus();
  for (let step = 0; step < 3; step++) await editor.press("ArrowDown");
  assert.equal((await editor.written()).clips[1].effects, undefined);
  await editor.press("Enter");
  await editor.page.locator(".effect").waitFor();
  assert.equal((await editor.written()).clips[1].effects.length, 1);
});

test("Delete takes what is marked as selected, and nothing else", async (context) => {
  const editor = await open(context, EFFECTS);
  const original = await editor.written();
  await editor.clickAt(await editor.on(0, [20, 20]));
  await editor.click(editor.page.locator('[data-morph="1"]'));
  assert.equal(await editor.page.getAttribute("#pane0 .dots.selected", "d"), "");

  await editor.chooseClip(1);
  await editor.click("Key opacity here");
  assert.equal(await editor.page.locator(".clip.chosen").count(), 0);
  await editor.press("Delete");
  assert.deepEqual((await editor.written()).clips, [original.clips[0], { ...original.clips[1], opacity: 1 }]);

  await editor.click(editor.page.locator('[aria-label="Twirl angle"] .key').first());
  await editor.click(editor.labelled("Move down").first());
  await editor.press("Delete");
  assert.deepEqual((await editor.written()).clips[1].effects, original.clips[1].effects.toReversed());
});

test("a keyed field loses one key when emptied, and takes none from outside its clip", async (context) => {
  const editor = await open(context, EFFECTS);
  const angle = async () => (await editor.written()).clips[1].effects[1].angle;
  const empty = async () => {
    await editor.labelled("Angle").last().click();
    await editor.press("Backspace", "Enter");
  };
  await editor.chooseClip(1);
  await editor.goTo(2);
  await editor.enter("Angle", "55");
  await editor.message("outside this clip");
  await editor.goTo(20);
  await empty();
  assert.deepEqual(await angle(), [
    { at: 0, value: 10 },
    { at: 2, value: 90 },
  ]);
  assert.equal(await editor.labelled("Easing of angle").last().isDisabled(), false);
  await editor.goTo(30);
  await empty();
  assert.deepEqual(await angle(), [{ at: 0, value: 10 }]);
  assert.equal(await editor.labelled("Easing of angle").last().isDisabled(), true);
});

test("a button shows and sets whether x and y are linked", async (context) => {
  const editor = await open(context, 'effects = [{ type = "transform" }]');
  const scale = async () => (await editor.written()).clips[1].effects[0].scale;
  const link = editor.labelled("Same scale for x and y");
  await editor.chooseClip(1);
  await editor.enter("Scale y", "2");
  assert.deepEqual([await scale(), await link.getAttribute("aria-pressed")], [2, "true"]);
  await editor.click(link);
  await editor.enter("Scale x", "3");
  assert.deepEqual([await scale(), await link.getAttribute("aria-pressed")], [[3, 2], "false"]);
});

test("another tab's edit leaves the selection, and an export that ends leaves what is being typed", async (context) => {
  const editor = await open(context, '[[clips]]\nsource = "red"\nduration = 1\nopacity = 0.5\n');
  const other = await Editor.create(browser, context);
  other.address = editor.address;
  await other.page.goto(editor.address);
  await other.idle();
  await editor.chooseClip(1);
  await other.click(other.page.locator('[data-clip="0"]'));
  await other.press("Delete");
  await editor.page.waitForSelector('.chosen[data-clip="0"]');
  await editor.page.locator('section[aria-label="blue"]').waitFor();

  await editor.page.bringToFront();
  const letEnd = await editor.holdJobs();
  await editor.press("Control+e");
  await editor.click("Export");
  await editor.click("Go on editing");
  await editor.type("Opacity", "4");
  await letEnd();
  await editor.message("Wrote p.mp4");
  await other.settled();
  await editor.page.keyboard.type("2");
  await editor.press("Enter");
  assert.equal((await editor.written()).clips[0].opacity, 0.42);
  for (const { page } of [editor, other]) assert.equal(await page.locator("dialog").count(), 0);
  await editor.click("Show");
  await editor.page.waitForSelector('dialog[aria-label="Exported"]');
});

test("an export's transparency is not the project's", async (context) => {
  const editor = await open(context, "opacity = 0");
  fs.writeFileSync(editor.file("p.toml"), editor.text("p.toml").replace("fps = 10", 'fps = 11\nbackground = "teal"'));
  await editor.page.waitForSelector("#position:has-text('of 44')");
  await editor.press("End", "Control+e");
  await editor.choose("Format", "png");
  await editor.click(editor.labelled("Transparent").last());
  await editor.finishExport();
  assert.ok(editor.ffmpeg("-i p.png -f rawvideo -pix_fmt rgba -").every((level) => level === 0));
  assert.equal((await editor.ask("status")).dirty, false);
});

test("what is half typed never reaches a clip that has taken its clip's place", async (context) => {
  const editor = await open(context, '[[clips]]\nsource = "red"\nduration = 1\n');
  await editor.chooseClip(1);
  await editor.type("Opacity", "7");
  const body = JSON.stringify({ do: "arrange", how: "remove", clip: 0 });
  await fetch(`${editor.address}action`, { method: "POST", body });
  await editor.page.locator('[data-clip="2"]').waitFor({ state: "detached" });
  await editor.press("Enter");
  await editor.message("changed in another tab");
  assert.ok((await editor.written()).clips.every((clip) => clip.opacity === undefined));
});

test("letters that are typed in a menu choose from it, and run no command", async (context) => {
  const editor = await open(context, "");
  await editor.chooseClip(1);
  await editor.labelled("Add an effect").focus();
  await editor.page.keyboard.type("blur");
  await editor.press("Enter");
  const { clips, loop } = await editor.written();
  assert.deepEqual([clips[1].effects.map(({ type }) => type), loop], [["blur"], undefined]);
});
