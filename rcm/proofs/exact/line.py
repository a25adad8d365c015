"""The signs of several polynomials along a whole line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.linear import Vector, substitute

_SHIFT = fmpz_poly([1, 1])
# The bits of a whole polynomial. A shift or a gcd of this many holds the GIL for about 0.3 s.
_MOST_BITS = 6e6
_MOST_DEGREE = 400


def sign(value: Any) -> int:
    return int(value > 0) - int(value < 0)


def univariate(polynomial: Any, variable: int) -> Any:
    """A polynomial in which only this variable occurs."""
    coefficients = [fmpq(0)] * (max(0, polynomial.degrees()[variable]) + 1)
    for exponents, value in polynomial.terms():
        coefficients[exponents[variable]] = value
    return fmpq_poly(coefficients)


def along(polynomial: Any, origin: Vector, direction: Vector) -> Any:
    return univariate(substitute(polynomial, origin, [direction], 1), 0)


def check_size(polynomial: Any) -> None:
    degree = polynomial.degree()
    if degree > _MOST_DEGREE or degree * polynomial.height_bits() > _MOST_BITS:
        raise TooHard


def squarefree(polynomial: Any) -> Any:
    if polynomial.degree() < 1:
        return fmpq_poly([1])
    check_size(polynomial.numer())
    return polynomial // polynomial.gcd(polynomial.derivative())


def root_bound(polynomial: Any) -> Any:
    """A power of two that is larger than every root (after Fujiwara)."""
    *lower, leading = [abs(c).bit_length() for c in polynomial.numer().coeffs()] or [0]
    shares = [-((leading - 1 - bits) // k) for k, bits in enumerate(reversed(lower), 1) if bits]
    return fmpq(2) ** (max([-1, *shares]) + 2)


class Root(NamedTuple):
    """The polynomial's one root strictly between the ends, or at both if they are equal."""

    low: Any
    high: Any
    polynomial: Any

    def halved(self) -> Root:
        low, high, polynomial = self
        middle = (low + high) / 2
        side = sign(polynomial(middle)) * sign(polynomial(low))
        return Root(middle if side >= 0 else low, middle if side <= 0 else high, polynomial)

    def sharpened(self) -> Root:
        """By a step of Newton's method, if a change of sign confirms it; and otherwise halved."""
        low, high, polynomial = self
        middle = (low + high) / 2
        if low < high and (slope := polynomial.derivative()(middle)):
            unit = fmpq(1, 2 ** (3 * (1 / (high - low)).ceil().bit_length() // 2))
            guess = ((middle - polynomial(middle) / slope) / unit).round() * unit
            a, b = guess - unit, guess + unit
            if low < a < b < high and sign(polynomial(a)) * sign(polynomial(b)) < 0:
                return Root(a, b, polynomial)
        return self.halved()

    def narrowed(self, bits: int, budget: Budget) -> Root:
        root = self
        while (root.high - root.low) * 2**bits > max(root.high, -root.low):
            budget.check()
            root = root.halved()
        return root


def isolate(polynomial: Any, budget: Budget) -> list[Root]:
    """The real roots of a squarefree polynomial, by Descartes' rule with bisection."""
    bound, degree = root_bound(polynomial), polynomial.degree()
    if degree**2 * bound.height_bits() > _MOST_BITS:
        raise TooHard
    brackets = [(fmpq(0), fmpq(0))] if polynomial(0) == 0 else []
    for end in (bound, -bound):
        pending = [(polynomial(fmpq_poly([0, end])).numer(), fmpq(0), end)]
        while pending:
            budget.check()
            scaled, a, b = pending.pop()
            check_size(scaled)
            signs = [c > 0 for c in fmpz_poly(scaled.coeffs()[::-1])(_SHIFT).coeffs() if c]
            changes = sum(u != v for u, v in pairwise(signs))
            if changes == 1 and polynomial(a) and polynomial(b):
                brackets.append((min(a, b), max(a, b)))
            elif changes:
                middle = (a + b) / 2
                half = fmpz_poly([c << (degree - k) for k, c in enumerate(scaled.coeffs())])
                half //= half.content()
                if half(1) == 0:
                    brackets.append((middle, middle))
                pending += [(half, a, middle), (half(_SHIFT), middle, b)]
    return [Root(a, b, polynomial) for a, b in brackets]


def _roots(parts: Sequence[Any], budget: Budget, bits: int) -> list[Root]:
    """The real roots of squarefree polynomials, in order and with room between them."""
    coprime: list[Any] = []
    for part in parts:
        for other in coprime if part.degree() > 0 else ():
            budget.check()
            part = part // part.gcd(other)
        coprime += [part] * (part.degree() > 0)
    roots = [root.narrowed(bits, budget) for part in coprime for root in isolate(part, budget)]
    while True:
        roots.sort(key=lambda root: root.low)
        overlaps = [k for k, (a, b) in enumerate(pairwise(roots)) if a.high >= b.low]
        if not overlaps:
            return roots
        for k in budget.each({*overlaps, *(k + 1 for k in overlaps)}):
            roots[k] = roots[k].halved()


@dataclass(frozen=True)
class Cell:
    """A root, or the open interval between two. `at` is inside an interval, and close to a root."""

    at: Any
    is_root: bool
    signs: list[int]

    def meets(self, count: int) -> bool:
        """Whether the first `count` polynomials are all at most zero."""
        return all(value <= 0 for value in self.signs[:count])


def _between(a: Any, b: Any) -> Any:
    """A short number near the middle, so that later steps stay cheap."""
    scale = fmpq(2) ** max(0, (8 / (b - a)).floor().bit_length())
    return (((a + b) / 2) * scale).floor() / scale


def _around(roots: Sequence[Root]) -> list[Any]:
    if not roots:
        return [fmpq(0)]
    inner = [_between(a.high, b.low) for a, b in pairwise(roots)]
    return [fmpq(roots[0].low.floor() - 1), *inner, fmpq(roots[-1].high.ceil() + 1)]


def _squarefree_parts(polynomials: Sequence[Any], budget: Budget) -> list[Any]:
    return [squarefree(polynomial) for polynomial in budget.each(polynomials)]


def samples(polynomials: Sequence[Any], budget: Budget) -> list[Any]:
    """A number in each of the intervals into which the roots cut the line, from left to right."""
    return _around(_roots(_squarefree_parts(polynomials, budget), budget, 2))


def cells(polynomials: Sequence[Any], budget: Budget, bits: int = 12) -> list[Cell]:
    """The whole line, from left to right. Roots are located to so many significant bits."""
    parts = _squarefree_parts(polynomials, budget)
    roots = _roots(parts, budget, bits)
    between = _around(roots)
    result = [Cell(between[0], False, [sign(p(between[0])) for p in polynomials])]
    for root, (before, after) in zip(budget.each(roots), pairwise(between), strict=True):
        signs = [sign(polynomial(after)) for polynomial in polynomials]
        # A squarefree part changes sign across the root exactly if it vanishes there.
        crossed = [sign(part(before)) != sign(part(after)) for part in parts]
        at_root = [0 if zero else value for zero, value in zip(crossed, signs, strict=True)]
        result += [Cell((root.low + root.high) / 2, True, at_root), Cell(after, False, signs)]
    return result
