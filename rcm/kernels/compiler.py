"""How to write a kernel: plain Python on numbers and `primitives`, marked so that Numba takes it.

Kernels allocate nothing and release the GIL, so any number of threads may run them. They use no
fast-math, so a seed gives the same path on every processor. The marks change nothing: called from
Python, a kernel gives the same results, and an index out of bounds raises.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, TypeAlias, TypeVar

import numpy as np

Pointer: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

EPS = 2.0**-52
# Keeps a tolerance above zero, and clear of the floats that have lost digits to underflow.
TINY = 1e-300
# Python's own 0.0 raises when it divides another; this one gives NaN, as compiled code does.
ZERO: float = np.float64(0.0)

# Found out without importing Numba, which takes longer than a short run in plain Python.
IS_COMPILED = bool(find_spec("numba")) and os.environ.get("NUMBA_DISABLE_JIT", "") in ("", "0")
# About how many times longer a line search takes in plain Python.
PLAIN_SLOWDOWN = 1000.0
# Caps on work divide by this.
SLOWDOWN = 1.0 if IS_COMPILED else PLAIN_SLOWDOWN

# Every marked kernel, and whether it is inlined.
KERNELS: dict[Callable[..., Any], bool] = {}


def inner(function: Function) -> Function:
    """A kernel that other kernels call."""
    KERNELS[function] = False
    return function


def inlined(function: Function) -> Function:
    """An inner kernel that is copied into its callers, since calling it would slow every step."""
    KERNELS[function] = True
    return function
