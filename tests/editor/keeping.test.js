// Nothing is lost: not unsaved work, not the file's comments, and not another program's changes.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { FLAT, flatPicture, flatProject } from "./pictures.js";
import { Editor, launchBrowser } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const addPoint = async (editor, at) => editor.clickAt(await editor.onScreen("#pane0", FLAT, at));
const names = async (editor) => (await editor.film()).sides[0].points.map(({ name }) => name);

test("unsaved work outlives a reload, a kill and Ctrl-C, and is offered back", async (context) => {
  const editor = await Editor.create(browser, context);
  const original = flatProject(editor);
  await editor.start("p.toml");
  await addPoint(editor, [40, 50]);
  await editor.type("Point's name", "typed");
  await editor.page.reload();
  await editor.idle();
  assert.deepEqual(await names(editor), ["one", "two", "typed"]);

  await editor.stop("SIGKILL");
  await editor.page.waitForSelector("#stopped");
  await editor.start("p.toml");
  await editor.click("Restore my work");
  await addPoint(editor, [80, 10]);
  assert.equal(await editor.stop("SIGINT"), 0);
  assert.match(editor.said, /unsaved work is kept/);
  assert.doesNotMatch(editor.said, /error/);
  assert.equal(editor.text("p.toml"), original);

  await editor.start("p.toml");
  await editor.click("Discard them");
  assert.deepEqual(await names(editor), ["one", "two"]);
  await editor.press("Control+z");
  assert.deepEqual(await names(editor), ["one", "two", "typed", "p1"]);
  await editor.saved();
  assert.equal(editor.text("p.toml").replace(/^points\.(typed|p1) = .*\n/gm, ""), original);
  assert.deepEqual(fs.readdirSync(editor.folder).sort(), ["blue.png", "p.toml", "red.png"]);
});

test("a project that was never saved is offered back too", async (context) => {
  const editor = await (await Editor.create(browser, context)).start();
  const notes = path.join(editor.elsewhere, "notes.pdf");
  fs.writeFileSync(notes, "These are no pictures.");
  await editor.drop(notes);
  await editor.message("Cannot add notes.pdf: it is text");
  await editor.click("Dismiss");
  await editor.drop(flatPicture(path.join(editor.elsewhere, "<i>ü 1.png"), [9, 9, 9]));
  await editor.stop("SIGKILL");
  await editor.start();
  await editor.click("Restore my work");
  assert.equal(await editor.button("File").textContent(), "<i>ü 1.png");
  assert.deepEqual(fs.readdirSync(editor.folder).sort(), [".untitled.toml.unsaved", "<i>ü 1.png"]);
});

test("the file stays the only truth", async (context) => {
  const editor = await Editor.create(browser, context);
  const original = flatProject(editor);
  await editor.start("p.toml");
  fs.writeFileSync(editor.file("p.toml"), original.replace("fps = 10", "fps = 10\nsampelr = 1"));
  await editor.page.waitForSelector("#error:has-text('did you mean `sampler`')");
  fs.writeFileSync(editor.file("p.toml"), original.replace("fps = 10", "fps = 20"));
  await editor.page.waitForSelector("#position:has-text('of 80')");

  await addPoint(editor, [40, 50]);
  fs.writeFileSync(editor.file("p.toml"), `${original}# theirs\n`);
  await editor.page.waitForSelector("#conflict");
  await editor.press("Control+s");
  await editor.message("not overwritten");
  assert.match(editor.text("p.toml"), /# theirs/);
});

test("an export that is cancelled leaves no file, and one of a range holds just that", async (context) => {
  const editor = await Editor.create(browser, context);
  flatProject(editor);
  await editor.start("p.toml");
  await editor.press("Control+e");
  await editor.type("File's name", "slow.webm");
  await editor.type("Frame rate", "500");
  await editor.enter("Width", "3000");
  await editor.click("Export");
  await editor.page.waitForSelector('dialog[aria-label="Exporting"]');
  await editor.click("Cancel");
  await editor.page.waitForSelector("#outcome:has-text('Cancelled')");
  assert.deepEqual(fs.readdirSync(editor.folder).sort(), ["blue.png", "p.toml", "red.png"]);

  await editor.click("Export again");
  await editor.choose("Scale", "1");
  await editor.choose("Range", "morph");
  await editor.type("Frame rate", "20");
  await editor.finishExport();
  assert.equal(editor.probe("slow.webm")[0].nb_read_frames, "40");
});

test("a missing file is chosen anew", async (context) => {
  const editor = await Editor.create(browser, context);
  flatProject(editor);
  const moved = path.join(editor.elsewhere, "moved.png");
  fs.renameSync(editor.file("blue.png"), moved);
  await editor.start("p.toml");
  await editor.page.waitForSelector("#missing:has-text('blue.png is missing')");
  const [chooser] = await Promise.all([editor.page.waitForEvent("filechooser"), editor.click("Choose…")]);
  await chooser.setFiles(moved);
  await editor.page.waitForSelector("#viewer");
  assert.equal((await editor.saved()).sources.blue.path, "moved.png");
});
