// A list of effects, with controls made from their declarations.

import { effectsOf, transitionOf } from "../effect-settings.js";
import { pointFollowedBy } from "../following.js";
import { pickOne } from "../importing.js";
import { changeLists, labelOf, settingOf } from "../settings.js";
import { brush, isUnpainted } from "../stage/brush.js";
import { colourOf } from "../stage/handles.js";
import { act, appendTo, redraw, setValue, store, writtenAt } from "../store.js";
import { h, revealLast } from "../ui/dom.js";
import { row, section } from "../ui/form.js";
import { rounded } from "../ui/numbers.js";
import { button, iconButton, menu, stopBrowsing } from "../ui/widgets.js";
import { settingView } from "./controls.js";
import { followRow } from "./following.js";
import { maskView } from "./mask.js";
import { evenGrid, gridSize, pairButtons } from "./point-lists.js";

const CORNERS = [
  ["10%", "10%"],
  ["90%", "10%"],
  ["10%", "90%"],
  ["90%", "90%"],
];
const MIDDLE = ["50%", "50%"];
/** What effects cannot do without, apart from files. @type {Record<string, object>} */
const INITIAL_SETTINGS = {
  point_warp: { from: CORNERS, to: CORNERS },
  grid_warp: { grid: [3, 3], from: evenGrid([3, 3]) },
  push: { from: [MIDDLE], to: [MIDDLE] },
};

/** Its table, unless the user gives it no file. @param {Film} film @param {string} name @param {number | null} clip */
async function newEffect(film, name, clip) {
  /** @type {Record<string, any>} */
  const effect = { type: name, ...INITIAL_SETTINGS[name] };
  if (name === "corner_pin" && clip !== null) {
    const inPercent = (/** @type {Pair} */ at) =>
      at.map((own, axis) => `${rounded((100 * (own + 0.5)) / film.canvas[axis], 4)}%`);
    const { effects, picture } = film.clips[clip];
    Object.assign(effect, { corners: (effects.at(-1)?.outline ?? picture).map(inPercent), from: "picture" });
  }
  const parameters = store.declarations.find((own) => own.name === name)?.parameters ?? [];
  for (const { name: parameter } of parameters.filter(({ kind }) => kind === "path")) {
    effect[parameter] = await pickOne();
    if (!effect[parameter]) return null;
  }
  return effect;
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

/** @param {Film} film @param {EffectSettings} effect */
function paintingRows(film, { owner, state }) {
  const isOn = brush.path === String(owner.path);
  const toggle = () => {
    brush.path = isOn ? "" : String(owner.path);
    redraw();
  };
  const lists = ["from", "to"];
  const followed = pointFollowedBy(writtenAt(film, [...owner.path, "from"]), 0, state.values.from.length / 2);
  const start = (/** @type {string | undefined} */ point) => changeLists(owner, lists, () => [point || MIDDLE]);
  const takeBack = () =>
    state.values.from.length > 2 ? changeLists(owner, lists, (all) => all.slice(0, -1)) : start(followed);
  const buttons = [
    button("Paint", toggle, { "aria-pressed": isOn }),
    button("Remove the last", takeBack, { disabled: isUnpainted(state.values) }),
  ];
  // Where a point is cannot be known before it is followed, so strokes that are there already could not go with it.
  const follows = isUnpainted(state.values) && followRow(film, "Push", owner.sources ?? [], followed, start);
  return [row("Strokes", "Drag in the viewer to push the picture", buttons), follows];
}

/** @param {Film} film @param {EffectSettings} effect @param {Child[]} tools */
function effectCard(film, effect, tools) {
  const { declaration, owner, settings, address, mask } = effect;
  const { name, help } = declaration;
  const edge = declaration.edge ? [settingOf(film, owner, edgeControl(declaration))] : [];
  const isShown = (/** @type {Setting} */ { control }) => !(name === "corner_pin" && control.name === "from");
  const rows = [...settings.filter(isShown), ...edge].map((setting) =>
    settingView(film, setting, setting.control.name === "grid" ? gridSize : undefined),
  );
  const zoom = name === "stabilize" && film.clips[address.clip ?? 0].steadyingZoom;
  const summary = h(
    "p.faint",
    help.replace(/ or `.*`/, ""),
    zoom && `. It enlarges this clip by ${rounded(100 * (zoom - 1), 1)}%`,
  );
  const more = [
    name === "point_warp" && pairButtons(film, owner),
    name === "push" && paintingRows(film, effect),
    declaration.mask && maskView(film, owner, mask),
  ];
  const swatch = h("i.swatch", { style: { color: colourOf(address.effect) }, title: "The colour of its handles" });
  return h(".effect", { key: name }, section(labelOf(name), [swatch, tools], summary, rows, more));
}

/** Those that need a clip's source take no mask. @param {boolean} hasSource */
const effectChoices = (hasSource) =>
  store.declarations.filter(({ mask }) => mask || hasSource).map(({ name }) => [name, labelOf(name)]);

/** @param {Film} film @param {number | null} clip Null for the film's own. */
export function effectsView(film, clip) {
  const { path, effects } = effectsOf(film, clip);
  const cards = effects.map((effect, index) => {
    /** @param {string} way @param {number} other */
    const swap = (way, other) =>
      iconButton(way, `Move ${way}`, () => act({ do: "swap", path, items: [index, other] }), {
        disabled: !effects[other],
      });
    const remove = iconButton("remove", "Remove the effect", () => setValue(effect.owner.path, null));
    return effectCard(film, effect, [swap("up", index - 1), swap("down", index + 1), remove]);
  });
  /** @param {string} name */
  const add = async (name) => {
    const effect = name && (await newEffect(film, name, clip));
    if (!effect) return;
    brush.path = name === "push" ? String([...path, effects.length]) : "";
    await appendTo(path, effect);
    revealLast(".effect");
  };
  const adder = menu(
    "Add an effect",
    [["", "Add an effect…"], ...effectChoices(clip !== null)],
    "",
    (name) => void add(name),
    { onblur: stopBrowsing },
  );
  return h("div", section(clip === null ? "Film effects" : "Effects", adder), h("div", cards));
}

/** That of the morph into a clip. @param {Film} film @param {number} clip */
export function transitionView(film, clip) {
  const [path, effect] = [["clips", String(clip), "morph", "effect"], transitionOf(film, clip)];
  /** @param {string} name */
  const choose = async (name) => {
    const table = name && (await newEffect(film, name, null));
    if (table || !name) await setValue(path, table || null);
  };
  const chooser = menu("Transition", [["", "No effect"], ...effectChoices(false)], effect?.state.type ?? "", choose);
  return h("div", section("Transition", chooser), effect && effectCard(film, effect, []));
}
