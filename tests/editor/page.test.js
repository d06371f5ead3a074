// Drives the editor in Chromium. WARPLINE names the program, and CHROMIUM the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const program = path.resolve(process.env.WARPLINE ?? "target/debug/warpline");
const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--disable-background-networking"] });
after(() => browser.close());

async function open(context, files, inputs) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "warpline-"));
  for (const [name, from] of Object.entries(files)) fs.copyFileSync(path.join("projects", from), path.join(folder, name));
  const server = spawn(program, ["edit", ...inputs, "--no-open"], { cwd: folder, env: { ...process.env, WARPLINE_CACHE: "off" } });
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  page.setDefaultTimeout(30_000);
  context.after(async () => {
    await page.close();
    server.kill();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(faults, []);
  });
  await page.goto(String(await once(server.stdout, "data")).trim());
  const idle = () => page.waitForSelector('body[aria-busy="false"]');
  await idle();
  return {
    page,
    idle,
    file: (name) => path.join(folder, name),
    run: (...words) => execFileSync(program, words, { cwd: folder, maxBuffer: 1 << 28 }),
    click: (selector) => page.click(selector).then(idle),
    // Where a source's pixel is on the screen, judged by its picture alone.
    async onScreen(pane, width, [x, y]) {
      const box = await page.locator(`#pane${pane} img`).boundingBox();
      return [box.x + ((x + 0.5) * box.width) / width, box.y + ((y + 0.5) * box.width) / width];
    },
    async drag(from, to) {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
      await idle();
    },
  };
}

const numbers = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1).map(Number));
const near = (found, expected, within) =>
  assert.ok(expected.every((value, axis) => Math.abs(found[axis] - value) < within), `${found} is not ${expected}`);
const pictures = { "cat.png": "cat-to-tiger/cat.png", "tiger.png": "cat-to-tiger/tiger.png" };

test("from two pictures to a rendered film", async (context) => {
  const { page, idle, file, run, click, onScreen, drag } = await open(context, pictures, ["cat.png", "tiger.png"]);
  const place = async (at) => page.mouse.click(...(await onScreen(0, 640, at))).then(idle);
  await page.mouse.move(...(await onScreen(0, 640, [256, 230])));
  await page.mouse.wheel(0, -700);
  await page.waitForFunction(() => document.querySelector("#pane0 img").width > 1500);
  await place([256, 230]);
  await drag(await onScreen(1, 640, [256, 230]), await onScreen(1, 640, [250, 187]));
  await page.keyboard.press("Shift+ArrowRight").then(idle);
  await page.fill("#point-name", "<b>eye</b>");
  await page.keyboard.press("Enter").then(idle);
  await place([290, 260]);
  await click("#undo");
  await place([266, 230]);
  await page.keyboard.down("Shift");
  await place([256, 230]);
  await page.keyboard.up("Shift");
  assert.equal(await page.locator("svg text", { hasText: "<b>eye</b>" }).count(), 2);
  await click("#join");

  await page.selectOption("#add-effect", "twirl").then(idle);
  await click('[aria-label="Key angle here"]');
  await click("#forward");
  await page.fill('input[aria-label="angle"]', "200");
  await page.keyboard.press("Enter").then(idle);
  const previewWidth = (await page.locator("#preview").boundingBox()).width;
  const handle = await page.locator("#preview .handle").first().boundingBox();
  await drag([handle.x + 6, handle.y + 6], [handle.x + 56, handle.y + 6]);
  await page.selectOption("#add-effect", "ripple").then(idle);
  await click('[aria-label="Move up"]:enabled');
  await click("#save");

  const text = fs.readFileSync(file("cat-tiger.toml"), "utf8");
  const [first, second] = numbers(text, /"<b>eye<\/b>" = \[([\d.]+), ([\d.]+)\]/g);
  near(first, [256, 230], 0.5);
  near(second, [260, 187], 1.5);
  const partners = numbers(text, /p1 = \[([\d.]+), ([\d.]+)\]/g);
  assert.equal(partners.length, 2);
  near(partners[1], [270, 188], 3);
  assert.match(text, /curve1 = \["p1", "<b>eye<\/b>"\]/);
  assert.match(text, /"ripple"[^]*"twirl"\nangle = \[\{ at = 1.5, value = 90 \}, \{ at = 1.5333, value = 200 \}\]/);
  near(numbers(text, /center = \[([\d.]+), ([\d.]+)\]/g)[0], [319.5 + (50 * 640) / previewWidth, 239.5], 3);

  // What is seen is what is rendered.
  const [width, height, seen] = await page.evaluate(async () => {
    const image = document.querySelector("#preview img");
    await image.decode();
    const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
    canvas.drawImage(image, 0, 0);
    return [image.naturalWidth, image.naturalHeight, [...canvas.getImageData(0, 100, image.naturalWidth, 1).data]];
  });
  const rendered = run("render", "cat-tiger.toml", "--at", "46f", "--size", `${width}x${height}`, "-o", "-", "--format", "raw");
  assert.deepEqual(seen, [...rendered.subarray(400 * width, 404 * width)]);
  await click("#render");
  await page.waitForSelector("#job:has-text('Wrote film.mp4')");
  run("apply", "film.mp4", "--save", "check.toml");
  assert.equal(JSON.parse(run("check", "check.toml", "--json")).frames, 90);
  await click("#match");
  await page.waitForSelector("#job:has-text('Matched')");
  assert.ok((await page.locator("#pane0 circle").count()) > 20);
});

test("automatic points are found beside the page, which shows progress and can cancel", async (context) => {
  const files = { "cat.png": "cat-to-tiger/cat.png", "tiger.png": "cat-to-tiger/tiger.png" };
  const { page, file, click } = await open(context, files, ["cat.png", "tiger.png"]);
  const status = () => page.evaluate(async () => (await fetch("status")).json());
  const project = fs.readFileSync(file("cat-tiger.toml"), "utf8").replace("auto = false", "auto = true");
  fs.writeFileSync(file("cat-tiger.toml"), project);
  await page.waitForSelector("#job:has-text('Matching')");
  await click("#cancel");
  await page.waitForSelector("#progress", { state: "hidden" });
  assert.equal((await status()).draft, true);

  fs.writeFileSync(file("cat-tiger.toml"), `${project}# again\n`);
  await page.waitForSelector("#job:has-text('Matching')");
  await page.waitForSelector("#progress", { state: "hidden" });
  assert.equal((await status()).draft, false);
});

test("a point on a video is keyed, tracked and saved beside the comments", async (context) => {
  const files = Object.fromEntries(["project.toml", "goldfish.mp4", "bluebird.mp4"].map((name) => [name, `moving-points/${name}`]));
  const { page, idle, file, click, onScreen, drag } = await open(context, files, ["project.toml"]);
  const before = fs.readFileSync(file("project.toml"), "utf8");
  await page.mouse.click(...(await onScreen(0, 480, [40, 330]))).then(idle);
  for (let step = 0; step < 5; step++) await click("#forward");
  await drag(await onScreen(0, 480, [40, 330]), await onScreen(0, 480, [60, 320]));
  await click("#save");
  const text = fs.readFileSync(file("project.toml"), "utf8");
  assert.equal(text.replace(/^points\.p1 = .*\n/gm, ""), before);
  const [keys] = numbers(text, /p1 = \[\{ at = ([\d.]+), value = .*\}, \{ at = ([\d.]+), value = \[([\d.]+), ([\d.]+)\]/g);
  near(keys.slice(0, 2), [2.2, 2.4], 0.001);
  near(keys.slice(2), [60, 320], 1.5);
  await click("#track");
  await page.waitForSelector("#job:has-text('Tracked')");
  await page.fill("#output", "slow.webm");
  await click("#render");
  await click("#cancel");
  await page.waitForSelector("#job:has-text('Cancelled')");
  assert.ok(!fs.existsSync(file("slow.webm")));
});

test("the file stays the only truth", async (context) => {
  const { page, idle, file, click, onScreen } = await open(context, { ...pictures, "p.toml": "cat-to-tiger/project.toml" }, ["p.toml"]);
  const original = fs.readFileSync(file("p.toml"), "utf8");
  fs.writeFileSync(file("p.toml"), original.replace("fps = 25", "fps = 25\nsampelr = 1"));
  await page.waitForSelector("#error:has-text('did you mean `sampler`')");
  fs.writeFileSync(file("p.toml"), original.replace("fps = 25", "fps = 10"));
  await page.waitForSelector("#clock:has-text('of 52')").then(idle);

  await page.mouse.click(...(await onScreen(0, 640, [30, 30]))).then(idle);
  fs.writeFileSync(file("p.toml"), `${original}# theirs\n`);
  await page.waitForSelector("#conflict");
  await click("#save");
  assert.match(fs.readFileSync(file("p.toml"), "utf8"), /# theirs/);
  const [dialog] = await Promise.all([page.waitForEvent("dialog"), page.evaluate(() => setTimeout(() => location.reload()))]);
  assert.equal(dialog.type(), "beforeunload");
  await dialog.dismiss();
});
