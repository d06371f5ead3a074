// The first screen, of a project that has no clips.

import { commands } from "./commands.js";
import { inGibibytes } from "./importing.js";
import { h } from "./ui/dom.js";
import { icon } from "./ui/icons.js";
import { commandButton } from "./ui/widgets.js";

const STEPS = [
  ["media", "Drop", "Two pictures or videos morph at once. More make a longer film, and sound joins it."],
  ["point", "Correct", "Warpline finds what goes with what. Click to add a pair of points where it is wrong."],
  ["export", "Export", "Play it, add effects if you like, and save an MP4, a GIF or single frames."],
];

/** @param {State} state */
export function welcomeView({ folder, largestUpload }) {
  const steps = STEPS.map(([name, title, text]) => h("div", icon(name), h("h2", title), h("p.faint", text)));
  return h(
    ".welcome",
    h(
      ".target",
      h("h1", "Drop two pictures here"),
      h("p.faint", "or any number of pictures, videos and sound files"),
      commandButton(commands.addMedia, "Choose files", { class: "primary" }),
      h("small.faint", `Files of up to ${inGibibytes(largestUpload)} each are copied into ${folder}`),
    ),
    h(".steps", steps),
  );
}
