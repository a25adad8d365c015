// The swarm's two pictures: the runs on the map, and the success curve.

import { clamp } from "../geometry/numbers.js";

/** @import {Point} from "../geometry/numbers.js" */
/** @import {Ink, Pen} from "./pen.js" */

/** @typedef {"arrived" | "settling" | "trapped"} State */
/** @typedef {{point: Point, state: State, rank: number}} Dot Lower ranks lie deeper in a pile. */

/**
 * The share of runs that has arrived, for each p (a row) after each step.
 * @typedef {object} Curve
 * @property {number[]} p
 * @property {number[][]} shares
 * @property {number} runs
 * @property {number[][]} [intervals] Around each share after the last step.
 * @property {number[]} [asGood] The values of p that the sweep cannot tell from the best.
 */

/** @type {Record<State, Ink & {size: number}>} */
const INKS = {
  arrived: { colour: "optimum", size: 6.5 },
  trapped: { colour: "witness", shape: "cross", size: 7.5 },
  settling: { colour: "ink", open: true, size: 5.5, width: 1.5 },
};
// In pixels on a map of the usual size: runs this close share a pile, and lie this far apart in it.
const USUAL_SIDE = 450, SAME_SPOT = 7, SPACING = 4.1;
// The star takes the room of this many runs in the middle of its pile.
const STAR_ROOM = 14;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const LEAST_COUNTED = 5;

/** @typedef {{centre: Point, room: number, runs: number[]}} Pile */

/** @param {Pile} pile */
const radiusOf = ({ room, runs }) => SPACING * Math.sqrt(room + runs.length);

/**
 * Each group joins the first pile before it that reaches it, or else starts a pile.
 * @param {Pile[]} groups @param {(pile: Pile) => number} reach
 */
function gathered(groups, reach) {
  const piles = /** @type {Pile[]} */ ([]);
  for (const group of groups) {
    const [x, y] = group.centre, pile = piles.find((each) => Math.hypot(each.centre[0] - x, each.centre[1] - y) < reach(each));
    if (pile) pile.runs.push(...group.runs);
    else piles.push(group);
  }
  return piles;
}

/**
 * Runs on one spot are laid out around it like a sunflower's seeds, so a pile's area is its count.
 * A pile takes in those that it would cover.
 * @param {Pen} pen @param {Dot[]} dots @param {Point[]} stars @param {number} unit
 */
function piled(pen, dots, stars, unit) {
  const spots = gathered(
    [
      ...stars.map((star) => ({ centre: pen.pixel(star), room: STAR_ROOM, runs: [] })),
      ...dots.map(({ point }, run) => ({ centre: pen.pixel(point), room: 0, runs: [run] })),
    ],
    () => SAME_SPOT * unit,
  );
  spots.sort((a, b) => b.room - a.room || b.runs.length - a.runs.length);
  const piles = gathered(spots, (pile) => radiusOf(pile) * unit), pixels = new Array(dots.length);
  for (const { centre, room, runs } of piles) {
    runs.sort((a, b) => dots[a].rank - dots[b].rank || a - b).forEach((run, slot) => {
      const radius = SPACING * unit * Math.sqrt(room + slot), angle = slot * GOLDEN_ANGLE;
      pixels[run] = [centre[0] + radius * Math.cos(angle), centre[1] + radius * Math.sin(angle)];
    });
  }
  return { piles, pixels };
}

/**
 * @param {Pen} pen @param {Dot[]} before @param {Dot[]} dots @param {Point[]} stars
 * @param {number} share How much of the move from `before` has been made.
 */
export function paintRuns(pen, before, dots, stars, share) {
  const plain = pen.inPixels, unit = clamp(Math.min(pen.area.width, pen.area.height) / USUAL_SIDE, 0.6, 1.6);
  const { piles, pixels } = piled(pen, dots, stars, unit);
  const from = share < 1 ? piled(pen, before, stars, unit).pixels : pixels, eased = share * share * (3 - 2 * share);
  const now = pixels.map(([x, y], run) => [x + (from[run][0] - x) * (1 - eased), y + (from[run][1] - y) * (1 - eased)]);
  if (share < 1) {
    const trails = now.flatMap((pixel, run) => (before[run].point === dots[run].point ? [] : [from[run], pixel, null]));
    plain.line(trails, { width: 1, opacity: 0.25 * (1 - share * share) });
  }
  for (const [state, ink] of Object.entries(INKS)) {
    const own = now.filter((_, run) => (share < 0.5 ? before : dots)[run].state === state);
    plain.marks(own, { ...ink, size: (ink.size * unit) / pen.look.scale });
  }
  pen.marks(stars, { colour: "optimum", shape: "star", size: (19 * unit) / pen.look.scale });
  for (const pile of piles.filter(({ runs }) => runs.length >= LEAST_COUNTED)) {
    const { centre, runs } = pile, reach = radiusOf(pile) * unit + 14 * pen.look.scale;
    const side = centre[1] - reach < pen.area.top + 10 ? 1 : -1;
    plain.text([centre[0], centre[1] + side * reach], String(runs.length), { bold: true, halo: true, size: 17 });
  }
}

/** The height of the broken line through the points. @param {Point[]} points @param {number} x */
function heightAt(points, x) {
  const right = points.findIndex(([at]) => at >= x);
  if (right < 1) return points.at(right)?.[1] ?? 0;
  const [[x0, y0], [x1, y1]] = [points[right - 1], points[right]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** @param {Pen} pen @param {Point} point */
function paintMarker(pen, point) {
  pen.line([[point[0], -10], point], { colour: "optimum", dash: "dot" });
  pen.marks([point], { colour: "optimum", size: 17 });
}

/**
 * Percentages against p: bold at this step, and dashed at the last.
 * @param {Pen} pen @param {Curve} curve @param {number} p @param {number} step
 */
export function paintCurve(pen, curve, p, step) {
  const after = (/** @type {number} */ k) => curve.shares.map((row, i) => [curve.p[i], 100 * (row.at(k) ?? 0)]);
  const half = (curve.p[1] - curve.p[0]) / 2, now = after(step);
  for (const good of curve.asGood ?? []) {
    pen.fill([[good - half, -10], [good + half, -10], [good + half, 110], [good - half, 110]], { colour: "optimum", opacity: 0.13 });
  }
  const whiskers = curve.intervals?.flatMap((ends, i) => [...ends.map((end) => [curve.p[i], 100 * end]), null]);
  pen.line(whiskers ?? [], { colour: "muted" });
  pen.line(after(-1), { colour: "muted", dash: "dash" });
  pen.line(now, { width: 3 });
  pen.marks(now, { size: 7 });
  paintMarker(pen, [p, heightAt(now, p)]);
}

/**
 * Percentages against the step, for a rule that has no p.
 * @param {Pen} pen @param {number[]} shares @param {number} step
 */
export function paintArrivals(pen, shares, step) {
  const points = shares.slice(0, step + 1).map((share, k) => [k, 100 * share]);
  pen.line(points, { width: 3 });
  paintMarker(pen, points[step]);
}
