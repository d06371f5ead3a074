// A small virtual DOM. Patching reuses elements, so that a field never loses its caret. Text is never parsed as HTML.

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, VirtualElement>} */
const described = new WeakMap();

/**
 * The children may be preceded by props. Besides attributes, those may hold `on…` handlers, a `style` object, a `key`
 * whose change makes a new element, and a `ref` that is given the element after each change.
 * @param {string} selector A tag and its classes, as in `button.primary`.
 * @param {[(Record<string, any> | Child)?, ...Child[]]} content
 * @returns {VirtualElement}
 */
export function h(selector, ...content) {
  const [first, ...rest] = /** @type {any[]} */ (content);
  const hasProps = first?.constructor === Object && !("tag" in first);
  const [props, children] = hasProps ? [first, rest] : [{}, content];
  const [tag, ...classes] = selector.split(".");
  const all = [...classes, props.class].filter(Boolean).join(" ");
  return { tag: tag || "div", props: { ...props, class: all || null }, children: children.flatMap(flattened) };
}

/**
 * What is left out keeps its place as empty text, so that its siblings keep theirs.
 * @param {Child} child @returns {(VirtualElement | string)[]}
 */
function flattened(child) {
  if (Array.isArray(child)) return child.flatMap(flattened);
  return [child && typeof child === "object" ? child : String(typeof child === "boolean" ? "" : (child ?? ""))];
}

/** @param {Record<string, unknown>} classes The names of those that hold. */
export const classesOf = (classes) =>
  Object.keys(classes)
    .filter((name) => classes[name])
    .join(" ");

/** @param {any} element @param {string} name @param {any} value @param {any} old */
function setProp(element, name, value, old) {
  if (name === "key" || name === "ref") return;
  if (name === "style") {
    for (const property of Object.keys({ ...old, ...value })) {
      const wanted = value?.[property] ?? "";
      if (wanted !== old?.[property]) element.style[property] = typeof wanted === "number" ? `${wanted}px` : wanted;
    }
  } else if (name.startsWith("on")) {
    element[name] = value ?? null;
  } else if (value !== old) {
    const isState = name.startsWith("aria-");
    if (value === null || value === undefined || (value === false && !isState)) element.removeAttribute(name);
    else element.setAttribute(name, value === true && !isState ? "" : value);
  }
}

/** @param {Element} parent @param {VirtualElement | string} wanted */
function createNode(parent, wanted) {
  if (typeof wanted === "string") return new Text();
  const isSvg = wanted.tag === "svg" || parent instanceof SVGElement;
  return isSvg ? document.createElementNS(SVG, wanted.tag) : document.createElement(wanted.tag);
}

/** @param {Element} parent @param {ChildNode | undefined} node @param {VirtualElement | string} wanted */
function nodeFor(parent, node, wanted) {
  const old = node && described.get(node);
  const isReusable =
    typeof wanted === "string" ? node instanceof Text : old?.tag === wanted.tag && old.props.key === wanted.props.key;
  if (node && isReusable) return node;
  const created = createNode(parent, wanted);
  if (node) node.replaceWith(created);
  else parent.append(created);
  return created;
}

/** @param {Element} parent @param {(VirtualElement | string)[]} children */
export function render(parent, children) {
  const nodes = [...parent.childNodes];
  nodes.slice(children.length).forEach((node) => node.remove());
  children.forEach((wanted, index) => {
    const node = nodeFor(parent, nodes[index], wanted);
    if (typeof wanted === "string") {
      if (node.nodeValue !== wanted) node.nodeValue = wanted;
      return;
    }
    const old = described.get(node)?.props ?? {};
    for (const name of Object.keys({ ...old, ...wanted.props })) setProp(node, name, wanted.props[name], old[name]);
    described.set(node, wanted);
    render(/** @type {Element} */ (node), wanted.children);
    wanted.props.ref?.(node);
  });
}

/** Scrolls to something that has just been added, once it is drawn. @param {string} selector */
export function revealLast(selector) {
  queueMicrotask(() => [...document.querySelectorAll(selector)].at(-1)?.scrollIntoView({ block: "nearest" }));
}
