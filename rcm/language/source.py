"""An input field, so that a message can point into the text as it was typed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from rcm.errors import InputError

_MOST_NOTICES = 10
_LONGEST_QUOTE = 30


class Stretch(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


@dataclass(eq=False)
class Source:
    """One field, and the notices that reading it gave."""

    name: str
    text: str
    notices: list[str] = field(default_factory=list)

    def error(self, cause: str, at: Stretch | int) -> InputError:
        return InputError(cause, self.name, self.text, at if isinstance(at, int) else at.start)

    def notice(self, message: str) -> None:
        if message not in self.notices and len(self.notices) < _MOST_NOTICES:
            self.notices.append(message)

    def quote(self, first: Stretch, last: Stretch | None = None) -> str:
        end = min((last or first).end, first.start + _LONGEST_QUOTE)
        return f"'{' '.join(self.text[first.start : end].split())}'"


class Place(NamedTuple):
    """Where something was typed."""

    source: Source
    position: int | None

    @classmethod
    def none(cls, field: str) -> Place:
        return cls(Source(field, ""), None)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source.name, self.source.text, self.position)
