"""A way to infinity as a formula in t, and the check of it by exact substitution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import ring
from rcm.proofs.exact.algebraic import Algebraic, Extended, Field
from rcm.proofs.exact.line import univariate
from rcm.proofs.exact.projection import leading
from rcm.proofs.exact.puiseux import in_generator

# Terms of a polynomial, times terms of its value on a curve. FLINT holds the GIL meanwhile.
_MOST_WORK = 1e6


def cleared(polynomial: Any, tops: Sequence[Any], bottom: Any, degree: int) -> Any:
    """bottom^degree * polynomial(tops / bottom), for a degree that is at least its own."""
    degrees = zip(*(p.degrees() for p in (*tops, bottom)), strict=True)
    terms_after = math.prod(1 + degree * int(max(0, *each)) for each in degrees)
    if len(polynomial) * terms_after > _MOST_WORK:
        raise TooHard
    if not bottom.is_one():
        terms = {(*exponents, degree - sum(exponents)): c for exponents, c in polynomial.terms()}
        polynomial, tops = ring(len(tops) + 1).from_dict(terms), [*tops, bottom]
    return polynomial.compose(*tops, ctx=bottom.context())


class Curve(NamedTuple):
    """x(t) = tops / bottom. These are polynomials in (t, a), where a generates the field."""

    field: Field
    tops: list[Any]
    bottom: Any

    def reduced(self, polynomial: Any) -> Any:
        return polynomial % in_generator(self.field.modulus, 2)

    def numerator(self, polynomial: Any) -> tuple[Any, int]:
        """N and an even k for which the polynomial is N / bottom^k along the curve."""
        power = max(0, int(polynomial.total_degree()) + 1) // 2 * 2
        return self.reduced(cleared(polynomial, self.tops, self.bottom, power)), power

    def _leading(self, polynomial: Any) -> Algebraic:
        """The coefficient of the highest power of t."""
        return self.field(univariate(leading(polynomial, 0), 1) if polynomial else 0)

    @property
    def is_endless(self) -> bool:
        return any(top.degrees()[0] > self.bottom.degrees()[0] >= 0 for top in self.tops)

    @property
    def heading(self) -> tuple[int, ...]:
        """For each coordinate, the sign of the infinity that it tends to, or 0."""
        side, below = self._leading(self.bottom).sign(), self.bottom.degrees()[0]
        return tuple(side * self._leading(p).sign() * (p.degrees()[0] > below) for p in self.tops)

    def meets(self, constraints: Sequence[Any], budget: Budget) -> bool:
        """Whether all are at most zero for all large t."""
        numerators = (self.numerator(g)[0] for g in budget.each(constraints))
        return all(self._leading(numerator).sign() <= 0 for numerator in numerators)

    def is_level(self, polynomial: Any) -> bool:
        top, power = self.numerator(polynomial)
        change = top.derivative(0) * self.bottom - power * top * self.bottom.derivative(0)
        return not self.reduced(change)

    def limit(self, polynomial: Any) -> Extended:
        top, power = self.numerator(polynomial)
        growth = top.degrees()[0] - power * self.bottom.degrees()[0]
        if growth > 0:
            return math.inf * self._leading(top).sign()
        if growth < 0:
            return self.field(0)
        inverse = self._leading(self.bottom).inverse()
        return math.prod([inverse] * power, start=self._leading(top))
