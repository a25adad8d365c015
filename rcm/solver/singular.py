"""Where the gradient of a constraint vanishes, which leaves a polish nothing to go by.

That is so on the whole of (x + y - 1)^2 <= 0, and at the cusp of y^2 = x^3.
"""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.language.limits import LimitError
from rcm.language.piecewise import Relation
from rcm.model.budget import TooHard
from rcm.model.interior import Interior
from rcm.model.piece import Constraint, Piece
from rcm.model.polisher import SINGULAR_ITERATIONS, Finds, Polisher, every_scale
from rcm.model.polynomial import Polynomial, terms_of
from rcm.proofs.exact.shape import as_squares

# Slopes and curvatures below this share of the largest curvature are rounding.
_LEVEL = 1e-12
_MOST_TERMS = 2000
# Singular points are looked for with up to this many variables, and on this many constraints.
_FEW = 3
_STARTS = 24


def _even_powers(node: tree.Node) -> list[tree.Node]:
    """The formulae of which this is a positive sum of even powers; none if it is not."""
    constant, bases = as_squares(node) or (0, [])
    return [] if constant else bases


def _partials(polynomial: Polynomial) -> list[tree.Node]:
    """The partial derivatives that are not 0; none if there is too much to multiply out."""
    if polynomial.expansion_size.terms > _MOST_TERMS:
        return []
    try:
        exact, variables = polynomial.exact, polynomial.variables
        slopes = (terms_of(exact.derivative(axis)) for axis in range(len(variables)))
        return [Polynomial.from_terms(variables, terms).root for terms in slopes if terms]
    except (TooHard, LimitError):
        return []


def _equalities(piece: Piece, zeros: list[tree.Node]) -> list[Constraint]:
    return [Constraint(piece.variables, Relation(zero, tree.ZERO, True)) for zero in zeros]


def _slopes(excess: Polynomial, x: Reals) -> list[tree.Node]:
    """The partial derivatives of a convex quadratic that is lowest at x; none if it is not."""
    if excess.degree != 2:
        return []
    curvatures = np.linalg.eigvalsh(excess.hessian(x))
    slope = np.abs(excess.gradient(x)).max() / (1 + np.abs(x).max())
    if max(-curvatures[0], slope) > _LEVEL * curvatures[-1]:
        return []
    return _partials(excess)


def flattened(piece: Piece, interior: Interior) -> Piece | None:
    """The same set, with equalities for sums of squares that must vanish; None if it has none."""
    replaced = {
        constraint: _equalities(piece, zeros)
        for constraint in interior.pinched
        if (
            zeros := _even_powers(constraint.excess.root)
            or _slopes(constraint.excess, interior.point)
        )
    }
    if not replaced:
        return None
    return Piece(piece.variables, [new for c in piece.constraints for new in replaced.get(c, [c])])


def singular_points(objective: Polynomial, piece: Piece, hull: Reals, finds: Finds) -> list[Finds]:
    """The lowest points at which a constraint and its gradient both vanish, as at a cusp or at a
    point that lies alone. Lagrange's conditions need not hold there."""
    found = []
    for constraint in [c for c in piece.curved if c.excess.degree > 2][: _FEW * (piece.n <= _FEW)]:
        if partials := _partials(constraint.excess):
            level = Piece(piece.variables, [*piece.linear, *_equalities(piece, partials)])
            polisher, best = Polisher.of(objective.root, level, hull), finds.points[0]
            reaches = np.outer(every_scale(np.arange(_STARTS)), 1 + np.abs(best))
            starts = [best, *polisher.samples(best, reaches, np.random.default_rng(0))]
            ends = polisher.settle(starts, leaps=False, iterations=SINGULAR_ITERATIONS)
            found.append(ends[np.flatnonzero(piece.holds(ends.points))])
    return found
