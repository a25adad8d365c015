"""The grammar of one expression, by recursive descent.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/" | nothing) signed)*
signed  = ("+" | "-")* atom ("^" signed)?
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from rcm.errors import InputError
from rcm.language import constants, functions, limits, tree
from rcm.language.functions import Value
from rcm.language.limits import LimitError
from rcm.language.tokens import CLOSING, COMPARISONS, Source, Token, group_end, too_deep
from rcm.language.tree import Node, Number, Variable

_STARTS_FACTOR = frozenset(("name", "function", "pi", "frac", "fraction", "√", "(", "[", "{"))
DECIMAL_COMMA = (
    "A comma between digits is ambiguous. Write decimals with a point (0.5) and thousands "
    "without a separator; put a space after a comma that separates."
)


def is_decimal_comma(tokens: Sequence[Token], at: int) -> bool:
    if not 0 < at < len(tokens) - 1:
        return False
    before, comma, after = tokens[at - 1 : at + 2]
    touching = before.end == comma.start and comma.end == after.start
    return touching and comma.kind == "," and before.kind == after.kind == "number"


@lru_cache(maxsize=1024)
def read_number(text: str) -> Fraction:
    tree.check_bits(len(text) * 3.3)
    if text.isdecimal():
        return tree.checked(Fraction(int(text)))
    mantissa, _, exponent = text.lower().replace("*^", "e").partition("e")
    value, shift = Fraction(mantissa), int(exponent or 0)
    if not value:
        return value
    tree.check_exponent(tree.log10(value) + max(-9999, min(9999, shift)))
    return value * Fraction(10) ** shift


class Parser:
    """Reads tokens as one expression. `piecewise` allows abs, max, min and roots of variables."""

    def __init__(
        self,
        source: Source,
        tokens: Sequence[Token],
        piecewise: bool = False,
        vectors: Mapping[str, Value] | None = None,
    ) -> None:
        self.source = source
        end = tokens[-1].end if tokens else len(source.text)
        self.tokens = [*tokens, Token("end", "", end, end)]
        self.piecewise = piecewise
        self.vectors = vectors or {}
        self.at = 0
        self.depth = 0
        self.open_bars = 0
        self.spaces_separate = False
        self._powers: dict[tuple[str, str], Value] = {}

    def value(self) -> Value:
        """All the tokens, as a scalar or a vector."""
        try:
            result = self._sum()
        except LimitError as error:
            raise self.source.error(str(error), self.tokens[max(0, self.at - 1)]) from None
        if self.tokens[self.at].kind != "end":
            raise self._unexpected()
        return result

    def scalar(self) -> Node:
        result = self.value()
        if isinstance(result, tuple):
            raise self.source.error("This is a list. Type a single formula.", self.tokens[0])
        return result

    def _take(self, *kinds: str) -> Token | None:
        token = self.tokens[self.at]
        if token.kind not in kinds:
            return None
        self.at += 1
        return token

    def _unexpected(self) -> InputError:
        token = self.tokens[self.at]
        quoted = self.source.quote(token)
        if is_decimal_comma(self.tokens, self.at):
            cause = DECIMAL_COMMA
        elif token.kind == ",":
            cause = "Unexpected comma. Type one formula, with a point for decimals."
        elif token.kind == "end" and self.at:
            token = self.tokens[self.at - 1]
            cause = f"Something is missing after {self.source.quote(token)}. Add a term."
        elif token.kind in CLOSING.values():
            cause = f"Unexpected closing bracket {quoted}. Check the brackets before it."
        elif token.kind in COMPARISONS:
            cause = f"Unexpected {quoted}. A comparison belongs in the region."
        elif token.kind in ("inf", "nan"):
            cause = f"{quoted} is not a finite number."
        else:
            cause = f"Unexpected {quoted}. Type a polynomial, such as x^2 - 3xy + 1."
        return self.source.error(cause, token)

    def _starts_entry(self) -> bool:
        """In MATLAB's [a -b] or [a b], a space starts the next entry."""
        if not self.spaces_separate:
            return False
        before, token, *after = self.tokens[self.at - 1 : self.at + 2]
        is_signed_entry = token.kind not in ("+", "-") or after[0].start == token.end
        return before.end < token.start and is_signed_entry

    def _sum(self) -> Value:
        terms = [self._product()]
        while self.tokens[self.at].kind in ("+", "-") and not self._starts_entry():
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else functions.combine(tree.add, terms)

    def _product(self) -> Value:
        factors = [self._signed()]
        while True:
            if len(factors) > 4 * limits.DEGREE:
                factors = [functions.product(factors)]  # Meets any limit without reading on.
            token = self.tokens[self.at]
            if token.kind == "*":
                self.at += 1
            elif token.kind == "/":
                self.at += 1
                factors.append(self._reciprocal(self._signed(), token))
                continue
            elif self._starts_entry():
                break
            elif token.kind == "number":
                raise self.source.error(
                    f"The number {self.source.quote(token)} follows without a sign, which is "
                    "ambiguous. Type ^ for a power or * for a product.",
                    token,
                )
            elif token.kind not in _STARTS_FACTOR and (token.kind != "|" or self.open_bars):
                break
            factors.append(self._signed())
        return factors[0] if len(factors) == 1 else functions.product(factors)

    def _reciprocal(self, denominator: Value, sign: Token) -> Node:
        if isinstance(denominator, tuple) or denominator.degree:
            raise self.source.error(
                "Division by a variable is not a polynomial. Multiply through by the "
                "denominator, or divide by a number.",
                sign,
            )
        return constants.reciprocal(denominator)

    def _signed(self) -> Value:
        negative = False
        while (kind := self.tokens[self.at].kind) in ("+", "-"):
            negative ^= kind == "-"
            self.at += 1
        first = self.at
        result = self._atom()
        if self.tokens[self.at].kind == "^":
            sign = self.tokens[self.at]
            self.at += 1
            # A long sum repeats a few plain powers thousands of times, so those are shared.
            base, (order, *after) = self.tokens[first], self.tokens[self.at : self.at + 2]
            is_plain = base.kind == "name" and order.kind == "number" and after[0].kind != "^"
            if is_plain and not negative and (base.text, order.text) in self._powers:
                self.at += 1
                return self._powers[base.text, order.text]
            exponent = self._nested(self._signed)
            try:
                result = functions.power(result, exponent, self.piecewise)
            except LimitError as error:
                raise self.source.error(str(error), sign) from None
            if is_plain:
                self._powers[base.text, order.text] = result
        return functions.product([tree.MINUS_ONE, result]) if negative else result

    def _nested(self, rule: Callable[[], Value]) -> Value:
        self.depth += 1
        if self.depth > limits.NESTING + 2:
            raise too_deep(self.source, self.tokens[self.at - 1])
        result = rule()
        self.depth -= 1
        return result

    def _atom(self) -> Value:
        token = self.tokens[self.at]
        self.at += 1
        if token.kind == "name":
            return self.vectors.get(token.text) or Variable(token.text)
        if token.kind == "number":
            value = read_number(token.text)
            following = self.tokens[self.at]
            is_exponent = self.at > 1 and self.tokens[self.at - 2].kind == "^"
            if following.kind == "fraction" and token.text.isdecimal() and not is_exponent:
                self.at += 1
                value += Fraction(following.text)
            return Number(value)
        if token.kind == "fraction":
            return Number(Fraction(token.text))
        if token.kind == "pi":
            return constants.pi()
        if token.kind in CLOSING:
            entries = self._entries(token)
            return entries[0] if len(entries) == 1 else functions.vector(entries)
        if token.kind == "frac":
            top, bottom = self._latex_argument(), self._latex_argument()
            return functions.product([top, self._reciprocal(bottom, token)])
        if token.kind in ("function", "√"):
            return self._call(token)
        if token.kind == "|":
            return self._bars(token)
        self.at -= 1
        raise self._unexpected()

    def _entries(self, opening: Token, is_call: bool = False) -> list[Value]:
        """What stands between a bracket and its partner, split at commas."""
        saved = self.open_bars, self.spaces_separate
        in_norm = self.at > 2 and self.tokens[self.at - 3].text in ("norm", "max", "min")
        self.open_bars, self.spaces_separate = 0, in_norm and opening.kind == "["
        entries = [self._nested(self._sum)]
        while not self._take(CLOSING[opening.kind]):
            token = self.tokens[self.at]
            if token.kind == "end" or token.kind in CLOSING.values():
                raise self.source.error(
                    f"This bracket '{opening.kind}' is not closed. Add '{CLOSING[opening.kind]}'.",
                    opening,
                )
            lists = (is_call or self.piecewise) and not self._splits_number(entries)
            if not (lists and (self._take(",", ";") or self._starts_entry())):
                raise self._unexpected()
            entries.append(self._nested(self._sum))
        self.open_bars, self.spaces_separate = saved
        return entries

    def _splits_number(self, entries: list[Value]) -> bool:
        """(1,2) is a pair, but (x - 0,5) and (0,5x) hold decimal commas."""
        if not is_decimal_comma(self.tokens, self.at):
            return False
        ends_entry = self.tokens[self.at + 2].kind in (",", *CLOSING.values())
        return not (isinstance(entries[-1], Number) and ends_entry)

    def _latex_argument(self) -> Value:
        token = self.tokens[self.at]
        if token.kind == "number" and len(token.text) > 1 and token.text.isdecimal():
            # Without braces LaTeX takes one digit: \frac12 is a half.
            self.tokens[self.at] = token._replace(text=token.text[1:], start=token.start + 1)
            return tree.number(int(token.text[0]))
        return self._nested(self._atom)

    def _call(self, token: Token) -> Value:
        name = "sqrt" if token.kind == "√" else token.text
        functions.check_known(name)
        opening = self._take(*CLOSING)
        is_maximum_norm = name == "norm" and opening and self._take_infinite_order()
        if opening:
            arguments = self._entries(opening, is_call=True)
        elif self.tokens[self.at].kind in ("number", "name", "pi"):
            arguments = [self._nested(self._atom)]
        else:
            raise self.source.error(
                f"'{name}' is a function, so it is not a variable and needs brackets: {name}(2).",
                token,
            )
        try:
            if self.source.text[token.start] == "\\" and opening and opening.kind == "[":
                order = self._reciprocal(arguments[0], token)
                return functions.power(self._latex_argument(), order, self.piecewise)
            if is_maximum_norm:
                return functions.norm(functions.vector(arguments), "inf", self.piecewise)
            return functions.call(name, arguments, self.piecewise)
        except LimitError as error:
            raise self.source.error(str(error), token) from None

    def _take_infinite_order(self) -> bool:
        """Remove the last argument of norm(..., inf), whose opening bracket has just been read."""
        closing = group_end(self.tokens, self.at - 1) - 1
        if [token.kind for token in self.tokens[closing - 2 : closing]] != [",", "inf"]:
            return False
        del self.tokens[closing - 2 : closing]
        return True

    def _bars(self, opening: Token) -> Value:
        """|a| is an absolute value; around a list, one or two pairs of bars make a norm."""
        self.open_bars += 1
        entries = [self._nested(self._sum)]
        while self.piecewise and not self._splits_number(entries) and self._take(","):
            entries.append(self._nested(self._sum))
        if not self._take("|"):
            raise self.source.error("This bar is not closed. Add '|', or use abs(...).", opening)
        self.open_bars -= 1
        inner = entries[0] if len(entries) == 1 else functions.vector(entries)
        try:
            return functions.norm(inner, self._norm_order(), self.piecewise)
        except LimitError as error:
            raise self.source.error(str(error), opening) from None

    def _norm_order(self) -> str:
        """The subscript after the closing bars. The inner pair of two reads it."""
        start = self.at + (self.tokens[self.at].kind == "|")
        kinds = [token.kind for token in self.tokens[start : start + 4]]
        if kinds[0] == "index":
            order, size = start, 1
        elif kinds[:2] == ["_", "{"] and kinds[3:] == ["}"]:
            order, size = start + 2, 4
        elif kinds[0] == "_" and kinds[1] != "end":
            order, size = start + 1, 2
        else:
            return "2"
        token = self.tokens[order]
        del self.tokens[start : start + size]
        return "inf" if token.kind == "inf" else token.text
