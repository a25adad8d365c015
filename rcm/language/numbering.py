"""Numbers at either end of a line, which may be its label or may belong to the formula."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile
from typing import NamedTuple

from rcm.errors import InputError
from rcm.language.lines import LONGEST_LABEL, Line
from rcm.language.names import is_reserved
from rcm.language.source import Source
from rcm.language.tokens import (
    ARITHMETIC,
    CLOSERS,
    CLOSING,
    COMPARISONS,
    ENDS_OPERAND,
    INEQUALITIES,
    SPACE,
    STARTS_OPERAND,
    TOUCHING,
    WIDE,
    Token,
    Tokens,
    find,
    group_end,
    kind_at,
    outermost,
    shape,
    trimmed,
)
from rcm.language.words import WORDS, sense_of


class _Number(NamedTuple):
    """What may number a line: `size` tokens at one of its ends."""

    line: Line
    text: str
    size: int


def _in_sequence(numbers: list[_Number]) -> list[bool]:
    """For each, whether a neighbour has the number before or after it."""
    last = [int(re.findall(r"\d{1,9}", number.text)[-1]) for number in numbers]
    steps = [False, *(b == a + 1 for a, b in pairwise(last)), False]
    return [before or after for before, after in pairwise(steps)][: len(numbers)]


def _number_in(tokens: Tokens) -> str | None:
    """The text of (2), (3.1), (2.1.4), (2-1) or [2]."""
    if not 2 < len(tokens) < 6 or CLOSING.get(tokens[0].kind) != tokens[-1].kind:
        return None
    text = "".join(token.text for token in tokens[1:-1])
    is_number = re.fullmatch(r"[1-9]\d{0,2}(?:[-.]\d{1,2})*|0", text)
    return text if is_number and not any(token.gap for token in tokens[2:-1]) else None


def read_as_number(source: Source, first: Token, last: Token) -> None:
    source.notice(f"{source.quote(first, last)} was read as part of the formula, not as a label.")


def label_or_factor(source: Source, first: Token, last: Token) -> InputError:
    return source.error(
        f"{source.quote(first, last)} could be a label or a factor. Remove it, or join it to the "
        "formula with *.",
        first,
    )


def read_as_label(source: Source, first: Token, last: Token) -> None:
    source.notice(f"{source.quote(first, last)} was read as a label, and left out.")


def has_heading(source: Source, tokens: Tokens) -> bool:
    """Whether the line may name the objective or start with its sense, so no factor leads it."""
    head = takewhile(lambda token: token.kind not in ARITHMETIC | {"->"}, tokens[:LONGEST_LABEL])
    return source.name != "region" and any(token.kind == "=" or sense_of(token) for token in head)


def _has_dotted_factor(tokens: Tokens) -> bool:
    """Mathematica prints 2. x + 3. y."""
    return any(
        token.text[-1] == "." and token.kind == "number" and tokens[at - 1].kind in ARITHMETIC
        for at, token in enumerate(tokens[1 : min(LONGEST_LABEL, len(tokens) - 1)], start=1)
    )


def _leading_number(source: Source, line: Line) -> _Number | None:
    """A start such as "2.", "(2)", "(2).", "2-" or a number in a column of its own."""
    tokens = line.tokens
    first, size = tokens[0], group_end(tokens[:6], 0)
    if first.kind != "number":
        is_habit = any(
            shape(tokens, at, 3) == ("(", "number", ")") and kind_at(tokens, at + 3) in WORDS
            for at in range(size, min(len(tokens), LONGEST_LABEL))
        )
        text = None if is_habit or first.kind == "{" else _number_in(tokens[:size])
        size += kind_at(tokens, size) == "."
    elif re.fullmatch(r"\d{1,3}\.", first.text):
        text = None if _has_dotted_factor(tokens) else first.text[:-1]
    else:
        gaps = [token.gap for token in tokens[1:3]]
        has_dash = kind_at(tokens, 1) == "-" and gaps == [TOUCHING, SPACE]
        is_column = gaps[:1] == [WIDE] and kind_at(tokens, 1) in STARTS_OPERAND
        # In LaTeX's alignat a coefficient has a column of its own too.
        is_column = is_column and "&" not in source.text[first.end : tokens[1].start]
        text = first.text if (has_dash or is_column) and first.text.isdecimal() else None
        size += has_dash
    if text and kind_at(tokens, size) in STARTS_OPERAND | {"-", "+", ""}:
        return _Number(line, text, size)
    return None


def _is_lone_label(source: Source, number: _Number, is_only_line: bool, is_dotted: bool) -> bool:
    """Whether a number at the start of a line, with no neighbour to count on from, is a label.

    "2." is one, unless other factors are dotted too. "(2)" and "12." are more likely factors.
    """
    line, text, size = number
    first, last, rest = line.tokens[0], line.tokens[size - 1], line.tokens[size : size + 2]
    is_bracketed = first.kind in CLOSING
    if not (is_bracketed or first.text[-1] == "."):
        return False
    if not rest:
        return is_bracketed and not is_only_line
    is_sum = rest[0].kind in ("+", "-") and (rest[-1].gap or not rest[0].gap)
    may_be_a_factor = (is_bracketed or is_dotted or len(text) > 1) and not (
        text == "1"
        or rest[0].gap == WIDE
        or rest[0].kind == "number"
        or sense_of(rest[0])
        or has_heading(source, line.tokens)
    )
    if is_sum or not rest[0].gap or may_be_a_factor:
        if is_sum or text != "1":
            read_as_number(source, first, last)
        return False
    return True


def strip_leading_numbers(source: Source, lines: list[Line]) -> None:
    """A number that could be a factor is a label if the lines count up."""
    unmarked = [line for line in lines if line.tokens and not line.is_marked]
    is_dotted = any(_has_dotted_factor(line.tokens) for line in lines)
    numbers = [number for line in unmarked if (number := _leading_number(source, line))]
    for number, counts in zip(numbers, _in_sequence(numbers), strict=True):
        line, text, size = number
        first, last = line.tokens[0], line.tokens[size - 1]
        is_bare = first.kind == "number" and first.text[-1] != "."
        if is_bare and numbers[0].text != "1":
            continue
        if counts or _is_lone_label(source, number, len(lines) == 1, is_dotted):
            is_plain = numbers[0].text == "1" if counts else text == "1"
            is_signed = not counts and kind_at(line.tokens, size) in ("+", "-")
            if not is_plain or is_signed or is_bare:
                read_as_label(source, first, last)
            line.cut(size)
    starts = [
        _Number(line, line.tokens[0].text, 1)
        for line in lines
        if kind_at(line.tokens, 1) in STARTS_OPERAND | {"-"}
        and line.tokens[1].gap
        and re.fullmatch(r"(\d\.)?\d+", line.tokens[0].text)
    ]
    counted = [
        number.text for number, counts in zip(starts, _in_sequence(starts), strict=True) if counts
    ]
    if len(counted) == len(starts) > 1 and (len(counted) > 2 or counted[0].endswith("1")):
        source.notice("The lines start with numbers that count up. They were read as factors.")


def closing_bracket(tokens: Tokens) -> tuple[int, int] | None:
    """Where the line's last bracket opens, and where the dashes or dots that lead to it begin."""
    if kind_at(tokens, len(tokens) - 1) not in CLOSERS:
        return None
    nearby = range(len(tokens) - 2, max(0, len(tokens) - LONGEST_LABEL), -1)
    opening = next((at for at in nearby if tokens[at].kind in (*CLOSING, *CLOSERS)), None)
    if opening is None or tokens[opening].kind not in CLOSING:
        return None
    if tokens[opening].kind == "{" and not (tokens[opening].gap and ends_a_bound(tokens, opening)):
        return None
    lead = opening
    while lead and tokens[lead - 1].kind in ("-", "dots", "->", ",", ".", "_"):
        lead -= 1
    before = tokens[lead - 1]
    is_call = before.kind in WORDS and (is_reserved(before.text) or sense_of(before))
    if not lead or before.kind not in ENDS_OPERAND or (is_call and before.text != "pi"):
        is_closing_sense = lead > 1 and tokens[lead - 2].kind == "->"
        return (opening, lead) if is_closing_sense else None
    return opening, lead


def ends_a_bound(tokens: Tokens, end: int) -> bool:
    """Whether the tokens up to here end as "<= 4" does."""
    sign = end - 2 - (kind_at(tokens, end - 2) == "-")
    return kind_at(tokens, end - 1) == "number" and kind_at(tokens, sign) in COMPARISONS


def is_set_apart(tokens: Tokens, opening: int, lead: int) -> bool:
    """Whether the last bracket stands clear of the formula, and is not subtracted from it."""
    between = shape(tokens, lead, opening - lead)
    return between not in (("-",), ("_",)) and bool(between or tokens[opening].gap)


def is_spaced_factor(tokens: Tokens, opening: int) -> bool:
    """Whether this is the (3) of "(x + 1) (3)", where every factor has brackets and a space."""
    if (
        kind_at(tokens, opening - 1) != ")"
        or tokens[opening].gap == WIDE
        or find(tokens, INEQUALITIES)
    ):
        return False
    ends = [at for at, _ in outermost(tokens[:opening])]
    start = ends[-2] + 1 if len(ends) > 1 else 0
    return kind_at(tokens, start - 1) not in ENDS_OPERAND or tokens[start].gap > 0


def strip_trailing_numbers(source: Source, lines: list[Line]) -> None:
    numbers, apart = [], []
    for line in lines:
        tokens = trimmed(line.tokens)
        if (found := closing_bracket(tokens)) and (text := _number_in(tokens[found[0] :])):
            opening, lead = found
            line.tokens = tokens
            numbers.append(_Number(line, text, len(tokens) - lead))
            apart.append(
                is_set_apart(tokens, opening, lead) and not is_spaced_factor(tokens, opening)
            )
    for (line, _, size), counts, is_apart in zip(
        numbers, _in_sequence(numbers), apart, strict=True
    ):
        first, last = line.tokens[-size], line.tokens[-1]
        if not (counts or is_apart):
            read_as_number(source, first, last)
            continue
        line.tokens = line.tokens[:-size]
        if not (counts and is_apart):
            read_as_label(source, first, last)
