"""From the ends of the restarts to the points that are reported."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.kernels.sqp import ISOLATED
from rcm.model.interior import rounded
from rcm.model.polisher import Finds
from rcm.model.problem import Problem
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


def distinct_minimizers(engine: Engine, finds: Finds) -> tuple[Reals, bool]:
    """The distinct points that tie with the best, and whether they seem to be finitely many."""
    best, least, sizes = finds.points[0], finds.values[0], finds.sizes
    # What a nudge does to f sets the scale, so that 1e-12 * f has the same minimisers as f.
    nudged = wobble(engine, best, POLISHED * (np.abs(best) + _LEAST_NUDGED))
    ceiling = least + _TIE * abs(least) + np.fmin(nudged, _WIDEST_TIE * max(1.0, abs(least)))
    tied = finds.values <= ceiling
    # A tie that far out is an asymptote that rounding has levelled.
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
        distances = np.abs(points - point).max(axis=1) / (np.abs(point).max() + _LEAST_SIZE)
        free &= distances > _SAME
        # Close points are one minimiser unless a hump stands between them.
        if (close := free & (distances < _CLOSE)).any():
            free[close] = isolated[close] & (engine.values((points[close] + point) / 2) > ceiling)
    return points[kept], bool(isolated[kept].all() or len(kept) < _MANY)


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
