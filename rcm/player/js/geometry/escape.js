// The escape cone in space: which lines through a point get well down towards f*.

import { Problem } from "../method/step.js";
import { axes, dot, unit } from "../method/tape.js";
import { along, cross, planeAxes } from "./vectors.js";

/** @import {Field} from "./field.js" */
/** @import {Point} from "./numbers.js" */

/**
 * `patches` are polygons of unit vectors, one of each opposite pair. `level` is f as typed.
 * @typedef {{level: number, share: number, axes: boolean[], patches: Point[][], searches: number}} Cone
 */

/** @typedef {{direction: Point, value: number, halves: Map<Corner, Corner>}} Corner */

// The paper's level lies halfway down to f*.
const FALL = 0.5;
// A fall of less than this share of f is rounding: the point is a minimiser already.
const NO_FALL = 1e-12;
// The mesh is tilted to no round angle. Otherwise some of its lines would lie within a typed plane,
// which a random line never does.
const POLE = [Math.cos(1) * Math.cos(0.7), Math.cos(1) * Math.sin(0.7), Math.sin(1)];
const MOST_SPLITS = 18, MOST_AIMS = 12;
// Searches for a cone, and the instructions of the tape that they may run in all.
const MOST_SEARCHES = 1600, FEWEST_SEARCHES = 60, MOST_WORK = 2e5;

/**
 * The area of a triangle on the unit sphere.
 * @param {Point} a
 * @param {Point} b
 * @param {Point} c
 */
function area(a, b, c) {
  const volume = Math.abs(dot(a, cross(along(b, -1, a), along(c, -1, a))));
  return 2 * Math.atan2(volume, 1 + dot(a, b) + dot(b, c) + dot(c, a));
}

/**
 * Whether a line passes within a side's length of a triangle's corners. A narrow cone around it may
 * then cross the triangle and yet hold none of them.
 * @param {Corner[]} triangle
 * @param {Point} line
 */
function isNear(triangle, line) {
  const cosine = Math.min(...triangle.map(({ direction }, k) => dot(direction, triangle[(k + 1) % 3].direction)));
  return triangle.some(({ direction }) => Math.abs(dot(direction, line)) >= cosine);
}

/**
 * Searches a line through each corner of a mesh over half the sphere. The triangles that the
 * cone's edge crosses are split again and again, as are those that point near a minimiser, so a cone
 * is found however narrow it is.
 * @param {Problem} problem
 * @param {Point} point
 * @param {Point[]} minimizers without any, the best value on any line stands for f*
 * @param {number} [most] searches, roughly
 * @returns {Cone}
 */
export function escapeCone(problem, point, minimizers, most = MOST_SEARCHES) {
  const { sign } = problem.data;
  let searches = 0;
  /** @type {(direction: Point) => Corner} */
  const corner = (direction) => {
    const x = [...point];
    searches += 1;
    return { direction, value: problem.search(x, direction) === "unbounded" ? -Infinity : sign * problem.value(x), halves: new Map() };
  };
  /** @type {(a: Corner, b: Corner) => Corner} */
  const half = (a, b) => {
    const middle = a.halves.get(b) ?? b.halves.get(a) ?? corner(unit(along(a.direction, 1, b.direction)) ?? a.direction);
    a.halves.set(b, middle);
    return middle;
  };
  /** @type {(triangle: Corner[]) => Corner[][]} */
  const split = ([a, b, c]) => {
    const [ab, bc, ca] = [half(a, b), half(b, c), half(c, a)];
    return [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
  };
  const [x, y, z] = [...planeAxes(POLE), POLE].map(corner);
  const [backX, backY] = [x, y].map(({ direction, value }) => ({ direction: direction.map((entry) => -entry), value, halves: new Map() }));
  let triangles = [[x, y, z], [y, backX, z], [backX, backY, z], [backY, x, z]];
  while (10 * searches < most) triangles = triangles.flatMap(split);

  const here = sign * problem.value(point);
  const found = triangles.flatMap((triangle) => triangle.map(({ value }) => value)).filter(Number.isFinite);
  const lowest = Math.min(here, ...minimizers.map((minimizer) => sign * problem.value(minimizer)), ...found);
  const level = here - Math.max(FALL * (here - lowest), NO_FALL * Math.abs(here));
  const isIn = (/** @type {Corner} */ { value }) => value < level;
  const aims = minimizers.slice(0, MOST_AIMS).flatMap((minimizer) => [unit(along(minimizer, -1, point)) ?? []]).filter((aim) => aim.length);
  /** @type {Corner[][]} */
  const settled = [];
  for (let round = 0; round < MOST_SPLITS && searches < most; round++) {
    triangles = triangles.flatMap((triangle) => {
      const count = triangle.filter(isIn).length;
      if (count % 3 || (!count && aims.some((aim) => isNear(triangle, aim)))) return split(triangle);
      if (count) settled.push(triangle);
      return [];
    });
  }
  /** @type {(a: Corner, b: Corner) => Point} */
  const edge = (a, b) => {
    const share = Number.isFinite(a.value - b.value) ? (level - a.value) / (b.value - a.value) : 0.5;
    return unit(along(a.direction, share, along(b.direction, -1, a.direction))) ?? a.direction;
  };
  const patches = [...settled, ...triangles.filter((triangle) => triangle.some(isIn))].map((triangle) =>
    triangle.flatMap((a, k) => {
      const b = triangle[(k + 1) % 3];
      return [...(isIn(a) ? [a.direction] : []), ...(isIn(a) === isIn(b) ? [] : [edge(a, b)])];
    }),
  );
  const total = patches.reduce((sum, [a, b, c, d]) => sum + area(a, b, c) + (d ? area(a, c, d) : 0), 0);
  return { level: sign * level, share: total / (2 * Math.PI), axes: axes(3).map(corner).map(isIn), patches, searches };
}

/** @type {WeakMap<Field, {key: string, cone: Cone}>} The last cone, since most steps stay put. */
const LAST = new WeakMap();

/** @param {{field: Field, point: Point, minimizers: Point[]}} moment */
export function coneOf({ field, point, minimizers }) {
  const key = String([point, minimizers.length]), last = LAST.get(field);
  if (last?.key === key) return last.cone;
  const most = Math.max(FEWEST_SEARCHES, Math.min(MOST_SEARCHES, MOST_WORK / (field.code.length / 3)));
  const cone = escapeCone(new Problem(field.tape), point, minimizers, most);
  LAST.set(field, { key, cone });
  return cone;
}
