// Fills for the traces of a Plotly scene.

import { through } from "./figure.js";
import { gradientFills } from "./fills.js";
import { atVertices, edgeLines } from "../geometry/mesh.js";
import { clamp, pointText, scaledRange } from "../geometry/numbers.js";
import { dot } from "../method/tape.js";
import { along, cross } from "../geometry/vectors.js";

/** @import {Camera} from "./camera.js" */
/** @import {Fills, Spec, Stroke} from "./figure.js" */
/** @import {Mesh} from "../geometry/mesh.js" */
/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */

// A dash and its gap are this many widths of the line long, and the dash is this share of them.
const DASH_PERIOD = 2, DASH_SHARE = 0.7;
// A line may run far outside a view that is zoomed in.
const MOST_DASHES = 300;
// The length and half the width of an arrow's head, as shares of the arrow.
const BARB = { back: 0.25, out: 0.12 };

/** @type {(fill: Spec) => Stroke} */
export const pointsOf = ({ x, y, z }) => x.map((/** @type {number | null} */ first, /** @type {number} */ k) => (first === null ? null : [first, y[k], z[k]]));

/**
 * The fill of a mesh3d trace.
 * @param {Mesh[]} meshes
 * @returns {Record<string, number[]>}
 */
export function meshFill(meshes) {
  const [x, y, z, i, j, k] = /** @type {number[][]} */ ([[], [], [], [], [], []]);
  for (const { points, triangles } of meshes) {
    const first = x.length, corners = [i, j, k], axes = [x, y, z];
    triangles.forEach((vertex, at) => corners[at % 3].push(first + vertex));
    points.forEach((value, at) => axes[at % 3].push(value));
  }
  return i.length ? { x, y, z, i, j, k } : {};
}

/** The fill of a trace of lines. @param {Mesh[]} meshes */
export function edgeFill(meshes) {
  return through(meshes.flatMap(edgeLines));
}

/**
 * The fill of a surface in the colours of a map. Plotly paints a see-through mesh in the order of
 * its triangles, so the farthest come first.
 * @param {{mesh: Mesh, heights: Float64Array}[]} parts with what is minimised at each vertex
 * @param {number[]} levels between the bands
 * @param {number} sign of f
 * @param {Camera} camera
 * @returns {Spec}
 */
export function sheetFill(parts, levels, sign, { rows, units }) {
  const fill = meshFill(parts.map(({ mesh }) => mesh));
  if (!fill.i) return {};
  const towards = rows[2].map((x, i) => x / units[i]);
  const nearness = parts.flatMap(({ mesh }) => [...atVertices(mesh, (point) => dot(point, towards))]);
  const order = [...fill.i.keys()].sort((a, b) => nearness[fill.i[a]] - nearness[fill.i[b]]);
  const [i, j, k] = [fill.i, fill.j, fill.k].map((corners) => order.map((triangle) => corners[triangle]));
  const heights = parts.flatMap((part) => [...part.heights]);
  const intensity = heights.map((height) => {
    const band = clamp(levels.findLastIndex((level) => level <= height), 0, levels.length - 2);
    return clamp(1 + band + ((height - levels[band]) / (levels[band + 1] - levels[band]) || 0), 0, levels.length + 1);
  });
  return { ...fill, i, j, k, intensity, customdata: heights.map((height) => sign * height) };
}

/**
 * Plotly gives a line in a scene the same number of dashes whatever its length, so they are cut here.
 * @param {Spec} fill
 * @param {number} width of the line
 * @param {Camera} camera
 */
export function dashedFill(fill, width, camera) {
  const points = pointsOf(fill), dashes = [];
  let travelled = 0;
  for (const [k, to] of points.entries()) {
    const from = points[k - 1];
    if (!from || !to) continue;
    const way = along(to, -1, from), pixels = camera.scale * Math.hypot(...camera.seen(way).slice(0, 2)) || 0;
    const period = Math.max(DASH_PERIOD * width, pixels / MOST_DASHES);
    for (let start = -(travelled % period); start < pixels; start += period) {
      const ends = [start, start + DASH_SHARE * period].map((at) => clamp(at / pixels, 0, 1));
      if (ends[0] < ends[1]) dashes.push(...ends.map((share) => along(from, share, way)), null);
    }
    travelled += pixels;
  }
  return { ...fill, ...through(dashes), line: { dash: "solid" } };
}

/**
 * The arrows of a map, with heads of lines: a scene has no marker that points.
 * @param {Camera} camera
 * @param {Moment} moment
 * @returns {Fills}
 */
export function arrowFills({ units, scale, rows }, moment) {
  const fills = gradientFills({ grain: units.map((side) => side / scale) }, moment);
  for (const name of ["normal-arrows", "gradient-arrows"].filter((each) => fills[each]?.z)) {
    const ends = /** @type {Point[]} */ (pointsOf(fills[name])), strokes = [];
    for (let k = 0; k < ends.length; k += 3) {
      const [tail, tip] = ends.slice(k, k + 2), shaft = along(tip, -1, tail);
      const sideways = cross(shaft.map((entry, i) => entry / units[i]), rows[2]).map((entry, i) => entry * units[i]);
      const [left, right] = [BARB.out, -BARB.out].map((out) => along(along(tip, -BARB.back, shaft), out, sideways));
      strokes.push(tail, tip, null, left, tip, right, null);
    }
    fills[name] = through(strokes);
  }
  return fills;
}

/**
 * Any surface hides what is behind it from Plotly's hover, however clear it is. So each mark that
 * has a hover gets an unseen twin at the same pixel, as near to the viewer as the axes allow.
 * @param {Fills} fills
 * @param {Record<string, Spec>} traces their definitions
 * @param {number} n how many of the coordinates are variables
 * @param {Camera} camera
 */
export function hoverFill(fills, traces, n, { ranges, sight }) {
  const marks = Object.entries(fills).flatMap(([meta, fill]) => {
    const { type, hovertemplate } = traces[meta.split(":")[0]];
    if (type !== "scatter3d" || !(fill.hovertext || hovertemplate)) return [];
    return pointsOf(fill).flatMap((point, k) => (point ? [{ point, text: fill.hovertext?.[k] ?? pointText(point.slice(0, n), 6) }] : []));
  });
  const twins = marks.map(({ point }) => {
    const rooms = ranges.map((range, i) => Math.abs((scaledRange(range, 0.99)[Number(sight[i] > 0)] - point[i]) / sight[i]));
    return along(point, Math.min(...rooms), sight);
  });
  return through(twins, { hovertext: marks.map(({ text }) => text) });
}
