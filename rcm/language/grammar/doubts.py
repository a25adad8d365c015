"""Names that may not be names. Each is refused or gets a notice, and none is read otherwise.

A word of prose would become a variable if nothing stopped it. So a name that never stands between
signs, or is barely used, is pointed out. It is refused if it is a known word of prose or a known
unit, or if several constraints each have such a word at one end.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, NoReturn

from rcm.language.grammar import matrices
from rcm.language.grammar.names import families, split_word
from rcm.language.grammar.outline import Statement, words_in
from rcm.language.grammar.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    Token,
    kind_at,
    kinds_in,
    texts_in,
)
from rcm.language.printing import GREEK
from rcm.language.source import Source

# A word of prose is refused where it would be a factor, and a noun only where it starts a line.
NOUNS = frozenset(
    "circle sphere ellipse ellipsoid plane line curve surface parabola value values set unit disk "
    "disc ball box interval domain".split()
)
PROSE = frozenset(
    "on over for with given when if under provided within find determine compute calculate solve "
    "what is to we want the of function objective polynomial expression global absolute possible "
    "return let following constraint constraints condition conditions restriction restrictions "
    "bounds region feasible closed square rectangle defined by that also all each var param per "
    "times plus minus squared cubed divided not no either neither nor but then else unless only "
    "because since hence thus therefore an are be was has have must should can it its this these "
    "those which while from between inside outside above below at about approx approximately than "
    "less more most equal equals respectively please triangle polygon vertices corners optimize "
    "optimise bounded enclosed open quadrant octant half centred centered".split()
)
UNITS = frozenset(
    "h m g s l L k kg kgs mg lb lbs oz ton tons tonne tonnes gram grams kilograms pounds km cm mm "
    "ft feet inches metres meters miles acres hectares ha ml litres liters gallons hr hrs hour "
    "hours mins minutes sec seconds day days week weeks months years dollar dollars cents euro "
    "euros usd eur gbp rs rupees kw kwh mw kcal calories units items pieces pcs people workers "
    "percent hundred thousand million billion".split()
)

_PARTS_CONSTRAINTS = frozenset(("", ",", ";", "and", "or"))
_STARTS_WORD_OR_NUMBER = frozenset(("name", "number", "function", "pi", "√"))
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


def notice_variable(source: Source, name: str) -> None:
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
            notice_variable(source, name)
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
        notice_variable(source, name)
    elif first.in_objective:
        return
    elif all(use.leads or (use.is_unit and not split_word(name)[1]) for use in uses):
        _notice_factor(source, name)
    elif all(use.is_a_whole_side for use in uses):
        notice_variable(source, name)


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
            notice_variable(source, name)


def notice_unused(source: Source, parameters: Collection[str], used: Collection[str]) -> None:
    for name in sorted(parameters):
        if name not in used and split_word(name)[0] not in used:
            source.notice(f"The parameter {name} is not used.")


def lost_powers(variables: Sequence[str], listed: Collection[str] = ()) -> dict[str, str]:
    """Copying from a PDF flattens x² to x2, and x₁² to x21 or x12. Those names, as powers."""
    powers = {}
    for stem, family in families(variables).items():
        indices = [name.removeprefix(stem) for name in family]
        pairs = [index for index in indices if len(index) == 2]
        # Of two digits, the power is the one that all share, or else the first.
        at = min(
            (0, 1),
            key=lambda k: (any(p[k] not in "234" for p in pairs), len({p[k] for p in pairs})),
        )
        for index in indices:
            if stem in variables or (len(indices) == len(stem) == 1 and index not in "01"):
                powers[stem + index] = f"{stem}^{index}"
            elif index in pairs and all(p[at] in "234" and "0" not in p for p in pairs):
                powers[stem + index] = f"{stem}{index[1 - at]}^{index[at]}"
    return {name: power for name, power in powers.items() if name not in listed}


def notice_lost_powers(source: Source, variables: Sequence[str], listed: Collection[str]) -> None:
    for name, power in list(lost_powers(variables, listed).items())[:1]:
        source.notice(f"{name} is a variable of its own. For a power, type {power}.")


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
