"""How many bytes a result keeps alive."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterable
from enum import Enum
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import flint
import numpy as np

# Every visitor's results point at these, and none is freed with them.
_SHARED = (type, ModuleType, FunctionType, BuiltinFunctionType, Enum)
# A longer container is measured by a sample. No list of unlike things, such as constraints, is.
_LONGEST_IN_FULL, _SAMPLE = 4096, 128
_TERM_BYTES = 64  # Exponents, and the heading of a large integer.


def _expansion_bytes(polynomial: Any) -> int:
    """FLINT's memory is hidden from Python, so it is reckoned from some of the coefficients."""
    terms = len(polynomial)
    some = [polynomial.coefficient(k) for k in range(0, terms, terms // 16 + 1)]
    bits = max((value.p.bit_length() + value.q.bit_length() for value in some), default=0)
    return terms * (_TERM_BYTES + bits // 8)


def footprint(value: object, without: Iterable[object] = ()) -> int:
    """Of the value and all that it refers to, except through the objects `without`."""
    seen, pending, total = set(map(id, without)), [(value, 1.0)], 0.0
    while pending:
        item, weight = pending.pop()
        if id(item) in seen or isinstance(item, _SHARED):
            continue
        seen.add(id(item))
        is_expansion = isinstance(item, flint.fmpq_mpoly)
        total += weight * (_expansion_bytes(item) if is_expansion else sys.getsizeof(item))
        parts = [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item)
        if len(parts) > _LONGEST_IN_FULL:
            # An odd stride takes a dictionary's keys and values in turn.
            stride = len(parts) // _SAMPLE | 1
            parts, weight = parts[::stride], weight * stride
        pending.extend((part, weight) for part in parts)
    return int(total)
