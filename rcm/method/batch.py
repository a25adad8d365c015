"""Many runs at once, for sweeps, swarms and basin maps."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.kernels.directions import NO_AXIS
from rcm.method import compiled
from rcm.method.compiled import Trace, Walks
from rcm.method.iteration import Steps
from rcm.method.options import Method
from rcm.method.stopping import Stop
from rcm.model.problem import Problem


def walk(
    problem: Problem, method: Method, starts: Any, seeds: Any, stop: Stop, traced: int = 0
) -> Walks:
    """One run for each seed, as `descend` takes it, from one feasible start or one for each.

    The first `traced` runs record every step. With a built-in rule this is all done in a
    kernel, which releases the GIL.
    """
    engine, stop, keys = problem.engine, Stop.of(*stop), np.ravel(seeds)
    if method.is_compiled_on(problem):
        return compiled.move_on(engine, method.plan, starts, keys, stop, traced)
    points = engine.repeated(starts, len(keys))
    blank = Trace.blank(min(traced, len(keys)), stop.max_steps if traced else 0, problem.n)
    walks = Walks.starting(points, blank)
    for index, seed in enumerate(keys.tolist()):
        run = Steps(problem, points[index].copy(), method, seed)
        trace = run.trace(stop)
        points[index], walks.ends[index], walks.steps[index] = run.x, run.end, run.k
        walks.axis_steps[index] = np.count_nonzero(trace.axes != NO_AXIS)
        walks.work[index] = trace.work.sum()
        if index < traced:
            walks.trace.rows[index, : run.k] = trace.rows
    walks.values[:] = engine.values(points)
    return walks
