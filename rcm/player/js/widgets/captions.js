// Each step in words and numbers, for Python's runs and for the browser's alike.

import { kindText } from "../plots/fills.js";
import { clamp, distinctDigits, number, pointText, superscript } from "../geometry/numbers.js";
import { pAt } from "../method/rules.js";
import { PHASE } from "../gestures/transport.js";

/** @import {Moment, Run, Step} from "./moment.js" */
/** @import {Point} from "../geometry/numbers.js" */

const MOST_TERMS = 11;
// A slope that could change f by less than this share is the rounding of a zero.
const LEVEL = 1e-26;
const MOST_INTERVALS = 3;
// Values that agree to more digits than this are told apart by their difference.
const MOST_DIGITS = 6;

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number[]} coefficients lowest power first */
export function polynomialText(coefficients) {
  const terms = coefficients.flatMap((value, k) => {
    if (k === 1 && value ** 2 < LEVEL * Math.abs(coefficients[0] * coefficients[2])) return [];
    const size = number(Math.abs(value), 3);
    const power = k ? `λ${k > 1 ? superscript(k) : ""}` : "";
    return value ? [`${value < 0 ? "−" : "+"} ${power && size === "1" ? "" : size}${power}`] : [];
  });
  const shown = terms.length <= MOST_TERMS ? terms : [...terms.slice(0, 5), "+ …", ...terms.slice(-3)];
  return `f = ${shown.join(" ").replace(/^\+ /, "").replace(/^− /, "−") || "0"}`;
}

/**
 * More for a point far from the origin, whose leading digits never change.
 * @param {Point} point
 */
function pointDigits(point) {
  return 3 + Math.floor(clamp(Math.log10(Math.max(...point.map(Math.abs)) + 1), 0, 9));
}

/**
 * One of the rule's own sentences, filled in for this step.
 * @param {Moment} moment
 * @param {Step} step
 * @param {"along" | "why"} which
 */
function ruleText({ data, p, index }, step, which) {
  const { weights } = data.settings;
  const share = weights && step.axis !== null ? weights[step.axis] / weights.reduce((a, b) => a + b) : 1 / data.n;
  /** @type {Record<string, string>} */
  const facts = {
    ...data.words,
    axis: data.field.names[step.axis ?? 0],
    direction: pointText(step.direction, 2),
    toss: number(step.toss ?? 0, 3),
    p: number(pAt(p, index)),
    share: `${number(100 * share, 3)} %`,
    k: String(index + 1),
  };
  if (step.adapted && which === "along") return `the direction ${facts.direction}, turned to run along the region`;
  return data.rule.cases[step.kind][which].replace(/\{(\w+)\}/g, (_, name) => facts[name]);
}

/** @param {Step} step */
function isAlone({ intervals }) {
  return intervals.every(([low, high]) => !low && !high);
}

/**
 * @param {Moment} moment
 * @param {Step} step
 */
function outcomeText({ data: { words }, run, index }, step) {
  const before = run.values[index];
  if (step.outcome === "unbounded") {
    return `f ${words.falls} without limit as λ → ${number(step.length)}, so there is no ${words.minimum}.`;
  }
  if (step.outcome === "too large") return "The values on this line are too large to compute.";
  if (step.outcome === "stayed") {
    if (isAlone(step)) return "The line meets the region only here, so the point stays.";
    return `Nothing feasible on this line is ${words.lower} than f = ${number(before)}, so the point stays.`;
  }
  const digits = distinctDigits([before, step.fun], 4);
  const fall =
    digits > MOST_DIGITS
      ? `by ${number(Math.abs(before - step.fun), 2)}, to ${number(step.fun)}`
      : `from ${number(before, digits)} to ${number(step.fun, digits)}`;
  const isEnd = step.candidates.some(({ kind, length }) => kind === "end" && length === step.length);
  const where = `${pointText(step.x, pointDigits(step.x))}${isEnd ? " on the boundary" : ""}`;
  return `λ = ${number(step.length, 3)} leads to ${where}, and f ${words.falls} ${fall}.`;
}

/** @param {Step} step */
function restrictionText(step) {
  if (isAlone(step)) return "Only λ = 0 is feasible.";
  const spans = step.intervals
    .slice(0, MOST_INTERVALS)
    .map(([low, high]) => (low < high ? `from ${number(low, 3)} to ${number(high, 3)}` : `= ${number(low, 3)}`));
  const feasible = `Feasible: λ ${spans.join(" and λ ")}${step.intervals.length > MOST_INTERVALS ? " and more" : ""}.`;
  if (step.intervals.every(([low, high]) => low === high)) return `${feasible} Compare f at these points.`;
  const [critical, ends] = ["critical", "end"].map((name) => step.candidates.filter(({ kind }) => kind === name).length);
  return `${feasible} Compare ${counted(critical, "critical point")} and ${counted(ends, "end")} with staying put.`;
}

/** @param {Moment} moment */
function endingText({ run, data: { settings, words } }) {
  if (run.status === "stalled") {
    const rule = `${counted(settings.patience, "step")} in a row moved less than ${number(settings.tol)}`;
    return ` The run stops: ${rule}. That is no proof of a ${words.minimum}.`;
  }
  if (run.status !== "step limit") return "";
  return run.stalledAt ? ` The stall rule would have stopped at step ${run.stalledAt}.` : " The run stops at its step limit.";
}

/**
 * @param {Moment} moment
 * @returns {[string, string]} a title and its text
 */
export function caption(moment) {
  const { record, step, phase, run, data } = moment;
  if (moment.isAim && record) {
    const outcome = moment.showsWinner ? ` ${outcomeText(moment, record)}` : "";
    return ["You steer.", `Aim, and click to take the step (keys: arrows, Enter).${outcome}`];
  }
  if (!step || !record) {
    const start = `The run starts at ${pointText(run.path[0], 6)}, where f = ${number(run.values[0])}.`;
    return ["Start.", `${start} Press play, or step with the arrow keys.`];
  }
  const ending = moment.done === run.steps.length ? endingText(moment) : "";
  const name = ["toss", "direction", "restriction", "move"][phase - 1];
  const title = moment.isSlow ? `Step ${step}, ${record.toss === null && phase === PHASE.toss ? "rule" : name}.` : `Step ${step}.`;
  const why = ruleText(moment, record, "why");
  if (record.kind === "none" || phase === PHASE.toss) return [title, why + ending];
  const along = ruleText(moment, record, "along");
  if (phase === PHASE.direction) {
    const question = moment.predicts ? ` Where on it is f ${data.words.lowest}?` : "";
    return [title, `Search the whole line along ${along}, in both senses.${question}`];
  }
  if (phase === PHASE.restriction) return [title, restrictionText(record)];
  return [title, `${moment.isSlow ? "" : `Along ${along}. `}${outcomeText(moment, record)}${ending}`];
}

/**
 * The user's steps beside those that the method takes to do as well from the same start.
 * @param {Moment} moment
 * @param {number} taken how many steps to score
 * @param {boolean} areAimed whether the user aimed them all
 * @param {Run | null} method its run with none aimed, if that may be told
 */
export function scoreText({ run, data }, taken, areAimed, method) {
  const reached = run.values[Math.min(taken, run.steps.length)];
  const yours = `${areAimed ? "You" : "So far"}: ${counted(taken, "step")} to f = ${number(reached)}.`;
  if (!method) return yours;
  const whole = `${counted(method.steps.length, "step")} to f = ${number(method.values[method.steps.length])}`;
  if (!taken) return `${yours} The method: ${whole}.`;
  // The method's last digits come slowly, and nobody aims that finely.
  const allowance = 1e-6 * Math.abs(reached - run.values[0]);
  const needed = method.values.findIndex((value) => data.field.sign * (value - reached) <= allowance);
  if (needed < 0) return `${yours} The method stops short: ${whole}.`;
  return `${yours} The method: ${counted(needed, "step")} to get as ${data.words.low}.`;
}

/**
 * @param {Step} step
 * @param {number} k from 0
 */
export function tableRow({ kind, direction, length, x, fun }, k) {
  return [String(k + 1), kindText(kind), pointText(direction, 3), number(length), pointText(x, pointDigits(x) + 2), number(fun, 9)];
}
