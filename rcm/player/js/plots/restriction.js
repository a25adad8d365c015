// f along the search line: all of a bounded chord, and a magnified inset where the winner is hidden.

import { KINDS } from "./marks.js";
import { clamp, linspace, number } from "../geometry/numbers.js";
import { Pen } from "./pen.js";
import { projection } from "./plot.js";

/** @import {Moment, Step} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Plot} from "./plot.js" */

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
 * @param {Pen} pen in lengths and changes
 * @param {Moment} moment
 * @param {Step} step
 * @param {(length: number) => number} change
 * @param {Frame} frame
 * @param {boolean} isLabelled
 */
function paint(pen, moment, step, change, { lengths, changes: [bottom, top] }, isLabelled) {
  const room = top - bottom;
  /** @type {(length: number) => Point} */
  const at = (t) => [t, clamp(change(t), bottom - 20 * room, top + 20 * room)];
  // The candidates are nodes too, so that a narrow well is drawn to its very bottom.
  /** @type {(span: Range) => Point[]} */
  const curve = ([a, b]) =>
    [...linspace(a, b, SAMPLES), ...step.candidates.map(({ length }) => length).filter((t) => a < t && t < b)]
      .sort((s, t) => s - t)
      .map(at);
  const feasible = moment.feasible(lengths);
  for (const [a, b] of feasible) {
    const band = [[a, bottom - room], [a, top + room], [b, top + room], [b, bottom - room]];
    pen.fill(band, { colour: "region", opacity: 0.14 });
    pen.line([band[0], band[1], null, band[2], band[3]].map((p) => (p && lengths.includes(p[0]) ? null : p)), { colour: "region", width: 1.5 });
  }
  if (moment.showsCurve) {
    pen.line(curve(lengths), { colour: "muted", width: 1.6, dash: "dot" });
    pen.line(feasible.flatMap((span) => [...curve(span), null]), { colour: KINDS[step.kind].colour, width: 3.5 });
    /** @type {(kind: string) => Point[]} */
    const marked = (kind) => step.candidates.filter((candidate) => candidate.kind === kind).map(({ length }) => at(length));
    pen.marks(marked("critical"), { colour: "muted", shape: "diamond", size: 9 });
    pen.marks(marked("end"), { colour: "region", shape: "bowtie", size: 10 });
  }
  pen.marks([[0, 0]], { size: 14, open: true });
  if (!moment.showsWinner || !Number.isFinite(step.length)) return;
  pen.marks([at(step.length)], { size: 12 });
  const text = step.length ? moment.data.words.lowest : "stays";
  const shift = moment.data.field.sign * Math.min(17, (0.2 * pen.area.height) / pen.look.scale - 7);
  if (isLabelled) pen.text(at(step.length), text, { halo: true, shift: [Math.abs(shift) < 13 ? 32 : 0, shift] });
}

/**
 * @param {Pen} pen of the whole frame
 * @param {Frame} whole
 * @param {Frame} inset
 * @param {(length: number) => number} change
 * @param {number} sign
 * @returns {Pen} of the inset, which lies where it hides least of the curve
 */
function openInset(pen, whole, inset, change, sign) {
  const { area } = pen;
  const [width, height, gap] = [0.3 * area.width, 0.56 * area.height, 3];
  const top = sign > 0 ? area.top + gap : area.top + area.height - height - gap;
  const curve = linspace(whole.lengths[0], whole.lengths[1], 60).map((t) => pen.pixel([t, change(t)]));
  const hidden = (/** @type {number} */ left) => curve.filter(([x, y]) => x > left && x < left + width && y > top && y < top + height).length;
  const lefts = [0.5, 0.25, 0.75, 0.02, 0.98].map((share) => area.left + share * (area.width - width));
  const left = lefts.reduce((best, other) => (hidden(other) < hidden(best) ? other : best));
  const plain = pen.inPixels;
  const middle = pen.pixel([(inset.lengths[0] + inset.lengths[1]) / 2, (inset.changes[0] + inset.changes[1]) / 2]);
  plain.line([middle, [clamp(middle[0], left, left + width), sign > 0 ? top + height : top]], { colour: "muted", width: 1 });
  const edge = [[left, top], [left + width, top], [left + width, top + height], [left, top + height], [left, top]];
  plain.fill(edge, { colour: "paper" });
  plain.line(edge, { colour: "muted", width: 1.5 });
  const within = { left, top, width, height };
  return new Pen(pen.context, pen.look, projection({ x: { range: inset.lengths }, y: { range: inset.changes } }, within), within);
}

/**
 * @param {Plot} plot
 * @param {Moment} moment
 * @param {number} size of the map
 */
export function drawRestriction(plot, moment, size) {
  const { record: step, field, data } = moment;
  const [x, margin] = [{ range: [-1, 1], title: "step length λ" }, [62, 12, 4, 38]];
  if (!step || !moment.showsCurve) {
    const bare = { x, y: { range: [-1, 1] }, margin, bare: true };
    const text = moment.predicts ? "Hidden until the step is taken." : step?.kind === "none" ? "This step has no line." : "";
    return plot.draw(data.look, bare, (pen) => pen.text([0, 0], text, { colour: "muted", size: 16 }));
  }
  const { sign } = field.tape;
  const here = step.coefficients[0];
  const change = changeAlong(step.coefficients, (t) => field.f(moment.at(t)));
  const { whole, inset } = frames(step, change, sign, size);
  const isSmall = whole.changes[1] - whole.changes[0] < SMALL_CHANGE * Math.abs(here);
  const y = isSmall ? { range: whole.changes, title: "change of f" } : { range: whole.changes.map((end) => end + here), title: "f" };
  plot.draw(data.look, { x: { ...x, range: whole.lengths }, y, margin }, ({ context, look, area }) => {
    const pen = new Pen(context, look, projection({ x: { range: whole.lengths }, y: { range: whole.changes } }, area), area);
    paint(pen, moment, step, change, whole, true);
    if (!inset || !moment.showsWinner) return;
    const close = openInset(pen, whole, inset, change, sign);
    close.clipped(() => paint(close, moment, step, change, inset, false));
    const times = (whole.changes[1] - whole.changes[0]) / (inset.changes[1] - inset.changes[0]);
    const { left, top, width, height } = close.area;
    const spot = [left + width / 2, sign > 0 ? top + 9 * look.scale : top + height - 9 * look.scale];
    close.inPixels.text(spot, `height × ${number(times, 1)}`, { size: 12, colour: "muted", halo: true });
  });
}
