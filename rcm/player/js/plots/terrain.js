// What lies still on a map: the contours of f, and the region.

import { outlines, sample, troughs } from "../geometry/contours.js";
import { clamp, linspace } from "../geometry/numbers.js";

/** @import {Grid} from "../geometry/contours.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Stroke} from "./figure.js" */

/** @typedef {{point: Point, from: number, until: number}} Thread */

// Ranks grow as this power, which puts more contours near the bottom.
const RANK_POWER = 1.7;
// The levels are ranked on the nodes inside the region and this share as many outside it, or
// on at least so many outside it where the region is small.
const OUTSIDE_SHARE = 0.1, FEWEST_OUTSIDE = 150;
const RANKED_NODES = 6000;
// A boundary counts as feasible where no other constraint is further off than this share of a cell.
const CELL_SLACK = 0.02;
// A feasible point is looked for this share of a cell away from a boundary.
const NUDGE = 0.1;

/** How many nodes a side a grid may have, and how many instructions of the tape it may cost. */
export const DETAIL = { full: { size: 220, work: 1e7 }, quick: { size: 90, work: 6e5 } };

/**
 * Contour levels by rank. Evenly spaced ones would leave most pictures one flat colour.
 * @param {ArrayLike<number>} values
 * @param {(node: number) => boolean} isInside
 * @param {number} count
 */
export function rankLevels(values, isInside, count) {
  const [inside, outside] = /** @type {number[][]} */ ([[], []]);
  const stride = 2 * Math.floor(values.length / RANKED_NODES / 2) + 1;
  for (let node = 0; node < values.length; node += stride) (isInside(node) ? inside : outside).push(values[node]);
  // Thinned after sorting, so that the levels change smoothly as the picture moves.
  const thinning = Math.ceil(outside.length / Math.max(FEWEST_OUTSIDE, OUTSIDE_SHARE * inside.length));
  const sorted = Float64Array.from([...inside, ...Float64Array.from(outside).sort().filter((_, k) => k % thinning === 0)]).sort();
  const shares = linspace(0, 1, count + 2).slice(1, -1);
  return shares.map((share) => sorted[Math.round(share ** RANK_POWER * (sorted.length - 1))]);
}

/**
 * The part of the segment from a to b on which a linear function, given by its ends, is at most 0.
 * @param {Range} span as shares of the segment
 * @param {number} atA
 * @param {number} atB
 * @returns {Range}
 */
function cut([from, to], atA, atB) {
  if (atA <= 0 && atB <= 0) return [from, to];
  if (atA > 0 && atB > 0) return [1, 0];
  const root = atA / (atA - atB);
  return atA > 0 ? [Math.max(from, root), to] : [from, Math.min(to, root)];
}

export class Terrain {
  /**
   * @param {Field} field in two variables
   * @param {Range[]} ranges should overhang the view, since outlines close along their edge
   * @param {number} bands
   * @param {{size: number, work: number}} [detail]
   */
  constructor(field, ranges, bands, detail = DETAIL.full) {
    this.field = field;
    this.ranges = ranges;
    this.size = clamp(Math.floor(Math.sqrt(detail.work / (field.code.length / 3))), 30, detail.size);
    this.heights = this.grid(0);
    this.excesses = field.pieces.flat().map(({ index }) => this.grid(index));
    this.outside = this.combined();
    const outside = this.outside.values;
    /** Of what is minimised, between the bands. */
    this.levels = rankLevels(this.heights.values, (node) => outside[node] <= 0, bands - 1);
    this.boundaries = field.pieces.map((_, piece) => this.boundary(piece));
  }

  /** @param {number} polynomial */
  grid(polynomial) {
    return sample(this.ranges, this.size, (point) => this.field.value(point, polynomial));
  }

  /** @returns {Grid} at most 0 at the nodes inside the region */
  combined() {
    const values = new Float64Array(this.size ** 2).fill(this.excesses.length ? Infinity : -1);
    for (const piece of this.field.pieces) {
      const worst = new Float64Array(values.length).fill(-Infinity);
      for (const { index, isEquality } of piece) {
        const excess = this.excesses[index - 1].values;
        for (let k = 0; k < worst.length; k++) worst[k] = Math.max(worst[k], isEquality ? Infinity : excess[k]);
      }
      for (let k = 0; k < worst.length; k++) values[k] = Math.min(values[k], worst[k]);
    }
    return { ranges: this.ranges, size: this.size, values };
  }

  /**
   * Each constraint's own curve, kept where the others hold. So corners are sharp, and a curved
   * equality or a sliver is drawn though no node lies in it.
   * @param {number} number of the piece
   * @returns {Stroke}
   */
  boundary(number) {
    const { field } = this;
    const piece = field.pieces[number];
    const [dx, dy] = this.ranges.map(([low, high]) => (CELL_SLACK * (high - low)) / this.size);
    /** @type {(index: number, point: Point) => number} */
    const slack = (index, [x, y]) => {
      const here = field.value([x, y], index);
      return Math.abs(field.value([x + dx, y], index) - here) + Math.abs(field.value([x, y + dy], index) - here);
    };
    /** @type {(point: Point) => boolean} */
    const isCovered = (point) =>
      field.pieces.some(
        (other) =>
          other !== piece &&
          other.every(({ index, isEquality }) => !isEquality && field.value(point, index) < -slack(index, point)),
      );
    /** @type {Stroke} */
    const stroke = [];
    for (const own of piece) {
      for (const loop of outlines(this.excesses[own.index - 1], 0)) {
        loop.forEach((a, k) => {
          const b = loop[(k + 1) % loop.length];
          let span = [0, 1];
          for (const { index, isEquality } of piece) {
            if (index === own.index || span[0] > span[1]) continue;
            const [atA, atB, room] = [field.value(a, index), field.value(b, index), slack(index, a)];
            span = cut(span, atA - room, atB - room);
            if (isEquality) span = cut(span, -atA - room, -atB - room);
          }
          if (span[0] > span[1] || isCovered(a)) return;
          const [from, to] = span.map((t) => (t === 1 ? b : t ? a.map((x, i) => x + t * (b[i] - x)) : a));
          if (stroke.at(-1) !== from) stroke.push(null, from);
          stroke.push(to);
        });
      }
    }
    return stroke;
  }

  /**
   * A feasible point, for the levels at which the grid may miss the level set around it.
   * @param {Point} point
   * @param {number} value of what is minimised there
   * @param {number} [nodes] how many corners of its cell must be in the set for the grid to show it
   * @returns {Thread}
   */
  thread(point, value, nodes = 4) {
    const { size, heights, outside } = this;
    const [i, j] = this.ranges.map(([low, high], axis) => clamp(Math.floor(((point[axis] - low) / (high - low)) * (size - 1)), 0, size - 2));
    const corners = [0, 1, size, size + 1].map((shift) => j * size + i + shift).map((node) => (outside.values[node] <= 0 ? heights.values[node] : Infinity));
    return { point, from: value, until: corners.sort((a, b) => a - b)[nodes - 1] };
  }

  /** Those on the floors of valleys, and on the boundary of the region. */
  get threads() {
    const { field, heights, boundaries } = this;
    const floors = () => troughs(heights, (point) => field.value(point)).filter((point) => field.contains(point));
    const [dx, dy] = this.ranges.map(([low, high]) => (NUDGE * (high - low)) / this.size);
    /** @type {(boundary: Stroke, piece: number) => Point[]} Two constraints that nearly meet leave a false boundary. */
    const feasibleBeside = (boundary, piece) => {
      const points = boundary.filter((point) => point !== null);
      if (field.pieces[piece].some(({ isEquality }) => isEquality)) return points;
      return points.flatMap(([x, y]) => [[x + dx, y], [x - dx, y], [x, y + dy], [x, y - dy]].filter((near) => field.contains(near)).slice(0, 1));
    };
    return (this.found ??= [
      ...floors().map((point) => this.thread(point, field.value(point))),
      ...boundaries.flatMap(feasibleBeside).map((point) => this.thread(point, field.value(point), 1)),
    ]);
  }

  /** @type {Thread[] | undefined} */
  found;

  /** @returns {Stroke} the outlines of the region's area, each with it on the left hand */
  get inside() {
    return outlines(this.outside, 0).flatMap((loop) => [null, ...loop]);
  }

  get frame() {
    const [[left, right], [bottom, top]] = this.ranges;
    return [[left, bottom], [right, bottom], [right, top], [left, top]];
  }
}
