// Which plane the slice shows: the menu, the slider, and the setting that keeps them.

import { part, setText } from "../widgets/dom.js";
import { slopes } from "../geometry/mesh.js";
import { clamp, distinctDigits, number, roundSize, snap } from "../geometry/numbers.js";
import { facingPlane, heldPlane, stepPlane } from "../geometry/planes.js";

/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point, Range} from "../geometry/numbers.js" */
/** @import {Plane} from "../geometry/planes.js" */
/** @import {Volume} from "../geometry/volume.js" */

export const SLICE_MARKUP = `<select data-part="slice" aria-label="Which slice"></select>
  <label class="rcm-held" data-part="held">
    <output data-part="held-text"></output><input type="range" data-part="held-at" aria-label="Where the slice lies" />
  </label>
  <p data-part="slice-note"></p>`;

const SLIDER_STOPS = 200;

/**
 * The variable and value of a setting such as "z = 0.5", or null.
 * @param {string} text
 * @param {string[]} names
 */
export function readSlice(text, names) {
  const [name, typed, more] = text.normalize("NFKC").replace("−", "-").split("=").map((side) => side.trim());
  const axis = names.findIndex((other) => other.normalize("NFKC") === name), value = Number(typed || NaN);
  return axis >= 0 && Number.isFinite(value) && more === undefined ? { axis, value } : null;
}

export class SliceChoice {
  /** @type {{axis: number, value: number} | null} */
  held = null;
  /** Whether a flat region is shown face on, rather than the plane of the step. */
  isFaceOn = true;
  /** @type {Moment | null} The last one shown. */
  moment = null;

  /**
   * @param {HTMLElement} root holds `SLICE_MARKUP`
   * @param {() => void} onMenu another kind of slice was chosen
   * @param {(isFinal: boolean) => void} onSlide
   */
  constructor(root, onMenu, onSlide) {
    this.root = root;
    const [menu, slider] = [part(root, "slice"), part(root, "held-at")];
    menu.onchange = () => {
      const axis = Number(menu.value);
      this.isFaceOn = menu.value === "flat";
      this.held = axis >= 0 ? { axis, value: this.moment?.start[axis] ?? 0 } : null;
      onMenu();
    };
    slider.oninput = slider.onchange = (event) => {
      if (this.held) this.held.value = Number(slider.value);
      onSlide(event.type === "change");
    };
  }

  /** As `readSlice` reads it. */
  get setting() {
    return this.held ? `${this.moment?.field.names[this.held.axis]} = ${this.held.value}` : "";
  }

  /**
   * The plane to show, and what to say of it.
   * @param {Moment} moment
   * @param {Volume} volume
   * @param {Point} sight of length 1, towards the viewer of the scene
   * @returns {[Plane, string]}
   */
  plane(moment, volume, sight) {
    const { held } = this, { field: { names }, run, point, record, steering } = moment;
    if (held && steering) return [heldPlane(held.axis, point[held.axis], names), "While you steer, it goes through the current point."];
    if (held) return [heldPlane(held.axis, held.value, names), "The path is projected onto it."];
    if (volume.flatNormal && this.isFaceOn) return [facingPlane(point, volume.flatNormal, names), "The flat region, seen face on."];
    if (steering) return [facingPlane(point, sight, names), "Turn the scene to choose the plane that you aim in."];
    // Until a step's line is drawn, the slice stays that of the step before.
    const index = moment.showsLine ? moment.index : moment.done - 1, step = moment.showsLine ? record : run.steps[index];
    if (!step || step.kind === "none") return [heldPlane(2, point[2], names), "The level plane through the point."];
    const slope = slopes(volume.height, [...run.path[index]], volume.cell);
    return [stepPlane(run, index, step.direction, slope), index ? "The plane of this line and the move before it." : "The plane of this line and the gradient."];
  }

  /**
   * @param {Moment} moment
   * @param {boolean} isFlat whether the region is
   * @param {Range[]} ranges over which each variable may slide
   * @param {string} note
   */
  show(moment, isFlat, ranges, note) {
    const { held, root } = this, { field: { names }, steering } = (this.moment = moment), menu = part(root, "slice");
    const choices = [
      ...(isFlat ? [["flat", "Face on"]] : []),
      ["step", steering ? "Facing you" : "Step's plane"],
      ...names.map((name, i) => [String(i), `Hold ${name}`]),
    ];
    if (menu.textContent !== choices.map(([, label]) => label).join("")) menu.replaceChildren(...choices.map(([key, label]) => new Option(label, key)));
    const chosen = held ? String(held.axis) : isFlat && this.isFaceOn ? "flat" : "step";
    if (menu.value !== chosen) menu.value = chosen;
    setText(part(root, "slice-note"), note);
    part(root, "held").toggleAttribute("hidden", !held || steering);
    if (!held) return;
    const [low, high] = ranges[held.axis], step = roundSize((high - low) / SLIDER_STOPS);
    Object.assign(part(root, "held-at"), { min: snap(low, step), max: snap(high, step), step, value: clamp(held.value, low, high) });
    setText(part(root, "held-text"), `${names[held.axis]} = ${number(held.value, distinctDigits([low, low + step]))}`);
  }
}
