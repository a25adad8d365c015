// Draw the region: click out a polygon, pull out a disk, and drag the corners, centre or rim.

import { ARROWS } from "./handle.js";
import { roundSize, snap } from "../geometry/numbers.js";
import { hull } from "../geometry/shapes.js";
import { through } from "../plots/figure.js";

/** @import {Handle} from "./handle.js" */
/** @import {Viewport} from "../plots/viewport.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Shape} from "../geometry/shapes.js" */

// Points snap to the finest round grid whose lines are this far apart.
const GRID_PIXELS = 4;
const MOST_CORNERS = 60;
const CURSOR_KEY_PIXELS = { plain: 10, shifted: 50 };
// A disk made from the keyboard starts with this share of the view as its radius.
const KEYBOARD_RADIUS = 0.2;

export class Sketch {
  /** @type {Shape | null} */
  shape = null;
  /** @type {Point[]} The corners clicked so far. Three with some area become the region. */
  draft = [];
  /** @type {Point | null} Where the keyboard would click. */
  cursor = null;
  /** @type {Handle[]} */
  handles = [];
  /** The rim's handle stays on the side that it was dragged to. */
  rimAngle = 0;

  /**
   * @param {Viewport} map
   * @param {(shape: Shape | null, isFinal: boolean) => void} reshape
   */
  constructor(map, reshape) {
    this.map = map;
    this.reshape = reshape;
    map.onPick = (point) => this.addCorner(point);
    map.onDrag = (point, isFinal, from) => this.setDisk(this.snapped(from), point, isFinal);
    map.element.onkeydown = (event) => event.target === map.element && this.press(event);
  }

  get spacing() {
    return this.map.grain.map((size) => roundSize(GRID_PIXELS * size));
  }

  /** @param {Point} point */
  snapped(point) {
    return point.map((x, i) => snap(x, this.spacing[i]));
  }

  /** @param {Point} point */
  addCorner(point) {
    if (this.draft.length >= MOST_CORNERS) return;
    this.draft = [...this.draft, this.snapped(point)];
    this.setPolygon(this.draft, true);
    this.map.paint();
  }

  /**
   * @param {Point[]} corners
   * @param {boolean} isFinal
   */
  setPolygon(corners, isFinal) {
    const outer = hull(corners);
    // A corner that is pushed inside keeps its handle until it is let go.
    this.reshape(outer.length >= 3 ? { corners: isFinal ? outer : corners } : null, isFinal);
  }

  /**
   * @param {Point} centre
   * @param {Point} rim
   * @param {boolean} isFinal
   */
  setDisk(centre, rim, isFinal) {
    const [dx, dy] = rim.map((x, i) => x - centre[i]);
    const spacing = Math.min(...this.spacing);
    this.draft = [];
    this.rimAngle = Math.atan2(dy, dx);
    this.reshape({ centre, radius: Math.max(spacing, snap(Math.hypot(dx, dy), spacing)) }, isFinal);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { map } = this;
    const cursor = this.cursor ?? map.ranges.map(([low, high]) => (low + high) / 2);
    const way = ARROWS[event.key];
    if (way) {
      const pixels = CURSOR_KEY_PIXELS[event.shiftKey ? "shifted" : "plain"];
      this.cursor = map.pointAt(map.projection(cursor).map((x, i) => x + way[i] * pixels));
      map.paint();
    } else if (event.key === "Enter") this.addCorner(cursor);
    else if (event.key.toLowerCase() === "d") {
      const radius = KEYBOARD_RADIUS * Math.min(...map.ranges.map(([low, high]) => high - low));
      this.setDisk(this.snapped(cursor), [cursor[0] + radius, cursor[1]], true);
    } else return;
    event.preventDefault();
  }

  /**
   * @param {number} k the handle's number
   * @param {Point} point
   * @param {boolean} isFinal
   */
  drag(k, point, isFinal) {
    const { shape } = this;
    this.draft = [];
    if (!shape) return;
    if ("corners" in shape) this.setPolygon(shape.corners.with(k, this.snapped(point)), isFinal);
    else if (k) this.setDisk(shape.centre, point, isFinal);
    else this.reshape({ ...shape, centre: this.snapped(point) }, isFinal);
  }

  /** @param {Shape | null} shape the region as it now is */
  show(shape) {
    const { map, handles } = this;
    const isOurs = shape && "corners" in shape && shape.corners.every((corner) => this.draft.some((point) => isNear(point, corner, this.spacing)));
    // An undo, or new text, has taken away the polygon that was being clicked out.
    if (shape !== this.shape && hull(this.draft).length >= 3) this.draft = isOurs ? shape.corners : [];
    this.shape = shape;
    /** @type {[string, Point][]} */
    let spots = [];
    if (shape && "corners" in shape) spots = shape.corners.map((corner) => ["corner", corner]);
    else if (shape) {
      const rim = shape.centre.map((x, i) => x + shape.radius * (i ? Math.sin : Math.cos)(this.rimAngle));
      spots = [["centre", shape.centre], ["rim", rim]];
    }
    if (String(spots.map(([name]) => name)) !== String(handles.map(({ element }) => element.dataset.handle))) {
      for (const handle of handles) map.drop(handle);
      this.handles = spots.map(([name], k) => map.handle(name, `The region's ${name}`, (point, isFinal) => this.drag(k, point, isFinal)));
      // A click on a corner closes the polygon, so that the next click begins another.
      for (const { element } of this.handles) element.onclick = () => (this.draft = []);
    }
    spots.forEach(([, point], k) => this.handles[k].place(point));
  }

  get fills() {
    return {
      draft: through(hull(this.draft).length < 3 ? this.draft : []),
      grips: through(this.handles.map(({ point }) => point)),
      cursor: through([this.cursor]),
    };
  }

  destroy() {
    for (const handle of this.handles) this.map.drop(handle);
    Object.assign(this.map, { onPick: null, onDrag: null });
    this.map.element.onkeydown = null;
  }
}

/**
 * Corners come back from Python's text with rounding.
 * @param {Point} a
 * @param {Point} b
 * @param {number[]} spacing
 */
function isNear(a, b, spacing) {
  return a.every((x, i) => Math.abs(x - b[i]) < spacing[i] / 2);
}
