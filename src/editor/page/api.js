// The server's answers, and the two ways of asking. Addresses are relative, so they carry the token.

/** @typedef {[number, number]} Pair */
/** @typedef {{at: number | string, value: any, ease?: any}} Key */
/** @typedef {{name: string, at: Pair, written: any}} Point */
/**
 * @typedef {object} Side
 * @property {number} clip
 * @property {string} source
 * @property {Pair} size
 * @property {number} index The source's frame.
 * @property {number} time
 * @property {number} span
 * @property {number} trim
 * @property {number} speed
 * @property {boolean} isVideo
 * @property {Point[]} points
 * @property {Record<string, string[]>} curves
 */
/** @typedef {{written: Record<string, any>, values: Record<string, number[]>}} Effect */
/** @typedef {{from: number, start: number, end: number}} Morph */
/** @typedef {{source: string, layer: number, start: number, end: number, morph: Morph | null, effects: Effect[]}} Clip */
/**
 * @typedef {object} Film
 * @property {Pair} canvas
 * @property {Pair[]} view The frame's outer corners on the canvas.
 * @property {number} frames
 * @property {number} fps
 * @property {string[]} warnings
 * @property {Clip[]} clips
 * @property {Effect[]} effects
 * @property {Side[]} sides
 * @property {string[]} collisions
 */
/** @typedef {{title: string, done: number, total: number, outcome: string | null}} Job */
/**
 * @typedef {{revision: number, loads: number, draft: boolean, dirty: boolean, conflict: boolean, canUndo: boolean, canRedo: boolean,
 *   job: Job | null, matching: {done: number, total: number} | null}} Status
 */
/** @typedef {{status: Status, name: string, error: string | null, film: Film | null}} State */
/** @typedef {{name: string, kind: string, default: any, required: boolean, choices: string[], help: string}} Parameter */
/** @typedef {{name: string, help: string, edge: string, parameters: Parameter[]}} Declaration */
/** @typedef {[string[], any]} Change A path in the project, and its new value or null. */

/** @param {string} address @param {RequestInit} [options] */
export async function ask(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/** @param {string} address @returns {Promise<any>} */
export const read = async (address) => (await ask(address)).json();

/** @param {object} action @returns {Promise<any>} */
export const send = async (action) => (await ask("action", { method: "POST", body: JSON.stringify(action) })).json();
