// Vectors in space. `dot` and `unit`, for any number of variables, are in tape.js.

import { dot, unit } from "../method/tape.js";

/** @import {Point} from "./numbers.js" */

// A vector that keeps less than this share of its length across a line lies along that line.
const PARALLEL = 1e-6;

/**
 * @param {Point} point
 * @param {number} length
 * @param {Point} direction
 */
export function along(point, length, direction) {
  return point.map((x, i) => x + length * direction[i]);
}

/**
 * @param {Point} a
 * @param {Point} b
 */
export function cross(a, b) {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/**
 * The unit vector at right angles to `direction` that leans most towards `vector`, if any does.
 * @param {Point} direction of length 1
 * @param {Point} vector
 */
export function across(direction, vector) {
  return unit(along(vector, -dot(vector, direction), direction), PARALLEL * Math.hypot(...vector));
}

/**
 * Two unit vectors at right angles to each other and to the normal. The second points upwards.
 * @param {Point} normal of length 1
 */
export function planeAxes(normal) {
  const up = across(normal, [0, 0, 1]) ?? [0, 1, 0];
  return [cross(up, normal), up];
}
