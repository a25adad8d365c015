// A widget as a Streamlit component: data comes down, and events go up until Python has seen them.

/** @import {Host, Widget} from "./dom.js" */

/**
 * `seen` is the number of the last event that Python has handled, and `json` the widget's data.
 * @typedef {{json: string, seen: number, isDark: boolean}} Message
 */

/** @typedef {[number, string, any]} NumberedEvent */

/** @param {Element} element */
function isOnDark(element) {
  const [red, green, blue] = (getComputedStyle(element).color.match(/[\d.]+/g) ?? []).map(Number);
  return red + green + blue > 384;
}

export class Connection {
  /** @type {NumberedEvent[]} Streamlit merges quick changes, so each message repeats all of these. */
  unseen = [];
  last = 0;
  json = "";
  /** @type {(name: string, value: any) => void} */
  setState = () => {};

  /**
   * @param {HTMLElement} element
   * @param {(element: HTMLElement, host: Host) => Widget} mount
   */
  constructor(element, mount) {
    this.element = element;
    this.widget = mount(element, { send: (name, value) => this.send(name, value) });
  }

  /**
   * @param {string} name
   * @param {any} value
   */
  send(name, value) {
    // Numbers from the clock go on rising when a page is left and come back to.
    this.last = Math.max(this.last + 1, Date.now());
    this.unseen.push([this.last, name, value]);
    this.json = "";
    this.setState("events", [...this.unseen]);
  }

  /**
   * @param {Message} message
   * @param {(name: string, value: any) => void} setState
   */
  receive({ json, seen, isDark }, setState) {
    this.setState = setState;
    this.last = Math.max(this.last, seen);
    this.unseen = this.unseen.filter(([number]) => number > seen);
    // Data from before the user's last gesture would undo it for a moment.
    if (this.unseen.length) return;
    if (json !== this.json) this.widget.update(JSON.parse((this.json = json)));
    if (isDark !== isOnDark(this.element)) this.send("dark", !isDark);
  }
}
