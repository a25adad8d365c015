// Play, pause, step and scrub. A position is a step and, in slow mode, one of its four phases.

import { append, part, setText } from "../widgets/dom.js";
import { CLOSED_MENU, isForControl, listenToKeys } from "./keys.js";

export const PHASE = { toss: 1, direction: 2, restriction: 3, move: 4 };
const STEP_MS = 900;

/** @type {Record<string, "first" | "back" | "play" | "next" | "last">} */
const KEYS = { ArrowLeft: "back", ArrowRight: "next", " ": "play", Home: "first", End: "last" };

/** @type {(action: string, label: string, shape: string) => string} */
const button = (action, label, shape) =>
  `<button type="button" data-action="${action}" aria-label="${label}" title="${label}">
    <svg viewBox="0 0 24 24" aria-hidden="true">${shape}</svg></button>`;

const MARKUP = `<div class="rcm-transport">
  <span class="rcm-buttons">
    ${button("first", "First", '<path d="M5 5h3v14H5zM20 5v14L9 12z"/>')}
    ${button("back", "Back", '<path d="M15 4l2 2-6 6 6 6-2 2-8-8z"/>')}
    ${button("play", "Play", '<path class="rcm-when-paused" d="M7 4v16l13-8z"/><path class="rcm-when-playing" d="M6 5h4v14H6zM14 5h4v14h-4z"/>')}
    ${button("next", "Next", '<path d="M9 4L7 6l6 6-6 6 2 2 8-8z"/>')}
    ${button("last", "Last", '<path d="M16 5h3v14h-3zM4 5v14l11-7z"/>')}
  </span>
  <input type="range" data-part="scrubber" min="0" max="1" value="0" aria-label="Step">
  <span class="rcm-count" data-part="count"></span>
  <select data-part="speed" aria-label="Speed" title="Speed">
    <option value="0.5">½×</option><option value="1" selected>1×</option>
    <option value="3">3×</option><option value="20">20×</option>
  </select>
</div>`;

/** @type {Transport[]} The last one that is on screen takes the keys pressed outside all of them. */
const transports = [];

export class Transport {
  step = 0;
  phase = PHASE.move;
  length = 0;
  /** The phases at which a step stops, ending with the move. */
  phases = [PHASE.move];
  /** Whether the length is kept from the audience. */
  isBlind = false;
  stepMilliseconds = STEP_MS;
  timer = 0;
  lifetime = new AbortController();

  /**
   * @param {HTMLElement} parent
   * @param {(step: number, phase: number) => void} onMove
   */
  constructor(parent, onMove) {
    this.onMove = onMove;
    this.element = append(parent, MARKUP);
    this.scrubber = part(this.element, "scrubber");
    this.scrubber.oninput = () => this.seek(Number(this.scrubber.value));
    this.actions = {
      first: () => this.seek(0),
      back: () => this.turn(-1),
      play: () => (this.timer ? this.pause() : this.play()),
      next: () => this.turn(1),
      last: () => this.seek(this.length),
    };
    for (const [name, action] of Object.entries(this.actions)) this.button(name).onclick = action;
    listenToKeys();
    const { signal } = this.lifetime;
    document.addEventListener("keydown", (event) => this.press(event), { signal });
    // Streamlit's menus let no key go further.
    const isOnMenu = () => document.activeElement?.matches(CLOSED_MENU);
    document.addEventListener("keydown", (event) => isOnMenu() && this.press(event), { signal, capture: true });
    transports.push(this);
    const comeForward = () => transports.push(...transports.splice(transports.indexOf(this), 1));
    for (const name of ["pointerdown", "focusin"]) {
      parent.closest(".rcm-widget")?.addEventListener(name, comeForward, { signal, capture: true });
    }
  }

  /** @param {string} name */
  button(name) {
    return /** @type {HTMLElement} */ (this.element.querySelector(`[data-action=${name}]`));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { key, target } = event;
    if (!KEYS[key] || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    if (transports.filter(({ element }) => element.offsetParent).at(-1) !== this) return;
    if (target !== this.scrubber && isForControl(event)) return;
    event.preventDefault();
    this.actions[KEYS[key]]();
  }

  get isAtEnd() {
    return this.step === this.length && this.phase === PHASE.move;
  }

  /**
   * Moves without calling back, for a caller that is about to draw anyway.
   * @param {number} length
   * @param {number} [step]
   * @param {number} [phase] of that step
   */
  setLength(length, step = this.step, phase = step === this.step ? this.phase : PHASE.move) {
    this.length = length;
    this.step = Math.min(step, length);
    this.phase = this.step && step <= length && this.phases.includes(phase) ? phase : PHASE.move;
    this.showPosition();
  }

  showPosition() {
    // A blind scrubber covers only what has been seen, or its length would tell when the run ends.
    const most = String(this.isBlind ? this.step : this.length);
    if (this.scrubber.max !== most) this.scrubber.max = most;
    this.scrubber.value = String(this.step);
    setText(part(this.element, "count"), `${this.step} / ${this.isBlind ? "?" : this.length}`);
  }

  /**
   * @param {number} step
   * @param {number} phase
   */
  moveTo(step, phase) {
    Object.assign(this, { step, phase });
    this.showPosition();
    this.onMove(step, phase);
  }

  /** @param {number} step */
  seek(step) {
    this.pause();
    this.moveTo(Math.min(step, this.length), PHASE.move);
  }

  /** @param {number} sense */
  advance(sense) {
    if (sense > 0 ? this.isAtEnd : this.step === 0) return;
    const { phases } = this;
    const position = phases.length * this.step + phases.indexOf(this.phase) + sense;
    this.moveTo(Math.floor(position / phases.length), phases[position % phases.length]);
  }

  /** @param {number} sense */
  turn(sense) {
    this.pause();
    this.advance(sense);
  }

  play() {
    if (this.isAtEnd) this.seek(0);
    const tick = () => {
      this.timer = window.setTimeout(tick, this.stepMilliseconds / Number(part(this.element, "speed").value));
      this.advance(1);
      if (this.isAtEnd) this.pause();
    };
    this.pause();
    this.setPlaying(true);
    tick();
  }

  pause() {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = 0;
    this.setPlaying(false);
  }

  /** @param {boolean} isPlaying */
  setPlaying(isPlaying) {
    const element = this.button("play");
    element.title = element.ariaLabel = isPlaying ? "Pause" : "Play";
    this.element.classList.toggle("rcm-playing", isPlaying);
  }

  destroy() {
    this.pause();
    this.lifetime.abort();
    transports.splice(transports.indexOf(this), 1);
    this.element.remove();
  }
}
