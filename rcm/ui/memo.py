"""One cache for all visitors, of bounded size. Keys are inputs, so nobody gets another's work."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from rcm.base.turns import wait_until
from rcm.ui.footprint import footprint

Value = TypeVar("Value")


class _Entry(NamedTuple):
    value: Any
    size: int


class Memo:
    """`capacity` is in bytes. What was used longest ago goes first."""

    def __init__(self, capacity: int, most_entries: int) -> None:
        self.capacity, self.most_entries = capacity, most_entries
        self.used = 0
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._computing: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(
        self, key: Hashable, compute: Callable[[], Value], size: Callable[[Value], int] = footprint
    ) -> Value:
        """One thread computes a key. Others that want it wait, and take over if that one stops.

        No lock is held meanwhile: a slow request must not hold up a quick one.
        """
        mine = threading.Event()
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    found: Value = self._entries[key].value
                    return found
                has_ended = self._computing.setdefault(key, mine)
            if has_ended is mine:
                break
            wait_until(has_ended.wait)
        try:
            value = compute()
            self.put(key, value, size(value))
            return value
        finally:
            del self._computing[key]
            mine.set()

    def put(self, key: Hashable, value: Any, size: int) -> None:
        """Add an entry, or charge one anew."""
        with self._lock:
            self.used += size - self._entries.pop(key, _Entry(None, 0)).size
            self._entries[key] = _Entry(value, size)
            while self.used > self.capacity or len(self._entries) > self.most_entries:
                self.used -= self._entries.popitem(last=False)[1].size
