// The main panel for three variables: the scene and a slice of it, one large and the other inset.

import { append, part, setText } from "../widgets/dom.js";
import { drawGradients, drawLine, drawPath, drawStars, drawWitnesses } from "./marks.js";
import { slopes } from "../geometry/mesh.js";
import { boxRanges, clamp, distinctDigits, number, roundSize, scaledRange, snap } from "../geometry/numbers.js";
import { Pen } from "./pen.js";
import { SpaceScene } from "./scene.js";
import { Cut, SliceMap, facingPlane, footprint, heldPlane, stepPlane } from "./slice.js";
import { grown } from "./stages.js";
import { Steering } from "../gestures/steer.js";
import { dot, unit } from "../method/tape.js";
import { along } from "../geometry/vectors.js";

/** @import {Field} from "../geometry/field.js" */
/** @import {Handle} from "../gestures/handle.js" */
/** @import {Moment, PlayerData} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Plane} from "./slice.js" */
/** @import {Mode, Stage, StageHost} from "./stages.js" */
/** @import {Volume} from "../geometry/volume.js" */

const MARKUP = `<div class="rcm-space-frame"><div class="rcm-space" data-part="space">
  <div class="rcm-plot" data-part="scene" role="group" aria-label="The scene in space. Shift and the arrow keys turn it."></div>
  <div class="rcm-plot" data-part="slice-map" role="group" aria-label="Contour map of the slice"></div>
  <div class="rcm-aside">
    <select data-part="slice" aria-label="Which slice"></select>
    <label class="rcm-held" data-part="held">
      <output data-part="held-text"></output><input type="range" data-part="held-at" aria-label="Where the slice lies" />
    </label>
    <p data-part="slice-note"></p>
    <p><i class="rcm-reach"></i> <b data-part="level"></b>: every later step lands in here.</p>
  </div>
</div></div>`;

// How much bolder than on a map the marks are.
const WEIGHT = { scene: 1.3, slice: 1, inset: 0.62 };
// As shares of the scene: what counts as in the slice, what is near enough to be marked in it, and
// the least that its map shows.
const IN_PLANE = 1e-7, NEAR_PLANE = 0.02, SMALLEST_SLICE = 0.25;
const SLICE_MARGIN = 1.1, SLIDER_STOPS = 200;
// In pixels. A gradient at a minimiser on the boundary points out of the region.
const ARROW_ROOM = 56;

/**
 * @param {Pen} pen
 * @param {number} weight
 * @param {(point: Point) => Point} [pixel]
 */
function weighted({ context, look, area, pixel: own }, weight, pixel = own) {
  return new Pen(context, { ...look, scale: weight * look.scale }, pixel, area);
}

/**
 * The variable and value of a setting such as "z = 0.5", or null.
 * @param {string} text
 * @param {string[]} names
 */
export function readSlice(text, names) {
  const [name, typed, more] = text.normalize("NFKC").replace("−", "-").split("=").map((side) => side.trim());
  const axis = names.findIndex((other) => other.normalize("NFKC") === name), value = Number(typed || NaN);
  return axis >= 0 && Number.isFinite(value) && more === undefined ? { axis, value } : null;
}

/** @implements {Stage} */
export class SpaceStage {
  /** @type {Moment | null} */
  moment = null;
  /** @type {Plane | null} */
  plane = null;
  /** @type {Volume | null} What `plane` was cut from. */
  volume = null;
  /** @type {Point[]} Where the plane meets the region. */
  outline = [];
  /** @type {{axis: number, value: number} | null} */
  held = null;
  /** Whether a flat region is shown face on, rather than the plane of the step. */
  isFaceOn = true;
  isSliceLarge = false;
  isQuick = false;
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
    this.scene = new SpaceScene(this.part("scene"));
    this.map = new SliceMap(this.part("slice-map"));
    this.swap = append(host.tools, '<button type="button" data-part="swap" title="Show the slice large, and the scene small">Slice</button>');
    this.swap.onclick = (event) => {
      if (event.detail) this.swap.blur();
      this.enlarge(!this.isSliceLarge);
    };
    this.scene.onView = () => {
      if (!this.moment) return;
      this.showSlice();
      host.redraw();
    };
    this.part("slice").onchange = () => this.choose(this.part("slice").value);
    this.part("held-at").oninput = () => this.slide(false);
    this.part("held-at").onchange = () => this.slide(true);
    this.enlarge(false);
  }

  /** @param {string} name */
  part(name) {
    return part(this.root, name);
  }

  /** The longest side of the scene. */
  get size() {
    return Math.max(...this.scene.ranges.map(([low, high]) => high - low));
  }

  /** How far a point is off a plane, as a share of the scene. @param {Plane} plane @param {Point} point */
  miss(plane, point) {
    return Math.abs(plane.rise(point)) / Math.hypot(...this.scene.camera.units.map((side, i) => side * plane.normal[i]));
  }

  /** The side from which the scene is seen, for pictures of directions that should match it. */
  get angles() {
    return this.scene.angles;
  }

  /** @param {boolean} isSliceLarge */
  enlarge(isSliceLarge) {
    const { scene, map } = this;
    this.isSliceLarge = isSliceLarge;
    this.part("space").dataset.large = isSliceLarge ? "slice" : "scene";
    this.swap.ariaPressed = String(isSliceLarge);
    map.isInset = !isSliceLarge;
    for (const view of [scene, map]) for (const handle of view.handles) view.drop(handle);
    const place = (/** @type {Point} */ at) => (isSliceLarge ? this.plane?.lift(at) : this.underPixel(at));
    this.start = (isSliceLarge ? map : scene).handle("start", "The start", (at, isFinal) => this.moveStart(place(at), isFinal));
    scene.onPick = () => isSliceLarge && this.enlarge(false);
    if (!this.steering) map.onPick = (at) => (isSliceLarge ? this.moveStart(place(at), true) : this.enlarge(true));
    if (this.moment) this.show(this.moment);
  }

  /**
   * Where the hand has dragged the start in the scene: across the view, or within a flat region.
   * @param {Point} pixel
   */
  underPixel(pixel) {
    const { camera, volume } = this.scene, from = this.grabbed ?? this.moment?.start ?? camera.centre;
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

  /** @param {string} choice "step", "flat", or the number of the variable to hold */
  choose(choice) {
    const axis = Number(choice);
    this.isFaceOn = choice === "flat";
    this.held = axis >= 0 ? { axis, value: this.moment?.start[axis] ?? 0 } : null;
    this.map.chosen = null;
    this.enlarge(this.isSliceLarge || this.held !== null);
    this.tell();
  }

  /** @param {boolean} isFinal */
  slide(isFinal) {
    if (this.held) this.held.value = Number(this.part("held-at").value);
    this.showSlice();
    if (isFinal) this.tell();
  }

  tell() {
    const { held, moment } = this;
    const slice = held ? `${moment?.field.names[held.axis]} = ${held.value}` : "";
    if (slice !== this.setting) this.host.change({ slice });
  }

  /**
   * @param {PlayerData} data
   * @param {Field} field
   * @param {boolean} [isQuick]
   */
  load({ settings }, field, isQuick = false) {
    this.isQuick = isQuick;
    if (settings.slice === this.setting) return;
    const isFirst = this.setting === null;
    this.setting = settings.slice;
    this.held = readSlice(settings.slice, field.names);
    if (isFirst && this.held) this.enlarge(true);
  }

  /** @param {Mode} mode */
  setMode(mode) {
    if (mode === this.mode) return;
    this.mode = mode;
    this.steering?.destroy();
    this.steering = null;
    this.enlarge(this.isSliceLarge || mode === "steer");
    if (mode !== "steer") return;
    const current = () => this.plane?.project(this.moment?.point ?? this.plane.origin) ?? [0, 0];
    this.steering = new Steering(this.map, current, ([a, b], isFinal) => {
      if (this.plane) this.host.aim(along(this.plane.u.map((x) => a * x), b, this.plane.v), isFinal);
    });
    this.map.element.focus({ preventScroll: true });
  }

  /**
   * The plane that the slice shows, and what to say of it.
   * @param {Moment} moment
   * @param {Volume} volume
   * @returns {[Plane, string]}
   */
  wantedPlane(moment, volume) {
    const { held } = this, { field, run, point, record } = moment, { names } = field;
    const isSteering = this.mode === "steer";
    if (held && isSteering) return [heldPlane(held.axis, point[held.axis], names), "While you steer, it goes through the current point."];
    if (held) return [heldPlane(held.axis, held.value, names), "The path is projected onto it."];
    if (volume.flatNormal && this.isFaceOn) return [facingPlane(point, volume.flatNormal, names), "The flat region, seen face on."];
    const sight = unit(this.scene.camera.sight) ?? [0, 0, 1];
    if (isSteering) return [facingPlane(point, sight, names), "Turn the scene to choose the plane that you aim in."];
    // Until a step's line is drawn, the slice stays that of the step before.
    const index = moment.showsLine ? moment.index : moment.done - 1, step = moment.showsLine ? record : run.steps[index];
    if (!step || step.kind === "none") return [heldPlane(2, point[2], names), "The level plane through the point."];
    const slope = slopes(volume.height, [...run.path[index]], volume.cell);
    return [stepPlane(run, index, step.direction, slope), index ? "The plane of this line and the move before it." : "The plane of this line and the gradient."];
  }

  /**
   * The part of the plane that its map shows.
   * @param {Plane} plane
   * @param {Point} point
   */
  sliceBox(plane, point) {
    const { held, scene } = this;
    // A slice that slides keeps its frame.
    const spans = held
      ? scene.extent.map(({ range }) => range).toSpliced(held.axis, 1)
      : [0, 1].map((i) => {
          const xs = (this.outline.length ? this.outline : [plane.project(point)]).map((corner) => corner[i]);
          const [low, high] = [Math.min(...xs), Math.max(...xs)];
          const room = Math.max(0, SMALLEST_SLICE * Math.min(...scene.camera.units) - (high - low)) / 2;
          return scaledRange([low - room, high + room], SLICE_MARGIN);
        });
    return [0, 1].map((side) => spans.map((span) => span[side]));
  }

  /** @param {Moment} moment */
  show(moment) {
    const { scene } = this, { data, field } = moment;
    this.moment = null;
    scene.focus = moment.point;
    scene.room.fill(data.conditions.length ? ARROW_ROOM : 0);
    scene.setLevel(moment.value, [moment.point, ...moment.minimizers], field === scene.field);
    scene.show(data.look, field, grown(data.box, moment.framed), this.isQuick);
    this.moment = moment;
    this.showSlice();
  }

  showSlice() {
    const { moment, scene, map } = this, { volume } = scene;
    if (!moment || !volume) return;
    const { data, field, point } = moment;
    const [wanted, note] = this.wantedPlane(moment, volume);
    const plane = this.grabbed && this.isSliceLarge && this.plane ? this.plane : wanted;
    let cut = map.field, box = map.box;
    if (!cut || volume !== this.volume || String(plane) !== String(this.plane)) {
      Object.assign(this, { plane, volume, outline: footprint(plane, volume, NEAR_PLANE * Math.min(...volume.cell)) });
      box = this.sliceBox(plane, point);
      cut = new Cut(field, plane, boxRanges(box).map(([low, high]) => (low + high) / 2), this.size);
      map.levels = volume.levels(data.look.shades.length - 1);
    }
    map.show(data.look, cut, box);
    const isIn = (/** @type {Point} */ x) => this.held !== null || this.miss(plane, x) <= IN_PLANE;
    this.start?.place(!this.isSliceLarge ? moment.start : isIn(moment.start) ? plane.project(moment.start) : null);
    scene.draw((pen) => this.paintScene(pen, moment, plane));
    map.draw((pen) => this.paintSlice(pen, moment, plane, isIn));
    this.describe(moment, volume, note);
  }

  /**
   * @param {Pen} plain
   * @param {Moment} moment
   * @param {Plane} plane
   */
  paintScene(plain, moment, plane) {
    const { scene } = this, pen = weighted(plain, this.isSliceLarge ? WEIGHT.inset : WEIGHT.scene);
    const outline = this.outline.map((corner) => plane.lift(corner));
    if (!(scene.volume?.flatNormal && this.isFaceOn && !this.held)) {
      plain.fill(outline, { colour: "muted", opacity: 0.16 });
      plain.line([...outline, outline[0]], { width: 1.3, opacity: 0.6 });
    }
    if (!this.isSliceLarge) drawWitnesses(plain, moment, this.size);
    drawLine(pen, moment, scene.ranges);
    drawStars(weighted(plain, this.isSliceLarge ? WEIGHT.inset : 1), moment.minimizers);
    drawPath(pen, moment);
    const onScreen = (/** @type {Point} */ _, /** @type {Point} */ vector) => [...scene.camera.normals(vector)].slice(0, 2).map((x, i) => (i ? -x : x));
    if (!this.isSliceLarge) drawGradients(plain, moment, onScreen);
  }

  /**
   * @param {Pen} flat
   * @param {Moment} moment
   * @param {Plane} plane
   * @param {(point: Point) => boolean} isIn whether a point of the path belongs on the slice
   */
  paintSlice(flat, moment, plane, isIn) {
    const { run, record, field } = moment;
    const pen = weighted(flat, this.isSliceLarge ? WEIGHT.slice : WEIGHT.inset * 1.2, (point) => flat.pixel(plane.project(point)));
    const isNear = (/** @type {Point} */ x) => this.miss(plane, x) <= NEAR_PLANE;
    this.map.paintLevel(flat, field.tape.sign * moment.value);
    if (record && moment.within(this.scene.ranges).every((length) => isNear(moment.at(length)))) {
      drawLine(pen, moment, this.scene.ranges.map((range) => scaledRange(range, 3)));
    }
    const stars = moment.minimizers.filter(isNear);
    drawStars(pen, stars);
    if (this.held) pen.marks(moment.minimizers.filter((x) => !isNear(x)), { colour: "optimum", shape: "star", size: 16, open: true, width: 1.5 });
    // The same moment, without what lies off the plane.
    const steps = run.steps.map((step, k) => (isIn(run.path[k]) && isIn(run.path[k + 1]) ? step : { ...step, outcome: "stayed" }));
    const inPlane = Object.assign(Object.create(moment), {
      run: { ...run, steps },
      future: moment.future && run.path.every(isIn),
      start: isIn(moment.start) ? moment.start : moment.point,
      conditions: moment.conditions.filter(({ x }) => isNear(x)),
    });
    drawPath(pen, inPlane);
    const [across, up] = this.map.grain;
    if (this.isSliceLarge) drawGradients(pen, inPlane, (_, vector) => [dot(vector, plane.u) * across, -dot(vector, plane.v) * up]);
  }

  /**
   * @param {Moment} moment
   * @param {Volume} volume
   * @param {string} note on the slice
   */
  describe({ data, field, value, run }, volume, note) {
    const { held } = this, { words } = data, select = this.part("slice");
    const isSteering = this.mode === "steer";
    const choices = [
      ...(volume.flatNormal ? [["flat", "Face on"]] : []),
      ["step", isSteering ? "Facing you" : "Step's plane"],
      ...field.names.map((name, i) => [String(i), `Hold ${name}`]),
    ];
    if (select.textContent !== choices.map(([, label]) => label).join("")) select.replaceChildren(...choices.map(([key, label]) => new Option(label, key)));
    const chosen = held ? String(held.axis) : volume.flatNormal && this.isFaceOn ? "flat" : "step";
    if (select.value !== chosen) select.value = chosen;
    this.part("held").toggleAttribute("hidden", !held || isSteering);
    if (held) {
      const [low, high] = this.scene.extent[held.axis].range, step = roundSize((high - low) / SLIDER_STOPS);
      Object.assign(this.part("held-at"), { min: snap(low, step), max: snap(high, step), step, value: clamp(held.value, low, high) });
      setText(this.part("held-text"), `${field.names[held.axis]} = ${number(held.value, distinctDigits([low, low + step]))}`);
    }
    setText(this.part("slice-note"), note);
    setText(this.part("level"), `f ${field.tape.sign > 0 ? "≤" : "≥"} ${number(value, distinctDigits([value, run.values[0]], 4))}`);
    const click = isSteering ? "Click to take the step." : "Click to set the start.";
    this.host.say(this.isSliceLarge ? `Lighter is ${words.lower}. ${click}` : "Drag to turn, or drag the start.");
  }

  /** @param {number} factor */
  zoom(factor) {
    if (this.isSliceLarge || !factor) this.map.zoom(factor);
    if (!this.isSliceLarge || !factor) this.scene.zoom(factor);
  }

  picture() {
    return (this.isSliceLarge ? this.map : this.scene).picture();
  }

  destroy() {
    this.steering?.destroy();
    this.scene.destroy();
    this.map.destroy();
    this.root.remove();
    this.swap.remove();
  }
}
