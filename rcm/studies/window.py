"""Where a problem happens: how far its region reaches, and points spread over it."""

from __future__ import annotations

import numpy as np

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.search import MOVED
from rcm.kernels.sqp import UNFINISHED
from rcm.model.piece import linear_form
from rcm.model.polisher import Polisher
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion

_MOST_MEASURED = 12
# An edge this many times further out than the region's own point is that of an endless region.
_AS_GOOD_AS_ENDLESS = 1e7
# Far from the origin, a box needs this share of its distance for floats to tell its points apart.
_LEAST_ROOM = 1e-9
_SAMPLED_REACHES = np.repeat([1.0, 4.0, 16.0], 4)


def _starts(polisher: Polisher, anchor: Reals) -> Reals:
    """No line runs within a curve, so its parts are looked for from points around it."""
    if any(constraint.is_equality for constraint in polisher.piece.curved):
        generator = np.random.Generator(np.random.PCG64(0))
        reaches = np.outer(_SAMPLED_REACHES, 1 + np.abs(anchor))
        return np.vstack([anchor, polisher.samples(anchor, reaches, generator)])
    return np.vstack([anchor, polisher.engine.scatter(anchor, 0, 2, np.ones(3))])


def region_extent(problem: Problem) -> Reals:
    """The lowest and highest value of each variable, as two rows; infinite where it has none."""
    region, n = problem.region, problem.n
    extents = []
    for piece, interior in zip(region.pieces, region.interiors, strict=True):
        extent, anchor = np.array(piece.bounds), interior.point
        if any(np.count_nonzero(c.row[:-1]) != 1 or c.is_equality for c in piece.constraints):
            starts = None
            for side, axis in np.ndindex(2, n if n <= _MOST_MEASURED else 0):
                sense = 1.0 - 2 * side
                form = linear_form(piece.variables, sense * np.eye(n)[axis])
                polisher = Polisher.of(form, piece, interior.hull)
                if starts is None:
                    starts = _starts(polisher, anchor)
                finds = polisher.settle(starts)
                edge = finds.points[np.argmin(finds.values), axis]
                is_far = abs(edge - anchor[axis]) > _AS_GOOD_AS_ENDLESS * (1 + np.abs(anchor).max())
                is_open = is_far or (finds.ends > MOVED).any() or (finds.ends == UNFINISHED).all()
                if not is_open:
                    extent[side, axis] = edge
        extents.append(extent)
    return np.array([np.min(extents, axis=0)[0], np.max(extents, axis=0)[1]])


def window(problem: Problem, points: Reals) -> Reals:
    """A finite box, as two rows, around the region and these points.

    Where the region is endless, the box reaches a little beyond the points.
    """
    points = points[np.isfinite(points).all(axis=1)]
    low, high = points.min(axis=0), points.max(axis=0)
    extent = region_extent(problem)
    spread = float((high - low).max())
    room = max(0.3 * spread, 1.5 - spread / 2, _LEAST_ROOM * float(np.abs(points).max()))
    if not np.isfinite(extent).all():
        # A far wall of an endless region would shrink everything else to a dot.
        extent[np.abs(extent - (low + high) / 2) > 20 * (spread + room)] = np.nan
    low = np.minimum(low, np.where(np.isfinite(extent[0]), extent[0], low - room))
    high = np.maximum(high, np.where(np.isfinite(extent[1]), extent[1], high + room))
    return np.array([low, high])


def spread_points(problem: Problem, box: Reals, count: int, seed: int) -> Reals:
    """Feasible points: uniform over the region within the box, or by hit-and-run if it is thin."""
    generator = np.random.Generator(np.random.PCG64(seed))
    found = np.empty((0, problem.n))
    for _ in range(40):
        samples = box[0] + (box[1] - box[0]) * generator.random((max(count, 500), problem.n))
        inside = samples[problem.region.contains(samples)]
        found = np.vstack([found, inside])
        if len(found) >= count:
            return found[:count]
        if len(inside) < len(samples) / 40:
            break
    radii = np.full(count, float((box[1] - box[0]).max()) / 8)
    return problem.engine.scatter(problem.region.interior_point(), seed, 12, radii)


def require_constraints(problem: Problem, what: str) -> None:
    """Batches run wholly in compiled code, which cannot call a membership function."""
    if isinstance(problem.region, MembershipRegion):
        raise InputError(
            f"{what} needs a region of constraints, not a membership function.", "region"
        )
