"""What the search found about the problem that is minimised, and the proofs that improve on it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.local_model import FIRM
from rcm.method.result import Status
from rcm.model.budget import Budget, TooHard
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.proofs.claims import Claims, Observed, Proved
from rcm.proofs.curve_search import falling_ray
from rcm.proofs.plane_infimum import is_plane, lowest_limit, plane_infimum
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import exact_pieces

# Processor time for a check that a search with no sign of trouble can afford.
_QUICK_SECONDS = 0.4
# A limit this near to the best value, as a share of it, may be the lower of the two.
_CLOSE = 1e-6
SUBSTITUTION = "exact substitution"


@dataclass(frozen=True)
class Finding:
    """`x` is the best point, and `value` is f there. `ray` leads from it to ever lower values."""

    problem: Problem
    x: Reals
    value: float
    claims: Claims
    minimizers: Reals
    ray: Reals | None
    restarts: int
    seed: int

    def claiming(self, claims: Claims) -> Finding:
        """Points count as minimisers only while a minimum is claimed."""
        if claims.status.fact is Status.FOUND:
            return replace(self, claims=claims)
        ray = self.ray if claims.status.fact is Status.UNBOUNDED else None
        claims = replace(claims, spread=None)
        return replace(self, claims=claims, minimizers=self.minimizers[:0], ray=ray)


def allows_algebra(problem: Problem) -> bool:
    """Whether every number in it is rational, and formulae give its region."""
    is_typed = not isinstance(problem.region, MembershipRegion)
    return is_typed and all(piece.is_rational for piece in exact_pieces(problem))


def with_ray_checked(finding: Finding) -> Finding:
    """A ray of floats can leave the region far out, or rise again."""
    if finding.ray is not None and allows_algebra(finding.problem):
        budget = Budget(_QUICK_SECONDS)
        with suppress(TooHard, OverflowError):
            pieces = budget.each(exact_pieces(finding.problem))
            if any(falling_ray(piece, finding.x, finding.ray, budget) for piece in pieces):
                status, infimum = Status.UNBOUNDED, Real.of(-math.inf)
                claims = Claims(Proved(status, SUBSTITUTION), None, Proved(infimum, SUBSTITUTION))
                return finding.claiming(claims)
    return finding


def _is_bowl(problem: Problem) -> bool:
    """Whether f is a strictly convex quadratic, and so rises in every direction."""
    if problem.objective.root.degree != 2:
        return False
    curvatures = np.linalg.eigvalsh(problem.engine.hessian(np.zeros(problem.n)))
    return bool(curvatures[0] > FIRM * curvatures[-1] > 0)


def may_be_lower_far_out(finding: Finding) -> bool:
    """Exact algebra sees valleys that are too narrow or too distant for floats."""
    problem = finding.problem
    if not is_plane(problem) or _is_bowl(problem) or not allows_algebra(problem):
        return False
    budget, level = Budget(_QUICK_SECONDS), finding.value + _CLOSE * max(1, abs(finding.value))
    with suppress(TooHard, OverflowError):
        pieces = budget.each(exact_pieces(problem))
        return any(float(lowest_limit(piece, budget)) <= level for piece in pieces)
    return False


def settled_in_plane(finding: Finding, seconds: float) -> Finding:
    """With the exact answer, if it has up to two free variables and the time is enough."""
    problem = finding.problem
    is_typed = not isinstance(problem.region, MembershipRegion)
    if finding.claims.status.is_proved or not (is_typed and is_plane(problem)):
        return finding
    try:
        claims, points = plane_infimum(exact_pieces(problem), Budget(seconds))
    except (TooHard, OverflowError):
        return finding
    if not allows_algebra(problem):
        # The algebra saw pi or a root rounded to 50 digits, so it proves nothing. Rounding can
        # create a minimum or make f unbounded, but hardly leaves an infimum unattained.
        is_border = claims.status.fact is Status.NOT_ATTAINED
        return finding.claiming(Claims(Observed(Status.NOT_ATTAINED))) if is_border else finding
    # `with_ray_checked` did not prove the ray that floats found, so it is dropped.
    finding = replace(finding, ray=None)
    if claims.infimum is None or not len(points):
        return finding.claiming(claims)
    # Of several, the one that the search found stays the first.
    points = np.roll(points, -np.argmin(np.abs(points - finding.x).max(axis=1)), axis=0)
    value = claims.infimum.fact.value
    return replace(finding, x=points[0], value=value, claims=claims, minimizers=points)
