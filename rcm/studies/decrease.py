"""The expected decrease of f in one step, on which the proof of Theorem 1 rests."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.kernels.search import STAYED, UNBOUNDED
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.ramp import P, checked_p, p_at
from rcm.method.stopping import Stop
from rcm.model.polynomial import as_points
from rcm.model.problem import Problem
from rcm.studies.parallel import Workers, run_tasks
from rcm.studies.sphere import even_lines
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.window import require_constraints

_LINES_IN_THE_PLANE, _LINES_IN_SPACE = 2048, 16_384
_TASK_SECONDS = 0.02
# Enough turns of the axes to settle in a trap, unless it lies in a very narrow valley.
SETTLING_CYCLES = 200
# An axis step that closes less than this share of the gap gains nothing but rounding.
_NO_GAIN = 1e-12
# A gap below this share of the starts' gaps, or of f, is that of a minimiser.
_NO_GAP = 1e-9


class Decrease(NamedTuple):
    """The mean fall of f over the axes and over the sphere, at each point. NaN outside the region,
    and infinite where f is unbounded along one of the lines."""

    axis: Reals
    random: Reals

    def at(self, p: float) -> Reals:
        # A kind of step that is never taken adds nothing, even if its fall is infinite.
        shares = ((p, self.axis), (1 - p, self.random))
        return np.asarray(sum(share * fall for share, fall in shares if share))


def _falls(engine: Engine, lines: Reals, points: Reals) -> Reals:
    """By point and line."""
    found = engine.search_lines(points[:, None], lines)
    falls = np.repeat(engine.values(points), len(lines)) - found.values
    falls = np.select([found.outcomes == STAYED, found.outcomes >= UNBOUNDED], [0, np.inf], falls)
    return falls.reshape(len(points), -1)


def _means(engine: Engine, lines: Reals, axis_shares: Reals, points: Reals) -> Reals:
    taken = axis_shares > 0
    axis = _falls(engine, np.eye(engine.n)[taken], points) @ axis_shares[taken]
    return np.array([axis, _falls(engine, lines, points).mean(axis=1)])


def mean_falls(
    problem: Problem, points: Reals, lines: int, axis_shares: Reals, workers: Workers
) -> Decrease:
    """The mean over the sphere is taken on this many lines."""
    flat = points.reshape(-1, problem.n)
    inside = np.flatnonzero(problem.region.contains(flat))
    size = max(1, int(_TASK_SECONDS / (lines * estimated_seconds(problem))))
    parts = [inside[k : k + size] for k in range(0, len(inside), size)]
    job = partial(_means, problem.engine, even_lines(problem.n, lines), axis_shares)
    falls = np.full((2, len(flat)), np.nan)
    for means, part in zip(run_tasks(job, [flat[k] for k in parts], workers), parts, strict=True):
        falls[:, part] = means
    return Decrease(*falls.reshape(2, *points.shape[:-1]))


def expected_decrease(
    problem: Problem, points: ArrayLike, p: P = 0.5, *, workers: Workers = -1
) -> Reals:
    """How much one step of the paper's method improves f on average, from each point.

    That is p times the mean over the axes, plus 1 - p times the mean over the sphere. It is NaN
    outside the region. A ramp counts with the p of its first step.
    """
    require_constraints(problem, "expected_decrease")
    n, p = problem.n, p_at(checked_p(p), 0)
    lines = _LINES_IN_THE_PLANE if n <= 2 else _LINES_IN_SPACE
    given = np.atleast_2d(as_points(points, n))
    return mean_falls(problem, given, lines, np.full(n, 1 / n), workers).at(p)


@np.errstate(all="ignore")  # Axis steps may run off to infinity.
def axis_traps(problem: Problem, starts: Reals, minimizers: Reals) -> Reals:
    """The points short of the lowest value known at which axis steps from these starts come to
    rest. A trap is often a single point, which no grid would meet."""
    engine = problem.engine
    cyclic, stop = Method.of(problem, rule="cyclic"), Stop(SETTLING_CYCLES * problem.n)
    ends = walk(problem, cyclic, starts, np.zeros(len(starts), np.int64), stop).points
    lowest = np.nanmin(engine.values(np.vstack([ends, minimizers])))
    rounding = _NO_GAP * max(np.median(engine.values(starts)) - lowest, abs(lowest))
    gaps, gains = engine.values(ends) - lowest, _falls(engine, np.eye(problem.n), ends).max(axis=1)
    return ends[(gaps > rounding) & (gains <= _NO_GAIN * gaps) & np.isfinite(gains)]
