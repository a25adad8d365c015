"""A lower bound in up to three free variables, by showing that no point is below a level.

A cylindrical decomposition decides whether strict inequalities have a solution. It needs no box,
no convexity and no multipliers, so it settles Motzkin's polynomial and minima at cusps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rcm.model.budget import Budget
from rcm.proofs.exact.linear import decide_strictly
from rcm.proofs.exact.projection import MOST_VARIABLES, inner_points
from rcm.proofs.goal import Bound, Goal, rounded_down, short_binary
from rcm.proofs.verdicts import ExactPiece


class _Attempt(NamedTuple):
    share: float  # Of the allowed gap, by which the level is below the best value.
    bits: int  # Constraints are loosened by 2^-bits of their largest coefficient.


# Loosening a cusp by e can lower f by a root of e, so the second attempt loosens far less.
_ATTEMPTS = (_Attempt(1e-3, 40), _Attempt(0.8, 120))


def _has_no_solution(below: Any, constraints: Sequence[Any], budget: Budget) -> bool:
    """Each constraint slows the decomposition, so one joins only once a point breaks it."""
    used = [below]
    while (point := next(inner_points(used, budget), None)) is not None:
        broken = next((g for g in budget.each(constraints) if g(*point) >= 0), None)
        if broken is None:
            return False
        used.append(broken)
    return True


def _loosened(constraints: Sequence[Any], bits: int, budget: Budget) -> list[Any]:
    """If a feasible point is below a level, so is a point near it that meets these strictly.
    Linear constraints that have room need no loosening for that."""
    linear = [g for g in constraints if g.total_degree() == 1]
    have_room = not (linear and decide_strictly(linear, budget).is_empty)
    return [
        g if have_room and g.total_degree() == 1 else g - _size(g) / 2**bits for g in constraints
    ]


def has_no_point_below(
    excess: Any, constraints: Sequence[Any], budget: Budget, bits: int = _ATTEMPTS[0].bits
) -> bool:
    """True if it is proved that excess >= 0 wherever all constraints are at most 0."""
    return _has_no_solution(excess, _loosened(constraints, bits, budget), budget)


def by_decomposition(goal: Goal, budget: Budget) -> Iterator[Bound]:
    if len(goal.flat.free) > MOST_VARIABLES:
        return
    exact = ExactPiece(goal.objective, goal.piece)
    near = exact.reduced(goal.x)
    constraints = sorted(budget.each(exact.constraints), key=lambda g: -g(*near) / _size(g))
    for share, bits in _ATTEMPTS:
        level = short_binary(goal.least - share * goal.allowed, share * goal.allowed, 4)
        if has_no_point_below(exact.objective - level, constraints, budget, bits):
            yield Bound(rounded_down(level), "Proved by an exact cylindrical decomposition.")


def _size(polynomial: Any) -> Any:
    return max(map(abs, polynomial.coeffs()))
