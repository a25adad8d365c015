// Many runs on fixed seeds, kept up to date as p moves.

import { pAt } from "./rules.js";
import { step } from "./step.js";

/** @import {Draws} from "./draws.js" */
/** @import {P, RuleSettings} from "./rules.js" */
/** @import {Problem} from "./step.js" */

/**
 * A path ends where its run arrives or fails. A step that stays put repeats the same array.
 * @typedef {{path: number[][], arrived: boolean}} Walk
 */

// Without f*, the lowest value is sought by this many runs, on more steps than a swarm takes.
const SCOUTS = 40, SCOUT_STEPS = 300;

/**
 * Goes on from the last point of the path, and says how the run ended.
 * @param {Problem} problem @param {number[][]} path @param {Draws} draws
 * @param {RuleSettings} settings @param {number} steps
 * @param {number} target A run arrives once what is minimised is no higher than this.
 */
function walk(problem, path, draws, settings, steps, target) {
  let x = path[path.length - 1], value = problem.tape.value(0, x);
  for (let k = path.length - 1; k < steps && !(value <= target); k++) {
    const moved = x.slice(), { outcome } = step(problem, moved, settings, draws, k);
    if (outcome === "moved") value = problem.tape.value(0, (x = moved));
    else if (outcome !== "stayed") return "failed";
    path.push(x);
  }
  return value <= target ? "arrived" : "unfinished";
}

/**
 * The lowest value that long runs find, or -Infinity if one finds that there is none.
 * It yields after each run, so that the caller can draw in between.
 * @param {Problem} problem @param {number[][]} starts @param {Draws[]} draws
 */
export function* lowestFound(problem, starts, draws) {
  let lowest = Infinity;
  for (const [run, start] of starts.slice(0, SCOUTS).entries()) {
    const path = [start], settings = { p: 0.3, adapted: true };
    if (walk(problem, path, draws[run], settings, SCOUT_STEPS, -Infinity) === "failed") return -Infinity;
    lowest = Math.min(lowest, problem.tape.value(0, path[path.length - 1]));
    yield;
  }
  return lowest;
}

export class SwarmRuns {
  /**
   * @param {Problem} problem @param {number[][]} starts @param {Draws[]} draws One for each start.
   * @param {Omit<RuleSettings, "p">} settings @param {number} steps @param {number} target
   */
  constructor(problem, starts, draws, settings, steps, target) {
    this.problem = problem;
    this.draws = draws;
    this.settings = settings;
    this.steps = steps;
    this.target = target;
    /** @type {(Walk & {p: P})[]} */
    this.walks = starts.map((start) => ({ path: [start], arrived: false, p: NaN }));
  }

  /**
   * Brings the runs to this p, and yields after each. A run is the same as before up to the first
   * toss that lies between the old p and the new, so a small move redoes few steps.
   * @param {P} p
   */
  *follow(p) {
    const settings = { ...this.settings, p };
    for (const [run, state] of this.walks.entries()) {
      const { path } = state, draws = this.draws[run];
      const takesAxis = (/** @type {P} */ at, /** @type {number} */ k) => draws.at(k).toss < pAt(at, k);
      let kept = 1;
      while (kept < path.length && takesAxis(p, kept - 1) === takesAxis(state.p, kept - 1)) kept += 1;
      path.length = kept;
      state.arrived = walk(this.problem, path, draws, settings, this.steps, this.target) === "arrived";
      state.p = p;
      yield;
    }
  }
}

/**
 * The share of the runs that has arrived after 0, 1, ... steps.
 * @param {Walk[]} walks @param {number} steps
 */
export function sharesByStep(walks, steps) {
  const counts = new Array(steps + 1).fill(0);
  for (const { path, arrived } of walks) if (arrived) counts[path.length - 1] += 1;
  let total = 0;
  return counts.map((count) => (total += count) / walks.length);
}
