// Why a run stays put for many steps, and how likely the next line is to move it.

import { counted } from "./captions.js";
import { Draws } from "../method/draws.js";
import { number } from "../geometry/numbers.js";
import { step } from "../method/step.js";

/** @import {Experiment} from "./experiment.js" */
/** @import {Moment, Step} from "./moment.js" */

const MANY_STEPS = 6;
const TRIALS = 400;
// A run is at f* once this share of its gap is left. It then has every reason to stay.
const ARRIVED = 1e-4;

/**
 * @param {Step[]} steps that did not move the point, or hardly
 * @param {Moment} moment
 */
function reason(steps, { data: { words, settings } }) {
  const spans = steps.map(({ intervals }) => intervals);
  if (spans.flat().every(([low, high]) => low === high)) return "each line met the region only in single points";
  if (steps.every(({ kind }) => kind === "axis")) return `only axes were tried, and on each f is ${words.lowest} about here`;
  const endsHere = (/** @type {number[][]} */ span) => span.flat().some((end) => Math.abs(end) <= settings.tol);
  if (2 * spans.filter(endsHere).length > spans.length) return `it is on the boundary, where each line left the region or made f worse`;
  return `each line crossed a ${words.well} or a ${words.valley} of f, and was ${words.lowest} about here`;
}

/**
 * "" unless the last steps were all shorter than the stall rule's tolerance.
 * @param {Moment} moment
 * @param {Experiment} experiment
 */
export function standstillText(moment, experiment) {
  const { run, done, data, fStar, value, point } = moment;
  const settings = { ...data.settings, p: moment.p, aimed: [] };
  const moves = (/** @type {{length: number, outcome: string}} */ { length, outcome }) => outcome !== "stayed" && !(Math.abs(length) < settings.tol);
  const taken = run.steps.slice(0, done), still = taken.slice(taken.findLastIndex(moves) + 1);
  const hasArrived = fStar !== null && Math.abs(value - fStar) <= ARRIVED * Math.abs(run.values[0] - fStar);
  if (still.length < MANY_STEPS || hasArrived || moment.predicts || moment.isHeld) return "";
  const why = `The point has stayed put for ${counted(still.length, "step")}: ${reason(still, moment)}.`;
  if (!experiment.isLive) return why;
  let count = 0;
  const trials = data.rule.isRandom ? TRIALS : 1;
  for (let seed = 0; seed < trials; seed++) count += Number(moves(step(experiment.problem, [...point], settings, new Draws(seed, data.n), done)));
  if (!data.rule.isRandom) return `${why} The next line will${count ? "" : " not"} move it.`;
  if (!count) return `${why} None of ${TRIALS} trial lines moved it.`;
  return `${why} The next line moves it with a chance of about ${number((100 * count) / TRIALS, count < 10 ? 1 : 2)} %.`;
}
