// The map of a plane through a field in three variables.

import { ContourMap } from "./contourMap.js";
import { through } from "./figure.js";
import { gradientFills, lineFills, optimumFills, pathFills, witnessFills } from "./fills.js";
import { boxRanges, scaledRange } from "../geometry/numbers.js";
import { unitsOf } from "./orbit.js";
import { Cut, footprint } from "../geometry/planes.js";
import { dot } from "../method/tape.js";
import { across } from "../geometry/vectors.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Fills} from "./figure.js" */
/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Plane} from "../geometry/planes.js" */
/** @import {Volume} from "../geometry/volume.js" */

// A slice is drawn anew at every step, so its grid is coarser than a map's.
const DETAIL = { large: { size: 110, work: 6e5 }, inset: { size: 42, work: 2e5 } };
// As shares of the scene: what counts as in the slice, what is near enough to be marked in it, and
// the least that its map shows.
const IN_PLANE = 1e-7, NEAR_PLANE = 0.02, SMALLEST_SLICE = 0.25;
const MARGIN = 1.1;

/** A colour means the same value of f in every slice, until the user zooms. */
export class SliceMap extends ContourMap {
  /** @type {Plane | null} */
  plane = null;
  /** @type {Volume | null} What `plane` was cut from. */
  volume = null;
  /** @type {Point[]} Where the plane meets the region, in the plane's own coordinates. */
  outline = [];
  /** Whether the whole path is drawn, projected onto the plane. */
  projects = false;

  get isInset() {
    return this.name === "slice-inset";
  }

  /**
   * @param {Look} look
   * @param {Volume} volume
   * @param {Plane} plane
   * @param {Point} point to look at, should the plane miss the region
   * @param {Range[] | null} frame of a slice that slides, which shows the whole path projected
   */
  cut(look, volume, plane, point, frame) {
    this.projects = frame !== null;
    if (this.field && volume === this.volume && String(plane) === String(this.plane)) return this.show(look, this.field, this.box);
    Object.assign(this, { plane, volume, outline: footprint(plane, volume, NEAR_PLANE * Math.min(...volume.cell)) });
    const units = unitsOf(volume.ranges), corners = this.outline.length ? this.outline : [plane.project(point)];
    const spans = frame ?? [0, 1].map((i) => {
      const xs = corners.map((corner) => corner[i]), [low, high] = [Math.min(...xs), Math.max(...xs)];
      const room = Math.max(0, SMALLEST_SLICE * Math.min(...units) - (high - low)) / 2;
      return scaledRange([low - room, high + room], MARGIN);
    });
    const box = [0, 1].map((side) => spans.map((span) => span[side]));
    this.show(look, new Cut(volume.field, plane, boxRanges(box).map(([low, high]) => (low + high) / 2), Math.max(...units)), box);
  }

  /**
   * @param {Look} look
   * @param {import("./figure.js").Spec} [changes]
   */
  within(look, changes) {
    return super.within(look, this.isInset ? {} : changes);
  }

  /** @param {boolean} isQuick */
  background(isQuick) {
    const detail = this.isInset ? DETAIL.inset : DETAIL.large;
    this.detail = { full: detail, quick: detail };
    // A closer look needs closer contours.
    this.levels = this.chosen || !this.look ? null : (this.volume?.levels(this.look.shades.length - 1) ?? null);
    const fills = Object.entries(super.background(isQuick));
    // In an inset, half of the contours are as many as can be told apart.
    return Object.fromEntries(fills.filter(([name]) => !this.isInset || !/^(values|band:\d*[02468])$/.test(name)));
  }

  /** How far a point is off the plane, as a share of the scene. @param {Point} point */
  miss(point) {
    const { plane, volume } = this;
    return plane && volume ? Math.abs(plane.rise(point)) / Math.hypot(...unitsOf(volume.ranges).map((side, i) => side * plane.normal[i])) : Infinity;
  }

  /** Whether a point of the path is drawn. @param {Point} point */
  holds(point) {
    return this.projects || this.miss(point) <= IN_PLANE;
  }

  /** @param {Point} point */
  isNear(point) {
    return this.miss(point) <= NEAR_PLANE;
  }

  /**
   * A way to infinity seldom lies in the plane, so its shadow is drawn, and labelled as one.
   * @param {Moment} moment
   * @param {import("./fills.js").Place} place
   */
  trackFills(moment, place) {
    const witnesses = moment.witnesses.flatMap(({ track, ...witness }) => {
      const isInPlane = track?.points.every((point) => this.isNear(point));
      return track ? [{ ...witness, track, label: this.isInset ? "" : isInPlane ? witness.label : "projected" }] : [];
    });
    return witnessFills(Object.assign(Object.create(moment), { witnesses }), this.volume?.ranges ?? [], place);
  }

  /**
   * What lies in the plane, of a moment.
   * @param {Moment} moment
   * @returns {Fills}
   */
  momentFills(moment) {
    const { plane, volume } = this, { run, record, minimizers, opposite } = moment;
    if (!plane || !volume) return {};
    const place = (/** @type {Point} */ point) => plane.project(point);
    const isHeld = run.path.map((point) => this.holds(point));
    const steps = run.steps.map((step, k) => (isHeld[k] && isHeld[k + 1] ? step : { ...step, outcome: "stayed" }));
    const flat = (/** @type {Point} */ vector) => [dot(vector, plane.u), dot(vector, plane.v)];
    // A vector at right angles to the plane has no direction in it, and must not be labelled as zero.
    const isSeen = (/** @type {Point} */ vector) => across(plane.normal, vector) !== null || !vector.some(Boolean);
    const conditions = moment.conditions
      .filter(({ x, gradient }) => !this.isInset && this.isNear(x) && isSeen(gradient))
      .map(({ x, gradient, normals }) => ({ x: place(x), gradient: flat(gradient), normals: normals.filter(isSeen).map(flat) }));
    const near = (/** @type {Point[]} */ points) => points.filter((x) => this.isNear(x));
    /** @type {Moment} */
    const inPlane = Object.assign(Object.create(moment), {
      run: { ...run, steps },
      future: moment.future && isHeld.every(Boolean),
      minimizers: near(minimizers),
      opposite: opposite && { ...opposite, points: near(opposite.points) },
      conditions,
    });
    const holdsLine = record && moment.within(volume.ranges).every((length) => this.isNear(moment.at(length)));
    return {
      ...this.levelFills(moment.field.tape.sign * moment.value),
      ...this.trackFills(moment, place),
      ...(holdsLine ? lineFills(moment, volume.ranges.map((range) => scaledRange(range, 3)), place) : {}),
      ...optimumFills(inPlane, place),
      ...(this.projects ? { "minimizers-beside": through(minimizers.filter((x) => !this.isNear(x)).map(place)) } : {}),
      ...pathFills(inPlane, this.ranges, place),
      ...gradientFills(this, inPlane),
      ...(this.holds(moment.start) ? {} : { start: through([]) }),
    };
  }
}
