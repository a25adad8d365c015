// One moment of a run, and what may be shown of it. Every panel draws from this alone.

import { PHASE } from "../gestures/transport.js";

/** @import {Look} from "./dom.js" */
/** @import {Tape} from "../geometry/field.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Shape} from "../geometry/shapes.js" */

/**
 * @typedef {Omit<import("../method/step.js").Step, "origin" | "winner" | "kind"> & {kind: string}} Step
 * @typedef {{steps: Step[], path: Point[], values: number[], status: string, stalledAt: number | null}} Run
 * @typedef {{kind: "ray" | "curve" | "chord" | "flat", label: string, branches: Point[][], track: Track | null}} Witness
 * @typedef {{formula: string[], times: number[], points: Point[], values: number[]}} Track
 *   a way to infinity, with the values of what is minimised
 * @typedef {{isWhole: boolean, level: number | null, probe: {point: Point, text: string, isChosen: boolean} | null}} Sight
 *   whether the whole plane is seen, the value of f up to which it is shaded, and the point on a track
 * @typedef {{x: Point, gradient: Point, normals: Point[]}} Conditions
 * @typedef {{arcs: Range[], span: Range, series: Record<string, (number | null)[][]>, text: string}} Fan
 * @typedef {{name: string, label: string, value: number, low: number, high: number, step: number}} Slider
 */

/**
 * What `player_data` in rcm/player/data.py makes. Values of f are as the user typed it.
 * @typedef {object} PlayerData
 * @property {number} n
 * @property {string} problemId
 * @property {Look} look
 * @property {Record<string, string>} words those of a minimisation, turned round for a maximum
 * @property {Tape} field
 * @property {Point[]} box
 * @property {Run} run Python's exact one
 * @property {import("../method/step.js").Settings & {aimed: Point[], minSteps: number, predict: boolean,
 *   cone: boolean, gradients: boolean, slice: string}} settings
 * @property {number} mostSteps
 * @property {{lines: string[], takesP: boolean, isRandom: boolean,
 *   cases: Record<string, {along: string, why: string}>}} rule
 * @property {Slider[]} sliders
 * @property {{shape: Shape | null}} region
 * @property {string} whyNotLive
 * @property {number | null} fStar
 * @property {number | null} infimum of what is minimised, if it is known and finite
 * @property {Point[]} minimizers
 * @property {{name: string, points: Point[]} | null} opposite the other extreme, if both are asked for
 * @property {Conditions[]} conditions
 * @property {Witness[]} witnesses
 * @property {{fans: Fan[], ofStep: number[], note: string} | null} cone
 */

export class Moment {
  /** @type {Sight} */
  sight = { isWhole: false, level: null, probe: null };

  /**
   * @param {import("./experiment.js").Experiment} experiment
   * @param {{step: number, phase: number, isSlow: boolean}} position
   * @param {{predicts: boolean, steering: boolean, isHeld: boolean, framed: Point[], aim: Step | null}} modes
   *   `aim` is the search along the user's line from the current point
   */
  constructor(experiment, { step, phase, isSlow }, { predicts, steering, isHeld, framed, aim }) {
    const { data, run, isExact, isGivenProblem } = experiment;
    this.data = data;
    this.run = run;
    this.field = experiment.field;
    this.p = experiment.settings.p;
    /** Where the start's handle is. It leaves the path only while the page waits for Python. */
    this.start = experiment.start;
    this.isExact = isExact;
    this.isGivenProblem = isGivenProblem;
    this.step = step;
    this.phase = phase;
    this.isSlow = isSlow;
    this.predicts = predicts;
    this.steering = steering;
    /** Whether a hand holds the start or a slider. */
    this.isHeld = isHeld;
    /** What a view should show: the run so far. A gesture leaves it as it was. */
    this.framed = framed;
    this.isAim = aim !== null;
    /** How many moves have been made. */
    this.done = phase === PHASE.move ? step : step - 1;
    /** Whether the steps still to come may be drawn. */
    this.future = !predicts && !steering;
    /** The step whose line is shown. Before the first one, that is what comes next. */
    this.index = aim ? this.done : Math.max(step, 1) - 1;
    this.record = /** @type {Step | undefined} */ (aim ?? (step || this.future ? run.steps[this.index] : undefined));
    this.hasMoved = this.done > this.index;
    this.showsLine = this.record !== undefined && this.record.kind !== "none" && (this.isAim || phase >= PHASE.direction);
    this.showsChord = this.showsLine && (this.isAim || step > 0);
    // A line that is not searched in the browser comes without coefficients.
    const isSearched = this.showsLine && Boolean(this.record?.coefficients.length);
    this.showsCurve = isSearched && (aim ? !predicts : phase >= PHASE.restriction);
    this.showsWinner = this.showsCurve && (this.isAim || this.hasMoved);
    // What only Python can know holds for the problem that it was given.
    const tells = isGivenProblem && !predicts;
    this.fStar = tells ? data.fStar : null;
    this.infimum = tells ? data.infimum : null;
    this.minimizers = tells ? data.minimizers : [];
    this.opposite = tells ? data.opposite : null;
    this.conditions = tells ? data.conditions : [];
    this.witnesses = tells ? data.witnesses : [];
    this.fan = tells && isExact ? data.cone?.fans[data.cone.ofStep[this.done]] : undefined;
  }

  get point() {
    return this.run.path[this.done];
  }

  get value() {
    return this.run.values[this.done];
  }

  get origin() {
    return this.run.path[this.index];
  }

  /** @param {number} length along the line that is shown */
  at(length) {
    return this.origin.map((x, i) => x + length * (this.record?.direction[i] ?? 0));
  }

  /**
   * The feasible intervals within a range of lengths.
   * @param {Range} range
   * @returns {Range[]}
   */
  feasible([low, high]) {
    const intervals = this.record?.intervals ?? [];
    return intervals.map(([a, b]) => [Math.max(a, low), Math.min(b, high)]).filter(([a, b]) => a <= b);
  }

  /**
   * The lengths for which the line is within a box.
   * @param {Range[]} ranges one a variable
   * @returns {Range}
   */
  within(ranges) {
    let low = -Infinity, high = Infinity;
    ranges.forEach((range, i) => {
      const rate = this.record?.direction[i];
      if (!rate) return;
      const ends = range.map((edge) => (edge - this.origin[i]) / rate);
      low = Math.max(low, Math.min(...ends));
      high = Math.min(high, Math.max(...ends));
    });
    return low < high && high < Infinity ? [low, high] : [0, 0];
  }
}
