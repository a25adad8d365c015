"""One cache for all visitors, bounded in bytes. Keys are inputs, so nobody gets another's work."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memo:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.used = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(
        self, key: Hashable, compute: Callable[[], Value], size: Callable[[Value], int]
    ) -> Value:
        """No lock is held while computing: a slow request must not hold up a quick one."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                found: Value = self._entries[key][0]
                return found
        value = compute()
        weight = size(value)
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, weight
                self.used += weight
            while self.used > self.capacity:
                self.used -= self._entries.popitem(last=False)[1][1]
        return value
