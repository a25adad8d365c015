"""The floor of a valley that leaves for infinity, in the plane.

Far out, the lowest point of each horizontal or vertical line lies on the region's boundary or where
a partial derivative of f is zero. So the floor is a branch of one of those few curves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget
from rcm.proofs.exact.line import cells, univariate
from rcm.proofs.exact.plane import FLOAT_BITS, X, Y, column
from rcm.proofs.exact.projection import factors, projection
from rcm.proofs.exact.resultant import resultant

# Distances beyond a branch's start at which it is drawn, in units of that start or of 1.
_DRAWN = [fmpq(round(2 ** (12 + k / 6)), 2**12) for k in range(-24, 61)]
# Branches are compared this far out, and tie if f differs by less than this share there.
_FAR, _TIE = 2**40, 1e-5


class Valley(NamedTuple):
    """Branches of {curve = 0} within the region, as points from the inside outwards. Along each,
    f is proved to fall for ever, or to be constant if not `falls`. It is `far_value` far out."""

    curve: Any
    branches: list[Reals]
    falls: bool
    far_value: float


class _Branch(NamedTuple):
    """The root number `place` of `curve` above each x from `start` on, in the sense of `step`."""

    curve: Any
    swap: bool
    start: Any
    step: Any
    place: int
    falls: bool

    def point(self, distance: Any, budget: Budget, bits: int = FLOAT_BITS) -> list[Any]:
        x = self.start + self.step * distance
        roots = [cell for cell in column([self.curve], x, budget, bits) if cell.is_root]
        return [x, roots[self.place].at][:: -1 if self.swap else 1]


def _branches(
    curve: Any, objective: Any, constraints: Sequence[Any], swap: bool, budget: Budget
) -> Iterator[_Branch]:
    """Those that stay in the region, and on which the objective does not rise, as |x| grows."""
    if swap:
        axes = curve.context().gens()[::-1]
        curve, objective, *constraints = (
            p.compose(*axes) for p in (curve, objective, *constraints)
        )
    if curve.degrees()[Y] < 1:
        return
    # Along the curve, df/dx = change / upright.
    upright = curve.derivative(Y)
    change = objective.derivative(X) * upright - objective.derivative(Y) * curve.derivative(X)
    crossings = [resultant(curve, p, Y, budget) for p in (change, *constraints) if p % curve]
    cuts = [univariate(p, X) for p in (*projection([curve], Y, budget), *crossings)]
    events = [cell.at for cell in cells(cuts, budget, FLOAT_BITS) if cell.is_root] or [fmpq(0)]
    for side, last in ((1, events[-1]), (-1, events[0])):
        start, step = fmpq((last * 2**12).round(), 2**12), side * max(1, abs(last).floor())
        line = column([*constraints, curve, change, upright], start + step, budget)
        for index, cell in enumerate(cell for cell in line if cell.signs[-3] == 0):
            trend = side * cell.signs[-2] * cell.signs[-1]
            if cell.meets(len(constraints)) and trend <= 0:
                yield _Branch(curve, swap, start, step, index, trend < 0)


def lowest_valley(constraints: Sequence[Any], objective: Any, budget: Budget) -> Valley | None:
    """The one that gets lowest; of several, the one with the simplest equation."""
    slopes = [objective.derivative(X), objective.derivative(Y)]
    curves = factors([*slopes, *constraints], budget)
    curves.sort(key=lambda curve: (curve.total_degree(), len(curve)))
    found = [
        (float(objective(*branch.point(_FAR, budget, 8 * FLOAT_BITS))), curve, branch)
        for curve in curves
        for swap in (False, True)
        for branch in _branches(curve, objective, constraints, swap, budget)
    ]
    if not found:
        return None
    least = min(value for value, _, _ in found)
    tied = [item for item in found if item[0] <= least + _TIE * max(1.0, abs(least))]
    value, curve, first = tied[0]
    alike = [b for _, c, b in tied if c is curve and (b.swap, b.falls) == (first.swap, first.falls)]
    points = [
        np.array([b.point(far, budget) for far in _DRAWN], object).astype(float) for b in alike
    ]
    return Valley(curve, points, first.falls, value)
