"""Two classical methods, to set beside the paper's on the same problem and start."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.model.piece import build_engine, squared_distance
from rcm.model.problem import Problem


def cyclic_descent(problem: Problem, start: Reals, steps: int) -> Reals:
    """The path of equation (3): the exact line search on each axis in turn, until none moves."""
    path, axes = [start], np.eye(problem.n)
    for k in range(steps):
        path.append(problem.engine.search(path[-1], axes[k % problem.n])[0][0])
        if k >= problem.n and np.array_equal(path[-1], path[-1 - problem.n]):
            break
    return np.array(path)


def _projected(problem: Problem, target: Reals, near: Reals) -> Reals:
    """The nearest point to the target that can be reached from `near` within its piece."""
    region = problem.region
    if region.is_whole_space or region.contains(target):
        return target
    index = next((k for k, piece in enumerate(region.pieces) if piece.contains(near)), 0)
    distance = squared_distance(problem.variables, target)
    engine = build_engine(distance, [region.pieces[index]], region.interiors[index].hull)
    return np.asarray(engine.settle(near, 0, 0, 30)[0][0])


def steepest_descent(problem: Problem, start: Reals, steps: int) -> Reals:
    """The path of projected steepest descent, with Armijo's backtracking, until it stops."""
    path, rate = [start], 0.0
    for _ in range(steps):
        x = path[-1]
        (value,), (gradient,) = problem.engine.gradients(x)
        slope = float(np.linalg.norm(gradient))
        if not 0 < slope < np.inf:
            break
        rate = min(2 * rate or 0.1 / slope, 10 * (1 + float(np.abs(x).max())) / slope)
        for _ in range(40):
            moved = _projected(problem, x - rate * gradient, x)
            promised = gradient @ (moved - x)
            if promised >= -1e-15 * abs(value):
                return np.array(path)
            if problem.objective(moved) <= value + 0.3 * promised:
                path.append(moved)
                break
            rate /= 2
        else:
            break
    return np.array(path)
