// Line drawings on a square of 20.

import { h } from "./dom.js";

/** @param {number} x @param {number} y @param {number} r */
const ring = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const FRAME = "M2.5 4.5h15v11h-15z";
const LENS = `${ring(9, 9, 5.5)}M13 13l4.5 4.5`;

/** @type {Record<string, string>} */
const PATHS = {
  add: "M10 4v12M4 10h12",
  media: `${FRAME}M2.5 13l4-4 4 4 2.5-2.5 4.5 4${ring(13.5, 7.5, 0.6)}`,
  text: "M4.5 6.5v-2.5h11v2.5M10 4v12M7.5 16h5",
  colour: `${FRAME}M2.5 11.5l7-7M6 15.5l11-11M13 15.5l4.5-4.5`,
  save: "M4 3.5h10l2.5 2.5v10.5h-12.5zM7 3.5v4h5.5v-4M7 16.5v-5h6.5v5",
  undo: "M7 4.5L3.5 8 7 11.5M3.5 8h8.5a4 4 0 0 1 0 8h-3",
  redo: "M13 4.5L16.5 8 13 11.5M16.5 8h-8.5a4 4 0 0 0 0 8h3",
  export: "M10 13V3M6.5 6.5L10 3l3.5 3.5M4 11v5.5h12V11",
  keyboard: "M2 5.5h16v9H2zM5 8.5h.1M8.3 8.5h.1M11.6 8.5h.1M15 8.5h.1M6.5 11.7h7",
  warning: "M10 3l7.5 13.5h-15zM10 8.5v3.5M10 14.3v.1",
  close: "M5 5l10 10M15 5L5 15",
  remove: "M3.5 5.5h13M8 5.5v-2h4v2M5.5 5.5l.7 11h7.6l.7-11",
  up: "M5 12.5l5-5 5 5",
  down: "M5 7.5l5 5 5-5",
  point: `${ring(10, 10, 2.5)}M10 2.5v3M10 14.5v3M2.5 10h3M14.5 10h3`,
  curve: `M4 14C5 3 15 17 16 6${ring(3.8, 15.7, 1.6)}${ring(16.2, 4.3, 1.6)}`,
  pan: "M10 2.5v15M2.5 10h15M8 4.5l2-2 2 2M8 15.5l2 2 2-2M4.5 8l-2 2 2 2M15.5 8l2 2-2 2",
  face: `${ring(10, 10, 7)}M7.5 8v.6M12.5 8v.6M7 12c1.5 2 4.5 2 6 0`,
  region: `M4 6l7-3 6 5-2 8-10-1z${ring(10, 10, 1)}`,
  link: "M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 0 1-5-5L6 9",
  fit: "M3 7.5V3h4.5M12.5 3H17v4.5M17 12.5V17h-4.5M7.5 17H3v-4.5",
  pixels: "M4 7.5L6 6v8M13 7.5L15 6v8M10 8.5v.1M10 12v.1",
  zoomIn: `${LENS}M6.5 9h5M9 6.5v5`,
  zoomOut: `${LENS}M6.5 9h5`,
  mesh: "M3 3h14v14H3zM3 3l8 6 6-6M11 9l6 8M11 9l-8 8",
  pictures: `${FRAME}M10 4.5v11`,
  both: `${FRAME}M7.5 4.5v11M12.5 4.5v11`,
  viewer: `${FRAME}M8.5 7.5l4 2.5-4 2.5z`,
  play: "M6 3.5l10.5 6.5L6 16.5z",
  pause: "M6.5 4v12M13.5 4v12",
  first: "M5 4.5v11M15 4.5L8 10l7 5.5z",
  back: "M12.5 5l-5 5 5 5",
  forward: "M7.5 5l5 5-5 5",
  repeat: "M3.5 10V9a3 3 0 0 1 3-3h10M14 3.5L16.5 6 14 8.5M16.5 10v1a3 3 0 0 1-3 3h-10M6 11.5L3.5 14 6 16.5",
  loop: "M10 10C8 6.5 2.5 6 2.5 10s5.5 3.5 7.5 0 7.5-4 7.5 0-5.5 3.5-7.5 0",
  sound: "M3 8h3l4-3.5v11L6 12H3zM13 7.5a3.5 3.5 0 0 1 0 5M15 5a7 7 0 0 1 0 10",
  key: "M10 4.5l5.5 5.5-5.5 5.5L4.5 10z",
  track: `${ring(10, 10, 2)}M5 7l-3 3 3 3M15 7l3 3-3 3`,
  trackOn: `${ring(5, 10, 2)}M9.5 10H17M14 7l3 3-3 3`,
  trackBack: `${ring(15, 10, 2)}M10.5 10H3M6 7l-3 3 3 3`,
  reset: "M4 4v4h4M4.5 8a6 6 0 1 1-.3 3.5",
};

/** @param {string} name */
export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 20 20", "aria-hidden": true }, h("path", { d: PATHS[name] }));
