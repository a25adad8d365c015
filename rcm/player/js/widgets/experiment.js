// What the user has set, and the run that follows from it: Python's, or else the browser's preview.

import { Field } from "../geometry/field.js";
import { nearestInside } from "../geometry/inside.js";
import { boxRanges } from "../geometry/numbers.js";
import { hull, withShape } from "../geometry/shapes.js";
import { Problem, lineSearch, run } from "../method/step.js";

/** @import {Tape} from "../geometry/field.js" */
/** @import {PlayerData, Run, Step} from "./moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Shape} from "../geometry/shapes.js" */

/** @typedef {{tape: Tape, shape: Shape | null}} RegionState */

/**
 * @typedef {object} Choices
 * @property {Point} start as the hand has it, which may be outside the region
 * @property {import("../method/step.js").Settings["p"]} p
 * @property {number} seed
 * @property {Point[]} aimed
 * @property {number} minSteps
 * @property {Record<string, number>} values of the parameters
 * @property {RegionState} region
 */

/** @type {(a: unknown, b: unknown) => boolean} */
const same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

/**
 * JSON has no infinity, so Python sends the largest float for it, and null for NaN.
 * @param {any} value
 * @returns {any}
 */
function revived(value) {
  if (Array.isArray(value)) return value.map(revived);
  return Math.abs(value) === Number.MAX_VALUE ? value * Infinity : (value ?? NaN);
}

/**
 * @param {Run} sent
 * @returns {Run}
 */
function revivedRun(sent) {
  const steps = sent.steps.map((step) => ({
    ...step,
    length: revived(step.length),
    fun: revived(step.fun),
    intervals: revived(step.intervals),
    coefficients: revived(step.coefficients),
    candidates: step.candidates.map(({ length, fun, kind }) => ({ length: revived(length), fun: revived(fun), kind })),
  }));
  return { ...sent, steps, values: revived(sent.values) };
}

export class Experiment {
  /** Whether the run is Python's, and whether the problem is the one that Python solved. */
  isExact = true;
  isGivenProblem = true;
  /** Why the run shown does not follow from the choices, or "". */
  hitch = "";
  /** Whether no feasible start was found. */
  isEmpty = false;
  /** @type {Problem | null} */
  searcher = null;
  /** @type {Run | null} */
  unaided = null;
  /** Shared by experiments that follow from one another, and so by one stage. */
  stageId = Symbol();
  /** @type {{step: number, phase: number} | null} Where the user last was in this run. */
  position = null;

  /**
   * @param {PlayerData} data
   * @param {Point[] | null} [heldBox] the box of before a gesture, which its answer must not move
   */
  constructor(data, heldBox = null) {
    const { p, seed, aimed, minSteps } = data.settings;
    this.data = { ...data, box: heldBox ?? data.box };
    this.wholeBox = data.box;
    this.heldBox = heldBox;
    this.exact = revivedRun(data.run);
    this.run = this.exact;
    this.start = data.run.path[0];
    this.givenField = new Field(data.field);
    this.field = this.givenField;
    const values = Object.fromEntries(data.sliders.map(({ name, value }) => [name, value]));
    /** @type {Choices} */
    this.given = { start: this.start, p, seed, aimed, minSteps, values, region: { tape: data.field, shape: data.region.shape } };
    this.settings = this.given;
  }

  /** @returns {Experiment} one for a gesture to change, so that this is still there for Undo */
  copy() {
    return Object.assign(Object.create(Experiment.prototype), this, { heldBox: this.data.box });
  }

  releaseBox() {
    this.heldBox = null;
    this.data = { ...this.data, box: this.wholeBox };
  }

  get problem() {
    return (this.searcher ??= new Problem(this.field.tape));
  }

  /** Whether nothing has moved but the parameters, which a preset's notes allow for. */
  get isGivenRun() {
    const { settings, given } = this;
    return settings.region === given.region && /** @type {const} */ (["start", "p", "seed", "aimed"]).every((name) => same(settings[name], given[name]));
  }

  get isLive() {
    return !this.data.whyNotLive;
  }

  /** @param {Shape} shape */
  regionOf(shape) {
    return { tape: withShape(this.data.field, shape), shape };
  }

  /** @param {Partial<Choices>} changes */
  change(changes) {
    const { given, data } = this;
    const before = this.settings;
    const now = (this.settings = { ...before, minSteps: 0, ...changes });
    this.isGivenProblem = now.region === given.region && same(now.values, given.values);
    if (now.region !== before.region || now.values !== before.values) {
      const { tape } = now.region;
      const parameters = tape.parameterNames.map((name) => now.values[name]);
      const anchors = same(parameters, tape.parameters) ? tape.anchors : [];
      this.field = this.isGivenProblem ? this.givenField : new Field({ ...tape, parameters, anchors });
      this.searcher = null;
    }
    const size = Math.min(...boxRanges(data.box).map(([low, high]) => high - low));
    const isGivenStart = this.isGivenProblem && same(now.start, given.start);
    // If no feasible point is found near the hand's, one near the last start will do.
    const start = isGivenStart ? now.start : this.inside(now.start, size) ?? this.inside(this.start, size);
    this.isEmpty = !start;
    this.start = start ?? this.start;
    this.unaided = null;
    this.isExact = this.isGivenProblem && same({ ...now, region: 0, start: this.start }, { ...given, region: 0 });
    const isOnTape = Object.keys(now.values).every(
      (name) => now.values[name] === given.values[name] || now.region.tape.parameterNames.includes(name),
    );
    const tapeHitch = isOnTape ? "" : "A parameter that divides, or is a power, cannot be moved by the browser.";
    this.hitch = this.isExact ? "" : data.whyNotLive || tapeHitch;
    if (this.isExact) this.run = this.exact;
    else if (start && !this.hitch) this.run = this.preview(now.aimed);
  }

  /**
   * @param {Point} point
   * @param {number} size
   */
  inside(point, size) {
    return nearestInside(this.problem, this.field.pieces, point, size);
  }

  /** @param {Point[]} aimed */
  preview(aimed) {
    const { p, seed, minSteps } = this.settings;
    return run(this.problem, this.start, { ...this.data.settings, p, seed, aimed, minSteps });
  }

  /** The run that the method makes when no step is aimed, if it can be had. */
  get methodsRun() {
    if (!this.settings.aimed.length) return this.run;
    return this.isLive ? (this.unaided ??= this.preview([])) : null;
  }

  /**
   * The search along a line of the user's, or only the line where the browser cannot search.
   * @param {Point} origin
   * @param {Point} direction
   * @returns {Step}
   */
  search(origin, direction) {
    if (this.isLive && !this.isEmpty) return lineSearch(this.problem, origin, direction);
    const unknown = { length: 0, x: origin, fun: NaN, intervals: [], candidates: [], coefficients: [] };
    return { ...unknown, direction, outcome: "stayed", kind: "aimed", axis: null, toss: null, adapted: false };
  }

  /**
   * Ends a gesture.
   * @param {Experiment} before
   * @returns {Record<string, any> | null} what it changed, or null if nothing
   */
  settle(before) {
    const told = before.settings;
    const now = (this.settings = { ...this.settings, start: this.start });
    /** @type {Record<string, any>} */
    const news = {};
    for (const name of /** @type {const} */ (["start", "p", "seed", "aimed", "minSteps", "values"])) {
      if (!same(now[name], told[name])) news[name] = now[name];
    }
    const { shape } = now.region;
    if (now.region !== told.region) news.shape = shape && "corners" in shape ? { corners: hull(shape.corners) } : shape;
    // An empty Start field means a point that would move with the region.
    if (news.values || now.region !== told.region) news.start = now.start;
    return Object.keys(news).length ? news : null;
  }
}
