// Pictures and videos that are made from formulas, so that the tests know where everything in them is.

import { execFileSync } from "node:child_process";
import fs from "node:fs";

function pixels([width, height], colour) {
  const bytes = new Uint8ClampedArray(3 * width * height);
  for (let index = 0; index < width * height; index++)
    bytes.set(colour(index % width, Math.floor(index / width)), 3 * index);
  return Buffer.from(bytes.buffer);
}

function encode(file, size, frames, options) {
  const input = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", size.join("x"), "-r", "10", "-i", "-"];
  execFileSync("ffmpeg", ["-v", "error", ...input, ...options, file], { input: Buffer.concat(frames) });
  return file;
}

export const PORTRAIT = [400, 400];

/** Its pupils are 0.42 of `size` either side of `centre`, and 0.2 above. Its hair is an ellipse about `hairCentre`. */
export class Portrait {
  constructor(centre, size, hair) {
    Object.assign(this, { centre, size, hair });
  }

  place = (x, y) => [this.centre[0] + x * this.size, this.centre[1] + y * this.size];

  /** On the hair's outline, by the angle from the top. */
  onHair(degrees) {
    const angle = (degrees * Math.PI) / 180;
    return this.place(this.hair[0] * Math.sin(angle), -0.25 - this.hair[1] * Math.cos(angle));
  }

  colour(column, row) {
    const [x, y] = [Math.abs(column - this.centre[0]) / this.size, (row - this.centre[1]) / this.size];
    const oval = (cx, cy, rx, ry) => Math.hypot((x - cx) / rx, (y - cy) / ry);
    const hollows = [oval(0.4, -0.22, 0.3, 0.2), oval(0, 0.33, 0.22, 0.08)].map((own) => 0.3 * Math.exp(-own * own));
    const light = 1 - 0.25 * x * x - hollows[0] - hollows[1];
    const parts = [
      [oval(0.42, -0.2, 0.085, 0.085), [40, 30, 25]],
      [oval(0.42, -0.2, 0.2, 0.09), [235, 235, 235]],
      [oval(0.44, -0.46, 0.26, 0.045), [70, 45, 30]],
      [oval(0.1, 0.32, 0.05, 0.03), [110, 70, 60]],
      [oval(0, 0.66, 0.34, 0.02), [90, 40, 40]],
      [oval(0, 0.67, 0.34, 0.11), [185, 95, 95]],
      [oval(0, 0.05, 0.95, 1.2), [228, 180, 150].map((level) => level * light)],
      [oval(0, -0.25, ...this.hair), [60, 40, 28]],
      [oval(0, 1.4, 0.5, 0.9), [190, 145, 120]],
    ];
    return parts.find(([distance]) => distance < 1)?.[1] ?? [170, 185, 200];
  }

  save = (file) => encode(file, PORTRAIT, [pixels(PORTRAIT, (x, y) => this.colour(x, y))], ["-vf", "gblur=sigma=0.8"]);
}

export const VIDEO = [240, 180];

/** Two seconds at 10 frames a second of a texture that slides by `step` each frame. The frames in `blank` are grey. */
export function slidingVideo(file, seed, step, blank = []) {
  const waves = (x, y, k) =>
    Math.sin(x / (4 + k) + 2 * Math.sin(y / (9 + seed))) + Math.sin(y / (5 + seed) + 2 * Math.sin(x / (11 + k)));
  const frame = (index) =>
    pixels(VIDEO, (x, y) =>
      [0, 1, 2].map((k) =>
        blank.includes(index) ? 128 : 128 + 55 * waves(x - index * step[0], y - index * step[1], k),
      ),
    );
  return encode(file, VIDEO, [...Array(20).keys()].map(frame), ["-c:v", "ffv1"]);
}

export const FLAT = [96, 64];

/** As RGBA. */
export const flatFrame = (colour) =>
  Array(FLAT[0] * FLAT[1])
    .fill([...colour, 255])
    .flat();

export const flatPicture = (file, colour) => encode(file, FLAT, [pixels(FLAT, () => colour)], []);

/** Writes a project of two flat pictures that dissolve for two seconds, with `more` at its end. */
export function flatProject(editor, more = "") {
  flatPicture(editor.file("red.png"), [200, 0, 0]);
  flatPicture(editor.file("blue.png"), [0, 0, 100]);
  const text = `version = 1 # the format

[output]
fps = 10

[sources.red]
path = "red.png"
points.one = [20, 20] # the first point
points.two = [70, 40]

[sources.blue]
path = "blue.png"
points.one = [20, 20]
points.two = [70, 40]

# The opening.
[[clips]]
source = "red"
duration = 3

[[clips]]
source = "blue"
duration = 3
morph = { duration = 2 }
${more}`;
  fs.writeFileSync(editor.file("p.toml"), text);
  return text;
}
