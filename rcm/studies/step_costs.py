"""What an axis step and a random step cost, as measured."""

from __future__ import annotations

import sys
import time
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rcm.kernels.engine import Engine
from rcm.model.problem import Problem

# Few, since axis steps soon stop moving, and a step that stays is cheaper.
_STEPS = 3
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
    return 1e-9 * (150 + 20 * problem.n + len(tape.code) * (8 + degree) + 12 * degree**2)


def step_costs(problem: Problem) -> StepCosts:
    """Both kinds are timed from the same points, once for each problem."""
    engine = problem.engine
    if engine not in _MEASURED:
        count = int(np.clip(5e-4 / estimated_seconds(problem), 4, 600))
        anchor = problem.region.interior_point()
        starts = engine.scatter(anchor, 0, 2, np.full(count, 2.0))
        times = np.empty((4, 2))
        for repeat, kind in np.ndindex(times.shape):
            began = _clock()
            walks = engine.walk(starts, np.arange(count), _STEPS, 1 - kind)
            times[repeat, kind] = (_clock() - began) / max(1, walks.steps.sum())
        _MEASURED.setdefault(engine, StepCosts(*times.min(axis=0).tolist()))
    return _MEASURED[engine]
