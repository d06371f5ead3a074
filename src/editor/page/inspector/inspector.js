// The panel of settings.

import { contains, morphsOf, sourceOf } from "../selection.js";
import { redraw, store } from "../store.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/widgets.js";
import { clipView } from "./clip.js";
import { filmView } from "./film.js";
import { morphView } from "./morph.js";

/** @param {Film} film @param {Tab} tab */
function showTab(film, tab) {
  const isOnShow = (/** @type {Clip} */ clip) => contains(clip, store.frame) && sourceOf(film, clip).kind !== "sound";
  if (tab === "clip" && !contains(film.clips[store.clip], store.frame))
    store.clip = Math.max(film.clips.findLastIndex(isOnShow), 0);
  store.tab = tab;
  store.selectionKind = null;
  redraw();
}

/** @param {Film} film */
function page(film) {
  const { morph } = film.clips[film.clip];
  if (store.tab === "film") return filmView(film);
  if (store.tab === "clip") return clipView(film, Math.min(store.clip, film.clips.length - 1));
  return morph && film.sides.length === 2 && morphView(film, morph);
}

/** @param {Film} film @param {number | null} width */
export function inspectorView(film, width) {
  /** @param {Tab} tab @param {string} text */
  const tabButton = (tab, text, disabled = false) =>
    button(text, () => showTab(film, tab), { role: "tab", "aria-selected": store.tab === tab, disabled });
  const hasNoMorph = !morphsOf(film).length;
  const tabs = [tabButton("morph", "Morph", hasNoMorph), tabButton("clip", "Clip"), tabButton("film", "Film")];
  const tabBar = h(".tabs", { role: "tablist" }, tabs);
  return h("aside", { style: { width } }, tabBar, h(".page", { key: store.tab }, page(film)));
}
