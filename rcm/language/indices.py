"""Sums and indexed constraints, written out term by term.

The budget is paid before each is written, so a range of any size is refused at once.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby

from rcm.errors import InputError
from rcm.language import limits, tree
from rcm.language.grammar import Parser
from rcm.language.headings import condition_cut
from rcm.language.limits import LimitError
from rcm.language.names import is_reserved, split_word
from rcm.language.ranges import RANGE, Range, take_ranges
from rcm.language.scope import Budget, Meaning, Scope
from rcm.language.source import Source
from rcm.language.statements import Statement
from rcm.language.subscripts import index_end
from rcm.language.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    ENDS_OPERAND,
    SPACE,
    STARTS_OPERAND,
    Token,
    Tokens,
    find,
    group_end,
    inside,
    is_enclosed,
    kind_at,
    kinds_in,
    shape,
    split,
)
from rcm.language.tree import Node
from rcm.language.words import WORDS

Bound = Mapping[str, int]

# These are indices unless the objective has them as variables. Other letters need a range.
_USUAL = frozenset("ijk")
_MAY_BE_INDEXED = re.compile(r"(?i:sum|prod)(?:_.*)?|[ijk]|.[ijk]{1,2}|.*_.*[^\W\d_].*")
_ENDS_TERM = COMPARISONS | {",", ";", "and", "or", ":", "for", "such that"}
_MOST_INDICES = 8
_NO_LIMITS = r"This sum has no limits. State them, as in \sum_{i=1}^{3} x_i."


class FamiliesNeeded(Exception):
    """An index runs over whatever exists, and that is not known yet."""


class _NoSuchMember(InputError):
    """The indices name no variable."""


def subscript_letters(tokens: Tokens) -> Iterator[tuple[Token, str]]:
    """Each word that has letters in its subscript, with those letters: x_j, x[i + 1], xi."""
    for at, token in enumerate(tokens):
        if token.kind != "word":
            continue
        stem, index = split_word(token.text)
        if index:
            letters = re.sub(r"[\d_]", "", index)
            letters = letters if len(letters) < 3 or set(letters) <= _USUAL else ""
        elif (end := index_end(tokens, at)) > at + 1:
            words = [t.text for t in tokens[at + 1 : end] if t.kind == "word"]
            letters = "".join(words) if all(len(word) == 1 for word in words) else ""
            if tokens[at + 1].kind == "(" and not set(letters) <= _USUAL:
                letters = ""
        else:
            letters = stem[1:] if set(stem[1:]) <= _USUAL and not is_reserved(stem) else ""
        if letters:
            yield token, letters


def with_their_ranges(statements: Sequence[Statement]) -> list[Statement]:
    """A line "j = 1, 2" belongs to the line before it, if that has j in a subscript."""
    joined: list[Statement] = []
    letters: set[str] = set()
    for statement in statements:
        tokens = statement.tokens
        words = [t.text for t in tokens[:4] if t.kind == "word" and t.text != "for"]
        if words and words[0] in letters and not take_ranges(statement.source, tokens, letters)[0]:
            joined[-1] = joined[-1].holding([*joined[-1].tokens, tokens[0].made(","), *tokens])
            letters.discard(words[0])
        else:
            joined.append(statement)
            letters = {letter for _, found in subscript_letters(tokens) for letter in found}
    return joined


def _is_sum(tokens: Tokens, at: int) -> bool:
    token = tokens[at]
    if token.kind != "word" or split_word(token.text)[0].lower() not in ("sum", "prod"):
        return token.kind in ("sum", "prod")
    if kind_at(tokens, at + 1) not in CLOSING:
        return kind_at(tokens, at + 1) == "_" or token.text[-2:] in ("_i", "_j", "_k")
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


class Writer:
    """`numbers` are the parameters, which may be limits; `counting` collects those that were."""

    def __init__(self, budget: Budget, numbers: Mapping[str, Node], lists: Collection[str]) -> None:
        self.budget, self.numbers, self.lists = budget, numbers, lists
        self.counting: set[str] = set()
        self.in_objective: set[str] = set()
        # The numbered names that exist, once every stated range has been written out.
        self.families: dict[str, set[int]] | None = None
        self._source = Source("", "")
        self._made: list[tuple[str, int, Token]] = []
        # A family that is only ever written beside another, as c in c_i x_i, is probably data.
        self._alone: set[str] = set()
        self._beside_another: dict[str, tuple[Source, Token]] = {}

    def write(self, statement: Statement, is_constraint: bool) -> Statement:
        tokens = statement.tokens
        texts = {token.text for token in tokens if token.kind == "word"}
        if kinds_in(tokens).isdisjoint(("sum", "prod", "dots", "for", "_")) and not any(
            map(_MAY_BE_INDEXED.fullmatch, texts)
        ):
            return statement
        self._source, self._made = statement.source, []
        try:
            written = self._constraints(tokens) if is_constraint else self._written(tokens, {})
        except LimitError as error:
            raise statement.source.error(str(error), tokens[0]) from None
        if written == tokens:
            return statement
        statement = statement.holding(written)
        statement.is_marked = True
        return statement

    def check_values_given(self, given: Collection[str]) -> None:
        for stem, (source, token) in self._beside_another.items():
            if stem not in (*"xyz", *self._alone, *given) and stem.upper() not in given:
                raise source.error(
                    f"{source.quote(token)} looks like a vector or a matrix with no values. Give "
                    f"them on a line of their own, as in {stem} = [1, 2].",
                    token,
                )

    def _note_families(self, since: int) -> None:
        stems = {stem: token for stem, _, token in self._made[since:]}
        if len(stems) == 1:
            self._alone.update(stems)
        for stem, token in stems.items():
            self._beside_another.setdefault(stem, (self._source, token))

    def _whole_number(self, tokens: Tokens, bound: Bound, near: Token) -> int:
        if len(tokens) == 1 and tokens[0].text in bound:
            return bound[tokens[0].text]
        scope, parts = Scope(self.budget), []
        for token in tokens:
            if token.kind in WORDS and token.text in bound:
                token = token._replace(kind="value", text=str(bound[token.text]))
            elif token.kind in WORDS:
                if token.text not in self.numbers:
                    raise self._source.error(
                        f"{self._source.quote(token)} has no value. Give it one on a line ahead "
                        f"of the formula, as in {token.text[:20]} = 3.",
                        token,
                    )
                self.counting.add(token.text)
                scope.names[token.text] = Meaning.of(self.numbers[token.text])
                token = token._replace(kind="name")
            parts.append(token)
        if not parts or not kinds_in(parts).isdisjoint(("all", "[", ",")):
            raise self._source.error(RANGE, near)
        value = tree.value_of(Parser(self._source, parts, scope).scalar())
        if value.denominator != 1:
            raise self._source.error("An index must be a whole number.", tokens[0])
        return value.numerator

    def _is_open(self, each: Range) -> bool:
        last = each.last[0].text if each.last and len(each.last) == 1 else ""
        return not each.first or (last in ("n", "N") and last not in self.numbers)

    def _values(self, each: Range, bound: Bound, existing: Sequence[int] | None) -> Sequence[int]:
        first = [self._whole_number(item, bound, each.letter) for item in each.first]
        if existing is not None and self._is_open(each):
            return [value for value in existing if not first or value >= first[0]]
        if not first:
            raise self._source.error(_NO_LIMITS, each.letter)
        if each.last is None:
            return first
        last = self._whole_number(each.last, bound, each.letter)
        step = first[1] - first[0] if first[1:] else 1
        values = range(first[0], last + 1, max(step, 1))
        if step < 1 or (first[1:] and (list(values[: len(first)]) != first or last not in values)):
            raise self._source.error(RANGE, each.letter)
        return values[: limits.WRITTEN_OUT + 1]

    def _bindings(
        self, ranges: list[Range], bound: Bound, cost: int, existing: Sequence[int] | None = None
    ) -> list[Bound]:
        """Every choice of the indices, each paid for at `cost`."""
        found = [bound]
        for each in ranges:
            if found and (each.letter.text in found[0] or len(found[0]) >= _MOST_INDICES):
                raise self._source.error("Give each sum an index of its own.", each.letter)
            choices: list[Bound] = []
            for outer in found:
                values = self._values(each, outer, existing)
                self.budget.spend(1 + len(values) * (cost if each is ranges[-1] else 1))
                choices += ({**outer, each.letter.text: value} for value in values)
            found = choices
        return found

    def _sum_parts(self, tokens: Tokens, at: int) -> tuple[list[Range], Tokens, int]:
        """The ranges and the term of the sum at `at`, and where it ends."""
        sign = tokens[at]
        if sign.kind == "word" and kind_at(tokens, at + 1) in CLOSING:  # sum(x[i] for i in 1:3)
            end = group_end(tokens, at + 1)
            inner = tokens[at + 2 : end - 1]
            letters = {inner[cut - 1].text for cut in find(inner, ("=", "in"))}
            term, ranges = take_ranges(self._source, inner, letters)
            return ranges, term, end
        if kind_at(tokens, at + 1) != "_":
            raise self._source.error(_NO_LIMITS, sign)
        start = group_end(tokens, at + 2)
        lower = inside(tokens[at + 2 : start])
        if kind_at(tokens, start) == "^":
            upper = tokens[start + 1 : (start := group_end(tokens, start + 1))]
            lower = [*lower, sign.made("dots"), *inside(upper)]
        words = {token.text for token in lower if token.kind == "word"}
        letters = {word for word in words if word not in self.numbers and word not in "nmNM"}
        rest, ranges = take_ranges(self._source, lower, letters)
        if rest or not ranges:
            raise self._source.error(_NO_LIMITS, sign)
        end = _term_end(tokens, start)
        own = {each.letter.text for each in ranges}
        while kind_at(tokens, end) in ("+", "-"):
            following = tokens[end : _term_end(tokens, end)]
            if any(_is_sum(following, k) for k in range(len(following))) or not self._letters_in(
                following, own
            ):
                break
            self._source.notice("The sum was taken over all the terms after it that use its index.")
            end += len(following)
        return ranges, tokens[start:end], end

    @staticmethod
    def _letters_in(tokens: Tokens, letters: Collection[str]) -> frozenset[str]:
        used = {letter for _, found in subscript_letters(tokens) for letter in found}
        return frozenset(used.union(t.text for t in tokens if t.kind == "word")) & set(letters)

    def _sum(self, tokens: Tokens, at: int, bound: Bound) -> tuple[Tokens, int]:
        sign = tokens[at]
        ranges, term, end = self._sum_parts(tokens, at)
        if not (term and ranges):
            raise self._source.error("This sum needs limits and a term after them.", sign)
        is_product = sign.kind == "prod" or sign.text.lower() == "prod"
        written, since = [sign.made("(", gap=SPACE)], len(self._made)
        for choice in self._bindings(ranges, bound, len(term) + 1):
            part = self._written(term, choice)
            written += [sign.made("("), *part, sign.made(")")] if is_product else part
            written.append(sign.made("*" if is_product else "+", gap=SPACE))
        if len(written) == 1 and not bound:
            raise self._source.error("This sum has no terms. Check its limits.", sign)
        self._note_families(since)
        return [*written, sign.made("value", "1" if is_product else "0"), sign.made(")")], end

    def _member(self, word: Token, stem: str, numbers: Sequence[int]) -> Token:
        if min(numbers) < 0 or (len(numbers) > 1 and max(numbers) > 9):
            cause = "An index must not be negative, and each of two must be one digit."
            raise _NoSuchMember(*self._source.error(cause, word).args)
        number = int("".join(map(str, numbers)))
        self._made.append((stem, number, word))
        return word._replace(text=f"{stem}{number}")

    def _word(self, tokens: Tokens, at: int, bound: Bound) -> tuple[Tokens, int]:
        """The word at `at` with its indices filled in, and where it ends."""
        word = tokens[at]
        if word.text in bound:
            return [word._replace(kind="value", text=str(bound[word.text]))], at + 1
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
                self._source.notice(f"The subscript {letters} was read as {letters[0]} times i.")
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
            if self.families is None:
                raise FamiliesNeeded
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

    def _written(self, tokens: Tokens, bound: Bound) -> Tokens:
        written: Tokens = []
        tokens, at = list(tokens), 0
        while at < len(tokens):
            token, end = tokens[at], at + 1
            if token.kind in ("word", "sum", "prod"):
                rule = self._sum if _is_sum(tokens, at) else self._word
                part, end = rule(tokens, at, bound)
            elif token.kind == "dots":
                part = self._between(written, tokens, at, bound)
                end += part != [token]
            else:
                part = [token]
            written += part
            at = end
        return written

    def _free_letters(self, tokens: Tokens) -> dict[str, list[Token]]:
        """The letters in subscripts that no sum binds, with the words that carry them."""
        outside: dict[str, list[Token]] = {}
        summed: dict[str, int] = {}
        position = {id(token): at for at, token in enumerate(tokens)}
        sums = [at for at in range(len(tokens)) if _is_sum(tokens, at)]
        spans: list[tuple[int, int, set[str]]] = []
        for at in sums:
            ranges, _, end = self._sum_parts(tokens, at)
            self.budget.spend(end - at)
            spans.append((at, end, {each.letter.text for each in ranges}))
        spans.reverse()
        for word, letters in subscript_letters(tokens):
            at = position[id(word)]
            while spans and spans[-1][0] <= at:
                _, end, own = spans.pop()
                summed.update((letter, max(end, summed.get(letter, 0))) for letter in own)
            for letter in letters:
                is_taken = letter in self.numbers or not self.in_objective.isdisjoint(
                    (letter, "".join(split_word(word.text)))
                    if "_" in word.text or word.text[1:] == letters
                    else (letter,)
                )
                if at >= summed.get(letter, 0) and not is_taken:
                    outside.setdefault(letter, []).append(word)
        return outside

    def _constraints(self, tokens: Tokens) -> Tokens:
        if is_enclosed(tokens) and find(inner := tokens[1:-1], COMPARISONS):
            cut = condition_cut(inner) if tokens[0].kind == "{" else None
            head = 1 if cut is None else cut + 2
            return [*tokens[:head], *self._constraints(tokens[head:-1]), tokens[-1]]
        free = self._free_letters(tokens)
        if not free:
            return self._written(tokens, {})
        rest, ranges = take_ranges(self._source, tokens, free)
        stated = {each.letter.text for each in ranges}
        ranges += [
            Range(words[0].made("word", letter), [])
            for letter, words in free.items()
            if letter not in stated and letter in _USUAL and self._has_family(words)
        ]
        written: Tokens = []
        letters = [each.letter.text for each in ranges]
        for used, runs in groupby(_comparisons(rest), lambda run: self._letters_in(run, letters)):
            run = [token for each in runs for token in each]
            lead = run[: run[0].kind in (",", "and", "or", ";")]
            own = [each for each in ranges if each.letter.text in used]
            written += (
                [*lead, *self._instances(run[len(lead) :], own, free)]
                if own
                else self._written(run, {})
            )
        return written

    def _has_family(self, words: Tokens) -> bool:
        """Whether x_i can stand for x1, x2, ...; if not, it is a name, as the Greek xi is."""
        if self.families is None:
            raise FamiliesNeeded
        if any(self._stem(word) in self.families for word in words):
            return True
        is_subscript = "_" in words[0].text and not any("_" in name for name in self.in_objective)
        return is_subscript

    @staticmethod
    def _stem(word: Token) -> str:
        stem, index = split_word(word.text)
        return stem if index or not set(stem[1:]) <= _USUAL else stem[0]

    def _instances(self, tokens: Tokens, ranges: list[Range], free: Mapping[str, Tokens]) -> Tokens:
        """The constraint once for each choice of its indices."""
        existing, families = None, self.families or {}
        if any(map(self._is_open, ranges)):
            if self.families is None:
                raise FamiliesNeeded
            stems = {self._stem(word) for each in ranges for word in free[each.letter.text]}
            members = {number for stem in stems for number in families.get(stem, ())}
            existing = sorted(members.union(range(10)))
        choices = self._bindings(ranges, {}, len(tokens) + 1, existing)
        if existing is None and len(choices) > limits.CONSTRAINTS:
            raise LimitError(f"This passes the limit of {limits.CONSTRAINTS:,} constraints.")
        first = tokens[0]
        written = [first.made("(", gap=SPACE)]
        for choice in choices:
            since = len(self._made)
            instance = self._written_if_it_exists(tokens, choice, existing is not None)
            if instance:
                self._note_families(since)
                written += [*instance, first.made(";")]
        if len(written) == 1:
            stem = self._stem(free[ranges[0].letter.text][0])
            raise self._source.error(
                f"This holds for no {ranges[0].letter.text}: a vector in it has no values, or "
                f"there are no variables {stem}1, {stem}2. {RANGE}",
                first,
            )
        return [*written[:-1], first.made(")")]

    def _written_if_it_exists(self, tokens: Tokens, choice: Bound, is_open: bool) -> Tokens:
        since, families = len(self._made), self.families or {}
        if not is_open:
            return self._written(tokens, choice)
        with suppress(_NoSuchMember):
            written = self._written(tokens, choice)
            if all(
                number in families.get(stem, ()) or stem in self.lists or stem.upper() in self.lists
                for stem, number, _ in self._made[since:]
            ):
                return written
        del self._made[since:]
        return []


def _comparisons(tokens: Tokens) -> list[Tokens]:
    """Runs that each hold a whole constraint, and begin with their separator."""
    cuts, compares = [0], False
    signs = find(tokens, COMPARISONS)
    for at in find(tokens, COMPARISONS | {",", "and", "or", ";"}):
        if tokens[at].kind in COMPARISONS:
            compares = True
        elif compares and at < signs[-1]:
            cuts.append(at)
            compares = False
    return [tokens[a:b] for a, b in zip(cuts, [*cuts[1:], len(tokens)], strict=True) if a < b]
