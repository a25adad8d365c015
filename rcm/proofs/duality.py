"""A lower bound for linear and convex quadratic programs of any size, by Lagrangian duality.

With multipliers λ >= 0, the Lagrangian L = f + Σ λ g is at most f wherever all g <= 0. If L is a
convex quadratic, its value where its gradient vanishes is its minimum, and so a bound. Floats
suggest the multipliers and the point; all that the bound rests on is then worked out exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat, fmpz_mat
from scipy.optimize import nnls

from rcm.kernels.batches import Reals
from rcm.model import feasibility
from rcm.model.budget import Budget, TooHard
from rcm.model.piece import Constraint
from rcm.model.polynomial import Polynomial, rational
from rcm.proofs.exact import shape
from rcm.proofs.exact.linear import Vector, affine_row
from rcm.proofs.goal import Bound, Goal, rounded_down, short_binary

# A constraint may have a multiplier if x is within this share of its size from it.
_NEAR = 1e-6
# With a unit diagonal, a smaller eigenvalue may be zero, for all that floats can tell.
_FLAT = 1e-11
_FACTOR_BITS = 50
# How much steeper than f the squares of the equalities are made, to outweigh its downward bends.
_PENALTY = 2**12
# Right sides solved for at once. FLINT holds the GIL meanwhile.
_COLUMNS = 4


def _floats(matrix: Any) -> Reals:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def _part(matrix: Any, rows: Sequence[int], columns: Sequence[int]) -> Any:
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def _form(polynomial: Polynomial, budget: Budget) -> Any:
    """The symmetric M for which a quadratic is z.M.z / 2, where z is x with a 1 after it."""
    exact, n = polynomial.expand(budget), len(polynomial.variables)
    rows = [affine_row(exact.derivative(i)) for i in budget.each(range(n))]
    slopes = [-row[-1] for row in rows]
    rows = [[*row[:-1], slope] for row, slope in zip(rows, slopes, strict=True)]
    return fmpq_mat([*rows, [*slopes, 2 * exact[(0,) * n]]])


def _unit_diagonal(matrix: Reals) -> tuple[Reals, Reals]:
    """Scaled by powers of two to a diagonal near 1 in size; and the scales."""
    scales = np.ldexp(1.0, np.frexp(np.sqrt(np.abs(matrix.diagonal())))[1])
    return matrix / scales / scales[:, None], scales


def _least_eigenvalue(matrix: Reals) -> float:
    return float(np.linalg.eigvalsh(_unit_diagonal(matrix)[0])[0])


def _diagonal_floor(matrix: Any) -> Vector | None:
    """Positive d for which matrix - diag(d) is proved positive semidefinite, if floats find any."""
    scaled, scales = _unit_diagonal(_floats(matrix))
    n, least = len(scales), np.linalg.eigvalsh(scaled)[0]
    if not least > _FLAT:
        return None
    root = np.ldexp(np.linalg.cholesky(scaled - least / 2 * np.eye(n)), _FACTOR_BITS)
    factor = fmpz_mat(root.astype(np.int64).tolist())
    square, sizes = factor * factor.transpose(), list(map(rational, scales.tolist()))
    floor = []
    for i, size in enumerate(sizes):
        # What the square leaves is positive by Gershgorin's theorem.
        rest = [
            matrix[i, j] / (size * sizes[j]) - fmpq(square[i, j], 4**_FACTOR_BITS) for j in range(n)
        ]
        floor.append((rest[i] + abs(rest[i]) - sum(map(abs, rest))) * size**2)
    return floor if min(floor) > 0 else None


def is_semidefinite(matrix: Any, budget: Budget) -> bool:
    """True if it is proved: a principal block is definite, and the other rows depend on its."""
    scaled = _unit_diagonal(_floats(matrix))[0]
    _, triangle, order = scipy.linalg.qr(scaled, pivoting=True)
    rank = np.count_nonzero(np.abs(triangle.diagonal()) > _FLAT)
    core, rest = order[:rank].tolist(), order[rank:].tolist()
    if core and not _diagonal_floor(_part(matrix, core, core)):
        return False
    block, scale = _part(matrix, core, core).numer_denom()
    below = _part(matrix, rest, core)
    for start in budget.each(range(0, len(rest), _COLUMNS)):
        columns = rest[start : start + _COLUMNS]
        shares = feasibility.solve(block, _part(matrix, core, columns) * scale)
        if below * shares != _part(matrix, rest, columns):
            return False
    return True


def _multipliers(goal: Goal, budget: Budget) -> dict[Constraint, float]:
    """By least squares, for the constraints that nearly bind at x; of the idle ones, only a few."""
    n, reach = goal.piece.n, _NEAR * max(1.0, float(np.abs(goal.x).max()))
    slacks = {c: goal.slack(c) for c in budget.each(goal.piece.constraints) if c.excess.degree <= 2}
    near = sorted((c for c in slacks if slacks[c] <= reach), key=slacks.__getitem__)
    if not near:
        return {}
    normals = np.array([_normal(c.excess, goal.x) for c in budget.each(near)])
    lengths, is_equality = np.abs(normals).max(axis=1), np.array([c.is_equality for c in near])
    lengths[lengths == 0] = 1.0
    units = normals / lengths[:, None]
    columns, gradient = np.vstack([units, -units[is_equality]]).T, goal.objective.gradient(goal.x)
    if not (np.isfinite(columns).all() and np.isfinite(gradient).all()):
        raise TooHard
    try:
        weights = nnls(columns, -gradient)[0]
    except RuntimeError:
        raise TooHard from None
    pushes = weights[: len(near)]
    pushes[is_equality] -= weights[len(near) :]
    return {c: float(pushes[j] / lengths[j]) for j, c in enumerate(near) if pushes[j] or j < 2 * n}


def _normal(excess: Polynomial, x: Reals) -> Reals:
    row = excess.linear_part
    return np.array([float(a) if a else 0.0 for a in row[:-1]]) if row else excess.gradient(x)


def _row(constraint: Constraint) -> Vector:
    """r for which a linear constraint's excess is r.z."""
    *normal, offset = (rational(a) if a else 0 for a in constraint.excess.linear_part or ())
    return [*normal, -offset]


def _convexified(form: Any, goal: Goal, linear: Sequence[Constraint]) -> Any:
    """With terms added that are at most 0 in the box and the piece, if floats say that helps."""
    n, equalities = goal.piece.n, [c for c in linear if c.is_equality]
    hessian = _floats(form)[:n, :n]
    if equalities and _least_eigenvalue(hessian) < -_FLAT:
        rows = fmpq_mat(
            [[a / max(map(abs, row[:n])) for a in row] for row in map(_row, equalities)]
        )
        steepest = float(np.abs(hessian).max())
        form = form + rows.transpose() * rows * (_PENALTY * short_binary(steepest, steepest, 1))
        hessian = _floats(form)[:n, :n]
    low, high = goal.ends
    curved, lifts = hessian.any(axis=0), 4 * _FLAT * _unit_diagonal(hessian)[1] ** 2
    # A singular matrix that was rounded when typed has eigenvalues just below zero. Terms
    # (x - low)(x - high) lift them, if the box is small enough for that to cost little.
    is_cheap = lifts[curved] @ (high - low)[curved] ** 2 < goal.allowed
    if is_cheap and abs(_least_eigenvalue(hessian)) <= _FLAT:
        form = fmpq_mat(form)
        for i in np.flatnonzero(curved).tolist():
            lift, a, b = short_binary(lifts[i], lifts[i], 1), rational(low[i]), rational(high[i])
            form[i, i] += 2 * lift
            form[i, n] = form[n, i] = form[i, n] - lift * (a + b)
            form[n, n] += 2 * lift * a * b
    return form


def _stationary(
    form: Any, rows: Any, linear: Sequence[Constraint], guess: Reals, budget: Budget
) -> Vector | None:
    """Multipliers and then a point, near the guess, at which the gradient is exactly zero."""
    n, k = form.nrows() - 1, len(linear)
    pairs = zip(rows.transpose().tolist()[:n], form.tolist(), strict=False)
    equations = [[*normals, *bends[:n], -bends[n]] for normals, bends in pairs]
    signs = [
        [-(i == j) for i in range(k + n + 1)] for j, c in enumerate(linear) if not c.is_equality
    ]
    return feasibility.decide(signs, equations, budget, guess).point


def by_duality(goal: Goal, budget: Budget) -> Iterator[Bound]:
    if goal.objective.degree > 2:
        return
    n, multipliers = goal.piece.n, _multipliers(goal, budget)
    linear = [c for c in multipliers if c.excess.linear_part]
    form = typed = _form(goal.objective, budget)
    for constraint, multiplier in multipliers.items():
        if multiplier and not constraint.excess.linear_part:
            form = form + _form(constraint.excess, budget) * rational(multiplier)
    form = _convexified(form, goal, linear)
    hessian = _part(form, range(n), range(n))
    floor = _diagonal_floor(hessian)
    is_plainly_convex = form is typed and shape.is_convex(goal.objective.root)
    if not (floor or is_plainly_convex or is_semidefinite(hessian, budget)):
        return
    rows = fmpq_mat(len(linear), n + 1, [a for c in budget.each(linear) for a in _row(c)])
    guess = np.r_[[multipliers[c] for c in linear], goal.x]
    # Where L curves upwards in every direction, a gradient that is only nearly zero will do.
    found = (
        list(map(rational, guess.tolist()))
        if floor
        else _stationary(form, rows, linear, guess, budget)
    )
    if found is None:
        return
    z = fmpq_mat(n + 1, 1, [*found[len(linear) :], 1])
    pull, bend = rows.transpose() * fmpq_mat(len(linear), 1, found[: len(linear)]), form * z
    value = (z.transpose() * (bend / 2 + pull))[0, 0]
    value -= sum(r**2 / (2 * d) for r, d in zip((bend + pull).entries(), floor or (), strict=False))
    yield Bound(
        rounded_down(value), "Proved by duality, with multipliers that were checked exactly."
    )
