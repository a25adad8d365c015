// Which well a point lies in: where a ball would come to rest, by short projected gradient steps.
// And whether it is jammed on the boundary.

import { axes, dot } from "../method/tape.js";

/** @import {Problem} from "../method/step.js" */
/** @typedef {import("../method/chords.js").Region["pieces"][number]} Piece */

// Shares of the picture's size: the longest step, too short to jump a ridge; a step that counts as
// converged; a violation that counts as feasible; and the side of a cell whose points share a well.
const LONGEST = 0.03, AT_REST = 1e-7, INSIDE = 1e-10, CELL = 1 / 400;
// A ball whose later steps close less than this share of its gap is as good as at rest.
const CREEPING = 1e-3;
const MOST_STEPS = 80, MOST_PROJECTIONS = 60, MOST_CELLS = 50_000;

export class Wells {
  /** @type {Map<string, boolean>} */
  known = new Map();
  /** @type {WeakMap<number[], boolean>} A run that stays put keeps its array. */
  jams = new WeakMap();

  /**
   * @param {Problem} problem @param {number} size Of the picture.
   * @param {number} target The right well is one that goes down to this.
   */
  constructor(problem, size, target) {
    this.problem = problem;
    this.size = size;
    this.target = target;
  }

  /** The constraint that x is furthest outside: that distance, and the move that undoes it.
   * @param {Piece} piece @param {number[]} x */
  worstViolation({ flats, curved }, x) {
    const { tape } = this.problem;
    let worst = { distance: 0, move: x };
    for (const { polynomial, isEquality } of [...flats, ...curved]) {
      const excess = tape.value(polynomial, x);
      if (excess <= 0 && !isEquality) continue;
      const normal = tape.gradient(polynomial, x), square = dot(normal, normal);
      const distance = Math.abs(excess) / Math.sqrt(square);
      if (distance > worst.distance) worst = { distance, move: normal.map((entry) => (-excess * entry) / square) };
    }
    return worst;
  }

  /** A point of the piece near x, or null. @param {Piece} piece @param {number[]} x */
  project(piece, x) {
    for (let count = 0; count < MOST_PROJECTIONS; count++) {
      const { distance, move } = this.worstViolation(piece, x);
      if (distance <= INSIDE * this.size) return x;
      x = x.map((entry, i) => entry + move[i]);
    }
    return null;
  }

  /** Whether the ball comes to rest above the target. One that is still rolling does not count.
   * @param {number[]} x */
  restsTooHigh(x) {
    const { tape, region } = this.problem, least = AT_REST * this.size;
    let value = tape.value(0, x), slope = tape.gradient(0, x), rate = Infinity, halfway = value;
    for (let count = 0; count < MOST_STEPS && value > this.target; count++) {
      const steepness = Math.hypot(...slope);
      const pieces = region.pieces.filter((piece) => this.worstViolation(piece, x).distance <= least);
      let lower = null;
      for (rate = Math.min(rate, (LONGEST * this.size) / steepness); !lower && rate * steepness > least; rate /= 4) {
        const aim = x.map((entry, i) => entry - rate * slope[i]);
        lower = pieces.map((piece) => this.project(piece, aim)).find((y) => y && tape.value(0, y) < value);
      }
      const move = (lower ?? x).map((entry, i) => entry - x[i]);
      if (!lower || Math.hypot(...move) <= least) return true;
      // Barzilai and Borwein's rate: one over the curvature along the last move.
      const next = tape.gradient(0, lower), bend = dot(move, next) - dot(move, slope);
      rate = bend > 0 ? dot(move, move) / bend : Infinity;
      [x, value, slope] = [lower, tape.value(0, lower), next];
      if (count < MOST_STEPS / 2) halfway = value;
    }
    return halfway - value < CREEPING * (value - this.target);
  }

  /** Whether x is on the boundary, and no axis step from it gains anything. @param {number[]} x */
  isJam(x) {
    const { problem } = this, { tape, region } = problem;
    const touches = (/** @type {{polynomial: number}} */ { polynomial }) =>
      Math.abs(tape.value(polynomial, x)) <= AT_REST * this.size * Math.hypot(...tape.gradient(polynomial, x));
    const helps = (/** @type {number[]} */ axis) => {
      const moved = [...x], outcome = problem.search(moved, axis);
      return outcome !== "stayed" && !(outcome === "moved" && Math.hypot(...moved.map((entry, i) => entry - x[i])) <= INSIDE * this.size);
    };
    if (!this.jams.has(x)) this.jams.set(x, region.pieces.some(({ flats, curved }) => flats.some(touches) || curved.some(touches)) && !axes(x.length).some(helps));
    return this.jams.get(x);
  }

  /** Undefined if the answer is not yet known, and there is no time to find it. @param {number[]} x */
  isTrap(x, hasTime = true) {
    const cell = x.map((entry) => Math.round(entry / (CELL * this.size))).join();
    if (this.known.size > MOST_CELLS) this.known.clear();
    if (hasTime && !this.known.has(cell)) this.known.set(cell, this.restsTooHigh(x));
    return this.known.get(cell);
  }
}
