// What a seed means: the rule of docs/method.md. Step k's numbers depend on the seed and on k
// alone, so they are made once and serve every p and every start.

import { unit } from "./tape.js";

/**
 * @typedef {object} Draw
 * @property {number} toss The step takes an axis if this is below p.
 * @property {number} pick Chooses the axis.
 * @property {number[]} sphere The direction otherwise.
 * @property {bigint} stream
 * @property {number[]} [faces] See `faceDraws`.
 */

const TOSS = 0, PICK = 1, FACES = 2, SPHERE = 3;

/** Output `index` of SplitMix64 started at `stream`. @param {bigint} stream @param {number} index */
export function splitMix(stream, index) {
  let z = BigInt.asUintN(64, stream + BigInt(index + 1) * 0x9e3779b97f4a7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/** @param {bigint} stream @param {number} index */
const uniform = (stream, index) => Number(splitMix(stream, index) >> 11n) * 2 ** -53;

/** Normal deviates by Marsaglia's polar method, scaled to length 1. @param {bigint} stream @param {number} n */
function onSphere(stream, n) {
  const deviates = [];
  for (let index = SPHERE; deviates.length < n; index += 2) {
    const u = 2 * uniform(stream, index) - 1, v = 2 * uniform(stream, index + 1) - 1;
    const square = u * u + v * v;
    if (square >= 1 || u === 0) continue;
    const scale = Math.sqrt((-2 * Math.log(square)) / square);
    deviates.push(u * scale, v * scale);
  }
  return /** @type {number[]} */ (unit(deviates.slice(0, n)));
}

/** The three numbers that decide which faces an adapted step follows. @param {Draw} draw */
export function faceDraws(draw) {
  return (draw.faces ??= [0, 1, 2].map((index) => uniform(splitMix(draw.stream, FACES), index)));
}

export class Draws {
  /** @param {number | bigint} seed @param {number} n */
  constructor(seed, n) {
    this.n = n;
    this.streams = splitMix(BigInt(seed), 0);
    /** @type {Draw[]} */
    this.made = [];
  }

  /** @param {number} k The step, from 0. */
  at(k) {
    if (!this.made[k]) {
      const stream = splitMix(this.streams, k), sphere = onSphere(stream, this.n);
      this.made[k] = { toss: uniform(stream, TOSS), pick: uniform(stream, PICK), sphere, stream };
    }
    return this.made[k];
  }
}
