"""What the server may spend on one request, and how visitors share it."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from rcm.analysis.parallel import cores, lazy_map
from rcm.kernels import batches
from rcm.kernels.compiler import is_cached
from rcm.model.problem import Problem
from rcm.ui.memo import Memo

# Seconds of one core, as `costs.estimated_seconds` reckons them. docs/using.md states these.
PLAYER_SECONDS = 1.0
SWEEP_SECONDS = 20.0
MAP_SECONDS = 1.5
BENCHMARK_SECONDS = 60.0
# In the units of `sos.work`: about a second.
BOUND_WORK = 1e9

CACHE = Memo(300_000_000)
# Each visitor has only a few short tasks queued at a time, so they take turns.
POOL = partial(lazy_map, ThreadPoolExecutor(cores(), "rcm"), 3 * cores())
# Semidefinite programs take memory, so few may be solved at once.
BOUND_SLOTS = threading.Semaphore(cores())

# A page makes hundreds of short kernel calls, and waits this long for the GIL after each.
sys.setswitchinterval(0.001)

_ORIGIN = np.zeros(1)
_FIRST_CALLS: dict[str, Callable[[Any], object]] = {
    "search_lines": lambda engine: engine.search(_ORIGIN, [1.0]),
    "evaluate_points": lambda engine: engine.values(_ORIGIN),
    "draw_direction": lambda engine: engine.direction(_ORIGIN, 0, 0, 0.5, False),
    "scatter": lambda engine: engine.scatter(_ORIGIN, 0, 1, np.ones(1)),
    "settle": lambda engine: engine.settle(_ORIGIN, 0, 0, 1),
    "walk": lambda engine: engine.walk(_ORIGIN, [0], 1, 0.5),
    "follow_branches": lambda engine: engine.entry_counts(
        _ORIGIN, np.ones((1, 1, 1)), 0, _ORIGIN, 1
    ),
}


def prepare(*more: str) -> None:
    """Load the kernels that every page needs, and these too; say why if that means compiling."""
    names = [n for n in (*list(_FIRST_CALLS)[:5], *more) if not getattr(batches, n).signatures]
    slot = st.empty()
    if not names:
        return
    engine = Problem("x^2").engine
    for index, name in enumerate(names):
        if not is_cached(name):
            slot.progress(
                (index + 1) / (len(names) + 1),
                "Compiling the solver for this computer. This happens once, and takes up to "
                "20 seconds; later launches start at once.",
            )
        _FIRST_CALLS[name](engine)
    slot.empty()


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], None]]:
    """Streamlit stops a stale run only where it updates an element, so this also cancels work."""
    slot = st.empty()
    last = time.monotonic()

    def update(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > 0.2:
            last = time.monotonic()
            slot.progress(min(share, 1.0), text)

    yield update
    slot.empty()
