"""A run with every step kept whole, for the player and the exports."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rcm.kernels.batches import Reals
from rcm.method.line_search import Step
from rcm.method.result import MESSAGES, Status
from rcm.model.problem import Problem

_FAILURES = {"unbounded": Status.UNBOUNDED, "too large": Status.TOO_LARGE}


@dataclass(frozen=True, eq=False)
class Playback:
    """`stalled_at` is where the stall rule first held, which need not be the last step."""

    problem: Problem
    start: Reals
    steps: list[Step]
    status: Status
    message: str
    stalled_at: int | None

    @cached_property
    def path(self) -> Reals:
        return np.array([self.start, *(step.x for step in self.steps)])

    @cached_property
    def values(self) -> list[float]:
        return [self.problem.objective(self.start), *(step.fun for step in self.steps)]

    @property
    def axes(self) -> Reals:
        return np.array([-1 if step.axis is None else step.axis for step in self.steps])


def record(
    problem: Problem,
    start: Reals,
    run: Iterable[Step],
    tol: float,
    patience: int,
    max_steps: int,
    min_steps: int = 0,
) -> Playback:
    """Take steps as `descend` does, but go on past a stall until there are `min_steps`."""
    taken: list[Step] = []
    status, short, stalled_at = Status.STEP_LIMIT, 0, None
    for _, step in zip(range(max(max_steps, min_steps)), run, strict=False):
        taken.append(step)
        short = short + 1 if abs(step.length) < tol else 0
        if short >= patience and stalled_at is None:
            stalled_at = len(taken)
        if step.outcome in _FAILURES or (stalled_at and len(taken) >= min_steps):
            status = _FAILURES.get(step.outcome, Status.STALLED)
            break
    message = MESSAGES[status].format(patience=patience, tol=tol, steps=len(taken))
    if status == Status.STALLED and stalled_at != len(taken):
        status = Status.STEP_LIMIT
        message = f"The stall rule would have stopped at step {stalled_at}; this run went on."
    return Playback(problem, start, taken, status, message, stalled_at)
