// The race: several methods from one start, on one map and one chart, under one set of controls.

import { append, applyLook, part, setText } from "./dom.js";
import { Field } from "../geometry/field.js";
import { chartOf, drawLane, laneInks } from "../plots/lanes.js";
import { PlaneMap } from "../plots/map.js";
import { boxRanges, linspace, number, scaledRange } from "../geometry/numbers.js";
import { Pen } from "../plots/pen.js";
import { Plot } from "../plots/plot.js";
import { SpaceScene } from "../plots/scene.js";
import { Transport } from "../gestures/transport.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {Tape} from "../geometry/field.js" */
/** @import {Lane, LaneInk} from "../plots/lanes.js" */
/** @import {Point} from "../geometry/numbers.js" */

/**
 * From `race_data` in rcm/player/race.py. Points have their first three coordinates only.
 * @typedef {object} RaceData
 * @property {Look} look
 * @property {Tape} field
 * @property {Record<string, string>} words
 * @property {Point[]} box
 * @property {Point} start
 * @property {Point[]} minimizers
 * @property {number | null} optimum
 * @property {number | null} level a value of f whose surface wraps the minima that the runs end at
 * @property {number} accuracy
 * @property {Lane[]} lanes
 * @property {string} mapSentence
 * @property {string} chartSentence
 * @property {string[]} remarks
 * @property {string} workNote
 * @property {boolean} predict
 */

const MARKUP = `<div class="rcm-widget rcm-race">
  <p class="rcm-verdict rcm-spoiler" data-part="verdict" role="status"></p>
  <div class="rcm-race-panels">
    <section class="rcm-panel rcm-race-map">
      <header><span class="rcm-note" data-part="hint"></span>
        <button type="button" data-zoom="0.6" aria-label="Zoom in">+</button>
        <button type="button" data-zoom="1.6" aria-label="Zoom out">−</button>
        <button type="button" data-zoom="0">Fit</button></header>
      <div class="rcm-plot" data-part="map"></div>
    </section>
    <section class="rcm-panel rcm-race-chart">
      <header><span class="rcm-note"><span class="rcm-spoiler" data-part="speed-verdict"></span></span>
        <button type="button" data-part="by-work" aria-pressed="false" title="Plot against work, in place of steps">By work</button></header>
      <div class="rcm-plot" data-part="chart"></div>
    </section>
    <div class="rcm-race-table"><table>
      <thead><tr><th>Method</th><th colspan="2">Where it ends</th><th data-part="gap"></th><th>Steps</th><th data-part="work">Work</th></tr></thead>
      <tbody data-part="rows"></tbody>
    </table></div>
    <div class="rcm-controls" data-part="controls"></div>
  </div>
  <p class="rcm-remarks rcm-spoiler" data-part="remarks"></p>
  <p class="rcm-remarks" data-part="work-note"></p>
</div>`;

// The first steps are the ones to watch, so a long race speeds up as it goes.
const FIRST_STEP_MS = 600, QUICKEST_STEP_MS = 25, HALVING_STEPS = 8;
const SAMPLE_PIXELS = [34, 16];
const RAY_SHARE = 0.3;
const MOST_LARGE_STARS = 8;

/** In place of a map: the graph of f in one variable, or the plane of the first two of many. */
class PlainView extends Plot {
  /** @type {(paint: (pen: Pen) => void) => void} */
  paintOver = () => {};

  /**
   * @param {Look} look
   * @param {Field} field
   * @param {Point[]} box
   */
  show(look, field, box) {
    const ranges = boxRanges(box);
    const x = { range: ranges[0], title: field.names[0] };
    if (field.tape.n > 1) {
      this.paintOver = (paint) => this.draw(look, { x, y: { range: ranges[1], title: field.names[1] } }, paint);
      return;
    }
    const lift = (/** @type {Point} */ [at]) => [at, field.f([at])];
    const curve = linspace(ranges[0][0], ranges[0][1], 400).map((at) => lift([at]));
    const allowed = curve.map((point) => (field.contains([point[0]]) ? point : null));
    const heights = (allowed.some(Boolean) ? allowed : curve).flatMap((point) => (point ? [point[1]] : []));
    const [low, high] = [Math.min(...heights), Math.max(...heights)];
    const y = { range: low < high ? scaledRange([low, high], 1.15) : [low - 1, low + 1], title: "f" };
    this.paintOver = (paint) =>
      this.draw(look, { x, y }, (pen) => {
        pen.line(curve, { colour: "muted", dash: "dot" });
        pen.line(allowed, { colour: "region", width: 4 });
        paint(new Pen(pen.context, look, (point) => pen.pixel(lift(point)), pen.area));
      });
  }
}

/**
 * A piece of a lane's line with its mark, so that the table is the legend.
 * @param {Look} look
 * @param {LaneInk} ink
 */
function sampleOf(look, ink) {
  const [width, height] = SAMPLE_PIXELS.map((length) => length * look.scale);
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(2, 2);
  const pen = new Pen(context, look, (point) => point, { left: 0, top: 0, width, height });
  pen.line([[2, height / 2], [width - height / 2, height / 2]], { ...ink, width: 2.4 });
  pen.marks([[width - height / 2, height / 2]], { ...ink, size: 10 });
  return canvas;
}

/**
 * @param {Pen} pen
 * @param {Lane} lane
 * @param {LaneInk} ink
 * @param {Point[]} box
 */
function drawRay(pen, { path, ray }, { colour }, box) {
  if (!ray) return;
  const from = path[path.length - 1];
  const length = RAY_SHARE * Math.min(...boxRanges(box).map(([low, high]) => high - low));
  pen.arrow(from, from.map((x, i) => x + length * ray[i]), { colour });
}

class Race {
  /** @type {RaceData | null} */
  data = null;
  /** @type {PlaneMap | SpaceScene | PlainView | null} */
  view = null;
  /** @type {{lane: Lane, ink: LaneInk}[]} those that run */
  runners = [];
  byWork = false;

  /**
   * @param {HTMLElement} element
   * @param {Host} host
   */
  constructor(element, host) {
    this.host = host;
    const root = (this.root = append(element, MARKUP));
    this.chart = new Plot(part(root, "chart"));
    this.transport = new Transport(part(root, "controls"), () => this.render());
    part(root, "by-work").onclick = () => {
      this.byWork = !this.byWork;
      part(root, "by-work").ariaPressed = String(this.byWork);
      this.render();
    };
    this.zoomButtons = [.../** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll("[data-zoom]"))];
    for (const button of this.zoomButtons) {
      button.onclick = () => this.view instanceof PlainView || this.view?.zoom(Number(button.dataset.zoom));
    }
  }

  /** @param {RaceData} data */
  update(data) {
    const { root, transport } = this;
    const before = this.data;
    const isSameProblem = JSON.stringify(before?.field) === JSON.stringify(data.field);
    const isRestart = isSameProblem && String(before?.start) !== String(data.start);
    this.data = data;
    applyLook(root, data.look);
    const inks = laneInks(data.lanes);
    this.runners = data.lanes.map((lane, k) => ({ lane, ink: inks[k] })).filter(({ lane }) => !lane.refusal);
    this.fillText(data, inks);
    this.showView(data, isSameProblem);
    const length = Math.max(0, ...this.runners.map(({ lane }) => lane.path.length - 1));
    const staysPut = isSameProblem && !isRestart && before?.predict === data.predict && !transport.isAtEnd;
    transport.isBlind = data.predict;
    if (!staysPut) transport.pause();
    transport.setLength(length, staysPut ? undefined : data.predict ? 0 : length);
    if (isRestart && !data.predict && !matchMedia("(prefers-reduced-motion: reduce)").matches) transport.play();
    root.dataset.start = JSON.stringify(data.start);
    this.render();
  }

  /**
   * @param {RaceData} data
   * @param {LaneInk[]} inks
   */
  fillText(data, inks) {
    const texts = {
      verdict: data.mapSentence,
      "speed-verdict": data.chartSentence,
      gap: data.optimum === null ? "f" : data.words.gap,
      remarks: data.remarks.join(" "),
      "work-note": data.workNote,
    };
    for (const [name, text] of Object.entries(texts)) setText(part(this.root, name), text);
    part(this.root, "work").title = data.workNote;
    const rows = data.lanes.map((lane, k) => {
      const row = document.createElement("tr");
      row.dataset.method = lane.name;
      const head = row.appendChild(Object.assign(document.createElement("th"), { scope: "row", title: lane.summary }));
      head.append(sampleOf(data.look, lane.refusal ? { ...inks[k], colour: "transparent" } : inks[k]), lane.label);
      if (lane.refusal) Object.assign(row.insertCell(), { colSpan: 5, className: "rcm-refusal", textContent: lane.refusal });
      for (const textContent of lane.cells ?? []) Object.assign(row.insertCell(), { textContent, title: textContent, className: "rcm-spoiler" });
      return row;
    });
    part(this.root, "rows").replaceChildren(...rows);
  }

  /**
   * @param {RaceData} data
   * @param {boolean} keepsView
   */
  showView(data, keepsView) {
    const { n, names } = data.field;
    const { send } = this.host;
    if (!keepsView || !this.view) {
      this.view?.destroy();
      this.view = new (n === 2 ? PlaneMap : n === 3 ? SpaceScene : PlainView)(part(this.root, "map"));
    }
    const { view } = this;
    if (view instanceof PlaneMap) view.hasColourBar = false;
    if (view instanceof PlaneMap && send) view.onPick = (/** @type {Point} */ point) => send("start", { point, seed: null });
    for (const button of this.zoomButtons) button.hidden = view instanceof PlainView;
    view.show(data.look, new Field(data.field), data.box);
    const level = data.predict ? null : data.level;
    if (view instanceof SpaceScene) view.setLevel(level, data.lanes.flatMap(({ path }) => path?.slice(-1) ?? []));
    const hints = [
      "Each step is drawn as a chord of the graph of f.",
      `Lighter is ${data.words.lower}.${send ? " Click to race from there." : ""}`,
      `${level === null ? "" : `Pink is where f is ${data.words.below} ${number(level, 3)}. `}Drag to turn.`,
    ];
    setText(part(this.root, "hint"), hints[n - 1] ?? `Only ${names[0]} and ${names[1]} of the ${n} variables are drawn.`);
  }

  render() {
    const { data, view, runners, transport, root } = this;
    if (!data || !view) return;
    const { step } = transport;
    const isHidden = data.predict && !transport.isAtEnd;
    transport.stepMilliseconds = Math.max(QUICKEST_STEP_MS, FIRST_STEP_MS / (1 + step / HALVING_STEPS));
    /** @type {(pen: Pen, curves: Point[][]) => void} */
    const drawLanes = (pen, curves) => {
      const heads = [...runners.entries()].reverse().map(([rank, { lane, ink }]) =>
        drawLane(pen, curves[rank], step, ink, { outside: lane.outside, rank, showsFuture: !isHidden }));
      for (const drawHead of heads.reverse()) drawHead();
    };
    const paint = (/** @type {Pen} */ pen) => {
      pen.marks([data.start], { size: 19, open: true });
      // Few stars are drawn large, so that they show round the runs that end on them.
      if (!isHidden) pen.marks(data.minimizers, { colour: "optimum", shape: "star", size: data.minimizers.length > MOST_LARGE_STARS ? 10 : 32 });
      for (const { lane, ink } of runners) if (step >= lane.path.length - 1) drawRay(pen, lane, ink, data.box);
      drawLanes(pen, runners.map(({ lane }) => lane.path));
    };
    if (view instanceof PlainView) view.paintOver(paint);
    else view.draw(paint);

    const accuracy = data.optimum === null ? null : data.accuracy;
    const title = accuracy === null ? "f" : data.words.gap;
    const { x, y, curves } = chartOf(runners.map(({ lane }) => lane), { byWork: this.byWork, accuracy, title });
    this.chart.draw(data.look, { x, y }, (pen) => {
      if (accuracy !== null) {
        pen.line(x.range.map((at) => [at, accuracy]), { colour: "optimum", dash: "dot", width: 1.6 });
        pen.text([x.range[0], accuracy], `within ${number(accuracy, 2)}`, { colour: "optimum", align: "left", size: 13, shift: [6, 10] });
      }
      drawLanes(pen, curves);
    });
    root.classList.toggle("rcm-unspoilt", isHidden);
    root.dataset.step = String(step);
  }

  destroy() {
    for (const owned of [this.view, this.chart, this.transport]) owned?.destroy();
    this.root.remove();
  }
}

/**
 * @param {HTMLElement} element
 * @param {Host} host
 * @returns {Widget}
 */
export function mount(element, host) {
  return new Race(element, host);
}
