// The lanes of a race, as fills of the pictures in rcm/figures/race.py, and the axes of their chart.

import { through } from "./figure.js";
import { scaledRange } from "../geometry/numbers.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Fills, Spec} from "./figure.js" */

/**
 * One method's run. `heights` are f − f*, or f where there is no f*, and null where f overflows.
 * @typedef {object} Lane
 * @property {string} name
 * @property {string} label
 * @property {string} summary
 * @property {{colour: string, dash: string, symbol: string, glyph: string}} ink
 * @property {string} refusal why it does not run; if it is not "", the fields below are missing
 * @property {Point[]} path
 * @property {(number | null)[]} heights
 * @property {number[]} work
 * @property {Point | null} ray from its last point, along which f is unbounded
 * @property {number[]} outside the steps at which it is infeasible
 * @property {string[]} cells of the table
 */

// Marks closer than this would hide their line.
const MARK_PIXELS = 16;
// In sizes of a mark. The heads of lanes that end together nest, since earlier ones are larger.
const HEAD = 2.9, HEAD_STEP = 0.42;
// A chart of gaps spans from this share of the accuracy to this multiple of the starting gap.
const FLOOR = 1e-5, CEILING = 1e4;

/**
 * The lanes as far as `step`.
 * @param {Look} look @param {string} picture @param {Lane[]} lanes that run
 * @param {Point[][]} curves where each is drawn
 * @param {{step: number, showsFuture: boolean, pixelOf: (point: Point) => Point, texts: string[][]}} how
 * @returns {Fills}
 */
export function laneFills(look, picture, lanes, curves, { step, showsFuture, pixelOf, texts }) {
  const { size } = look.pictures[picture].traces.marks.marker;
  const fills = lanes.flatMap(({ name, label, ink, outside }, rank) => {
    const points = curves[rank], last = Math.min(step, points.length - 1), hollow = new Set(outside);
    const color = look.palette[ink.colour], own = { legendgroup: name, line: { color, dash: ink.dash } };
    const marked = [];
    for (let k = 1, before = pixelOf(points[0]); k < last; k++) {
      const pixel = pixelOf(points[k]);
      if (!hollow.has(k) && !(Math.hypot(...pixel.map((x, i) => x - before[i])) > MARK_PIXELS * look.scale)) continue;
      marked.push(k);
      before = pixel;
    }
    const marks = [...marked, last];
    const marker = {
      color,
      // A scene halves the sizes in a list.
      sizeref: points[0].length === 3 ? 0.5 : 1,
      symbol: marks.map((k) => (hollow.has(k) ? `${ink.symbol}-open` : ink.symbol)),
      size: marks.map((k) => size * (k === last ? HEAD - HEAD_STEP * rank : 1)),
    };
    return [
      [`coming:${name}`, through(showsFuture ? points.slice(last) : [], own)],
      [`lane:${name}`, through(points.slice(0, last + 1), { ...own, name: label, legendrank: rank + 1, hovertext: texts[rank] })],
      [`marks:${name}`, through(marks.map((k) => points[k]), { legendgroup: name, marker })],
    ];
  });
  return Object.fromEntries(fills);
}

/**
 * The chart's axes, and each lane's points on it. A logarithm cannot show zero, so step 0 and
 * gaps below the floor are drawn at the edge. An infeasible point's gap is drawn by its size.
 * @param {Lane[]} lanes that run
 * @param {{byWork: boolean, isLog: boolean, accuracy: number | null}} how accuracy is null with no f*
 * @returns {{x: Axis, y: Axis, curves: Point[][]}}
 * @typedef {{range: number[], log: boolean}} Axis
 */
export function chartOf(lanes, { byWork, isLog, accuracy }) {
  const costs = lanes.map(({ work }) => (byWork ? work : work.map((_, k) => k)));
  const most = Math.max(1, ...costs.map((cost) => cost.at(-1) ?? 0));
  const least = isLog ? 0.6 * Math.min(most, ...costs.map((cost) => cost.find(Boolean) ?? most)) : 0;
  const x = { range: isLog ? [least / 1.1, most * 1.25] : [-0.03 * most, 1.04 * most], log: isLog };
  const floor = accuracy === null ? -Infinity : FLOOR * accuracy;
  const heights = lanes.map((lane) => lane.heights.map((h) => (accuracy === null ? (h ?? NaN) : Math.max(floor, Math.abs(h ?? NaN)))));
  const all = heights.flat().filter(Number.isFinite);
  const [low, high] = all.length ? [Math.min(...all), Math.max(...all)] : [1, 1];
  const first = heights[0]?.[0] ?? 1;
  let y;
  if (accuracy !== null || (low > 0 && high > 30 * low)) {
    const top = Math.max(Math.min(high, CEILING * Math.max(first, accuracy ?? 0)), accuracy ?? 0);
    y = { range: [Math.min(low, accuracy ?? low) / 5, 5 * top], log: true };
  } else {
    // A run that leaves for infinity leaves the chart too.
    const reach = CEILING * (Math.abs(first) || 1);
    const shown = all.filter((height) => Math.abs(height - first) <= reach);
    const span = [Math.min(first, ...shown), Math.max(first, ...shown)];
    y = { range: span[0] < span[1] ? scaledRange(span, 1.2) : [first - reach / CEILING, first + reach / CEILING], log: false };
  }
  return { x, y, curves: heights.map((column, i) => column.map((height, k) => [Math.max(least, costs[i][k]), height])) };
}

/** In Plotly's terms. @param {Axis} axis @param {string} text @returns {Spec} */
export function axisLayout({ range, log }, text) {
  return { title: { text }, type: log ? "log" : "linear", range: log ? range.map(Math.log10) : range };
}

/** How far along an axis a value lies, from 0 to 1. @param {Axis} axis @param {number} value */
export function shareAlong({ range, log }, value) {
  const [low, high, at] = [...range, value].map((each) => (log ? Math.log(each) : each));
  return (at - low) / (high - low);
}
