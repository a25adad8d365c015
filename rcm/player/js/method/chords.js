// Where a line meets the region: a union of pieces, each an intersection of constraints.

import { Roots, horner } from "./roots.js";
import { EPS, dot, dotSize } from "./tape.js";

/**
 * @typedef {import("./tape.js").Vector} Vector
 * @typedef {{polynomial: number, isEquality: boolean}} Curved
 * @typedef {Curved & {normal: number[], offset: number}} Flat normal · x ≤ offset
 */

// An excess within this many rounding errors of 0 puts the point on the boundary.
const ON_BOUNDARY = 1024;
// A line that was turned to follow a face may still leave it at this rate.
const FOLLOWING = 64 * EPS;
// Roots of two constraints that are this close, relative to their size, are one point.
const SAME_ROOT = 1e-9;

/** @param {Flat} flat @param {Vector} x */
const flatNoise = (flat, x) => EPS * (dotSize(flat.normal, x) + Math.abs(flat.offset));

/** Whether x is on a flat face, by the same measure as in Python. @param {Flat} flat @param {number[]} x */
export function touches(flat, x) {
  const room = 1e4 * flatNoise(flat, x) + 1e-14 * Math.max(...x.map(Math.abs));
  return dot(flat.normal, x) - flat.offset >= -room;
}

/** Adds an interval to a flat, ordered list of ends, merging those that it meets.
 * @param {number[]} ends @param {number} low @param {number} high */
function include(ends, low, high) {
  let first = 0;
  while (first < ends.length && ends[first + 1] < low) first += 2;
  let last = first;
  while (last < ends.length && ends[last] <= high) last += 2;
  if (first === ends.length) ends.push(low, high);
  else if (last === first) ends.splice(first, 0, low, high);
  else ends.splice(first, last - first, Math.min(low, ends[first]), Math.max(high, ends[last - 1]));
}

export class Region {
  /** @param {import("./tape.js").Tape} tape With its parameters set. @param {boolean[][]} pieces */
  constructor(tape, pieces) {
    const origin = new Array(tape.n).fill(0);
    let polynomial = 0;
    this.tape = tape;
    this.roots = new Roots(tape.width);
    this.line = new Float64Array(tape.width);
    this.pieces = (pieces.length ? pieces : [[]]).map((equalities) => {
      const piece = { flats: /** @type {Flat[]} */ ([]), curved: /** @type {Curved[]} */ ([]) };
      for (const isEquality of equalities) {
        polynomial += 1;
        const slopes = tape.degrees[polynomial] === 1 ? tape.gradient(polynomial, origin) : [0];
        const scale = Math.max(...slopes.map(Math.abs));
        if (scale === 0) {
          piece.curved.push({ polynomial, isEquality });
          continue;
        }
        const offset = -tape.value(polynomial, origin) / scale;
        piece.flats.push({ polynomial, normal: slopes.map((slope) => slope / scale), offset, isEquality });
      }
      return piece;
    });
  }

  /** Whether x is feasible, allowing this many rounding errors in inequalities. @param {Vector} x */
  contains(x, allowance = ON_BOUNDARY) {
    const holds = (/** @type {number} */ excess, /** @type {number} */ noise, /** @type {boolean} */ isEquality) =>
      isEquality ? Math.abs(excess) <= ON_BOUNDARY * noise : excess <= allowance * noise;
    return this.pieces.some(
      ({ flats, curved }) =>
        flats.every((flat) => holds(dot(flat.normal, x) - flat.offset, flatNoise(flat, x), flat.isEquality)) &&
        curved.every((one) => holds(this.tape.value(one.polynomial, x), this.tape.noise, one.isEquality)),
    );
  }

  /** Puts x itself on the flat faces that a step of this length missed only by rounding.
   * @param {number[]} x @param {number} length */
  undoDrift(x, length) {
    for (const { flats } of this.pieces) {
      for (const flat of flats) {
        const { normal } = flat, excess = dot(normal, x) - flat.offset;
        if (Math.abs(excess) > FOLLOWING * length + 4 * flatNoise(flat, x)) continue;
        for (let i = 0; i < x.length; i++) x[i] -= (excess * normal[i]) / dot(normal, normal);
      }
    }
  }

  /**
   * The feasible t of x + t * direction, for a feasible x: low, high, low, high... in order.
   * @param {number[]} x @param {Vector} direction
   * @param {boolean} follows Whether the direction was turned to run along faces.
   */
  chords(x, direction, follows) {
    const all = [0, 0];
    for (const { flats, curved } of this.pieces) {
      let low = -Infinity, high = Infinity;
      for (const flat of flats) {
        const excess = this.settled(dot(flat.normal, x) - flat.offset, flatNoise(flat, x), flat.isEquality);
        const rate = dot(flat.normal, direction);
        const isFollowed = flat.isEquality || (follows && touches(flat, x));
        if (Math.abs(rate) <= (isFollowed ? FOLLOWING : 8 * EPS * dotSize(flat.normal, direction))) {
          if (excess > 0 || (flat.isEquality && excess < 0)) low = Infinity;
          continue;
        }
        if (rate > 0 || flat.isEquality) high = Math.min(high, 0 - excess / rate);
        if (rate < 0 || flat.isEquality) low = Math.max(low, 0 - excess / rate);
      }
      let ends = low <= high && low < Infinity ? [low, high] : [];
      for (let k = 0; k < curved.length && ends.length; k++) ends = this.cut(ends, curved[k], x, direction);
      if (this.pieces.length === 1 && ends.length === 2 && ends[0] <= 0 && 0 <= ends[1]) return ends;
      for (let k = 0; k < ends.length; k += 2) include(all, ends[k], ends[k + 1]);
    }
    return all;
  }

  /** The excess at the current point, without its rounding. A lone piece surely holds the point.
   * @param {number} excess @param {number} noise @param {boolean} isEquality */
  settled(excess, noise, isEquality) {
    if (this.pieces.length === 1) return isEquality ? 0 : Math.min(excess, 0);
    return Math.abs(excess) <= ON_BOUNDARY * noise ? 0 : excess;
  }

  /** The parts of the intervals that meet a curved constraint.
   * @param {number[]} ends @param {Curved} constraint @param {Vector} x @param {Vector} direction */
  cut(ends, { polynomial, isEquality }, x, direction) {
    const { tape, line, roots } = this, kept = /** @type {number[]} */ ([]);
    const degree = tape.restrict(polynomial, x, direction, line);
    line[0] = this.settled(tape.value(polynomial, x), tape.noise, isEquality);
    if (degree === 0) return line[0] > 0 || (isEquality && line[0] < 0) ? kept : ends;
    for (let j = 0; j < ends.length; j += 2) {
      const start = ends[j], end = ends[j + 1];
      const count = roots.find(line, degree, start - SAME_ROOT * Math.abs(start), end + SAME_ROOT * Math.abs(end));
      for (let k = 0, low = start; k <= count; k++) {
        const high = k < count ? Math.min(Math.max(roots.found[k], start), end) : end;
        const middle = low === -Infinity && high === Infinity ? 0 : (low + high) / 2;
        if (!isEquality && horner(line, degree, middle) <= 0) include(kept, low, high);
        else if (k < count) include(kept, high, high);
        low = high;
      }
    }
    return kept;
  }
}
