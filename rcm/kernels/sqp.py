"""The local polish. Away from the boundary, Newton's direction goes to the exact line search.
Elsewhere each step solves a quadratic model under the linearised constraints (SQP), and must lower
a merit function: f plus the weighted violations. So a start need not be feasible.
"""

from __future__ import annotations

import math

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import EPS, Pointer, address, entry, inner, plain, shifted
from rcm.kernels.directions import draw, substream
from rcm.kernels.feasible import is_near, residual
from rcm.kernels.memory import OBJECTIVE, Memory, open_memory
from rcm.kernels.search import FINE, MOVED, PROJECTED, STAYED, TOO_LARGE, load_point, search_onwards
from rcm.kernels.subproblem import (
    Work,
    correct,
    factorize,
    open_work,
    row_of,
    solve_lower,
    solve_subproblem,
    solve_transposed,
)
from rcm.kernels.tape import add_hessian, differentiate, evaluate
from rcm.kernels.vectors import add_multiple, copy, dot, dot_size, largest, normalize

# Ends of a polish, beside the line search's UNBOUNDED and TOO_LARGE. ISOLATED is a point where
# the curvature is positive and the Newton step negligible; any other stop is DOUBTFUL.
ISOLATED, DOUBTFUL, UNFINISHED, INFEASIBLE = 0, 1, -1, -2
# Where a point is.
_INSIDE, _TOUCHING, _OUTSIDE = 0, 1, 2

# Steps, as shares of the point's size: one that Newton's method will finish, one that it has
# finished, and one that is no progress.
_CLOSE, _FINISHED, _STILL = 1e-7, 1e-9, 1e-12
# The share of the longest step so far that counts as size, for a minimiser at the origin.
_TRAVEL = 1e-3
# Pivots above this share of their diagonal entries show positive curvature.
_FIRM = 1e-9
# A feasible point may be outside by this share of its coordinates. A region allows more.
ROUNDING = 1e-14
# The curvature that is added across working rows, relative to the model's own.
_STIFFNESS = 1e3
# Caps on multipliers, relative to those that would balance f. A cusp needs the last.
_FIRST_PENALTY, _LAST_PENALTY = 1e2, 1e18
# Curved rows are trusted for steps of this many times the scale of a variable.
_REACH = 3.0
# The share of the promised decrease that a step must bring.
_ARMIJO = 1e-4
# Squares of larger coordinates leave no room in a float.
_FARTHEST = 1e100


@inner
def _linearise(memory: Memory, work: Work, x: Pointer) -> int:
    """Write each row's excess, normal and sizes at x, and say where x is."""
    n, place = work.n, _INSIDE
    size = max(largest(x, n), 0.1)
    for i in range(n):
        width = work.rows[i * (n + 1) + n] + work.rows[(n + i) * (n + 1) + n]
        work.scales[i] = max(min(abs(x[i]), width), work.units[i])
    for j in range(work.m):
        row = row_of(work, j)
        if row[n] == math.inf:
            work.excesses[j], work.lengths[j] = -math.inf, 0.0
            continue
        if work.sources[j]:
            excess, noise = (
                differentiate(memory, work.sources[j], x, row),
                EPS * dot_size(row, x, n),
            )
        else:
            excess, noise = residual(row, x, n)
        work.excesses[j], work.noises[j] = excess, 2.0 * noise
        work.lengths[j], slope = dot_size(row, work.scales, n), largest(row, n)
        # Sliding along a flat face leaves rounding of the largest coordinate in all of them.
        drift = 24.0 * EPS * (min(size, 10.0) if work.sources[j] else size)
        allowed = ROUNDING * dot_size(row, x, n) + drift * slope
        if not (abs(excess) if work.is_equality[j] else excess) <= allowed < math.inf:
            place = _OUTSIDE
        elif work.is_equality[j] or is_near(excess / slope, noise / slope, x, n):
            place = max(place, _TOUCHING)
    return place


@inner
def _model(memory: Memory, work: Work, x: Pointer, weight: float) -> float:
    """Write the gradient and Hessian of weight * f, and return its value."""
    n, value = work.n, 0.0
    for i in range(n * n):
        work.hessian[i] = 0.0
    for i in range(n):
        work.gradient[i] = 0.0
    if weight:
        value = differentiate(memory, plain(OBJECTIVE), x, work.gradient)
        add_hessian(memory, plain(OBJECTIVE), weight, work.hessian)
    return value


@inner
def _leap(memory: Memory, x: Pointer, step: Pointer) -> tuple[int, float]:
    """Search the whole line along the step."""
    copy(memory.direction, step, memory.n)
    if not normalize(memory.direction, memory.n):
        return STAYED, 0.0
    return search_onwards(memory, x, plain(PROJECTED | FINE))


@inner
def _descend_freely(memory: Memory, work: Work, x: Pointer, iterations: int) -> int:
    """Newton's method from the current point x. INFEASIBLE stands for meeting the boundary."""
    n, step = work.n, work.step
    travel, still = 0.0, 0
    for _ in range(iterations):
        if memory.pieces[1] and _linearise(memory, work, x) != _INSIDE:
            return INFEASIBLE
        _model(memory, work, x, 1.0)
        is_firm = factorize(work.hessian, n) > _FIRM
        for i in range(n):
            step[i] = work.z[i] = -work.gradient[i]
        solve_lower(work.hessian, n, step, n)
        solve_transposed(work.hessian, n, step, n)
        size, remaining = largest(x, n) + _TRAVEL * travel, largest(step, n)
        if is_firm and remaining <= 4.0 * EPS * size:
            return ISOLATED
        outcome, length = _leap(memory, x, step)
        if is_firm and remaining <= _CLOSE * size and length <= _FINISHED * size:
            return ISOLATED if outcome <= MOVED else outcome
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
def _strengths(work: Work) -> tuple[float, float]:
    """The largest slope and the largest curvature of the model, in scaled variables."""
    n, slope, curvature = work.n, 0.0, 0.0
    for i in range(n):
        slope = max(slope, abs(work.gradient[i]) * work.scales[i])
        for k in range(i + 1):
            entry = abs(work.hessian[i * n + k]) * work.scales[i] * work.scales[k]
            curvature = max(curvature, entry)
    return slope, curvature


@inner
def _convexify(work: Work, count: int, slope: float, damping: float) -> tuple[float, bool]:
    """Write `factor` and `z` for a convex model. Returns the damping that this took, and whether
    the model curves upwards along the working rows without it.

    Curvature across those rows changes no step that keeps to them, so it is added first.
    """
    n, hessian, matrix, dampers = work.n, work.hessian, work.factor, work.column
    stiffness = _STIFFNESS * (slope + _strengths(work)[1])
    for i in range(n):
        work.z[i] = -work.gradient[i]
        dampers[i] = abs(hessian[i * n + i]) + slope / work.scales[i] ** 2
    for k in range(count):
        j = work.working[k]
        row, spring = row_of(work, j), stiffness / work.lengths[j] ** 2
        if spring < math.inf:
            add_multiple(work.z, -spring * work.excesses[j], row, n)
            for i in range(n):
                if row[i]:
                    add_multiple(shifted(hessian, i * n), spring * row[i], row, i + 1)
    firmness = 0.0
    for _ in range(40):
        copy(matrix, hessian, n * n)
        for i in range(n):
            matrix[i * n + i] += damping * dampers[i]
        firmness = factorize(matrix, n)
        if firmness > 16.0 * EPS:
            break
        damping = max(8.0 * damping, EPS)
    is_firm = firmness > _FIRM / _STIFFNESS
    for i in range(n):
        is_firm = is_firm and matrix[i * n + i] ** 2 > 100.0 * damping * dampers[i]
    return damping, is_firm


@inner
def _violation(work: Work, j: int, excess: float) -> float:
    return abs(excess) if work.is_equality[j] or not excess <= 0.0 else 0.0


@inner
def _weigh(work: Work, x: Pointer) -> tuple[float, float, bool]:
    """Set the merit function's weights. Returns the decrease that the step promises, the noise
    in the merit function, and whether the caps held the step back from the constraints."""
    n, before, after, is_capped = work.n, 0.0, 0.0, False
    relief = noise = 0.0
    for j in range(work.m):
        if not work.lengths[j] > 0.0:
            work.weights[j] = 0.0
            continue
        pull, now = abs(work.multipliers[j]), _violation(work, j, work.excesses[j])
        if pull < work.caps[j]:
            work.weights[j], then = max(1.5 * pull, 0.25 * work.weights[j]), 0.0
        else:
            work.weights[j], is_capped = pull, True
            then = _violation(work, j, work.excesses[j] + dot(row_of(work, j), work.step, n))
        before, after = before + now / work.lengths[j], after + then / work.lengths[j]
        relief += work.weights[j] * (now - then)
        noise += work.weights[j] * work.noises[j]
    rise = dot(work.gradient, work.step, n)
    if rise > 0.9 * relief > noise:
        for j in range(work.m):
            work.weights[j] *= 1.5 * rise / relief
        noise, relief = 1.5 * noise * rise / relief, 1.5 * rise
    noise += 2.0 * EPS * dot_size(work.gradient, x, n)
    return relief - rise, noise, is_capped and after > 0.3 * before


@inner
def _excess(memory: Memory, work: Work, j: int, point: Pointer) -> float:
    if work.sources[j]:
        return evaluate(memory, work.sources[j], point)[0]
    return residual(row_of(work, j), point, work.n)[0]


@inner
def _merit_change(memory: Memory, work: Work, weight: float) -> float:
    """From the current point to `trial`, which is first put within its bounds."""
    n, trial, change = work.n, work.trial, 0.0
    for i in range(n):
        trial[i] = min(max(trial[i], 0.0 - row_of(work, i)[n]), row_of(work, n + i)[n])
    if weight:
        high, low, error = evaluate(memory, plain(OBJECTIVE), trial)
        change = (high - memory.f.high) + (low - memory.f.low) - error
    for j in range(work.m):
        if work.weights[j]:
            then = _violation(work, j, _excess(memory, work, j, trial))
            change += work.weights[j] * (then - _violation(work, j, work.excesses[j]))
    return change


@inner
def _backtrack(
    memory: Memory, work: Work, x: Pointer, count: int, weight: float, promise: float, noise: float
) -> float:
    """Find a `trial` that lowers the merit function. Returns its share of the step, or 0."""
    n, share, is_curved = work.n, 1.0, False
    for j in range(work.m):
        is_curved = is_curved or work.sources[j] > 0
    for i in range(n if is_curved else 0):
        share = min(share, _REACH * work.scales[i] / (abs(work.step[i]) + 1e-300))
    for _ in range(16):
        copy(work.trial, x, n)
        add_multiple(work.trial, share, work.step, n)
        last = math.inf
        for _ in range(4 if is_curved and count else 1):
            for k in range(count if share == 1.0 else 0):
                j = work.working[k]
                if j < 2 * n:
                    work.trial[j % n] = row_of(work, j)[n] * (-1.0 if j < n else 1.0) + 0.0
            change = _merit_change(memory, work, weight)
            if change <= noise - _ARMIJO * share * promise:
                return share
            if not change < last:
                break
            # The step left a curved boundary along its tangent: pull it back.
            last = change
            for k in range(count):
                j = work.working[k]
                work.shares[k] = _excess(memory, work, j, work.trial)
                work.shares[k] -= (1.0 - share) * work.excesses[j]
            correct(work, count, work.trial)
        share *= 0.3
    return 0.0


@inner
def _descend_constrained(
    memory: Memory,
    work: Work,
    x: Pointer,
    iterations: int,
    damping: float,
    weight: float,
    leaps: bool,
) -> int:
    """Lower weight * f, where the weight is 1 or 0. Ends at the best feasible point, if any."""
    n, step, count = work.n, work.step, plain(0)
    end, still, travel, penalty, least = UNFINISHED, 0, 0.0, _FIRST_PENALTY, math.inf
    may_leap = False
    for j in range(work.m):
        work.multipliers[j] = work.weights[j] = 0.0
    for iteration in range(iterations + 1):
        load_point(memory, x)
        place = _linearise(memory, work, x)
        if place != _OUTSIDE and may_leap:
            outcome, length = _leap(memory, x, step)
            if outcome > MOVED:
                return outcome
            if outcome == MOVED:
                place, travel = _linearise(memory, work, x), max(travel, length)
        if place != _OUTSIDE:
            if end != UNFINISHED or not weight:
                return end
            if memory.f.high <= least:
                least = memory.f.high
                copy(work.best, x, n)
        if end != UNFINISHED or iteration == iterations:
            break
        _model(memory, work, x, weight)
        slope, curvature = _strengths(work)
        if not (slope + curvature < math.inf and largest(x, n) < _FARTHEST):
            if place != _OUTSIDE:
                return TOO_LARGE
            break
        slope = max(slope, EPS * EPS * curvature) if slope + curvature > 0.0 else 1.0
        for j in range(work.m):
            work.caps[j] = math.inf
            if work.sources[j]:
                work.caps[j] = penalty * max(slope, curvature) / work.lengths[j]
                if work.multipliers[j]:
                    differentiate(memory, work.sources[j], x, work.column)
                    add_hessian(memory, work.sources[j], work.multipliers[j], work.hessian)
        if place == _OUTSIDE:
            slope = max(slope, _CLOSE * curvature)
        damping, is_firm = _convexify(work, count, slope, damping)
        count = solve_subproblem(work, count)
        promise, noise, is_held = _weigh(work, x)
        noise += memory.f.error
        if promise < -noise:
            # Rows that no longer bind have misled the model.
            count, damping, may_leap = plain(0), 4.0 * damping, False
            continue
        share = _backtrack(memory, work, x, count, weight, promise, noise)
        size, remaining = largest(x, n) + _TRAVEL * travel, largest(step, n)
        if share:
            copy(x, work.trial, n)
        travel = max(travel, share * remaining)
        is_still = promise <= noise or remaining <= 4.0 * EPS * size
        if is_held and penalty < _LAST_PENALTY:
            penalty, is_still = (1e3 if is_still else 10.0) * penalty, False
        still = still + 1 if is_still or not share else 0
        if (is_firm or count == n) and not is_held:
            is_finished = True
            for i in range(n):
                is_finished = is_finished and abs(step[i]) <= _FINISHED * abs(x[i]) + EPS * size
            if is_finished or (still > 1 and remaining <= _CLOSE * size):
                end = ISOLATED
        if still > 3:
            end = DOUBTFUL
        may_leap = leaps and end == UNFINISHED and count < n
        for k in range(count):
            may_leap = may_leap and not work.sources[work.working[k]]
        if share == 1.0:
            damping *= 0.01 if is_still else 0.15
        else:
            damping = max(damping, 1e-6) / max(share, 0.03)
    if least == math.inf:
        return INFEASIBLE
    copy(x, work.best, n)
    load_point(memory, x)
    return UNFINISHED if end == UNFINISHED else DOUBTFUL


@entry
def settle(
    block: Reals,
    rows: Reals,
    tables: Integers,
    vectors: Reals,
    matrices: Reals,
    points: Reals,
    seed: int,
    steps: Integers,
    iterations: int,
    damping: float,
    leaps: bool,
    ends: Integers,
    values: Reals,
    rays: Reals,
) -> None:
    """From each feasible point take some adapted steps, then polish each point, in place."""
    memory = open_memory(block)
    n, work = memory.n, open_work(rows, tables, vectors, matrices)
    for k in range(len(steps)):
        x, streams = shifted(address(points), k * n), substream(seed, k)
        end = INFEASIBLE
        if leaps and _linearise(memory, work, x) != _OUTSIDE:
            load_point(memory, x)
            for step in range(steps[k]):
                flats = draw(memory, x, substream(streams, step), 0.4, step >= 0)[1]
                end = search_onwards(memory, x, PROJECTED if flats else 0)[0]
                if end > MOVED:
                    break
            if end <= MOVED:
                end = _descend_freely(memory, work, x, iterations)
        if end == INFEASIBLE:
            end = _descend_constrained(memory, work, x, iterations, damping, 1.0, leaps)
        if end == INFEASIBLE:
            end = _descend_constrained(memory, work, x, iterations // 2, 1.0, 0.0, leaps and k < 0)
        ends[k], values[k] = end, math.inf if end == INFEASIBLE else memory.f.high
        copy(shifted(address(rays), k * n), memory.direction, n)
