"""Bullets, numbers, labels and remarks at either end of a line.

A line that had a label is a statement of its own, so the line before it gets a semicolon.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise

from rcm.language.grammar.names import is_reserved, spelling, split_word
from rcm.language.tidy.headings import SENSE
from rcm.language.tidy.rules import (
    COMPARISON,
    HIDDEN,
    INEQUALITY,
    LETTER,
    LINE_END,
    OPERAND_END,
    OPERATORS,
    START,
    WORD,
    Draft,
    Edits,
    Match,
    Table,
    _,
    has,
    words_of,
)

_NEW_STATEMENT = ";\n"
# As in (2), (3.1), (2.1.4) and (2-1).
_NUMBER = r"(?:[1-9]\d{0,2}(?:[-.]\d{1,2}){0,2}|0)"
_OPERAND = r"[\w(\[{|\\√¼-¾]"
_BOUND = r"[<>=][ \t]?-?[\d.]+\Z"
_REMARK = r"[(\[]([^\n()\[\]{}<>=+^|;:@\\·×]{1,120})[)\]]"
# What may lead from a formula to its label: blanks, dashes, dots or an arrow.
_LEADER = rf"(?<={OPERAND_END})((?:[-.,_ \t]|->){{0,40}}+)"
# Mathematica prints 2. x + 3. y.
_DOTTED_FACTOR = rf"[{OPERATORS}]{_}\d++\.(?![\d.]|[;,]?\n|\Z)"
_LABEL_OR_FACTOR = "%s could be a label or a factor. Remove it, or join it to the formula with *."
# Fewer lines than this may all start with a minus by chance.
_LIST = 3

LABELS = Table()
IN_BRACKETS = Table(r"[)\]}]")


def _kept(draft: Draft, match: Match, group: int) -> None:
    draft.notice(f"{draft.quote(match, group)} was read as part of the formula, not as a label.")


def _has_heading(draft: Draft, rest: str) -> bool:
    """Whether the line names the objective or starts with its sense, so no factor leads it."""
    return draft.source.name != "region" and has(rf"\A[^{OPERATORS}<>]*?(?:=|{SENSE})", rest)


def _count_up(numbers: list[str]) -> list[bool]:
    """For each, whether a neighbour has the number before or after it."""
    last = [int(re.findall(r"\d{1,9}", number)[-1]) for number in numbers]
    steps = [False, *(b == a + 1 for a, b in pairwise(last)), False]
    return [before or after for before, after in pairwise(steps)][: len(numbers)]


@LABELS.each("x\n• x > 0 ⟹ x; x > 0", rf"\n([•*·]|o(?=[ \t])){_}(?=(.*))")
def _bullets(draft: Draft, match: Match) -> str | None:
    before = draft.before(match.start())
    if match[1] == "o":
        is_listed = "\t" in match[0] or draft.usage.mentions(r"(?s)\no\s.*\no\s")
        return _NEW_STATEMENT if is_listed and not draft.usage.is_name("o") else None
    follows_a_formula = before and not has(rf"{COMPARISON}|[:;]\Z|\A(?:subject to|[•*·])", before)
    is_formula = not has(COMPARISON, match[2]) or draft.source.name == "region"
    return None if match[1] != "•" and follows_a_formula and is_formula else _NEW_STATEMENT


@LABELS.together("x\n- x, y > 0 ⟹ x; x, y > 0", r"\n-[ \t](?=(.*))")
def _dashes(draft: Draft, matches: list[Match]) -> Edits:
    """A dash is a bullet if one of the lines makes no sense with a minus."""
    prose = rf"\A(?:{SENSE}(?!\()|[^:]{{0,30}}:)"
    dashed = [match for match in matches if has(f"{prose}|{COMPARISON}", match[1])]
    senseless = rf"{prose}|\A(?:-|0(?![\d.])|{WORD},)"
    senseless += rf"|\A{WORD}{_}>={_}0(?![\d.])" * (len(dashed) >= _LIST)
    if "\\begin" in draft.source.text:  # LaTeX has other bullets.
        return
    if any(has(senseless, match[1]) for match in dashed):
        draft.notice("A dash at the start of a line was read as a bullet, not as a minus.")
        yield from ((match, _NEW_STATEMENT) for match in dashed)
    elif dashed[1:] or any(has(r"[^\s<>][-+<>=]", match[1]) for match in dashed):
        draft.notice(
            "A dash at the start of a line was read as a minus. Remove it if it is a bullet."
        )


@LABELS.each(
    "x\na) x > 0 ⟹ x; x > 0",
    rf"\n(?:#\d++[.):]?|([\w.]{{1,20}} ?\w{{0,3}})\)|((?i:[a-z]\d*|[ivx]{{1,4}}))\.(?![.\d])){_}",
)
def _list_marks(draft: Draft, match: Match) -> str | None:
    words = words_of(match[1] or match[2] or "")
    return None if any(map(draft.usage.is_name, words[:1])) else _NEW_STATEMENT


def _is_lone_label(draft: Draft, match: Match, number: str) -> bool:
    """With no neighbour to count on from, "2." is a label, but "(2)" and "12." are factors."""
    is_bracketed, gap, rest = bool(match[2]), match[5], match[6]
    if not rest:
        return is_bracketed and draft.text.strip() != match[0].strip()
    is_sum = has(r"\A[-+]\s", rest) or (not gap and rest[0] in "+-")
    is_dotted = draft.usage.mentions(_DOTTED_FACTOR)
    is_set_off = number == "1" or gap == "\t" or rest[0].isdecimal() or _has_heading(draft, rest)
    if is_sum or not gap or ((is_bracketed or is_dotted or len(number) > 1) and not is_set_off):
        if is_sum or number != "1":
            _kept(draft, match, 1)
        return False
    return True


@LABELS.together(
    "x\n1. x > 0\n2. x < 1 ⟹ x; x > 0; x < 1",
    rf"\n([(\[]({_NUMBER})[)\]]\.?(?!.{{0,80}}\([\d.]+\){_}{LETTER})"
    rf"|(\d{{1,3}})\.(?![\d.]|.{{0,80}}{_DOTTED_FACTOR})|(\d++)(?:-(?= )|(?=\t{_OPERAND})))"
    rf"({_})(?={_OPERAND}|[-+;\n])(?=([^;\n]*))",
)
def _leading_numbers(draft: Draft, matches: list[Match]) -> Edits:
    """A number that could be a factor is a label if the lines count up."""
    numbers = [match[2] or match[3] or match[4] for match in matches]
    for match, number, counts in zip(matches, numbers, _count_up(numbers), strict=True):
        is_bare = bool(match[4])  # With no dot or bracket, it must count up from 1.
        is_plain = numbers[0] == "1" if counts else number == "1" and not has(r"\A[-+]", match[6])
        if (counts and is_plain) if is_bare else (counts or _is_lone_label(draft, match, number)):
            if is_bare or not is_plain:
                draft.left_out(match, 1)
            yield match, _NEW_STATEMENT


@LABELS.together(
    "x\n1 x > 0\n2 x < 1 ⟹ x; 1 x > 0; 2 x < 1", rf"\n((?:\d\.)?\d++)[ \t](?={_OPERAND}|-)"
)
def _factors_that_count_up(draft: Draft, matches: list[Match]) -> Edits:
    numbers = [match[1] for match in matches]
    if all(_count_up(numbers)) and (len(numbers) > 2 or numbers[0].endswith("1")):
        draft.notice("The lines start with numbers that count up. They were read as factors.")
    return iter(())


@LABELS.each(
    "x\nwood (kg): x > 0 ⟹ x; x > 0",
    rf"\n(?!for\b)([^\n:<>=+*^{{}}|;@\\·×]{{0,160}}):({_})(?=(.*))",
    repeats=True,
)
def _labels_with_a_colon(draft: Draft, match: Match) -> str | None:
    label, rest, usage = match[1], match[3], draft.usage
    words = words_of(label)
    is_ratio = not words and not match[2] and rest[:1].isdecimal()
    is_formula = words and all(usage.is_name(w) and not split_word(w)[0][1:] for w in words)
    subtracts = any(map(usage.is_name, re.findall(rf"-{_}({LETTER})\b", label)))
    is_open = sum(map(label.count, "([")) > sum(map(label.count, ")]"))
    if is_ratio or (is_formula and words != ["z"]) or subtracts or is_open:
        return None
    if match.start() >= draft.head_end or has(rf"\A[^,]*?{INEQUALITY}", rest):
        return _NEW_STATEMENT
    heading = [" and ".join(re.findall(SENSE, label))]
    # The label names the objective if the constraints use it, or if it lists the variables.
    if "=" not in rest and has(rf"\A[fgh]\({WORD}(?:, ?{WORD})*\)\Z", label):
        heading.append(f"{label} =")
    elif "=" not in rest and words and usage.is_name(words[-1]) and usage.counts[words[-1]] > 1:
        heading.append(f"{words[-1]} =")
    return _NEW_STATEMENT + "".join(f"{part} " for part in heading if part)


def _is_spaced_factor(draft: Draft, match: Match, leader: str) -> bool:
    """Whether this is the (3) of "(x + 1) (3)", where every factor has brackets and a space."""
    before = draft.before(match.start(), outside=True)
    is_bracketed = has(rf"(?:\A|(?<![\w)\]])\(){HIDDEN}*+\)\Z", before)
    return is_bracketed and leader == " " and not has(INEQUALITY, before)


def _follows_a_function(before: str) -> bool:
    word = re.search(rf"{START}{LETTER}*\Z", before[-20:])
    return bool(word and word[0] != "pi" and (is_reserved(word[0]) or has(SENSE, word[0])))


@IN_BRACKETS.together(
    "x (1)\nx > 0 (2) ⟹ x; x > 0", rf"{_LEADER}([(\[{{]({_NUMBER})[)\]}}]){LINE_END}"
)
def _trailing_numbers(draft: Draft, matches: list[Match]) -> Edits:
    found = {}
    for match in matches:
        before, leader = draft.before(match.start()), match[1]
        is_index = leader in ("", "_") and before[-1].isalpha()
        is_argument = match[2][0] == "{" and not (leader and has(_BOUND, before))
        if not (is_index or is_argument or (_follows_a_function(before) and "->" not in before)):
            is_joined = leader.strip() == "-" or leader in ("", "_")
            found[match] = not (is_joined or _is_spaced_factor(draft, match, leader))
    numbers = [match[3] for match in found]
    for (match, is_apart), counts in zip(found.items(), _count_up(numbers), strict=True):
        if not (counts or is_apart):
            _kept(draft, match, 2)
            continue
        if not (counts and is_apart):
            draft.left_out(match, 2)
        yield match, ""


def _is_remark(draft: Draft, inner: str, line: str, in_brackets: Counter[str]) -> bool:
    """Whether the words in a bracket are prose, such as (labour hours), (ii) or (2a)."""
    words, usage = words_of(inner), draft.usage
    if not words or has(r"\A(?:-|for\b)|\s-|-\s|\*|\.\.", inner):
        return not inner.strip("*")
    is_phrase = has(rf"{LETTER}\d*\s\w", inner)
    if is_phrase and has(rf"\A{LETTER}{{2,}}\b", inner):
        is_call = is_reserved(words[0]) and not has(rf"{SENSE}|sign", words[0])
        return not (usage.is_name(words[0]) or is_call or has(r"\bin \(", inner))

    def is_foreign(word: str) -> bool:
        is_known = usage.is_name(word) or is_reserved(word) or (is_phrase and len(word) == 1)
        return not is_known and usage.counts[spelling(word)] == in_brackets[spelling(word)]

    is_formula = has("[-/]", inner) and not has(INEQUALITY, line)
    return not is_formula and all(has(SENSE, word) or is_foreign(word) for word in words)


def _may_be_a_factor(draft: Draft, match: Match, before: str, after: str) -> bool:
    """Whether one word in brackets stands as it does in "(a) x^2", "x (a)" or "3 (price)"."""
    word, leader = match[2] or match[5], match[3]
    if not re.fullmatch(WORD, word) or has(SENSE, word):
        return False
    if match[1]:
        return has(r"\A \D", after) and not _has_heading(draft, after)
    if leader != " " or has(_BOUND, before):
        return False
    is_habit = has(rf"(?<![\w^.])[\d.]+\Z|(?<!\w)\({WORD}\)", before)
    return len(split_word(word)[0]) == 1 or is_habit or _is_spaced_factor(draft, match, leader)


@IN_BRACKETS.together(
    "x\nx > 0 (wood) ⟹ x; x > 0",
    rf"(?<=\n)({_REMARK})(?=[ \t](?:{_OPERAND}|-)|\n)|{_LEADER}({_REMARK}){LINE_END}",
)
def _remarks(draft: Draft, matches: list[Match]) -> Edits:
    """Words in brackets that are no names of the problem.

    One that may be a factor is a label only if another line has a label at the same end.
    """
    found = []
    for match in matches:
        before, leader = draft.before(match.start()), match[3]
        is_apart = leader and leader.strip() not in ("-", "_") and not _follows_a_function(before)
        if is_apart or (match[1] and len(draft.text) > len(match[0]) + 2):
            found.append((match, match[2] or match[5], before, draft.after(match.end())))
    in_brackets = Counter(spelling(word) for each in found for word in words_of(each[1]))
    remarks = {m for m, inner, a, b in found if _is_remark(draft, inner, a + b, in_brackets)}
    at_each_end = Counter(bool(match[1]) for match in remarks)
    for match, inner, before, after in found:
        group, is_in_a_run = 1 if match[1] else 4, at_each_end[bool(match[1])] > 1
        is_label = match in remarks and (
            is_in_a_run or not _may_be_a_factor(draft, match, before, after)
        )
        if is_label and has(rf"\A{SENSE}\Z", inner) and not has(INEQUALITY, before):
            yield match, "§2" if match[1] else " -> §5"
        elif is_label:
            if not (is_in_a_run and re.fullmatch("i|[ivx]{2,4}", inner)):
                draft.left_out(match, group)
            yield match, _NEW_STATEMENT if match[1] else ""
        elif re.fullmatch(WORD, inner) and (before or after):
            if found[1:] and draft.usage.counts[spelling(inner)] == 1 and has(_BOUND, before):
                raise draft.error(_LABEL_OR_FACTOR, match, group)
            _kept(draft, match, group)


IN_BRACKETS.add("blanks after labels", "(P) max x ⟹ max x", r"\n(?:[ \t]|;\n)++", _NEW_STATEMENT)
