import assert from "node:assert/strict";
import { test } from "node:test";

import { Draws } from "../../../rcm/player/js/method/draws.js";
import { SwarmRuns, lowestFound, sharesByStep } from "../../../rcm/player/js/method/swarmRuns.js";
import { piled } from "../../../rcm/player/js/geometry/piles.js";
import { Wells } from "../../../rcm/player/js/geometry/wells.js";
import { atMostZero, isZero, problemOf } from "./problems.js";

const TRAP = [[1, 4], [1, 0, 4], [-4, 1, 1], [1, 1], [1, 0, 1]];
const starts = Array.from({ length: 400 }, () => [1, 1]), draws = starts.map((_, seed) => new Draws(seed, 2));

function finish(job) {
  for (;;) {
    const { done, value } = job.next();
    if (done) return value;
  }
}

function swarmAfter(values, objective = TRAP, target = -4.1) {
  const swarm = new SwarmRuns(problemOf(objective), starts, draws, {}, 12, target);
  for (const p of values) finish(swarm.follow(p));
  return swarm.walks;
}

test("the runs at a p do not depend on the way that the slider took", () => {
  assert.deepEqual(swarmAfter([0, 1, 0.61, 0.6]), swarmAfter([0.6]));
  const ramp = { start: 0, end: 1, steps: 8 };
  assert.deepEqual(swarmAfter([0.6, ramp]), swarmAfter([ramp]));
  assert.deepEqual(swarmAfter([ramp, 0.6]), swarmAfter([0.6]));
  assert.notDeepEqual(swarmAfter([0.61]).map(({ path }) => path), swarmAfter([0.6]).map(({ path }) => path));
});

test("at p = 1 on a round bowl, a run arrives once it has taken both axes", () => {
  const shares = sharesByStep(swarmAfter([1], [[1, 2], [1, 0, 2]], 1e-9), 12);
  shares.forEach((share, k) => assert.ok(Math.abs(share - Math.max(0, 1 - 2 ** (1 - k))) < 0.06, `step ${k}`));
});

test("without f*, long runs find the lowest value, or that there is none", () => {
  assert.ok(Math.abs(finish(lowestFound(problemOf([[1, 4], [-2, 2], [1, 0, 2]]), starts, draws)) + 1) < 1e-9);
  assert.equal(finish(lowestFound(problemOf([[1, 3]]), starts, draws)), -Infinity);
});

test("a point is trapped only if its own well is too shallow", () => {
  const traps = (problem, target, points) => points.map((x) => new Wells(problem, 4, target).isTrap(x));
  assert.deepEqual(traps(problemOf(TRAP), -4.1, [[0.84, 0.84], [2, 0.5], [-2, -0.1]]), [true, true, false]);
  const rosenbrock = problemOf([[100, 0, 2], [-200, 2, 1], [100, 4], [1], [-2, 1], [1, 2]]);
  assert.deepEqual(traps(rosenbrock, 1e-3, [[-1, 1], [0.5, 0.25]]), [false, false]);
  const face = problemOf([[1, 2], [-4, 1], [1, 0, 2], [-4, 0, 1], [8]], [[atMostZero([1, 1], [1, 0, 1], [-1])]]);
  assert.deepEqual(traps(face, 4.501, [[0, 1]]), [false]);
  const circle = problemOf([[-1, 2], [0.5, 1]], [[isZero([1, 2], [1, 0, 2], [-1])]]);
  assert.deepEqual(traps(circle, -1.499, [[0.8, 0.6], [-0.6, 0.8]]), [true, false]);
});

test("a point is jammed if it is on a face from which no axis leads down", () => {
  const face = problemOf([[1, 2], [-4, 1], [1, 0, 2], [-4, 0, 1], [8]], [[atMostZero([1, 1], [1, 0, 1], [-1])]]);
  const points = [[0, 1], [1.5, -0.5], [-2, 3], [0, 0.9]];
  assert.deepEqual(points.map((x) => new Wells(face, 4, 4.501).isJam(x)), [true, true, false, false]);
});

test("a pile on a face stays inside the region, with room for every run", () => {
  for (const n of [2, 3]) {
    const dots = starts.slice(0, 150).map((_, rank) => ({ point: new Array(n).fill(0), rank }));
    const { places, piles } = piled(dots, [], new Array(n).fill(0.01), ([x, y]) => x + y <= 0);
    assert.ok(places.every(([x, y]) => x + y <= 0));
    assert.deepEqual([new Set(places.map(String)).size, piles.map(({ count }) => count)], [150, [150]]);
  }
});
