"""A polynomial is a tape of instructions `a * b + c`. These kernels run it on numbers, on
polynomials in the step length, and backwards for derivatives."""

from __future__ import annotations

import math
from typing import NamedTuple

from rcm.kernels.compiler import EPS, TINY, ZERO, Pointer, inlined, inner
from rcm.kernels.memory import Memory, spend
from rcm.kernels.primitives import fma, shifted
from rcm.kernels.vectors import largest

# The relative error of one double-double operation, with room to spare.
FINE_EPS = 4.0 * EPS * EPS
# Where a higher coefficient was lost in rounding, the next surely leads only if it is this many
# times its own error: 1e-12 of its terms, or, on a blurred line, half of a float's digits.
_SURE_LEAD, _SURE_LEAD_IF_BLURRED = 1e-12 / FINE_EPS, 1e8


class Value(NamedTuple):
    """high + low, and a bound on its error."""

    high: float
    low: float
    error: float


@inlined
def _multiply_add(
    a: float, a_low: float, b: float, b_low: float, c: float, c_low: float
) -> tuple[float, float]:
    """a * b + c in double-double arithmetic: about 32 digits."""
    product = a * b
    rest = fma(a, b, -product) + (a * b_low + a_low * b + c_low)
    total = product + c
    part = total - product
    rest += (product - (total - part)) + (c - part)
    high = total + rest
    part = high - total
    return high, (total - (high - part)) + (rest - part)


@inner
def evaluate(memory: Memory, polynomial: int, x: Pointer) -> Value:
    code, values, first = memory.code, memory.values, memory.first_result
    start, end = memory.starts[polynomial], memory.starts[polynomial + 1]
    for i in range(memory.n):
        values[i].high = x[i]
    high = low = error = 0.0
    for k in range(start, end):
        instruction, out = code[k], values[first + k]
        a, b, c = values[instruction.a], values[instruction.b], values[instruction.c]
        high, low = _multiply_add(a.high, a.low, b.high, b.low, c.high, c.low)
        size_a, size_b = abs(a.high), abs(b.high)
        error = FINE_EPS * (size_a * size_b + abs(c.high)) + c.error
        error += (size_a + a.error) * b.error + size_b * a.error
        out.high, out.low, out.error = high, low, error
    spend(memory, end - start)
    # A value smaller than its error has no sign: a square must not come out negative.
    if abs(high) <= error < math.inf:
        high = low = ZERO
    return Value(high, low, error)


@inlined
def _load_line(memory: Memory, x: Pointer, direction: Pointer) -> None:
    """Variables that the direction leaves alone become plain numbers.

    On an axis that is all but one, which gives the coordinate-wise polynomial of Section IV:
    most instructions then cost one multiplication.
    """
    coefficients, degrees = memory.coefficients, memory.degrees
    for i in range(memory.n):
        coefficients[2 * i], coefficients[2 * i + 1] = x[i], direction[i]
        degrees[i] = direction[i] != 0.0


@inner
def restrict(memory: Memory, polynomial: int, x: Pointer, direction: Pointer, out: Pointer) -> int:
    """Write the coefficients along x + t * direction, lowest first, and return the degree."""
    _load_line(memory, x, direction)
    code, slots, degrees = memory.code, memory.slots, memory.degrees
    coefficients, first = memory.coefficients, memory.first_result
    result, degree, work = coefficients, 0, 0
    for k in range(memory.starts[polynomial], memory.starts[polynomial + 1]):
        i, j, m = code[k].a, code[k].b, code[k].c
        a, b = shifted(coefficients, slots[i]), shifted(coefficients, slots[j])
        c, result = shifted(coefficients, slots[m]), shifted(coefficients, slots[first + k])
        degree_a, degree_b, degree_c = degrees[i], degrees[j], degrees[m]
        degree = degree_a + degree_b
        result[0] = a[0] * b[0] + c[0]
        work += (degree_a + 1) * (degree_b + 1)
        if degree + degree_c:
            # `while` loops stay scalar; vectorising loops this short costs more than it saves.
            t = 1
            while t <= degree or t <= degree_c:
                total = c[t] if t <= degree_c else 0.0
                s = t - degree_a if t > degree_a else 0
                while s <= degree_b and s <= t:
                    total += a[t - s] * b[s]
                    s += 1
                result[t] = total
                t += 1
            degree = t - 1
        degrees[first + k] = degree
    spend(memory, work)
    while degree > 0 and result[degree] == 0.0:
        degree -= 1
    for t in range(degree + 1):
        out[t] = result[t]
    return degree


@inner
def restrict_finely(
    memory: Memory, polynomial: int, x: Pointer, direction: Pointer, out: Pointer, blur: float
) -> tuple[int, bool]:
    """`restrict` in double-double. Coefficients smaller than their error become zero.

    Also says whether the leading one is sure to lead. It is not if a higher one was lost in
    rounding and it is itself tiny, as just beside a direction where the leading form vanishes.
    Nor is it if a higher one was too small for a float, as (t / 10000)^100 is.
    `blur` is the relative error of the line itself; leading coefficients within it are dropped.
    """
    _load_line(memory, x, direction)
    code, slots, degrees, first = memory.code, memory.slots, memory.degrees, memory.first_result
    highs, lows, errors = memory.coefficients, memory.low_parts, memory.errors
    offset = blur * (1.0 + largest(x, memory.n))
    for i in range(memory.n):
        errors[2 * i], errors[2 * i + 1] = offset if x[i] else 0.0, blur
    result = degree = 0
    underflows = False
    for k in range(memory.starts[polynomial], memory.starts[polynomial + 1]):
        i, j, m = code[k].a, code[k].b, code[k].c
        result, degree = slots[first + k], max(degrees[i] + degrees[j], degrees[m])
        a, b = slots[i] + degrees[i], slots[j] + degrees[j]
        if degrees[i] + degrees[j] and abs(highs[a]) > errors[a] and abs(highs[b]) > errors[b]:
            underflows = underflows or abs(highs[a] * highs[b]) < TINY
        for t in range(degree + 1):
            high = low = error = 0.0
            if t <= degrees[m]:
                high, low, error = highs[slots[m] + t], lows[slots[m] + t], errors[slots[m] + t]
            for s in range(max(0, t - degrees[i]), min(t, degrees[j]) + 1):
                a, b = slots[i] + t - s, slots[j] + s
                error += FINE_EPS * (abs(highs[a] * highs[b]) + abs(high))
                error += (abs(highs[a]) + errors[a]) * errors[b] + abs(highs[b]) * errors[a]
                high, low = _multiply_add(highs[a], lows[a], highs[b], lows[b], high, low)
            highs[result + t], lows[result + t], errors[result + t] = high, low, error
        degrees[first + k] = degree
        spend(memory, (degrees[i] + 1) * (degrees[j] + 1))
    is_leading = True
    for t in range(degree, -1, -1):
        is_noise = abs(highs[result + t]) <= errors[result + t] < math.inf
        is_leading = is_leading and is_noise
        out[t] = 0.0 if is_leading or (is_noise and not blur) else highs[result + t]
    lost, is_whole = False, out[degree] != 0.0
    while degree > 0 and out[degree] == 0.0:
        lost = lost or errors[result + degree] > 0.0
        degree -= 1
    margin = _SURE_LEAD_IF_BLURRED if blur else _SURE_LEAD
    is_clear = not lost or abs(out[degree]) > margin * errors[result + degree]
    return degree, is_clear and (is_whole or not underflows)


@inner
def differentiate(memory: Memory, polynomial: int, x: Pointer, gradient: Pointer) -> float:
    """Write the gradient and return the value."""
    value = evaluate(memory, polynomial, x).high
    code, values, of, first = memory.code, memory.values, memory.derivatives, memory.first_result
    start, end = memory.starts[polynomial], memory.starts[polynomial + 1]
    for i in range(memory.n):
        of[i].adjoint = 0.0
    for k in range(start, end):
        of[first + k].adjoint = 1.0 if k == end - 1 else 0.0
    for k in range(end - 1, start - 1, -1):
        a, b, weight = code[k].a, code[k].b, of[first + k].adjoint
        of[a].adjoint += weight * values[b].high
        of[b].adjoint += weight * values[a].high
        of[code[k].c].adjoint += weight
    for i in range(memory.n):
        gradient[i] = of[i].adjoint
    spend(memory, 2 * (end - start))
    return value


@inner
def add_hessian(memory: Memory, polynomial: int, scale: float, hessian: Pointer) -> None:
    """Add scale times the Hessian, at the point where this polynomial was last differentiated."""
    code, values, of, first = memory.code, memory.values, memory.derivatives, memory.first_result
    start, end, n = memory.starts[polynomial], memory.starts[polynomial + 1], memory.n
    for column in range(n):
        for i in range(n):
            of[i].tangent, of[i].second = 1.0 if i == column else 0.0, 0.0
        for k in range(start, end):
            a, b, out = code[k].a, code[k].b, of[first + k]
            product = of[a].tangent * values[b].high + values[a].high * of[b].tangent
            out.tangent, out.second = product + of[code[k].c].tangent, 0.0
        for k in range(end - 1, start - 1, -1):
            a, b, out = code[k].a, code[k].b, of[first + k]
            weight, second = out.adjoint, out.second
            of[a].second += second * values[b].high + weight * of[b].tangent
            of[b].second += second * values[a].high + weight * of[a].tangent
            of[code[k].c].second += second
        for i in range(n):
            hessian[column * n + i] += scale * of[i].second
    spend(memory, 6 * n * (end - start))
