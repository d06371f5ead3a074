// Five ordinary jobs, each from start to end with mouse and keyboard.

import assert from "node:assert/strict";
import path from "node:path";
import { after, test } from "node:test";
import { FLAT, PORTRAIT, Portrait, VIDEO, flatFrame, flatPicture, slidingVideo } from "./pictures.js";
import { Editor, launchBrowser, meanError, near, until } from "./support.js";

const browser = await launchBrowser();
after(() => browser.close());

const halfway = (a, b) => a.map((value, axis) => (value + b[axis]) / 2);

/** Reads the pixels of one frame of a file. */
function frameOf(editor, name, index, [width]) {
  const rgb = editor.ffmpeg(`-i ${name} -vf select=eq(n\\,${index}) -frames:v 1 -f rawvideo -pix_fmt rgb24 -`);
  return (at) => [...rgb.subarray(3 * (Math.round(at[1]) * width + Math.round(at[0]))).subarray(0, 3)];
}

/** A point's place at a time, by its straight keys. */
function placeAt(keys, time) {
  const next = keys.findIndex(({ at }) => at > time);
  if (next < 1) return keys.at(next).value;
  const [from, to] = [keys[next - 1], keys[next]];
  return from.value.map((value, axis) => value + ((to.value[axis] - value) * (time - from.at)) / (to.at - from.at));
}

test("two portraits are dropped in, their hair is corrected, and an MP4 is exported", async (context) => {
  const editor = await (await Editor.create(browser, context)).start();
  const faces = [new Portrait([185, 215], 70, [1.3, 1.5]), new Portrait([215, 225], 62, [1.8, 2.2])];
  await editor.page.getByText("Drop two pictures here").waitFor();
  await editor.drop(...faces.map((face, side) => face.save(path.join(editor.elsewhere, `${"ab"[side]}.png`))));
  await editor.settled();

  // They morph with no point given: half way there is one face, where a dissolve would show two faint ones.
  const pupil = halfway(...faces.map((face) => face.place(-0.42, -0.2)));
  const between = new Portrait(halfway(...faces.map(({ centre }) => centre)), 66, [1.55, 1.85]);
  const dissolve = (x, y) => halfway(...faces.map((face) => face.colour(x, y)));
  const seen = await editor.viewed(PORTRAIT);
  const errorAgainst = (colour) => {
    const face = [...Array(80 * 90).keys()].map((index) => [160 + (index % 80), 190 + Math.floor(index / 80)]);
    const pixel = ([x, y]) => seen.slice(4 * (y * PORTRAIT[0] + x), 4 * (y * PORTRAIT[0] + x) + 3);
    return meanError(
      face.flatMap(pixel),
      face.flatMap((at) => colour(...at)),
    );
  };
  assert.ok(errorAgainst((x, y) => between.colour(x, y)) < errorAgainst(dissolve) / 2);
  assert.equal(await editor.page.getAttribute("#pane0 .curve.found", "d"), "");

  const on = (side, degrees) => editor.onScreen(`#pane${side}`, PORTRAIT, faces[side].onHair(degrees));
  for (const side of [0, 1]) await editor.clickAt(await on(side, 25));
  for (const side of [0, 1]) await editor.clickAt(await on(side, -25));
  await editor.press("c");
  // Over the hair, and back along the hairline.
  const outline = (face) => [
    ...[-70, -45, 0, 45, 70].map((degrees) => face.onHair(degrees)),
    ...[
      [0.7, -0.76],
      [0, -1.15],
      [-0.7, -0.76],
    ].map((at) => face.place(...at)),
  ];
  const [first, second] = faces.map(outline);
  for (const at of [...first, first[0]]) await editor.clickAt(await editor.onScreen("#pane0", PORTRAIT, at));
  for (const [index, { at }] of (await editor.film()).sides[1].points.slice(2).entries()) {
    await editor.drag(
      await editor.onScreen("#pane1", PORTRAIT, at),
      await editor.onScreen("#pane1", PORTRAIT, second[index]),
    );
  }
  await editor.settled();
  await editor.press("m");
  assert.equal((await editor.page.getAttribute("#pane0 .curve.found", "d")).match(/M/g).length, 8);

  const project = await editor.saved();
  assert.equal(project.clips[1].morph.auto, true);
  assert.equal(Object.keys(project.sources.b.points).length, 10);
  assert.deepEqual(project.sources.b.curves.curve1, ["p3", "p4", "p5", "p6", "p7", "p8", "p9", "p10", "p3"]);
  near(project.sources.b.points.p1, faces[1].onHair(25), 1.5);

  await editor.press("Control+e");
  await editor.finishExport();
  await editor.untilPage("the exported video to load", () => document.querySelector("video.result").videoWidth === 400);
  assert.equal(editor.probe("untitled.mp4")[0].nb_read_frames, "90");
  const colour = frameOf(editor, "untitled.mp4", 45, PORTRAIT);
  const [x, y] = halfway(...faces.map((face) => face.onHair(0)));
  near(colour([x, y + 6]), [60, 40, 28], 15);
  near(colour([x, y - 6]), [170, 185, 200], 15);
  near(colour(pupil), [40, 30, 25], 15);
  near(colour(halfway(...faces.map((face) => face.place(0.44, -0.46)))), [70, 45, 30], 25);
});

test("a portrait morphs into an animal by 15 pairs, with the eyes leading and an eased curve", async (context) => {
  const editor = (await Editor.create(browser, context, { width: 1920, height: 1080 })).holding("cat-to-tiger/cat.png");
  const face = new Portrait([200, 200], 80, [1.15, 1.35]);
  face.save(editor.file("face.png"));
  await editor.start("face.png", "cat.png");
  const CAT = [640, 480];
  const left = [
    [
      [-0.62, -0.2],
      [222, 224],
    ],
    [
      [-0.42, -0.32],
      [255, 201],
    ],
    [
      [-0.22, -0.2],
      [288, 251],
    ],
    [
      [-0.95, 0.2],
      [148, 277],
    ],
    [
      [-0.5, 1.05],
      [260, 350],
    ],
    [
      [-0.8, -1.2],
      [182, 60],
    ],
  ];
  const right = left.map(([[x, y], [catX, catY]]) => [
    [-x, y],
    [640 - catX, catY],
  ]);
  const middle = [
    [
      [0, -1.6],
      [320, 108],
    ],
    [
      [0, 0.3],
      [320, 290],
    ],
    [
      [0, 1.25],
      [320, 345],
    ],
  ];
  const pairs = [...left, ...right, ...middle].map(([own, cat]) => [face.place(...own), cat]);
  for (const [own, cat] of pairs) {
    await editor.clickAt(await editor.onScreen("#pane0", PORTRAIT, own));
    await editor.clickAt(await editor.onScreen("#pane1", CAT, cat));
  }
  const corners = [face.place(-0.8, -0.5), face.place(0.8, 0)];
  await editor.drag(...(await Promise.all(corners.map((at) => editor.onScreen("#pane0", PORTRAIT, at)))));
  await editor.press("r");
  await editor.choose("Easing", "custom");
  await editor.dragBy(editor.page.locator(".bezier .grip").first(), [26, 0]);
  await editor.settled();

  const project = await editor.saved();
  pairs.forEach(([, cat], index) => near(project.sources.cat.points[`p${index + 1}`], cat, 1.5));
  const { regions, ease } = project.clips[1].morph;
  assert.deepEqual(regions[0].points, ["p1", "p2", "p3", "p7", "p8", "p9"]);
  assert.equal(regions[0].falloff, 0.15 * PORTRAIT[1]);
  near(ease, [0.62, 0, 0.58, 1], 0.01);
  const { morph } = (await editor.film(1, 45)).clips[1];
  assert.ok(morph.regions[0].values.shape[0] > 0.9 && morph.curves.values.shape[0] < 0.4);

  // The eye is the cat's while the rest is still mostly the portrait.
  await editor.press("Control+e");
  await editor.choose("Format", "png");
  await editor.finishExport();
  const eye = (at) => [(at[0] - 320) / 1.2 + 200, at[1] / 1.2];
  const cats = frameOf(editor, "cat.png", 0, CAT)([238, 228]);
  near(frameOf(editor, "face-cat.png", 0, PORTRAIT)(eye([238, 228])), cats, 40);
});

test("one video morphs into another: both are tracked, and a point is corrected and tracked on", async (context) => {
  const editor = await Editor.create(browser, context);
  const steps = [
    [2, 1],
    [-1, 2],
  ];
  slidingVideo(editor.file("a.mkv"), 0, steps[0]);
  slidingVideo(editor.file("b.mkv"), 3, steps[1], [14, 15]);
  await editor.start("a.mkv", "b.mkv");
  await editor.click(editor.labelled("Automatic"));
  // The morph takes frames 10 to 19 of the film, so here the videos show their frames 12 and 2.
  await editor.goTo(12);
  const on = (side, at) => editor.onScreen(`#pane${side}`, VIDEO, at);
  for (const at of [
    [90, 70],
    [160, 100],
  ])
    for (const side of [0, 1]) await editor.clickAt(await on(side, at));
  await editor.click("Track");
  await editor.message("Tracked 4 points");
  assert.equal(await editor.page.locator('[aria-label="Points on B"] .lost').count(), 2);
  assert.equal(await editor.page.locator('[aria-label="Points on A"] .lost').count(), 0);
  assert.equal((await editor.saved()).sources.a.points.p1.length, 1, "only the key that was placed");
  const tracked = await editor.savedWithTracks();
  near(placeAt(tracked.a.points.p1, 0), [90 - 24, 70 - 12], 1.5);
  near(placeAt(tracked.a.points.p1, 1.9), [90 + 14, 70 + 7], 1.5);
  near(placeAt(tracked.b.points.p2, 1.3), [160 - 11, 100 + 22], 1.5);
  assert.deepEqual(tracked.b.lost.p1, [[1.4, 1.9]]);

  await editor.press("Escape");
  await editor.goTo(15);
  await editor.drag(await on(0, [96, 73]), await on(0, [120, 60]));
  await editor.press("]");
  await editor.message("Tracked 2 points");
  const corrected = await editor.savedWithTracks();
  near(placeAt(corrected.a.points.p1, 1.9), [120 + 8, 60 + 4], 1.5);
  near(placeAt(corrected.a.points.p1, 1.4), [90 + 4, 70 + 2], 1.5);
  assert.deepEqual([corrected.a.points.p2, corrected.b], [tracked.a.points.p2, tracked.b]);

  // Where a lost point shows again it is put right, and the mark shrinks to the frames that were grey.
  await editor.goTo(26);
  await editor.drag(await on(1, [79, 92]), await on(1, [60, 98]));
  await editor.press("]");
  await until("tracking to end", async () => (await editor.ask("status")).job.outcome !== null);
  assert.deepEqual((await editor.savedWithTracks()).b.lost.p1, [[1.4, 1.6]]);
  await editor.press("Control+e");
  await editor.finishExport();
  assert.equal(editor.probe("a-b.mp4")[0].nb_read_frames, "30");
});

test("a twirl is put on a video, and its keys are dragged and eased", async (context) => {
  const editor = (await Editor.create(browser, context)).holding("moving-points/goldfish.mp4");
  await editor.start("goldfish.mp4");
  await editor.choose("Add an effect", "twirl");
  await editor.enter("Angle", "0");
  await editor.click("Key angle here");
  for (const [frame, angle] of [
    [25, "200"],
    [70, "50"],
  ]) {
    await editor.goTo(frame);
    await editor.enter("Angle", angle);
  }
  const keys = editor.page.locator('[aria-label="Twirl angle"] .key');
  const second = await editor.secondWidth();
  await editor.dragBy(keys.nth(1), [second, 0]);
  await editor.click(keys.nth(2));
  await editor.press("Delete");
  await editor.dragBy(keys.nth(0), [0.4 * second, 0]);
  await editor.choose("Easing of angle", "in");
  const SIZE = [480, 360];
  await editor.drag(
    await editor.onScreen("#viewer", SIZE, [239.5, 179.5]),
    await editor.onScreen("#viewer", SIZE, [300, 150]),
  );

  const [twirl] = (await editor.saved()).clips[0].effects;
  assert.deepEqual(JSON.parse(JSON.stringify(twirl.angle)), [
    { at: 0.4, value: 0, ease: "in" },
    { at: 2, value: 200 },
  ]);
  // As percentages of the canvas, so that it stays in place at any size.
  near(twirl.center.map(parseFloat), [(100 * 300.5) / 480, (100 * 150.5) / 360], 0.3);

  // What is seen is what is rendered.
  await editor.goTo(40);
  await editor.press("z");
  await editor.page.waitForSelector("#viewer .caption:has-text('100%')");
  await editor.settled();
  const rendered = await editor.rendered(40);
  const seen = await editor.page.locator("#viewer canvas").evaluate((canvas) => {
    const [left, top] = [canvas.width / 2 - 240, canvas.height / 2 - 180].map(Math.round);
    return canvas.getContext("2d").getImageData(left, Math.max(top, 0), 480, Math.min(360, canvas.height)).data.join();
  });
  const levels = seen.split(",").map(Number);
  const hidden = 4 * 480 * Math.floor((360 - levels.length / (4 * 480)) / 2);
  assert.equal(meanError(levels, rendered.subarray(hidden, hidden + levels.length)), 0);
});

test("five pictures and music become a loop, which is rearranged, played and exported as a GIF", async (context) => {
  const editor = await Editor.create(browser, context);
  await editor.page.addInitScript(() => {
    const start = AudioBufferSourceNode.prototype.start;
    globalThis.heard = [];
    AudioBufferSourceNode.prototype.start = function (...when) {
      globalThis.heard.push(this.buffer.getChannelData(0).reduce((most, value) => Math.max(most, value), 0));
      return start.apply(this, when);
    };
  });
  await editor.start();
  const colours = {
    red: [220, 0, 0],
    green: [0, 200, 0],
    blue: [0, 0, 220],
    grey: [128, 128, 128],
    yellow: [220, 220, 0],
  };
  const files = Object.entries(colours).map(([name, colour]) =>
    flatPicture(path.join(editor.elsewhere, `${name}.png`), colour),
  );
  const music = path.join(editor.elsewhere, "music.wav");
  editor.ffmpeg(`-f lavfi -i aevalsrc=0.5*sin(2000*t)|0.5*sin(2000*t):d=30 ${music}`);
  const [chooser] = await Promise.all([editor.page.waitForEvent("filechooser"), editor.click("Choose files")]);
  await chooser.setFiles(files);
  await editor.page.waitForSelector('[data-clip="4"]');
  await editor.drop(music);
  await editor.click("Loop film");
  await editor.page.waitForSelector(".lane.sound .waveform");
  await editor.page.waitForSelector('[data-clip="4"] .thumbnail');

  const [, y] = await editor.centreOf('[data-clip="2"]');
  const [left] = await editor.centreOf('[data-clip="0"]');
  await editor.drag(await editor.centreOf('[data-clip="2"]'), [left - 15, y]);
  await editor.dragBy('[data-clip="1"] .edge.end', [await editor.secondWidth(), 0]);
  await editor.dragBy('[data-morph="3"] .edge.end', [-(await editor.secondWidth()), 0]);
  await editor.click(editor.page.locator('[data-morph="4"]'));
  await editor.enter("Length", "0.5");

  const { clips, loop } = await editor.saved();
  const pictures = clips.filter(({ layer }) => !layer);
  assert.deepEqual(
    pictures.map(({ source }) => source),
    ["blue", "red", "green", "grey", "yellow"],
  );
  near([...pictures.slice(1).map(({ morph }) => morph.duration), loop.duration], [2, 2, 1, 0.5, 2], 0.001);
  near(
    pictures.map(({ duration }) => duration),
    [2.5, 5.5, 3.5, 2, 3],
    0.001,
  );
  assert.equal(clips.find(({ layer }) => layer).duration, "rest");

  await editor.press("Home", "Space");
  await until("playing to pass frame 80", async () => (await editor.playhead()) > 80);
  assert.ok(
    meanError(await editor.viewed(FLAT), flatFrame(colours.blue)) > 50,
    "the viewer has left the first picture",
  );
  await editor.press("Space");
  const heard = await editor.page.evaluate(() => globalThis.heard);
  assert.ok(heard.length >= 2);
  heard.forEach((peak) => near(peak, 0.5, 0.02));

  await editor.press("Control+e");
  await editor.choose("Format", "gif");
  await editor.enter("Frame rate", "10");
  await editor.finishExport();
  await editor.click("Export again");
  await editor.type("Width", "48");
  await editor.click("Export");
  assert.equal(editor.probe("untitled.gif")[0].width, 96);
  await editor.click("Replace");
  await editor.untilPage("the smaller GIF to load", () => document.querySelector("img.result")?.naturalWidth === 48);
  const [{ width, height, duration }] = editor.probe("untitled.gif");
  near([width, height, Number(duration)], [48, 32, 11], 0.11);
  const rgb = editor.ffmpeg("-i untitled.gif -vf fps=10,scale=1:1 -f rawvideo -pix_fmt rgb24 -");
  const shown = (seconds) => [...rgb.subarray(30 * seconds).subarray(0, 3)];
  near(
    [shown(0), shown(3), shown(6.2), [...rgb.subarray(-3)]].flat(),
    [colours.blue, colours.red, colours.green, colours.blue].flat(),
    8,
  );
});
