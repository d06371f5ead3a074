// The selected points, and the morph's curves.

import { commands } from "../commands.js";
import { curvesOf, pointsOf } from "../stage/marks.js";
import {
  placing,
  playheadOf,
  removeCurve,
  rename,
  select,
  selectedMarks,
  selectedPoints,
  setClosed,
} from "../stage/points.js";
import { enqueue, film as latestFilm } from "../store.js";
import { h } from "../ui/dom.js";
import { field, numberField } from "../ui/field.js";
import { fold, row, section } from "../ui/form.js";
import { count } from "../ui/numbers.js";
import { button, commandButtons, iconButton, toggle } from "../ui/widgets.js";

/** More curves than this, as a landmark file brings, are folded away. */
const MAX_LISTED = 4;

/** @param {Film} film @param {number} side @param {string} name */
function positionRow(film, side, name) {
  /** @param {Film | null} then */
  const positionIn = (then) => then?.sides[side]?.points.find((point) => point.name === name)?.at;
  const [at, playhead] = [positionIn(film), playheadOf(film)];
  if (!at) return null;
  const fields = at.map((value, axis) => {
    /** @param {number} number */
    const set = (number) =>
      enqueue((send) => {
        // The other coordinate may have been typed just before.
        const now = (latestFilm()?.frame === playhead.frame && positionIn(latestFilm())) || at;
        return send(placing(playhead, side, [[name, now.with(axis, number)]]));
      });
    return numberField(`${"xy"[axis]} on ${"AB"[side]}`, value, set, { unit: "px" });
  });
  return row(`On ${"AB"[side]}`, `In the pixels of ${film.sides[side].source}`, h(".line", fields));
}

/** @param {Film} film */
function curvesView(film) {
  const rows = curvesOf(film, 0).map(([name, through]) => {
    const isClosed = through[0] === through.at(-1);
    const closed = toggle(`${name} is closed`, isClosed, (checked) => setClosed(film, name, checked));
    return h(
      ".line.listed",
      button(name, () => select([...new Set(through)]), { class: "link", title: "Select its points" }),
      through.length > 2 && h("label.line.faint", "closed", closed),
      iconButton("remove", `Remove ${name}, and keep its points`, () => removeCurve(film, name)),
    );
  });
  return rows.length > MAX_LISTED ? fold(count(rows.length, "curve"), rows) : h("div", rows);
}

/** @param {Film} film @param {string} name */
function pointView(film, name) {
  const input = field("Point's name", name, (text) => rename(name, text.trim()));
  const positions = [0, 1].map((side) => positionRow(film, side, name));
  return h("div", { key: name }, row("Name", "Points pair up by name", input), positions);
}

/** @param {Film} film */
export function pointsView(film) {
  const selected = selectedPoints(film);
  const total = pointsOf(film, 0).length;
  const all = count(total, "point");
  const found = selectedMarks(film).length - selected.length;
  const own = selected.length ? `${selected.length} of ${all}` : total ? all : "No points of your own";
  const title = found ? `${count(found + selected.length, "point")} selected` : own;
  const tools = commandButtons(commands.joinCurve, commands.addRegion, commands.removePoints);
  return section(title, tools, selected.length === 1 && pointView(film, selected[0]), curvesView(film));
}
