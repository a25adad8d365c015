// The player's map, which can show the whole plane. That is one change of coordinates: `ranges`
// and all that is drawn are places in the disk, and all that comes in or goes out is points.

import { ContourMap } from "./contourMap.js";
import { Disk, SqueezedField } from "../geometry/disk.js";
import { literal, through } from "./figure.js";
import { boxRanges, linspace, number, roundSize, snap } from "../geometry/numbers.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Fills, Spec, Stroke} from "./figure.js" */

// In radii: the view, the values that are marked on each axis, and how far a line is drawn.
const FRAME = 1.03, MARKED = [-5, -1, 0, 1, 5], ENDLESS = 1e4;
const RIM = linspace(0, 2 * Math.PI, 181).map((angle) => [Math.cos(angle), Math.sin(angle)]);

/** A hover that tells the point, from a trace's `customdata`, and not its place. @param {string} template */
const atPoint = (template) => template.replace("%{x", "%{customdata[0]").replace("%{y", "%{customdata[1]");

export class PlaneMap extends ContourMap {
  isWhole = false;
  /** @type {Disk | null} */
  disk = null;
  /** @type {Field | null} What `field` is, before it is squeezed. */
  given = null;

  /** @param {boolean} isWhole */
  setWhole(isWhole) {
    if (isWhole === this.isWhole) return;
    Object.assign(this, { isWhole, chosen: null, given: null, revision: this.revision + 1 });
  }

  /**
   * @param {Look} look
   * @param {Field} field
   * @param {Point[]} box
   * @param {boolean} [isQuick]
   */
  show(look, field, box, isQuick) {
    const disk = this.isWhole ? new Disk(box) : null;
    const isSame = field === this.given && JSON.stringify(disk) === JSON.stringify(this.disk);
    const seen = isSame && this.field ? this.field : disk ? new SqueezedField(field, disk) : field;
    Object.assign(this, { disk, given: field });
    super.show(look, seen, disk ? boxRanges(disk.around(FRAME)) : box, isQuick);
  }

  /**
   * The box within which endless lines through a point are drawn.
   * @param {Point} point
   * @returns {Range[]}
   */
  reach(point) {
    const { disk } = this;
    return disk ? disk.around(ENDLESS * (1 + Math.hypot(...point) / disk.radius)) : this.ranges;
  }

  /** @param {Look} look */
  arrange(look) {
    const layout = super.arrange(look);
    return this.disk ? { ...layout, xaxis: { visible: false }, yaxis: { visible: false } } : layout;
  }

  /**
   * @param {Look} look
   * @param {Spec} [changes]
   */
  within(look, changes) {
    return super.within(look, this.disk ? { l: 4, b: 28 * look.scale } : changes);
  }

  /** @param {boolean} isQuick */
  background(isQuick) {
    const fills = super.background(isQuick), { disk, terrain } = this;
    if (!disk || !terrain) return fills;
    const { centre, radius } = disk, { x, y, z, hovertemplate } = fills.values;
    const onRim = (/** @type {Point} */ way) => way.map((entry, i) => centre[i] + radius * entry);
    const rim = RIM.map(onRim), ends = [[-1, 0], [1, 0], null, [0, -1], [0, 1]].map((way) => way && onRim(way));
    const marks = [0, 1].flatMap((i) => MARKED.map((radii) => ({ i, point: centre.with(i, centre[i] + radii * radius) })));
    const shown = marks.filter(({ i, point }) => point[i] !== centre[i] || centre[i]);
    const text = [...shown.map(({ i, point }) => number(point[i], 12)), ...terrain.field.names.map((name) => ` ${literal(name)}`)];
    const textposition = [...shown.map(({ i }) => (i ? "middle left" : "bottom center")), "middle right", "bottom right"];
    const customdata = y.map((/** @type {number} */ up) => x.map((/** @type {number} */ across) => disk.release([across, up])));
    /** @type {(row: number[], j: number) => (number | null)[]} */
    const inDisk = (row, j) => row.map((value, i) => (Math.hypot(x[i] - centre[0], y[j] - centre[1]) < radius ? value : null));
    return {
      ...fills,
      values: isQuick ? fills.values : { ...fills.values, z: z.map(inDisk), customdata, hovertemplate: atPoint(hovertemplate), hoverongaps: false },
      beyond: through([...terrain.frame.toReversed(), null, ...rim]),
      rim: through(rim),
      cross: through(ends),
      "cross-labels": through([...shown.map(({ point }) => disk.squeeze(point)), ends[1], ends[4]], { text, textposition }),
    };
  }

  /**
   * @param {() => Fills} marks made of points
   * @param {{level: number, known: {point: Point, value: number}[]} | null} shade the level of what
   *   is minimised to shade up to, and feasible points that the grid may miss
   */
  paintOver(marks, shade) {
    this.paint(() => {
      const placed = Object.fromEntries(Object.entries(marks()).map(([name, fill]) => [name, this.placed(name, fill)]));
      const { terrain } = this;
      if (!shade || !terrain) return placed;
      const known = shade.known.map(({ point, value }) => terrain.thread(this.placeOf(point), value));
      const threads = [...terrain.threads, ...known].filter(({ from, until }) => from <= shade.level && shade.level < until);
      return { ...this.levelFills(shade.level), "level-threads": through(threads.map(({ point }) => point)), ...placed };
    });
  }

  /**
   * @param {string} name of a trace
   * @param {Spec} fill
   * @returns {Spec}
   */
  placed(name, fill) {
    const { disk, look } = this;
    if (!disk || !look) return fill;
    const { mode, hovertemplate } = look.pictures[this.name].traces[name];
    /** @type {Stroke} */
    const points = fill.x.map((/** @type {number | null} */ x, /** @type {number} */ k) => (x === null ? null : [x, fill.y[k]]));
    const places = points.flatMap((point, k) => {
      const from = points[k - 1];
      return point && from && mode === "lines" ? disk.bend(from, point) : [point && disk.squeeze(point)];
    });
    return { ...fill, ...through(places), ...(hovertemplate ? { customdata: points, hovertemplate: atPoint(hovertemplate) } : {}) };
  }

  /** @param {Point} point */
  placeOf(point) {
    return this.disk?.squeeze(point) ?? point;
  }

  /** @param {Point} point */
  projection(point) {
    return super.projection(this.placeOf(point));
  }

  /** @param {Point} point */
  pixelOf(point) {
    return this.isInView(this.placeOf(point)) ? this.projection(point) : null;
  }

  /** @param {Point} pixel */
  pointAt(pixel) {
    const { disk } = this, place = super.pointAt(pixel);
    if (!disk) return place;
    const point = disk.release(place);
    // Further out, a pixel covers more of the plane.
    const grain = this.grain[0] * (1 + Math.hypot(...point.map((x, i) => x - disk.centre[i])) / disk.radius);
    return point.map((x) => snap(x, 10 ** Math.floor(Math.log10(roundSize(grain)))));
  }

  /**
   * @param {number} factor
   * @param {Point} [about]
   */
  zoom(factor, about) {
    super.zoom(factor, about && this.placeOf(about));
  }
}
