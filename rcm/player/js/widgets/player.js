// The player: it turns gestures into choices, and shows the run that follows from them.

import { scoreText } from "./captions.js";
import { append, applyLook, part } from "./dom.js";
import { offerFrames } from "./frames.js";
import { Knobs } from "../gestures/knobs.js";
import { Moment } from "./moment.js";
import { Outlook } from "../gestures/outlook.js";
import { MARKUP, Readout } from "./readout.js";
import { Session } from "./session.js";
import { standstillText } from "./standstill.js";
import { SpaceStage } from "../plots/stage3d.js";
import { CurveStage, MapStage } from "../plots/stages.js";
import { SurfaceStage } from "../plots/surface.js";
import { PHASE, Transport } from "../gestures/transport.js";

/** @import {Host, Stored, Widget} from "./dom.js" */
/** @import {Choices} from "./experiment.js" */
/** @import {PlayerData} from "./moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Mode, Stage, StageHost} from "../plots/stages.js" */

/**
 * `onChange` hears of every choice, and `onShow` of every picture. `session` is one to go on with.
 * @typedef {Host & {session?: Session, onShow?: (moment: Moment, mode: Mode) => void, onChange?: (state: {start: Point,
 *   p: Choices["p"], seed: number, field: import("../geometry/field.js").Tape, isGivenProblem: boolean,
 *   isGivenRun: boolean, predict: boolean}) => void}} PlayerHost
 */

const MORE_STEPS = 100;
// A link holds this many directions, and little more.
const MOST_AIMED = 150;
const AIM_DIGITS = 4;
/** @type {[string, string]} */
const SKETCH_HELP = [
  "Draw the region.",
  "Click the corners of a convex polygon, or drag out a disk. Then drag its squares. Keys: arrows, Enter for a corner, D for a disk.",
];

/** @type {(element: Element | null) => number} However far the page is scrolled. */
const pageTop = (element) => (element instanceof HTMLElement ? element.offsetTop + pageTop(element.offsetParent) : 0);

export class Player {
  /** @type {Stage | null} */
  stage = null;
  /** @type {Mode} */
  mode = "";
  isSurface = false;
  isRepaired = false;
  /** @type {symbol | null} */
  stageId = null;
  /** @type {Point | null} The direction of the user's line, while they steer. */
  heading = null;
  /** The step to be at, kept while runs of other lengths pass under the hand. */
  wantedStep = 0;
  /** @type {[PlayerData, Stored] | null} Data that came during a gesture. */
  deferred = null;
  /** @type {Point[]} The points that the view holds. They follow the steps, and not the hand. */
  framed = [];
  playsOnArrival = false;

  /**
   * @param {HTMLElement} element
   * @param {PlayerHost} host
   * @param {PlayerData} data
   * @param {Stored} stored
   */
  constructor(element, host, data, stored) {
    this.host = host;
    this.root = append(element, MARKUP);
    this.session = host.session ?? new Session(host.send);
    this.transport = new Transport(this.part("controls"), () => this.onMove());
    this.knobs = new Knobs(this.part("knobs"), (...gesture) => this.change(...gesture));
    this.readout = new Readout(this.root, (to) => this.transport.seek(to));
    this.outlook = new Outlook(this.root, () => this.render(), (fields) => this.store(fields));
    this.wire();
    // What stands above the player may wrap, and Present gives it the rest of the window.
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.root.style.setProperty("--rcm-top", `${pageTop(this.root)}px`)));
    this.observer.observe(element.closest(".stVerticalBlock") ?? document.body);
    this.load(data, stored);
  }

  /** @param {string} name */
  part(name) {
    return part(this.root, name);
  }

  wire() {
    const clicks = {
      steer: () => this.setMode(this.mode === "steer" ? "" : "steer"),
      region: () => this.setMode(this.mode === "region" ? "" : "region"),
      surface: () => this.setSurface(!this.isSurface),
      undo: () => this.undo(),
      more: () => this.goOn(),
    };
    for (const [name, click] of Object.entries(clicks)) this.part(name).onclick = click;
    for (const name of ["slow", "predict"]) {
      this.part(name).onchange = () => {
        this.setPace();
        this.store({ [name]: this.part(name).checked });
      };
    }
    this.part("table").ontoggle = () => this.render();
    addEventListener("keydown", ({ key }) => key === "Escape" && this.setMode(""), { signal: this.transport.lifetime.signal });
  }

  get predicts() {
    return this.part("predict").checked;
  }

  /** How many moves have been made. */
  get done() {
    return this.transport.step - Number(this.transport.phase !== PHASE.move);
  }

  get experiment() {
    return this.session.experiment;
  }

  get data() {
    return this.experiment.data;
  }

  /**
   * @param {PlayerData} data
   * @param {Stored} stored
   */
  load(data, stored) {
    const { session } = this;
    this.deferred = session.isBusy ? [data, stored] : null;
    if (this.deferred) return;
    const { visit } = session;
    session.receive(data, stored);
    for (const name of ["slow", "predict"]) this.part(name).checked = stored[name];
    this.applyPace();
    this.outlook.load(stored);
    // A repair is seen at the same step, even from the end of a run.
    if (stored.repair !== this.isRepaired && this.wantedStep === Infinity) this.wantedStep = this.transport.step;
    this.isRepaired = stored.repair;
    if (!this.stageId || session.visit !== visit) this.resume({ step: stored.step, phase: stored.phase });
    if (stored.surface !== this.isSurface) Object.assign(this, { isSurface: stored.surface, stageId: null });
    this.showExperiment(session.visit !== visit || !this.experiment.heldBox);
  }

  /** @param {{step: number, phase: number}} position in another run than was shown */
  resume({ step, phase }) {
    this.transport.pause();
    this.transport.setLength(this.experiment.run.steps.length, step, phase);
    Object.assign(this, { wantedStep: step, playsOnArrival: false });
  }

  /** @param {boolean} mayReframe */
  showExperiment(mayReframe) {
    const { data } = this;
    applyLook(this.root, data.look);
    this.readout.arrange(data);
    this.knobs.load(data, !this.session.canChange);
    if (this.stageId !== this.experiment.stageId) this.openStage();
    this.refresh(mayReframe || !this.framed.length);
  }

  openStage() {
    const { n } = this.data;
    this.stage?.destroy();
    this.part("tools").replaceChildren();
    Object.assign(this, { mode: "", stageId: this.experiment.stageId });
    /** @type {StageHost} */
    const host = {
      tools: this.part("tools"),
      say: (text) => this.readout.say("stage-note", text),
      // Lines were aimed from the old start, and mean nothing from another.
      moveStart: (start, isFinal) => this.change(this.experiment.settings.aimed.length ? { start, aimed: [] } : { start }, isFinal),
      aim: (direction, isFinal) => this.aim(direction, isFinal),
      reshape: (shape, isFinal) => this.change(shape ? { region: this.experiment.regionOf(shape) } : {}, isFinal),
      fit: () => this.fit(),
      redraw: () => this.readout.showCone(this.moment, this.stage?.angles),
      change: (fields) => this.store(fields),
    };
    const Kind = [CurveStage, this.isSurface ? SurfaceStage : MapStage, SpaceStage][n - 1];
    this.stage = Kind ? new Kind(this.part("stage"), host) : null;
    if (this.stage) offerFrames(this.stage, this.part("stage"), (step) => this.momentAt(step), () => this.render());
  }

  /** @param {boolean} isSurface */
  setSurface(isSurface) {
    this.isSurface = isSurface;
    this.openStage();
    this.refresh();
    this.store({ surface: isSurface });
  }

  /** @param {Mode} mode */
  setMode(mode) {
    if (mode === this.mode) return;
    Object.assign(this, { mode, heading: null });
    if (mode) {
      this.transport.seek(this.done);
      this.part("stage").focus({ preventScroll: true });
    } else this.render();
  }

  applyPace() {
    const { transport, predicts } = this;
    const isSlow = this.part("slow").checked;
    // Predict stops at each line, for the audience to say where the step will land.
    transport.phases = isSlow ? Object.values(PHASE) : predicts ? [PHASE.direction, PHASE.move] : [PHASE.move];
    transport.isBlind = predicts;
  }

  setPace() {
    this.applyPace();
    this.transport.seek(this.predicts ? this.done : this.transport.step);
    this.announce();
  }

  fit() {
    this.experiment.releaseBox();
    this.refresh(true);
  }

  onMove() {
    const { step, length, timer } = this.transport;
    this.wantedStep = step && step === length && !this.predicts ? Infinity : step;
    // Playing hands the run over to the seed.
    if (timer && this.mode === "steer") this.mode = "";
    this.reframe();
    this.render();
    this.record();
  }

  record() {
    const { session, transport: { step, phase } } = this;
    if (session.isBusy) return;
    session.experiment.position = { step, phase };
    this.host.move?.({ step, phase }, session.visit);
  }

  /**
   * @param {Partial<Choices>} changes
   * @param {boolean} isFinal whether the gesture ends with them
   * @param {{step?: number, isAction?: boolean}} [options] the step to go to, and whether Undo stops here
   */
  change(changes, isFinal, { step, isAction = true } = {}) {
    const { session, deferred } = this;
    if (session.canChange && Object.keys(changes).length) session.move(changes);
    if (!session.isBusy) return;
    const isKept = isFinal && session.finish(isAction);
    this.wantedStep = step ?? this.wantedStep;
    this.refresh(step !== undefined);
    if (isKept) this.deferred = null;
    else if (isFinal && deferred) this.load(...deferred);
  }

  /** @param {Record<string, any>} fields of the setup, which change no run */
  store(fields) {
    this.deferred = null;
    if (this.host.send) this.host.send("set", fields);
    else this.host.move?.(fields);
  }

  /**
   * @param {Point} direction
   * @param {boolean} isFinal takes the step
   */
  aim(direction, isFinal) {
    const length = Math.hypot(...direction);
    if (this.mode !== "steer" || !length) return;
    this.heading = direction.map((entry) => Number((entry / length).toPrecision(AIM_DIGITS)));
    const { run, settings } = this.experiment;
    const { done } = this;
    if (!isFinal || done >= MOST_AIMED || this.experiment.hitch) return this.render();
    // Steps that the seed took before this one become part of what is aimed.
    const taken = run.steps.slice(0, done).map((step, k) => settings.aimed[k] ?? step.direction).filter((line) => line.some(Boolean));
    this.change({ aimed: [...taken, this.heading] }, true, { step: taken.length + 1 });
  }

  /** The name of what Undo would take back, or "". A link brings aimed steps, but no history of them. */
  get undoable() {
    const hasAimed = this.session.canChange && this.experiment.settings.aimed.length;
    return this.session.actions.at(-1)?.[0] ?? (hasAimed ? "steered step" : "");
  }

  undo() {
    const { session, experiment } = this;
    if (session.isBusy) return;
    const aimed = experiment.settings.aimed.slice(0, -1);
    if (!session.actions.length) return this.change({ aimed }, true, { step: aimed.length, isAction: false });
    session.undo();
    const { position } = this.experiment;
    if (position && this.experiment !== experiment) this.resume(position);
    this.showExperiment(true);
  }

  goOn() {
    const { length } = this.transport;
    this.playsOnArrival = true;
    this.change({ minSteps: Math.min(length + MORE_STEPS, this.data.mostSteps) }, true, { step: length });
  }

  reframe() {
    this.framed = this.experiment.run.path.slice(0, this.done + 1);
  }

  /**
   * Show a new run, or a new problem.
   * @param {boolean} [mayReframe]
   */
  refresh(mayReframe = false) {
    const { transport, experiment } = this;
    const { length } = experiment.run.steps;
    transport.setLength(length, Math.min(this.wantedStep, length) === transport.step ? undefined : this.wantedStep);
    if (mayReframe) this.reframe();
    this.knobs.show(experiment.settings);
    this.stage?.load(this.data, experiment.field, this.session.isBusy);
    this.render();
    this.record();
    this.announce();
    if (this.playsOnArrival && !experiment.hitch) {
      this.playsOnArrival = false;
      if (!transport.isAtEnd) transport.play();
    }
  }

  announce() {
    const { start, settings, field, isGivenProblem, isGivenRun } = this.experiment;
    this.host.onChange?.({ start, p: settings.p, seed: settings.seed, field: field.tape, isGivenProblem, isGivenRun, predict: this.predicts });
  }

  get moment() {
    const { experiment, predicts, heading } = this;
    const { step, phase } = this.transport;
    const steering = this.mode === "steer";
    const point = experiment.run.path[this.done];
    const aim = steering && heading ? experiment.search(point, heading) : null;
    const modes = { predicts, steering, aim, isHeld: this.session.isBusy, framed: this.framed };
    return this.outlook.onto(new Moment(experiment, { step, phase, isSlow: this.part("slow").checked }, modes));
  }

  /** @param {number} step of a frame that is being saved */
  momentAt(step) {
    const { experiment, predicts } = this;
    this.transport.pause();
    const modes = { predicts, steering: false, aim: null, isHeld: false, framed: experiment.run.path };
    return this.outlook.onto(new Moment(experiment, { step, phase: PHASE.move, isSlow: false }, modes));
  }

  /** What the page cannot do just now, and why. */
  get notice() {
    const { experiment, data } = this;
    const why = experiment.hitch || data.whyNotLive;
    if (experiment.isEmpty) return "No feasible point was found here: the region seems empty.";
    if (why) return `${why} ${this.host.send ? "So the path waits for Python until you let go." : "So this file cannot change the run."}`;
    if (this.mode === "steer" && this.transport.step >= MOST_AIMED) return `Only the first ${MOST_AIMED} steps can be aimed.`;
    if (experiment.isGivenProblem || this.host.send) return "";
    return `f* and the ${data.words.minimiser} are withdrawn: only Python can find them for this problem.`;
  }

  render() {
    const { experiment, mode } = this;
    const { settings } = experiment;
    this.stage?.setMode?.(mode, settings.region.shape);
    const { moment } = this;
    this.outlook.show(moment, this.stage instanceof MapStage, this.stage instanceof SpaceStage);
    this.stage?.show(moment);
    this.readout.show(moment, mode === "region" ? SKETCH_HELP : undefined);
    this.readout.showCone(moment, this.stage?.angles);
    this.readout.say("notice", this.notice || standstillText(moment, experiment));
    const scored = mode === "steer" ? moment.done : settings.aimed.length;
    const score = mode === "steer" || (scored && !moment.predicts);
    this.readout.say("score", score ? scoreText(moment, scored, scored <= settings.aimed.length, moment.predicts ? null : experiment.methodsRun) : "");
    this.showButtons();
    this.showState(moment);
    this.host.onShow?.(moment, mode);
  }

  showButtons() {
    const { data, mode, experiment: { run } } = this;
    const isMap = this.stage instanceof MapStage;
    const canGoOn = ["stalled", "step limit"].includes(run.status) && run.steps.length < data.mostSteps;
    const shown = {
      steer: this.session.canChange && (isMap || data.n === 3),
      region: this.session.canChange && isMap,
      surface: data.n === 2 && !mode,
      undo: this.undoable !== "",
      more: this.session.canChange && canGoOn && (!this.predicts || this.transport.isAtEnd),
    };
    for (const [name, isShown] of Object.entries(shown)) this.part(name).toggleAttribute("hidden", !isShown);
    this.part("undo").title = `Undo: ${this.undoable} (Ctrl+Z)`;
    const pressed = { steer: mode === "steer", region: mode === "region", surface: this.stage instanceof SurfaceStage };
    for (const [name, isPressed] of Object.entries(pressed)) this.part(name).ariaPressed = String(isPressed);
  }

  /**
   * On the root, for style sheets and for programs that drive the page.
   * @param {Moment} moment
   */
  showState(moment) {
    const { experiment, root } = this;
    const { run } = moment;
    const facts = {
      step: moment.step,
      phase: moment.phase,
      start: JSON.stringify(run.path[0]),
      end: JSON.stringify(run.path.at(-1)),
      point: JSON.stringify(moment.point),
      // "exact" is Python's run, "preview" the browser's, and "waiting" one that is out of date.
      run: experiment.isExact ? "exact" : experiment.hitch || experiment.isEmpty ? "waiting" : "preview",
      problem: experiment.isGivenProblem ? "given" : "moved",
      predict: moment.predicts,
      slow: moment.isSlow,
      present: this.data.look.scale > 1,
    };
    for (const [name, value] of Object.entries(facts)) if (root.dataset[name] !== String(value)) root.dataset[name] = String(value);
  }

  destroy() {
    this.observer.disconnect();
    this.transport.destroy();
    this.readout.destroy();
    this.stage?.destroy();
    this.root.remove();
  }
}

/**
 * @param {HTMLElement} element
 * @param {PlayerHost} host
 * @returns {Widget}
 */
export function mount(element, host) {
  /** @type {Player | null} */
  let player = null;
  return {
    update(data, stored) {
      if (player) player.load(data, stored);
      else player = new Player(element, host, data, stored);
    },
    destroy: () => player?.destroy(),
  };
}
