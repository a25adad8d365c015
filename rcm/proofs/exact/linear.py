"""Exact linear algebra: flats, cones and convex quadratics."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mat

from rcm.base.turns import offer_turn
from rcm.model.budget import Budget, TooHard
from rcm.model.feasibility import Feasibility, Vector, decide
from rcm.model.polynomial import ring

# FLINT holds the GIL. Each of these keeps one call under half a second.
_ECHELON_WORK = 4e9
_SUBSTITUTION_WORK = 2e7
_CHARACTERISTIC_WORK = 3e9


def _whole(row: Vector) -> tuple[int, int]:
    """Over their common denominator: the bits of the longest numerator, and of that."""
    numerators, denominator = fmpq_mat(1, len(row), row).numer_denom()
    return int(max(map(abs, numerators.entries()), default=0).bit_length()), int(
        denominator.bit_length()
    )


def height(polynomial: Any) -> int:
    """The bits of its longest coefficient, as FLINT stores it."""
    return max(_whole(polynomial.coeffs()))


def _row_bits(rows: Sequence[Vector]) -> float:
    """The mean length of the rows' longest entries, once each row is in whole numbers."""
    return sum(_whole(list(row))[0] for row in rows) / len(rows)


def affine_row(polynomial: Any) -> Vector:
    """(a, b) of the part a.x - b of a polynomial."""
    offer_turn()
    n = polynomial.context().nvars()
    row = [fmpq(0)] * n + [-polynomial[(0,) * n]]
    for i, degree in enumerate(polynomial.degrees()):
        if degree > 0:
            row[i] = polynomial[(0,) * i + (1,) + (0,) * (n - 1 - i)]
    return row


def _echelon(rows: Sequence[Vector]) -> dict[int, Vector]:
    """The reduced rows, by their pivot's column."""
    if not rows:
        return {}
    rank = min(len(rows), len(rows[0]))
    # By Hadamard's bound, each row adds this many bits to the entries of the result.
    bits = _row_bits(rows) + math.log2(rank) / 2
    if rank**2 * len(rows) * (1 + len(rows[0]) - rank) * bits**1.5 > _ECHELON_WORK:
        raise TooHard
    matrix, rank = fmpq_mat([list(row) for row in rows]).rref()
    return {next(j for j, v in enumerate(row) if v): row for row in matrix.tolist()[:rank]}


@dataclass(frozen=True)
class Flat:
    """The points origin + sum of t_k * axes[k]. t_k is the coordinate `free[k]`."""

    origin: Vector
    axes: list[Vector]
    free: list[int]

    @staticmethod
    def solving(rows: Sequence[Vector], n: int) -> Flat | None:
        """The solutions of a.x = b, or None if there are none."""
        pivots = _echelon(rows)
        if n in pivots:
            return None
        free = [j for j in range(n) if j not in pivots]
        axes = [[-pivots[i][j] if i in pivots else fmpq(i == j) for i in range(n)] for j in free]
        return Flat([pivots[i][n] if i in pivots else fmpq(0) for i in range(n)], axes, free)

    def restrict(self, polynomial: Any, n: int | None = None) -> Any:
        """The polynomial in t, as one of n variables."""
        n = len(self.axes) if n is None else n
        if len(self.free) == len(self.origin) == n:
            return polynomial
        return substitute(polynomial, self.origin, self.axes, n)


def substitute(polynomial: Any, origin: Vector, axes: Sequence[Vector], n: int) -> Any:
    """The polynomial at origin + sum of t_k * axes[k], in a ring of n variables."""
    context, degree = ring(n), max(0, int(polynomial.total_degree()))
    coordinates = [context.constant(x) for x in origin]
    bits = longest = 0
    for i, power in enumerate(polynomial.degrees()):
        if power > 0:
            steps = zip(context.gens(), axes, strict=False)
            coordinates[i] = sum((t * axis[i] for t, axis in steps if axis[i]), coordinates[i])
            # FLINT clears each coordinate's denominator on its own, even if all are the same.
            above, below = _whole(coordinates[i].coeffs())
            bits, longest = bits + int(power) * below, max(longest, above)
    bits += height(polynomial) + degree * longest
    terms = math.comb(len(axes) + degree, degree)
    if len(polynomial) * terms * (1 + degree / 8) * (1 + bits / 500) ** 1.5 > _SUBSTITUTION_WORK:
        raise TooHard
    return polynomial.compose(*coordinates, ctx=context)


def cone_direction(normals: Sequence[Vector], n: int, budget: Budget) -> Vector | None:
    """A direction d, not zero, with a.d <= 0 for each normal a; or None."""
    level = Flat.solving([[*normal, 0] for normal in normals], n)
    if level and level.axes:
        return level.axes[0]
    total = [sum(column) for column in zip(*normals, strict=True)]
    return decide([[*normal, 0] for normal in normals] + [[*total, -1]], [], budget).point


def decide_strictly(linear: Sequence[Any], budget: Budget) -> Feasibility:
    """Whether some point makes all of one or more linear polynomials negative.

    With x = y / t, each a.x < b becomes a.y - b t <= -1. A last row says that t >= 1.
    """
    rows = [[*row[:-1], -row[-1], -1] for row in map(affine_row, linear)]
    return decide([*rows, [0] * (len(rows[0]) - 2) + [-1, -1]], [], budget)


def curvature_rows(quadratic: Any) -> list[Vector]:
    """The Hessian of a polynomial of degree 2 at most."""
    return [affine_row(quadratic.derivative(i))[:-1] for i in range(quadratic.context().nvars())]


def negative_eigenvalues(matrix: Sequence[Vector]) -> int:
    """Of a symmetric matrix. Its characteristic roots are real, so Descartes' count is exact."""
    if len(matrix) ** 4 * (len(matrix) + _row_bits(matrix)) ** 1.5 > _CHARACTERISTIC_WORK:
        raise TooHard
    coefficients = fmpq_mat([list(row) for row in matrix]).charpoly().coeffs()
    signs = [(c > 0) == (k % 2 == 0) for k, c in enumerate(coefficients) if c]
    return sum(a != b for a, b in itertools.pairwise(signs))


def is_convex_quadratic(polynomial: Any) -> bool:
    degree = polynomial.total_degree()
    return bool(
        degree < 2 or (degree == 2 and not negative_eigenvalues(curvature_rows(polynomial)))
    )
