import assert from "node:assert/strict";
import { test } from "node:test";

import { shadesOf, startAt } from "../../../rcm/player/js/widgets/basins.js";
import { chartOf, laneInks } from "../../../rcm/player/js/plots/lanes.js";

test("five lanes differ in colour and in mark, and a rule wears the colour of its steps", () => {
  for (const kinds of [["random", "axis", "axis", "gradient", "newton"], ["", "", "", "", ""]]) {
    const inks = laneInks(kinds.map((kind) => ({ kind })));
    for (const trait of ["colour", "shape"]) assert.equal(new Set(inks.map((ink) => ink[trait])).size, 5);
    assert.ok(inks.every(({ colour }) => colour !== "optimum" && colour !== "region"));
  }
  assert.deepEqual(laneInks([{ kind: "" }, { kind: "axis" }]).map(({ colour }) => colour), ["ink", "axis"]);
});

test("zero and negative gaps stay on the chart, and a run that diverges leaves it", () => {
  const lanes = [{ heights: [2, -0.5, 0], work: [0, 30, 600] }, { heights: [2, 1e80, null], work: [0, 3, 6] }];
  const { x, y, curves } = chartOf(lanes, { byWork: true, accuracy: 1e-3, title: "gap" });
  const within = (value, [low, high]) => low <= value && value <= high;
  assert.ok(x.log && y.log && curves[0].every(([cost, gap]) => within(cost, x.range) && within(gap, y.range)));
  assert.deepEqual(curves[0][1], [30, 0.5]);
  assert.ok(!within(curves[1][1][1], y.range));
});

test("a point finds the start of its own cell, and none outside the region or the frame", () => {
  const [panel, frame] = [{ side: 2, cells: [0, 1, 2] }, [[0, 10], [4, 30]]];
  const found = [[1, 15], [3, 15], [1, 25], [3, 25], [-1, 25], [5, 15]].map((point) => startAt(panel, frame, point));
  assert.deepEqual(found, [0, 1, 2, -1, -1, -1]);
});

test("only global minima have the colour of the optimum, each in a shade of its own", () => {
  const minima = [..."BAC"].map((letter) => ({ letter, isGlobal: letter !== "C", text: "" }));
  const shades = [...shadesOf({ minima, others: [] })].sort(([a], [b]) => a - b).map(([, shade]) => shade);
  assert.deepEqual(shades.map(({ colour }) => colour === "optimum"), [true, true, false]);
  assert.notEqual(shades[0].opacity, shades[1].opacity);
});
