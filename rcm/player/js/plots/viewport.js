// A figure whose content depends on the view, and that takes handles, clicks, drags and a pinch.
// Every point passes through `paint`, `projection` or `pointAt` on its way to or from the screen.

import { ARROWS, Handle } from "../gestures/handle.js";
import { clamp, roundSize, scaledRange, snap } from "../geometry/numbers.js";
import { Figure, merged } from "./figure.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Fills, Spec} from "./figure.js" */

/** @typedef {{left: number, top: number, width: number, height: number}} Area in CSS pixels */

// Plotly begins to pan at this distance.
const CLICK_PIXELS = 8;
const PAN_KEY_PIXELS = 40;
const ZOOM = 1.5;
// A view any narrower than this share of its place would show the gaps between floats.
const NARROWEST = 1e-13;
const WIDEST = 1e100;
// How long after the last quick drawing the full one is made.
const SETTLE_MS = 200;
// In a narrower figure the legend spares the plainest marks, and then takes a second row.
const LEGEND_WIDTH = { whole: 760, oneRow: 500 };
const PLAIN_MARKS = ["start", "point"];
const LEGEND_ROW = 20;

/** A subclass gives `arrange` and `background`. */
export class Viewport extends Figure {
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
  /** @type {{fills: Fills, layout: Spec}} What changes only with the view. */
  still = { fills: {}, layout: {} };
  /** @type {() => Fills} */
  foreground = () => ({});
  /** @type {Spec} The owner's changes to the layout. */
  layout = {};
  /** @type {((point: Point) => void) | null} A click or a tap. */
  onPick = null;
  /** @type {((point: Point) => void) | null} The pointer moves with no button down. */
  onHover = null;
  /** @type {((point: Point, isFinal: boolean, from: Point) => void) | null} Takes the place of panning. */
  onDrag = null;
  /** @type {(() => void) | null} The ranges or the size have changed. */
  onView = null;
  /** @type {(() => void) | null} The user has asked for the whole picture again. */
  onReset = null;
  isMain = true;
  settling = 0;

  /**
   * @param {HTMLElement} element positioned, as the class `rcm-plot` is
   * @param {string} name of its picture
   */
  constructor(element, name) {
    super(element);
    this.name = name;
    element.classList.add("rcm-view");
    element.tabIndex = 0;
    this.config = { scrollZoom: true, showAxisDragHandles: false };
    this.events = {
      plotly_relayouting: (/** @type {Spec} */ change) => this.follow(change),
      plotly_relayout: (/** @type {Spec} */ change) => this.follow(change) && this.lookAt(this.ranges, false),
      plotly_doubleclick: () => this.onPick || this.reset(),
    };
    this.watchPointers();
  }

  /**
   * Sets `ranges`, and `area` by a call of `within`.
   * @param {Look} _look
   * @returns {Spec} changes to the layout
   */
  arrange(_look) {
    return {};
  }

  /**
   * @param {boolean} _isQuick
   * @returns {Fills}
   */
  background(_isQuick) {
    return {};
  }

  /**
   * Sets `area`. The margins are ours and not Plotly's choice, so that a pixel's point is known.
   * @param {Look} look
   * @param {Spec} [changes] to the picture's margin
   * @returns {Spec} the margin
   */
  within(look, changes = {}) {
    const [width, height] = this.size;
    const layout = merged(look.pictures[this.name].layout, this.layout);
    const margin = { ...layout.margin, ...changes, autoexpand: false };
    if (layout.showlegend && width < LEGEND_WIDTH.oneRow * look.scale) margin.b += LEGEND_ROW * look.scale;
    const [left, right, top, bottom] = [..."lrtb"].map((side) => Math.round(margin[side]));
    this.area = { left, top, width: Math.max(1, width - left - right), height: Math.max(1, height - top - bottom) };
    return margin;
  }

  /** @param {boolean} [isQuick] for a picture that is about to change again */
  refresh(isQuick = false) {
    clearTimeout(this.settling);
    if (!this.look || !this.size[0]) return;
    const layout = this.arrange(this.look);
    const [xaxis, yaxis] = this.ranges.map((range) => ({ range }));
    this.still = { layout: merged(layout, { xaxis, yaxis }), fills: this.background(isQuick) };
    if (isQuick) this.settling = window.setTimeout(() => this.refresh(), SETTLE_MS);
    const { left, top, width, height } = this.area;
    this.element.dataset.view = JSON.stringify({ ranges: this.ranges, area: [left, top, width, height] });
    this.placeHandles();
    this.paint();
    this.onView?.();
  }

  /** @param {() => Fills} [foreground] what moves; it is asked for again whenever the view changes */
  paint(foreground = this.foreground) {
    this.foreground = foreground;
    if (!this.look || !this.size[0]) return;
    const tools = { dragmode: this.onDrag ? false : "pan", hovermode: this.onDrag ? false : "closest" };
    const fills = { ...this.still.fills, ...foreground() };
    // The other extreme's entry takes the search line's place.
    const plain = "opposite" in fills ? [...PLAIN_MARKS, "chord"] : PLAIN_MARKS;
    const spared = this.size[0] < LEGEND_WIDTH.whole * this.look.scale ? plain.filter((name) => name in fills) : [];
    for (const name of spared) fills[name] = { ...fills[name], showlegend: false };
    this.draw(this.look, this.name, fills, merged({ ...this.still.layout, ...tools }, this.layout));
  }

  resized() {
    this.refresh();
  }

  placeHandles() {
    for (const handle of this.handles) handle.place(handle.point);
  }

  /** The size of a pixel along each axis. */
  get grain() {
    return this.ranges.map(([low, high], i) => (high - low) / (i ? this.area.height : this.area.width));
  }

  /** @param {Point} point */
  projection([x, y]) {
    const { area, ranges, grain } = this;
    return [area.left + (x - ranges[0][0]) / grain[0], area.top + (ranges[1][1] - y) / grain[1]];
  }

  /** @param {Point} place as it is drawn */
  isInView(place) {
    return this.ranges.every(([low, high], i) => place[i] >= low && place[i] <= high);
  }

  /** @param {Point} point */
  pixelOf(point) {
    return this.isInView(point) ? this.projection(point) : null;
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
   * Keeps the handles on their points while Plotly pans or zooms.
   * @param {Spec} change as Plotly reports it
   * @returns {boolean} whether it is one of the ranges
   */
  follow(change) {
    const ranges = ["xaxis", "yaxis"].map((axis) => change[`${axis}.range`] ?? [0, 1].map((end) => change[`${axis}.range[${end}]`]));
    if (!ranges.flat().some(Number.isFinite)) return false;
    this.ranges = ranges.map((range, i) => (range.every(Number.isFinite) ? range : this.ranges[i]));
    this.placeHandles();
    return true;
  }

  /** A drag always pans, so there is no mode to choose. */
  get zoomButtons() {
    return [
      { name: "Zoom in", icon: "zoom_plus", click: () => this.zoom(1 / ZOOM) },
      { name: "Zoom out", icon: "zoom_minus", click: () => this.zoom(ZOOM) },
    ];
  }

  reset() {
    this.lookAt(null, false);
    this.onReset?.();
  }

  /**
   * @param {number} factor below 1 zooms in
   * @param {Point} [about]
   */
  zoom(factor, about) {
    this.lookAt(this.ranges.map((range, i) => scaledRange(range, factor, about?.[i])), Boolean(about));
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
    if (!ranges || ranges.every(([low, high]) => high - low > NARROWEST * Math.abs(high) + 1 / WIDEST && high - low < WIDEST)) this.chosen = ranges;
    // The view is ours to keep, and Plotly must not put back its own.
    this.revision += 1;
    this.refresh(isQuick);
  }

  /** Plotly pans and zooms for a mouse. Fingers, clicks and the tools' drags are handled here. */
  watchPointers() {
    const { element } = this;
    const options = { signal: this.lifetime.signal };
    /** @type {Map<number, Point>} */
    const pointers = new Map();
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
      const [x, y] = pixelOf(event);
      const { left, top, width, height } = this.area;
      const isOnButton = event.target instanceof Element && event.target.closest("button");
      if (event.button || isOnButton || x < left || x > left + width || y < top || y > top + height) return;
      element.focus({ preventScroll: true });
      pointers.set(event.pointerId, (pressed = [x, y]));
      gesture = pointers.size > 1 ? "pinch" : "click";
    }, options);
    element.addEventListener("pointermove", (event) => event.buttons || this.onHover?.(this.pointAt(pixelOf(event))), options);
    // During a drag Plotly covers the page, so the rest of it is heard on the window.
    addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      const now = pixelOf(event);
      if (gesture === "click" && now.every((at, i) => Math.abs(at - pressed[i]) < CLICK_PIXELS)) return;
      if (gesture === "click") gesture = "drag";
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find((pixel) => pixel !== now);
      if (other) this.zoom(apart(before, other) / (apart(now, other) || 1), this.pointAt(other));
      else if (gesture === "drag" && this.onDrag) this.onDrag(this.pointAt(now), false, this.pointAt(pressed));
      else if (event.pointerType !== "mouse" || !this.isFlat) this.pan([now[0] - before[0], now[1] - before[1]]);
    }, options);
    addEventListener("pointerup", (event) => {
      if (!pointers.delete(event.pointerId)) return;
      const point = this.pointAt(pixelOf(event));
      if (gesture === "drag") this.onDrag?.(point, true, this.pointAt(pressed));
      if (gesture === "click") this.onPick?.(point);
    }, options);
    addEventListener("pointercancel", (event) => pointers.delete(event.pointerId), options);
    element.addEventListener("keydown", (event) => {
      if (event.target !== element || !event.shiftKey || !ARROWS[event.key] || event.defaultPrevented) return;
      event.preventDefault();
      this.pan(ARROWS[event.key].map((way) => -way * PAN_KEY_PIXELS));
    }, options);
  }

  destroy() {
    clearTimeout(this.settling);
    for (const handle of this.handles) this.drop(handle);
    this.element.classList.remove("rcm-view");
    super.destroy();
  }
}
