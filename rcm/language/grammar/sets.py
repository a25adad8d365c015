"""What may follow "in": intervals, and products, powers and unions of them."""

from __future__ import annotations

from typing import NamedTuple

from rcm.language.grammar.tokens import (
    Token,
    Tokens,
    inside,
    is_enclosed,
    kind_at,
    kinds_in,
    shape,
    split,
)
from rcm.language.source import Source

INTEGER = "Integer and binary variables are not supported: every variable is a real number."
_INTERVALS = (
    "'in' takes an interval for each variable, as in x in [0, 1], with a point and not a comma "
    "for decimals."
)


class Interval(NamedTuple):
    """Each end is its tokens and its sign, "<" or "<=". An endless end has no tokens."""

    low: Tokens
    above: str
    below: str
    high: Tokens


def _interval(source: Source, tokens: Tokens, sign: Token) -> Interval:
    if kind_at(tokens, 0) == "{" or any(token.kind == "dots" for token in tokens):
        raise source.error(f"{INTEGER} Use an interval, as in x in [0, 1].", sign)
    ends, _ = split(tokens[1:-1], (",", ";"))
    if not is_enclosed(tokens) or len(ends) != 2 or not all(ends):
        raise source.error(_INTERVALS, sign)
    above, below = ("<" if token.kind in "()" else "<=" for token in (tokens[0], tokens[-1]))
    low = [] if shape(ends[0], 0, 3) == ("-", "inf") else ends[0]
    high = [] if shape(ends[1], 0, 3) in (("inf",), ("+", "inf")) else ends[1]
    return Interval(low, above, below, high)


def stated_size(tokens: Tokens) -> str:
    """The 3 or the n of R^3 or [0, 1]^n, or ""."""
    _, *exponents = split(tokens, ("^",))[0]
    return "".join(token.text for part in exponents for token in inside(part))


def box(source: Source, tokens: Tokens, count: int, sign: Token) -> list[Interval]:
    """An interval for each of `count` variables."""
    factors, _ = split(split(tokens, ("^",))[0][0], ("*",))
    intervals = [_interval(source, factor, sign) for factor in factors]
    size = stated_size(tokens)
    if not any(interval.low or interval.high for interval in intervals):
        return intervals[:1] * count
    if len(intervals) == 1 and size in ("", "n", "N", "d", str(count)):
        return intervals * count
    if size or len(intervals) != count:
        raise source.error(_INTERVALS, sign)
    return intervals


def dimension(tokens: Tokens) -> int:
    """That of a product or a power of intervals, or 0 if any number of variables will do."""
    size, factors = stated_size(tokens), len(split(tokens, ("*",))[0])
    is_bounded = "inf" not in kinds_in(tokens)
    return (
        factors
        if factors > 1
        else int(size[:9] or 1) * is_bounded
        if size.isdecimal() or not size
        else 0
    )
