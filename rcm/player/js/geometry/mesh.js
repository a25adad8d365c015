// Surfaces in space as triangles: finding them, cutting them, and tracing curves on them.

/** @import {Point, Range} from "./numbers.js" */

/** @typedef {(point: Point) => number} Measure It must not keep the point, which is reused. */

/**
 * `points` and `normals` hold three numbers a vertex. A normal is a gradient, of any length.
 * `triangles` and `edges` hold three and two vertices each. Edges are the creases to be drawn.
 * @typedef {{points: number[], normals: number[], triangles: number[], edges: number[]}} Mesh
 */

/**
 * Values on `counts` nodes along each axis, x changing fastest.
 * @typedef {{ranges: Range[], counts: number[], cell: number[], values: Float64Array}} Lattice
 */

const HUGE = 1e300;
// Slopes are differences over this share of a cell.
const SLOPE_STEP = 0.01;

/** @returns {Mesh} */
export function emptyMesh() {
  return { points: [], normals: [], triangles: [], edges: [] };
}

/** Where the values overflow they count as huge. @param {number} value */
function bounded(value) {
  return value < HUGE ? Math.max(value, -HUGE) : HUGE;
}

/**
 * @param {Range[]} ranges
 * @param {number[]} counts
 * @param {Measure} measure
 * @returns {Lattice}
 */
export function lattice(ranges, counts, measure) {
  const cell = ranges.map(([low, high], axis) => (high - low) / (counts[axis] - 1));
  const values = new Float64Array(counts[0] * counts[1] * counts[2]);
  const point = [0, 0, 0];
  for (let k = 0, node = 0; k < counts[2]; k++) {
    point[2] = ranges[2][0] + k * cell[2];
    for (let j = 0; j < counts[1]; j++) {
      point[1] = ranges[1][0] + j * cell[1];
      for (let i = 0; i < counts[0]; i++) {
        point[0] = ranges[0][0] + i * cell[0];
        values[node++] = bounded(measure(point));
      }
    }
  }
  return { ranges, counts, cell, values };
}

/**
 * The gradient, by differences over a small share of `cell`.
 * @param {Measure} measure
 * @param {Point} point
 * @param {number[]} cell
 * @param {number} [value] at the point
 */
export function slopes(measure, point, cell, value = measure(point)) {
  return cell.map((size, axis) => {
    const own = point[axis];
    point[axis] += SLOPE_STEP * size;
    const slope = (measure(point) - value) / (point[axis] - own);
    point[axis] = own;
    return slope;
  });
}

/**
 * Where the measure equals `level`, by surface nets: a vertex in each cell that the surface crosses,
 * and two triangles around each edge that it cuts. A Newton step then puts each vertex on it.
 * @param {Lattice} grid of the same measure
 * @param {Measure} measure
 * @param {number} level
 * @returns {Mesh}
 */
export function levelSurface({ ranges, counts, cell, values }, measure, level) {
  const mesh = emptyMesh();
  const { points, normals, triangles } = mesh;
  const strides = [1, counts[0], counts[0] * counts[1]];
  // A cell goes by its lowest node, and this holds the number of its vertex plus one.
  const vertexOf = new Int32Array(values.length);
  /** @type {number[]} */
  const crossings = [];
  /** @type {(node: number, axis: number, at: number[]) => void} */
  const cross = (node, axis, at) => {
    const u = (axis + 1) % 3, v = (axis + 2) % 3;
    const share = (level - values[node]) / (values[node + strides[axis]] - values[node]);
    const ring = [];
    for (let corner = 0; corner < 4; corner++) {
      const du = corner === 1 || corner === 2 ? 1 : 0, dv = corner >> 1;
      if (at[u] < du || at[v] < dv || at[u] - du > counts[u] - 2 || at[v] - dv > counts[v] - 2) continue;
      const home = node - du * strides[u] - dv * strides[v];
      vertexOf[home] ||= points.push(0, 0, 0) / 3;
      const vertex = vertexOf[home] - 1;
      for (let i = 0; i < 3; i++) points[3 * vertex + i] += at[i];
      points[3 * vertex + axis] += share;
      crossings[vertex] = (crossings[vertex] ?? 0) + 1;
      ring.push(vertex);
    }
    if (ring.length < 4) return;
    if (values[node] > level) ring.reverse();
    triangles.push(ring[0], ring[1], ring[2], ring[0], ring[2], ring[3]);
  };
  const [nx, ny, nz] = counts, layer = nx * ny;
  for (let k = 0, node = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++, node++) {
        const isLow = values[node] <= level;
        if (i + 1 < nx && values[node + 1] <= level !== isLow) cross(node, 0, [i, j, k]);
        if (j + 1 < ny && values[node + nx] <= level !== isLow) cross(node, 1, [i, j, k]);
        if (k + 1 < nz && values[node + layer] <= level !== isLow) cross(node, 2, [i, j, k]);
      }
    }
  }
  const point = [0, 0, 0];
  crossings.forEach((count, vertex) => {
    for (let i = 0; i < 3; i++) point[i] = ranges[i][0] + (cell[i] * points[3 * vertex + i]) / count;
    const value = measure(point), gradient = slopes(measure, point, cell, value);
    const dx = gradient[0] * cell[0], dy = gradient[1] * cell[1], dz = gradient[2] * cell[2];
    const steepness = Math.sqrt(dx * dx + dy * dy + dz * dz);
    // In cells. Where the surface pinches, Newton's step is no guide, and so is kept short.
    const move = Math.max(-0.5, Math.min(0.5, (level - value) / steepness));
    for (let i = 0; i < 3; i++) {
      const normal = gradient[i] / steepness || 0;
      points[3 * vertex + i] = point[i] + (move * normal * cell[i] * cell[i] || 0);
      normals.push(normal);
    }
  });
  return mesh;
}

/**
 * The parallelogram of the points `centre + a u + b v`, for a and b from -1 to 1.
 * @param {Point} centre
 * @param {Point} u
 * @param {Point} v
 * @param {Point} normal
 * @param {number} size nodes a side
 * @returns {Mesh}
 */
export function sheet(centre, u, v, normal, size) {
  const mesh = emptyMesh();
  for (let node = 0; node < size * size; node++) {
    const i = node % size, j = (node - i) / size;
    const a = (2 * i) / (size - 1) - 1, b = (2 * j) / (size - 1) - 1;
    for (let axis = 0; axis < 3; axis++) mesh.points.push(centre[axis] + a * u[axis] + b * v[axis]);
    mesh.normals.push(normal[0], normal[1], normal[2]);
    if (i && j) mesh.triangles.push(node - size - 1, node - size, node, node - size - 1, node, node - 1);
  }
  return mesh;
}

/**
 * @param {Mesh} mesh
 * @param {(point: Point, vertex: number) => number} measure
 */
export function atVertices({ points }, measure) {
  const values = new Float64Array(points.length / 3);
  const point = [0, 0, 0];
  for (let vertex = 0; vertex < values.length; vertex++) {
    for (let i = 0; i < 3; i++) point[i] = points[3 * vertex + i];
    values[vertex] = bounded(measure(point, vertex));
  }
  return values;
}

/**
 * Adds vertices of one mesh to another, once each: its own, or where an edge meets the level.
 * @param {Mesh} from
 * @param {Mesh} to
 * @param {ArrayLike<number>} values
 * @param {number} level
 */
function copier(from, to, values, level) {
  const copies = new Int32Array(values.length);
  /** @type {Map<number, number>} */
  const crossings = new Map();
  /** @type {(a: number, b: number, share: number) => number} */
  const add = (a, b, share) => {
    for (let i = 0; i < 3; i++) {
      to.points.push(from.points[3 * a + i] + share * (from.points[3 * b + i] - from.points[3 * a + i]));
      to.normals.push(from.normals[3 * a + i] + share * (from.normals[3 * b + i] - from.normals[3 * a + i]));
    }
    return to.points.length / 3 - 1;
  };
  return {
    own: (/** @type {number} */ vertex) => (copies[vertex] ||= add(vertex, vertex, 0) + 1) - 1,
    /** @type {(low: number, high: number) => number} */
    between: (low, high) => {
      const key = low * values.length + high;
      let vertex = crossings.get(key);
      if (vertex === undefined) crossings.set(key, (vertex = add(low, high, (level - values[low]) / (values[high] - values[low]))));
      return vertex;
    },
  };
}

/**
 * @param {Mesh} mesh
 * @param {ArrayLike<number>} values
 * @param {number} level
 * @param {{inside: boolean, rim: boolean}} keep the part at or below the level, and the cut as edges
 */
function divide(mesh, values, level, keep) {
  const result = emptyMesh();
  const { own, between } = copier(mesh, result, values, level);
  const { triangles, edges } = mesh;
  for (let t = 0; t < triangles.length; t += 3) {
    let a = triangles[t], b = triangles[t + 1], c = triangles[t + 2];
    const count = +(values[a] <= level) + +(values[b] <= level) + +(values[c] <= level);
    if (count === 3 && keep.inside) result.triangles.push(own(a), own(b), own(c));
    if (count === 0 || count === 3) continue;
    // Turn the corners until the first is at or below the level, and the last above it.
    while (values[a] > level || values[c] <= level) [a, b, c] = [b, c, a];
    const leaving = count === 1 ? between(a, b) : between(b, c), entering = between(a, c);
    if (keep.rim) result.edges.push(leaving, entering);
    if (keep.inside) result.triangles.push(own(a), leaving, entering);
    if (keep.inside && count === 2) result.triangles.push(own(a), own(b), leaving);
  }
  for (let e = 0; keep.inside && e < edges.length; e += 2) {
    const a = edges[e], b = edges[e + 1];
    if (values[a] > level && values[b] > level) continue;
    result.edges.push(values[a] <= level ? own(a) : between(b, a), values[b] <= level ? own(b) : between(a, b));
  }
  return result;
}

/**
 * The part of a mesh where the values, one a vertex, are at most `level`.
 * @param {Mesh} mesh
 * @param {Float64Array} values
 * @param {number} level
 * @param {boolean} [rim] whether the cut becomes edges
 */
export function clip(mesh, values, level, rim = true) {
  for (const value of values) if (value > level) return divide(mesh, values, level, { inside: true, rim });
  return mesh;
}

/**
 * The curve on a mesh where the values equal `level`, as a mesh of edges alone.
 * @param {Mesh} mesh
 * @param {ArrayLike<number>} values
 * @param {number} level
 */
export function contour(mesh, values, level) {
  return divide(mesh, values, level, { inside: false, rim: true });
}

/**
 * Where a surface turns away from the viewer, as a mesh of edges alone.
 * @param {Mesh} mesh
 * @param {Point} sight the direction towards the viewer
 */
export function silhouette(mesh, [x, y, z]) {
  const { normals } = mesh;
  return contour(mesh, atVertices(mesh, (_, vertex) => x * normals[3 * vertex] + y * normals[3 * vertex + 1] + z * normals[3 * vertex + 2]), 0);
}

/**
 * The two ends of each edge, and a null after them.
 * @param {Mesh} mesh
 */
export function edgeLines({ points, edges }) {
  return edges.flatMap((vertex, k) => {
    const point = points.slice(3 * vertex, 3 * vertex + 3);
    return k % 2 ? [point, null] : [point];
  });
}
