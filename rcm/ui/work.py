"""What the server may spend on one request, and how visitors share it."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import streamlit as st

from rcm.base import turns
from rcm.kernels.compiler import IS_COMPILED
from rcm.kernels.entries import ENTRIES
from rcm.method import warmup
from rcm.studies.parallel import cores, lazy_map
from rcm.ui.freezer import Freezer
from rcm.ui.memo import Memo
from rcm.ui.traffic import Traffic

# Seconds of one core, as `step_costs.estimated_seconds` reckons them. docs/using.md states these.
PLAYER_SECONDS = 1.0
SWEEP_SECONDS = 20.0
MAP_SECONDS = 1.5
BENCHMARK_SECONDS = 60.0
# In the units of `sum_of_squares.work`: a second or two.
BOUND_WORK = 1e9

CACHE = Memo(capacity=150_000_000, most_entries=3000)
# A visitor has one task out for each core, so even long tasks leave half the pool to the others.
POOL = partial(lazy_map, ThreadPoolExecutor(2 * cores(), "rcm"), cores())
# Semidefinite programs take memory, so few may be solved at once. One must not block the rest.
BOUND_SLOTS = threading.Semaphore(max(2, cores()))
TRAFFIC = Traffic()

turns.on_offer(TRAFFIC.give_way)
Freezer(TRAFFIC.quiet_seconds).start()
# A page makes hundreds of short kernel calls, and waits this long for the GIL after each.
# Windows counts such waits in whole milliseconds, and would spin on a shorter one.
sys.setswitchinterval(1e-3 if sys.platform == "win32" else 2e-4)


def _compiled_share() -> float:
    return sum(not warmup.is_coming(name) for name in ENTRIES) / len(ENTRIES)


@st.fragment(run_every=2)
def _compiling_notice() -> None:
    if (share := _compiled_share()) < 1:
        st.progress(
            share,
            "Compiling the solver, once, for about half a minute. Until then answers come more "
            "slowly, though the same, and the other pages wait.",
        )


def prepare(*needed: str) -> None:
    """Plain Python draws while the kernels compile. A page of many runs names those it needs."""
    warmup.start()
    slot, notice = st.empty(), st.sidebar.container()
    for name in (*warmup.BASIC, *needed) if needed else ():
        if warmup.is_coming(name):
            text = "This page needs the compiled solver. That takes half a minute, once."
            slot.progress(_compiled_share(), text)
        if not ENTRIES[name].is_loaded:
            warmup.load(name)
    slot.empty()
    if not needed and _compiled_share() < 1:
        with notice:
            _compiling_notice()
    if not IS_COMPILED:
        st.sidebar.warning(
            "Numba is not in use here, so rcm computes in plain Python. That is far slower, so "
            "runs are shorter, and sweeps and maps coarser."
        )


@contextmanager
def bound_slot() -> Iterator[None]:
    turns.wait_until(lambda seconds: BOUND_SLOTS.acquire(timeout=seconds))
    try:
        yield
    finally:
        BOUND_SLOTS.release()


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], None]]:
    slot = st.empty()
    last = time.monotonic()

    def update(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > 0.2:
            last = time.monotonic()
            slot.progress(min(share, 1.0), text)

    yield update
    slot.empty()
