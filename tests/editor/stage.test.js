// The drawing tools, the viewer and the graphs.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { FLAT, PORTRAIT, Portrait, flatFrame, flatProject } from "./pictures.js";
import { Editor, launchBrowser, meanError, near } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

async function open(context) {
  const editor = await Editor.create(browser, context);
  flatProject(editor);
  return editor.start("p.toml");
}

test("a group of points is moved, turned and scaled, and each drag is undone as one", async (context) => {
  const editor = await open(context);
  const on = (at) => editor.onScreen("#pane1", FLAT, at);
  const places = async () => (await editor.film()).sides[1].points.flatMap(({ at }) => at);
  await editor.drag(await on([10, 10]), await on([80, 50]));
  await editor.drag(await on([60, 25]), await on([63, 27]));
  near(await places(), [23, 22, 73, 42], 0.4);

  const centre = await on([48, 32]);
  const corner = await editor.centreOf(editor.page.locator(".grip.scale").first());
  await editor.drag(
    corner,
    corner.map((value, axis) => (value + centre[axis]) / 2),
  );
  near(await places(), [35.5, 27, 60.5, 37], 0.5);
  const top = await editor.centreOf(".grip.turn");
  await editor.drag(top, [centre[0] + 60, centre[1]]);
  near(await places(), [53, 19.5, 43, 44.5], 0.6);
  await editor.press("Shift+ArrowDown");
  near(await places(), [53, 29.5, 43, 54.5], 0.6);
  await editor.press(...Array(4).fill("Control+z"));
  near(await places(), [20, 20, 70, 40], 0);
  assert.equal((await editor.ask("status")).dirty, false);
});

test("both panes zoom together, about the pointer", async (context) => {
  const editor = await open(context);
  const at = await editor.onScreen("#pane0", FLAT, [70, 40]);
  await editor.page.mouse.move(...at);
  await editor.page.mouse.wheel(0, -500);
  await editor.untilPage(
    "the second pane to zoom in",
    () => parseInt(document.querySelector("#pane1 small").textContent) > 900,
  );
  await editor.clickAt(at);
  assert.equal(await editor.labelled("Point's name").inputValue(), "two");
  await editor.press("z");
  assert.deepEqual(await editor.page.locator(".caption small").allTextContents(), ["100%", "100%", "100%"]);
});

test("the viewer shows either side, or their difference", async (context) => {
  const editor = await open(context);
  const expected = {
    a: [200, 0, 0],
    b: [0, 0, 100],
    difference: [200, 0, 100],
    blend: [(200 * 9) / 19, 0, (100 * 10) / 19],
  };
  for (const [view, colour] of Object.entries(expected)) {
    await editor.choose("View", view);
    await editor.settled();
    near(meanError(await editor.viewed(FLAT), flatFrame(colour)), 0, 0.7);
  }
});

test("a graph's keys are added, dragged and deleted", async (context) => {
  const editor = await open(context);
  const graph = editor.labelled("Graph of blend");
  const { width } = await graph.boundingBox();
  await editor.doubleClick(await editor.centreOf(graph));
  await editor.dragBy(graph.locator(".grip").nth(1), [-(width - 16) / 4, -15]);
  const { blend, shape } = (await editor.saved()).clips[1].morph;
  near([parseFloat(blend[1].at) / 100, blend[1].value], [0.25, 0.75], 0.02);
  assert.equal(shape, undefined);
  await editor.press("Delete");
  assert.deepEqual(
    (await editor.saved()).clips[1].morph.blend.map(({ value }) => value),
    [0, 1],
  );
});

test("a curve of a found face is dragged, and becomes the user's own on both sides", async (context) => {
  const editor = await Editor.create(browser, context);
  [new Portrait([185, 215], 80, [1.15, 1.35]), new Portrait([215, 225], 70, [1.3, 1.5])].forEach((face, side) =>
    face.save(editor.file(`${side}.png`)),
  );
  await editor.start("0.png", "1.png");
  await editor.settled();
  await editor.press("1", "m");
  const landmarks = async () =>
    (await editor.film()).sides.map((side) => Object.fromEntries(side.found.map(({ name, at }) => [name, at])));
  const found = await landmarks();
  const [x, y] = found[1].face_168.map((value, axis) => (value + found[1].face_195[axis]) / 2);
  await editor.drag(
    await editor.onScreen("#pane1", PORTRAIT, [x, y]),
    await editor.onScreen("#pane1", PORTRAIT, [x + 6, y]),
  );
  await editor.settled();
  const { sources } = await editor.saved();
  assert.deepEqual(Object.keys(sources[0].points).sort(), ["face_168", "face_195", "face_4"]);
  near(sources[0].points.face_4, found[0].face_4, 0.5);
  near(sources[1].points.face_4, [found[1].face_4[0] + 6, found[1].face_4[1]], 1);
  // The rest of the nose's ridge follows, and the mouth stays.
  const now = await landmarks();
  const change = (name) => now[1][name][0] - now[0][name][0] - (found[1][name][0] - found[0][name][0]);
  assert.ok(change("face_6") > 3);
  near(change("face_61"), 0, 0.5);
});

test("every effect can be added, and every panel drawn", async (context) => {
  const editor = await open(context);
  await editor.click(editor.page.locator('[data-clip="1"]'));
  const names = (await editor.ask("effects"))
    .map(({ name }) => name)
    .filter((name) => !["stmap", "lut"].includes(name));
  for (const name of names) await editor.choose("Add an effect", name);
  await editor.enter("Columns", "4");
  await editor.click("Add one");
  const { values } = (await editor.film()).clips[1].effects[names.indexOf("grid_warp")];
  near(values.from.slice(0, 4), [-0.5, -0.5, 31.5, -0.5], 0.01);
  assert.equal((await editor.film()).clips[1].effects[names.indexOf("point_warp")].values.to.length, 10);
  for (const fold of ["More about the clip", "More about the source", "Shortcuts"]) await editor.click(fold);
  await editor.page.getByText("Draw a curve").waitFor();
  await editor.press("Escape");
  assert.deepEqual(
    (await editor.saved()).clips[1].effects.map(({ type }) => type),
    names,
  );
});
