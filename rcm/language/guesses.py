"""Names that may not be names. Each is refused, or read with a notice.

A word of prose would become a variable if nothing stopped it. So a long name must stand
somewhere as only a name does, between signs, and one that is barely used is pointed out.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from rcm.language import matrices
from rcm.language.names import split_word
from rcm.language.source import Source
from rcm.language.statements import Statement
from rcm.language.tokens import (
    ARITHMETIC,
    CLOSERS,
    CLOSING,
    COMPARISONS,
    GREEK,
    WIDE,
    Token,
    kind_at,
    shape,
)
from rcm.language.words import AFTER_OBJECTIVE, BEFORE_CONSTRAINT, BEFORE_OBJECTIVE

_PARTS_CONSTRAINTS = frozenset(("", ",", ";", "and", "or"))
_ENDS_SIDE = _PARTS_CONSTRAINTS | COMPARISONS | CLOSERS
_STARTS_WORD_OR_NUMBER = frozenset(("name", "number", "function", "frac", "fraction", "pi", "√"))
# In tokens: how far back the start of a term is looked for.
_TERM = 30
# From here on each character is a word: Chinese, Japanese and Korean.
_IDEOGRAPHS = "\u2e80"
_PROSE = AFTER_OBJECTIVE | BEFORE_OBJECTIVE | BEFORE_CONSTRAINT | {"per", "times", "plus", "minus"}
_MATRIX_TIMES_VECTOR = re.compile(r"[a-z]T[A-Z]?[a-z]|[A-Z][xyz]")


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
        """As in "x + y <= 40 hours" and "x + y <= 40 -- labour"."""
        number = -1 - (self.kind(-1) == "%")
        before = self.kind(number - 1 - (self.kind(number - 1) in ("+", "-")))
        ends = self.kind(1) in _PARTS_CONSTRAINTS | CLOSERS | {"^", "/"}
        dash = self.statement.tokens[self.at - 1]
        is_remark = self.kind(-1) == "-" and (
            self.kind(-2) == "-" or self.statement.source.text[dash.start] == "—"
        )
        return ends and (is_remark or (self.kind(number) == "number" and before in COMPARISONS))

    @property
    def is_loose(self) -> bool:
        if self.kind(1) in ("^", "*") and not self.is_unit:
            return False
        return self.is_unit or self.kind(1) in _STARTS_WORD_OR_NUMBER or self.follows_a_name

    @property
    def leads(self) -> bool:
        """As the "A" of "A  x + y <= 4" does."""
        tokens = self.statement.tokens
        return self.at == 0 and self.kind(1) in _STARTS_WORD_OR_NUMBER and tokens[1].gap > 0

    @property
    def is_a_whole_side(self) -> bool:
        """As in "x + y <= b" and "x^2 + y^2 <= r^2"."""
        after = self.kind(3) if self.kind(1) == "^" else self.kind(1)
        return self.kind(-1) in COMPARISONS and after in _PARTS_CONSTRAINTS | CLOSERS


def _is_long(name: str) -> bool:
    stem = split_word(name)[0]
    return (len(stem) > 1 and stem not in GREEK) or stem >= _IDEOGRAPHS


def _refuse(use: _Use) -> None:
    source, token = use.statement.source, use.token
    if _MATRIX_TIMES_VECTOR.fullmatch(token.text):
        raise source.error(matrices.without_values(token.text.lstrip("xyzT")[:1] or "x"), token)
    if (
        token.text.isupper()
        and len(token.text) == 1
        and shape(use.statement.tokens, use.at + 1, 2)
        in (("name", "<="), ("name", "="), ("name", ">="))
    ):
        raise source.error(matrices.without_values(token.text), token)
    what = "a unit or a remark" if use.is_unit else "a word of prose"
    raise source.error(
        f"{source.quote(token)} looks like {what}, and was not understood. Remove it, or put # "
        "before it. If it is a variable, put * between it and what it multiplies.",
        token,
    )


def _check_long_name(name: str, uses: list[_Use], has_long_names: bool, count: int) -> None:
    first = uses[0]
    source = first.statement.source
    if _MATRIX_TIMES_VECTOR.fullmatch(name) and (len(name) > 2 or not first.in_objective):
        _refuse(first)
    if all(use.is_loose for use in uses):
        is_factor = first.kind(-1) in ARITHMETIC or (has_long_names and first.at > 0)
        if not (first.in_objective and is_factor) or name.lower() in _PROSE:
            _refuse(first)
        source.notice(f"'{name}' was read as a variable that multiplies what stands beside it.")
    elif not first.in_objective:
        signs = sum(
            token.kind in COMPARISONS for token in first.statement.tokens[: 2 * count + 200]
        )
        is_one_constraint = uses[-1].statement is first.statement and (len(uses) == 1 or signs < 2)
        if is_one_constraint or all(use.is_a_whole_side for use in uses):
            _notice_variable(source, name)
    elif len(uses) == 1 and name.isalpha() and not {first.kind(-1), first.kind(1)} & {"*", "^"}:
        source.notice(f"'{name}' occurs only once. It was read as a variable.")
    for use in uses:
        if (
            use.is_unit
            and use.token.gap
            and uses[0].statement.tokens
            and any(
                other.statement is use.statement and 0 < use.at - other.at < _TERM
                for other in uses[:_TERM]
            )
        ):
            source.notice(f"The last '{name}' of a constraint was read as a variable, not a unit.")


def _notice_variable(source: Source, name: str) -> None:
    source.notice(f"{name} was read as a variable. If it is a constant, declare it: {name} = 1.")


def _check_letter(name: str, uses: list[_Use], has_xyz: bool) -> None:
    first = uses[0]
    source, token = first.statement.source, first.token
    if first.in_objective:
        trails = not first.kind(1) and token.gap and first.follows_a_name
        if len(uses) == 1 and has_xyz and (trails or (first.leads and name.isupper())):
            _notice_variable(source, name)
    elif all(use.is_unit for use in uses) and not split_word(name)[1]:
        if token.gap:
            _refuse(first)
        _notice_variable(source, name)
    elif all(use.leads for use in uses):
        if name[0].isupper() or first.statement.tokens[1].gap == WIDE:
            _refuse(first)
        _notice_variable(source, name)
    elif all(use.is_a_whole_side for use in uses):
        _notice_variable(source, name)


def check_names(
    formulae: Sequence[Statement], constraints: Sequence[Statement], variables: Collection[str]
) -> None:
    """`formulae` are the objective and the definitions."""
    doubtful = {name for name in variables if split_word(name)[0] not in ("x", "y", "z")}
    uses: dict[str, list[_Use]] = {}
    for statements, in_objective in ((formulae, True), (constraints, False)):
        for statement in statements if doubtful else ():
            for at, token in enumerate(statement.tokens):
                if token.kind == "name" and token.text in doubtful:
                    uses.setdefault(token.text, []).append(_Use(statement, at, in_objective))
    loose = {name for name in uses if _is_long(name) and all(use.is_loose for use in uses[name])}
    has_long_names = len(loose) < 2 and any(map(_is_long, uses.keys() - loose))
    for name, found in uses.items():
        if _is_long(name):
            _check_long_name(name, found, has_long_names, len(found))
        else:
            _check_letter(name, found, len(doubtful) < len(variables))


def notice_unlisted(source: Source, listed: Collection[str], names: Sequence[str]) -> None:
    """The a of "f(x) = a x^2" was probably meant as a constant."""
    for name in names if listed else ():
        stem = split_word(name)[0]
        if stem not in ("x", "y", "z", *listed) and name not in listed:
            _notice_variable(source, name)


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
        elif len(stem) == 1 and family[stem] == 1 and index != "1":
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
        numbers = {token.text for token in statement.tokens if token.kind == "number"}
        for text in sorted(filter(re.compile(r"[1-9]\d{0,2}\.\d00").fullmatch, numbers))[:1]:
            statement.source.notice(f"{text} was read as {float(text):g}: the point is decimal.")
