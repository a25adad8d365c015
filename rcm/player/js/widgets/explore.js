// The player on the Explore page, which hides what Python says around it while that may not be told.

import { mount as mountPlayer } from "./player.js";

/** @import {Host, Widget} from "./dom.js" */

/**
 * Classes for page.css. A `:has()` on the body would restyle the whole page at every step.
 * @type {NonNullable<import("./player.js").PlayerHost["onShow"]>}
 */
function markPage({ predicts, isExact, isGivenProblem }, mode) {
  const classes = {
    "rcm-has-player": true,
    "rcm-predicts": predicts,
    "rcm-hides-known": predicts || !isGivenProblem,
    "rcm-hides-verdict": !isGivenProblem,
    "rcm-hides-ending": predicts || !isExact,
    "rcm-draws-region": mode === "region",
  };
  for (const [name, isOn] of Object.entries(classes)) document.body.classList.toggle(name, isOn);
}

/**
 * @param {HTMLElement} element
 * @param {Host} host
 * @returns {Widget}
 */
export function mount(element, host) {
  const player = mountPlayer(element, { ...host, onShow: markPage });
  return {
    update: player.update,
    destroy() {
      document.body.classList.remove(...[...document.body.classList].filter((name) => name.startsWith("rcm-")));
      player.destroy();
    },
  };
}
