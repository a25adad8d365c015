"""The kernels that Python calls, and whether a call runs compiled or as plain Python.

An entry point works through a batch in legs of a few hundredths of a second. Between two legs
Python can take Ctrl+C, call off outdated work, or change from plain Python to compiled code.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Concatenate, Generic, ParamSpec

import numpy as np

from rcm.base.turns import offer_turn
from rcm.kernels.cache import Cache, fingerprint
from rcm.kernels.compiler import IS_COMPILED, PLAIN_SLOWDOWN

Arguments = ParamSpec("Arguments")

DONE = -1
# Multiply-adds in one leg.
_LEG = 5_000_000
_PLAIN_LEG = int(_LEG / PLAIN_SLOWDOWN)

ENTRIES: dict[str, Entry[...]] = {}


class Entry(Generic[Arguments]):
    """Loads or compiles its kernel at the first call. No fault of the cache reaches the caller."""

    # The seconds that plain Python has taken in this process, over all entry points.
    plain_seconds = 0.0

    def __init__(self, function: Callable[Concatenate[int, int, Arguments], int]) -> None:
        self.function: Callable[..., int] = function
        # Taken at import, since an update may change the files under a running server.
        source = fingerprint(Path(function.__code__.co_filename).parent)
        self.cache = Cache(source, function.__name__)
        # Asked before each leg until the kernel is loaded: should plain Python stand in for it?
        self.is_put_off: Callable[[], bool] = lambda: False
        self.is_loaded = not IS_COMPILED
        self._compiled: Any = None

    def __call__(self, *arguments: Arguments.args, **_none: Arguments.kwargs) -> None:
        first = 0
        while (first := self._leg(first, arguments)) != DONE:
            offer_turn()

    def _leg(self, first: int, arguments: tuple[Any, ...]) -> int:
        if not (self.is_loaded or self.is_put_off()):
            self._load((first, _LEG, *arguments))
        if self._compiled:
            return int(self._compiled(first, _LEG, *arguments))
        began = time.thread_time()
        # Kernels count on infinities, NaN and integers that wrap round.
        with np.errstate(all="ignore"):
            following = self.function(first, _PLAIN_LEG, *arguments)
        Entry.plain_seconds += time.thread_time() - began
        return following

    def _load(self, arguments: tuple[Any, ...]) -> None:
        try:
            from rcm.kernels import native

            self._compiled = native.load(self.function, arguments, self.cache)
        except Exception as error:  # Numba may not suit this NumPy, or a new Numba our kernels.
            cause = f"{type(error).__name__}: {error}"
            message = f"{self.function.__name__} runs as plain Python, far slower. {cause}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        self.is_loaded = True


def entry(function: Callable[Concatenate[int, int, Arguments], int]) -> Entry[Arguments]:
    """For `function(first, allowance, ...)`, which its callers call without those two.

    It works from item `first` until it has spent `allowance` multiply-adds, and returns the item
    to go on from, or DONE.
    """
    ENTRIES[function.__name__] = made = Entry(function)
    return made
