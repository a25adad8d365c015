// The player's dealings with Python: what is told and when, which answers count, and what undo restores.

import { Experiment } from "./experiment.js";

/** @import {Host} from "./dom.js" */
/** @import {Choices} from "./experiment.js" */
/** @import {PlayerData} from "./moment.js" */
/** @import {Point} from "../geometry/numbers.js" */

/** @typedef {{choices: Partial<Choices>, step: number}} Earlier what an undo goes back to */

export class Session {
  /** @type {Earlier[]} */
  history = [];
  /** Whether a gesture is under way. */
  isBusy = false;
  /** @type {"" | "run" | "problem"} What Python has been told to change, and has yet to answer. */
  awaited = "";
  /** @type {Point[] | null} The box of before a gesture, which its answer must not move. */
  heldBox = null;

  /**
   * @param {PlayerData} data
   * @param {Host["send"]} send
   */
  constructor(data, send) {
    this.send = send;
    this.experiment = new Experiment(data);
    this.wholeBox = data.box;
  }

  /** Whether another run can be had, from the browser or from Python. */
  get canChange() {
    return this.experiment.isLive || this.send !== null;
  }

  /** @returns {Earlier | undefined} */
  get earlier() {
    const { aimed } = this.experiment.settings;
    // A link brings aimed steps, but no history of them.
    return this.history.at(-1) ?? (aimed.length ? { choices: { aimed: aimed.slice(0, -1) }, step: aimed.length - 1 } : undefined);
  }

  /**
   * Takes Python's data.
   * @param {PlayerData} data
   * @param {boolean} isNewRun whether the page counts it as another run
   * @returns {{startsOver: boolean, isOtherProblem: boolean}} neither holds for the answer to a gesture
   */
  receive(data, isNewRun) {
    const before = this.experiment.data;
    const isSameProblem = data.problemId === before.problemId;
    const isAnswer = this.awaited === "problem" ? data.n === before.n : this.awaited === "run" && isSameProblem;
    const [startsOver, isOtherProblem] = [isNewRun && !isAnswer, !isSameProblem && !isAnswer];
    if (startsOver || isOtherProblem) Object.assign(this, { heldBox: null, history: [] });
    this.awaited = "";
    this.wholeBox = data.box;
    this.experiment = new Experiment({ ...data, box: this.heldBox ?? data.box });
    return { startsOver, isOtherProblem };
  }

  releaseBox() {
    this.heldBox = null;
    this.experiment.data.box = this.wholeBox;
  }

  /** @param {Partial<Choices>} changes by a hand that has not yet let go */
  move(changes) {
    this.isBusy = true;
    this.heldBox = this.experiment.data.box;
    this.experiment.change(changes);
  }

  /**
   * Ends a gesture. One that leaves no feasible point is taken back.
   * @param {number | null} stepBefore for an undo to return to; null if this is itself an undo
   * @returns {Record<string, any> | null} what Python has yet to be told
   */
  finish(stepBefore) {
    const { experiment } = this;
    const { region, start, values, aimed } = experiment.told;
    this.isBusy = false;
    if (experiment.isEmpty) experiment.change(experiment.told);
    if (stepBefore === null) this.history.pop();
    else if (experiment.settings.region !== region || experiment.settings.aimed !== aimed) {
      this.history.push({ choices: { region, start, values, aimed }, step: stepBefore });
    }
    return experiment.settle();
  }

  /** @param {Record<string, any>} news */
  tell(news) {
    if (!this.send) return;
    this.awaited = news.values || news.shape || news.texts ? "problem" : this.awaited || "run";
    this.send("change", news);
  }
}
