"""Which pages are running, so that the long ones can make way for the quick ones."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# An everyday page needs far less of its own thread's time than this...
_LONG_SECONDS = 0.4
# ...and is over well within this. An older one is waiting for the pool, and gains little by a rest.
_YOUNG_SECONDS = 3.0
# One call of a kernel can outlast a turn by far, and counts for no more than the longest.
_TURN_SECONDS, _LONGEST_TURN, _POLL_SECONDS = 0.01, 0.25, 0.005
# Rests, as shares of the turn before them. The least lets a new request come in, and the most keeps
# a long page moving in a busy class.
_LEAST_REST, _MOST_REST = 0.05, 8.0


@dataclass
class _Page:
    stop_if_outdated: Callable[[], None]
    began: float
    thread_began: float
    turn_began: float
    is_long: bool = False
    may_stop: bool = True


class Traffic:
    def __init__(self) -> None:
        self._pages: dict[int, _Page] = {}
        self._last_end = time.monotonic()

    @contextmanager
    def page(self, stop_if_outdated: Callable[[], None] = lambda: None) -> Iterator[None]:
        now, thread = time.monotonic(), threading.get_ident()
        self._pages[thread] = _Page(stop_if_outdated, now, time.thread_time(), now)
        try:
            yield
        finally:
            self._last_end = time.monotonic()
            del self._pages[thread]

    @contextmanager
    def without_stopping(self) -> Iterator[None]:
        """Within this the page still makes way, but goes on though it is outdated."""
        page = self._pages.get(threading.get_ident())
        if page:
            page.may_stop = False
        try:
            yield
        finally:
            if page:
                page.may_stop = True

    def quiet_seconds(self) -> float:
        """For how long no page has been running."""
        return 0.0 if self._pages else time.monotonic() - self._last_end

    def _has_quick_page(self) -> bool:
        oldest = time.monotonic() - _YOUNG_SECONDS
        return any(page.began > oldest and not page.is_long for page in list(self._pages.values()))

    def give_way(self) -> None:
        """At the end of a turn an outdated page stops, and a long one sleeps for quick ones."""
        page, now = self._pages.get(threading.get_ident()), time.monotonic()
        if page is None or (turn := now - page.turn_began) < _TURN_SECONDS:
            return
        if page.may_stop:
            page.stop_if_outdated()
        page.is_long = time.thread_time() - page.thread_began > _LONG_SECONDS
        if page.is_long:
            turn = min(turn, _LONGEST_TURN)
            time.sleep(_LEAST_REST * turn)
            while self._has_quick_page() and time.monotonic() < now + _MOST_REST * turn:
                time.sleep(_POLL_SECONDS)
        page.turn_began = time.monotonic()
