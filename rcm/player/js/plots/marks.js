// What every stage draws of a moment: the line, the path, the minimisers and the witnesses.

import { linspace } from "../geometry/numbers.js";

/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Dash, Pen, Shape, Stroke} from "./pen.js" */

/** @type {Record<string, {colour: string, dash: Dash, shape: Shape, glyph: string, label: string}>} */
export const KINDS = {
  axis: { colour: "axis", dash: "solid", shape: "square", glyph: "━■", label: "axis" },
  random: { colour: "random", dash: "dash", shape: "circle", glyph: "╍●", label: "random" },
  gradient: { colour: "slope", dash: "dash", shape: "down", glyph: "╍▼", label: "gradient" },
  newton: { colour: "slope", dash: "solid", shape: "diamond", glyph: "━◆", label: "Newton" },
  aimed: { colour: "aimed", dash: "solid", shape: "triangle", glyph: "━▲", label: "aimed" },
  custom: { colour: "slope", dash: "dash", shape: "circle", glyph: "╍●", label: "custom" },
  none: { colour: "muted", dash: "dot", shape: "circle", glyph: "●", label: "no line" },
};

// A step of fewer pixels than `shortest` gets no mark.
const BOLD = { width: 3.8, size: 8, opacity: 1, shortest: 3 };
const FAINT = { width: 2.2, size: 5, opacity: 0.8, shortest: 25 };
const MOST_LARGE_STARS = 12;
const ARROW_PIXELS = { gradient: 62, normal: 44 };

/**
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {number} first
 * @param {number} last
 * @param {typeof BOLD} weight
 */
function drawSteps(pen, { run }, first, last, { width, size, opacity, shortest }) {
  for (const [kind, { colour, dash, shape }] of Object.entries(KINDS)) {
    /** @type {Stroke} */
    const stroke = [];
    const ends = [];
    for (let k = first; k < last; k++) {
      if (run.steps[k].kind !== kind || run.steps[k].outcome !== "moved") continue;
      stroke.push(run.path[k], run.path[k + 1], null);
      // The last small steps would bury the star under their marks.
      const [from, to] = [pen.pixel(run.path[k]), pen.pixel(run.path[k + 1])];
      if (Math.hypot(to[0] - from[0], to[1] - from[1]) > shortest) ends.push(run.path[k + 1]);
    }
    if (!stroke.length) continue;
    pen.line(stroke, { colour, dash, width, opacity, halo: true });
    pen.marks(ends, { colour, shape, size, opacity });
  }
}

/**
 * The search line, with its feasible part and its candidates.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {Range[]} ranges the box within which it is drawn
 * @param {number} [samples] how many points a piece of it needs, where the pen bends lines
 */
export function drawLine(pen, moment, ranges, samples = 2) {
  const { record } = moment;
  if (!record || !moment.showsLine) return;
  /** @type {(span: Range) => Stroke} */
  const along = ([from, to]) => [...linspace(from, to, samples).map((t) => moment.at(t)), null];
  const span = moment.within(ranges);
  pen.line(along(span), { dash: "dot", width: 1.8, opacity: 0.8 });
  if (moment.showsChord) pen.line(moment.feasible(span).flatMap(along), { width: 2 });
  if (moment.showsChord && moment.showsCurve) {
    const critical = record.candidates.filter(({ kind }) => kind === "critical");
    pen.marks(critical.map(({ length }) => moment.at(length)), { colour: "muted", shape: "diamond", size: 7 });
  }
  if (!moment.showsWinner) return;
  if (record.outcome === "unbounded") pen.line(along([0, span[record.length > 0 ? 1 : 0]]), { colour: "witness", width: 5 });
  else if (moment.isAim) {
    pen.line(along([0, record.length]), { colour: "aimed", width: 3.5, halo: true });
    pen.marks([record.x], { colour: "aimed", size: 17, open: true, width: 3 });
  }
}

/**
 * The path so far, the start and the current point, and the path still to come: faint, unless a
 * hand is moving it.
 * @param {Pen} pen
 * @param {Moment} moment
 */
export function drawPath(pen, moment) {
  const { run, done } = moment;
  if (moment.future) drawSteps(pen, moment, done, run.steps.length, moment.isHeld ? BOLD : FAINT);
  drawSteps(pen, moment, 0, done, BOLD);
  pen.marks([moment.start], { size: 15, open: true });
  pen.marks([moment.point], { size: done ? 13 : 9 });
}

/**
 * @param {Pen} pen
 * @param {Point[]} minimizers
 */
export function drawStars(pen, minimizers) {
  pen.marks(minimizers, { colour: "optimum", shape: "star", size: minimizers.length <= MOST_LARGE_STARS ? 25 : 10 });
}

/**
 * Why Theorem 1 does not apply. A flat is drawn by the region itself, and only labelled here.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {number} size of the picture, in the problem's units
 */
export function drawWitnesses(pen, { witnesses }, size) {
  /** @type {(point: Point, text: string) => void} */
  const write = (point, text) => {
    const { left, width } = pen.area;
    const way = pen.pixel(point)[0] > left + 0.6 * width ? -1 : 1;
    pen.text(point, text, { colour: "witness", bold: true, halo: true, align: way > 0 ? "left" : "right", shift: [14 * way, -13] });
  };
  /** @type {import("./pen.js").Ink} */
  const ink = { colour: "witness", width: 3, dash: "dashdot", halo: true };
  for (const { kind, label, branches } of witnesses) {
    const [points] = branches;
    if (kind === "flat") write(points[0], label);
    else if (kind === "chord") {
      pen.line(points.slice(0, 2), ink);
      pen.marks(points.slice(0, 2), ink);
      pen.marks(points.slice(2), { ...ink, shape: "cross", size: 12 });
      write(points[2], label);
    } else {
      const heading = points[1].map((x, i) => x - points[0][i]);
      const ray = () => linspace(0, (3 * size) / Math.hypot(...heading), 60).map((t) => points[0].map((x, i) => x + t * heading[i]));
      const curves = kind === "ray" ? [ray()] : branches;
      pen.line(curves.flatMap((curve) => [...curve, null]), ink);
      const [seen] = curves.map((curve) => curve.filter((point) => pen.sees(point))).sort((a, b) => b.length - a.length);
      if (seen.length) write(seen[Math.floor(0.8 * seen.length)], label);
    }
  }
}

/**
 * The gradient of f and the outward normals of the active constraints, at each minimiser.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {(x: Point, vector: Point) => Point} onScreen the way in which such a vector points
 */
export function drawGradients(pen, { conditions }, onScreen) {
  const plain = pen.inPixels;
  for (const { x, gradient, normals } of conditions) {
    const from = pen.pixel(x);
    /** @type {(vector: Point, pixels: number, colour: string, text: string) => void} */
    const arrow = (vector, pixels, colour, text) => {
      const way = onScreen(x, vector);
      const tip = (/** @type {number} */ reach) => from.map((at, i) => at + (reach * pen.look.scale * way[i]) / Math.hypot(...way));
      plain.arrow(from, tip(pixels), { colour });
      plain.text(tip(pixels + 13), text, { colour, bold: true, halo: true, size: 16 });
    };
    for (const normal of normals) arrow(normal, ARROW_PIXELS.normal, "region", "n");
    if (gradient.some(Boolean)) arrow(gradient, ARROW_PIXELS.gradient, "slope", "∇f");
    else plain.text(from, "∇f = 0", { colour: "slope", bold: true, halo: true, size: 16, shift: [0, -24] });
  }
}
