"""How to write a kernel: the decorators and primitives, from Numba or in plain Python.

Kernels allocate nothing and release the GIL, so any number of threads may run them. They use no
fast-math, so a seed gives the same path on every processor. With NUMBA_DISABLE_JIT=1, or without
Numba, the same source runs as plain Python, where an index out of bounds raises.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from rcm.kernels import interpreted
from rcm.kernels.layout import Layout

Pointer: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

EPS = 2.0**-52
# Keeps a tolerance above zero, and clear of the floats that have lost digits to underflow.
TINY = 1e-300
# Python's own 0.0 raises when it divides another; this one gives NaN, as compiled code does.
ZERO: float = np.float64(0.0)


def _choose_backend() -> Any:
    try:
        import numba
    except ImportError:
        return interpreted
    if vars(numba.config)["DISABLE_JIT"]:
        return interpreted
    from rcm.kernels import native

    return native


backend = _choose_backend()
IS_COMPILED = backend is not interpreted
# About how many times longer a line search takes than compiled. Caps on work divide by it.
SLOWDOWN: float = backend.SLOWDOWN
# Every entry point, by its name.
ENTRIES: dict[str, Any] = {}

# `interpreted` says what each primitive does.
fma: Callable[[float, float, float], float] = backend.fma
address: Callable[[Any], Pointer] = backend.address
shifted: Callable[[Pointer, int], Pointer] = backend.shifted
plain: Callable[[int], int] = backend.plain
opener: Callable[[Layout], Callable[[Any], Any]] = backend.opener


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, backend.inner(function))


def inlined(function: Function) -> Function:
    """An inner kernel that is copied into its callers, since calling it would slow every step."""
    return cast(Function, backend.inlined(function))


def shared(function: Function) -> Function:
    """A function that kernels call compiled, and Python calls as it is."""
    return cast(Function, backend.shared(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is compiled at its first call, and cached on disk."""
    ENTRIES[function.__name__] = backend.Entry(function)
    return cast(Function, ENTRIES[function.__name__])


def is_cached(name: str) -> bool:
    """Whether this entry point can be loaded without compiling."""
    return bool(ENTRIES[name].is_cached)
