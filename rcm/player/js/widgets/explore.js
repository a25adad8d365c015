// The player on the Explore page, which keeps its step in the address and hides what it outdates.

import { Player } from "./player.js";

/** @import {Host} from "./dom.js" */
/** @import {PlayerData} from "./moment.js" */

/**
 * A visit is one run from one request. `isStale` marks the last good picture of a broken problem.
 * @typedef {{data: PlayerData, visit: string, step: number, isStale: boolean}} Page
 */

// Browsers limit how often an address may change.
const ADDRESS_MS = 150;

/** Shared with the script that every page has, which writes the step after each rerun. */
const page = /** @type {{rcmPosition?: {visit: string, step: number}, rcmWriteStep?: (visit: string) => void}} */ (window);

/**
 * Classes for player.css. A `:has()` on the body would restyle the whole page at every step.
 * @param {Record<string, boolean>} classes
 */
function markPage(classes) {
  for (const [name, isOn] of Object.entries(classes)) document.body.classList.toggle(name, isOn);
}

/**
 * @param {HTMLElement} element
 * @param {Host} host
 */
export function mount(element, host) {
  /** @type {Player | null} */
  let player = null;
  let [current, timer] = ["", 0];
  /** @type {NonNullable<import("./player.js").PlayerHost["onShow"]>} */
  const onShow = ({ step, predicts, isExact, isGivenProblem }, mode) => {
    markPage({
      "rcm-hides-known": predicts || !isGivenProblem,
      "rcm-hides-verdict": !isGivenProblem,
      "rcm-hides-ending": predicts || !isExact,
      "rcm-draws-region": mode === "region",
    });
    if (page.rcmPosition?.visit === current && page.rcmPosition.step === step) return;
    page.rcmPosition = { visit: current, step };
    clearTimeout(timer);
    timer = window.setTimeout(() => location.search && page.rcmWriteStep?.(current), ADDRESS_MS);
  };
  return {
    /** @param {Page} shown */
    update({ data, visit, step, isStale }) {
      // Coming back to a run from another page keeps its step.
      const known = page.rcmPosition?.visit === visit ? page.rcmPosition.step : step;
      const isNewVisit = visit !== current;
      current = visit;
      if (!player) player = new Player(element, { ...host, onShow }, data, known);
      else player.load(data, isNewVisit && !isStale ? known : undefined);
    },
    destroy() {
      clearTimeout(timer);
      document.body.classList.remove(...[...document.body.classList].filter((name) => name.startsWith("rcm-")));
      player?.destroy();
    },
  };
}
