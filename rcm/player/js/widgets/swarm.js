// The swarm: some 200 runs on one map, which follow a slider for p.

import { append, applyLook, part, setText } from "./dom.js";
import { Draws } from "../method/draws.js";
import { Field } from "../geometry/field.js";
import { Figure } from "../plots/figure.js";
import { boxRanges, clamp, linspace, number } from "../geometry/numbers.js";
import { PSlider, pText } from "../gestures/pSlider.js";
import { pAt } from "../method/rules.js";
import { grainOf, placed, runsView } from "../plots/runsView.js";
import { Problem } from "../method/step.js";
import { STATES, arrivalFills, curveFills, runFills } from "../plots/swarmMarks.js";
import { SwarmRuns, lowestFound, sharesByStep } from "../method/swarmRuns.js";
import { Transport } from "../gestures/transport.js";
import { Wells } from "../geometry/wells.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {P, Ramp} from "../method/rules.js" */
/** @import {Curve, Dot} from "../plots/swarmMarks.js" */
/** @import {Walk} from "../method/swarmRuns.js" */

/**
 * What `swarm_data` in rcm/player/swarm.py makes.
 * @typedef {object} SwarmData
 * @property {Look} look
 * @property {Record<string, string>} words
 * @property {Point[]} box
 * @property {P} p
 * @property {Ramp | null} ramp One that the slider offers beside the fixed values.
 * @property {boolean} isSpread Whether each run has a start of its own.
 * @property {string} withoutP Why p means nothing to the rule, or "".
 * @property {boolean} predict Whether the curve waits to be revealed.
 * @property {Curve | null} curve Without one, the browser makes its own.
 * @property {{reason: string, walks: Walk[]} | null} fromPython Where the browser cannot run.
 * @property {Runs} runs
 *
 * @typedef {object} Runs All that the runs depend on, except for p.
 * @property {import("../geometry/field.js").Tape} field
 * @property {Point[]} starts
 * @property {number} firstSeed
 * @property {Omit<import("../method/rules.js").RuleSettings, "p">} method
 * @property {number} steps
 * @property {number} accuracy
 * @property {{lowest: number, minimizers: Point[]} | null} best
 */

const MARKUP = `<div class="rcm-widget rcm-swarm">
  <div class="rcm-swarm-panels">
    <section class="rcm-panel">
      <header><b>The swarm.</b><span class="rcm-note" data-part="about"></span></header>
      <div class="rcm-plot" data-part="swarm-map"></div>
    </section>
    <section class="rcm-panel">
      <p class="rcm-tally"><b data-part="share"></b> <span data-part="goal"></span></p>
      <ul class="rcm-states">
        <li data-state="arrived"><i>●</i> <b></b> <span></span></li>
        <li data-state="settling"><i>○</i> <b></b> <span></span></li>
        <li data-state="jammed"><i>▲</i> <b></b> <span></span></li>
        <li data-state="trapped"><i>✖</i> <b></b> <span></span></li>
      </ul>
      <header><b>Success.</b><span class="rcm-note" data-part="curve-note"></span>
        <button type="button" data-part="reveal-curve">Reveal the curve</button></header>
      <div class="rcm-plot" data-part="curve" aria-label="The share of runs that arrive"></div>
    </section>
  </div>
  <div class="rcm-controls"></div>
  <p class="rcm-swarm-limit" data-part="limit"></p>
</div>`;

const CURVE_P = linspace(0, 1, 11);
const AXIS_RULES = ["mixed", "cyclic", "greedy"];
// Work on the runs, or on their wells, that takes longer than this goes on in the next frame.
const WORK_MS = 25, MOST_WORK_MS = 200, WELLS_MS = 15;
// The curve is drawn at most this often, which leaves most frames to the runs.
const CURVE_MS = 120;
// Where a gradient takes more instructions than this, finding a well would hold up the page.
const LONGEST_GRADIENT = 5000;
// The whole run plays in about this time, within limits for one step, of which the move is a part.
const PLAY_MS = 9000, STEP_MS = [50, 700], MOVING = 0.75;

/** The runs of one `Runs`, and what is worked out from them, a little in each frame. */
class Flight {
  /** @type {SwarmRuns | null} */
  swarm = null;
  /** @type {Wells | null} */
  wells = null;
  /** Once a run has, the list keeps a row for it, and so holds still. */
  hasJammed = false;
  /** @type {Curve} */
  curve = { p: CURVE_P, shares: [], runs: 0 };
  /** @type {P} What all runs have been brought to. */
  p = NaN;

  /** @param {Runs} runs @param {number} size Of the picture. */
  constructor(runs, size) {
    this.runs = runs;
    this.size = size;
    this.problem = new Problem(runs.field);
    this.starts = runs.starts.filter((start) => runs.best || this.problem.contains(start));
    this.draws = this.starts.map((_, run) => new Draws(BigInt(runs.firstSeed) + BigInt(run), runs.field.n));
    /** Of what is minimised. NaN until it has been sought. */
    this.lowest = runs.best?.lowest ?? NaN;
  }

  newSwarm() {
    const { method, steps, accuracy } = this.runs;
    return new SwarmRuns(this.problem, this.starts, this.draws, method, steps, this.lowest + accuracy);
  }

  /** @param {P} p @param {boolean} needsCurve */
  *work(p, needsCurve) {
    if (Number.isNaN(this.lowest)) this.lowest = yield* lowestFound(this.problem, this.starts, this.draws);
    this.swarm ??= this.newSwarm();
    const { n, starts } = this.runs.field, canRoll = n * starts[starts.length - 1] <= LONGEST_GRADIENT;
    if (canRoll && Number.isFinite(this.lowest)) this.wells ??= new Wells(this.problem, this.size, this.swarm.target);
    this.p = NaN;
    yield* this.swarm.follow(p);
    this.p = p;
    const others = this.newSwarm();
    for (const value of needsCurve ? CURVE_P.slice(this.curve.shares.length) : []) {
      yield* others.follow(value);
      this.curve.shares.push(sharesByStep(others.walks, this.runs.steps));
      this.curve.runs = others.walks.length;
    }
  }
}

class Swarm {
  /** @type {P} */
  p = NaN;
  runsText = "";
  frame = 0;
  curveTimer = 0;
  movedAt = -Infinity;
  shownStep = 0;
  isRevealed = false;
  /** Whether some run's well is still to be found. */
  isUnsure = false;
  /** @type {Iterator<void> | null} */
  job = null;

  /** @param {HTMLElement} element @param {Host} host @param {SwarmData} data */
  constructor(element, host, data) {
    const root = (this.root = append(element, MARKUP)), { n } = data.runs.field;
    this.host = host;
    this.data = data;
    this.field = new Field(data.runs.field);
    this.flight = new Flight(data.runs, 1);
    this.map = runsView(part(root, "swarm-map"), n, "swarm");
    this.plot = new Figure(part(root, "curve"));
    this.transport = new Transport(/** @type {HTMLElement} */ (root.querySelector(".rcm-controls")), (step) => {
      this.movedAt = step === this.shownStep + 1 ? performance.now() : -Infinity;
      this.shownStep = step;
      this.wake();
    });
    this.slider = new PSlider(/** @type {Element} */ (part(root, "curve").parentElement), "p", host, (p) => this.follow(p));
    part(root, "reveal-curve").onclick = () => {
      this.isRevealed = true;
      this.wake();
    };
  }

  /** @param {SwarmData} data */
  update(data) {
    const { root, transport, slider } = this, runsText = JSON.stringify(data.runs), isNew = runsText !== this.runsText;
    // In a file, a change of theme brings the same p again, which must not undo the slider's.
    const keepsP = !this.host.send && !isNew && pText(data.p) === pText(this.data.p);
    Object.assign(this, { data, runsText });
    applyLook(root, data.look);
    if (isNew) {
      this.field = new Field(data.runs.field);
      this.flight = new Flight(data.runs, Math.max(...boxRanges(data.box).map(([low, high]) => high - low)));
      transport.stepMilliseconds = clamp(PLAY_MS / data.runs.steps, STEP_MS[0], STEP_MS[1]);
      transport.setLength(data.runs.steps, (this.shownStep = 0));
    }
    this.map.show(data.look, this.field, data.box);
    slider.input.disabled = Boolean(data.fromPython && !this.host.send);
    slider.element.hidden = Boolean(data.withoutP);
    slider.ramp = typeof data.p === "number" ? data.ramp : data.p;
    const waits = this.host.send ? "The swarm waits for Python when you let go of p." : "So p is fixed in this file.";
    setText(part(root, "limit"), data.fromPython ? `${data.fromPython.reason} ${waits}` : "");
    slider.show(keepsP ? this.p : data.p);
    if (!isNew || data.predict) return;
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) transport.seek(data.runs.steps);
    else transport.play();
  }

  /** @param {P} p */
  follow(p) {
    const { curve, withoutP, fromPython } = this.data;
    this.p = p;
    this.job = fromPython ? null : this.flight.work(p, !curve && !withoutP);
    this.wake();
  }

  wake() {
    const asked = performance.now();
    this.frame ||= requestAnimationFrame(() => {
      // Where drawing is slow, the runs get as much time as it took.
      const deadline = performance.now() + clamp(performance.now() - asked, WORK_MS, MOST_WORK_MS);
      while (this.job && performance.now() < deadline) if (this.job.next().done) this.job = null;
      const moved = Math.min(1, (performance.now() - this.movedAt) / (MOVING * this.transport.stepMilliseconds));
      this.frame = 0;
      this.paint(moved);
      if (this.job || this.isUnsure || moved < 1) this.wake();
    });
  }

  get walks() {
    return this.data.fromPython?.walks ?? this.flight.swarm?.walks ?? [];
  }

  /** @param {Walk[]} walks @param {number} step @returns {Dot[]} */
  dots(walks, step) {
    const { wells, runs } = this.flight, deadline = performance.now() + WELLS_MS;
    // Adapted directions follow a face, and the other rules take no axis.
    const canJam = !runs.method.adapted && AXIS_RULES.includes(runs.method.rule ?? "mixed");
    return walks.map(({ path, arrived }) => {
      const last = path.length - 1, x = path[Math.min(step, last)], point = placed(this.field, x);
      if (arrived && last <= step) return { point, state: "arrived", rank: last };
      const isTrap = wells?.isTrap(x, performance.now() < deadline);
      this.isUnsure ||= wells !== null && isTrap === undefined;
      return { point, state: isTrap ? "trapped" : canJam && wells?.isJam(x) ? "jammed" : "settling", rank: step + 1 };
    });
  }

  /** @param {number} moved How much of the last step's move has been made. */
  paint(moved) {
    const { root, data, field, flight, map } = this, { step } = this.transport, { n } = field.tape;
    this.isUnsure = false;
    const { walks } = this, dots = this.dots(walks, step);
    const before = moved < 1 ? this.dots(walks, step - 1) : dots;
    const stars = (data.runs.best?.minimizers ?? []).map((x) => placed(field, x));
    const isInside = (/** @type {Point} */ point) => n > 3 || field.contains(point.slice(0, n));
    map.paint(() => runFills(before, dots, stars, moved, grainOf(map, data.box).map((size) => size * data.look.scale), isInside));
    this.curveTimer ||= window.setTimeout(() => this.paintSuccess(), CURVE_MS);
    this.write(dots, step);
    const shown = pText(data.fromPython ? data.p : flight.p);
    root.classList.toggle("rcm-behind", shown !== pText(this.p));
    Object.assign(root.dataset, { step, p: shown, busy: true });
  }

  paintSuccess() {
    const { walks } = this, { step } = this.transport;
    this.curveTimer = 0;
    this.root.dataset.busy = String(this.frame !== 0);
    const { look, runs, withoutP, predict, fromPython } = this.data, curve = this.data.curve ?? this.flight.curve, { p } = this;
    const isHidden = predict && !this.isRevealed && !withoutP, isByStep = withoutP || (fromPython && !this.data.curve);
    const shares = sharesByStep(walks, runs.steps);
    if (isByStep) this.plot.draw(look, "arrivals", arrivalFills(shares, step), { xaxis: { range: [0, 1.04 * runs.steps] } });
    else this.plot.draw(look, "success", isHidden ? {} : curveFills(curve, step, pAt(p, step), typeof p === "number" ? undefined : shares[step]));
    const note = `${curve.runs.toLocaleString("en")} runs for each p${curve.fills ? ", with 95 % intervals" : ""}.`;
    setText(part(this.root, "curve-note"), isByStep ? withoutP : isHidden ? "Which p does best?" : note);
    part(this.root, "reveal-curve").hidden = !isHidden;
  }

  /** @param {Dot[]} dots @param {number} step */
  write(dots, step) {
    const { root, flight } = this, { words, runs } = this.data;
    const count = (/** @type {string} */ state) => dots.filter((dot) => dot.state === state).length;
    const found = `the ${words.lowest} value that long runs found, ${number(runs.field.sign * flight.lowest)}`;
    const goal = `of these runs are within ${number(runs.accuracy)} of ${runs.best ? "f*" : found} after ${step} step${step === 1 ? "" : "s"}.`;
    const hasGoal = Number.isFinite(flight.lowest) && dots.length > 0;
    const noGoal = flight.lowest === -Infinity ? `f ${words.falls} without limit, so no run can arrive.` : `No ${words.minimum} is known.`;
    const { n, names } = runs.field, hint = n > 3 ? `Only ${names[0]} and ${names[1]} are drawn.` : n === 3 ? "Drag to turn." : "";
    setText(part(root, "share"), hasGoal ? `${Math.round((100 * count("arrived")) / dots.length)} %` : "");
    setText(part(root, "goal"), hasGoal ? goal : this.job ? "" : noGoal);
    setText(part(root, "about"), `${dots.length} runs, piled where they meet. ${hint}`);
    const within = runs.field.sign > 0 ? "in" : "on";
    const labels = {
      arrived: "arrived",
      settling: flight.wells ? `not arrived, but ${within} the right ${words.well}` : "not arrived",
      jammed: "jammed on the boundary, where no axis helps",
      trapped: `trapped ${within} another ${words.well}`,
    };
    for (const state of STATES) {
      const row = /** @type {HTMLElement} */ (root.querySelector(`[data-state=${state}]`));
      setText(row.children[1], String(count(state)));
      setText(row.children[2], labels[state]);
      row.hidden = (state === "trapped" && !flight.wells) || (state === "jammed" && !(flight.hasJammed ||= count(state) > 0));
    }
  }

  destroy() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.curveTimer);
    for (const piece of [this.transport, this.slider, this.map, this.plot]) piece.destroy();
    this.root.remove();
  }
}

/** @param {HTMLElement} element @param {Host} host @returns {Widget} */
export function mount(element, host) {
  /** @type {Swarm | null} */
  let swarm = null;
  return {
    update(/** @type {SwarmData} */ data) {
      // Each number of variables has its own kind of map.
      if (swarm?.data.runs.field.n !== data.runs.field.n) {
        swarm?.destroy();
        swarm = new Swarm(element, host, data);
      }
      swarm.update(data);
    },
    destroy: () => swarm?.destroy(),
  };
}
