"""Theorem 2's bounds for the Probability page, held to their cap and cached."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcm.base.errors import InputError
from rcm.figures.slice_maps import SliceMap
from rcm.kernels.batches import Reals
from rcm.storage.setup import Setup
from rcm.studies.reach_bounds import (
    ReachBounds,
    Target,
    integrate,
    integrate_map,
    largest_radius,
    searches_per_branch,
)
from rcm.studies.step_costs import estimated_seconds
from rcm.ui import work
from rcm.ui.slice_picker import FEWEST_NODES, map_nodes
from rcm.ui.study import Study

# The radius costs one optimisation for each minimiser. Leaving some out keeps the bounds valid.
MOST_CENTRES = 24
_FEWEST_BRANCHES, _MOST_CURVE_BRANCHES = 16, 4096
# Nodes give way to branches until each has so many. Later steps in space, which are not aimed,
# succeed so seldom that fewer would leave streaks.
_USUAL_BRANCHES, _UNAIMED_BRANCHES = 256, 1024


class Goal(NamedTuple):
    target: Target
    largest_radius: float


def goal(study: Study, setup: Setup) -> Goal:
    """For a problem that has an optimum. An ε that is too large for η gives way to the largest."""
    lowest, centres = study.best.lowest, study.best.minimizers[:MOST_CENTRES]
    largest = study.keep(
        ("radius", setup.eta), lambda: largest_radius(study.problem, lowest, setup.eta, centres)
    )
    radius = min(setup.epsilon or largest, largest)
    return Goal(Target(study.best, setup.eta, centres, radius), largest)


def _affordable_branches(study: Study, steps: int) -> float:
    """Over all the points of one map."""
    searches = searches_per_branch(study.problem.n, steps)
    return work.MAP_SECONDS / estimated_seconds(study.problem) / searches


def _bounds(
    study: Study, target: Target, points: Reals, steps: int, p: float, branches: int
) -> ReachBounds:
    """One-step bounds are computed once, whatever p is."""
    method = integrate_map if points.ndim == 3 and steps > 1 else integrate

    def compute() -> ReachBounds:
        with work.progress_bar("Working out the bounds…") as progress:
            return method(study.problem, target, points, steps, p, branches, work.POOL, progress)

    settings = steps, p if steps > 1 else None, target.accuracy, target.radius
    found = study.keep(("reach", hash(points.tobytes()), *settings), compute)
    return found.at(p) if steps == 1 else found


def bound_maps(study: Study, target: Target, ground: SliceMap, steps: int, p: float) -> ReachBounds:
    """On a grid over the slice. The cap lowers the numbers of nodes and of branches."""
    affordable, cut = _affordable_branches(study, steps), ground.cut
    if affordable < _FEWEST_BRANCHES * FEWEST_NODES ** len(cut.shown):
        advice = " Try a smaller K." if steps > 1 else ""
        raise InputError(
            f"This problem is too expensive for maps over the start.{advice}", "horizon"
        )
    wanted = _UNAIMED_BRANCHES if cut.held and steps > 1 else _USUAL_BRANCHES
    points, feasible = map_nodes(ground, affordable / wanted)
    branches = int(min(affordable / feasible, 2 * wanted))
    return _bounds(study, target, points, steps, p, branches)


def bounds_by_step(study: Study, target: Target, start: Reals, steps: int, p: float) -> ReachBounds:
    branches = np.clip(
        _affordable_branches(study, steps) / 4, _FEWEST_BRANCHES, _MOST_CURVE_BRANCHES
    )
    return _bounds(study, target, start[None], steps, p, int(branches))
