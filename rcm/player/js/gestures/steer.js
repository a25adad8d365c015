// You steer, on the map: the line follows the pointer or the arrow keys, and a click takes the step.

import { ARROWS } from "./handle.js";

/** @import {Viewport} from "../plots/viewport.js" */
/** @import {Point} from "../geometry/numbers.js" */

// Within this many pixels of an axis through the point, the line is that axis.
const AXIS_PIXELS = 3;
const KEY_DEGREES = { plain: 5, shifted: 0.5 };

export class Steering {
  /** On the screen, in degrees anticlockwise. */
  angle = 30;

  /**
   * @param {Viewport} map
   * @param {() => Point} current the point that the line goes through
   * @param {(direction: Point, isFinal: boolean) => void} aim
   */
  constructor(map, current, aim) {
    this.map = map;
    this.aim = aim;
    /** @type {(target: Point, isFinal: boolean) => void} */
    const towards = (target, isFinal) => {
      const offsets = target.map((x, i) => (x - current()[i]) / map.grain[i]);
      const [across, up] = offsets.map((pixels) => (Math.abs(pixels) < AXIS_PIXELS ? 0 : pixels));
      if (across || up) this.angle = (Math.atan2(up, across) * 180) / Math.PI;
      this.report(isFinal);
    };
    map.onHover = (target) => towards(target, false);
    map.onPick = (target) => towards(target, true);
    map.onDrag = towards;
    map.element.onkeydown = (event) => {
      if (event.target !== map.element || !(ARROWS[event.key] || event.key === "Enter")) return;
      event.preventDefault();
      const [across, down] = ARROWS[event.key] ?? [0, 0];
      this.angle -= (across + down) * KEY_DEGREES[event.shiftKey ? "shifted" : "plain"];
      this.report(event.key === "Enter");
    };
    this.report(false);
  }

  /** @param {boolean} isFinal */
  report(isFinal) {
    const radians = (this.angle * Math.PI) / 180;
    const onScreen = [Math.cos(radians), Math.sin(radians)].map((entry) => Number(entry.toFixed(6)));
    this.aim(onScreen.map((entry, i) => entry * this.map.grain[i]), isFinal);
  }

  destroy() {
    Object.assign(this.map, { onHover: null, onPick: null, onDrag: null });
    this.map.element.onkeydown = null;
  }
}
