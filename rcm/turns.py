"""Where long work in Python lets a server's other visitors go first, or is called off.

Python shares the GIL equally at best, and a loop of FLINT calls leaves other threads almost none of
it. So the steps that every long request repeats call `offer_turn`. Outside the app it does nothing.
"""

from __future__ import annotations

from collections.abc import Callable

_POLL_SECONDS = 0.05
_give_way: Callable[[], None] | None = None


def offer_turn() -> None:
    """This may sleep, or raise as Ctrl+C does. So hold no lock, and leave nothing half done."""
    if _give_way:
        _give_way()


def wait_until(is_ready_within: Callable[[float], object]) -> None:
    """Waits in short spells, whose seconds the function is given, with a turn between them."""
    while not is_ready_within(_POLL_SECONDS):
        offer_turn()


def on_offer(give_way: Callable[[], None]) -> None:
    global _give_way
    _give_way = give_way
