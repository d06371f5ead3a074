// Painting on a source to correct its subject, and the offer of missing models.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Editor, launchBrowser, until } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const SIZE = [400, 300];
const [BALL, BOX] = [
  [120, 150],
  [305, 170],
];

/** A red ball and a blue box before a white wall. */
function draw(editor) {
  const [ball, box] = [`lt(hypot(X-${BALL[0]},Y-${BALL[1]}),70)`, `lt(abs(X-${BOX[0]}),45)*lt(abs(Y-${BOX[1]}),65)`];
  const colours = `r='255-220*${box}':g='255-200*(${ball}+${box})':b='255-220*${ball}'`;
  editor.ffmpeg(`-f lavfi -i color=s=${SIZE.join("x")},format=gbrp,geq=${colours} -frames:v 1 a.png`);
}

/** The mean of a channel over a square around a place. */
function meanAround(pixels, [x, y], channel, reach = 30) {
  const steps = Array.from({ length: 2 * reach }, (_, step) => step - reach);
  const levels = steps.flatMap((down) =>
    steps.map((across) => pixels[4 * ((y + down) * SIZE[0] + x + across) + channel]),
  );
  return levels.reduce((sum, level) => sum + level) / levels.length;
}

test("a stroke drops a whole part, on the easel and in the film", async (context) => {
  const editor = await Editor.create(browser, context);
  draw(editor);
  await editor.start("a.png");
  await editor.click(editor.labelled("Cut out subject").last());
  await editor.settled();
  await editor.click("Remove");
  const isLit = async (part, channel) => meanAround(await editor.viewed(SIZE, "#easel"), part, channel) > 230;
  await until("both parts to show", async () => (await isLit(BALL, 0)) && (await isLit(BOX, 2)));

  const [from, to] = await Promise.all([-20, 20].map((by) => editor.onScreen("#easel", SIZE, [BOX[0], BOX[1] + by])));
  await editor.drag(from, to);
  await editor.page.locator("#easel .stroke.remove").waitFor({ state: "attached" });
  await until("the box to be dimmed", async () => !(await isLit(BOX, 2)));
  assert.ok(await isLit(BALL, 0));
  const film = await editor.rendered(0);
  assert.deepEqual([meanAround(film, BALL, 0), meanAround(film, BOX, 2)], [255, 0]);

  await editor.click("Remove all strokes");
  await until("the box to be back", () => isLit(BOX, 2));
  await editor.press("Escape");
  assert.equal(await editor.page.locator("#easel").count(), 0);
});

test("missing models are offered with their size once they are needed", async (context) => {
  const editor = await Editor.create(browser, context);
  draw(editor);
  editor.environment = { WARPLINE_MODELS: editor.elsewhere, WARPLINE_MODELS_FROM: editor.folder };
  await editor.start("a.png");
  assert.equal(await editor.page.locator("#models").count(), 0);
  await editor.click("Keep");
  await editor.page.locator("#models", { hasText: "99 MB" }).waitFor();
  await editor.click("Fetch them");
  await editor.message("Cannot fetch 7 of the 7 models");
  await editor.click("Not now");
  assert.equal(await editor.page.locator("#models").count(), 0);
});
