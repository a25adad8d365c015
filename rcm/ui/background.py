"""Slow findings about a problem, made on a thread that outlives the run of the page that asked.

Every gesture ends that run. On the page's own thread, a slow f* would start again each time.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from enum import Enum

import flint
import streamlit as st

from rcm.base.turns import offer_turn
from rcm.ui import work

# A bar that came sooner would flash at every edit.
_UNANNOUNCED_SECONDS = 1.5
_POLL_SECONDS = 0.1


class Stage(Enum):
    """In the order in which a page asks."""

    SEARCH = "Looking for f\\*"
    DIAGNOSIS = "Checking the theorem's terms"
    PROOF = "Looking for a proof"


_WORKERS: dict[Hashable, threading.Thread] = {}
_STARTING = threading.Lock()


def _worker(subject: Hashable, key: Hashable, task: Callable[[], object]) -> threading.Thread:
    """The thread that does this task, started if there is none."""

    def run() -> None:
        try:
            # The page that waits then finds no result, tries for itself, and shows what went wrong.
            with suppress(Exception), work.TRAFFIC.page(stop_if_unwanted, is_worker=True):
                task()
        finally:
            flint.ctx.cleanup()
            with _STARTING:
                del _WORKERS[subject, key]

    stop_if_unwanted = work.TRAFFIC.while_wanted(subject)
    with _STARTING:
        if (subject, key) not in _WORKERS:
            _WORKERS[subject, key] = threading.Thread(target=run, name="rcm worker", daemon=True)
            _WORKERS[subject, key].start()
        return _WORKERS[subject, key]


def wait_for(subject: Hashable, key: Hashable, task: Callable[[], object], stage: Stage) -> None:
    """Has a worker do the task, for as long as some page shows the problem `subject`."""
    worker, began, bar = _worker(subject, key, task), time.monotonic(), None
    place, count = list(Stage).index(stage), len(Stage)
    with work.TRAFFIC.waiting():
        while worker.is_alive():
            worker.join(_POLL_SECONDS)
            offer_turn()
            if (seconds := time.monotonic() - began) > _UNANNOUNCED_SECONDS:
                bar = bar or st.container(key=f"waiting_{time.monotonic_ns()}").empty()
                text = f"{stage.value}: part {place + 1} of {count}, {seconds:.0f} s so far"
                bar.progress((place + 0.5) / count, text)
    if bar:
        bar.empty()
