"""One piece of a region: an intersection of polynomial inequalities and equalities."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from rcm.base.lazy import cached_property
from rcm.base.turns import offer_turn
from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.kernels.engine import ConstraintKind, Engine
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.language.tree import Node
from rcm.model.compile import compile_tape
from rcm.model.polynomial import Polynomial

# A point counts as inside if changing its coordinates by this share of themselves could do it.
_ROUNDING = 1e-12
# Sliding along a face leaves rounding of the size of the largest coordinate in all of them. This
# many such errors are allowed, for a size within these limits; a flat face has no upper limit.
_SLIDE_ROUNDINGS, _LEAST_SIZE, _MOST_CURVED_SIZE = 32, 0.1, 10.0
# Beyond this a bound is as good as infinite, and stays a float.
_HUGE = Fraction(10**300)
# A singular value below this share of the largest comes from equations that repeat others.
_DEPENDENT = 1e-13


class Constraint:
    """excess <= 0, or excess = 0 if `is_equality`. Unless `is_curved`, that is `row` . (x, -1)."""

    def __init__(self, variables: Sequence[str], relation: Relation) -> None:
        self.relation = relation
        self.excess = Polynomial(variables, relation.excess)
        self.is_equality, self.show = relation.is_equality, relation.show
        linear = self.excess.linear_part
        scale = max(map(abs, linear[:-1])) if linear else 0
        self.is_curved = not scale
        self.row = np.array(
            [float(max(-_HUGE, min(_HUGE, entry / scale))) for entry in linear]
            if linear and scale
            else [0.0] * (len(variables) + 1)
        )

    def holds(self, points: Reals) -> NDArray[np.bool_]:
        """Allowing for rounding."""
        offer_turn()
        if self.is_curved:
            excess, gradients = self.excess.engine.gradients(points)
        else:
            excess, gradients = points @ self.row[:-1] - self.row[-1], self.row[:-1]
        size = np.abs(points)
        most = _MOST_CURVED_SIZE if self.is_curved else np.inf
        scale = size.max(axis=1, keepdims=True).clip(_LEAST_SIZE, most)
        slack = _ROUNDING * size + _SLIDE_ROUNDINGS * EPS * scale
        allowed = (np.abs(gradients) * slack).sum(axis=1)
        return np.isfinite(allowed) & ((np.abs(excess) if self.is_equality else excess) <= allowed)


def orthonormal_rows(rows: Reals) -> Reals:
    """Independent equations (a, b), with orthonormal a, for the same least-squares solutions."""
    if not len(rows):
        return rows
    left, sizes, right = np.linalg.svd(rows[:, :-1], full_matrices=False)
    kept = sizes > _DEPENDENT * sizes[0]
    return np.column_stack([right[kept], left[:, kept].T @ rows[:, -1] / sizes[kept]])


class Piece:
    def __init__(self, variables: Sequence[str], constraints: Sequence[Constraint]) -> None:
        self.variables = tuple(variables)
        self.n = len(variables)
        self.constraints = tuple(constraints)

    def with_relation(self, left: Node, right: Node) -> Piece:
        added = Constraint(self.variables, Relation(left, right))
        return Piece(self.variables, (*self.constraints, added))

    @property
    def curved(self) -> list[Constraint]:
        return [constraint for constraint in self.constraints if constraint.is_curved]

    @property
    def linear(self) -> list[Constraint]:
        return [constraint for constraint in self.constraints if not constraint.is_curved]

    @property
    def inequality_rows(self) -> Reals:
        """(a, b) of each linear a.x <= b."""
        return np.array([c.row for c in self.linear if not c.is_equality]).reshape(-1, self.n + 1)

    @property
    def equality_rows(self) -> Reals:
        """(a, b) of each linear a.x = b."""
        return np.array([c.row for c in self.linear if c.is_equality]).reshape(-1, self.n + 1)

    @cached_property
    def bounds(self) -> tuple[Reals, Reals]:
        """The bounds that are stated on single variables."""
        lower, upper = np.full(self.n, -np.inf), np.full(self.n, np.inf)
        for row in self.inequality_rows:
            if np.count_nonzero(row[:-1]) == 1:
                i = np.argmax(np.abs(row[:-1]))
                if row[i] > 0:
                    upper[i] = min(upper[i], row[-1])
                else:
                    lower[i] = max(lower[i], -row[-1])
        return lower, upper

    def holds(self, points: Reals) -> NDArray[np.bool_]:
        inside = np.asarray(np.isfinite(points).all(axis=1))
        with np.errstate(all="ignore"):
            for constraint in self.constraints:
                inside &= constraint.holds(points)
        return inside

    def violation(self, point: Reals) -> float:
        """The largest excess, with no allowance for rounding; 0 inside."""
        extended = np.r_[point, -1.0]
        flat = [*self.inequality_rows @ extended, *np.abs(self.equality_rows @ extended)]
        curved = [abs(c.excess(point)) if c.is_equality else c.excess(point) for c in self.curved]
        return float(max([0.0, *flat, *curved]))

    def contains(self, point: Reals) -> bool:
        return bool(self.holds(point[None])[0])


def build_engine(objective: Node, pieces: Sequence[Piece], hull: Reals) -> Engine:
    constraints = [constraint for piece in pieces for constraint in piece.constraints]
    return Engine(
        compile_tape(pieces[0].variables, [objective, *(c.excess.root for c in constraints)]),
        [ConstraintKind(c.is_curved, c.is_equality) for c in constraints],
        [0, *accumulate(len(piece.constraints) for piece in pieces)],
        np.array([constraint.row for constraint in constraints]),
        hull,
    )


def linear_form(variables: Sequence[str], coefficients: Sequence[float] | Reals) -> Node:
    return tree.add(
        tree.multiply([tree.number(float(value)), tree.Variable(name)])
        for name, value in zip(variables, coefficients, strict=True)
    )


def squared_distance(variables: Sequence[str], centre: Reals) -> Node:
    # Subtracting would hold a computed centre to the limits on typed numbers.
    return tree.add(
        tree.power(tree.add([tree.Variable(name), tree.number(-float(value))]), 2)
        for name, value in zip(variables, centre, strict=True)
    )
