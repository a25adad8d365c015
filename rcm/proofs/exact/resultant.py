"""Resultants in steps that are each short.

FLINT's own cannot be interrupted, and holds the GIL for a time that is hard to foresee: 17 s for
two dense curves of degree 30.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq_mat, fmpz_poly

from rcm.model.budget import Budget, TooHard

# Of a whole product. Dividing one of this size holds the GIL for about a third of a second.
_MOST_BITS = 1.5e7
_MOST_TERMS = 50_000


def _bits(polynomial: Any) -> int:
    return int(polynomial.height_bits()) + 1


def _times(a: Any, b: Any, budget: Budget) -> Any:
    budget.check()
    if (len(a) + len(b)) * (_bits(a) + _bits(b)) > _MOST_BITS:
        raise TooHard
    return a * b


def _power(a: Any, k: int, budget: Budget) -> Any:
    result = fmpz_poly(1)
    for _ in range(k):
        result = _times(result, a, budget)
    return result


def _remainder(p: list[Any], q: list[Any], budget: Budget) -> list[Any]:
    """Of p, times as many of q's leading coefficient as keep the division whole."""
    while len(p) >= len(q):
        *lower, top = p
        shift = len(p) - len(q)
        p = [_times(c, q[-1], budget) if c else c for c in lower]
        for k, c in enumerate(q[:-1] if top else ()):
            p[shift + k] -= _times(top, c, budget)
    while p and not p[-1]:
        p = p[:-1]
    return p


def _subresultants(p: list[Any], q: list[Any], budget: Budget) -> Iterator[list[Any]]:
    """For lists of coefficients with p the longer: the remainders, and last the resultant, up to
    their signs. This is Collins's algorithm: Euclid's, with the factors divided out that each
    remainder is known to have."""
    g = h = fmpz_poly(1)
    while len(q) > 1:
        yield q
        drop = len(p) - len(q)
        known = _times(g, _power(h, drop, budget), budget)
        p, q = q, [c // known for c in budget.each(_remainder(p, q, budget))]
        g = p[-1]
        if drop:
            h = _power(g, drop, budget) // _power(h, drop - 1, budget)
    yield [_power(q[0], len(p) - 1, budget) // _power(h, len(p) - 2, budget) if q else fmpz_poly(0)]


def _packed(polynomial: Any, variable: int, strides: Sequence[int]) -> list[Any]:
    """Its coefficients in the variable, in whole numbers, with each other one a power of one t."""
    rows: list[dict[int, Any]] = [{} for _ in range(polynomial.degrees()[variable] + 1)]
    whole = fmpq_mat([polynomial.coeffs()]).numer_denom()[0].entries()
    for exponents, value in zip(polynomial.monoms(), whole, strict=True):
        place = sum(int(e) * stride for e, stride in zip(exponents, strides, strict=True))
        rows[exponents[variable]][place] = value
    return [fmpz_poly([row.get(k, 0) for k in range(max(row, default=0) + 1)]) for row in rows]


def elimination_chain(p: Any, q: Any, budget: Budget) -> list[list[Any]]:
    """Polynomials of rising degree in y that are zero wherever p(x, y) and q(x, y) both are. Each
    is a list of coefficients, which are polynomials in x. The first has no y in it."""
    longer, shorter = sorted((_packed(r, 1, (1, 0)) for r in (p, q)), key=len, reverse=True)
    rest = list(_subresultants(longer, shorter, budget)) if len(shorter) > 1 else [shorter]
    return [*rest[::-1], longer]


def resultant(p: Any, q: Any, variable: int, budget: Budget) -> Any:
    """Up to a constant factor; if the variable does not occur in both, the one that lacks it.

    It is zero wherever the two have a common root in the variable.
    """
    budget.check()
    p, q = sorted((p, q), key=lambda polynomial: -polynomial.degrees()[variable])
    a, b = int(p.degrees()[variable]), int(q.degrees()[variable])
    if b < 1:
        return q
    # Each variable's exponents in the result are digits to one of these bases (Kronecker).
    most = int(p.total_degree() * q.total_degree())
    bases = [
        1 + min(a * int(v) + b * int(u), most)
        for u, v in zip(p.degrees(), q.degrees(), strict=True)
    ]
    bases[variable] = 1
    if math.prod(bases) > _MOST_TERMS:
        raise TooHard
    strides = [math.prod(bases[:i]) * (i != variable) for i in range(len(bases))]
    *_, [found] = _subresultants(
        _packed(p, variable, strides), _packed(q, variable, strides), budget
    )
    digits = [(stride or 1, base) for stride, base in zip(strides, bases, strict=True)]
    primitive = (found // found.content() if found else found).coeffs()
    return p.context().from_dict(
        {tuple(k // s % base for s, base in digits): c for k, c in enumerate(primitive) if c}
    )
