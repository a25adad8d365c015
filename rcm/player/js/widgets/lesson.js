// A page that needs no server: scenes in order, each with its words and its views of one problem.

import { append, applyLook, part, setText } from "./dom.js";
import { pAt } from "../method/rules.js";
import { mount as mountPlayer } from "./player.js";
import { mount as mountRace } from "./race.js";
import { Session } from "./session.js";
import { mount as mountSwarm } from "./swarm.js";

/** @import {Host, Look, Stored, Widget} from "./dom.js" */
/** @import {PlayerHost} from "./player.js" */
/** @import {SwarmData} from "./swarm.js" */

/**
 * What `live_page` in rcm/player/export.py makes.
 * @typedef {{scenes: Scene[], looks: Look[][]}} LessonData The looks go by presenting, and then by dark.
 *
 * @typedef {object} Scene
 * @property {string} title
 * @property {string} notes
 * @property {boolean} tellsEnding Whether Predict must hide the title and the notes.
 * @property {string} question What Predict shows in place of the notes.
 * @property {string} credit
 * @property {string} objective
 * @property {string} region
 * @property {string} fStar
 * @property {Badge[]} badges For p < 1, and for p = 1.
 * @property {Stored} stored What the user does to the view is written here too.
 * @property {string} view The one that it opens on.
 * @property {{run: import("./moment.js").PlayerData} & Record<string, any>} views The data of each.
 *
 * @typedef {{holds: boolean | null, label: string, reasons: string}} Badge
 * @typedef {Parameters<NonNullable<PlayerHost["onChange"]>>[0]} Choices
 */

/** @type {Record<string, {label: string, mount: (element: HTMLElement, host: PlayerHost) => Widget}>} */
const VIEWS = {
  run: { label: "One run", mount: mountPlayer },
  swarm: { label: "The swarm", mount: mountSwarm },
  race: { label: "The race", mount: mountRace },
};

const MARKUP = `<div class="rcm-widget rcm-lesson"><div class="rcm-lesson-columns">
  <aside>
    <nav aria-label="Scenes">
      <button type="button" data-part="previous-scene" aria-label="Previous scene">‹</button>
      <select data-part="scene" aria-label="Scene"></select>
      <button type="button" data-part="next-scene" aria-label="Next scene">›</button>
    </nav>
    <h1 data-part="title"></h1>
    <p data-part="notes"></p>
    <p data-part="credit"></p>
  </aside>
  <main>
    <header>
      <p class="rcm-statement"><span data-part="objective"></span> <span data-part="constraints"></span></p>
      <span class="rcm-buttons" data-part="views" role="group" aria-label="View"></span>
      <button type="button" data-part="present" aria-pressed="false">Present</button>
    </header>
    <div class="rcm-known">
      <details data-part="badge"><summary></summary><p></p></details>
      <span data-part="f-star"></span>
    </div>
    <div data-part="view"></div>
  </main>
</div></div>`;

/** The swarm of the problem, start and seed that the player has now.
 * @param {SwarmData} data @param {Choices} choices @returns {SwarmData} */
function swarmFor(data, { start, p, seed, field, isGivenProblem }) {
  if (data.fromPython) return data;
  const { runs } = data, starts = data.isSpread ? runs.starts : runs.starts.map(() => start);
  return { ...data, p: pAt(p, Infinity), runs: { ...runs, field, starts, firstSeed: seed, best: isGivenProblem ? runs.best : null } };
}

class Lesson {
  index = 0;
  view = "run";
  /** @type {Choices | null} */
  choices = null;
  /** @type {Map<string, {element: HTMLElement, widget: Widget, shown: string}>} */
  mounted = new Map();
  lifetime = new AbortController();

  /** @param {HTMLElement} element @param {Host} host @param {LessonData} data */
  constructor(element, host, data) {
    const root = (this.root = append(element, MARKUP)), { signal } = this.lifetime;
    this.host = host;
    this.data = data;
    this.isPresenting = data.scenes.some(({ stored }) => stored.present);
    /** Each scene keeps what was done in it, and its history. */
    this.sessions = data.scenes.map(() => new Session(null));
    this.darkness = matchMedia("(prefers-color-scheme: dark)");
    this.darkness.addEventListener("change", () => this.show(this.view), { signal });
    addEventListener("hashchange", () => this.open(this.addressed), { signal });
    const menu = part(root, "scene");
    menu.append(...data.scenes.map(({ title }, k) => new Option(`${k + 1}. ${title}`, String(k))));
    /** @type {HTMLElement} */ (menu.parentElement).hidden = data.scenes.length === 1;
    menu.onchange = () => this.go(Number(menu.value));
    part(root, "previous-scene").onclick = () => this.go(this.index - 1);
    part(root, "next-scene").onclick = () => this.go(this.index + 1);
    part(root, "present").onclick = () => {
      this.isPresenting = !this.isPresenting;
      this.show(this.view);
    };
    for (const [name, { label }] of Object.entries(VIEWS)) {
      const button = append(part(root, "views"), `<button type="button" data-view="${name}">${label}</button>`);
      button.onclick = () => this.show(name);
    }
    this.open(this.addressed);
  }

  get scene() {
    return this.data.scenes[this.index];
  }

  /** The scene that the address names, as in lesson.html#3, so that a reload keeps it. */
  get addressed() {
    const index = Number(location.hash.slice(1)) - 1;
    return this.data.scenes[index] ? index : 0;
  }

  /** @param {number} index */
  go(index) {
    if (this.data.scenes[index]) location.hash = String(index + 1);
  }

  /** @param {number} index */
  open(index) {
    const { root, data } = this;
    this.close();
    this.index = index;
    root.dataset.scene = String(index + 1);
    part(root, "scene").value = String(index);
    part(root, "previous-scene").disabled = index === 0;
    part(root, "next-scene").disabled = index === data.scenes.length - 1;
    for (const name of /** @type {const} */ (["credit", "objective"])) setText(part(root, name), this.scene[name]);
    const { view } = this.scene;
    // The other views follow what was done in the player.
    if (this.sessions[index].actions.length) this.show("run");
    this.show(view);
  }

  /** Mounts a view when it is first wanted, and keeps what the user did in it. @param {string} name */
  show(name) {
    const { root, scene, choices, isPresenting } = this;
    const isDark = this.darkness.matches, look = this.data.looks[+isPresenting][+isDark];
    applyLook(root, look);
    root.dataset.words = String(!isPresenting && (this.data.scenes.length > 1 || Boolean(scene.title || scene.notes)));
    part(root, "present").ariaPressed = String(isPresenting);
    this.view = scene.view = name;
    if (!this.mounted.has(name)) {
      const element = append(part(root, "view"), "<div></div>");
      const widget = VIEWS[name].mount(element, {
        ...this.host,
        session: this.sessions[this.index],
        move: (position) => Object.assign(scene.stored, position),
        onChange: (news) => this.hear(news),
      });
      this.mounted.set(name, { element, widget, shown: "" });
    }
    for (const [other, view] of this.mounted) {
      view.element.hidden = other !== name;
      if (other !== name) continue;
      const given = scene.views[name];
      const data = name === "swarm" && choices ? swarmFor(given, choices) : given;
      const text = JSON.stringify([data, isPresenting, isDark]);
      if (text !== view.shown) view.widget.update({ ...data, look }, { ...scene.stored });
      view.shown = text;
    }
    this.hear(this.choices);
  }

  /** Says what Python knew, as long as it still holds and gives nothing away.
   * @param {Choices | null} choices */
  hear(choices) {
    const { root, scene } = this, { field: givenField, settings } = scene.views.run;
    const { p, predict, field, isGivenProblem, isGivenRun } = choices ?? { ...settings, field: givenField, isGivenProblem: true, isGivenRun: true };
    const question = isGivenRun ? scene.question : "";
    this.choices = choices;
    setText(part(root, "title"), scene.tellsEnding && predict ? "" : scene.title);
    setText(part(root, "notes"), scene.tellsEnding && (predict || !isGivenRun) ? question : scene.notes);
    for (const button of root.querySelectorAll("button[data-view]")) {
      const name = button.getAttribute("data-view") ?? "";
      button.ariaPressed = String(name === this.view);
      // A race is a recording of the problem as it was exported.
      button.toggleAttribute("hidden", !(name in scene.views) || (name === "race" && !isGivenProblem));
    }
    setText(part(root, "constraints"), field.code === givenField.code ? scene.region : "over the region that you drew");
    setText(part(root, "f-star"), isGivenProblem && !predict ? scene.fStar : "");
    const badge = part(root, "badge"), known = isGivenProblem && this.view === "run" ? scene.badges[+(pAt(p, Infinity) === 1)] : null;
    badge.hidden = !known;
    badge.dataset.holds = String(known?.holds);
    setText(badge.children[0], known?.label ?? "");
    setText(badge.children[1], known?.reasons ?? "");
  }

  close() {
    for (const { widget, element } of this.mounted.values()) {
      widget.destroy();
      element.remove();
    }
    this.mounted.clear();
    this.choices = null;
  }

  destroy() {
    this.close();
    this.lifetime.abort();
    this.root.remove();
  }
}

/** @param {HTMLElement} element @param {Host} host @returns {Widget} */
export function mount(element, host) {
  /** @type {Lesson | null} */
  let lesson = null;
  return {
    update(data) {
      lesson?.destroy();
      lesson = new Lesson(element, host, data);
    },
    destroy: () => lesson?.destroy(),
  };
}
