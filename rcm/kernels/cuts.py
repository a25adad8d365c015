"""How a curved constraint cuts a line: in intervals or, for an equality, in isolated points.

Expanded about the current point, a constraint loses what happens far from it: a short feasible
interval or a short gap drowns in the rounding of large terms. So wherever its sign is in doubt it
is expanded again, and each centre answers for the cell of the line around it.
"""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, Pointer, inlined, inner
from rcm.kernels.memory import Memory
from rcm.kernels.primitives import fma
from rcm.kernels.roots import IN_DOUBT, critical_points, real_roots, size_of_terms, taylor
from rcm.kernels.tape import FINE_EPS, differentiate, evaluate, restrict, restrict_finely
from rcm.kernels.vectors import copy, dot_size, largest

# Each new centre gains digits on a cluster of roots; this many bound the time of one cut.
MOST_CENTRES = 32
# From this degree, signs drown far from a centre even where no roots cluster. The first few
# centres then go straight to where they drown, which spares a slow search for false roots.
_HIGH_DEGREE, _QUICK_CENTRES = 16, 8
# Newton's method gains at least four digits a step on a root whose sides have sure signs.
_NEWTON_STEPS = 5
# A root that it moves by more than this share may have changed places with another.
_LONGEST_POLISH = 1e-5
# A root, or the pair beside a turning point, is in doubt if it has lost more than three digits.
_DIGITS_LOST = 1e3
# Plain floats do for the first expansion unless its terms cancel by more than this factor.
_CANCELLATION = 1e4
# Cells meet off the middle between their centres, where evenly spaced roots would put one.
_BORDER = 0.4871
# A root of an equality and an end of an interval are one point if they agree to this share.
_SAME_LENGTH = 1e-12


@inner
def rounding_of_excess(memory: Memory, point: Pointer, scale: float) -> float:
    """The excess that rounding the point explains, for the gradient in `normal`.

    A coordinate that should be zero keeps rounding of the size `scale` that it came from.
    """
    n, normal = memory.n, memory.normal
    return 2.0 * EPS * (dot_size(normal, point, n) + largest(normal, n) * min(scale, 1.0))


@inlined
def _expand(
    memory: Memory, j: int, x: Pointer, direction: Pointer, centre: float, blur: float
) -> int:
    """Write constraint j about x + centre * direction to `excess`, and return the degree."""
    n, c, point = memory.n, memory.excess, memory.trial
    for i in range(n):
        point[i] = fma(centre, direction[i], x[i])
    value, size = evaluate(memory, j + 1, point), largest(point, n)
    degree, finely = 0, centre != 0.0 or blur != 0.0
    if not finely:
        degree = restrict(memory, j + 1, point, direction, c)
        kept = size_of_terms(c, min(degree, 2), size)
        finely = degree > 0 and value.error > _CANCELLATION * FINE_EPS * kept
    if finely:
        degree = restrict_finely(memory, j + 1, point, direction, c, blur)[0]
    c[0] = value.high
    # With one piece, x is in it, and any violation at x is rounding.
    at_home = memory.piece_count == 1 and centre == 0.0
    if not memory.constraints[j].is_equality:
        c[0] = min(c[0], 0.0) if at_home else c[0]
    elif at_home or abs(differentiate(memory, j + 1, point, memory.normal)) <= rounding_of_excess(
        memory, point, size
    ):
        c[0] = 0.0
    return degree


@inlined
def _polished(
    memory: Memory, j: int, direction: Pointer, degree: int, t: float, least: float
) -> float:
    """A root of `excess`, after Newton's method on the constraint itself. NaN if that fails."""
    centre, point = memory.trial, memory.normal
    for _ in range(_NEWTON_STEPS):
        for i in range(memory.n):
            point[i] = fma(t, direction[i], centre[i])
        step = evaluate(memory, j + 1, point).high / taylor(memory.excess, degree, t).slope
        t -= step
        if abs(step) <= least + 4.0 * EPS * abs(t):
            return t
    return math.nan


@inlined
def _find_crossings(
    memory: Memory,
    j: int,
    direction: Pointer,
    degree: int,
    low: float,
    high: float,
    least: float,
    is_exact: bool,
    may_doubt: bool,
) -> tuple[int, float]:
    """Count the roots of `excess`, and find the nearest place where its sign is in doubt.

    That is infinite if there is none in [low, high], further than `least` from the centre.
    `is_exact` says that `excess` has lost no term of constraint j to a blur.
    """
    c, roots, clusters = memory.excess, memory.roots, memory.counts.clusters
    count = real_roots(memory, c, degree, low, high, False, may_doubt)
    if count == IN_DOUBT:
        return 0, roots[0]
    copy(memory.crossings, roots, count)
    # Where signs alone set the roots apart, rounding cannot hide any.
    are_apart, nearest = memory.counts.clusters == clusters, math.inf
    turns = 0 if are_apart else critical_points(memory, c, degree, low, high, False)
    for k in range(count + turns):
        t = memory.crossings[k] if k < count else roots[k - count]
        local = taylor(c, degree, t)
        # The roots beside a turning point move by the square root of an error in its value.
        clear = abs(local.slope * t) if k < count else _DIGITS_LOST * abs(local.value)
        is_doubtful = _DIGITS_LOST * clear < size_of_terms(c, degree, t) < math.inf
        if is_doubtful and low <= t <= high and least < abs(t) < abs(nearest):
            root = (
                _polished(memory, j, direction, degree, t, least)
                if are_apart and is_exact
                else math.nan
            )
            if low <= root <= high and abs(root - t) < _LONGEST_POLISH * abs(t):
                memory.crossings[k] = root
            else:
                nearest = t
    return count, nearest


@inlined
def _append(intervals: Pointer, count: int, room: int, low: float, high: float) -> int:
    """Add an interval after the others, or join it to the last. Only noise can fill the room."""
    if count and low <= intervals[count - 1].high:
        intervals[count - 1].high = max(high, intervals[count - 1].high)
    elif count < room:
        intervals[count].low, intervals[count].high = low, high
        count += 1
    return count


@inlined
def _sign_between(c: Pointer, degree: int, low: float, high: float) -> float:
    """Of a polynomial with no root between `low` and `high`."""
    if high == math.inf:
        return float(c[degree] if low > -math.inf else c[0])
    if low == -math.inf:
        return float(-c[degree] if degree & 1 else c[degree])
    return taylor(c, degree, 0.5 * (low + high)).value


@inner
def cut(
    memory: Memory,
    j: int,
    x: Pointer,
    direction: Pointer,
    blur: float,
    source: Pointer,
    count: int,
    target: Pointer,
) -> int:
    """Write the parts of the `count` intervals that meet constraint j, and count them."""
    c, roots, centres = memory.excess, memory.crossings, memory.centres
    is_equality = memory.constraints[j].is_equality
    margin = _SAME_LENGTH if is_equality else 0.0
    reach = largest(x, memory.n) / largest(direction, memory.n)
    # Cells are taken from left to right, so the top of the stack is the leftmost centre.
    done, last = source[0].low, source[count - 1].high
    centres[0], pending, used, kept = 0.0, 1, 1, 0
    while pending:
        centre = centres[pending - 1]
        border = centre + _BORDER * (centres[pending - 2] - centre) if pending > 1 else last
        border = min(max(border, done), last)
        degree = _expand(memory, j, x, direction, centre, blur)
        low, high = (done - centre) * (1.0 + margin), (border - centre) * (1.0 + margin)
        # A centre cannot move by less than its own rounding.
        least = 4.0 * EPS * (abs(centre) + reach)
        may_doubt = degree >= _HIGH_DEGREE and used < _QUICK_CENTRES
        root_count, doubt = _find_crossings(
            memory, j, direction, degree, low, high, least, blur == 0.0, may_doubt
        )
        if doubt < math.inf and used < MOST_CENTRES:
            centres[pending - 1] = max(centre, centre + doubt)
            centres[pending] = min(centre, centre + doubt)
            pending, used = pending + 1, used + 1
            continue
        room, is_level = count + degree, degree == 0 and c[0] == 0.0
        for index in range(count):
            start, end = max(source[index].low, done), min(source[index].high, border)
            if start > end:
                continue
            # The sign is taken about the centre, where lengths have more digits.
            after = start - centre
            for k in range(root_count + 1):
                at_root = k < root_count
                before = roots[k] if at_root else end - centre
                length = centre + before if at_root else end
                within = min(max(length, start), end)
                if at_root and abs(length - within) > margin * abs(length):
                    continue
                if is_level or (not is_equality and _sign_between(c, degree, after, before) <= 0.0):
                    kept = _append(target, kept, room, start, within)
                elif at_root:
                    kept = _append(target, kept, room, within, within)
                start, after = within, before
        done, pending = border, pending - 1
    return kept
