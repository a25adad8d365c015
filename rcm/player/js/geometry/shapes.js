// A region that can be drawn by hand, a disk or a convex polygon, and its place on the tape.

/** @import {Tape} from "./field.js" */
/** @import {Point} from "./numbers.js" */

/** @typedef {{corners: Point[]} | {centre: Point, radius: number}} Shape */

// A turn this small, as a share of the sides' product, is rounding: the corner lies on a side.
const STRAIGHT = 1e-12;

/**
 * The corners of the convex hull, anticlockwise. Fewer than three mean that there is no area.
 * @param {Point[]} points
 */
export function hull(points) {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  /** @type {(a: Point, b: Point, c: Point) => boolean} */
  const turnsLeft = (a, b, c) => {
    const [left, right] = [(b[0] - a[0]) * (c[1] - a[1]), (b[1] - a[1]) * (c[0] - a[0])];
    return left - right > STRAIGHT * (Math.abs(left) + Math.abs(right));
  };
  return [sorted, sorted.toReversed()].flatMap((side) => {
    /** @type {Point[]} */
    const chain = [];
    for (const point of side) {
      while (chain.length > 1 && !turnsLeft(chain[chain.length - 2], chain[chain.length - 1], point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}

/**
 * The same objective over another region.
 * @param {Tape} tape in two variables
 * @param {Shape} shape with some area
 * @returns {Tape}
 */
export function withShape(tape, shape) {
  const corners = "corners" in shape ? hull(shape.corners) : [];
  const numbers =
    "corners" in shape
      ? corners.flatMap(([x, y], k) => {
          const [u, v] = corners[(k + 1) % corners.length];
          return [v - y, x - u, u * y - v * x];
        })
      : [1, -shape.centre[0], -shape.centre[1], -(shape.radius ** 2)];
  // The new constants go after the old ones, which moves every result's register up.
  const added = tape.n + tape.parameters.length + tape.constants.length;
  const code = tape.code.slice(0, 3 * tape.starts[1]).map((register) => (register < added ? register : register + numbers.length));
  const starts = tape.starts.slice(0, 2);
  /** @type {(a: number, b: number, c: number) => number} */
  const emit = (a, b, c) => added + numbers.length + code.push(a, b, c) / 3 - 1;
  if ("corners" in shape) {
    for (let at = added; at < added + numbers.length; at += 3) {
      emit(at, 0, emit(at + 1, 1, at + 2));
      starts.push(code.length / 3);
    }
  } else {
    const [dx, dy] = [emit(added, 0, added + 1), emit(added, 1, added + 2)];
    emit(dx, dx, emit(dy, dy, added + 3));
    starts.push(code.length / 3);
  }
  const constants = [...tape.constants, ...numbers.map((value) => [value, 0])];
  return { ...tape, constants, code, starts, pieces: [starts.slice(2).map(() => false)], anchors: [] };
}
