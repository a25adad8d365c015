// The browser's side of the record in rcm/ui/history.py. It sends every event to Python in order,
// keeps the record in the address and the tab's history, and knows the step, which moves with no
// word to the server.

import { download } from "./dom.js";
import { offerSvg } from "./stillCharts.js";
import { listenToKeys } from "../gestures/keys.js";

/**
 * What an entry of the tab's history keeps. `link` has no limit on its length, and `typed` is text
 * that could not be read.
 * @typedef {{link: string, typed: Record<string, string>, hasChosen: boolean}} Kept
 */

/**
 * What `show` in rcm/ui/tab.py makes.
 * @typedef {object} Message
 * @property {string} session
 * @property {number} made when, by the server's clock
 * @property {number} seen the number of the last event that Python has handled
 * @property {string} visit
 * @property {string} address
 * @property {boolean} addressIsWhole whether it says all that `kept` does
 * @property {Kept} kept
 * @property {string} place changes whenever the record deserves an entry of its own
 * @property {Position} defaults
 * @property {boolean} showsCases
 * @property {boolean} isDark
 */

/** @typedef {Record<string, number>} Position such as {step: 3, phase: 4} */

// Browsers limit how often an address may change.
const ADDRESS_MS = 150;
// A request is lost if the connection drops. Each repeat waits twice as long, since it interrupts Python.
const REPEAT_MS = 4000;
// Twice the actions that can be undone.
const MOST_VISITS = 200;
// A press that moves further than this is being taken back.
const PRESS_PIXELS = 8;
const BUTTONS = ".stButton button";

/** @param {Element} element */
function isOnDark(element) {
  const [red, green, blue] = (getComputedStyle(element).color.match(/[\d.]+/g) ?? []).map(Number);
  return red + green + blue > 384;
}

/**
 * The field of the setup that a text box edits: see `bound` in rcm/ui/state.py.
 * @param {EventTarget | null} target
 */
function fieldOf(target) {
  if (!(target instanceof Element && target.matches("textarea, input[type=text]"))) return undefined;
  return target.closest("[class*=st-key-field_]")?.className.match(/st-key-field_(\w+)-/)?.[1];
}

/**
 * Enter applies the polynomial, as in a one-line field. Shift+Enter breaks the line.
 * @param {KeyboardEvent} event
 */
function applyOnEnter(event) {
  const field = /** @type {HTMLElement} */ (event.target);
  if (event.key !== "Enter" || event.shiftKey || event.ctrlKey || event.metaKey || fieldOf(field) !== "objective") return;
  event.preventDefault();
  field.blur();
  field.focus();
}

/**
 * Pressing a button applies what was being typed, and the answer may move the button from under the
 * pointer before it lifts.
 * @param {PointerEvent} press
 */
function holdButton(press) {
  const button = /** @type {Element} */ (press.target).closest(BUTTONS);
  if (!(button instanceof HTMLElement) || !press.isTrusted) return;
  button.setPointerCapture(press.pointerId);
  button.onpointermove = ({ x, y, pointerId }) =>
    Math.hypot(x - press.x, y - press.y) > PRESS_PIXELS && button.releasePointerCapture(pointerId);
}

class Tab {
  /** @type {Message | null} */
  message = null;
  /** Where that message was received. */
  path = "";
  /** @type {Element | null} */
  element = null;
  /** @type {(name: string, value: any) => void} */
  setState = () => {};
  /** @type {[number, string, any, boolean][]} Streamlit merges quick requests, so each repeats all of these. */
  unseen = [];
  /** The number of the last event. */
  last = 0;
  /** @type {Map<string, Position>} By visit. */
  positions = new Map();
  /** @type {Map<string, string>} Typed text that may not have reached Python, by field. */
  drafts = new Map();
  /** @type {{place: string, addressIsWhole: boolean, kept: Kept} | null} What was last written to the history. */
  entry = null;
  /** Whether the present entry of the history is being restored, and so must not be followed by another. */
  isRestoring = false;
  timer = 0;
  repeater = 0;
  /** @type {Set<string>} */
  saved = new Set();

  constructor() {
    listenToKeys();
    offerSvg();
    addEventListener("keydown", applyOnEnter);
    addEventListener("input", ({ target }) => {
      const name = fieldOf(target);
      if (name) this.drafts.set(name, /** @type {HTMLInputElement} */ (target).value);
    });
    addEventListener("pointerdown", holdButton);
    addEventListener("click", ({ target }) => this.beforeClick(/** @type {Element} */ (target)), { capture: true });
    addEventListener("popstate", () => this.goBack());
    // Streamlit would not ask a restarted server for the page until the next edit, and lose that edit.
    new MutationObserver(([{ target }]) => {
      if (/** @type {HTMLElement} */ (target).dataset.testConnectionState === "CONNECTED") this.send("position", {});
    }).observe(document.querySelector(".stApp") ?? document.body, { attributeFilter: ["data-test-connection-state"] });
  }

  /** @param {Element} target */
  beforeClick(target) {
    // A link to another page leaves this entry behind, and a button may save the step in a file.
    if (target.closest("a")) this.writeAddress();
    else if (target.closest(BUTTONS)) this.send("position", {});
  }

  goBack() {
    const link = location.search.slice(1);
    const kept = history.state?.kept ?? (link && { link, typed: {}, hasChosen: true });
    if (!kept) return;
    this.drafts.clear();
    this.restore(kept, true);
    this.transmit();
  }

  /**
   * @param {Kept} kept
   * @param {boolean} isReturn whether the visitor asked for it, with Back or Forward
   */
  restore(kept, isReturn) {
    this.isRestoring = true;
    this.queue("restore", { ...kept, isReturn });
  }

  /**
   * @param {string} name
   * @param {any} value
   */
  queue(name, value, showsCases = Boolean(this.message?.showsCases)) {
    this.unseen.push([++this.last, name, value, showsCases]);
  }

  /** @param {string} [except] a field */
  takeDrafts(except) {
    const drafts = [...this.drafts].filter(([name]) => name !== except);
    for (const [name] of drafts) this.drafts.delete(name);
    return drafts;
  }

  /** @param {string} [except] a field */
  queueDrafts(except) {
    const drafts = this.takeDrafts(except);
    if (drafts.length) this.queue("typed", Object.fromEntries(drafts));
  }

  /** @param {number} [patience] for the answer. Streamlit would pass over a repeat that did not differ in it. */
  transmit(patience = REPEAT_MS) {
    clearTimeout(this.repeater);
    this.repeater = window.setTimeout(() => this.unseen.length && this.transmit(2 * patience), patience);
    this.element?.setAttribute("aria-busy", "true");
    const positions = Object.fromEntries(this.positions);
    this.setState("sent", { session: this.message?.session, events: [...this.unseen], positions, patience });
  }

  /**
   * @param {string} name
   * @param {any} value
   */
  send(name, value) {
    this.writeAddress();
    this.queueDrafts(fieldOf(document.activeElement));
    this.queue(name, value);
    this.transmit();
  }

  /**
   * @param {string} visit
   * @param {Position} position
   */
  move(visit, position) {
    const { positions } = this;
    const before = positions.get(visit);
    positions.delete(visit);
    positions.set(visit, { ...before, ...position });
    if (positions.size > MOST_VISITS) positions.delete([...positions.keys()][0]);
    this.timer ||= window.setTimeout(() => this.writeAddress(), ADDRESS_MS);
  }

  /**
   * @param {Message} message
   * @param {Element} element
   * @param {Tab["setState"]} setState
   */
  receive(message, element, setState) {
    // After a deep link to a cold server, Streamlit shows the first answer again behind the second.
    if (this.message?.session === message.session && message.made < this.message.made) return;
    const isRestart = this.message !== null && this.message.session !== message.session;
    // A request for another page, or to a new server, may have taken the place of ours.
    const mayHaveLost = isRestart || element !== this.element || location.pathname !== this.path;
    // Streamlit greets a new server with an entry of its own, which has an old address and no state.
    const state = this.entry ?? history.state;
    const lost = isRestart ? this.unseen.splice(0) : [];
    if (state?.kept && (isRestart || (!this.message && !state.addressIsWhole))) this.restore(state.kept, false);
    for (const [, name, value, showsCases] of lost) this.queue(name, value, showsCases);
    if (mayHaveLost) this.queueDrafts();
    else this.takeDrafts(fieldOf(document.activeElement));
    Object.assign(this, { message, element, setState, path: location.pathname });
    this.unseen = this.unseen.filter(([number]) => number > message.seen);
    if (this.unseen.length) return mayHaveLost && this.transmit();
    element.removeAttribute("aria-busy");
    this.writeAddress();
    if (message.isDark !== isOnDark(element)) this.send("dark", !message.isDark);
  }

  /**
   * @param {string} query
   * @param {Message} message
   */
  withPosition(query, { visit, defaults }) {
    const parts = new URLSearchParams(query);
    for (const [name, value] of Object.entries(this.positions.get(visit) ?? {})) {
      if (value === defaults[name]) parts.delete(name);
      else parts.set(name, String(value));
    }
    return parts;
  }

  writeAddress() {
    clearTimeout(this.timer);
    this.timer = 0;
    const { message } = this;
    // The record of before an event, or of another page, is not this entry's.
    if (!message || this.unseen.length || location.pathname !== this.path) return;
    const { place, addressIsWhole } = message;
    const query = this.withPosition(message.address, message);
    for (const [key, value] of new URLSearchParams(location.search)) if (key.startsWith("embed")) query.append(key, value);
    const state = { place, addressIsWhole, kept: { ...message.kept, link: String(this.withPosition(message.kept.link, message)) } };
    const isNext = !this.isRestoring && history.state?.kept && history.state.place !== place;
    Object.assign(this, { entry: state, isRestoring: false });
    if (isNext) history.pushState(state, "", `?${query}`);
    else if (JSON.stringify(state) !== JSON.stringify(history.state) || location.search !== `?${query}`) {
      history.replaceState(state, "", `?${query}${location.hash}`);
    }
  }

  /**
   * Python offers the file with every answer, until it hears that it was saved.
   * @param {{click: string, name: string, base64: string}} file
   */
  save({ click, name, base64 }) {
    if (this.saved.has(click)) return;
    this.saved.add(click);
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    download(URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" })), name);
    this.send("saved", click);
  }
}

export const tab = new Tab();
