// A parallel projection, so that a straight line stays one and equal lengths look equal at any depth.

import { dot } from "../method/tape.js";
import { along, cross } from "../geometry/vectors.js";

/** @import {Point} from "../geometry/numbers.js" */
/** @import {Area} from "./pen.js" */

/** @typedef {{yaw: number, pitch: number}} Angles of the viewer: around the z axis, and above the floor */

export class Camera {
  /** Pixels for each unit. */
  scale = 1;
  /** The pixel of the centre. */
  offset = [0, 0];

  /**
   * @param {Angles} angles
   * @param {Point} centre
   * @param {number[]} units the lengths along the axes that look alike
   * @param {number[]} size of the picture, in pixels
   */
  constructor({ yaw, pitch }, centre, units, size) {
    this.centre = centre;
    this.units = units;
    this.size = size;
    const towards = [Math.cos(yaw) * Math.cos(pitch), Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch)];
    const right = [-Math.sin(yaw), Math.cos(yaw), 0];
    /** Right, up and towards the viewer, in those units. */
    this.rows = [right, cross(towards, right), towards];
    /** The direction in space towards the viewer. */
    this.sight = towards.map((x, i) => x * units[i]);
  }

  /**
   * Makes these points fill the area.
   * @param {number[][]} clouds each with three numbers a point
   * @param {Area} area
   */
  fit(clouds, { left, top, width, height }) {
    Object.assign(this, { scale: 1, offset: [0, 0] });
    const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
    for (const places of clouds.map((cloud) => this.places(cloud))) {
      for (let k = 0; k < places.length; k += 3) {
        for (let i = 0; i < 2; i++) {
          low[i] = Math.min(low[i], places[k + i]);
          high[i] = Math.max(high[i], places[k + i]);
        }
      }
    }
    this.scale = Math.min(width / (high[0] - low[0]), height / (high[1] - low[1]));
    this.offset = [left + width / 2, top + height / 2].map((middle, i) => middle - (this.scale * (low[i] + high[i])) / 2);
    return this;
  }

  /**
   * For each point, its pixel and how many pixels nearer it is than the centre.
   * @param {number[]} points three numbers each
   */
  places(points) {
    const { centre, units, scale, offset, rows: [right, up, towards] } = this;
    const places = new Float64Array(points.length);
    for (let k = 0; k < points.length; k += 3) {
      const x = (points[k] - centre[0]) / units[0], y = (points[k + 1] - centre[1]) / units[1], z = (points[k + 2] - centre[2]) / units[2];
      places[k] = offset[0] + scale * (right[0] * x + right[1] * y);
      places[k + 1] = offset[1] - scale * (up[0] * x + up[1] * y + up[2] * z);
      places[k + 2] = scale * (towards[0] * x + towards[1] * y + towards[2] * z);
    }
    return places;
  }

  /** @param {Point} point */
  place(point) {
    const { centre, units, scale, offset, rows } = this;
    const scaled = [(point[0] - centre[0]) / units[0], (point[1] - centre[1]) / units[1], (point[2] - centre[2]) / units[2]];
    return [offset[0] + scale * dot(rows[0], scaled), offset[1] - scale * dot(rows[1], scaled), scale * dot(rows[2], scaled)];
  }

  /**
   * Unit normals as the viewer sees them: right, up and towards.
   * @param {number[]} gradients three numbers each
   */
  normals(gradients) {
    const { units, rows } = this;
    const normals = new Float32Array(gradients.length);
    for (let k = 0; k < gradients.length; k += 3) {
      const x = gradients[k] * units[0], y = gradients[k + 1] * units[1], z = gradients[k + 2] * units[2];
      const length = Math.sqrt(x * x + y * y + z * z) || 1;
      for (let i = 0; i < 3; i++) normals[k + i] = (rows[i][0] * x + rows[i][1] * y + rows[i][2] * z) / length;
    }
    return normals;
  }

  /**
   * The point at a pixel that is as near to the viewer as another.
   * @param {Point} pixel
   * @param {Point} other
   */
  pointAt([x, y], other) {
    const [right, up] = this.rows.map((row) => row.map((share, i) => (share * this.units[i]) / this.scale));
    const [fromX, fromY] = this.place(other);
    return along(along(other, x - fromX, right), fromY - y, up);
  }
}
