import assert from "node:assert/strict";
import { test } from "node:test";

import { merged, movedTraces, through } from "../../../rcm/player/js/plots/figure.js";

/** Scatter traces a, b, c..., each of one point, after any others. */
function drawing(places, others = [], layout = { xaxis: { range: [0, 1] } }) {
  return { data: [...others, ...places.map((x, k) => ({ type: "scatter", meta: "abcd"[k], ...through([[x, 0]]) }))], layout };
}

test("only the traces that moved are animated, with those that lie between them", () => {
  assert.deepEqual(movedTraces(drawing([0, 0, 0, 0]), drawing([0, 0, 0, 0])), []);
  assert.deepEqual(movedTraces(drawing([0, 0, 0, 0]), drawing([0, 1, 0, 0])), [1]);
  assert.deepEqual(movedTraces(drawing([0, 0, 0, 0]), drawing([0, 1, 0, 1])), [1, 2, 3]);
});

test("new axes, a new trace, or an attribute that goes, need a whole drawing", () => {
  assert.equal(movedTraces(drawing([0]), drawing([0], [], { xaxis: { range: [0, 2] } })), null);
  assert.equal(movedTraces(drawing([0]), drawing([0, 0])), null);
  const faint = drawing([0]);
  faint.data[0].opacity = 0.5;
  assert.equal(movedTraces(faint, drawing([1])), null);
});

test("nothing is animated over a heat map that can be seen", () => {
  const over = (opacity) => [0, 1].map((x) => drawing([x], [{ type: "heatmap", meta: "f", opacity }]));
  assert.equal(movedTraces(...over(1)), null);
  assert.deepEqual(movedTraces(...over(0)), [1]);
});

test("a fill is merged into a copy of the definition", () => {
  const definition = { marker: { size: 3, line: { width: 1 } } };
  const trace = merged(definition, { marker: { size: 5 } });
  assert.deepEqual(trace, { marker: { size: 5, line: { width: 1 } } });
  trace.marker.line.width = 9;
  assert.deepEqual(definition, { marker: { size: 3, line: { width: 1 } } });
});
