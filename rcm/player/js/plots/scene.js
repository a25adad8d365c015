// The picture of a field in three variables: its region, and the part of it below a level of f.

import { Camera } from "./camera.js";
import { contour, edgeLines } from "../geometry/mesh.js";
import { clamp } from "../geometry/numbers.js";
import { Orbit, unitsOf } from "./orbit.js";
import { Layer, flattened } from "./plot.js";
import { silhouette } from "./raster.js";
import { VOLUME_DETAIL, Volume } from "../geometry/volume.js";

/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Pen} from "./pen.js" */
/** @import {Part, Raster} from "./raster.js" */
/** @import {Face} from "../geometry/volume.js" */

// The axes reach this share of the scene beyond what it holds, and are no shorter than this share.
const AXIS_OVERHANG = 0.04, SHORTEST_AXIS = 0.3;
// On either paper, the lit side must come out the lighter.
const LEVEL_SURFACE = { light: { opacity: [0.16, 0.6], shadow: 0.15 }, dark: { opacity: [0.55, 0.3], shadow: 0.4 } };
// A scene is seen from the first of these sides. A flat region is seen from the one that shows it
// most nearly at this slant, where its contours can be read and a line is seen to pierce it.
const YAWS = [-0.95, -0.35, 0.45, 1.2, 1.9, 2.7, -1.9, -2.6], OBLIQUE_COSINE = 0.6;

/**
 * Surfaces in the colours of a map, with its contours.
 * @param {Pen} pen
 * @param {Raster} raster
 * @param {Camera} camera
 * @param {Required<Part>[]} parts with the values of what is minimised
 * @param {number[]} levels
 */
export function paintContoured(pen, raster, camera, parts, levels) {
  raster.paint(pen, camera, parts, { colours: pen.look.shades, levels, opacity: [0.95, 0.95], shadow: 0.3 });
  const contours = parts.flatMap(({ mesh, values }) => levels.flatMap((level) => edgeLines(contour(mesh, values, level))));
  pen.inPixels.line(raster.lines(camera, contours).seen, { colour: "contour", width: 1 });
}

/**
 * @param {Volume} volume
 * @param {number} pitch
 */
function firstYaw({ flatNormal, ranges }, pitch) {
  const facing = YAWS.map((yaw) => Math.abs(new Camera({ yaw, pitch }, [], unitsOf(ranges), []).normals(flatNormal ?? [0, 0, 1])[2]));
  const misses = facing.map((cosine) => Math.abs(cosine - OBLIQUE_COSINE));
  return YAWS[flatNormal ? misses.indexOf(Math.min(...misses)) : 0];
}

/** A scene takes what a `PlaneMap` takes, and its pen takes points in space. */
export class SpaceScene extends Orbit {
  /** @type {Volume | null} */
  volume = null;
  isRough = false;
  /** @type {{range: Range, origin: number}[]} By axis: the region in view with some room, and its value nearest to 0. */
  extent = [];
  show = this.frame;
  /** @type {{level: number, seeds: Point[]} | null} */
  wanted = null;
  /** @type {ReturnType<Volume["below"]> | null} */
  solid = null;

  /** @param {HTMLElement} element */
  constructor(element) {
    super(element);
    this.middle = new Layer(element);
    this.moving.canvas.before(this.middle.canvas);
  }

  /**
   * Shows the feasible points that are at least as good as a value of f.
   * @param {number | null} level f as typed, or null to show none
   * @param {Point[]} [seeds] such as minimisers: even a very small part is found near these
   * @param {boolean} [paints] false leaves the painting to a `show` that is about to follow
   */
  setLevel(level, seeds = [], paints = true) {
    const isSame = level === (this.wanted?.level ?? null);
    this.wanted = level === null ? null : { level, seeds };
    if (isSame) return;
    this.solid = null;
    if (paints) this.paintLevel();
  }

  measureExtent() {
    const { ranges } = this;
    const spans = ranges.map(([low, high]) => [high, low]);
    for (const { mesh } of this.volume?.faces ?? []) {
      mesh.points.forEach((x, k) => {
        const span = spans[k % 3];
        if (x < span[0]) span[0] = x;
        if (x > span[1]) span[1] = x;
      });
    }
    return spans.map(([low, high], i) => {
      const side = ranges[i][1] - ranges[i][0];
      const room = Math.max(AXIS_OVERHANG * side, (SHORTEST_AXIS * side - (high - low)) / 2);
      return low <= high ? { range: [low - room, high + room], origin: clamp(0, low, high) } : { range: ranges[i], origin: clamp(0, high, low) };
    });
  }

  /**
   * @param {Pen} pen
   * @param {boolean} isQuick
   */
  paintStill(pen, isQuick) {
    const { field, ranges } = this;
    if (!field) return;
    if (this.volume?.field !== field || String(this.volume.ranges) !== String(ranges) || (this.isRough && !isQuick)) {
      this.volume = new Volume(field, ranges, isQuick ? VOLUME_DETAIL.quick : VOLUME_DETAIL.full);
      Object.assign(this, { isRough: isQuick, solid: null, extent: this.measureExtent() });
    }
    const { faces } = this.volume, { extent } = this;
    this.home = { ...this.home, yaw: firstYaw(this.volume, this.home.pitch) };
    const origin = extent.map((axis) => axis.origin), units = unitsOf(ranges);
    const ends = extent.flatMap(({ range }, axis) => range.flatMap((end) => origin.with(axis, end)));
    this.aim(pen.look, ranges, units, [ends, ...faces.map(({ mesh }) => mesh.points)]);
    this.paintRegion(pen, this.volume);
    extent.forEach(({ range }, axis) => this.paintAxis(pen, origin, axis, range, field.names[axis]));
    if (new Set(units).size > 1 && !this.isSmall) {
      pen.inPixels.text([0, this.size[1]], "The axes have unequal scales.", { align: "left", halo: true, size: 13, shift: [2, -9] });
    }
    this.paintLevel();
  }

  /**
   * @param {Pen} pen
   * @param {Volume} volume
   */
  paintRegion(pen, volume) {
    const { camera, raster } = this, { faces } = volume, plain = pen.inPixels, width = this.isSmall ? 1.5 : 2.6;
    const [walls, solid, sheets] = ["wall", "face", "sheet"].map((name) => faces.filter(({ kind }) => kind === name));
    /** @type {(some: Face[]) => void} */
    const outline = (some) => {
      const { seen, hidden } = raster.lines(camera, some.flatMap(({ mesh }) => [...edgeLines(mesh), ...silhouette(camera, mesh)]));
      plain.line(hidden, { colour: "region", width: width / 2, opacity: 0.55 });
      plain.line(seen, { colour: "region", width });
    };
    const frame = walls.flatMap(({ mesh }) => edgeLines(mesh)).map((point) => point && camera.place(point));
    plain.line(frame, { colour: "muted", width: 1, opacity: 0.4 });
    raster.clear(this.size);
    raster.paint(pen, camera, solid, { colours: [pen.look.palette.region], opacity: [0.04, 0.24], shadow: 0 });
    outline(solid);
    if (!sheets.length) return;
    const parts = sheets.map(({ mesh, heights: values }) => ({ mesh, values }));
    paintContoured(pen, raster, camera, parts, volume.levels(pen.look.shades.length - 1));
    outline(sheets);
  }

  paintLevel() {
    const { look, volume, wanted, camera, raster } = this;
    if (!look || !volume || !this.size[0]) return;
    const pen = this.pen(this.middle, look), plain = pen.inPixels, width = this.isSmall ? 1 : 1.8;
    if (!wanted) return;
    const { surfaces, caps } = (this.solid ??= volume.below(volume.field.tape.sign * wanted.level, wanted.seeds));
    const colours = [look.palette.optimum];
    raster.clear(this.size);
    raster.paint(pen, camera, surfaces.map((mesh) => ({ mesh })), { colours, ...LEVEL_SURFACE[look.dark ? "dark" : "light"] });
    const { seen, hidden } = raster.lines(camera, surfaces.flatMap((mesh) => silhouette(camera, mesh)));
    plain.line(hidden, { colour: "optimum", width: 1, opacity: 0.35 });
    plain.line(seen, { colour: "optimum", width });
    // The caps are thin veils, or they would hide the level surface behind them.
    raster.paint(pen, camera, caps.map((mesh) => ({ mesh })), { colours, opacity: [0.16, 0.26], shadow: 0 });
    for (const cap of caps) {
      const rim = raster.lines(camera, edgeLines(cap));
      plain.line(rim.hidden, { colour: "optimum", width: 1, opacity: 0.5 });
      plain.line(rim.seen, { colour: "optimum", width: cap.triangles.length ? width : 3 * width });
    }
  }

  picture() {
    return this.look ? flattened([this.still.canvas, this.middle.canvas, this.moving.canvas], this.look, () => this.refresh()) : "";
  }

  destroy() {
    super.destroy();
    this.middle.canvas.remove();
  }
}
