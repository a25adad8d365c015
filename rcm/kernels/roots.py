"""Real roots of a polynomial in one variable.

Between two roots of its derivative a polynomial is monotone, so each root has a bracket, however
close or multiple the roots are. Descartes' rule of signs tells at which derivative to start.
"""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, Pointer, fma, inner, shifted
from rcm.kernels.memory import Memory

# An error e in a root of the derivative moves the value there by about e^2.
_BRACKET_TOLERANCE = 1e-10
_ROOT_TOLERANCE = EPS / 4.0


@inner
def taylor(c: Pointer, degree: int, t: float) -> tuple[float, float, float]:
    """The value, the slope and half the second derivative at t."""
    value, slope, bend = c[degree], 0.0, 0.0
    for k in range(degree - 1, -1, -1):
        bend = fma(bend, t, slope)
        slope = fma(slope, t, value)
        value = fma(value, t, c[k])
    return value, slope, bend


@inner
def _middle(c: Pointer, degree: int, low: float, high: float) -> float:
    """Halves the bracket, by orders of magnitude while it spans many."""
    if high == math.inf:
        return max(4.0 * low, min(low * low, low * 1e20), 1.0)
    if low == 0.0:
        size = 0.0
        for k in range(degree + 1):
            size = max(size, abs(c[k]))
        low = min(max(0.5 * abs(c[0]) / size, 1e-300), 0.25 * high)
    return math.sqrt(low) * math.sqrt(high) if high > 8.0 * low else 0.5 * (low + high)


@inner
def _refine(
    c: Pointer,
    degree: int,
    low: float,
    high: float,
    t: float,
    local: tuple[float, float, float],
    sense: float,
    tolerance: float,
) -> float:
    """The one root in the bracket, by guarded Laguerre steps from its end t."""
    value, slope, bend = local
    order = float(degree)
    last = before_last = math.inf
    for _ in range(200):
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
        low, at_low = 0.0, (c[0], c[1], c[2] if order > 1 else 0.0)
        brackets, count = count + 1, 0
        for j in range(brackets):
            high = known[j] if j < brackets - 1 else limit
            if not high > low:
                continue
            at_high = (
                (c[order] * math.inf, 0.0, 0.0) if high == math.inf else taylor(c, order, high)
            )
            rises = at_low[0] < 0.0 < at_high[0]
            if at_high[0] == 0.0 and count < order:
                found[count] = high
                count += 1
            elif rises or (at_high[0] < 0.0 < at_low[0] and (k or not only_rising)):
                from_low = abs(at_low[0]) <= abs(at_high[0])
                found[count] = _refine(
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


@inner
def real_roots(
    memory: Memory, c: Pointer, degree: int, low: float, high: float, only_rising: bool
) -> int:
    """Write the roots in [min(low, 0), max(high, 0)] to `roots`, in order, and count them."""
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
        found = _positive_roots(memory, degree, limit, only_rising)
        for k in range(found):
            roots[count + k] = memory.breaks[k] if side else -memory.breaks[found - 1 - k]
        count += found
    return count
