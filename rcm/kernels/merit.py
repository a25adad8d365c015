"""Whether a step of the polish is progress. It must lower the merit function: the aim's value
plus each constraint's violation times a weight that exceeds its multiplier."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, TINY, ZERO, Pointer, inner
from rcm.kernels.feasible import residual
from rcm.kernels.memory import OBJECTIVE, Memory
from rcm.kernels.subproblem import correct, rate
from rcm.kernels.tape import evaluate
from rcm.kernels.vectors import add_multiple, copy, dot, dot_size
from rcm.kernels.workspace import Work, normal_of

# Aims: a local minimum of f, the point nearest to the target, or any feasible point.
LOWEST, NEAREST, FEASIBLE = 0, 1, 2

# A weight is this many times its multiplier, and keeps at least this share of its last value.
_MARGIN, _MEMORY = 1.5, 0.25
# A step is held back by the caps if it leaves more than this share of the violation.
_HELD = 0.3
# Curved rows are trusted for steps of this many times the scale of a variable.
_REACH = 3.0
# The share of the promised decrease that a step must bring.
_ARMIJO = 1e-4
_SHORTER, _ATTEMPTS, _CORRECTIONS = 0.3, 16, 3


@inner
def _violation(work: Work, j: int, excess: float) -> float:
    return abs(excess) if work.kinds[j].is_equality or not excess <= 0.0 else ZERO


@inner
def _excess(memory: Memory, work: Work, j: int, point: Pointer) -> float:
    if work.kinds[j].source:
        return evaluate(memory, work.kinds[j].source, point)[0]
    return residual(normal_of(work, j), point, work.n)[0]


@inner
def weigh(work: Work, x: Pointer) -> tuple[float, float, bool]:
    """Set the weights. Returns the decrease that the step promises, the noise in the merit
    function, and whether the caps held the step back from the constraints."""
    before = after = relief = noise = ZERO
    for j in range(work.m):
        row = work.rows[j]
        if not row.length > 0.0:
            row.weight = 0.0
            continue
        pull, now = abs(row.multiplier), _violation(work, j, row.excess)
        if pull < row.cap:
            row.weight, then = max(_MARGIN * pull, _MEMORY * row.weight), ZERO
        else:
            row.weight = pull
            then = _violation(work, j, row.excess + rate(work, j, work.step))
        before, after = before + now / row.length, after + then / row.length
        relief += row.weight * (now - then)
        noise += row.weight * row.noise
    rise = dot(work.gradient, work.step, work.n)
    if rise > relief > noise:
        # Where the model is not convex, the multipliers are too small to make the step a descent.
        factor = _MARGIN * rise / relief
        for j in range(work.m):
            work.rows[j].weight *= factor
        noise, relief = factor * noise, factor * relief
    noise += 2.0 * EPS * dot_size(work.gradient, x, work.n)
    return relief - rise, noise, after > _HELD * before


@inner
def _change(memory: Memory, work: Work, x: Pointer, aim: int) -> float:
    """From the current point x to `trial`, which is first put within its bounds."""
    n, trial, change = work.n, work.trial, ZERO
    for i in range(n):
        trial[i] = min(max(trial[i], 0.0 - normal_of(work, i)[n]), normal_of(work, n + i)[n])
        if aim == NEAREST:
            change += (trial[i] - x[i]) * (0.5 * (trial[i] + x[i]) - work.target[i])
    if aim == LOWEST:
        high, low, error = evaluate(memory, OBJECTIVE, trial)
        change = (high - memory.f.high) + (low - memory.f.low) - error - memory.f.error
    for j in range(work.m):
        if work.rows[j].weight:
            then = _violation(work, j, _excess(memory, work, j, trial))
            change += work.rows[j].weight * (then - _violation(work, j, work.rows[j].excess))
    return change


@inner
def backtrack(
    memory: Memory, work: Work, x: Pointer, count: int, aim: int, promise: float, noise: float
) -> float:
    """Find a `trial` that lowers the merit function. Returns its share of the step, or 0."""
    n, share, is_curved = work.n, 1.0, False
    for j in range(work.m):
        is_curved = is_curved or work.kinds[j].source > 0
    for i in range(n if is_curved else 0):
        share = min(share, _REACH * work.scales[i] / (abs(work.step[i]) + TINY))
    for _ in range(_ATTEMPTS):
        copy(work.trial, x, n)
        add_multiple(work.trial, share, work.step, n)
        last = math.inf
        for _ in range(1 + _CORRECTIONS if is_curved and count else 1):
            # A full step ends exactly on its working bounds.
            for k in range(count if share == 1.0 else 0):
                j = work.working[k]
                if j < 2 * n:
                    work.trial[j % n] = normal_of(work, j)[n] * (-1.0 if j < n else 1.0) + 0.0
            change = _change(memory, work, x, aim)
            if change <= noise - _ARMIJO * share * promise:
                return share
            if not change < last:
                break
            # The step left a curved boundary along its tangent: pull it back.
            last = change
            for k in range(count):
                j = work.working[k]
                work.shares[k] = _excess(memory, work, j, work.trial)
                work.shares[k] -= (1.0 - share) * work.rows[j].excess
            correct(work, count, work.trial)
        share *= _SHORTER
    return 0.0
