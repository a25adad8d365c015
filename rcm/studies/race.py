"""Direction rules and rivals behind one face, so that they can be run side by side.

Work is counted in evaluations of f, and what a run may cost is reckoned from sizes. No clock is
read, so a race is the same on every machine.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import SLOWDOWN
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.result import Status
from rcm.method.stopping import Stop
from rcm.model.problem import Problem
from rcm.solver.oracle import Oracle
from rcm.solver.rivals import End, Rival, Tuning, follow

# Reckoned seconds of one core: the cap on one run of a rival, and the aim for one task of many.
RUN_SECONDS = 0.6
_TASK_SECONDS = 0.1
_MOST_COMPILED, _MOST_STACKED, _MOST_IN_TURN = 2000, 700, 12
_PROBES = 2
# For a step of the kernels, and for each multiplication that they count.
_STEP_SECONDS, _MULTIPLY_SECONDS = 2e-7, 2e-9

_RULE_ENDS = {
    Status.STALLED: End.CONVERGED,
    Status.STEP_LIMIT: End.STEP_LIMIT,
    Status.UNBOUNDED: End.UNBOUNDED,
    Status.TOO_LARGE: End.DIVERGED,
}


class Lane(NamedTuple):
    """One run: its points, what is minimised at each, and the work so far, from the start on.

    `reason` says why it could not go on, as the end of "It stopped: ...", or is "". `ray` is the
    direction in which f is unbounded from the last point, if the run found one.
    """

    path: Reals
    values: Reals
    work: Reals
    end: End
    reason: str
    ray: Reals | None = None


class Finishes(NamedTuple):
    """Many runs: the last point and the `End` of each, and their reckoned seconds."""

    points: Reals
    ends: Integers
    seconds: float


@dataclass(frozen=True, eq=False)
class RuleEntrant:
    """The global line search, with one rule for its directions. It runs as `descend` does."""

    problem: Problem
    method: Method
    stop: Stop
    refusal: str = ""

    @property
    def label(self) -> str:
        return self.method.label

    @property
    def is_random(self) -> bool:
        return self.method.rule.is_random or self.method.adapted

    @property
    def key(self) -> Hashable:
        """All that its runs depend on, beside the problem and their starts and seeds."""
        method = self.method
        p, shares = method.rule.takes_p and method.p, tuple(method.axis_shares)
        return method.rule.name, p, shares, method.adapted, self.stop

    def task_size(self, starts: Reals) -> int:
        """How many runs make a short task, going by those from the first of these starts."""
        probe = self.finish(starts[:_PROBES], np.arange(len(starts[:_PROBES])))
        return int(np.clip(_TASK_SECONDS * len(probe.ends) / probe.seconds, 1, _MOST_COMPILED))

    def run(self, start: Reals, seed: int) -> Lane:
        walks = walk(self.problem, self.method, start, [seed], self.stop, traced=1)
        steps, status = int(walks.steps[0]), Status(int(walks.ends[0]))
        path = np.vstack([start, walks.trace.points[0, :steps]])
        work = np.r_[0.0, walks.trace.work[0, :steps].cumsum()]
        reason = "the values grew too large to compute" * (status is Status.TOO_LARGE)
        ray = None
        if status is Status.UNBOUNDED:
            ray = np.sign(walks.trace.lengths[0, steps - 1]) * walks.trace.directions[0, steps - 1]
        return Lane(path, self.problem.engine.values(path), work, _RULE_ENDS[status], reason, ray)

    def finish(self, starts: Reals, seeds: Integers) -> Finishes:
        walks = walk(self.problem, self.method, starts, seeds, self.stop)
        multiplications = walks.work.sum() * self.problem.engine.tape.starts[1]
        seconds = _STEP_SECONDS * walks.steps.sum() + _MULTIPLY_SECONDS * multiplications
        ends = np.select([walks.ends == status for status in _RULE_ENDS], [*_RULE_ENDS.values()])
        return Finishes(walks.points, ends, float(SLOWDOWN * seconds))


@dataclass(frozen=True, eq=False)
class RivalEntrant:
    problem: Problem
    rival: Rival
    tuning: Tuning
    is_random = False

    @property
    def label(self) -> str:
        return self.rival.label.format(**self.problem.sense.words._asdict())

    @property
    def refusal(self) -> str:
        cause = self.rival.cannot_take(self.problem.region)
        return cause and f"cannot take this region: {cause}"

    @property
    def key(self) -> Hashable:
        used = (*self.rival.settings, "max_steps", "short_step")
        return self.rival.name, *(getattr(self.tuning, name) for name in used)

    def task_size(self, starts: Reals) -> int:
        """The oracle cuts a task short if this is too many."""
        return _MOST_STACKED if self.rival.is_stacked else _MOST_IN_TURN

    def run(self, start: Reals, seed: int) -> Lane:
        runs = follow(self.rival, Oracle(self.problem, RUN_SECONDS), start[None], self.tuning)
        values = self.problem.engine.values(runs.path)
        return Lane(runs.path, values, runs.work, End(int(runs.ends[0])), runs.reason)

    def finish(self, starts: Reals, seeds: Integers) -> Finishes:
        oracle = Oracle(self.problem, RUN_SECONDS)
        runs = follow(self.rival, oracle, starts, self.tuning)
        return Finishes(runs.points, runs.ends, oracle.seconds)


Entrant = RuleEntrant | RivalEntrant
