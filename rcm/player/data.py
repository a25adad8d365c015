"""Everything that the player needs, as data: `PlayerData` in js/widgets/moment.js."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.figures.plane import framed, run_box
from rcm.figures.style import Spec, Style
from rcm.kernels.batches import Reals
from rcm.language.printing import unicode_name
from rcm.method.line_search import Step
from rcm.method.playback import Playback
from rcm.method.result import Result, Status
from rcm.model.problem import Problem
from rcm.player.cone import cone_data
from rcm.player.drawn import shape_of
from rcm.player.field import field_data
from rcm.player.looks import player_look
from rcm.player.trust import why_not_live
from rcm.proofs.verdicts import Witness
from rcm.solver.minimize import optimize
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.studies.escape_cone import known_infimum

_STATUSES = {
    Status.STALLED: "stalled",
    Status.STEP_LIMIT: "step limit",
    Status.UNBOUNDED: "unbounded",
    Status.TOO_LARGE: "too large",
}
_MOST_GRADIENTS = 6
# As a share of the picture: arrows point out of the region.
_ROOM_FOR_ARROWS = 0.16
# An endless fall is framed this far past its last turning point.
_PAST_THE_TURN = 2.0


def _finite(values: Any) -> Any:
    """JSON has no infinity, so the largest float stands for it."""
    return np.nan_to_num(np.asarray(values, float), nan=np.nan)


def _step_data(step: Step) -> Spec:
    return {
        "kind": step.kind,
        "axis": step.axis,
        "toss": step.toss,
        "adapted": step.adapted,
        "direction": step.direction,
        "outcome": step.outcome,
        "length": _finite(step.length),
        "x": step.x,
        "fun": step.fun,
        "intervals": _finite(step.intervals),
        "candidates": [candidate._asdict() for candidate in step.candidates],
        "coefficients": step.coefficients,
    }


def _box(run: Playback, best: Result | None, minimizers: Reals) -> Reals:
    points = run.path
    if run.status == Status.UNBOUNDED:
        last = run.steps[-1]
        reach = max([1.0, *(_PAST_THE_TURN * abs(each.length) for each in last.candidates)])
        points = np.vstack(
            [points, last.origin + math.copysign(reach, last.length) * last.direction]
        )
    elif best is not None and not best.success and run.problem.n == 2:
        # A run that drifts off would shrink its start to a dot, so the map shows its first stretch,
        # and then follows it.
        away = np.abs(points - points[0]).max(axis=1)
        points = points[away <= 1 + np.abs(points[0]).max()]
    return run_box(run.problem, points, minimizers, squareness=0.6)


def _conditions(best: Any) -> list[Spec]:
    return [
        {
            "x": found.x,
            # With no multiplier to balance it, what is left of the gradient is rounding.
            "gradient": found.gradient
            * (not found.hold or any(active.multiplier for active in found.active)),
            "normals": [active.outward for active in found.active if active.outward.any()],
        }
        for found in best.conditions[:_MOST_GRADIENTS]
    ]


def _witness_data(witness: Witness) -> Spec:
    track = witness.track and witness.track._asdict()
    return {
        **{name: getattr(witness, name) for name in ("kind", "label", "branches")},
        "track": track,
    }


def _opposite(problem: Problem) -> Spec | None:
    """The extreme that the run does not seek, where the text asks for both."""
    other = problem.extremes[-1]
    if other is problem or not (found := optimize(other, rng=0)).success:
        return None
    return {"name": other.sense.words.minimiser, "points": found.minimizers}


@np.errstate(all="ignore")  # A run may end where the values overflow.
def player_data(
    setup: Setup,
    run: Playback,
    best: Result | None,
    style: Style,
    witnesses: Sequence[Witness] = (),
    most_steps: int = MOST_STEPS,
) -> Spec:
    """The run brings its own problem and settings; `setup` says what to draw of it.

    `best` is the result of `optimize`, or None while that is not known.
    """
    problem, method = run.problem, run.method
    found = best if best is not None and best.success else None
    minimizers = np.empty((0, problem.n)) if found is None else found.minimizers
    opposite = None if best is None else _opposite(problem)
    box = _box(run, best, np.vstack([minimizers, opposite["points"]]) if opposite else minimizers)
    if setup.gradients:
        box = framed(box, _ROOM_FOR_ARROWS, squareness=0)
    return {
        "n": problem.n,
        "problemId": hashlib.sha256(repr(setup.key(Scope.PROBLEM)).encode()).hexdigest(),
        "look": player_look(style, problem.n),
        "words": problem.sense.words._asdict(),
        "field": field_data(problem),
        "box": box,
        "run": {
            "steps": [_step_data(step) for step in run.steps],
            "path": run.path,
            "values": _finite(run.values),
            "status": _STATUSES[run.status],
            "stalledAt": run.stalled_at,
        },
        "settings": {
            "rule": method.rule.name,
            "p": method.p,
            "seed": run.seed,
            "weights": method.weights,
            "adapted": method.adapted,
            "aimed": method.aimed,
            "tol": run.stop.tol,
            "patience": min(run.stop.patience, MOST_STEPS + 1),
            "maxSteps": min(run.stop.max_steps, most_steps),
            "minSteps": min(setup.min_steps, most_steps),
            **{name: getattr(setup, name) for name in ("predict", "cone", "gradients", "slice")},
        },
        "mostSteps": most_steps,
        "rule": {
            "lines": method.rule.lines,
            "takesP": method.rule.takes_p,
            "isRandom": method.rule.is_random or method.adapted,
            "cases": {case.kind: case._asdict() for case in method.cases},
        },
        "sliders": [
            {"name": name, "label": unicode_name(name), **slider._asdict()}
            for name, slider in problem.sliders.items()
        ],
        "region": {"shape": shape_of(problem)},
        "whyNotLive": why_not_live(
            problem, np.vstack([run.path, minimizers]), method.rule.name, method.adapted
        ),
        "fStar": None if found is None else found.fun,
        "minimizers": minimizers,
        "opposite": opposite,
        "conditions": _conditions(found) if found is not None and setup.gradients else [],
        "infimum": None if best is None else known_infimum(best),
        "witnesses": [_witness_data(witness) for witness in witnesses],
        "cone": cone_data(run, best, box) if setup.cone and problem.n == 2 else None,
    }
