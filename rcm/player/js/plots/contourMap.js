// The map of a field in two variables. Its picture is one that `map_picture` in Python makes.

import { outlines } from "../geometry/contours.js";
import { boxRanges, distinctDigits, linspace, number, scaledRange } from "../geometry/numbers.js";
import { literal, through } from "./figure.js";
import { DETAIL, Terrain } from "./terrain.js";
import { Viewport } from "./viewport.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Fills, Spec} from "./figure.js" */

// A box whose sides differ by more than this would be a thin strip between equal axes.
const MOST_EQUAL_ASPECT = 5;
const OVERHANG = 1.04;
const SMALLEST_OUTLINE_PIXELS = 8;
// The hover reads f at about this many nodes a side.
const HOVER_NODES = 70;
// Plotly cannot animate a colour bar, so it has no numbers while the contours move.
const UNLABELLED = { x: [0], y: [0], z: [[0]], hovertemplate: "", hoverinfo: "skip", colorbar: { showticklabels: false } };

/**
 * f at the nodes of an unseen heat map, which gives the hover and the colour bar.
 * @param {Terrain} terrain
 * @param {Spec} trace as it is defined
 * @returns {Spec}
 */
function valuesFill({ field, heights: { ranges, size, values }, levels }, { colorbar, hovertemplate }) {
  const { sign } = field.tape;
  const nodes = [...Array(size).keys()].filter((k) => k % Math.ceil(size / HOVER_NODES) === 0);
  const [x, y] = ranges.map(([low, high]) => linspace(low, high, size)).map((all) => nodes.map((k) => all[k]));
  /** @type {number[]} */
  const labelled = colorbar.tickvals.map((/** @type {number} */ k) => sign * levels[k - 1]);
  // Values of f grow upwards on the bar, whether it is minimised or maximised.
  const tickvals = colorbar.tickvals.map((/** @type {number} */ k) => (sign > 0 ? k : levels.length + 1 - k));
  return {
    x,
    y,
    z: nodes.map((j) => nodes.map((i) => sign * values[j * size + i])),
    reversescale: sign < 0,
    colorbar: { tickvals, ticktext: labelled.map((value) => number(value, distinctDigits(labelled, 3))) },
    hovertemplate: hovertemplate.replace(/\b[xy](?= =)/g, (/** @type {string} */ axis) => literal(field.names[Number(axis === "y")])),
  };
}

/**
 * Each band is all that lies below its level, so the worst comes first.
 * @param {Terrain} terrain
 * @param {string[]} shades
 * @returns {Fills}
 */
function bandFills({ heights, levels, frame }, shades) {
  const strokes = [...levels.map((level) => outlines(heights, level).flatMap((loop) => [...loop, null])), frame];
  return Object.fromEntries(strokes.map((stroke, k) => [`band:${k}`, through(stroke, { fillcolor: shades[k] })]).reverse());
}

export class ContourMap extends Viewport {
  /** @type {Field | null} */
  field = null;
  /** @type {Point[]} */
  box = [[0, 0], [1, 1]];
  detail = DETAIL;
  /** @type {number[] | null} Contour levels to keep, in place of those that suit the view. */
  levels = null;
  /** @type {Terrain | null} What was last drawn. */
  terrain = null;

  /**
   * Draws again only if something has changed, and keeps a view that the user chose.
   * @param {Look} look
   * @param {Field} field
   * @param {Point[]} box the lowest and highest corner of what should be seen
   * @param {boolean} [isQuick] while the field follows the hand
   */
  show(look, field, box, isQuick = false) {
    if (look === this.look && field === this.field && String(box) === String(this.box)) return;
    Object.assign(this, { look, field, box });
    this.refresh(isQuick);
  }

  /** Whether a unit is longer along one axis than along the other. */
  get isStretched() {
    const [across, up] = this.grain;
    return Math.abs(across / up - 1) > 0.01;
  }

  /**
   * @param {Look} look
   * @returns {Spec}
   */
  arrange(look) {
    const wanted = this.chosen ?? boxRanges(this.box);
    // Far from the origin, and at extreme scales, labels need more room.
    const [low, high] = wanted[1];
    const digits = Math.max(...[low, high].map((end) => number(end, distinctDigits([end, end + (high - low) / 8], 1)).length));
    const margin = this.within(look, { l: look.scale * Math.max(48, 25 + 7.5 * digits) });
    const sides = boxRanges(this.box).map(([from, to]) => to - from);
    this.ranges = wanted;
    const { grain } = this;
    if (Math.max(...sides) <= MOST_EQUAL_ASPECT * Math.min(...sides)) this.ranges = wanted.map((range, i) => scaledRange(range, Math.max(...grain) / grain[i]));
    const [x, y] = (this.field?.names ?? []).map(literal);
    return { margin, xaxis: { title: { text: this.isStretched ? `${x} (unequal scales)` : x } }, yaxis: { title: { text: y } } };
  }

  /**
   * @param {boolean} isQuick
   * @returns {Fills}
   */
  background(isQuick) {
    const { field, look } = this;
    if (!field || !look) return {};
    const around = this.ranges.map((range) => scaledRange(range, OVERHANG));
    const terrain = (this.terrain = new Terrain(field, around, look.shades.length, this.detail[isQuick ? "quick" : "full"]));
    terrain.levels = this.levels ?? terrain.levels;
    const values = isQuick ? { ...UNLABELLED, reversescale: field.tape.sign < 0 } : valuesFill(terrain, look.pictures[this.name].traces.values);
    return { values, ...bandFills(terrain, look.shades), ...(field.pieces.length ? this.region(terrain) : {}) };
  }

  /**
   * Tints the feasible points at or below a level.
   * @param {number} level of what is minimised
   * @returns {Fills}
   */
  levelFills(level) {
    const { terrain } = this;
    if (!terrain) return {};
    const { field, heights, outside } = terrain, hasArea = outside.values.some((value) => value <= 0);
    const both = field.pieces.length ? { ...heights, values: heights.values.map((height, k) => Math.max(height - level, outside.values[k])) } : null;
    const loops = outlines(heights, level);
    // On a region with no area the whole curve shows, since its crossings are what matters.
    const curve = loops.flatMap((loop) => [...[...loop, loop[0]].map((point) => (!hasArea || field.contains(point) ? point : null)), null]);
    return { level: through((both ? outlines(both, 0) : loops).flatMap((loop) => [...loop, null])), "level-edges": through(curve) };
  }

  /**
   * @param {Terrain} terrain
   * @returns {Fills}
   */
  region({ field, frame, inside, boundaries }) {
    const { grain } = this;
    const unseen = field.anchors.filter((anchor, piece) => {
      return !boundaries[piece].some((point) => point && this.isInView(point) && Math.hypot(...point.map((x, i) => (x - anchor[i]) / grain[i])) > SMALLEST_OUTLINE_PIXELS);
    });
    const boundary = through(boundaries.flat());
    // The frame runs against the outlines, which makes them holes. A region with no area is read
    // against the contours around it, so those stay strong.
    const veil = through([...frame.toReversed(), ...inside], { opacity: inside.length ? 1 : 0.35 });
    return { veil, "boundary-halo": boundary, boundary, specks: through(unseen) };
  }
}
