"""The values of an index: "j = 1, 2", "i in {1, ..., n}", "1 <= i < j <= 3" or "for all k"."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from rcm.language.grammar.tokens import (
    COMPARISONS,
    ENDS_OPERAND,
    Token,
    Tokens,
    find,
    inside,
    is_enclosed,
    kind_at,
    kinds_in,
    outermost,
    shape,
    split,
    trimmed,
)
from rcm.language.source import Source

RANGE = "Give the index its values, as in i = 1, 2 or i = 1, ..., 5."
# The letters that usually say how many there are.
COUNTS = frozenset("nmNMKT")
_SEPARATORS = (",", "and", ";")


class Range(NamedTuple):
    """The values `first`, and then on to `last` if there is one. With neither, all that exist."""

    letter: Token
    first: list[Tokens]
    last: Tokens | None = None


def _shifted(tokens: Tokens, sign: str) -> Tokens:
    return [*tokens, tokens[-1].made(sign), tokens[-1].made("number", "1")]


def _skips(low: Token, high: Token) -> bool:
    """Fortran, and much of Europe, write i = 1, 5 for 1 to 5."""
    digits = low.text + high.text
    return digits.isdecimal() and len(digits) < 20 and int(high.text) > int(low.text) + 1


def _listed(source: Source, letter: Token, tokens: Tokens) -> Range:
    if tokens and tokens[0].text == "range" and is_enclosed(tokens[1:]):
        *first, last = split(tokens[2:-1], (",",))[0]
        if last and len(first) < 2:
            return Range(letter, first or [[letter.made("number", "0")]], _shifted(last, "-"))
    if kind_at(tokens, 0) == "{":
        tokens = inside(tokens)
    elif shape(tokens, 0, 4) == ("number", ",", "number") and _skips(tokens[0], tokens[2]):
        low, high = tokens[0].text, tokens[2].text
        raise source.error(
            f"This is ambiguous. Type {letter.text} = {low}..{high} for a range, or "
            f"{letter.text} in {{{low}, {high}}} for the two values.",
            letter,
        )
    tokens = [t._replace(kind="dots") if t.text in ("to", ":") else t for t in tokens]
    parts = [
        [item for item in split(part, (",",))[0] if item] for part in split(tokens, ("dots",))[0]
    ]
    if not parts[0] or [len(part) for part in parts[1:]] not in ([], [1]):
        raise source.error(RANGE, letter)
    return Range(letter, parts[0], parts[1][0] if parts[1:] else None)


def _chained(tokens: Tokens, letters: Collection[str]) -> list[Range] | None:
    """1 <= i <= 3, or 1 <= i < j <= 3."""
    (low, *middle), cuts = split(tokens, COMPARISONS)
    if len(middle) < 2 or not all([low, *middle]):
        return None
    high, signs = middle.pop(), [tokens[cut].kind for cut in cuts]
    if not set(signs) <= {"<", "<="} or any(m[1:] or m[0].text not in letters for m in middle):
        return None
    last = _shifted(high, "-") if signs[-1] == "<" else high
    return [
        Range(letter[0], [_shifted(before, "+") if sign == "<" else before], last)
        for (before, letter), sign in zip(pairwise([low, *middle]), signs, strict=False)
    ]


def _items(tokens: Tokens, letters: Collection[str]) -> list[Tokens]:
    """Runs that each begin with their separator, cut also where a range starts with none."""
    cuts = [0]
    comparisons = find(tokens, COMPARISONS)
    for at, token in outermost(tokens):
        before, after = kind_at(tokens, at - 1), kind_at(tokens, at + 1)
        starts_range = token.text in letters and after in ("=", "in") and before in ENDS_OPERAND
        starts_range = starts_range and comparisons[0] < at
        ends_prefix = token.kind == ":" and comparisons and at < comparisons[-1]
        follows_letter = (
            at > 1
            and token.kind == "word"
            and tokens[at - 2].kind == "for"
            and tokens[at - 1].text in letters
        )
        if token.kind in (*_SEPARATORS, "for") or starts_range or ends_prefix or follows_letter:
            cuts.append(at)
    return [tokens[a:b] for a, b in pairwise([*cuts, len(tokens)]) if a < b]


def _unbracketed(tokens: Tokens, letters: Collection[str]) -> Tokens:
    """ "x_j >= 0 (j = 1, 2)" with a comma for the brackets."""
    kept: Tokens = []
    for start, end in pairwise([0, *(at + 1 for at, _ in outermost(tokens)), len(tokens)]):
        group = tokens[start:end]
        inner = group[1:-1] if kind_at(group, 0) == "(" and (group[0].gap or not start) else []
        is_range = any(token.text in letters for token in inner[:3]) and (
            inner[0].kind == "for" or find(inner, COMPARISONS)
        )
        if is_range and not _sorted(inner, letters)[0]:
            group = [group[0].made(","), *inner]
        kept += group
    return kept


def _sorted(
    tokens: Tokens, letters: Collection[str]
) -> tuple[Tokens, list[Range], list[tuple[Token, Tokens]]]:
    rest: Tokens = []
    ranges: list[Range] = []
    listed: list[tuple[Token, Tokens]] = []
    waiting: Tokens = []
    values: Tokens | None = None
    for item in _items(tokens, letters):
        body = item[item[0].kind in (*_SEPARATORS, "for", ":") :]
        is_letter = bool(body) and body[0].text in letters
        if not body and item[0].kind != "for":
            continue
        if not body or (is_letter and len(body) == 1):
            waiting += body
            values = None
        elif is_letter and shape(body, 1, 1) in (("=",), ("in",)):
            values = body[2:]
            listed += [(letter, values) for letter in (*waiting, body[0])]
            waiting = []
        elif chained := _chained(body, letters):
            ranges += chained
            values = None
        elif values is not None and _is_a_value(body):
            values += item
        else:
            rest += item if rest or item[0].kind == "for" else body
            values = None
    return rest, [*ranges, *(Range(letter, []) for letter in waiting)], listed


def _is_a_value(tokens: Tokens) -> bool:
    words = [token.text for token in tokens if token.kind == "word"]
    return kinds_in(tokens).isdisjoint(COMPARISONS) and set(words) <= COUNTS | {"to"}


def take_ranges(
    source: Source, tokens: Tokens, letters: Collection[str]
) -> tuple[Tokens, list[Range]]:
    """The tokens without the ranges of these letters, and those ranges."""
    rest, ranges, listed = _sorted(_unbracketed(tokens, letters), letters)
    stated = [_listed(source, letter, trimmed(values)) for letter, values in listed]
    return trimmed(rest), [*stated, *ranges]
