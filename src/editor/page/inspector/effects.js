// A list of effects, with controls made from their declarations.

import { pickOne } from "../importing.js";
import { effectsOf, labelOf, settingOf } from "../settings.js";
import { act, appendTo, setValue, store } from "../store.js";
import { h, revealLast } from "../ui/dom.js";
import { section } from "../ui/form.js";
import { iconButton, menu } from "../ui/widgets.js";
import { settingView } from "./controls.js";
import { evenGrid, gridSize, pairButtons } from "./point-lists.js";

const CORNERS = [
  ["10%", "10%"],
  ["90%", "10%"],
  ["10%", "90%"],
  ["90%", "90%"],
];
/** What effects cannot do without, apart from files. @type {Record<string, object>} */
const INITIAL_SETTINGS = {
  point_warp: { from: CORNERS, to: CORNERS },
  grid_warp: { grid: [3, 3], from: evenGrid([3, 3]) },
};

/** @param {Path} list @param {Declaration} declaration */
async function add(list, { name, parameters }) {
  /** @type {Record<string, any>} */
  const effect = { type: name, ...INITIAL_SETTINGS[name] };
  for (const { name: parameter } of parameters.filter(({ kind }) => kind === "path")) {
    effect[parameter] = await pickOne();
    if (!effect[parameter]) return;
  }
  await appendTo(list, effect);
  revealLast(".effect");
}

/** @param {Declaration} declaration @returns {Control} */
const edgeControl = ({ edge }) => ({
  ...store.controls.clip[0],
  name: "edge",
  label: "Outside",
  kind: "choice",
  choices: store.controls.edges,
  default: edge,
  help: "What lies outside the canvas",
});

/** @param {Film} film @param {number | null} clip Null for the film's own. */
export function effectsView(film, clip) {
  const { path, effects } = effectsOf(film, clip);
  const cards = effects.map(({ declaration, owner, settings }, index) => {
    /** @param {string} way @param {number} other */
    const swap = (way, other) =>
      iconButton(way, `Move ${way}`, () => act({ do: "swap", path, items: [index, other] }), {
        disabled: !effects[other],
      });
    const remove = iconButton("remove", "Remove the effect", () => setValue(owner.path, null));
    const tools = [swap("up", index - 1), swap("down", index + 1), remove];
    const edge = declaration.edge ? [settingOf(film, owner, edgeControl(declaration))] : [];
    const rows = [...settings, ...edge].map((setting) =>
      settingView(film, setting, setting.control.name === "grid" ? gridSize : undefined),
    );
    const { name, help } = declaration;
    const summary = h("p.faint", help.replace(/ or `.*`/, ""));
    const pairs = name === "point_warp" && pairButtons(film, owner);
    return h(".effect", { key: name }, section(labelOf(name), tools, summary, rows, pairs));
  });
  const choices = store.declarations.map(({ name }) => [name, labelOf(name)]);
  /** @param {string} chosen */
  const choose = (chosen) =>
    void store.declarations.filter(({ name }) => name === chosen).forEach((own) => add(path, own));
  const adder = menu("Add an effect", [["", "Add an effect…"], ...choices], "", choose);
  return h("div", section(clip === null ? "Film effects" : "Effects", adder), h("div", cards));
}
