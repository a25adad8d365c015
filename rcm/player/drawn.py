"""A region that the hand can reshape, a disk or a convex polygon: from a problem, and to text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.language import limits, shapes
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem

# Corners are kept to this many digits, which hides the rounding of intersecting two sides.
_DIGITS = 12
# Sides nearer than this to parallel do not meet, and a corner may miss a side by this share.
_PARALLEL, _MISS = 1e-12, 1e-9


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
    if not 0 < len(constraints) <= limits.CORNERS or any(c.is_equality for c in constraints):
        return None
    if all(constraint.excess.degree == 1 for constraint in constraints):
        return _polygon(np.array([constraint.row for constraint in constraints]))
    return _disk(constraints[0].excess) if len(constraints) == 1 else None


def region_text(names: Sequence[str], shape: dict[str, Any]) -> str:
    if "radius" in shape:
        return shapes.written("disk", names, float(shape["radius"]), [*map(float, shape["centre"])])
    corners = [tuple(map(float, corner)) for corner in shape["corners"][: limits.CORNERS + 1]]
    if not 3 <= len(set(corners)) == len(corners) <= limits.CORNERS:
        raise InputError(f"A polygon needs 3 to {limits.CORNERS} different corners.", "region")
    return shapes.written("polygon", names, *corners)
