import assert from "node:assert/strict";
import { test } from "node:test";

import { Draws, splitMix } from "../../../rcm/player/js/method/draws.js";
import { Roots } from "../../../rcm/player/js/method/roots.js";
import { lineSearch, run } from "../../../rcm/player/js/method/step.js";
import { atMostZero, isZero, problemOf } from "./problems.js";

const X = [[1, 1]], BOWL = [[1, 2], [1, 1, 1], [1, 0, 2]], TWO_WELLS = [[1, 4], [-2, 2], [1, 0, 2]];
const SETTINGS = { p: 0.5, seed: 1, tol: 1e-3, patience: 10, maxSteps: 300 };

function assertClose(actual, expected, tolerance = 1e-12) {
  const [got, wanted] = [actual, expected].map((values) => [values].flat(2));
  assert.equal(got.length, wanted.length, `${got} is not ${wanted}`);
  got.forEach((value, k) => assert.ok(value === wanted[k] || Math.abs(value - wanted[k]) <= tolerance, `${got} is not ${wanted}`));
}

test("the generator gives SplitMix64's published outputs", () => {
  assert.deepEqual([0, 1, 2].map((k) => splitMix(1234567n, k)), [6457827717110365317n, 3203168211198807973n, 9817491932198370423n]);
});

test("directions are uniform on the sphere", () => {
  const draws = new Draws(7, 3);
  // By Archimedes' theorem, each coordinate is uniform on [-1, 1].
  const heights = Array.from({ length: 4000 }, (_, k) => draws.at(k).sphere[2]).sort((a, b) => a - b);
  assertClose([heights[1000], heights[2000], heights[3000]], [-0.5, 0, 0.5], 0.05);
});

test("roots of very different sizes, and close ones, are all found", () => {
  for (const wanted of [[-1e6, -3, 1e-7, 2, 5e4], [1, 1.001, 1.002], [-2, -1, 0, 1, 2, 3, 4], [3e8]]) {
    const c = wanted.reduce((sofar, root) => [...sofar, 0].map((value, k) => (sofar[k - 1] ?? 0) - root * value), [1]);
    const roots = new Roots(c.length), count = roots.find(Float64Array.from(c), wanted.length, -Infinity, Infinity);
    assertClose([...roots.found.subarray(0, count)].map((root, k) => (root - wanted[k]) / (wanted[k] || 1)), wanted.map(() => 0), 1e-8);
  }
});

test("the step from the origin of Example 1 has the paper's closed form", () => {
  const problem = problemOf([[1, 2], [1], [-2, 1, 1], [1, 2, 2]]);
  for (const angle of [0.2, Math.PI / 6, Math.PI / 4, 1.55]) {
    const c = Math.cos(angle), s = Math.sin(angle);
    assertClose(lineSearch(problem, [0, 0], [c, s]).length, Math.sqrt(Math.max(0, 2 * s - c) / (2 * c * s * s)));
  }
});

test("a tie goes to staying put, then to the shorter step, then to the positive one", () => {
  const problem = problemOf(TWO_WELLS), end = (x) => lineSearch(problem, [x, 0.3], [1, 0]).x[0];
  assertClose([-1, 1, -0.1, 0.1, 0].map(end), [-1, 1, -1, 1, 1]);
  assert.equal(lineSearch(problem, [-1, 0.3], [1, 0]).outcome, "stayed");
});

test("a search lists what it compared in every interval of a union", () => {
  const ring = [atMostZero([1], [-1, 2], [-1, 0, 2]), atMostZero([1, 2], [1, 0, 2], [-4])];
  const step = lineSearch(problemOf([[1, 2], [-8, 1]], [ring, [atMostZero([3], [-1, 1])]]), [-1.5, 0], [2, 0]);
  assertClose(step.intervals, [[-0.5, 0.5], [2.5, 3.5], [4.5, Infinity]]);
  assertClose(step.coefficients, [14.25, -11, 1]);
  assert.deepEqual(step.candidates.map(({ kind }) => kind), ["end", "stay", "end", "end", "end", "end", "critical"]);
  assertClose([step.winner, step.fun, ...step.x], [6, -16, 4, 0]);
});

test("a line meets a circle once more, and a plane only where it stands", () => {
  const step = lineSearch(problemOf(X, [[isZero([1, 2], [1, 0, 2], [-25])]]), [3, 4], [1, 0]);
  assertClose([step.intervals, step.x].flat(), [-6, -6, 0, 0, -3, 4]);
  assertClose(lineSearch(problemOf(X, [[isZero([1, 1], [1, 0, 1])]]), [1, -1], [1, 0]).intervals, [[0, 0]]);
});

test("a falling ray ends the run, but a level face is no such ray", () => {
  const { status, steps, path } = run(problemOf([[1, 3]]), [1, 0], { ...SETTINGS, rule: "cyclic" });
  assert.deepEqual([status, steps[0].length, path], ["unbounded", -Infinity, [[1, 0], [1, 0]]]);
  const level = problemOf([[0.1, 1], [0.7, 0, 1]], [[atMostZero([-1, 1], [-7, 0, 1])]]);
  assert.equal(run(level, [1, 1], { ...SETTINGS, adapted: true, aimed: [[0, 1]] }).status, "stalled");
});

test("a maximisation gives f as typed, and a parameter moves the answer", () => {
  const withParameter = (parameter) => problemOf([[1, 2], [-1, 1, 0, 1]], [], { sign: -1, parameter });
  assertClose(lineSearch(withParameter(4), [0, 0], [1, 0]).coefficients, [0, 4, -1]);
  const { x, fun } = lineSearch(withParameter(6), [0, 0], [1, 0]);
  assertClose([...x, fun], [3, 0, 9]);
});

test("each rule matches linear algebra on a quadratic", () => {
  const path = (rule, maxSteps) => run(problemOf(BOWL), [1, 2], { ...SETTINGS, rule, maxSteps }).path.slice(1);
  assertClose(path("cyclic", 2), [[-1, 2], [-1, 0.5]]);
  assertClose(path("greedy", 1), [[1, -0.5]]);
  assertClose(path("gradient", 1), [[1 - (4 * 41) / 122, 2 - (5 * 41) / 122]]);
  assertClose(path("newton", 1), [[0, 0]]);
});

test("weighted axes come in their proportions", () => {
  const { steps } = run(problemOf(BOWL), [1, 2], { ...SETTINGS, p: 1, weights: [3, 1], minSteps: 2000 });
  assertClose(steps.filter(({ axis }) => axis === 0).length / 2000, 0.75, 0.03);
});

test("aimed steps come first, and the seed goes on at its own step", () => {
  const [free, aimed] = [[], [[3, 4]]].map((aimed) => run(problemOf(BOWL), [1, 2], { ...SETTINGS, aimed }).steps);
  assertClose([aimed[0].direction, aimed[1].direction], [[0.6, 0.8], free[1].direction]);
  assert.deepEqual([aimed[0].kind, aimed[1].kind], ["aimed", free[1].kind]);
});

test("a run stalls after `patience` short steps, and can go on past that", () => {
  const ending = (more) => {
    const { steps, status, stalledAt } = run(problemOf(BOWL), [0, 0], { ...SETTINGS, ...more });
    return [steps.length, status, stalledAt];
  };
  assert.deepEqual(ending({}), [10, "stalled", 10]);
  assert.deepEqual(ending({ minSteps: 25 }), [25, "step limit", 10]);
  assert.deepEqual(ending({ aimed: [[1, 0], [1, 1]] }), [12, "stalled", 12]);
  assert.deepEqual(ending({ rule: "gradient" }), [10, "stalled", 10]);
  assert.deepEqual(ending({ maxSteps: 4 }), [4, "step limit", null]);
});
