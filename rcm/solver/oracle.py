"""What a rival may ask about a problem, with a count of what it has asked."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.compiler import SLOWDOWN
from rcm.kernels.sqp import DOUBTFUL, ISOLATED
from rcm.model.piece import Constraint
from rcm.model.polisher import Polisher
from rcm.model.problem import Problem
from rcm.solver.piece_search import polisher_for

# In evaluations of f. The backward pass multiplies twice for each instruction of the forward one.
GRADIENT_WORK = 3
# A point beyond this has diverged. It is the largest number that can be typed.
HUGE = 1e100
# Rough seconds, from sizes alone, so that a cap on work cuts every machine at the same step.
_CALL_SECONDS = 3e-6
_MULTIPLICATION_SECONDS = 2e-9 * SLOWDOWN


class GaveUp(Exception):
    """A rival cannot go on. The message says why, as the end of "It stopped: ..."."""


class OverCap(GaveUp):
    def __init__(self) -> None:
        super().__init__("it reached the cap on work")


def is_bound(constraint: Constraint) -> bool:
    """Whether it is an inequality on a single variable."""
    return np.count_nonzero(constraint.row[:-1]) == 1 and not constraint.is_equality


class Oracle:
    """Values and gradients are those of `problem.minimised`.

    `work` is what one run has cost, in evaluations of f. `seconds` is what all its runs together
    are reckoned to have cost this computer, and may not pass `most_seconds`.
    """

    def __init__(self, problem: Problem, most_seconds: float = np.inf) -> None:
        self.problem, self.engine = problem, problem.engine
        self.work = self.seconds = 0.0
        self.most_seconds = most_seconds
        # The runs of a stack that have not ended. The others cost nothing.
        self.live: slice | np.ndarray = slice(None)
        starts = self.engine.tape.starts
        self._size = int(starts[1] - starts[0])
        self._constraint_work = float(starts[-1] - starts[1]) / self._size

    def charge(self, calls: float, multiplications: float) -> None:
        self.seconds += calls * _CALL_SECONDS + multiplications * _MULTIPLICATION_SECONDS
        if self.seconds > self.most_seconds:
            raise OverCap

    def value(self, x: Reals) -> float:
        self.charge(10, 3 * self._size)
        self.work += 1
        return float(self.engine.values(x)[0])

    def gradient(self, x: Reals) -> Reals:
        """At one point, or at each of a stack."""
        points, gradients = np.atleast_2d(x)[self.live], np.zeros_like(np.atleast_2d(x))
        self.charge(10, len(points) * (5 * self._size + 10 * self.engine.n))
        self.work += GRADIENT_WORK
        gradients[self.live] = self.engine.gradients(points)[1]
        return gradients.reshape(x.shape)

    def move(self, points: Reals, steps: Reals) -> Reals:
        """The feasible points nearest to `points + steps`.

        A row is infinite if its step overflows, and NaN if its nearest point was not found. The
        work counted is one look at the constraints, as if the projection were known in closed form.
        """
        self.charge(15, 10 * points.size)
        self.work += self._constraint_work
        moved, targets = points.copy(), (points + steps)[self.live]
        is_sane = np.abs(targets).max(axis=1) < HUGE
        targets[~is_sane] = np.inf
        if not self.problem.region.is_whole_space:
            targets[is_sane] = self._nearest(targets[is_sane], points[self.live][is_sane])
        moved[self.live] = targets
        return moved

    @cached_property
    def _polishers(self) -> list[Polisher]:
        region = self.problem.region
        pieces = zip(region.pieces, region.interiors, strict=True)
        return [polisher_for(self.problem.minimised, *piece) for piece in pieces]

    def _nearest(self, targets: Reals, origins: Reals) -> Reals:
        """On a piece that is not convex, the nearest point that a search from the origin finds."""
        first, *others = self._polishers
        if first.is_box and not others:
            return np.asarray(np.clip(targets, first.low, first.high))
        constraints = len(self.engine.tape.starts) - 2
        self.charge(15 * constraints, 20 * constraints * targets.size)
        outside, nearest = ~self.problem.region.contains(targets), targets.copy()
        if not outside.any():
            return nearest
        targets, origins, found = targets[outside], origins[outside], []
        for polisher, interior in zip(self._polishers, self.problem.region.interiors, strict=True):
            self.charge(40, len(targets) * polisher.cost)
            is_own = polisher.piece.holds(origins)[:, None] if others else True
            finds = polisher.nearest(targets, np.where(is_own, origins, interior.point))
            is_found = np.isin(finds.ends, (ISOLATED, DOUBTFUL))
            found.append(np.where(is_found[:, None], finds.points, np.nan))
        # NaN counts as least, so one piece without an answer leaves the point without one.
        best = np.argmin(np.linalg.norm(np.array(found) - targets, axis=2), axis=0)
        nearest[outside] = np.array(found)[best, np.arange(len(targets))]
        return nearest

    @cached_property
    def bounds(self) -> list[tuple[float, float]] | None:
        """As SciPy takes them, for a region of one piece."""
        region = self.problem.region
        return None if region.is_whole_space else list(zip(*region.pieces[0].bounds, strict=True))

    @cached_property
    def constraints(self) -> list[dict[str, Any]]:
        """All but the bounds, as SciPy takes them, for a region of one piece."""
        region = self.problem.region
        groups: dict[str, list[int]] = {}
        for j, c in enumerate(() if region.is_whole_space else region.pieces[0].constraints, 1):
            if not is_bound(c):
                groups.setdefault("eq" if c.is_equality else "ineq", []).append(j)
        return [
            {
                "type": kind,
                "fun": partial(self._slacks, numbers, False),
                "jac": partial(self._slacks, numbers, True),
            }
            for kind, numbers in groups.items()
        ]

    def _slacks(self, numbers: list[int], is_gradient: bool, x: Reals) -> Reals:
        """Of these constraints, which SciPy wants to be zero or more."""
        n, sizes = self.engine.n, np.diff(self.engine.tape.starts)
        self.charge(15, 5 * sizes.sum() + is_gradient * n * n * len(numbers))
        self.work += sizes[numbers].sum() / self._size * (GRADIENT_WORK if is_gradient else 1)
        excesses, gradients = self.engine.first_order(x)
        return -(gradients if is_gradient else excesses)[numbers]
