// Lines, fills, marks and text on a canvas, in the coordinates of the data.

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point} from "../geometry/numbers.js" */

/** @typedef {(Point | null)[]} Stroke points to join, with null for a break */
/** @typedef {{left: number, top: number, width: number, height: number}} Area in CSS pixels */
/** @typedef {"solid" | "dash" | "dot" | "dashdot"} Dash */
/** @typedef {"circle" | "square" | "diamond" | "triangle" | "down" | "star" | "bowtie" | "cross"} Shape */

/**
 * Sizes are in pixels before the look's scale. A halo is a rim in the colour of the paper.
 * @typedef {object} Ink
 * @property {string} [colour] a name from the palette, or any CSS colour
 * @property {number} [opacity]
 * @property {number} [width]
 * @property {Dash} [dash]
 * @property {boolean} [halo]
 * @property {number} [widest] longer text is squeezed to this width
 * @property {Shape} [shape]
 * @property {number} [size]
 * @property {boolean} [open]
 * @property {CanvasTextAlign} [align]
 * @property {CanvasTextBaseline} [baseline]
 * @property {number[]} [shift] of a text, right and down
 * @property {boolean} [bold]
 */

const FONT = '"Source Sans", "Source Sans Pro", system-ui, sans-serif';
const DASHES = { solid: [], dash: [2.4, 2], dot: [0.4, 2.4], dashdot: [2.6, 1.9, 0.1, 1.9] };
// A canvas draws nothing, or takes very long, for a line that ends further off than this.
const FARTHEST_PIXEL = 3e4;

/** @type {Record<Exclude<Shape, "circle">, number[][]>} */
const CORNERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]],
  triangle: [[0, -1.2], [1.15, 0.85], [-1.15, 0.85]],
  down: [[0, 1.2], [1.15, -0.85], [-1.15, -0.85]],
  bowtie: [[-1, -1], [1, 1], [1, -1], [-1, 1]],
  cross: [0, 1, 2, 3].flatMap((quarter) =>
    [[1.25, -0.3], [1.25, 0.3], [0.42, 0.79]].map(([radius, turn]) => polar(radius, (quarter + 0.5) * (Math.PI / 2) + turn)),
  ),
  star: Array.from({ length: 10 }, (_, k) => polar(k % 2 ? 0.55 : 1.3, (k / 5 - 0.5) * Math.PI)),
};

/**
 * @param {number} radius
 * @param {number} angle
 */
function polar(radius, angle) {
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}

/**
 * A far end of a segment, drawn in along the segment.
 * @param {Point} end
 * @param {Point} other
 */
function drawnIn(end, other) {
  const reach = Math.max(Math.abs(end[0] - other[0]), Math.abs(end[1] - other[1]));
  return end.map((x, i) => other[i] + (x - other[i]) * Math.min(1, (2 * FARTHEST_PIXEL) / reach));
}

export class Pen {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Look} look
   * @param {(point: Point) => Point} pixel where a point lies on the canvas
   * @param {Area} area
   */
  constructor(context, look, pixel, area) {
    this.context = context;
    this.look = look;
    this.pixel = pixel;
    this.area = area;
  }

  /** The same pen, for points given in pixels. */
  get inPixels() {
    return new Pen(this.context, this.look, (point) => point, this.area);
  }

  /** @param {Point} point */
  sees(point) {
    const [x, y] = this.pixel(point);
    const { left, top, width, height } = this.area;
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  /** @param {() => void} paint kept within the area */
  clipped(paint) {
    const { context, area } = this;
    context.save();
    context.beginPath();
    context.rect(area.left, area.top, area.width, area.height);
    context.clip();
    paint();
    context.restore();
  }

  /** @param {Ink} ink */
  dip({ colour = "ink", opacity = 1 }) {
    const { context } = this;
    context.strokeStyle = context.fillStyle = this.look.palette[colour] ?? colour;
    context.globalAlpha = opacity;
    context.lineJoin = context.lineCap = "round";
    context.setLineDash([]);
  }

  /** @param {Stroke} points */
  trace(points) {
    const { context } = this;
    /** @type {(pixel: Point) => boolean} */
    const isFar = ([x, y]) => Math.abs(x) > FARTHEST_PIXEL || Math.abs(y) > FARTHEST_PIXEL;
    context.beginPath();
    /** @type {Point | null} */
    let last = null;
    for (const point of points) {
      const pixel = point && this.pixel(point);
      if (!pixel || !Number.isFinite(pixel[0] + pixel[1])) {
        last = null;
        continue;
      }
      if (!last) context.moveTo(pixel[0], pixel[1]);
      else if (isFar(last) === isFar(pixel)) context[isFar(pixel) ? "moveTo" : "lineTo"](pixel[0], pixel[1]);
      else {
        const [from, to] = isFar(pixel) ? [last, drawnIn(pixel, last)] : [drawnIn(last, pixel), pixel];
        if (from !== last) context.moveTo(from[0], from[1]);
        context.lineTo(to[0], to[1]);
      }
      last = pixel;
    }
  }

  /**
   * @param {Stroke} points
   * @param {Ink} [ink]
   */
  line(points, ink = {}) {
    const { context } = this;
    const width = (ink.width ?? 2) * this.look.scale;
    this.trace(points);
    if (ink.halo) {
      this.dip({ colour: "paper", opacity: 0.75 * (ink.opacity ?? 1) });
      context.lineWidth = width + 2.4;
      context.stroke();
    }
    this.dip(ink);
    context.lineWidth = width;
    context.setLineDash(DASHES[ink.dash ?? "solid"].map((length) => length * Math.max(width, 2)));
    context.stroke();
  }

  /**
   * An outline within another is a hole.
   * @param {Stroke} points
   * @param {Ink} [ink]
   */
  fill(points, ink = {}) {
    this.trace(points);
    this.dip(ink);
    this.context.fill("evenodd");
  }

  /**
   * @param {Point[]} points
   * @param {Ink} [ink]
   */
  marks(points, ink = {}) {
    const { context } = this;
    const { shape = "circle", size = 9, open = false, halo = true } = ink;
    const radius = (size * this.look.scale) / 2;
    context.beginPath();
    for (const [x, y] of points.map(this.pixel)) {
      if (shape === "circle") {
        context.moveTo(x + radius, y);
        context.arc(x, y, radius, 0, 2 * Math.PI);
      } else {
        const corners = CORNERS[shape];
        context.moveTo(x + radius * corners[0][0], y + radius * corners[0][1]);
        for (const [u, v] of [...corners, corners[0]]) context.lineTo(x + radius * u, y + radius * v);
      }
    }
    const width = open ? (ink.width ?? 2) * this.look.scale : 0;
    if (halo) {
      this.dip({ colour: "paper", opacity: ink.opacity });
      context.lineWidth = width + 2.4;
      context.stroke();
    }
    this.dip(ink);
    context.lineWidth = width;
    if (open) context.stroke();
    else context.fill();
  }

  /**
   * @param {Point} from
   * @param {Point} to
   * @param {Ink} [ink]
   */
  arrow(from, to, ink = {}) {
    const [a, b] = [this.pixel(from), this.pixel(to)];
    const angle = Math.atan2(a[1] - b[1], a[0] - b[0]);
    const barb = (/** @type {number} */ turn) => polar(11 * this.look.scale, angle + turn).map((x, i) => x + b[i]);
    this.inPixels.line([a, b, null, barb(-0.45), b, barb(0.45)], { width: 3, halo: true, ...ink });
  }

  /**
   * @param {Point} point
   * @param {string} text
   * @param {Ink} [ink]
   */
  text(point, text, ink = {}) {
    const { context } = this;
    const [x, y] = this.pixel(point).map((value, i) => value + (ink.shift?.[i] ?? 0) * this.look.scale);
    this.setFont(ink);
    context.textAlign = ink.align ?? "center";
    context.textBaseline = ink.baseline ?? "middle";
    if (ink.halo) {
      this.dip({ colour: "paper", opacity: 0.85 });
      context.lineWidth = 4;
      context.strokeText(text, x, y);
    }
    this.dip(ink);
    context.fillText(text, x, y, ink.widest && ink.widest * this.look.scale);
  }

  /** @param {Ink} ink */
  setFont({ size = 14, bold = false }) {
    this.context.font = `${bold ? 600 : 400} ${size * this.look.scale}px ${FONT}`;
  }

  /**
   * @param {string} text
   * @param {Ink} [ink]
   */
  measure(text, ink = {}) {
    this.setFont(ink);
    return this.context.measureText(text).width;
  }
}
