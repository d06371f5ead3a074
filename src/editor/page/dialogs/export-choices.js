// What an export can be, and what the user has chosen.

/**
 * @typedef {object} Format
 * @property {string} label
 * @property {string} ending Of the file's name, which picks the format.
 * @property {"video" | "picture" | null} shownAs How a browser can show it.
 * @property {string} [codec]
 * @property {number[]} [crf] For each quality.
 * @property {boolean} [isStill]
 * @property {boolean} [isOpaque] It cannot hold transparency.
 */

/** @type {Record<string, Format>} */
export const FORMATS = {
  mp4: {
    label: "MP4 video (H.264, or HEVC for HDR)",
    ending: ".mp4",
    shownAs: "video",
    crf: [12, 18, 23, 28],
    isOpaque: true,
  },
  hevc: {
    label: "MP4 video (HEVC, smaller)",
    ending: ".mp4",
    shownAs: "video",
    codec: "hevc",
    crf: [14, 20, 25, 30],
    isOpaque: true,
  },
  webm: { label: "WebM video", ending: ".webm", shownAs: "video", codec: "vp9", crf: [14, 22, 31, 40] },
  mov: { label: "ProRes MOV (for video editors)", ending: ".mov", shownAs: null },
  mkv: { label: "Lossless MKV", ending: ".mkv", shownAs: null },
  gif: { label: "Animated GIF (no sound)", ending: ".gif", shownAs: "picture" },
  webp: { label: "Animated WebP (no sound)", ending: ".webp", shownAs: "picture", crf: [2, 10, 25, 45] },
  apng: { label: "Animated PNG (no sound)", ending: ".apng", shownAs: "picture" },
  frames: { label: "A PNG for each frame", ending: "_%04d.png", shownAs: "picture" },
  png: { label: "The current frame as PNG", ending: ".png", shownAs: "picture", isStill: true },
  jpg: { label: "The current frame as JPEG", ending: ".jpg", shownAs: "picture", isOpaque: true, isStill: true },
};

export const QUALITIES = ["Best", "High", "Medium", "Small file"];

/** They are kept from one export to the next. Null follows the film. */
export const choices = {
  format: "mp4",
  /** @type {string | null} */
  stem: null,
  /** Another shape to lay the film out on, such as "9:16". */
  canvas: "",
  /** A table, for each of whose rows there is a film. @type {string | null} */
  table: null,
  measures: false,
  /** Of the film's own size. */
  scale: 1,
  /** @type {string | null} */
  fps: null,
  quality: 1,
  /** What is typed here takes the place of the format's codec and of the quality. */
  encoder: { name: "", bitrate: "", options: "" },
  /** @type {boolean | null} */
  transparent: null,
  /** @type {"all" | "morph" | "part"} */
  range: "all",
  /** @type {Pair | null} */
  part: null,
};

/** The film's own size, or that of the chosen shape with the same shorter side. @param {Film} film @returns {Pair} */
export function fullSizeFor({ size, canvas }) {
  if (!choices.canvas) return size;
  const shape = choices.canvas.split(":").map(Number);
  const side = (/** @type {number} */ axis) =>
    2 * Math.round((Math.min(...canvas) * shape[axis]) / Math.min(...shape) / 2);
  return [side(0), side(1)];
}

/** A side that follows from the other is made even, as codecs want. @param {Film} film @returns {Pair} */
export function sizeFor(film) {
  const size = fullSizeFor(film);
  /** @param {number} own */
  const side = (own) => {
    const scaled = own * choices.scale;
    return Math.abs(scaled - Math.round(scaled)) < 1e-6 ? Math.round(scaled) : Math.max(2 * Math.round(scaled / 2), 2);
  };
  return [side(size[0]), side(size[1])];
}

/** In seconds. @param {Film} film @returns {Pair} */
export function rangeFor(film) {
  const { morph } = film.clips[film.clip];
  if (choices.range === "morph" && morph) return [morph.start / film.fps, morph.end / film.fps];
  return (choices.range === "part" && choices.part) || [0, film.frames / film.fps];
}

/** A name that is typed with a format's ending picks that format. @param {string} text */
export function setName(text) {
  const name = text.trim();
  const fits = (/** @type {string} */ format) => name.toLowerCase().endsWith(FORMATS[format].ending);
  const format = [choices.format, ...Object.keys(FORMATS)].find(fits);
  choices.format = format ?? choices.format;
  choices.stem = (format ? name.slice(0, -FORMATS[format].ending.length) : name) || null;
}

/** @param {State} state */
export const stemFor = ({ name }) => choices.stem ?? name.replace(/\.\w+$/, "") + (choices.table ? "-{row}" : "");

export const takesAnEncoder = () => [".mp4", ".webm", ".mov", ".mkv"].includes(FORMATS[choices.format].ending);

function encoding() {
  const { codec, crf } = FORMATS[choices.format];
  const usual = { codec, crf: crf?.[choices.quality] };
  if (!takesAnEncoder()) return usual;
  const { name, bitrate, options } = choices.encoder;
  const pairs = options.match(/\S+/g)?.map((option) => [option.split("=")[0], option.replace(/^[^=]*=?/, "")]);
  const quality = name || bitrate ? { crf: null, bitrate: bitrate || null } : {};
  return { ...usual, ...quality, codec: name || codec, encoder_options: pairs ?? [] };
}

/** @param {State} state @param {Film} film @param {number} frame */
export function requestFor(state, film, frame) {
  const { ending, isStill, isOpaque } = FORMATS[choices.format];
  const range = isStill ? [frame / film.fps, (frame + 1) / film.fps] : choices.range === "all" ? null : rangeFor(film);
  const video = { fps: isStill ? null : choices.fps, ...encoding() };
  const layout = { canvas: choices.canvas ? fullSizeFor(film).join("x") : null, table: choices.table };
  const transparent = isOpaque ? null : choices.transparent;
  const file = { name: stemFor(state) + ending, measures: choices.measures };
  return { do: "export", ...file, ...layout, size: sizeFor(film), range, transparent, ...video };
}
