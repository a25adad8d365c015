"""What `optimize` returns."""

from __future__ import annotations

from typing import Any

from rcm.lazy import cached_property
from rcm.method.result import Result
from rcm.model.budget import Budget
from rcm.model.region import MembershipRegion
from rcm.proofs import closed_form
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

    @cached_property
    def closed_forms(self) -> tuple[closed_form.ClosedForms | None, ...]:
        """For each of the `conditions`: f, the point and the multipliers in closed form, if such
        a form was found and checks exactly."""
        budget = Budget(closed_form.SECONDS)
        return tuple(
            closed_form.closed_forms(
                self.problem, at.x, {a.constraint: a.multiplier or 0.0 for a in at.active}, budget
            )
            for at in self.conditions
        )
