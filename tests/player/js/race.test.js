import assert from "node:assert/strict";
import { test } from "node:test";

import { cellsFill } from "../../../rcm/player/js/widgets/basins.js";
import { chartOf } from "../../../rcm/player/js/plots/lanes.js";

test("zero and negative gaps stay on the chart, and a run that diverges leaves it", () => {
  const lanes = [{ heights: [2, -0.5, 0], work: [0, 30, 600] }, { heights: [2, 1e80, null], work: [0, 3, 6] }];
  const { x, y, curves } = chartOf(lanes, { byWork: true, isLog: true, accuracy: 1e-3 });
  const within = (value, [low, high]) => low <= value && value <= high;
  assert.ok(x.log && y.log && curves[0].every(([cost, gap]) => within(cost, x.range) && within(gap, y.range)));
  assert.deepEqual(curves[0][1], [30, 0.5]);
  assert.ok(!within(curves[1][1][1], y.range));
});

test("a steady rate is a straight line, however long the race", () => {
  const steps = [...Array(200).keys()], lane = { heights: steps.map((k) => 0.95 ** k), work: steps };
  const { x, y, curves } = chartOf([lane], { byWork: false, isLog: false, accuracy: 1e-3 });
  assert.deepEqual([x.log, y.log, curves[0][0], curves[0][199][0]], [false, true, [0, 1], 199]);
});

test("a cell holds the number of its own start, and none outside the region", () => {
  const panel = { side: 2, cells: [0, 1, 2], starts: [[1, 15], [3, 15], [1, 25]], shades: [1, 0, 1] };
  const { x, y, z, customdata } = cellsFill(panel, { frame: [[0, 10], [4, 30]], shades: [{ text: "" }, { text: "" }] });
  assert.deepEqual([x, y, z, customdata], [[0, 2, 4], [10, 20, 30], [[1, 0], [1, null]], [[0, 1], [2, null]]]);
});
