// Planes through a field in three variables.

import { axes, dot } from "../method/tape.js";
import { Field } from "./field.js";
import { atVertices, contour } from "./mesh.js";
import { hull } from "./shapes.js";
import { across, along, cross, planeAxes } from "./vectors.js";

/** @import {Run} from "../widgets/moment.js" */
/** @import {Point} from "./numbers.js" */
/** @import {Volume} from "./volume.js" */

// A constraint whose values in a plane are below this share of those beside it is that plane.
const VANISHING = 1e-7;
// Places in a plane, as shares of the picture, at which no typed constraint is zero by chance.
const PROBES = [[0.137, 0.291], [-0.317, 0.113], [0.223, -0.419]];

/** The points `origin + a u + b v`, with u and v of length 1 and at right angles. */
export class Plane {
  /**
   * @param {Point} origin
   * @param {Point} u
   * @param {Point} v
   * @param {string[]} names of a and b
   */
  constructor(origin, u, v, names) {
    this.origin = origin;
    this.u = u;
    this.v = v;
    this.names = names;
    this.normal = cross(u, v);
  }

  /** @param {Point} point a and b */
  lift([a, b]) {
    return along(along(this.origin, a, this.u), b, this.v);
  }

  /** The a and b of the nearest point. @param {Point} point */
  project(point) {
    const offset = along(point, -1, this.origin);
    return [dot(offset, this.u), dot(offset, this.v)];
  }

  /** The distance from the plane, with a sign. @param {Point} point */
  rise([x, y, z]) {
    const { origin, normal } = this;
    return (x - origin[0]) * normal[0] + (y - origin[1]) * normal[1] + (z - origin[2]) * normal[2];
  }

  toString() {
    return String([this.origin, this.u, this.v, this.names]);
  }
}

/**
 * The plane in which one variable keeps a value. Its axes are the other two.
 * @param {number} axis
 * @param {number} value
 * @param {string[]} names
 */
export function heldPlane(axis, value, names) {
  const [u, v] = axes(3).toSpliced(axis, 1);
  return new Plane([0, 0, 0].with(axis, value), u, v, names.toSpliced(axis, 1));
}

/**
 * The plane through a point with this normal, upright. Its axes are lengths from its foot.
 * @param {Point} point
 * @param {Point} normal of length 1
 * @param {string[]} names
 */
export function facingPlane(point, normal, names) {
  const axis = normal.findIndex((entry) => Math.abs(entry) === 1);
  if (axis >= 0) return heldPlane(axis, point[axis], names);
  const [u, v] = planeAxes(normal);
  return new Plane(normal.map((entry) => entry * dot(point, normal)), u, v, ["across the plane", "up the plane"]);
}

/**
 * The plane through a step's line and the last move across it. Its first axis is the step length.
 * @param {Run} run
 * @param {number} index of the step
 * @param {Point} direction of its line
 * @param {Point} slope what the plane follows where there was no such move
 */
export function stepPlane({ steps, path }, index, direction, slope) {
  const before = steps.slice(0, index).findLast((step) => step.outcome === "moved" && across(direction, step.direction));
  const v = across(direction, before?.direction ?? slope) ?? planeAxes(direction)[1];
  const upright = (v.findLast((entry) => entry !== 0) ?? 1) > 0 ? v : v.map((entry) => -entry);
  return new Plane(path[index], direction, upright, ["step length λ", "across the line"]);
}

/**
 * The convex outline, in the plane's own coordinates, of where it meets the region in view.
 * @param {Plane} plane
 * @param {Volume} volume
 * @param {number} near what lies within this distance counts as in the plane
 */
export function footprint(plane, volume, near) {
  /** @type {Point[]} */
  const points = [];
  for (const { mesh } of volume.faces) {
    const rises = atVertices(mesh, (point) => plane.rise(point));
    const met = rises.every((rise) => Math.abs(rise) <= near) ? mesh : contour(mesh, rises, 0);
    for (const vertex of met.edges) points.push(plane.project(met.points.slice(3 * vertex, 3 * vertex + 3)));
  }
  return hull(points);
}

/** A plane of a field. A constraint that is zero all over it, as on a flat region, holds there. */
export class Cut extends Field {
  /**
   * @param {Field} field
   * @param {Plane} plane
   * @param {Point} centre of the picture, in the plane
   * @param {number} size of the picture
   */
  constructor(field, plane, centre, size) {
    /** @type {(index: number, rise: number) => number} */
    const largest = (index, rise) => {
      const probes = PROBES.map((shares) => along(plane.lift(along(centre, size, shares)), rise, plane.normal));
      return Math.max(...probes.map((point) => Math.abs(field.value(point, index))));
    };
    const vanishing = field.pieces.flat().map(({ index }) => largest(index, 0) <= VANISHING * largest(index, size));
    const pieces = field.pieces.map((piece) => piece.map(({ index, isEquality }) => isEquality && !vanishing[index - 1]));
    super({ ...field.tape, names: plane.names, pieces, anchors: [] });
    this.whole = field;
    this.plane = plane;
    this.vanishing = vanishing;
    this.lifted = [0, 0, 0];
  }

  /**
   * @param {ArrayLike<number>} point
   * @param {number} [polynomial]
   */
  value(point, polynomial = 0) {
    if (polynomial && this.vanishing[polynomial - 1]) return -1;
    const { lifted, plane: { origin, u, v } } = this;
    for (let i = 0; i < 3; i++) lifted[i] = origin[i] + point[0] * u[i] + point[1] * v[i];
    return this.whole.value(lifted, polynomial);
  }
}
