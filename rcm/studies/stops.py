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
from rcm.studies.escape_cone import escape_chance, fan
from rcm.studies.step_costs import estimated_seconds

# A run ends at f* if it is this near, as a share of f* or of its own fall. The same share the
# other way is more than rounding, and shows that f* is not the optimum.
_ARRIVED, _BEATEN = 1e-6, 1e-9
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
_SECONDS, _MOST_TRIALS, _LINES_IN_A_FAN = 0.1, 4000, 1000


class Cause(Enum):
    RAY = auto()
    OVERFLOW = auto()
    DRIFT = auto()
    NO_VOLUME = auto()
    AXES_ONLY = auto()
    LOCAL_OPTIMUM = auto()
    SADDLE = auto()
    FACE = auto()
    CORNER = auto()
    VALLEY = auto()
    STEP_LIMIT = auto()
    TOLERANCE = auto()


class Chance(NamedTuple):
    """That one step of the run's own rule gets halfway to the best value known.

    `cone` is the share of all directions that do, and `axes` the number of axes.
    """

    step: float
    cone: float
    axes: int


@dataclass(frozen=True, eq=False)
class Stopped:
    """`nearby` is where going downhill from the last point leads. `touched` are the inequalities
    that it rests on, and `narrowness` is the ratio of f's largest curvature to its smallest."""

    cause: Cause
    run: Playback
    nearby: Reals
    chance: Chance | None = None
    touched: tuple[Active, ...] = ()
    narrowness: float = 1.0


def shortfall(best: Result, first: float, last: float) -> float:
    """How much worse than f* a run from f = first to f = last ends: 0 if it ends at it."""
    fall, gap = (best.problem.sense.turn(value - best.fun) for value in (first, last))
    # Relative to the fall as well, so that a tiny f does not make every run a success.
    scale = max(abs(best.fun), min(1.0, fall))
    return 0.0 if -_BEATEN * scale <= gap <= _ARRIVED * scale else float(gap)


def _next_p(run: Playback) -> float:
    return p_at(run.method.p, len(run.path) - 1)


def _chance(run: Playback, best: Result) -> Chance:
    problem, method, x, p = run.problem, run.method, run.path[-1], _next_p(run)
    searches = _SECONDS / estimated_seconds(problem)
    is_exact = problem.n == 2 and searches >= _LINES_IN_A_FAN
    escape = (fan if is_exact else escape_chance)(problem, x, best.minimizers)
    if method.rule.takes_p and not method.adapted:
        step = (1 - p) * escape.share + p * method.axis_shares @ escape.axes
    else:
        # A rule with no randomness gets one trial, long enough to go round every axis.
        is_random = method.rule.is_random or method.adapted
        trials = int(np.clip(searches, 1, _MOST_TRIALS)) if is_random else 1
        unaimed = Method(method.rule, p, method.n, method.weights, method.adapted)
        steps = 1 if is_random else int(np.clip(searches / problem.n, 1, problem.n))
        values = walk(problem, unaimed, x, np.arange(trials), Stop(steps)).values
        step = np.mean(values < problem.sense.turn(escape.level))
    return Chance(float(step), escape.share, sum(escape.axes))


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


def _lie_of_the_land(run: Playback, best: Result, chance: Chance) -> Stopped:
    problem, x, tol = run.problem, run.path[-1], run.stop.tol
    nearby = polish(problem, x)
    doubt = max(tol, _ROUNDING * _size(x))
    conditions = first_order(problem, x, doubt / max(_size(x), doubt, _ROUNDING))
    touched = tuple(each for each in conditions.active if not each.constraint.is_equality)
    hessian = np.nan_to_num(problem.minimised.objective.hessian(x))
    bends = np.linalg.eigvalsh(hessian)
    narrowness = _size(bends) / max(np.abs(bends).min(), _ROUNDING * _size(bends) or 1.0)
    here, there = problem.sense.turn(problem.objective(np.array([x, nearby])) - best.fun)
    is_settled = first_order(problem, nearby).hold and _size(nearby) < _FAR * (1 + _size(x))
    is_stationary = _size(conditions.gradient) <= doubt * _size(bends)
    is_unfinished = run.status == Status.STEP_LIMIT and run.stalled_at is None
    if is_stationary and not conditions.active and bends[0] < -_size(bends) / _NARROW:
        cause = Cause.SADDLE
    elif not best.success:
        is_held = is_settled and _size(nearby - x) <= max(_FAR * doubt, _size(x) / _FAR)
        cause = Cause.LOCAL_OPTIMUM if is_held else Cause.DRIFT
    elif is_unfinished and chance.step >= _UNHINDERED:
        cause = Cause.STEP_LIMIT
    elif there > here / 2:
        is_leaving = not is_settled and _size(nearby) > _size(x) > _size(best.minimizers)
        cause = Cause.DRIFT if is_leaving else Cause.LOCAL_OPTIMUM
    elif touched:
        cause = Cause.CORNER if len(touched) > 1 else Cause.FACE
    elif _size(nearby - x) <= _CLOSE * tol:
        cause = Cause.TOLERANCE
    elif narrowness >= _NARROW:
        cause = Cause.VALLEY
    else:
        cause = Cause.STEP_LIMIT if is_unfinished else Cause.TOLERANCE
    traps = (Cause.LOCAL_OPTIMUM, Cause.SADDLE, Cause.FACE, Cause.CORNER)
    if cause in traps and _takes_only_axes(run.method) and not chance.step and chance.cone:
        cause = Cause.AXES_ONLY
    return Stopped(cause, run, nearby, chance if best.success else None, touched, narrowness)


@np.errstate(all="ignore")  # A run may end where the values overflow.
def why_stopped(run: Playback, best: Result) -> Stopped | None:
    """None if the run ends at f*, or beyond it."""
    problem, x = run.problem, run.path[-1]
    if run.status in (Status.UNBOUNDED, Status.TOO_LARGE):
        return Stopped(Cause.RAY if run.status == Status.UNBOUNDED else Cause.OVERFLOW, run, x)
    if best.success and shortfall(best, run.values[0], run.values[-1]) <= 0:
        return None
    chance = _chance(run, best)
    if _has_no_room(problem, run.method, x):
        return Stopped(Cause.NO_VOLUME, run, x, chance if best.success else None)
    return _lie_of_the_land(run, best, chance)
