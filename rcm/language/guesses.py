"""Names that may not be names. Each is refused, or read with a notice.

A word of prose would become a variable if nothing stopped it. So a name that never stands between
signs, or is barely used, is pointed out. It is refused if it is a known word of prose or a known
unit, or if several constraints each have such a word at one end.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, NoReturn

from rcm.language import matrices
from rcm.language.names import split_word
from rcm.language.source import Source
from rcm.language.statements import Statement, words_in
from rcm.language.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    GREEK,
    Token,
    kind_at,
    kinds_in,
    texts_in,
)
from rcm.language.words import NOUNS, PROSE, UNITS

_PARTS_CONSTRAINTS = frozenset(("", ",", ";", "and", "or"))
_STARTS_WORD_OR_NUMBER = frozenset(("name", "number", "function", "frac", "fraction", "pi", "√"))
# In tokens: how far back the start of a term is looked for.
_TERM = 30
# From here on each character is a word: Chinese, Japanese and Korean.
_IDEOGRAPHS = "\u2e80"
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")
_TRANSPOSED_PRODUCT = re.compile(r"[a-z]T[A-Z]?[a-z]")
_MATRIX_TIMES_VECTOR = re.compile(r"[A-Z][xyz]")


class _Use(NamedTuple):
    """One occurrence of a name."""

    statement: Statement
    at: int
    in_objective: bool

    @property
    def token(self) -> Token:
        return self.statement.tokens[self.at]

    def kind(self, offset: int) -> str:
        return kind_at(self.statement.tokens, self.at + offset)

    @property
    def follows_a_name(self) -> bool:
        """Whether a variable stands before it in its term, with no sign between."""
        depth = 0
        for offset in range(-1, -_TERM, -1):
            kind = self.kind(offset)
            depth += (kind in CLOSERS) - (kind in CLOSING)
            if depth < 0 or not (
                depth or kind in CLOSING or kind in _STARTS_WORD_OR_NUMBER | {"^"}
            ):
                return False
            if kind == "name":
                return True
        return False

    @property
    def is_unit(self) -> bool:
        """As in "x + y <= 40 hours"."""
        number = -1 - (self.kind(-1) == "%")
        before = self.kind(number - 1 - (self.kind(number - 1) in ("+", "-")))
        ends = self.kind(1) in _PARTS_CONSTRAINTS | CLOSERS | {"^", "/"}
        return ends and self.kind(number) == "number" and before in COMPARISONS

    @property
    def is_set_off(self) -> bool:
        """As in "Labour - x + y <= 4" and "x + y <= 4 -- labour"."""
        if self.at == 0:
            return self.kind(1) in ("-", ",") and self.token.text.istitle()
        return self.kind(-1) == self.kind(-2) == "-" and not self.kind(1)

    @property
    def is_prose(self) -> bool:
        """Whether it is a known word or unit, in a place where those stand."""
        text, tokens = self.token.text, self.statement.tokens
        if len(text) == 1:
            return text in UNITS and self.is_unit and self.token.gap > 0
        if text.lower() in UNITS:
            follows_a_letter = self.follows_a_name and not _is_long(tokens[self.at - 1].text)
            return self.is_unit or (follows_a_letter and not self.kind(1))
        if text.lower() in NOUNS:
            return self.leads
        return text.lower() in PROSE or text >= _IDEOGRAPHS

    @property
    def is_at_an_end(self) -> bool:
        """As a label or a unit of a constraint is."""
        text = self.token.text
        has_unit_place = self.is_unit and self.token.gap > 0
        if self.in_objective or not (_is_long(text) or text[0].isupper()):
            return False
        return self.leads or self.is_set_off or has_unit_place

    @property
    def is_in_a_product(self) -> bool:
        return not {self.kind(-1), self.kind(1)}.isdisjoint("*^")

    @property
    def is_loose(self) -> bool:
        if self.kind(1) in ("^", "*") and not self.is_unit:
            return False
        return (
            self.is_unit
            or self.leads
            or self.kind(1) in _STARTS_WORD_OR_NUMBER
            or self.follows_a_name
        )

    @property
    def leads(self) -> bool:
        """As the "A" of "A  x + y <= 4" does."""
        tokens = self.statement.tokens
        return self.at == 0 and self.kind(1) in _STARTS_WORD_OR_NUMBER | {"("} and tokens[1].gap > 0

    @property
    def is_a_whole_side(self) -> bool:
        """As in "x + y <= b" and "x^2 + y^2 <= r^2"."""
        after = self.kind(3) if self.kind(1) == "^" else self.kind(1)
        return self.kind(-1) in COMPARISONS and after in _PARTS_CONSTRAINTS | CLOSERS


def _is_long(name: str) -> bool:
    stem = split_word(name)[0]
    return (len(stem) > 1 and stem not in GREEK) or stem >= _IDEOGRAPHS


def _refuse(use: _Use) -> NoReturn:
    source, token = use.statement.source, use.token
    what = "a unit or a remark" if use.is_unit else "a word of prose"
    raise source.error(
        f"{source.quote(token)} looks like {what}, and was not understood. Remove it, or put # "
        "before it. If it is a variable, put * between it and what it multiplies.",
        token,
    )


def _notice_variable(source: Source, name: str) -> None:
    source.notice(f"{name} was read as a variable. If it is a constant, declare it: {name} = 1.")


def _notice_factor(source: Source, name: str) -> None:
    source.notice(
        f"'{name}' was read as a variable that multiplies what stands beside it. Remove it if it "
        "is a label or a unit."
    )


def _is_in_one_constraint(uses: list[_Use]) -> bool:
    first, last = uses[0], uses[-1]
    if first.statement is not last.statement:
        return False
    between = first.statement.tokens[first.at : last.at]
    return kinds_in(between).isdisjoint(_PARTS_CONSTRAINTS)


def _check_matrix(name: str, uses: list[_Use], variables: Collection[str]) -> None:
    """Refuse the A of "Ax <= b" and of "A x <= b", and the Q of "xTQx"."""
    first = uses[0]
    if first.in_objective:
        is_matrix = False
    elif _MATRIX_TIMES_VECTOR.fullmatch(name):
        is_matrix = any(split_word(other)[0] == name[1] for other in variables)
    else:
        is_side = first.leads and first.kind(1) == "name" and first.kind(2) in COMPARISONS
        is_matrix = (is_side and len(name) == len(uses) == 1 and name.isupper()) and (
            first.kind(3) == "name" or first.statement.tokens[1].text not in variables
        )
    if is_matrix or _TRANSPOSED_PRODUCT.fullmatch(name):
        matrix = name.lstrip("xyzT")[:1] or "x"
        raise first.statement.source.error(matrices.without_values(matrix), first.token)


def _check_prose(names: Iterable[list[_Use]]) -> None:
    at_an_end: dict[bool, _Use] = {}
    for uses in names:
        first = uses[0]
        is_remark = first.at > 0 and all(use.is_set_off for use in uses)
        if is_remark or all(use.is_loose and use.is_prose for use in uses):
            _refuse(first)
        if len(uses) == 1 and first.is_at_an_end:
            earlier = at_an_end.setdefault(first.at == 0, first)
            if earlier is not first:
                _refuse(earlier)


def _notice_long_name(name: str, uses: list[_Use]) -> None:
    first = uses[0]
    source = first.statement.source
    if all(use.is_loose for use in uses):
        _notice_factor(source, name)
    elif not first.in_objective:
        if _is_in_one_constraint(uses) or all(
            use.is_a_whole_side or use.is_set_off or (not use.at and use.kind(1) == "-")
            for use in uses
        ):
            _notice_variable(source, name)
    elif len(uses) == 1 and name.isalpha() and name[1:] not in "xyz" and not first.is_in_a_product:
        source.notice(f"'{name}' occurs only once. It was read as a variable.")
    for before, use in pairwise(uses):
        is_repeated = before.statement is use.statement and use.at - before.at < _TERM
        if is_repeated and use.is_unit and use.token.gap and _is_in_one_constraint([before, use]):
            source.notice(f"The last '{name}' of a constraint was read as a variable, not a unit.")


def _notice_letter(name: str, uses: list[_Use], is_odd_one: bool) -> None:
    first = uses[0]
    source = first.statement.source
    trails = not first.kind(1) and first.follows_a_name
    heads = first.in_objective and first.leads and name.isupper()
    if len(uses) == 1 and is_odd_one and (trails or heads):
        _notice_variable(source, name)
    elif first.in_objective:
        return
    elif all(use.leads or (use.is_unit and not split_word(name)[1]) for use in uses):
        _notice_factor(source, name)
    elif all(use.is_a_whole_side for use in uses):
        _notice_variable(source, name)


def _check_listed_indices(constraints: Sequence[Statement], variables: Collection[str]) -> None:
    """Some write x_{1,2} >= 0 for x1, x2 >= 0."""
    pairs = {
        name
        for name, (stem, index) in zip(variables, map(split_word, variables), strict=True)
        if len(index) > 1 and all(stem + digit in variables for digit in index)
    }
    for statement in constraints if pairs else ():
        for token in statement.tokens:
            if token.text in pairs and "," in statement.source.text[token.start : token.end]:
                raise statement.source.error(
                    f"{statement.source.quote(token)} is ambiguous. Type {token.text} for one "
                    "variable, or list the variables in full.",
                    token,
                )


def check_names(
    formulae: Sequence[Statement], constraints: Sequence[Statement], variables: Collection[str]
) -> None:
    """`formulae` are the objective and the definitions."""
    _check_listed_indices(constraints, variables)
    doubtful = {name for name in variables if split_word(name)[0] not in ("x", "y", "z")}
    uses: dict[str, list[_Use]] = {}
    for statements, in_objective in ((formulae, True), (constraints, False)):
        for statement in statements if doubtful else ():
            for at, token in enumerate(statement.tokens):
                if token.kind == "name" and token.text in doubtful:
                    uses.setdefault(token.text, []).append(_Use(statement, at, in_objective))
    for name, found in uses.items():
        _check_matrix(name, found, variables)
    _check_prose(uses.values())
    has_settled_names = len(doubtful) < len(variables) or any(
        len(found) > 1 for found in uses.values()
    )
    for name, found in uses.items():
        if _is_long(name):
            _notice_long_name(name, found)
        else:
            _notice_letter(name, found, has_settled_names)


def notice_unlisted(source: Source, listed: Collection[str], names: Sequence[str]) -> None:
    """The a of "f(x) = a x^2" was probably meant as a constant."""
    for name in names if listed else ():
        stem = split_word(name)[0]
        if stem not in ("x", "y", "z", *listed) and name not in listed:
            _notice_variable(source, name)


def notice_unused(source: Source, parameters: Collection[str], used: Collection[str]) -> None:
    for name in sorted(parameters):
        if name not in used and split_word(name)[0] not in used:
            source.notice(f"The parameter {name} is not used.")


def notice_lost_powers(source: Source, variables: Sequence[str]) -> None:
    """Copying from a PDF flattens x² to x2, and x₁² to x21 or x12."""
    parts = {name: split_word(name) for name in variables}
    family = Counter(stem for stem, _ in parts.values())
    for name, (stem, index) in parts.items():
        if not index.isdecimal():
            continue
        power = f"For a power, type {stem}^{index}."
        has_predecessor = f"{stem}{int(index) - 1}" in parts or stem + "11" in parts
        if stem in variables:
            source.notice(f"{name} and {stem} are two variables. {power}")
        elif len(stem) == 1 and family[stem] == 1 and int(index) > 1:
            source.notice(f"{name} is a variable. {power}")
        elif (
            len(index) == 2 and "0" not in index and set(index) & set("234") and not has_predecessor
        ):
            number, order = (index[1], index[0]) if index[0] in "234" else (index[0], index[1])
            source.notice(f"{name} is one variable. For a power, type {stem}{number}^{order}.")
        else:
            continue
        return


def notice_thousands(statements: Sequence[Statement]) -> None:
    """Much of Europe writes twelve and a half thousand as 12.500."""
    for statement in statements:
        for text in sorted(filter(_THOUSANDS.fullmatch, texts_in(statement.tokens)))[:1]:
            statement.source.notice(f"{text} was read as {float(text):g}: the point is decimal.")


def notice_objectives_name(name: str, constraints: Sequence[Statement]) -> None:
    """After "z = x^2 + y^2", the z of "x + y + z = 1" could be meant as a third variable."""
    for statement in constraints:
        if name in (words := words_in([statement])) and len(words) > 1:
            statement.source.notice(
                f"In the constraints, {name} was read as the objective's value. If it is a "
                "variable, give the objective another name."
            )
            return
