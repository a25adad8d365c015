// The sliders of p and of the parameters, and the seed.

import { append, part, setText } from "../widgets/dom.js";
import { number } from "../geometry/numbers.js";
import { pAt } from "../method/rules.js";

/** @import {Choices} from "../widgets/experiment.js" */
/** @import {PlayerData} from "../widgets/moment.js" */

const MARKUP = `<div class="rcm-knobs">
  <label class="rcm-slider" data-part="p-knob" title="The probability that a step searches along an axis">
    <b>p</b><input type="range" data-part="p" min="0" max="1" step="0.01" aria-label="p, the share of axis steps">
    <output data-part="p-value"></output>
  </label>
  <span class="rcm-seed" data-part="seed-knob" title="The same seed always gives the same random numbers">
    Seed
    <button type="button" data-part="seed-down" aria-label="Previous seed">−</button>
    <input type="number" data-part="seed" min="0" max="${Number.MAX_SAFE_INTEGER}" step="1" aria-label="Seed">
    <button type="button" data-part="seed-up" aria-label="Next seed">+</button>
  </span>
</div>`;
const PARAMETER = '<label class="rcm-slider"><b></b><input type="range" data-part="parameter"><output></output></label>';

/** @param {Choices["p"]} p */
function pText(p) {
  if (typeof p !== "number") return `${number(p.start)} → ${number(p.end)} in ${p.steps} steps`;
  return Number(p.toFixed(2)) === p ? p.toFixed(2) : number(p);
}

export class Knobs {
  /** @type {Map<string, HTMLElement>} */
  parameters = new Map();
  /** @type {Record<string, number>} */
  values = {};

  /**
   * @param {HTMLElement} parent
   * @param {(changes: Partial<Choices>, isFinal: boolean, options?: {isAction: boolean}) => void} change
   */
  constructor(parent, change) {
    this.change = change;
    this.element = append(parent, MARKUP);
    this.p = part(this.element, "p");
    this.seed = part(this.element, "seed");
    this.follow(this.p, (p) => ({ p }));
    const setSeed = (/** @type {number} */ seed, isAction = true) =>
      Number.isSafeInteger(seed) && seed >= 0 && change({ seed }, true, { isAction });
    // The digits of one number are one gesture.
    let typed = "";
    this.seed.oninput = (event) => {
      const { value, defaultValue, valueAsNumber } = this.seed;
      setSeed(valueAsNumber, !(typed === defaultValue && value === typed + /** @type {InputEvent} */ (event).data));
      typed = value === defaultValue ? "" : value;
    };
    this.seed.onblur = () => ([typed, this.seed.value] = ["", this.seed.defaultValue]);
    for (const [name, way] of Object.entries({ "seed-down": -1, "seed-up": 1 })) {
      part(this.element, name).onclick = () => setSeed(Number(this.seed.defaultValue) + way);
    }
  }

  /**
   * @param {HTMLInputElement} input
   * @param {(value: number) => Partial<Choices>} changes
   */
  follow(input, changes) {
    input.oninput = () => this.change(changes(input.valueAsNumber), false);
    input.onchange = () => this.change(changes(input.valueAsNumber), true);
    // A slider that comes back to where it was sends no change, yet its gesture has ended.
    input.onpointerup = input.onblur = () => this.change({}, true);
  }

  /**
   * @param {PlayerData} data
   * @param {boolean} isFixed whether nothing here could compute another run
   */
  load({ sliders, rule }, isFixed) {
    const { element, parameters } = this;
    part(element, "p-knob").hidden = !rule.takesP;
    part(element, "seed-knob").hidden = !rule.isRandom;
    if (String(sliders.map(({ name }) => name)) !== String([...parameters.keys()])) {
      for (const row of parameters.values()) row.remove();
      parameters.clear();
    }
    for (const { name, label, low, high, step } of sliders) {
      const row = parameters.get(name) ?? append(element, PARAMETER);
      const input = part(row, "parameter");
      parameters.set(name, row);
      setText(row.children[0], label);
      Object.assign(input, { min: low, max: high, step, ariaLabel: `Parameter ${label}` });
      input.dataset.name = name;
      this.follow(input, (value) => ({ values: { ...this.values, [name]: value } }));
    }
    for (const control of element.querySelectorAll("input, button")) control.toggleAttribute("disabled", isFixed);
  }

  /** @param {Choices} choices */
  show({ p, seed, values }) {
    this.values = values;
    const last = pAt(p, Infinity);
    if (this.p.valueAsNumber !== last) this.p.valueAsNumber = last;
    setText(part(this.element, "p-value"), pText(p));
    if (this.seed.defaultValue !== String(seed)) this.seed.value = this.seed.defaultValue = String(seed);
    for (const [name, row] of this.parameters) {
      const input = part(row, "parameter");
      if (input.valueAsNumber !== values[name]) input.valueAsNumber = values[name];
      setText(row.children[2], number(values[name] ?? NaN, 6));
    }
  }
}
