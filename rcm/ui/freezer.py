"""Keeping the garbage collector's pauses short, since every visitor waits through them.

A full collection scans the libraries and all that is cached, which can take a second. So whatever
has outlived a slow one is frozen, and is not scanned again. A frozen object is still freed when its
last reference goes. Only frozen cycles stay, and they are collected when nobody is being served.
"""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Callable, Mapping

_SLOW_SECONDS = 0.05
# After so long without a page, a visitor is unlikely to meet the one long pause.
_QUIET_SECONDS = 60.0


class Freezer:
    """`quiet_seconds` says for how long the server has been idle."""

    def __init__(self, quiet_seconds: Callable[[], float], slow: float = _SLOW_SECONDS) -> None:
        self._quiet_seconds, self._slow = quiet_seconds, slow
        self._began, self._has_frozen = 0.0, False

    def start(self) -> None:
        def keep_thawing() -> None:
            while True:
                time.sleep(_QUIET_SECONDS)
                self.thaw_if_quiet()

        gc.callbacks.append(self.watch)
        threading.Thread(target=keep_thawing, name="rcm thaw", daemon=True).start()

    def watch(self, phase: str, _: Mapping[str, int]) -> None:
        if phase == "start":
            self._began = time.perf_counter()
        elif time.perf_counter() - self._began > self._slow:
            gc.freeze()
            self._has_frozen = True

    def thaw_if_quiet(self) -> None:
        if self._has_frozen and self._quiet_seconds() > _QUIET_SECONDS:
            gc.unfreeze()
            gc.collect()
            # That has frozen its own survivors, which calls for no further thaw.
            self._has_frozen = False
