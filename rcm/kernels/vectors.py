"""Short vectors."""

from __future__ import annotations

import math

from rcm.kernels.compiler import Pointer, inner, shifted


@inner
def dot(a: Pointer, b: Pointer, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += a[i] * b[i]
    return total


@inner
def dot_size(a: Pointer, b: Pointer, n: int) -> float:
    """The size of the terms of a dot product, which its rounding error is proportional to."""
    total = 0.0
    for i in range(n):
        total += abs(a[i] * b[i])
    return total


@inner
def largest(a: Pointer, n: int) -> float:
    size = 0.0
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
        return 0.0
    total = 0.0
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
    """Add a row, unless the basis spans it already. Returns the new rank."""
    row = shifted(basis, rank * n)
    copy(row, normal, n)
    normalize(row, n)
    project_out(row, basis, rank, n)
    return rank + 1 if normalize(row, n) > 1e-10 and rank < n else rank
