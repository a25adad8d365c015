"""Decisions about {all polynomials <= 0} in the plane: its far parts and its boundary.

Between the roots of the projection, the curves keep their number and order above x. One vertical
line in each such strip therefore tells everything about the strip.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from flint import fmpq_poly

from rcm.model.budget import Budget
from rcm.model.feasibility import decide
from rcm.model.polynomial import ring
from rcm.proofs.exact.algebraic import Extended, Field
from rcm.proofs.exact.line import Cell, cells, root_bound, samples, squarefree, univariate
from rcm.proofs.exact.linear import Vector
from rcm.proofs.exact.projection import factors, leading, projection
from rcm.proofs.exact.resultant import resultant

X, Y, C = 0, 1, 2
# Bisections that locate a root as well as a float can hold it.
FLOAT_BITS = 64


def column(polynomials: Sequence[Any], x: Any, budget: Budget, bits: int = 12) -> list[Cell]:
    """The cells of the vertical line at x."""
    return cells([univariate(p.subs({X: x}), Y) for p in polynomials], budget, bits)


class _FarSweep:
    """The set {constraints <= 0, objective <= c} far out along one axis, for every level c.

    The level is a third variable. Far out, the picture changes only at a level where one of the
    projection's leading coefficients in x vanishes: a root of one of the `changes`.
    """

    def __init__(
        self, constraints: Sequence[Any], objective: Any, swap: bool, budget: Budget
    ) -> None:
        self.budget, space = budget, ring(3)
        x, y, c = space.gens()
        axes = (y, x) if swap else (x, y)
        self.sides = [g.compose(*axes, ctx=space) for g in constraints]
        self.surface = objective.compose(*axes, ctx=space) - c
        self.projection = projection([*factors(self.sides, budget), self.surface], Y, budget)
        self.changes = [leading(p, X) for p in self.projection]

    def is_endless(self, level: Any) -> bool:
        """For a level at which the picture does not change."""
        polynomials = [*self.sides, self.surface.subs({C: level})]
        far = max(root_bound(univariate(p.subs({C: level}), X)) for p in self.projection)
        line = (cell for x in (far, -far) for cell in column(polynomials, x, self.budget))
        return any(cell.meets(len(polynomials)) for cell in line)


def far_limit(constraints: Sequence[Any], objective: Any, budget: Budget) -> Extended:
    """The lowest value that the objective tends to on a way to infinity within the set. It is
    infinity if the objective grows on every such way, or if the set is bounded."""
    sweeps = [_FarSweep(constraints, objective, swap, budget) for swap in (False, True)]
    changes = factors([p for sweep in sweeps for p in sweep.changes], budget)
    moduli = [univariate(p, C) for p in changes]
    levels = samples(moduli, budget)
    first = bisect_left(levels, True, key=lambda c: any(sweep.is_endless(c) for sweep in sweeps))
    if first in (0, len(levels)):
        return math.inf if first else -math.inf
    roots = (field.generator for modulus in moduli for field in Field.each_of(modulus, budget))
    return next(
        r for r in roots if (r + -levels[first - 1]).sign() > 0 > (r + -levels[first]).sign()
    )


def _common_zeros(system: Sequence[Any], budget: Budget) -> list[Vector] | None:
    """All real solutions of more than two equations, if they are few and rational."""
    choices = []
    for variable in (X, Y):
        common = fmpq_poly(0)
        for p, q in combinations([p for p in system if p], 2):
            common = common.gcd(univariate(resultant(p, q, 1 - variable, budget), variable))
        if not common:
            return None
        common = squarefree(common)
        count = sum(cell.is_root for cell in cells([common], budget, 0))
        if not count:
            return []
        exact = [root for root, _ in common.roots()]
        choices.append(exact if len(exact) == count else None)
    xs, ys = choices
    if xs is None or ys is None:
        return None
    return [[a, b] for a in xs for b in ys if not any(p(a, b) for p in system)]


def has_plain_boundary(constraints: Sequence[Any], budget: Budget) -> bool:
    """Whether, at each point of the set, some direction leads strictly inside all constraints.

    The boundary then consists of smooth arcs that meet in convex corners.
    """
    slopes = [(g.derivative(X), g.derivative(Y)) for g in constraints]
    pairs = list(zip(constraints, slopes, strict=True))
    systems = [[g, *slope] for g, slope in pairs]
    systems += [[g, h, a[X] * b[Y] - a[Y] * b[X]] for (g, a), (h, b) in combinations(pairs, 2)]
    systems += map(list, combinations(constraints, 3))
    for system in systems:
        points = _common_zeros(system, budget)
        if points is None:
            return False
        for point in points:
            if all(g(*point) <= 0 for g in constraints):
                rows = [[gx(*point), gy(*point), -1] for g, (gx, gy) in pairs if not g(*point)]
                if decide(rows, [], budget).is_empty:
                    return False
    return True


def dents(constraints: Sequence[Any], index: int, budget: Budget) -> list[Vector]:
    """Points where the boundary follows this constraint and bends into the set."""
    g = constraints[index]
    gx, gy = g.derivative(X), g.derivative(Y)
    bend = gx.derivative(X) * gy**2 - 2 * gx.derivative(Y) * gx * gy + gy.derivative(Y) * gx**2
    # The bend matters only on the curve itself, so its own shape needs no projection.
    curves = factors([g], budget)
    turning = [resultant(f, bend, Y, budget) for f in curves if bend and bend % f]
    cuts = [*projection(factors(constraints, budget), Y, budget), *turning]
    return [
        [x, cell.at]
        for x in samples([univariate(p, X) for p in cuts], budget)
        for cell in column([*constraints, bend], x, budget, FLOAT_BITS)
        if cell.signs[index] == 0 and cell.meets(len(constraints)) and cell.signs[-1] < 0
    ]
