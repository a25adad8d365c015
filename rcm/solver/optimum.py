"""What `optimize` returns. Here alone a finding is turned into the problem's own sense."""

from __future__ import annotations

from typing import Any

from rcm.base.lazy import cached_property
from rcm.method.result import Result, Status
from rcm.model.budget import Budget
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.proofs import closed_form
from rcm.proofs.claims import Claims, Spread
from rcm.proofs.radicals import Real
from rcm.solver import wording
from rcm.solver.certification import is_certified
from rcm.solver.conditions import Conditions, first_order
from rcm.solver.finding import Finding


class Optimum(Result):
    """Its entries speak of f as typed. `finding`, `claims` and `lowest` speak of what is minimised,
    and are what the rest of rcm computes with."""

    finding: Finding

    @classmethod
    def of(cls, problem: Problem, finding: Finding) -> Optimum:
        claims, sense = finding.claims, problem.sense
        best = cls(
            problem,
            x=finding.x.copy(),
            fun=sense.turn(finding.value),
            success=claims.status.fact is Status.FOUND,
            status=claims.status.fact,
            minimizers=finding.minimizers,
            isolated=claims.spread is None or claims.spread.fact is Spread.POINTS,
            nit=finding.restarts,
            ray=finding.ray,
            seed=finding.seed,
        )
        # Not an entry, so that the entries stay plain numbers and text.
        best.__setstate__({"finding": finding})
        if claims.bound:
            best[sense.words.lower_bound.replace(" ", "_")] = sense.turn(claims.bound.value)
            best.certified = is_certified(finding)
            best.bound_message = wording.bound_message(best)
        best.message = wording.message(best)
        return best

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "finding", state["finding"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Optimum, (self.problem,), {"finding": self.finding}, None, iter(self.items())

    @property
    def claims(self) -> Claims:
        return self.finding.claims

    @property
    def typed_infimum(self) -> Real | None:
        """The infimum of f, or for a maximisation its supremum, if that is known."""
        infimum = self.claims.infimum
        return infimum.fact.turned(self.problem.sense) if infimum else None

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
