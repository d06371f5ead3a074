// Paints a push: each stroke takes hold of the picture where it begins, and drags that along.

import { offsetFrom, pointFollowedBy } from "../following.js";
import { changeLists, changeNumbers } from "../settings.js";
import { act, store, writtenAt } from "../store.js";
import { rounded } from "../ui/numbers.js";
import { plus } from "./geometry.js";

/** The path of the effect that is being painted. */
export const brush = { path: "" };

/** The stroke in hand, and the number of its pair once that is there. @type {{gesture: number, pair: Promise<number | undefined>} | null} */
let stroke = null;

/** A new push has one pair that does nothing, since it must have one. @param {Values} values */
export const isUnpainted = ({ from, to }) => from.length === 2 && String(from) === String(to);

/** New points follow whatever the first one does. @param {Film} film @param {EffectSettings} effect @param {Pair} start @param {number} gesture */
async function addPair(film, { owner, address, state: { values } }, start, gesture) {
  const held = await act({ do: "read_at", ...address, frame: store.frame, at: start });
  if (!held) return undefined;
  const point = pointFollowedBy(writtenAt(film, [...owner.path, "from"]), 0, values.from.length / 2);
  const faceWidth = (values["from.face"] ?? values["radius.face"])?.[0];
  /** @param {number[]} at */
  const written = (at) =>
    point ? offsetFrom(point, at, values["from.anchor"], faceWidth) : at.map((own) => rounded(own, 1));
  const kept = isUnpainted(values) ? 0 : values.from.length / 2;
  /** @param {any[]} positions @param {string} list */
  const longer = (positions, list) => [...(kept ? positions : []), written(list === "from" ? held : start)];
  return (await changeLists(owner, ["from", "to"], longer, gesture)) && kept;
}

/** @param {Film} film @param {EffectSettings} effect @returns {Handle} */
export function brushHandle(film, effect) {
  /** @type {Handle["drag"]} */
  const drag = async (by, gesture, start) => {
    if (stroke?.gesture !== gesture) stroke = { gesture, pair: addPair(film, effect, start, gesture) };
    const [pair, to] = [await stroke.pair, plus(start, by).map((own) => rounded(own, 1))];
    const setting = /** @type {Setting} */ (effect.settings.find(({ control }) => control.name === "to"));
    if (pair !== undefined) changeNumbers(setting, (old) => old.toSpliced(2 * pair, 2, ...to), gesture);
  };
  return { shape: "brush", points: film.view, label: "Drag to push the picture", drag };
}
