"""Theorem 2: bounds on the probability of being within eta of f* after K steps.

Unrolled, recursion (8) is an integral over K directions, with a minimum or maximum wherever
minimisers tie. It is evaluated on a scrambled Sobol rule, which needs no grid over x and so holds
in narrow valleys and in any dimension. Independent scramblings give the error. The first step is
sampled by importance, since the few uniform lines that meet the target would streak a map.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import correlate
from scipy.spatial.distance import cdist

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.method import arguments
from rcm.method.ramp import P, checked_p, p_at
from rcm.model.piece import squared_distance
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import Region
from rcm.solver.minimize import minimize
from rcm.solver.optimum import Optimum
from rcm.studies.parallel import Progress, Workers, run_tasks
from rcm.studies.sphere import aimed_lines, direction_sequences
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.sweep import require_minimum
from rcm.studies.window import require_constraints

_SCRAMBLINGS = 4
_STUDENT_T = 3.182  # 95 %, with three degrees of freedom
# A radius that is typed as the error message shows it, to six digits, is still valid.
_RADIUS_SLACK = 1e-6
# This share of the first step's random lines is aimed, at this many minimisers, in bundles this
# many times as wide as the radius.
_AIMED_SHARE, _MOST_AIMS, _BUNDLE_RADII = 0.75, 4, 1.5
# In radians. The radius can be 0, and rounding would spoil the weights of a narrower bundle.
_NARROWEST = 1e-6
_TASK_SECONDS = 0.02
# The side of a block of a map's nodes that pool their samples.
_BLOCK = 3


class Target(NamedTuple):
    """Success is f within `accuracy` of the best value, which holds within `radius` of each
    centre."""

    best: Optimum
    accuracy: float
    centres: Reals
    radius: float


@dataclass(frozen=True, eq=False)
class ReachBounds:
    """`lower` and `upper` have one value a point, NaN outside the region, and unpack as a pair.

    `error` is a 95 % estimate of the quadrature error at each point.
    """

    p: P
    radius: float
    f_star: float
    branches: int
    # Bound, scrambling, then the points' own shape, then step.
    shares: Reals
    # For one step, `shares` is for random directions alone, and this for the axes.
    axis_shares: Reals | None

    @property
    def _mixed(self) -> Reals:
        if self.axis_shares is None:
            return self.shares
        p = p_at(self.p, 0)
        return (1 - p) * self.shares + p * self.axis_shares

    @property
    def by_step(self) -> Reals:
        """Both bounds after 0, 1, ... steps, along the last axis."""
        return np.asarray(self._mixed.mean(axis=1))

    @property
    def lower(self) -> Reals:
        return self.by_step[0, ..., -1]

    @property
    def upper(self) -> Reals:
        return self.by_step[1, ..., -1]

    @property
    def error(self) -> Reals:
        spread = self._mixed[..., -1].std(axis=1, ddof=1).max(axis=0)
        return np.asarray(_STUDENT_T * spread / math.sqrt(_SCRAMBLINGS) + 1 / self.branches)

    def at(self, p: P) -> ReachBounds:
        """One-step bounds for another p. They are linear in p, so no line is searched."""
        if self.axis_shares is None:
            raise InputError("Only bounds for one step can move to another p.", "p")
        return replace(self, p=checked_p(p))

    def __iter__(self) -> Iterator[Reals]:
        return iter((self.lower, self.upper))


def largest_radius(problem: Problem, lowest: float, accuracy: float, centres: Reals) -> float:
    """The distance from the centres to the nearest feasible point that misses the accuracy."""
    objective = problem.minimised.objective
    level = tree.number(Fraction(lowest) + Fraction(accuracy))
    above = Relation(level, objective.root)
    pieces = [[*(c.relation for c in piece.constraints), above] for piece in problem.region.pieces]
    outside = problem.with_objective(objective)
    try:
        outside.region = Region(problem.variables, pieces)
    except InputError:
        return math.inf
    distances = (
        Polynomial(problem.variables, squared_distance(problem.variables, centre))
        for centre in centres
    )
    return math.sqrt(min(minimize(outside.with_objective(d), rng=0).fun for d in distances))


@dataclass(frozen=True, eq=False)
class _Quadrature:
    """The work for one batch of points. `level` is that of the function that is minimised, and
    `p` that of the first step."""

    engine: Engine
    target: Target
    level: float
    p: float
    # For each scrambling, sequences of directions; and random directions for the first step.
    rules: list[Reals]
    first_lines: list[Reals]

    def followed(self, points: Reals, rule: Reals) -> Reals:
        """Both bounds at each point after 0, 1, ... steps, by following every sequence."""
        target = self.target
        counts = self.engine.entry_counts(points, rule, self.level, target.centres, target.radius)
        return np.asarray(np.cumsum(counts, axis=2)[..., :-1] / len(rule))

    def aimed(self, points: Reals, uniform: Reals) -> Reals:
        """Both bounds after one random step, from lines aimed at the nearest centres."""
        centres, radius = self.target.centres, self.target.radius
        distances = cdist(points, centres)
        nearest = np.argsort(distances, axis=1)[:, :_MOST_AIMS]
        reach, spread = np.take_along_axis(distances, nearest, axis=1), _BUNDLE_RADII * radius
        widths = np.divide(spread, reach, out=np.ones_like(reach), where=reach > spread)
        offsets = centres[nearest] - points[:, None]
        lines, weights = aimed_lines(uniform, offsets, widths.clip(_NARROWEST), _AIMED_SHARE)
        found = self.engine.search_lines(points[:, None], lines)
        ends = found.points
        near = (cdist(centres, ends) < radius).any(axis=0)
        ties = np.flatnonzero(near & np.isfinite(found.ties))
        further = (found.ties - found.lengths)[ties, None]
        others = ends[ties] + further * lines.reshape(ends.shape)[ties]
        near[ties] = (cdist(centres, others) < radius).any(axis=0)
        arrived = np.reshape([near, near | (found.values <= self.level)], (2, *weights.shape))
        return np.asarray((arrived * weights).sum(axis=2))

    def __call__(self, points: Reals) -> Reals:
        """By bound, scrambling, point and step. One more scrambling holds a first axis step."""
        shares = np.stack([self.followed(points, rule) for rule in self.rules], axis=1)
        if shares.shape[-1] == 1:
            return shares
        axes = np.zeros_like(shares[:, :1])
        axes[:, 0, :, :2] = self.followed(points, np.eye(points.shape[1])[:, None])
        if self.first_lines:
            random = np.stack([self.aimed(points, lines) for lines in self.first_lines], axis=1)
            first = np.maximum((1 - self.p) * random + self.p * axes[..., 1], shares[..., 0])
            # The sequences still say what becomes of the runs that the first step leaves short.
            left, short = 1 - shares[..., 2:], 1 - shares[..., 1:2]
            staying = np.divide(left, short, out=np.zeros_like(left), where=short > 0)
            shares[..., 1], shares[..., 2:] = first, 1 - (1 - first[..., None]) * staying
        return np.concatenate([shares, axes], axis=1)


def _checked_radius(radius: float | None, largest: float, accuracy: float) -> float:
    if radius is None:
        return largest
    if arguments.positive("radius", radius) > largest * (1 + _RADIUS_SLACK):
        raise InputError(
            f"The radius ε = {radius:g} is too large for the accuracy η = {accuracy:g}: within it "
            f"f is more than η from f*. The largest valid ε is {largest:.6g}.",
            "radius",
        )
    return radius


def reach_bounds(
    problem: Problem,
    points: ArrayLike,
    *,
    steps: int,
    p: P,
    accuracy: float,
    radius: float | None = None,
    branches: int | None = None,
    workers: Workers = -1,
    best: Optimum | None = None,
    progress: Progress = None,
) -> ReachBounds:
    """Bounds on the probability that f is within `accuracy` of f* after `steps` steps, from each
    point, under the paper's rule with the share `p` of axis steps.

    The lower bound is the probability of coming within `radius` of a minimiser (by default the
    largest valid radius), and the upper that of reaching the level; ties count against the first
    and for the second. `branches` is the size of the quadrature rule.
    """
    require_constraints(problem, "reach_bounds")
    steps, p = arguments.whole_number("steps", steps, 0), checked_p(p)
    accuracy, n = arguments.positive("accuracy", accuracy), problem.n
    given = np.atleast_2d(as_points(points, n))
    best = require_minimum(problem, best)
    largest = largest_radius(problem, best.lowest, accuracy, best.minimizers)
    target = Target(best, accuracy, best.minimizers, _checked_radius(radius, largest, accuracy))
    if branches is None:
        branches = 4096 if steps <= 1 and n <= 2 else 8192
    branches = arguments.whole_number("branches", branches, 1)
    return integrate(problem, target, given, steps, p, branches, workers, progress)


def searches_per_branch(n: int, steps: int) -> int:
    """At most, for one point, where no minimisers tie."""
    return steps + (n > 1 and steps > 1)


def integrate(
    problem: Problem,
    target: Target,
    given: Reals,
    steps: int,
    p: P,
    branches: int,
    workers: Workers,
    progress: Progress,
    sample: int = 0,
) -> ReachBounds:
    """`reach_bounds` for arguments that are already checked, which for the radius takes time.

    Each `sample` follows sequences of its own.
    """
    n, count = problem.n, 1 << max(0, (branches // _SCRAMBLINGS).bit_length() - 1)
    is_aimed = n > 1 and steps > 0
    # One step is linear in p, so its random directions are kept apart from its axes.
    drawn_p, followed = (p, count) if steps != 1 else (0.0, 1 if is_aimed else count)
    ps, scramblings = np.array([p_at(drawn_p, k) for k in range(steps)]), range(_SCRAMBLINGS)
    quadrature = _Quadrature(
        problem.engine,
        target,
        target.best.lowest + target.accuracy,
        p_at(drawn_p, 0),
        [direction_sequences(n, ps, followed, sample * _SCRAMBLINGS + k) for k in scramblings],
        [direction_sequences(n, np.zeros(1), count, k)[:, 0] for k in scramblings if is_aimed],
    )
    flat = given.reshape(-1, n)
    inside = np.flatnonzero(problem.region.contains(flat))
    seconds = estimated_seconds(problem) * count * _SCRAMBLINGS * max(1, steps)
    size = max(1, int(_TASK_SECONDS / seconds))
    parts = [inside[k : k + size] for k in range(0, len(inside), size)]
    shares = np.full((2, _SCRAMBLINGS + (steps > 0), len(flat), steps + 1), np.nan)
    outcomes = run_tasks(quadrature, [flat[part] for part in parts], workers, progress)
    for outcome, part in zip(outcomes, parts, strict=True):
        shares[:, :, part] = outcome
    shares = shares.reshape(*shares.shape[:2], *given.shape[:-1], steps + 1)
    random, axes = shares[:, :_SCRAMBLINGS], shares[:, _SCRAMBLINGS:] if steps == 1 else None
    return ReachBounds(p, target.radius, target.best.fun, count * _SCRAMBLINGS, random, axes)


def integrate_map(
    problem: Problem,
    target: Target,
    nodes: Reals,
    steps: int,
    p: P,
    branches: int,
    workers: Workers,
    progress: Callable[[float], object],
) -> ReachBounds:
    """`integrate` for a grid in a plane, by interleaved sampling.

    The later steps are not aimed, so one sample for all nodes would mottle the map. Instead each
    node of a block has a sample of its own, and takes from the block around it what share of the
    runs that the first step leaves short stay short. The first step keeps its sharp edges.
    """
    shares = np.empty((2, _SCRAMBLINGS, *nodes.shape[:2], steps + 1))
    for sample, (row, column) in enumerate(np.ndindex(_BLOCK, _BLOCK)):
        own = nodes[row::_BLOCK, column::_BLOCK]
        found = integrate(problem, target, own, steps, p, branches, workers, None, sample)
        shares[:, :, row::_BLOCK, column::_BLOCK] = found.shares
        progress((sample + 1) / _BLOCK**2)
    short = 1 - shares[..., 1:]
    pooled = correlate(np.nan_to_num(short), np.ones((1, 1, _BLOCK, _BLOCK, 1)), mode="mirror")
    staying = np.divide(pooled, pooled[..., :1], out=np.zeros_like(pooled), where=pooled > 0)
    shares[..., 1:] = 1 - short[..., :1] * staying
    return replace(found, shares=shares, branches=found.branches * _BLOCK**2)
