// The main panel for two variables as a landscape, cut cleanly at the region.

import { drawLine, drawPath, drawStars } from "./marks.js";
import { atVertices, edgeLines, sheet, slopes } from "../geometry/mesh.js";
import { clamp, distinctDigits, linspace, number } from "../geometry/numbers.js";
import { Orbit, unitsOf } from "./orbit.js";
import { Pen } from "./pen.js";
import { silhouette } from "./raster.js";
import { paintContoured } from "./scene.js";
import { grown } from "./stages.js";
import { rankLevels } from "./terrain.js";
import { within } from "../geometry/volume.js";

/** @import {Field} from "../geometry/field.js" */
/** @import {Mesh} from "../geometry/mesh.js" */
/** @import {Moment, PlayerData} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Stage, StageHost} from "./stages.js" */

const DETAIL = { full: { size: 110, work: 3e6 }, quick: { size: 50, work: 3e5 } };
const FEWEST_NODES = 20;
// The height of the landscape, as a share of its width.
const TALLNESS = 0.45;
// Heights follow f up to about this contour, and its logarithm beyond, or the tails would flatten every well.
const LINEAR_UP_TO = 7;
const LINE_SAMPLES = 80;

export class Landscape {
  /**
   * @param {Field} field in two variables
   * @param {Range[]} ranges
   * @param {number} levelCount
   * @param {{size: number, work: number}} [detail]
   */
  constructor(field, ranges, levelCount, detail = DETAIL.full) {
    this.field = field;
    this.ranges = ranges;
    const size = clamp(Math.floor(Math.sqrt(detail.work / (field.code.length / 3))), FEWEST_NODES, detail.size);
    const [across, deep] = ranges.map(([low, high]) => (high - low) / 2);
    const floor = sheet([ranges[0][0] + across, ranges[1][0] + deep, 0], [across, 0, 0], [0, deep, 0], [0, 0, 1], size);
    const pieces = field.pieces.map((piece) => {
      /** @type {import("../geometry/volume.js").Bound[]} */
      const bounds = piece.map(({ index, isEquality }) => {
        return { measure: ([x, y]) => field.value([x, y], index), slack: 0, kind: isEquality ? "equality" : "inequality", isLinear: false };
      });
      return within(floor, bounds, true);
    });
    // A region with no area is drawn on the whole landscape.
    const meshes = [...new Set(pieces.some(({ triangles }) => triangles.length) ? pieces : [floor, ...pieces])];
    this.parts = meshes.map((mesh) => ({ mesh, values: atVertices(mesh, ([x, y]) => field.value([x, y])) }));
    this.isWhole = meshes[0] === floor;
    const values = Float64Array.from(this.parts.flatMap((part) => [...part.values])).sort();
    this.levels = rankLevels(values, () => true, levelCount);
    this.lowest = values[0];
    this.unit = this.levels[LINEAR_UP_TO] - this.lowest || 1;
    this.tallest = Math.asinh((values[values.length - 1] - this.lowest) / this.unit) || 1;
    for (const { mesh } of this.parts) this.raise(mesh, [across / size, deep / size]);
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

  /** Where the landscape meets the sides of the view. @param {Point[]} corners in turn */
  brink(corners) {
    const sides = corners.map((from, k) => [0, 1].map((i) => linspace(from[i], corners[(k + 1) % 4][i], LINE_SAMPLES)));
    const points = sides.flatMap(([xs, ys]) => xs.map((x, k) => [x, ys[k]]));
    return points.map((point) => (this.isWhole || this.field.contains(point) ? [...point, this.height(point)] : null));
  }

  /**
   * @param {Mesh} mesh on the floor
   * @param {number[]} cell
   */
  raise({ points, normals }, cell) {
    const height = (/** @type {Point} */ point) => this.height(point);
    for (let k = 0; k < points.length; k += 3) {
      const point = [points[k], points[k + 1]];
      points[k + 2] = clamp(height(point), 0, 1) || 0;
      slopes(height, point, cell).forEach((slope, i) => (normals[k + i] = -slope || 0));
    }
  }
}

/** @implements {Stage} */
export class SurfaceStage extends Orbit {
  home = { yaw: -1.15, pitch: 0.92 };
  room = [40, 14, 0, 8];
  /** @type {Landscape | null} */
  landscape = null;
  isQuick = false;
  isRough = false;

  /**
   * @param {HTMLElement} element
   * @param {StageHost} host
   */
  constructor(element, host) {
    super(element);
    this.host = host;
  }

  /**
   * @param {PlayerData} _data
   * @param {Field} _field
   * @param {boolean} [isQuick]
   */
  load(_data, _field, isQuick = false) {
    this.isQuick = isQuick;
    this.host.say("Height is f, compressed. Drag to turn.");
  }

  /**
   * @param {Pen} pen
   * @param {boolean} isQuick
   */
  paintStill(pen, isQuick) {
    const { field, ranges, raster } = this;
    if (!field) return;
    if (this.landscape?.field !== field || String(this.landscape.ranges) !== String(ranges) || (this.isRough && !isQuick)) {
      this.landscape = new Landscape(field, ranges, pen.look.shades.length - 1, isQuick ? DETAIL.quick : DETAIL.full);
      this.isRough = isQuick;
    }
    const { landscape } = this, { parts, levels } = landscape;
    const corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(([i, j]) => [ranges[0][i], ranges[1][j], 0]);
    this.aim(pen.look, [...ranges, [0, 1]], [...unitsOf(ranges), 1 / TALLNESS], [corners.flat(), ...parts.map(({ mesh }) => mesh.points)]);
    const { camera } = this, plain = pen.inPixels;
    plain.line([...corners, corners[0]].map((corner) => camera.place(corner)), { colour: "muted", width: 1, opacity: 0.4 });
    raster.clear(this.size);
    paintContoured(pen, raster, camera, parts, levels);
    plain.line(raster.lines(camera, [...parts.flatMap(({ mesh }) => silhouette(camera, mesh)), ...landscape.brink(corners)]).seen, { width: 1, opacity: 0.6 });
    const { seen, hidden } = raster.lines(camera, parts.flatMap(({ mesh }) => edgeLines(mesh)));
    plain.line(hidden, { colour: "region", width: 1.3, opacity: 0.5 });
    plain.line(seen, { colour: "region", width: 3 });
    const [nearest, leftmost] = [2, 0].map((i) => corners.toSorted((a, b) => (i - 1) * (camera.place(b)[i] - camera.place(a)[i]))[0]);
    ranges.forEach((range, axis) => this.paintAxis(pen, nearest, axis, range, field.names[axis]));
    const heights = linspace(0.25, 0.85, 3), values = heights.map((height) => landscape.valueAt(height));
    this.paintAxis(pen, leftmost, 2, [0, 1], "f", values.map((value, k) => [heights[k], number(value, distinctDigits(values, 2))]));
  }

  /** @param {Moment} moment */
  show(moment) {
    const { data, field } = moment;
    this.focus = moment.point;
    this.frame(data.look, field, grown(data.box, moment.framed), this.isQuick);
    this.draw(({ context, look, pixel, area }) => {
      const lift = (/** @type {Point} */ point) => {
        const height = this.landscape?.height(point) ?? NaN;
        // What would float far above or below the landscape is left out.
        return pixel([...point, Math.abs(height - 0.5) < 0.6 ? height : NaN]);
      };
      const pen = new Pen(context, look, lift, area);
      drawLine(pen, moment, this.ranges, LINE_SAMPLES);
      drawStars(pen, moment.minimizers);
      drawPath(pen, moment);
    });
  }
}
