// A Plotly scene that turns under the hand, and always fills its panel.
// The camera is kept here. Plotly does not report a turn by a finger, and so would undo it at the next step.

import { Camera } from "./camera.js";
import { merged } from "./figure.js";
import { boxRanges, clamp, scaledRange } from "../geometry/numbers.js";
import { dashedFill, hoverFill } from "./spaceFills.js";
import { Viewport } from "./viewport.js";
import { append } from "../widgets/dom.js";

/** @import {Angles} from "./camera.js" */
/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Fills, Spec} from "./figure.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */

const RADIANS_A_PIXEL = 0.008;
const ZOOM_A_WHEEL_PIXEL = 0.002, MOST_WHEEL_PIXELS = 300;
// A box whose sides differ by more than this would be a needle or a plate between equal axes.
const MOST_EQUAL_ASPECT = 5;
const NO_WEBGL = '<p class="rcm-no-webgl" data-part="no-webgl">The 3-D picture needs WebGL, which this browser lacks or has switched off.</p>';

/** @type {boolean | undefined} */
let canDraw;

export function hasWebGL() {
  return (canDraw ??= document.createElement("canvas").getContext("webgl") !== null);
}

/**
 * The lengths along the axes that should look alike: equal, unless the box is far from a cube.
 * @param {Range[]} ranges
 */
export function unitsOf(ranges) {
  const sides = ranges.map(([low, high]) => high - low), longest = Math.max(...sides);
  return longest > MOST_EQUAL_ASPECT * Math.min(...sides) ? sides : sides.map(() => longest);
}

/** A subclass gives `background`, which calls `aim`. */
export class Orbit extends Viewport {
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
  /** @type {Camera | null} */
  camera = null;

  /**
   * @param {HTMLElement} element
   * @param {string} name of its picture
   */
  constructor(element, name) {
    super(element, name);
    this.config.scrollZoom = false;
    this.notice = hasWebGL() ? null : append(element, NO_WEBGL);
    element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(ZOOM_A_WHEEL_PIXEL * clamp(event.deltaY, -MOST_WHEEL_PIXELS, MOST_WHEEL_PIXELS)));
    }, { signal: this.lifetime.signal, passive: false });
  }

  /**
   * Draws again only if something has changed, and keeps the user's view.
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

  get angles() {
    return this.turned ?? this.home;
  }

  /** @param {Look} look */
  arrange(look) {
    this.ranges = this.chosen ?? boxRanges(this.box);
    return { margin: this.within(look) };
  }

  /**
   * Points the camera so that the clouds of points fill the picture.
   * @param {Range[]} ranges of the three axes
   * @param {number[]} units
   * @param {number[][]} clouds
   * @param {number} margin in pixels, for what is drawn around them
   */
  aim(ranges, units, clouds, margin) {
    return (this.camera = new Camera(this.angles, ranges, units, this.area, clouds, margin * (this.look?.scale ?? 1)));
  }

  /**
   * Takes the fills that a flat map takes, with points in space.
   * @param {Look} look
   * @param {string} name
   * @param {Fills} fills
   * @param {Spec} [layout]
   */
  draw(look, name, fills, layout = {}) {
    const { camera } = this, { traces } = look.pictures[name];
    if (!camera || this.notice) return;
    /** @type {Fills} */
    const shown = {};
    for (const [meta, fill] of Object.entries(fills)) {
      const trace = traces[meta.split(":")[0]], isDashed = trace?.mode === "lines" && trace.line.dash !== "solid";
      if (trace && fill.z) shown[meta] = isDashed ? dashedFill(fill, trace.line.width, camera) : fill;
      // Every trace costs time at every step, so an empty one stays only for the legend.
      else if (trace?.name) shown[meta] = { ...fill, z: [null] };
    }
    shown.hover = hoverFill(shown, traces, this.ranges.length, camera);
    super.draw(look, name, shown, merged({ scene: { ...camera.layout, dragmode: false } }, layout));
  }

  /** @param {Point} point */
  pixelOf(point) {
    const pixel = this.camera?.pixelOf(point);
    return pixel?.every((at, i) => at >= 0 && at <= this.size[i]) ? pixel : null;
  }

  /** A pixel shows a whole line of points, so the pointer's place is the pixel. @param {Point} pixel */
  pointAt(pixel) {
    return pixel;
  }

  /** @param {number} factor below 1 zooms in */
  zoom(factor) {
    const about = this.ranges.map(([low, high], i) => clamp(this.focus?.[i] ?? (low + high) / 2, low, high));
    this.lookAt(this.ranges.map((range, i) => scaledRange(range, factor, about[i])), true);
  }

  /** A drag, or Shift and an arrow key, turns the picture. @param {Point} shift in pixels */
  pan([dx, dy]) {
    const { yaw, pitch } = this.angles;
    this.turned = { yaw: yaw - RADIANS_A_PIXEL * dx, pitch: clamp(pitch + RADIANS_A_PIXEL * dy, -Math.PI / 2, Math.PI / 2) };
    this.refresh();
  }

  reset() {
    this.turned = null;
    super.reset();
  }

  destroy() {
    this.notice?.remove();
    super.destroy();
  }
}
