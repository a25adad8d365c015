// The graph of f in two variables, cut cleanly at the region.

import { atVertices, sheet } from "./mesh.js";
import { clamp } from "./numbers.js";
import { rankLevels } from "../plots/terrain.js";
import { within } from "./volume.js";

/** @import {Field} from "./field.js" */
/** @import {Point, Range} from "./numbers.js" */

export const LANDSCAPE_DETAIL = { full: { size: 80, work: 3e6 }, quick: { size: 40, work: 3e5 } };
const FEWEST_NODES = 20;
// Heights follow f up to about this contour, and its logarithm beyond, or the tails would flatten every well.
const LINEAR_UP_TO = 7;

export class Landscape {
  /**
   * @param {Field} field in two variables
   * @param {Range[]} ranges
   * @param {number} levelCount
   * @param {{size: number, work: number}} [detail]
   */
  constructor(field, ranges, levelCount, detail = LANDSCAPE_DETAIL.full) {
    this.field = field;
    this.ranges = ranges;
    const size = clamp(Math.floor(Math.sqrt(detail.work / (field.code.length / 3))), FEWEST_NODES, detail.size);
    const [across, deep] = ranges.map(([low, high]) => (high - low) / 2);
    const floor = sheet([ranges[0][0] + across, ranges[1][0] + deep, 0], [across, 0, 0], [0, deep, 0], [0, 0, 1], size);
    const pieces = field.pieces.map((piece) => {
      /** @type {import("./volume.js").Bound[]} */
      const bounds = piece.map(({ index, isEquality }) => {
        return { measure: ([x, y]) => field.value([x, y], index), slack: 0, kind: isEquality ? "equality" : "inequality", isLinear: false };
      });
      return within(floor, bounds, true);
    });
    // A region with no area is drawn on the whole landscape.
    const meshes = [...new Set(pieces.some(({ triangles }) => triangles.length) ? pieces : [floor, ...pieces])];
    this.parts = meshes.map((mesh) => ({ mesh, heights: atVertices(mesh, ([x, y]) => field.value([x, y])) }));
    const values = Float64Array.from(this.parts.flatMap((part) => [...part.heights])).sort();
    this.levels = rankLevels(values, () => true, levelCount);
    this.lowest = values[0];
    this.unit = this.levels[LINEAR_UP_TO] - this.lowest || 1;
    this.tallest = Math.asinh((values[values.length - 1] - this.lowest) / this.unit) || 1;
    for (const { mesh: { points } } of this.parts) {
      for (let k = 0; k < points.length; k += 3) points[k + 2] = clamp(this.height(points.slice(k, k + 2)), 0, 1) || 0;
    }
  }

  /** From 0 to 1, and growing with f as it was typed. @param {Point} point */
  height([x, y]) {
    const share = Math.asinh((this.field.value([x, y]) - this.lowest) / this.unit) / this.tallest;
    return this.field.tape.sign > 0 ? share : 1 - share;
  }

  /** f as it was typed. @param {number} height */
  valueAt(height) {
    const { sign } = this.field.tape;
    return sign * (this.lowest + this.unit * Math.sinh((sign > 0 ? height : 1 - height) * this.tallest));
  }
}
