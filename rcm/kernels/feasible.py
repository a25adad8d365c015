"""Where a line meets the region, and whether a rounded point is still inside it."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, TINY, Pointer, inlined, inner
from rcm.kernels.cuts import cut, rounding_of_excess
from rcm.kernels.memory import Memory, spend
from rcm.kernels.primitives import shifted
from rcm.kernels.tape import differentiate, evaluate
from rcm.kernels.vectors import add_multiple, copy, dot, dot_size, largest

# How far a line that counts as feasible may be off the region, and over what length that shows.
BLUR, LONG = 1024.0 * EPS, 1e4
# A face is touched within this many of its rounding errors, or this share of the point's size:
# a step that ended on it may have been moved well inwards.
_TOUCH_ROUNDINGS, _TOUCH_SHARE = 1e4, 1e-14
# Rounding errors in a.direction for a line that runs along a face as given, or by projection.
_PARALLEL_ROUNDINGS, _PROJECTED_ROUNDINGS = 8.0, 64.0
# Rounding errors by which a point may leave a flat that it slid along, and by which it then
# still counts as on that flat for another piece of the region.
_SLIDE_ROUNDINGS, _SHARED_ROUNDINGS = 16.0, 64.0
# A rounded point is moved inwards by at most this many rounding errors: 0.1 % of its size.
_MOST_NUDGES = 1e13
# Newton's method puts a point back on a curved equality. From a rounded root one step is enough,
# and one longer than this share of the point's size would lead to some other root.
_SNAP_STEPS, _LONGEST_SNAP = 3, 1e-6


@inner
def row_of(memory: Memory, j: int) -> Pointer:
    """(a, b) of linear constraint j."""
    return shifted(memory.rows, j * (memory.n + 1))


@inlined
def residual(row: Pointer, x: Pointer, n: int) -> tuple[float, float]:
    """a.x - b, and the size of one rounding error in it."""
    return dot(row, x, n) - row[n], EPS * (dot_size(row, x, n) + abs(row[n]))


@inner
def is_near(excess: float, noise: float, x: Pointer, n: int) -> bool:
    """Whether a constraint, scaled to a gradient of about 1, counts as touched."""
    return excess >= -(_TOUCH_ROUNDINGS * noise + _TOUCH_SHARE * largest(x, n))


@inlined
def _rate(row: Pointer, direction: Pointer, n: int, projected: bool) -> float:
    """a.direction, or 0 if the line runs along the face as nearly as floats can say."""
    rate = dot(row, direction, n)
    noise = _PROJECTED_ROUNDINGS if projected else _PARALLEL_ROUNDINGS * dot_size(row, direction, n)
    return 0.0 if abs(rate) <= EPS * noise else rate


@inner
def slides(memory: Memory, x: Pointer, direction: Pointer, projected: bool) -> bool:
    """Whether the line runs along a flat face that it touches, and so may be just outside it."""
    n = memory.n
    for j in range(memory.constraint_count):
        constraint, row = memory.constraints[j], row_of(memory, j)
        if not constraint.is_curved:
            excess, noise = residual(row, x, n)
            follows = projected or constraint.is_equality == 1
            if is_near(excess, noise, x, n) and _rate(row, direction, n, follows) == 0.0:
                return True
    return False


@inner
def _insert(intervals: Pointer, count: int, low: float, high: float) -> int:
    """Add an interval to an ordered list, merging those that it meets."""
    kept = 0
    for j in range(count):
        if intervals[j].low <= high and low <= intervals[j].high:
            low, high = min(low, intervals[j].low), max(high, intervals[j].high)
        else:
            intervals[kept].low, intervals[kept].high = intervals[j].low, intervals[j].high
            kept += 1
    j = kept
    while j and intervals[j - 1].low > low:
        intervals[j].low, intervals[j].high = intervals[j - 1].low, intervals[j - 1].high
        j -= 1
    intervals[j].low, intervals[j].high = low, high
    return kept + 1


@inlined
def _cut_by_flats(
    memory: Memory, piece: int, x: Pointer, direction: Pointer, projected: bool, span: Pointer
) -> None:
    """Narrow the interval `span` to what the piece's linear constraints allow."""
    n, low, high = memory.n, span.low, span.high
    # With one piece, x is in it, and any violation at x is rounding.
    at_home = memory.piece_count == 1
    for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
        if memory.constraints[j].is_curved:
            continue
        row, is_equality = row_of(memory, j), memory.constraints[j].is_equality == 1
        excess, noise = residual(row, x, n)
        if (excess > 0.0 or is_equality) if at_home else abs(excess) <= _SHARED_ROUNDINGS * noise:
            excess = 0.0
        rate = _rate(row, direction, n, is_equality or (projected and is_near(excess, noise, x, n)))
        spend(memory, 2 * n)
        if rate == 0.0:
            if excess > 0.0 or (is_equality and excess != 0.0):
                low = math.inf
            continue
        if rate > 0.0 or is_equality:
            high = min(high, 0.0 - excess / rate)
        if rate < 0.0 or is_equality:
            low = max(low, 0.0 - excess / rate)
    span.low, span.high = low, high


@inner
def feasible_intervals(
    memory: Memory, x: Pointer, direction: Pointer, start: float, end: float, projected: bool
) -> int:
    """Write the feasible t in [start, end] to `intervals`, and count them. x must be feasible."""
    total, first = 1, memory.intervals[0]
    if memory.constraint_count == 0:
        first.low, first.high = min(start, 0.0), max(end, 0.0)
        return total
    first.low = first.high = 0.0
    for piece in range(memory.piece_count):
        source, target = memory.uncut, memory.cut
        span = source[0]
        span.low, span.high = start, end
        _cut_by_flats(memory, piece, x, direction, projected, span)
        count = 1 if span.low <= span.high and span.low < math.inf else 0
        for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
            blur = 0.0
            while count and memory.constraints[j].is_curved:
                count = cut(memory, j, x, direction, blur, source, count, target)
                source, target = target, source
                # Just off a face, a line may meet far parts of a set that the face does not.
                is_long = count > 0 and source[count - 1].high - source[0].low > LONG
                if blur or not (is_long and slides(memory, x, direction, projected)):
                    break
                blur = BLUR
        for j in range(count):
            total = _insert(memory.intervals, total, source[j].low, source[j].high)
    return total


@inlined
def _meets(memory: Memory, j: int, x: Pointer, direction: Pointer, projected: bool) -> bool:
    """Whether `trial` meets constraint j: exactly, unless it is an equality or was slid along."""
    n, trial, constraint = memory.n, memory.trial, memory.constraints[j]
    if constraint.is_curved:
        if constraint.is_equality:
            excess = abs(differentiate(memory, j + 1, trial, memory.normal))
            allowed = rounding_of_excess(memory, trial, max(largest(x, n), largest(trial, n)))
        else:
            excess, allowed = evaluate(memory, j + 1, trial).high, 0.0
        if excess <= allowed or memory.piece_count > 1:
            return excess <= allowed
        # A start may itself be outside by rounding.
        before = evaluate(memory, j + 1, x).high
        return excess <= (abs(before) if constraint.is_equality else before)
    row = row_of(memory, j)
    excess, noise = residual(row, trial, n)
    spend(memory, n)
    if constraint.is_equality or _rate(row, direction, n, projected) == 0.0:
        excess = abs(excess) if constraint.is_equality else excess
        return excess <= _SLIDE_ROUNDINGS * (noise + EPS * largest(trial, n))
    if abs(excess) > (n + 2) * noise:
        return excess < 0.0
    return evaluate(memory, j + 1, trial).high <= 0.0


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
        for j in range(memory.constraint_count):
            row = row_of(memory, j)
            if not memory.constraints[j].is_curved and _rate(row, direction, n, projected) == 0.0:
                excess = residual(row, trial, n)[0]
                if excess > 0.0:
                    add_multiple(trial, -excess / dot(row, row, n), row, n)


@inlined
def _snap(memory: Memory, piece: int, direction: Pointer, reach: float) -> float:
    """Move `trial` along the line onto the piece's curved equalities, and return how far.

    A root is found for the rounded point that the line starts from. Without this, each hop
    would keep the error of the last and add its own.
    """
    n, trial, total = memory.n, memory.trial, 0.0
    for j in range(memory.pieces[piece], memory.pieces[piece + 1]):
        if memory.constraints[j].is_curved and memory.constraints[j].is_equality:
            for _ in range(_SNAP_STEPS):
                excess = differentiate(memory, j + 1, trial, memory.normal)
                step = -excess / dot(memory.normal, direction, n)
                if not 0.0 < abs(step) <= _LONGEST_SNAP * reach:
                    break
                add_multiple(trial, step, direction, n)
                total += step
    return total


@inner
def place_trial(
    memory: Memory, x: Pointer, direction: Pointer, length: float, inward: float, projected: bool
) -> float:
    """Set `trial` to x + length * direction, moved by at most `inward` until it is feasible.

    Returns the length used, or NaN if no such point was found.
    """
    n, trial, shift = memory.n, memory.trial, 0.0
    if memory.constraint_count == 0:
        copy(trial, x, n)
        add_multiple(trial, length, direction, n)
        return length
    reach = abs(length) + dot_size(x, direction, n)
    while True:
        for piece in range(memory.piece_count):
            copy(trial, x, n)
            add_multiple(trial, length + shift, direction, n)
            _undo_drift(memory, direction, projected)
            snapped = _snap(memory, piece, direction, reach)
            j, end = memory.pieces[piece], memory.pieces[piece + 1]
            while j < end and _meets(memory, j, x, direction, projected):
                j += 1
            if j == end:
                return length + shift + snapped
        rounding = 0.5 * EPS * reach + TINY
        shift = math.copysign(max(3.0 * abs(shift), rounding), inward)
        if not abs(shift) <= abs(inward) or abs(shift) > _MOST_NUDGES * rounding:
            return math.nan
