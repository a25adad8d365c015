"""The real points at which two plane curves meet, with exact coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, product
from operator import mul
from typing import Any

from flint import fmpq_poly

from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.algebraic import Algebraic, Field
from rcm.proofs.exact.line import check_size, squarefree
from rcm.proofs.exact.projection import factors
from rcm.proofs.exact.resultant import elimination_chain

# Both coordinates are in one field.
Point = tuple[Algebraic, Algebraic]
# For all but finitely many k, the crossings differ in x + k y.
_SHEARS = (0, 1, -2, 3, -5, 7, -11, 13)
# Of a polynomial to factorise. Two dense curves of degree 9 cross so often.
_MOST_DEGREE = 81


def _powers(number: Algebraic, top: int) -> list[Algebraic]:
    return list(accumulate([number] * top, mul, initial=number.field(1)))


def value_at(polynomial: Any, point: Point, budget: Budget) -> Algebraic:
    (x, y), (width, height) = point, map(int, polynomial.degrees())
    check_size(y.polynomial.numer())
    xs, rows = _powers(x, width), [x.field(0)] * (height + 1)
    for (i, j), coefficient in budget.each(polynomial.terms()):
        rows[j] += xs[i] * coefficient
    value = x.field(0)
    for row in budget.each(reversed(rows)):
        value = value * y + row
    return value


def _only_root(chain: Sequence[Sequence[Any]], field: Field) -> Algebraic | None:
    """The one y that can be a common root above the field's x; None if there may be several."""
    for member in chain:
        coefficients = [field(c) for c in member]
        while coefficients and not coefficients[-1]:
            coefficients.pop()
        if degree := max(0, len(coefficients) - 1):
            top = coefficients[-1]
            offset = coefficients[-2] * (top * degree).inverse()
            # Several, unless this is top * (y + offset)^degree.
            pairs = enumerate(zip(coefficients[::-1], _powers(offset, degree), strict=True))
            differs = any(c + top * power * -math.comb(degree, k) for k, (c, power) in pairs)
            return None if differs else offset * -1
    # No member has a y in it, so one is a constant other than zero, and any y will fail.
    return field(0)


def _sheared_crossings(p: Any, q: Any, shear: int, budget: Budget) -> list[Point] | None:
    """None if two of them may have the same x + shear * y."""
    x, y = p.context().gens()
    a, b = (curve.compose(x - shear * y, y) for curve in (p, q))
    [eliminated], *chain = elimination_chain(a, b, budget)
    eliminated, points = squarefree(fmpq_poly(eliminated)), []
    if eliminated.degree() > _MOST_DEGREE:
        raise TooHard
    for modulus, _ in budget.each(eliminated.factor()[1]):
        if not (fields := Field.each_of(modulus, budget)):
            continue
        if (height := _only_root(chain, fields[0])) is None:
            return None
        point = fields[0].generator + height * -shear, height
        if not (value_at(p, point, budget) or value_at(q, point, budget)):
            points += [(field(point[0].polynomial), field(height.polynomial)) for field in fields]
    return points


def crossings(p: Any, q: Any, budget: Budget) -> list[Point]:
    """All real solutions of p = q = 0, for two with no common factor. A point may come twice."""
    points = []
    for a, b in product(factors([p], budget), factors([q], budget)):
        attempts = (_sheared_crossings(a, b, shear, budget) for shear in _SHEARS)
        if (found := next((each for each in attempts if each is not None), None)) is None:
            raise TooHard
        points += found
    return points
