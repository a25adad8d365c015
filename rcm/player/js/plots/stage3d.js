// The main panel for three variables: the scene and a slice of it, one large and the other inset.

import { append, part, setText } from "../widgets/dom.js";
import { through } from "./figure.js";
import { lineFills, optimumFills, pathFills, witnessFills } from "./fills.js";
import { distinctDigits, number, roundSize, snap } from "../geometry/numbers.js";
import { hasWebGL } from "./orbit.js";
import { Scene } from "./scene.js";
import { SliceMap } from "./slice.js";
import { SLICE_MARKUP, SliceChoice, readSlice } from "../gestures/sliceChoice.js";
import { arrowFills } from "./spaceFills.js";
import { framing } from "./stages.js";
import { Steering } from "../gestures/steer.js";
import { dot, unit } from "../method/tape.js";
import { along } from "../geometry/vectors.js";

/** @import {Field} from "../geometry/field.js" */
/** @import {Fills} from "./figure.js" */
/** @import {Handle} from "../gestures/handle.js" */
/** @import {Moment, PlayerData} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Mode, Stage, StageHost} from "./stages.js" */

const MARKUP = `<div class="rcm-space-frame"><div class="rcm-space" data-part="space">
  <div class="rcm-plot" data-part="scene-view" role="group" aria-label="The scene in space. Shift and the arrow keys turn it."></div>
  <div class="rcm-plot" data-part="slice-map" role="group" aria-label="Contour map of the slice"></div>
  <div class="rcm-aside">
    ${SLICE_MARKUP}
    <p><i class="rcm-reach"></i> <b data-part="level"></b>: every later step lands in here.</p>
  </div>
</div></div>`;

// In pixels around the region. A gradient at a minimiser on the boundary points out of it.
const ROOM = { inset: 12, plain: 22, arrows: 76 };

/** @implements {Stage} */
export class SpaceStage {
  /** @type {Moment | null} */
  moment = null;
  isSliceLarge = false;
  /** @type {string | null} The last setting that came from Python. */
  setting = null;
  /** @type {Point | null} The start when the hand took it. Until it lets go, the slice keeps still. */
  grabbed = null;
  /** @type {Steering | null} */
  steering = null;
  /** @type {Mode} */
  mode = "";
  /** @type {Handle | null} */
  start = null;

  /**
   * @param {HTMLElement} element
   * @param {StageHost} host
   */
  constructor(element, host) {
    this.host = host;
    element.removeAttribute("tabindex");
    this.root = append(element, MARKUP);
    this.scene = new Scene(part(this.root, "scene-view"), "scene");
    this.map = new SliceMap(part(this.root, "slice-map"), "slice-inset");
    this.scene.onReset = this.map.onReset = host.fit;
    this.swap = append(host.tools, '<button type="button" data-part="swap" title="Show the slice large, and the scene small">Slice</button>');
    this.swap.hidden = !hasWebGL();
    this.swap.onclick = (event) => {
      if (event.detail) this.swap.blur();
      this.enlarge(!this.isSliceLarge);
    };
    this.scene.onView = () => {
      if (!this.moment) return;
      this.showSlice();
      host.redraw();
    };
    const onMenu = () => {
      this.map.chosen = null;
      this.enlarge(this.isSliceLarge || this.choice.held !== null);
      this.tell();
    };
    /** @type {SliceChoice} */
    this.choice = new SliceChoice(this.root, onMenu, (isFinal) => {
      this.showSlice();
      if (isFinal) this.tell();
    });
    this.enlarge(false);
  }

  /** The side from which the scene is seen, for pictures of directions that should match it. */
  get angles() {
    return this.scene.angles;
  }

  get figure() {
    return this.isSliceLarge ? this.map : this.scene;
  }

  /** @param {boolean} wantsSlice */
  enlarge(wantsSlice) {
    const { scene, map, moment } = this, isSliceLarge = (this.isSliceLarge = wantsSlice || !hasWebGL());
    part(this.root, "space").dataset.large = isSliceLarge ? "slice" : "scene";
    this.swap.ariaPressed = String(isSliceLarge);
    [scene.name, map.name] = isSliceLarge ? ["scene-inset", "slice"] : ["scene", "slice-inset"];
    for (const view of [scene, map]) {
      for (const handle of view.handles) view.drop(handle);
      // Each is then drawn afresh and once, at its new size.
      Object.assign(view, { look: null, isMain: view === this.figure, size: [view.element.clientWidth, view.element.clientHeight] });
    }
    const place = (/** @type {Point} */ at) => (isSliceLarge ? map.plane?.lift(at) : this.underPixel(at));
    this.start = this.figure.handle("start", "The start", (at, isFinal) => this.moveStart(place(at), isFinal));
    scene.onPick = () => isSliceLarge && this.enlarge(false);
    if (!this.steering) map.onPick = (at) => (isSliceLarge ? this.moveStart(place(at), true) : this.enlarge(true));
    if (moment) this.show(moment);
  }

  /**
   * Where the hand has dragged the start in the scene: across the view, or within a flat region.
   * @param {Point} pixel
   */
  underPixel(pixel) {
    const { camera, volume } = this.scene, from = this.grabbed ?? this.moment?.start;
    if (!camera || !from) return undefined;
    const point = camera.pointAt(pixel, from), normal = volume?.flatNormal;
    const slid = normal ? along(point, -dot(along(point, -1, from), normal) / dot(camera.sight, normal) || 0, camera.sight) : point;
    return slid.map((x, i) => snap(x, 10 ** Math.floor(Math.log10(roundSize(camera.units[i] / camera.scale)))));
  }

  /**
   * @param {Point | undefined} point
   * @param {boolean} isFinal
   */
  moveStart(point, isFinal) {
    this.grabbed = isFinal ? null : (this.grabbed ?? this.moment?.start ?? null);
    if (point?.every(Number.isFinite)) this.host.moveStart(point, isFinal);
  }

  tell() {
    const slice = this.choice.setting;
    if (slice !== this.setting) this.host.change({ slice });
  }

  /**
   * @param {PlayerData} data
   * @param {Field} field
   */
  load({ settings }, field) {
    if (settings.slice === this.setting) return;
    const isFirst = this.setting === null;
    this.setting = settings.slice;
    this.choice.held = readSlice(settings.slice, field.names);
    if (isFirst && this.choice.held) this.enlarge(true);
  }

  /** @param {Mode} mode */
  setMode(mode) {
    const { map } = this, steers = mode === "steer";
    if (mode === this.mode) return;
    this.mode = mode;
    this.steering?.destroy();
    this.steering = null;
    this.enlarge(this.isSliceLarge || steers);
    if (!steers) return;
    const current = () => map.plane?.project(this.moment?.point ?? map.plane.origin) ?? [0, 0];
    this.steering = new Steering(map, current, ([a, b], isFinal) => {
      if (map.plane) this.host.aim(along(map.plane.u.map((x) => a * x), b, map.plane.v), isFinal);
    });
    map.element.focus({ preventScroll: true });
  }

  /** @param {Moment} moment */
  show(moment) {
    const { scene } = this, { data, field } = moment;
    // Or a change of view would show the slice of the moment before.
    this.moment = null;
    scene.focus = moment.point;
    scene.room = this.isSliceLarge ? ROOM.inset : data.conditions.length ? ROOM.arrows : ROOM.plain;
    scene.setLevel(moment.value, [moment.point, ...moment.minimizers]);
    scene.show(data.look, field, framing(moment), moment.isHeld);
    this.moment = moment;
    this.showSlice();
    const level = number(moment.value, distinctDigits([moment.value, moment.run.values[0]], 4));
    setText(part(this.root, "level"), `f ${field.tape.sign > 0 ? "≤" : "≥"} ${level}`);
    const click = moment.steering ? "Click to take the step." : "Click to set the start.";
    this.host.say(this.isSliceLarge ? `Lighter is ${data.words.lower}. ${click}` : "Drag to turn, or drag the start.");
  }

  /** Cuts the slice, and draws the moment on both pictures. */
  showSlice() {
    const { moment, scene, map, choice } = this, { volume, camera } = scene;
    if (!moment || !volume || !camera) return;
    const [wanted, note] = choice.plane(moment, volume, unit(camera.sight) ?? camera.sight);
    const plane = this.grabbed && this.isSliceLarge && map.plane ? map.plane : wanted;
    const ranges = scene.extent.map(({ range }) => range);
    choice.show(moment, volume.flatNormal !== null, ranges, note);
    map.cut(moment.data.look, volume, plane, moment.point, choice.held && ranges.toSpliced(choice.held.axis, 1));
    map.paint(() => map.momentFills(moment));
    scene.paint(() => this.sceneFills(moment));
    this.start?.place(!this.isSliceLarge ? moment.start : map.holds(moment.start) ? plane.project(moment.start) : null);
  }

  /**
   * @param {Moment} moment
   * @returns {Fills}
   */
  sceneFills(moment) {
    const { scene: { ranges, camera, volume }, map: { plane, outline }, choice } = this;
    const isRegion = volume?.flatNormal && choice.isFaceOn && !choice.held;
    const corners = plane && !isRegion ? outline.map((corner) => plane.lift(corner)) : [];
    const fan = [...corners.keys()].slice(2);
    return {
      ...(fan.length ? { slice: through(corners, { i: fan.map(() => 0), j: fan.map((k) => k - 1), k: fan }), "slice-edges": through([...corners, corners[0]]) } : {}),
      ...lineFills(moment, ranges),
      ...optimumFills(moment),
      ...pathFills(moment, ranges),
      ...(this.isSliceLarge || !camera ? {} : { ...witnessFills(moment, ranges), ...arrowFills(camera, moment) }),
    };
  }

  destroy() {
    this.steering?.destroy();
    this.scene.destroy();
    this.map.destroy();
    this.root.remove();
    this.swap.remove();
  }
}
