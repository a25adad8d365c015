// The player's history. Python's, in rcm/ui/history.py, is the one that counts: this one runs ahead
// of it, so that a gesture and its Undo show at once. In an exported file it is the only one.

import { Experiment } from "./experiment.js";

/** @import {Host, Look, Stored} from "./dom.js" */
/** @import {Choices} from "./experiment.js" */
/** @import {PlayerData} from "./moment.js" */

/** @type {Record<string, string>} A gesture is named after the first of these that it changed. */
const NAMES = { shape: "region", values: "parameter", start: "start", aimed: "steered step", p: "p", seed: "seed", minSteps: "going on" };

export class Session {
  /** A visit is a stay in one run, and every gesture begins another. */
  visit = "";
  /** @type {Stored["actions"]} */
  actions = [];
  /** @type {Map<string, Experiment>} What was shown in this visit, and in those that Undo leads back to. */
  shown = new Map();
  /** @type {Experiment | null} What a hand that has not let go is making of it. */
  held = null;

  /** @param {Host["send"]} send */
  constructor(send) {
    this.send = send;
  }

  get experiment() {
    return this.held ?? /** @type {Experiment} */ (this.shown.get(this.visit));
  }

  get isBusy() {
    return this.held !== null;
  }

  /** Whether another run can be had, from the browser or from Python. */
  get canChange() {
    return this.experiment.isLive || this.send !== null;
  }

  /**
   * @param {PlayerData} data
   * @param {Stored} stored
   */
  receive(data, { visit, actions }) {
    const before = this.shown.get(this.visit);
    // A file has no Python, so nothing newer than what was done in it.
    if (before && !this.send) return this.restyle(data.look);
    const stays = visit === this.visit && before?.data.n === data.n;
    const experiment = new Experiment(data, stays ? before.heldBox : null);
    if (stays || before?.data.problemId === data.problemId) experiment.stageId = before.stageId;
    Object.assign(this, { visit, actions: [...actions] });
    this.shown = new Map([...this.shown].filter(([known]) => actions.some(([, undone]) => undone === known)));
    this.shown.set(visit, experiment);
    this.restyle(data.look);
  }

  /** @param {Look} look */
  restyle(look) {
    for (const { data } of this.shown.values()) data.look = look;
  }

  /** @param {Partial<Choices>} changes by a hand that has not yet let go */
  move(changes) {
    (this.held ??= this.experiment.copy()).change(changes);
  }

  /**
   * Ends a gesture. One that changes nothing, or leaves no feasible point, is dropped.
   * @param {boolean} isAction whether Undo should stop here
   * @returns {boolean} whether it was kept
   */
  finish(isAction) {
    const { held } = this;
    this.held = null;
    const news = held && !held.isEmpty && held.settle(this.experiment);
    if (!news) return false;
    const name = isAction ? NAMES[Object.keys(NAMES).find((key) => key in news) ?? ""] : "";
    if (name) this.actions.push([name, this.visit]);
    this.visit = Math.random().toString(36).slice(2);
    this.shown.set(this.visit, held);
    this.send?.("gesture", { name, visit: this.visit, news });
    return true;
  }

  /** Where the run of before is not at hand, this one stays until Python answers. */
  undo() {
    const [, visit] = this.actions.pop() ?? ["", this.visit];
    if (this.shown.has(visit)) this.visit = visit;
    this.send?.("undo", null);
  }
}
