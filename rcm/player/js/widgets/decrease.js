// The expected decrease of one step. It is linear in p, so its map follows a slider at once.

import { append, applyLook, part } from "./dom.js";
import { Figure } from "../plots/figure.js";
import { clamp } from "../geometry/numbers.js";
import { PSlider } from "../gestures/pSlider.js";
import { pAt } from "../method/rules.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {P} from "../method/rules.js" */

/**
 * From `decrease_data` in rcm/player/decrease.py. The mean gain of each kind of step is null outside
 * the region, and negative where it is infinite.
 * @typedef {{look: Look, axis: (number | null)[][], random: number[][]}} Maps
 */

const MARKUP = `<div class="rcm-widget rcm-decrease"><div>
  <section class="rcm-panel">
    <header><b>The expected gain.</b><span class="rcm-note">Brighter is more. A ramp counts with its first p.</span></header>
    <div class="rcm-plot" data-part="decrease"></div>
  </section>
  <section class="rcm-panel">
    <header><b>Which kind of step gains more.</b><span class="rcm-note">Where it is blue, a larger p helps.</span></header>
    <div class="rcm-plot" data-part="advantage"></div>
  </section>
</div></div>`;

/** A kind of step that is never taken adds nothing. @param {number} share @param {number} gain */
const weighted = (share, gain) => (share ? share * (gain < 0 ? Infinity : gain) : 0);

/** @param {HTMLElement} element @param {Host} host @returns {Widget} */
export function mount(element, host) {
  const root = append(element, MARKUP);
  const figures = { decrease: new Figure(part(root, "decrease")), advantage: new Figure(part(root, "advantage")) };
  /** @type {Maps} */
  let maps;

  /** @param {keyof typeof figures} name @param {object} heat */
  function draw(name, heat) {
    const others = Object.keys(maps.look.pictures[name].traces).map((trace) => [trace, {}]);
    figures[name].draw(maps.look, name, { ...Object.fromEntries(others), heat });
  }

  const slider = new PSlider(root.children[0], "why-p", host, (/** @type {P} */ chosen) => {
    const p = pAt(chosen, 0), { zmin, zmax } = maps.look.pictures.decrease.traces.heat;
    const gains = maps.axis.map((row, j) => row.map((gain, i) => (gain === null ? null : weighted(p, gain) + weighted(1 - p, maps.random[j][i]))));
    const z = gains.map((row) => row.map((gain) => (gain === null ? null : clamp(Math.log10(gain), zmin, zmax))));
    draw("decrease", { z, customdata: gains });
    root.dataset.p = String(p);
  });
  return {
    update(/** @type {{maps: Maps, p: P}} */ data) {
      maps = data.maps;
      applyLook(root, maps.look);
      draw("advantage", {});
      slider.show(data.p);
    },
    destroy() {
      for (const piece of [slider, ...Object.values(figures)]) piece.destroy();
      root.remove();
    },
  };
}
