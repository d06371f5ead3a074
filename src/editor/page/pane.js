// One source with its points, which can be zoomed and panned.

import { byId, element, follow, pointerIn, shape } from "./dom.js";
import { addPair, move } from "./points.js";
import { newGesture, onChange, redraw, store } from "./store.js";

/** @typedef {import("./api.js").Pair} Pair */

/** Screen pixels within which a point is picked up, and within which a press is a click. */
const REACH = 9;
const STILL = 3;

/** @param {number} index */
export function setUpPane(index) {
  const [pane, image, overlay, title] = [byId(`pane${index}`), element("img", { alt: "" }), shape("svg"), element("span", { className: "title" })];
  pane.append(image, overlay, title);
  const side = () => store.state?.film?.sides[index];
  /** Zoom beyond the fit, and the share of the picture that lies at the pane's centre. */
  let view = { zoom: 1, x: 0.5, y: 0.5 };
  /** @type {{name: string, at: Pair} | null} */
  let dragged = null;
  let wanted = "";

  /** @param {Pair} size */
  function mapping([width, height]) {
    const scale = view.zoom * 0.96 * Math.min(pane.clientWidth / width, pane.clientHeight / height);
    const [left, top] = [pane.clientWidth / 2 - view.x * width * scale, pane.clientHeight / 2 - view.y * height * scale];
    return {
      scale, left, top,
      /** @param {Pair} at @returns {Pair} */
      toScreen: ([x, y]) => [left + (x + 0.5) * scale, top + (y + 0.5) * scale],
      /** @param {Pair} at @returns {Pair} */
      toSource: ([x, y]) => [(x - left) / scale - 0.5, (y - top) / scale - 0.5],
    };
  }

  // While one frame loads, later ones replace each other.
  const load = () => image.complete && image.getAttribute("src") !== wanted && (image.src = wanted);
  image.onload = image.onerror = load;

  function draw() {
    const shown = side();
    image.hidden = !shown;
    title.textContent = shown?.source ?? "This clip has no morph";
    if (!shown) return overlay.replaceChildren();
    const { scale, left, top, toScreen } = mapping(shown.size);
    wanted = `source?clip=${shown.clip}&index=${shown.index}&loads=${store.state?.status.loads}`;
    load();
    Object.assign(image.style, { left: `${left}px`, top: `${top}px`, width: `${shown.size[0] * scale}px`, height: `${shown.size[1] * scale}px` });
    image.className = scale > 4 ? "close" : "";
    const places = new Map(shown.points.map(({ name, at }) => [name, toScreen(dragged?.name === name ? dragged.at : at)]));
    const curves = Object.values(shown.curves).map((through) => shape("polyline", { points: through.map((name) => places.get(name)).join(" ") }));
    const radius = Math.min(Math.max((36 * view.zoom) / Math.sqrt(places.size), 1.8), 3.5);
    const dots = [...places].flatMap(([name, [cx, cy]]) => {
      const isColliding = store.collisions && store.state?.film?.collisions.includes(name);
      const kind = store.selected.includes(name) ? "selected" : isColliding ? "colliding" : "";
      const dot = shape("circle", { cx, cy, r: kind ? 5 : radius, class: kind });
      return kind ? [dot, shape("text", { x: cx + 9, y: cy - 7 }, name)] : [dot];
    });
    overlay.replaceChildren(...curves, ...dots.sort((a, b) => Number(a.tagName === "text") - Number(b.tagName === "text")));
  }

  pane.onwheel = (event) => {
    const size = side()?.size;
    if (!size) return;
    event.preventDefault();
    const under = () => mapping(size).toSource(pointerIn(event, pane));
    const before = under();
    view.zoom = Math.min(Math.max(view.zoom * Math.exp(-event.deltaY / 500), 1), 200);
    const after = under();
    view = view.zoom === 1 ? { zoom: 1, x: 0.5, y: 0.5 } : { ...view, x: view.x + (before[0] - after[0]) / size[0], y: view.y + (before[1] - after[1]) / size[1] };
    draw();
  };

  pane.onpointerdown = (start) => {
    const shown = side();
    if (!shown) return;
    const [{ scale, toSource }, from, gesture] = [mapping(shown.size), { ...view }, newGesture()];
    const pressed = toSource(pointerIn(start, pane));
    const distance = (/** @type {{at: Pair}} */ { at }) => Math.hypot(at[0] - pressed[0], at[1] - pressed[1]) * scale;
    const [hit] = shown.points.filter((point) => start.button === 0 && distance(point) < REACH).sort((a, b) => distance(a) - distance(b));
    store.side = index;
    if (hit) store.selected = [...(start.shiftKey ? store.selected.filter((name) => name !== hit.name) : []), hit.name];
    redraw();
    let hasMoved = false;
    /** @param {PointerEvent} event */
    const drag = (event) => {
      const [dx, dy] = [(event.clientX - start.clientX) / scale, (event.clientY - start.clientY) / scale];
      hasMoved ||= Math.hypot(dx, dy) * scale > STILL;
      if (!hasMoved) return;
      if (hit) move(index, hit.name, (dragged = { name: hit.name, at: [hit.at[0] + dx, hit.at[1] + dy] }).at, gesture);
      else view = { ...from, x: from.x - dx / shown.size[0], y: from.y - dy / shown.size[1] };
      draw();
    };
    follow(start, pane, drag, () => {
      dragged = null;
      const isOnPicture = pressed.every((value, axis) => value >= -0.5 && value < shown.size[axis] - 0.5);
      if (hit || hasMoved || start.button !== 0) return;
      if (isOnPicture) addPair(index, pressed);
      else store.selected = [];
      redraw();
    });
  };

  onChange(draw);
  new ResizeObserver(draw).observe(pane);
}
