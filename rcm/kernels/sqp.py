"""The local polish. Away from the boundary, Newton's direction goes to the exact line search.
Elsewhere each step minimises a quadratic model under the linearised constraints (sequential
quadratic programming). Those steps may leave the region, and a start need not be in it.
"""

from __future__ import annotations

import math

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import EPS, Pointer, inner
from rcm.kernels.directions import draw, substream
from rcm.kernels.entries import DONE, entry
from rcm.kernels.local_model import (
    FIRM,
    INSIDE,
    OUTSIDE,
    add_constraints,
    convexify,
    expand_aim,
    linearise,
    strengths,
)
from rcm.kernels.memory import Memory, begin_leg
from rcm.kernels.merit import FEASIBLE, LOWEST, NEAREST, backtrack, weigh
from rcm.kernels.primitives import address, shifted
from rcm.kernels.search import FINE, MOVED, PROJECTED, STAYED, TOO_LARGE, load_point, search_onwards
from rcm.kernels.subproblem import solve_subproblem
from rcm.kernels.triangular import factorize, solve_lower, solve_transposed
from rcm.kernels.vectors import copy, largest, normalize
from rcm.kernels.workspace import Work, open_work

# Ends of a polish, beside the line search's UNBOUNDED and TOO_LARGE. At an ISOLATED one the
# first-order conditions hold and the curvature is positive; any other stop is DOUBTFUL.
ISOLATED, DOUBTFUL, UNFINISHED, INFEASIBLE = 0, 1, -1, -2

# Steps, as shares of the point's size: one that Newton's method will finish, one that it has
# finished, one that is no progress, and one that is rounding.
_CLOSE, _FINISHED, _STILL, _ROUNDING = 1e-7, 1e-9, 1e-12, 4.0 * EPS
# The share of the longest step so far that counts as size, for a minimiser at the origin.
_TRAVEL = 1e-3
# The p of the adapted steps that come before a polish.
_AXIS_SHARE = 0.4
# Caps on multipliers, relative to those that would balance f. A cusp needs the last.
_FIRST_PENALTY, _LAST_PENALTY = 1e2, 1e18
# Damping shrinks by these factors after a full step, and after one that gained nothing.
_EASED, _FREED = 0.15, 0.01
# After a shortened step it is at least this, and grows by at most this factor.
_LEAST_BRAKE, _HARDEST_BRAKE = 1e-6, 30.0
# Squares of larger coordinates leave no room in a float.
_FARTHEST = 1e100


@inner
def _can_search(work: Work, place: int) -> bool:
    """The line search takes any violation for rounding, so curved rows must have none."""
    is_inside = place != OUTSIDE
    for j in range(work.m):
        is_inside = is_inside and not (work.kinds[j].source and work.rows[j].excess > 0.0)
    return is_inside


@inner
def _leap(memory: Memory, x: Pointer, step: Pointer) -> tuple[int, float]:
    """Search the whole line along the step."""
    copy(memory.direction, step, memory.n)
    if not normalize(memory.direction, memory.n):
        return STAYED, 0.0
    return search_onwards(memory, x, PROJECTED | FINE)


@inner
def _descend_freely(memory: Memory, work: Work, x: Pointer, iterations: int) -> int:
    """Newton's method from the current point x. INFEASIBLE stands for meeting the boundary."""
    n, step = work.n, work.step
    travel, still = 0.0, 0
    for _ in range(iterations):
        if memory.constraint_count and linearise(memory, work, x) != INSIDE:
            return INFEASIBLE
        expand_aim(memory, work, x, LOWEST)
        is_firm = factorize(work.hessian, n) > FIRM
        for i in range(n):
            step[i] = work.z[i] = -work.gradient[i]
        solve_lower(work.hessian, n, step, n)
        solve_transposed(work.hessian, n, step, n)
        size, remaining = largest(x, n) + _TRAVEL * travel, largest(step, n)
        if is_firm and remaining <= _ROUNDING * size:
            return ISOLATED
        outcome, length = _leap(memory, x, step)
        if (
            outcome <= MOVED
            and is_firm
            and remaining <= _CLOSE * size
            and length <= _FINISHED * size
        ):
            return ISOLATED
        if outcome <= MOVED and length <= _STILL * size:
            outcome, length = _leap(memory, x, work.z)
        if outcome > MOVED:
            return outcome
        travel = max(travel, length)
        still = still + 1 if length <= _STILL * size else 0
        if still > 2 or (still and outcome == STAYED):
            return DOUBTFUL
    return UNFINISHED


@inner
def _is_finished(work: Work, x: Pointer, size: float) -> bool:
    is_finished = True
    for i in range(work.n):
        is_finished = is_finished and abs(work.step[i]) <= _FINISHED * abs(x[i]) + EPS * size
    return is_finished


@inner
def _follows_lines(work: Work, count: int) -> bool:
    """Whether the working rows are flat, and leave room to move."""
    is_flat = count < work.n
    for k in range(count):
        is_flat = is_flat and not work.kinds[work.working[k]].source
    return is_flat


@inner
def _descend(
    memory: Memory, work: Work, x: Pointer, aim: int, iterations: int, damping: float, leaps: bool
) -> tuple[int, bool, float]:
    """Returns the end, whether x is feasible, and f at `best`, the lowest feasible point met."""
    n, count, may_leap = work.n, 0, False
    end, still, travel, least = UNFINISHED, 0, 0.0, math.inf
    penalty, shift = _FIRST_PENALTY, 1.0
    for j in range(work.m):
        work.rows[j].multiplier = work.rows[j].weight = 0.0
    for iteration in range(iterations + 1):
        load_point(memory, x)
        place = linearise(memory, work, x)
        if may_leap and _can_search(work, place):
            outcome, length = _leap(memory, x, work.step)
            if outcome > MOVED:
                return outcome, True, least
            if outcome == MOVED:
                place, travel = linearise(memory, work, x), max(travel, length)
        if place != OUTSIDE and (end != UNFINISHED or aim == FEASIBLE):
            return end, True, least
        if place != OUTSIDE and aim == LOWEST and memory.f.high <= least:
            least = memory.f.high
            copy(work.best, x, n)
        if end != UNFINISHED or iteration == iterations:
            break

        expand_aim(memory, work, x, aim)
        slope, curvature = strengths(work)
        if not (slope + curvature < math.inf and largest(x, n) < _FARTHEST):
            return TOO_LARGE, place != OUTSIDE, least
        # The slope sets the scale of the damping, so it must not vanish.
        slope = max(slope, (_CLOSE if place == OUTSIDE else EPS * EPS) * curvature) or 1.0
        add_constraints(memory, work, x, penalty * max(slope, curvature))
        shift, is_firm = convexify(work, count, slope, damping, shift)
        count = solve_subproblem(work, count)
        promise, noise, is_held = weigh(work, x)
        if promise < -noise:
            # Rows that no longer bind have misled the model.
            count, damping, may_leap = 0, damping / _EASED, False
            continue

        share = backtrack(memory, work, x, count, aim, promise, noise)
        size, remaining = largest(x, n) + _TRAVEL * travel, largest(work.step, n)
        if share:
            copy(x, work.trial, n)
        travel = max(travel, share * remaining)
        is_still = promise <= noise or remaining <= _ROUNDING * size
        if is_held and penalty < _LAST_PENALTY:
            penalty, is_still = penalty / (_FREED if is_still else _EASED), False
        still = still + 1 if is_still or not share else 0
        is_close = _is_finished(work, x, size) or (still > 1 and remaining <= _CLOSE * size)
        if is_close and (is_firm or count == n) and not is_held:
            end = ISOLATED
        elif still > 3:
            end = DOUBTFUL
        may_leap = leaps and end == UNFINISHED and _follows_lines(work, count)
        if share == 1.0:
            damping *= _FREED if is_still else _EASED
        else:
            damping = max(damping, _LEAST_BRAKE) / max(share, 1.0 / _HARDEST_BRAKE)
    return end, False, least


@inner
def _polish(
    memory: Memory, work: Work, x: Pointer, aim: int, iterations: int, damping: float, leaps: bool
) -> int:
    """If the steps end outside, take the better of a feasible point nearby and the best met."""
    end, is_inside, least = _descend(memory, work, x, aim, iterations, damping, leaps)
    if is_inside:
        return end
    is_inside = _descend(memory, work, x, FEASIBLE, iterations // 2, 1.0, is_inside)[1]
    if least < (memory.f.high if is_inside else math.inf):
        copy(x, work.best, work.n)
        load_point(memory, x)
    elif not is_inside:
        return INFEASIBLE
    return DOUBTFUL if end == DOUBTFUL else UNFINISHED


@inner
def _wander(memory: Memory, x: Pointer, streams: int, steps: int) -> int:
    """Steps of the method, adapted to the faces that x touches. Returns the last outcome."""
    outcome = STAYED
    for step in range(steps):
        flats = draw(memory, x, substream(streams, step), _AXIS_SHARE, True)[1]
        outcome = search_onwards(memory, x, PROJECTED if flats else 0)[0]
        if outcome > MOVED:
            break
    return outcome


@entry
def settle(
    first: int,
    allowance: int,
    block: Reals,
    workspace: Reals,
    points: Reals,
    targets: Reals,
    seed: int,
    steps: Integers,
    dampings: Reals,
    iterations: int,
    leaps: bool,
    ends: Integers,
    values: Reals,
    rays: Reals,
) -> int:
    """Polish each point in place; if there are targets, towards its target and not down f."""
    memory, work = begin_leg(block), open_work(workspace)
    n, aim = work.n, NEAREST if len(targets) else LOWEST
    for k in range(first, len(steps)):
        if memory.counts.work > allowance:
            return k
        x, end = shifted(address(points), k * n), INFEASIBLE
        if aim == NEAREST:
            copy(work.target, shifted(address(targets), k * n), n)
        if leaps and _can_search(work, linearise(memory, work, x)):
            load_point(memory, x)
            end = _wander(memory, x, substream(seed, k), steps[k])
            if end <= MOVED:
                end = _descend_freely(memory, work, x, iterations)
        if end == INFEASIBLE:
            end = _polish(memory, work, x, aim, iterations, dampings[k], leaps)
        ends[k], values[k] = end, math.inf if end == INFEASIBLE else memory.f.high
        copy(shifted(address(rays), k * n), memory.direction, n)
    return DONE
