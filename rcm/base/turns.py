"""Where long work in Python lets a server's other visitors go first, or is called off.

Python shares the GIL equally at best, and a loop of FLINT calls leaves other threads almost none of
it. So the steps that every long request repeats call `offer_turn`. It is cheap.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextvars import ContextVar
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.05
_give_way: Callable[[], None] | None = None
_CALLED_OFF: ContextVar[threading.Event | None] = ContextVar("called_off", default=None)


def offer_turn() -> None:
    """This may sleep, or raise as Ctrl+C does. So hold no lock, and leave nothing half done."""
    if _give_way:
        _give_way()
    if (called_off := _CALLED_OFF.get()) and called_off.is_set():
        raise CancelledError


def unless_called_off(
    called_off: threading.Event, work: Callable[..., Outcome], task: Any
) -> Outcome:
    """For another thread, which Ctrl+C does not reach: once the event is set, a turn ends it."""
    token = _CALLED_OFF.set(called_off)
    try:
        return work(task)
    finally:
        _CALLED_OFF.reset(token)


def wait_until(is_ready_within: Callable[[float], object]) -> None:
    """Waits in short spells, whose seconds the function is given, with a turn between them."""
    while not is_ready_within(_POLL_SECONDS):
        offer_turn()


def on_offer(give_way: Callable[[], None]) -> None:
    global _give_way
    _give_way = give_way
