// Basin maps: for each method, every start in the colour of where its run ends.

import { append, applyLook, part, setText } from "./dom.js";
import { Field } from "../geometry/field.js";
import { Figure, through } from "../plots/figure.js";
import { boxRanges, clamp, linspace, pointText, scaledRange } from "../geometry/numbers.js";
import { DETAIL, Terrain } from "../plots/terrain.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {Tape} from "../geometry/field.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Spec} from "../plots/figure.js" */

/**
 * One method's map. Cells are numbered row by row from the bottom left. A method that does not run
 * has only its label and note.
 * @typedef {object} Panel
 * @property {string} label
 * @property {string} note
 * @property {number} side
 * @property {number[]} cells
 * @property {Point[]} starts
 * @property {number} seeds how many each start has, counted on through the starts; 0 if none matters
 * @property {number[]} shades for each start, its number among the data's shades
 */

/**
 * From `basins_data` in rcm/player/basins.py.
 * @typedef {object} BasinsData
 * @property {Look} look
 * @property {Tape} field
 * @property {Point[]} frame
 * @property {Panel[]} panels
 * @property {import("../plots/figure.js").Fills} fills what all the maps share
 * @property {{colour: string, text: string, inKey: boolean}[]} shades
 * @property {boolean} byChance
 * @property {string} sentence
 */

const MARKUP = `<div class="rcm-widget rcm-basins">
  <p class="rcm-verdict" data-part="verdict"></p>
  <div class="rcm-basin-maps" data-part="maps"></div>
  <div class="rcm-key" data-part="key"></div>
</div>`;
const PANEL = `<figure><figcaption><b></b> <span></span></figcaption><div class="rcm-plot"></div></figure>`;

const ROOM = 1.06;

/**
 * The heat map of a panel. Its `customdata` has the number of each cell's start.
 * @param {Panel} panel
 * @param {Pick<BasinsData, "frame" | "shades">} data
 * @returns {Spec}
 */
export function cellsFill({ side, cells, starts, shades: own }, { frame, shades }) {
  /** @type {(value: (k: number) => any) => any[][]} */
  const rows = (value) => {
    const grid = Array.from({ length: side }, () => new Array(side).fill(null));
    cells.forEach((cell, k) => (grid[Math.floor(cell / side)][cell % side] = value(k)));
    return grid;
  };
  const [x, y] = boxRanges(frame).map(([low, high]) => linspace(low, high, side + 1));
  const hovertext = rows((k) => `From ${pointText(starts[k])}<br>${shades[own[k]].text}`);
  return { x, y, z: rows((k) => own[k]), customdata: rows((k) => k), hovertext };
}

/** Too narrow for all of Plotly's buttons. A drag still zooms. */
class SmallFigure extends Figure {
  get buttons() {
    return super.buttons.filter((button) => typeof button !== "string");
  }
}

class Basins {
  /** @type {Figure[]} */
  figures = [];
  /** @type {Panel[]} */
  panels = [];

  /**
   * @param {HTMLElement} element
   * @param {Host} host
   */
  constructor(element, host) {
    this.host = host;
    this.root = append(element, MARKUP);
  }

  /** @param {{maps: BasinsData, start: Point}} message */
  update({ maps: data, start }) {
    const { root } = this;
    this.panels = data.panels;
    applyLook(root, data.look);
    setText(part(root, "verdict"), data.sentence);
    this.dropFrom(data.panels.length);
    const ranges = boxRanges(data.frame).map((range) => scaledRange(range, ROOM));
    const terrain = new Terrain(new Field(data.field), ranges.map((range) => scaledRange(range, ROOM)), 1, DETAIL.quick);
    const aspect = (ranges[0][1] - ranges[0][0]) / (ranges[1][1] - ranges[1][0]);
    root.style.setProperty("--rcm-aspect", String(clamp(aspect, 0.7, 1.6)));
    const [xaxis, yaxis] = ranges.map((range) => ({ range }));
    for (const [index, panel] of data.panels.entries()) {
      const figure = (this.figures[index] ??= this.newFigure(index));
      const [label, note] = figure.element.previousElementSibling?.children ?? [];
      setText(label, panel.label);
      setText(note, panel.note);
      figure.element.hidden = !panel.cells;
      if (!panel.cells) continue;
      // A region with no area would hide its few cells under its own line.
      const boundary = through(panel.cells.length > 4 * panel.side ? terrain.boundaries.flat() : []);
      const fills = { ...data.fills, cells: cellsFill(panel, data), boundary, start: through([start]) };
      figure.draw(data.look, "basins", fills, { xaxis, yaxis });
    }
    part(root, "key").replaceChildren();
    for (const { colour, text } of data.shades.filter(({ inKey }) => inKey)) {
      const entry = append(part(root, "key"), "<span><i></i></span>");
      /** @type {HTMLElement} */ (entry.firstChild).style.background = colour;
      entry.append(text);
    }
    root.dataset.colouring = data.byChance ? "chance" : "minimum";
  }

  /** @param {number} index of its panel */
  newFigure(index) {
    const figure = new SmallFigure(/** @type {HTMLElement} */ (append(part(this.root, "maps"), PANEL).lastElementChild));
    figure.events.plotly_click = ({ points: [{ customdata: k }] }) => {
      const { starts, seeds } = this.panels[index];
      this.host.send?.("start", { point: starts[k], seed: seeds ? k * seeds : null });
      document.querySelector(".rcm-race")?.scrollIntoView({ block: "center", behavior: "smooth" });
    };
    return figure;
  }

  /** @param {number} count how many figures to keep */
  dropFrom(count) {
    for (const figure of this.figures.splice(count)) {
      figure.destroy();
      figure.element.parentElement?.remove();
    }
  }

  destroy() {
    this.dropFrom(0);
    this.root.remove();
  }
}

/**
 * @param {HTMLElement} element
 * @param {Host} host
 * @returns {Widget}
 */
export function mount(element, host) {
  return new Basins(element, host);
}
