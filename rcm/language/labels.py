"""The second stage of layout: lines, without their numbers, bullets, labels and remarks."""

from __future__ import annotations

import re
from collections import Counter
from itertools import compress, pairwise

from rcm.language.lines import LONGEST_LABEL, Line, cut_lines
from rcm.language.names import is_reserved, split_word
from rcm.language.numbering import (
    closing_bracket,
    ends_a_bound,
    has_heading,
    is_set_apart,
    is_spaced_factor,
    label_or_factor,
    read_as_label,
    read_as_number,
    strip_leading_numbers,
    strip_trailing_numbers,
)
from rcm.language.source import Source
from rcm.language.tokens import (
    ARITHMETIC,
    CLOSERS,
    CLOSING,
    COMPARISONS,
    ENDS_OPERAND,
    INEQUALITIES,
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

_IN_LABELS = frozenset(
    (*WORDS, "number", "and", "or", "in", "for", "all", "unknown", "transposed", *".,-/_'%")
)
_ITEM = re.compile(r"(?i)[a-z]\d*|[ivx]{1,4}")
_ROMAN = re.compile("i|[ivx]{2,4}")
_LEADS_ON = ARITHMETIC | COMPARISONS
# Fewer lines than this may all start with a minus by chance.
_LIST = 3


def _colon_label(tokens: Tokens, usage: Usage) -> int | None:
    """The length of a label such as "Machine 2 (hours):", without its colon."""
    head = shape(tokens, 0, LONGEST_LABEL)
    if ":" not in head:
        return None
    label = tokens[: head.index(":")]
    kinds = kinds_in(label)
    is_balanced = sum((t.kind in CLOSING) - (t.kind in CLOSERS) for t in label) <= 0
    if not kinds <= {*_IN_LABELS, *"()[]"} or not is_balanced or head[0] == "for":
        return None
    words = [token for token in label if token.kind in WORDS]
    if not words:
        after = tokens[len(label) + 1 :][:1]
        is_ratio = any(token.kind == "number" and not token.gap for token in after)  # As 6:2 is.
        return None if is_ratio else len(label)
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
    has_rings = sum(line.tokens[0].text == "o" for line in lines) > 1
    for line in lines:
        first = line.tokens[0]
        is_spaced = len(line.tokens) > 1 and line.tokens[1].gap
        is_formula = kinds_in(line.tokens).isdisjoint(COMPARISONS)
        continues = (
            after_formula and line.joint == "line" and (is_formula or source.name == "region")
        )
        is_dot = first.kind == "*" and (first.text == "•" or not continues)
        is_ring = first.text == "o" and is_spaced and (has_rings or line.tokens[1].gap == WIDE)
        if is_dot or (is_ring and not usage.is_name(first)):
            line.cut(1)
        has_prose = len(line.tokens) > 1 and (
            sense_of(line.tokens[1]) or ":" in shape(line.tokens, 0, 6)
        )
        if first.kind == "-" and is_spaced and (has_prose or not is_formula):
            dashed.append(line)
        after_formula = is_formula and not line.is_marked and line.tokens[-1].kind != ":"
    if "\\begin" in source.text:  # LaTeX has other bullets.
        return
    if any(_is_bulleted(line.tokens[1:], len(dashed) >= _LIST) for line in dashed):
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


def _is_bulleted(rest: Tokens, is_in_a_list: bool) -> bool:
    """Whether nobody would write a minus before this. "- x >= 0" counts only in a list."""
    first, kinds = rest[0], shape(rest, 0, 6)
    is_heading = sense_of(first) and kind_at(rest, 1) != "("
    if first.text in ("-", "0") or is_heading or ":" in kinds or kinds[:2] == ("word", ","):
        return True
    return is_in_a_list and kinds[:3] == ("word", ">=", "number") and rest[2].text == "0"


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


def _may_be_a_factor(source: Source, tokens: Tokens, group: Tokens, leads: bool) -> bool:
    """Whether one word in brackets stands as it does in "(a) x^2", "x (a)" or "3 (price)"."""
    word = group[1]
    if len(group) > 3 or word.kind != "word" or sense_of(word):
        return False
    if leads:
        is_joined = kind_at(tokens, 3) not in ("", "number") and tokens[3].gap < WIDE
        return is_joined and not has_heading(source, tokens)
    at = len(tokens) - 3
    if group[0].gap >= WIDE or tokens[at - 1].kind not in ENDS_OPERAND or ends_a_bound(tokens, at):
        return False
    has_coefficient = tokens[at - 1].kind == "number" and kind_at(tokens, at - 2) != "^"
    is_habit = any(
        shape(tokens, start, 3) == ("(", "word", ")")
        and (kind_at(tokens, start - 1) not in WORDS or tokens[start].gap)
        for start in range(max(0, at - LONGEST_LABEL), at)
    )
    is_letter = len(split_word(word.text)[0]) == 1
    return is_letter or has_coefficient or is_habit or is_spaced_factor(tokens, at)


def _strip_remarks(source: Source, lines: list[Line], usage: Usage) -> None:
    """Words in brackets, at either end of a line, that are no names of the problem.

    One that may be a factor is a label only if another line has a label at the same end.
    """
    found: list[tuple[Line, Tokens, int]] = []
    has_several_lines = sum(bool(line.tokens) for line in lines) > 1
    for line in lines:
        tokens = trimmed(line.tokens)
        if (last := closing_bracket(tokens)) and is_set_apart(tokens, *last):
            found.append((line, tokens[last[0] :], last[1] - len(line.tokens)))
        size = group_end(tokens[:LONGEST_LABEL], 0)
        if kind_at(tokens, 0) in ("(", "[") and kind_at(tokens, size - 1) in (")", "]"):
            following = kind_at(tokens, size)
            is_whole_line = not following and has_several_lines
            if is_whole_line or (following in STARTS_OPERAND | {"-"} and tokens[size].gap):
                found.append((line, tokens[:size], size))
    in_brackets = Counter(spelling(t) for _, group, _ in found for t in group if t.kind in WORDS)
    remarks = [
        len(group) > 2 and _is_remark(group[1:-1], line, usage, in_brackets)
        for line, group, _ in found
    ]
    at_each_end = Counter(cut > 0 for _, _, cut in compress(found, remarks))
    for (line, group, cut), is_remark in zip(found, remarks, strict=True):
        is_in_a_run = at_each_end[cut > 0] > 1
        if is_remark and (
            is_in_a_run or not _may_be_a_factor(source, trimmed(line.tokens), group, cut > 0)
        ):
            line.remark += group[1:-1]
            if cut > 0:
                line.cut(cut)
            else:
                line.tokens = line.tokens[:cut]
            counts_up = is_in_a_run and len(group) == 3 and _ROMAN.fullmatch(group[1].text)
            if not (sense_of(group[1]) or counts_up):
                read_as_label(source, group[0], group[-1])
        elif len(group) == 3 and group[1].kind == "word" and line.tokens[3:]:
            name = spelling(group[1])
            is_new = len(found) > 1 and usage.counts[name] == 1
            if is_new and cut < 0 and ends_a_bound(line.tokens, len(line.tokens) + cut):
                raise label_or_factor(source, group[0], group[-1])
            read_as_number(source, group[0], group[-1])


def plain_lines(source: Source, tokens: Tokens, usage: Usage) -> list[Line]:
    lines = cut_lines(source, tokens)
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
    strip_leading_numbers(source, fresh)
    for line in fresh:
        while len(line.label) < LONGEST_LABEL:
            if (length := _colon_label(line.tokens, usage)) is None:
                break
            line.label += line.tokens[: length + 1]
            line.cut(length + 1)
    strip_trailing_numbers(source, lines)
    _strip_remarks(source, lines, usage)
    return lines
