"""Decisions about {all polynomials <= 0} in the plane: its far parts and its boundary.

Between the roots of the projection, the curves keep their number and order above x. One vertical
line in each such strip therefore tells everything about the strip.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget
from rcm.model.feasibility import decide
from rcm.model.polynomial import ring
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


def root_span(polynomials: Sequence[Any], variable: int, budget: Budget) -> tuple[Any, Any]:
    """Whole numbers below and above every real root, with zero between them."""
    lines = [samples([univariate(polynomial, variable)], budget) for polynomial in polynomials]
    ends = [fmpq(0), *(line[k] for line in lines for k in (0, -1))]
    return min(ends), max(ends)


def _curve(polynomials: Sequence[Any], far: Any, index: int, budget: Budget) -> Reals:
    """Points along the cell that runs off to infinity, from as far in as it keeps its place."""
    pattern = [cell.signs for cell in column(polynomials, far, budget)]
    outer = max(fmpq(256), abs(far)) * (1 if far > 0 else -1)
    points = []
    for k in range(40):
        x = outer * fmpq(round(2 ** (20 - k / 4)), 2**20)
        line = column(polynomials, x, budget, FLOAT_BITS)
        if [cell.signs for cell in line] != pattern:
            break
        points.append([float(x), float(line[index].at)])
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
        self.projection = projection([*factors(self.sides, budget), self.surface], Y, budget)
        self.lowest, self.highest = root_span([leading(p, X) for p in self.projection], C, budget)

    def _at(self, level: Any) -> tuple[list[Any], list[Any]]:
        return [*self.sides, self.surface.subs({C: level})], [
            p.subs({C: level}) for p in self.projection
        ]

    def way_out(self, level: Any) -> tuple[int, int] | None:
        """The sense of x, and the index of a cell that goes on for ever in it."""
        polynomials, cuts = self._at(level)
        far = max(root_bound(univariate(p, X)) for p in cuts)
        for sense in (1, -1):
            line = column(polynomials, sense * far, self.budget)
            if inside := [k for k, cell in enumerate(line) if cell.meets(len(polynomials))]:
                return sense, min(inside, key=lambda k: line[k].is_root)
        return None

    def curve(self, level: Any, sense: int, index: int) -> Reals:
        polynomials, cuts = self._at(level)
        near = root_span(cuts, X, self.budget)[sense > 0] + sense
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
