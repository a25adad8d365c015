"""A checked curve as a formula to read and as points to draw."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget
from rcm.model.polynomial import rational
from rcm.model.sense import Sense
from rcm.proofs.curve_search import WayOut
from rcm.proofs.curves import Curve
from rcm.proofs.exact.line import cells, univariate
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import ExactPiece, Track, Witness, floats

# Values of t at which a curve is drawn, in units of the first; and the least that the first may be.
_DRAWN, _EARLIEST = 2 ** (np.arange(85) / 6), 1 / 16
# The first is this share beyond the last root, and so clear of that root's doubt and of a pole.
_CLEARANCE, _ROOT_BITS = 1e-3, 20
_SECONDS = 1.0
# Beyond this, a value would overflow a float.
_HUGE = fmpq(10**300)


def formula(curve: Curve) -> tuple[Any, ...]:
    """SymPy expressions in a positive t."""
    import sympy

    t, generator = sympy.Symbol("t", positive=True), Real.of(curve.field.generator).to_sympy(True)

    def written(polynomial: Any) -> Any:
        terms = ((sympy.Rational(str(c)), int(i), int(k)) for (i, k), c in polynomial.terms())
        return sympy.Add(*(c * generator**k * t**i for c, i, k in terms))

    tidy = sympy.expand if len(curve.bottom) == 1 else sympy.together
    return tuple(tidy(written(top) / written(curve.bottom)) for top in curve.tops)


def _texts(curve: Curve) -> tuple[str, ...]:
    return tuple(str(each).replace("**", "^") for each in formula(curve))


def _last_root(curve: Curve, polynomials: list[Any]) -> float:
    near = {1: curve.field.generator.approximation}
    line = cells([univariate(p.subs(near), 0) for p in polynomials], Budget(_SECONDS), _ROOT_BITS)
    return max([0.0, *(float(cell.at) for cell in line if cell.is_root)])


def _drawn(curve: Curve, piece: ExactPiece, is_ray: bool) -> tuple[Reals, Reals]:
    """Values of t from which on the curve is feasible, and its points there."""
    sides = [curve.numerator(g)[0] for g in Budget(_SECONDS).each(piece.inequalities)]
    first = _last_root(curve, [curve.bottom, *sides]) * (1 + _CLEARANCE)
    times = np.ceil(first) + np.arange(2.0) if is_ray else max(first, _EARLIEST) * _DRAWN
    places: list[list[fmpq]] = [[rational(t), curve.field.generator.approximation] for t in times]
    return times, floats(*([top(*at) / curve.bottom(*at) for top in curve.tops] for at in places))


def behaviour(way: WayOut, sense: Sense) -> str:
    """What the typed f does on the way."""
    if isinstance(way.limit, float):
        return f"f {sense.words.falls} without limit"
    return f"f {'stays at' if way.is_level else 'tends to'} {Real.of(way.limit).turned(sense)}"


def witness(way: WayOut, piece: ExactPiece, label: str) -> Witness:
    curve = way.curve
    is_ray = curve.bottom.is_constant() and all(top.degrees()[0] <= 1 for top in curve.tops)
    times, points = _drawn(curve, piece, is_ray)
    if is_ray:
        return Witness("ray", points, label=label, times=times)
    return Witness(
        "curve",
        points,
        label=label,
        other_branches=tuple(_drawn(image, piece, False)[1] for image in way.images),
        times=times,
        formula=_texts(curve),
    )


def tracked(way: WayOut, piece: ExactPiece, label: str) -> Witness:
    """The witness, with the values of the piece's objective along it."""
    curve = way.curve
    free = [curve.tops[i] for i in piece.flat.free]
    padding = [0 * curve.bottom] * (piece.n - len(free))
    top, power = curve._replace(tops=free + padding).numerator(piece.objective)
    times, points = _drawn(curve, piece, False)
    places = ([rational(t), curve.field.generator.approximation] for t in times)
    values = [min(max(top(*at) / curve.bottom(*at) ** power, -_HUGE), _HUGE) for at in places]
    track = Track(_texts(curve), times, points, floats(values)[0])
    return replace(witness(way, piece, label), track=track)
