"""Whether the infimum is attained, and its value, in any number of variables.

A curve or an exact point shows that f gets down to a level. What is left is to prove that no point
is below that level, and for a curve that no point is on it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mpoly_ctx, fmpz_mpoly_vec

from rcm.method.result import Status
from rcm.model.budget import Budget, TooHard
from rcm.model.feasibility import decide_constraints
from rcm.model.polynomial import Polynomial, rational
from rcm.proofs.claims import Claims, Proved
from rcm.proofs.convexity import is_strictly_inside
from rcm.proofs.decomposition import has_no_point_below
from rcm.proofs.exact import shape
from rcm.proofs.exact.line import along, cells
from rcm.proofs.exact.linear import Flat, affine_row, is_convex_quadratic
from rcm.proofs.exact.projection import MOST_VARIABLES
from rcm.proofs.exact.space import without_shear
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import ExactPiece

# Polynomials, terms and bits at which a Groebner basis is given up. FLINT holds the GIL meanwhile.
_BASIS_LIMITS = (40, 200, 400)
_MOST_LINES = 4


def is_inhabited(piece: ExactPiece, budget: Budget) -> bool:
    """Whether some point is proved to be in it, and not only within rounding."""
    anchor, constraints = piece.anchor, piece.piece.constraints
    if anchor is None:
        return False
    if not piece.flat_equalities and is_strictly_inside(piece, anchor):
        return True
    if not piece.piece.curved:
        sides = ([c.excess for c in constraints if c.is_equality == k] for k in (False, True))
        return not decide_constraints(next(sides), next(sides), budget).is_empty
    for axis in np.eye(piece.n, dtype=int).tolist()[:_MOST_LINES] if piece.is_rational else ():
        on_line = [along(g, piece.reduced(anchor), axis) for g in budget.each(piece.constraints)]
        if any(cell.meets(len(on_line)) for cell in cells(on_line, budget)):
            return True
    return False


def is_convex_program(piece: ExactPiece, budget: Budget) -> bool:
    """Lemma: with convex f and g, a point that meets the first-order conditions is lowest."""
    if all(map(shape.is_convex, budget.each([piece.typed_objective.root, *piece.typed]))):
        return True
    polynomials = budget.each([piece.objective, *piece.constraints])
    return piece.is_rational and all(map(is_convex_quadratic, polynomials))


def is_quadratic_program(piece: ExactPiece) -> bool:
    """Lemma (Frank and Wolfe): a quadratic that is bounded below on a polyhedron has a minimum."""
    return piece.is_rational and piece.typed_objective.degree <= 2 and not piece.piece.curved


def _have_no_common_zero(polynomials: Sequence[Any], constraints: Sequence[Any]) -> bool:
    """True if the linear ones make a constraint fail, or if a constant is a combination of them
    all, so that they have not even a complex zero."""
    n = polynomials[0].context().nvars()
    if any(g.is_constant() and g.leading_coefficient() > 0 for g in constraints):
        return True
    if linear := [affine_row(p) for p in polynomials if p and p.total_degree() <= 1]:
        if (flat := Flat.solving(linear, n)) is None:
            return True
        zeros, sides = ([flat.restrict(p, n) for p in each] for each in (polynomials, constraints))
        return _have_no_common_zero(zeros, sides)
    context = fmpz_mpoly_ctx.get(("v", n), "degrevlex")
    whole = []
    for p in filter(None, polynomials):
        if len(p) > _BASIS_LIMITS[1]:
            raise TooHard
        coefficients = fmpq_mat([p.coeffs()]).numer_denom()[0].entries()
        whole.append(context.from_dict(dict(zip(p.monoms(), coefficients, strict=True))))
    basis, _ = fmpz_mpoly_vec(whole, context).buchberger_naive(_BASIS_LIMITS)
    return any(p and p.is_constant() for p in basis)


def _determinant(rows: Sequence[Sequence[Any]]) -> Any:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([[*row[:j], *row[j + 1 :]] for row in rows[1:]] for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * _determinant(minor) for j, minor in enumerate(minors))


def _stationary_systems(excess: Any, constraints: Sequence[Any]) -> Iterator[list[Any]]:
    """Lemma (Fritz John): at a minimiser, the gradients of f and of the active constraints are
    dependent. These are the equations for that, for each choice of the active ones."""
    n = excess.context().nvars()
    distinct = [g for j, g in enumerate(constraints) if -g not in constraints[:j]]
    for count in range(n + 1):
        for active in combinations(distinct, count):
            columns = [[p.derivative(i) for p in (excess, *active)] for i in range(n)]
            yield [excess, *active, *map(_determinant, combinations(columns, count + 1))]


def _stays_above(piece: ExactPiece, level: Any, strictly: bool, budget: Budget) -> str | None:
    """The evidence that f >= level on the piece or, `strictly`, that f > level."""
    constant, bases = shape.as_squares(piece.typed_objective.root) or (None, [])
    if constant is not None and rational(constant) >= level:
        if not strictly or rational(constant) > level:
            return "the squares that f is a sum of"
        zeros = [Polynomial(piece.piece.variables, base).expand(budget) for base in bases]
        if zeros and _have_no_common_zero([*zeros, *piece.equalities], piece.inequalities):
            return "the squares that f is a sum of, which cannot all be zero"
    if piece.n > MOST_VARIABLES:
        return None
    excess, *constraints = without_shear([piece.objective - level, *piece.constraints], budget)
    systems = budget.each(_stationary_systems(excess, constraints))
    if strictly and not all(_have_no_common_zero(system, constraints) for system in systems):
        return None
    return "exact algebra" if has_no_point_below(excess, constraints, budget) else None


def at_level(
    pieces: Sequence[ExactPiece], claims: Claims, level: Real, is_met: bool, budget: Budget
) -> Claims:
    """With what can be proved if f tends to this level, or takes it if it `is_met`."""
    if (exact := level.rational) is None:
        return claims
    for strictly in (False,) if is_met else (True, False):
        with suppress(TooHard):
            found = [_stays_above(piece, exact, strictly, budget) for piece in budget.each(pieces)]
            if all(found) and (evidence := found[0]):
                claims = replace(claims, infimum=Proved(level, evidence))
                if is_met or strictly:
                    status = Status.FOUND if is_met else Status.NOT_ATTAINED
                    return replace(claims, status=Proved(status, evidence))
    return claims
