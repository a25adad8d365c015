"""Short vectors."""

from __future__ import annotations

import math

from rcm.kernels.compiler import EPS, ZERO, Pointer, inner
from rcm.kernels.primitives import shifted

# What is left of a unit vector outside a basis is only rounding below this length.
_IN_SPAN = 1e-10
# Elimination has cancelled an entry when no more than this share of it is left.
_CANCELLED = 1024.0 * EPS


@inner
def dot(a: Pointer, b: Pointer, n: int) -> float:
    total = ZERO
    for i in range(n):
        total += a[i] * b[i]
    return total


@inner
def dot_size(a: Pointer, b: Pointer, n: int) -> float:
    """The size of the terms of a dot product, which its rounding error is proportional to."""
    total = ZERO
    for i in range(n):
        total += abs(a[i] * b[i])
    return total


@inner
def largest(a: Pointer, n: int) -> float:
    size = ZERO
    for i in range(n):
        size = max(size, abs(a[i]))
    return size


@inner
def copy(target: Pointer, source: Pointer, n: int) -> None:
    for i in range(n):
        target[i] = source[i]


@inner
def add_multiple(target: Pointer, scale: float, source: Pointer, n: int) -> None:
    for i in range(n):
        target[i] += scale * source[i]


@inner
def normalize(a: Pointer, n: int) -> float:
    """Scale to unit length, if possible, and return the former length."""
    size = largest(a, n)
    if not 0.0 < size < math.inf:
        return ZERO
    total = ZERO
    for i in range(n):
        total += (a[i] / size) ** 2
    length = size * math.sqrt(total)
    for i in range(n):
        a[i] /= length
    return length


@inner
def project_out(a: Pointer, basis: Pointer, rank: int, n: int) -> None:
    """Remove the parts along orthonormal rows. The second pass removes the first's rounding."""
    for _ in range(2):
        for k in range(rank):
            row = shifted(basis, k * n)
            add_multiple(a, -dot(a, row, n), row, n)


@inner
def extend_basis(basis: Pointer, rank: int, normal: Pointer, n: int) -> int:
    """Add a row to fewer than n, unless they span it already. Returns the new rank."""
    row = shifted(basis, rank * n)
    copy(row, normal, n)
    normalize(row, n)
    project_out(row, basis, rank, n)
    return rank + 1 if normalize(row, n) > _IN_SPAN else rank


@inner
def solve(matrix: Pointer, right: Pointer, n: int) -> bool:
    """Replace `right` by the solution, spoiling the matrix. False if the matrix is singular.

    That is judged by cancellation and not by size, so the units of the variables do not matter.
    """
    for k in range(n):
        top, pivot = shifted(matrix, k * n), k
        for i in range(k + 1, n):
            if abs(matrix[i * n + k]) > abs(matrix[pivot * n + k]):
                pivot = i
        for j in range(k, n):
            top[j], matrix[pivot * n + j] = matrix[pivot * n + j], top[j]
        right[k], right[pivot] = right[pivot], right[k]
        if top[k] == 0.0:
            return False
        for i in range(k + 1, n):
            row = shifted(matrix, i * n)
            factor = row[k] / top[k]
            right[i] -= factor * right[k]
            for j in range(k + 1, n):
                left = row[j] - factor * top[j]
                row[j] = 0.0 if abs(left) <= _CANCELLED * abs(row[j]) else left
    for k in range(n - 1, -1, -1):
        known = dot(shifted(matrix, k * n + k + 1), shifted(right, k + 1), n - k - 1)
        right[k] = (right[k] - known) / matrix[k * n + k]
    return True
