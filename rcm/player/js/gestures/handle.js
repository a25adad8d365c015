// A spot on a picture that follows a mouse, a finger or the arrow keys.

import { append } from "../widgets/dom.js";

/** @import {Point} from "../geometry/numbers.js" */

/**
 * What a handle needs of the picture that it lies on.
 * @typedef {object} Surface
 * @property {HTMLElement} element
 * @property {(point: Point) => Point | null} pixelOf null where the point is out of view
 * @property {(pixel: Point) => Point} pointAt with no more digits than a pixel can tell apart
 */

/** @type {Record<string, number[]>} */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_PIXELS = { plain: 8, shifted: 40 };

export class Handle {
  /** @type {Point | null} */
  point = null;

  /**
   * @param {Surface} surface
   * @param {string} name its `data-handle`
   * @param {string} label
   * @param {(point: Point, isFinal: boolean) => void} onMove should `place` it, if the move is allowed
   */
  constructor(surface, name, label, onMove) {
    this.surface = surface;
    const element = append(surface.element, '<button type="button" class="rcm-handle" hidden></button>');
    this.element = element;
    element.dataset.handle = name;
    element.title = element.ariaLabel = `${label}: drag it, or use the arrow keys`;
    /** @type {Point | null} */
    let grip = null;
    /** @type {Point | null} */
    let moved = null;
    const move = (/** @type {Point} */ pixel) => onMove((moved = surface.pointAt(pixel)), false);
    const release = () => {
      const last = moved;
      grip = moved = null;
      if (last) onMove(last, true);
    };
    element.onpointerdown = (event) => {
      const pixel = this.pixel;
      if (event.button || !pixel) return;
      event.stopPropagation();
      element.setPointerCapture(event.pointerId);
      grip = [pixel[0] - event.clientX, pixel[1] - event.clientY];
    };
    element.onpointermove = (event) => grip && move([grip[0] + event.clientX, grip[1] + event.clientY]);
    element.onpointercancel = element.onblur = release;
    element.onpointerup = () => {
      release();
      // After a drag, the arrow keys should step rather than go on moving this.
      surface.element.focus({ preventScroll: true });
    };
    element.onkeyup = (event) => ARROWS[event.key] && release();
    element.onkeydown = (event) => {
      const [way, pixel] = [ARROWS[event.key], this.pixel];
      if (!way || !pixel) return;
      event.preventDefault();
      move(pixel.map((x, i) => x + way[i] * KEY_PIXELS[event.shiftKey ? "shifted" : "plain"]));
    };
  }

  get pixel() {
    return this.point && this.surface.pixelOf(this.point);
  }

  /** @param {Point | null} point null hides it */
  place(point) {
    this.point = point;
    const { pixel, element } = this;
    if (element.hidden !== !pixel) element.hidden = !pixel;
    if (pixel) element.style.translate = `${pixel[0]}px ${pixel[1]}px`;
  }
}
