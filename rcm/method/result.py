"""What `descend` and `minimize` return."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from scipy.optimize import OptimizeResult

from rcm.base.errors import InputError
from rcm.model.sense import Sense


class Status(IntEnum):
    """How a run ended. 0 is the one success: the stall rule, or a minimum found by `minimize`.

    FOUND and STALLED are equal, as numbers. `is` and `name` tell them apart.
    """

    def __new__(cls, number: int, key: str = "") -> Status:
        member = int.__new__(cls, number)
        # Members with one value would be one member, so FOUND is filed under another at first.
        member._value_ = key or number  # type: ignore[assignment]
        return member

    STALLED = 0
    STEP_LIMIT = 1
    UNBOUNDED = 2
    TOO_LARGE = 3
    NOT_ATTAINED = 4
    STOPPED = 99  # SciPy's code for a callback that raised StopIteration.
    FOUND = 0, "found"

    def __reduce_ex__(self, _protocol: Any) -> tuple[Any, ...]:
        return getattr, (Status, self.name)


Status.FOUND._value_ = 0

_MESSAGES = {
    Status.STALLED: (
        "Stalled: the last {patience} steps were each shorter than {tol:g}. "
        "That is no proof of a {words.minimum}: a later step may still find a {words.lower} point."
    ),
    Status.STEP_LIMIT: "Reached the step limit of {steps} before the run stalled.",
    Status.UNBOUNDED: (
        "Unbounded {words.below}: f {words.falls} without limit along a ray that stays in the "
        "region, so there is no {words.minimum}."
    ),
    Status.TOO_LARGE: (
        "The values grew too large for floating-point numbers. "
        "Rescale the problem, or bound the region."
    ),
}


def explain(
    status: Status, sense: Sense, tol: float = 0.0, patience: int = 0, steps: int = 0
) -> str:
    """The end of a run in words. The numbers are needed only for a stall and the step limit."""
    return _MESSAGES[status].format(words=sense.words, tol=tol, patience=patience, steps=steps)


class Result(OptimizeResult):
    """SciPy's OptimizeResult, which also knows its problem and can show itself."""

    def __init__(
        self, problem: Any = None, replay: Callable[[], Any] | None = None, /, **fields: Any
    ) -> None:
        super().__init__(**fields)
        object.__setattr__(self, "problem", problem)
        object.__setattr__(self, "_replay", replay)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self.problem, self._replay), None, None, iter(self.items())

    @property
    def lowest(self) -> float:
        """`fun` as it is minimised: for a maximisation, its negative."""
        return float(self.problem.sense.turn(self.fun))

    def playback(self) -> Any:
        """The run again, with all that each step compared."""
        if self._replay is None:
            raise InputError("Only a result of descend has steps to play.", "result")
        return self._replay()

    def figure(self) -> Any:
        """A Plotly figure of this result."""
        # Named, not imported, so that the method need not know the figures.
        return pkgutil.resolve_name("rcm.figures.notebook:result_figure")(self)

    def player(self) -> Any:
        """The app's player on this run, for a notebook."""
        return pkgutil.resolve_name("rcm.player.export:notebook_player")(self)
