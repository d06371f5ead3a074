// What keeps an effect's lists of positions in step: the pairs of a point warp, and the vertices of a grid.

import { changeLists } from "../settings.js";
import { edit, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { numberField } from "../ui/field.js";
import { row } from "../ui/form.js";
import { rounded } from "../ui/numbers.js";
import { button } from "../ui/widgets.js";

/** @type {Pair} */
const GRID_SIDES = [2, 32];
const GOLDEN_ANGLE = 2.4;

/** Vertices that leave the picture as it is. @param {number[]} grid Columns and rows. */
export const evenGrid = ([columns, rows]) =>
  Array.from({ length: columns * rows }, (_, index) =>
    [(index % columns) / (columns - 1), Math.floor(index / columns) / (rows - 1)].map(
      (fraction) => `${rounded(100 * fraction, 3)}%`,
    ),
  );

/** Another size starts the grid afresh. @type {ControlView} */
export function gridSize({ owner }, value) {
  const grid = (/** @type {any} */ written) => (Array.isArray(written) ? written : [written, written]);
  const fields = ["Columns", "Rows"].map((label, axis) => {
    /** @param {number} count */
    const set = (count) =>
      edit((film) => {
        const size = grid(writtenAt(film, owner.path).grid).with(axis, count);
        return [
          [[...owner.path, "grid"], size],
          [[...owner.path, "from"], evenGrid(size)],
        ];
      });
    return numberField(label, grid(value)[axis], set, { isWhole: true, range: GRID_SIDES });
  });
  return h(".line", fields);
}

/** Adds a corner to a polygon between its last and its first, or takes its last away. @param {Film} film @param {MaskSettings} mask */
export function cornerButtons(film, { owner, state }) {
  const { corners } = state.values;
  const between = [0, 1].map((axis) => rounded((corners[axis] + corners[corners.length - 2 + axis]) / 2, 1));
  const add = button("Add one", () => changeLists(owner, ["corners"], (positions) => [...positions, between]));
  const remove = button(
    "Remove the last",
    () => changeLists(owner, ["corners"], (positions) => positions.slice(0, -1)),
    {
      disabled: corners.length <= 6,
    },
  );
  return (
    Array.isArray(writtenAt(film, [...owner.path, "corners"])) && row("Corners", "Drag them in the viewer", add, remove)
  );
}

/** Adds a point to both lists of an effect, or takes their last away. @param {Film} film @param {Owner} owner */
export function pairButtons(film, owner) {
  /** @param {(positions: any[]) => any[]} change */
  const changeBoth = (change) => changeLists(owner, ["from", "to"], change);
  const count = owner.values(film).from.length / 2;
  // New points lie on a spiral, so that none covers another.
  const fresh = [Math.cos, Math.sin].map(
    (wave) => `${rounded(50 + Math.min(4 * (count - 4), 35) * wave(GOLDEN_ANGLE * count))}%`,
  );
  const add = button("Add one", () => changeBoth((positions) => [...positions, fresh]));
  const remove = button("Remove the last", () => changeBoth((positions) => positions.slice(0, -1)));
  return row("Points", "Drag them in the viewer", add, remove);
}
