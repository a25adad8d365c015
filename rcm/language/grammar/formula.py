"""The grammar of one expression, by recursive descent.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/" | nothing) signed)*
signed  = ("+" | "-")* atom "'"? ("^" signed)?
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from rcm.base.errors import InputError
from rcm.language import constants, functions, limits, piecewise, tree
from rcm.language.grammar import matrices
from rcm.language.grammar.matrices import LISTS, Algebra, NotAVector
from rcm.language.grammar.scope import EVERY_VARIABLE, Scope
from rcm.language.grammar.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    SPACE,
    Token,
    Tokens,
    find,
    group_end,
    shape,
    too_deep,
)
from rcm.language.limits import LimitError
from rcm.language.source import Place, Source
from rcm.language.tree import Node, Number, Variable

_STARTS_FACTOR = frozenset(("name", "function", "pi", "value", "√", *CLOSING))
_OF_SEVERAL = ("max", "min", "pow", "hypot")
DECIMAL_COMMA = (
    "A comma between digits is ambiguous. Write decimals with a point (0.5) and thousands "
    "without a separator (12500); put ; between two constraints."
)
_UNEXPECTED = {
    ",": "Unexpected comma. Type one formula, with a point for decimals.",
    "shape": "A shape is a constraint of its own. Put it in the region.",
    "%": "Unexpected '%'. Per cent follows a number, as in 5%, and a comment starts with #.",
    "dots": "Unexpected dots. Write out every term, or use a sum such as \\sum_{i=1}^{3} x_i.",
    **dict.fromkeys(CLOSERS, "Unexpected closing bracket %s. Check the brackets before it."),
    **dict.fromkeys(COMPARISONS, "Unexpected %s. A comparison belongs in the region."),
    **dict.fromkeys(("inf", "nan"), "%s is not a finite number."),
}


class UnsizedVector(InputError):
    """`name` was read as one variable, and might have been a vector of this `length`."""

    name: str
    length: int | None


def unsized(place: Place, name: str, length: int | None) -> UnsizedVector:
    error = UnsizedVector(*place.error(matrices.without_values(name)).args)
    error.name, error.length = name, length
    return error


def is_decimal_comma(tokens: Sequence[Token], at: int) -> bool:
    if not 0 < at < len(tokens) - 1:
        return False
    before, comma, after = tokens[at - 1 : at + 2]
    touching = not comma.gap and not after.gap
    return touching and comma.text == "," and before.kind == after.kind == "number"


class Parser:
    """Reads tokens as one expression. `piecewise` allows abs, max, min and roots of variables."""

    def __init__(
        self, source: Source, tokens: Tokens, scope: Scope | None = None, piecewise: bool = False
    ) -> None:
        self.source = source
        end = tokens[-1].end if tokens else len(source.strict)
        self.tokens = [*tokens, Token("end", "", end, end, SPACE)]
        self.scope = scope or Scope()
        self.piecewise = piecewise
        self.at = 0
        self.depth = self.deepest = self.scope.depth
        self.open_bars = 0
        # The first bar, norm or defined name: what may have left abs or a root in the result.
        self._first_piecewise: Token | None = None
        self._powers: dict[tuple[str, str], Algebra] = {}

    def value(self) -> Algebra:
        """All the tokens, as a scalar, a vector or a matrix."""
        try:
            result = self._sum()
        except LimitError as error:
            raise self._error(error, self.tokens[max(0, self.at - 1)]) from None
        if self.tokens[self.at].kind != "end":
            raise self._unexpected()
        return result

    def scalar(self) -> Node:
        result = self.value()
        if isinstance(result, LISTS):
            raise self.source.error(
                "This is a list. Type a single formula, with a point and not a comma for decimals.",
                self.tokens[0],
            )
        if self._first_piecewise and (call := piecewise.first_call(result)):
            name = "abs" if call.name == "abs" else "norm"
            raise self._error(functions.not_polynomial(name, False), self._first_piecewise)
        return result

    def _error(self, error: LimitError, token: Token) -> InputError:
        if isinstance(error, NotAVector):
            return unsized(Place(self.source, token.start), error.name, error.length)
        return self.source.error(str(error), token)

    def _take(self, *kinds: str) -> Token | None:
        token = self.tokens[self.at]
        if token.kind not in kinds:
            return None
        self.at += 1
        return token

    def _unexpected(self) -> InputError:
        token = self.tokens[self.at]
        if is_decimal_comma(self.tokens, self.at):
            cause = DECIMAL_COMMA
        elif token.kind == "end" and self.at:
            token = self.tokens[self.at - 1]
            cause = "Something is missing after %s. Add a term."
        else:
            general = "Unexpected %s. Type a polynomial, such as x^2 - 3xy + 1."
            cause = _UNEXPECTED.get(token.kind, general)
        return self.source.error(cause.replace("%s", self.source.quote(token)), token)

    def _sum(self) -> Algebra:
        terms = [self._product()]
        while self.tokens[self.at].kind in ("+", "-"):
            terms.append(self._product())
        if len(terms) == 1:
            return terms[0]
        scalars = [term for term in terms if not isinstance(term, LISTS)]
        if len(scalars) == len(terms):
            return tree.add(scalars)
        return matrices.add(terms, self.scope.budget.spend)

    def _multiplied(self, factors: list[Algebra], start: int) -> Algebra:
        scalars = [factor for factor in factors if not isinstance(factor, LISTS)]
        if len(scalars) == len(factors):
            return tree.multiply(scalars)
        signs = {token.text for token in self.tokens[start : self.at]}
        return matrices.multiply(factors, self.scope.budget.spend, signs)

    def _product(self) -> Algebra:
        start = self.at
        factors = [self._signed()]
        while True:
            if len(factors) > 4 * limits.DEGREE:  # Meets any limit without reading on.
                factors, start = [self._multiplied(factors, start)], self.at
            token = self.tokens[self.at]
            if token.kind == "*" or token.kind == "@":
                self.at += 1
            elif token.kind == "/":
                self.at += 1
                factors.append(self._reciprocal(self._signed(), token))
                self._notice_denominator(token)
                continue
            elif token.kind == "number":
                raise self.source.error(
                    f"The number {self.source.quote(token)} follows without a sign, which is "
                    "ambiguous. Type ^ for a power or * for a product.",
                    token,
                )
            elif token.kind not in _STARTS_FACTOR and (token.kind != "|" or self.open_bars):
                break
            elif token.gap and shape(self.tokens, self.at - 1, 4) == ("number", "(", "number", ")"):
                quoted = self.source.quote(token, self.tokens[self.at + 2])
                self.source.notice(f"{quoted} was read as a number, not a label.")
            factors.append(self._signed())
        return factors[0] if len(factors) == 1 else self._multiplied(factors, start)

    def _notice_denominator(self, slash: Token) -> None:
        """x/2y can only be a polynomial one way, but x/2pi can be one in two."""
        token = self.tokens[self.at]
        is_constant = token.kind in ("pi", "√", "function") or token.text in self.scope.names
        if is_constant and not token.gap and self.tokens[self.at - 1].kind == "number":
            quoted = self.source.quote(slash, token)
            self.source.notice(f"In {quoted} only the number divides. For more, use brackets.")

    def _reciprocal(self, denominator: Algebra, sign: Token) -> Node:
        if isinstance(denominator, LISTS) or denominator.degree:
            raise self.source.error(
                "Division by a variable is not a polynomial. Multiply through by the "
                "denominator, or divide by a number.",
                sign,
            )
        return constants.reciprocal(denominator)

    def _signed(self) -> Algebra:
        negative = False
        while (kind := self.tokens[self.at].kind) in ("+", "-"):
            negative ^= kind == "-"
            self.at += 1
        first = self.at
        result = self._atom()
        while self.tokens[self.at].kind == "'":
            result = self._transposed(result)
        if self.tokens[self.at].kind == "^":
            result = self._power(result, self.tokens[first])
        return self._multiplied([tree.MINUS_ONE, result], self.at) if negative else result

    def _power(self, base: Algebra, first: Token) -> Algebra:
        sign, order, *after = self.tokens[self.at : self.at + 3]
        self.at += 1
        # A long sum repeats a few plain powers thousands of times, so those are shared.
        is_plain = type(base) is Variable and first.kind == "name" and order.kind == "number"
        is_plain = is_plain and after[0].kind not in ("^", "%")
        if is_plain and (shared := self._powers.get((first.text, order.text))):
            self.at += 1
            return shared
        exponent = self._nested(self._signed)
        try:
            power, is_piecewise = matrices.flat(exponent), self.piecewise
            if isinstance(base, tuple) and sign.text == "**":
                return tuple(functions.power(entry, power, is_piecewise) for entry in base)
            result = functions.power(matrices.flat(base), power, is_piecewise)
        except LimitError as error:
            raise self._error(error, sign) from None
        if is_plain:
            self._powers[first.text, order.text] = result
        return result

    def _want_vector(self, value: Node, token: Token) -> None:
        if value.degree:
            place = Place(self.source, token.start)
            self.scope.wanted_as_vectors.setdefault(matrices.first_variable(value), place)

    def _transposed(self, value: Algebra) -> Algebra:
        sign = self.tokens[self.at]
        self.at += 1
        if isinstance(value, LISTS):
            self.scope.budget.spend(matrices.size(value))
            return matrices.transposed(value)
        following = self.tokens[self.at]
        if value == tree.ONE and following.kind == "name":  # The row of ones in 1^T x.
            vector = self._atom()
            self.at -= 1
            if isinstance(vector, tuple):
                return matrices.transposed((tree.ONE,) * len(vector))
        if not value.degree or following.kind == "'":
            raise self.source.error("Only a vector or a matrix has a transpose.", sign)
        self._want_vector(value, sign)
        return value

    def _nested(self, rule: Callable[[], Algebra]) -> Algebra:
        self.depth += 1
        if self.depth > self.deepest:
            self._reach(self.depth)
        result = rule()
        self.depth -= 1
        return result

    def _reach(self, depth: int) -> None:
        self.deepest = max(self.deepest, depth)
        if depth > limits.NESTING + 2:
            raise too_deep(self.source, self.tokens[self.at - 1])

    def _named(self, name: str, token: Token) -> Algebra:
        self._reach(self.depth + 1)
        meaning = self.scope.meaning(name, self.depth + 1)
        self._reach(self.depth + meaning.depth)
        self._first_piecewise = self._first_piecewise or token
        return meaning.value

    def _atom(self) -> Algebra:
        token = self.tokens[self.at]
        self.at += 1
        if token.kind == "name" or token.kind == "all":
            name = token.text if token.kind == "name" else EVERY_VARIABLE
            is_named = name in self.scope.names
            return self._named(name, token) if is_named else tree.variable(token.text)
        if token.kind == "number":
            value = tree.read_number(token.text)
            return Number(tree.checked(value / 100) if self._take("%") else value)
        if token.kind == "value":
            return Number(Fraction(token.text))
        if token.kind == "pi":
            return constants.pi()
        if token.kind in CLOSING:
            return self._bracket(token)
        if token.kind in ("function", "√"):
            return self._call(token)
        if token.kind == "|":
            return self._bars(token)
        self.at -= 1
        raise self._unexpected()

    def _bracket(self, opening: Token) -> Algebra:
        start = self.at
        rows = self._rows(opening)
        if len(rows) == 1 and len(rows[0]) == 1:
            return rows[0][0]
        is_factor = self.tokens[self.at].kind in _STARTS_FACTOR and opening.kind == "("
        if is_factor and shape(self.tokens, start, 4) == ("number", ",", "number", ")"):
            raise self.source.error(DECIMAL_COMMA, self.tokens[start + 1])
        return matrices.from_rows(rows, is_nested=self.tokens[start].kind in CLOSING)

    def _rows(self, opening: Token, needs_two: bool = False) -> list[list[Algebra]]:
        """What stands between a bracket and its partner, split at commas and semicolons."""
        saved, self.open_bars = self.open_bars, 0
        closing = CLOSING[opening.kind]
        rows = [[self._nested(self._sum)]]
        while not self._take(closing):
            token = self.tokens[self.at]
            if token.kind == "end" or token.kind in CLOSERS:
                raise self.source.error(
                    f"This bracket '{opening.kind}' is not closed. Add '{closing}'.", opening
                )
            if (self._splits_number(rows[-1]) and not needs_two) or not self._take(",", ";"):
                raise self._unexpected()
            if token.kind == ";" and self.tokens[self.at].kind == closing:
                continue
            if token.kind == ";":
                rows.append([])
            rows[-1].append(self._nested(self._sum))
        self.open_bars = saved
        return rows

    def _splits_number(self, entries: list[Algebra]) -> bool:
        """(1,2) is a pair, but (x - 0,5) and (0,5x) hold decimal commas."""
        if not is_decimal_comma(self.tokens, self.at):
            return False
        ends_entry = self.tokens[self.at + 2].kind in (",", ";", "/", *CLOSERS)
        return not (isinstance(entries[-1], Number) and ends_entry)

    def _call(self, token: Token) -> Algebra:
        name = "sqrt" if token.kind == "√" else token.text
        functions.check_known(name)
        opening = self._take(*CLOSING)
        is_maximum_norm = name == "norm" and opening and self._take_infinite_order()
        if opening:
            # The only comma of max(x - 1,0) cannot be a decimal one.
            inner = (
                self.tokens[self.at : group_end(self.tokens, self.at - 1)]
                if name in _OF_SEVERAL
                else []
            )
            is_pair = len(find(inner, (",",))) == 1 or (bool(inner) and not self.piecewise)
            entries = [entry for row in self._rows(opening, is_pair) for entry in row]
        elif self.tokens[self.at].kind in ("number", "name", "pi", "value") and name not in (
            *_OF_SEVERAL,
            "sum",
        ):
            entries = [self._nested(self._atom)]
        else:
            raise self.source.error(
                f"'{name}' is a function, so it is not a variable and needs brackets: {name}(2).",
                token,
            )
        try:
            arguments = [matrices.flat(entry) for entry in entries]
            first = arguments[0]
            if name == "sum" and not isinstance(first, tuple):
                self._want_vector(first, token)
            if name != "norm":
                return functions.call(name, arguments, self.piecewise)
            if is_maximum_norm:
                return self._norm(functions.vector(arguments), "inf", token)
            if len(arguments) == 2 and isinstance(arguments[1], Number):
                return self._norm(first, str(arguments[1].value), token)
            return self._norm(functions.vector(arguments) if arguments[1:] else first, "2", token)
        except LimitError as error:
            raise self._error(error, token) from None

    def _take_infinite_order(self) -> bool:
        """Remove the last argument of norm(..., inf), whose opening bracket has just been read."""
        closing = group_end(self.tokens, self.at - 1) - 1
        if shape(self.tokens, closing - 2, 2) != (",", "inf"):
            return False
        del self.tokens[closing - 2 : closing]
        return True

    def _norm(self, inner: functions.Value, order: str, token: Token, is_abs: bool = False) -> Node:
        """An objective may hold one too, if an even power takes the root away."""
        self._first_piecewise = self._first_piecewise or token
        if not isinstance(inner, tuple) and not (is_abs and self.piecewise) and inner.degree:
            if self.piecewise and not isinstance(inner, tree.Call):
                self.source.notice("The norm of a single formula was read as its absolute value.")
            elif not is_abs and not isinstance(inner, tree.Call):
                self._want_vector(inner, token)
        return functions.norm(inner, order)

    def _bars(self, opening: Token) -> Node:
        """|a| is an absolute value; around a list, one or two pairs of bars make a norm."""
        follows_a_bar = self.open_bars > 0 and self.tokens[self.at - 2].kind == "|"
        self.open_bars += 1
        entries = [self._nested(self._sum)]
        while not self._splits_number(entries) and self._take(","):
            entries.append(self._nested(self._sum))
        if self._splits_number(entries):
            raise self._unexpected()
        if not self._take("|"):
            raise self.source.error("This bar is not closed. Add '|', or use abs(...).", opening)
        self.open_bars -= 1
        is_double = follows_a_bar and self.tokens[self.at].kind == "|"
        try:
            inner = matrices.flat(
                matrices.from_rows([entries], False) if entries[1:] else entries[0]
            )
            return self._norm(inner, self._norm_order(), opening, is_abs=not is_double)
        except LimitError as error:
            raise self._error(error, opening) from None

    def _norm_order(self) -> str:
        """The subscript after the closing bars. The inner pair of two reads it."""
        start = self.at + (self.tokens[self.at].kind == "|")
        kinds = shape(self.tokens, start, 4)
        if kinds[:2] == ("_", "{") and kinds[3:] == ("}",):
            order, size = start + 2, 4
        elif kinds[0] == "_" and kinds[1] != "end":
            order, size = start + 1, 2
        else:
            return "2"
        token = self.tokens[order]
        del self.tokens[start : start + size]
        return "inf" if token.kind == "inf" else token.text
