// The race: several methods from one start, on one map and one chart, under one set of controls.

import { append, applyLook, part, setText } from "./dom.js";
import { Field } from "../geometry/field.js";
import { Figure, literal, through } from "../plots/figure.js";
import { axisLayout, chartOf, laneFills, shareAlong } from "../plots/lanes.js";
import { boxRanges, number, pointText } from "../geometry/numbers.js";
import { grainOf, placed, runsView } from "../plots/runsView.js";
import { ContourMap } from "../plots/contourMap.js";
import { Scene } from "../plots/scene.js";
import { Transport } from "../gestures/transport.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {Tape} from "../geometry/field.js" */
/** @import {Fills} from "../plots/figure.js" */
/** @import {Lane} from "../plots/lanes.js" */
/** @import {Point} from "../geometry/numbers.js" */

/** @typedef {{race_step: number, by_work: boolean, log_steps: boolean}} Stored what a link keeps of the view */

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
      <header><span class="rcm-note" data-part="hint"></span></header>
      <div class="rcm-plot" data-part="map"></div>
    </section>
    <section class="rcm-panel rcm-race-chart">
      <header><span class="rcm-note"><span class="rcm-spoiler" data-part="speed-verdict"></span></span>
        <button type="button" data-part="by-work" aria-pressed="false" title="Plot against work, in place of steps">By work</button>
        <button type="button" data-part="log-steps" aria-pressed="false" title="A logarithmic axis spreads out the first steps, but makes a steady rate look as if it sped up">Log</button></header>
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
const RAY_SHARE = 0.3;
const MOST_LARGE_STARS = 8;
const SWITCHES = /** @type {const} */ ([["by_work", "by-work"], ["log_steps", "log-steps"]]);

/**
 * A piece of a lane's line with its mark, for the table.
 * @param {Lane} lane
 */
function sampleOf({ ink, refusal }) {
  const sample = Object.assign(document.createElement("i"), { textContent: ink.glyph });
  sample.dataset.dash = ink.dash;
  sample.style.color = refusal ? "transparent" : `var(--rcm-${ink.colour})`;
  return sample;
}

/**
 * What the hover says of each step.
 * @param {Lane} lane
 * @param {string} height its name
 * @param {boolean} isWhole whether the path has all the variables
 */
function stepTexts({ label, path, heights, work }, height, isWhole) {
  return path.map((x, k) => {
    const place = isWhole ? pointText(x, 6) : pointText(x, 6).replace(")", ", …)");
    return `${literal(label)}, step ${k}<br>${place}<br>${height} = ${heights[k] === null ? "overflow" : number(heights[k])}<br>work ${Math.round(work[k])}`;
  });
}

class Race {
  /** @type {RaceData | null} */
  data = null;
  /** @type {import("../plots/runsView.js").RunsView | null} */
  view = null;
  /** @type {Field | null} */
  field = null;
  /** @type {Lane[]} those that run */
  runners = [];
  /** @type {string[][]} for the hover, by runner and step */
  texts = [];
  /** @type {Stored} */
  stored = { race_step: -1, by_work: false, log_steps: false };
  /** The switches as they stand. In a file, nothing stores them. */
  switches = { by_work: false, log_steps: false };

  /**
   * @param {HTMLElement} element
   * @param {Host} host
   */
  constructor(element, host) {
    this.host = host;
    const root = (this.root = append(element, MARKUP));
    this.chart = new Figure(part(root, "chart"));
    this.transport = new Transport(part(root, "controls"), (step) => {
      // Under Predict, -1 would open the race at its start.
      this.stored.race_step = this.transport.isAtEnd && !this.data?.predict ? -1 : step;
      host.move?.({ race_step: this.stored.race_step });
      this.render();
    });
    for (const [name, button] of SWITCHES) {
      part(root, button).onclick = () => {
        this.switches[name] = !this.switches[name];
        host.send?.("set", { [name]: this.switches[name] });
        this.render();
      };
    }
  }

  /**
   * @param {RaceData} data
   * @param {Record<string, any>} [record] the setup's view fields
   */
  update(data, record) {
    const { root, transport } = this, stored = { ...this.stored, ...record };
    const before = this.data;
    const isSameProblem = JSON.stringify(before?.field) === JSON.stringify(data.field);
    const isRestart = isSameProblem && String(before?.start) !== String(data.start);
    for (const [name] of SWITCHES) if (stored[name] !== this.stored[name]) this.switches[name] = stored[name];
    Object.assign(this, { data, stored });
    applyLook(root, data.look);
    this.runners = data.lanes.filter((lane) => !lane.refusal);
    this.texts = this.runners.map((lane) => stepTexts(lane, data.optimum === null ? "f" : data.words.gap, data.field.n <= 3));
    this.fillText(data);
    this.showView(data, isSameProblem);
    const length = Math.max(0, ...this.runners.map(({ path }) => path.length - 1));
    const step = stored.race_step >= 0 ? stored.race_step : data.predict ? 0 : length;
    transport.isBlind = data.predict;
    if (step !== transport.step) transport.pause();
    transport.setLength(length, step);
    const plays = isRestart && stored.race_step < 0 && !data.predict;
    if (plays && !matchMedia("(prefers-reduced-motion: reduce)").matches) transport.play();
    root.dataset.start = JSON.stringify(data.start);
    this.render();
  }

  /** @param {RaceData} data */
  fillText(data) {
    const texts = {
      verdict: data.mapSentence,
      "speed-verdict": data.chartSentence,
      gap: data.optimum === null ? "f" : data.words.gap,
      remarks: data.remarks.join(" "),
      "work-note": data.workNote,
    };
    for (const [name, text] of Object.entries(texts)) setText(part(this.root, name), text);
    part(this.root, "work").title = data.workNote;
    const rows = data.lanes.map((lane) => {
      const row = document.createElement("tr");
      row.dataset.method = lane.name;
      const head = row.appendChild(Object.assign(document.createElement("th"), { scope: "row", title: lane.summary }));
      head.append(sampleOf(lane), lane.label);
      if (lane.refusal) Object.assign(row.insertCell(), { colSpan: 5, className: "rcm-refusal", textContent: lane.refusal });
      for (const textContent of lane.cells ?? []) Object.assign(row.insertCell(), { textContent, className: "rcm-spoiler" });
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
    if (!keepsView || !this.view || !this.field) {
      this.view?.destroy();
      this.view = runsView(part(this.root, "map"), n, "race");
      this.field = new Field(data.field);
    }
    const { view } = this;
    if (view instanceof ContourMap && send) view.onPick = (point) => send("start", { point, seed: null });
    view.show(data.look, this.field, data.box);
    const level = data.predict ? null : data.level;
    if (view instanceof Scene) view.setLevel(level, this.runners.flatMap(({ path }) => path.slice(-1)));
    const hints = [
      "Each step is drawn as a chord of the graph of f.",
      `Lighter is ${data.words.lower}.${send ? " Click to race from there." : ""}`,
      `${level === null ? "" : `Pink is where f is ${data.words.below} ${number(level, 3)}. `}Drag to turn.`,
    ];
    setText(part(this.root, "hint"), hints[n - 1] ?? `Only ${names[0]} and ${names[1]} of the ${n} variables are drawn.`);
  }

  render() {
    const { data, view, field, runners, transport, root } = this;
    if (!data || !view || !field) return;
    const { step } = transport, { look } = data;
    const isHidden = data.predict && !transport.isAtEnd;
    const how = { step, showsFuture: !isHidden, texts: this.texts };
    transport.stepMilliseconds = Math.max(QUICKEST_STEP_MS, FIRST_STEP_MS / (1 + step / HALVING_STEPS));
    const place = (/** @type {Point} */ x) => placed(field, x), paths = runners.map(({ path }) => path.map(place));
    view.paint(() => {
      const grain = grainOf(view, data.box), pixelOf = (/** @type {Point} */ point) => point.map((x, i) => x / grain[i]);
      // Few stars are drawn large, so that they show round the runs that end on them.
      const stars = data.minimizers.length > MOST_LARGE_STARS ? "many-stars" : "stars";
      return {
        start: through([place(data.start)]),
        [stars]: through(isHidden ? [] : data.minimizers.map(place)),
        ...this.rayFills(data, place),
        ...laneFills(look, view.name, runners, paths, { ...how, pixelOf }),
      };
    });

    const accuracy = data.optimum === null ? null : data.accuracy, { by_work: byWork, log_steps: isLog } = this.switches;
    const { x, y, curves } = chartOf(runners, { byWork, isLog, accuracy });
    const pixelOf = (/** @type {Point} */ point) => [x, y].map((axis, i) => this.chart.size[i] * shareAlong(axis, point[i]));
    const fills = laneFills(look, "race-chart", runners, curves, { ...how, pixelOf });
    if (accuracy !== null) fills.accuracy = through(x.range.map((at) => [at, accuracy]), { text: ["", `within ${number(accuracy, 2)} `] });
    const xaxis = axisLayout(x, byWork ? "work, in evaluations of f" : "step"), yaxis = axisLayout(y, accuracy === null ? "f" : data.words.gap);
    this.chart.draw(look, "race-chart", fills, { xaxis, yaxis });
    for (const [name, button] of SWITCHES) part(root, button).ariaPressed = String(this.switches[name]);
    root.classList.toggle("rcm-unspoilt", isHidden);
    root.dataset.step = String(step);
  }

  /**
   * An arrow from the end of each lane that has found f to be unbounded.
   * @param {RaceData} data
   * @param {(x: Point) => Point} place
   * @returns {Fills}
   */
  rayFills({ box, look }, place) {
    const length = RAY_SHARE * Math.min(...boxRanges(box).map(([low, high]) => high - low));
    return Object.fromEntries(this.runners.flatMap(({ name, path, ray, ink }) => {
      if (!ray || this.transport.step < path.length - 1) return [];
      const from = path[path.length - 1], color = look.palette[ink.colour];
      return [[`ray:${name}`, through([from, from.map((x, i) => x + length * ray[i])].map(place), { legendgroup: name, line: { color }, marker: { color } })]];
    }));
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
