// A picture in three dimensions that turns under the hand, and always fills its panel.

import { Camera } from "./camera.js";
import { boxRanges, clamp, scaledRange } from "../geometry/numbers.js";
import { labelledTicks, plotArea } from "./plot.js";
import { Raster } from "./raster.js";
import { axes, unit } from "../method/tape.js";
import { View } from "./view.js";

/** @import {Angles} from "./camera.js" */
/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Pen} from "./pen.js" */

const RADIANS_A_PIXEL = 0.008;
// A box whose sides differ by more than this would be a needle or a plate between equal axes.
const MOST_EQUAL_ASPECT = 5;
// Pictures narrower than this, in pixels, are insets and have no numbers on their axes.
const SMALL_PICTURE = 200;
const MARGIN = 6, LABEL_ROOM = 9, PIXELS_A_TICK = 80, CROWDED_PIXELS = 6;

/** A subclass gives `paintStill`, which calls `aim`. */
export class Orbit extends View {
  /** @type {Field | null} */
  field = null;
  /** @type {Point[]} */
  box = [];
  /** @type {Angles} */
  home = { yaw: -0.95, pitch: 0.42 };
  /** @type {Angles | null} The user's own. */
  turned = null;
  /** @type {Point | null} What zooming closes in on. */
  focus = null;
  /** Pixels to keep free on the left, right, top and bottom, for what is drawn beside the picture. */
  room = [0, 0, 0, 0];
  camera = new Camera(this.home, [0, 0, 0], [1, 1, 1], [1, 1]);
  raster = new Raster();

  /**
   * Draws again only if something has changed, and keeps the user's view.
   * @param {Look} look
   * @param {Field} field
   * @param {Point[]} box the lowest and highest corner of what should be seen
   * @param {boolean} [isQuick] while the field follows the hand
   */
  frame(look, field, box, isQuick = false) {
    if (look === this.look && field === this.field && String(box) === String(this.box)) return;
    Object.assign(this, { look, field, box });
    this.refresh(isQuick);
  }

  get angles() {
    return this.turned ?? this.home;
  }

  get isSmall() {
    return Math.min(...this.size) < SMALL_PICTURE * (this.look?.scale ?? 1);
  }

  /** @param {Look} look */
  layout(look) {
    return { area: plotArea(this.size, [0, 0, 0, 0], look), ranges: this.chosen ?? boxRanges(this.box) };
  }

  /**
   * Points the camera so that the clouds of points fill the picture.
   * @param {Look} look
   * @param {Range[]} ranges three
   * @param {number[]} units
   * @param {number[][]} clouds
   */
  aim(look, ranges, units, clouds) {
    const margins = this.room.map((room) => MARGIN + (this.isSmall ? 0 : LABEL_ROOM + room));
    const camera = new Camera(this.angles, ranges.map(([low, high]) => (low + high) / 2), units, this.size);
    this.camera = camera.fit(clouds, plotArea(this.size, margins, look));
  }

  /** @returns {(point: Point) => Point} */
  get projection() {
    const { camera } = this;
    return (point) => camera.place(point).slice(0, 2);
  }

  /** @param {Point} point */
  pixelOf(point) {
    const pixel = this.projection(point);
    return pixel.every((at, i) => at >= 0 && at <= this.size[i]) ? pixel : null;
  }

  /** A pixel shows a whole line of points, so the pointer's place is the pixel. @param {Point} pixel */
  pointAt(pixel) {
    return pixel;
  }

  /** @param {number} factor below 1 zooms in, and 0 goes back to the first view */
  zoom(factor) {
    if (!factor) this.turned = null;
    const about = this.ranges.map(([low, high], i) => clamp(this.focus?.[i] ?? (low + high) / 2, low, high));
    this.lookAt(factor ? this.ranges.map((range, i) => scaledRange(range, factor, about[i])) : null, Boolean(factor));
  }

  /** A drag, or Shift and an arrow key, turns the picture. @param {Point} shift in pixels */
  pan([dx, dy]) {
    const { yaw, pitch } = this.angles;
    this.turned = { yaw: yaw - RADIANS_A_PIXEL * dx, pitch: clamp(pitch + RADIANS_A_PIXEL * dy, -Math.PI / 2, Math.PI / 2) };
    this.refresh(true);
  }

  /**
   * An axis with its name at the high end, and its numbers.
   * @param {Pen} pen in space
   * @param {Point} through
   * @param {number} axis
   * @param {Range} range
   * @param {string} name
   * @param {[number, string][]} [marks] places along it, with their labels
   */
  paintAxis(pen, through, axis, range, name, marks) {
    const at = (/** @type {number} */ value) => this.camera.place(through.with(axis, value)).slice(0, 2);
    const [from, to] = range.map(at), plain = pen.inPixels;
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const [dx, dy] = unit([to[0] - from[0], to[1] - from[1]]) ?? axes(2)[0];
    plain.line([from, to], { colour: "muted", width: 1.2, opacity: 0.8 });
    const inside = to.map((end, i) => clamp(end + 10 * pen.look.scale * (i ? dy : dx), 9, this.size[i] - 9));
    plain.text(inside, name, { size: this.isSmall ? 13 : 17, bold: true, halo: true });
    const room = Math.floor(length / PIXELS_A_TICK / pen.look.scale);
    if (this.isSmall || !room) return;
    // Numbers go on the side that is away from the middle of the picture.
    const side = Math.sign((to[0] - this.size[0] / 2) * dy - (to[1] - this.size[1] / 2) * dx) || 1;
    for (const [value, text] of marks ?? labelledTicks({ range }, room + 1)) {
      // Where the axes meet, and under the name, a number would be covered.
      const isCrowded = [to, at(through[axis])].some((spot) => Math.hypot(...spot.map((x, i) => x - at(value)[i])) < CROWDED_PIXELS);
      if (!marks && isCrowded) continue;
      const shift = [side * dy * (7 + pen.measure(text, { size: 13 }) / 2 / pen.look.scale), -side * dx * 12];
      plain.marks([at(value)], { colour: "muted", size: 4, halo: false });
      plain.text(at(value), text, { size: 13, colour: "muted", halo: true, shift });
    }
  }
}

/**
 * The lengths along the axes that should look alike: equal, unless the box is far from a cube.
 * @param {Range[]} ranges
 */
export function unitsOf(ranges) {
  const sides = ranges.map(([low, high]) => high - low), longest = Math.max(...sides);
  return longest > MOST_EQUAL_ASPECT * Math.min(...sides) ? sides : sides.map(() => longest);
}
