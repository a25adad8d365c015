"""Equation (4) of the paper, and its stall rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from rcm.kernels.batches import Reals
from rcm.kernels.directions import NO_AXIS
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.line_search import Step, search_from
from rcm.method.playback import record
from rcm.method.result import MESSAGES, Result, Status
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion

_CHUNK = 2048


def steps(
    problem: Problem,
    x0: ArrayLike | str | None = None,
    *,
    p: float = 0.5,
    rng: Rng = None,
    adapted: bool = False,
) -> Iterator[Step]:
    """The method, without end: with probability p an axis, and otherwise a random direction.

    `adapted=True` departs from the paper: directions stay in the region's affine hull and often
    follow the faces that the point touches.
    """
    seed = arguments.seed_from(rng)
    return _steps(problem, problem.start(x0), arguments.probability(p), seed, adapted)


def _steps(problem: Problem, x: Reals, p: float, seed: int, adapted: bool) -> Iterator[Step]:
    for k in count():
        direction, axis, flats, toss = problem.engine.direction(x, seed, k, p, adapted)
        step = search_from(problem, x, direction, flats > 0)
        yield replace(step, axis=None if axis == NO_AXIS else axis, toss=toss, adapted=flats > 0)
        x = step.x


def descend(
    problem: Problem,
    x0: ArrayLike | str | None = None,
    *,
    p: float = 0.5,
    rng: Rng = None,
    max_steps: int = 1000,
    tol: float = 1e-3,
    patience: int | None = 10,
    adapted: bool = False,
) -> Result:
    """Take `steps` until `patience` in a row are shorter than `tol`; None or tol=0 never stalls.

    The result has x, fun, nit, success, status, message, the nit + 1 points of `path` with their
    values `path_fun`, each step's `lengths` and `axes` (-1 for a random direction), and the
    `seed` that replays it. When f is unbounded below, it falls for ever along x + t * `ray`.
    """
    start, p, seed = problem.start(x0), arguments.probability(p), arguments.seed_from(rng)
    max_steps = arguments.whole_number("max_steps", max_steps, 0)
    tol = arguments.positive("tol", tol, allow_zero=True)
    patience = (
        2**62 if patience is None else min(arguments.whole_number("patience", patience, 1), 2**62)
    )
    n = problem.n
    rows = [np.r_[start, problem.objective(start), 0.0, NO_AXIS][None]]
    status, taken, short = Status.STEP_LIMIT, 0, 0
    if isinstance(problem.region, MembershipRegion):
        # The kernels cannot call a membership function, so this run is driven from Python.
        run = record(
            problem, start, _steps(problem, start, p, seed, adapted), tol, patience, max_steps
        )
        rows += [
            np.r_[s.x, s.fun, s.length, axis] for s, axis in zip(run.steps, run.axes, strict=True)
        ]
        status = run.status
    else:
        while status == Status.STEP_LIMIT and taken < max_steps:
            walk = problem.engine.walk(
                rows[-1][-1, :n],
                [seed],
                min(_CHUNK, max_steps - taken),
                p,
                adapted=adapted,
                tolerance=tol,
                patience=patience,
                traced=1,
                first_step=taken,
                short_steps=short,
            )
            rows.append(walk.trace[0, : walk.steps[0]])
            taken, short = taken + int(walk.steps[0]), int(walk.short_steps[0])
            status = Status(int(walk.ends[0]))
    trace = np.vstack(rows)
    x, nit, ray = trace[-1, :n].copy(), len(trace) - 1, None
    if status == Status.UNBOUNDED:
        ray = np.sign(trace[-1, n + 1]) * problem.engine.direction(x, seed, nit - 1, p, adapted)[0]
    return Result(
        problem,
        x=x,
        fun=float(trace[-1, n]),
        nit=nit,
        success=status == Status.STALLED,
        status=status,
        message=MESSAGES[status].format(patience=patience, tol=tol, steps=max_steps),
        path=trace[:, :n].copy(),
        path_fun=trace[:, n].copy(),
        lengths=trace[1:, n + 1].copy(),
        axes=trace[1:, n + 2].astype(int),
        ray=ray,
        seed=seed,
    )
