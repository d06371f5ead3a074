// The panel of settings.

import { contains, morphsOf, sourceOf } from "../selection.js";
import { redraw, refresh, selectOnly, store } from "../store.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/widgets.js";
import { clipView } from "./clip.js";
import { filmView } from "./film.js";
import { morphView } from "./morph.js";

/** @param {Film} film @param {Tab} tab */
function showTab(film, tab) {
  const isOnShow = (/** @type {Clip} */ clip, /** @type {number} */ index) =>
    contains(clip, store.frame) && sourceOf(film, clip).kind !== "sound" && index !== film.closingClip;
  if (tab === "clip" && !contains(film.clips[store.clip], store.frame))
    store.clip = Math.max(film.clips.findLastIndex(isOnShow), 0);
  store.tab = tab;
  refresh();
}

/** Whoever turns to the settings no longer means Delete for a clip, a morph or a key. */
function leaveTimeline() {
  if (store.selectionKind === "points" || store.selectionKind === null) return;
  selectOnly(null);
  redraw();
}

/** @param {Film} film */
function page(film) {
  const { morph } = film.clips[film.clip];
  if (store.tab === "film") return filmView(film);
  if (store.tab === "clip") return clipView(film, film.inspected);
  return morph && film.sides.length === 2 && morphView(film, morph);
}

/** @param {Film} film @param {number | null} width @param {Child} messages They lie here, where they cover no picture. */
export function inspectorView(film, width, messages) {
  /** @param {Tab} tab @param {string} text */
  const tabButton = (tab, text, disabled = false) =>
    button(text, () => showTab(film, tab), { role: "tab", "aria-selected": store.tab === tab, disabled });
  const hasNoMorph = !morphsOf(film).length;
  const tabs = [tabButton("morph", "Morph", hasNoMorph), tabButton("clip", "Clip"), tabButton("film", "Film")];
  const ref = (/** @type {Element} */ aside) =>
    ["pointerdown", "focusin"].forEach((type) => aside.addEventListener(type, leaveTimeline, { capture: true }));
  const props = { style: { width }, ref };
  const tabBar = h(".tabs", { role: "tablist" }, tabs);
  return h("aside", props, tabBar, h(".page", { key: store.tab }, page(film)), messages);
}
