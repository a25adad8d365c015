"""A lower bound on a bounded region in a few variables, by cutting it into ever smaller boxes.

On each box a formula is enclosed between two parallel planes. Their distance shrinks with the
square of the box's size, and nothing is multiplied out, so any degree will do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.model import expansion
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import Polynomial
from rcm.proofs.goal import Bound, Goal

_MOST_VARIABLES = 6
# More than any one operation here rounds by, as a share of its operands; and than it underflows.
_ROUNDING, _UNDERFLOW = 32 * EPS, 1e-300
# A round cuts the lowest boxes, and cuts again while it has few: NumPy is quicker on many.
_MOST_BOXES, _FEWEST_BOXES = 2048, 128
_MULTIPLIER_SWEEPS = 3
# A box is done once its bound is within this share of the allowed gap.
_CLOSE_ENOUGH = 0.9


class Enclosure:
    """For each of many boxes, two enclosures of a formula, each of which may be the tighter.

    With t in [-1, 1]^n for the place in the box, the formula is within `error` of
    centre + slopes.t. It also lies between `low` and `high`. NaN means that nothing is known.
    """

    def __init__(self, centre: Any, slopes: Any, error: Any, low: Any, high: Any) -> None:
        self.centre, self.slopes, self.error = centre, slopes, error + _UNDERFLOW
        self.radius = np.abs(slopes).sum(axis=0) + self.error
        self.size = np.abs(centre) + self.radius
        reach = self.radius + _ROUNDING * self.size
        self.low = np.fmax(low - _ROUNDING * np.abs(low) - _UNDERFLOW, centre - reach)
        self.high = np.fmin(high + _ROUNDING * np.abs(high) + _UNDERFLOW, centre + reach)
        self._powers: dict[int, Enclosure] = {}

    @classmethod
    def of_number(cls, value: Any) -> Enclosure:
        """Of whatever rounds to this float, or to each of these."""
        return cls(value, np.zeros((1, 1)), _ROUNDING * np.abs(value), value, value)

    def __add__(self, other: Enclosure) -> Enclosure:
        error = self.error + other.error + _ROUNDING * (self.size + other.size)
        ends = self.low + other.low, self.high + other.high
        return Enclosure(self.centre + other.centre, self.slopes + other.slopes, error, *ends)

    def __mul__(self, other: Enclosure) -> Enclosure:
        slopes = self.centre * other.slopes + other.centre * self.slopes
        error = np.abs(self.centre) * other.error + np.abs(other.centre) * self.error
        error = error + self.radius * other.radius + _ROUNDING * (self.size * other.size)
        corners = np.array([a * b for a in (self.low, self.high) for b in (other.low, other.high)])
        return Enclosure(self.centre * other.centre, slopes, error, corners.min(0), corners.max(0))

    def _squared(self) -> Enclosure:
        # The square of the part that varies lies between 0 and twice this.
        half = self.radius**2 / 2
        error = 2 * np.abs(self.centre) * self.error + half + _ROUNDING * self.size**2
        low = np.maximum(np.maximum(self.low, -self.high), 0.0) ** 2
        high = np.maximum(-self.low, self.high) ** 2
        return Enclosure(self.centre**2 + half, 2 * self.centre * self.slopes, error, low, high)

    def __pow__(self, k: int) -> Enclosure:
        if k > 1 and k not in self._powers:
            self._powers[k] = self ** (k - 1) * self if k % 2 else (self ** (k // 2))._squared()
        return self._powers.get(k, self)


class _Boxes(NamedTuple):
    """A column for each box: its corners, and a lower bound on it."""

    low: Reals
    high: Reals
    bounds: Reals

    def taken(self, which: Any) -> _Boxes:
        return _Boxes(*(part[..., which] for part in self))

    def joined(self, other: _Boxes) -> _Boxes:
        return _Boxes(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def halved(self, units: Reals) -> _Boxes:
        """Each cut across its longest side, measured in these units."""
        low, high, bounds = self
        longest = np.arange(len(low))[:, None] == ((high - low) / units[:, None]).argmax(axis=0)
        middle = (low + high) / 2
        first = _Boxes(low, np.where(longest, middle, high), bounds)
        return first.joined(_Boxes(np.where(longest, middle, low), high, bounds))


def coordinates(low: Reals, high: Reals) -> list[Enclosure]:
    """Each variable, on the boxes whose corners are the columns."""
    axes, errors = np.eye(len(low))[:, :, None], _ROUNDING * (np.abs(low) + np.abs(high))
    return [
        Enclosure((a + b) / 2, axis * (b - a) / 2, error, a, b)
        for a, b, axis, error in zip(low, high, axes, errors, strict=True)
    ]


def enclosure(polynomial: Polynomial, point: Sequence[Enclosure], budget: Budget) -> Enclosure:
    values = dict(zip(polynomial.variables, point, strict=True))
    found: Enclosure = expansion.evaluate(
        polynomial.root, values, lambda node: Enclosure.of_number(float(node.value)), budget
    )
    return found


def _lagrangian(f: Enclosure, sides: Sequence[tuple[Enclosure, bool]]) -> Enclosure:
    """f + Σ λ g, which is at most f at feasible points, with multipliers that level each box."""
    slopes, multipliers = f.slopes, [np.zeros(1)] * len(sides)
    for _ in range(_MULTIPLIER_SWEEPS):
        for j, (g, is_equality) in enumerate(sides):
            best = multipliers[j] - (slopes * g.slopes).sum(axis=0) / (g.slopes**2).sum(axis=0)
            best = np.where(
                np.isfinite(best) & (is_equality | (best > 0) & (g.high > 0)), best, 0.0
            )
            slopes, multipliers[j] = slopes + (best - multipliers[j]) * g.slopes, best
    for multiplier, (g, _) in zip(multipliers, sides, strict=True):
        f = f + Enclosure.of_number(multiplier) * g
    return f


def _lower_bounds(goal: Goal, boxes: _Boxes, budget: Budget) -> Reals:
    """Infinite for a box without a feasible point."""
    flat, free = goal.flat, coordinates(boxes.low, boxes.high)
    point = [Enclosure.of_number(float(start)) for start in flat.origin]
    for t, axis in zip(free, flat.axes, strict=True):
        point = [
            x + t * Enclosure.of_number(float(a)) if a else x
            for x, a in zip(point, axis, strict=True)
        ]
    f = enclosure(goal.objective, point, budget)
    sides, is_empty = [], np.zeros(len(boxes.bounds), bool)
    for constraint in goal.constraints:
        g = enclosure(constraint.excess, point, budget)
        is_empty |= (g.low > 0) | (constraint.is_equality & (g.high < 0))
        if constraint.is_equality or (g.high > 0).any():
            sides.append((g, constraint.is_equality))
    bounds = np.fmax(boxes.bounds, np.fmax(f.low, _lagrangian(f, sides).low))
    return np.where(is_empty, np.inf, bounds)


def by_subdivision(goal: Goal, budget: Budget) -> Iterator[Bound]:
    low, high = (corner[goal.flat.free] for corner in goal.ends)
    if not 0 < len(low) <= _MOST_VARIABLES or not np.isfinite(high - low).all():
        return
    # Far beyond the best point, a box is mostly a stand-in for infinity.
    units = np.minimum(high - low, 10 * (1 + np.abs(goal.x[goal.flat.free])))
    units[units < _UNDERFLOW + _ROUNDING**0.5 * np.abs(high)] = np.inf
    waiting, settled = _Boxes(low[:, None], high[:, None], np.array([-np.inf])), np.inf
    with suppress(TooHard):
        while len(waiting.bounds):
            budget.check()
            order = np.argsort(waiting.bounds)
            boxes = waiting.taken(order[:_MOST_BOXES]).halved(units)
            while len(boxes.bounds) < _FEWEST_BOXES:
                boxes = boxes.halved(units)
            boxes = boxes._replace(bounds=_lower_bounds(goal, boxes, budget))
            is_done = boxes.bounds >= goal.least - _CLOSE_ENOUGH * goal.allowed
            settled = boxes.bounds[is_done].min(initial=settled)
            waiting = waiting.taken(order[_MOST_BOXES:]).joined(boxes.taken(~is_done))
    value = float(waiting.bounds.min(initial=settled))
    if value > -np.inf:
        yield Bound(value, "Proved by interval arithmetic on ever smaller boxes.")
