// The player's markup, and everything in it that only tells: the charts, the words and the table.

import { caption, polynomialText, tableRow } from "./captions.js";
import { part, setText } from "./dom.js";
import { boxRanges } from "../geometry/numbers.js";
import { Figure } from "../plots/figure.js";
import { drawDirections, drawFan, drawProgress } from "../plots/panels.js";
import { drawRestriction } from "../plots/restriction.js";
import { drawSphere } from "../plots/sphere.js";

/** @import {Moment, PlayerData, Run} from "./moment.js" */

export const MARKUP = `<div class="rcm-widget rcm-player" tabindex="-1" role="region" aria-label="Player">
  <div class="rcm-panels">
    <section class="rcm-panel rcm-main">
      <header>
        <span class="rcm-note" data-part="stage-note"></span>
        <span class="rcm-tools" data-part="tools"></span>
        <button type="button" data-part="undo" title="Undo (Ctrl+Z)">Undo</button>
        <button type="button" data-part="steer" title="You steer: aim each line yourself">Steer</button>
        <button type="button" data-part="region" title="Draw the region, or reshape it">Region</button>
        <button type="button" data-part="whole" title="Squeeze the whole plane into a disk, whose rim is infinity">Whole plane</button>
        <button type="button" data-part="shade" title="Shade the points at which f is at least as good as a level c">Level</button>
        <button type="button" data-part="surface" title="Show f as a surface">Surface</button>
      </header>
      <div data-part="outlook"></div>
      <div class="rcm-plot" data-part="stage" role="group" aria-label="Map of the problem and the path"></div>
      <div class="rcm-key rcm-score" data-part="score"></div>
    </section>
    <section class="rcm-panel rcm-restriction">
      <header><b data-part="restriction-title"></b><span class="rcm-note" data-part="restriction-note"></span></header>
      <div class="rcm-polynomial" data-part="polynomial"></div>
      <div class="rcm-plot" data-part="restriction" role="group" aria-label="f along the search line"></div>
    </section>
    <section class="rcm-panel rcm-progress">
      <header><b>Progress</b><span class="rcm-note" data-part="progress-note"></span></header>
      <div class="rcm-plot" data-part="progress" role="group" aria-label="f by step"></div>
    </section>
    <section class="rcm-panel rcm-directions">
      <header><b>Directions</b><span class="rcm-note"></span></header>
      <div class="rcm-plot" data-part="directions" role="group" aria-label="Directions so far; filled marks moved the point"></div>
      <div class="rcm-key" data-part="directions-note"></div>
    </section>
    <section class="rcm-panel rcm-fan">
      <header><b data-part="fan-title"></b><span class="rcm-note" data-part="fan-key"></span></header>
      <div class="rcm-polynomial" data-part="fan-note"></div>
      <div class="rcm-plot" data-part="fan" role="group" aria-label="The escape cone"></div>
    </section>
  </div>
  <div class="rcm-desk">
    <div class="rcm-controls" data-part="controls"></div>
    <div class="rcm-words">
      <p class="rcm-caption" aria-live="polite"><b data-part="caption-title"></b> <span data-part="caption"></span></p>
      <p class="rcm-notice" data-part="notice" role="status"></p>
    </div>
    <div data-part="knobs"></div>
    <div class="rcm-method">
      <ol data-part="lines" aria-label="One step of the method"><li></li><li></li><li></li><li></li></ol>
      <div class="rcm-switches">
        <label title="Split each step into its four lines"><input type="checkbox" data-part="slow"> Slow mode</label>
        <label title="Hide all that has not happened yet"><input type="checkbox" data-part="predict"> Predict</label>
        <button type="button" data-part="more" title="Go on past the end of the run">Go on</button>
      </div>
    </div>
  </div>
  <details data-part="table">
    <summary>Table of steps</summary>
    <div class="rcm-scroll" tabindex="0" role="region" aria-label="Table of steps">
      <table>
        <thead><tr><th>step</th><th>kind</th><th>direction</th><th>λ</th><th>point</th><th>f</th></tr></thead>
        <tbody data-part="rows"></tbody>
      </table>
    </div>
  </details>
</div>`;

export class Readout {
  /** @type {{run: Run, count: number} | null} What the table holds. */
  tabled = null;

  /**
   * @param {HTMLElement} root
   * @param {(step: number) => void} seek
   */
  constructor(root, seek) {
    this.root = root;
    this.seek = seek;
    const names = ["restriction", "progress", "directions", "fan"];
    this.plots = Object.fromEntries(names.map((name) => [name, new Figure(part(root, name))]));
  }

  /** @param {PlayerData} data */
  arrange({ n, cone, settings }) {
    const isSphere = n === 3 && settings.cone;
    this.root.dataset.layout = n > 3 ? "charts" : isSphere ? "sphere" : cone ? "fan" : "map";
    this.say("fan-title", isSphere ? "Escape cone" : "Best step by angle");
    this.say("fan-key", isSphere ? "Every line meets this half of the sphere." : "Shaded: the escape cone.");
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  say(name, text) {
    setText(part(this.root, name), text);
  }

  /**
   * @param {Moment} moment
   * @param {[string, string]} [words] in place of the step's caption
   */
  show(moment, words = caption(moment)) {
    const { plots } = this;
    const { data, record } = moment;
    const { lowest } = data.words;
    drawRestriction(plots.restriction, moment, Math.max(...boxRanges(data.box).map(([low, high]) => high - low)));
    this.say("restriction-title", moment.isAim ? "f along your line" : moment.step ? "f along this line" : "f along the first line");
    this.say("restriction-note", `The ${lowest} feasible point wins.`);
    this.say("polynomial", record && moment.showsCurve ? polynomialText(record.coefficients) : "");
    this.say("progress-note", drawProgress(plots.progress, moment));
    this.say("directions-note", drawDirections(plots.directions, moment));
    this.say("caption-title", words[0]);
    this.say("caption", words[1]);
    const lines = [...data.rule.lines, "Write f along that whole line.", `Move to its ${lowest} feasible point.`];
    [...part(this.root, "lines").children].forEach((line, k) => {
      setText(line, lines[k]);
      line.classList.toggle("rcm-lit", moment.isSlow && moment.step > 0 && !moment.isAim && moment.phase === k + 1);
    });
    this.showTable(moment);
  }

  /**
   * @param {Moment} moment
   * @param {import("../plots/camera.js").Angles} [angles] of the scene, which the sphere turns with
   */
  showCone(moment, angles) {
    const { layout } = this.root.dataset;
    if (layout === "fan") this.say("fan-note", drawFan(this.plots.fan, moment));
    if (layout === "sphere" && angles) this.say("fan-note", drawSphere(this.plots.fan, moment, angles));
  }

  /** @param {Moment} moment */
  showTable({ run, done, step, future }) {
    if (!part(this.root, "table").hasAttribute("open")) return;
    const body = part(this.root, "rows");
    const count = future ? run.steps.length : done;
    if (this.tabled?.run !== run || this.tabled.count !== count) {
      this.tabled = { run, count };
      const rows = run.steps.slice(0, count).map((record, k) => {
        const row = document.createElement("tr");
        for (const text of tableRow(record, k)) row.insertCell().textContent = text;
        row.onclick = () => this.seek(k + 1);
        return row;
      });
      body.replaceChildren(...rows);
    }
    body.querySelector(".rcm-current")?.classList.remove("rcm-current");
    body.children[step - 1]?.classList.add("rcm-current");
  }

  destroy() {
    for (const plot of Object.values(this.plots)) plot.destroy();
  }
}
