"""What a polish works on, beside the engine's memory."""

from __future__ import annotations

from typing import NamedTuple

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import Pointer, address, inner, shifted

# How many of each `open_work` needs.
TABLES, VECTORS, MATRICES = 4, 17, 4


class Work(NamedTuple):
    """The constraints of one piece as m rows, and the scratch space of a polish."""

    n: int
    m: int
    rows: Pointer  # normal and right side; the n lower bounds come first, then the n upper ones
    sources: Pointer  # the polynomial of a curved row, and 0 for a linear one
    is_equality: Pointer
    working: Pointer  # the rows that the step keeps at zero
    queue: Pointer  # those of the step before, which are tried first
    units: Pointer  # the least scale of each variable
    excesses: Pointer
    noises: Pointer  # what rounding the point can do to each excess
    slacks: Pointer  # how far the step may violate each row; infinite for a working one
    lengths: Pointer  # of the normals, in scaled variables
    multipliers: Pointer
    caps: Pointer  # on the multipliers
    weights: Pointer  # of the violations in the merit function
    scales: Pointer
    gradient: Pointer
    step: Pointer
    z: Pointer
    column: Pointer
    shares: Pointer
    trial: Pointer
    best: Pointer
    target: Pointer  # of a projection
    hessian: Pointer
    factor: Pointer  # L
    basis: Pointer  # orthonormal, for the working normals as z sees them
    triangle: Pointer  # row k has working normal k in that basis


@inner
def open_work(rows: Reals, tables: Integers, vectors: Reals, matrices: Reals) -> Work:
    """The fields of `Work`, in their order, are the rows of the three arrays."""
    table, vector, matrix = address(tables), address(vectors), address(matrices)
    m, area = len(rows), matrices.shape[1]
    return Work(
        n=rows.shape[1] - 1,
        m=m,
        rows=address(rows),
        sources=table,
        is_equality=shifted(table, m),
        working=shifted(table, 2 * m),
        queue=shifted(table, 3 * m),
        units=vector,
        excesses=shifted(vector, m),
        noises=shifted(vector, 2 * m),
        slacks=shifted(vector, 3 * m),
        lengths=shifted(vector, 4 * m),
        multipliers=shifted(vector, 5 * m),
        caps=shifted(vector, 6 * m),
        weights=shifted(vector, 7 * m),
        scales=shifted(vector, 8 * m),
        gradient=shifted(vector, 9 * m),
        step=shifted(vector, 10 * m),
        z=shifted(vector, 11 * m),
        column=shifted(vector, 12 * m),
        shares=shifted(vector, 13 * m),
        trial=shifted(vector, 14 * m),
        best=shifted(vector, 15 * m),
        target=shifted(vector, 16 * m),
        hessian=matrix,
        factor=shifted(matrix, area),
        basis=shifted(matrix, 2 * area),
        triangle=shifted(matrix, 3 * area),
    )


@inner
def row_of(work: Work, j: int) -> Pointer:
    return shifted(work.rows, j * (work.n + 1))
