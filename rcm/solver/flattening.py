"""Curved constraints that are linear equalities in disguise, as (x + y - 1)^2 <= 0 is.

Their gradients vanish on the set, which leaves a polish nothing to go by.
"""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.model.budget import TooHard
from rcm.model.interior import Interior
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Polynomial, terms_of

# Slopes and curvatures below this share of the largest curvature are rounding.
_LEVEL = 1e-12


def _even_powers(node: tree.Node) -> list[tree.Node]:
    """The formulae of which this is a positive sum of even powers; none if it is not."""
    bases = []
    for term in node.terms if isinstance(node, tree.Sum) else (node,):
        if isinstance(term, tree.Product) and term.coefficient > 0 and len(term.factors) == 1:
            term = term.factors[0]
        if not (isinstance(term, tree.Power) and term.exponent % 2 == 0):
            return []
        bases.append(term.base)
    return bases


def _slopes(excess: Polynomial, x: Reals) -> list[tree.Node]:
    """The partial derivatives of a convex quadratic that is lowest at x; none if it is not."""
    if excess.degree != 2:
        return []
    curvatures = np.linalg.eigvalsh(excess.hessian(x))
    slope = np.abs(excess.gradient(x)).max() / (1 + np.abs(x).max())
    if max(-curvatures[0], slope) > _LEVEL * curvatures[-1]:
        return []
    try:
        exact = excess.exact
    except TooHard:
        return []
    slopes = (terms_of(exact.derivative(axis)) for axis in range(len(x)))
    return [Polynomial.from_terms(excess.variables, terms).root for terms in slopes if terms]


def flattened(piece: Piece, interior: Interior) -> Piece | None:
    """The same set with such constraints written as equalities; None if it has none."""
    replaced = {
        constraint: [Constraint(piece.variables, Relation(zero, tree.ZERO, True)) for zero in zeros]
        for constraint in interior.pinched
        if (
            zeros := _even_powers(constraint.excess.root)
            or _slopes(constraint.excess, interior.point)
        )
    }
    if not replaced:
        return None
    return Piece(piece.variables, [new for c in piece.constraints for new in replaced.get(c, [c])])
