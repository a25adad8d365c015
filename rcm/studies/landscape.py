"""What a race is judged against: a frame round the problem, its local minima, and an accuracy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.batches import Integers, Reals
from rcm.method.result import Result
from rcm.model.problem import Problem
from rcm.solver.conditions import first_order
from rcm.solver.minimize import polish
from rcm.studies.window import spread_points, window

Mask = NDArray[np.bool_]

# In place of the number of a minimum: where else a run may end, and a run that was not made.
SHORT, AWAY, UNKNOWN = -1, -2, -3

_SURVEY_STARTS = 16
_SURVEY_REACH = 5  # frames
_FAR = 50  # frames
_SAMPLES = 60
_MOST_POLISHED = 60
# Shares of the frame. Ends in one bin are polished once. A nudge tips a point off a saddle.
_BIN, _NUDGE, _SAME_MINIMUM = 2e-2, 1e-4, 1e-3
# SciPy's solvers count a point as feasible up to 1e-6, in the units of the constraint.
_OUTSIDE = 1e-5
# The accuracy is at most this share of how much f varies, and at least f's own rounding.
_COARSEST, _FINEST = 1e-2, 1e-12
# Where f is nearly linear, a step of gradient descent crosses this share of the frame.
_STRIDE = 0.25


@dataclass(frozen=True, eq=False)
class Landscape:
    """Values are those of `problem.minimised`. `lowest` is None if there is no global minimum."""

    problem: Problem
    lowest: float | None
    minima: Reals
    frame: Reals
    wanted_accuracy: float

    @classmethod
    def survey(cls, problem: Problem, best: Result, accuracy: float) -> Landscape:
        """It does not depend on a start, so that every start is judged alike."""
        lowest = float(problem.sense.turn(best.fun)) if best.success else None
        minima = best.minimizers if best.isolated else best.minimizers[:1]
        anchor = problem.region.interior_point()
        frame = _with_sides(window(problem, np.vstack([anchor, minima])))
        first = cls(problem, lowest, minima, frame, accuracy)
        if problem.n > 2:
            return first
        wide = _scaled(frame, _SURVEY_REACH)
        minima = first.with_minima_from(spread_points(problem, wide, _SURVEY_STARTS, 0)).minima
        frame = _with_sides(window(problem, np.vstack([anchor, minima])))
        return cls(problem, lowest, minima, frame, accuracy)

    def around(self, start: Reals) -> Landscape:
        """With its frame doubled until it holds the start."""
        reach = float(np.max(np.abs(start - self.frame.mean(axis=0)) / self.sides * 2))
        if reach <= 1 + _NUDGE:
            return self
        frame = _scaled(self.frame, 2.0 ** math.ceil(math.log2(reach)))
        return replace(self, frame=frame)

    @property
    def sides(self) -> Reals:
        return np.asarray(self.frame[1] - self.frame[0])

    @property
    def values(self) -> Reals:
        return self.problem.engine.values(self.minima)

    @cached_property
    def _samples(self) -> Reals:
        return spread_points(self.problem, self.frame, _SAMPLES, 0)

    @cached_property
    def accuracy(self) -> float:
        """A run is at a minimum when its f is this near to that minimum's."""
        values = self.problem.engine.values(self._samples)
        relief = float(np.median(values)) - (values.min() if self.lowest is None else self.lowest)
        coarsest = _rounded(_COARSEST * relief, 1) if 0 < relief < np.inf else np.inf
        return max(min(self.wanted_accuracy, coarsest), _FINEST * abs(self.lowest or 0.0))

    @cached_property
    @np.errstate(all="ignore")
    def step_size(self) -> float:
        """1/L, the textbook's step for gradient descent, with L the largest curvature sampled."""
        engine = self.problem.engine
        # A Hessian costs n gradients, and more to take its norm.
        points = self._samples[: max(2, 6 * _SAMPLES // self.problem.n)]
        hessians = np.nan_to_num(engine.hessians(points), posinf=1e300, neginf=-1e300)
        curvature = np.abs(np.linalg.eigvalsh(hessians)).max()
        slope = np.median(np.linalg.norm(engine.gradients(points)[1], axis=1))
        size = float(np.fmin(1 / curvature, _STRIDE * self.sides.max() / slope))
        return _rounded(size, 2) if 1e-100 < size < 1e100 else 1.0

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

    @np.errstate(all="ignore")
    def places(self, ends: Reals) -> Integers:
        """For each end, the number of the minimum that it is at, or SHORT or AWAY."""
        places = np.where(self.is_far(ends), AWAY, SHORT)
        if not len(self.minima):
            return places
        values = self.problem.engine.values(ends)
        distances = (np.abs(ends[:, None] - self.minima) / self.sides).max(axis=2)
        # A curve of global minimisers is known by one of its points.
        distances[np.outer(self.is_global(values), ~self.is_global(self.values))] = np.inf
        nearest = np.argmin(distances, axis=1)
        is_level = np.abs(values - self.values[nearest]) <= self.accuracy
        is_near = distances[np.arange(len(ends)), nearest] <= 5 * _BIN
        is_at = ((is_level & is_near) | self.is_global(values)) & self.is_feasible(ends)
        return np.where(is_at, nearest, places)

    def with_minima_from(self, ends: Reals) -> Landscape:
        """With the minima that a local polish finds from the commonest unexplained ends."""
        ends = ends[(self.places(ends) == SHORT) & self.is_feasible(ends)]
        bins = np.round(ends / (_BIN * self.sides))
        _, firsts, counts = np.unique(bins, axis=0, return_index=True, return_counts=True)
        chosen = ends[firsts[np.argsort(-counts, kind="stable")[:_MOST_POLISHED]]]
        if not len(chosen):
            return self
        problem, minima = self.problem, self.minima
        radii = np.full(len(chosen), _NUDGE * self.sides.min())
        found = polish(problem, problem.engine.scatter(chosen, 0, 1, radii))
        for x in found[~self.is_global(problem.engine.values(found)) & ~self.is_far(found)]:
            is_known = (np.abs(minima - x) <= _SAME_MINIMUM * self.sides).all(axis=1).any()
            if not is_known and first_order(problem, x).hold:
                minima = np.vstack([minima, x])
        return replace(self, minima=minima)


def _rounded(size: float, digits: int) -> float:
    return float(f"{size:.{digits}g}")


def _scaled(frame: Reals, factor: float) -> Reals:
    centre = frame.mean(axis=0)
    return np.asarray(centre + factor * (frame - centre))


def _with_sides(frame: Reals) -> Reals:
    """A region that is flat along an axis gets some room there."""
    sides = frame[1] - frame[0]
    is_flat = sides <= 1e-11 * np.abs(frame).max(axis=0)
    room = sides[~is_flat].max() / 2 if not is_flat.all() else 1 + 1e-9 * np.abs(frame).max()
    return np.asarray(frame + np.outer([-room, room], is_flat))
