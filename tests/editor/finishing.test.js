// Titles, framing, captions, beats, other shapes and batches.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { FLAT, flatProject } from "./pictures.js";
import { Editor, launchBrowser, near, sample } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

async function open(context) {
  const editor = await Editor.create(browser, context, { width: 1400, height: 1000 });
  flatProject(editor);
  return editor.start("p.toml");
}

/** Answers the file chooser that `ask` opens. */
async function picking(editor, ask, ...files) {
  const chooser = editor.page.waitForEvent("filechooser");
  await ask();
  await (await chooser).setFiles(files);
}

test("a title is typed, styled and dragged, and a picture is framed and graded", async (context) => {
  const editor = await open(context);
  await editor.click("Add text");
  await editor.type("Text", "Two");
  await editor.press("Shift+Enter");
  await editor.page.keyboard.type("lines ?");
  await editor.press("Enter");
  await editor.click("Add a colour, for a gradient");
  await editor.click(editor.labelled("Outline"));
  await editor.enter("Size", "20%");
  await editor.drag(await editor.centreOf(".placer"), await editor.onScreen("#viewer", FLAT, [30, 20]));
  const { title } = (await editor.saved()).sources;
  assert.deepEqual([title.text, title.color.length, title.outline, title.size], ["Two\nlines ?", 2, true, "20%"]);
  near(title.position, [30, 20], 0.6);

  await editor.click(editor.page.locator('[data-clip="0"]'), { position: { x: 14, y: 30 } });
  await editor.goTo(0);
  await editor.enter("Zoom", "1.5");
  await editor.click("Key zoom here");
  await editor.enter("Crop top", "4");
  await editor.enter("Caption", "{name}");
  await editor.choose("Fill around", "blur");
  await editor.click("Use for all pictures");
  await picking(editor, () => editor.choose("Add an effect", "lut"), sample("finished-film/dusk.cube"));
  await editor.labelled("Amount").waitFor();
  const { clips } = await editor.saved();
  assert.deepEqual(structuredClone(clips[0].framing), { zoom: [{ at: 0, value: 1.5 }], crop: [0, 4, 0, 0] });
  assert.deepEqual([clips[1].caption, clips[1].fill, clips[0].effects[0].path], ["{name}", "blur", "dusk.cube"]);
  assert.equal((await editor.film()).sources.length, 3);
});

test("clips snap to the beats, and times are typed in them", async (context) => {
  const editor = await open(context);
  await editor.click(editor.page.getByRole("tab", { name: "Film" }));
  await editor.enter("Tempo", "100");
  await editor.enter("First beat", "0.2");
  await editor.enter("Fade out", "0.5b");
  await editor.click(editor.page.locator('[data-clip="1"]'));
  await editor.enter("Length", "10b");
  const { fps } = await editor.film();
  await editor.enter("Playhead", "3b");
  assert.equal(await editor.playhead(), Math.round(2 * fps));

  const beat = await editor.page.locator(".beat").nth(7).boundingBox();
  const edge = await editor.centreOf('[data-clip="1"] .edge.end');
  const clip = await editor.page.locator('[data-clip="1"]').boundingBox();
  await editor.drag(edge, [edge[0] + beat.x - clip.x - clip.width + 6, edge[1]]);
  assert.equal((await editor.film()).frames, Math.round((0.2 + 7 * 0.6) * fps));
  assert.equal((await editor.saved()).output.fade_out, "0.5b");
});

test("a table is exported upright, and its rows name no file that the page was not given", async (context) => {
  const editor = await open(context);
  const [table, secret] = ["rows.csv", "secret.png"].map((name) => path.join(editor.elsewhere, name));
  fs.copyFileSync(sample("regions/fox.png"), secret);
  const source = (await editor.film()).sources[0].name;
  fs.writeFileSync(table, `name,sources.${source}.path\nAnna,\n../Ben,\nEve,${secret}\n`);
  await editor.click("Export");
  await editor.choose("Shape", "9:16");
  await picking(editor, () => editor.click("Table"), table);
  await editor.page.getByText("rows.csv").waitFor();
  await editor.enter("File's name", "{name}");
  await editor.finishExport();
  assert.match(await editor.page.textContent("#outcome"), /Wrote 2 films for 3 rows\nRow 4 of rows.csv: .*cannot name/);
  const films = fs.readdirSync(editor.folder).filter((name) => name.endsWith(".mp4"));
  assert.deepEqual(films.sort(), ["Anna.mp4", "_Ben.mp4"]);
  const [{ width, height }] = editor.probe("Anna.mp4");
  near(height / width, 16 / 9, 0.03);
});
