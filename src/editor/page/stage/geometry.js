// Curves and outlines in the plane.

/** @param {Pair} a @param {Pair} b */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {Pair} a @param {Pair} b @returns {Pair} */
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];

/** @param {Pair[]} positions @returns {[Pair, Pair]} The top left and bottom right corners. */
export function boundsOf(positions) {
  /** @param {(a: number, b: number) => number} pick @returns {Pair} */
  const corner = (pick) => positions.reduce((most, at) => [pick(most[0], at[0]), pick(most[1], at[1])]);
  return [corner(Math.min), corner(Math.max)];
}

/** @param {[Pair, Pair]} bounds @param {Pair} at */
export const isInside = ([low, high], at) => at.every((value, axis) => low[axis] <= value && value <= high[axis]);

/** @param {Pair} at @param {Pair} centre @param {number} scale @param {number} angle @returns {Pair} */
export function rotated(at, centre, scale, angle) {
  const [x, y] = [at[0] - centre[0], at[1] - centre[1]];
  const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  return [centre[0] + x * cos - y * sin, centre[1] + x * sin + y * cos];
}

const STEPS_PER_SEGMENT = 12;

/**
 * Points along the spline that the renderer lays through a curve's knots: centripetal Catmull-Rom.
 * @param {Pair[]} knots @param {boolean} isClosed It ends on its first knot. @returns {Pair[]}
 */
export function spline(knots, isClosed) {
  const segments = knots.slice(1).flatMap((to, index) => {
    const from = knots[index];
    const before = knots[index - 1] ?? (isClosed ? knots.at(-2) : undefined);
    const after = knots[index + 2] ?? (isClosed ? knots[1] : undefined);
    const pace = (/** @type {Pair} */ a, /** @type {Pair} */ b) => Math.max(Math.sqrt(distance(a, b)), 1e-3);
    /** How the tangent at `near` differs from the chord to `far`, given the knot beyond. */
    const bend = (/** @type {Pair | undefined} */ beyond, /** @type {Pair} */ near, /** @type {Pair} */ far) => {
      if (!beyond) return [0, 0];
      const [outer, inner] = [pace(beyond, near), pace(near, far)];
      return near.map(
        (value, axis) => ((value - beyond[axis]) / outer - (far[axis] - beyond[axis]) / (outer + inner)) * inner,
      );
    };
    const [start, end] = [bend(before, from, to), bend(after, to, from)];
    return Array.from({ length: STEPS_PER_SEGMENT }, (_, step) => {
      const t = (step + 1) / STEPS_PER_SEGMENT;
      const along = (/** @type {number} */ axis) =>
        from[axis] + (to[axis] - from[axis]) * t + (start[axis] * (1 - t) + end[axis] * t) * t * (1 - t);
      return /** @type {Pair} */ ([along(0), along(1)]);
    });
  });
  return [knots[0], ...segments];
}

/** @param {Pair[]} line @param {Pair} at */
export function distanceToLine(line, at) {
  const distances = line.slice(1).map((to, index) => {
    const from = line[index];
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const fraction = ((at[0] - from[0]) * dx + (at[1] - from[1]) * dy) / (dx * dx + dy * dy || 1);
    const along = Math.max(0, Math.min(fraction, 1));
    return distance(at, [from[0] + along * dx, from[1] + along * dy]);
  });
  return distances.reduce((least, own) => Math.min(least, own), Infinity);
}

/** @param {Pair[]} positions @returns {Pair[]} */
export function convexHull(positions) {
  const sorted = positions.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  /** @param {Pair[]} ordered */
  const half = (ordered) => {
    /** @type {Pair[]} */
    const chain = [];
    for (const at of ordered) {
      const turnsBack = (/** @type {Pair[]} */ [a, b]) =>
        (b[0] - a[0]) * (at[1] - a[1]) <= (b[1] - a[1]) * (at[0] - a[0]);
      while (chain.length > 1 && turnsBack(chain.slice(-2))) chain.pop();
      chain.push(at);
    }
    return chain;
  };
  return [...half(sorted), ...half(sorted.toReversed())];
}

/** @param {Pair} at */
const written = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** @param {Pair[]} positions */
export const linePath = (positions) => (positions.length ? `M${positions.map(written).join("L")}` : "");

/** With round caps these show as dots, and thousands cost one element. @param {Pair[]} positions */
export const dotsPath = (positions) => positions.map((at) => `M${written(at)}h0`).join("");
