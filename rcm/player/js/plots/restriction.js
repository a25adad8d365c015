// f along the search line: all of a bounded chord, and a magnified inset where the winner is hidden.

import { clamp, linspace, number, scaledRange } from "../geometry/numbers.js";
import { through } from "./figure.js";
import { BARE } from "./panels.js";

/** @import {Moment, Step} from "../widgets/moment.js" */
/** @import {Range} from "../geometry/numbers.js" */
/** @import {Figure, Fills, Spec} from "./figure.js" */

/** @typedef {{lengths: Range, changes: Range}} Frame the changes are of f from its value at length 0 */

const SAMPLES = 110;
// A candidate this near the winner, as a share of the frame, cannot be told from it.
const CLOSE_CALL = 0.035;
const LEAST_MAGNIFICATION = 4;
// A rise this many times the last one, seen from the winner, belongs to the tails and not the wells.
const TOWERING = 15;
// Where f changes by less than this share of itself, its own digits would not fit on the axis.
const SMALL_CHANGE = 2e-3;
const LARGEST = 1e300;
// The curve and the bands are cut off at this many times the frame.
const OVERHANG = 30;
// As shares of the panel.
const INSET = { width: 0.3, height: 0.56, gap: 0.02 };

/**
 * The change of f along the line. Near the point the coefficients give it to full precision, and
 * further off, where their terms cancel, f itself does.
 * @param {number[]} coefficients
 * @param {(length: number) => number} f
 * @returns {(length: number) => number}
 */
export function changeAlong(coefficients, f) {
  return (t) => {
    let change = 0, size = 0;
    for (let k = coefficients.length - 1; k > 0; k--) {
      change = (change + coefficients[k]) * t;
      size = (size + Math.abs(coefficients[k])) * Math.abs(t);
    }
    return size <= Math.abs(coefficients[0]) ? change : f(t) - coefficients[0];
  };
}

/**
 * A frame around the curve between these lengths, with room on the winner's side for its label.
 * @param {number[]} lengths
 * @param {(length: number) => number} change
 * @param {number} sign
 * @param {(length: number) => boolean} [counts] whether the curve must be seen at a length
 * @returns {Frame}
 */
function framed(lengths, change, sign, counts = () => true) {
  const [from, to] = [Math.min(...lengths), Math.max(...lengths)];
  const changes = [...lengths, ...linspace(from, to, 17)].filter(counts).map(change).filter((y) => Math.abs(y) < LARGEST);
  const [low, high] = [Math.min(0, ...changes), Math.max(0, ...changes)];
  const room = high - low || 1;
  const [below, above] = sign > 0 ? [0.3, 0.14] : [0.14, 0.3];
  return { lengths: [from - 0.08 * (to - from), to + 0.08 * (to - from)], changes: [low - below * room, high + above * room] };
}

/**
 * @param {Step} step
 * @param {(length: number) => number} change
 * @param {number} sign 1 where f is minimised
 * @param {number} size of the map
 * @returns {{whole: Frame, inset: Frame | null}}
 */
export function frames(step, change, sign, size) {
  const places = step.candidates.map(({ length }) => length).filter((t) => Math.abs(change(t)) < LARGEST);
  const ends = step.intervals.flat();
  if (step.outcome === "unbounded") {
    // Far enough past the last turning point to show the fall.
    const far = Math.sign(step.length) * Math.max(size / 2, ...places.map((t) => 1.8 * Math.abs(t)));
    return { whole: framed([0, far, -far / 8, ...places], change, sign), inset: null };
  }
  const won = step.length;
  const lengths = [0, won, ...places];
  const [from, to] = [Math.min(...lengths), Math.max(...lengths)];
  // An endless line is shown a little past its outermost candidates, where f only gets worse.
  const beyond = to - from > size / 4 ? 0.12 * (to - from) : Math.max(to - from, size / 8);
  const isPoint = from === to;
  if (isPoint || ends[0] === -Infinity) lengths.push(from - beyond);
  if (isPoint || ends.at(-1) === Infinity) lengths.push(to + beyond);
  const hasRoom = step.intervals.some(([low, high]) => low < high);
  const isFeasible = (/** @type {number} */ t) => step.intervals.some(([low, high]) => low <= t && t <= high);
  const whole = framed(lengths, change, sign, hasRoom ? isFeasible : undefined);

  const height = (/** @type {Frame} */ { changes }) => changes[1] - changes[0];
  const rise = (/** @type {number} */ t) => sign * (change(t) - change(won));
  const isApart = (/** @type {number} */ t) => rise(t) > Number.EPSILON * Math.abs(step.coefficients[0]);
  const rivals = [0, ...places].filter((t) => isApart(t) && rise(t) < CLOSE_CALL * height(whole));
  if (!rivals.length) return { whole, inset: null };
  // The nearest in value, and those of its own order: a step of 1e-6 and a well 0.1 higher need two frames.
  const least = Math.min(...rivals.map(rise));
  const near = [won, ...rivals.filter((t) => rise(t) <= TOWERING * Math.max(least, rise(0)))];
  const isOneDip = near.every((t) => t === won || t === 0);
  if (isOneDip && Math.abs(won) > CLOSE_CALL * (whole.lengths[1] - whole.lengths[0])) return { whole, inset: null };
  const inset = framed(isOneDip && isFeasible(2 * won) ? [0, won, 2 * won] : near, change, sign);
  const isWorthIt = height(inset) * LEAST_MAGNIFICATION < height(whole) && inset.lengths[0] < inset.lengths[1];
  return { whole, inset: isWorthIt ? inset : null };
}

/**
 * @param {Moment} moment
 * @param {Step} step
 * @param {(length: number) => number} change
 * @param {Frame} frame
 * @param {number} base added to every change
 * @returns {Fills}
 */
function graphFills(moment, step, change, { lengths, changes }, base) {
  const [bottom, top] = scaledRange(changes, OVERHANG).map((end) => base + end);
  /** @type {(places: (number | null)[]) => Spec} */
  const graph = (places) => {
    const rises = places.map((t) => (t === null ? NaN : change(t)));
    const points = places.map((t, k) => (t === null ? null : [t, clamp(base + rises[k], bottom, top)]));
    return through(points, { customdata: rises.map((rise) => step.coefficients[0] + rise) });
  };
  // The candidates are nodes too, so that a narrow well is drawn to its very bottom.
  /** @type {(span: Range) => number[]} */
  const nodes = ([a, b]) => [...linspace(a, b, SAMPLES), ...step.candidates.map(({ length }) => length).filter((t) => a < t && t < b)].sort((s, t) => s - t);
  const marked = (/** @type {string} */ kind) => graph(step.candidates.filter((candidate) => candidate.kind === kind).map(({ length }) => length));
  // A band that goes on past the frame has no edge there.
  const bands = moment.feasible(scaledRange(lengths, OVERHANG));
  return {
    feasible: through(bands.flatMap(([a, b]) => [[a, bottom], [a, top], [b, top], [b, bottom], [a, bottom], null])),
    curve: graph(nodes(lengths)),
    [step.kind]: graph(moment.feasible(lengths).flatMap((span) => [...nodes(span), null])),
    critical: marked("critical"),
    end: marked("end"),
    origin: graph([0]),
    winner: graph(moment.showsWinner && Number.isFinite(step.length) ? [step.length] : []),
  };
}

/**
 * Where the inset hides least of the curve, as shares of the whole frame.
 * @param {Frame} whole
 * @param {(length: number) => number} change
 * @param {number} sign
 * @returns {Range[]}
 */
function insetPlace({ lengths, changes: [low, high] }, change, sign) {
  const { width, height, gap } = INSET;
  const foot = sign > 0 ? 1 - gap - height : gap;
  const curve = linspace(lengths[0], lengths[1], 60).map((t, k) => [k / 59, (change(t) - low) / (high - low)]);
  const hidden = (/** @type {number} */ left) => curve.filter(([x, y]) => x > left && x < left + width && y > foot && y < foot + height).length;
  const lefts = [0.5, 0.25, 0.75, 0.02, 0.98].map((share) => share * (1 - width));
  const left = lefts.reduce((best, other) => (hidden(other) < hidden(best) ? other : best));
  return [[left, left + width], [foot, foot + height]];
}

/**
 * @param {Figure} figure
 * @param {Moment} moment
 * @param {number} size of the map
 */
export function drawRestriction(figure, moment, size) {
  const { record: step, field, data } = moment;
  const noInset = { xaxis2: { visible: false }, yaxis2: { visible: false } };
  if (!step || !moment.showsCurve) {
    const text = moment.predicts ? "Hidden until the step is taken." : step?.kind === "none" ? "This step has no line." : "";
    return figure.draw(data.look, "restriction", { message: { text } }, { ...BARE, ...noInset });
  }
  const { sign } = field.tape;
  const here = step.coefficients[0];
  const change = changeAlong(step.coefficients, (t) => field.f(moment.at(t)));
  const { whole, inset } = frames(step, change, sign, size);
  const isSmall = whole.changes[1] - whole.changes[0] < SMALL_CHANGE * Math.abs(here);
  const base = isSmall ? 0 : here;
  const heights = whole.changes.map((end) => base + end);
  const fills = graphFills(moment, step, change, whole, base);
  Object.assign(fills.winner, { text: step.length ? data.words.lowest : "stays", textposition: sign > 0 ? "bottom center" : "top center" });
  const layout = { xaxis: { range: whole.lengths }, yaxis: { range: heights, title: { text: isSmall ? "change of f" : "f" } } };
  if (!inset || !moment.showsWinner) return figure.draw(data.look, "restriction", fills, { ...layout, ...noInset });

  /** @type {(range: Range, share: number) => number} */
  const along = ([low, high], share) => low + share * (high - low);
  const [across, up] = insetPlace(whole, change, sign);
  const middle = [along(inset.lengths, 0.5), base + along(inset.changes, 0.5)];
  const [left, right] = across.map((share) => along(whole.lengths, share));
  fills.pointer = through([middle, [clamp(middle[0], left, right), along(heights, up[sign > 0 ? 0 : 1])]]);
  const [[from, to], [bottom, top]] = [inset.lengths, inset.changes];
  const times = (whole.changes[1] - whole.changes[0]) / (top - bottom);
  // The note keeps away from the ring at length 0.
  const side = middle[0] < 0 ? from : to;
  const isInInset = (/** @type {number | null} */ t) => t !== null && t >= from && t <= to;
  const close = {
    ...graphFills(moment, step, change, inset, 0),
    paper: through([[from, bottom], [from, top], [to, top], [to, bottom]]),
    scale: through([[side, along(inset.changes, sign > 0 ? 0.89 : 0.11)]], { text: ` height × ${number(times, 1)} `, textposition: side === from ? "middle right" : "middle left" }),
  };
  for (const [name, fill] of Object.entries(close)) if (fill.x.some(isInInset) || name === "feasible") fills[`inset-${name}`] = fill;
  figure.draw(data.look, "restriction", fills, { ...layout, xaxis2: { domain: across, range: inset.lengths }, yaxis2: { domain: up, range: inset.changes } });
}
