// The player on the Explore page, where the address holds its step.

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
 * @param {HTMLElement} element
 * @param {Host} host
 */
export function mount(element, host) {
  /** @type {Player | null} */
  let player = null;
  let [current, timer] = ["", 0];
  const onStep = (/** @type {number} */ step) => {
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
      if (!player) player = new Player(element, { ...host, onStep }, data, known);
      else player.load(data, isNewVisit && !isStale ? known : undefined);
    },
    destroy() {
      clearTimeout(timer);
      player?.destroy();
    },
  };
}
