// The small charts beside the map: progress, directions, and the best step by angle.
// Each draws a moment, and returns the sentence that goes with it.

import { KINDS } from "./marks.js";
import { clamp, linspace, number } from "../geometry/numbers.js";
import { Pen } from "./pen.js";

/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Plot} from "./plot.js" */

const LARGEST = 1e300;
// A logarithm cannot show a gap of zero, so gaps are held above this share of f, its rounding.
const GAP_FLOOR = 1e-15;
const CROWDED_STEPS = 80;
// An oblique view of the sphere, as rows for the screen's right and up.
const OBLIQUE = [[0.8192, 0.5736, 0], [-0.2424, 0.3462, 0.9063]];

/**
 * @param {Plot} plot
 * @param {Moment} moment
 */
export function drawProgress(plot, { run, done, future, fStar, data }) {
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
  const last = future ? Math.max(1, run.steps.length) : 10 * Math.floor(done / 10 + 1);
  const axes = {
    x: { range: [-0.04 * last, 1.05 * last], title: "step", whole: true },
    y: { range: log ? [low / pad, high * pad] : [low - pad, high + pad], log, title: hasGap ? data.words.gap : "f" },
    margin: [62, 8, 4, 38],
  };
  plot.draw(data.look, axes, (pen) => {
    const points = heights.map((height, k) => [k, height]);
    const { stalledAt } = run;
    if (stalledAt && stalledAt < points.length - 1) {
      pen.line(axes.y.range.map((end) => [stalledAt, end]), { colour: "muted", width: 1.5, dash: "dot" });
      pen.text([stalledAt, axes.y.range[1]], "stall", { colour: "muted", size: 13, align: "left", shift: [4, 9] });
    }
    pen.line(points, { colour: "muted", width: 1.6, opacity: 0.65 });
    for (const [kind, { colour, shape }] of Object.entries(KINDS)) {
      const taken = points.slice(1, done + 1).filter((_, k) => run.steps[k].kind === kind);
      if (taken.length) pen.marks(taken, { colour, shape, size: last < CROWDED_STEPS ? 7 : 4, halo: false });
    }
    pen.marks([points[done]], { size: 14, open: true });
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
 * @param {Plot} plot
 * @param {Moment} moment
 */
export function drawDirections(plot, moment) {
  const { data, record } = moment;
  const taken = moment.run.steps.slice(0, moment.done);
  const groups = Object.entries(KINDS).flatMap(([kind, look]) => {
    const all = taken.filter((step) => step.kind === kind && kind !== "none");
    const moved = new Set(all.filter((step) => step.outcome === "moved" && Math.abs(step.length) >= data.settings.tol));
    return all.length ? [{ ...look, all, moved }] : [];
  });
  const unit = { range: [0, 1] };
  plot.draw(data.look, { x: unit, y: unit, bare: true, margin: [0, 0, 0, 0] }, ({ context, look, area }) => {
    // The rest of the panel is for the axes' names, to the right and above.
    const radius = 0.385 * Math.min(area.width, area.height);
    const pen = new Pen(context, look, ([x, y]) => [area.width / 2 + radius * (x - 0.13), area.height / 2 - radius * (y - 0.13)], area);
    const circle = linspace(0, 2 * Math.PI, 49).map((angle) => [Math.cos(angle), Math.sin(angle)]);
    pen.line(circle, { colour: "muted", width: 1 });
    for (let axis = 0; axis < Math.min(data.n, data.n === 3 ? 3 : 2); axis++) {
      if (data.n === 3) pen.line(circle.map((point) => onDisk(point.toSpliced(axis, 0, 0))), { colour: "muted", width: 1, opacity: 0.4 });
      const tip = onDisk(data.field.names.map((_, i) => Number(i === axis)));
      pen.text(tip.map((entry) => entry * (1 + 0.27 / Math.hypot(...tip))), data.field.names[axis]);
    }
    if (record && moment.showsLine) pen.line([-1, 1].map((way) => onDisk(record.direction).map((entry) => way * entry)));
    for (const { colour, shape, all, moved } of groups) {
      const idle = all.filter((step) => !moved.has(step));
      pen.marks(idle.map((step) => onDisk(step.direction)), { colour, shape, size: shape === "square" ? 13 : 7, open: true, width: 1.5, halo: false });
      pen.marks([...moved].map((step) => onDisk(step.direction)), { colour, shape });
    }
  });
  const tallies = groups.map(({ label, all, moved }) => `${moved.size}/${all.length} ${label}`);
  return tallies.length ? `Moved: ${tallies.join(", ")}` : "Filled marks moved the point.";
}

/**
 * The paper's Figure 2 at the current point.
 * @param {Plot} plot
 * @param {Moment} moment
 */
export function drawFan(plot, { fan, data, predicts, isExact }) {
  const axes = {
    x: { range: [-2, 182], title: "angle of the line, in degrees" },
    y: { range: fan?.span ?? [-1, 1], title: "best λ" },
    margin: [62, 12, 4, 38],
    bare: !fan,
  };
  plot.draw(data.look, axes, (pen) => {
    if (!fan) return;
    const stroke = (/** @type {string} */ name) => fan.series[name].map(([a, b]) => (a === null || b === null ? null : [a, b]));
    pen.fill(stroke("cone"), { colour: "optimum", opacity: 0.22 });
    pen.line(stroke("poles"), { colour: "witness", dash: "dashdot" });
    pen.line(stroke("tied"), { colour: "muted", width: 3, dash: "dash" });
    pen.line(stroke("best"), { width: 3 });
    pen.marks(stroke("unbounded").filter((point) => point !== null), { colour: "witness", size: 5, halo: false });
  });
  if (fan) return fan.text;
  if (predicts) return "Predict hides the cone, since it points at the answer.";
  return isExact ? (data.cone?.note ?? "") : "Only Python computes the cone, so it is withdrawn for this run.";
}
