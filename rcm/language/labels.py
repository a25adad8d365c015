"""The second stage of layout: lines, without their numbers, bullets, labels and remarks."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from rcm.language import limits
from rcm.language.names import is_reserved, split_word
from rcm.language.source import Source
from rcm.language.tokens import (
    ARITHMETIC,
    CLOSERS,
    CLOSING,
    COMPARISONS,
    ENDS_OPERAND,
    INEQUALITIES,
    LINE,
    STARTS_OPERAND,
    WIDE,
    Token,
    Tokens,
    group_end,
    kind_at,
    kinds_in,
    shape,
    trimmed,
)
from rcm.language.words import WORDS, Usage, is_sign_word, sense_of, spelling

# In tokens.
_LONGEST_LABEL = 40
_IN_LABELS = frozenset(
    (*WORDS, "number", "and", "or", "in", "for", "all", "unknown", "transposed", *".,-/_'%")
)
_ITEM = re.compile(r"(?i)[a-z]\d*|[ivx]{1,4}")
_LEADS_ON = ARITHMETIC | COMPARISONS


@dataclass
class Line:
    """`joint` is what stands before it: "line", ";" or "such that"."""

    tokens: Tokens
    joint: str
    label: Tokens = field(default_factory=list)
    remark: Tokens = field(default_factory=list)
    is_marked: bool = False

    def cut(self, count: int) -> None:
        self.tokens, self.is_marked = self.tokens[count:], True


class _Number(NamedTuple):
    """What may number a line: `size` tokens at one of its ends."""

    line: Line
    text: str
    size: int


def _parts_two_items(tokens: Tokens, at: int) -> bool:
    """Whether a label follows this comma, or a remark stands before it."""
    following = shape(tokens, at + 1, 3)
    if following == ("(", "number", ")"):
        return kind_at(tokens, at + 4) in STARTS_OPERAND and tokens[at + 4].gap < LINE
    if following[:2] == ("word", ":"):
        return len(tokens[at + 1].text) > 1
    return kind_at(tokens, at - 3) == "(" and tokens[at - 3].gap > 0 and tokens[at - 1].kind == ")"


def _cut_lines(source: Source, tokens: Tokens) -> list[Line]:
    lines: list[Line] = []
    start = depth = 0
    joint, compares = "line", False
    for at, token in enumerate(tokens):
        kind = token.kind
        if not depth:
            is_joint = kind in (";", "such that") or (
                compares and kind in (",", "and") and _parts_two_items(tokens, at)
            )
            if is_joint or token.gap == LINE:
                if at > start:
                    lines.append(Line(tokens[start:at], joint))
                    joint = "line"
                if is_joint and joint != "such that":
                    joint = "such that" if kind == "such that" else ";"
                start, compares = at + is_joint, False
                if len(lines) > limits.TYPED_TERMS:
                    raise source.error(f"This passes the limit of {len(lines) - 1:,} lines.", token)
            compares = compares or kind in COMPARISONS
        if kind in CLOSING:
            depth += 1
        elif depth and kind in CLOSERS:
            depth -= 1
    return [*lines, Line(tokens[start:], joint)]


def _colon_label(tokens: Tokens, usage: Usage) -> int | None:
    """The length of a label such as "Machine 2 (hours):", without its colon."""
    head = shape(tokens, 0, _LONGEST_LABEL)
    if ":" not in head:
        return None
    label = tokens[: head.index(":")]
    kinds = kinds_in(label)
    is_balanced = sum((t.kind in CLOSING) - (t.kind in CLOSERS) for t in label) <= 0
    if not kinds <= {*_IN_LABELS, *"()[]"} or not is_balanced or head[0] == "for":
        return None
    words = [token for token in label if token.kind in WORDS]
    if not words:  # Not the ratio 6:2.
        return (
            None
            if kind_at(tokens, len(label) + 1) == "number"
            and not any(token.gap for token in tokens[len(label) + 1 : len(label) + 2])
            else len(label)
        )
    is_formula = all(len(split_word(w.text)[0]) == 1 and usage.is_name(w) for w in words)
    is_difference = any(
        a.kind == "-" and len(b.text) == 1 and usage.is_name(b) for a, b in pairwise(label)
    )
    names_objective = [word.text for word in words] == ["z"]
    return None if (is_formula and not names_objective) or is_difference else len(label)


def _plain_marker(tokens: Tokens, usage: Usage) -> int:
    """The length of a start that no formula has, such as "2)", "b." or "#3"."""
    kinds = shape(tokens, 0, 3)
    first = tokens[0]
    if first.text == "#" and kinds[1:2] == ("number",):
        return 2 + (kinds[2:] in ((")",), (".",)))
    for size in (2, 3):
        if kinds[size - 1 : size] == (")",) and set(kinds[: size - 1]) <= {"word", "number", "."}:
            return size
    is_item = kinds[:2] == ("word", ".") and _ITEM.fullmatch(first.text)
    return 2 if is_item and (first.text not in "xyz" or not usage.is_name(first)) else 0


def _strip_bullets(source: Source, lines: list[Line], usage: Usage) -> None:
    """A dash may be a bullet or a minus. It is a bullet if a line makes no sense with a minus."""
    dashed = []
    after_formula = False
    for line in lines:
        first = line.tokens[0]
        is_spaced = len(line.tokens) > 1 and line.tokens[1].gap
        is_formula = kinds_in(line.tokens).isdisjoint(COMPARISONS)
        continues = (
            after_formula and line.joint == "line" and (is_formula or source.name == "region")
        )
        is_dot = first.kind == "*" and (first.text == "•" or not continues)
        is_ring = first.text == "o" and is_spaced and not usage.is_name(first)
        if is_dot or is_ring:
            line.cut(1)
        has_prose = len(line.tokens) > 1 and (
            sense_of(line.tokens[1]) or ":" in shape(line.tokens, 0, 6)
        )
        if first.kind == "-" and is_spaced and (has_prose or not is_formula):
            dashed.append(line)
        after_formula = is_formula and not line.is_marked and line.tokens[-1].kind != ":"
    if any(_is_bulleted(line.tokens[1:]) for line in dashed) and (
        len(dashed) > 1 or _is_bulleted(dashed[0].tokens[1:], surely=True)
    ):
        for line in dashed:
            line.cut(1)
        source.notice("A dash at the start of a line was read as a bullet, not as a minus.")
    elif len(dashed) > 1 or any(_is_tight(line.tokens[2:]) for line in dashed):
        source.notice(
            "A dash at the start of a line was read as a minus. Remove it if it is a bullet."
        )


def _is_tight(tokens: Tokens) -> bool:
    """Whether the other signs have no spaces, so that the first one stands out."""
    return any(
        token.kind in _LEADS_ON and not token.gap and token.kind not in "^*/" for token in tokens
    )


def _is_bulleted(rest: Tokens, surely: bool = False) -> bool:
    if (
        rest[0].kind == "-"
        or rest[0].text == "0"
        or (sense_of(rest[0]) and kind_at(rest, 1) != "(")
    ):
        return True
    if ":" in shape(rest, 0, 6) or shape(rest, 0, 2) == ("word", ","):
        return True
    return (
        not surely and shape(rest, 0, 2) == ("word", ">=") and [t.text for t in rest[2:3]] == ["0"]
    )


def _in_sequence(numbers: list[_Number]) -> list[bool]:
    """For each, whether a neighbour has the number before or after it."""
    last = [int(re.findall(r"\d{1,9}", number.text)[-1]) for number in numbers]
    steps = [False, *(b == a + 1 for a, b in pairwise(last)), False]
    return [before or after for before, after in pairwise(steps)][: len(numbers)]


def _number_in(tokens: Tokens) -> str | None:
    """The text of (2), (3.1), (2.1.4) or [2]."""
    if not 2 < len(tokens) < 6 or tokens[0].kind not in "([" or tokens[-1].kind not in ")]":
        return None
    text = "".join(token.text for token in tokens[1:-1])
    is_number = re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{1,2})*", text)
    return text if is_number and not any(token.gap for token in tokens[2:-1]) else None


def _read_as_label(source: Source, first: Token, last: Token) -> None:
    source.notice(f"{source.quote(first, last)} was read as a label, and left out.")


def _strip_leading_numbers(source: Source, lines: list[Line]) -> None:
    """ "2." and "(2)" could be factors, as they are in Mathematica's 2. x + 3. y."""
    numbers = []
    for line in lines:
        tokens = line.tokens
        if line.is_marked or not tokens:
            continue
        size = 1 if tokens[0].kind == "number" else group_end(tokens[:6], 0)
        text = tokens[0].text if size == 1 else _number_in(tokens[:size])
        if size == 1 and (
            not re.fullmatch(r"\d{1,3}\.", tokens[0].text)
            or any(token.kind == "number" and token.text[-1] == "." for token in tokens[1:-1])
        ):
            continue
        if text and kind_at(tokens, size) in STARTS_OPERAND | {"-", "+", ""}:
            numbers.append(_Number(line, text, size))
    for (line, text, size), counts in zip(numbers, _in_sequence(numbers), strict=True):
        first, last, rest = line.tokens[0], line.tokens[size - 1], line.tokens[size : size + 2]
        is_first = text.rstrip(".") == "1"
        is_sum = len(rest) > 1 and rest[0].kind in "+-" and (rest[1].gap or not rest[0].gap)
        if counts:
            if numbers[0].text.rstrip(".") != "1":
                _read_as_label(source, first, last)
        elif not rest:
            if len(lines) == 1 or size == 1:
                continue
            _read_as_label(source, first, last)
        elif is_sum or not rest[0].gap or (rest[0].kind == "(" and size > 1 and not is_first):
            if not is_first or is_sum:
                source.notice(f"{source.quote(first, last)} was read as a number, not a label.")
            continue
        elif size > 1 and not (is_first or sense_of(rest[0]) or rest[0].gap == WIDE):
            raise source.error(
                f"{source.quote(first, last)} could be a label or a factor. Remove it, or put * "
                "after it.",
                first,
            )
        elif not is_first or rest[0].kind in "+-":
            _read_as_label(source, first, last)
        line.cut(size)
    counted = [line.tokens[0].text for line in lines if line.tokens[1:] and line.tokens[1].gap]
    if ("1", "2") in pairwise(counted):
        source.notice("The 1 and 2 that start two lines were read as factors, not as labels.")


def _closing_bracket(tokens: Tokens) -> tuple[int, int] | None:
    """Where the line's last bracket opens, and where the dashes or dots that lead to it begin."""
    if kind_at(tokens, len(tokens) - 1) not in (")", "]"):
        return None
    nearby = range(len(tokens) - 2, max(0, len(tokens) - _LONGEST_LABEL), -1)
    opening = next((at for at in nearby if tokens[at].kind in (*CLOSING, *CLOSERS)), None)
    if opening is None or tokens[opening].kind not in "([":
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


def _is_set_apart(tokens: Tokens, opening: int, lead: int) -> bool:
    """Whether the last bracket stands clear of the formula, and is not subtracted from it."""
    between = shape(tokens, lead, opening - lead)
    return between not in (("-",), ("_",)) and bool(between or tokens[opening].gap)


def _strip_trailing_numbers(source: Source, lines: list[Line]) -> None:
    numbers, apart = [], []
    for line in lines:
        tokens = trimmed(line.tokens)
        if (found := _closing_bracket(tokens)) and (text := _number_in(tokens[found[0] :])):
            opening, lead = found
            line.tokens = tokens
            numbers.append(_Number(line, text, len(tokens) - lead))
            is_factor = shape(tokens, opening - 1, 1) == (")",) and tokens[opening].gap < WIDE
            apart.append(_is_set_apart(tokens, opening, lead) and not is_factor)
    for (line, _, size), counts, is_apart in zip(
        numbers, _in_sequence(numbers), apart, strict=True
    ):
        first, last = line.tokens[-size], line.tokens[-1]
        if counts or is_apart:
            line.tokens = line.tokens[:-size]
            if not (counts and is_apart):
                _read_as_label(source, first, last)
        else:
            source.notice(f"{source.quote(first, last)} was read as a number, not a label.")


def _is_remark(inner: Tokens, line: Line, usage: Usage, in_brackets: Counter[str]) -> bool:
    """Whether the words in a bracket are prose, such as (labour hours), (ii) or (2a)."""
    words = [token for token in inner if token.kind in WORDS]
    if not words:
        return all(token.text in ("*", "**") for token in inner)
    subtracts = any(a.kind == "-" and (a.gap or b.gap) for a, b in pairwise(inner))
    if not kinds_in(inner) <= _IN_LABELS or inner[0].kind in ("-", "for") or subtracts:
        return False
    is_phrase = any(
        a.kind in (*WORDS, "in") and b.kind in (*WORDS, "in", "for", "and", "number") and b.gap
        for a, b in pairwise(inner)
    )
    opener = inner[0]
    if is_phrase and opener.text.isalpha() and len(opener.text) > 1:
        is_call = is_reserved(opener.text) and not sense_of(opener) and opener.text != "sign"
        bounds_a_name = any(map(is_sign_word, words)) and any(map(usage.is_name, words))
        return not (usage.is_name(opener) or is_call or bounds_a_name)
    is_formula = not kinds_in(inner).isdisjoint("-/") and kinds_in(line.tokens).isdisjoint(
        INEQUALITIES
    )

    def is_foreign(word: Token) -> bool:
        name = spelling(word)
        is_known = usage.is_name(word) or is_reserved(name) or (is_phrase and len(name) == 1)
        return not is_known and usage.counts[name] == in_brackets[name]

    return not is_formula and all(is_foreign(word) or sense_of(word) for word in words)


def _strip_remarks(source: Source, lines: list[Line], usage: Usage) -> None:
    """Words in brackets, at either end of a line, that are no names of the problem."""
    found: list[tuple[Line, Tokens, int]] = []
    for line in lines:
        tokens = trimmed(line.tokens)
        if (last := _closing_bracket(tokens)) and _is_set_apart(tokens, *last):
            found.append((line, tokens[last[0] :], last[1] - len(line.tokens)))
        size = group_end(tokens[:_LONGEST_LABEL], 0)
        if kind_at(tokens, 0) in ("(", "[") and kind_at(tokens, size - 1) in (")", "]"):
            following = kind_at(tokens, size)
            is_whole_line = not following and len(lines) > 1
            if is_whole_line or (following in STARTS_OPERAND | {"-"} and tokens[size].gap):
                found.append((line, tokens[:size], size))
    in_brackets = Counter(spelling(t) for _, group, _ in found for t in group if t.kind in WORDS)
    for line, group, cut in found:
        is_item = len(group) == 3 and re.fullmatch("[ivx]{2,4}|i", group[1].text) and cut > 0
        if len(group) > 2 and _is_remark(group[1:-1], line, usage, in_brackets):
            line.remark += group[1:-1]
            if cut > 0:
                line.cut(cut)
            else:
                line.tokens = line.tokens[:cut]
            if not (is_item or sense_of(group[1])):
                _read_as_label(source, group[0], group[-1])


def plain_lines(source: Source, tokens: Tokens, usage: Usage) -> list[Line]:
    lines = _cut_lines(source, tokens)
    # A line that carries on after a sign has no label.
    fresh = [
        line
        for before, line in pairwise([Line([], ""), *lines])
        if line.tokens
        and (
            line.joint != "line" or kind_at(before.tokens, len(before.tokens) - 1) not in _LEADS_ON
        )
    ]
    _strip_bullets(source, fresh, usage)
    for line in fresh:
        if line.tokens and (size := _plain_marker(line.tokens, usage)):
            line.cut(size)
    _strip_leading_numbers(source, fresh)
    for line in fresh:
        while (length := _colon_label(line.tokens, usage)) is not None and len(
            line.label
        ) < _LONGEST_LABEL:
            line.label += line.tokens[: length + 1]
            line.cut(length + 1)
    _strip_trailing_numbers(source, lines)
    _strip_remarks(source, lines, usage)
    return lines
