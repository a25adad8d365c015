// The main panel for one variable and for two. The stages in space have the same interface.

import { boxRanges, linspace, scaledRange } from "../geometry/numbers.js";
import { Sketch } from "../gestures/sketch.js";
import { Steering } from "../gestures/steer.js";
import { literal, through } from "./figure.js";
import { gradientFills, lineFills, optimumFills, pathFills, witnessFills } from "./fills.js";
import { PlaneMap } from "./planeMap.js";
import { Viewport } from "./viewport.js";

/** @import {Figure} from "./figure.js" */
/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Moment, PlayerData} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Shape} from "../geometry/shapes.js" */

/** @typedef {"" | "steer" | "region"} Mode */

/**
 * What a stage may ask of the player. `isFinal` marks the end of a gesture.
 * @typedef {object} StageHost
 * @property {HTMLElement} tools a place in the panel's header for the stage's own buttons
 * @property {(text: string) => void} say sets the header's sentence
 * @property {(point: Point, isFinal: boolean) => void} moveStart
 * @property {(direction: Point, isFinal: boolean) => void} aim
 * @property {(shape: Shape | null, isFinal: boolean) => void} reshape null leaves the region as it is
 * @property {() => void} fit frames the run as it now is
 * @property {() => void} redraw the other panels, after the stage has turned
 * @property {(fields: Record<string, string>) => void} change of settings that only Python keeps
 */

/**
 * @typedef {object} Stage
 * @property {(data: PlayerData, field: Field, isQuick?: boolean) => void} load keeps the user's view
 * @property {(moment: Moment) => void} show
 * @property {Figure} [figure] the main one
 * @property {() => void} destroy
 * @property {import("./camera.js").Angles} [angles] the side from which a scene is seen
 * @property {(mode: Mode, shape: Shape | null) => void} [setMode]
 */

// A view that the run has left grows by this factor, so that it changes only now and then.
const GROWTH = 1.7;
const EDGE = 0.04;
// In the whole plane, a witness has its label within this many radii of the centre.
const LABELLED = 40;
// So much of the curve's feasible part is framed; its steepest tails would flatten the rest.
const FRAMED_SHARE = 0.9;

/**
 * The box, grown where these points leave it.
 * @param {Point[]} box
 * @param {Point[]} points
 */
export function grown(box, points) {
  const ranges = boxRanges(box).map(([low, high], i) => {
    const xs = points.map((point) => point[i]).filter(Number.isFinite);
    const [least, most] = [Math.min(...xs), Math.max(...xs)];
    const isOut = least < low || most > high;
    while (isOut && most > high - EDGE * (high - low)) high = low + GROWTH * (high - low);
    while (isOut && least < low + EDGE * (high - low)) low = high - GROWTH * (high - low);
    return [low, high];
  });
  return [0, 1].map((side) => ranges.map((range) => range[side]));
}

/**
 * What a view should hold: the run so far, and a point that the user has moved along a track.
 * @param {Moment} moment
 */
export function framing({ data, framed, sight: { probe } }) {
  return grown(data.box, probe?.isChosen ? [...framed, probe.point] : framed);
}

/**
 * Feasible points whose values, as they are minimised, are known without a grid.
 * @param {Moment} moment
 */
function knownPoints({ witnesses, point, value, field }) {
  const tracks = witnesses.flatMap(({ track }) => track?.points.map((at, k) => ({ point: at, value: track.values[k] })) ?? []);
  return [{ point, value: field.tape.sign * value }, ...tracks];
}

/** @implements {Stage} */
export class MapStage {
  /** @type {Steering | Sketch | null} */
  tool = null;
  /** @type {Mode} */
  mode = "";
  /** @type {Moment | null} */
  moment = null;

  /**
   * @param {HTMLElement} element
   * @param {StageHost} host
   */
  constructor(element, host) {
    this.host = host;
    this.figure = this.map = new PlaneMap(element, "map");
    this.map.onReset = host.fit;
    this.start = this.map.handle("start", "The start", host.moveStart);
    this.pickStart = (/** @type {Point} */ point) => host.moveStart(point, true);
    this.map.onPick = this.pickStart;
  }

  load() {}

  /**
   * @param {Mode} mode
   * @param {Shape | null} shape
   */
  setMode(mode, shape) {
    const { map, host } = this;
    if (mode !== this.mode) {
      this.mode = mode;
      this.tool?.destroy();
      this.tool = null;
      map.onPick = this.pickStart;
      if (mode === "steer") this.tool = new Steering(map, () => this.moment?.point ?? [0, 0], host.aim);
      if (mode === "region") this.tool = new Sketch(map, host.reshape);
    }
    if (this.tool instanceof Sketch) this.tool.show(shape);
  }

  /** @param {Moment} moment */
  show(moment) {
    const { map } = this;
    const { data, field, sight } = (this.moment = moment);
    this.host.say(sight.isWhole ? "The rim is infinity." : `Lighter is ${data.words.lower}. Drag the start.`);
    map.setWhole(sight.isWhole);
    map.show(data.look, field, sight.isWhole ? data.box : framing(moment), moment.isHeld);
    this.start.place(moment.start);
    map.paintOver(() => ({
      ...(moment.fan ? { cone: coneFill(map, moment.point, moment.fan.arcs) } : {}),
      ...witnessFills(moment, map.disk ? map.disk.around(LABELLED) : map.ranges),
      ...lineFills(moment, map.reach(moment.point)),
      ...optimumFills(moment),
      ...pathFills(moment, map.ranges),
      ...gradientFills(map, moment),
      ...(this.tool instanceof Sketch ? this.tool.fills : {}),
    }), sight.level === null ? null : { level: field.tape.sign * sight.level, known: knownPoints(moment) });
  }

  destroy() {
    this.tool?.destroy();
    this.map.destroy();
  }
}

/**
 * Each wedge of the escape cone, and its mirror image.
 * @param {PlaneMap} map
 * @param {Point} apex
 * @param {Range[]} arcs
 */
function coneFill(map, apex, arcs) {
  const { grain } = map;
  const reach = 3 * map.reach(apex).reduce((pixels, [low, high], i) => pixels + (high - low) / grain[i], 0);
  const wedges = arcs.flatMap(([low, high]) => {
    const [from, to] = [low, high].map((angle) => Math.atan2(Math.sin(angle) / grain[1], Math.cos(angle) / grain[0]));
    const rim = (/** @type {number} */ pixels) => linspace(from, to, 8).map((a) => [Math.cos(a), Math.sin(a)].map((way, i) => apex[i] + pixels * way * grain[i]));
    return [apex, ...rim(reach), apex, ...rim(-reach), apex, null];
  });
  return through(wedges);
}

/** The graph of f in one variable. */
export class CurveStage extends Viewport {
  /** @type {Moment | null} */
  moment = null;
  /** @type {Range} */
  span = [0, 1];
  figure = this;

  /**
   * @param {HTMLElement} element
   * @param {StageHost} host
   */
  constructor(element, host) {
    super(element, "curve");
    this.host = host;
    this.start = this.handle("start", "The start", ([x], isFinal) => host.moveStart([x], isFinal));
    this.onPick = (/** @type {Point} */ [x]) => host.moveStart([x], true);
    this.onReset = host.fit;
  }

  load() {
    this.host.say("The thick part is feasible. Drag the start.");
  }

  /** @param {Range} range */
  graph([low, high]) {
    const field = this.moment?.field;
    const curve = field ? linspace(low, high, 500).map((x) => [x, field.f([x])]) : [];
    return { curve, allowed: curve.map((point) => (field?.contains([point[0]]) ? point : null)) };
  }

  /** @param {Look} look */
  arrange(look) {
    if (!this.moment) return {};
    const { field, run } = this.moment;
    const heights = this.graph(this.span).allowed.flatMap((point) => (point ? [point[1]] : [])).sort((a, b) => field.tape.sign * (a - b));
    const shown = [...heights.slice(0, Math.ceil(FRAMED_SHARE * heights.length)), ...run.values].filter(Number.isFinite);
    const [low, high] = [Math.min(...shown), Math.max(...shown)];
    this.ranges = this.chosen ?? [this.span, low < high ? scaledRange([low, high], 1.3) : [low - 1, low + 1]];
    return { margin: this.within(look), xaxis: { title: { text: literal(field.names[0]) } } };
  }

  background() {
    const { curve, allowed } = this.graph(this.ranges[0]);
    return { curve: through(curve), allowed: through(allowed) };
  }

  /** @param {Moment} moment */
  show(moment) {
    const { data, field } = moment;
    const [span] = boxRanges(grown(data.box, moment.framed));
    const isNew = data.look !== this.look || field !== this.moment?.field || String(span) !== String(this.span);
    Object.assign(this, { moment, span, look: data.look });
    if (isNew) this.refresh();
    const lift = (/** @type {Point} */ [x]) => [x, field.f([x])];
    this.start.place(lift(moment.start));
    this.paint(() => ({ ...optimumFills(moment, lift), ...pathFills(moment, this.ranges, lift) }));
  }
}
