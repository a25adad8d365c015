"""The model that a step of the polish minimises: a convex quadratic, under linear constraints."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, ZERO, Pointer, inner
from rcm.kernels.feasible import is_near, residual
from rcm.kernels.memory import OBJECTIVE, Memory
from rcm.kernels.merit import LOWEST, NEAREST
from rcm.kernels.primitives import shifted
from rcm.kernels.tape import add_hessian, differentiate
from rcm.kernels.triangular import factorize
from rcm.kernels.vectors import add_multiple, copy, dot_size, largest
from rcm.kernels.workspace import Work, normal_of

# Where a point is.
INSIDE, TOUCHING, OUTSIDE = 0, 1, 2
# A feasible point may be outside by this share of its coordinates, and by this many rounding
# errors of the largest, for a size within these limits. A region allows more.
ROUNDING, _DRIFT, _LEAST_SIZE, _MOST_CURVED_SIZE = 1e-14, 24.0, 0.1, 10.0
# Far out a boundary may be so steep that such errors would excuse any excess.
_MOST_DRIFT = 1e-10
# Pivots above this share of their diagonal entries show positive curvature.
FIRM = 1e-9
# The curvature that is added across working rows, relative to the model's own.
_STIFFNESS = 1e3
# Damping plays no part where it is less than this share of each pivot.
_UNDAMPED = 0.01
# Between one step and the next a shift may shrink by the first factor; it grows by the second.
_SHIFT_SHRINKS, _SHIFT_GROWS = 0.1, 3.0
# Enough to grow from rounding to 1.
_MOST_SHIFTS = 40
# A smaller pivot, as a share of its diagonal entry, is rounding.
_POSITIVE = 16.0 * EPS


@inner
def linearise(memory: Memory, work: Work, x: Pointer) -> int:
    """Write each row's excess, normal and sizes at x, and say where x is."""
    n, place = work.n, INSIDE
    size = max(largest(x, n), _LEAST_SIZE)
    for i in range(n):
        width = normal_of(work, i)[n] + normal_of(work, n + i)[n]
        work.scales[i] = max(min(abs(x[i]), width), work.units[i])
    for j in range(work.m):
        row, kind, normal = work.rows[j], work.kinds[j], normal_of(work, j)
        if normal[n] == math.inf:
            row.excess, row.length = -math.inf, 0.0
            continue
        if kind.source:
            excess = differentiate(memory, kind.source, x, normal)
            noise, slope = EPS * dot_size(normal, x, n), largest(normal, n)
            drift = min(_DRIFT * EPS * min(size, _MOST_CURVED_SIZE) * slope, _MOST_DRIFT)
        else:
            excess, noise = residual(normal, x, n)
            slope, drift = 1.0, _DRIFT * EPS * size
        row.excess, row.noise, row.length = excess, 2.0 * noise, dot_size(normal, work.scales, n)
        allowed = drift + ROUNDING / EPS * noise
        if not (abs(excess) if kind.is_equality else excess) <= allowed < math.inf:
            place = OUTSIDE
        elif place == INSIDE and (kind.is_equality or is_near(excess / slope, noise / slope, x, n)):
            place = TOUCHING
    return place


@inner
def expand_aim(memory: Memory, work: Work, x: Pointer, aim: int) -> None:
    """Write the gradient and the Hessian of what is minimised."""
    n = work.n
    for i in range(n * n):
        work.hessian[i] = 0.0
    for i in range(n):
        work.gradient[i] = x[i] - work.target[i] if aim == NEAREST else 0.0
        work.hessian[i * n + i] = aim == NEAREST
    if aim == LOWEST:
        differentiate(memory, OBJECTIVE, x, work.gradient)
        add_hessian(memory, OBJECTIVE, 1.0, work.hessian)


@inner
def strengths(work: Work) -> tuple[float, float]:
    """The largest slope and the largest curvature of the model, in scaled variables."""
    n, slope, curvature = work.n, ZERO, ZERO
    for i in range(n):
        slope = max(slope, abs(work.gradient[i]) * work.scales[i])
        for k in range(i + 1):
            entry = abs(work.hessian[i * n + k]) * work.scales[i] * work.scales[k]
            curvature = max(curvature, entry)
    return slope, curvature


@inner
def add_constraints(memory: Memory, work: Work, x: Pointer, strongest: float) -> None:
    """Make the Hessian that of the Lagrangian, and cap the pull of each curved row."""
    for j in range(work.m):
        row, source = work.rows[j], work.kinds[j].source
        row.cap = strongest / row.length if source else math.inf
        if source and row.multiplier:
            differentiate(memory, source, x, work.column)
            add_hessian(memory, source, row.multiplier, work.hessian)


@inner
def _stiffen(work: Work, count: int, stiffness: float) -> None:
    """Add the squared excesses of the working rows. That changes no step that keeps to them, and
    makes the model convex near a strict minimum."""
    n = work.n
    for k in range(count):
        j = work.working[k]
        row, spring = normal_of(work, j), stiffness / work.rows[j].length ** 2
        if spring < math.inf:
            add_multiple(work.z, -spring * work.rows[j].excess, row, n)
            for i in range(n):
                if row[i]:
                    add_multiple(shifted(work.hessian, i * n), spring * row[i], row, i + 1)


@inner
def convexify(
    work: Work, count: int, slope: float, damping: float, shift: float
) -> tuple[float, bool]:
    """Write `factor` and `z` for a convex model. Damping shortens the step, and a shift of 1
    would make the Hessian diagonally dominant; `shift` is the last that was needed.

    Returns that again, and whether the model curves upwards along the working rows by itself.
    """
    n, matrix, dampers, bends = work.n, work.factor, work.column, work.shares
    for i in range(n):
        row, scale = shifted(work.hessian, i * n), work.scales[i]
        work.z[i] = -work.gradient[i]
        dampers[i] = damping * (abs(row[i]) + slope / scale**2)
        bends[i] = dot_size(row, work.scales, n) / scale
    stiffness = _STIFFNESS * (slope + strengths(work)[1])
    _stiffen(work, count, stiffness)
    tried = firmness = 0.0
    for _ in range(_MOST_SHIFTS):
        copy(matrix, work.hessian, n * n)
        for i in range(n):
            rounding = 4.0 * _POSITIVE * abs(matrix[i * n + i]) if tried else 0.0
            matrix[i * n + i] += dampers[i] + tried * bends[i] + rounding
        firmness = factorize(matrix, n)
        if firmness > _POSITIVE:
            break
        tried = _SHIFT_GROWS * tried if tried else max(_SHIFT_SHRINKS * shift, _POSITIVE)
    is_firm = firmness > FIRM / _STIFFNESS and not tried
    for i in range(n):
        is_firm = is_firm and dampers[i] < _UNDAMPED * matrix[i * n + i] ** 2
    return tried or shift, is_firm
