"""Exact linear algebra: flats, feasibility of inequalities, and convex quadratics."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import ring

Vector = list[Any]


def affine_row(polynomial: Any) -> Vector:
    """(a, b) of the part a.x - b of a polynomial."""
    n = polynomial.context().nvars()
    units = [tuple(int(i == j) for j in range(n)) for i in range(n)]
    return [polynomial[unit] for unit in units] + [-polynomial[(0,) * n]]


def _echelon(rows: Sequence[Vector]) -> dict[int, Vector]:
    """The reduced rows, by their pivot's column."""
    if not rows:
        return {}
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

    def lift(self, points: Reals) -> Reals:
        axes = np.array(self.axes, dtype=object).astype(float).reshape(-1, len(self.origin))
        return np.array(self.origin, dtype=object).astype(float) + points[:, : len(axes)] @ axes


def substitute(polynomial: Any, origin: Vector, axes: Sequence[Vector], n: int) -> Any:
    """The polynomial at origin + sum of t_k * axes[k], in a ring of n variables."""
    degree = max(0, int(polynomial.total_degree()))
    if len(polynomial) * math.comb(len(axes) + degree, degree) * (1 + degree // 8) > 3e7:
        raise TooHard
    context = ring(n)
    coordinates = [
        sum(
            (t * axis[i] for t, axis in zip(context.gens(), axes, strict=False)),
            context.constant(x),
        )
        for i, x in enumerate(origin)
    ]
    return polynomial.compose(*coordinates, ctx=context)


def feasible_point(rows: Sequence[Vector], budget: Budget) -> Vector | None:
    """Some x with a.x <= b for each row (a, b), or None: the dual simplex with Bland's rule."""
    n = len(rows[0]) - 1
    # Each line gives a slack as a constant plus multiples of the non-basic variables.
    table = [[-fmpq(v) for v in row[:n]] + [fmpq(row[n])] for row in rows]
    basic, others = list(range(n, n + len(rows))), list(range(n))
    while True:
        budget.check()
        short = [i for i, line in enumerate(table) if basic[i] >= n and line[n] < 0]
        if not short:
            values = {name: line[n] for name, line in zip(basic, table, strict=True)}
            return [values.get(j, fmpq(0)) for j in range(n)]
        i = min(short, key=basic.__getitem__)
        helpful = [j for j in range(n) if table[i][j] > 0 or (others[j] < n and table[i][j])]
        if not helpful:
            return None
        j = min(helpful, key=others.__getitem__)
        pivot = table[i][j]
        solved = [1 / pivot if k == j else -v / pivot for k, v in enumerate(table[i])]
        for line in table:
            factor, line[j] = line[j], fmpq(0)
            if factor:
                line[:] = [v + factor * w for v, w in zip(line, solved, strict=True)]
        table[i], basic[i], others[j] = solved, others[j], basic[i]


def cone_direction(normals: Sequence[Vector], n: int, budget: Budget) -> Vector | None:
    """A direction d, not zero, with a.d <= 0 for each normal a; or None."""
    level = Flat.solving([[*normal, 0] for normal in normals], n)
    if level and level.axes:
        return level.axes[0]
    total = [sum(column) for column in zip(*normals, strict=True)]
    return feasible_point([[*normal, 0] for normal in normals] + [[*total, -1]], budget)


def curvature_rows(quadratic: Any) -> list[Vector]:
    """The Hessian of a polynomial of degree 2 at most."""
    return [affine_row(quadratic.derivative(i))[:-1] for i in range(quadratic.context().nvars())]


def negative_eigenvalues(matrix: Sequence[Vector]) -> int:
    """Of a symmetric matrix. Its characteristic roots are real, so Descartes' count is exact."""
    if len(matrix) > 40:
        raise TooHard
    coefficients = fmpq_mat([list(row) for row in matrix]).charpoly().coeffs()
    signs = [(c > 0) == (k % 2 == 0) for k, c in enumerate(coefficients) if c]
    return sum(a != b for a, b in itertools.pairwise(signs))


def is_convex_quadratic(polynomial: Any) -> bool:
    degree = polynomial.total_degree()
    return bool(
        degree < 2 or (degree == 2 and not negative_eigenvalues(curvature_rows(polynomial)))
    )
