"""Parameters: named constants with sliders, and the edits to the text that declares them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

from rcm.base.errors import InputError
from rcm.language import limits, printing
from rcm.language.grammar.names import is_valid_name
from rcm.language.source import Span
from rcm.language.tree import Node

# A slider has at least this many steps, and fewer than ten times as many.
_STEPS = 100
_SEPARATOR_AFTER = re.compile(r"[ \t]*(?:[;,]|and\b|&&?|\\\\)?[ \t]*")
_SEPARATOR_BEFORE = re.compile(r"(?:[;,]|\band|&&?)?[ \t]*\Z")
_STARTS_CONSTRAINT = re.compile(r"(?:[\n;,&]|\b(?:and|where|with|to|s\.t\.))[ \t]*\Z")
_ENDS_CONSTRAINT = re.compile(r"[ \t]*(?:[\r\n;,&#\\]|and\b|\Z)")


class Texts(NamedTuple):
    """A problem as it is typed."""

    objective: str
    region: str = ""
    parameters: str = ""


class Slider(NamedTuple):
    value: float
    low: float
    high: float
    step: float

    @classmethod
    def around(
        cls, value: float, ends: tuple[float, float] | None = None, whole: bool = False
    ) -> Slider:
        """With no ends, it reaches past twice the value on both sides of zero.

        `whole` is for an exponent or the limit of a sum, which moves in ones and stays positive.
        """
        if ends is None:
            reach = 2 * abs(value) or 1
            power = math.floor(math.log10(reach))
            high = next(end for k in (1, 2, 5, 10) if (end := float(f"{k}e{power}")) >= reach)
            ends = (min(1.0, value), max(high, 2.0)) if whole else (-high, high)
        step = float(f"1e{math.floor(math.log10((ends[1] - ends[0]) / _STEPS) + 1e-9)}")
        return cls(value, *ends, 1.0 if whole else step)

    def __str__(self) -> str:
        return f"{number_text(self.value)} {self.range_text}"

    @property
    def range_text(self) -> str:
        return f"in [{number_text(self.low)}, {number_text(self.high)}]"


class Parameter(NamedTuple):
    """`exact` is the value as typed, which stands at `span`."""

    exact: Node
    slider: Slider
    span: Span
    has_range: bool

    @property
    def text(self) -> str:
        return f"{printing.show(self.exact)} {self.slider.range_text}"


def number_text(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def as_text(given: Any) -> str:
    """The Parameters field, from text or from a mapping of names to numbers."""
    if given is None or isinstance(given, str):
        return given or ""
    if not isinstance(given, Mapping):
        raise InputError(
            f'The parameters must be text or a dict like {{"c": 4}}, not {type(given).__name__}.',
            "parameters",
        )
    lines = []
    for name, value in given.items():
        if not is_valid_name(str(name)):
            raise InputError(
                f"The parameter {str(name)[:40]!r} needs a plain name, such as c or a1.",
                "parameters",
            )
        lines.append(f"{name} = {_value_text(str(name), value)}")
    return "\n".join(lines)


def _value_text(name: str, value: Any) -> str:
    if isinstance(value, str | Slider):
        return str(value)
    if not (isinstance(value, Real) and abs(value) <= 10**limits.EXPONENT):
        raise InputError(
            f"The parameter {name} must be a finite number, of size at most 1e{limits.EXPONENT}.",
            "parameters",
        )
    if isinstance(value, Rational):
        return str(Fraction(int(value.numerator), int(value.denominator)))
    return number_text(float(value))


def _replaced(texts: Texts, span: Span, new: str) -> Texts:
    text = getattr(texts, span.field)
    return texts._replace(**{span.field: text[: span.start] + new + text[span.end :]})


def with_values(
    texts: Texts, parameters: Mapping[str, Parameter], values: Mapping[str, float]
) -> Texts:
    """The texts with these values written in, and all else as typed.

    A range that was not typed is written out if the new value would change it, so that a slider
    keeps its ends under the hand.
    """
    for name in values.keys() - parameters.keys():
        raise InputError(f"There is no parameter named {str(name)[:40]}.", "parameters")
    for name in sorted(values, key=lambda name: parameters[name].span, reverse=True):
        _, slider, span, has_range = parameters[name]
        _value_text(name, values[name])
        # Twelve digits drop the rounding of a slider's sums, as in 0.30000000000000004.
        value = float(f"{float(values[name]):.12g}")
        new = number_text(value)
        if not has_range and slider.low <= value <= slider.high:
            moved = Slider.around(value)
            new += f" {slider.range_text}" * (moved[1:] != slider[1:])
        texts = _replaced(texts, span, new)
    return texts


def as_parameter(texts: Texts, span: Span) -> Texts:
    """The texts with the constraint at `span`, such as a = 2, moved to the Parameters field."""
    text = getattr(texts, span.field)
    line = text[span.start : span.end]
    before = text[: span.start]
    after = text[_SEPARATOR_AFTER.match(text, span.end).end() :]  # type: ignore[union-attr]
    if after[:1] in "\r\n":
        before = before[:-20] + _SEPARATOR_BEFORE.sub("", before[-20:], count=1).rstrip(" ")
        if before[-1:] in "\n":
            after = after.removeprefix("\r").removeprefix("\n")
    return texts._replace(
        **{span.field: before + after if after else before.rstrip("\r\n")},
        parameters="\n".join(filter(None, (texts.parameters.rstrip(), line))),
    )


def stands_alone(text: str, span: Span) -> bool:
    """Whether cutting out this constraint would leave no label or index behind."""
    before, after = text[max(0, span.start - 20) : span.start], text[span.end : span.end + 20]
    return bool(
        _STARTS_CONSTRAINT.search("\n" * (span.start < 20) + before)
        and _ENDS_CONSTRAINT.match(after)
    )
