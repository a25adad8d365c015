"""Cylindrical decomposition: finitely many points that stand for all of space.

The projection of some polynomials has one variable fewer. Over a connected set on which none of
its members vanishes, the roots in the last variable keep their number and order. So one line
above such a set tells everything about the cylinder above it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.line import samples, univariate
from rcm.proofs.exact.linear import Vector, height
from rcm.proofs.exact.resultant import resultant

# The work grows doubly exponentially with the number of variables.
MOST_VARIABLES = 3
# FLINT cannot be interrupted, and holds the GIL. These keep a call to about a third of a second.
_FACTOR_TERMS, _FACTOR_DEGREE, _FACTOR_BITS = 1500, 60, 1e6


def factors(polynomials: Sequence[Any], budget: Budget) -> list[Any]:
    """The distinct irreducible factors."""
    found: list[Any] = []
    for polynomial in budget.each(polynomials):
        is_long = len(polynomial) > _FACTOR_TERMS or polynomial.total_degree() > _FACTOR_DEGREE
        if is_long or len(polynomial) * height(polynomial) > _FACTOR_BITS:
            raise TooHard
        found += [factor for factor, _ in polynomial.factor()[1] if factor not in found]
    return found


def leading(polynomial: Any, variable: int) -> Any:
    """The coefficient of the variable's highest power."""
    top = polynomial.degrees()[variable]
    return polynomial.context().from_dict(
        {
            (*exponents[:variable], 0, *exponents[variable + 1 :]): value
            for exponents, value in polynomial.terms()
            if exponents[variable] == top
        }
    )


def projection(irreducible: Sequence[Any], variable: int, budget: Budget) -> list[Any]:
    """Zero wherever a root in the variable runs off to infinity or meets another."""
    sheets = [p for p in irreducible if p.degrees()[variable] > 0]
    folded = [p for p in sheets if p.degrees()[variable] > 1]
    return [
        *(leading(p, variable) for p in irreducible),
        *(resultant(p, p.derivative(variable), variable, budget) for p in folded),
        *(resultant(p, q, variable, budget) for p, q in combinations(sheets, 2)),
    ]


def inner_points(polynomials: Sequence[Any], budget: Budget) -> Iterator[Vector]:
    """A point in each component of the set where all of one or more polynomials are negative."""
    n = polynomials[0].context().nvars()
    # The variable of the lowest degree is the cheapest to project away, so it comes last.
    order = sorted(range(n), key=lambda i: -max(p.degrees()[i] for p in polynomials))
    levels = [list(polynomials)]
    for variable in order[:0:-1]:
        levels[0] = factors(levels[0], budget)
        levels.insert(0, projection(levels[0], variable, budget))

    def above(point: dict[int, Any], conditions: Sequence[Any]) -> Iterator[Vector]:
        if any(p.is_constant() and p.leading_coefficient() >= 0 for p in conditions):
            return
        if len(point) == n:
            yield [point[i] for i in range(n)]
            return
        variable = order[len(point)]
        cuts = [univariate(p.subs(point), variable) for p in levels[len(point)]]
        for value in budget.each(samples(cuts, budget)):
            placed = {variable: value}
            yield from above(point | placed, [p.subs(placed) for p in conditions])

    return above({}, polynomials)
