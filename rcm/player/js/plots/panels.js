// The small charts beside the map: progress, directions, and the best step by angle.
// Each draws a moment, and returns the sentence that goes with it.

import { clamp, linspace, number, pointText } from "../geometry/numbers.js";
import { literal, through } from "./figure.js";
import { kindText, kindsOf, stepText } from "./fills.js";

/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Figure, Fills} from "./figure.js" */

const LARGEST = 1e300;
// A logarithm cannot show a gap of zero, so gaps are held above this share of f, its rounding.
const GAP_FLOOR = 1e-15;
const CROWDED_STEPS = 80;
// An oblique view of the sphere, as rows for the screen's right and up.
const OBLIQUE = [[0.8192, 0.5736, 0], [-0.2424, 0.3462, 0.9063]];
const CIRCLE = linspace(0, 2 * Math.PI, 49).map((angle) => [Math.cos(angle), Math.sin(angle)]);

/** The layout of a panel that has nothing to show. */
export const BARE = { xaxis: { visible: false, range: [-1, 1] }, yaxis: { visible: false, range: [-1, 1] } };

/**
 * Plotly's own choice would crowd a low panel with labels such as 5×10⁻².
 * @param {number} decades that the axis spans
 */
function logTicks(decades) {
  return decades < 2 ? { dtick: "D2", tickformat: "~g" } : { dtick: Math.ceil(decades / 5) };
}

/**
 * @param {Figure} figure
 * @param {Moment} moment
 */
export function drawProgress(figure, moment) {
  const { run, done, future, fStar, data } = moment;
  const { sign } = data.field;
  const values = (future ? run.values : run.values.slice(0, done + 1)).map((value) => clamp(value, -LARGEST, LARGEST) || 0);
  // A run may end beyond the best value that the solver found.
  const best = fStar === null ? NaN : Math.min(sign * fStar, ...values.map((value) => sign * value));
  const hasGap = sign * values[0] > best;
  const floor = GAP_FLOOR * Math.max(Math.abs(best), (sign * values[0] - best) / 10);
  const heights = hasGap ? values.map((value) => Math.max(sign * value - best, floor)) : values;
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const log = hasGap || (low > 0 && high > 30 * low);
  const pad = log ? Math.max((high / low) ** 0.09, 2) : 0.12 * (high - low) || Math.max(1, 0.1 * Math.abs(high));
  const ends = log ? [low / pad, high * pad] : [low - pad, high + pad];
  const range = log ? ends.map(Math.log10) : ends;
  const last = future ? Math.max(1, run.steps.length) : 10 * Math.floor(done / 10 + 1);
  const points = heights.map((height, k) => [k, height]);
  /** @type {Fills} */
  const fills = { values: through(points, { hovertext: points.map((_, k) => stepText(run, k)) }), point: through([points[done]]) };
  const { stalledAt } = run;
  if (stalledAt && stalledAt < points.length - 1) fills.stall = through(ends.map((end) => [stalledAt, end]), { text: ["", " stall"] });
  const marker = last < CROWDED_STEPS ? {} : { marker: { size: 4 * data.look.scale } };
  for (const kind of kindsOf(moment)) fills[kind] = through(points.slice(1, done + 1).filter((_, k) => run.steps[k].kind === kind), marker);
  figure.draw(data.look, "progress", fills, {
    xaxis: { range: [-0.04 * last, 1.05 * last], ...(last < 5 ? { dtick: 1 } : {}) },
    yaxis: { type: log ? "log" : "linear", range, ...(log ? logTicks(range[1] - range[0]) : {}), title: { text: hasGap ? data.words.gap : "f" } },
  });
  if (!hasGap) return `f never ${data.words.rises}.`;
  return future ? `Last gap: ${low > floor ? number(low, 2) : 0}` : `How far f is ${data.words.above} f*.`;
}

/**
 * A direction on the circle, on a view of the sphere, or by its first two coordinates.
 * @param {Point} direction
 */
function onDisk(direction) {
  if (direction.length !== 3) return [direction[0], direction[1] ?? 0];
  return OBLIQUE.map((row) => row.reduce((total, entry, i) => total + entry * direction[i], 0));
}

/**
 * @param {Figure} figure
 * @param {Moment} moment
 */
export function drawDirections(figure, moment) {
  const { data, record, run: { steps } } = moment;
  const names = data.field.names.slice(0, data.n === 3 ? 3 : 2);
  const tips = names.map((_, axis) => onDisk(data.field.names.map((_, i) => Number(i === axis))));
  /** @type {Fills} */
  const fills = {
    circle: through(CIRCLE),
    names: through(tips.map((tip) => tip.map((entry) => entry * (1 + 0.27 / Math.hypot(...tip)))), { text: names.map(literal) }),
    line: through(record && moment.showsLine ? [-1, 1].map((way) => onDisk(record.direction).map((entry) => way * entry)) : []),
  };
  if (data.n === 3) fills.meridians = through(names.flatMap((_, axis) => [...CIRCLE.map((point) => onDisk(point.toSpliced(axis, 0, 0))), null]));
  const marks = (/** @type {number[]} */ taken) =>
    through(taken.map((k) => onDisk(steps[k].direction)), { hovertext: taken.map((k) => `Step ${k + 1}<br>${pointText(steps[k].direction, 3)}`) });
  const hasMoved = (/** @type {number} */ k) => steps[k].outcome === "moved" && Math.abs(steps[k].length) >= data.settings.tol;
  const tallies = [];
  for (const kind of kindsOf(moment).filter((each) => each !== "none")) {
    const all = [...Array(moment.done).keys()].filter((k) => steps[k].kind === kind);
    fills[kind] = marks(all.filter(hasMoved));
    fills[`${kind}-idle`] = marks(all.filter((k) => !hasMoved(k)));
    if (all.length) tallies.push(`${all.filter(hasMoved).length}/${all.length} ${kindText(kind)}`);
  }
  figure.draw(data.look, "directions", fills);
  return tallies.length ? `Moved: ${tallies.join(", ")}` : "Filled marks moved the point.";
}

/**
 * The paper's Figure 2 at the current point.
 * @param {Figure} figure
 * @param {Moment} moment
 */
export function drawFan(figure, { fan, data, predicts, isExact }) {
  const series = Object.entries(fan?.series ?? {});
  const fills = Object.fromEntries(series.map(([name, rows]) => [name, through(/** @type {Point[]} */ (rows))]));
  figure.draw(data.look, "fan", fills, fan ? { yaxis: { range: fan.span } } : BARE);
  if (fan) return fan.text;
  if (predicts) return "Predict hides the cone, since it points at the answer.";
  return isExact ? (data.cone?.note ?? "") : "Only Python computes the cone, so it is withdrawn for this run.";
}
