"""One block of memory holds a problem's tables and all the scratch space of its kernels.

The block starts with a header: one word a field, with the value of a size or the offset of an
area. A kernel passes the block around as one pointer and reads `memory.line` or `memory.n`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numpy.typing import NDArray

from rcm.kernels.compiler import primitive

Memory: TypeAlias = Any

OBJECTIVE = 0
CURVED, LINEAR, EQUALITY = 0, 1, 2

_SIZES = {
    "n": "variables",
    "first_result": "the register of instruction 0; variables and constants come before it",
    "piece_count": "pieces of the region",
    "hull_count": "rows of `hull`",
}
_INTEGER_AREAS = {
    "code": "a, b, c of each instruction: the next register is a * b + c",
    "starts": "each polynomial's first instruction; 0 is f, and j + 1 is constraint j",
    "slots": "where each register's coefficients start",
    "degrees": "each register's degree on the current line",
    "kinds": "CURVED, LINEAR or EQUALITY for each constraint",
    "pieces": "each piece's first constraint",
    "counts": "how many intervals, candidates and coefficients the last search left",
    "active": "constraints that touch the current point",
    "working": "those of `active` that the polish follows",
}
_REAL_AREAS = {
    "values": "high part, low part and error bound of each register",
    "coefficients": "each register as a polynomial in the step length",
    "low_parts": "the same, for what a float cannot hold",
    "errors": "the same, for error bounds",
    "rows": "(a, b) of each linear constraint a.x <= b, with max |a| = 1",
    "hull": "orthonormal (a, b) of the equalities a.x = b, stated or hidden",
    "line": "f along the current line",
    "scratch_line": "a derivative, or a constraint, along the line",
    "cascade": "successive derivatives, for root finding",
    "parts": "Bernstein coefficients, start and size of each pending part of a half-line",
    "roots": "real roots",
    "breaks": "two lists of roots within the cascade",
    "intervals": "feasible (low, high) pairs",
    "uncut": "such a list before a constraint is applied",
    "cut": "and after it",
    "candidates": "see search.CANDIDATE",
    "f": "high part, low part and error bound of f at the current point",
    "centre": "the point about which `line` is expanded",
    "trial": "a point under test",
    "best": "the best point so far on this line",
    "direction": "the search direction",
    "basis": "orthonormal normals that a direction must avoid",
    "adjoints": "adjoint, tangent and adjoint's tangent of each register",
    "gradient": "of f",
    "hessian": "of the Lagrangian",
    "normals": "gradients of the active constraints",
    "triangle": "the normals in `basis`",
    "multipliers": "of the working constraints",
    "vectors": "two scratch vectors",
}
_HEADER = {name: index for index, name in enumerate((*_SIZES, *_INTEGER_AREAS, *_REAL_AREAS))}


def pack(fields: Mapping[str, Any]) -> tuple[NDArray[np.float64], dict[str, slice]]:
    """The block and the place of each area. An area is given by its content or its length."""
    places, end = {}, len(_HEADER)
    for name in (*_INTEGER_AREAS, *_REAL_AREAS):
        content = fields[name]
        start, end = end, end + (content if isinstance(content, int) else np.size(content))
        places[name] = slice(start, end)
    block = np.zeros(end)
    words = block.view(np.int64)
    words[: len(_HEADER)] = [fields[name] for name in _SIZES] + [p.start for p in places.values()]
    for name, place in places.items():
        if not isinstance(fields[name], int):
            (words if name in _INTEGER_AREAS else block)[place] = np.ravel(fields[name])
    return block, places


class MemoryType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="rcm_memory")


def _field_type(name: str) -> Any:
    if name in _SIZES:
        return types.int64
    return types.CPointer(types.int64 if name in _INTEGER_AREAS else types.float64)


@register_model(MemoryType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(types.int64).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = MemoryType

    def generic_resolve(self, _kind: Any, name: str) -> Any:
        return _field_type(name) if name in _HEADER else None


@lower_getattr_generic(MemoryType)
def _read_field(context: Any, builder: Any, _kind: Any, block: Any, name: str) -> Any:
    word = builder.load(cgutils.gep(builder, block, _HEADER[name]))
    if name in _SIZES:
        return word
    return builder.bitcast(builder.gep(block, [word]), context.get_value_type(_field_type(name)))


@primitive
def open_memory(_context: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(block)(context, builder, args[0]).data
        return builder.bitcast(data, context.get_value_type(signature.return_type))

    return MemoryType()(block), generate
