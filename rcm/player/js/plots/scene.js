// The picture of a field in three variables: its region, and the part of it below a level of f.
// Its picture is one that `scene_picture` in Python makes.

import { viewAxes } from "./camera.js";
import { literal, through } from "./figure.js";
import { silhouette } from "../geometry/mesh.js";
import { clamp, distinctDigits, number, scaledRange, ticks } from "../geometry/numbers.js";
import { Orbit, unitsOf } from "./orbit.js";
import { edgeFill, meshFill, sheetFill } from "./spaceFills.js";
import { dot, unit } from "../method/tape.js";
import { VOLUME_DETAIL, Volume } from "../geometry/volume.js";

/** @import {Camera} from "./camera.js" */
/** @import {Look} from "../widgets/dom.js" */
/** @import {Fills, Spec} from "./figure.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */

// The axes reach this share of the scene beyond what it holds, and are no shorter than this share.
const AXIS_OVERHANG = 0.04, SHORTEST_AXIS = 0.3;
const PIXELS_A_TICK = 80, NAME_PIXELS = 11;
// Plotly cuts off all that lies outside its own unseen axes, so those are this many times the view.
const DRAWN_SHARE = 2;
// A scene is seen from the first of these sides. A flat region is seen from the one that shows it
// most nearly at this slant, where its contours can be read and a line is seen to pierce it.
const YAWS = [-0.95, -0.35, 0.45, 1.2, 1.9, 2.7, -1.9, -2.6], OBLIQUE_COSINE = 0.6;

/**
 * @param {Volume} volume
 * @param {number} pitch
 */
function firstYaw({ flatNormal, ranges }, pitch) {
  const normal = flatNormal && unit(unitsOf(ranges).map((side, i) => side * flatNormal[i]));
  if (!normal) return YAWS[0];
  const misses = YAWS.map((yaw) => Math.abs(Math.abs(dot(normal, viewAxes({ yaw, pitch })[2])) - OBLIQUE_COSINE));
  return YAWS[misses.indexOf(Math.min(...misses))];
}

/**
 * By axis: the region in view with some room, and its value nearest to 0.
 * @param {Volume} volume
 */
function extentOf({ ranges, faces }) {
  return ranges.map((range, i) => {
    let [high, low] = range;
    for (const { mesh: { points } } of faces) {
      for (let k = i; k < points.length; k += 3) [low, high] = [Math.min(low, points[k]), Math.max(high, points[k])];
    }
    const side = range[1] - range[0], room = Math.max(AXIS_OVERHANG * side, (SHORTEST_AXIS * side - (high - low)) / 2);
    return low <= high ? { range: [low - room, high + room], origin: clamp(0, low, high) } : { range, origin: clamp(0, high, low) };
  });
}

/** A scene takes what a `ContourMap` takes, with points in space. */
export class Scene extends Orbit {
  /** @type {Volume | null} */
  volume = null;
  isRough = false;
  /** @type {{range: Range, origin: number}[]} */
  extent = [];
  /** Pixels to keep free around the region. */
  room = 22;
  /** @type {{level: number, seeds: Point[]} | null} */
  level = null;
  /** @type {ReturnType<Volume["below"]> | null} */
  solid = null;

  /**
   * The next drawing shows the feasible points that are at least as good as a value of f.
   * @param {number | null} level f as typed, or null to show none
   * @param {Point[]} [seeds] such as minimisers: even a very small part is found near these
   */
  setLevel(level, seeds = []) {
    if (level !== this.level?.level) this.solid = null;
    this.level = level === null ? null : { level, seeds };
  }

  /**
   * @param {boolean} isQuick
   * @returns {Fills}
   */
  background(isQuick) {
    const { field, look, ranges } = this;
    if (!field || !look) return {};
    if (this.volume?.field !== field || String(this.volume.ranges) !== String(ranges) || (this.isRough && !isQuick)) {
      this.volume = new Volume(field, ranges, isQuick ? VOLUME_DETAIL.quick : VOLUME_DETAIL.full);
      Object.assign(this, { isRough: isQuick, solid: null, extent: extentOf(this.volume) });
    }
    const { volume, extent } = this, { faces } = volume;
    this.home = { ...this.home, yaw: firstYaw(volume, this.home.pitch) };
    const origin = extent.map((axis) => axis.origin);
    const ends = extent.map(({ range }, axis) => range.map((end) => origin.with(axis, end)));
    const drawn = ranges.map((range) => scaledRange(range, DRAWN_SHARE));
    const camera = this.aim(drawn, unitsOf(ranges), [ends.flat(2), ...faces.map(({ mesh }) => mesh.points)], this.room);
    const [walls, solid, sheets] = ["wall", "face", "sheet"].map((name) => faces.filter(({ kind }) => kind === name));
    return {
      ...this.axisFills(ends, camera),
      frame: edgeFill(walls.map(({ mesh }) => mesh)),
      region: meshFill(solid.map(({ mesh }) => mesh)),
      sheet: sheetFill(sheets, volume.levels(look.shades.length - 1), field.tape.sign, camera),
      "region-edges": edgeFill([...solid, ...sheets].flatMap(({ mesh }) => [mesh, silhouette(mesh, camera.sight)])),
    };
  }

  /**
   * Axes that cross in the region. Plotly's own run round a box, and would halve the picture.
   * @param {Point[][]} ends of each
   * @param {Camera} camera
   * @returns {Fills}
   */
  axisFills(ends, camera) {
    const marks = this.extent.flatMap(({ range, origin }, axis) => {
      const [from, to] = ends[axis].map((end) => camera.pixelOf(end));
      const most = Math.floor(Math.hypot(to[0] - from[0], to[1] - from[1]) / PIXELS_A_TICK);
      // Where the axes meet, a number would be covered.
      const isClear = (/** @type {number} */ value) => Math.abs(value - origin) * camera.scale > NAME_PIXELS * camera.units[axis];
      const values = most ? ticks(range, most + 1).filter(isClear) : [];
      const textposition = Math.abs(to[1] - from[1]) > Math.abs(to[0] - from[0]) ? "middle right" : "bottom center";
      return values.map((value) => ({ point: ends[axis][0].with(axis, value), text: number(value, distinctDigits(values)), textposition }));
    });
    const tips = ends.map(([, end], axis) => end.with(axis, end[axis] + (NAME_PIXELS * camera.units[axis]) / camera.scale));
    return {
      axes: through(ends.flatMap((pair) => [...pair, null])),
      ticks: through(marks.map(({ point }) => point), { text: marks.map(({ text }) => text), textposition: marks.map(({ textposition }) => textposition) }),
      "axis-names": through(tips, { text: this.field?.names.map(literal) }),
    };
  }

  /** @returns {Fills} */
  levelFills() {
    const { volume, level, camera } = this;
    if (!volume || !level || !camera) return {};
    const { surfaces, caps } = (this.solid ??= volume.below(volume.field.tape.sign * level.level, level.seeds));
    return {
      level: meshFill(surfaces),
      caps: meshFill(caps),
      "level-edges": edgeFill([...surfaces.map((mesh) => silhouette(mesh, camera.sight)), ...caps.filter(({ triangles }) => triangles.length)]),
      "level-curves": edgeFill(caps.filter(({ triangles }) => !triangles.length)),
    };
  }

  /**
   * @param {Look} look
   * @param {string} name
   * @param {Fills} fills
   * @param {Spec} [layout]
   */
  draw(look, name, fills, layout = {}) {
    const title = { text: new Set(this.camera?.units).size > 1 ? "The axes have unequal scales." : "" };
    if (!this.notice) super.draw(look, name, { ...this.levelFills(), ...fills }, { ...layout, title });
  }
}
