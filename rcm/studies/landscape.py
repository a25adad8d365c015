"""What a race is judged against: a frame round the problem, its local minima, and an accuracy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.batches import Integers, Reals
from rcm.model.problem import Problem
from rcm.solver.conditions import first_order
from rcm.solver.minimize import polish
from rcm.solver.optimum import Optimum
from rcm.solver.oracle import HUGE, Oracle
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.window import spread_points, window

Mask = NDArray[np.bool_]

# In place of the number of a minimum: where else a run may end, and a run that was not made.
SHORT, AWAY, UNKNOWN = -1, -2, -3

_SURVEY_STARTS = 16
_SURVEY_REACH = 5  # frames
_FAR = 50  # frames
_SAMPLES = 60
_HESSIAN_COLUMNS = 360
_MOST_FRAMED = 12
# As many ends are polished as line searches fit in this time, and a number within these limits.
_POLISH_SECONDS, _POLISHED = 2e-3, (5, 60)
# Shares of the frame. Ends in one bin are polished once, after a nudge. An end with the value of a
# local minimum is at it only if it is also near.
_BIN, _NUDGE, _NEAR = 2e-2, 1e-4, 0.1
# SciPy's solvers count a point as feasible up to 1e-6, in the units of the constraint.
_OUTSIDE = 1e-5
# The accuracy is at most this share of how much f varies, and at least f's own rounding.
_COARSEST, _FINEST = 1e-2, 1e-12
# Where f is nearly linear, a step of gradient descent crosses this share of the frame.
_STRIDE = 0.25
# A side shorter than this share of its coordinates is rounding.
_FLAT = 1e-11


@dataclass(frozen=True, eq=False)
class Landscape:
    """Values are those of `problem.minimised`. `lowest` is None if there is no global minimum.

    A minimum that `is_spread` stands for a whole curve or face of points with its value. A run is
    at a minimum when its f is within `accuracy` of that minimum's. `step_size` suits gradient
    descent within the frame.
    """

    problem: Problem
    lowest: float | None
    minima: Reals
    is_spread: Mask
    frame: Reals
    accuracy: float
    step_size: float = 0.0

    @classmethod
    def survey(cls, problem: Problem, best: Optimum, accuracy: float) -> Landscape:
        """It does not depend on a start, so that every start is judged alike."""
        lowest = best.lowest if best.success else None
        minima = best.minimizers if best.isolated else best.minimizers[:1]
        frame = _frame_of(problem, best.minimizers[:_MOST_FRAMED])
        accuracy = _accuracy(problem, frame, lowest, accuracy)
        is_spread = np.full(len(minima), not best.isolated)
        landscape = cls(problem, lowest, minima, is_spread, frame, accuracy)
        if problem.n <= 2:
            starts = spread_points(problem, _scaled(frame, _SURVEY_REACH), _SURVEY_STARTS, 0)
            landscape = landscape.with_minima_from(starts)
            wells = landscape.minima[~landscape.is_spread]
            frame = _frame_of(problem, np.vstack([best.minimizers[:_MOST_FRAMED], wells]))
        return landscape.within(frame)

    def within(self, frame: Reals) -> Landscape:
        return replace(self, frame=frame, step_size=_step_size(self.problem, frame))

    def frame_around(self, start: Reals) -> Reals:
        """The frame, doubled until it holds the start."""
        reach = float(np.max(np.abs(start - self.frame.mean(axis=0)) / self.sides * 2))
        if reach <= 1 + _NUDGE:
            return self.frame
        return _scaled(self.frame, 2.0 ** math.ceil(math.log2(reach)))

    @property
    def sides(self) -> Reals:
        return np.asarray(self.frame[1] - self.frame[0])

    @property
    def values(self) -> Reals:
        return self.problem.engine.values(self.minima)

    def is_global(self, values: Reals) -> Mask:
        ceiling = -np.inf if self.lowest is None else self.lowest + self.accuracy
        return np.asarray(values <= ceiling)

    def is_far(self, points: Reals) -> Mask:
        distances = np.abs(points - self.frame.mean(axis=0)) / self.sides
        return np.asarray(~(distances.max(axis=1) < _FAR))

    @np.errstate(all="ignore")
    def is_feasible(self, points: Reals) -> Mask:
        """To SciPy's tolerance."""
        inside = np.asarray(self.problem.region.contains(points))
        slack = _OUTSIDE * (np.abs(points).max(axis=1) + min(1.0, self.sides.max()))
        for piece in self.problem.region.pieces:
            near = np.flatnonzero(~inside)
            for constraint in piece.constraints if len(near) else ():
                excess, gradients = constraint.excess.engine.gradients(points[near])
                excess = np.abs(excess) if constraint.is_equality else excess
                near = near[excess <= slack[near] * np.linalg.norm(gradients, axis=1)]
            inside[near] = True
        return inside

    def places(self, ends: Reals) -> Integers:
        """For each end, the number of the minimum that it is at, or SHORT or AWAY."""
        matches = self._matches(ends)
        is_at = (matches != SHORT) & self.is_feasible(ends)
        return np.where(is_at, matches, np.where(self.is_far(ends), AWAY, SHORT))

    @np.errstate(all="ignore")
    def _matches(self, points: Reals) -> Integers:
        """The nearest of the minima whose value each point has, or SHORT."""
        if not len(self.minima):
            return np.full(len(points), SHORT)
        values, levels = self.problem.engine.values(points), self.values
        distances = (np.abs(points[:, None] - self.minima) / self.sides).max(axis=2)
        is_level = np.abs(values[:, None] - levels) <= self.accuracy
        is_at = is_level & ((distances <= _NEAR) | self.is_spread) & ~self.is_global(levels)
        is_at[self.is_global(values)] = self.is_global(levels)
        nearest = np.argmin(np.where(is_at, distances, np.inf), axis=1)
        return np.where(is_at.any(axis=1), nearest, SHORT)

    def with_minima_from(self, ends: Reals) -> Landscape:
        """With the local minima that a polish finds from the commonest unexplained ends."""
        ends = ends[(self.places(ends) == SHORT) & self.is_feasible(ends)]
        if not len(ends):
            return self
        problem, bins = self.problem, np.round(ends / (_BIN * self.sides))
        _, firsts, counts = np.unique(bins, axis=0, return_index=True, return_counts=True)
        most = int(np.clip(_POLISH_SECONDS / estimated_seconds(problem), *_POLISHED))
        found = self._settled(ends[firsts[np.argsort(-counts, kind="stable")[:most]]])
        found = found[~self.is_global(problem.engine.values(found)) & ~self.is_far(found)]
        # A nudged point comes back to a minimum that stands alone.
        drifts = (np.abs(self._settled(found) - found) / self.sides).max(axis=1)
        grown = self
        for x, drift in zip(found, drifts, strict=True):
            is_new = drift < _NEAR and grown._matches(x[None])[0] == SHORT
            if is_new and first_order(problem, x).hold:
                is_spread = np.r_[grown.is_spread, drift > _NUDGE / 100]
                grown = replace(grown, minima=np.vstack([grown.minima, x]), is_spread=is_spread)
        return grown

    def _settled(self, points: Reals) -> Reals:
        """Polished after a nudge, which tips a point off a saddle and back into the region."""
        nudges = np.random.Generator(np.random.PCG64(0)).uniform(-1, 1, points.shape)
        nudged = Oracle(self.problem).move(points, _NUDGE * self.sides * nudges)
        return polish(self.problem, np.where(np.isfinite(nudged), nudged, points))


def _accuracy(problem: Problem, frame: Reals, lowest: float | None, wanted: float) -> float:
    values = problem.engine.values(spread_points(problem, frame, _SAMPLES, 0))
    relief = float(np.median(values)) - (values.min() if lowest is None else lowest)
    coarsest = _rounded(_COARSEST * relief, 1) if 0 < relief < np.inf else np.inf
    return max(min(wanted, coarsest), _FINEST * abs(lowest or 0.0))


@np.errstate(all="ignore")
def _step_size(problem: Problem, frame: Reals) -> float:
    """1/L, the textbook's step for gradient descent, with L the largest curvature sampled."""
    # A Hessian costs n gradients, and more to take its norm.
    points = spread_points(problem, frame, min(_SAMPLES, 1 + _HESSIAN_COLUMNS // problem.n), 0)
    hessians = np.nan_to_num(problem.engine.hessians(points)).clip(-(HUGE**2), HUGE**2)
    curvature = np.abs(np.linalg.eigvalsh(hessians)).max()
    slope = np.median(np.linalg.norm(problem.engine.gradients(points)[1], axis=1))
    size = float(np.fmin(1 / curvature, _STRIDE * np.ptp(frame, axis=0).max() / slope))
    return _rounded(max(size, 1 / HUGE), 2) if size < HUGE else 1.0


def _rounded(size: float, digits: int) -> float:
    return float(f"{size:.{digits}g}")


def _scaled(frame: Reals, factor: float) -> Reals:
    centre = frame.mean(axis=0)
    return np.asarray(centre + factor * (frame - centre))


def _frame_of(problem: Problem, points: Reals) -> Reals:
    """A region that is flat along an axis gets some room there."""
    frame = window(problem, points if len(points) else problem.region.interior_point()[None])
    sides = frame[1] - frame[0]
    is_flat = sides <= _FLAT * np.abs(frame).max(axis=0)
    room = sides[~is_flat].max() / 2 if not is_flat.all() else 1 + _NUDGE * np.abs(frame).max()
    return np.asarray(frame + np.outer([-room, room], is_flat))
