// Level curves of values on a grid, by marching squares.

/** @import {Point, Range} from "./numbers.js" */

/**
 * Values on `size` by `size` nodes that span the ranges, row by row from the lowest y.
 * @typedef {{ranges: Range[], size: number, values: Float64Array}} Grid
 */

const HUGE = 1e300;
// Each round keeps two thirds of a bracket, so these leave 1e-11 of two cells.
const ROUNDS = 62;

/**
 * Where the values overflow they count as huge.
 * @param {Range[]} ranges
 * @param {number} size
 * @param {(point: Point) => number} measure
 * @returns {Grid}
 */
export function sample(ranges, size, measure) {
  const [[left, right], [bottom, top]] = ranges;
  const values = new Float64Array(size * size);
  const point = [0, 0];
  for (let j = 0; j < size; j++) {
    point[1] = bottom + ((top - bottom) * j) / (size - 1);
    for (let i = 0; i < size; i++) {
      point[0] = left + ((right - left) * i) / (size - 1);
      const value = measure(point);
      values[j * size + i] = value < HUGE ? Math.max(value, -HUGE) : HUGE;
    }
  }
  return { ranges, size, values };
}

/**
 * Closed outlines of where the values are at most `level`. They close along the edge of the grid.
 * @param {Grid} grid
 * @param {number} level
 * @returns {Point[][]}
 */
export function outlines({ ranges, size, values }, level) {
  // A border of outside nodes closes every outline.
  const wide = size + 2;
  const inside = new Uint8Array(wide * wide);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) if (values[j * size + i] <= level) inside[(j + 1) * wide + i + 1] = 1;
  }
  const [[left, right], [bottom, top]] = ranges;
  const column = (/** @type {number} */ node) => (node % wide) - 1;
  const row = (/** @type {number} */ node) => Math.floor(node / wide) - 1;
  const value = (/** @type {number} */ node) => {
    const i = column(node), j = row(node);
    return i < 0 || j < 0 || i === size || j === size ? Infinity : values[j * size + i];
  };
  const loops = [];
  const passed = new Uint8Array(inside.length);
  for (let first = 0; first < inside.length; first++) {
    if (!inside[first] || inside[first + 1] || passed[first]) continue;
    // Walk with the inside node on the left hand and the outside node on the right.
    const loop = [];
    let near = first, far = first + 1;
    do {
      if (far === near + 1) passed[near] = 1;
      const share = (level - value(near)) / (value(far) - value(near));
      const i = column(near) + share * (column(far) - column(near));
      const j = row(near) + share * (row(far) - row(near));
      loop.push([left + ((right - left) * i) / (size - 1), bottom + ((top - bottom) * j) / (size - 1)]);
      const across = far - near;
      const ahead = Math.abs(across) === 1 ? across * wide : -across / wide;
      // Diagonal neighbours count as joined, so that a thin slanted valley stays in one piece.
      if (inside[far + ahead]) near = far + ahead;
      else if (inside[near + ahead]) [near, far] = [near + ahead, far + ahead];
      else far = near + ahead;
    } while (near !== first || far !== first + 1);
    loops.push(loop);
  }
  return loops;
}

/**
 * The local minima along each row and column of the grid, located between its nodes. They trace
 * the floor of a valley, however much thinner than a cell it is.
 * @param {Grid} grid
 * @param {(point: Point) => number} measure
 * @returns {Point[]}
 */
export function troughs({ ranges, size, values }, measure) {
  const found = [];
  for (const [axis, stride] of [1, size].entries()) {
    for (let node = 0; node < values.length; node++) {
      const place = [node % size, Math.floor(node / size)];
      const isInner = place[axis] > 0 && place[axis] < size - 1;
      if (!isInner || values[node] >= values[node - stride] || values[node] > values[node + stride]) continue;
      const at = (/** @type {number} */ shift) => ranges.map(([low, high], i) => low + ((high - low) * (place[i] + (i === axis ? shift : 0))) / (size - 1));
      let from = -1, to = 1;
      for (let round = 0; round < ROUNDS; round++) {
        const third = (to - from) / 3;
        if (measure(at(from + third)) < measure(at(to - third))) to -= third;
        else from += third;
      }
      found.push(at(from));
    }
  }
  return found;
}
