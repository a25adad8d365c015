// A canvas that fills an element, with two axes.

import { append } from "../widgets/dom.js";
import { distinctDigits, number, superscript, ticks } from "../geometry/numbers.js";
import { Pen } from "./pen.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Area} from "./pen.js" */

/**
 * @typedef {object} Axis
 * @property {Range} range in the data's own units, also where `log` is set
 * @property {string} [title]
 * @property {boolean} [log]
 * @property {boolean} [whole] ticks only at whole numbers
 */

/**
 * `margin` is left, right, top and bottom, before the look's scale. `bare` leaves out the axes.
 * @typedef {{x: Axis, y: Axis, margin?: number[], grid?: boolean, bare?: boolean}} Axes
 */

const MARGIN = [62, 12, 8, 40];
// At most this many ticks fit; rounding their spacing leaves between half and all of them.
const PIXELS_A_TICK = 52, FEWEST_TICKS = 5;

// A saved picture has at least this many pixels for each one of the page, to be fit for print.
const SAVED_SHARPNESS = 3;
let leastSharpness = 0;

/** A canvas that is as sharp as the screen. */
export class Layer {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.canvas = /** @type {HTMLCanvasElement} */ (append(element, '<canvas class="rcm-layer"></canvas>'));
    this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  }

  /** @param {number[]} size in CSS pixels */
  clear(size) {
    const { canvas, context } = this;
    const sharpness = Math.max(devicePixelRatio, leastSharpness);
    const [width, height] = size.map((length) => Math.round(length * sharpness));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(sharpness, 0, 0, sharpness, 0, 0);
    context.clearRect(0, 0, size[0], size[1]);
    return context;
  }
}

/**
 * @param {number[]} size
 * @param {number[]} margin
 * @param {Look} look
 * @returns {Area}
 */
export function plotArea([width, height], margin, look) {
  const [left, right, top, bottom] = margin.map((side) => Math.round(side * look.scale));
  return { left, top, width: Math.max(20, width - left - right), height: Math.max(20, height - top - bottom) };
}

/**
 * @param {Axes} axes
 * @param {Area} area
 * @returns {(point: Point) => Point}
 */
export function projection({ x, y }, { left, top, width, height }) {
  const [across, up] = [x, y].map(({ range, log }) => {
    const [low, high] = log ? range.map(Math.log10) : range;
    return (/** @type {number} */ value) => ((log ? Math.log10(value) : value) - low) / (high - low);
  });
  return (point) => [left + width * across(point[0]), top + height * (1 - up(point[1]))];
}

/**
 * @param {Axis} axis
 * @param {number} most
 * @returns {[number, string][]}
 */
export function labelledTicks({ range, log, whole }, most) {
  if (log && range[1] > 30 * range[0]) {
    const power = (/** @type {number} */ k) => (Math.abs(k) < 2 ? String(10 ** k) : `10${superscript(k)}`);
    return ticks(range.map(Math.log10), most, 1).map((k) => [10 ** k, power(k)]);
  }
  const values = ticks(range, most, whole ? 1 : 0);
  const digits = distinctDigits(values) + 1;
  return values.map((value) => [value, number(value, Math.min(digits, 15))]);
}

/**
 * @param {Pen} pen
 * @param {Axes} axes
 */
export function paintAxes(pen, { x, y, grid = true }) {
  const { left, top, width, height } = pen.area;
  const [right, bottom, plain, { scale }] = [left + width, top + height, pen.inPixels, pen.look];
  const [across, up] = [width, height].map((length) => Math.max(FEWEST_TICKS, Math.floor(length / PIXELS_A_TICK / scale)));
  let columns = labelledTicks(x, across);
  const widest = Math.max(1, ...columns.map(([, text]) => pen.measure(text)));
  if (columns.length * (widest + 8) > width) columns = labelledTicks(x, Math.max(2, Math.floor(width / (widest + 16))));
  const [rules, stubs] = /** @type {(Point | null)[][]} */ ([[], [[left, top], [left, bottom], [right, bottom]]]);
  for (const [value, text] of columns) {
    const at = pen.pixel([value, y.range[0]])[0];
    rules.push([at, top], [at, bottom], null);
    stubs.push(null, [at, bottom], [at, bottom + 4]);
    plain.text([at, bottom], text, { shift: [0, 13] });
  }
  let reach = 0;
  for (const [value, text] of labelledTicks(y, up)) {
    const at = pen.pixel([x.range[0], value])[1];
    rules.push([left, at], [right, at], null);
    stubs.push(null, [left, at], [left - 4, at]);
    plain.text([left, at], text, { align: "right", shift: [-7, 0] });
    reach = Math.max(reach, pen.measure(text));
  }
  if (grid) plain.line(rules, { colour: "muted", width: 1, opacity: 0.2 });
  plain.line(stubs, { colour: "muted", width: 1, opacity: 0.8 });
  plain.text([left + width / 2, bottom], x.title ?? "", { size: 15, shift: [0, 29] });
  const { context } = pen;
  context.save();
  context.translate(Math.max(8 * scale, left - reach - 19 * scale), top + height / 2);
  if ((y.title ?? "").length > 2) context.rotate(-Math.PI / 2);
  plain.text([0, 0], y.title ?? "", { size: 15 });
  context.restore();
}

/**
 * Canvases, one over the other, as a PNG on the colour of the paper.
 * @param {HTMLCanvasElement[]} canvases
 * @param {Look} look
 * @param {() => void} redraw paints them all again
 */
export function flattened(canvases, look, redraw) {
  leastSharpness = SAVED_SHARPNESS;
  redraw();
  leastSharpness = 0;
  const { width, height } = canvases[0];
  const whole = Object.assign(document.createElement("canvas"), { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (whole.getContext("2d"));
  context.fillStyle = look.palette.paper;
  context.fillRect(0, 0, width, height);
  for (const canvas of canvases) context.drawImage(canvas, 0, 0);
  redraw();
  return whole.toDataURL("image/png");
}

/**
 * Calls back with an element's size whenever it changes. Drawing need then never ask the layout.
 * @param {HTMLElement} element
 * @param {(size: number[]) => void} onResize
 */
export function watchSize(element, onResize) {
  const observer = new ResizeObserver(() => onResize([element.clientWidth, element.clientHeight]));
  observer.observe(element);
  return observer;
}

/** A chart. It repeats its last drawing when its element changes size. */
export class Plot {
  /** @type {{look: Look, axes: Axes, paint: (pen: Pen) => void} | null} */
  last = null;

  /** @param {HTMLElement} element positioned, as the class `rcm-plot` is */
  constructor(element) {
    this.layer = new Layer(element);
    this.size = [element.clientWidth, element.clientHeight];
    this.observer = watchSize(element, (size) => {
      this.size = size;
      this.redraw();
    });
  }

  /**
   * @param {Look} look
   * @param {Axes} axes
   * @param {(pen: Pen) => void} paint kept within the axes
   */
  draw(look, axes, paint) {
    this.last = { look, axes, paint };
    if (!this.size[0]) return;
    const area = plotArea(this.size, axes.margin ?? MARGIN, look);
    const pen = new Pen(this.layer.clear(this.size), look, projection(axes, area), area);
    if (!axes.bare) paintAxes(pen, axes);
    pen.clipped(() => paint(pen));
  }

  redraw() {
    if (this.last) this.draw(this.last.look, this.last.axes, this.last.paint);
  }

  picture() {
    return this.last ? flattened([this.layer.canvas], this.last.look, () => this.redraw()) : "";
  }

  destroy() {
    this.observer.disconnect();
    this.layer.canvas.remove();
  }
}
