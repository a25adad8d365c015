"""What a polish works on: the constraints of one piece as m rows, and scratch space."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from rcm.kernels.compiler import Pointer, inlined
from rcm.kernels.layout import INTEGER, REAL, Layout, area, record, size
from rcm.kernels.primitives import opener, shifted

Work: TypeAlias = Any

# `source` is the polynomial of a curved row, and 0 for a linear one.
KIND = record(INTEGER, "source", "is_equality")
# `noise` is what rounding the point can do to the `excess`. `slack` is how far the step may violate
# the row, and infinite for a working one. `length` is that of the normal, in scaled variables.
# `cap` limits the `multiplier`, and `weight` prices a violation in the merit function.
STATE = record(REAL, "excess", "noise", "slack", "length", "multiplier", "cap", "weight")

VECTORS = {
    "units": area(REAL, "the least scale of each variable"),
    "scales": area(REAL, "the scale of each variable at the current point"),
    "gradient": area(REAL, "of what is minimised"),
    "target": area(REAL, "of a projection"),
    "step": area(REAL, "the solution of the quadratic program"),
    "z": area(REAL, "the step times the transposed factor"),
    "trial": area(REAL, "a point under test"),
    "best": area(REAL, "the lowest feasible point so far"),
    "column": area(REAL, "scratch"),
    "shares": area(REAL, "scratch, mostly one number for each working row"),
    "working": area(INTEGER, "the rows that the step keeps at zero"),
    "queue": area(INTEGER, "those of the step before, which are tried first"),
}
# Each has n + 1 rows of n numbers.
MATRICES = {
    "hessian": area(REAL, "of the Lagrangian"),
    "factor": area(REAL, "Cholesky's, of the convex model"),
    "basis": area(REAL, "orthonormal, for the working normals as z sees them"),
    "triangle": area(REAL, "row k has working normal k in that basis"),
}
LAYOUT = Layout(
    "polish",
    {
        "n": size("variables"),
        "m": size("rows: the n lower bounds, the n upper ones, and the other constraints"),
        "normals": area(REAL, "the normal of each row, and its right side if it is linear"),
        "kinds": area(KIND, "of each row"),
        "rows": area(STATE, "of each row"),
        **VECTORS,
        **MATRICES,
    },
)
open_work: Callable[[Any], Work] = opener(LAYOUT)


@inlined
def normal_of(work: Work, j: int) -> Pointer:
    return shifted(work.normals, j * (work.n + 1))
