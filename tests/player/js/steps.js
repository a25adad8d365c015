// The browser's step k from given points, for tests/player/test_step.py: jobs as JSON in, steps out.

import { readFileSync } from "node:fs";

import { Draws } from "../../../rcm/player/js/method/draws.js";
import { Problem, inFull, step } from "../../../rcm/player/js/method/step.js";

const runs = JSON.parse(readFileSync(0, "utf8")).map(({ tape, origins, seed, ...settings }) => {
  const problem = new Problem(tape), draws = new Draws(seed, problem.n);
  return origins.map((origin, k) => {
    const x = [...origin];
    return inFull(problem, origin, x, step(problem, x, settings, draws, k));
  });
});
console.log(JSON.stringify(runs, (_, value) => (value === Infinity || value === -Infinity ? `${value}` : value)));
