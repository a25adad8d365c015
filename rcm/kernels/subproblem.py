"""The quadratic program that gives one step of the polish, by Goldfarb and Idnani's dual method.

It minimises g.d + d.H.d / 2 subject to excess + normal.d <= 0, or = 0, for each row. With
H = L L' and z = L' d, that is the point of a polyhedron nearest to a given one. Each multiplier
has a cap, which turns its row into a penalty: so there is a step even if the rows conflict.
"""

from __future__ import annotations

import math

import numpy as np

from rcm.kernels.compiler import EPS, Pointer, inlined, inner
from rcm.kernels.primitives import shifted
from rcm.kernels.triangular import long_dot, solve_lower, solve_transposed
from rcm.kernels.vectors import add_multiple, copy, dot_size
from rcm.kernels.workspace import Work, normal_of

# A row depends on the working ones if less than this share of it lies outside their span.
_DEPENDENT = 1e-13
# With less than this share left, a projection has lost digits and is repeated.
_CANCELLED = 0.01
# The relative error that the solves leave in a step.
_STEP_ERROR = 1e-12


@inlined
def rate(work: Work, j: int, step: Pointer) -> float:
    """How much the step adds to the excess of row j, to first order."""
    n = work.n
    if j < 2 * n:
        return -step[j] if j < n else step[j - n]
    return long_dot(normal_of(work, j), step, n)


@inner
def correct(work: Work, count: int, point: Pointer) -> None:
    """Move the point the least way that takes `shares` off the working rows' excesses."""
    n, change = work.n, work.column
    solve_lower(work.triangle, n, work.shares, count)
    for i in range(n):
        change[i] = 0.0
    for k in range(count):
        add_multiple(change, work.shares[k], shifted(work.basis, k * n), n)
    solve_transposed(work.factor, n, change, n)
    add_multiple(point, -1.0, change, n)


@inner
def _room(work: Work, j: int, sense: float) -> float:
    """How far multiplier j can move in this sense."""
    if sense > 0.0 or work.kinds[j].is_equality:
        return work.rows[j].cap - sense * work.rows[j].multiplier
    return work.rows[j].multiplier


@inner
def _most_violated(work: Work) -> int:
    """Write the step that z stands for, and find the row that it suits worst; -1 if none."""
    n, step = work.n, work.step
    copy(step, work.z, n)
    solve_transposed(work.factor, n, step, n)
    worst, most = -1, 0.0
    for j in range(work.m):
        row = work.rows[j]
        if row.slack == math.inf:
            continue
        left = row.excess + rate(work, j, step)
        if abs(left) > row.slack and _room(work, j, left / abs(left)) > 0.0:
            beyond = abs(left) - row.slack - _STEP_ERROR * dot_size(normal_of(work, j), step, n)
            if beyond > most * row.length:
                worst, most = j, beyond / row.length
    return worst


@inner
def _release(work: Work, position: int, count: int) -> None:
    """Take a row out of the working set, and rotate the basis to keep the triangle."""
    n, triangle, row = work.n, work.triangle, work.rows[work.working[position]]
    row.slack = row.noise
    for k in range(position, count - 1):
        work.working[k] = work.working[k + 1]
        copy(shifted(triangle, k * n), shifted(triangle, (k + 1) * n), k + 2)
        # NumPy's is the C library's, as in compiled code. Python's own rounds differently.
        length = np.hypot(triangle[k * n + k], triangle[k * n + k + 1])
        cos, sin = triangle[k * n + k] / length, triangle[k * n + k + 1] / length
        triangle[k * n + k] = length
        for i in range(k + 2, count):
            a, b = triangle[i * n + k], triangle[i * n + k + 1]
            triangle[i * n + k], triangle[i * n + k + 1] = cos * a + sin * b, cos * b - sin * a
        first, second = shifted(work.basis, k * n), shifted(work.basis, (k + 1) * n)
        for i in range(n):
            first[i], second[i] = cos * first[i] + sin * second[i], cos * second[i] - sin * first[i]


@inner
def _split(work: Work, count: int, size: float) -> float:
    """Move the parts of basis row `count` that lie along earlier rows into the triangle, and
    return the length of the rest."""
    n, length = work.n, size
    rest, parts = shifted(work.basis, count * n), shifted(work.triangle, count * n)
    for k in range(count):
        parts[k] = 0.0
    for _ in range(2):
        for k in range(count):
            part = long_dot(rest, shifted(work.basis, k * n), n)
            if part:
                add_multiple(rest, -part, shifted(work.basis, k * n), n)
                parts[k] += part
        length = math.sqrt(long_dot(rest, rest, n))
        if length > _CANCELLED * size:
            break
    return length


@inner
def _first_limit(
    work: Work, count: int, sense: float, move: float, size: float
) -> tuple[float, int]:
    """How far the new multiplier can move, and the working row that stops it sooner, or -1."""
    blocker = -1
    for k in range(count):
        share = work.shares[k]
        if abs(share * work.triangle[k * work.n + k]) > _DEPENDENT * size:
            room = _room(work, work.working[k], -sense * share / abs(share))
            if room < move * abs(share):
                move, blocker = max(room, 0.0) / abs(share), k
    return move, blocker


@inner
def _admit(work: Work, j: int, count: int) -> int:
    """Move multiplier j until its row holds or it is at its limit. Returns the new count.

    The working rows keep holding meanwhile, and those whose multipliers reach a limit leave.
    """
    n, row, shares = work.n, work.rows[j], work.shares
    while True:
        rest, parts = shifted(work.basis, count * n), shifted(work.triangle, count * n)
        copy(rest, normal_of(work, j), n)
        solve_lower(work.factor, n, rest, n)
        size, left = math.sqrt(long_dot(rest, rest, n)), row.excess + long_dot(rest, work.z, n)
        sense = 1.0 if left >= 0.0 else -1.0
        if not (_room(work, j, sense) > 0.0 and 0.0 < size < math.inf):
            row.slack = 2.0 * max(row.slack, EPS * abs(row.excess))
            return count
        doubt = row.noise + _STEP_ERROR * dot_size(rest, work.z, n)
        length = _split(work, count, size)
        copy(shares, parts, count)
        solve_transposed(work.triangle, n, shares, count)
        move, blocker = _first_limit(work, count, sense, _room(work, j, sense), size)

        is_dependent = count == n or length <= _DEPENDENT * size
        for k in range(count):
            doubt += abs(shares[k]) * work.rows[work.working[k]].noise
        if is_dependent and (abs(left) <= doubt or move == math.inf):
            # The row only repeats the working ones, but for rounding.
            row.slack = 2.0 * max(row.slack, abs(left), doubt)
            return count

        holds = not is_dependent and abs(left) <= move * length * length
        if holds:
            move = abs(left) / (length * length)
        row.multiplier += sense * move
        for k in range(count):
            work.rows[work.working[k]].multiplier -= sense * move * shares[k]
        if not is_dependent:
            add_multiple(work.z, -sense * move, rest, n)
        if holds:
            for i in range(n):
                rest[i] /= length
            parts[count], work.working[count], row.slack = length, j, math.inf
            return count + 1

        # Exactly at its limit, so that rounding does not call it back.
        stopped = work.rows[j if blocker < 0 else work.working[blocker]]
        is_capped = abs(stopped.multiplier) > 0.5 * stopped.cap
        stopped.multiplier = math.copysign(stopped.cap, stopped.multiplier) if is_capped else 0.0
        if blocker < 0:
            return count
        _release(work, blocker, count)
        count -= 1


@inner
def solve_subproblem(work: Work, queued: int) -> int:
    """Write the step and the multipliers, and count the working rows.

    `z` holds -g and `factor` L, and `working` still holds the `queued` rows of the last step.
    """
    n, count = work.n, 0
    solve_lower(work.factor, n, work.z, n)
    for j in range(work.m):
        work.rows[j].multiplier = 0.0
        work.rows[j].slack = work.rows[j].noise if work.rows[j].length > 0.0 else math.inf
    for k in range(queued):
        work.queue[k] = work.working[k]
    for k in range(queued + 3 * work.m):
        j = work.queue[k] if k < queued else _most_violated(work)
        if j < 0:
            break
        count = _admit(work, j, count)
    for k in range(count):
        j = work.working[k]
        work.shares[k] = work.rows[j].excess + rate(work, j, work.step)
    correct(work, count, work.step)
    return count
