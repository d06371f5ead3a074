// The controls that make a position follow a point, and a length a face.

import { pointFollowedBy } from "../following.js";
import { arranged, numbersOf } from "../settings.js";
import { edit, setValue, writtenAt } from "../store.js";
import { row } from "../ui/form.js";
import { humanised, iconButton, menu } from "../ui/widgets.js";

/** What a length is at first, once it goes by a face. */
const USUAL_FACES = "0.5face";

/**
 * A menu of all that can be followed. That of `own` sources comes first, and needs no source's name.
 * @param {Film} film @param {string} label @param {string[]} own @param {string | undefined} chosen
 * @param {(name: string) => unknown} choose With "" for nothing.
 * @param {(source: Source) => string[]} [namesOf]
 */
export function followRow(film, label, own, chosen, choose, namesOf = ({ names }) => names) {
  const shown = film.sources.filter(
    ({ name, names }) => names.length && film.clips.some(({ source }) => source === name),
  );
  const bare = new Set(shown.filter(({ name }) => own.includes(name)).flatMap(namesOf));
  const others = shown.filter(({ name }) => own.length > 1 || !own.includes(name));
  const choices = [
    ["", "Nothing"],
    ...[...bare].map((name) => [name, humanised(name)]),
    ...others.flatMap((source) =>
      namesOf(source).map((name) => [`${source.name}.${name}`, `${humanised(name)} of ${source.name}`]),
    ),
  ];
  if (chosen && !choices.some(([name]) => name === chosen)) choices.push([chosen, chosen]);
  const help = "It goes wherever that goes. Dragging it then sets how far from that it stays";
  return choices.length > 1 && row("Follows", help, menu(`${label} follows`, choices, chosen ?? "", choose));
}

/** For a position, or for four corners, of an effect or a mask. @param {Film} film @param {Setting} setting */
export function followView(film, setting) {
  const { owner, control, path } = setting;
  const written = writtenAt(film, path);
  const areCorners = control.name === "corners";
  if (!owner.sources || !(control.kind === "position" || areCorners)) return null;
  /** @param {string} name */
  const choose = (name) => edit((then) => [[path, name || arranged(control, numbersOf(then, setting))]], { setting });
  const chosen = areCorners ? pointFollowedBy(written, 0)?.match(/(.*)\.top_left$/)?.[1] : pointFollowedBy(written);
  return followRow(
    film,
    control.label,
    owner.sources,
    chosen,
    choose,
    areCorners ? ({ surfaces }) => surfaces : undefined,
  );
}

/** @param {Film} film @param {Setting} setting */
export function faceButton(film, setting) {
  const { owner, control, path } = setting;
  const isOn = `${control.name}.face` in owner.values(film);
  const toggle = () => setValue(path, isOn ? arranged(control, numbersOf(film, setting).map(Math.round)) : USUAL_FACES);
  const isOffered = owner.sources && control.kind.includes("length") && (isOn || control.name === "radius");
  return isOffered && iconButton("face", `${control.label} follows the face's size`, toggle, { "aria-pressed": isOn });
}
