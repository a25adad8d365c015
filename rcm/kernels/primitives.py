"""What kernels use beside plain Python: pointers, a block of memory, and a fused multiply-add.

These are the definitions, with every index checked. `native` gives each its machine code.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from rcm.kernels.layout import Form, Layout

# Each function that opens a block, with the block's layout.
OPENERS: dict[Callable[[Any], Any], Layout] = {}


class _Pointer:
    """Stands for a pointer into an area, and refuses to leave the area at either end."""

    __slots__ = ("items", "start")

    def __init__(self, items: Any, start: int = 0) -> None:
        self.items, self.start = items, start

    def __getitem__(self, index: int) -> Any:
        if index < 0:
            raise IndexError(f"index {index} is before the start")
        return self.items[self.start + index]

    def __setitem__(self, index: int, value: Any) -> None:
        if index < 0:
            raise IndexError(f"index {index} is before the start")
        self.items[self.start + index] = value


def _column(name: str) -> property:
    def read(record: Any) -> Any:
        return record.columns[name][record.index]

    def write(record: Any, value: Any) -> None:
        record.columns[name][record.index] = value

    return property(read, write)


@cache
def _record_class(names: tuple[str, ...]) -> type:
    """NumPy's own records take several times longer to read."""
    return type("Record", (), {"__slots__": ("columns", "index"), **{n: _column(n) for n in names}})


def _records(array: Any) -> list[Any]:
    kind, columns = _record_class(array.dtype.names), {n: array[n] for n in array.dtype.names}
    records = [kind() for _ in range(len(array))]
    for index, record in enumerate(records):
        record.columns, record.index = columns, index
    return records


def address(array: Any) -> Any:
    """A pointer to a contiguous array. Compiled, it skips the checks that slow short loops."""
    if not array.flags.c_contiguous:
        raise TypeError("only a contiguous array has an address")
    return _Pointer(_records(array.ravel()) if array.dtype.names else array.ravel())


def shifted(pointer: Any, count: int) -> Any:
    """The pointer, `count` items further on."""
    if pointer.start + count < 0:
        raise IndexError(f"a shift by {count} leads before the start")
    return _Pointer(pointer.items, int(pointer.start + count))


def fma(a: float, b: float, c: float) -> float:
    """a * b + c with one rounding. Python divides integers with one, so it is done in those."""
    if not (a and b and math.isfinite(a) and math.isfinite(b)):
        return np.float64(a) * b + c
    if not math.isfinite(c):
        return np.float64(c)
    (a_top, a_bottom), (b_top, b_bottom) = a.as_integer_ratio(), b.as_integer_ratio()
    c_top, c_bottom = c.as_integer_ratio()
    bottom = a_bottom * b_bottom
    top = a_top * b_top * c_bottom + c_top * bottom
    try:
        return np.float64(top / (bottom * c_bottom))
    except OverflowError:
        return np.float64(math.inf if top > 0 else -math.inf)


def opener(layout: Layout) -> Callable[[Any], Any]:
    """Gives a block its fields as attributes. Each is opened when it is first read."""
    fields, names = layout.fields, layout.header

    class Memory:
        def __init__(self, block: Any) -> None:
            self._block = block
            self._header = [*block[: len(names)].view(np.int64).tolist(), len(block)]

        def __getattr__(self, name: str) -> Any:
            if name not in fields:
                raise AttributeError(name)
            field, index = fields[name], names.index(name)
            found: Any = self._header[index]
            if field.form is not Form.SIZE:
                area = address(self._block[found : self._header[index + 1]].view(field.dtype))
                found = area[0] if field.form is Form.RECORD else area
            setattr(self, name, found)
            return found

    def open_block(block: Any) -> Any:
        return Memory(block)

    OPENERS[open_block] = layout
    return open_block
