"""Getting the kernels ready for the app."""

from __future__ import annotations

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import IO

import numpy as np

from rcm.base.turns import offer_turn
from rcm.kernels.compiler import IS_COMPILED
from rcm.kernels.entries import ENTRIES, Entry
from rcm.method.descent import descend
from rcm.model.polisher import Polisher
from rcm.model.problem import Problem

_ORIGIN = np.zeros(1)
# In the order in which pages need them.
_FIRST_CALLS: dict[str, Callable[[Problem], object]] = {
    "evaluate_points": lambda problem: problem.engine.values(_ORIGIN),
    "search_lines": lambda problem: problem.engine.search_lines(_ORIGIN, [1.0]),
    "walk": lambda problem: descend(problem, max_steps=1),
    "scatter": lambda problem: problem.engine.scatter(_ORIGIN, 0, 1, np.ones(1)),
    "settle": lambda problem: Polisher(problem.engine, problem.region.pieces[0]).settle(_ORIGIN),
    "follow_branches": lambda problem: problem.engine.entry_counts(
        _ORIGIN, np.ones((1, 1, 1)), 0, _ORIGIN, 1
    ),
}
BASIC = tuple(_FIRST_CALLS)[:5]
# Seconds. Another process that takes longer to compile is taken to be stuck.
_LONGEST_WAIT, _POLL = 300.0, 0.05
# Importing Numba and loading the cache takes seconds, and a first picture in plain Python less than
# this. So the cache waits until plain Python has worked for this long.
_PLAIN_SECONDS = 0.5
_STARTING = threading.Lock()
_WAITED_FOR: set[str] = set()


def is_cached(name: str) -> bool:
    return not IS_COMPILED or ENTRIES[name].cache.is_whole


def _is_worth_compiling() -> bool:
    return any(not is_cached(name) and ENTRIES[name].cache.folder for name in _FIRST_CALLS)


def _lock(file: IO[bytes]) -> None:
    """The lock ends when the file is closed, or with its process. Windows goes without."""
    if sys.platform == "win32":
        return
    import fcntl

    for _ in range(int(_LONGEST_WAIT / _POLL)):
        with suppress(BlockingIOError):
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(_POLL)


@contextmanager
def _turn_to_compile() -> Iterator[None]:
    """Waits while another process fills the same cache, as on a first launch through run.py.

    That only saves compiling twice, so where no lock can be had it goes ahead.
    """
    with ExitStack() as stack:
        if folder := ENTRIES["walk"].cache.folder:
            with suppress(OSError):
                _lock(stack.enter_context(folder.with_suffix(".lock").open("wb")))
        yield


def _compile_elsewhere() -> None:
    """In a process of its own, since compiling holds the GIL and would stall the server."""
    if _is_worth_compiling():
        with _turn_to_compile():
            is_needed = _is_worth_compiling()
        if is_needed:
            subprocess.call([sys.executable, "-m", "rcm.warmup"], cwd=Path(__file__).parents[2])


@cache
def _background_compiler() -> threading.Thread:
    thread = threading.Thread(target=_compile_elsewhere, daemon=True)
    thread.start()
    return thread


def is_coming(name: str) -> bool:
    """Whether the background process has yet to compile this entry point."""
    with _STARTING:
        compiler = _background_compiler()
    return compiler.is_alive() and not is_cached(name)


def _is_put_off(name: str) -> bool:
    return name not in _WAITED_FOR and (Entry.plain_seconds < _PLAIN_SECONDS or is_coming(name))


def start() -> None:
    """Have another process compile what is missing, while plain Python stands in here."""
    for name, entry in ENTRIES.items():
        entry.is_put_off = partial(_is_put_off, name)
    with _STARTING:
        _background_compiler()


def load(name: str) -> None:
    """Wait for the compiled kernel, for work that plain Python would be too slow for."""
    while is_coming(name):
        time.sleep(_POLL)
        offer_turn()
    _WAITED_FOR.add(name)
    _FIRST_CALLS[name](Problem("x^2"))


def fill_cache() -> None:
    with _turn_to_compile():
        for name, first_call in _FIRST_CALLS.items():
            first_call(Problem("x^2"))
            if not is_cached(name):
                sys.exit("rcm: The compiled kernels could not be saved. Is the disk full?")
