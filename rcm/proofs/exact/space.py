"""What leading terms tell in any dimension, such as that {polynomials <= constants} is bounded."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from rcm.kernels.batches import Integers, Reals
from rcm.model.budget import Budget
from rcm.proofs.exact.linear import (
    Vector,
    affine_row,
    curvature_rows,
    is_convex_quadratic,
    substitute,
)
from rcm.proofs.exact.projection import factors

# Leading forms are factorised for polynomials of up to so many terms.
_MOST_TERMS = 500
# Boxes times terms times variables in one round, and exponents in all the polynomials.
_MOST_WORK, _MOST_EXPONENTS = 3e6, 2e5
# The cube's surface is covered in at most so many variables: it has 2^n orthants.
_MOST_VARIABLES = 8
# More than the rounding of any sum of terms, as a share of their sizes; and than its underflow.
_ROUNDING, _UNDERFLOW = 1e-11, 1e-290


def recession_normals(polynomials: Sequence[Any], budget: Budget) -> list[Vector]:
    """a.d <= 0 for each direction d in which the linear and convex quadratic ones allow a ray."""
    normals = []
    for polynomial in budget.each(polynomials):
        if is_convex_quadratic(polynomial):
            normals.append(affine_row(polynomial)[:-1])
            if polynomial.total_degree() == 2:
                rows = curvature_rows(polynomial)
                normals += rows + [[-v for v in row] for row in rows]
    return normals


def aligned_axes(polynomials: Sequence[Any], budget: Budget) -> list[Vector] | None:
    """Axes that make coordinates of the leading forms' linear factors, and so undo a shear. None
    if those factors are coordinates already."""
    context = polynomials[0].context()
    forms = [
        context.from_dict({e: c for e, c in p.terms() if sum(e) == p.total_degree()})
        for p in polynomials
        if len(p) <= _MOST_TERMS
    ]
    normals = [affine_row(part)[:-1] for part in factors(forms, budget) if part.total_degree() == 1]
    if all(sum(map(bool, row)) == 1 for row in normals):
        return None
    rows: list[Vector] = []
    for row in normals + np.eye(context.nvars(), dtype=int).tolist():
        if fmpq_mat([*rows, row]).rank() > len(rows):
            rows.append([fmpq(v) / max(map(abs, row)) for v in row])
    return list(fmpq_mat(rows).inv().transpose().tolist())


def without_shear(polynomials: Sequence[Any], budget: Budget) -> list[Any]:
    n, axes = polynomials[0].context().nvars(), aligned_axes(polynomials, budget)
    return [substitute(p, [0] * n, axes, n) if axes else p for p in budget.each(polynomials)]


def _weightings(supports: Sequence[Integers]) -> Iterator[Integers]:
    """Weights of the variables under which the leading terms may tell the most."""
    n = supports[0].shape[1]
    yield np.ones(n, np.int64)
    for support in supports[::-1][:4]:
        pure = (support * (np.count_nonzero(support, axis=1) == 1)[:, None]).max(axis=0)
        if pure.max() > 1 and (common := math.lcm(*pure[pure > 0].tolist())) < 10**6:
            yield np.where(pure > 0, common // np.maximum(pure, 1), common)
    # Variables that a constraint may hold bounded should not compete with the others.
    held = np.vstack([np.zeros(n), *supports[:-1]]).any(axis=0)
    yield np.where(held, 1, 1000)


def _least(exponents: Integers, coefficients: Reals, low: Reals, high: Reals) -> Reals:
    """A lower bound on each box. No box straddles zero, so each monomial is monotone on it."""
    small, large = np.minimum(abs(low), abs(high)), np.maximum(abs(low), abs(high))
    signs = 1 - 2 * ((low < 0) @ exponents.T % 2)
    ends = [np.prod(size[:, None] ** exponents, axis=2) for size in (small, large)]
    weights = signs * coefficients
    return (weights * np.where(weights > 0, *ends) - _ROUNDING * abs(weights) * ends[1]).sum(axis=1)


def _cover(forms: Sequence[tuple[Integers, Reals]], n: int, budget: Budget) -> bool:
    """Whether, at each point of the unit cube's surface, one of the forms is positive."""
    orthants = np.array(np.meshgrid(*[[-1.0, 0.0]] * n)).reshape(n, -1).T
    low = np.vstack([np.where(np.eye(n)[i], 2 * orthants + 1, orthants) for i in range(n)])
    high = low + np.repeat(1 - np.eye(n), len(orthants), axis=0)
    size = n * sum(len(coefficients) for _, coefficients in forms)
    for _ in range(12 * n):
        budget.check()
        if len(low) * size > _MOST_WORK:
            return False
        unproved = np.all([_least(*form, low, high) <= _UNDERFLOW for form in forms], axis=0)
        low, high = low[unproved], high[unproved]
        if not len(low):
            return True
        corners = np.vstack([low[:200], high[:200]])
        if np.all([_least(*form, corners, corners) <= 0 for form in forms], axis=0).any():
            return False
        widest = np.eye(n, dtype=bool)[np.argmax(high - low, axis=1)]
        middle = (low + high) / 2
        low = np.vstack([low, np.where(widest, middle, low)])
        high = np.vstack([np.where(widest, middle, high), high])
    return False


def leading_terms_confine(polynomials: Sequence[Any], budget: Budget) -> bool:
    """An unbounded set has a direction in which no leading form is positive, however the
    variables are weighted. This looks for weights under which there is none."""
    polynomials = [p for p in polynomials if p.total_degree() > 0]
    n = polynomials[0].context().nvars() if polynomials else 0
    if not 0 < n * sum(map(len, polynomials)) <= _MOST_EXPONENTS:
        return False
    supports = [np.array(p.monoms(), dtype=np.int64) for p in polynomials]
    for weights in dict.fromkeys(map(tuple, _weightings(supports))):
        forms = []
        for polynomial, support in zip(polynomials, supports, strict=True):
            degrees = support @ np.array(weights)
            top = np.flatnonzero(degrees == degrees.max())
            coefficients = polynomial.coeffs()
            scale = max(abs(coefficients[k]) for k in top)
            forms.append((support[top], np.array([float(coefficients[k] / scale) for k in top])))
        for exponents, values in forms:
            pure = exponents[np.count_nonzero(exponents, axis=1) == 1]
            if (values > 0).all() and not (exponents % 2).any() and pure.any(axis=0).all():
                return True
        if n <= _MOST_VARIABLES and _cover(forms, n, budget):
            return True
    return False
