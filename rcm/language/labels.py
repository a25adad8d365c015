"""The second stage of layout: lines, without their numbers, bullets, labels and remarks."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from rcm.errors import InputError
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
    SPACE,
    STARTS_OPERAND,
    TOUCHING,
    WIDE,
    Token,
    Tokens,
    find,
    group_end,
    kind_at,
    kinds_in,
    outermost,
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
_ROMAN = re.compile("i|[ivx]{2,4}")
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
    if tokens[0].text == "#" and kinds[1:2] == ("number",):
        return 2 + (kinds[2:] in ((")",), (".",)))
    if any(map(usage.is_name, tokens[: 1 + (kinds[0] == "number" and kinds[2:] == (")",))])):
        return 0
    for size in (2, 3):
        if kinds[size - 1 : size] == (")",) and set(kinds[: size - 1]) <= {"word", "number", "."}:
            return size
    return 2 if kinds[:2] == ("word", ".") and _ITEM.fullmatch(tokens[0].text) else 0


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
    """The text of (2), (3.1), (2.1.4), (2-1) or [2]."""
    if not 2 < len(tokens) < 6 or CLOSING.get(tokens[0].kind) != tokens[-1].kind:
        return None
    text = "".join(token.text for token in tokens[1:-1])
    is_number = re.fullmatch(r"[1-9]\d{0,2}(?:[-.]\d{1,2})*|0", text)
    return text if is_number and not any(token.gap for token in tokens[2:-1]) else None


def _read_as_number(source: Source, first: Token, last: Token) -> None:
    source.notice(f"{source.quote(first, last)} was read as part of the formula, not as a label.")


def _label_or_factor(source: Source, first: Token, last: Token) -> InputError:
    return source.error(
        f"{source.quote(first, last)} could be a label or a factor. Remove it, or join it to the "
        "formula with *.",
        first,
    )


def _read_as_label(source: Source, first: Token, last: Token) -> None:
    source.notice(f"{source.quote(first, last)} was read as a label, and left out.")


def _leading_number(line: Line) -> _Number | None:
    """A start such as "2.", "(2)", "(2).", "2-" or a number in a column of its own."""
    tokens = line.tokens
    first, size = tokens[0], group_end(tokens[:6], 0)
    if first.kind != "number":
        is_habit = any(
            shape(tokens, at, 3) == ("(", "number", ")") and kind_at(tokens, at + 3) in WORDS
            for at in range(size, min(len(tokens), _LONGEST_LABEL))
        )
        text = None if is_habit or first.kind == "{" else _number_in(tokens[:size])
        size += kind_at(tokens, size) == "."
    elif re.fullmatch(r"\d{1,3}\.", first.text):
        # Mathematica prints 2. x + 3. y.
        is_habit = any(token.kind == "number" and token.text[-1] == "." for token in tokens[1:-1])
        text = None if is_habit else first.text[:-1]
    else:
        gaps = [token.gap for token in tokens[1:3]]
        has_dash = kind_at(tokens, 1) == "-" and gaps == [TOUCHING, SPACE]
        is_column = gaps[:1] == [WIDE] and kind_at(tokens, 1) in STARTS_OPERAND
        text = first.text if (has_dash or is_column) and first.text.isdecimal() else None
        size += has_dash
    if text and kind_at(tokens, size) in STARTS_OPERAND | {"-", "+", ""}:
        return _Number(line, text, size)
    return None


def _is_lone_label(source: Source, number: _Number, is_only_line: bool) -> bool:
    """Whether a number at the start of a line, with no neighbour to count on from, is a label."""
    line, text, size = number
    first, last, rest = line.tokens[0], line.tokens[size - 1], line.tokens[size : size + 2]
    is_bracketed = first.kind in CLOSING
    if not (is_bracketed or first.text[-1] == "."):
        return False
    if not rest:
        return is_bracketed and not is_only_line
    is_sum = rest[0].kind in ("+", "-") and (rest[-1].gap or not rest[0].gap)
    if is_sum or not rest[0].gap or (is_bracketed and rest[0].kind == "(" and text != "1"):
        if is_sum or text != "1":
            _read_as_number(source, first, last)
        return False
    if is_bracketed and not (text == "1" or sense_of(rest[0]) or rest[0].gap == WIDE):
        raise _label_or_factor(source, first, last)
    return True


def _strip_leading_numbers(source: Source, lines: list[Line]) -> None:
    """A number that could be a factor is a label if the lines count up."""
    unmarked = [line for line in lines if line.tokens and not line.is_marked]
    numbers = list(filter(None, map(_leading_number, unmarked)))
    for number, counts in zip(numbers, _in_sequence(numbers), strict=True):
        line, text, size = number
        first, last = line.tokens[0], line.tokens[size - 1]
        if counts or _is_lone_label(source, number, len(lines) == 1):
            is_plain = numbers[0].text == "1" if counts else text == "1"
            is_signed = not counts and kind_at(line.tokens, size) in ("+", "-")
            if not is_plain or is_signed or (first.kind == "number" and first.text[-1] != "."):
                _read_as_label(source, first, last)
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


def _closing_bracket(tokens: Tokens) -> tuple[int, int] | None:
    """Where the line's last bracket opens, and where the dashes or dots that lead to it begin."""
    if kind_at(tokens, len(tokens) - 1) not in CLOSERS:
        return None
    nearby = range(len(tokens) - 2, max(0, len(tokens) - _LONGEST_LABEL), -1)
    opening = next((at for at in nearby if tokens[at].kind in (*CLOSING, *CLOSERS)), None)
    if opening is None or tokens[opening].kind not in CLOSING:
        return None
    if tokens[opening].kind == "{" and not (tokens[opening].gap and _ends_a_bound(tokens, opening)):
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


def _ends_a_bound(tokens: Tokens, end: int) -> bool:
    """Whether the tokens up to here end as "<= 4" does."""
    sign = end - 2 - (kind_at(tokens, end - 2) == "-")
    return kind_at(tokens, end - 1) == "number" and kind_at(tokens, sign) in COMPARISONS


def _is_set_apart(tokens: Tokens, opening: int, lead: int) -> bool:
    """Whether the last bracket stands clear of the formula, and is not subtracted from it."""
    between = shape(tokens, lead, opening - lead)
    return between not in (("-",), ("_",)) and bool(between or tokens[opening].gap)


def _is_spaced_factor(tokens: Tokens, opening: int) -> bool:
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


def _strip_trailing_numbers(source: Source, lines: list[Line]) -> None:
    numbers, apart = [], []
    for line in lines:
        tokens = trimmed(line.tokens)
        if (found := _closing_bracket(tokens)) and (text := _number_in(tokens[found[0] :])):
            opening, lead = found
            line.tokens = tokens
            numbers.append(_Number(line, text, len(tokens) - lead))
            apart.append(
                _is_set_apart(tokens, opening, lead) and not _is_spaced_factor(tokens, opening)
            )
    for (line, _, size), counts, is_apart in zip(
        numbers, _in_sequence(numbers), apart, strict=True
    ):
        first, last = line.tokens[-size], line.tokens[-1]
        if not (counts or is_apart):
            _read_as_number(source, first, last)
            continue
        line.tokens = line.tokens[:-size]
        if not (counts and is_apart):
            _read_as_label(source, first, last)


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
        if len(group) > 2 and _is_remark(group[1:-1], line, usage, in_brackets):
            line.remark += group[1:-1]
            if cut > 0:
                line.cut(cut)
            else:
                line.tokens = line.tokens[:cut]
            if not (sense_of(group[1]) or (len(group) == 3 and _ROMAN.fullmatch(group[1].text))):
                _read_as_label(source, group[0], group[-1])
        elif len(group) == 3 and group[1].kind == "word" and line.tokens[3:]:
            if cut < 0 and _ends_a_bound(line.tokens, len(line.tokens) + cut):
                raise _label_or_factor(source, group[0], group[-1])
            _read_as_number(source, group[0], group[-1])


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
