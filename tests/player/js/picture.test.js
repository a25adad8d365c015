import assert from "node:assert/strict";
import { test } from "node:test";

import { polynomialText } from "../../../rcm/player/js/widgets/captions.js";
import { outlines, sample } from "../../../rcm/player/js/geometry/contours.js";
import { Field } from "../../../rcm/player/js/geometry/field.js";
import { nearestInside } from "../../../rcm/player/js/geometry/inside.js";
import { number, ticks } from "../../../rcm/player/js/geometry/numbers.js";
import { changeAlong, frames } from "../../../rcm/player/js/plots/restriction.js";
import { hull, withShape } from "../../../rcm/player/js/geometry/shapes.js";
import { grown } from "../../../rcm/player/js/plots/stages.js";
import { Problem, lineSearch } from "../../../rcm/player/js/method/step.js";
import { Terrain } from "../../../rcm/player/js/plots/terrain.js";

// (x^2 - 1)^2 + x/4 + y^2 on the plane. Registers: x, y, then -1, 0 and 1/4.
const WELLS = {
  n: 2, names: ["x", "y"], sign: 1, parameterNames: [], parameters: [], anchors: [], pieces: [],
  constants: [[-1, 0], [0, 0], [0.25, 0]],
  code: [0, 0, 2, 1, 1, 3, 4, 0, 6, 5, 5, 7],
  starts: [0, 4],
};
const SQUARE = [[-2, 2], [-2, 2]];

function near(value, wanted, tolerance) {
  assert.ok(Math.abs(value - wanted) <= tolerance, `${value} is not within ${tolerance} of ${wanted}`);
}

function area(loop) {
  return loop.reduce((total, [x, y], k) => total + x * loop.at(k + 1 - loop.length)[1] - y * loop.at(k + 1 - loop.length)[0], 0) / 2;
}

/** Park and Miller's generator, for numbers in [-2, 2]. */
function seeded(state) {
  return () => (4 * (state = (state * 16807) % 2147483647)) / 2147483647 - 2;
}

function framesOf(tape, origin) {
  const step = lineSearch(new Problem(tape), origin, [1, 0]);
  const change = changeAlong(step.coefficients, (t) => new Field(tape).f([origin[0] + t, origin[1]]));
  return { step, change, ...frames(step, change, 1, 4) };
}

test("a ring's outlines enclose its area, with a hole that runs the other way", () => {
  const loops = outlines(sample(SQUARE, 120, ([x, y]) => Math.abs(Math.hypot(x, y) - 1)), 0.5);
  const [hole, rim] = loops.map(area).sort((a, b) => a - b);
  assert.equal(loops.length, 2);
  near(rim, 2.25 * Math.PI, 5e-3);
  near(hole, -0.25 * Math.PI, 5e-3);
});

test("an outline closes along the edge of its grid, also beside values that overflow", () => {
  near(area(outlines(sample(SQUARE, 41, ([x, y]) => (x > 1.5 ? NaN : x + y - 9)), 0)[0]), 14, 1e-9);
});

test("a polygon's boundary has its perimeter, so no corner is cut or overshot", () => {
  const field = new Field(withShape(WELLS, { corners: [[-1.5, -1], [1.5, -1], [-1.5, 0.25]] }));
  const [stroke] = new Terrain(field, SQUARE, 16).boundaries;
  const length = stroke.reduce((total, to, k) => total + (to && stroke[k - 1] ? Math.hypot(to[0] - stroke[k - 1][0], to[1] - stroke[k - 1][1]) : 0), 0);
  near(length, 3 + 1.25 + 3.25, 0.01);
});

test("a curved equality is drawn, though no node lies on it", () => {
  const circle = { ...withShape(WELLS, { centre: [0.3, 0], radius: 1 }), pieces: [[true]] };
  const points = new Terrain(new Field(circle), SQUARE, 16).boundaries[0].filter(Boolean);
  assert.ok(points.length > 100);
  for (const [x, y] of points) near(Math.hypot(x - 0.3, y), 1, 1e-3);
});

test("a drawn polygon keeps f, holds its corners, and takes any start to a point inside", () => {
  const next = seeded(7);
  for (let trial = 0; trial < 200; trial++) {
    const corners = Array.from({ length: 3 + (trial % 5) }, () => [next(), next()]);
    const field = new Field(withShape(WELLS, { corners }));
    const [x, y] = [3 * next(), 3 * next()];
    near(field.f([x, y]), (x * x - 1) ** 2 + x / 4 + y * y, 1e-9);
    assert.ok(area(hull(corners)) > 0 && corners.every((corner) => field.contains(corner, 1e-12)));
    const found = nearestInside(new Problem(field.tape), field.pieces, [x, y], 4);
    assert.ok(found && field.contains(found, 1e-12), `trial ${trial}`);
  }
});

test("no start is found in an empty region", () => {
  const disk = withShape(WELLS, { centre: [0, 0], radius: 1 });
  const field = new Field({ ...disk, constants: disk.constants.with(-1, [1, 0]) });
  assert.equal(nearestInside(new Problem(field.tape), field.pieces, [1, 1], 4), null);
});

test("all of a long chord is shown, and an inset magnifies the wells", () => {
  const { step, change, whole, inset } = framesOf(withShape(WELLS, { centre: [0, 0], radius: 50 }), [1, 0]);
  assert.ok(whole.lengths[0] < -51 && whole.lengths[1] > 49 && whole.changes[1] > change(49));
  assert.ok(inset.lengths[0] > -3 && inset.lengths[0] < step.length && inset.lengths[1] > 0 && inset.lengths[1] < 1);
  assert.ok(inset.changes[0] < change(step.length) && inset.changes[1] > change(-1) && inset.changes[1] < 2);
});

test("a plain leap needs no inset, and a step of a millionth gets one", () => {
  const tape = withShape(WELLS, { centre: [0, 0], radius: 1.5 });
  const { step, inset } = framesOf(tape, [1, 0]);
  assert.equal(inset, null);
  const [low, high] = framesOf(tape, [step.x[0] + 1e-6, 0]).inset.lengths;
  assert.ok(low < -1e-6 && high > 0 && high - low < 1e-5);
});

test("a view grows only along the axis by which the run leaves it", () => {
  const box = [[-1, -1], [1, 1]];
  assert.deepEqual(grown(box, [[0.99, -1]]), box);
  const [[left, bottom], [right, top]] = grown(box, [[0, 40]]);
  assert.deepEqual([left, bottom, right], [-1, -1, 1]);
  assert.ok(top > 40 && top < 80);
});

test("numbers and polynomials read as they are written by hand", () => {
  assert.equal(polynomialText([10, -6, 0, 1]), "f = 10 − 6λ + λ³");
  assert.equal(polynomialText([0, -1]), "f = −λ");
  assert.deepEqual([-0, 1234567, -2.5e-9, -Infinity].map((value) => number(value)), ["0", "1.235e6", "−2.5e−9", "−∞"]);
  assert.deepEqual(ticks([-0.05, 0.35], 5), [0, 0.1, 0.2, 0.3]);
});
