"""Cholesky's factor, and triangular systems. Matrices are stored by rows."""

from __future__ import annotations

import math

from rcm.kernels.compiler import ZERO, Pointer, inner
from rcm.kernels.primitives import shifted
from rcm.kernels.vectors import add_multiple, largest

# A pivot is rounding below these shares of its diagonal entry and of the largest entry.
_LEAST_PIVOT, _NO_PIVOT = 1e-15, 1e-40
# Keeps the step for a matrix of zeros within what floats hold.
_LEAST_ENTRY = 1e-100


@inner
def long_dot(a: Pointer, b: Pointer, n: int) -> float:
    """A dot product in four sums, which the processor adds side by side."""
    first = second = third = fourth = ZERO
    for i in range(0, n - 3, 4):
        first += a[i] * b[i]
        second += a[i + 1] * b[i + 1]
        third += a[i + 2] * b[i + 2]
        fourth += a[i + 3] * b[i + 3]
    for i in range(n & ~3, n):
        first += a[i] * b[i]
    return (first + second) + (third + fourth)


@inner
def solve_lower(matrix: Pointer, width: int, vector: Pointer, size: int) -> None:
    start = 0
    while start < size and vector[start] == 0.0:
        start += 1
    for i in range(start, size):
        known = long_dot(shifted(matrix, i * width + start), shifted(vector, start), i - start)
        vector[i] = (vector[i] - known) / matrix[i * width + i]


@inner
def solve_transposed(matrix: Pointer, width: int, vector: Pointer, size: int) -> None:
    for i in range(size - 1, -1, -1):
        if vector[i] != 0.0:
            row = shifted(matrix, i * width)
            vector[i] /= row[i]
            add_multiple(vector, -vector[i], row, i)


@inner
def factorize(matrix: Pointer, n: int) -> float:
    """Cholesky's factor, in place. Returns the least share of a diagonal entry left as its pivot.

    Negative pivots are flipped, which heads away from a saddle instead of towards it.
    """
    firmness, floor = 1.0, _NO_PIVOT * largest(matrix, n * n) + _LEAST_ENTRY
    for i in range(n):
        row = shifted(matrix, i * n)
        solve_lower(matrix, n, row, i)
        pivot = row[i] - long_dot(row, row, i)
        firmness = min(firmness, pivot / abs(row[i]) if pivot > floor else -1.0)
        row[i] = math.sqrt(max(abs(pivot), _LEAST_PIVOT * abs(row[i]), floor))
    return firmness
