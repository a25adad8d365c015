// A feasible point near a given one, for a start that is dragged out or left behind by its region.

import { snap } from "./numbers.js";
import { dot } from "../method/tape.js";

/** @import {Point} from "./numbers.js" */
/** @import {Problem} from "../method/step.js" */

const MOST_ROUNDS = 60;
// A normal this much shorter after the others are taken out of it adds no new direction.
const DEPENDENT = 1e-8;
// The digits tried for a point inside, as shares of the size of the picture.
const GRAINS = [1e-2, 1e-3, 1e-5, 1e-8, 1e-11];

/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));

/**
 * Newton's method onto the equalities and onto the inequalities that fail on the way.
 * @param {Problem} problem
 * @param {{index: number, isEquality: boolean}[]} piece
 * @param {Point} target
 */
function projected({ tape, n }, piece, target) {
  const equalities = piece.filter(({ isEquality }) => isEquality).map(({ index }) => index);
  let x = target;
  /** @type {number[]} */
  let walls = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const beyond = (/** @type {number} */ index) => tape.value(index, x) / Math.hypot(...tape.gradient(index, x));
    const failing = piece.filter(({ index, isEquality }) => !isEquality && !walls.includes(index) && tape.value(index, x) > tape.noise);
    const [worst] = failing.map(({ index }) => index).sort((a, b) => beyond(b) - beyond(a));
    if (worst) walls = [worst, ...walls].slice(0, n);
    const move = x.map(() => 0);
    /** @type {Point[]} */
    const basis = [];
    for (const index of [...equalities, ...walls]) {
      // At the centre of a circle every way out is as good.
      const gradient = tape.gradient(index, x);
      const normal = gradient.some(Boolean) ? gradient : x.map((_, i) => 1 / (i + 1));
      const fresh = basis.reduce((rest, unit) => rest.map((entry, i) => entry - dot(rest, unit) * unit[i]), normal);
      const length = Math.hypot(...fresh);
      if (!(length > DEPENDENT * Math.hypot(...normal))) continue;
      const amount = -(tape.value(index, x) + dot(normal, move)) / length;
      basis.push(fresh.map((entry) => entry / length));
      fresh.forEach((entry, i) => (move[i] += (amount * entry) / length));
    }
    const next = x.map((entry, i) => entry + move[i]);
    if (!worst && distance(next, x) <= Number.EPSILON * Math.hypot(...x)) break;
    x = next;
  }
  return x;
}

/**
 * The nearest feasible point with few digits, or the point itself where the region is too thin.
 * @param {Problem} problem
 * @param {Point} point
 * @param {number} size of the picture
 */
function rounded(problem, point, size) {
  // Beyond three variables there are too many neighbours to try.
  const offsets = point.length > 3 ? [0] : [0, -1, 1];
  for (const share of GRAINS) {
    const grain = 10 ** Math.floor(Math.log10(share * size));
    const neighbours = point.reduce(
      (heads, x) => heads.flatMap((head) => offsets.map((offset) => [...head, snap(x + offset * grain, grain)])),
      /** @type {Point[]} */ ([[]]),
    );
    const [nearest] = neighbours.filter((x) => problem.region.contains(x, 0)).sort((a, b) => distance(a, point) - distance(b, point));
    if (nearest) return nearest;
  }
  return point;
}

/**
 * @param {Problem} problem
 * @param {{index: number, isEquality: boolean}[][]} pieces
 * @param {Point} target
 * @param {number} size the shortest side of the picture
 * @returns {Point | null} null if none was found, as in an empty region
 */
export function nearestInside(problem, pieces, target, size) {
  if (problem.contains(target)) return target;
  const found = pieces.map((piece) => projected(problem, piece, target)).filter((x) => x.every(Number.isFinite) && problem.contains(x));
  const [nearest] = found.sort((a, b) => distance(a, target) - distance(b, target));
  return nearest ? rounded(problem, nearest, size) : null;
}
