"""Finitely many points of {all constraints <= 0} in the plane that stand for all its minimisers.

Lemma: at a minimiser the gradient of f is zero, or f is stationary along a curve of the boundary,
or two such curves meet. That leaves finitely many points, and curves on which f is constant. Of
those, one point stands for each arc between the places where the curve turns back or meets another.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from rcm.model.budget import Budget
from rcm.proofs.exact.algebraic import Algebraic
from rcm.proofs.exact.crossings import Point, crossings, value_at
from rcm.proofs.exact.line import samples, univariate
from rcm.proofs.exact.plane import X, Y
from rcm.proofs.exact.projection import factors, leading
from rcm.proofs.exact.resultant import resultant


class Candidate(NamedTuple):
    """A feasible point. With an `arc`, so is a stretch of that curve, where f has the same value.
    `is_endless` if that stretch lies beyond all the places where the curve meets another."""

    point: Point
    value: Algebraic
    arc: Any = None
    is_endless: bool = False


def _arc_points(curve: Any, others: Sequence[Any], budget: Budget) -> Iterator[tuple[Point, bool]]:
    up, across = (Y, X) if curve.degrees()[Y] > 0 else (X, Y)
    meetings = [resultant(curve, p, up, budget) for p in (curve.derivative(up), *others)]
    places = samples([univariate(p, across) for p in (leading(curve, up), *meetings)], budget)
    for place in places:
        for point in crossings(curve, curve.context().gen(across) - place, budget):
            yield point, place in (places[0], places[-1])


def candidates(constraints: Sequence[Any], objective: Any, budget: Budget) -> list[Candidate]:
    fx, fy = objective.derivative(X), objective.derivative(Y)
    sides = factors(constraints, budget)
    # A constant is level along any line, and one is needed in case there is no boundary.
    shared = fx.gcd(fy) or objective.context().gen(Y)
    curves = factors([*sides, shared], budget)
    points = crossings(fx / shared, fy / shared, budget)
    arcs = []
    for curve in curves:
        turning = fx * curve.derivative(Y) - fy * curve.derivative(X)
        if turning % curve:
            points += crossings(curve, turning, budget)
        else:
            # A point that lies alone is on no arc.
            points += crossings(curve, curve.derivative(Y), budget)
            others = [other for other in curves if other != curve]
            arcs += [(point, curve, ends) for point, ends in _arc_points(curve, others, budget)]
    for first, second in combinations(curves, 2):
        points += crossings(first, second, budget)
    return [
        Candidate(point, value_at(objective, point, budget), curve, is_endless)
        for point, curve, is_endless in [*((point, None, False) for point in points), *arcs]
        if all(value_at(g, point, budget).sign() <= 0 for g in constraints)
    ]
