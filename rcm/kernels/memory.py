"""One block of memory holds a problem's tables and all the scratch space of its kernels.

The block starts with a header: one word a field, with the value of a size or the offset of an
area. A kernel passes the block around as one pointer and reads `memory.n`, `memory.line[k]` or
`memory.intervals[k].low`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.compiler import backend, inner
from rcm.kernels.layout import INTEGER, REAL, Field, Form, record

Memory: TypeAlias = Any

OBJECTIVE = 0
WORD = REAL.itemsize
CURVED, LINEAR, EQUALITY = 0, 1, 2

# The next register is a * b + c.
INSTRUCTION = record(INTEGER, "a", "b", "c")
CONSTRAINT = record(INTEGER, "is_curved", "is_equality")
# A double-double, high + low, and a bound on its error.
VALUE = record(REAL, "high", "low", "error")
# Backwards and forwards derivatives of a register, and the forwards one of its adjoint.
DERIVATIVES = record(REAL, "adjoint", "tangent", "second")
INTERVAL = record(REAL, "low", "high")
# `change` is that of f, and `size` that of its terms. `room` leads to the interval's middle.
CANDIDATE = record(REAL, "length", "change", "size", "room")
# What the last search left in `intervals`, `candidates` and `line`; and multiply-adds so far.
COUNTS = record(INTEGER, "intervals", "candidates", "terms", "work")


def _size(meaning: str) -> Field:
    return Field(Form.SIZE, INTEGER, meaning)


def _area(dtype: np.dtype[Any], meaning: str) -> Field:
    return Field(Form.AREA, dtype, meaning)


FIELDS = {
    "n": _size("variables"),
    "first_result": _size("the register of instruction 0; variables and constants come before"),
    "piece_count": _size("pieces of the region"),
    "constraint_count": _size("constraints of all the pieces"),
    "hull_count": _size("rows of `hull`"),
    "f": Field(Form.RECORD, VALUE, "f at the current point"),
    "counts": Field(Form.RECORD, COUNTS, "what the kernels have found and done"),
    # The problem.
    "code": _area(INSTRUCTION, "the tape"),
    "starts": _area(INTEGER, "each polynomial's first instruction; 0 is f, j + 1 constraint j"),
    "constraints": _area(CONSTRAINT, "the shape and the sense of each"),
    "kinds": _area(INTEGER, "CURVED, LINEAR or EQUALITY for each constraint"),
    "pieces": _area(INTEGER, "each piece's first constraint"),
    "rows": _area(REAL, "(a, b) of each linear constraint a.x <= b, with max |a| = 1"),
    "hull": _area(REAL, "orthonormal (a, b) of the equalities a.x = b, stated or hidden"),
    # Running the tape.
    "values": _area(VALUE, "each register at a point"),
    "derivatives": _area(DERIVATIVES, "of each register"),
    "slots": _area(INTEGER, "where each register's coefficients start"),
    "degrees": _area(INTEGER, "each register's degree on the current line"),
    "coefficients": _area(REAL, "each register as a polynomial in the step length"),
    "low_parts": _area(REAL, "the same, for what a float cannot hold"),
    "errors": _area(REAL, "the same, for error bounds"),
    "gradient": _area(REAL, "of f"),
    "hessian": _area(REAL, "of f, or of the Lagrangian"),
    # Roots.
    "cascade": _area(REAL, "successive derivatives"),
    "breaks": _area(REAL, "two lists of roots within the cascade"),
    "parts": _area(INTERVAL, "the pending parts of a half-line"),
    "bernstein": _area(REAL, "the coefficients on each of them"),
    "roots": _area(REAL, "real roots"),
    # The line search.
    "direction": _area(REAL, "the search direction"),
    "origin": _area(REAL, "the point about which `line` is expanded"),
    "line": _area(REAL, "f along the current line"),
    "excess": _area(REAL, "a constraint along the line"),
    "slope": _area(REAL, "the derivative of either"),
    "centres": _area(REAL, "lengths about which a constraint is still to be expanded"),
    "normal": _area(REAL, "the gradient of a constraint"),
    "intervals": _area(INTERVAL, "the feasible lengths"),
    "uncut": _area(INTERVAL, "such a list before a constraint is applied"),
    "cut": _area(INTERVAL, "and after it"),
    "candidates": _area(CANDIDATE, "the critical points and the ends"),
    "trial": _area(REAL, "a point under test"),
    "best": _area(REAL, "the best point so far on this line"),
    "basis": _area(REAL, "orthonormal normals that a direction must avoid"),
    "vectors": _area(REAL, "two vectors that the line search leaves alone"),
    # The polish.
    "active": _area(INTEGER, "constraints that touch the current point"),
    "working": _area(INTEGER, "those of `active` that the polish follows"),
    "normals": _area(REAL, "gradients of the active constraints"),
    "triangle": _area(REAL, "the normals in `basis`"),
    "multipliers": _area(REAL, "of the working constraints"),
}
_SIZES = [name for name, field in FIELDS.items() if field.form is Form.SIZE]
_WORDS = {n: f.dtype.itemsize // WORD for n, f in FIELDS.items() if n not in _SIZES}

open_memory: Callable[[Any], Memory] = backend.opener(FIELDS)


def pack(contents: Mapping[str, Any]) -> tuple[NDArray[np.float64], dict[str, slice]]:
    """The block and the place of each area. An area is given by its words or its count of items."""
    places, end = {}, len(FIELDS)
    for name, words in _WORDS.items():
        content = contents[name]
        start, end = (
            end,
            end + (content * words if isinstance(content, int) else content.nbytes // WORD),
        )
        places[name] = slice(start, end)
    block = np.zeros(end)
    header = [contents[name] for name in _SIZES] + [place.start for place in places.values()]
    block.view(np.int64)[: len(FIELDS)] = header
    for name, place in places.items():
        if not isinstance(content := contents[name], int):
            block[place] = content.ravel().view(REAL)
    return block, places


@inner
def spend(memory: Memory, multiply_adds: int) -> None:
    """Count work, so that methods can be compared without a clock."""
    memory.counts.work += multiply_adds
