// The main panel for two variables as a landscape.

import { literal } from "./figure.js";
import { lineFills, optimumFills, pathFills } from "./fills.js";
import { LANDSCAPE_DETAIL, Landscape } from "../geometry/landscape.js";
import { distinctDigits, linspace, number, scaledRange } from "../geometry/numbers.js";
import { Orbit, unitsOf } from "./orbit.js";
import { edgeFill, sheetFill } from "./spaceFills.js";
import { grown } from "./stages.js";

/** @import {Fills} from "./figure.js" */
/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Stage, StageHost} from "./stages.js" */

// The height of the landscape, as a share of its width.
const TALLNESS = 0.45;
// Plotly cuts off a mark that lies on the end of an axis.
const OVERHANG = 1.02;
const LABEL_PIXELS = 46;
const LINE_SAMPLES = 80;

class Surface extends Orbit {
  home = { yaw: -1.15, pitch: 0.92 };
  /** @type {Landscape | null} */
  landscape = null;
  isRough = false;

  /**
   * @param {boolean} isQuick
   * @returns {Fills}
   */
  background(isQuick) {
    const { field, look, ranges } = this;
    if (!field || !look) return {};
    if (this.landscape?.field !== field || String(this.landscape.ranges) !== String(ranges) || (this.isRough && !isQuick)) {
      this.landscape = new Landscape(field, ranges, look.shades.length - 1, LANDSCAPE_DETAIL[isQuick ? "quick" : "full"]);
      this.isRough = isQuick;
    }
    const { landscape } = this, { parts, levels } = landscape, meshes = parts.map(({ mesh }) => mesh);
    const drawn = [...ranges, [0, 1]].map((range) => scaledRange(range, OVERHANG));
    const corners = drawn[0].flatMap((x) => drawn[1].flatMap((y) => [x, y, 0]));
    const camera = this.aim(drawn, [...unitsOf(ranges), 1 / TALLNESS], [corners, ...meshes.map(({ points }) => points)], LABEL_PIXELS);
    const tickvals = linspace(0.25, 0.85, 3), values = tickvals.map((height) => landscape.valueAt(height));
    const [x, y] = field.names.map(literal);
    const zaxis = { tickvals, ticktext: values.map((value) => number(value, distinctDigits(values, 2))) };
    this.layout = { scene: { xaxis: { title: { text: x } }, yaxis: { title: { text: y } }, zaxis } };
    return { sheet: sheetFill(parts, levels, field.tape.sign, camera), "region-edges": edgeFill(meshes) };
  }
}

/** @implements {Stage} */
export class SurfaceStage {
  /**
   * @param {HTMLElement} element
   * @param {StageHost} host
   */
  constructor(element, host) {
    this.host = host;
    this.figure = new Surface(element, "surface");
    this.figure.onReset = host.fit;
  }

  load() {
    this.host.say("Height is f, compressed. Drag to turn.");
  }

  /** @param {Moment} moment */
  show(moment) {
    const { figure } = this, { data, field, point } = moment;
    const lift = (/** @type {Point} */ at) => [...at, figure.landscape?.height(at) ?? NaN];
    figure.focus = point;
    figure.show(data.look, field, grown(data.box, moment.framed), moment.isHeld);
    figure.paint(() => ({ ...lineFills(moment, figure.ranges, lift, LINE_SAMPLES), ...optimumFills(moment, lift), ...pathFills(moment, figure.ranges, lift) }));
  }

  destroy() {
    this.figure.destroy();
  }
}
