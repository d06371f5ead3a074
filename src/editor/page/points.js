// What can be done to points, and the bar that offers it.

import { send } from "./api.js";
import { byId, short } from "./dom.js";
import { keysOf, withKey } from "./keys.js";
import { edit, onChange, store } from "./store.js";

/** @typedef {import("./api.js").Side} Side */
/** @typedef {import("./api.js").Pair} Pair */
/** @typedef {import("./api.js").Change} Change */

/** @param {Side} side @param {string} name */
const find = (side, name) => side.points.find((point) => point.name === name);

/** On a video this sets a key at the frame on show. A plain position was the key at time 0.
 * @param {Side} side @param {number} fps @param {string} name @param {Pair} to @returns {Change} */
function placed(side, fps, name, to) {
  const written = find(side, name)?.written;
  const keys = keysOf(written).length || !written ? keysOf(written) : [{ at: 0, value: written }];
  const isKeyed = side.isVideo || keysOf(written).length > 0;
  return [["sources", side.source, "points", name], isKeyed ? withKey(keys, to.map(short), { ...side, fps }) : to.map(short)];
}

/** @param {string} stem @param {string[]} taken */
function freeName(stem, taken) {
  let number = 1;
  while (taken.includes(stem + number)) number++;
  return stem + number;
}

/** @param {number} index @param {Pair} at */
export function addPair(index, at) {
  edit(async ({ sides, fps }) => {
    const name = freeName("p", sides.flatMap((side) => side.points.map((point) => point.name)));
    const partner = await send({ do: "predict", clip: store.clip, frame: store.frame, side: index, at });
    store.selected = [name];
    return sides.map((side, other) => placed(side, fps, name, other === index ? at : partner));
  });
}

/** @param {number} index @param {string} name @param {Pair} to @param {number} gesture */
export const move = (index, name, to, gesture) => edit(({ sides, fps }) => [placed(sides[index], fps, name, to)], gesture);

/** @param {Pair} by */
export function nudge([dx, dy]) {
  edit(({ sides, fps }) => {
    const side = sides[store.side] ?? sides[0];
    const chosen = side.points.filter((point) => store.selected.includes(point.name));
    return chosen.map(({ name, at }) => placed(side, fps, name, [at[0] + dx, at[1] + dy]));
  });
}

/** Renames points on both sides and in their curves; a new name of null deletes.
 * @param {string[]} names @param {string | null} to */
function replace(names, to) {
  edit(({ sides }) => {
    if (to !== null && sides.some((side) => find(side, to))) throw new Error(`There is already a point named ${to}`);
    store.selected = to === null ? [] : [to];
    /** @type {Change[]} */
    const changes = [];
    for (const side of sides) {
      for (const point of side.points.filter((point) => names.includes(point.name))) {
        if (to !== null) changes.push([["sources", side.source, "points", to], point.written]);
        changes.push([["sources", side.source, "points", point.name], null]);
      }
      for (const [curve, through] of Object.entries(side.curves)) {
        const kept = through.map((name) => (names.includes(name) ? to : name)).filter((name) => name !== null);
        if (names.some((name) => through.includes(name))) changes.push([["sources", side.source, "curves", curve], kept.length > 1 ? kept : null]);
      }
    }
    return changes;
  });
}

export const removeSelected = () => store.selected.length > 0 && replace(store.selected, null);

function join() {
  const through = [...store.selected];
  edit(({ sides }) => {
    const name = freeName("curve", sides.flatMap((side) => Object.keys(side.curves)));
    return sides.map((side) => [["sources", side.source, "curves", name], through]);
  });
}

export function setUpPoints() {
  const name = byId("point-name");
  name.onchange = () => name.value.trim() && replace(store.selected, name.value.trim());
  byId("delete").onclick = removeSelected;
  byId("join").onclick = join;
  onChange(() => {
    const count = store.selected.length;
    byId("hint").textContent = count ? `${count} selected` : "Click to add a pair · drag to move · Shift-click selects more · scroll to zoom";
    name.hidden = count !== 1;
    if (document.activeElement !== name) name.value = store.selected[0] ?? "";
    byId("delete").hidden = count === 0;
    byId("join").hidden = count < 2;
    byId("warnings").title = byId("warnings").textContent = store.state?.film?.warnings.join("\n") ?? "";
  });
}
