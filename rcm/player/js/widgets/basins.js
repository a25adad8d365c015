// Basin maps: for each method, every start in the colour of where its run ends.

import { append, applyLook, part, setText } from "./dom.js";
import { Field } from "../geometry/field.js";
import { boxRanges, clamp, pointText, scaledRange } from "../geometry/numbers.js";
import { Plot } from "../plots/plot.js";
import { DETAIL, Terrain } from "../plots/terrain.js";

/** @import {Host, Look, Widget} from "./dom.js" */
/** @import {Tape} from "../geometry/field.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Pen} from "../plots/pen.js" */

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
 * @property {number[]} places the number of a minimum, or the code of one of `others`
 * @property {(number | null)[] | null} chances
 */

/**
 * From `basins_data` in rcm/player/basins.py.
 * @typedef {object} BasinsData
 * @property {Look} look
 * @property {Tape} field
 * @property {Point[]} frame
 * @property {Panel[]} panels
 * @property {{point: Point, letter: string, isGlobal: boolean, text: string}[]} minima
 * @property {{name: "short" | "away" | "unknown", code: number, text: string}[]} others
 * @property {string} chanceText "" unless cells are coloured by chance
 * @property {string} sentence
 */

/** @typedef {{colour: string, opacity: number, text: string}} Shade */

const MARKUP = `<div class="rcm-widget rcm-basins">
  <p class="rcm-verdict" data-part="verdict"></p>
  <div class="rcm-basin-maps" data-part="maps"></div>
  <div class="rcm-key" data-part="key"></div>
</div>`;
const PANEL = `<figure><figcaption><b></b> <span></span></figcaption><div class="rcm-plot"></div></figure>`;

const LOCAL_COLOURS = ["basin-1", "basin-2", "basin-3", "basin-4"];
// Every global minimum has the colour of the optimum. Several differ in its strength.
const GLOBAL_OPACITIES = [0.8, 0.42, 1, 0.6];
const OTHERS = { short: { colour: "grid", opacity: 1 }, away: { colour: "muted", opacity: 1 }, unknown: { colour: "paper", opacity: 1 } };
const MARGIN = [36, 6, 2, 22];
const ROOM = 1.06;

/**
 * The shade of each place, under its number or code.
 * @param {Pick<BasinsData, "minima" | "others">} data
 * @returns {Map<number, Shade>}
 */
export function shadesOf({ minima, others }) {
  const shades = new Map(others.map(({ name, code, text }) => [code, { ...OTHERS[name], text }]));
  const ranked = [...minima.entries()].sort(([, a], [, b]) => (a.letter || "~").charCodeAt(0) - (b.letter || "~").charCodeAt(0));
  let [globals, locals] = [0, 0];
  for (const [k, { isGlobal, letter, text }] of ranked) {
    const ink = isGlobal
      ? { colour: "optimum", opacity: GLOBAL_OPACITIES[globals++ % GLOBAL_OPACITIES.length] }
      : { colour: LOCAL_COLOURS[locals++ % LOCAL_COLOURS.length], opacity: 1 };
    shades.set(k, { ...ink, text: letter ? `${letter}: ${text}` : text });
  }
  return shades;
}

/**
 * @param {number} chance
 * @param {string} text
 * @returns {Shade}
 */
function chanceShade(chance, text) {
  const ink = chance ? { colour: "optimum", opacity: 0.12 + 0.68 * chance } : OTHERS.short;
  return { ...ink, text: `${Math.round(100 * chance)}% ${text}`.trim() };
}

/**
 * Which of a panel's starts lies in the cell at this point, or -1.
 * @param {Pick<Panel, "side" | "cells">} panel
 * @param {Point[]} frame
 * @param {Point} point
 */
export function startAt({ side, cells }, [low, high], point) {
  const [column, row] = point.map((x, i) => Math.floor((side * (x - low[i])) / (high[i] - low[i])));
  return column >= 0 && column < side ? cells.indexOf(row * side + column) : -1;
}

/**
 * @param {Pen} pen
 * @param {Panel} panel
 * @param {Point[]} frame
 * @param {Shade[]} shades of its starts
 */
function paintCells(pen, { side, cells }, [low, high], shades) {
  /** @type {(column: number, row: number) => Point} Whole pixels leave no seams between cells. */
  const corner = (column, row) =>
    pen.pixel([column, row].map((k, i) => low[i] + (k * (high[i] - low[i])) / side)).map((x) => Math.round(x * devicePixelRatio) / devicePixelRatio);
  cells.forEach((cell, k) => {
    const [column, row] = [cell % side, Math.floor(cell / side)];
    const [[left, bottom], [right, top]] = [corner(column, row), corner(column + 1, row + 1)];
    pen.dip(shades[k]);
    pen.context.fillRect(left, top, right - left, bottom - top);
  });
}

class Basins {
  /** @type {Plot[]} */
  plots = [];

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
    applyLook(root, data.look);
    setText(part(root, "verdict"), data.sentence);
    for (const plot of this.plots.splice(0)) plot.destroy();
    part(root, "maps").replaceChildren();
    const ranges = boxRanges(data.frame).map((range) => scaledRange(range, ROOM));
    const terrain = new Terrain(new Field(data.field), ranges.map((range) => scaledRange(range, ROOM)), 1, DETAIL.quick);
    const aspect = (ranges[0][1] - ranges[0][0]) / (ranges[1][1] - ranges[1][0]);
    root.style.setProperty("--rcm-aspect", String(clamp(aspect, 0.7, 1.6)));
    const places = shadesOf(data);
    const axes = { x: { range: ranges[0] }, y: { range: ranges[1] }, margin: MARGIN, grid: false };
    for (const panel of data.panels) {
      const figure = append(part(root, "maps"), PANEL);
      const [label, note, element] = /** @type {NodeListOf<HTMLElement>} */ (figure.querySelectorAll("b, span, .rcm-plot"));
      setText(label, panel.label);
      setText(note, panel.note);
      element.hidden = !panel.cells;
      if (!panel.cells) continue;
      const shades = panel.places.map((place, k) => {
        const chance = panel.chances?.[k] ?? null;
        return chance === null ? /** @type {Shade} */ (places.get(place)) : chanceShade(chance, data.chanceText);
      });
      const plot = new Plot(element);
      this.plots.push(plot);
      plot.draw(data.look, axes, (pen) => {
        paintCells(pen, panel, data.frame, shades);
        // A region with no area would hide its few cells under its own line.
        if (panel.cells.length > 4 * panel.side) for (const stroke of terrain.boundaries) pen.line(stroke, { colour: "region", width: 2 });
        for (const { point, letter, isGlobal } of data.minima.filter((minimum) => minimum.letter)) {
          pen.marks([point], isGlobal ? { colour: "optimum", shape: "star", size: 14 } : { size: 5 });
          pen.text(point, letter, { bold: true, halo: true, size: 13, shift: [pen.pixel(point)[0] > pen.area.left + pen.area.width / 2 ? -13 : 13, 0] });
        }
        pen.marks([start], { size: 11, open: true });
        const { left, top, width, height } = pen.area;
        element.dataset.view = JSON.stringify({ ranges, area: [left, top, width, height] });
        this.listen(element, panel, shades, ({ offsetX, offsetY }) => {
          const shares = [(offsetX - left) / width, 1 - (offsetY - top) / height];
          return startAt(panel, data.frame, ranges.map(([low, high], i) => low + shares[i] * (high - low)));
        });
      });
    }
    this.fillKey(data, places);
    root.dataset.colouring = data.chanceText ? "chance" : "minimum";
  }

  /**
   * @param {HTMLElement} element
   * @param {Panel} panel
   * @param {Shade[]} shades
   * @param {(event: MouseEvent) => number} startUnder
   */
  listen(element, panel, shades, startUnder) {
    element.onpointermove = (event) => {
      const k = startUnder(event);
      element.style.cursor = k < 0 ? "" : "pointer";
      element.title = k < 0 ? "" : `From ${pointText(panel.starts[k])}. ${shades[k].text}`;
    };
    element.onclick = (event) => {
      const k = startUnder(event);
      if (k < 0) return;
      this.host.send?.("start", { point: panel.starts[k], seed: panel.seeds ? k * panel.seeds : null });
      document.querySelector(".rcm-race")?.scrollIntoView({ block: "center", behavior: "smooth" });
    };
  }

  /**
   * @param {BasinsData} data
   * @param {Map<number, Shade>} places
   */
  fillKey(data, places) {
    const named = [...places].filter(([k]) => k < 0 || data.minima[k].letter).sort(([a], [b]) => Number(a < 0) - Number(b < 0));
    const shades = data.chanceText
      ? [0, 0.25, 0.5, 0.75, 1].map((chance) => chanceShade(chance, chance === 1 ? data.chanceText : ""))
      : named.map(([, shade]) => shade);
    const key = part(this.root, "key");
    key.replaceChildren();
    for (const { colour, opacity, text } of shades) {
      const entry = append(key, "<span><i></i></span>");
      Object.assign(/** @type {HTMLElement} */ (entry.firstChild).style, { background: data.look.palette[colour], opacity });
      entry.append(text);
    }
  }

  destroy() {
    for (const plot of this.plots) plot.destroy();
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
