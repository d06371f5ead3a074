// What is typed goes to what it was typed for.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { FLAT, flatProject } from "./pictures.js";
import { Editor, launchBrowser, near } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const TWIRL = `
[[effects]]
type = "twirl"
radius = 20
angle = [{ at = 0, value = 0 }, { at = 3, value = 90 }]
`;

async function open(context) {
  const editor = await Editor.create(browser, context);
  flatProject(editor, TWIRL);
  return editor.start("p.toml");
}

const showFilm = (editor) => editor.click(editor.page.getByRole("tab", { name: "Film" }));

test("a name goes to its point, not to the one clicked next, and is shown as text", async (context) => {
  const editor = await open(context);
  const on = (at) => editor.onScreen("#pane0", FLAT, at);
  await editor.clickAt(await on([20, 20]));
  await editor.type("Point's name", "<b>eye</b>");
  await editor.clickAt(await on([70, 40]));
  assert.equal(await editor.labelled("Point's name").inputValue(), "two");
  assert.deepEqual(Object.keys((await editor.saved()).sources.blue.points).sort(), ["<b>eye</b>", "two"]);
  await editor.clickAt(await on([20, 20]));
  assert.equal(await editor.page.locator("svg text", { hasText: "<b>eye</b>" }).count(), 2);
});

test("a value lands on its frame, not on the one clicked next", async (context) => {
  const editor = await open(context);
  await showFilm(editor);
  await editor.goTo(10);
  await editor.type("Angle", "123");
  await editor.clickAt(await editor.centreOf(editor.page.locator(".tick", { hasText: "0:02.5" })));
  assert.ok((await editor.playhead()) > 20);
  const { angle } = (await editor.saved()).effects[0];
  assert.deepEqual(
    angle.map(({ at, value }) => [at, value]),
    [
      [0, 0],
      [1, 123],
      [3, 90],
    ],
  );
});

test("Tab replaces the next number, and Ctrl+S takes the field in use", async (context) => {
  const editor = await open(context);
  await showFilm(editor);
  await editor.type("Centre x", "11");
  await editor.page.keyboard.press("Tab");
  await editor.page.keyboard.type("22,5", { delay: 40 });
  await editor.saved();
  near((await editor.film()).effects[0].values.center, [11, 22.5], 0.001);
});

test("shortcuts go on working after a switch, a menu, a slider and a button", async (context) => {
  const editor = await open(context);
  await showFilm(editor);
  await editor.click("Quality");
  const controls = ["Linear light", "Sampling", "Radius slider", "Show the mesh"];
  for (const [index, label] of controls.entries()) {
    await (label === "Sampling" ? editor.chooseNext(label) : editor.click(editor.labelled(label)));
    await editor.press("Home", ".", "ArrowRight");
    assert.equal(await editor.playhead(), 2, label);
    await editor.press("Space");
    await editor.button("Pause").waitFor();
    await editor.press("Space");
    assert.ok(index > 0 || (await editor.labelled(label).isChecked()));
  }
  assert.equal((await editor.saved()).output.sampler, "nearest");
});

test("a value that cannot be is refused in whole sentences, and never saved", async (context) => {
  const editor = await open(context);
  await showFilm(editor);
  await editor.enter("Radius", "-5");
  await editor.message("Radius cannot be “-5”. Use 0 or more");
  assert.equal(await editor.labelled("Radius").inputValue(), "20");
  await editor.enter("Background", "reddish");
  await editor.message(/cannot be the text "reddish"\. Write a colour such as/);
  const project = await editor.saved();
  assert.deepEqual([project.effects[0].radius, project.output.background], [20, undefined]);
});

test("points that are added while matching runs are kept, and so is the match", async (context) => {
  const editor = (await Editor.create(browser, context)).holding("cat-to-tiger/cat.png", "cat-to-tiger/tiger.png");
  await editor.start("cat.png", "tiger.png");
  await editor.page.waitForSelector("#working:has-text('Matching')");
  await editor.click("Cancel");
  await editor.page.waitForSelector("#paused");
  await editor.click("More about the morph");
  await editor.click("Write the matches as points");
  await editor.clickAt(await editor.onScreen("#pane0", [640, 480], [256, 230]));
  await editor.message("Matched");
  const { sources, found } = await editor.saved();
  near(sources.cat.points.p1, [256, 230], 2);
  assert.deepEqual(Object.keys(sources.cat.points), ["p1"]);
  assert.ok(Object.keys(JSON.parse(editor.text(found)).sources.cat.matched).length > 100);
});
