"""A local polish: Newton directions on the touched constraints, each given to the line search.

Along a curved boundary the direction is the chord to the Newton point, pulled back onto the
boundary. Every move is still a line search, so the point stays feasible and f only falls.
"""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, Pointer, inner, plain, shifted
from rcm.kernels.directions import load_hull
from rcm.kernels.feasible import is_near, residual
from rcm.kernels.memory import CURVED, EQUALITY, OBJECTIVE, Memory
from rcm.kernels.search import FINE, MOVED, PROJECTED, STAYED, search_onwards
from rcm.kernels.tape import add_hessian, differentiate, evaluate
from rcm.kernels.vectors import (
    add_multiple,
    copy,
    dot,
    dot_size,
    extend_basis,
    largest,
    normalize,
    project_out,
)

# Ends of a polish, beside the line search's UNBOUNDED and TOO_LARGE. ISOLATED is a point where
# the curvature is positive and the Newton step negligible; any other stop is DOUBTFUL.
ISOLATED, DOUBTFUL, UNFINISHED = 0, 1, -1


@inner
def _find_active(memory: Memory, x: Pointer) -> int:
    n, count = memory.n, 0
    for j in range(memory.pieces[1]):
        normal = shifted(memory.normals, count * n)
        if memory.kinds[j] == CURVED:
            excess = differentiate(memory, j + 1, x, normal)
            size = largest(normal, n)
            excess, noise = excess / size, 100.0 * EPS * dot_size(normal, x, n) / size
        else:
            row = shifted(memory.rows, j * (n + 1))
            excess, noise = residual(row, x, n)
            copy(normal, row, n)
        if memory.kinds[j] != EQUALITY and is_near(excess, noise, x, n):
            memory.active[count] = j
            count += 1
    return count


@inner
def _choose_working_set(memory: Memory, active: int, descent: Pointer) -> int:
    """Find the constraints that block steepest descent, and write what is left of it."""
    n, basis, triangle, working = memory.n, memory.basis, memory.triangle, memory.working
    multipliers, count = memory.multipliers, 0
    rounds = 3 * active + 1
    hull = rank = load_hull(memory)
    for index in range(rounds + 1):
        for k in range(rank - hull, count):
            normal = shifted(memory.normals, working[k] * n)
            if extend_basis(basis, rank, normal, n) > rank:
                for i in range(hull, rank + 1):
                    triangle[(i - hull) * n + rank - hull] = dot(shifted(basis, i * n), normal, n)
                working[rank - hull] = working[k]
                rank += 1
        count = rank - hull
        weakest, least = -1, 0.0
        for k in range(count - 1, -1, -1):
            total = -dot(shifted(basis, (hull + k) * n), memory.gradient, n)
            for j in range(k + 1, count):
                total -= triangle[k * n + j] * multipliers[j]
            multipliers[k] = total / triangle[k * n + k]
            pull = multipliers[k] * largest(shifted(memory.normals, working[k] * n), n)
            if pull < least:
                weakest, least = k, pull
        for i in range(n):
            descent[i] = -memory.gradient[i] if rank < n else 0.0
        project_out(descent, basis, rank, n)
        if index == rounds:
            break
        if weakest >= 0:
            count, rank = count - 1, hull + weakest
            working[weakest] = working[count]
            continue
        blocking, most = -1, 1e-12 * largest(descent, n)
        for k in range(active):
            normal = shifted(memory.normals, k * n)
            push = dot(normal, descent, n) / largest(normal, n)
            if push > most:
                blocking, most = k, push
        if blocking < 0:
            break
        working[count] = blocking
        count += 1
    return count


@inner
def _newton(memory: Memory, rank: int, step: Pointer) -> bool:
    """Turn the descent in `step` into Newton's step. Says whether the curvature is positive."""
    n, matrix, basis = memory.n, memory.hessian, memory.basis
    if rank:
        # Project on both sides, and give the blocked directions a curvature of their own.
        for _ in range(2):
            for i in range(n):
                project_out(shifted(matrix, i * n), basis, rank, n)
            for i in range(n):
                for j in range(i):
                    matrix[i * n + j], matrix[j * n + i] = matrix[j * n + i], matrix[i * n + j]
        scale = largest(matrix, n * n) + 1e-100
        for k in range(rank):
            row = shifted(basis, k * n)
            for i in range(n):
                add_multiple(shifted(matrix, i * n), scale * row[i], row, n)
    positive, floor = True, 1e-40 * largest(matrix, n * n) + 1e-100
    for i in range(n):
        row = shifted(matrix, i * n)
        for j in range(i):
            row[j] = (row[j] - dot(row, shifted(matrix, j * n), j)) / matrix[j * n + j]
        pivot = row[i] - dot(row, row, i)
        positive = positive and pivot > 1e-9 * abs(row[i]) + floor
        # Flipping negative curvature heads away from a saddle instead of towards it.
        row[i] = math.sqrt(max(abs(pivot), 1e-15 * abs(row[i]), floor))
    for i in range(n):
        step[i] = (step[i] - dot(shifted(matrix, i * n), step, i)) / matrix[i * n + i]
    for i in range(n - 1, -1, -1):
        step[i] /= matrix[i * n + i]
        add_multiple(step, -step[i], shifted(matrix, i * n), i)
    project_out(step, basis, rank, n)
    return positive


@inner
def _bend(memory: Memory, x: Pointer, count: int, step: Pointer) -> bool:
    """Correct the step until it ends on the curved working constraints. Says if that worked."""
    n, point, shares, triangle = memory.n, memory.trial, memory.multipliers, memory.triangle
    last = math.inf
    for _ in range(30):
        copy(point, x, n)
        add_multiple(point, 1.0, step, n)
        for k in range(count):
            j = memory.active[memory.working[k]]
            total = -evaluate(memory, j + 1, point)[0] if memory.kinds[j] == CURVED else 0.0
            for i in range(k):
                total -= triangle[i * n + k] * shares[i]
            shares[k] = total / triangle[k * n + k]
            add_multiple(step, shares[k], shifted(memory.basis, (memory.hull_count + k) * n), n)
        size = largest(shares, count)
        if size <= 4.0 * EPS * largest(point, n):
            return True
        if not size < 0.7 * last:
            return False
        last = size
    return True


@inner
def _follow(memory: Memory, x: Pointer, step: Pointer, curved: int) -> tuple[int, float]:
    """Search along the step, or along its chords if it follows `curved` working constraints."""
    n, direction, scale = memory.n, memory.direction, 1.0
    size = largest(step, n)
    if curved and size > 1.0 + largest(x, n):
        scale = (1.0 + largest(x, n)) / size
    searches = 0
    for _ in range(24 if curved else 1):
        for i in range(n):
            direction[i] = scale * step[i]
        scale *= 0.25
        if (not curved or _bend(memory, x, curved, direction)) and normalize(direction, n):
            outcome, length = search_onwards(memory, x, plain(PROJECTED | FINE))
            searches += 1
            if outcome != STAYED or searches == 3:
                return outcome, length
    return STAYED, 0.0


@inner
def polish(memory: Memory, x: Pointer, iterations: int) -> int:
    """Descend from the current point x to a local minimiser. The region must be one piece."""
    n, descent, step = memory.n, memory.vectors, shifted(memory.vectors, memory.n)
    travel, still = 0.0, 0
    for _ in range(iterations):
        active = _find_active(memory, x)
        differentiate(memory, plain(OBJECTIVE), x, memory.gradient)
        count = _choose_working_set(memory, active, descent)
        rank = memory.hull_count + count
        if rank == n:
            return ISOLATED
        for i in range(n * n):
            memory.hessian[i] = 0.0
        add_hessian(memory, plain(OBJECTIVE), 1.0, memory.hessian)
        curved = plain(0)
        for k in range(count):
            j = memory.active[memory.working[k]]
            if memory.kinds[j] == CURVED:
                curved = count
                differentiate(memory, j + 1, x, step)
                add_hessian(memory, j + 1, memory.multipliers[k], memory.hessian)
        copy(step, descent, n)
        positive = _newton(memory, rank, step)
        scale = largest(x, n) + 1e-3 * travel
        remaining = largest(step, n)
        if positive and remaining <= 4.0 * EPS * scale:
            return ISOLATED
        settled = positive and remaining <= 1e-7 * scale
        outcome, length = _follow(memory, x, step, curved)
        if settled and (outcome == STAYED or length <= 1e-9 * scale) and outcome <= MOVED:
            return ISOLATED
        if outcome <= MOVED and length <= 1e-12 * scale:
            outcome, length = _follow(memory, x, descent, curved)
        if outcome > MOVED:
            return outcome
        travel = max(travel, length)
        still = still + 1 if length <= 1e-12 * scale else 0
        if still > 2 or (still and outcome == STAYED):
            return DOUBTFUL
    return UNFINISHED
