"""What `descend` and `minimize` return."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import Any

from scipy.optimize import OptimizeResult


class Status(IntEnum):
    """How a run ended. 0 is the one success: the stall rule, or a minimum found by `minimize`."""

    STALLED = 0
    STEP_LIMIT = 1
    UNBOUNDED = 2
    TOO_LARGE = 3
    NOT_ATTAINED = 4
    FOUND = 0


MESSAGES = {
    Status.STALLED: (
        "Stalled: the last {patience} steps were each shorter than {tol:g}. "
        "That is no proof of a minimum: a later step may still find a lower point."
    ),
    Status.STEP_LIMIT: "Reached the step limit of {steps} before the run stalled.",
    Status.UNBOUNDED: (
        "Unbounded below: f falls without limit along a ray that stays in the region, "
        "so there is no minimum."
    ),
    Status.TOO_LARGE: (
        "The values grew too large for floating-point numbers. "
        "Rescale the problem, or bound the region."
    ),
}


# Ways to show a result. `rcm.views` fills this in, so that the method need not know the figures.
VIEWS: dict[str, Callable[..., Any]] = {}


class Result(OptimizeResult):
    """SciPy's OptimizeResult, which also knows its problem and can draw itself."""

    def __init__(self, problem: Any = None, /, **fields: Any) -> None:
        super().__init__(**fields)
        object.__setattr__(self, "problem", problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self.problem,), None, None, iter(self.items())

    def figure(self) -> Any:
        """A Plotly figure of this result."""
        return VIEWS["figure"](self)
