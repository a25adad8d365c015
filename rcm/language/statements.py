"""Lines to statements: a line that carries on is joined, and one that holds two is parted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rcm.language import limits, words
from rcm.language.labels import plain_lines
from rcm.language.lines import LONGEST_LABEL, Line
from rcm.language.names import split_word
from rcm.language.numbering import label_or_factor, read_as_label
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
    Tokens,
    find,
    group_end,
    kind_at,
    kinds_in,
    outermost,
    shape,
    split,
    texts_in,
    trimmed,
)
from rcm.language.words import WORDS, Usage, has_name, sense_of

_NEVER_AT_AN_END = (ARITHMETIC | COMPARISONS | {"or", "union", "_", "->"}) - {"+", "-"}
_EXPLAINED = {
    "!": "A factorial is not a polynomial. Type its value.",
    "'": "Unexpected quote. Remove it.",
    "±": "Unexpected '±'. Choose + or -.",
}


@dataclass
class Statement:
    """An objective, a definition or some constraints.

    `label` and `remark` are the words that stood around it. `is_constraint` says that it is known
    to be no objective: it follows "subject to", or stands in the region.
    """

    source: Source
    tokens: Tokens
    is_constraint: bool = True
    label: Tokens = field(default_factory=list)
    remark: Tokens = field(default_factory=list)
    is_marked: bool = False
    starts_line: bool = False

    def holding(self, tokens: Tokens) -> Statement:
        return replace(self, tokens=tokens)


def words_in(statements: Iterable[Statement]) -> set[str]:
    """In one spelling, before `names` has said what they stand for."""
    texts = {token.text for each in statements for token in each.tokens if token.kind in WORDS}
    return {"".join(split_word(text)) for text in texts}


def names_in(statements: Iterable[Statement]) -> set[str]:
    return {token.text for each in statements for token in each.tokens if token.kind == "name"}


def check_characters(source: Source, tokens: Tokens) -> None:
    if kinds_in(tokens).isdisjoint(("unknown", "'")):
        return
    token = next(token for token in tokens if token.kind in ("unknown", "'"))
    typed = source.text[token.start]
    shown = f"'{typed}'" if typed.isprintable() else f"U+{ord(typed):04X}"
    raise source.error(
        _EXPLAINED.get(token.text, f"Unexpected character {shown}. Remove it."), token
    )


def _without_lead_in(tokens: Tokens, usage: Usage) -> Tokens:
    """ "the constraint x + y = 4" without its first two words."""
    at = 0
    while at < len(tokens) and (
        tokens[at].kind in ("and", ":", ",")
        or (
            usage.is_listed(tokens[at], words.BEFORE_CONSTRAINT)
            and (kind_at(tokens, at + 1) != "," or (at and tokens[at].text in words.SHAPES))
            and (at or kind_at(tokens, 1) != "in" or tokens[0].text.lower() == "all")
        )
    ):
        at += 1
    return tokens[at:] if at else tokens


def _check_lead_in(source: Source, lead_in: Tokens, rest: Tokens, next_line: Line) -> None:
    """Words such as "the unit disk" may be left out only where a formula says the same."""
    texts = [token.text.lower() for token in lead_in]
    at = next((at for at, text in enumerate(texts) if text in words.SHAPES), None)
    if at is None:
        return
    is_another = not {"and", ",", "with", "on", *words.SHAPES}.isdisjoint(texts[at + 1 :])
    if is_another or not (rest or (next_line.tokens and next_line.joint == "line")):
        raise source.error(
            f"{source.quote(lead_in[0], lead_in[at])} names a set only in words. Put its "
            "constraint in their place, such as x^2 + y^2 <= 1.",
            lead_in[at],
        )
    # "The unit disk x >= 0" may mean both, so only a likely formula of the set passes in silence.
    is_likely = "^" in kinds_in(rest) if texts[at] in words.ROUND_SHAPES else "unit" not in texts
    if at == len(texts) - 1 and not (rest and is_likely):
        read_as_label(source, lead_in[0], lead_in[at])


def _is_connective(tokens: Tokens, at: int, connectives: frozenset[str], usage: Usage) -> bool:
    token, following = tokens[at], [each.text.lower() for each in tokens[at + 1 : at + 4]]
    if not usage.is_listed(token, connectives) or (token.kind == "in" and following[:1] != ["the"]):
        return False
    if token.text.lower() != "on" and not words.CURVES.isdisjoint(following):
        return False  # "Under the line y = x" says more than "y = x".
    return not at or (tokens[at - 1].kind in ENDS_OPERAND | {","} and not sense_of(tokens[at - 1]))


def _parted(lines: list[Line], usage: Usage, is_constraint: bool) -> Iterator[Line]:
    """Cut "xy on the circle x^2 + y^2 = 1" at its "on"."""
    after_objective = words.AFTER_OBJECTIVE
    for whole, following in pairwise([*lines, Line([], "")]):
        line, tokens, start = whole, whole.tokens, 0
        is_constraint = is_constraint or line.joint == "such that"
        connectives = words.AFTER_CONSTRAINT if is_constraint else after_objective
        present = {*map(str.lower, texts_in(tokens)), *kinds_in(tokens)}
        for at, token in outermost(tokens) if present & connectives else ():
            is_last = at == len(tokens) - 1 and following.joint != "line"
            if not is_last and _is_connective(tokens, at, connectives, usage):
                yield replace(line, tokens=tokens[start:at])
                line, start, is_constraint = Line([], "such that"), at + 1, True
            if start or token.kind in INEQUALITIES:
                connectives = words.AFTER_CONSTRAINT
        if present & (INEQUALITIES - {"in"}):
            after_objective -= {"if", "when", "provided"}
        yield replace(line, tokens=tokens[start:])


def _is_only_a_heading(tokens: Tokens) -> bool:
    """Whether the formula is still to come, as after "Maximize" or "min_{x, y}"."""
    at = 0
    while at < len(tokens):
        token = tokens[at]
        is_filler = len(token.text) > 1 and token.text.lower() in words.BEFORE_OBJECTIVE
        if token.kind == "_" or token.text == "underset":
            at = group_end(tokens, at + 1)
        elif token.kind in "{}.:" or sense_of(token) or is_filler:
            at += 1
        else:
            return False
    return True


def named_constant(tokens: Tokens) -> bool:
    """Whether this is "a = 2" or "a = 2 in [0, 5]"."""
    return (
        kind_at(tokens, 0) in WORDS
        and kind_at(tokens, 1) == "="
        and kinds_in(tokens[2:]).isdisjoint(COMPARISONS - {"in"})
        and not has_name(tokens[2:])
    )


def _lists_on(before: Tokens, after: Tokens) -> bool:
    """Whether a line's end falls inside the list of "0 <= x, y <= 1"."""
    beside = {kind_at(before, len(before) - 3), kind_at(after, 1)}
    are_names = kind_at(before, len(before) - 2) in WORDS and after[0].kind in WORDS
    return are_names and beside <= {"<=", "<", ">=", ">", ","}


def _splits_a_sum(before: Tokens, after: Tokens) -> bool:
    """Whether no comparison stands between a line's end and the nearest comma on one side."""
    separators = (",", "and")
    (*earlier, tail), _ = split(before[-LONGEST_LABEL:], separators)
    (head, *later), _ = split(after[:LONGEST_LABEL], separators)
    starts_a_list = len(head) < 3  # As "+ x, y >= 0" does.
    return any(
        is_cut and has_name(part) and kinds_in(part).isdisjoint(COMPARISONS)
        for is_cut, part in ((earlier, tail), (later and not starts_a_list, head))
    )


class _Joiner:
    def __init__(self, source: Source, usage: Usage) -> None:
        self.source, self.usage = source, usage
        self.statements: list[Statement] = []
        # Of the last statement, so that a long one is not scanned again for each line.
        self.signs: set[str] = set()
        self.is_short = True

    def _carries_on(self, line: Line, signs: set[str]) -> bool:
        last = self.statements[-1]
        if line.joint != "line":
            return False
        if not last.tokens or (
            not last.is_constraint and self.is_short and _is_only_a_heading(last.tokens)
        ):
            return True
        end, first = last.tokens[-1].kind, kind_at(line.tokens, 0)
        if end in _NEVER_AT_AN_END or end in "+-" or (end == "," and not self.signs):
            return True
        if line.is_marked or not first:
            return False
        if end == ",":
            return (
                last.is_constraint and signs <= self.signs and _lists_on(last.tokens, line.tokens)
            )
        if first not in "+-":
            return first in _NEVER_AT_AN_END or first == ","
        if signs:
            if last.is_constraint and not self.signs:
                return True
            quoted = self.source.quote(line.tokens[0], line.tokens[-1])
            if first == "+" and last.is_constraint and _splits_a_sum(last.tokens, line.tokens):
                self.source.notice(f"The line {quoted} was read as the rest of the line before it.")
                return True
            if first == "+" or not self.signs:
                self.source.notice(
                    f"The line {quoted} was read as a constraint of its own, not as the rest of "
                    "the line before it."
                )
            return False
        if self.is_short and not last.is_constraint and named_constant(last.tokens):
            name = words.spelling(last.tokens[0])
            return not any(
                n > (word == name) for word, n in self.usage.counts.items() if name in word
            )
        return first == "+" or self.signs.isdisjoint(INEQUALITIES)

    def add(self, line: Line, is_constraint: bool) -> None:
        signs = {line.tokens[at].kind for at in find(line.tokens, COMPARISONS)}
        if self.statements and self._carries_on(line, signs):
            last = self.statements[-1]
            last.tokens += line.tokens
            last.label += line.label
            last.remark += line.remark
            last.is_marked |= line.is_marked
            self.signs |= signs
            self.is_short = len(last.tokens) < LONGEST_LABEL
            return
        if len(self.statements) > limits.CONSTRAINTS + limits.PARAMETERS:
            raise self.source.error(
                f"The text passes the limit of {limits.CONSTRAINTS:,} constraints.",
                line.tokens[0] if line.tokens else 0,
            )
        self.signs, self.is_short = signs, True
        self.statements.append(
            Statement(
                self.source,
                list(line.tokens),
                is_constraint,
                line.label,
                line.remark,
                line.is_marked,
                line.joint == "line",
            )
        )


@dataclass
class _Level:
    """What has been read of a constraint, within one pair of brackets."""

    is_subscript: bool = False
    compares: bool = False
    name_before_sign: bool = False
    name_after_sign: bool = False
    gap: int | None = None


def _may_part(tokens: Tokens, at: int, level: _Level) -> bool:
    before, token = tokens[at - 1], tokens[at]
    if token.gap < WIDE or before.kind not in ENDS_OPERAND or not level.compares:
        return False
    if token.kind == "-":
        is_tight = kind_at(tokens, at + 1) and not tokens[at + 1].gap
        return token.gap == LINE or bool(level.name_before_sign and is_tight)
    return token.kind in STARTS_OPERAND and (level.name_before_sign or level.name_after_sign)


def _parted_at_gaps(source: Source, tokens: Tokens) -> Tokens:
    """A wide gap between two whole comparisons is an "and", and so is nothing in {..}{..}."""
    if kinds_in(tokens).isdisjoint(COMPARISONS):
        return tokens
    cuts: set[int] = set()
    levels = [_Level()]
    for at, token in enumerate(tokens):
        level, kind = levels[-1], token.kind
        if level.gap is None and _may_part(tokens, at, level):
            level.gap = at
            if tokens[at - 1].kind in WORDS and token.gap == WIDE and not level.name_before_sign:
                source.notice("A wide gap was read as the end of a constraint, not as a product.")
        if kind in CLOSING:
            levels.append(_Level(is_subscript=at > 0 and tokens[at - 1].text in ("_", "underset")))
        elif kind in CLOSERS and len(levels) > 1:
            closed = levels.pop()
            levels[-1].name_after_sign |= closed.name_after_sign
            holds_constraints = closed.compares and not closed.is_subscript
            is_call = any(t.kind == "for" or t.text == "for" for t in tokens[max(0, at - 12) : at])
            following = kind_at(tokens, at + 1)
            if holds_constraints and not is_call and following in ("{", "(", "word"):
                cuts.add(at + 1)
        elif kind in COMPARISONS:
            if level.gap is not None:
                cuts.add(level.gap)
            level.compares, level.gap = True, None
            level.name_before_sign, level.name_after_sign = level.name_after_sign, False
        elif kind in (";", "and", "or", "for", ":") or (kind == "," and level.gap is None):
            levels[-1] = _Level(level.is_subscript)
        elif kind in WORDS:
            level.name_after_sign = True
    for at in sorted(cuts):
        if shape(tokens, at, 3) == ("(", "number", ")"):
            raise label_or_factor(source, tokens[at], tokens[at + 2])
    parted: Tokens = []
    for at, token in enumerate(tokens):
        parted += [token.made("and"), token] if at in cuts else [token]
    return parted


def _each_definition(statement: Statement) -> list[Statement]:
    """ "a = 1, b = 2" as two statements."""
    tokens = statement.tokens
    if kind_at(tokens, 0) not in WORDS or kind_at(tokens, 1) not in ("=", "("):
        return [statement]
    parts, _ = split(tokens, (",", "and"))
    parts = [part for part in parts if part]
    if len(parts) < 2 or find(tokens, ("or",)):
        return [statement]
    if not all(
        shape(part, 0, 2) in (("word", "="), ("word", "(")) and find(part, "=") for part in parts
    ):
        return [statement]
    first, *rest = parts
    return [
        statement.holding(first),
        *(replace(statement, tokens=part, label=[], remark=[], starts_line=False) for part in rest),
    ]


def _without_lone_brace(tokens: Tokens) -> Tokens:
    """A brace that is never closed, where constraints begin, only gathers them."""
    opened: list[int] = []
    for at, token in enumerate(tokens) if "{" in kinds_in(tokens) else ():
        if token.kind == "{":
            opened.append(at)
        elif token.kind == "}" and opened:
            opened.pop()
    for at in opened[:1]:
        begins = not at or tokens[at].gap == LINE or tokens[at - 1].kind in ("such that", ":")
        if begins and tokens[at + 1 :] and not kinds_in(tokens[at:]).isdisjoint(INEQUALITIES):
            return [*tokens[:at], tokens[at + 1]._replace(gap=LINE), *tokens[at + 2 :]]
    return tokens


def read_statements(source: Source, tokens: Tokens, usage: Usage) -> list[Statement]:
    is_constraint = source.name == "region"
    tokens = _without_lone_brace(words.mark_keywords(source, tokens, usage))
    joiner = _Joiner(source, usage)
    has_sign_words = any(text.lower() in words.SIGN_WORDS for text in texts_in(tokens))
    lines = _parted(plain_lines(source, tokens, usage), usage, is_constraint)
    for line, next_line in pairwise([*lines, Line([], "")]):
        is_constraint = is_constraint or line.joint == "such that"
        if has_sign_words:
            line.tokens = words.signs_as_bounds(line.tokens, usage)
        rest = _without_lead_in(line.tokens, usage)
        if is_constraint or not rest or kind_at(line.tokens, 0) == "and" or find(rest, COMPARISONS):
            lead_in = line.tokens[: len(line.tokens) - len(rest)]
            _check_lead_in(source, lead_in, rest, next_line)
            if rest and len(lead_in) == 1 and lead_in[0].text in words.NOUNS:
                read_as_label(source, lead_in[0], lead_in[0])
            line.tokens = rest
        if line.tokens or line.label or line.remark or line.joint != "line":
            joiner.add(line, is_constraint)
    return [
        part
        for statement in joiner.statements
        if (kept := trimmed(statement.tokens))
        for part in _each_definition(statement.holding(_parted_at_gaps(source, kept)))
    ]


def is_single_word(tokens: Tokens, text: str) -> bool:
    return len(tokens) == 1 and tokens[0].text.lower() == text
