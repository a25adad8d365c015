// The whole plane squeezed into a disk. A point at distance d from the centre is drawn in its own
// direction, at R d / (R + d). So the scale is unchanged at the centre, and the rim is infinity.

import { Field } from "./field.js";
import { boxRanges, roundSize, snap } from "./numbers.js";

/** @import {Point, Range} from "./numbers.js" */

// The rim, and all beyond it, stands for the points that are this many radii out.
const FARTHEST = 2000;
// A straight line is drawn in pieces no longer than this share of the radius.
const LONGEST_PIECE = 0.04;
const MOST_HALVINGS = 60;

export class Disk {
  /** @param {Point[]} box what should fill the middle of the disk */
  constructor(box) {
    const ranges = boxRanges(box);
    this.radius = roundSize(Math.max(...ranges.map(([low, high]) => high - low)) / 3);
    const middle = ranges.map(([low, high]) => (low + high) / 2);
    this.centre = Math.hypot(...middle) < 2 * this.radius ? [0, 0] : middle.map((x) => snap(x, this.radius));
  }

  /**
   * @param {number} radii
   * @returns {Range[]}
   */
  around(radii) {
    return this.centre.map((x) => [x - radii * this.radius, x + radii * this.radius]);
  }

  /** Where a point is drawn. @param {ArrayLike<number>} point */
  squeeze(point) {
    const { centre: [x, y], radius } = this;
    const share = radius / (radius + Math.hypot(point[0] - x, point[1] - y));
    return [x + share * (point[0] - x), y + share * (point[1] - y)];
  }

  /** The point that is drawn at a place. @param {ArrayLike<number>} place */
  release(place) {
    const { centre: [x, y], radius } = this;
    const out = Math.sqrt((place[0] - x) ** 2 + (place[1] - y) ** 2) / radius;
    const factor = out < FARTHEST / (1 + FARTHEST) ? 1 / (1 - out) : FARTHEST / out;
    return [x + factor * (place[0] - x), y + factor * (place[1] - y)];
  }

  /**
   * The places of a straight segment, after that of its start.
   * @param {Point} from
   * @param {Point} to
   * @returns {Point[]}
   */
  bend(from, to, halvings = MOST_HALVINGS) {
    const [a, b] = [this.squeeze(from), this.squeeze(to)];
    if (!halvings || !(Math.hypot(a[0] - b[0], a[1] - b[1]) > LONGEST_PIECE * this.radius)) return [b];
    const middle = from.map((x, i) => (x + to[i]) / 2);
    return [...this.bend(from, middle, halvings - 1), ...this.bend(middle, to, halvings - 1)];
  }
}

/** f and the region, as functions of the place in a disk. */
export class SqueezedField extends Field {
  /**
   * @param {Field} field
   * @param {Disk} disk
   */
  constructor({ tape }, disk) {
    super({ ...tape, anchors: tape.anchors.map((anchor) => disk.squeeze(anchor)) });
    this.disk = disk;
  }

  /**
   * @param {ArrayLike<number>} place
   * @param {number} [polynomial]
   */
  value(place, polynomial = 0) {
    return super.value(this.disk.release(place), polynomial);
  }
}
