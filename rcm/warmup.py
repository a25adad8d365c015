"""Getting the kernels ready for the app. `python -m rcm.warmup` compiles them all ahead of time."""

from __future__ import annotations

import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from rcm.kernels.compiler import ENTRIES, is_cached
from rcm.method.descent import descend, steps
from rcm.model.polisher import Polisher
from rcm.model.problem import Problem

_ORIGIN = np.zeros(1)
# In the order in which pages need them.
_FIRST_CALLS: dict[str, Callable[[Problem], object]] = {
    "evaluate_points": lambda problem: problem.engine.values(_ORIGIN),
    "search_lines": lambda problem: problem.engine.search_lines(_ORIGIN, [1.0]),
    "draw_direction": lambda problem: next(steps(problem)),
    "scatter": lambda problem: problem.engine.scatter(_ORIGIN, 0, 1, np.ones(1)),
    "settle": lambda problem: Polisher(problem.engine, problem.region.pieces[0]).settle(_ORIGIN),
    "walk": lambda problem: descend(problem, max_steps=1),
    "follow_branches": lambda problem: problem.engine.entry_counts(
        _ORIGIN, np.ones((1, 1, 1)), 0, _ORIGIN, 1
    ),
}
BASIC = tuple(_FIRST_CALLS)[:5]
_STARTING = threading.Lock()


@cache
def _compiler_process() -> subprocess.Popen[bytes] | None:
    missing = [ENTRIES[name] for name in _FIRST_CALLS if not is_cached(name)]
    if not missing or missing[0].folder is None:
        return None
    return subprocess.Popen([sys.executable, "-m", "rcm.warmup"], cwd=Path(__file__).parent.parent)


def compile_in_background() -> subprocess.Popen[bytes] | None:
    """In a process of its own, since compiling holds the GIL and would stall the server."""
    with _STARTING:
        return _compiler_process()


def is_loaded(name: str) -> bool:
    return bool(ENTRIES[name].is_loaded)


def load(name: str) -> None:
    """From the cache once the background process has filled it, and otherwise by compiling."""
    process = compile_in_background()
    while process and process.poll() is None and not is_cached(name):
        time.sleep(0.05)
    _FIRST_CALLS[name](Problem("x^2"))


def start() -> None:
    """Get the kernels ready while the server and the browser are still starting."""
    compile_in_background()
    threading.Thread(target=lambda: list(map(load, BASIC)), daemon=True).start()


def _fill_cache() -> None:
    for name, first_call in _FIRST_CALLS.items():
        first_call(Problem("x^2"))
        if not is_cached(name):
            sys.exit("The compiled kernels could not be saved. Is the disk full?")


if __name__ == "__main__":
    import gc

    # The compiler makes millions of objects, and this process ends before they matter.
    gc.disable()
    _fill_cache()
