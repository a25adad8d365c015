"""How the fields of a block of memory are described to both ways of running kernels."""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

INTEGER, REAL = np.dtype(np.int64), np.dtype(np.float64)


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
