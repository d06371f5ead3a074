// The graph of a morph's shape or blend, whose keys can be dragged, added and removed.

import { Clock, chooseKey, editKeys, isKeyed, keyId, withoutKey } from "../keys.js";
import { plainNumber } from "../settings.js";
import { linePath } from "../stage/geometry.js";
import { setValue, store, writtenAt } from "../store.js";
import { h } from "../ui/dom.js";
import { clamp, rounded } from "../ui/numbers.js";
import { dragListener, pointerIn } from "../ui/pointer.js";
import { observeSize, sizeOf } from "../ui/sizes.js";

const HEIGHT = 76;
const MARGIN = 8;
/** A value this near to 0 or 1 is taken to be meant for it. */
const SNAP = 0.03;

/** The keys that hold for a curve, whether it has its own, takes its morph's, or follows the easing. @param {Film} film @param {Setting} setting @returns {Key[]} */
export function keysInForce(film, { path, control }) {
  const morph = writtenAt(film, path.slice(0, 3));
  const written = writtenAt(film, path) ?? morph[control.name];
  if (isKeyed(written)) return written;
  if (written !== undefined) return ["0%", "100%"].map((at) => ({ at, value: written }));
  const ease = morph.ease === "smooth" ? "in-out" : morph.ease;
  return [
    { at: "0%", value: 0, ease },
    { at: "100%", value: 1 },
  ];
}

/** @param {Film} film @param {Setting} setting @param {number[]} samples At even steps. */
export function graph(film, setting, samples) {
  const { owner, control, path } = setting;
  const clock = new Clock(owner, film);
  const keys = keysInForce(film, setting);
  const width = Math.max(sizeOf(String(path))[0] - 2 * MARGIN, 1);
  const [low, high] = [Math.min(0, ...samples), Math.max(1, ...samples)];
  const perValue = (HEIGHT - 2 * MARGIN) / (high - low);
  const fractionOf = (/** @type {number} */ frame) => (frame - clock.start) / Math.max(clock.last - clock.start, 1);
  /** @param {number} fraction @param {number} value @returns {Pair} */
  const toScreen = (fraction, value) => [MARGIN + fraction * width, MARGIN + (high - value) * perValue];
  /** @param {Pair} at @param {Pair} [fractions] Between which it must stay. */
  const keyAt = ([x, y], fractions = [0, 1]) => {
    const value = high - (y - MARGIN) / perValue;
    const snapped = [0, 1].find((end) => Math.abs(value - end) < SNAP) ?? rounded(value);
    return {
      at: `${rounded(100 * clamp((x - MARGIN) / width, ...fractions), 1)}%`,
      value: clamp(snapped, ...control.range),
    };
  };
  const fractions = keys.map((key) => fractionOf(clock.frameOf(key)));

  const grips = keys.map((key, index) => {
    const [cx, cy] = toScreen(fractions[index], plainNumber(key.value));
    /** @type {Pair} */
    const between = [(fractions[index - 1] ?? -0.002) + 0.002, (fractions[index + 1] ?? 1.002) - 0.002];
    const onpointerdown = dragListener({
      press: () => chooseKey(path, index, keys),
      move: (by, _, gesture) =>
        setValue(path, keys.with(index, { ...key, ...keyAt([cx + by[0], cy + by[1]], between) }), gesture),
    });
    /** @param {Event} event */
    const ondblclick = (event) => {
      event.stopPropagation();
      editKeys(path, (own) => withoutKey(own, index), keys);
    };
    const isChosen = store.key?.id === keyId(path, index);
    return h("circle.grip", { class: isChosen && "chosen", cx, cy, r: 5, onpointerdown, ondblclick });
  });
  /** @param {MouseEvent & {currentTarget: Element}} event */
  const ondblclick = (event) => {
    const added = keyAt(pointerIn(event, event.currentTarget));
    /** @param {Key[]} own */
    const withAdded = (own) => [...own, { ...added, ease: clock.keyBefore(own, clock.frameOf(added)).ease }];
    editKeys(path, (own) => clock.sorted(withAdded(own)), keys);
  };
  const now = toScreen(fractionOf(clock.within(store.frame)), 0)[0];
  const plot = h(
    "svg",
    { style: { height: HEIGHT } },
    h("path.guide", { d: [0, 1].map((value) => linePath([toScreen(0, value), toScreen(1, value)])).join("") }),
    h("path.now", { d: `M${now} 0v${HEIGHT}` }),
    h("path.line", { d: linePath(samples.map((value, step) => toScreen(step / (samples.length - 1), value))) }),
    grips,
  );
  const title = "Drag a key. Double-click to add one, or to remove it.";
  const label = `Graph of ${control.name}`;
  return h(".graph", { ref: observeSize(String(path)), ondblclick, title, "aria-label": label }, plot);
}
