// Numbers and times, as they are shown and typed.

/** @param {number} value @param {number} min @param {number} max */
export const clamp = (value, min, max) => Math.max(min, Math.min(value, max));

/** @param {number} value @param {number} [decimals] */
export const rounded = (value, decimals = 2) => Number(value.toFixed(decimals)) + 0;

/** @param {number} number @param {string} noun */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** As in 1:05.20. @param {number} seconds @param {number} [decimals] */
export function clockTime(seconds, decimals = 2) {
  const total = rounded(seconds, decimals);
  return `${Math.floor(total / 60)}:${(total % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0")}`;
}

/** Takes a decimal comma and a true minus sign too. NaN for anything else. @param {string} text */
export function parseNumber(text) {
  const plain = text.trim().replace("−", "-").replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

/** @param {number | string} written */
export const isInBeats = (written) => String(written).trim().endsWith("b");

/**
 * Reads a length of time as a project may write it.
 * @param {number | string} written @param {Film} film @param {number} [span] The seconds in 100%.
 */
export function parseTime(written, { fps, tempo }, span = NaN) {
  const text = String(written).trim();
  if (text.includes(":")) return text.split(":").reduce((seconds, part) => 60 * seconds + parseNumber(part), 0);
  const [, digits, unit = "s"] = text.match(/^(.*?)(f|b|%|ms|min|s)?$/s) ?? [];
  return parseNumber(digits) * ({ f: 1 / fps, b: tempo?.beat ?? NaN, "%": span / 100, ms: 0.001, min: 60 }[unit] ?? 1);
}

/**
 * The same for a moment of the film, where beats count from the first.
 * @param {number | string} written @param {Film} film @param {number} [span]
 */
export const parseMoment = (written, film, span) =>
  parseTime(written, film, span) + (isInBeats(written) ? (film.tempo?.first ?? 0) : 0);
