"""A region that the hand can reshape, a disk or a convex polygon: from a problem, and to text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from rcm.errors import InputError
from rcm.kernels.batches import Reals
from rcm.language import shapes
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem

MOST_CORNERS = 60
# Corners are kept to this many digits, which hides the rounding of intersecting two sides.
_DIGITS = 12
# Sides nearer than this to parallel do not meet, and a corner may miss a side by this share.
_PARALLEL, _MISS = 1e-12, 1e-9
# A typed corner such as 1/3 is recognised up to this denominator.
_SIMPLE = 10_000
_LARGEST_WHOLE = 10**9


def _short(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}") + 0.0


def _disk(excess: Polynomial) -> dict[str, Any] | None:
    if excess.degree != 2:
        return None
    origin = np.zeros(2)
    bend = excess.hessian(origin)
    if bend[0, 1] or not bend[0, 0] == bend[1, 1] > 0:
        return None
    centre = -excess.gradient(origin) / bend[0, 0]
    square = -2 * excess(centre) / bend[0, 0]
    if not 0 < square < math.inf:
        return None
    return {"centre": [_short(x) for x in centre], "radius": _short(math.sqrt(square))}


def _polygon(rows: Reals) -> dict[str, Any] | None:
    normals, offsets = rows[:, :2], rows[:, 2]
    angles = np.sort(np.arctan2(normals[:, 1], normals[:, 0]))
    if np.diff(angles, append=angles[0] + 2 * np.pi).max() >= np.pi - _PARALLEL:
        return None  # The region is endless between those two normals.
    pairs = [list(pair) for pair in combinations(range(len(rows)), 2)]
    meeting = [pair for pair in pairs if abs(np.linalg.det(normals[pair])) > _PARALLEL]
    points = np.array([np.linalg.solve(normals[pair], offsets[pair]) for pair in meeting])
    slack = _MISS * (np.abs(points) @ np.abs(normals).T + np.abs(offsets))
    inside = points[(points @ normals.T - offsets <= slack).all(axis=1)]
    inside[np.abs(inside) < _PARALLEL * np.abs(inside).max(axis=0, initial=0)] = 0
    corners = np.unique([[_short(x) for x in point] for point in inside], axis=0)
    if len(corners) < 3:
        return None
    spokes = corners - corners.mean(axis=0)
    return {"corners": corners[np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))].tolist()}


@np.errstate(all="ignore")  # Sides may lie near the largest floats.
def shape_of(problem: Problem) -> dict[str, Any] | None:
    """`Shape` in js/geometry/shapes.js, or None if the region is neither a disk nor a polygon."""
    if problem.n != 2 or len(problem.region.pieces) != 1:
        return None
    constraints = problem.region.pieces[0].constraints
    if not 0 < len(constraints) <= MOST_CORNERS or any(c.is_equality for c in constraints):
        return None
    if all(constraint.excess.degree == 1 for constraint in constraints):
        return _polygon(np.array([constraint.row for constraint in constraints]))
    return _disk(constraints[0].excess) if len(constraints) == 1 else None


def _fraction(value: float) -> Fraction:
    typed = Fraction(repr(float(value)))
    simple = typed.limit_denominator(_SIMPLE)
    return simple if _short(float(simple)) == _short(value) else typed


def _side(names: Sequence[str], start: Sequence[Fraction], end: Sequence[Fraction]) -> str:
    """The half-plane to the left of a side, in whole numbers where the corners allow."""
    normal = [end[1] - start[1], start[0] - end[0]]
    common = math.lcm(*(entry.denominator for entry in normal))
    unit = Fraction(math.gcd(*(int(entry * common) for entry in normal)), common)
    offset = (normal[0] * start[0] + normal[1] * start[1]) / unit
    if _fraction(_short(float(offset))) == offset != Fraction(repr(_short(float(offset)))):
        unit, offset = unit / offset.denominator, offset * offset.denominator
    row = [*(entry / unit for entry in normal), offset]
    largest = max(map(abs, row[:2]))
    sign = 1 if (row[0] or row[1]) > 0 else -1
    *shown, bound = (
        float(sign * entry / (largest if largest > _LARGEST_WHOLE else 1)) for entry in row
    )
    return shapes.half_space(names, shown, bound).replace("<=", "<=" if sign > 0 else ">=")


def region_text(names: Sequence[str], shape: dict[str, Any]) -> str:
    """A polygon's corners go anticlockwise."""
    if "radius" in shape:
        return shapes.ball(names, [float(x) for x in shape["centre"]], float(shape["radius"]))
    corners = [[_fraction(x) for x in corner] for corner in shape["corners"][: MOST_CORNERS + 1]]
    sides = list(zip(corners, corners[1:] + corners[:1], strict=True))
    if not 3 <= len(corners) <= MOST_CORNERS or any(start == end for start, end in sides):
        raise InputError(f"A polygon needs 3 to {MOST_CORNERS} different corners.", "region")
    return "\n".join(_side(names, *side) for side in sides)
