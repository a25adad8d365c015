"""Looking for the curve to infinity along which f gets lowest.

Rays come first. Then variables are solved for, on the floor of a valley or on the boundary, until
two are left, and the Puiseux series of that surface's own valleys are followed. In the plane that
meets every limit. Each proposal counts only once `Curve` has checked it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import combinations, groupby, islice, product
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.model.feasibility import decide
from rcm.model.polynomial import rational, ring
from rcm.proofs.curves import Curve, cleared
from rcm.proofs.exact import space
from rcm.proofs.exact.algebraic import RATIONALS, Extended, compare
from rcm.proofs.exact.line import univariate
from rcm.proofs.exact.linear import Vector, affine_row, cone_direction, substitute
from rcm.proofs.exact.projection import factors, leading
from rcm.proofs.exact.puiseux import Branch
from rcm.proofs.verdicts import ExactPiece

# Directions that are tried, beside the axes.
_DIAGONALS = 80
_MOST_VARIABLES, _MOST_TERMS = 8, 16
# For each pair of variables that is kept.
_MOST_SURFACES = 4
# Of the mirror images that are drawn beside a curve.
_MOST_IMAGES = 3


class WayOut(NamedTuple):
    """A checked curve in the problem's own variables, with its mirror images that do as well."""

    curve: Curve
    limit: Extended
    is_level: bool
    images: tuple[Curve, ...] = ()


def _lifted(piece: ExactPiece, curve: Curve) -> Curve:
    """From the free variables to all of them."""
    origin, axes = piece.flat.origin, piece.flat.axes
    if len(curve.tops) == len(axes) == len(origin):
        return curve
    tops = [
        sum((t * a[i] for t, a in zip(curve.tops, axes, strict=False) if a[i]), x * curve.bottom)
        for i, x in enumerate(origin)
    ]
    return curve._replace(tops=tops)


def _ray(origin: Vector, direction: Vector) -> Curve:
    t = ring(2).gen(0)
    return Curve(RATIONALS, [x + t * d for x, d in zip(origin, direction, strict=True)], t**0)


def _directions(piece: ExactPiece, objective: Any, budget: Budget) -> Iterator[Vector]:
    n, normals = piece.n, space.recession_normals([*piece.constraints, objective], budget)
    downhill = [*affine_row(objective)[:-1], -1]
    hint = decide([*([*a, 0] for a in normals), downhill], [], budget).point
    if hint := hint or cone_direction(normals, n, budget):
        yield [value / max(map(abs, hint)) for value in hint]
    for sense, axis in product((-1, 1), np.eye(n, dtype=int).tolist()):
        yield [sense * value for value in axis]
    for signs in islice(product((1, -1, 0), repeat=n), _DIAGONALS):
        if np.count_nonzero(signs) > 1:
            yield list(signs)


def _rays(piece: ExactPiece, objective: Any, budget: Budget) -> Iterator[Curve]:
    origins = [piece.reduced(np.zeros(piece.piece.n))]
    if piece.anchor is not None and piece.anchor.any():
        origins = [piece.reduced(piece.anchor, 2), *origins, piece.reduced(piece.anchor)]
    for direction, origin in product(_directions(piece, objective, budget), origins):
        yield _ray(origin, direction)


class _Surface(NamedTuple):
    """The points tops / bottom, on which f = objective / scale. Constraints keep their signs."""

    tops: list[Any]
    bottom: Any
    objective: Any
    scale: Any
    constraints: list[Any]

    def floors(self, variable: int, budget: Budget) -> list[Any]:
        """Equations that can be solved for the variable: where f is level in it, or a boundary."""
        slope = self.objective.derivative(variable) * self.scale
        slope -= self.objective * self.scale.derivative(variable)
        equalities = [g for g in self.constraints if g.degrees()[variable] > 0]
        equalities = [g for g in equalities if -g in equalities]
        free = self.bottom.context().gen(variable)
        found = factors(equalities or [slope, *self.constraints, free * (free - 1)], budget)
        return [p for p in found if p.degrees()[variable] == 1]

    def solved(self, variable: int, floor: Any) -> _Surface:
        slope = floor.derivative(variable)
        point = [slope * x for x in floor.context().gens()]
        point[variable] -= floor

        def over_one_bottom(*polynomials: Any) -> list[Any]:
            degree = max(0, *(int(p.total_degree()) for p in polynomials))
            parts = [cleared(p, point, slope, degree) for p in polynomials]
            common = reduce(type(slope).gcd, parts) or 1
            return [part / common for part in parts]

        *tops, bottom = over_one_bottom(*self.tops, self.bottom)
        objective, scale = over_one_bottom(self.objective, self.scale)
        signs = [math.prod(over_one_bottom(g, slope**0)) for g in self.constraints]
        return _Surface(tops, bottom, objective, scale, [g for g in signs if g])

    def without(self, variables: Sequence[int], budget: Budget) -> Iterator[_Surface]:
        if not variables:
            yield self
            return
        with suppress(TooHard):
            for floor in self.floors(variables[0], budget):
                if (surface := self.solved(variables[0], floor)).bottom:
                    yield from surface.without(variables[1:], budget)

    def in_plane(self, first: int, second: int) -> _Surface:
        """As polynomials in just these two variables."""
        (x, y), n = ring(2).gens(), self.bottom.context().nvars()
        point = [x if i == first else y if i == second else 0 * x for i in range(n)]

        def moved(part: Any) -> Any:
            return list(map(moved, part)) if isinstance(part, list) else part.compose(*point)

        return _Surface(*map(moved, self))

    def curve(self, branch: Branch, rest: Any) -> Curve:
        plane, parts = Curve(branch.field, *branch.curve(rest)), [*self.tops, self.bottom]
        degree = max(int(p.total_degree()) for p in parts)
        *tops, bottom = (plane.reduced(cleared(p, *plane[1:], degree)) for p in parts)
        common = reduce(type(bottom).gcd, tops, bottom) or 1
        field = branch.field if branch.field.degree > 1 else RATIONALS
        return Curve(field, [top / common for top in tops], bottom / common)


def _surfaces(piece: ExactPiece, objective: Any, budget: Budget) -> Iterator[_Surface]:
    """Each is in two variables, of which the first is to run off."""
    n, polynomials = piece.n, [objective, *piece.constraints]
    frames, origin = [np.eye(n, dtype=int).tolist()], [0] * n
    if n > 2 or piece.curved_equalities:
        frames[:0] = filter(None, [space.aligned_axes(polynomials, budget)])
    for axes, (first, second) in product(frames, combinations(range(n), 2)):
        *tops, moved = (substitute(p, origin, axes, n) for p in (*ring(n).gens(), objective))
        constraints = [substitute(g, origin, axes, n) for g in budget.each(piece.constraints)]
        whole = _Surface(tops, moved**0, moved, moved**0, constraints)
        others = [i for i in range(n) if i not in (first, second)]
        for surface in islice(whole.without(others, budget), _MOST_SURFACES):
            for plane in (surface.in_plane(second, first), surface.in_plane(first, second)):
                # No truncated series meets an equality, but its solved form does.
                is_thin = any(-g in plane.constraints for g in plane.constraints)
                yield from [plane, *(plane.without([1], budget) if is_thin else ())]


def _length(curve: Curve) -> tuple[int, ...]:
    """The shorter formula is the better witness."""
    parts = [*curve.tops, curve.bottom]
    return curve.field.degree, sum(map(len, parts)), sum(abs(p.total_degree()) for p in parts)


def _truncated(curve: Curve) -> Iterator[Curve]:
    """Sums of powers of t that come ever closer to a quotient of longer polynomials."""
    if len(curve.bottom) > 1 and curve.bottom.degrees()[1] < 1:
        for power in (ring(2).gen(0) ** k for k in range(_MOST_TERMS // 2)):
            yield Curve(curve.field, [top * power // curve.bottom for top in curve.tops], power)


class _Lowest:
    """The best of the curves that it has been shown."""

    def __init__(self, piece: ExactPiece, objective: Any, budget: Budget) -> None:
        self.piece, self.objective, self.budget = piece, objective, budget
        self.limit: Extended = math.inf
        self.curves: list[Curve] = []

    def show(self, curve: Curve) -> bool:
        """Keeps the curve if it is feasible and lowest. True if it is lower but infeasible, so that
        a longer series that begins with it may do."""
        self.budget.check()
        if not curve._replace(tops=curve.tops[: self.piece.dimension]).is_endless:
            return False
        limit = curve.limit(self.objective)
        order = compare(limit, self.limit, self.budget)
        is_news = order < 0 or (order == 0 and self.curves and curve not in self.curves)
        if is_news and curve.meets(self.piece.constraints, self.budget):
            self.limit, self.curves = limit, [curve] if order else [*self.curves, curve]
            return False
        return order < 0

    def follow(self, surface: _Surface, parent: Branch) -> Iterator[tuple[_Surface, Branch]]:
        """Tries each next term, and gives the branches that are worth another."""
        with suppress(TooHard):
            if parent.is_first:
                self.show(surface.curve(parent, 0))
            for branch, rest in parent.next_terms(self.budget):
                is_tempting = self.show(surface.curve(branch, rest))
                if not (rest or branch.is_infeasible) and (is_tempting or not branch.has_its_limit):
                    yield surface, branch

    def _centred(self, curve: Curve) -> Curve:
        """Moved sideways onto the valley's floor, which the limit alone does not ask for."""
        shift, degree = ring(2).gen(1) * curve.bottom, int(self.objective.total_degree())
        if curve.field is not RATIONALS or degree < 2:
            return curve
        with suppress(TooHard):
            for i in self.budget.each(np.flatnonzero(curve.heading)):
                # The field's generator is free to stand for the distance moved.
                tops = [top + shift if j == i else top for j, top in enumerate(curve.tops)]
                slope = cleared(self.objective, tops, curve.bottom, degree).derivative(1)
                for root, _ in univariate(leading(slope, 0), 1).roots()[:1] if slope else ():
                    moved = curve._replace(tops=[top.subs({1: root}) for top in tops])
                    is_as_low = compare(moved.limit(self.objective), self.limit, self.budget) == 0
                    if is_as_low and moved.meets(self.piece.constraints, self.budget):
                        curve = moved
        return curve

    def way_out(self) -> WayOut | None:
        if not self.curves:
            return None
        with suppress(TooHard):
            for shorter in _truncated(min(self.curves, key=_length)):
                self.show(shorter)
        shortest = sorted(self.curves, key=_length)
        images: dict[tuple[int, ...], Curve] = {}
        for curve in shortest:
            if _length(curve) == _length(shortest[0]) and len(images) <= _MOST_IMAGES:
                images.setdefault(curve.heading, curve)
        best, *others = map(self._centred, images.values())
        lifted = [_lifted(self.piece, curve) for curve in (best, *others)]
        return WayOut(lifted[0], self.limit, best.is_level(self.objective), tuple(lifted[1:]))


def lowest_way_out(
    piece: ExactPiece, objective: Any, budget: Budget, enough: Extended = -math.inf
) -> WayOut | None:
    """Of the curves on which the objective does not grow, the one with the lowest limit that is
    found in time. The search ends early at a limit of `enough`."""
    lowest = _Lowest(piece, objective, budget)

    def is_done() -> bool:
        return compare(lowest.limit, enough, budget) <= 0

    with suppress(TooHard):
        for ray in _rays(piece, objective, budget):
            lowest.show(ray)
            if is_done():
                return lowest.way_out()
        surfaces = _surfaces(piece, objective, budget) if piece.n <= _MOST_VARIABLES else ()
        branches = [
            (s, Branch.starting(side, s.objective, s.scale, s.constraints))
            for s in surfaces
            for side in (1, -1)
        ]
        # All curves with one term come before any with two, so the simplest is found first.
        # In the plane there is time to finish a round, and so to choose among equals.
        for _ in range(_MOST_TERMS):
            parents, branches = branches, []
            for surface, group in groupby(parents, key=itemgetter(0)):
                if piece.n == 2 or not is_done():
                    branches += [b for _, parent in group for b in lowest.follow(surface, parent)]
            if is_done():
                break
    return lowest.way_out()


def falling_ray(piece: ExactPiece, x: Reals, ray: Reals, budget: Budget) -> WayOut | None:
    """A ray along which f is proved to fall for ever: this one of floats, or a rounding of it."""
    lowest, unit = _Lowest(piece, piece.objective, budget), ray / np.abs(ray).max()
    for digits in (2, 6, 17):
        shares = (Fraction(unit[i]).limit_denominator(10**digits) for i in piece.flat.free)
        direction = [*map(rational, shares), *[0] * (piece.n - piece.dimension)]
        lowest.show(_ray(piece.reduced(x, digits), direction))
        if lowest.limit == -math.inf:
            return lowest.way_out()
    return None
