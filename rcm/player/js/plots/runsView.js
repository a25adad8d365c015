// What the swarm and the race draw their runs on: a map, a scene, or a plain pair of axes.

import { ContourMap } from "./contourMap.js";
import { literal, through } from "./figure.js";
import { boxRanges, linspace, scaledRange } from "../geometry/numbers.js";
import { Scene } from "./scene.js";
import { Viewport } from "./viewport.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Field} from "../geometry/field.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Fills} from "./figure.js" */

const GRAPH_POINTS = 400, GRAPH_ROOM = 1.4;

/** The graph of f in one variable, or the plane of the first two of many. */
export class PlainView extends Viewport {
  /** @type {Range[]} */
  home = [];
  /** @type {string[]} */
  titles = [];
  /** @type {Fills} */
  graph = {};

  /** @param {Look} look @param {Field} field @param {Point[]} box */
  show(look, field, box) {
    this.look = look;
    this.home = boxRanges(box).slice(0, 2);
    this.titles = [...field.names, "f"].map(literal);
    if (field.tape.n === 1) {
      const curve = linspace(box[0][0], box[1][0], GRAPH_POINTS).map((x) => placed(field, [x]));
      const allowed = curve.map((point) => (field.contains([point[0]]) ? point : null));
      const heights = (allowed.some(Boolean) ? allowed : curve).flatMap((point) => (point ? [point[1]] : []));
      const [low, high] = [Math.min(...heights), Math.max(...heights)];
      this.home[1] = low < high ? scaledRange([low, high], GRAPH_ROOM) : [low - 1, low + 1];
      this.graph = { graph: through(curve), "graph-allowed": through(allowed) };
    }
    this.refresh();
  }

  /** @param {Look} look */
  arrange(look) {
    this.ranges = this.chosen ?? this.home;
    const [xaxis, yaxis] = this.titles.map((text) => ({ title: { text } }));
    return { margin: this.within(look, { l: 62 * look.scale }), xaxis, yaxis };
  }

  background() {
    return this.graph;
  }
}

/** @typedef {ContourMap | Scene | PlainView} RunsView */

/**
 * @param {HTMLElement} element @param {number} n The number of variables.
 * @param {string} name Of the picture. That of the scene has "-scene" added.
 * @returns {RunsView}
 */
export function runsView(element, n, name) {
  return n === 3 ? new Scene(element, `${name}-scene`) : new (n === 2 ? ContourMap : PlainView)(element, name);
}

/** Where a point is drawn. @param {Field} field @param {Point} x */
export function placed(field, x) {
  const { n } = field.tape;
  return n === 1 ? [x[0], field.f(x)] : n > 3 ? x.slice(0, 2) : x;
}

// A scene is taken to be this many pixels across, however it is turned.
const SCENE_PIXELS = 330;

/** The size of a pixel along each axis. @param {RunsView} view @param {Point[]} box */
export function grainOf(view, box) {
  return view instanceof Scene ? boxRanges(box).map(([low, high]) => (high - low) / SCENE_PIXELS) : view.grain;
}
