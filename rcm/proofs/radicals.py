"""Writing an algebraic number with roots, such as (1 + √5)/2, for a reader and for SymPy."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from rcm.model.budget import TooHard
from rcm.model.polynomial import fraction, rational
from rcm.model.sense import Sense
from rcm.proofs.exact.algebraic import Extended
from rcm.proofs.exact.line import sign

# With more digits in all, a closed form tells less than a decimal does.
_MOST_DIGITS = 14
# A larger denominator is less clear than a decimal that ends.
_LARGEST_DENOMINATOR = 100
# Longer numbers would take long to factorise, and give no short form.
_MOST_BITS = 90


@dataclass(frozen=True)
class ClosedForm:
    """An exact number as plain text and as LaTeX, with the float nearest to it."""

    text: str
    latex: str
    value: float

    def __str__(self) -> str:
        return self.text

    def __float__(self) -> float:
        return self.value


class _Term(NamedTuple):
    """coefficient * (the root of this order of a whole number, or of a sum of terms)."""

    coefficient: Any
    order: int = 1
    radicand: Any = 1


def _root(value: Any, order: int, side: int) -> _Term:
    """side * the root of a positive rational, with all whole powers taken out."""
    if value.height_bits() > _MOST_BITS:
        raise TooHard
    outside, inside = fmpq(side, value.q), 1
    for number, times in ((value.p, 1), (value.q, order - 1)):
        for prime, count in number.factor():
            outside *= prime ** (count * times // order)
            inside *= prime ** (count * times % order)
    return _Term(outside, order if inside > 1 else 1, inside)


def _terms(polynomial: Any, near: Any) -> list[_Term] | None:
    """The root near `near` of a monic irreducible polynomial, if one shift makes it easy."""
    degree = polynomial.degree()
    centre = -polynomial[degree - 1] / degree
    if degree == 1:
        return [_Term(centre)]
    shifted, side = polynomial(fmpq_poly([centre, 1])), sign(near - centre)
    if degree > 4 or shifted[1]:
        return None
    start = [_Term(centre)] if centre else []
    if degree < 4 or not shifted[2]:
        return [*start, _root(abs(shifted[0]), degree, side)]
    # Now (x - centre)^2 = middle ± √(middle^2 - product).
    middle, product = -shifted[2] / 2, shifted[0]
    inner_side = sign((near - centre) ** 2 - middle)
    if product > 0 and (gap := _root(product, 2, 1)).radicand == 1:
        large, small = (middle + gap.coefficient) / 2, (middle - gap.coefficient) / 2
        return [*start, _root(large, 2, side), _root(small, 2, side * inner_side)]
    inner = [_Term(middle), _root(middle**2 - product, 2, inner_side)]
    return [*start, _Term(fmpq(side), 2, inner)]


def _radical(term: _Term, latex: bool) -> str:
    is_nested = isinstance(term.radicand, list)
    inside = _written(term.radicand, latex) if is_nested else str(term.radicand)
    if latex:
        return rf"\sqrt{f'[{term.order}]' if term.order > 2 else ''}{{{inside}}}"
    return "√∛∜"[term.order - 2] + (f"({inside})" if is_nested else inside)


def _over(top: str, bottom: str, is_sum: bool, latex: bool) -> str:
    if bottom == "1":
        return top
    if latex:
        return rf"\frac{{{top}}}{{{bottom}}}"
    return f"({top})/{bottom}" if is_sum else f"{top}/{bottom}"


def _written(terms: Sequence[_Term], latex: bool) -> str:
    """Over one denominator, with a positive term first or else one minus sign before it all."""
    terms = sorted(terms, key=lambda term: term.coefficient < 0)
    bottom, first = math.lcm(*(int(term.coefficient.q) for term in terms)), terms[0]
    minus = "-" * (first.coefficient < 0)
    if len(terms) == 1 and first.order == 1 and bottom > _LARGEST_DENOMINATOR:
        digits = first.coefficient * 10**_MOST_DIGITS
        if digits.q == 1:
            return f"{Decimal(f'{digits}e-{_MOST_DIGITS}'):f}".rstrip("0")
    if len(terms) == 1 and (first.order, first.radicand) == (2, bottom):
        return minus + _over(str(abs(first.coefficient.p)), _radical(first, latex), False, latex)
    is_turned = bool(minus) and (bottom > 1 or len(terms) == 1)
    top = ""
    for term in terms:
        whole = term.coefficient * (-bottom if is_turned else bottom)
        radical = _radical(term, latex) if term.order > 1 else ""
        top += (" - " if whole < 0 else " + ") if top else "-" * (whole < 0)
        top += ("" if radical and abs(whole) == 1 else str(abs(whole))) + radical
    return minus * is_turned + _over(top, str(bottom), len(terms) > 1, latex)


def in_radicals(polynomial: Any, near: Any) -> ClosedForm | None:
    """The root of a monic irreducible polynomial that `near` approximates."""
    if polynomial.numer().height_bits() > 4 * _MOST_BITS:
        return None
    try:
        terms = _terms(polynomial, near)
    except TooHard:
        return None
    if terms is None or len(re.findall(r"\d", text := _written(terms, False))) > _MOST_DIGITS:
        return None
    return ClosedForm(text, _written(terms, True), float(near))


def _for_sympy(terms: Sequence[_Term]) -> Any:
    import sympy

    def radicand(term: _Term) -> Any:
        return _for_sympy(term.radicand) if isinstance(term.radicand, list) else int(term.radicand)

    return sum(fraction(t.coefficient) * sympy.root(radicand(t), t.order) for t in terms)


@dataclass(frozen=True)
class Real:
    """A number or an infinity, as plain data. `value` is the nearest float. `coefficients` are
    those of its minimal polynomial, from the constant on, if that is known."""

    value: float
    coefficients: tuple[Fraction, ...] = ()

    @classmethod
    def of(cls, number: Extended) -> Real:
        if isinstance(number, float):
            return cls(number)
        value = float(number.approximation)
        with suppress(TooHard):
            return cls(value, tuple(map(fraction, number.minimal_polynomial().coeffs())))
        return cls(value)

    @property
    def _polynomial(self) -> Any:
        return fmpq_poly(list(map(rational, self.coefficients)))

    @property
    def rational(self) -> Any:
        """As a fraction, or None."""
        return rational(-self.coefficients[0]) if len(self.coefficients) == 2 else None

    @property
    def low(self) -> float:
        """A float that is not above it."""
        is_below = self.rational is not None and rational(self.value) <= self.rational
        return self.value if is_below else math.nextafter(self.value, -math.inf)

    def turned(self, sense: Sense) -> Real:
        flipped = (c * sense.sign**k for k, c in enumerate(reversed(self.coefficients)))
        return Real(sense.turn(self.value), tuple(flipped)[::-1])

    @property
    def closed_form(self) -> ClosedForm | None:
        return in_radicals(self._polynomial, rational(self.value)) if self.coefficients else None

    def __str__(self) -> str:
        return str(self.closed_form or f"about {self.value:.7g}")

    def to_sympy(self, always_exact: bool = False) -> Any:
        """With roots if it can be. Otherwise a float or, if `always_exact`, a numbered root."""
        import sympy

        with suppress(TooHard):
            if self.coefficients and (terms := _terms(self._polynomial, rational(self.value))):
                return _for_sympy(terms)
        if not (always_exact and self.coefficients):
            return sympy.Float(self.value)
        roots = sympy.Poly(self.coefficients[::-1], sympy.Symbol("a")).real_roots()
        return min(roots, key=lambda root: abs(float(root) - self.value))
