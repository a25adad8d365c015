"""What a step costs: estimated from sizes, counted by the kernels, or timed."""

from __future__ import annotations

import sys
import time
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import SLOWDOWN
from rcm.kernels.engine import Engine
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.stopping import Stop
from rcm.model.problem import Problem

# Few, since axis steps soon stop moving, and a step that stays is cheaper.
_STEPS = 3
_SAMPLE_SECONDS = 5e-4
# A thread's own time is blind to a busy server, but on Windows it ticks too coarsely.
_clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class StepCosts(NamedTuple):
    """Seconds for one whole line search."""

    axis: float
    random: float


_MEASURED: WeakKeyDictionary[Engine, StepCosts] = WeakKeyDictionary()


def estimated_seconds(problem: Problem) -> float:
    """A rough time for one line search, from sizes alone, so that caps on work are repeatable."""
    tape = problem.engine.tape
    degree = int(tape.degrees.max())
    nanoseconds = 150 + 20 * problem.n + len(tape.code) * (8 + degree) + 12 * degree**2
    # The roots of a constraint of high degree are found from several centres.
    cuts = tape.degrees[tape.n + len(tape.constants) + tape.starts[2:] - 1]
    nanoseconds += int((100 * cuts * (cuts - 2).clip(0) + 3 * cuts**3).sum())
    return 1e-9 * SLOWDOWN * nanoseconds


def _sample(problem: Problem, most: int) -> Reals:
    """Points of the region, as many as can be searched from in a moment."""
    count = int(np.clip(_SAMPLE_SECONDS / estimated_seconds(problem), 4, most))
    return problem.engine.scatter(problem.region.interior_point(), 0, 2, np.full(count, 2.0))


def step_work(problem: Problem, method: Method) -> float:
    """The arithmetic of an average step, as the kernels count it: the same on every machine."""
    starts = _sample(problem, 64)
    walks = walk(problem, method, starts, np.arange(len(starts)), Stop(_STEPS))
    return max(1.0, float(walks.work.sum() / walks.steps.sum()))


def search_seconds(problem: Problem, method: Method) -> float:
    """`estimated_seconds` for one step of a rule, which may search many lines or need a Hessian."""
    if method.rule.is_random:
        return estimated_seconds(problem)
    usual = step_work(problem, Method.of(problem, adapted=method.adapted))
    return estimated_seconds(problem) * max(1.0, step_work(problem, method) / usual)


def step_costs(problem: Problem) -> StepCosts:
    """Both kinds are timed from the same points, once for each problem."""
    if problem.engine not in _MEASURED:
        starts, times = _sample(problem, 600), np.empty((4, 2))
        seeds, methods = np.arange(len(starts)), [Method.of(problem, p=p) for p in (1, 0)]
        for repeat, kind in np.ndindex(times.shape):
            began = _clock()
            walks = walk(problem, methods[kind], starts, seeds, Stop(_STEPS))
            times[repeat, kind] = (_clock() - began) / max(1, walks.steps.sum())
        _MEASURED.setdefault(problem.engine, StepCosts(*times.min(axis=0).tolist()))
    return _MEASURED[problem.engine]
