"""A proved lower bound on the minimum: the ways of proving one, in the order they are tried."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.model.piece import Piece
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.proofs.decomposition import by_decomposition
from rcm.proofs.duality import by_duality
from rcm.proofs.exact import shape
from rcm.proofs.goal import Bound, Goal
from rcm.proofs.relaxations import by_squares, raw_bound
from rcm.proofs.subdivision import by_subdivision
from rcm.proofs.verdicts import AgreeToRounding

__all__ = ["LARGEST_PROGRAM", "lower_bound", "raw_bound"]

# In the units of `sum_of_squares.work`: 56 monomials, or degree 10 in 3 variables and 6 in 5.
LARGEST_PROGRAM = 5e9
# Turns a cap on that work into the timeout of the decomposition, and of the subdivision.
_WORK_PER_SECOND = 2.5e9
# Sums of squares time out after this many times as long, since work predicts their time poorly.
_CUT_OFF = 6
# Enough for the largest quadratic programs that can be typed. Most take milliseconds.
_DUALITY_SECONDS = 10.0
# Most problems that sums of squares settle at all, they settle in so many programs and seconds.
_FIRST_PROGRAMS, _FIRST_SECONDS = 3, 0.15

_TOO_LARGE = "No bound: a proof would be too large."


def _box(objective: Polynomial, piece: Piece, ceiling: float) -> shape.Box:
    """A box around the points of the piece that are no higher than the ceiling."""
    conditions = [(objective.root, (-math.inf, ceiling))]
    conditions += [
        (c.excess.root, (0.0 if c.is_equality else -math.inf, 0.0)) for c in piece.constraints
    ]
    return shape.enclosing_box(conditions)


def _first_few(squares: Iterator[Bound]) -> Iterator[Bound]:
    budget = Budget(_FIRST_SECONDS)
    for bound in islice(squares, _FIRST_PROGRAMS):
        yield bound
        budget.check()


def _attempts(goal: Goal, most: float, pieces: int) -> Iterator[Bound]:
    """Each is a true bound. The caller stops at the first that is high enough."""
    plain = shape.enclose(goal.objective.root, goal.box)[0]
    if plain > -math.inf:
        yield Bound(plain, "Proved from the formula as typed, by interval arithmetic.")
    seconds = most / pieces / _WORK_PER_SECOND
    squares = by_squares(goal, most / pieces, Budget(_CUT_OFF * seconds))
    for way in (
        lambda: by_duality(goal, Budget(_DUALITY_SECONDS / pieces)),
        lambda: _first_few(squares),
        lambda: by_decomposition(goal, Budget(seconds)),
        lambda: by_subdivision(goal, Budget(seconds)),
        lambda: squares,
    ):
        try:
            yield from way()
        except AgreeToRounding:
            yield Bound(-math.inf, "No bound: the equalities agree only to within rounding.")
        except (TooHard, OverflowError):
            continue


def _piece_bound(goal: Goal, most: float, pieces: int) -> Bound:
    bound = Bound(-math.inf, _TOO_LARGE)
    for found in _attempts(goal, most, pieces):
        if found.value >= bound.value:
            bound = Bound(min(found.value, goal.least), found.reason)
        if bound.value >= goal.least - goal.allowed:
            break
    return bound


def lower_bound(
    problem: Problem, x: Reals, least: float, allowed: float, most: float = LARGEST_PROGRAM
) -> Bound:
    """For a minimisation whose best value so far is `least`, near x. Stops once within `allowed`
    of that. `most` caps the work."""
    region, objective = problem.region, problem.objective
    if isinstance(region, MembershipRegion):
        return Bound(-math.inf, "No bound: a membership function gives no inequalities to use.")
    # A piece in which no point was found may still have one.
    pieces, bounds = region.pieces + region.unproved, []
    with np.errstate(all="ignore"):
        for piece in pieces:
            box = _box(objective, piece, least + allowed)
            goal = Goal(objective, piece, x, least, allowed, box)
            bounds.append(_piece_bound(goal, most, len(pieces)))
    return min(bounds, key=lambda bound: bound.value)
