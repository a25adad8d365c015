"""One block of memory holds a problem's tables and all the scratch space of its kernels.

A kernel reads `memory.n`, `memory.line[k]` or `memory.intervals[k].low`. `Engine` sizes each area.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from rcm.kernels.compiler import inlined
from rcm.kernels.layout import INTEGER, REAL, Layout, area, record, single, size
from rcm.kernels.primitives import opener

Memory: TypeAlias = Any

OBJECTIVE = 0

# The next register is a * b + c.
INSTRUCTION = record(INTEGER, "a", "b", "c")
CONSTRAINT = record(INTEGER, "is_curved", "is_equality")
# A double-double, high + low, and a bound on its error.
VALUE = record(REAL, "high", "low", "error")
# Backwards and forwards derivatives of a register, and the forwards one of its adjoint.
DERIVATIVES = record(REAL, "adjoint", "tangent", "second")
NOISY = record(REAL, "value", "noise")
INTERVAL = record(REAL, "low", "high")
# `change` is that of f, and `size` that of its terms. `room` leads to the interval's middle.
CANDIDATE = record(REAL, "length", "change", "size", "room")
# What the last search left in `intervals`, `candidates` and `line`; multiply-adds so far; and how
# often the signs of a polynomial's coefficients have failed to set its roots apart.
COUNTS = record(INTEGER, "intervals", "candidates", "terms", "work", "clusters")


_FIELDS = {
    "n": size("variables"),
    "first_result": size("the register of instruction 0; variables and constants come before"),
    "piece_count": size("pieces of the region"),
    "constraint_count": size("constraints of all the pieces"),
    "hull_count": size("rows of `hull`"),
    "f": single(VALUE, "f at the current point"),
    "counts": single(COUNTS, "what the kernels have found and done"),
    # The problem.
    "code": area(INSTRUCTION, "the tape"),
    "starts": area(INTEGER, "each polynomial's first instruction; 0 is f, j + 1 constraint j"),
    "constraints": area(CONSTRAINT, "the shape and the sense of each"),
    "pieces": area(INTEGER, "each piece's first constraint"),
    "rows": area(REAL, "(a, b) of each linear constraint a.x <= b, with max |a| = 1"),
    "hull": area(REAL, "orthonormal (a, b) of the equalities a.x = b, stated or hidden"),
    # Running the tape.
    "values": area(VALUE, "each register at a point"),
    "derivatives": area(DERIVATIVES, "of each register"),
    "slots": area(INTEGER, "where each register's coefficients start"),
    "degrees": area(INTEGER, "each register's degree on the current line"),
    "coefficients": area(REAL, "each register as a polynomial in the step length"),
    "low_parts": area(REAL, "the same, for what a float cannot hold"),
    "errors": area(REAL, "the same, for error bounds"),
    "hessian": area(REAL, "of f"),
    # Roots.
    "cascade": area(REAL, "successive derivatives"),
    "breaks": area(REAL, "two lists of roots within the cascade"),
    "parts": area(INTERVAL, "the pending parts of a half-line"),
    "bernstein": area(NOISY, "the coefficients on each of them"),
    "roots": area(REAL, "real roots"),
    # The line search.
    "direction": area(REAL, "the search direction"),
    "origin": area(REAL, "the point about which `line` is expanded"),
    "line": area(REAL, "f along the current line"),
    "excess": area(REAL, "a constraint along the line"),
    "slope": area(REAL, "the derivative of either"),
    "crossings": area(REAL, "the roots of `excess`"),
    "centres": area(REAL, "lengths about which a constraint is still to be expanded"),
    "normal": area(REAL, "the gradient of a constraint"),
    "intervals": area(INTERVAL, "the feasible lengths"),
    "uncut": area(INTERVAL, "such a list before a constraint is applied"),
    "cut": area(INTERVAL, "and after it"),
    "candidates": area(CANDIDATE, "the critical points and the ends"),
    "trial": area(REAL, "a point under test"),
    "best": area(REAL, "the best point so far on this line"),
    "basis": area(REAL, "orthonormal normals that a direction must avoid"),
    "spare": area(REAL, "a point that the line search leaves alone"),
}
LAYOUT = Layout("engine", _FIELDS)
open_memory = opener(LAYOUT)


@inlined
def begin_leg(block: Any) -> Memory:
    """Open the block for an entry point, with no work counted yet."""
    memory = open_memory(block)
    memory.counts.work = 0
    return memory


@inlined
def spend(memory: Memory, multiply_adds: int) -> None:
    """Count work, so that methods can be compared without a clock."""
    memory.counts.work += multiply_adds
