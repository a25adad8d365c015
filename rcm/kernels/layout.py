"""A block of memory with named fields, which kernels pass around as one pointer.

The block starts with a header: one word a field, with the value of a size or the offset of an area.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

INTEGER, REAL = np.dtype(np.int64), np.dtype(np.float64)
_WORD = REAL.itemsize


def record(kind: np.dtype[Any], *names: str) -> np.dtype[Any]:
    """A record whose fields are all of one kind, and so one word each."""
    return np.dtype([(name, kind) for name in names])


class Form(Enum):
    SIZE = auto()  # A fixed number.
    RECORD = auto()  # One record, as in `memory.f.high`.
    AREA = auto()  # Numbers or records, as in `memory.line[k]` or `memory.intervals[k].low`.


class Field(NamedTuple):
    form: Form
    dtype: np.dtype[Any]
    meaning: str


def size(meaning: str) -> Field:
    return Field(Form.SIZE, INTEGER, meaning)


def single(dtype: np.dtype[Any], meaning: str) -> Field:
    return Field(Form.RECORD, dtype, meaning)


def area(dtype: np.dtype[Any], meaning: str) -> Field:
    return Field(Form.AREA, dtype, meaning)


class Layout:
    def __init__(self, name: str, fields: Mapping[str, Field]) -> None:
        self.name, self.fields = name, fields
        self._sizes = [key for key, field in fields.items() if field.form is Form.SIZE]
        self._words = {
            k: f.dtype.itemsize // _WORD for k, f in fields.items() if k not in self._sizes
        }
        self.header = [*self._sizes, *self._words]

    def pack(self, contents: Mapping[str, Any]) -> tuple[NDArray[np.float64], dict[str, slice]]:
        """A block, and the place of each area. An area is given by an array or a count of items."""
        places, end = {}, len(self.header)
        for name, words in self._words.items():
            content = contents[name]
            start = end
            end += content * words if isinstance(content, int) else content.nbytes // _WORD
            places[name] = slice(start, end)
        block = np.zeros(end)
        header = [contents[name] for name in self._sizes] + [p.start for p in places.values()]
        block.view(np.int64)[: len(header)] = header
        for name, place in places.items():
            if not isinstance(content := contents[name], int):
                block[place] = content.ravel().view(REAL)
        return block, places
