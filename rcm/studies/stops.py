"""Why a run ended short of the optimum, from what can be computed at its last point."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.kernels.batches import Reals
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.playback import Playback
from rcm.method.ramp import last_p, p_at
from rcm.method.result import Result, Status
from rcm.method.stopping import Stop
from rcm.model.problem import Problem
from rcm.solver.conditions import Active, first_order
from rcm.solver.minimize import polish
from rcm.studies.escape_cone import escape_chance, fan, known_infimum
from rcm.studies.step_costs import estimated_seconds

# A run ends at f* if it is this near, as a share of the scale of f. It must pass f* by the second
# share to show that f* is not the optimum. The third share of f is the rounding of f.
_ARRIVED, _BEATEN, _BLUR = 1e-6, 1e-9, 1e-12
# Within this many stall tolerances of an optimum, nothing but the tolerance stopped the run.
_CLOSE = 5.0
# A ratio of curvatures from which most lines cross a valley instead of following it.
_NARROW = 30.0
# A point from which the way down leads this many times further out is on its way to infinity.
_FAR = 10.0
# With this chance of a good step, a run that met the step limit was not held up.
_UNHINDERED = 0.1
# Curvature below this share of the largest, and distances below this share of x, are rounding.
_ROUNDING = 1e-9
# The player's "Go on" adds this many steps. A run creeps, and is not trapped, if their second half
# still gains this share of what their first half does.
_FURTHER_STEPS, _STEADY = 100, 0.01
_SECONDS, _MOST_TRIALS, _LINES_IN_A_FAN = 0.1, 4000, 1000


class Cause(Enum):
    RAY = auto()
    OVERFLOW = auto()
    DRIFT = auto()
    NO_VOLUME = auto()
    AXES_ONLY = auto()
    LOCAL_OPTIMUM = auto()
    SADDLE = auto()
    FLAT = auto()
    SLOW = auto()
    FACE = auto()
    CORNER = auto()
    VALLEY = auto()
    STEP_LIMIT = auto()
    TOLERANCE = auto()


class Chance(NamedTuple):
    """That one step of the run's own rule gets below `level`: halfway to the infimum, if known.

    `level` is a value of what is minimised. `cone` is the share of all directions that get below
    it, and `axes` the number of axes.
    """

    step: float
    cone: float
    axes: int
    level: float


class Onward(NamedTuple):
    """What is minimised, halfway through and at the end of so many more `steps` of the run."""

    steps: int
    midway: float
    value: float


@dataclass(frozen=True, eq=False)
class Stopped:
    """`nearby` is where going downhill from the last point leads. `touched` are the inequalities
    that it rests on, and `narrowness` is the ratio of f's largest curvature to its smallest."""

    cause: Cause
    run: Playback
    best: Result
    nearby: Reals
    chance: Chance | None = None
    onward: Onward | None = None
    touched: tuple[Active, ...] = ()
    narrowness: float = 1.0


def shortfall(best: Result, first: float, last: float) -> float:
    """How much worse than f* a run from f = first to f = last ends: 0 if it ends at it."""
    fall, gap = (best.problem.sense.turn(value - best.fun) for value in (first, last))
    # At most the fall, so that neither a tiny f nor a huge constant makes every run a success.
    near = _ARRIVED * min(fall, max(abs(best.fun), 1.0)) + _BLUR * abs(best.fun)
    past = _BEATEN * max(abs(best.fun), min(1.0, fall))
    return 0.0 if -past <= gap <= max(near, 0.0) else float(gap)


def _next_p(run: Playback) -> float:
    return p_at(run.method.p, len(run.path) - 1)


def _chance(run: Playback, best: Result) -> Chance:
    problem, method, x, p = run.problem, run.method, run.path[-1], _next_p(run)
    searches = _SECONDS / estimated_seconds(problem)
    is_exact = problem.n == 2 and searches >= _LINES_IN_A_FAN
    escape = (fan if is_exact else escape_chance)(
        problem, x, best.minimizers, infimum=known_infimum(best)
    )
    if method.rule.takes_p and not method.adapted:
        step = (1 - p) * escape.share + float(p * method.axis_shares @ escape.axes)
    else:
        # A rule with no randomness gets one trial, long enough to go round every axis.
        is_random = method.rule.is_random or method.adapted
        trials = int(np.clip(searches, 1, _MOST_TRIALS)) if is_random else 1
        unaimed = Method(method.rule, p, method.n, method.weights, method.adapted)
        steps = 1 if is_random else int(np.clip(searches / problem.n, 1, problem.n))
        values = walk(problem, unaimed, x, np.arange(trials), Stop(steps)).values
        step = float(np.mean(values < escape.level))
    return Chance(step, escape.share, sum(escape.axes), escape.level)


def _onward(run: Playback) -> Onward:
    problem, taken = run.problem, len(run.steps)
    more = int(np.clip(_SECONDS / estimated_seconds(problem), 2, _FURTHER_STEPS))
    stops = (Stop(taken + steps) for steps in (more // 2, more))
    values = (walk(problem, run.method, run.start, [run.seed], stop).values[0] for stop in stops)
    return Onward(more, *map(float, values))


def _is_creeping(run: Playback, chance: Chance, onward: Onward) -> bool:
    now, (_, midway, last) = run.problem.minimised.objective(run.path[-1]), onward
    is_steady = midway - last > max(_STEADY * (now - midway), _BLUR * abs(now))
    return bool(last < chance.level or is_steady)


def _has_no_room(problem: Problem, method: Method, x: Reals) -> bool:
    """Whether the rule's lines cross the pieces that hold x, instead of lying in them."""
    homes = [
        interior
        for piece, interior in zip(problem.region.pieces, problem.region.interiors, strict=True)
        if piece.contains(x)
    ]
    follows_flats = method.adapted and len(problem.region.hull) > 0
    return bool(homes) and all(
        home.pinched or (len(home.hull) and not follows_flats) for home in homes
    )


def _takes_only_axes(method: Method) -> bool:
    if method.rule.takes_p:
        return last_p(method.p) == 1
    return all(case.kind == "axis" for case in method.rule.cases)


def _size(x: ArrayLike) -> float:
    return float(np.abs(x).max())


def _has_travelled(run: Playback) -> bool:
    return _size(run.path[-1]) > _FAR * (1 + _size(run.start))


def _bends(problem: Problem, x: Reals) -> Reals:
    """The curvatures of what is minimised, least first."""
    return np.linalg.eigvalsh(np.nan_to_num(problem.minimised.objective.hessian(x)))


def _dead_end(run: Playback, best: Result, nearby: Reals) -> Cause | None:
    """What going downhill leads to, unless that is most of the way to f*."""
    problem, x = run.problem, run.path[-1]
    here, there = problem.minimised.objective(np.array([x, nearby])) - best.lowest
    if best.success and there <= here / 2:
        return None
    conditions, bends = first_order(problem, nearby), _bends(problem, nearby)
    is_settled = conditions.hold and _size(nearby) < _FAR * (1 + _size(x))
    # A valley that leads to infinity gets so narrow that floats cannot tell it from a well.
    if is_settled and (conditions.active or bends[0] > _ROUNDING * _size(bends)):
        return Cause.LOCAL_OPTIMUM
    if best.success:
        is_leaving = not is_settled and _size(nearby) > _size(x) > _size(best.minimizers)
    else:
        is_leaving = not is_settled or _has_travelled(run)
    return Cause.DRIFT if is_leaving else Cause.FLAT


def _lie_of_the_land(run: Playback, best: Result, chance: Chance, onward: Onward) -> Stopped:
    problem, x, tol = run.problem, run.path[-1], run.stop.tol
    nearby = polish(problem, x)
    doubt = max(tol, _ROUNDING * _size(x))
    conditions = first_order(problem, x, doubt / max(_size(x), doubt, _ROUNDING))
    touched = tuple(each for each in conditions.active if not each.constraint.is_equality)
    bends = _bends(problem, x)
    narrowness = _size(bends) / max(np.abs(bends).min(), _ROUNDING * _size(bends) or 1.0)
    is_stationary = _size(conditions.gradient) <= doubt * _size(bends)
    is_unfinished = run.status == Status.STEP_LIMIT and run.stalled_at is None
    is_unhindered = chance.step >= _UNHINDERED
    dead_end = _dead_end(run, best, nearby)
    # The way down may lead to infinity along a face, while the run is stuck near its start.
    is_held_back = bool(touched) and not is_unfinished and not _has_travelled(run)
    if is_stationary and not conditions.active and bends[0] < -_size(bends) / _NARROW:
        cause = Cause.SADDLE
    elif best.success and is_unfinished and is_unhindered:
        cause = Cause.STEP_LIMIT
    elif dead_end and not (dead_end is Cause.DRIFT and is_held_back):
        cause = dead_end
    elif touched and not is_unhindered:
        cause = Cause.CORNER if len(touched) > 1 else Cause.FACE
    elif _size(nearby - x) <= _CLOSE * tol and not is_unfinished:
        cause = Cause.TOLERANCE
    elif narrowness >= _NARROW and not touched:
        cause = Cause.VALLEY
    else:
        cause = Cause.STEP_LIMIT if is_unfinished else Cause.TOLERANCE
    jams = (Cause.FACE, Cause.CORNER)
    if _takes_only_axes(run.method) and not chance.step:
        if cause in jams and _is_creeping(run, chance, onward):
            cause = Cause.SLOW
        elif cause in (*jams, Cause.LOCAL_OPTIMUM, Cause.SADDLE, Cause.FLAT) and chance.cone:
            cause = Cause.AXES_ONLY
    return Stopped(cause, run, best, nearby, chance, onward, touched, narrowness)


@np.errstate(all="ignore")  # A run may end where the values overflow.
def why_stopped(run: Playback, best: Result) -> Stopped | None:
    """None if the run ends at f*, or beyond it."""
    problem, x = run.problem, run.path[-1]
    if run.status in (Status.UNBOUNDED, Status.TOO_LARGE):
        cause = Cause.RAY if run.status == Status.UNBOUNDED else Cause.OVERFLOW
        return Stopped(cause, run, best, x)
    if best.success and shortfall(best, run.values[0], run.values[-1]) <= 0:
        return None
    chance, onward = _chance(run, best), _onward(run)
    if _has_no_room(problem, run.method, x):
        return Stopped(Cause.NO_VOLUME, run, best, x, chance, onward)
    return _lie_of_the_land(run, best, chance, onward)
