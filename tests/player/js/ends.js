// Where the browser's runs end, for tests/player/test_step.py: jobs as JSON in, last points out.

import { readFileSync } from "node:fs";

import { Problem, run } from "../../../rcm/player/js/method/step.js";

const { tape, runs } = JSON.parse(readFileSync(0, "utf8")), problem = new Problem(tape);
console.log(JSON.stringify(runs.map(({ start, ...settings }) => run(problem, start, settings).path.at(-1))));
