"""When a run ends. The compiled loop asks here, and so does Python when it takes single steps."""

from __future__ import annotations

import math
from typing import NamedTuple

from rcm.kernels.compiler import inner
from rcm.kernels.search import MOVED
from rcm.method import arguments
from rcm.method.result import Status

# More steps than any run can take, in an integer that a kernel holds.
NEVER = 2**62
# A run's end is a `Status` or ARRIVED. The line search's UNBOUNDED and TOO_LARGE are statuses too.
GOES_ON, ARRIVED = -1, 5
_STALLED, _STEP_LIMIT = int(Status.STALLED), int(Status.STEP_LIMIT)


class Stop(NamedTuple):
    """After `max_steps`, after `patience` steps in a row shorter than `tol`, or below `target`.

    The target is a value of the function that is minimised.
    """

    max_steps: int
    tol: float = 0.0
    patience: int = NEVER
    target: float = -math.inf

    @classmethod
    def of(
        cls, max_steps: int, tol: float, patience: int | None, target: float = -math.inf
    ) -> Stop:
        """Checked, and in the types that the kernel is compiled for."""
        return cls(
            min(arguments.whole_number("max_steps", max_steps, 0), NEVER),
            arguments.positive("tol", tol, allow_zero=True),
            NEVER
            if patience is None
            else min(arguments.whole_number("patience", patience, 1), NEVER),
            float(target),
        )


@inner
def short_steps_after(stop: Stop, short_steps: int, length: float) -> int:
    """How many steps in a row have been short, after one more of this length."""
    return short_steps + 1 if abs(length) < stop.tol else 0


@inner
def ending(stop: Stop, steps: int, short_steps: int, outcome: int, value: float) -> int:
    """How the run ends here, or GOES_ON. `outcome` is that of the last line search."""
    if value < stop.target:
        return ARRIVED
    if outcome > MOVED:
        return outcome
    if short_steps >= stop.patience:
        return _STALLED
    return _STEP_LIMIT if steps >= stop.max_steps else GOES_ON
