// Plotly's orthographic camera: the layout that aims it, and the pixel at which it shows a point.

import { dot } from "../method/tape.js";
import { along, cross } from "../geometry/vectors.js";

/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Area} from "./viewport.js" */

/** @typedef {{yaw: number, pitch: number}} Angles of the viewer: around the z axis, and above the floor */

// In Plotly's units, of which an orthographic view is two high. What lies behind the eye is cut off.
const EYE_DISTANCE = 40;

/**
 * Right, up and towards the viewer.
 * @param {Angles} angles
 */
export function viewAxes({ yaw, pitch }) {
  const towards = [Math.cos(yaw) * Math.cos(pitch), Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch)];
  const right = [-Math.sin(yaw), Math.cos(yaw), 0];
  return [right, cross(towards, right), towards];
}

/** @param {Point} vector */
const xyz = ([x, y, z]) => ({ x, y, z });

export class Camera {
  /**
   * Aimed so that some points fill an area.
   * @param {Angles} angles
   * @param {Range[]} ranges of the scene's axes
   * @param {number[]} units the lengths along the axes that look alike
   * @param {Area} area of the scene
   * @param {number[][]} clouds each with three numbers a point
   * @param {number} margin in pixels
   */
  constructor(angles, ranges, units, area, clouds, margin) {
    this.ranges = ranges;
    this.units = units;
    this.area = area;
    this.rows = viewAxes(angles);
    this.centre = ranges.map(([low, high]) => (low + high) / 2);
    /** The direction in space towards the viewer. */
    this.sight = this.rows[2].map((x, i) => x * units[i]);
    const spans = [[Infinity, -Infinity], [Infinity, -Infinity]];
    for (const cloud of clouds) {
      for (let k = 0; k < cloud.length; k += 3) {
        const seen = this.seen(along(cloud.slice(k, k + 3), -1, this.centre));
        spans.forEach(([low, high], i) => (spans[i] = [Math.min(low, seen[i]), Math.max(high, seen[i])]));
      }
    }
    /** What is in the middle of the area, to the right of the centre and above it. */
    this.middle = spans.map(([low, high]) => (low + high) / 2);
    /** Pixels for each unit. */
    this.scale = Math.min(...[area.width, area.height].map((side, i) => Math.max(side / 2, side - 2 * margin) / (spans[i][1] - spans[i][0])));
  }

  /** How many units a vector goes to the right, up, and towards the viewer. @param {Point} vector */
  seen(vector) {
    const scaled = vector.map((x, i) => x / this.units[i]);
    return this.rows.map((row) => dot(row, scaled));
  }

  /** @param {Point} point */
  pixelOf(point) {
    const { area, middle, scale } = this, [right, up] = this.seen(along(point, -1, this.centre));
    return [area.left + area.width / 2 + scale * (right - middle[0]), area.top + area.height / 2 - scale * (up - middle[1])];
  }

  /**
   * The point at a pixel that is as near to the viewer as another.
   * @param {Point} pixel
   * @param {Point} other
   */
  pointAt([x, y], other) {
    const [right, up] = this.rows.map((row) => row.map((share, i) => (share * this.units[i]) / this.scale));
    const [fromX, fromY] = this.pixelOf(other);
    return along(along(other, x - fromX, right), fromY - y, up);
  }

  /** As a part of `layout.scene`. */
  get layout() {
    const { ranges, units, middle, rows: [right, up, towards] } = this;
    const zoom = this.scale / (this.area.height / 2);
    const target = along(right.map((x) => zoom * middle[0] * x), zoom * middle[1], up);
    const [xaxis, yaxis, zaxis] = ranges.map((range) => ({ range }));
    const aspectratio = xyz(ranges.map(([low, high], i) => (zoom * (high - low)) / units[i]));
    return { xaxis, yaxis, zaxis, aspectratio, camera: { center: xyz(target), eye: xyz(along(target, EYE_DISTANCE, towards)), up: xyz(up) } };
  }
}
