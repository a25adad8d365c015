"""A run with every step kept whole, for the player and the exports."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.directions import NO_AXIS
from rcm.method.iteration import Steps
from rcm.method.line_search import Step
from rcm.method.options import Method
from rcm.method.result import Status, explain
from rcm.method.stopping import Stop
from rcm.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Playback:
    """`stalled_at` is where the stall rule first held, which need not be the last step."""

    problem: Problem
    start: Reals
    steps: list[Step]
    status: Status
    message: str
    stalled_at: int | None
    method: Method
    seed: int
    stop: Stop

    @cached_property
    def path(self) -> Reals:
        return np.array([self.start, *(step.x for step in self.steps)])

    @cached_property
    def values(self) -> list[float]:
        return [self.problem.objective(self.start), *(step.fun for step in self.steps)]

    @property
    def axes(self) -> Reals:
        return np.array([NO_AXIS if step.axis is None else step.axis for step in self.steps])

    @property
    def kinds(self) -> list[str]:
        return [step.kind for step in self.steps]


def play(run: Steps, stop: Stop, min_steps: int = 0) -> Playback:
    """Take steps as `descend` does, but go on past a stall until there are `min_steps`."""
    start = run.x
    taken = list(run.until(stop._replace(max_steps=max(stop.max_steps, min_steps))))
    stalled_at = run.k if run.end == Status.STALLED else None
    if stalled_at is not None and stalled_at < min_steps:
        taken += run.until(Stop(min_steps))
    status = Status(run.end)
    message = explain(status, run.problem.sense, stop.tol, stop.patience, run.k)
    if stalled_at is not None and status is Status.STEP_LIMIT:
        message = f"The stall rule would have stopped at step {stalled_at}; this run went on."
    return Playback(
        run.problem, start, taken, status, message, stalled_at, run.method, run.seed, stop
    )
