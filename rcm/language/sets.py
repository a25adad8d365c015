"""What may follow "in": intervals, the real numbers, and products, powers and unions of them."""

from __future__ import annotations

from typing import NamedTuple

from rcm.language.source import Source
from rcm.language.tokens import Token, Tokens, inside, is_enclosed, kind_at, kinds_in, split
from rcm.language.words import INTEGER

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
    if len(tokens) == 1 and tokens[0].kind == "reals":
        bound, zero = tokens[0].text.partition(" ")[2], [sign.made("number", "0")]
        if bound.startswith("<"):
            return Interval([], "<=", bound, zero)
        return Interval(zero if bound else [], bound.replace(">", "<") or "<=", "<=", [])
    if kind_at(tokens, 0) == "{" or any(token.kind == "dots" for token in tokens):
        raise source.error(f"{INTEGER} Use an interval, as in x in [0, 1].", sign)
    ends, _ = split(tokens[1:-1], (",", ";"))
    if not is_enclosed(tokens) or len(ends) != 2 or not all(ends):
        raise source.error(_INTERVALS, sign)
    above, below = ("<" if token.kind in "()" else "<=" for token in (tokens[0], tokens[-1]))
    return Interval(ends[0], above, below, ends[1])


def stated_size(tokens: Tokens) -> str:
    """The 3 or the n of R^3 or [0, 1]^n, or ""."""
    if len(tokens) == 1 and tokens[0].kind == "reals":
        return tokens[0].text.partition(" ")[0]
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


def with_times_signs(tokens: Tokens) -> Tokens:
    """The x of "in [a, b] x [c, d]" as the sign that it stands for."""
    if not {"[", "in"} <= kinds_in(tokens):
        return tokens
    marked = list(tokens)
    for at, token in enumerate(tokens):
        if token.text == "x" and kind_at(tokens, at - 1) in ("]", ")", "reals"):
            follows_interval = any(t.kind in (",", "reals") for t in tokens[max(0, at - 8) : at])
            if follows_interval and kind_at(tokens, at + 1) == "[":
                marked[at] = token._replace(kind="*")
    return marked
