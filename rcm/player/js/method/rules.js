// Which line a step searches: the direction rules of rcm/method/rules.py.

import { touches } from "./chords.js";
import { faceDraws } from "./draws.js";
import { EPS, axes, dot, unit } from "./tape.js";

/**
 * @typedef {import("./step.js").Problem} Problem
 * @typedef {import("./draws.js").Draw} Draw
 *
 * @typedef {{start: number, end: number, steps: number}} Ramp
 * @typedef {number | Ramp} P
 *
 * @typedef {object} RuleSettings
 * @property {P} p
 * @property {string} [rule]
 * @property {number[] | null} [weights] Of the axes.
 * @property {boolean} [adapted]
 * @property {number[][]} [aimed] The directions of the first steps.
 *
 * @typedef {"axis" | "random" | "gradient" | "newton" | "none" | "aimed"} Kind
 * @typedef {{kind: Kind, direction: number[], axis: number | null}} Line The direction has
 *   length 1, except for the kind "none": where the gradient vanishes, there is no line.
 *
 * @typedef {object} Heading
 * @property {Kind} kind
 * @property {number[]} direction
 * @property {number | null} axis
 * @property {number | null} toss What was compared with p.
 * @property {boolean} adapted Whether the direction was turned to fit the region.
 *
 * @typedef {(problem: Problem, x: number[], k: number, draw: Draw, settings: RuleSettings, isHeads: boolean) => Line} Rule
 */

// How often an adapted step follows the faces that it touches, and how often it then lets one go.
const FOLLOW = 0.75, RELEASE = 0.33;
// A unit vector that a projection leaves shorter than this lay in what was projected out.
const SPANNED = 1e-10, VANISHED = 1e-8;
// A difference below this share of its terms is rounding.
const CANCELLED = 1024 * EPS;
// Values of f within this share of each other tie.
const TIE = 1e-13;

/** The p of step k, from 0. @param {P} p @param {number} k */
export function pAt(p, k) {
  if (typeof p === "number") return p;
  return k >= p.steps ? p.end : p.start + ((p.end - p.start) * k) / p.steps;
}

/** @param {number} pick In [0, 1). @param {number[]} weights */
function weightedAxis(pick, weights) {
  let left = pick * weights.reduce((total, weight) => total + weight);
  const axis = weights.findIndex((weight) => (left -= weight) < 0);
  return axis < 0 ? weights.findLastIndex(Boolean) : axis;
}

/** Gauss-Jordan with pivoting; null if the matrix is singular. @param {number[][]} matrix @param {number[]} side */
function solve(matrix, side) {
  const n = side.length, rows = matrix.map((row, i) => [...row, side[i]]);
  const minus = (/** @type {number} */ a, /** @type {number} */ b) => (Math.abs(a - b) <= CANCELLED * Math.abs(a) ? 0 : a - b);
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    const pivot = rows[k];
    if (!pivot[k]) return null;
    rows.forEach((row, i) => {
      if (i !== k) rows[i] = row.map((value, j) => minus(value, (row[k] / pivot[k]) * pivot[j]));
    });
  }
  return rows.map((row, i) => row[n] / row[i]);
}

/** @param {Problem} problem @param {number[]} x */
const downhill = (problem, x) => problem.tape.gradient(0, x).map((slope) => 0 - slope);

/** @param {Problem} problem @param {number} axis @returns {Line} */
const alongAxis = (problem, axis) => ({ kind: "axis", direction: axes(problem.n)[axis], axis });

/** @param {Kind} kind @param {number[]} vector @returns {Line} */
function along(kind, vector) {
  const direction = unit(vector);
  return { kind: direction ? kind : "none", direction: direction ?? vector.map(() => 0), axis: null };
}

/** @type {Record<string, Rule>} */
export const RULES = {
  mixed(problem, _x, _k, draw, { weights }, isHeads) {
    if (!isHeads) return { kind: "random", direction: draw.sphere, axis: null };
    return alongAxis(problem, weights?.length ? weightedAxis(draw.pick, weights) : Math.floor(draw.pick * problem.n));
  },
  cyclic: (problem, _x, k) => alongAxis(problem, k % problem.n),
  greedy(problem, x) {
    const ends = axes(problem.n).map((axis) => {
      const moved = [...x];
      return problem.search(moved, axis) === "unbounded" ? -Number.MAX_VALUE : problem.tape.value(0, moved);
    });
    const lowest = Math.min(...ends);
    return alongAxis(problem, Math.max(0, ends.findIndex((end) => end <= lowest + TIE * Math.abs(lowest))));
  },
  gradient: (problem, x) => along("gradient", downhill(problem, x)),
  newton(problem, x) {
    const slope = downhill(problem, x), newton = solve(problem.tape.hessian(0, x), slope);
    return newton ? along("newton", newton) : along("gradient", slope);
  },
};

/** Without its parts along orthonormal rows. A second pass removes the first one's rounding.
 * @param {number[]} vector @param {number[][]} basis */
function projectOut(vector, basis) {
  for (const row of [...basis, ...basis]) {
    const part = dot(vector, row);
    vector = vector.map((value, i) => value - part * row[i]);
  }
  return vector;
}

/** Orthonormal normals of the equalities, and of the faces that this step follows.
 * @param {Problem} problem @param {number[]} x @param {Draw} draw */
function normalsToFollow({ region, n }, x, draw) {
  const basis = /** @type {number[][]} */ ([]), [{ flats, curved }, ...others] = region.pieces;
  const extend = (/** @type {number[]} */ normal) => {
    const row = unit(projectOut(unit(normal) ?? normal, basis), SPANNED);
    if (row) basis.push(row);
  };
  const text = (/** @type {import("./chords.js").Flat} */ flat) => `${flat.isEquality} ${flat.normal} ${flat.offset}`;
  for (const flat of flats) {
    const isShared = flat.isEquality && others.every((piece) => piece.flats.map(text).includes(text(flat)));
    if (isShared) extend(flat.normal);
  }
  const [follow, where, release] = faceDraws(draw);
  if (others.length === 0 && follow < FOLLOW) {
    const first = 1 + Math.floor(where * (flats.length + curved.length));
    const touched = flats.filter((flat) => !flat.isEquality && touches(flat, x));
    const inTurn = touched.toSorted((a, b) => +(a.polynomial < first) - +(b.polynomial < first));
    for (const flat of inTurn.slice(+(release < RELEASE))) if (basis.length < n - 1) extend(flat.normal);
  }
  return basis.length < n ? basis : [];
}

/**
 * The line of step k, from 0, of a run that is at x.
 * @param {Problem} problem @param {number[]} x @param {RuleSettings} settings @param {number} k
 * @param {Draw} draw @param {boolean} isHeads Whether the toss is below p.
 * @returns {Heading}
 */
export function takeDirection(problem, x, settings, k, draw, isHeads) {
  const { rule = "mixed", aimed } = settings;
  if (aimed?.[k]) return { ...along("aimed", aimed[k]), toss: null, adapted: false };
  const { kind, direction, axis } = RULES[rule](problem, x, k, draw, settings, isHeads);
  const basis = settings.adapted && kind !== "none" ? normalsToFollow(problem, x, draw) : null;
  const turned = basis?.length ? (unit(projectOut(direction, basis), VANISHED) ?? unit(projectOut(draw.sphere, basis))) : null;
  return { kind, direction: turned ?? direction, axis, toss: rule === "mixed" ? draw.toss : null, adapted: turned !== null };
}
