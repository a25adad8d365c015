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

from rcm.kernels import batches
from rcm.kernels.compiler import CACHE_FOLDER, is_cached
from rcm.kernels.engine import Engine
from rcm.model.problem import Problem

_ORIGIN = np.zeros(1)
# In the order in which pages need them.
_FIRST_CALLS: dict[str, Callable[[Engine], object]] = {
    "evaluate_points": lambda engine: engine.values(_ORIGIN),
    "draw_direction": lambda engine: engine.direction(_ORIGIN, 0, 0, 0.5, False),
    "search_lines": lambda engine: engine.search(_ORIGIN, [1.0]),
    "scatter": lambda engine: engine.scatter(_ORIGIN, 0, 1, np.ones(1)),
    "settle": lambda engine: engine.settle(_ORIGIN, 0, 0, 1),
    "walk": lambda engine: engine.walk(_ORIGIN, [0], 1, 0.5),
    "follow_branches": lambda engine: engine.entry_counts(
        _ORIGIN, np.ones((1, 1, 1)), 0, _ORIGIN, 1
    ),
}
BASIC = tuple(_FIRST_CALLS)[:5]
_STARTING = threading.Lock()


@cache
def _compiler_process() -> subprocess.Popen[bytes] | None:
    if CACHE_FOLDER is None or all(map(is_cached, _FIRST_CALLS)):
        return None
    return subprocess.Popen([sys.executable, "-m", "rcm.warmup"], cwd=Path(__file__).parent.parent)


def compile_in_background() -> subprocess.Popen[bytes] | None:
    """In a process of its own, since compiling holds the GIL and would stall the server."""
    with _STARTING:
        return _compiler_process()


def is_loaded(name: str) -> bool:
    return bool(getattr(batches, name).signatures)


def load(name: str) -> None:
    """From the cache once the background process has filled it, and otherwise by compiling."""
    process = compile_in_background()
    while process and process.poll() is None and not is_cached(name):
        time.sleep(0.05)
    _FIRST_CALLS[name](Problem("x^2").engine)


def start() -> None:
    """Get the kernels ready while the server and the browser are still starting."""
    compile_in_background()
    threading.Thread(target=lambda: list(map(load, BASIC)), daemon=True).start()


if __name__ == "__main__":
    import gc

    # The compiler makes millions of objects, and this process ends before they matter.
    gc.disable()
    for first_call in _FIRST_CALLS.values():
        first_call(Problem("x^2").engine)
