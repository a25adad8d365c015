"""Whether linear constraints have a solution, decided exactly.

The dual simplex method moves from corner to corner in rational arithmetic. It starts where
floating-point arithmetic ends, so that a large problem needs only a few exact steps.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat
from numpy.typing import NDArray
from scipy.optimize import linprog

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import Polynomial, rational

# Exact numbers: int, Fraction or FLINT's fmpq.
Vector = list[Any]
Table = NDArray[np.object_]

# With fewer entries, the exact steps are quicker than a call of HiGHS.
_FEW_ENTRIES = 60
# A row with less slack than this share of its terms probably holds as an equality.
_TIGHT = 1e-9
# HiGHS takes 1e20 for infinity.
_LARGEST = 10**18
# In size^3 * bits^1.5. Solving holds the GIL, for about half a second at this much.
_MOST_WORK = 8e9
_PRIME = 2**61 - 1
# Constants such as pi are known to 50 digits, so a smaller conflict may be only their rounding.
_CONSTANTS_ROUNDING = Fraction(1, 10**30)


@dataclass(frozen=True)
class Feasibility:
    """One of two proofs. `point` meets every constraint. `weights`, one for each inequality and
    then each equality, add the constraints up to 0 <= -1 (a Farkas certificate)."""

    point: Vector | None = None
    weights: Vector | None = None

    @property
    def is_empty(self) -> bool:
        return self.point is None


def solve(matrix: Any, right: Any) -> Any:
    """FLINT's solution of a square system in whole numbers, unless that would take too long."""
    if not (n := matrix.nrows()):
        return right
    bits = sum(max(map(abs, row)).bit_length() for row in matrix.tolist()) / n
    bits += max(value.height_bits() for value in right.entries()) / n
    if n**3 * bits**1.5 * right.ncols() > _MOST_WORK:
        raise TooHard
    return fmpq_mat(matrix).solve(right)


def independent_rows(table: Table) -> list[int]:
    """Each row that is independent of those before it. Rarely, such a row is missed."""
    reduced, rank = nmod_mat((table.T % _PRIME).tolist(), _PRIME).rref()
    pivots, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        pivots.append(column)
    return pivots


def _matrix(table: Table) -> Any:
    return fmpz_mat(*table.shape, table.ravel().tolist())


def _column(values: Any) -> Any:
    return fmpq_mat(len(values), 1, list(values))


class _Corner:
    """Where n independent rows hold as equalities. Rows of one variable stay out of the matrix."""

    def __init__(self, rows: Table) -> None:
        used = rows[:, :-1] != 0
        self.is_bound = used.sum(axis=1) == 1
        self.fixed = used[self.is_bound].argmax(axis=1)
        self.free = np.setdiff1d(np.arange(len(rows)), self.fixed)
        self.scales = [fmpq(1, value) for value in rows[self.is_bound, self.fixed]]
        self.right, others = rows[:, -1], rows[~self.is_bound]
        self.on_free, self.on_fixed = _matrix(others[:, self.free]), _matrix(others[:, self.fixed])

    def point(self) -> Table:
        x = np.empty(len(self.right), object)
        x[self.fixed] = self.right[self.is_bound] * self.scales
        rest = _column(self.right[~self.is_bound]) - self.on_fixed * _column(x[self.fixed])
        x[self.free] = solve(self.on_free, rest).entries()
        return x

    def weights(self, normal: Table) -> Table:
        """The multiples of the rows' normals that add up to this one."""
        weights = np.empty(len(normal), object)
        others = solve(self.on_free.transpose(), _column(normal[self.free]))
        rest = _column(normal[self.fixed]) - self.on_fixed.transpose() * others
        weights[~self.is_bound] = others.entries()
        weights[self.is_bound] = np.array(rest.entries(), object) * self.scales
        return weights


def whole_numbers(row: Vector) -> tuple[list[int], int]:
    """The row times its least common denominator, and that."""
    scale = math.lcm(*{int(value.denominator) for value in row if value})
    return [int(v.numerator) * (scale // int(v.denominator)) if v else 0 for v in row], scale


def _floats(table: Table) -> Reals:
    scales = np.maximum(np.abs(table[:, :-1]).max(axis=1), 1)
    right = np.maximum(np.minimum(table[:, -1], _LARGEST * scales), -_LARGEST * scales)
    return (np.column_stack([table[:, :-1], right]) / scales[:, None]).astype(float)


def _deepest(rows: Reals, is_equality: NDArray[np.bool_], budget: Budget) -> tuple[Reals, Reals]:
    """By HiGHS: the point with the largest least slack, and the rows' dual weights."""
    n, equations = rows.shape[1] - 1, rows[is_equality]
    loose = rows[~is_equality]
    result = linprog(
        np.r_[np.zeros(n), -1.0],
        np.column_stack([loose[:, :-1], np.ones(len(loose))]),
        loose[:, -1],
        np.column_stack([equations[:, :-1], np.zeros(len(equations))]),
        equations[:, -1],
        [(None, None)] * n + [(None, 1.0)],
        # In seconds of the clock, of which a busy server gives this thread only a part.
        options={"time_limit": 10 * budget.seconds},
    )
    weights = np.zeros(len(rows))
    if not result.success:
        return np.zeros(n), weights
    weights[~is_equality] = -result.ineqlin.marginals * (result.x[-1] <= 0)
    return result.x[:-1], weights


def _guidance(
    table: Table, is_equality: NDArray[np.bool_], near: Reals | None, budget: Budget
) -> tuple[Reals, list[int], int]:
    """A start; the rows, with those likeliest to be tight there first; and how many are."""
    rows, weights = _floats(table), np.zeros(len(table))
    if near is None:
        near = np.zeros(table.shape[1] - 1)
        if table.size > _FEW_ENTRIES:
            near, weights = _deepest(rows, is_equality, budget)
    sizes = np.abs(rows) @ np.abs(np.r_[near, 1.0])
    slack = (rows[:, -1] - rows[:, :-1] @ near) / np.where(sizes, sizes, 1.0)
    order = np.lexsort((slack, -weights, ~is_equality))
    is_tight = is_equality | (weights > 0) | (slack < _TIGHT)
    return near, order.tolist(), int(is_tight.sum())


def decide(
    inequalities: Sequence[Vector],
    equalities: Sequence[Vector],
    budget: Budget,
    near: Reals | None = None,
) -> Feasibility:
    """For one or more rows (a, b) that mean a.x <= b and a.x = b. The point found is close to
    `near` if that is close to feasible. Raises TooHard once the budget is spent."""
    whole, scales = zip(*map(whole_numbers, [*inequalities, *equalities]), strict=True)
    table = np.array(whole, object)
    m, n = len(table), table.shape[1] - 1
    is_equality, everything = np.arange(m) >= len(inequalities), _matrix(table)
    start, order, tight = _guidance(table, is_equality, near, budget)
    # Rows from m on hold a variable at its start, until a true row takes the place.
    holds = np.zeros((n, n + 1), object)
    for j, value in enumerate(start.tolist()):
        holds[j, n], holds[j, j] = value.as_integer_ratio()
    table = np.vstack([table, holds])
    candidates = [*order[:tight], *range(m, m + n)]
    basis = [candidates[k] for k in independent_rows(table[candidates, :n])]
    rank = {row: k for k, row in enumerate([*range(m, m + n), *order])}
    while True:
        budget.check()
        corner = _Corner(table[basis])
        x = corner.point()
        excess = (everything * _column([*x, -1]).numer_denom()[0]).entries()
        broken = (i for i in order if excess[i] > 0 or (is_equality[i] and excess[i]))
        if (row := next(broken, None)) is None:
            return Feasibility(point=x.tolist())
        side = 1 if excess[row] > 0 else -1
        weights = dict(zip(basis, corner.weights(side * table[row, :n]), strict=True))
        helpful = [i for i, w in weights.items() if (w if i >= m else w > 0 and not is_equality[i])]
        if not helpful:
            used = {row: fmpq(side), **{i: -w for i, w in weights.items()}}
            proof = _certificate(everything, [used.get(i, 0) for i in range(m)], len(inequalities))
            return Feasibility(weights=[w * scale for w, scale in zip(proof, scales, strict=True)])
        # Bland's rule, which cannot cycle: of several rows, always the first in one fixed order.
        basis[basis.index(min(helpful, key=rank.__getitem__))] = row


def _certificate(rows: Any, weights: Vector, inequalities: int) -> Vector:
    """The weights, checked against the rows themselves and scaled to give 0 <= -1."""
    whole = _column(weights).numer_denom()[0]
    *normal, right = (whole.transpose() * rows).entries()
    if any(normal) or right >= 0 or min(weights[:inequalities], default=0) < 0:
        raise ArithmeticError("The simplex method ended with a false certificate.")
    return [fmpq(weight, -right) for weight in whole.entries()]


def decide_constraints(
    at_most_zero: Sequence[Polynomial], zero: Sequence[Polynomial], budget: Budget
) -> Feasibility:
    """`decide` for linear polynomials. A conflict so slight that rounding pi or a root could have
    caused it is no proof, and raises TooHard."""
    polynomials = [*at_most_zero, *zero]
    rows = [polynomial.linear_part or [] for polynomial in polynomials]
    found = decide(rows[: len(at_most_zero)], rows[len(at_most_zero) :], budget)
    for weight, polynomial, row in zip(found.weights or (), polynomials, rows, strict=False):
        if weight and not polynomial.is_rational:
            rounding = _CONSTANTS_ROUNDING * (1 + sum(map(abs, row)))
            if abs(weight) * rational(rounding) > 1:
                raise TooHard
    return found
