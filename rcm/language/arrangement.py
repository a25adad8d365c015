"""The connected pieces into which some curves cut the plane, or some surfaces space.

A cylindrical decomposition gives cells on which no polynomial changes sign, each with a rational
point. Two cells belong to one piece if a short step across the wall between them meets no curve.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from rcm.base.turns import offer_turn
from rcm.language import tree
from rcm.language.limits import LimitError
from rcm.language.piecewise import Pieces
from rcm.language.tree import Node, Power, Product, Sum, Variable

# These keep the work to about a second, and each call of FLINT short.
_MOST_DEGREE, _MOST_FACTORS, _MOST_ROOTS, _MOST_POINTS = 12, 40, 200, 30_000
# The step across a wall, as a share of the room beside it.
_STEP = fmpq(1, 2**40)
# A point beside a wall that is this many times further out than all others is on an asymptote.
_FAR = 10_000
TOO_INTRICATE = "These curves are too intricate to work out. Type the inequalities instead."

Point = tuple[Any, ...]
# For each curve -1 or 1, or 0 on it.
Sides = tuple[int, ...]


@dataclass
class Piece:
    """`edges` numbers the curves that run along it, and `touches` those that at least meet it."""

    sides: Sides
    points: list[Point]
    is_bounded: bool
    touches: set[int] = field(default_factory=set)
    edges: set[int] = field(default_factory=set)


def expanded(node: Node, context: Any) -> Any:
    if isinstance(node, Variable):
        return context.gen(context.variable_to_index(node.name))
    if node.degree > _MOST_DEGREE:
        raise LimitError(TOO_INTRICATE)
    parts = [expanded(child, context) for child in tree.children(node)]
    if isinstance(node, Sum | Power):
        return parts[0] ** node.exponent if isinstance(node, Power) else sum(parts)
    scale = node.coefficient if isinstance(node, Product) else tree.value_of(node)
    return math.prod(parts, start=context.constant(fmpq(*scale.as_integer_ratio())))


def _factors(polynomials: Sequence[Any]) -> list[Any]:
    found = {str(factor): factor for each in polynomials for factor, _ in each.factor()[1]}
    return list(found.values())


def _projected(factors: Sequence[Any], variable: int) -> list[Any]:
    """Zero wherever a root in the variable runs off to infinity or meets another."""
    if len(factors) > _MOST_FACTORS or any(p.total_degree() > _MOST_DEGREE for p in factors):
        raise LimitError(TOO_INTRICATE)
    sheets = [p for p in factors if p.degrees()[variable]]
    found = [p.resultant(q, variable) for p, q in combinations(sheets, 2)]
    # The resultant with the derivative is the discriminant times the leading coefficient.
    found += [p.resultant(p.derivative(variable), variable) for p in sheets]
    return _factors([*found, *(p for p in factors if p not in sheets)])


def _exact(number: Any) -> Any:
    mantissa, exponent = number.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


class Arrangement:
    """Each curve is the two closed sets on its sides. Only what lies `within` is looked at."""

    def __init__(
        self, names: Sequence[str], curves: Sequence[tuple[Pieces, Pieces]], within: Pieces
    ) -> None:
        context = fmpq_mpoly_ctx.get(tuple(names))
        self._within, *self._sets = (
            [[expanded(relation.excess, context) for relation in piece] for piece in pieces]
            for pieces in (within, *(side for curve in curves for side in curve))
        )
        every = [p for pieces in (self._within, *self._sets) for piece in pieces for p in piece]
        # The axes help to part pieces that mirror each other.
        self.levels = [_factors([*every, *context.gens()])]
        for variable in range(len(names) - 1, 0, -1):
            self.levels.insert(0, _projected(self.levels[0], variable))
        self._roots: dict[Point, list[tuple[Any, Any]]] = {}
        self._work = 0

    def roots(self, base: Point) -> list[tuple[Any, Any]]:
        """Narrow intervals round the walls in the next coordinate, in order."""
        if base not in self._roots:
            at, product = len(base), fmpq_poly([1])
            for factor in self.levels[at]:
                terms = {key[at]: c for key, c in factor.subs(dict(enumerate(base))).terms()}
                product *= (
                    fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)]) or 1
                )
            if product.degree() > _MOST_ROOTS:
                raise LimitError(TOO_INTRICATE)
            roots = (product // product.gcd(product.derivative())).complex_roots()
            balls = [(_exact(z.real.mid()), _exact(z.real.rad())) for z, _ in roots if z.imag == 0]
            self._roots[base] = sorted((centre - size, centre + size) for centre, size in balls)
        return self._roots[base]

    def _between(self, base: Point) -> list[Any]:
        roots = self.roots(base)
        if not roots:
            return [fmpq(0)]
        inner = [(a[1] + b[0]) / 2 for a, b in pairwise(roots)]
        return [roots[0][0] - 1, *inner, roots[-1][1] + 1]

    def points(self, base: Point = ()) -> Iterator[Point]:
        """One in each cell that lies over this base."""
        offer_turn()
        self._work += 1
        if self._work > _MOST_POINTS:
            raise LimitError(TOO_INTRICATE)
        if len(base) == len(self.levels):
            yield base
            return
        for value in self._between(base):
            yield from self.points((*base, value))

    def _cell(self, point: Point) -> tuple[int, ...]:
        return tuple(bisect(self.roots(point[:k]), (x, x)) for k, x in enumerate(point))

    def _sides(self, point: Point) -> Sides:
        """With a last entry for whether it is `within`. Empty where a root is not defined."""
        inside, *holds = (
            any(all(p(*point) <= 0 for p in piece) for piece in pieces)
            for pieces in (self._within, *self._sets)
        )
        pairs = list(zip(holds[::2], holds[1::2], strict=True))
        return (*(over - under for under, over in pairs), inside) if all(map(any, pairs)) else ()

    def _steps(self, bases: set[Point]) -> Iterator[tuple[Point, Point, Point]]:
        """Three points in a row, the middle one on a wall, from each cell that is beside one."""
        for base in bases:
            for (low, high), room in zip(
                self.roots(base), pairwise(self._between(base)), strict=False
            ):
                step = min(low - room[0], room[1] - high) * _STEP
                for here, there in ((low - step, high + step), (high + step, low - step)):
                    for point in self.points((*base, here)):
                        rest = point[len(base) + 1 :]
                        yield point, (*base, (low + high) / 2, *rest), (*base, there, *rest)

    def pieces(self) -> list[Piece]:
        points, owner = list(self.points()), {}
        for point in points:
            cell = self._cell(point)
            is_inner = all(0 < at < len(self.roots(point[:k])) for k, at in enumerate(cell))
            owner[cell] = Piece(self._sides(point), [point], is_inner)
        reach = _FAR * max(abs(x) for point in points for x in point)
        joins = []
        for point, middle, beyond in self._steps({p[:k] for p in points for k in range(len(p))}):
            cell = self._cell(point)
            if not any((piece := owner[cell]).sides[-1:]):
                continue
            piece.is_bounded &= max(map(abs, point)) < reach
            other = self._sides(beyond)
            if other == piece.sides == self._sides(middle):
                joins.append((cell, self._cell(beyond)))
            crossed = {k for k, side in enumerate(other[:-1]) if side != piece.sides[k]}
            piece.touches |= crossed
            piece.edges |= crossed if len(crossed) == 1 else set()
        for one, another in joins:
            kept, gone = owner[one], owner[another]
            if kept is not gone and kept.sides == gone.sides:
                owner.update(dict.fromkeys(map(self._cell, gone.points), kept))
                kept.points += gone.points
                kept.is_bounded &= gone.is_bounded
                kept.touches |= gone.touches
                kept.edges |= gone.edges
        return [
            piece
            for piece in {id(each): each for each in owner.values()}.values()
            if any(piece.sides[-1:])
        ]
