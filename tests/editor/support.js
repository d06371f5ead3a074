// Starts the editor and drives it in a browser, as a user would. WARPLINE names the program, WARPLINE_BROWSER=firefox
// takes that in place of Chromium, and WARPLINE_DENSITY is the screen's. CHROMIUM and FIREFOX name a browser's program
// if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { chromium, firefox } from "playwright-core";
import { parse } from "smol-toml";

const program = path.resolve(process.env.WARPLINE ?? "target/debug/warpline");
/** The fraction of its box that a fitted picture takes. */
const FIT = 0.97;
const TIMEOUT_MS = Number(process.env.PATIENCE ?? 120_000);
const POLL_MS = 50;
const DENSITY = Number(process.env.WARPLINE_DENSITY ?? 1);
const IS_FIREFOX = process.env.WARPLINE_BROWSER === "firefox";

/** Fails, and says what was awaited, unless `work` ends in time. Its signal is aborted either way. */
async function inTime(what, work) {
  const ended = new AbortController();
  const { signal } = ended;
  const timeout = sleep(TIMEOUT_MS, null, { signal }).then(() => assert.fail(`waited ${TIMEOUT_MS} ms for ${what}`));
  try {
    return await Promise.race([work(signal), timeout]);
  } finally {
    ended.abort();
  }
}

/** Polls until `check` holds. */
export const until = (what, check) =>
  inTime(what, async (signal) => {
    while (!(await check())) await sleep(POLL_MS, null, { signal });
  });

export function launchBrowser() {
  const found = (command) => execFileSync("sh", ["-c", `command -v ${command}`], { encoding: "utf8" }).trim();
  // This channel drives an ordinary Firefox, by WebDriver BiDi.
  if (IS_FIREFOX)
    return firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX ?? found("firefox-esr") });
  const executablePath = process.env.CHROMIUM ?? found("chromium");
  return chromium.launch({ executablePath, args: ["--disable-quic", "--disable-background-networking"] });
}

export const sample = (name) => path.resolve("projects", name);

export function near(found, expected, within) {
  const [ours, theirs] = [found, expected].map((value) => [value].flat());
  assert.ok(
    ours.length === theirs.length && theirs.every((value, axis) => Math.abs(ours[axis] - value) <= within),
    `${found} is not within ${within} of ${expected}`,
  );
}

async function dropFromOutside(page, files) {
  const [session, data] = [await page.context().newCDPSession(page), { items: [], files, dragOperationsMask: 1 }];
  for (const type of ["dragEnter", "dragOver", "drop"])
    await session.send("Input.dispatchDragEvent", { type, x: 400, y: 300, data });
}

/** WebDriver BiDi has no drags from outside the page. */
function dropByScript(page, files) {
  const drop = (all) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of all)
      dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))], name));
    for (const type of ["dragover", "drop"]) dispatchEvent(new DragEvent(type, { dataTransfer, cancelable: true }));
  };
  return page.evaluate(
    drop,
    files.map((file) => [path.basename(file), fs.readFileSync(file, "base64")]),
  );
}

/** Runs in the page. Firefox counts each click that it is sent as a first one. */
function secondClickByScript([clientX, clientY]) {
  const target = document.elementFromPoint(clientX, clientY);
  for (const type of ["pointerdown", "mousedown", "pointerup", "mouseup", "click", "dblclick"])
    target.dispatchEvent(new PointerEvent(type, { clientX, clientY, detail: 2, bubbles: true, cancelable: true }));
}

/** The mean difference of two frames' bytes. */
export function meanError(first, second) {
  assert.equal(first.length, second.length);
  return first.reduce((sum, level, index) => sum + Math.abs(level - second[index]), 0) / first.length;
}

/** A project's folder, the program that edits it, and its page. */
export class Editor {
  faults = [];
  /** Further variables for the program. */
  environment = {};
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "warpline-"));
  /** For files that are to be dropped on the page. */
  elsewhere = fs.mkdtempSync(path.join(os.tmpdir(), "warpline-"));

  static async create(browser, context, viewport = { width: 1280, height: 720 }) {
    const editor = new Editor();
    editor.page = await browser.newPage({ viewport, deviceScaleFactor: DENSITY });
    editor.page.on("pageerror", (error) => editor.faults.push(error));
    editor.page.setDefaultTimeout(TIMEOUT_MS);
    context?.after(() => editor.close());
    return editor;
  }

  async close() {
    await this.page.close();
    await this.stop("SIGKILL");
    [this.folder, this.elsewhere].forEach((folder) => fs.rmSync(folder, { recursive: true }));
    assert.deepEqual(this.faults, []);
  }

  file = (name) => path.join(this.folder, name);
  text = (name) => fs.readFileSync(this.file(name), "utf8");

  /** Copies samples into the project's folder. */
  holding(...names) {
    names.forEach((name) => fs.copyFileSync(sample(name), this.file(path.basename(name))));
    return this;
  }

  run(command, words) {
    const options = { cwd: this.folder, maxBuffer: 1 << 28, timeout: TIMEOUT_MS };
    return execFileSync(command === "warpline" ? program : command, words, options);
  }

  ffmpeg = (line) => this.run("ffmpeg", ["-v", "error", ...line.split(" ")]);

  probe(name) {
    const words = ["-v", "error", "-count_frames", "-show_streams", "-of", "json", name];
    return JSON.parse(this.run("ffprobe", words)).streams;
  }

  async start(...inputs) {
    const env = { ...process.env, WARPLINE_CACHE: "off", ...this.environment };
    this.server = spawn(program, ["edit", ...inputs, "--no-open"], { cwd: this.folder, env });
    const kill = () => this.server.kill("SIGKILL");
    process.once("exit", kill);
    this.server.once("exit", () => process.off("exit", kill));
    this.said = "";
    this.server.stderr.on("data", (text) => (this.said += text));
    this.ended = once(this.server, "close");
    const [address] = await inTime("the program to print its address", () =>
      Promise.race([once(this.server.stdout, "data"), this.ended.then(() => assert.fail(this.said))]),
    );
    this.address = String(address).trim();
    await this.page.goto(this.address);
    await this.idle();
    return this;
  }

  /** Gives the program's exit status. */
  async stop(signal) {
    this.server?.kill(signal);
    return (await inTime(`the program to end on ${signal}`, () => this.ended))?.[0];
  }

  idle = () => this.page.waitForSelector('body[aria-busy="false"]');

  /** Polls until `check`, which runs in the page, holds. */
  untilPage = (what, check, argument) => until(what, () => this.page.evaluate(check, argument));

  /** Waits for matching to end, for the page to notice that by itself, and for its pictures. */
  async settled() {
    await this.idle();
    await until("matching to end", async () => {
      const { draft, failure } = await this.ask("status");
      assert.equal(failure, null);
      return !draft;
    });
    const shownStatus = () => this.page.evaluate(async () => (await import("./store.js")).store.state.status);
    await until("the page to catch up with the server", async () =>
      isDeepStrictEqual(await shownStatus(), await this.ask("status")),
    );
    await this.untilPage("the pictures to be drawn in full", () => !document.querySelector('[aria-busy="true"]'));
  }

  ask = (route) =>
    inTime(`the response to ${route}`, async (signal) => (await fetch(this.address + route, { signal })).json());
  film = async (clip = 1, frame = 0) => (await this.ask(`state?clip=${clip}&frame=${frame}&found=1`)).film;
  labelled = (label) => this.page.getByLabel(label, { exact: true });
  button = (name) => this.page.getByRole("button", { name, exact: true }).last();
  message = (text) => this.page.locator(".message", { hasText: text }).waitFor();

  async click(target, options) {
    await (typeof target === "string" ? this.button(target) : target).click(options);
    await this.idle();
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
    await this.idle();
  }

  /** Leaves the text in the field, not yet entered. */
  async type(label, text) {
    await this.labelled(label).last().click();
    await this.page.keyboard.type(text);
  }

  async enter(label, text) {
    await this.type(label, text);
    await this.press("Enter");
  }

  async choose(label, value) {
    await this.page.getByRole("combobox", { name: label, exact: true }).last().selectOption(value);
    await this.idle();
  }

  goTo = (frame) => this.enter("Playhead", `${frame}f`);
  playhead = async () => Number((await this.page.textContent("#position")).match(/frame (\d+)/)[1]);

  /** Saves with the keyboard, and gives what the file then holds. */
  async saved() {
    await this.press("Control+s");
    if (await this.page.locator('dialog[aria-label="Save as"]').count()) await this.press("Enter");
    const { name, status } = await this.ask("state");
    assert.equal(status.dirty, false);
    return parse(this.text(name));
  }

  /** Saves, and gives the sources with the tracks from the file beside the project joined to their own keys. */
  async savedWithTracks() {
    const { sources, found } = await this.saved();
    for (const [name, { tracked = {}, lost }] of Object.entries(JSON.parse(this.text(found)).sources)) {
      sources[name].lost = lost;
      for (const [point, keys] of Object.entries(tracked)) {
        const all = [...sources[name].points[point], ...keys.map(([at, ...value]) => ({ at, value }))];
        sources[name].points[point] = all.sort((a, b) => a.at - b.at);
      }
    }
    return sources;
  }

  /** Drops files as a file manager does. */
  async drop(...files) {
    const { revision } = await this.ask("status");
    await (IS_FIREFOX ? dropByScript : dropFromOutside)(this.page, files);
    const isAnswered = async () =>
      (await this.ask("status")).revision > revision || (await this.page.locator(".message").count());
    await until("the dropped files to be added or refused", isAnswered);
    await this.idle();
  }

  /** Where a pixel of a fitted picture is on the screen. */
  async onScreen(selector, size, [x, y]) {
    const box = await this.page.locator(selector).boundingBox();
    const scale = FIT * Math.min(box.width / size[0], box.height / size[1]);
    return [
      box.x + box.width / 2 + (x + 0.5 - size[0] / 2) * scale,
      box.y + box.height / 2 + (y + 0.5 - size[1] / 2) * scale,
    ];
  }

  async centreOf(target) {
    const located = typeof target === "string" ? this.page.locator(target) : target;
    await located.scrollIntoViewIfNeeded();
    const box = await located.boundingBox();
    return [box.x + box.width / 2, box.y + box.height / 2];
  }

  async clickAt(at) {
    await this.page.mouse.click(...at);
    await this.idle();
  }

  /** With time between the clicks for the page to change under the pointer. */
  async doubleClick(at) {
    await this.clickAt(at);
    if (IS_FIREFOX) await this.page.evaluate(secondClickByScript, at);
    else for (const step of ["down", "up"]) await this.page.mouse[step]({ clickCount: 2 });
    await this.idle();
  }

  /** Picks a menu's next entry by the keys. WebDriver BiDi's do not reach a menu that is open. */
  async chooseNext(label) {
    await (IS_FIREFOX ? this.labelled(label).focus() : this.click(this.labelled(label)));
    await this.press("ArrowDown", "Enter");
  }

  /** Keeps the page from hearing that a job has ended, until the function that this gives is called. */
  async holdJobs() {
    const release = await this.page.evaluateHandle(() => {
      const { json } = Response.prototype;
      Response.prototype.json = async function () {
        return JSON.parse(JSON.stringify(await json.call(this)), (key, value) => (key === "outcome" ? null : value));
      };
      return () => void (Response.prototype.json = json);
    });
    return () => release.evaluate((call) => call());
  }

  async drag(from, to) {
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.page.mouse.move(...to, { steps: 4 });
    await this.page.mouse.up();
    await this.idle();
  }

  async dragBy(target, [dx, dy]) {
    const [x, y] = await this.centreOf(target);
    await this.drag([x, y], [x + dx, y + dy]);
  }

  /** Screen pixels for a second of the timeline, by its ruler. */
  async secondWidth() {
    const ticks = this.page.locator(".tick");
    const [first, second] = [await ticks.nth(0).boundingBox(), await ticks.nth(1).boundingBox()];
    return (second.x - first.x) / Number((await ticks.nth(1).textContent()).split(":")[1]);
  }

  /** Presses Export in the open dialog, and waits for the end. */
  async finishExport() {
    await this.click("Export");
    await this.page.waitForSelector('dialog[aria-label="Exported"]');
  }

  /** The whole of the viewer's fitted picture as RGBA, brought back to the film's size. */
  async viewed(size, screen = "#viewer") {
    const read = (canvas, [[width, height], fit]) => {
      const scale = fit * Math.min(canvas.width / width, canvas.height / height);
      const corner = [canvas.width - scale * width, canvas.height - scale * height].map((spare) => spare / 2);
      const context = new OffscreenCanvas(width, height).getContext("2d");
      context.drawImage(canvas, ...corner, scale * width, scale * height, 0, 0, width, height);
      return context.getImageData(0, 0, width, height).data.join();
    };
    return (await this.page.locator(`${screen} canvas`).evaluate(read, [size, FIT])).split(",").map(Number);
  }

  /** A frame of the saved project as RGBA, from the command line. */
  async rendered(frame) {
    await this.saved();
    return this.run("warpline", [
      "render",
      (await this.ask("state")).name,
      "--at",
      `${frame}f`,
      "-o",
      "-",
      "--format",
      "raw",
    ]);
  }
}
