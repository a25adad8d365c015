// The escape cone in space, on the near half of the sphere of directions, which every line meets.

import { viewAxes } from "./camera.js";
import { coneOf } from "../geometry/escape.js";
import { literal, through } from "./figure.js";
import { distinctDigits, linspace, number, pointText } from "../geometry/numbers.js";
import { pAt } from "../method/rules.js";
import { axes, dot } from "../method/tape.js";
import { along } from "../geometry/vectors.js";

/** @import {Angles} from "./camera.js" */
/** @import {Cone} from "../geometry/escape.js" */
/** @import {Figure, Fills} from "./figure.js" */
/** @import {Moment} from "../widgets/moment.js" */
/** @import {Point} from "../geometry/numbers.js" */

// A patch narrower than this, in radians, would be lost on the sphere, and gets a dot.
const SMALLEST_PATCH = 0.03;

/** @type {(line: Point) => Point} */
const opposite = (line) => line.map((entry) => -entry);
/** @type {(u: Point, v: Point) => Point[]} */
const circle = (u, v) => linspace(0, 2 * Math.PI, 97).map((a) => along(u.map((entry) => entry * Math.cos(a)), Math.sin(a), v));

/**
 * @param {Cone} cone
 * @param {Moment} moment
 */
function sentence({ level, share, axes: reaching, patches }, { data, value, done, p: setting }) {
  const { rule, weights, adapted } = data.settings, count = reaching.filter(Boolean).length;
  if (!patches.length && !count) return `No line that was tried gets f ${data.words.below} ${number(level, 6)}.`;
  const goal = `f ${data.field.sign > 0 ? "<" : ">"} ${number(level, distinctDigits([level, value], 4))}`;
  const lines = `Pink lines reach ${goal}: about ${number(100 * share, 2)} % of directions, and ${count} of 3 axes.`;
  if (rule !== "mixed" || weights || adapted) return lines;
  const p = pAt(setting, done);
  return `${lines} At p = ${number(p)} the next step takes one with probability ${number((1 - p) * share + (p * count) / 3, 2)}.`;
}

/**
 * @param {Cone} cone
 * @param {Moment} moment
 * @param {Angles} angles
 * @returns {Fills}
 */
function sphereFills(cone, moment, angles) {
  const [right, up, towards] = viewAxes(angles);
  const isNear = (/** @type {Point} */ line) => dot(line, towards) >= 0;
  const flat = (/** @type {Point} */ line) => [dot(line, right), dot(line, up)];
  const spot = (/** @type {Point} */ line) => flat(isNear(line) ? line : opposite(line));
  // A patch across the rim shows on both sides of the disk.
  const patches = cone.patches.flatMap((patch) => [patch, patch.map(opposite)]).filter((patch) => patch.some(isNear));
  const specks = new Map(cone.patches.map(([line]) => [String(spot(line).map((x) => Math.round(x / SMALLEST_PATCH))), spot(line)]));
  const equators = axes(3).map((_, k) => circle(axes(3)[(k + 1) % 3], axes(3)[(k + 2) % 3]));
  const { run, done, isAim } = moment;
  const next = isAim ? moment.record : moment.future || !moment.hasMoved ? run.steps[done] : undefined;
  const ahead = next && next.kind !== "none" ? [next.direction] : [];
  return {
    disk: through(circle(right, up).map(flat)),
    patches: through(patches.flatMap((patch) => [...patch.map(flat), null])),
    specks: through(cone.share < SMALLEST_PATCH ** 2 ? [...specks.values()] : []),
    equators: through(equators.flatMap((lines) => [...lines.map((line) => (isNear(line) ? flat(line) : null)), null])),
    axes: through(axes(3).map(spot), {
      text: moment.field.names.map(literal),
      marker: { symbol: cone.axes.map((reaches) => (reaches ? "square" : "square-open")) },
      hovertext: cone.axes.map((reaches) => `This axis ${reaches ? "gets" : "does not get"} f ${moment.data.words.below} ${number(cone.level, 6)}.`),
    }),
    next: through(ahead.map(spot), {
      text: isAim ? "your line" : "next line",
      textposition: ahead.some((line) => spot(line)[0] < 0) ? "middle right" : "middle left",
      hovertext: ahead.map((line) => pointText(line, 3)),
    }),
  };
}

/**
 * @param {Figure} figure
 * @param {Moment} moment
 * @param {Angles} angles the side from which the scene is seen
 * @returns {string} the sentence that goes with it
 */
export function drawSphere(figure, moment, angles) {
  const { data } = moment;
  const cone = moment.predicts || data.whyNotLive ? null : coneOf(moment);
  figure.draw(data.look, "sphere", cone ? sphereFills(cone, moment, angles) : {});
  if (cone) return sentence(cone, moment);
  return moment.predicts ? "Predict hides the cone, since it points at the answer." : `The browser cannot find the cone. ${data.whyNotLive}`;
}
