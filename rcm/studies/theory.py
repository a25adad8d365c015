"""The exact mean of f - f* on a strictly convex quadratic with no constraints.

In coordinates u = √H (x - x*), f - f* is |u|²/2, and a step removes the part of u along a unit
vector v. So the second moment S = E[u uᵀ] follows the linear map S → E[(I - vvᵀ) S (I - vvᵀ)], the
mean of f - f* is half the trace of S, and the map's largest eigenvalue is the rate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from rcm.kernels.batches import Reals
from rcm.method.batch import walk
from rcm.method.ramp import P, last_p, p_at
from rcm.method.stopping import Stop
from rcm.model.problem import Problem
from rcm.studies.sweep import Sweep, gaps_by_step

# A curvature below this share of the largest cannot be told from zero.
_FLAT = 1e-12
# The trapezoid rule in log t is exact to rounding with this spacing, over this range of t·λmax.
_LOG_SPACING, _LOG_RANGE = 0.2, (-25, 110)
# A step of the second moment takes n³ operations, and the measured runs are traced step by step.
MOST_VARIABLES, _MOST_STEPS, _MOST_NUMBERS = 50, 200, 2_000_000


def _fourth_moments(curvatures: Reals) -> Reals:
    """E[vᵢ² vⱼ²] of a random step, in the eigenvectors of H.

    v is √λ g over its length, for a normal vector g. Writing 1/q² as the integral of t exp(-tq)
    turns the mean over g into one integral over t.
    """
    scaled = np.outer(np.exp(np.arange(*_LOG_RANGE, _LOG_SPACING)), curvatures / curvatures.max())
    factors, weights = scaled / (1 + 2 * scaled), np.exp(-np.log1p(2 * scaled).sum(axis=1) / 2)
    integrals = _LOG_SPACING * (weights * factors.T) @ factors
    # The mean of g⁴ is three times the square of that of g².
    return np.asarray(integrals * (1 + 2 * np.eye(len(curvatures))))


@dataclass(frozen=True, eq=False)
class Quadratic:
    """`root` takes x - x* to u, in H's eigenvectors. `axes` has the v of each axis as a row."""

    minimiser: Reals
    root: Reals
    axes: Reals
    axis_shares: Reals
    fourth_moments: Reals

    @classmethod
    def of(cls, problem: Problem, minimiser: Reals, axis_shares: Reals) -> Quadratic | None:
        """None for a problem of another kind."""
        is_free = problem.region.is_whole_space and problem.n <= MOST_VARIABLES
        if not is_free or problem.objective.degree != 2:
            return None
        curvatures, vectors = np.linalg.eigh(problem.engine.hessian(minimiser))
        if curvatures[0] <= _FLAT * curvatures[-1]:
            return None
        root = np.sqrt(curvatures)[:, None] * vectors.T
        axes = (root / np.linalg.norm(root, axis=0)).T
        return cls(minimiser, root, axes, axis_shares, _fourth_moments(curvatures))

    def step(self, moment: Reals, p: float) -> Reals:
        """The second moment one step later: S - E[vvᵀ] S - S E[vvᵀ] + E[(vᵀSv) vvᵀ]."""
        axes, fourth, weighted = self.axes, self.fourth_moments, self.axis_shares * self.axes.T
        second = p * weighted @ axes + (1 - p) * np.diag(fourth.sum(axis=1))
        of_axes = (weighted * (axes @ moment * axes).sum(axis=1)) @ axes
        of_sphere = 2 * fourth * moment
        np.fill_diagonal(of_sphere, fourth @ np.diag(moment))
        return moment - second @ moment - moment @ second + p * of_axes + (1 - p) * of_sphere

    def mean_gaps(self, starts: Reals, p: P, steps: int) -> Reals:
        """After 0, 1, ... steps, over runs from these starts."""
        errors = (starts - self.minimiser) @ self.root.T
        moment = errors.T @ errors / len(starts)
        gaps = [np.trace(moment) / 2]
        for k in range(steps):
            moment = self.step(moment, p_at(p, k))
            gaps.append(np.trace(moment) / 2)
        return np.array(gaps)

    def rate(self, p: P) -> float:
        """The factor by which each step shrinks the mean gap, in the long run."""
        n = len(self.minimiser)
        if n == 1:
            return 0.0

        def stepped(entries: Reals) -> Reals:
            matrix = entries.reshape(n, n)
            return self.step((matrix + matrix.T) / 2, last_p(p)).ravel()

        operator = LinearOperator((n * n, n * n), stepped, dtype=float)
        return float(eigsh(operator, 1, which="LA", v0=np.eye(n).ravel())[0][0])


class Means(NamedTuple):
    """The mean gap by step at one p. `error` is the standard error of `measured`."""

    p: P
    rate: float
    exact: Reals
    measured: Reals
    error: Reals


def compared_means(quadratic: Quadratic, sweep: Sweep, p: P) -> Means:
    """From the sweep's first runs, made again: a sweep stops them when they arrive."""
    problem, steps = sweep.problem, min(sweep.max_steps, _MOST_STEPS)
    runs = _MOST_NUMBERS // ((steps + 1) * (problem.n + 3))
    starts, seeds = sweep.starts[:runs], sweep.seeds[:runs]
    walks = walk(problem, replace(sweep.method, p=p), starts, seeds, Stop(steps), len(seeds))
    gaps = gaps_by_step(problem, walks, starts, sweep.best.lowest)
    exact, error = quadratic.mean_gaps(starts, p, steps), gaps.std(axis=0) / np.sqrt(len(gaps))
    return Means(p, quadratic.rate(p), exact, gaps.mean(axis=0), error)
