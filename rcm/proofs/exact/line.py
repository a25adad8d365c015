"""The signs of several polynomials along a whole line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.linear import Vector, substitute

_SHIFT = fmpz_poly([1, 1])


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


def squarefree(polynomial: Any) -> Any:
    if polynomial.degree() < 1:
        return fmpq_poly([1])
    return polynomial // polynomial.gcd(polynomial.derivative())


def root_bound(polynomial: Any) -> Any:
    """A power of two that is larger than every root (after Fujiwara)."""
    *lower, leading = [abs(c).bit_length() for c in polynomial.numer().coeffs()] or [0]
    shares = [-((leading - 1 - bits) // k) for k, bits in enumerate(reversed(lower), 1) if bits]
    return fmpq(2) ** (max([-1, *shares]) + 2)


def _isolate(polynomial: Any, budget: Budget) -> list[tuple[Any, Any]]:
    """Ordered brackets of the real roots of a squarefree polynomial: an open interval with one
    root, or a point. Descartes' rule, with bisection."""
    if polynomial.degree() > 400:
        raise TooHard
    bound = root_bound(polynomial)
    brackets = [(fmpq(0), fmpq(0))] if polynomial(0) == 0 else []
    for end in (bound, -bound):
        pending = [(polynomial(fmpq_poly([0, end])).numer(), fmpq(0), end)]
        while pending:
            budget.check()
            scaled, a, b = pending.pop()
            signs = [c > 0 for c in fmpz_poly(scaled.coeffs()[::-1])(_SHIFT).coeffs() if c]
            changes = sum(u != v for u, v in pairwise(signs))
            if changes == 1 and polynomial(a) and polynomial(b):
                brackets.append((min(a, b), max(a, b)))
            elif changes:
                middle, degree = (a + b) / 2, scaled.degree()
                half = fmpz_poly([c << (degree - k) for k, c in enumerate(scaled.coeffs())])
                if half(1) == 0:
                    brackets.append((middle, middle))
                pending += [(half, a, middle), (half(_SHIFT), middle, b)]
    return sorted(brackets)


def _narrowed(polynomial: Any, a: Any, b: Any, turns: int) -> tuple[Any, Any]:
    left = sign(polynomial(a))
    for _ in range(turns if a != b else 0):
        middle = (a + b) / 2
        if (found := sign(polynomial(middle))) == 0:
            return middle, middle
        a, b = (middle, b) if found == left else (a, middle)
    return a, b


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
    scale = fmpq(1)
    while (b - a) * scale < 8:
        scale *= 2
    return (((a + b) / 2) * scale).floor() / scale if a < b else a


def cells(polynomials: Sequence[Any], budget: Budget, turns: int = 12) -> list[Cell]:
    """The whole line, from left to right. Roots are located to `turns` more bits."""
    parts = [squarefree(polynomial) for polynomial in polynomials]
    product = fmpq_poly([1])
    for part in parts:
        budget.check()
        product *= part // part.gcd(product)
    roots = [_narrowed(product, a, b, turns) for a, b in _isolate(product, budget)]
    samples = [fmpq(0)]
    if roots:
        inner = [b if b == a else _between(b, a) for (_, b), (a, _) in pairwise(roots)]
        samples = [fmpq(roots[0][0].floor() - 1), *inner, fmpq(roots[-1][1].ceil() + 1)]
    result = [Cell(samples[0], False, [sign(p(samples[0])) for p in polynomials])]
    for (a, b), (before, after) in zip(roots, pairwise(samples), strict=True):
        budget.check()
        signs = [sign(polynomial(after)) for polynomial in polynomials]
        # A squarefree part changes sign across the root exactly if it vanishes there.
        crossed = [sign(part(before)) != sign(part(after)) for part in parts]
        at_root = [0 if zero else value for zero, value in zip(crossed, signs, strict=True)]
        result += [Cell((a + b) / 2, True, at_root), Cell(after, False, signs)]
    return result
