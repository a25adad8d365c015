"""The line search. The player, the sweeps, the probability maps and the polish all call it."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, Pointer, fma, inner, plain, shifted
from rcm.kernels.feasible import BLUR, LONG, feasible_intervals, place_trial, slides
from rcm.kernels.memory import OBJECTIVE, Memory
from rcm.kernels.roots import real_roots, taylor
from rcm.kernels.tape import evaluate, restrict, restrict_finely
from rcm.kernels.vectors import copy, dot_size

STAYED, MOVED, UNBOUNDED, TOO_LARGE = 0, 1, 2, 3

# Options. SURVEY also lists maxima, and makes one pass. PROJECTED allows for the rounding of a
# direction that was projected onto a face. FINE takes gains too small for a float to show.
SURVEY, PROJECTED, FINE = 1, 2, 4

# Words of a candidate: length, change of f, size of the terms, room towards the interval's middle.
CANDIDATE = 4
_LARGEST = 1e290


@inner
def load_point(memory: Memory, x: Pointer) -> None:
    """Make x the current point."""
    memory.f[0], memory.f[1], memory.f[2] = evaluate(memory, plain(OBJECTIVE), x)


@inner
def _open_sense(memory: Memory, degree: int, count: int) -> float:
    """The sense in which f falls for ever on a feasible ray, or 0."""
    leading = memory.line[degree]
    if degree and memory.intervals[2 * count - 1] == math.inf and leading < 0.0:
        return 1.0
    if degree and memory.intervals[0] == -math.inf and (-leading if degree & 1 else leading) < 0.0:
        return -1.0
    return 0.0


@inner
def _list_candidates(memory: Memory, degree: int, count: int, survey: bool) -> int:
    """The critical points inside the feasible intervals, and the intervals' ends."""
    line, slope, intervals, roots = memory.line, memory.scratch_line, memory.intervals, memory.roots
    for k in range(degree):
        slope[k] = (k + 1) * line[k + 1]
    last = intervals[2 * count - 1]
    root_count = real_roots(memory, slope, degree - 1, intervals[0], last, not survey)
    listed = 0
    for j in range(count):
        low, high = intervals[2 * j], intervals[2 * j + 1]
        for k in range(-1, root_count + 1):
            length = low if k < 0 else high if k == root_count else roots[k]
            if abs(length) == math.inf or not (k < 0 or low < length):
                continue
            if 0 <= k < root_count and length >= high:
                continue
            change = size = 0.0
            for power in range(degree, 0, -1):
                change = fma(change, length, line[power])
                size = fma(size, abs(length), abs(line[power]))
            candidate = shifted(memory.candidates, CANDIDATE * listed)
            candidate[0], candidate[1], candidate[2] = length, change * length, size * abs(length)
            candidate[3] = 0.5 * (high - length if high - length > length - low else low - length)
            listed += 1
    return listed


@inner
def _search_once(
    memory: Memory, x: Pointer, direction: Pointer, start: float, end: float, options: int
) -> tuple[int, float, float]:
    """One pass. Returns the outcome, the length, and the size of the terms at the winner."""
    n, f, line, counts = memory.n, memory.f, memory.line, memory.counts
    high, low, error = f[0], f[1], f[2]
    projected = (options & PROJECTED) != 0
    count = feasible_intervals(memory, x, direction, start, end, projected)
    counts[0], counts[1], counts[2], line[0] = count, 0, 1, high
    copy(memory.centre, x, n)
    if count == 1 and memory.intervals[0] == memory.intervals[1] and not options & SURVEY:
        return STAYED, 0.0, 0.0

    # Plain floats do, unless they would lose f's leading digits here, or claim that f is
    # unbounded: a leading coefficient that should vanish can round to either sign.
    degree, is_sure, finely = plain(0), True, error > 2e-24 * abs(high)
    if not finely:
        degree = restrict(memory, plain(OBJECTIVE), x, direction, line)
    if finely or _open_sense(memory, degree, count):
        degree, is_sure = restrict_finely(memory, plain(OBJECTIVE), x, direction, line, 0.0)
    # Where f is level along a boundary, it falls for ever on a line that is a rounding error off.
    is_long = memory.intervals[2 * count - 1] - memory.intervals[0] > LONG
    if memory.pieces[memory.piece_count] and (
        _open_sense(memory, degree, count) or (is_long and slides(memory, x, direction, projected))
    ):
        degree, is_sure = restrict_finely(memory, plain(OBJECTIVE), x, direction, line, BLUR)
    line[0], counts[2] = high, degree + 1
    for k in range(degree + 1):
        if not abs(line[k]) < _LARGEST:
            return TOO_LARGE, 0.0, 0.0
    listed = counts[1] = _list_candidates(memory, degree, count, (options & SURVEY) != 0)
    sense = _open_sense(memory, degree, count)
    if sense and is_sure:
        return UNBOUNDED, sense * math.inf, 0.0

    # The polynomial ranks the candidates; f itself decides among those that it cannot separate.
    least_gain = 0.0 if options & FINE else EPS * abs(high)
    promised = 0.0
    for k in range(listed):
        candidate = shifted(memory.candidates, CANDIDATE * k)
        if candidate[1] < -_LARGEST:
            return TOO_LARGE, 0.0, 0.0
        if candidate[3] != 0.0:
            promised = min(promised, candidate[1] + 1e-13 * candidate[2] + 2.0 * least_gain)
    best_length = best_change = best_size = best_doubt = 0.0
    for attempt in range(2):
        for k in range(listed):
            candidate = shifted(memory.candidates, CANDIDATE * k)
            optimistic = candidate[1] - 1e-13 * candidate[2]
            if not optimistic < -least_gain or (attempt == 0 and optimistic > promised):
                continue
            length = place_trial(memory, x, direction, candidate[0], candidate[3], projected)
            if math.isnan(length):
                continue
            new_high, new_low, new_error = evaluate(memory, plain(OBJECTIVE), memory.trial)
            change = (new_high - high) + (new_low - low)
            # What rounding the point and the two values could explain.
            reach = abs(length) + dot_size(x, direction, n)
            doubt = 4.0 * EPS * abs(taylor(line, degree, length)[1]) * reach
            doubt += 1e-29 * candidate[2] + new_error + 1e-300
            if not change < -(doubt + error + least_gain):
                continue
            if best_length != 0.0:
                margin = doubt + best_doubt + 2.0 * EPS * abs(new_high)
                gap = (new_high - f[0]) + (new_low - f[1])
                # Ties go to the shorter step, and then to the positive one, which comes later.
                if gap > margin or (gap >= -margin and abs(length) > abs(best_length) * (1 + 1e-9)):
                    continue
            best_length, best_change, best_size, best_doubt = length, change, candidate[2], doubt
            f[0], f[1], f[2] = new_high, new_low, new_error
            copy(memory.best, memory.trial, n)
        # A second look is needed only if the favourite failed.
        if best_change <= promised + 1e-9 * abs(promised):
            break
    if best_length == 0.0:
        return STAYED, 0.0, 0.0
    copy(x, memory.best, n)
    return MOVED, best_length, best_size


@inner
def search(
    memory: Memory, x: Pointer, direction: Pointer, start: float, end: float, options: int
) -> tuple[int, float]:
    """Move the current point x to the lowest feasible point of its line with t in [start, end].

    Returns the outcome and t, which is infinite when f is unbounded below.
    """
    total = 0.0
    for index in range(12):
        outcome, length, size = _search_once(
            memory, x, direction, start - total, end - total, options
        )
        if outcome != MOVED:
            return (MOVED, total) if index else (outcome, length)
        total += length
        # Seen from afar, a minimum is blurred by the size of the terms. Look again from there.
        if options & SURVEY or size < 1e6 * abs(memory.f[0]):
            break
    return MOVED, total


@inner
def search_onwards(memory: Memory, x: Pointer, options: int) -> tuple[int, float]:
    """Search the whole line along `direction`, and leave that pointing down any falling ray."""
    direction = memory.direction
    outcome, length = search(memory, x, direction, -math.inf, math.inf, options)
    if length == -math.inf:
        for i in range(memory.n):
            direction[i] = -direction[i]
    return outcome, abs(length)
