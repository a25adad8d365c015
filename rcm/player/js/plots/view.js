// A picture that pans, zooms and pinches: a still layer, a moving layer, and handles on top.

import { ARROWS, Handle } from "../gestures/handle.js";
import { clamp, roundSize, scaledRange, snap } from "../geometry/numbers.js";
import { Pen } from "./pen.js";
import { Layer, flattened, projection, watchSize } from "./plot.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Area} from "./pen.js" */

const CLICK_PIXELS = 5;
const PAN_KEY_PIXELS = 40;
const ZOOM_A_WHEEL_PIXEL = 0.002;
// A view any narrower than this share of its place would show the gaps between floats.
const NARROWEST = 1e-13;
const WIDEST = 1e100;
// How long after the last quick drawing the full one is made.
const SETTLE_MS = 140;

/** A subclass gives `layout` and `paintStill`. */
export class View {
  /** @type {Look | null} */
  look = null;
  /** @type {Range[] | null} The user's own view, or null for the one that the subclass prefers. */
  chosen = null;
  /** @type {Range[]} */
  ranges = [[0, 1], [0, 1]];
  /** @type {Area} */
  area = { left: 0, top: 0, width: 1, height: 1 };
  /** @type {Set<Handle>} */
  handles = new Set();
  /** @type {(pen: Pen) => void} */
  paintMoving = () => {};
  /** @type {((point: Point) => void) | null} A click or a tap. */
  onPick = null;
  /** @type {((point: Point) => void) | null} The pointer moves with no button down. */
  onHover = null;
  /** @type {((point: Point, isFinal: boolean, from: Point) => void) | null} Takes the place of panning. */
  onDrag = null;
  /** @type {(() => void) | null} The ranges or the size have changed. */
  onView = null;
  /** @type {Map<number, Point>} */
  pointers = new Map();
  settling = 0;

  /** @param {HTMLElement} element positioned, as the class `rcm-plot` is */
  constructor(element) {
    this.element = element;
    element.classList.add("rcm-view");
    element.tabIndex = 0;
    this.still = new Layer(element);
    this.moving = new Layer(element);
    this.size = [element.clientWidth, element.clientHeight];
    this.observer = watchSize(element, (size) => {
      if (String(size) === String(this.size)) return;
      this.size = size;
      this.refresh();
    });
    this.lifetime = new AbortController();
    this.listen();
  }

  /**
   * @param {Look} _look
   * @returns {{area: Area, ranges: Range[]}}
   */
  layout(_look) {
    return { area: this.area, ranges: this.ranges };
  }

  /**
   * @param {Pen} _pen
   * @param {boolean} _isQuick
   */
  paintStill(_pen, _isQuick) {}

  /** @param {boolean} [isQuick] for a picture that is about to change again */
  refresh(isQuick = false) {
    clearTimeout(this.settling);
    if (!this.look || !this.size[0]) return;
    Object.assign(this, this.layout(this.look));
    this.paintStill(this.pen(this.still, this.look), isQuick);
    if (isQuick) this.settling = window.setTimeout(() => this.refresh(), SETTLE_MS);
    const { left, top, width, height } = this.area;
    this.element.dataset.view = JSON.stringify({ ranges: this.ranges, area: [left, top, width, height] });
    for (const handle of this.handles) handle.place(handle.point);
    this.draw(this.paintMoving);
    this.onView?.();
  }

  /** @param {(pen: Pen) => void} paint what moves; it is repeated whenever the view changes */
  draw(paint) {
    this.paintMoving = paint;
    if (!this.look || !this.size[0]) return;
    const pen = this.pen(this.moving, this.look);
    pen.clipped(() => paint(pen));
  }

  /**
   * @param {Layer} layer
   * @param {Look} look
   */
  pen(layer, look) {
    return new Pen(layer.clear(this.size), look, this.projection, this.area);
  }

  get projection() {
    return projection({ x: { range: this.ranges[0] }, y: { range: this.ranges[1] } }, this.area);
  }

  /** The size of a pixel along each axis. */
  get grain() {
    return this.ranges.map(([low, high], i) => (high - low) / (i ? this.area.height : this.area.width));
  }

  /** @param {Point} point */
  pixelOf(point) {
    const isSeen = this.ranges.every(([low, high], i) => point[i] >= low && point[i] <= high);
    return isSeen ? this.projection(point) : null;
  }

  /** @param {Point} pixel */
  pointAt([x, y]) {
    const { area, ranges, grain } = this;
    const offsets = [clamp(x - area.left, 1, area.width - 1), clamp(area.top + area.height - y, 1, area.height - 1)];
    return offsets.map((offset, i) => snap(ranges[i][0] + offset * grain[i], 10 ** Math.floor(Math.log10(roundSize(grain[i])))));
  }

  /**
   * @param {string} name
   * @param {string} label
   * @param {(point: Point, isFinal: boolean) => void} onMove
   */
  handle(name, label, onMove) {
    const handle = new Handle(this, name, label, onMove);
    this.handles.add(handle);
    return handle;
  }

  /** @param {Handle} handle */
  drop(handle) {
    this.handles.delete(handle);
    handle.element.remove();
  }

  /**
   * @param {number} factor below 1 zooms in, and 0 goes back to the whole picture
   * @param {Point} [about]
   */
  zoom(factor, about) {
    this.lookAt(factor ? this.ranges.map((range, i) => scaledRange(range, factor, about?.[i])) : null, Boolean(about));
  }

  /** @param {Point} shift in pixels */
  pan([dx, dy]) {
    const { grain } = this;
    this.lookAt(this.ranges.map((range, i) => range.map((end) => end + grain[i] * (i ? dy : -dx))), true);
  }

  /**
   * @param {Range[] | null} ranges
   * @param {boolean} isQuick
   */
  lookAt(ranges, isQuick) {
    if (ranges?.some(([low, high]) => !(high - low > NARROWEST * Math.abs(high) + 1 / WIDEST && high - low < WIDEST))) return;
    this.chosen = ranges;
    this.refresh(isQuick);
  }

  listen() {
    const { element, pointers } = this;
    const options = { signal: this.lifetime.signal, passive: false };
    /** @type {(event: MouseEvent) => Point} */
    const pixelOf = (event) => {
      const corner = element.getBoundingClientRect();
      return [event.clientX - corner.left, event.clientY - corner.top];
    };
    /** @type {(a: Point, b: Point) => number} */
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    let pressed = [0, 0];
    /** @type {"click" | "drag" | "pinch"} */
    let gesture = "click";
    element.addEventListener("pointerdown", (event) => {
      if (event.button || !(event.target instanceof HTMLCanvasElement)) return;
      element.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, (pressed = pixelOf(event)));
      gesture = pointers.size > 1 ? "pinch" : "click";
    }, options);
    element.addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
      if (!before) return event.buttons ? undefined : this.onHover?.(this.pointAt(now));
      if (gesture === "click" && apart(now, pressed) < CLICK_PIXELS) return;
      if (gesture === "click") gesture = "drag";
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find((pixel) => pixel !== now);
      if (other) this.zoom(apart(before, other) / (apart(now, other) || 1), this.pointAt(other));
      else if (gesture === "drag" && this.onDrag) this.onDrag(this.pointAt(now), false, this.pointAt(pressed));
      else this.pan([now[0] - before[0], now[1] - before[1]]);
    }, options);
    element.addEventListener("pointerup", (event) => {
      if (!pointers.delete(event.pointerId)) return;
      const [x, y] = pixelOf(event);
      const { left, top, width, height } = this.area;
      if (gesture === "drag") this.onDrag?.(this.pointAt([x, y]), true, this.pointAt(pressed));
      if (gesture === "click" && x >= left && x <= left + width && y >= top && y <= top + height) {
        this.onPick?.(this.pointAt([x, y]));
      }
    }, options);
    element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId), options);
    element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(ZOOM_A_WHEEL_PIXEL * clamp(event.deltaY, -300, 300)), this.pointAt(pixelOf(event)));
    }, options);
    element.addEventListener("keydown", (event) => {
      if (event.target !== element || !event.shiftKey || !ARROWS[event.key] || event.defaultPrevented) return;
      event.preventDefault();
      this.pan(ARROWS[event.key].map((way) => -way * PAN_KEY_PIXELS));
    }, options);
  }

  picture() {
    return this.look ? flattened([this.still.canvas, this.moving.canvas], this.look, () => this.refresh()) : "";
  }

  destroy() {
    clearTimeout(this.settling);
    this.lifetime.abort();
    this.observer.disconnect();
    for (const handle of this.handles) this.drop(handle);
    for (const layer of [this.still, this.moving]) layer.canvas.remove();
    this.element.classList.remove("rcm-view");
  }
}
