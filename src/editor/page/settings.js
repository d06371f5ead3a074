// The project's settings: who owns them, what they are now, and how they are changed.

import { asList, stillFollowing } from "./following.js";
import { Clock, channelsOf, chooseKey, isKeyed, withoutKey } from "./keys.js";
import { edit, store, writtenAt } from "./store.js";
import { rounded } from "./ui/numbers.js";
import { humanised } from "./ui/widgets.js";

/** @param {Film} film @param {number} index @returns {Owner} */
export const clipOwner = (film, index) => ({
  path: ["clips", String(index)],
  span: film.clips[index],
  values: (then) => then.clips[index].values,
});

/** A morph, or one of its regions. @param {Morph} morph @param {number} index @param {number} [region] @returns {Owner} */
export function morphOwner(morph, index, region) {
  const curves = (/** @type {Morph | null} */ own) => (region === undefined ? own?.curves : own?.regions[region]);
  return {
    path: ["clips", String(index), "morph", ...(region === undefined ? [] : ["regions", String(region)])],
    span: morph,
    values: (then) => curves(then.clips[index].morph)?.values ?? {},
    inPercent: true,
  };
}

/** A table whose settings take no keys. @param {Path} path @returns {Owner} */
export const plainOwner = (path) => ({ path, span: { start: 0, end: 1 }, values: () => ({}) });

/** The style of a text or of the captions. @param {Path} path @param {(film: Film) => Values | null | undefined} values @returns {Owner} */
export const textOwner = (path, values) => ({ ...plainOwner(path), values: (then) => values(then) ?? {} });

/** @param {string} name */
export const sourceOwner = (name) =>
  textOwner(["sources", name], (then) => then.sources.find((source) => source.name === name)?.text);

/** @type {Record<string, string>} */
const LABELS = {
  center: "Centre",
  k1: "Bulge",
  k2: "Corner bulge",
  from_fov: "From view",
  to_fov: "To view",
  translate: "Move",
  path: "File",
  max_zoom: "Most zoom",
  source: "Whose",
  stmap: "ST map",
  color: "Colour",
  lut: "Look-up table",
};

/** @param {string} name Of an effect or a parameter. */
export const labelOf = (name) => LABELS[name] ?? humanised(name);

/** @param {Film} film @param {Owner} owner @param {Control} control @returns {Setting} */
export function settingOf(film, owner, control) {
  const isBritish = control.name === "center" && writtenAt(film, owner.path)?.centre !== undefined;
  const path = [...owner.path, ...(isBritish ? ["centre"] : control.name.split("."))];
  return { owner, control, path, frame: store.frame };
}

/** @param {any} written A number, or a percentage such as "50%". */
export const plainNumber = (written) => (String(written).endsWith("%") ? parseFloat(written) / 100 : Number(written));

/** @param {Film} film @param {Setting} setting @returns {number[]} */
export function numbersOf(film, { owner, control, path }) {
  const written = writtenAt(film, path) ?? control.default;
  return owner.values(film)[control.name] ?? (written === null ? [] : [plainNumber(written)]);
}

/** Numbers in the arrangement that their setting is written in. @param {Control} control @param {number[]} numbers */
export function arranged({ kind }, numbers) {
  const short = numbers.map((number) => Number(number.toPrecision(6)));
  const columns = { positions: 2, matrix: 3 }[kind];
  if (columns) return short.flatMap((_, index) => (index % columns ? [] : [short.slice(index, index + columns)]));
  return short.length === 1 ? short[0] : short;
}

/**
 * A position or a length that is written as a percentage of the canvas stays one, so that it survives another size.
 * @param {Film} film @param {Setting} setting @param {number[]} numbers
 */
function asWritten(film, { owner, control, path }, numbers) {
  const isPosition = control.kind.startsWith("position");
  const isPercent = JSON.stringify(writtenAt(film, path) ?? control.default).includes("%");
  const value = arranged(control, numbers);
  /** @param {any} part @param {number} [axis] @returns {any} */
  const inPercent = (part, axis = 0) => {
    if (Array.isArray(part)) return part.map(inPercent);
    return `${rounded(100 * (isPosition ? (part + 0.5) / film.canvas[axis] : part / Math.min(...film.canvas)), 4)}%`;
  };
  const plain = isPercent && (isPosition || control.kind.includes("length")) ? inPercent(value) : value;
  return stillFollowing(writtenAt(film, path), plain, numbers, control, owner.values(film));
}

/**
 * Sets a key wherever there are keys. Parts that have not changed stay as they are written.
 * @param {any} written @param {any} old @param {any} value @param {(keys: Key[], value: any) => Key[]} withKey
 * @returns {any}
 */
function assigned(written, old, value, withKey) {
  if (written !== undefined && JSON.stringify(old) === JSON.stringify(value)) return written;
  if (isKeyed(written)) return withKey(written, value);
  if (written?.offset && value.offset)
    return { ...value, offset: assigned(written.offset, old.offset, value.offset, withKey) };
  if (!Array.isArray(written) || written.length !== value.length) return value;
  return written.map((part, index) => assigned(part, old[index], value[index], withKey));
}

/** @param {Setting} setting @param {(numbers: number[]) => number[]} change @param {number} [gesture] */
export function changeNumbers(setting, change, gesture) {
  const { owner, path, frame } = setting;
  /** @param {Film} film @returns {Change[]} */
  const changes = (film) => {
    const clock = new Clock(owner, film);
    const old = numbersOf(film, setting);
    const [before, after] = [old, change(old)].map((numbers) => asWritten(film, setting, numbers));
    return [[path, assigned(writtenAt(film, path), before, after, (keys, value) => clock.withKey(keys, frame, value))]];
  };
  return edit(changes, { setting, gesture });
}

/** Sets a key at the setting's frame, or removes the one that is there. @param {Setting} setting */
export function toggleKey(setting) {
  const { owner, path, frame } = setting;
  /** @param {Film} film @returns {Change[]} */
  const changes = (film) => {
    const clock = new Clock(owner, film);
    const value = asWritten(film, setting, numbersOf(film, setting));
    const channels = channelsOf(writtenAt(film, path), path);
    const placeIn = (/** @type {Key[]} */ keys) => keys.findIndex((key) => clock.isOn(key, frame));
    const isOnKey = channels.some(({ keys }) => placeIn(keys) >= 0);
    return (channels.length ? channels : [{ path, keys: [] }]).map(({ path: own, keys }) => {
      if (isOnKey) return [own, placeIn(keys) < 0 ? keys : withoutKey(keys, placeIn(keys))];
      const part = own.slice(path.length).reduce((/** @type {any} */ whole, index) => whole[index], value);
      const more = clock.withKey(keys, frame, part);
      chooseKey(own, placeIn(more));
      return [own, more];
    });
  };
  return edit(changes, { setting });
}

/**
 * Changes lists of positions on all of their keys.
 * @param {Owner} owner @param {string[]} lists @param {(positions: any[], list: string) => any[]} change @param {number} [gesture]
 */
export function changeLists(owner, lists, change, gesture) {
  /** @param {Film} film @param {string} list @returns {Change} */
  const changed = (film, list) => {
    const [path, written] = [[...owner.path, list], writtenAt(film, [...owner.path, list])];
    return [
      path,
      isKeyed(written)
        ? written.map((key) => ({ ...key, value: change(asList(key.value), list) }))
        : change(asList(written), list),
    ];
  };
  return edit((film) => lists.map((list) => changed(film, list)), { gesture });
}
