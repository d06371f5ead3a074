// Keyframed values, as the project writes them.

/** @typedef {import("./api.js").Key} Key */
/** @typedef {{time: number, span: number, fps: number}} Clock The owner's present time and the time of its last frame. */

/** @param {any} written @returns {Key[]} */
export const keysOf = (written) => (Array.isArray(written) && written[0]?.value !== undefined ? written : []);

/** @param {Key} key @param {Clock} clock */
export function secondsOf({ at }, { span, fps }) {
  const text = String(at).trim();
  if (text.includes(":")) return text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
  return parseFloat(text) * ({ f: 1 / fps, "%": span / 100, ms: 0.001, min: 60 }[text.match(/[a-z%]*$/)?.[0] ?? ""] ?? 1);
}

/** @param {Key} key @param {Clock} clock */
export const isNow = (key, clock) => Math.abs(secondsOf(key, clock) - clock.time) < 0.002;

/** @param {Key[]} keys @param {any} value @param {Clock} clock @returns {Key[]} */
export function withKey(keys, value, clock) {
  const old = keys.find((key) => isNow(key, clock)) ?? { at: Math.round(clock.time * 1e4) / 1e4 };
  return [...keys.filter((key) => key !== old), { ...old, value }].sort((a, b) => secondsOf(a, clock) - secondsOf(b, clock));
}
