"""What a diagnosis consists of, and the exact form of a problem that its proofs work on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from rcm.kernels.batches import Reals
from rcm.language.tree import Constant
from rcm.model.budget import Budget
from rcm.model.piece import Piece
from rcm.model.polynomial import Polynomial, rational
from rcm.proofs.exact.linear import Flat, Vector, affine_row


@dataclass(frozen=True, eq=False)
class Witness:
    """Something to draw. The rows of `points` are, by kind:

    ray: its start and a second point; curve: points along it, outwards; chord: its two ends and a
    point between them outside the region; flat: a point of the region, with `normal` if a plane
    or line is known to hold the whole region.
    """

    kind: Literal["ray", "curve", "chord", "flat"]
    points: Reals
    normal: Reals | None = None


@dataclass(frozen=True)
class Verdict:
    value: bool | None
    reason: str
    witness: Witness | None = None


def floats(*vectors: Vector) -> Reals:
    return np.array([[float(value) for value in vector] for vector in vectors])


def shown(point: Reals) -> str:
    entries = [f"{value + 0.0:.4g}" for value in point[:6]] + ["…"] * (len(point) > 6)
    return f"({', '.join(entries)})"


def short_rational(value: float, digits: int = 4) -> Any:
    return rational(Fraction(f"{value:.{digits}g}"))


class ExactPiece:
    """A piece with rational coefficients, and the same within the flat of its equalities."""

    def __init__(
        self,
        objective: Polynomial,
        piece: Piece,
        anchor: Reals | None,
        irrational: Callable[[Constant], Fraction] | None,
    ) -> None:
        def expand(polynomial: Polynomial) -> Any:
            return (
                polynomial.exact
                if polynomial.is_rational
                else polynomial.expand(Budget(1), irrational)
            )

        self.piece, self.anchor, self.typed_objective = piece, anchor, objective
        self.full_objective = expand(objective)
        self.equalities = [expand(c.excess) for c in piece.constraints if c.is_equality]
        self.typed = [c.excess.root for c in piece.constraints if not c.is_equality]
        self.inequalities = [expand(c.excess) for c in piece.constraints if not c.is_equality]
        flat = Flat.solving(list(map(affine_row, self.equalities)), piece.n)
        self.is_consistent = flat is not None
        self.flat = flat or Flat([rational(0)] * piece.n, [], [])
        self.dimension = len(self.flat.free)
        # A point or a line is treated as part of a plane.
        self.n = max(2, self.dimension)

    @cached_property
    def objective(self) -> Any:
        return self.flat.restrict(self.full_objective, self.n)

    @cached_property
    def constraints(self) -> list[Any]:
        """Each is at most zero. Variables that only pad to a plane are held within [-1, 1]."""
        padding = self.objective.context().gens()[self.dimension :]
        restricted = [self.flat.restrict(g, self.n) for g in self.inequalities]
        return [g for g in restricted if g] + [sense * t - 1 for t in padding for sense in (1, -1)]

    def reduced(self, point: Reals, digits: int = 17) -> Vector:
        coordinates = [short_rational(point[i], digits) for i in self.flat.free]
        return coordinates + [rational(0)] * (self.n - self.dimension)

    def lifted(self, point: Vector) -> Vector:
        return [
            start + sum(t * axis[i] for t, axis in zip(point, self.flat.axes, strict=False))
            for i, start in enumerate(self.flat.origin)
        ]

    @property
    def conditions(self) -> list[Any]:
        """The piece in the problem's own variables, as polynomials that are at most zero."""
        return self.inequalities + self.equalities + [-g for g in self.equalities]
