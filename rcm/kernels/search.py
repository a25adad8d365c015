"""The line search. The player, the sweeps, the probability maps and the solver all call it."""

from __future__ import annotations

import math
from typing import NamedTuple

from rcm.kernels.compiler import EPS, TINY, Pointer, inlined, inner
from rcm.kernels.feasible import BLUR, LONG, feasible_intervals, place_trial, slides
from rcm.kernels.memory import OBJECTIVE, Memory, spend
from rcm.kernels.primitives import fma
from rcm.kernels.roots import critical_points, taylor
from rcm.kernels.tape import evaluate, restrict, restrict_finely
from rcm.kernels.vectors import add_multiple, copy, dot_size, largest

STAYED, MOVED, UNBOUNDED, TOO_LARGE = 0, 1, 2, 3

# Options. SURVEY also lists maxima, and makes one pass. PROJECTED allows for the rounding of a
# direction that was projected onto a face. FINE takes gains too small for a float to show.
SURVEY, PROJECTED, FINE = 1, 2, 4

# Beyond this, a few more products would overflow.
_LARGEST = 1e290
# A double-double error above this share of f means that plain floats would lose half its digits.
_PLAIN_FLOATS_FAIL = 2e-24
# The error of a change of f, as a share of its terms: from the polynomial, and from f itself.
_POLYNOMIAL_ERROR, _VALUE_ERROR = 1e-13, 1e-29
# Two lengths, or a gain and the one promised, count as equal if they agree to this share.
_ALIKE = 1e-9
# Terms this many times larger than f have blurred the winner. Each look gains ten digits or so.
_BLURRED, _MOST_LOOKS = 1e6, 12
# A candidate ties with the winner within these shares of its terms and of f, and is another
# point if it differs by this share of the winner's size.
_TIE_OF_TERMS, _TIE_OF_F, _ELSEWHERE = 1e-12, 1e-15, 1e-4


class Line(NamedTuple):
    """The points x + t * direction, for t from `start` to `end`."""

    direction: Pointer
    start: float
    end: float
    options: int


class Restriction(NamedTuple):
    """Of f to a line. Its coefficients are in `memory.line`."""

    degree: int
    is_lead_sure: bool


class Best(NamedTuple):
    """The best step of a line. If it MOVED, it leads to `memory.best`, where f is `memory.f`."""

    outcome: int
    length: float
    size: float  # Of the terms of the restriction at this length.


@inner
def load_point(memory: Memory, x: Pointer) -> None:
    """Make x the current point."""
    f = memory.f
    f.high, f.low, f.error = evaluate(memory, OBJECTIVE, x)


@inlined
def _open_sense(memory: Memory, degree: int) -> float:
    """The sense in which f falls for ever on a feasible ray, or 0."""
    leading, intervals = memory.line[degree], memory.intervals
    if degree and intervals[memory.counts.intervals - 1].high == math.inf and leading < 0.0:
        return 1.0
    if degree and intervals[0].low == -math.inf and (-leading if degree & 1 else leading) < 0.0:
        return -1.0
    return 0.0


@inner
def find_feasible_steps(memory: Memory, x: Pointer, line: Line) -> None:
    """Write the intervals of t that stay in the region to `intervals`."""
    projected = (line.options & PROJECTED) != 0
    count = feasible_intervals(memory, x, line.direction, line.start, line.end, projected)
    memory.counts.intervals = count
    copy(memory.origin, x, memory.n)


@inlined
def _is_stuck(memory: Memory, line: Line) -> bool:
    """Whether t = 0 alone is feasible, so that only a survey has a use for f along the line."""
    first = memory.intervals[0]
    return memory.counts.intervals == 1 and first.low == first.high and not line.options & SURVEY


@inner
def restrict_objective(memory: Memory, x: Pointer, line: Line) -> Restriction:
    """Write f along the line as a polynomial in t. The feasible steps say how finely."""
    f, c, intervals = memory.f, memory.line, memory.intervals
    direction, projected = line.direction, (line.options & PROJECTED) != 0
    if _is_stuck(memory, line):
        c[0], memory.counts.terms = f.high, 1
        return Restriction(0, True)
    # Plain floats do, unless they would lose f's leading digits here, or claim that f is
    # unbounded: a leading coefficient that should vanish can round to either sign.
    degree, is_sure, finely = 0, True, f.error > _PLAIN_FLOATS_FAIL * abs(f.high)
    if not finely:
        degree = restrict(memory, OBJECTIVE, x, direction, c)
    if finely or _open_sense(memory, degree):
        degree, is_sure = restrict_finely(memory, OBJECTIVE, x, direction, c, 0.0)
    # Where f is level along a boundary, it falls for ever on a line that is a rounding error off.
    is_long = intervals[memory.counts.intervals - 1].high - intervals[0].low > LONG
    if memory.constraint_count and (
        _open_sense(memory, degree) or (is_long and slides(memory, x, direction, projected))
    ):
        degree, is_sure = restrict_finely(memory, OBJECTIVE, x, direction, c, BLUR)
    c[0], memory.counts.terms = f.high, degree + 1
    return Restriction(degree, is_sure)


@inlined
def _list_candidates(memory: Memory, degree: int, survey: bool) -> None:
    """The critical points inside the feasible intervals, and the intervals' ends."""
    line, intervals, roots = memory.line, memory.intervals, memory.roots
    count, listed = memory.counts.intervals, 0
    first, last = intervals[0].low, intervals[count - 1].high
    root_count = critical_points(memory, line, degree, first, last, not survey)
    for j in range(count):
        low, high = intervals[j].low, intervals[j].high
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
            candidate = memory.candidates[listed]
            candidate.length, candidate.change = length, change * length
            candidate.size = size * abs(length)
            candidate.room = 0.5 * (high - length if high - length > length - low else low - length)
            listed += 1
    memory.counts.candidates = listed
    spend(memory, 2 * degree * listed)


@inlined
def _lowest_candidate(
    memory: Memory, x: Pointer, direction: Pointer, degree: int, options: int
) -> Best:
    """The polynomial ranks the candidates; f itself decides among those that it cannot separate."""
    n, f, listed = memory.n, memory.f, memory.counts.candidates
    high, low, error = f.high, f.low, f.error
    projected = (options & PROJECTED) != 0
    least_gain = 0.0 if options & FINE else EPS * abs(high)
    promised = 0.0
    for k in range(listed):
        candidate = memory.candidates[k]
        if candidate.change < -_LARGEST:
            return Best(TOO_LARGE, 0.0, 0.0)
        if candidate.room != 0.0:
            pessimistic = candidate.change + _POLYNOMIAL_ERROR * candidate.size
            promised = min(promised, pessimistic + 2.0 * least_gain)
    best_length = best_change = best_size = best_doubt = 0.0
    for attempt in range(2):
        for k in range(listed):
            candidate = memory.candidates[k]
            optimistic = candidate.change - _POLYNOMIAL_ERROR * candidate.size
            if not optimistic < -least_gain or (attempt == 0 and optimistic > promised):
                continue
            length = place_trial(memory, x, direction, candidate.length, candidate.room, projected)
            if math.isnan(length):
                continue
            new = evaluate(memory, OBJECTIVE, memory.trial)
            change = (new.high - high) + (new.low - low)
            # What rounding the point and the two values could explain.
            reach = abs(length) + dot_size(x, direction, n)
            doubt = 4.0 * EPS * abs(taylor(memory.line, degree, length).slope) * reach
            doubt += _VALUE_ERROR * candidate.size + new.error + TINY
            if not change < -(doubt + error + least_gain):
                continue
            if best_length != 0.0:
                margin = doubt + best_doubt + 2.0 * EPS * abs(new.high)
                gap = (new.high - f.high) + (new.low - f.low)
                # Ties go to the shorter step, and then to the positive one, which comes later.
                is_longer = abs(length) > abs(best_length) * (1 + _ALIKE)
                if gap > margin or (gap >= -margin and is_longer):
                    continue
            best_length, best_change, best_size, best_doubt = length, change, candidate.size, doubt
            f.high, f.low, f.error = new
            copy(memory.best, memory.trial, n)
        # The other candidates are tried only if those ranked lowest fell short of their promise.
        if best_change <= promised + _ALIKE * abs(promised):
            break
    return Best(STAYED if best_length == 0.0 else MOVED, best_length, best_size)


@inner
def best_step(memory: Memory, x: Pointer, line: Line, restriction: Restriction) -> Best:
    """The lowest of the feasible critical points and the ends of the feasible intervals."""
    degree, memory.counts.candidates = restriction.degree, 0
    if _is_stuck(memory, line):
        return Best(STAYED, 0.0, 0.0)
    for k in range(degree + 1):
        if not abs(memory.line[k]) < _LARGEST:
            return Best(TOO_LARGE, 0.0, 0.0)
    _list_candidates(memory, degree, (line.options & SURVEY) != 0)
    sense = _open_sense(memory, degree)
    if sense and restriction.is_lead_sure:
        return Best(UNBOUNDED, sense * math.inf, 0.0)
    return _lowest_candidate(memory, x, line.direction, degree, line.options)


@inner
def _look(memory: Memory, x: Pointer, line: Line) -> Best:
    find_feasible_steps(memory, x, line)
    return best_step(memory, x, line, restrict_objective(memory, x, line))


@inner
def move(memory: Memory, x: Pointer, line: Line, best: Best) -> tuple[int, float]:
    """Take the best step. Returns the outcome and t, which is infinite when f is unbounded below.

    Seen from afar, a minimum is blurred by the size of the terms. It is then sought again from
    where the step ended, on the same line.
    """
    if best.outcome != MOVED:
        return best.outcome, best.length
    total, looks = 0.0, 1
    while best.outcome == MOVED:
        copy(x, memory.best, memory.n)
        total += best.length
        if (
            line.options & SURVEY
            or best.size < _BLURRED * abs(memory.f.high)
            or looks == _MOST_LOOKS
        ):
            break
        rest = Line(line.direction, line.start - total, line.end - total, line.options)
        best, looks = _look(memory, x, rest), looks + 1
    return MOVED, total


@inner
def search(
    memory: Memory, x: Pointer, direction: Pointer, start: float, end: float, options: int
) -> tuple[int, float]:
    """`move` the current point x to the lowest feasible point of a given line."""
    line = Line(direction, start, end, options)
    return move(memory, x, line, _look(memory, x, line))


@inner
def search_onwards(memory: Memory, x: Pointer, options: int) -> tuple[int, float]:
    """Search the whole line along `direction`, and leave that pointing down any falling ray."""
    direction = memory.direction
    outcome, length = search(memory, x, direction, -math.inf, math.inf, options)
    if length == -math.inf:
        for i in range(memory.n):
            direction[i] = -direction[i]
    return outcome, abs(length)


@inner
def place_tie(memory: Memory, x: Pointer, direction: Pointer, skip: int) -> bool:
    """After a search, set `trial` to the next candidate that is as low as x and elsewhere."""
    n, trial, before = memory.n, memory.trial, memory.line[0]
    for k in range(memory.counts.candidates):
        candidate = memory.candidates[k]
        margin = _TIE_OF_TERMS * candidate.size + _TIE_OF_F * abs(before)
        if abs(candidate.change - (memory.f.high - before)) <= margin:
            copy(trial, memory.origin, n)
            add_multiple(trial, candidate.length, direction, n)
            add_multiple(trial, -1.0, x, n)
            if largest(trial, n) > _ELSEWHERE * (1.0 + largest(x, n)):
                if skip == 0:
                    length, room = candidate.length, candidate.room
                    placed = place_trial(memory, memory.origin, direction, length, room, False)
                    return not math.isnan(placed)
                skip -= 1
    return False
