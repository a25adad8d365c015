"""Minimising or maximising. The inside always minimises; values and words turn round here."""

from __future__ import annotations

from enum import StrEnum
from typing import Any, NamedTuple

from rcm.base.errors import InputError


class Words(NamedTuple):
    """Each field is named after what a minimisation says."""

    minimise: str
    minimum: str
    minimiser: str
    infimum: str
    low: str
    lower: str
    lowest: str
    higher: str
    above: str
    below: str
    fall: str
    falls: str
    falling: str
    rises: str
    down: str
    descent: str
    well: str
    valley: str
    lower_bound: str
    gap: str


_WORDS = {
    "min": Words(*Words._fields)._replace(lower_bound="lower bound", gap="f − f*"),
    "max": Words(
        minimise="maximise",
        minimum="maximum",
        minimiser="maximiser",
        infimum="supremum",
        low="high",
        lower="higher",
        lowest="highest",
        higher="lower",
        above="below",
        below="above",
        fall="rise",
        falls="rises",
        falling="rising",
        rises="falls",
        down="up",
        descent="ascent",
        well="peak",
        valley="ridge",
        lower_bound="upper bound",
        gap="f* − f",
    ),
}


class Sense(StrEnum):
    MIN = "min"
    MAX = "max"

    @classmethod
    def named(cls, name: Any) -> Sense:
        """From "min" or "max", or a longer spelling such as "maximise"."""
        text = name.strip().lower() if isinstance(name, str) else ""
        if text[:3] not in tuple(cls) or text[3:] not in ("", "imize", "imise", "imum"):
            raise InputError(f'sense must be "min" or "max", not {repr(name)[:40]}.', "sense")
        return cls(text[:3])

    @property
    def words(self) -> Words:
        return _WORDS[self]

    @property
    def sign(self) -> int:
        return 1 if self is Sense.MIN else -1

    def turn(self, values: Any) -> Any:
        """The user's values of f as those that are minimised, or back. Zero keeps its plus sign."""
        return values if self is Sense.MIN else 0.0 - values
