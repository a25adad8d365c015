"""The method as the library offers it: `steps` goes on for ever, and `descend` stops it."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rcm.kernels.batches import Reals
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.iteration import Steps
from rcm.method.options import Method, Numbers, RuleFunction
from rcm.method.playback import Playback, play
from rcm.method.ramp import P
from rcm.method.result import Result, Status, explain
from rcm.method.rules import Case
from rcm.method.stopping import Stop
from rcm.model.problem import Problem


def steps(
    problem: Problem,
    x0: ArrayLike | str | None = None,
    *,
    p: P = 0.5,
    rng: Rng = None,
    rule: str | RuleFunction = "mixed",
    weights: Numbers = None,
    adapted: bool = False,
    aimed: Numbers = None,
) -> Steps:
    """The method, without end: with probability p an axis, and otherwise a random direction.

    That is the rule "mixed", whose axes are drawn in proportion to `weights` if it has them. The
    other rules are "cyclic", "greedy", "gradient", "newton", and any function `rule(x, k, rng)`
    that returns the direction of step k. `aimed` lists the directions of the first steps.
    A `Ramp` in place of p changes it from step to step.

    `adapted=True` departs from the paper: directions stay in the region's affine hull and often
    follow the faces that the point touches.
    """
    method = Method.of(problem, rule=rule, p=p, weights=weights, adapted=adapted, aimed=aimed)
    return Steps(problem, problem.start(x0), method, arguments.seed_from(rng))


def descend(
    problem: Problem,
    x0: ArrayLike | str | None = None,
    *,
    p: P = 0.5,
    rng: Rng = None,
    max_steps: int = 1000,
    tol: float = 1e-3,
    patience: int | None = 10,
    rule: str | RuleFunction = "mixed",
    weights: Numbers = None,
    adapted: bool = False,
    aimed: Numbers = None,
) -> Result:
    """Take `steps` until `patience` in a row are shorter than `tol`; None or tol=0 never stalls.

    The result has x, fun, nit, success, status, message, the nit + 1 points of `path` with their
    values `path_fun`, each step's `lengths`, `kinds`, `axes` (-1 for any other direction) and
    `work`, and the `seed` that replays it. When f is unbounded, it is so along x + t * `ray`.
    """
    stop = Stop.of(max_steps, tol, patience)
    answers: dict[int, ArrayLike] = {}
    rule = partial(_noting, rule, answers) if callable(rule) else rule
    run = steps(problem, x0, p=p, rng=rng, rule=rule, weights=weights, adapted=adapted, aimed=aimed)
    start, method = run.x, run.method
    trace = run.trace(stop)
    status = Status(run.end)
    values = problem.sense.turn(np.concatenate([problem.engine.values(start), trace.values]))
    is_unbounded = status is Status.UNBOUNDED
    if method.function:
        method = replace(method, function=partial(_recalling, answers))
    return Result(
        problem,
        partial(_replay, problem, start, method, run.seed, stop),
        x=run.x.copy(),
        fun=float(values[-1]),
        nit=run.k,
        success=status is Status.STALLED,
        status=status,
        message=explain(status, problem.sense, stop.tol, stop.patience, run.k),
        path=np.concatenate([start[None], trace.points]),
        path_fun=values,
        lengths=trace.lengths.copy(),
        axes=trace.axes,
        kinds=_kinds(method.cases).take(trace.cases),
        work=trace.work.copy(),
        ray=np.sign(trace.lengths[-1]) * trace.directions[-1] if is_unbounded else None,
        seed=run.seed,
    )


@cache
def _kinds(cases: tuple[Case, ...]) -> NDArray[np.str_]:
    return np.array([case.kind for case in cases])


def _noting(
    rule: RuleFunction, answers: dict[int, ArrayLike], x: Reals, k: int, rng: np.random.Generator
) -> ArrayLike:
    """A user's function may not answer the same twice, nor survive pickling. Its answers do."""
    answer = rule(x, k, rng)
    answers[k] = copy(answer)
    return answer


def _recalling(answers: dict[int, ArrayLike], _x: Reals, k: int, _rng: object) -> ArrayLike:
    return answers[k]


def _replay(problem: Problem, start: Reals, method: Method, seed: int, stop: Stop) -> Playback:
    return play(Steps(problem, start, method, seed), stop)
