// A widget as a Streamlit component: its data comes down, and its events go up through the tab.

import { tab } from "./tab.js";

/** @import {Host, Stored, Widget} from "./dom.js" */

export class Connection {
  json = "";
  /** @type {Stored | null} */
  stored = null;

  /**
   * @param {HTMLElement} element
   * @param {(element: HTMLElement, host: Host) => Widget} mount
   */
  constructor(element, mount) {
    this.element = element;
    this.widget = mount(element, {
      send: (name, value) => {
        // The widget has run ahead, so even the same data again is news to it.
        this.json = "";
        tab.send(name, value);
      },
      move: (position, visit = this.stored?.visit ?? "") => tab.move(visit, position),
    });
  }

  /** @param {{json: string, stored: Stored, seen: number}} message `seen` is the last event handled */
  receive({ json, stored, seen }) {
    // Data from before the user's last gesture would undo it for a moment.
    if (seen < tab.last) return;
    if (json === this.json && JSON.stringify(stored) === JSON.stringify(this.stored)) return;
    Object.assign(this, { json, stored });
    this.widget.update(JSON.parse(json), { ...stored, ...tab.positions.get(stored.visit) });
  }
}
