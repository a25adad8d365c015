"""What a setup means: its problem, its start and its run. Pages, exports and commands share it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.method import playback
from rcm.method.descent import descend
from rcm.method.iteration import Steps
from rcm.method.options import Method
from rcm.method.playback import Playback
from rcm.method.result import Result, Status
from rcm.method.stopping import Stop
from rcm.model.interior import rounded
from rcm.model.problem import Problem
from rcm.solver.minimize import nearest_feasible
from rcm.storage.setup import MOST_STEPS, Setup

# The nearest feasible point is offered with as few digits as keep it feasible.
_ROUNDINGS = (1e-4, 1e-7, 1e-10)


@dataclass(frozen=True)
class Start:
    """The point that runs use. `fault` says why it is not the one typed."""

    point: Reals
    fault: InputError | None = None
    is_nearest: bool = False


def problem_of(setup: Setup) -> Problem:
    return Problem(
        setup.objective, setup.region, sense=setup.sense or None, parameters=setup.parameters
    )


def start_of(problem: Problem, text: str) -> Start:
    try:
        typed = problem.point(text) if text.strip() else problem.start()
    except InputError as error:
        return Start(problem.start(), error.with_traceback(None))
    if problem.region.contains(typed):
        return Start(typed)
    exact = nearest_feasible(problem, typed)
    short = (rounded(exact, share) for share in _ROUNDINGS)
    pieces = problem.region.pieces
    nearest = next((x for x in short if not all(piece.violation(x) for piece in pieces)), exact)
    return Start(nearest, InputError("The start is outside the region.", "start"), True)


def rule_options(setup: Setup) -> dict[str, Any]:
    """The arguments that `steps`, `descend` and `sweep` share."""
    return {"rule": setup.rule, "weights": setup.weights, "adapted": setup.adapted}


def method_of(problem: Problem, setup: Setup) -> Method:
    return Method.of(problem, p=setup.p, aimed=setup.aimed, **rule_options(setup))


def play(problem: Problem, start: Reals, setup: Setup, most_steps: int = MOST_STEPS) -> Playback:
    run = Steps(problem, start, method_of(problem, setup), setup.played_seed)
    stop = Stop.of(min(setup.max_steps, most_steps), setup.tol, setup.patience)
    return playback.play(run, stop, min(setup.min_steps, most_steps))


def descent(problem: Problem, start: Reals, setup: Setup, most_steps: int = MOST_STEPS) -> Result:
    """The path of `play` without its line searches, and so many times sooner."""
    options = {"p": setup.p, "rng": setup.played_seed, "aimed": setup.aimed, **rule_options(setup)}
    limit, least = min(setup.max_steps, most_steps), min(setup.min_steps, most_steps)
    run = descend(
        problem, start, max_steps=limit, tol=setup.tol, patience=setup.patience, **options
    )
    if run.nit < least and run.status <= Status.STEP_LIMIT:
        return descend(problem, start, max_steps=least, patience=None, **options)
    return run
