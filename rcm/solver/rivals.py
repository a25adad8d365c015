"""Local methods, to set beside the paper's. None of them searches a whole line.

A rival is one function that yields points, declared with `@rival`. That alone puts it on the
Compare page. It asks the `Oracle` for all that it needs, which counts its work, and `follow`
decides when it stops.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize

from rcm.kernels.batches import Integers, Reals
from rcm.model.region import MembershipRegion, Region
from rcm.solver.oracle import GaveUp, Oracle, OverCap, is_bound

# A rival that would go on for ever has converged after this many short steps in a row. One is not
# enough, since momentum passes through rest at each turn.
SHORT_STEPS = 3
# A short step is also at most this share of the run's longest, or a tiny step size would converge.
_SHRUNK = 1e-3
# What one iteration costs in SciPy's own code, in calls of NumPy.
_SCIPY_CALLS = 15


class Tuning(NamedTuple):
    step_size: float
    momentum: float
    max_steps: int
    short_step: float


Points = Callable[[Oracle, Reals, Tuning], Iterator[Reals]]


class Rival(NamedTuple):
    """`label` and `summary` may use the sense's words, as in "{descent}".

    `settings` names the fields of `Tuning` that the user may set for it. A rival that `is_stacked`
    gets many starts as rows and yields them all at each step, for ever. Any other gets one start,
    and ends when it has converged. `refusal` says why it cannot take a region, or is "".
    """

    name: str
    label: str
    summary: str
    points: Points
    settings: tuple[str, ...] = ()
    is_stacked: bool = False
    refusal: Callable[[Region], str] = lambda _: ""

    def cannot_take(self, region: Region) -> str:
        if isinstance(region, MembershipRegion):
            return "it needs constraints, and this region is a membership function"
        return self.refusal(region)


RIVALS: dict[str, Rival] = {}


def rival(name: str, label: str, summary: str, **traits: Any) -> Callable[[Points], Points]:
    """Links hold `name`, so it never changes."""

    def declare(points: Points) -> Points:
        RIVALS[name] = Rival(name, label, summary, points, **traits)
        return points

    return declare


@rival(
    "gradient-descent",
    "Gradient {descent}",
    "A step of fixed size along the gradient, and then to the nearest feasible point.",
    settings=("step_size",),
    is_stacked=True,
)
def gradient_descent(oracle: Oracle, x: Reals, tuning: Tuning) -> Iterator[Reals]:
    while True:
        x = oracle.move(x, -tuning.step_size * oracle.gradient(x))
        yield x


@rival(
    "momentum",
    "Momentum",
    "Gradient {descent} that also repeats a share of its last step (Polyak's heavy ball).",
    settings=("step_size", "momentum"),
    is_stacked=True,
)
def momentum(oracle: Oracle, x: Reals, tuning: Tuning) -> Iterator[Reals]:
    last = x
    while True:
        step = tuning.momentum * (x - last) - tuning.step_size * oracle.gradient(x)
        last, x = x, oracle.move(x, step)
        yield x


def _only_bounds(region: Region) -> str:
    first, *others = region.pieces
    if region.is_whole_space or (not others and all(map(is_bound, first.constraints))):
        return ""
    return "it takes only bounds on single variables, such as 0 ≤ x ≤ 1"


@rival(
    "nelder-mead",
    "Nelder-Mead",
    "SciPy's simplex method, which uses values of f alone. Its best corner is drawn.",
    refusal=_only_bounds,
)
def nelder_mead(oracle: Oracle, x: Reals, tuning: Tuning) -> Iterator[Reals]:
    return _scipy_iterates(oracle, x, tuning, "Nelder-Mead")


def _only_one_piece(region: Region) -> str:
    if region.is_whole_space or len(region.pieces) == 1:
        return ""
    return "it needs constraints that all hold at once, and this region is a union of pieces"


@rival(
    "slsqp",
    "SLSQP",
    "SciPy's sequential quadratic programming. It may leave the region on its way.",
    refusal=_only_one_piece,
)
def slsqp(oracle: Oracle, x: Reals, tuning: Tuning) -> Iterator[Reals]:
    return _scipy_iterates(oracle, x, tuning, "SLSQP", True, constraints=oracle.constraints)


def _scipy_iterates(
    oracle: Oracle, x: Reals, tuning: Tuning, method: str, uses_gradient: bool = False, **more: Any
) -> Iterator[Reals]:
    """SciPy runs to its end with its own defaults. Its iterates are then told with their work.

    SLSQP's callback shows trial points that it goes on to reject. Its true iterates are the points
    at which it asks for the gradient.
    """
    bounds = oracle.bounds
    start = np.clip(x, *np.transpose(bounds)) if bounds else x
    seen: list[tuple[Reals, float]] = []
    fault: GaveUp | None = None

    def note(point: Reals) -> None:
        seen.append((point.copy(), oracle.work))
        oracle.charge(_SCIPY_CALLS, len(x) ** 3)

    def gradient(point: Reals) -> Reals:
        if seen or not np.array_equal(point, start):
            note(point)
        return oracle.gradient(point)

    try:
        result = scipy.optimize.minimize(
            oracle.value,
            start,
            method=method,
            jac=gradient if uses_gradient else None,
            bounds=bounds,
            callback=None if uses_gradient else note,
            # Nelder-Mead counts its start as an iteration.
            options={"maxiter": tuning.max_steps + 1},
            **more,
        )
        if seen and np.array_equal(seen[-1][0], result.x):
            seen.pop()
        seen.append((result.x, oracle.work))
        if not result.success:
            fault = GaveUp(f"SciPy reports “{result.message.rstrip('.')}”")
    except OverCap as cap:
        fault = cap
    for point, work in seen:
        oracle.work = work
        yield point
    if fault:
        raise fault


class End(IntEnum):
    CONVERGED = 0
    STEP_LIMIT = 1
    DIVERGED = 2
    GAVE_UP = 3
    OVER_CAP = 4
    UNBOUNDED = 5  # Only a search of a whole line can show this.


_REASONS: dict[int, str] = {
    End.DIVERGED: "its steps grew until they overflowed",
    End.GAVE_UP: "the nearest feasible point to its next step was not found",
}


class Runs(NamedTuple):
    """The last sound point of each run, and the `End` of each. The rest is of the first run:
    its points and its work so far, from the start on, and why it could not go on, or ""."""

    points: Reals
    ends: Integers
    path: Reals
    work: Reals
    reason: str


@np.errstate(all="ignore")  # Divergence is a result.
def follow(rival: Rival, oracle: Oracle, starts: Reals, tuning: Tuning) -> Runs:
    """One run from each row of `starts`."""
    if rival.is_stacked:
        return _follow(rival.points(oracle, starts, tuning), oracle, starts, tuning)
    # It knows when it has converged.
    tuning = tuning._replace(short_step=0.0)
    runs = [_follow(rival.points(oracle, x, tuning), oracle, x[None], tuning) for x in starts]
    return runs[0]._replace(
        points=np.vstack([run.points for run in runs]), ends=np.hstack([run.ends for run in runs])
    )


def _follow(iterates: Iterator[Reals], oracle: Oracle, starts: Reals, tuning: Tuning) -> Runs:
    points, ends = starts.copy(), np.full(len(starts), End.STEP_LIMIT, np.int64)
    live, short = np.arange(len(starts)), np.zeros(len(starts), int)
    path, work, reason = [starts[0]], [0.0], ""
    longest, oracle.work = np.zeros(len(starts)), 0.0
    try:
        for _ in range(tuning.max_steps):
            oracle.live = live
            moved = np.atleast_2d(next(iterates))[live]
            is_sound = np.isfinite(moved).all(axis=1)
            is_lost = np.isnan(moved[~is_sound]).all(axis=1)
            ends[live[~is_sound]] = np.where(is_lost, End.GAVE_UP, End.DIVERGED)
            live, moved = live[is_sound], moved[is_sound]
            lengths = np.linalg.norm(moved - points[live], axis=1)
            longest[live] = np.maximum(longest[live], lengths)
            is_short = (lengths < tuning.short_step) & (lengths <= _SHRUNK * longest[live])
            points[live], short[live] = moved, (short[live] + 1) * is_short
            if len(live) and live[0] == 0:
                path.append(moved[0])
                work.append(oracle.work)
            ends[short >= SHORT_STEPS] = End.CONVERGED
            live = live[short[live] < SHORT_STEPS]
            if not len(live):
                break
    except StopIteration:
        ends[live] = End.CONVERGED
    except GaveUp as fault:
        ends[live] = End.OVER_CAP if isinstance(fault, OverCap) else End.GAVE_UP
        reason = str(fault)
    return Runs(points, ends, np.array(path), np.array(work), reason or _REASONS.get(ends[0], ""))
