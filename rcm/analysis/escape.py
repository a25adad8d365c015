"""Whether f keeps falling along an endless curve, so that no point is a minimiser."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.analysis.exact import shape
from rcm.analysis.exact.budget import Budget, TooHard
from rcm.analysis.exact.plane import far_values
from rcm.analysis.exact.space import leading_terms_confine
from rcm.analysis.restarts import Finds, settle
from rcm.analysis.verdicts import ExactPiece
from rcm.kernels.batches import Reals
from rcm.kernels.memory import EQUALITY
from rcm.kernels.search import MOVED
from rcm.language import tree
from rcm.method.result import Status
from rcm.model.interior import EmptyPiece, find_interior
from rcm.model.piece import Piece, build_engine
from rcm.model.polynomial import Polynomial, rational
from rcm.model.problem import Problem

_RUNGS, _GROWTH = 10, 4.0
_SECONDS = 0.4


@dataclass(frozen=True)
class Ladder:
    """The best points found with one coordinate forced ever further out, while f fell."""

    rungs: list[Finds]
    escapes: bool

    @property
    def diverges(self) -> bool:
        """Whether the drops do not shrink, so that they add up to minus infinity."""
        drops = -np.diff([rung.values[0] for rung in self.rungs[-3:]])
        return bool(self.rungs[-1].ends[0] > MOVED or (len(drops) == 2 and drops[1] >= drops[0]))


def _rung(
    objective: Polynomial, piece: Piece, hull: Reals, x: Reals, axis: int, bound: float
) -> Finds | None:
    """The best point near the curve through x with coordinate `axis` beyond `bound`."""
    ends = tree.number(bound), tree.Variable(piece.variables[axis])
    outer = piece.with_relation(*(ends if bound > 0 else ends[::-1]))
    # Along an algebraic curve the other coordinates go as powers of this one.
    powers = np.array([0, 1, -1, 0.5, -0.5, 2, -2])[:, None]
    guesses = x * (abs(bound / x[axis]) if abs(x[axis]) > 1 else 1.0) ** powers
    guesses[:, axis] = bound
    starts = guesses[outer.holds(guesses)]
    if not len(starts):
        try:
            starts = find_interior(outer).point[None]
        except EmptyPiece:
            return None
    engine = build_engine(objective.root, [outer], hull)
    return Finds.merged(settle(engine, starts[np.argsort(engine.values(starts))[:2]], 0))


def climb(objective: Polynomial, piece: Piece, hull: Reals, x: Reals) -> Ladder:
    """Push the largest coordinates of x outwards in turn, and keep the longest ladder."""
    longest: list[Finds] = []
    for axis in np.argsort(-np.abs(x))[:3].tolist():
        if np.isfinite(piece.bounds[bool(x[axis] >= 0)][axis]):
            continue
        point, value = x, objective(x)
        rungs: list[Finds] = []
        while len(rungs) < _RUNGS:
            bound = float(np.copysign(_GROWTH * max(1.0, abs(point[axis])), point[axis]))
            if abs(bound) > 1e90:
                return Ladder(rungs, bool(rungs))
            rung = _rung(objective, piece, hull, point, axis, bound)
            if rung is None:
                break
            if rung.ends[0] > MOVED and rung.values[0] < min(value, 0.0):
                return Ladder([*rungs, rung], True)
            if not rung.values[0] < value:
                # Level to the last digit after several drops: floats can follow it no further.
                if len(rungs) >= 3 and rung.values[0] - value <= 1e-15 * abs(value):
                    return Ladder(rungs, True)
                break
            rungs.append(rung)
            point, value = rung.points[0], rung.values[0]
        if len(rungs) == _RUNGS:
            return Ladder(rungs, True)
        longest = max(longest, rungs, key=len)
    return Ladder(longest, False)


def proved_escape(problem: Problem, value: float) -> Status | None:
    """For two free variables at most: an exact test for values below this one far out.

    It sees valleys that are too narrow or too distant for floats. None if there are none, or if
    the test does not apply or would take too long.
    """
    budget, level = Budget(_SECONDS), rational(value - 1e-9 * max(1.0, abs(value)))
    for piece in problem.region.pieces:
        polynomials = [problem.objective, *(constraint.excess for constraint in piece.constraints)]
        is_small = piece.n - len(piece.rows(EQUALITY)) <= 2 and len(polynomials) <= 12
        if not is_small or np.isfinite(piece.bounds).all():
            continue
        roots = [polynomial.root for polynomial in polynomials]
        if not all(p.is_rational for p in polynomials) or shape.confines(roots, piece.variables):
            continue
        exact = ExactPiece(problem.objective, piece, None, None)
        try:
            if exact.n == 2 and not leading_terms_confine(
                [*exact.constraints, exact.objective], budget
            ):
                is_below, is_unbounded = far_values(
                    exact.constraints, exact.objective, level, budget
                )
                if is_below:
                    return Status.UNBOUNDED if is_unbounded else Status.NOT_ATTAINED
        except TooHard:
            pass
    return None
