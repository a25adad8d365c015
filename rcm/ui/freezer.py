"""Keeping the garbage collector's pauses short, since every visitor waits through them.

A full collection scans the libraries and all that is cached, which can take a second. So whatever
has outlived a slow one is frozen, and is not scanned again. A frozen object is still freed when its
last reference goes. Only frozen cycles stay, and they are collected when nobody is being served.
"""

from __future__ import annotations

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable

_SLOW_SECONDS, _BETWEEN_ROUNDS = 0.05, 1.0
# In collections of the middle generation. Python's own full collection would come after ten.
_DUE_AFTER = 5
# After so long without a page, a visitor is unlikely to meet the one long pause.
_QUIET_SECONDS = 60.0


def _return_free_memory() -> None:
    """glibc keeps what each thread has freed, so large requests would add up in the process."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


class Freezer:
    """`quiet_seconds` says for how long the server has been idle."""

    def __init__(self, quiet_seconds: Callable[[], float], slow: float = _SLOW_SECONDS) -> None:
        self._quiet_seconds, self._slow = quiet_seconds, slow
        self._has_frozen = False

    def start(self) -> None:
        """On a thread: in Python 3.11, `gc.callbacks` would let threads switch inside C code."""

        def keep_tending() -> None:
            while True:
                time.sleep(_BETWEEN_ROUNDS)
                self.tend()

        threading.Thread(target=keep_tending, name="rcm freezer", daemon=True).start()

    def tend(self) -> None:
        if self._has_frozen and self._quiet_seconds() > _QUIET_SECONDS:
            gc.unfreeze()
            self._collect()
            self._has_frozen = False
        elif gc.isenabled() and gc.get_count()[2] >= _DUE_AFTER:
            self._collect()

    def _collect(self) -> None:
        began = time.thread_time()
        gc.collect()
        if time.thread_time() - began >= self._slow:
            gc.freeze()
            self._has_frozen = True
        _return_free_memory()
