"""A lower bound in a few variables, by cutting the region into ever smaller boxes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.enclosure import Enclosure, Scaled, coordinates, enclosed
from rcm.proofs.exact.linear import Flat
from rcm.proofs.goal import Bound, Goal

_MOST_VARIABLES = 6
# A round cuts the lowest boxes, and cuts again while it has few: NumPy is quicker on many.
_MOST_BOXES, _FEWEST_BOXES = 2048, 128
_MULTIPLIER_SWEEPS = 3
# A box is done once its bound is within this share of the allowed gap.
_CLOSE_ENOUGH = 0.9
# A side shorter than this share of its ends is a fixed variable, and is never cut.
_FIXED = 1e-10
# A side over this many times the best point's size mostly stands for infinity, and is cut first.
_WIDE = 10
# Where an endless region may be cut off. Powers of two have exact reciprocals.
_RADII = [2.0**k for k in (3, 6, 10, 15, 25, 40)]


class _Boxes(NamedTuple):
    """A column for each box: its corners, and a lower bound on it."""

    low: Reals
    high: Reals
    bounds: Reals

    def taken(self, which: Any) -> _Boxes:
        return _Boxes(*(part[..., which] for part in self))

    def joined(self, other: _Boxes) -> _Boxes:
        return _Boxes(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def cut(self, units: Reals) -> _Boxes:
        boxes = self._halved(units)
        return boxes.cut(units) if len(boxes.bounds) < _FEWEST_BOXES else boxes

    def _halved(self, units: Reals) -> _Boxes:
        """Each cut across its longest side, measured in these units."""
        low, high, bounds = self
        longest = np.arange(len(low))[:, None] == ((high - low) / units[:, None]).argmax(axis=0)
        middle = (low + high) / 2
        first = _Boxes(low, np.where(longest, middle, high), bounds)
        return first.joined(_Boxes(np.where(longest, middle, low), high, bounds))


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


def _lifted(flat: Flat, free: Sequence[Any], number: Callable[[float], Any]) -> list[Any]:
    """All the variables, from the free ones."""
    point = [number(float(start)) for start in flat.origin]
    for t, axis in zip(free, flat.axes, strict=True):
        point = [x + t * number(float(a)) if a else x for x, a in zip(point, axis, strict=True)]
    return point


def _is_broken(g: Enclosure, is_equality: bool) -> Any:
    return (g.low > 0) | (is_equality & (g.high < 0))


def _are_hopeless(goal: Goal, boxes: _Boxes, is_endless: Any, radius: float, budget: Budget) -> Any:
    """For each box of directions: whether all points beyond the radius in those directions are
    infeasible or higher than the best. The endless variables are u / w, with w up to 1 / radius."""
    last = np.ones((1, len(boxes.bounds)))
    *free, w = coordinates(np.vstack([boxes.low, 0 * last]), np.vstack([boxes.high, last / radius]))

    def number(value: float) -> Scaled:
        return Scaled(Enclosure.of_number(value), 0, w)

    scaled = [Scaled(u, int(power), w) for u, power in zip(free, is_endless, strict=True)]
    point = _lifted(goal.flat, scaled, number)
    above = enclosed(goal.objective, point, budget, number) + number(-goal.least)
    hopeless = np.zeros(len(boxes.bounds), bool) | (above.top.low > 0)
    for c in goal.constraints:
        hopeless |= _is_broken(enclosed(c.excess, point, budget, number).top, c.is_equality)
    return hopeless


def _finite_ends(goal: Goal, budget: Budget) -> tuple[Reals, Reals]:
    """The goal's box for the free variables, cut off where nothing lower can lie beyond."""
    low, high = (corner[goal.flat.free] for corner in goal.ends)
    is_endless = ~np.isfinite(high - low)
    if not is_endless.any():
        return low, high
    # The directions are the faces of a cube. Variables that have bounds keep them.
    faces = list(product(np.flatnonzero(is_endless), (-1.0, 1.0)))
    cube = np.where(is_endless, -1.0, low), np.where(is_endless, 1.0, high)
    boxes = _Boxes(
        np.tile(cube[0][:, None], len(faces)),
        np.tile(cube[1][:, None], len(faces)),
        np.zeros(len(faces)),
    )
    for k, (i, side) in enumerate(faces):
        boxes.low[i, k] = boxes.high[i, k] = side
    covered, units = boxes.taken([]), _units(*cube, np.inf)
    while len(boxes.bounds):
        if len(boxes.bounds) > _MOST_BOXES or len(covered.bounds) > 4 * _MOST_BOXES:
            raise TooHard
        boxes = boxes.cut(units)
        is_hopeless = _are_hopeless(goal, boxes, is_endless, _RADII[-1], budget)
        covered, boxes = covered.joined(boxes.taken(is_hopeless)), boxes.taken(~is_hopeless)
    radii = (r for r in _RADII if _are_hopeless(goal, covered, is_endless, r, budget).all())
    inner = np.where(is_endless, next(radii, _RADII[-1]), np.inf)
    return np.clip(low, -inner, inner), np.clip(high, -inner, inner)


def _units(low: Reals, high: Reals, most: Any) -> Reals:
    return np.where(high - low > _FIXED * np.abs(high), np.minimum(high - low, most), np.inf)


def _lower_bounds(goal: Goal, boxes: _Boxes, budget: Budget) -> Reals:
    """Infinite for a box without a feasible point."""
    point = _lifted(goal.flat, coordinates(boxes.low, boxes.high), Enclosure.of_number)
    f = enclosed(goal.objective, point, budget)
    sides, is_empty = [], np.zeros(len(boxes.bounds), bool)
    for constraint in goal.constraints:
        g = enclosed(constraint.excess, point, budget)
        is_empty |= _is_broken(g, constraint.is_equality)
        if constraint.is_equality or (g.high > 0).any():
            sides.append((g, constraint.is_equality))
    bounds = np.fmax(boxes.bounds, np.fmax(f.low, _lagrangian(f, sides).low))
    return np.where(is_empty, np.inf, bounds)


def by_subdivision(goal: Goal, budget: Budget) -> Iterator[Bound]:
    if not 0 < len(goal.flat.free) <= _MOST_VARIABLES:
        return
    low, high = _finite_ends(goal, budget)
    units = _units(low, high, _WIDE * (1 + np.abs(goal.x[goal.flat.free])))
    waiting, settled = _Boxes(low[:, None], high[:, None], np.array([-np.inf])), np.inf
    with suppress(TooHard):
        while len(waiting.bounds):
            budget.check()
            order = np.argsort(waiting.bounds)
            boxes = waiting.taken(order[:_MOST_BOXES]).cut(units)
            boxes = boxes._replace(bounds=_lower_bounds(goal, boxes, budget))
            is_done = boxes.bounds >= goal.least - _CLOSE_ENOUGH * goal.allowed
            settled = boxes.bounds[is_done].min(initial=settled)
            waiting = waiting.taken(order[_MOST_BOXES:]).joined(boxes.taken(~is_done))
    # Points outside the box are only known to be higher than the best.
    value = min(goal.least, float(waiting.bounds.min(initial=settled)))
    if value > -np.inf:
        yield Bound(value, "Proved by interval arithmetic on ever smaller boxes.")
