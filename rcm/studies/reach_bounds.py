"""Theorem 2: bounds on the probability of being within eta of f* after K steps.

Unrolled, recursion (8) is an integral over K directions, with a minimum or maximum wherever
minimisers tie. It is evaluated on a scrambled Sobol rule, which needs no grid over x and so holds
in narrow valleys and in any dimension. Independent scramblings give the error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from rcm.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.method import arguments
from rcm.method.result import Result
from rcm.model.piece import squared_distance
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import Region
from rcm.solver.minimize import minimize
from rcm.studies.parallel import Progress, Workers, run_tasks
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.sweep import require_minimum
from rcm.studies.window import require_constraints

_SCRAMBLINGS = 4
_STUDENT_T = 3.182  # 95 %, with three degrees of freedom
_SOBOL_DIMENSIONS = 2000


@dataclass(frozen=True, eq=False)
class ReachBounds:
    """`lower` and `upper` have one value a point, NaN outside the region, and unpack as a pair.

    `error` is a 95 % estimate of the quadrature error at each point.
    """

    p: float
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
        return (1 - self.p) * self.shares + self.p * self.axis_shares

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

    def at(self, p: float) -> ReachBounds:
        """One-step bounds for another p. They are linear in p, so no line is searched."""
        if self.axis_shares is None:
            raise InputError("Only bounds for one step can move to another p.", "p")
        return replace(self, p=arguments.probability(p))

    def __iter__(self) -> Iterator[Reals]:
        return iter((self.lower, self.upper))


def largest_radius(problem: Problem, best: Result, accuracy: float) -> float:
    """The distance from the minimisers to the nearest feasible point with f >= f* + accuracy."""
    level = tree.number(Fraction(best.fun) + Fraction(accuracy))
    above = Relation(level, problem.objective.root)
    pieces = [[*(c.relation for c in piece.constraints), above] for piece in problem.region.pieces]
    outside = problem.with_objective(problem.objective)
    try:
        outside.region = Region(problem.variables, pieces)
    except InputError:
        return math.inf
    distances = (
        Polynomial(problem.variables, squared_distance(problem.variables, centre))
        for centre in best.minimizers
    )
    return math.sqrt(min(minimize(outside.with_objective(d), rng=0).fun for d in distances))


def _directions(n: int, steps: int, p: float, count: int, scrambling: int) -> Reals:
    """`count` sequences of directions, spread evenly over their distribution."""
    from scipy.stats import qmc  # Slow to load, and only this needs it.

    width = 1 if n <= 2 else n
    generator = np.random.Generator(np.random.PCG64(scrambling))
    even = min(steps * width, _SOBOL_DIMENSIONS)
    sobol = qmc.Sobol(even, rng=generator).random(count) if even else np.empty((count, 0))
    samples = np.hstack([sobol, generator.random((count, steps * width - even))])
    samples = samples.reshape(count, steps, width)
    # The first number of a step tosses the coin, and what is left of it picks the direction.
    toss = samples[..., 0].copy()
    samples[..., 0] = (toss - p) / (1 - p or 1)
    if n <= 2:
        lines = np.concatenate([np.cos(np.pi * samples), np.sin(np.pi * samples)], axis=2)
    else:
        lines = ndtri(np.clip(samples, 1e-12, 1 - 1e-12))
    lines = lines / np.linalg.norm(lines, axis=2, keepdims=True) if n > 1 else np.ones_like(samples)
    on_axis = toss < p
    lines[on_axis] = np.eye(n)[(toss[on_axis] / p * n).astype(int).clip(max=n - 1)]
    return lines


def _shares(
    engine: Engine, rules: list[Reals], level: float, centres: Reals, radius: float, points: Reals
) -> Reals:
    counts = [engine.entry_counts(points, rule, level, centres, radius) for rule in rules]
    sizes = np.array([len(rule) for rule in rules])[:, None, None]
    return np.asarray(np.cumsum(counts, axis=3)[..., :-1].swapaxes(0, 1) / sizes)


def checked_radius(radius: float | None, largest: float, accuracy: float) -> float:
    if radius is None:
        return largest
    if arguments.positive("radius", radius) > largest * (1 + 1e-6):
        raise InputError(
            f"The radius ε = {radius:g} is too large for the accuracy η = {accuracy:g}: within it "
            f"f rises more than η above f*. The largest valid ε is {largest:.6g}.",
            "radius",
        )
    return radius


def reach_bounds(
    problem: Problem,
    points: ArrayLike,
    *,
    steps: int,
    p: float,
    accuracy: float,
    radius: float | None = None,
    branches: int | None = None,
    workers: Workers = -1,
    best: Result | None = None,
    progress: Progress = None,
) -> ReachBounds:
    """Bounds on the probability that f - f* <= accuracy after `steps` steps, from each point.

    The lower bound is the probability of coming within `radius` of a minimiser (by default the
    largest valid radius), and the upper that of reaching the level; ties count against the first
    and for the second. `branches` is the size of the quadrature rule.
    """
    require_constraints(problem, "reach_bounds")
    steps, p = arguments.whole_number("steps", steps, 0), arguments.probability(p)
    accuracy, n = arguments.positive("accuracy", accuracy), problem.n
    given = np.atleast_2d(as_points(points, n))
    best = require_minimum(problem, best)
    radius = checked_radius(radius, largest_radius(problem, best, accuracy), accuracy)
    if branches is None:
        branches = 4096 if steps <= 1 and n <= 2 else 8192
    branches = arguments.whole_number("branches", branches, 1)
    return integrate(problem, best, given, steps, p, accuracy, radius, branches, workers, progress)


def integrate(
    problem: Problem,
    best: Result,
    given: Reals,
    steps: int,
    p: float,
    accuracy: float,
    radius: float,
    branches: int,
    workers: Workers,
    progress: Progress,
) -> ReachBounds:
    """`reach_bounds` for arguments that are already checked, which for the radius takes time."""
    n, count = problem.n, 1 << max(0, (branches // _SCRAMBLINGS).bit_length() - 1)
    rules = [_directions(n, steps, p * (steps > 1), count, k) for k in range(_SCRAMBLINGS)]
    if steps == 1:
        rules.append(np.eye(n)[:, None])

    flat = given.reshape(-1, n)
    inside = np.flatnonzero(problem.region.contains(flat))
    size = max(1, int(0.02 / (estimated_seconds(problem) * count * _SCRAMBLINGS * max(1, steps))))
    parts = [inside[k : k + size] for k in range(0, len(inside), size)]
    shares = np.full((2, len(rules), len(flat), steps + 1), np.nan)
    work = partial(_shares, problem.engine, rules, best.fun + accuracy, best.minimizers, radius)
    outcomes = run_tasks(work, [flat[part] for part in parts], workers, progress)
    for outcome, part in zip(outcomes, parts, strict=True):
        shares[:, :, part] = outcome
    shares = shares.reshape(2, len(rules), *given.shape[:-1], steps + 1)
    axes = shares[:, _SCRAMBLINGS:] if steps == 1 else None
    return ReachBounds(p, radius, best.fun, count * _SCRAMBLINGS, shares[:, :_SCRAMBLINGS], axes)
