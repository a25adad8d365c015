"""Real roots of a polynomial in one variable.

Between two roots of its derivative a polynomial is monotone, so each root has a bracket, however
close or multiple the roots are. Descartes' rule of signs tells at which derivative to start.
Well-separated roots are isolated sooner by subdivision, which is therefore tried first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rcm.kernels.compiler import EPS, TINY, Pointer, inlined, inner
from rcm.kernels.memory import Memory, spend
from rcm.kernels.primitives import fma, shifted

# An error e in a root of the derivative moves the value there by about e^2.
_BRACKET_TOLERANCE = 1e-10
_ROOT_TOLERANCE = EPS / 4.0
# The deepest subdivision, and so how many parts can be pending, less two.
PARTS = 10
# Below this degree the cascade is short, and subdivision does not pay.
_LEAST_SUBDIVIDED = 4
# A Bernstein coefficient below this share of the size of its terms has no sure sign.
_SIGN_NOISE = 1e-12
# In place of a count of roots: some sign is lost in rounding, near the place in `roots[0]`.
IN_DOUBT = -1
# A ratio of coefficients beyond this cannot be brought near 1 without overflow.
_WIDEST_RATIO = 1e200
# An endless bracket is searched in leaps of at most this factor, so that values stay finite.
_LONGEST_LEAP = 1e20
# Halving by orders of magnitude reaches any float well within this many turns.
_MOST_REFINEMENTS = 200


class Local(NamedTuple):
    """A polynomial near one point. `bend` is half the second derivative."""

    value: float
    slope: float
    bend: float


@inlined
def taylor(c: Pointer, degree: int, t: float) -> Local:
    value, slope, bend = c[degree], 0.0, 0.0
    for k in range(degree - 1, -1, -1):
        bend = fma(bend, t, slope)
        slope = fma(slope, t, value)
        value = fma(value, t, c[k])
    return Local(value, slope, bend)


@inlined
def size_of_terms(c: Pointer, degree: int, t: float) -> float:
    """What the rounding error of the value at t is proportional to."""
    size = abs(c[degree])
    for k in range(degree - 1, -1, -1):
        size = fma(size, abs(t), abs(c[k]))
    return size


@inlined
def critical_points(
    memory: Memory, c: Pointer, degree: int, low: float, high: float, only_minima: bool
) -> int:
    """`real_roots` of the derivative."""
    slope = memory.slope
    for k in range(degree):
        slope[k] = (k + 1) * c[k + 1]
    return real_roots(memory, slope, degree - 1, low, high, only_minima, False)


@inner
def _middle(c: Pointer, degree: int, low: float, high: float) -> float:
    """Halves the bracket, by orders of magnitude while it spans many."""
    if high == math.inf:
        return max(4.0 * low, min(low * low, low * _LONGEST_LEAP), 1.0)
    if low == 0.0:
        size = 0.0
        for k in range(degree + 1):
            size = max(size, abs(c[k]))
        low = min(max(0.5 * abs(c[0]) / size, TINY), 0.25 * high)
    return math.sqrt(low) * math.sqrt(high) if high > 8.0 * low else 0.5 * (low + high)


@inner
def _refine(
    memory: Memory,
    c: Pointer,
    degree: int,
    low: float,
    high: float,
    t: float,
    local: Local,
    sense: float,
    tolerance: float,
) -> float:
    """The one root in the bracket, by guarded Laguerre steps from t."""
    value, slope, bend = local
    order = float(degree)
    last = before_last = math.inf
    for _ in range(_MOST_REFINEMENTS):
        spread = (order - 1.0) * ((order - 1.0) * slope * slope - 2.0 * order * value * bend)
        if 0.0 < spread < math.inf:
            step = -order * value / (slope + sense * math.sqrt(spread))
        else:
            step = -value / slope
        # The error after a cubically convergent step is about step * contraction^2.
        contraction = abs(step) * (abs(bend) * t + order * abs(slope))
        scale = abs(slope) * t
        target = t + step
        if low <= target <= high and (
            abs(step) * contraction * contraction < tolerance * t * scale * scale
            or abs(step) <= tolerance * t
        ):
            return target
        if not low < target < high or abs(step) > 0.5 * before_last:
            target = _middle(c, degree, low, high)
            if not low < target < high:
                return t
        before_last, last = last, abs(target - t)
        t = target
        value, slope, bend = taylor(c, degree, t)
        spend(memory, 3 * degree)
        if value == 0.0:
            return t
        if sense * value < 0.0:
            low = t
        else:
            high = t
    return t


@inner
def _positive_roots(memory: Memory, degree: int, limit: float, only_rising: bool) -> int:
    """Roots in (0, limit] of the first row of the cascade, written in order to `breaks`."""
    cascade, width = memory.cascade, degree + 1
    # The k-th derivative has the signs of the coefficients from k up.
    level, changes, negative = 0, 0, cascade[degree] < 0.0
    for k in range(degree - 1, -1, -1):
        if cascade[k] != 0.0 and (cascade[k] < 0.0) != negative:
            changes, negative = changes + 1, not negative
            if changes == 2:
                level = k + 1
                break
    if changes == 0:
        return 0
    memory.counts.clusters += level > 0
    for k in range(1, level + 1):
        above, row, scale = shifted(cascade, (k - 1) * width), shifted(cascade, k * width), 1.0 / k
        for j in range(width - k):
            row[j] = above[j + 1] * ((j + 1) * scale)
    count = 0
    for k in range(level, -1, -1):
        c, order = shifted(cascade, k * width), degree - k
        # A root at zero would hide the sign just beside it.
        while c[0] == 0.0 and order:
            c, order = shifted(c, 1), order - 1
        found = shifted(memory.breaks, (k & 1) * width)
        known = shifted(memory.breaks, (1 - (k & 1)) * width)
        tolerance = _BRACKET_TOLERANCE if k else _ROOT_TOLERANCE
        low, at_low = 0.0, Local(c[0], c[1], c[2] if order > 1 else 0.0)
        brackets, count = count + 1, 0
        spend(memory, order * (3 * brackets + 1))
        for j in range(brackets):
            high = known[j] if j < brackets - 1 else limit
            if not high > low:
                continue
            at_high = (
                Local(c[order] * math.inf, 0.0, 0.0) if high == math.inf else taylor(c, order, high)
            )
            rises = at_low.value < 0.0 < at_high.value
            if at_high.value == 0.0 and count < order:
                found[count] = high
                count += 1
            elif rises or (at_high.value < 0.0 < at_low.value and (k or not only_rising)):
                from_low = abs(at_low.value) <= abs(at_high.value)
                found[count] = _refine(
                    memory,
                    c,
                    order,
                    low,
                    high,
                    low if from_low else high,
                    at_low if from_low else at_high,
                    1.0 if rises else -1.0,
                    tolerance,
                )
                count += 1
            low, at_low = high, at_high
    return count


@inlined
def _halve(part: Pointer, degree: int) -> None:
    """De Casteljau: the right half stays here, and the left goes on top, to be taken first."""
    left = shifted(part, degree + 1)
    for k in range(degree + 1):
        left[k].value, left[k].noise = part[0].value, part[0].noise
        for j in range(degree - k):
            part[j].value = 0.5 * (part[j].value + part[j + 1].value)
            part[j].noise = 0.5 * (part[j].noise + part[j + 1].noise)


@inner
def _subdivided_roots(memory: Memory, degree: int, limit: float, only_rising: bool) -> int:
    """What `_positive_roots` does, many times faster at high degrees; or IN_DOUBT.

    With t = scale * u / (1 - u), the polynomial has Bernstein coefficients on 0 <= u <= 1. They
    change sign at least as often as it does, so halving u soon leaves one change a part, or none.
    The place of a doubt is left in `breaks[0]`, and is 0 if it has none.
    """
    c, parts, bernstein, width = memory.cascade, memory.parts, memory.bernstein, degree + 1
    if c[0] == 0.0 or c[1] == 0.0:
        memory.breaks[0] = 0.0
        return IN_DOUBT
    scale, weight = 1.0, 1.0
    ratio, growth = abs(c[1] / c[degree]), 4.0 ** (degree - 1)
    while (
        1 / _WIDEST_RATIO < ratio < _WIDEST_RATIO
        and not 1.0 < ratio * ratio * growth <= growth * growth
    ):
        scale, ratio = (
            (4.0 * scale, ratio / growth) if ratio > 1.0 else (scale / 4.0, ratio * growth)
        )
    for k in range(degree + 1):
        bernstein[k].value = c[k] * weight
        bernstein[k].noise = _SIGN_NOISE * abs(bernstein[k].value) + TINY
        weight *= scale * (k + 1) / max(degree - k, 1)
    spend(memory, 2 * degree)
    parts[0].low, parts[0].high = 0.0, 1.0
    pending, count = 1, 0
    while pending:
        pending -= 1
        part = shifted(bernstein, pending * width)
        start, end = parts[pending].low, parts[pending].high
        size, low = end - start, scale * start / (1.0 - start)
        if low >= limit:
            break
        high, last = scale * end / (1.0 - end), part[degree]
        # The last coefficient is the value at the part's end, which no halving will make surer.
        if not abs(last.value) > last.noise and high <= limit:
            memory.breaks[0] = high
            return IN_DOUBT
        changes, crossing, are_sure = 0, 0, abs(last.value) > last.noise
        for k in range(degree):
            is_change = (part[k].value < 0.0) != (part[k + 1].value < 0.0)
            changes += is_change
            crossing += k * is_change
            are_sure &= abs(part[k].value) > part[k].noise
        if changes > 1 or not are_sure:
            if size < 2.0 ** (1 - PARTS):
                memory.breaks[0] = 0.0
                return IN_DOUBT
            _halve(part, degree)
            spend(memory, degree * width // 2)
            parts[pending + 1].low = start
            parts[pending + 1].high = parts[pending].low = start + size / 2
            pending += 2
        elif changes and (part[0].value < 0.0 or not only_rising):
            share = part[crossing].value / (part[crossing].value - part[crossing + 1].value)
            u = start + size * (crossing + share) / degree
            t = scale * u / (1.0 - u)
            sense, local = 1.0 if part[0].value < 0.0 else -1.0, taylor(c, degree, t)
            spend(memory, 3 * degree)
            root = _refine(memory, c, degree, low, high, t, local, sense, _ROOT_TOLERANCE)
            memory.breaks[count] = root
            count += root <= limit
    return count


@inner
def real_roots(
    memory: Memory,
    c: Pointer,
    degree: int,
    low: float,
    high: float,
    only_rising: bool,
    may_doubt: bool,
) -> int:
    """Write the roots in [min(low, 0), max(high, 0)] to `roots`, in order, and count them.

    A caller that can expand the polynomial about another point may prefer the answer IN_DOUBT.
    """
    roots, cascade, count = memory.roots, memory.cascade, 0
    if degree < 1:
        return 0
    for side in range(2):
        limit = high if side else -low
        if side and c[0] == 0.0:
            roots[count] = 0.0
            count += 1
        if limit <= 0.0:
            continue
        # -c(-t) has the negative roots as positive ones, and rises where c does.
        for k in range(degree + 1):
            cascade[k] = c[k] if side or k & 1 else -c[k]
        found = IN_DOUBT
        if degree >= _LEAST_SUBDIVIDED:
            found = _subdivided_roots(memory, degree, limit, only_rising)
            if found == IN_DOUBT and may_doubt and 0.0 < memory.breaks[0] < limit:
                roots[0] = memory.breaks[0] if side else -memory.breaks[0]
                return IN_DOUBT
        if found == IN_DOUBT:
            found = _positive_roots(memory, degree, limit, only_rising)
        for k in range(found):
            roots[count + k] = memory.breaks[k] if side else -memory.breaks[found - 1 - k]
        count += found
    return count
