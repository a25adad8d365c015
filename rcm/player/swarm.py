"""What the swarm needs: `SwarmData` in js/widgets/swarm.js."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from rcm.figures.plane import run_box
from rcm.figures.style import Style
from rcm.figures.swarm import success_fills, swarm_pictures
from rcm.kernels.batches import Reals
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.ramp import Ramp
from rcm.method.stopping import ARRIVED, Stop
from rcm.model.problem import Problem
from rcm.player.field import field_data
from rcm.player.looks import look
from rcm.player.trust import why_not_live
from rcm.solver.optimum import Optimum
from rcm.storage.setup import Setup
from rcm.studies.step_costs import search_seconds
from rcm.studies.sweep import Sweep, arrival, paths_of, starts_from, without_p

RUNS, MOST_STEPS = 200, 300
# Python's time for all the runs, and the coordinates that their paths may hold.
_SECONDS, _MOST_NUMBERS = 1.0, 200_000
# A few runs at each of these p show where the swarm goes, so that its frame holds still.
_SCOUTS, _SCOUTED_P = 12, (0.0, 0.5, 1.0)
# Where there is no optimum, runs go off to infinity: the frame leaves this share of points out.
_STRAYS = 0.1
# The frame grows by this share on each side, for a pile of runs on the edge of the region.
_PILE_ROOM = 0.08


def _scouted(problem: Problem, method: Method, starts: Reals, stop: Stop) -> Reals:
    paths, seeds = [], np.arange(len(starts))
    for p in _SCOUTED_P:
        walks = walk(problem, replace(method, p=p), starts, seeds, stop, traced=len(starts))
        paths.append(paths_of(walks, starts))
    return np.concatenate(paths)


def _walks(
    problem: Problem, method: Method, starts: Reals, first_seed: int, stop: Stop
) -> list[dict[str, Any]]:
    """The runs themselves, for a browser that cannot make them."""
    seeds = first_seed + np.arange(len(starts))
    walks = walk(problem, method, starts, seeds, stop, traced=len(starts))
    return [
        {"path": path[: steps + 1], "arrived": bool(end == ARRIVED)}
        for path, steps, end in zip(paths_of(walks, starts), walks.steps, walks.ends, strict=True)
    ]


def _curve(sweep: Sweep) -> dict[str, Any]:
    return {
        "p": sweep.p[sweep.is_fixed].astype(float),
        "shares": sweep.success_by_step[sweep.is_fixed].round(4),
        "runs": len(sweep.seeds),
        "fills": success_fills(sweep),
    }


@np.errstate(all="ignore")  # A run may end where the values overflow.
def swarm_data(
    setup: Setup,
    problem: Problem,
    method: Method,
    start: Reals,
    seed: int,
    best: Optimum,
    style: Style,
    sweep: Sweep | None = None,
) -> dict[str, Any]:
    """The runs are the first of the sweep. Without one, they take `seed` and those after it."""
    method = replace(method, aimed=())
    if sweep:
        starts, first_seed, budget = sweep.starts[:RUNS], int(sweep.seeds[0]), sweep.max_steps
    else:
        starts = starts_from(problem, "spread" if setup.spread else start, RUNS, best, seed)
        first_seed, budget = seed, setup.budget
    affordable = min(_SECONDS / search_seconds(problem, method), _MOST_NUMBERS / problem.n)
    steps = max(1, min(budget, MOST_STEPS, int(affordable / len(starts))))
    stop = arrival(best, setup.accuracy, steps) if best.success else Stop(steps)

    scouts = _scouted(problem, method, starts[:_SCOUTS], stop)
    strays = 0 if best.success else _STRAYS
    corners = np.quantile(scouts, [strays, 1 - strays], axis=(0, 1))
    box = run_box(problem, np.vstack([starts, corners]), best.minimizers)
    landmarks = np.vstack([scouts[:, 0], scouts[:, -1], best.minimizers])
    reason = why_not_live(problem, landmarks, method.rule.name, method.adapted)
    return {
        "look": look(style, swarm_pictures),
        "words": problem.sense.words._asdict(),
        "box": box + np.outer([-_PILE_ROOM, _PILE_ROOM], box[1] - box[0]),
        "p": method.p,
        "ramp": next((p for p in sweep.p if isinstance(p, Ramp)), None) if sweep else None,
        "isSpread": setup.spread,
        "withoutP": without_p(method),
        "predict": setup.predict,
        "curve": _curve(sweep) if sweep else None,
        "fromPython": (
            {"reason": reason, "walks": _walks(problem, method, starts, first_seed, stop)}
            if reason
            else None
        ),
        "runs": {
            "field": field_data(problem),
            "starts": starts,
            "firstSeed": first_seed,
            "method": {
                "rule": method.rule.name,
                "weights": method.weights,
                "adapted": method.adapted,
            },
            "steps": steps,
            "accuracy": setup.accuracy,
            "best": {"lowest": best.lowest, "minimizers": best.minimizers}
            if best.success
            else None,
        },
    }
