// The paper's step in plain floats, for whatever follows the hand. It mirrors rcm/method/step.py,
// and ties and stopping are as in docs/method.md.

import { Region } from "./chords.js";
import { Draws } from "./draws.js";
import { Roots, horner } from "./roots.js";
import { pAt, takeDirection } from "./rules.js";
import { EPS, Tape, unit } from "./tape.js";

/**
 * @typedef {import("./tape.js").Vector} Vector
 * @typedef {import("./rules.js").Heading} Heading
 * @typedef {{direction: number[], adapted: boolean}} Line The direction has length 1, or is 0.
 * @typedef {"stayed" | "moved" | "unbounded" | "too large"} Outcome
 * @typedef {{length: number, fun: number, kind: "critical" | "end" | "stay"}} Candidate
 *
 * @typedef {object} Step Python's Step. All values are of f as typed.
 * @property {number[]} origin
 * @property {number[]} direction Of length 1.
 * @property {number} length Has a sign, and is infinite where f is unbounded.
 * @property {number[]} x
 * @property {number} fun
 * @property {Outcome} outcome
 * @property {number[][]} intervals
 * @property {number[]} coefficients Of f along the line, lowest power first.
 * @property {Candidate[]} candidates In order of length.
 * @property {number} winner Its place among the candidates, or -1 if the search failed.
 * @property {number | null} axis
 * @property {number | null} toss
 * @property {boolean} adapted
 * @property {import("./rules.js").Kind} kind
 *
 * @typedef {import("./rules.js").RuleSettings & {seed: number, tol: number, patience: number,
 *   maxSteps: number, minSteps?: number}} Settings
 *
 * @typedef {object} Run Python's Playback.
 * @property {Step[]} steps
 * @property {number[][]} path
 * @property {number[]} values
 * @property {"stalled" | "step limit" | "unbounded" | "too large"} status
 * @property {number | null} stalledAt Where the stall rule first held.
 */

// Changes of f that differ by less than this share of their terms' size may be a tie. They are
// one if the rounding of those terms and of f itself could explain the difference.
const CLOSE = 1e-6, TERM_ROUNDING = 1e-13, VALUE_ROUNDINGS = 8;
// Lengths closer than this share are equally short.
const SAME_LENGTH = 1e-9;
// A leading coefficient below this share of its terms' size is rounding.
const BLUR = 1024 * EPS;
// Terms this many times larger than f blur a minimum, which is then searched again from nearby.
const FAR = 1e6, MOST_LOOKS = 12;
const LARGEST = 1e290;

/**
 * Equation (4): moves x itself to the lowest feasible point of a random line through it.
 * @param {Problem} problem @param {number[]} x @param {import("./rules.js").RuleSettings} settings
 * @param {Draws} draws @param {number} k
 */
export function step(problem, x, settings, draws, k) {
  const bits = draws.at(k);
  const isHeads = bits.toss < pAt(settings.p, k);
  const line = takeDirection(problem, x, settings, k, bits, isHeads);
  problem.findFeasibleSteps(x, line);
  problem.restrictObjective(x, line);
  const best = problem.bestStep(x);
  const outcome = problem.move(x, line, best);
  return { line, outcome, length: problem.length };
}

export class Problem {
  /** @param {import("../geometry/field.js").Tape} data */
  constructor(data) {
    this.data = data;
    this.n = data.n;
    this.tape = new Tape(data);
    this.region = new Region(this.tape, data.pieces);
    this.roots = new Roots(this.tape.width);
    this.line = new Float64Array(this.tape.width);
    this.scratch = new Float64Array(this.tape.width);
    // What the last search saw and found.
    this.degree = 0;
    this.hasLostLead = false;
    this.chords = [0, 0];
    this.length = 0;
    this.size = 0;
  }

  /** f as typed. @param {Vector} x */
  value(x) {
    return this.data.sign * this.tape.value(0, x) + 0;
  }

  /** @param {Vector} x */
  contains(x) {
    return this.region.contains(x);
  }

  /** The sense in which the restriction falls for ever on a feasible ray, or 0. */
  openSense() {
    const { degree, chords } = this, leading = degree ? this.line[degree] : 0;
    if (chords[chords.length - 1] === Infinity && leading < 0) return 1;
    return chords[0] === -Infinity && (degree % 2 ? -leading : leading) < 0 ? -1 : 0;
  }

  /** Sets `chords`. @param {number[]} x @param {Line} line */
  findFeasibleSteps(x, { direction, adapted }) {
    this.chords = direction.some(Boolean) ? this.region.chords(x, direction, adapted) : [0, 0];
  }

  /** Sets `line` to f along the line. @param {number[]} x @param {Line} along */
  restrictObjective(x, { direction, adapted }) {
    const { tape, line, scratch } = this;
    this.degree = tape.restrict(0, x, direction, line);
    this.hasLostLead = tape.hasLostLead;
    if (adapted || this.openSense()) {
      // Where f is level along the line, rounding must not tilt it.
      tape.restrict(0, x.map(Math.abs), direction.map(Math.abs), scratch, tape.sizes);
      while (this.degree && Math.abs(line[this.degree]) < BLUR * scratch[this.degree]) this.degree -= 1;
    }
  }

  /** The critical points inside the feasible intervals, and the intervals' ends, in order. */
  candidates() {
    const { line, scratch, roots, chords } = this, lengths = [];
    for (let k = 0; k < this.degree; k++) scratch[k] = (k + 1) * line[k + 1];
    const count = roots.find(scratch, Math.max(0, this.degree - 1), chords[0], chords[chords.length - 1]);
    for (let j = 0; j < chords.length; j += 2) {
      const low = chords[j], high = chords[j + 1];
      if (low > -Infinity) lengths.push(low);
      for (let k = 0; k < count; k++) if (low < roots.found[k] && roots.found[k] < high) lengths.push(roots.found[k]);
      if (low < high && high < Infinity) lengths.push(high);
    }
    return lengths;
  }

  /** Sets `length` to that of the lowest candidate. @param {number[]} x @returns {Outcome} */
  bestStep(x) {
    const { line, degree } = this, sense = this.openSense(), leastGain = EPS * Math.abs(line[0]);
    this.length = this.size = 0;
    for (let k = 0; k <= degree; k++) if (!(Math.abs(line[k]) < LARGEST)) return "too large";
    if (sense && !this.hasLostLead) {
      this.length = sense * Infinity;
      return "unbounded";
    }
    let best = 0;
    for (const t of this.candidates()) {
      let change = 0, size = 0;
      for (let k = degree; k > 0; k--) {
        change = (change + line[k]) * t;
        size = (size + Math.abs(line[k])) * Math.abs(t);
      }
      if (change < -LARGEST) {
        this.length = 0;
        return "too large";
      }
      if (change >= -leastGain) continue;
      let margin = leastGain;
      if (Math.abs(change - best) < CLOSE * (size + this.size)) {
        this.tape.value(0, x);
        margin += TERM_ROUNDING * (size + this.size) + VALUE_ROUNDINGS * this.tape.noise;
      }
      // Staying put wins a tie; then the shorter step; then the positive one, which comes later.
      const isShorter = Math.abs(t) <= Math.abs(this.length) * (1 + SAME_LENGTH);
      if (change < best + (isShorter ? margin : -margin)) {
        best = change;
        this.length = t;
        this.size = size;
      }
    }
    return this.length ? "moved" : "stayed";
  }

  /** @param {number[]} x @param {Line} line */
  look(x, line) {
    this.findFeasibleSteps(x, line);
    this.restrictObjective(x, line);
    return this.bestStep(x);
  }

  /**
   * Takes the best step, and leaves the whole distance in `length`. A minimum that distance has
   * blurred is sought again from where the step ended.
   * @param {number[]} x @param {Line} line @param {Outcome} best @returns {Outcome}
   */
  move(x, line, best) {
    if (best !== "moved") return best;
    let total = 0;
    for (let looks = 1; best === "moved"; looks++) {
      for (let i = 0; i < x.length; i++) x[i] += this.length * line.direction[i];
      this.region.undoDrift(x, Math.abs(this.length));
      total += this.length;
      if (this.size < FAR * Math.abs(horner(this.line, this.degree, this.length)) || looks === MOST_LOOKS) break;
      best = this.look(x, line);
    }
    this.length = total;
    return "moved";
  }

  /**
   * Moves x itself to the lowest feasible point of a given line.
   * @param {number[]} x Feasible. @param {number[]} direction Of length 1.
   * @param {boolean} adapted Whether the direction was turned to run along faces.
   */
  search(x, direction, adapted = false) {
    const line = { direction, adapted };
    return this.move(x, line, this.look(x, line));
  }
}

/**
 * A search from `origin` that ended at x, with everything that it compared.
 * @param {Problem} problem @param {number[]} origin @param {number[]} x
 * @param {{line: Heading, outcome: Outcome, length: number}} taken
 * @returns {Step}
 */
export function inFull(problem, origin, x, { line, outcome, length }) {
  problem.findFeasibleSteps(origin, line);
  problem.restrictObjective(origin, line);
  const lengths = problem.candidates(), { chords, degree } = problem, fun = problem.value(x);
  const typed = problem.line.map((value) => problem.data.sign * value + 0);
  if (!lengths.includes(0)) lengths.push(0);
  /** @type {Candidate[]} */
  const candidates = lengths
    .sort((a, b) => a - b)
    .map((t) => ({ length: t, fun: horner(typed, degree, t), kind: chords.includes(t) ? "end" : t ? "critical" : "stay" }));
  const misses = lengths.map((t) => Math.abs(t - length));
  const winner = outcome === "moved" || outcome === "stayed" ? misses.indexOf(Math.min(...misses)) : -1;
  if (winner >= 0) Object.assign(candidates[winner], { length, fun });
  const intervals = chords.flatMap((low, k) => (k % 2 ? [] : [[low, chords[k + 1]]]));
  const coefficients = [...typed.subarray(0, degree + 1)];
  return { ...line, origin, length, x, fun, outcome, intervals, coefficients, candidates, winner };
}

/** One search from a feasible point. @param {Problem} problem @param {number[]} origin @param {number[]} aim */
export function lineSearch(problem, origin, aim, adapted = false) {
  /** @type {Heading} */
  const line = { kind: "aimed", direction: unit(aim) ?? aim, axis: null, toss: null, adapted };
  const x = [...origin], outcome = problem.search(x, line.direction, adapted);
  return inFull(problem, origin, x, { line, outcome, length: problem.length });
}

/**
 * Steps from a feasible start until `patience` in a row are shorter than `tol`, or `minSteps`.
 * @param {Problem} problem @param {number[]} start @param {Settings} settings
 * @returns {Run}
 */
export function run(problem, start, settings) {
  const { tol, patience, maxSteps, minSteps = 0 } = settings, draws = new Draws(settings.seed, problem.n);
  /** @type {Run} */
  const result = { steps: [], path: [start], values: [problem.value(start)], status: "step limit", stalledAt: null };
  for (let k = 0, short = 0; k < Math.max(maxSteps, minSteps); k++) {
    const origin = result.path[k], x = [...origin];
    const taken = inFull(problem, origin, x, step(problem, x, settings, draws, k));
    result.steps.push(taken);
    result.path.push(x);
    result.values.push(taken.fun);
    short = Math.abs(taken.length) < tol && taken.kind !== "aimed" ? short + 1 : 0;
    if (short >= patience) result.stalledAt ??= k + 1;
    if (taken.outcome === "unbounded" || taken.outcome === "too large") return { ...result, status: taken.outcome };
    if (result.stalledAt && k + 1 >= minSteps) break;
  }
  return result.stalledAt === result.steps.length ? { ...result, status: "stalled" } : result;
}
