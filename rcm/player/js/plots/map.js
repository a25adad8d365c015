// The map of a field in two variables: contours, the region, axes and a colour bar.

import { boxRanges, distinctDigits, number, scaledRange } from "../geometry/numbers.js";
import { paintAxes, plotArea } from "./plot.js";
import { DETAIL, Terrain } from "./terrain.js";
import { View } from "./view.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Pen} from "./pen.js" */

// A box whose sides differ by more than this would be a thin strip between equal axes.
const MOST_EQUAL_ASPECT = 5;
const OVERHANG = 1.04;
const LABELLED_LEVELS = [0, 4, 9, 14];

export class PlaneMap extends View {
  /** @type {Field | null} */
  field = null;
  /** @type {Point[]} */
  box = [[0, 0], [1, 1]];
  hasColourBar = true;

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

  /** @param {Look} look */
  layout(look) {
    const wanted = this.chosen ?? boxRanges(this.box);
    // Far from the origin, and at extreme scales, labels need more room.
    const [low, high] = wanted[1];
    const digits = Math.max(...[low, high].map((end) => number(end, distinctDigits([end, end + (high - low) / 8], 1)).length));
    const area = plotArea(this.size, [Math.max(44, 22 + 7.5 * digits), this.hasColourBar ? 58 : 8, 4, 38], look);
    const sides = boxRanges(this.box).map(([from, to]) => to - from);
    if (Math.max(...sides) > MOST_EQUAL_ASPECT * Math.min(...sides)) return { area, ranges: wanted };
    const grains = wanted.map(([from, to], i) => (to - from) / (i ? area.height : area.width));
    return { area, ranges: wanted.map((range, i) => scaledRange(range, Math.max(...grains) / grains[i])) };
  }

  /**
   * @param {Pen} pen
   * @param {boolean} isQuick
   */
  paintStill(pen, isQuick) {
    const { field, ranges } = this;
    if (!field) return;
    const around = ranges.map((range) => scaledRange(range, OVERHANG));
    const terrain = new Terrain(field, around, pen.look.shades.length, isQuick ? DETAIL.quick : DETAIL.full);
    pen.clipped(() => {
      terrain.paintContours(pen);
      terrain.paintRegion(pen);
    });
    const [x, y] = ranges.map((range, i) => ({ range, title: field.names[i] }));
    if (this.isStretched) x.title += " (unequal scales)";
    paintAxes(pen, { x, y, grid: false });
    if (this.hasColourBar) paintColourBar(pen.inPixels, terrain.levels, field.tape.sign);
  }
}

/**
 * Values of f grow upwards, whether it is minimised or maximised.
 * @param {Pen} pen
 * @param {number[]} levels of what is minimised
 * @param {number} sign
 */
function paintColourBar(pen, levels, sign) {
  const { area, look } = pen;
  const [left, right] = [5, 14].map((gap) => area.left + area.width + gap * look.scale);
  const top = area.top + 20 * look.scale;
  const height = area.top + area.height - top;
  const edge = (/** @type {number} */ k) => top + height * (sign > 0 ? 1 - k / look.shades.length : k / look.shades.length);
  look.shades.forEach((colour, k) => {
    const [from, to] = [Math.round(edge(k)), Math.round(edge(k + 1))];
    pen.fill([[left, from], [right, from], [right, to], [left, to]], { colour });
  });
  pen.text([(left + right) / 2, top], "f", { shift: [0, -11] });
  const values = LABELLED_LEVELS.map((k) => sign * levels[k]);
  const digits = distinctDigits(values, 3);
  LABELLED_LEVELS.forEach((k, i) => {
    pen.text([right, edge(k + 1)], number(values[i], digits), { align: "left", size: 12, shift: [3, 0], widest: 40 });
  });
}
