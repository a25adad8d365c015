// What every stage draws of a moment, as fills of the traces in rcm/figures/marks.py.
// Points have as many coordinates as the problem, unless `place` moves them.

import { linspace, number, pointText } from "../geometry/numbers.js";
import { literal, through } from "./figure.js";

/** @import {Moment, Run} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Fills, Stroke} from "./figure.js" */

/** @typedef {(point: Point) => Point} Place where a point of the problem is drawn */

/** @type {Place} */
const asItIs = (point) => point;
// A step shorter than this share of the view gets no mark: the last ones would bury the star.
const SHORTEST_MARKED = { taken: 0.006, coming: 0.05 };
const MOST_LARGE_STARS = 12;
const ARROW_PIXELS = { gradient: 62, normal: 44, label: 13 };

/** @param {string} kind of a step */
export function kindText(kind) {
  return { newton: "Newton", none: "no line" }[kind] ?? kind;
}

/**
 * The numbers of the step that ends at a point of the path.
 * @param {Run} run
 * @param {number} k
 */
export function stepText({ steps, path, values }, k) {
  const title = k ? `Step ${k}, ${kindText(steps[k - 1].kind)}<br>λ = ${number(steps[k - 1].length)}` : "Start";
  return `${title}<br>${pointText(path[k], 6)}<br>f = ${number(values[k], 6)}`;
}

/**
 * The kinds of step that a run may hold. Naming their traces even when empty spares a redraw.
 * @param {Moment} moment
 */
export function kindsOf({ data, run }) {
  const planned = Object.keys(data.rule.cases).filter((kind) => kind !== "aimed" && kind !== "none");
  return [...new Set([...planned, ...run.steps.map(({ kind }) => kind)])];
}

/**
 * The path so far, the start and the current point, and the path still to come: faint, unless a
 * hand is moving it.
 * @param {Moment} moment
 * @param {Range[]} ranges of the view
 * @param {Place} [place]
 * @returns {Fills}
 */
export function pathFills(moment, ranges, place = asItIs) {
  const { run, done } = moment;
  const path = run.path.map(place);
  const moves = [...run.steps.keys()].filter((k) => run.steps[k].outcome === "moved" && (k < done || moment.future));
  const isBold = (/** @type {number} */ k) => k < done || moment.isHeld;
  const lines = (/** @type {number[]} */ steps) => through(steps.flatMap((k) => [path[k], path[k + 1], null]));
  /** @type {(steps: number[], shortest: number) => Fills[string]} */
  const ends = (steps, shortest) => {
    const long = steps.filter((k) => Math.hypot(...ranges.map(([low, high], i) => (path[k + 1][i] - path[k][i]) / (high - low))) > shortest);
    return through(long.flatMap((k) => [path[k + 1], null]), { hovertext: long.flatMap((k) => [stepText(run, k + 1), ""]) });
  };
  /** @type {Fills} */
  const fills = {
    halo: lines(moves.filter(isBold)),
    start: through([place(moment.start)], { hovertext: [stepText(run, 0)] }),
    point: through([path[done]], { hovertext: [stepText(run, done)] }),
  };
  for (const kind of kindsOf(moment).filter((each) => each !== "none")) {
    const own = moves.filter((k) => run.steps[k].kind === kind);
    const [taken, coming] = [own.filter(isBold), own.filter((k) => !isBold(k))];
    fills[kind] = lines(taken);
    fills[`${kind}-ends`] = ends(taken, SHORTEST_MARKED.taken);
    fills[`${kind}-coming`] = lines(coming);
    fills[`${kind}-coming-ends`] = ends(coming, SHORTEST_MARKED.coming);
  }
  return fills;
}

/**
 * The search line, with its feasible part and its candidates.
 * @param {Moment} moment
 * @param {Range[]} ranges the box within which it is drawn
 * @param {Place} [place]
 * @param {number} [samples] how many points a piece of it needs, where `place` bends lines
 * @returns {Fills}
 */
export function lineFills(moment, ranges, place = asItIs, samples = 2) {
  const { record, showsLine, showsChord, showsCurve, showsWinner } = moment;
  /** @type {(span: Range) => Stroke} */
  const along = ([from, to]) => [...linspace(from, to, samples).map((t) => place(moment.at(t))), null];
  const span = moment.within(ranges);
  const critical = record && showsChord && showsCurve ? record.candidates.filter(({ kind }) => kind === "critical") : [];
  /** @type {Fills} */
  const fills = {
    line: through(showsLine ? along(span) : []),
    chord: through(showsChord ? moment.feasible(span).flatMap(along) : []),
    critical: through(critical.map(({ length }) => place(moment.at(length)))),
  };
  if (!record || !showsWinner) return fills;
  if (record.outcome === "unbounded") return { ...fills, ray: through(along([0, span[record.length > 0 ? 1 : 0]])) };
  return moment.isAim ? { ...fills, aim: through(along([0, record.length])), "aim-end": through([place(record.x)]) } : fills;
}

/**
 * @param {Point[]} minimizers where they are drawn
 * @param {string} name for the legend: "minimiser" or "maximiser"
 * @returns {Fills}
 */
export function starFills(minimizers, name) {
  if (!minimizers.length) return {};
  return { [minimizers.length > MOST_LARGE_STARS ? "many-minimizers" : "minimizers"]: through(minimizers, { name }) };
}

/**
 * The optimisers that the run seeks, and those of the other extreme.
 * @param {Moment} moment
 * @param {Place} [place]
 * @returns {Fills}
 */
export function optimumFills({ minimizers, opposite, data }, place = asItIs) {
  const own = starFills(minimizers.map(place), data.words.minimiser);
  return opposite ? { ...own, opposite: through(opposite.points.map(place), { name: opposite.name }) } : own;
}

/**
 * Why Theorem 1 does not apply. A flat is drawn by the region itself, and only labelled here.
 * @param {Moment} moment
 * @param {Range[]} ranges of the view
 * @param {Place} [place]
 * @returns {Fills}
 */
export function witnessFills({ witnesses, sight: { probe } }, ranges, place = asItIs) {
  if (!witnesses.length) return {};
  const size = Math.max(...ranges.map(([low, high]) => high - low));
  const isSeen = (/** @type {Point} */ point) => ranges.every(([low, high], i) => point[i] >= low && point[i] <= high);
  const [lines, ends, gaps, spots] = /** @type {Stroke[]} */ ([[], [], [], []]);
  for (const { kind, branches, track } of witnesses) {
    const [points] = branches;
    if (kind === "flat") spots.push(points[0]);
    else if (kind === "chord") {
      lines.push(points[0], points[1], null);
      ends.push(points[0], points[1]);
      gaps.push(points[2]);
      spots.push(points[2]);
    } else {
      const heading = points[1].map((x, i) => x - points[0][i]);
      const ray = () => linspace(0, (3 * size) / Math.hypot(...heading), 60).map((t) => points[0].map((x, i) => x + t * heading[i]));
      const curves = kind === "ray" ? [ray()] : branches;
      lines.push(...curves.flatMap((curve) => [...curve, null]));
      const seen = (track?.points ?? curves[0]).filter(isSeen);
      spots.push(seen[Math.floor(0.6 * seen.length)] ?? null);
    }
  }
  const [left, right] = ranges[0];
  const textposition = spots.map((spot) => (spot && spot[0] > left + 0.6 * (right - left) ? "top left" : "top right"));
  const text = witnesses.map(({ label }) => `   ${literal(label)}   `);
  /** @type {(stroke: Stroke, others?: Fills[string]) => Fills[string]} */
  const placed = (stroke, others) => through(stroke.map((point) => point && place(point)), others);
  return {
    witness: placed(lines),
    "witness-ends": placed(ends),
    "witness-gaps": placed(gaps),
    "witness-labels": placed(spots, { text, textposition }),
    ...(probe ? { probe: placed([probe.point], { hovertext: [`${pointText(probe.point, 6)}<br>${literal(probe.text)}`] }) } : {}),
  };
}

/**
 * The gradient of f and the outward normals of the active constraints, at each minimiser.
 * @param {{grain: number[]}} view the size of a pixel along each axis
 * @param {Moment} moment
 * @returns {Fills}
 */
export function gradientFills({ grain }, { conditions, data }) {
  if (!conditions.length) return {};
  /** @type {(x: Point, vector: Point, pixels: number) => Point} */
  const tip = (x, vector, pixels) => {
    // Drawn so, a gradient crosses the contours at right angles on unequal axes too.
    const way = vector.some(Boolean) ? vector.map((entry, i) => entry * grain[i]) : x.map((_, i) => Number(i === x.length - 1));
    return x.map((at, i) => at + (pixels * data.look.scale * grain[i] * way[i]) / Math.hypot(...way));
  };
  /** @type {(name: "gradient" | "normal", label: string, arrows: Point[][]) => Fills} */
  const drawn = (name, label, arrows) => {
    const real = arrows.filter(([, vector]) => vector.some(Boolean));
    const spots = arrows.map(([x, vector]) => tip(x, vector, ARROW_PIXELS.label + (vector.some(Boolean) ? ARROW_PIXELS[name] : ARROW_PIXELS.label)));
    return {
      [`${name}-arrows`]: through(real.flatMap(([x, vector]) => [x, tip(x, vector, ARROW_PIXELS[name]), null]), { marker: { opacity: real.flatMap(() => [0, 1, 0]) } }),
      [`${name}-labels`]: through(spots, { text: arrows.map(([, vector]) => (vector.some(Boolean) ? label : `${label} = 0`)) }),
    };
  };
  return {
    ...drawn("normal", "n", conditions.flatMap(({ x, normals }) => normals.map((normal) => [x, normal]))),
    ...drawn("gradient", "∇f", conditions.map(({ x, gradient }) => [x, gradient])),
  };
}
