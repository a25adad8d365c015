// A field in three variables within a box: the faces of its region, and where f is below a level.

import { atVertices, clip, contour, lattice, levelSurface, sheet, slopes } from "./mesh.js";
import { clamp, scaledRange } from "./numbers.js";
import { axes, dot, dotSize, unit } from "../method/tape.js";
import { rankLevels } from "../plots/terrain.js";
import { along, planeAxes } from "./vectors.js";

/** @import {Field} from "./field.js" */
/** @import {Lattice, Measure, Mesh} from "./mesh.js" */
/** @import {Point, Range} from "./numbers.js" */

/**
 * A constraint, or a wall of the box. It holds where `measure` is at most `slack`.
 * @typedef {{measure: Measure, slack: number, kind: "inequality" | "equality" | "wall", isLinear: boolean}} Bound
 */

/**
 * A part of the boundary of the region within the box. `heights` is what is minimised, a vertex.
 * A sheet is all that there is of its piece: an equality leaves it no volume.
 * @typedef {{mesh: Mesh, heights: Float64Array, kind: "face" | "wall" | "sheet"}} Face
 */

/** The most nodes along a side of a lattice, and the most instructions of the tape for them all. */
export const VOLUME_DETAIL = { full: { size: 36, work: 6e6 }, quick: { size: 22, work: 5e5 } };
const FEWEST_NODES = 12;
// The lattice overhangs the box, so that the walls cut every surface and none ends raggedly.
const OVERHANG_CELLS = 1.5;
// A face that lies in another bound is within it by this share of that bound's change over a cell.
const CELL_SLACK = 1e-6;
// A region is flat if it is thinner than this share of a cell.
const FLAT_SLACK = 0.01;
// Small parts of a level set get a finer lattice of their own, with this share of the nodes in all.
const REFINED_SHARE = 0.5, REFINEMENTS = [4, 3, 2, 1.5], MOST_PARTS = 24, PART_MARGIN_CELLS = 2;

/** @typedef {{low: number[], high: number[]}} Block of a lattice, by its first and last nodes */

/**
 * A block around each connected set of nodes at or below the level.
 * @param {Lattice} grid
 * @param {number} level
 */
function lowBlocks({ counts, values }, level) {
  const strides = [1, counts[0], counts[0] * counts[1]];
  const isSeen = new Uint8Array(values.length);
  /** @type {Block[]} */
  const blocks = [];
  for (let first = 0; first < values.length; first++) {
    if (values[first] > level || isSeen[first]) continue;
    const low = [...counts], high = [0, 0, 0], pending = [first];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      for (let axis = 0; axis < 3; axis++) {
        const at = Math.floor(node / strides[axis]) % counts[axis];
        low[axis] = Math.min(low[axis], at);
        high[axis] = Math.max(high[axis], at);
        for (let way = at ? -1 : 1; way <= 1 && at + way < counts[axis]; way += 2) {
          const neighbour = node + way * strides[axis];
          if (values[neighbour] > level || isSeen[neighbour]) continue;
          isSeen[neighbour] = 1;
          pending.push(neighbour);
        }
      }
    }
    blocks.push({ low, high });
  }
  return blocks;
}

/** Blocks that overlap become one. @param {Block[]} blocks */
function merged(blocks) {
  /** @type {Block[]} */
  const apart = [];
  const pending = [...blocks];
  for (let block = pending.pop(); block; block = pending.pop()) {
    const { low, high } = block;
    const k = apart.findIndex((other) => low.every((at, i) => at <= other.high[i] && other.low[i] <= high[i]));
    if (k < 0) {
      apart.push(block);
      continue;
    }
    const [other] = apart.splice(k, 1);
    pending.push({ low: low.map((at, i) => Math.min(at, other.low[i])), high: high.map((at, i) => Math.max(at, other.high[i])) });
  }
  return apart;
}

/**
 * What is left of a mesh within these bounds. An equality leaves a curve.
 * @param {Mesh} mesh
 * @param {Bound[]} bounds
 * @param {boolean} marksWalls whether a cut by a wall of the box becomes an edge
 */
export function within(mesh, bounds, marksWalls) {
  return bounds.reduce((part, { measure, slack, kind }) => {
    const values = atVertices(part, measure);
    if (kind !== "equality") return clip(part, values, slack, marksWalls || kind !== "wall");
    return values.every((value) => Math.abs(value) <= slack) ? part : contour(part, values, 0);
  }, mesh);
}

export class Volume {
  /** @type {Lattice | undefined} */
  #heights;
  /** @type {number[] | undefined} */
  #levels;
  /** @type {Map<string, Lattice>} The last finer lattices, which the next step mostly needs again. */
  #refined = new Map();

  /**
   * @param {Field} field
   * @param {Range[]} ranges
   * @param {{size: number, work: number}} [detail]
   */
  constructor(field, ranges, detail = VOLUME_DETAIL.full) {
    this.field = field;
    this.ranges = ranges;
    this.size = clamp(Math.floor(Math.cbrt(detail.work / (field.code.length / 3))), FEWEST_NODES, detail.size);
    this.around = ranges.map((range) => scaledRange(range, (this.size - 1) / (this.size - 1 - 2 * OVERHANG_CELLS)));
    this.cell = this.around.map(([low, high]) => (high - low) / (this.size - 1));
    this.centre = ranges.map(([low, high]) => (low + high) / 2);
    /** @type {Measure} */
    this.height = (point) => field.value(point);
    const walls = ranges.flatMap(([low, high], axis) => [
      this.bound((point) => low - point[axis], "wall", true),
      this.bound((point) => point[axis] - high, "wall", true),
    ]);
    const { tape, first } = field;
    this.pieces = (field.pieces.length ? field.pieces : [[]]).map((piece) => [
      ...piece.map(({ index, isEquality }) => {
        const isLinear = tape.degrees[first + tape.starts[index + 1] - 1] <= 1;
        return this.bound((point) => field.value(point, index), isEquality ? "equality" : "inequality", isLinear);
      }),
      ...walls,
    ]);
    this.faces = this.pieces.flatMap((piece) => this.facesOf(piece));
    /** The unit normal of the plane that the region lies in, if it has an area there. */
    this.flatNormal = this.findFlatNormal();
  }

  /**
   * @param {Measure} measure
   * @param {Bound["kind"]} kind
   * @param {boolean} isLinear
   * @returns {Bound}
   */
  bound(measure, kind, isLinear) {
    const change = Math.hypot(...slopes(measure, this.centre, this.cell).map((slope, i) => slope * this.cell[i]));
    return { measure, kind, isLinear, slack: isLinear ? CELL_SLACK * change : 0 };
  }

  /**
   * All of a bound's surface that passes through the box, or null if it has none.
   * @param {Bound} bound
   */
  surfaceOf({ measure, isLinear }) {
    const { size, cell, centre } = this;
    if (!isLinear) return levelSurface(lattice(this.around, [size, size, size], measure), measure, 0);
    // In units of cells the box is a cube, whatever its sides are.
    const gradient = slopes(measure, centre, cell.map((side) => side * size * size));
    const inCells = gradient.map((slope, i) => slope * cell[i]), normal = unit(inCells);
    if (!normal) return null;
    const sides = planeAxes(normal), reach = (size / 2) * Math.max(...sides.map((side) => dotSize(side, [1, 1, 1])));
    const [u, v] = sides.map((axis) => axis.map((x, i) => x * cell[i] * reach));
    const foot = along(centre, -measure(centre) / dot(inCells, normal), normal.map((x, i) => x * cell[i]));
    return sheet(foot, u, v, gradient, Math.ceil(2 * reach));
  }

  /**
   * @param {Bound[]} piece
   * @returns {Face[]}
   */
  facesOf(piece) {
    const equality = piece.find(({ kind }) => kind === "equality");
    return (equality ? [equality] : piece).flatMap((own) => {
      const surface = this.surfaceOf(own);
      if (!surface) return [];
      const kind = equality ? "sheet" : own.kind === "wall" ? "wall" : "face";
      const mesh = this.uncovered(within(surface, piece.filter((bound) => bound !== own), kind !== "face"), piece);
      return mesh.points.length ? [{ mesh, kind, heights: atVertices(mesh, this.height) }] : [];
    });
  }

  /**
   * Without the parts of a piece's face that another piece lies just outside of.
   * @param {Mesh} face
   * @param {Bound[]} own
   */
  uncovered(face, own) {
    const others = this.pieces.filter((piece) => piece !== own && piece.every(({ kind }) => kind !== "equality"));
    return others.reduce((mesh, piece) => {
      const depths = atVertices(mesh, (point, vertex) => {
        const outwards = unit(this.cell.map((side, i) => side * mesh.normals[3 * vertex + i])) ?? axes(3)[0];
        const outside = along(point, 0.1, outwards.map((x, i) => x * this.cell[i]));
        return -Math.max(...piece.map(({ measure }) => measure(outside)));
      });
      return clip(mesh, depths, 0);
    }, face);
  }

  findFlatNormal() {
    const { faces } = this;
    const first = faces.length ? unit(faces[0].mesh.normals.slice(0, 3)) : null;
    if (!first || !faces.some(({ mesh }) => mesh.triangles.length)) return null;
    const [corner, room] = [faces[0].mesh.points.slice(0, 3), FLAT_SLACK * dotSize(first, this.cell)];
    const isLevel = (/** @type {Face} */ { mesh }) => atVertices(mesh, (point) => dot(along(point, -1, corner), first)).every((rise) => Math.abs(rise) <= room);
    return faces.every(isLevel) ? first : null;
  }

  /** What is minimised, on a lattice that overhangs the box. */
  get heights() {
    return (this.#heights ??= lattice(this.around, [this.size, this.size, this.size], this.height));
  }

  /** Contour levels that suit the whole region. @param {number} count */
  levels(count) {
    const { faces, around, cell, size } = this;
    if (this.#levels) return this.#levels;
    const sheets = faces.filter(({ kind }) => kind === "sheet").flatMap((face) => [...face.heights]);
    const isInside = (/** @type {number} */ node) => this.field.contains(around.map(([low], i) => low + cell[i] * (Math.floor(node / size ** i) % size)));
    return (this.#levels = sheets.length ? rankLevels(sheets, () => true, count) : rankLevels(this.heights.values, isInside, count));
  }

  /**
   * Lattices that hold the surface at this level: the whole one, or finer ones around small parts.
   * @param {number} level
   * @param {Point[]} seeds points near which there may be a part that falls between the nodes
   */
  latticesFor(level, seeds) {
    const { heights, around, cell, size } = this;
    const seeded = seeds
      .map((seed) => seed.map((x, i) => Math.round((x - around[i][0]) / cell[i])))
      .filter((node) => node.every((at) => at >= 0 && at < size))
      .map((node) => ({ low: node, high: node }));
    const parts = [...lowBlocks(heights, level), ...seeded.slice(0, MOST_PARTS / 2)];
    if (parts.length > MOST_PARTS) return [heights];
    const blocks = merged(
      parts.map(({ low, high }) => ({
        low: low.map((at) => Math.max(0, at - PART_MARGIN_CELLS)),
        high: high.map((at) => Math.min(size - 1, at + PART_MARGIN_CELLS)),
      })),
    );
    const cells = blocks.reduce((sum, { low, high }) => sum + low.reduce((all, at, i) => all * (high[i] - at), 1), 0);
    const finer = REFINEMENTS.find((factor) => cells * factor ** 3 <= REFINED_SHARE * heights.values.length);
    if (!finer) return [heights];
    const kept = this.#refined;
    this.#refined = new Map();
    for (const { low, high } of blocks) {
      const ranges = around.map(([from], i) => [from + low[i] * cell[i], from + high[i] * cell[i]]);
      const key = String([low, high, finer]);
      this.#refined.set(key, kept.get(key) ?? lattice(ranges, low.map((at, i) => 1 + Math.round(finer * (high[i] - at))), this.height));
    }
    return [...this.#refined.values()];
  }

  /**
   * The feasible points at or below a level: the level surface cut at the region, whose edges are
   * those cuts, and the caps, which are the parts of the region's faces that close it.
   * @param {number} level of what is minimised
   * @param {Point[]} [seeds]
   */
  below(level, seeds = []) {
    const solids = this.pieces.filter((piece) => piece.every(({ kind }) => kind !== "equality"));
    const whole = solids.length ? this.latticesFor(level, seeds).map((grid) => levelSurface(grid, this.height, level)) : [];
    const caps = this.faces.map(({ mesh, heights }) => clip(mesh.triangles.length ? { ...mesh, edges: [] } : mesh, heights, level));
    return { surfaces: whole.flatMap((mesh) => solids.map((piece) => within(mesh, piece, true))), caps };
  }
}
