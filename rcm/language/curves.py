"""Regions that are given by curves: a side of one, or the piece that several enclose."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq_mpoly_ctx

from rcm.language import limits, piecewise, tree
from rcm.language.arrangement import TOO_INTRICATE, Arrangement, Piece, expanded
from rcm.language.conditions import Chain, Condition, conjuncts, joined, pieces_of
from rcm.language.limits import LimitError
from rcm.language.piecewise import Pieces
from rcm.language.shapes import printed
from rcm.language.tree import Node

# An eigenvalue below this share of the largest is a zero that was rounded.
_ROUNDING = 1e-12


def _with_sign(curve: Chain, side: int) -> Chain:
    return curve._replace(signs=("<=" if side < 0 else ">=" if side else "=",))


def _excess(curve: Chain) -> Node:
    return tree.subtract(*curve.sides)  # type: ignore[arg-type]


def faces(region: Condition) -> list[Chain]:
    """Its single comparisons."""
    parts = conjuncts(region)
    if not all(
        isinstance(part, Chain) and not any(isinstance(side, tuple | float) for side in part.sides)
        for part in parts
    ):
        raise LimitError("Give a curve by its equation, as in y = x^2.")
    return [
        Chain(pair, (sign,), part.place)
        for part in parts
        if isinstance(part, Chain)
        for pair, sign in zip(pairwise(part.sides), part.signs, strict=True)
    ]


def beside(curve: Chain, names: Sequence[str], direction: int) -> Chain:
    """The side on which the last of these variables that the curve holds is larger, or smaller."""
    excess = _excess(curve)
    slopes = [piecewise.slope(excess, tree.variable(name)) for name in names]
    slope = next((slope for slope in reversed(slopes) if slope != 0), None)
    if slope is None:
        raise LimitError(
            f"This curve is no graph of {names[-1]}, so the side is unclear. Solve its equation "
            "for "
            f"{names[-1]}, or type an inequality."
        )
    return _with_sign(curve, direction if slope > 0 else -direction)


def inside(region: Condition, names: Sequence[str]) -> Condition:
    """The convex side of a conic or a quadric, or the bounded side of another closed curve."""
    curve, *others = faces(region)
    if others or curve.signs != ("=",):
        return region
    excess, sides = _excess(curve), set()
    if excess.degree == 2 and not piecewise.first_call(excess):
        polynomial, count = expanded(excess, fmpq_mpoly_ctx.get(tuple(names))), range(len(names))
        bend = [
            [float(sum(polynomial.derivative(i).derivative(j).coeffs())) for i in count]
            for j in count
        ]
        values = np.linalg.eigvalsh(bend)
        sides = {-1 if v > 0 else 1 for v in values if abs(v) > _ROUNDING * abs(values).max()}
    elif excess.degree > 1 or piecewise.first_call(excess):
        pieces = _arrangement([curve], names, [[]]).pieces()
        sides = {p.sides[0] for p in pieces} - {p.sides[0] for p in pieces if not p.is_bounded}
    if len(sides) != 1:
        raise LimitError("This curve has no inside. Say above or below, or type an inequality.")
    return _with_sign(curve, sides.pop())


def outside(region: Condition, names: Sequence[str]) -> Condition:
    walls = faces(inside(region, names))
    if any(wall.signs == ("=",) for wall in walls):
        raise LimitError("This set is flat, so it has no outside.")
    return joined("or", [_with_sign(wall, 1 if wall.signs == ("<=",) else -1) for wall in walls])


def boundary(region: Condition, _: Sequence[str]) -> Condition:
    walls = faces(region)
    edges = [
        joined("and", [_with_sign(wall, 0) if wall is edge else wall for wall in walls])
        for edge in walls
        if edge.signs != ("=",)
    ]
    return joined("or", edges) if edges else region


def _arrangement(curves: Sequence[Chain], names: Sequence[str], within: Pieces) -> Arrangement:
    if len(names) > 3 or len(curves) > limits.CURVES:
        raise LimitError(
            f"Give up to {limits.CURVES} curves in up to 3 variables, or the inequalities."
        )
    sides = [
        (pieces_of(_with_sign(curve, -1)), pieces_of(_with_sign(curve, 1))) for curve in curves
    ]
    return Arrangement(names, sides, within)


def _cut(polynomial: Any, side: int) -> Chain:
    """The set on which the polynomial has this sign."""
    names, terms = polynomial.context().names(), []
    for key, value in polynomial.terms():
        powers = (
            tree.power(tree.variable(name), int(k)) for name, k in zip(names, key, strict=True)
        )
        terms.append(tree.multiply([tree.number(Fraction(int(value.p), int(value.q))), *powers]))
    left, right = (
        [term for term in terms if bool(term.degree) is varies] for varies in (True, False)
    )
    return _with_sign(Chain((tree.add(left), tree.negate(tree.add(right))), ()), side)


def _described(
    piece: Piece, pieces: list[Piece], curves: Sequence[Chain], arrangement: Arrangement
) -> list[Chain]:
    """Its side of each curve, and cuts that leave out the other pieces on the same sides."""
    chains = list(map(_with_sign, curves, piece.sides))
    others = [
        p for each in pieces if each is not piece and each.sides == piece.sides for p in each.points
    ]
    cuts = [
        (factor, side)
        for level in (arrangement.levels if others else ())
        for factor in level
        for side in (-1, 1)
        if all(side * factor(*point) > 0 for point in piece.points)
    ]
    # The tightest come first, since a loose one would keep the edge of another piece.
    everywhere = list(arrangement.points()) if others else []
    cuts.sort(
        key=lambda cut: (cut[0].total_degree(), sum(cut[1] * cut[0](*p) > 0 for p in everywhere))
    )
    for factor, side in cuts:
        if len(kept := [point for point in others if side * factor(*point) > 0]) < len(others):
            chains.append(_cut(factor, side))
            others = kept
    if others:
        raise LimitError(TOO_INTRICATE)
    return chains


def enclosed(
    curves: Sequence[Chain], names: Sequence[str], rest: Pieces, is_between: bool
) -> Condition:
    """The one bounded piece that touches every curve.

    The `rest` of the constraints may choose among several, or close an open one, as in "the first
    quadrant bounded by x + y = 1". What lies between two curves need not be bounded.
    """
    rest = [[relation for relation in piece if not relation.is_equality] for piece in rest]
    scopes: list[Pieces] = [[[]], rest] if rest != [[]] else [rest]
    several: list[list[Chain]] = []
    endless: list[Chain] = []
    for within in reversed(scopes) if is_between else scopes:
        arrangement = _arrangement(curves, names, within)
        pieces = arrangement.pieces()
        touching = [piece for piece in pieces if len(piece.touches) == len(curves)]
        bounded = [piece for piece in touching if piece.is_bounded]
        bounded = [piece for piece in bounded if piece.edges == piece.touches] or bounded
        if len(bounded) == 1 and not (is_between and several):
            return joined("and", [*_described(bounded[0], pieces, curves, arrangement)])
        several = [
            _described(piece, pieces, curves, arrangement) for piece in bounded[:3]
        ] or several
        if is_between and len(touching) == 1:
            endless = _described(touching[0], pieces, curves, arrangement)
    if several:
        choices = " or ".join(f"'{', '.join(map(printed, chains))}'" for chains in several)
        raise LimitError(
            "These curves enclose several pieces. Add a constraint that only one of them meets, or "
            f"type the one that you mean, such as {choices}."
        )
    if not endless:
        sides = ", ".join(printed(_with_sign(curve, 1)) for curve in curves[:3])
        raise LimitError(
            "These curves enclose no bounded piece together. Add the missing one, or choose a side "
            f"of each with an inequality, as in '{sides}'."
        )
    return joined("and", [*endless])
