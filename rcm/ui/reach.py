"""Theorem 2's bounds for the Probability page, held to their cap and cached."""

from __future__ import annotations

import numpy as np

from rcm.figures import plane
from rcm.kernels.batches import Reals
from rcm.storage.setup import Setup
from rcm.studies.reach_bounds import ReachBounds, checked_radius, integrate, largest_radius
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.sweep import require_minimum
from rcm.ui import work
from rcm.ui.study import Study


def radii(study: Study, setup: Setup) -> tuple[float, float]:
    """The radius to use, and the largest valid one."""
    best = require_minimum(study.problem, study.best)
    largest = study.keep(
        ("radius", setup.eta), lambda: largest_radius(study.problem, best, setup.eta)
    )
    return checked_radius(setup.epsilon or None, largest, setup.eta), largest


def _bounds(
    study: Study, points: Reals, setup: Setup, steps: int, p: float, branches: int
) -> ReachBounds:
    """One-step bounds are computed once, whatever p is."""
    radius = radii(study, setup)[0]

    def compute() -> ReachBounds:
        with work.progress_bar("Evaluating the recursion…") as progress:
            settings = steps, p, setup.eta, radius, branches
            return integrate(study.problem, study.best, points, *settings, work.POOL, progress)

    key = "reach", hash(points.tobytes()), steps, p if steps > 1 else None, setup.eta, radius
    found = study.keep(key, compute, lambda bounds: 2 * bounds.shares.nbytes)
    return found.at(p) if steps == 1 else found


def bound_maps(study: Study, box: Reals, start: Reals, setup: Setup, p: float) -> ReachBounds:
    """Over the first two variables, with any others held at the start's values."""
    n, steps = study.problem.n, setup.horizon
    searches = work.MAP_SECONDS / estimated_seconds(study.problem) / steps
    size = int(np.clip((searches / 260) ** 0.5, 12, 81))
    branches = int(np.clip(searches / size**2, 16, 512))
    nodes = plane.grid(box[:, :2], size)[1]
    points = np.concatenate(
        [nodes, np.broadcast_to(start[2:], (*nodes.shape[:-1], max(0, n - 2)))], -1
    )
    return _bounds(study, points, setup, steps, p, branches)


def bounds_by_step(study: Study, start: Reals, setup: Setup, steps: int, p: float) -> ReachBounds:
    branches = work.MAP_SECONDS / 4 / estimated_seconds(study.problem) / steps
    return _bounds(study, start[None], setup, steps, p, int(np.clip(branches, 16, 4096)))
