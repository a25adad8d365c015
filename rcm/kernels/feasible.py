"""Where a line meets the region, and whether a rounded point is still inside it."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, Pointer, inner, plain, shifted
from rcm.kernels.memory import CURVED, EQUALITY, Memory
from rcm.kernels.roots import real_roots, taylor
from rcm.kernels.tape import evaluate, restrict, restrict_finely
from rcm.kernels.vectors import add_multiple, copy, dot, dot_size, largest

# How far a line that counts as feasible may be off the region, and over what length that shows.
BLUR, LONG = 1024.0 * EPS, 1e4


@inner
def residual(row: Pointer, x: Pointer, n: int) -> tuple[float, float]:
    """a.x - b, and the size of one rounding error in it."""
    return dot(row, x, n) - row[n], EPS * (dot_size(row, x, n) + abs(row[n]))


@inner
def is_near(excess: float, noise: float, x: Pointer, n: int) -> bool:
    """Whether a constraint, scaled to a gradient of about 1, counts as touched."""
    return excess >= -(1e4 * noise + 1e-14 * largest(x, n))


@inner
def _rate(row: Pointer, direction: Pointer, n: int, projected: bool) -> float:
    """a.direction, or 0 if the line runs along the face as nearly as floats can say."""
    rate = dot(row, direction, n)
    noise = 64.0 if projected else 8.0 * dot_size(row, direction, n)
    return 0.0 if abs(rate) <= EPS * noise else rate


@inner
def slides(memory: Memory, x: Pointer, direction: Pointer, projected: bool) -> bool:
    """Whether the line runs along a flat face that it touches, and so may be just outside it."""
    n = memory.n
    for j in range(memory.pieces[memory.piece_count]):
        row = shifted(memory.rows, j * (n + 1))
        if memory.kinds[j] != CURVED:
            excess, noise = residual(row, x, n)
            follows = projected or memory.kinds[j] == EQUALITY
            if is_near(excess, noise, x, n) and _rate(row, direction, n, follows) == 0.0:
                return True
    return False


@inner
def _cut(memory: Memory, degree: int, source: Pointer, count: int, target: Pointer) -> int:
    """The parts of the intervals where the polynomial in `scratch_line` is at most 0."""
    c, roots = memory.scratch_line, memory.roots
    root_count = real_roots(memory, c, degree, source[0], source[2 * count - 1], plain(0) == 1)
    kept = k = 0
    for j in range(count):
        low, end = source[2 * j], source[2 * j + 1]
        while k < root_count and roots[k] < low:
            k += 1
        while True:
            at_root = k < root_count and roots[k] <= end
            high = roots[k] if at_root else end
            if high == math.inf:
                sign = c[degree] if low > -math.inf else c[0]
            elif low == -math.inf:
                sign = -c[degree] if degree & 1 else c[degree]
            else:
                sign = taylor(c, degree, 0.5 * (low + high))[0]
            if sign <= 0.0 or at_root:
                start = low if sign <= 0.0 else high
                if not kept or target[2 * kept - 1] < start:
                    target[2 * kept] = start
                    kept += 1
                target[2 * kept - 1] = high
            if not at_root:
                break
            low = high
            k += 1
    return kept


@inner
def _insert(intervals: Pointer, count: int, low: float, high: float) -> int:
    """Add an interval to an ordered list, merging those that it meets."""
    kept = 0
    for j in range(count):
        if intervals[2 * j] <= high and low <= intervals[2 * j + 1]:
            low, high = min(low, intervals[2 * j]), max(high, intervals[2 * j + 1])
        else:
            intervals[2 * kept], intervals[2 * kept + 1] = intervals[2 * j], intervals[2 * j + 1]
            kept += 1
    j = kept
    while j and intervals[2 * j - 2] > low:
        intervals[2 * j], intervals[2 * j + 1] = intervals[2 * j - 2], intervals[2 * j - 1]
        j -= 1
    intervals[2 * j], intervals[2 * j + 1] = low, high
    return kept + 1


@inner
def feasible_intervals(
    memory: Memory, x: Pointer, direction: Pointer, start: float, end: float, projected: bool
) -> int:
    """Write the feasible t in [start, end] to `intervals`, and count them. x must be feasible."""
    n, kinds, total = memory.n, memory.kinds, plain(1)
    memory.intervals[0] = memory.intervals[1] = 0.0
    # With one piece, x is in it, and any violation at x is rounding.
    at_home = memory.piece_count == 1
    for piece in range(memory.piece_count):
        low, high = start, end
        for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
            if kinds[j] == CURVED:
                continue
            row = shifted(memory.rows, j * (n + 1))
            excess, noise = residual(row, x, n)
            if (at_home and (excess > 0.0 or kinds[j] == EQUALITY)) or (
                not at_home and abs(excess) <= 64.0 * noise
            ):
                excess = 0.0
            follows = kinds[j] == EQUALITY or (projected and is_near(excess, noise, x, n))
            rate = _rate(row, direction, n, follows)
            if rate == 0.0:
                if excess > 0.0 or (kinds[j] == EQUALITY and excess != 0.0):
                    low = math.inf
                continue
            if rate > 0.0 or kinds[j] == EQUALITY:
                high = min(high, 0.0 - excess / rate)
            if rate < 0.0 or kinds[j] == EQUALITY:
                low = max(low, 0.0 - excess / rate)
        source, target = memory.uncut, memory.cut
        source[0], source[1] = low, high
        count = 1 if low <= high and low < math.inf else 0
        for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
            for turn in range(2):
                if kinds[j] != CURVED or not count:
                    break
                line = memory.scratch_line
                if turn == 0:
                    degree = restrict(memory, j + 1, x, direction, line)
                elif source[2 * count - 1] - source[0] > LONG and slides(
                    memory, x, direction, projected
                ):
                    # Just off a face, a line may meet far parts of a set that the face does not.
                    degree = restrict_finely(memory, j + 1, x, direction, line, BLUR)[0]
                else:
                    break
                excess = evaluate(memory, j + 1, x)[0]
                line[0] = min(excess, 0.0) if at_home else excess
                count = _cut(memory, degree, source, count, target)
                source, target = target, source
        for j in range(count):
            total = _insert(memory.intervals, total, source[2 * j], source[2 * j + 1])
    return total


@inner
def _is_inside(memory: Memory, x: Pointer, direction: Pointer, projected: bool) -> bool:
    """Whether `trial` satisfies some piece: exactly, unless it slid along a face from x."""
    n, trial, kinds = memory.n, memory.trial, memory.kinds
    for piece in range(memory.piece_count):
        inside = True
        for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
            if kinds[j] != CURVED:
                row = shifted(memory.rows, j * (n + 1))
                excess, noise = residual(row, trial, n)
                if kinds[j] == EQUALITY or _rate(row, direction, n, projected) == 0.0:
                    excess = abs(excess) if kinds[j] == EQUALITY else excess
                    inside = excess <= 16.0 * (noise + EPS * largest(trial, n))
                elif abs(excess) > (n + 2) * noise:
                    inside = excess < 0.0
                else:
                    inside = evaluate(memory, j + 1, trial)[0] <= 0.0
            else:
                excess = evaluate(memory, j + 1, trial)[0]
                inside = excess <= 0.0 or (
                    memory.piece_count == 1 and excess <= evaluate(memory, j + 1, x)[0]
                )
            if not inside:
                break
        if inside:
            return True
    return False


@inner
def _undo_drift(memory: Memory, direction: Pointer, projected: bool) -> None:
    """Put `trial` back on the flats that it slid along, so that rounding cannot pile up."""
    n, trial = memory.n, memory.trial
    for k in range(memory.hull_count):
        row = shifted(memory.hull, k * (n + 1))
        excess, noise = residual(row, trial, n)
        if abs(excess) > 2.0 * noise:
            add_multiple(trial, -excess, row, n)
    if memory.piece_count == 1 and projected:
        for j in range(memory.pieces[1]):
            row = shifted(memory.rows, j * (n + 1))
            if memory.kinds[j] != CURVED and _rate(row, direction, n, projected) == 0.0:
                excess = residual(row, trial, n)[0]
                if excess > 0.0:
                    add_multiple(trial, -excess / dot(row, row, n), row, n)


@inner
def place_trial(
    memory: Memory, x: Pointer, direction: Pointer, length: float, inward: float, projected: bool
) -> float:
    """Set `trial` to x + length * direction, moved by at most `inward` until it is feasible.

    Returns the length used, or NaN if no such point was found.
    """
    n, trial, shift = memory.n, memory.trial, 0.0
    while True:
        copy(trial, x, n)
        add_multiple(trial, length + shift, direction, n)
        if memory.pieces[memory.piece_count] == 0:
            return length
        _undo_drift(memory, direction, projected)
        if _is_inside(memory, x, direction, projected):
            return length + shift
        first = 0.5 * EPS * (abs(length) + dot_size(x, direction, n)) + 1e-300
        shift = math.copysign(max(3.0 * abs(shift), first), inward)
        if not abs(shift) <= abs(inward) or abs(shift) > 1e13 * first:
            return math.nan
