// The controls that show why there is no minimum: the whole plane, a level set, and a point that
// slides along a way to infinity.

import { append, part, setText } from "../widgets/dom.js";
import { boxRanges, distinctDigits, number, superscript } from "../geometry/numbers.js";

/** @import {Stored} from "../widgets/dom.js" */
/** @import {Moment, Track} from "../widgets/moment.js" */

const MARKUP = `<label class="rcm-outlook" data-part="track-row">
  <b data-part="formula"></b><input type="range" data-part="track" min="0" aria-label="t, along the curve"><output data-part="track-value"></output>
</label>
<div class="rcm-outlook" data-part="level-row">
  <b data-part="level-name"></b><input type="range" data-part="level-slider" step="any" aria-label="The level c"><output data-part="level-value"></output>
  <button type="button" data-part="follow" title="Let c be the value of f at the current point">Follow the run</button>
</div>
<p data-part="rim-note"></p>`;
const FIELDS = ["whole_plane", "level", "level_held", "level_at", "curve_t"];
// The level's slider is linear within this share of the start's height, and logarithmic from there
// up to this multiple of it.
const FINEST = 1e-4, HIGHEST = 100;

/**
 * What is minimised, at position s of the level's slider, is `base + unit * sinh(s)`.
 * @param {Moment} moment
 */
function levelScale({ infimum, run, field }) {
  const start = field.tape.sign * run.values[0];
  const height = Math.abs(start - (infimum ?? 0)) || 1;
  // With no bottom to close in on, the slider runs both ways from the start.
  const share = infimum === null ? 1 / HIGHEST : FINEST, end = Math.asinh(HIGHEST / share);
  return { base: infimum ?? start, unit: share * height, min: infimum === null ? -end : 0, max: end };
}

/** @type {(witnesses: Moment["witnesses"]) => {track: Track, label: string} | undefined} */
const wayOut = (witnesses) => witnesses.flatMap(({ track, label }) => (track ? [{ track, label }] : []))[0];

export class Outlook {
  /** @type {Record<string, any>} The fields of the setup, as the hand has them. */
  fields = {};
  /** @type {Moment | null} */
  moment = null;
  isHeld = false;

  /**
   * @param {HTMLElement} root the player's
   * @param {() => void} render
   * @param {(fields: Record<string, any>) => void} store
   */
  constructor(root, render, store) {
    this.root = root;
    append(part(root, "outlook"), MARKUP);
    /** @type {(fields: Record<string, any>, isFinal?: boolean) => void} */
    const set = (fields, isFinal = true) => {
      Object.assign(this.fields, fields);
      this.isHeld = !isFinal;
      render();
      if (isFinal) store(fields);
    };
    part(root, "whole").onclick = () => set({ whole_plane: !this.fields.whole_plane });
    part(root, "shade").onclick = () => set({ level: !this.fields.level });
    part(root, "follow").onclick = () => set({ level_held: false, level_at: 0 });
    /** @type {Record<string, (position: number, moment: Moment) => Record<string, any>>} */
    const sliders = {
      track: (k, { witnesses }) => ({ curve_t: wayOut(witnesses)?.track.times[k] ?? 0 }),
      "level-slider": (s, moment) => {
        const { base, unit } = levelScale(moment);
        const level = base + unit * Math.sinh(s);
        return { level_held: true, level_at: moment.field.tape.sign * Number(level.toPrecision(distinctDigits([base, level]) + 1)) };
      },
    };
    for (const [name, fieldsAt] of Object.entries(sliders)) {
      const input = part(root, name);
      input.oninput = input.onchange = ({ type }) => this.moment && set(fieldsAt(input.valueAsNumber, this.moment), type === "change");
      input.onpointerup = input.onblur = () => (this.isHeld = false);
    }
  }

  /** @param {Stored} stored */
  load(stored) {
    if (!this.isHeld) this.fields = Object.fromEntries(FIELDS.map((name) => [name, stored[name]]));
  }

  /**
   * Which point of a track is shown. Until the user chooses, it is the last in the first view.
   * @param {Track} track
   * @param {Moment} moment
   */
  indexOn({ times, points }, { data }) {
    const ranges = boxRanges(data.box), t = this.fields.curve_t;
    const isBefore = t ? times.map((each) => each <= t) : points.map((point) => ranges.every(([low, high], i) => low < point[i] && point[i] < high));
    return Math.max(0, isBefore.lastIndexOf(true));
  }

  /** Gives a moment its `sight`. @param {Moment} moment */
  onto(moment) {
    const { fields } = this, way = wayOut(moment.witnesses), track = way?.track;
    const k = track ? this.indexOn(track, moment) : 0;
    const text = track && `t = ${number(track.times[k], 3)}: f = ${number(moment.field.tape.sign * track.values[k], distinctDigits(track.values.slice(k, k + 2)))}`;
    moment.sight = {
      isWhole: Boolean(fields.whole_plane),
      level: !fields.level ? null : fields.level_held ? fields.level_at : moment.value,
      probe: way && track ? { point: track.points[k], text: `${text}, and ${way.label.replace(/^f /, "")}`, isChosen: fields.curve_t > 0 } : null,
    };
    return moment;
  }

  /**
   * @param {Moment} moment
   * @param {boolean} isMap
   * @param {boolean} isScene
   */
  show(moment, isMap, isScene) {
    const { root, fields } = this, { sight, data, field: { tape: { sign } } } = (this.moment = moment);
    const [given, way] = [data.witnesses, moment.witnesses].map(wayOut);
    const isCalledFor = isMap && (Boolean(given) || sight.isWhole || sight.level !== null);
    const shown = {
      whole: isCalledFor,
      shade: isCalledFor,
      "track-row": given && !moment.predicts && (isMap || isScene),
      "level-row": isMap && sight.level !== null,
      "rim-note": isMap && sight.level !== null && sight.isWhole,
    };
    for (const [name, isShown] of Object.entries(shown)) part(root, name).hidden = !isShown;
    const pressed = { whole: sight.isWhole, shade: sight.level !== null, follow: !fields.level_held };
    for (const [name, isPressed] of Object.entries(pressed)) part(root, name).ariaPressed = String(isPressed);
    // The row keeps its place while a parameter is dragged, or the map would move under the hand.
    part(root, "track-row").style.visibility = way ? "" : "hidden";
    if (way && sight.probe) {
      const formula = `(${way.track.formula.join(", ")})`.replace(/\^(\d+)/g, (_, power) => superscript(Number(power))).replaceAll("-", "−").replaceAll("*", "·");
      setText(part(root, "formula"), formula);
      part(root, "track-row").title = `Along ${formula}, at ${sight.probe.text}.`;
      Object.assign(part(root, "track"), { max: way.track.times.length - 1, value: this.indexOn(way.track, moment) });
      setText(part(root, "track-value"), sight.probe.text);
    }
    if (sight.level === null) return;
    const { base, unit, min, max } = levelScale(moment);
    if (!this.isHeld) Object.assign(part(root, "level-slider"), { min, max, value: Math.asinh((sign * sight.level - base) / unit) });
    setText(part(root, "level-name"), `f ${sign > 0 ? "≤" : "≥"} c`);
    setText(part(root, "level-value"), `c = ${number(sight.level, distinctDigits([sign * base, sight.level], 4))}`);
    setText(part(root, "rim-note"), `${sign > 0 ? "f" : "−f"} is radially unbounded exactly when no such set, for any c, reaches the rim.`);
  }
}
