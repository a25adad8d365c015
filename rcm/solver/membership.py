"""Minimising over a convex set that is known only by a membership function."""

from __future__ import annotations

import numpy as np
import scipy.optimize

from rcm.kernels.batches import Reals
from rcm.kernels.sqp import DOUBTFUL
from rcm.method.descent import descend
from rcm.method.line_search import Line, search_along
from rcm.method.result import Status
from rcm.model.polisher import Finds
from rcm.model.problem import Problem


def search_by_membership(problem: Problem, anchor: Reals, seed: int) -> Finds:
    """Descents, and then a search over the directions from the anchor.

    Every point of a convex set lies on a chord through the anchor, and the best value on a chord
    varies continuously with its direction, also where single steps jam against the boundary.
    """
    runs = [descend(problem, anchor, rng=seed + k, max_steps=60, tol=1e-9) for k in range(8)]
    for run in runs:
        if run.status == Status.UNBOUNDED:
            return Finds(run.x[None], np.array([run.fun]), np.array([run.status]), run.ray[None])
    points = [run.x for run in sorted(runs, key=lambda run: run.fun)]
    centre = np.mean([anchor, *(run.path.mean(axis=0) for run in runs)], axis=0)
    centre = centre if problem.region.contains(centre) else anchor

    def along(heading: Reals) -> float:
        if not (length := np.linalg.norm(heading)):
            return np.inf
        step = search_along(problem, centre, Line(heading / length))
        points.append(step.x)
        return step.fun

    for start in points[:2]:
        if length := np.linalg.norm(start - centre):
            heading = (start - centre) / length
            simplex = np.vstack([heading, heading + 0.1 * np.eye(problem.n)])
            options = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 1e-13}
            scipy.optimize.minimize(along, heading, method="Nelder-Mead", options=options)
    values = problem.objective(np.array(points))
    ends = np.full(len(points), DOUBTFUL)
    return Finds.merged(Finds(np.array(points), values, ends, np.zeros_like(points)))[:1]
