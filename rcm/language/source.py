"""An input field as typed and as tidied, so that a message can point into what was typed."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from rcm.base.errors import InputError

_MOST_NOTICES = 10
_LONGEST_QUOTE = 30

# A run of new text, and the start and end of the old text that it stands for.
Run = tuple[str, int, int]


class Stretch(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


class Span(NamedTuple):
    """A stretch of the field of this name."""

    field: str
    start: int
    end: int


@dataclass(eq=False)
class Source:
    """`text` is what was typed. Every position that a method takes is one in `strict`."""

    name: str
    text: str
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.strict = self.text
        # For each rewriting: where its runs start, and where they started and ended before it.
        self._history: list[tuple[list[int], list[int], list[int]]] = []

    def rewrite(self, runs: Iterable[Run]) -> None:
        texts, starts, old_starts, old_ends, length = [], [], [], [], 0
        for text, start, end in runs:
            if text:
                texts.append(text)
                starts.append(length)
                old_starts.append(start)
                old_ends.append(end)
                length += len(text)
        self.strict = "".join(texts)
        self._history.append(([*starts, length], old_starts, old_ends))

    def typed(self, start: int, end: int) -> Span:
        """What was typed for this stretch."""
        for starts, old_starts, old_ends in reversed(self._history):
            if not old_starts:
                return Span(self.name, 0, 0)
            first, last = (bisect(starts, at, 1, len(old_starts)) - 1 for at in (start, end - 1))
            start = min(old_starts[first] + start - starts[first], old_ends[first] - 1)
            is_whole = end >= starts[last + 1]
            end = old_ends[last] if is_whole else old_starts[last] + end - starts[last]
            end = min(end, old_ends[last])
        return Span(self.name, max(start, 0), end)

    def error(self, cause: str, at: Stretch | int | None) -> InputError:
        if at is None:
            return InputError(cause, self.name, self.text)
        start = at if isinstance(at, int) else at.start
        return InputError(cause, self.name, self.text, self.typed(start, start + 1).start)

    def notice(self, message: str) -> None:
        if message not in self.notices and len(self.notices) < _MOST_NOTICES:
            self.notices.append(message)

    def quote(self, first: Stretch, last: Stretch | None = None) -> str:
        _, start, end = self.typed(first.start, (last or first).end)
        return f"'{' '.join(self.text[start : min(end, start + _LONGEST_QUOTE)].split())}'"


class Place(NamedTuple):
    """Where something stands."""

    source: Source
    position: int | None

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.position)
