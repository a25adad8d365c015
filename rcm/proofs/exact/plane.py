"""Decisions about {all polynomials <= 0} in the plane, by cylindrical decomposition.

Between the roots of a few polynomials in x, the projection, the curves keep their number and
order above x. One vertical line in each such strip therefore tells everything about the strip.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import ring
from rcm.proofs.exact.line import Cell, cells, root_bound, squarefree, univariate
from rcm.proofs.exact.linear import Vector, feasible_point

X, Y, C = 0, 1, 2


def _resultant(p: Any, q: Any, variable: int, budget: Budget) -> Any:
    """FLINT cannot be interrupted, so refuse beforehand what would take over about a second."""
    budget.check()
    a, b = int(p.degrees()[variable]), int(q.degrees()[variable])
    if a < 1 or b < 1:
        return p if a < 1 else q
    terms = 1
    for other, (u, v) in enumerate(zip(p.degrees(), q.degrees(), strict=True)):
        if other != variable:
            terms *= 1 + min(a * int(v) + b * int(u), int(p.total_degree() * q.total_degree()))
    bits = (a + b) * max(c.height_bits() for c in (*p.coeffs(), *q.coeffs()))
    if terms**2 * min(a, b) ** 2 * (1 + bits / 500) * min(1, (len(p) + len(q)) / 40) > 2e9:
        raise TooHard
    return p.resultant(q, variable)


def _factors(polynomials: Sequence[Any], budget: Budget) -> list[Any]:
    factors: list[Any] = []
    for polynomial in polynomials:
        budget.check()
        if len(polynomial) > 1500 or polynomial.total_degree() > 60:
            raise TooHard
        factors += [factor for factor, _ in polynomial.factor()[1] if factor not in factors]
    return factors


def _leading(polynomial: Any, variable: int) -> Any:
    top = polynomial.degrees()[variable]
    return polynomial.context().from_dict(
        {
            (*exponents[:variable], 0, *exponents[variable + 1 :]): value
            for exponents, value in polynomial.terms()
            if exponents[variable] == top
        }
    )


def _projection(factors: Sequence[Any], budget: Budget) -> list[Any]:
    curves = [factor for factor in factors if factor.degrees()[Y] > 0]
    return [
        *(_leading(factor, Y) for factor in factors),
        *(_resultant(c, c.derivative(Y), Y, budget) for c in curves if c.degrees()[Y] > 1),
        *(_resultant(a, b, Y, budget) for a, b in combinations(curves, 2)),
    ]


def _column(polynomials: Sequence[Any], x: Any, budget: Budget, turns: int = 12) -> list[Cell]:
    return cells([univariate(p.subs({X: x}), Y) for p in polynomials], budget, turns)


def _strips(
    polynomials: Sequence[Any], budget: Budget, cuts: Sequence[Any] = (), extra: Sequence[Any] = ()
) -> Iterator[tuple[Any, list[Cell]]]:
    """One x in each strip, and the cells above it. `cuts` add strips, and `extra` adds signs."""
    projection = [*_projection(_factors(polynomials, budget), budget), *cuts]
    for strip in cells([univariate(p, X) for p in projection], budget, 6):
        if not strip.is_root:
            yield strip.at, _column([*polynomials, *extra], strip.at, budget, 40)


def inner_points(polynomials: Sequence[Any], budget: Budget) -> list[Vector]:
    """A point in each component of the set where all are negative."""
    return [
        [x, cell.at]
        for x, column in _strips(polynomials, budget)
        for cell in column
        if all(value < 0 for value in cell.signs) and not cell.is_root
    ]


def _root_span(polynomials: Sequence[Any], variable: int, budget: Budget) -> tuple[Any, Any]:
    """Whole numbers below and above every real root, with zero between them."""
    lines = [cells([univariate(polynomial, variable)], budget, 4) for polynomial in polynomials]
    return min(fmpq(0), *(line[0].at for line in lines)), max(
        fmpq(0), *(line[-1].at for line in lines)
    )


def _curve(polynomials: Sequence[Any], far: Any, index: int, budget: Budget) -> Reals:
    """Points along the cell that runs off to infinity, from as far in as it keeps its place."""
    pattern = [cell.signs for cell in _column(polynomials, far, budget)]
    outer = max(fmpq(256), abs(far)) * (1 if far > 0 else -1)
    points = []
    for k in range(40):
        x = outer * fmpq(round(2 ** (20 - k / 4)), 2**20)
        column = _column(polynomials, x, budget, 30)
        if [cell.signs for cell in column] != pattern:
            break
        points.append([float(x), float(column[index].at)])
    return np.array(points[::-1])


class _FarSweep:
    """The set {constraints <= 0, objective <= c} far out along one axis, for every level c.

    The level is a third variable. Far out, the picture changes only at a level where one of the
    projection's leading coefficients in x vanishes. `lowest` and `highest` lie beyond all those,
    so each stands for every level past it.
    """

    def __init__(
        self, constraints: Sequence[Any], objective: Any, swap: bool, budget: Budget
    ) -> None:
        self.swap, self.budget, space = swap, budget, ring(3)
        x, y, c = space.gens()
        axes = (y, x) if swap else (x, y)
        self.sides = [g.compose(*axes, ctx=space) for g in constraints]
        self.surface = objective.compose(*axes, ctx=space) - c
        self.projection = _projection([*_factors(self.sides, budget), self.surface], budget)
        self.lowest, self.highest = _root_span([_leading(p, X) for p in self.projection], C, budget)

    def _at(self, level: Any) -> tuple[list[Any], list[Any]]:
        return [*self.sides, self.surface.subs({C: level})], [
            p.subs({C: level}) for p in self.projection
        ]

    def way_out(self, level: Any) -> tuple[int, int] | None:
        """The sense of x, and the index of a cell that goes on for ever in it."""
        polynomials, projection = self._at(level)
        far = max(root_bound(univariate(p, X)) for p in projection)
        for sense in (1, -1):
            column = _column(polynomials, sense * far, self.budget)
            if inside := [k for k, cell in enumerate(column) if cell.meets(len(polynomials))]:
                return sense, min(inside, key=lambda k: column[k].is_root)
        return None

    def curve(self, level: Any, sense: int, index: int) -> Reals:
        polynomials, projection = self._at(level)
        near = _root_span(projection, X, self.budget)[sense > 0] + sense
        return _curve(polynomials, near, index, self.budget)[:, :: -1 if self.swap else 1]


def escape(
    constraints: Sequence[Any], objective: Any, budget: Budget
) -> tuple[Reals, float] | None:
    """A curve to infinity within the set on which the objective stays below a level, with that
    level; or None if there is no such curve at any level. An objective of zero tests the set."""
    for swap in (False, True):
        sweep = _FarSweep(constraints, objective, swap, budget)
        if way := sweep.way_out(sweep.highest):
            return sweep.curve(sweep.highest, *way), float(sweep.highest)
    return None


def far_values(
    constraints: Sequence[Any], objective: Any, level: Any, budget: Budget
) -> tuple[bool, bool]:
    """Whether, however far out, the objective goes below this level; and below every level."""
    sweeps = [_FarSweep(constraints, objective, swap, budget) for swap in (False, True)]
    is_below = any(sweep.way_out(level) for sweep in sweeps)
    return is_below, is_below and any(sweep.way_out(sweep.lowest) for sweep in sweeps)


def _common_zeros(system: Sequence[Any], budget: Budget) -> list[Vector] | None:
    """All real solutions of more than two equations, if they are few and rational."""
    choices = []
    for variable in (X, Y):
        common = fmpq_poly(0)
        for p, q in combinations([p for p in system if p], 2):
            common = common.gcd(univariate(_resultant(p, q, 1 - variable, budget), variable))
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
                if feasible_point(rows, budget) is None:
                    return False
    return True


def dents(constraints: Sequence[Any], index: int, budget: Budget) -> list[Vector]:
    """Points where the boundary follows this constraint and bends into the set."""
    g = constraints[index]
    gx, gy = g.derivative(X), g.derivative(Y)
    bend = gx.derivative(X) * gy**2 - 2 * gx.derivative(Y) * gx * gy + gy.derivative(Y) * gx**2
    # The bend matters only on the curve itself, so its own shape needs no projection.
    curves = _factors([g], budget)
    turning = [_resultant(f, bend, Y, budget) for f in curves if bend and bend % f]
    return [
        [x, cell.at]
        for x, column in _strips(constraints, budget, turning, [bend])
        for cell in column
        if cell.signs[index] == 0 and cell.meets(len(constraints)) and cell.signs[-1] < 0
    ]
