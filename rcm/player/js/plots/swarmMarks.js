// What fills the swarm's pictures, which rcm/figures/swarm.py defines.

import { through } from "./figure.js";
import { piled } from "../geometry/piles.js";

/** @import {Point} from "../geometry/numbers.js" */
/** @import {Fills} from "./figure.js" */

export const STATES = /** @type {const} */ (["arrived", "settling", "jammed", "trapped"]);

/** @typedef {import("../geometry/piles.js").Dot & {state: (typeof STATES)[number]}} Dot */

/**
 * The share of runs that has arrived, for each fixed p (a row) after each step.
 * @typedef {object} Curve
 * @property {number[]} p
 * @property {number[][]} shares
 * @property {number} runs
 * @property {Fills} [fills] What a sweep knows of the last step: intervals, the best p, a ramp.
 */

const LEAST_COUNTED = 5;

/**
 * @param {Dot[]} before @param {Dot[]} dots @param {Point[]} stars
 * @param {number} share How much of the move from `before` has been made.
 * @param {number[]} grain @param {(point: Point) => boolean} isInside
 * @returns {Fills}
 */
export function runFills(before, dots, stars, share, grain, isInside) {
  const { places, piles } = piled(dots, stars, grain, isInside);
  const from = share < 1 ? piled(before, stars, grain, isInside).places : places, eased = share * share * (3 - 2 * share);
  const now = places.map((place, run) => place.map((x, i) => x + (from[run][i] - x) * (1 - eased)));
  const trails = share < 1 ? now.flatMap((place, run) => (String(before[run].point) === String(dots[run].point) ? [] : [from[run], place, null])) : [];
  const counted = piles.filter(({ count }) => count >= LEAST_COUNTED), states = share < 0.5 ? before : dots;
  return {
    trails: through(trails),
    ...Object.fromEntries(STATES.map((state) => [state, through(now.filter((_, run) => states[run].state === state))])),
    stars: through(stars),
    counts: through(counted.map(({ top }) => top), { text: counted.map(({ count }) => String(count)) }),
  };
}

/** The height of the broken line through the points. @param {Point[]} points @param {number} x */
function heightAt(points, x) {
  const right = points.findIndex(([at]) => at >= x);
  if (right < 1) return points.at(right)?.[1] ?? 0;
  const [[x0, y0], [x1, y1]] = [points[right - 1], points[right]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** @param {Point} point */
const markerAt = ([x, y]) => through([[x, -1], [x, y]]);

/**
 * Shares against p, at this step and at the last.
 * @param {Curve} curve @param {number} step @param {number} p That of this step.
 * @param {number} [share] For a ramp, whose marker does not lie on the curve.
 * @returns {Fills}
 */
export function curveFills(curve, step, p, share) {
  const after = (/** @type {number} */ k) => curve.shares.map((row, i) => [curve.p[i], row.at(k) ?? 0]);
  return { last: through(after(-1)), ...curve.fills, now: through(after(step)), chosen: markerAt([p, share ?? heightAt(after(step), p)]) };
}

/**
 * Shares against the step, where there is no curve over p.
 * @param {number[]} shares @param {number} step
 * @returns {Fills}
 */
export function arrivalFills(shares, step) {
  const points = shares.slice(0, step + 1).map((share, k) => [k, share]);
  return { now: through(points), chosen: markerAt(points[step]) };
}
