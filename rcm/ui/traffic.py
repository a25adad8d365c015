"""Which pages and workers are running, so that the slow ones can make way for the quick ones.

A page goes first until it has sent its picture. Then come the other pages, and the workers, which
find f* and its proofs. Whatever has worked for long goes last.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

# An everyday page needs far less of its own thread's time than this...
_LONG_SECONDS = 0.4
# ...and is over well within this. One that takes longer is waiting for a sweep on the pool's
# threads, so resting would not help it.
_YOUNG_SECONDS = 3.0
# One call of a kernel can outlast a turn by far, and counts for no more than the longest.
_TURN_SECONDS, _LONGEST_TURN, _POLL_SECONDS = 0.01, 0.25, 0.005
# Rests, as shares of the turn before them. The least lets a new request come in, and the most keeps
# a long page moving in a busy class.
_LEAST_REST, _MOST_REST = 0.05, 8.0
# A gesture ends one run of a page and starts another. The work that both want outlives this gap.
_GRACE_SECONDS = 0.5
# Quick pages queue, for at most these seconds a turn. Thirty at once would all finish last, and
# leave no GIL to the thread that sends their pictures.
_AT_ONCE, _LONGEST_QUEUE = 2, 0.9
# With more pages than this each polls less often, or polling would fill the processor.
_POLLING_PAGES = 6
_DRAWING, _SOLVING, _LONG = range(3)


@dataclass
class _Page:
    stop_if_outdated: Callable[[], None]
    began: float
    thread_began: float
    turn_began: float
    is_worker: bool
    is_long: bool = False
    has_drawn: bool = False
    is_waiting: bool = False
    may_stop: bool = True
    subject: Hashable = None

    @property
    def rank(self) -> int:
        return _LONG if self.is_long else _SOLVING if self.is_worker or self.has_drawn else _DRAWING


class Traffic:
    def __init__(self) -> None:
        self._pages: dict[int, _Page] = {}
        self._last_end = time.monotonic()

    @contextmanager
    def page(
        self, stop_if_outdated: Callable[[], None] = lambda: None, is_worker: bool = False
    ) -> Iterator[None]:
        now, thread = time.monotonic(), threading.get_ident()
        self._pages[thread] = _Page(stop_if_outdated, now, time.thread_time(), now, is_worker)
        try:
            yield
        finally:
            self._last_end = time.monotonic()
            del self._pages[thread]

    @contextmanager
    def _setting(self, name: str, value: bool) -> Iterator[None]:
        page = self._pages.get(threading.get_ident())
        if page:
            setattr(page, name, value)
        try:
            yield
        finally:
            if page:
                setattr(page, name, not value)

    def without_stopping(self) -> AbstractContextManager[None]:
        """Within this the page still makes way, but goes on though it is outdated."""
        return self._setting("may_stop", False)

    def waiting(self) -> AbstractContextManager[None]:
        """Within this the page waits for a worker, so nobody makes way for the page."""
        return self._setting("is_waiting", True)

    def note_subject(self, subject: Hashable) -> bool:
        """Says which problem this thread's page shows. False if the thread is no visitor's page."""
        page = self._pages.get(threading.get_ident())
        if page is None or page.is_worker:
            return False
        page.subject = subject
        return True

    def note_drawn(self) -> None:
        """This thread's page has sent its picture, so other visitors' pictures now go first."""
        if page := self._pages.get(threading.get_ident()):
            page.has_drawn = True

    def while_wanted(self, subject: Hashable) -> Callable[[], None]:
        """A worker's `stop_if_outdated`: it stops once no page shows its problem."""
        last_wanted = time.monotonic()

        def stop_if_unwanted() -> None:
            nonlocal last_wanted
            if any(page.subject == subject for page in list(self._pages.values())):
                last_wanted = time.monotonic()
            elif time.monotonic() - last_wanted > _GRACE_SECONDS:
                raise CancelledError

        return stop_if_unwanted

    def quiet_seconds(self) -> float:
        """For how long no page has been running."""
        return 0.0 if self._pages else time.monotonic() - self._last_end

    def _must_yield(self, page: _Page) -> bool:
        oldest = time.monotonic() - _YOUNG_SECONDS
        busy = [p for p in list(self._pages.values()) if p.began > oldest and not p.is_waiting]
        earlier = sum(other.rank == page.rank and other.began < page.began for other in busy)
        is_queued = earlier >= _AT_ONCE and not page.is_long
        return is_queued or any(other.rank < page.rank for other in busy)

    def give_way(self) -> None:
        """At the end of a turn an outdated page stops, and a slow one sleeps for quicker ones."""
        page, now = self._pages.get(threading.get_ident()), time.monotonic()
        if page is None or (turn := now - page.turn_began) < _TURN_SECONDS:
            return
        if page.may_stop:
            page.stop_if_outdated()
        page.is_long = time.thread_time() - page.thread_began > _LONG_SECONDS
        if not page.is_waiting:
            turn = min(turn, _LONGEST_TURN)
            if page.is_long:
                time.sleep(_LEAST_REST * turn)
            end = now + (_MOST_REST * turn if page.is_long else _LONGEST_QUEUE)
            while self._must_yield(page) and time.monotonic() < end:
                time.sleep(_POLL_SECONDS * max(1, len(self._pages) / _POLLING_PAGES))
        page.turn_began = time.monotonic()
