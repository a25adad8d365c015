"""What `optimize` returns."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from rcm.method.result import Result
from rcm.model.region import MembershipRegion
from rcm.solver.conditions import Conditions, first_order


class Optimum(Result):
    """A result whose evidence is worked out when it is first asked for."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Optimum, *super().__reduce__()[1:]

    @cached_property
    def conditions(self) -> tuple[Conditions, ...]:
        """The active constraints and multipliers at each of the `minimizers`.

        A membership function names no constraints, so its region has none to give.
        """
        if isinstance(self.problem.region, MembershipRegion):
            return ()
        return tuple(first_order(self.problem, x) for x in self.minimizers)
