// The lanes of a race: how each is drawn, and the axes of their chart.

import { KINDS } from "./marks.js";
import { scaledRange } from "../geometry/numbers.js";

/** @import {Point} from "../geometry/numbers.js" */
/** @import {Dash, Pen, Shape} from "./pen.js" */
/** @import {Axis} from "./plot.js" */

/**
 * One method's run. `heights` are f − f*, or f where there is no f*, and null where f overflows.
 * @typedef {object} Lane
 * @property {string} name
 * @property {string} label
 * @property {string} summary
 * @property {string} kind of step that marks a rule out; "" for a rival
 * @property {string} refusal why it does not run; if it is not "", the fields below are missing
 * @property {Point[]} path
 * @property {(number | null)[]} heights
 * @property {number[]} work
 * @property {Point | null} ray from its last point, along which f is unbounded
 * @property {number[]} outside the steps at which it is infeasible
 * @property {string[]} cells of the table
 */

/** @typedef {{colour: string, dash: Dash, shape: Shape}} LaneInk */

const SPARE_COLOURS = ["ink", "lane-1", "lane-3", "lane-2"];
/** @type {[Dash, Shape][]} */
const PATTERNS = [["solid", "circle"], ["dash", "square"], ["solid", "triangle"], ["dot", "diamond"], ["dashdot", "down"]];
// Marks closer than this would hide their line.
const MARK_PIXELS = 16;
// Beyond this many steps, a linear axis would squeeze the first ones together.
const LONGEST_LINEAR = 60;
// A chart of gaps spans from this share of the accuracy to this multiple of the starting gap.
const FLOOR = 1e-5, CEILING = 1e4;

/**
 * A rule wears the colour that its steps have in the player, unless an earlier lane has it.
 * @param {{kind: string}[]} lanes
 * @returns {LaneInk[]}
 */
export function laneInks(lanes) {
  const taken = new Set();
  return lanes.map(({ kind }, k) => {
    const colour = (kind ? [KINDS[kind].colour, ...SPARE_COLOURS.toReversed()] : SPARE_COLOURS).find((name) => !taken.has(name)) ?? "muted";
    taken.add(colour);
    return { colour, dash: PATTERNS[k][0], shape: PATTERNS[k][1] };
  });
}

/**
 * A lane as far as `step`. Returns what draws its head, which goes over all lines. The heads of
 * lanes that end together nest, since earlier ones are larger.
 * @param {Pen} pen
 * @param {Point[]} points
 * @param {number} step
 * @param {LaneInk} ink
 * @param {{outside: number[], rank: number, showsFuture: boolean}} how
 */
export function drawLane(pen, points, step, ink, { outside, rank, showsFuture }) {
  const last = Math.min(step, points.length - 1);
  if (showsFuture) pen.line(points.slice(last), { ...ink, width: 1.6, opacity: 0.3 });
  pen.line(points.slice(0, last + 1), { ...ink, width: 2.8, halo: true });
  const hollow = new Set(outside);
  let marked = pen.pixel(points[0]);
  for (let k = 1; k < last; k++) {
    const pixel = pen.pixel(points[k]);
    if (!hollow.has(k) && !(Math.hypot(pixel[0] - marked[0], pixel[1] - marked[1]) > MARK_PIXELS * pen.look.scale)) continue;
    pen.marks([points[k]], { ...ink, size: hollow.has(k) ? 9 : 7, open: hollow.has(k) });
    marked = pixel;
  }
  return () => pen.marks([points[last]], { ...ink, size: 17 - 2 * rank, open: hollow.has(last) });
}

/**
 * The chart's axes, and each lane's points on it. A logarithm cannot show zero, so step 0 and
 * gaps below the floor are drawn at the edge. An infeasible point's gap is drawn by its size.
 * @param {Lane[]} lanes that run
 * @param {{byWork: boolean, accuracy: number | null, title: string}} how accuracy is null with no f*
 * @returns {{x: Axis, y: Axis, curves: Point[][]}}
 */
export function chartOf(lanes, { byWork, accuracy, title }) {
  const costs = lanes.map(({ work }) => (byWork ? work : work.map((_, k) => k)));
  const most = Math.max(1, ...costs.map((cost) => cost.at(-1) ?? 0));
  const isLog = most > LONGEST_LINEAR;
  const least = isLog ? 0.6 * Math.min(most, ...costs.map((cost) => cost.find(Boolean) ?? most)) : 0;
  const range = isLog ? [least / 1.1, most * 1.25] : [-0.03 * most, 1.04 * most];
  const x = { range, log: isLog, whole: true, title: byWork ? "work, in evaluations of f" : "step" };
  const floor = accuracy === null ? -Infinity : FLOOR * accuracy;
  const heights = lanes.map((lane) => lane.heights.map((h) => (accuracy === null ? (h ?? NaN) : Math.max(floor, Math.abs(h ?? NaN)))));
  const all = heights.flat().filter(Number.isFinite);
  const [low, high] = all.length ? [Math.min(...all), Math.max(...all)] : [1, 1];
  const first = heights[0]?.[0] ?? 1;
  /** @type {Axis} */
  let y;
  if (accuracy !== null || (low > 0 && high > 30 * low)) {
    const top = Math.max(Math.min(high, CEILING * Math.max(first, accuracy ?? 0)), accuracy ?? 0);
    y = { range: [Math.min(low, accuracy ?? low) / 5, 5 * top], log: true, title };
  } else {
    // A run that leaves for infinity leaves the chart too.
    const reach = CEILING * (Math.abs(first) || 1);
    const shown = all.filter((height) => Math.abs(height - first) <= reach);
    const span = [Math.min(first, ...shown), Math.max(first, ...shown)];
    y = { range: span[0] < span[1] ? scaledRange(span, 1.2) : [first - reach / CEILING, first + reach / CEILING], title };
  }
  return { x, y, curves: heights.map((column, i) => column.map((height, k) => [Math.max(least, costs[i][k]), height])) };
}
