"""The sections of an LP file, by recursive descent.

file  = sense label? sum ("subject to" row*)? ("bounds" bound*)? "end"
row   = label? (value sign)? sum sign value
bound = name "free" | (value sign)? name (sign value)?
sum   = (("+" | "-")* (number? name? | "[" (number? name ("^" 2 | "*" name))* "]" ("/" 2)?))*
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import chain, count
from typing import NamedTuple, NoReturn

from rcm.language import limits, tree
from rcm.language.conditions import Chain
from rcm.language.grammar.names import is_valid_name, numbered, spelling
from rcm.language.grammar.sets import INTEGER
from rcm.language.limits import LimitError
from rcm.language.lp.tokens import Token, tokenize
from rcm.language.source import Place, Source
from rcm.language.tree import Node

_SIGNS = ("<=", ">=", "=")
_SECTIONS = ("rows", "bounds", "discrete", "extra", "end")
# Solvers take a bound of this size for no bound.
_INFINITE = 10**20
# These could not be typed in the region or the start, where they are words of the language.
_TAKEN = re.compile(r"(?i)and|or|in|for(?:all)?|st|where|min|max|int|integers?|bin|binary|gen")

Value = Fraction | float


class Model(NamedTuple):
    sense: tuple[str, Place]
    # For each name in the file, the name of its variable.
    names: dict[str, str]
    objective: Node
    constraints: list[Chain]
    notices: list[str]


def _side(value: Value) -> Node | float:
    return value if isinstance(value, float) else tree.number(value)


def _some(items: list[str]) -> str:
    return ", ".join(items[:4]) + ", …" * (len(items) > 4)


def _printable(typed: str, taken: Collection[str]) -> str:
    """The file's own name if rcm could read it back, and else the nearest one that it could."""
    stem, *rest = re.findall(r"[^\W\d_]+|\d+", typed) or ["var"]
    parts = numbered(stem, rest) if all(map(str.isdecimal, rest)) else "_".join([stem, *rest])
    spares = (f"var{number}" for number in count(len(taken)))
    names = map(spelling, chain((typed, parts, f"{parts}_var", f"var_{parts}"), spares))
    return next(n for n in names if is_valid_name(n) and n not in taken and not _TAKEN.fullmatch(n))


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.tokens, self.at = source, tokenize(source), 0
        self.tokens += [Token("end", "", len(source.text), len(source.text))] * 2
        self.names: dict[str, str] = {}
        self.lower: dict[str, Value] = {}
        self.upper: dict[str, Value] = {}

    def _take(self, *kinds: str) -> Token | None:
        token = self.tokens[self.at]
        self.at += token.kind in kinds
        return token if token.kind in kinds else None

    def _expect(self, what: str, *kinds: str) -> Token:
        return self._take(*kinds) or self._refuse(what)

    def _refuse(self, what: str) -> NoReturn:
        token = self.tokens[self.at]
        raise self.source.error(
            f"An LP file needs {what} here, not {self.source.quote(token)}.", token
        )

    def _variable(self, token: Token) -> Node:
        if token.text not in self.names:
            if len(self.names) == limits.VARIABLES:
                raise LimitError(f"This passes the limit of {limits.VARIABLES} variables.")
            self.names[token.text] = _printable(token.text, self.names.values())
        return tree.variable(self.names[token.text])

    def _sign(self) -> int:
        sign = 1
        while token := self._take("+", "-"):
            sign *= 1 if token.kind == "+" else -1
        return sign

    def _value(self) -> Value:
        sign, token = self._sign(), self.tokens[self.at]
        if token.text.lower() in ("inf", "infinity"):
            self.at += 1
            return sign * math.inf
        token = self._expect("a number", "number")
        return sign * (math.inf if float(token.text) >= _INFINITE else tree.read_number(token.text))

    def _value_and_sign(self) -> tuple[Value, str] | None:
        """The "2 <=" that a bound or a range may start with."""
        end = self.at + (self.tokens[self.at].kind in ("+", "-"))
        token = self.tokens[end]
        is_value = token.kind == "number" or token.text.lower() in ("inf", "infinity")
        if not (is_value and self.tokens[end + 1].kind in _SIGNS):
            return None
        return self._value(), self._expect("a sign", *_SIGNS).kind

    def _term(self, is_quadratic: bool, is_objective: bool) -> Node:
        factors: list[Node] = [tree.number(self._sign())]
        if not is_quadratic and self._take("["):
            inner = self._sum(True)
            self._expect("']'", "]")
            if is_halved := self._take("/") or (is_objective and self._refuse("'/ 2'")):
                self._two()
            halves = [*factors, tree.number(Fraction(1, 2) if is_halved else 1)]
            terms = inner.terms if isinstance(inner, tree.Sum) else [inner]
            return tree.add(tree.multiply([*halves, term]) for term in terms)
        if number := self._take("number"):
            factors.append(tree.number(tree.read_number(number.text)))
        if not number or is_quadratic or self.tokens[self.at].kind == "name":
            factors.append(self._variable(self._expect("a number or a name", "name")))
        if is_quadratic and self._expect("'^ 2' or a product", "^", "*").kind == "^":
            self._two()
            factors.append(factors[-1])
        elif is_quadratic:
            factors.append(self._variable(self._expect("a name", "name")))
        return tree.multiply(factors)

    def _two(self) -> None:
        if self.tokens[self.at].text not in ("2", "2.0"):
            self._refuse("the number 2")
        self.at += 1

    def _sum(self, is_quadratic: bool = False, is_objective: bool = False) -> Node:
        terms: list[Node] = []
        while (kind := self.tokens[self.at].kind) in ("+", "-") or (
            not terms and kind in ("number", "name", "[")
        ):
            terms.append(self._term(is_quadratic, is_objective))
        return tree.add(terms)

    def _skip_label(self) -> None:
        if self.tokens[self.at].kind in ("name", "number") and self.tokens[self.at + 1].kind == ":":
            self.at += 2

    def _row(self) -> Chain:
        place = Place(self.source, self.tokens[self.at].start)
        self._skip_label()
        first, body = self._value_and_sign(), self._sum()
        sign = self._expect("+, - or a comparison", *_SIGNS).kind
        if first and first[1] != sign:
            self._refuse("a range whose signs point one way")
        sides, signs = (body, _side(self._value())), (sign,)
        return (
            Chain((_side(first[0]), *sides), signs * 2, place)
            if first
            else Chain(sides, signs, place)
        )

    def _bound(self) -> None:
        """A later bound replaces an earlier one on the same side."""
        first, name = self._value_and_sign(), self._expect("a bound, such as 0 <= x <= 4", "name")
        self._variable(name)
        bounds = [(first[0], first[1].translate(str.maketrans("<>", "><")))] if first else []
        if sign := self._take(*_SIGNS):
            bounds.append((self._value(), sign.kind))
        elif not first and self.tokens[self.at].text.lower() == "free":
            bounds, self.at = [(-math.inf, ">="), (math.inf, "<=")], self.at + 1
        elif not first:
            self._refuse("a comparison or 'free'")
        for value, kind in bounds:
            for ends in {">=": [self.lower], "<=": [self.upper]}.get(
                kind, [self.lower, self.upper]
            ):
                ends[name.text] = value

    def _bounds(self, place: Place) -> Iterator[Chain]:
        for typed, name in self.names.items():
            low, high, x = (
                self.lower.get(typed, Fraction(0)),
                self.upper.get(typed, math.inf),
                tree.variable(name),
            )
            if low > high:
                raise place.error(
                    f"The region is empty: {typed} has the bounds {float(low):g} and "
                    f"{float(high):g}. Without a lower bound, that is 0."
                )
            if low == high:
                yield Chain((x, _side(low)), ("=",), place)
            elif high < math.inf:
                yield Chain((_side(low), x, _side(high)), ("<=", "<="), place)
            elif low > -math.inf:
                yield Chain((x, _side(low)), (">=",), place)

    def _give_notices(self) -> None:
        if unbounded := [typed for typed in self.names if typed not in self.lower]:
            self.source.notice(
                f"As in any LP file, {_some(unbounded)} ≥ 0 was added. To lift such a bound, type "
                f"'{unbounded[0]} free' under Bounds."
            )
        if runs := [n for n in self.names if n[1:] and all(letter in self.names for letter in n)]:
            self.source.notice(f"In an LP file {runs[0]} is one variable, not a product.")
        if changed := [f"{a} is {b}" for a, b in self.names.items() if spelling(a) != b]:
            self.source.notice(f"Some names were changed: {_some(changed)}.")

    def read(self) -> Model:
        sense = self._expect("Minimize or Maximize", "min", "max")
        place = Place(self.source, sense.start)
        self._skip_label()
        objective, rows = self._sum(is_objective=True), []
        while (section := self._expect("+, - or a section", *_SECTIONS)).kind != "end":
            while self.tokens[self.at].kind not in _SECTIONS:
                if section.kind == "rows":
                    rows.append(self._row())
                elif section.kind == "bounds":
                    self._bound()
                else:
                    cause = f"The section {self.source.quote(section)} is not supported. Remove it."
                    raise self.source.error(
                        INTEGER if section.kind == "discrete" else cause, section
                    )
        if self.tokens[self.at].text:
            self._refuse("nothing more, since it has ended,")
        self._give_notices()
        constraints = [*rows, *self._bounds(place)]
        return Model((sense.kind, place), self.names, objective, constraints, self.source.notices)


def read(source: Source) -> Model:
    reader = _Reader(source)
    try:
        return reader.read()
    except LimitError as error:
        raise source.error(str(error), reader.tokens[reader.at - 1]) from None
