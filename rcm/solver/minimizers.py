"""From the ends of the restarts to the points that are reported."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.sqp import ISOLATED
from rcm.model.interior import rounded
from rcm.model.polisher import Finds
from rcm.model.problem import Problem
from rcm.proofs.claims import Spread
from rcm.solver.conditions import POLISHED, first_order
from rcm.solver.unboundedness import FAR, wobble

_MOST = 64
# From this many on, points that are not strict minima seem to fill a curve or a face.
_MANY = 5
# Values tie within the first share of their size, and never beyond the second.
_TIE, _WIDEST_TIE = 1e-11, 1e-9
# Distances, as shares of a point's size, within which two points are one, and may be one.
_SAME, _CLOSE = 1e-7, 2e-2
# What counts as the size of a point at the origin, for a nudge and for a distance.
_LEAST_NUDGED, _LEAST_SIZE = 1e-3, 0.1
# The share of a point's size that a polish leaves in doubt.
_NEAT = 1e-13
# Beside a cusp only about this many digits are right.
_CUSP_DIGITS = 4
# Where f is tried between two minimisers. These shares are not round, so they miss any third one
# that lies on a regular grid, as 0 lies between -1 and 1.
_BETWEEN = np.array([0.382, 0.854])
# Operations to spend on completing a grid of minimisers, and the decimals that tell corners apart.
_MOST_WORK, _GRID_DIGITS = 2e6, 6


def _completed(problem: Problem, points: Reals, ceiling: float) -> Reals:
    """With the fourth corners of parallelograms of these, where they tie too. The minimisers of
    g(x) + h(y) form such a grid, and restarts easily miss one of many."""
    some = points[: int(np.cbrt(_MOST_WORK / len(problem.engine.tape.code) / problem.n))]
    corners = (some[:, None, None] + some[:, None] - some).reshape(-1, problem.n)
    corners = corners[problem.engine.values(corners) <= ceiling]
    corners = corners[np.unique(corners.round(_GRID_DIGITS), axis=0, return_index=True)[1]]
    for corner in corners[problem.region.contains(corners)] if len(corners) else ():
        if len(points) < _MOST and (_distances(points, corner) > _CLOSE).all():
            points = np.vstack([points, corner])
    return points


def _distances(points: Reals, point: Reals) -> Reals:
    return np.asarray(np.abs(points - point).max(axis=1) / (np.abs(point).max() + _LEAST_SIZE))


def _with_spread(
    problem: Problem, points: Reals, are_strict: bool, ceiling: float
) -> tuple[Reals, Spread]:
    """An edge is given by its ends."""
    if len(points) == 1:
        return points, Spread.POINTS
    first, distances = points[0], _distances(points, points[0])
    chord = points[np.argmax(distances)] - first
    between = first + np.outer(_BETWEEN, chord)
    is_level = distances.max() > _CLOSE and (problem.engine.values(between) <= ceiling).all()
    if not (is_level and problem.region.contains(between).all()):
        if not are_strict and len(points) >= _MANY:
            return points, Spread.CONTINUUM
        return _completed(problem, points, ceiling) if points[2:].size else points, Spread.POINTS
    unit = chord / np.linalg.norm(chord)
    aside = points - first - np.outer((points - first) @ unit, unit)
    reach = np.array(problem.engine.chord(first, unit))
    if np.isfinite(reach).all() and np.abs(aside).max() <= _SAME * np.abs(chord).max():
        ends = np.array([rounded(end, _NEAT) for end in first + np.outer(reach, unit)])
        if (problem.engine.values(ends) <= ceiling).all():
            return ends, Spread.EDGE
    return points, Spread.CONTINUUM


def distinct_minimizers(problem: Problem, finds: Finds) -> tuple[Reals, Spread]:
    """The distinct points that tie with the best, and what they seem to stand for."""
    engine = problem.engine
    best, least, sizes = finds.points[0], finds.values[0], finds.sizes
    # What a nudge does to f sets the scale, so that 1e-12 * f has the same minimisers as f.
    nudged = wobble(engine, best, POLISHED * (np.abs(best) + _LEAST_NUDGED))
    ceiling = least + _TIE * abs(least) + np.fmin(nudged, _WIDEST_TIE * max(1.0, abs(least)))
    tied = finds.values <= ceiling
    # A point far beyond the nearest tie is on an asymptote of f, and ties only by rounding.
    tied &= sizes <= FAR * (1 + sizes[tied].min())
    points, isolated = finds.points[tied], finds.ends[tied] == ISOLATED
    if not isolated[0]:
        order = np.argsort(sizes[tied])
        points, isolated = points[order], isolated[order]
    kept: list[int] = []
    free = np.ones(len(points), bool)
    while free.any() and len(kept) < _MOST:
        kept.append(int(np.argmax(free)))
        point = points[kept[-1]]
        distances = _distances(points, point)
        free &= distances > _SAME
        # Close points are one minimiser unless a hump stands between them.
        if (close := free & (distances < _CLOSE)).any():
            free[close] = isolated[close] & (engine.values((points[close] + point) / 2) > ceiling)
    return _with_spread(problem, points[kept], bool(isolated[kept].all()), ceiling)


def neatest(problem: Problem, x: Reals) -> Reals:
    """Prefer 3.0 to 2.9999999999999996 where it is as low, and as feasible.

    Beside a cusp, rounding makes room for points that are visibly lower than the tip. So there a
    round point nearby wins if it is exactly feasible, and the constraints degenerate at it.
    """
    pieces, neat = problem.region.pieces, rounded(x, _NEAT)

    def violation(point: Reals) -> float:
        return min(piece.violation(point) if piece.constraints else 0.0 for piece in pieces)

    if not np.array_equal(neat, x):
        neat_value, value = problem.engine.values([neat, x])
        is_as_low = neat_value <= value + _NEAT * abs(value)
        if is_as_low and (not (outside := violation(neat)) or outside <= violation(x)):
            x = neat
    if any(piece.curved for piece in pieces):
        tip = np.round(rounded(x, 10.0**-_CUSP_DIGITS), _CUSP_DIGITS) + 0.0
        is_tip = (tip != x).any() and not violation(tip) and first_order(problem, x).is_near_cusp
        if is_tip and not first_order(problem, tip).is_regular:
            return tip
    return x
