"""How many bytes a result keeps alive."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterable
from enum import Enum
from types import BuiltinFunctionType, FunctionType, ModuleType

import numpy as np

from rcm.base.turns import offer_turn
from rcm.method.rules import Rule

# Every visitor's results point at these, and none is freed with them.
_SHARED = (type, ModuleType, FunctionType, BuiltinFunctionType, Enum, Rule)
# A longer container is measured by a sample. No list of unlike things, such as constraints, is.
_LONGEST_IN_FULL, _SAMPLE = 4096, 128


def footprint(value: object, without: Iterable[object] = ()) -> int:
    """Of the value and all that it refers to, except through the objects `without`."""
    seen, pending, total = set(map(id, without)), [(value, 1.0)], 0.0
    while pending:
        item, weight = pending.pop()
        if id(item) in seen or isinstance(item, _SHARED):
            continue
        seen.add(id(item))
        offer_turn()
        total += weight * sys.getsizeof(item)
        parts = [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item)
        if len(parts) > _LONGEST_IN_FULL:
            # An odd stride takes a dictionary's keys and values in turn.
            stride = len(parts) // _SAMPLE | 1
            parts, weight = parts[::stride], weight * stride
        pending.extend((part, weight) for part in parts)
    return int(total)
