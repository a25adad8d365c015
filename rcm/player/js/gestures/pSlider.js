// A slider for p under a picture of many runs. All those on a page move together.

import { append, setText } from "../widgets/dom.js";
import { pAt } from "../method/rules.js";

/** @import {Host} from "../widgets/dom.js" */
/** @import {P, Ramp} from "../method/rules.js" */

const MARKUP = `<div class="rcm-p-slider"><b></b>
  <input type="range" min="0" max="1" step="0.01" aria-label="p, the share of axis steps">
  <button type="button" title="Let p follow the ramp" hidden>Ramp</button>
</div>`;

/** @type {Set<PSlider>} */
const sliders = new Set();

/** As `p_text` in Python. @param {P} p */
export const pText = (p) => (typeof p === "number" ? String(p) : `${p.start}..${p.end}:${p.steps}`);

export class PSlider {
  /** @type {Ramp | null} What the button chooses. */
  ramp = null;

  /**
   * @param {Element} parent @param {string} name Its `data-part`. @param {Host} host
   * @param {(p: P) => void} onMove
   */
  constructor(parent, name, host, onMove) {
    this.element = append(parent, MARKUP);
    this.onMove = onMove;
    const [label, input, button] = /** @type {HTMLCollectionOf<HTMLInputElement>} */ (this.element.children);
    this.label = label;
    this.input = input;
    this.button = button;
    const moveAll = (/** @type {P} */ p) => sliders.forEach((slider) => slider.show(p));
    this.input.dataset.part = name;
    this.input.oninput = () => moveAll(this.input.valueAsNumber);
    this.input.onchange = () => host.send?.("p", this.input.valueAsNumber);
    this.button.onclick = () => {
      if (!this.ramp) return;
      moveAll(this.ramp);
      host.send?.("p", pText(this.ramp));
    };
  }

  /** @param {P} p */
  show(p) {
    const isFixed = typeof p === "number";
    sliders.add(this);
    // Setting the value under the hand would keep the browser from reporting the change.
    if (this.input.valueAsNumber !== pAt(p, Infinity)) this.input.valueAsNumber = pAt(p, Infinity);
    setText(this.label, isFixed ? `p = ${p.toFixed(2)}` : `${p.start} → ${p.end}`);
    Object.assign(this.button, { hidden: !this.ramp, ariaPressed: String(!isFixed) });
    this.onMove(p);
  }

  destroy() {
    sliders.delete(this);
  }
}
