// The rendered frame, with handles for the effects' places and sizes.

import { byId, element, follow, pointerIn, shape, short } from "./dom.js";
import { owner, parametersOf, setNumbers } from "./effects.js";
import { newGesture, onChange, refresh, store } from "./store.js";

/** @typedef {import("./api.js").Pair} Pair */
/** @typedef {{at: Pair, around?: Pair, move: (to: Pair, gesture: number) => void}} Handle */

/** @param {import("./api.js").Film} film @returns {Handle[]} */
function handles(film) {
  return owner(film).effects.flatMap((effect, index) =>
    parametersOf(effect).flatMap((parameter) => {
      const numbers = effect.values[parameter.name];
      if (parameter.name === "radius") {
        const [x, y] = effect.values.center;
        /** @type {Handle["move"]} */
        const move = (to, gesture) => setNumbers(index, parameter, [short(Math.hypot(to[0] - x, to[1] - y))], gesture);
        return [/** @type {Handle} */ ({ at: [x + numbers[0] / Math.SQRT2, y - numbers[0] / Math.SQRT2], around: [x, y], move })];
      }
      return Array.from({ length: parameter.kind.startsWith("position") ? numbers.length / 2 : 0 }, (_, point) => {
        /** @type {Handle["move"]} */
        const move = (to, gesture) => setNumbers(index, parameter, numbers.toSpliced(2 * point, 2, ...to.map(short)), gesture);
        return /** @type {Handle} */ ({ at: [numbers[2 * point], numbers[2 * point + 1]], move });
      });
    }),
  );
}

export function setUpPreview() {
  const [box, image, overlay] = [byId("preview"), element("img", { alt: "Preview", draggable: false }), shape("svg")];
  box.append(image, overlay);

  /** @param {import("./api.js").Film} film */
  function mapping({ view: [[left, top], , [right, bottom]] }) {
    const scale = Math.min(box.clientWidth / (right - left), box.clientHeight / (bottom - top));
    const [x0, y0] = [(box.clientWidth - (left + right) * scale) / 2, (box.clientHeight - (top + bottom) * scale) / 2];
    return {
      /** @param {Pair} at @returns {Pair} */
      toScreen: ([x, y]) => [x0 + x * scale, y0 + y * scale],
      /** @param {Pair} at @returns {Pair} */
      toCanvas: ([x, y]) => [(x - x0) / scale, (y - y0) / scale],
    };
  }

  function draw() {
    const film = store.state?.film;
    if (!film) return;
    if (image.src !== store.preview) image.src = store.preview;
    const { toScreen, toCanvas } = mapping(film);
    const shapes = handles(film).flatMap(({ at, around, move }) => {
      const [[cx, cy], [x, y]] = [toScreen(at), toScreen(around ?? at)];
      const dot = shape("circle", { cx, cy, r: 6, class: "handle" });
      dot.addEventListener("pointerdown", (start) => {
        const gesture = newGesture();
        follow(/** @type {PointerEvent} */ (start), box, (event) => move(toCanvas(pointerIn(event, box)), gesture));
      });
      return [shape("circle", { cx: x, cy: y, r: Math.hypot(cx - x, cy - y), class: "ring" }), dot];
    });
    overlay.replaceChildren(...shapes);
  }

  for (const name of /** @type {const} */ (["mesh", "collisions"])) {
    byId(name).onchange = () => {
      store[name] = byId(name).checked;
      refresh();
    };
  }
  onChange(draw);
  new ResizeObserver(() => {
    store.room = [box.clientWidth, box.clientHeight].map((length) => Math.round(length * devicePixelRatio));
    refresh();
  }).observe(box);
}
