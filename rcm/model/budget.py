"""Exact algebra can take any time at all, so it asks before each step."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rcm.base.turns import offer_turn

Item = TypeVar("Item")


class TooHard(Exception):
    """The work would pass its budget. The answer is then "unknown"."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        # The thread's own time, so that a busy server does not change a verdict.
        self._start = time.thread_time()

    @property
    def is_spent(self) -> bool:
        offer_turn()
        return time.thread_time() - self._start > self.seconds

    def check(self) -> None:
        if self.is_spent:
            raise TooHard

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a check before each."""
        for item in items:
            self.check()
            yield item
