"""p, the chance of an axis step: one number, or a ramp that changes from step to step."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from rcm.base.errors import InputError
from rcm.kernels.compiler import inner
from rcm.method import arguments

# Far above any run, and exact in a browser's numbers.
_MOST_STEPS = 10**9
_NUMBER = r"\s*((?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?)\s*"
_RAMP_TEXT = re.compile(rf"{_NUMBER}\.\.{_NUMBER}:\s*(\d{{1,18}})\s*", re.ASCII)


@dataclass(frozen=True)
class Ramp:
    """A p that goes evenly from `start`, at step 0, to `end`, at step `steps`, and stays there.

    `Ramp(0, 1, steps=20)` is p = min(1, k / 20) at step k. As text, it is "0..1:20".
    """

    start: float
    end: float
    steps: int

    def __post_init__(self) -> None:
        try:
            start, end = map(arguments.probability, (self.start, self.end))
            steps = arguments.whole_number("A ramp's steps", self.steps, 1)
        except InputError as error:
            raise InputError(str(error), "p") from None
        if steps > _MOST_STEPS:
            raise InputError(f"A ramp's steps must be at most {_MOST_STEPS:,}.", "p")
        vars(self).update(start=start, end=end, steps=steps)

    @property
    def label(self) -> str:
        return format(self, "g")

    def __str__(self) -> str:
        return f"{p_text(self.start)}..{p_text(self.end)}:{self.steps}"

    def __format__(self, number_format: str) -> str:
        """So that f"p = {p:g}" reads well for a ramp as for a number."""
        if not number_format:
            return str(self)
        steps = f"{self.steps} step" + "s" * (self.steps > 1)
        return f"{self.start:{number_format}} → {self.end:{number_format}} over {steps}"


P: TypeAlias = float | Ramp


def checked_p(given: Any) -> P:
    return given if isinstance(given, Ramp) else arguments.probability(given)


def read_p(given: Any) -> P:
    """Like `checked_p`, but also from the text that `p_text` writes."""
    if not isinstance(given, str):
        return checked_p(given)
    if found := _RAMP_TEXT.fullmatch(given):
        return Ramp(float(found[1]), float(found[2]), int(found[3]))
    try:
        return arguments.probability(float(given))
    except ValueError:
        raise InputError(
            "p must be a number from 0 to 1, or a ramp such as 0..1:20 (from 0 to 1 over 20 "
            f"steps), not {given[:40]!r}.",
            "p",
        ) from None


def p_text(p: P) -> str:
    """For links, files and the command line. No digit is lost."""
    return str(p) if isinstance(p, Ramp) else repr(float(p) + 0.0).removesuffix(".0")


def ramp_numbers(p: P) -> tuple[float, float, int]:
    """The start, the end and the steps, as kernels take them. A fixed p has ended at step 0."""
    return (p.start, p.end, p.steps) if isinstance(p, Ramp) else (float(p), float(p), 0)


@inner
def ramp_at(ramp: tuple[float, float, int], k: int) -> float:
    start, end, steps = ramp
    return end if k >= steps else start + (end - start) * k / steps


def p_at(p: P, k: int) -> float:
    """The p of step k, counted from 0."""
    return ramp_at(ramp_numbers(p), k)


def last_p(p: P) -> float:
    """The value that p keeps for ever."""
    return p.end if isinstance(p, Ramp) else p
