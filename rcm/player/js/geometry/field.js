// f and the region at any point, from the tape that Python compiled. This serves the drawing.

/** @import {Point} from "./numbers.js" */

/**
 * Instructions `a * b + c` over registers: variables, parameters, constants, and then results.
 * Polynomial 0 is what is minimised, and the constraints follow it piece by piece.
 * @typedef {object} Tape
 * @property {number} n
 * @property {string[]} names
 * @property {number} sign 1, or -1 where the user's f is maximised
 * @property {string[]} parameterNames
 * @property {number[]} parameters
 * @property {number[][]} constants the high and low part of each
 * @property {number[]} code
 * @property {number[]} starts of each polynomial, and the end of the last
 * @property {number[]} degrees of each register
 * @property {boolean[][]} pieces whether each constraint is an equality; none for the whole space
 * @property {Point[]} anchors a point of each piece, so that a piece too small to outline is marked
 */

const SPLITTER = 2 ** 27 + 1; // Splits a float into two halves that multiply exactly.
const LONGEST_FINE_TAPE = 120;

export class Field {
  /** @param {Tape} tape */
  constructor(tape) {
    this.tape = tape;
    this.names = tape.names;
    this.code = Int32Array.from(tape.code);
    const constantsAt = tape.n + tape.parameters.length;
    this.first = constantsAt + tape.constants.length;
    this.high = new Float64Array(this.first + tape.code.length / 3);
    this.low = new Float64Array(this.high.length);
    this.high.set(tape.parameters, tape.n);
    tape.constants.forEach(([high, low], k) => {
      this.high[constantsAt + k] = high;
      this.low[constantsAt + k] = low;
    });
  }

  /**
   * Short tapes run in double-double, so that an expanded (x - 1000)^6 draws cleanly.
   * @param {ArrayLike<number>} point
   * @param {number} [polynomial] 0 for what is minimised, or the number of a constraint
   */
  value(point, polynomial = 0) {
    const { code, high, low, first } = this;
    const start = this.tape.starts[polynomial];
    const end = this.tape.starts[polynomial + 1];
    const isFine = end - start <= LONGEST_FINE_TAPE;
    for (let i = 0; i < point.length; i++) high[i] = point[i];
    for (let k = start; k < end; k++) {
      const i = code[3 * k], j = code[3 * k + 1], m = code[3 * k + 2];
      const a = high[i], b = high[j], c = high[m];
      const product = a * b, total = product + c;
      let rest = 0;
      if (isFine) {
        const a1 = SPLITTER * a - (SPLITTER * a - a), b1 = SPLITTER * b - (SPLITTER * b - b);
        const share = total - product;
        rest = a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
        rest += a * low[j] + low[i] * b + low[m] + (product - (total - share)) + (c - share);
      }
      high[first + k] = total + rest;
      low[first + k] = rest - (high[first + k] - total);
    }
    return high[first + end - 1];
  }

  /**
   * f as the user typed it.
   * @param {Point} point
   */
  f(point) {
    return this.tape.sign * this.value(point);
  }

  /**
   * @param {Point} point
   * @param {number} [slack] by how much a constraint may fail
   */
  contains(point, slack = 0) {
    const holds = (/** @type {Constraint} */ { index, isEquality }) => {
      const excess = this.value(point, index);
      return (isEquality ? Math.abs(excess) : excess) <= slack;
    };
    return !this.pieces.length || this.pieces.some((piece) => piece.every(holds));
  }

  /** @typedef {{index: number, isEquality: boolean}} Constraint */

  /** @returns {Constraint[][]} */
  get pieces() {
    let index = 0;
    return (this.numbered ??= this.tape.pieces.map((piece) => piece.map((isEquality) => ({ index: ++index, isEquality }))));
  }

  /** @type {Constraint[][] | undefined} */
  numbered;

  /** @returns {Point[]} */
  get anchors() {
    return this.tape.anchors;
  }
}
