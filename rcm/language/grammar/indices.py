"""Sums and indexed names, written out term by term.

The budget is paid before each is written, so a range of any size is refused at once.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.language import limits, tree
from rcm.language.grammar.formula import Parser
from rcm.language.grammar.names import is_reserved, numbered, spelling, split_word
from rcm.language.grammar.outline import Statement
from rcm.language.grammar.ranges import COUNTS, RANGE, Range, take_ranges
from rcm.language.grammar.scope import Budget, Scope
from rcm.language.grammar.subscripts import INDEX_TIMES, index_end, letters_in
from rcm.language.grammar.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    ENDS_OPERAND,
    SPACE,
    STARTS_OPERAND,
    WORDS,
    Token,
    Tokens,
    find,
    group_end,
    inside,
    kind_at,
    kinds_in,
    shape,
    split,
    texts_in,
)
from rcm.language.limits import LimitError
from rcm.language.source import Source
from rcm.language.tree import Node

Bound = Mapping[str, int]

_MAY_BE_INDEXED = re.compile(r"(?i:sum|prod)(?:_.*)?|[ijk]|.[ijk]{1,2}|.*_.*[^\W\d_].*")
_ENDS_TERM = COMPARISONS | {",", ";", "and", "or", ":", "for"}
_MOST_INDICES = 8
_NO_LIMITS = r"This sum has no limits. State them, as in \sum_{i=1}^{3} x_i."


class FamiliesNeeded(Exception):
    """An index runs over whatever exists, and that is not known yet."""


class NoSuchMember(InputError):
    """The indices name no variable."""


def needs_writing(tokens: Tokens) -> bool:
    """A quick test, so that a long plain polynomial is not walked through."""
    if not kinds_in(tokens).isdisjoint(("dots", "for", "_")):
        return True
    return any(map(_MAY_BE_INDEXED.fullmatch, texts_in(tokens)))


def is_sum(tokens: Tokens, at: int) -> bool:
    token = tokens[at]
    if token.kind != "word" or split_word(token.text)[0].lower() not in ("sum", "prod"):
        return False
    if kind_at(tokens, at + 1) not in CLOSING:
        return kind_at(tokens, at + 1) in ("_", "word") or token.text[-2:] in ("_i", "_j", "_k")
    return bool(find(tokens[at + 2 : group_end(tokens, at + 1) - 1], COMPARISONS))


def _term_end(tokens: Tokens, start: int) -> int:
    at, open_bars, after_operand = start, 0, False
    while at < len(tokens):
        kind = tokens[at].kind
        if kind in CLOSERS or kind in _ENDS_TERM:
            break
        if kind in ("+", "-") and after_operand and not open_bars:
            break
        if kind == "|":
            closes = after_operand and (open_bars or kind_at(tokens, at + 1) not in STARTS_OPERAND)
            if closes and not open_bars:
                break
            open_bars, after_operand = open_bars + (-1 if closes else 1), bool(closes)
        else:
            after_operand = kind in ENDS_OPERAND or kind in CLOSING
        at = group_end(tokens, at)
    return min(at, len(tokens))


class Member(NamedTuple):
    """A numbered name that was written out for `word`."""

    stem: str
    subscript: str
    word: Token


class Writer:
    """`numbers` are the parameters, which may be limits; `counting` collects those that were."""

    def __init__(self, budget: Budget, numbers: Mapping[str, Node]) -> None:
        self.budget, self.numbers = budget, numbers
        self.counting: set[str] = set()
        self.source = Source("", "")
        self.made: list[Member] = []
        self._families: dict[str, set[int]] | None = None
        # A family that is only ever written beside another, as c in c_i x_i, is probably data.
        self._alone: set[str] = set()
        self._beside_another: dict[str, tuple[Source, Token]] = {}

    @property
    def families(self) -> dict[str, set[int]]:
        """The numbered names that exist, once every stated range has been written out."""
        if self._families is None:
            raise FamiliesNeeded
        return self._families

    @families.setter
    def families(self, numbers: dict[str, set[int]]) -> None:
        self._families = numbers

    def rewrite(self, statement: Statement, rule: Callable[[Tokens], Tokens]) -> None:
        if not needs_writing(statement.tokens):
            return
        self.source, self.made = statement.source, []
        try:
            written = rule(statement.tokens)
        except LimitError as error:
            raise self.source.error(str(error), statement.tokens[0]) from None
        statement.tokens = written

    def without_value(self, name: Token) -> InputError:
        return self.source.error(
            f"{name.text[:20]} has no value. Give it one on a line ahead of the formula, as in "
            f"{name.text[:20]} = 3.",
            name,
        )

    def check_values_given(self, given: Collection[str]) -> None:
        for stem, (source, token) in self._beside_another.items():
            if stem not in (*"xyz", *self._alone, *given) and stem.upper() not in given:
                raise source.error(
                    f"{source.quote(token)} looks like a vector or a matrix with no values. Give "
                    f"them on a line of their own, as in {stem} = [1, 2].",
                    token,
                )

    def note_families(self, since: int) -> None:
        stems = {stem: token for stem, _, token in self.made[since:]}
        if len(stems) == 1:
            self._alone.update(stems)
        for stem, token in stems.items():
            self._beside_another.setdefault(stem, (self.source, token))

    def _whole_number(self, tokens: Tokens, bound: Bound, near: Token) -> int:
        if len(tokens) == 1 and tokens[0].text in bound:
            return bound[tokens[0].text]
        constants, parts = {}, []
        for token in tokens:
            if token.kind in WORDS and token.text in bound:
                token = token._replace(kind="value", text=str(bound[token.text]))
            elif token.kind in WORDS:
                if token.text not in self.numbers:
                    is_a_name = token.kind == "word" and token.text not in "IJK"
                    raise self.without_value(token) if is_a_name else self.source.error(RANGE, near)
                self.counting.add(token.text)
                constants[token.text] = self.numbers[token.text]
                token = token._replace(kind="name")
            parts.append(token)
        if not parts or not kinds_in(parts).isdisjoint(("all", "[", ",")):
            raise self.source.error(RANGE, near)
        value = tree.value_of(Parser(self.source, parts, Scope(self.budget, constants)).scalar())
        if value.denominator != 1:
            raise self.source.error("An index must be a whole number.", tokens[0])
        return value.numerator

    def is_open(self, each: Range) -> bool:
        last = each.last[0].text if each.last and len(each.last) == 1 else ""
        return not each.first or (last in ("n", "N") and last not in self.numbers)

    def _values(self, each: Range, bound: Bound, existing: Sequence[int] | None) -> Sequence[int]:
        first = [self._whole_number(item, bound, each.letter) for item in each.first]
        if existing is not None and self.is_open(each):
            return [value for value in existing if not first or value >= first[0]]
        if not first:
            raise self.source.error(_NO_LIMITS, each.letter)
        if each.last is None:
            return first
        last = self._whole_number(each.last, bound, each.letter)
        step = first[1] - first[0] if first[1:] else 1
        values = range(first[0], last + 1, max(step, 1))
        if step < 1 or (first[1:] and (list(values[: len(first)]) != first or last not in values)):
            raise self.source.error(RANGE, each.letter)
        return values[: limits.WRITTEN_OUT + 1]

    def bindings(
        self, ranges: list[Range], bound: Bound, cost: int, existing: Sequence[int] | None = None
    ) -> list[Bound]:
        """Every choice of the indices, each paid for at `cost`."""
        found = [bound]
        for each in ranges:
            if found and (each.letter.text in found[0] or len(found[0]) >= _MOST_INDICES):
                raise self.source.error("Give each sum an index of its own.", each.letter)
            choices: list[Bound] = []
            for outer in found:
                values = self._values(each, outer, existing)
                self.budget.spend(1 + len(values) * (cost if each is ranges[-1] else 1))
                choices += ({**outer, each.letter.text: value} for value in values)
            found = choices
        return found

    def sum_parts(self, tokens: Tokens, at: int) -> tuple[list[Range], Tokens, int]:
        """The ranges and the term of the sum at `at`, and where it ends."""
        sign = tokens[at]
        if kind_at(tokens, at + 1) in CLOSING:  # sum(x[i] for i in 1:3)
            end = group_end(tokens, at + 1)
            inner = tokens[at + 2 : end - 1]
            letters = {inner[cut - 1].text for cut in find(inner, ("=", "in"))}
            term, ranges = take_ranges(self.source, inner, letters)
            return ranges, term, end
        if kind_at(tokens, at + 1) != "_":
            raise self.source.error(_NO_LIMITS, sign)
        start = group_end(tokens, at + 2)
        lower = inside(tokens[at + 2 : start])
        if kind_at(tokens, start) == "^":
            upper = tokens[start + 1 : (start := group_end(tokens, start + 1))]
            lower = [*lower, sign.made("dots"), *inside(upper)]
        words = {token.text for token in lower if token.kind == "word"}
        assigned = {lower[cut - 1].text for cut in find(lower, ("=", "in"))}
        letters = (words - self.numbers.keys() - COUNTS) | assigned
        rest, ranges = take_ranges(self.source, lower, letters)
        if rest or not ranges:
            raise self.source.error(_NO_LIMITS, sign)
        end = _term_end(tokens, start)
        own = {each.letter.text for each in ranges}
        while kind_at(tokens, end) in ("+", "-"):
            following = tokens[end : _term_end(tokens, end)]
            if any(is_sum(following, k) for k in range(len(following))) or own.isdisjoint(
                letters_in(following)
            ):
                break
            self.source.notice("The sum was taken over all the terms after it that use its index.")
            end += len(following)
        return ranges, tokens[start:end], end

    def _sum(self, tokens: Tokens, at: int, bound: Bound) -> tuple[Tokens, int]:
        sign = tokens[at]
        ranges, term, end = self.sum_parts(tokens, at)
        if not (term and ranges):
            raise self.source.error("This sum needs limits and a term after them.", sign)
        is_product = sign.text.lower() == "prod"
        written, since = [sign.made("(", gap=SPACE)], len(self.made)
        for choice in self.bindings(ranges, bound, len(term) + 1):
            part = self.written(term, choice)
            written += [sign.made("("), *part, sign.made(")")] if is_product else part
            written.append(sign.made("*" if is_product else "+", gap=SPACE))
        if len(written) == 1 and not bound:
            raise self.source.error("This sum has no terms. Check its limits.", sign)
        self.note_families(since)
        return [*written, sign.made("value", "1" if is_product else "0"), sign.made(")")], end

    def _member(self, word: Token, stem: str, numbers: Sequence[int]) -> Token:
        if min(numbers) < 0:
            raise NoSuchMember(*self.source.error("An index must not be negative.", word).args)
        if len(numbers) > limits.NAME_LENGTH:
            cause = f"This name passes the limit of {limits.NAME_LENGTH} characters. Shorten it."
            raise self.source.error(cause, word)
        name = spelling(numbered(stem, numbers))
        self.made.append(Member(stem, split_word(name)[1], word))
        return word._replace(text=name)

    def _word(self, tokens: Tokens, at: int, bound: Bound) -> tuple[Tokens, int]:
        """The word at `at` with its indices filled in, and where it ends."""
        word = tokens[at]
        if word.text in bound:
            return [word._replace(kind="value", text=str(bound[word.text]))], at + 1
        if word.text[0] in bound and INDEX_TIMES.fullmatch(word.text):
            return [
                word.made("value", str(bound[word.text[0]])),
                word.made("word", word.text[1:]),
            ], at + 1
        stem, index = split_word(word.text)
        letters = index.replace("_", "")
        if (
            not index
            and not is_reserved(stem)
            and 1 < len(stem) < 4
            and set(stem[1:]) <= set(bound)
        ):
            stem, letters = stem[0], stem[1:]
        if letters in ("n", "N", "m") and letters in self.numbers and letters not in bound:
            last = self._whole_number([word.made("word", letters)], bound, word)
            return [self._member(word, stem, [last])], at + 1
        if (
            letters
            and not letters.isdecimal()
            and all(c in bound or c in "0123456789" for c in letters)
        ):
            numbers = [bound[c] if c in bound else int(c) for c in letters]
            if letters[0].isdecimal() and letters[1:] == "i":
                self.source.notice(f"The subscript {letters} was read as {letters[0]} times i.")
                numbers = [numbers[0] * numbers[1]]
            if len(stem) == 2 and stem[0] in bound:  # As in ix_i.
                factor = word._replace(kind="value", text=str(bound[stem[0]]))
                return [factor, self._member(word, stem[1], numbers)], at + 1
            return [self._member(word, stem, numbers)], at + 1
        end = index_end(tokens, at)
        script = tokens[at + 1 : end]
        names = {token.text for token in script if token.kind in WORDS}
        is_lowered = kind_at(script, 0) == "_"
        is_index = names & set(bound) or (is_lowered and names)
        if not is_index or not names <= {*bound, *self.numbers} or word.text in self.numbers:
            return [word], at + 1
        groups = [script[1:]] if is_lowered else [script[: group_end(script, 0)]]
        groups += [] if is_lowered else filter(None, [script[len(groups[0]) :]])
        items = [item for group in groups for item in split(inside(group), (",",))[0]]
        numbers = [self._whole_number(item, bound, word) for item in items]
        return [self._member(word._replace(end=script[-1].end), stem, numbers)], end

    def _between(self, written: Tokens, tokens: Tokens, at: int, bound: Bound) -> Tokens:
        """The members that the dots stand for in x1, ..., x5 or x1 + ... + x5."""
        sign = written[-1] if written else tokens[at]
        if shape(written, -2, 1) != ("word",) or shape(tokens, at + 1, 2) != (sign.kind, "word"):
            return [tokens[at]]
        (last, *_), end = self._word(tokens, at + 2, bound)
        (stem, low), (other, high) = split_word(written[-2].text), split_word(last.text)
        if sign.kind not in (",", "+") or stem != other or not low.isdecimal():
            return [tokens[at]]
        if high in ("_n", "_N") and sign.kind == ",":
            high = str(max(self.families.get(stem, {0})))
            tokens[at + 2] = last._replace(text=stem + high)
        previous = split_word(written[-4].text) if len(written) > 3 else ("", "")
        skips = previous[0] == stem and previous[1] != str(int(low) - 1)
        is_bare = kind_at(written, len(written) - 3) not in ENDS_OPERAND | {"*", "-"} and (
            kind_at(tokens, end) not in STARTS_OPERAND | {"^", "*", "/"}
        )
        if skips or not is_bare or not high.isdecimal() or int(high) - int(low) > limits.VARIABLES:
            return [tokens[at]]
        members = [last.made("word", f"{stem}{k}") for k in range(int(low) + 1, int(high))]
        self.budget.spend(2 * len(members))
        return [token for member in members for token in (member, sign)]

    def written(self, tokens: Tokens, bound: Bound | None = None) -> Tokens:
        bound = bound or {}
        written: Tokens = []
        tokens, at = list(tokens), 0
        while at < len(tokens):
            token, end = tokens[at], at + 1
            if token.kind == "word":
                rule = self._sum if is_sum(tokens, at) else self._word
                part, end = rule(tokens, at, bound)
            elif token.kind == "dots":
                part = self._between(written, tokens, at, bound)
                end += part != [token]
            else:
                part = [token]
            written += part
            at = end
        return written
