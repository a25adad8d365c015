"""Whether f keeps falling along an endless curve, so that no point is a minimiser."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.kernels.memory import EQUALITY
from rcm.kernels.search import MOVED
from rcm.language import tree
from rcm.method.result import Status
from rcm.model.interior import EmptyPiece, find_interior
from rcm.model.piece import Piece, build_engine
from rcm.model.polynomial import Polynomial, rational
from rcm.model.problem import Problem
from rcm.proofs.exact import shape
from rcm.proofs.exact.budget import Budget, TooHard
from rcm.proofs.exact.plane import far_values
from rcm.proofs.exact.space import leading_terms_confine
from rcm.proofs.verdicts import ExactPiece
from rcm.solver.restarts import Finds, settle

# Distances in units of the size of the region's interior point.
NEAR, FAR = 100.0, 1e6
_RUNGS, _GROWTH, _LAST = 10, 4.0, 1e90
_SECONDS = 0.4


@dataclass(frozen=True)
class Ladder:
    """The best points found with one coordinate forced ever further out, while f fell."""

    rungs: list[Finds]
    escapes: bool

    @property
    def diverges(self) -> bool:
        """Whether the drops do not shrink, so that they add up to minus infinity."""
        values = [rung.values[0] for rung in self.rungs[-3:]]
        if self.rungs[-1].ends[0] > MOVED:
            return True
        if len(values) == 3:
            noise = 1e-9 * abs(values[2]) + 1e-100
            return bool(values[1] - values[2] >= max(values[0] - values[1], noise))
        # Too short to show a trend, but it may have leapt to the end of the range at once.
        return bool(np.abs(self.rungs[-1].points[0]).max() * _GROWTH > _LAST and values[-1] < -1e15)


def _rung(
    objective: Polynomial, piece: Piece, hull: Reals, x: Reals, axis: int, bound: float
) -> Finds | None:
    """The best point near the curve through x, with coordinate `axis` moved past `bound`."""
    ends = tree.number(bound), tree.Variable(piece.variables[axis])
    outer = piece.with_relation(*(ends if bound > x[axis] else ends[::-1]))
    # Along an algebraic curve the other coordinates go as powers of this one: all alike, or the
    # large ones up and the small ones down.
    trends = np.array([np.ones(len(x)), (np.abs(x) > 30) * 1.0 - (np.abs(x) < 1 / 30)])
    powers = np.vstack([power * trends for power in (0, 1, -1, 0.5, -0.5, 2, -2)])
    guesses = x * (abs(bound / x[axis]) if abs(x[axis]) > 1 else 1.0) ** powers
    guesses = np.vstack([guesses * share for share in (1, 1 + 1e-9, 1 - 1e-9)])
    guesses[:, axis] = bound
    for guess in guesses if len(hull) else ():
        # Back onto the equalities, with each coordinate moving in proportion to its size.
        sizes = np.abs(guess) * (np.arange(len(x)) != axis)
        if np.isfinite(guess).all():
            guess -= sizes * np.linalg.lstsq(hull[:, :-1] * sizes, hull @ np.r_[guess, -1])[0]
    starts = guesses[outer.holds(guesses)]
    # Far out, the usual allowance for rounding is wider than the gap to an asymptote.
    for constraint in outer.curved if len(starts) else ():
        starts = starts[constraint.excess(starts) <= 0]
    if not len(starts):
        try:
            starts = find_interior(outer).point[None]
        except EmptyPiece:
            return None
    engine = build_engine(objective.root, [outer], hull)
    lowest = np.unique(engine.values(starts), return_index=True)[1]
    return Finds.merged(settle(engine, starts[lowest[:2]], 0))


def _blur(objective: Polynomial, x: Reals) -> float:
    """What rounding the coordinates of x can do to f."""
    return objective.wobble(x, 4 * EPS * x)


def _is_past_floats(objective: Polynomial, rungs: list[Finds], rung: Finds) -> bool:
    """Whether several drops are followed by a rung that only rounding explains."""
    if len(rungs) < 3:
        return False
    first, second, last = (earlier.values[0] for earlier in rungs[-3:])
    rise, is_slowing = rung.values[0] - last, first - second > second - last
    if rise < 0:
        return bool(is_slowing and not rung.values[0] and -rise > 1e6 * (second - last))
    return bool(rise <= 1e-15 * abs(last) + is_slowing * _blur(objective, rung.points[0]))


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
            if abs(bound) > _LAST:
                return Ladder(rungs, bool(rungs))
            rung = _rung(objective, piece, hull, point, axis, bound)
            if rung is None:
                break
            if 0 < value - rung.values[0] <= piece.rounding_gain(objective, rung.points[0]):
                if len(rungs) >= 3:
                    return Ladder(rungs, True)
                break
            if rung.ends[0] > MOVED and rung.values[0] < min(value, 0.0):
                return Ladder([*rungs, rung], True)
            if _is_past_floats(objective, rungs, rung):
                return Ladder(rungs, True)
            if not rung.values[0] < value:
                break
            rungs.append(rung)
            point, value = rung.points[0], rung.values[0]
        if len(rungs) == _RUNGS:
            return Ladder(rungs, True)
        longest = max(longest, rungs, key=len)
    return Ladder(longest, False)


def retrace(objective: Polynomial, piece: Piece, hull: Reals, far: Finds, near: float) -> bool:
    """Whether the best point is merely where floats lost sight of an endless fall.

    Then f exceeds its value there by a steady power of the distance on the way out, and does not
    rise again beyond it.
    """
    x, value = far.points[0], far.values[0]
    axis = int(np.argmax(np.abs(x)))
    level = 1e-14 * abs(value)
    gaps: list[float] = []
    bound = float(np.copysign(near, x[axis]))
    while abs(bound) < abs(x[axis]) / 2 and len(gaps) < 4 * _RUNGS:
        rung = _rung(objective, piece, hull, x, axis, bound)
        if rung is not None:
            if rung.values[0] - value <= level:
                break
            gaps.append(rung.values[0] - value)
        bound *= 2
    ratios = np.divide(gaps[1:], gaps[:-1])
    steady = [
        gaps[k]
        for k in range(3, len(gaps))
        if ratios[k - 3 : k].max() < min(0.9, 1.2 * ratios[k - 3 : k].min())
    ]
    if not steady:
        return False
    beyond = _rung(objective, piece, hull, x, axis, _GROWTH * x[axis])
    return beyond is not None and bool(beyond.values[0] - value <= level + 0.01 * steady[-1])


def has_run_away(problem: Problem, x: Reals) -> bool:
    """Whether x is so far down a valley that it stopped only because floats could not follow."""
    anchor, value = problem.region.interior_point(), problem.objective(x)
    is_far = np.abs(x).max() > FAR * (1 + np.abs(anchor).max())
    if not (is_far and value < -FAR * (1 + abs(problem.objective(anchor)))):
        return False
    # In a pinched set, SLSQP stops a fall only because it gives up.
    is_pinched = any(interior.pinched for interior in problem.region.interiors)
    return bool(is_pinched or value < -1e200 or _blur(problem.objective, x) > -1e-9 * value)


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
