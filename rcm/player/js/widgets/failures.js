// The player on the Failures page. A prepared case keeps its own step, apart from the visitor's run.

import { mount as mountPlayer } from "./explore.js";
import { PHASE } from "../gestures/transport.js";

/** @import {Host, Widget} from "./dom.js" */

/**
 * @param {HTMLElement} element
 * @param {Host} host
 * @returns {Widget}
 */
export function mount(element, host) {
  /** @type {{player: Widget, prepared: string, visit: string} | null} */
  let shown = null;
  return {
    update({ prepared, player: data }, stored) {
      // Choosing a case begins no visit, so the tab still holds the step of the case before.
      const isChosen = shown !== null && shown.prepared !== prepared && shown.visit === stored.visit;
      if (shown?.prepared !== prepared) shown?.player.destroy();
      /** @type {Host["move"]} */
      const move = prepared ? ({ step }, visit) => host.move?.({ case_step: step }, visit) : host.move;
      const player = shown && shown.prepared === prepared ? shown.player : mountPlayer(element, { ...host, move });
      shown = { player, prepared, visit: stored.visit };
      player.update(data, prepared ? { ...stored, step: isChosen ? 0 : stored.case_step, phase: PHASE.move } : stored);
    },
    destroy: () => shown?.player.destroy(),
  };
}
