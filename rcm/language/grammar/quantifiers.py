"""Constraints that hold for each value of an index, written out once for each."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import groupby, pairwise

from rcm.language.grammar import vectors
from rcm.language.grammar.indices import FamiliesNeeded, NoSuchMember, Writer, is_sum, needs_writing
from rcm.language.grammar.names import families, spelling, split_word
from rcm.language.grammar.outline import Outline, Statement, words_in
from rcm.language.grammar.ranges import RANGE, Range, take_ranges
from rcm.language.grammar.scope import Budget
from rcm.language.grammar.subscripts import USUAL_INDICES, letters_in, subscript_letters
from rcm.language.grammar.tokens import (
    COMPARISONS,
    SPACE,
    Token,
    Tokens,
    condition_cut,
    find,
    is_enclosed,
    kind_at,
    shape,
    texts_in,
)
from rcm.language.tree import Node

_SEPARATORS = frozenset((",", "and", "or", ";"))


def _with_their_ranges(statements: Sequence[Statement]) -> list[Statement]:
    """A line "j = 1, 2" belongs to the line before it, if that has j in a subscript."""
    joined: list[Statement] = []
    letters: set[str] = set()
    for statement in statements:
        tokens = statement.tokens
        words = [t.text for t in tokens[:4] if t.kind == "word"]
        if words and words[0] in letters and not take_ranges(statement.source, tokens, letters)[0]:
            joined[-1].tokens = [*joined[-1].tokens, tokens[0].made(","), *tokens]
            letters.discard(words[0])
        else:
            joined.append(statement)
            found = subscript_letters(tokens) if needs_writing(tokens) else ()
            letters = {letter for _, some in found for letter in some}
            letters |= USUAL_INDICES & texts_in(tokens)
    return joined


def _runs(tokens: Tokens) -> list[Tokens]:
    """Runs that each hold a whole constraint, and begin with their separator."""
    cuts, compares = [0], False
    signs = find(tokens, COMPARISONS)
    for at in find(tokens, COMPARISONS | _SEPARATORS):
        if tokens[at].kind in COMPARISONS:
            compares = True
        elif compares and at < signs[-1]:
            cuts.append(at)
            compares = False
    return [tokens[a:b] for a, b in pairwise([*cuts, len(tokens)]) if a < b]


def _stem(word: Token) -> str:
    """The x of x_i, x[i] and xi."""
    stem, index = split_word(word.text)
    return stem if index or not set(stem[1:]) <= USUAL_INDICES else stem[0]


def _starts_a_range(tokens: Tokens, at: int) -> bool:
    """An index need not be in a subscript: the second i of "x + i y >= 1, i = 1, ..., 3"."""
    letter, after = tokens[at].text, shape(tokens, at + 1, 5)
    if tokens[at].kind != "word" or letter[1:]:
        return False
    is_usual = letter in USUAL_INDICES
    is_listed = after[1:4] == ("number", ",", "number") and COMPARISONS.isdisjoint(after[4:])
    is_range = after[:1] in (("=",), ("in",)) and (
        kind_at(tokens, at - 1) == "for"
        or after[2:4] == (",", "dots")
        or (is_usual and (is_listed or "dots" in after or "{" in after[:2]))
    )
    is_range = is_range or (is_usual and shape(tokens, at - 3, 3) == ("for", "number", "<="))
    return is_range and letter in letters_in(
        tokens[max(0, at - 99) : at] + tokens[at + 1 : at + 99]
    )


class _Quantifier:
    """`taken` are the objective's names, which are no indices, and `lists` the given vectors."""

    def __init__(self, writer: Writer, taken: set[str], lists: Collection[str]) -> None:
        self.writer, self.taken, self.lists = writer, taken, lists

    def written(self, tokens: Tokens) -> Tokens:
        if is_enclosed(tokens) and find(inner := tokens[1:-1], COMPARISONS):
            self.writer.budget.spend(len(inner))
            cut = condition_cut(inner) if tokens[0].kind == "{" else None
            head = 1 if cut is None else cut + 2
            return [*tokens[:head], *self.written(tokens[head:-1]), tokens[-1]]
        tokens = self._whole_families(tokens)
        free = self._free_letters(tokens)
        if not free:
            return self.writer.written(tokens)
        rest, ranges = take_ranges(self.writer.source, tokens, free)
        stated = {each.letter.text for each in ranges}
        ranges += [
            Range(words[0].made("word", letter), [])
            for letter, words in free.items()
            if letter in USUAL_INDICES - stated and self._is_index(words)
        ]
        written: Tokens = []
        letters = {each.letter.text for each in ranges}
        for used, runs in groupby(_runs(rest), lambda run: letters_in(run) & letters):
            run = [token for each in runs for token in each]
            lead = run[: run[0].kind in _SEPARATORS]
            own = [each for each in ranges if each.letter.text in used]
            body = run[len(lead) :]
            written += lead + (
                self._instances(body, own, free) if own else self.writer.written(body)
            )
        return written

    def _whole_families(self, tokens: Tokens) -> Tokens:
        """max(x_i) is one number, the largest of them all."""
        changed = list(tokens)
        for at, word in enumerate(tokens):
            is_alone = at > 1 and shape(tokens, at - 1, 3) == ("(", "word", ")")
            if is_alone and tokens[at - 2].text in ("max", "min", "norm"):
                stem, index = split_word(word.text)
                if index[1:] in USUAL_INDICES and spelling(word.text) not in self.taken:
                    changed[at] = word._replace(text=stem)
        return changed

    def _free_letters(self, tokens: Tokens) -> dict[str, Tokens]:
        """The letters in subscripts that no sum binds, with the words that carry them."""
        free: dict[str, Tokens] = {}
        bound_until: dict[str, int] = {}
        carriers = dict(subscript_letters(tokens))
        for at, token in enumerate(tokens):
            if is_sum(tokens, at):
                ranges, _, end = self.writer.sum_parts(tokens, at)
                self.writer.budget.spend(end - at)
                bound_until.update((each.letter.text, end) for each in ranges)
            is_a_name = token in carriers and token.text[1:] and spelling(token.text) in self.taken
            letters = carriers.get(token, "") or token.text * _starts_a_range(tokens, at)
            for letter in () if is_a_name else dict.fromkeys(letters):
                is_taken = letter in self.taken or letter in self.writer.numbers
                if at >= bound_until.get(letter, 0) and not is_taken:
                    free.setdefault(letter, []).append(token)
        return free

    def _is_index(self, words: Tokens) -> bool:
        """Without x1, x2, ... the Greek xi is a name, and so is x_j beside an objective in x_i."""
        if any(_stem(word) in self.writer.families for word in words):
            return True
        return "_" in words[0].text and not any("_" in name for name in self.taken)

    def _instances(self, tokens: Tokens, ranges: list[Range], free: Mapping[str, Tokens]) -> Tokens:
        writer, existing = self.writer, None
        if any(map(writer.is_open, ranges)):
            stems = {_stem(word) for each in ranges for word in free[each.letter.text]}
            # The digits are for the two indices of x12.
            existing = sorted(set(range(10)).union(*(writer.families.get(s, ()) for s in stems)))
        choices = writer.bindings(ranges, {}, len(tokens) + 1, existing)
        first = tokens[0]
        written = [first.made("(", gap=SPACE)]
        for choice in choices:
            since = len(writer.made)
            instance = (
                self._existing(tokens, choice) if existing else writer.written(tokens, choice)
            )
            if instance:
                writer.note_families(since)
                written += [*instance, first.made(";")]
        if len(written) == 1:
            letter = ranges[0].letter.text
            stem = _stem(free[letter][0])
            raise writer.source.error(
                f"This holds for no {letter}: a vector in it has no values, or there are no "
                f"variables {stem}1, {stem}2. {RANGE}",
                first,
            )
        return [*written[:-1], first.made(")")]

    def _existing(self, tokens: Tokens, choice: Mapping[str, int]) -> Tokens:
        """The constraint for these indices, or nothing if it would make a new variable."""
        writer, since = self.writer, len(self.writer.made)
        with suppress(NoSuchMember):
            written = writer.written(tokens, choice)
            if all(
                index.isdecimal()
                and (
                    int(index) in writer.families.get(stem, ())
                    or {stem, stem.upper()} & set(self.lists)
                )
                for stem, index, _ in writer.made[since:]
            ):
                return written
        del writer.made[since:]
        return []


def _numbers_by_stem(names: set[str]) -> dict[str, set[int]]:
    found: dict[str, set[int]] = {}
    for stem, members in families(names).items():
        for key in (stem, stem[-1]) if len(stem) < 3 else (stem,):  # The x1 of "ax1" counts too.
            found.setdefault(key, set()).update(int(split_word(name)[1]) for name in members)
    return found


def _check_no_index_is_left(outline: Outline, stems: Collection[str], taken: set[str]) -> None:
    """Beside x1 and x2, x_i is not a variable of its own."""
    for at, statement in enumerate(outline.statements):
        for word, letters in (
            subscript_letters(statement.tokens) if needs_writing(statement.tokens) else ()
        ):
            is_index = set(letters) <= USUAL_INDICES or (
                at and spelling(word.text) not in taken and len(letters) == 1
            )
            if is_index and "_" in word.text and split_word(word.text)[0] in stems:
                raise statement.source.error(
                    f"The index {letters} has no values here. Use a sum such as "
                    f"\\sum_{{i=1}}^{{3}} x_i, or add '{letters[0]} = 1, 2' to a constraint.",
                    word,
                )


def write_out(
    outline: Outline, numbers: Mapping[str, Node], known: Collection[str], budget: Budget
) -> set[str]:
    """Write out the sums and indices, and return the parameters that served as limits.

    Stated ranges come first, since they say which variables "for all i" runs over.
    """
    if not any(needs_writing(each.tokens) for each in outline.statements):
        return set()
    writer = Writer(budget, numbers)
    typed = families(words_in(outline.statements) | numbers.keys())
    for statement in outline.formulae:
        try:
            writer.rewrite(statement, writer.written)
        except FamiliesNeeded:
            raise writer.without_value(statement.tokens[0].made("word", "n")) from None
    taken = words_in([outline.objective]).union(known)
    runs = {letter for word in taken if word.isalpha() and len(word) < 4 for letter in word}
    taken |= (runs - USUAL_INDICES) | set("xyz")
    quantifier = _Quantifier(writer, taken, outline.lists)
    outline.constraints = _with_their_ranges(outline.constraints)
    waiting = []
    for statement in outline.constraints:
        try:
            writer.rewrite(statement, quantifier.written)
        except FamiliesNeeded:
            waiting.append(statement)
    names = words_in(outline.statements).union(known, numbers, outline.listed)
    for name, length in vectors.stated_lengths(outline.constraints, numbers).items():
        if name not in families(names):
            names.update(vectors.members(name, length))
    writer.families = _numbers_by_stem(names)
    for statement in waiting:
        writer.rewrite(statement, quantifier.written)
    writer.check_values_given({*typed, *outline.lists})
    _check_no_index_is_left(outline, families(names), taken)
    return writer.counting
