"""What a diagnosis consists of, and the exact form of a problem that its proofs work on."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.model.budget import Budget, TooHard
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Irrational, Polynomial, rational, ring
from rcm.model.problem import Problem
from rcm.proofs.exact.linear import Flat, Vector, affine_row

# What multiplying out all the formulae of a piece may take.
_EXPANSION_SECONDS, _EXPANSION_BYTES = 0.6, 32e6


class AgreeToRounding(TooHard):
    """The equalities have a solution in floats, but none in exact arithmetic."""


class Track(NamedTuple):
    """Points far along a ray or a curve. `values` of what is minimised are rounded from exact ones:
    at the rounded points, a narrow valley would give others."""

    formula: tuple[str, ...]
    times: Reals
    points: Reals
    values: Reals


@dataclass(frozen=True, eq=False)
class Witness:
    """Something to draw. The rows of `points` are, by kind:

    ray: its start and a second point; curve: points along it, outwards; chord: its two ends and a
    point between them outside the region; flat: a point of the region, with `normal` if a plane
    or line is known to hold the whole region. `label` is a few words to write beside it.
    A ray or a curve has the `times` t of its points, and a curve its `formula` in t.
    """

    kind: Literal["ray", "curve", "chord", "flat"]
    points: Reals
    normal: Reals | None = None
    label: str = ""
    other_branches: tuple[Reals, ...] = ()
    times: Reals | None = None
    formula: tuple[str, ...] = ()
    track: Track | None = None

    @property
    def name(self) -> str:
        """Of a ray or a curve."""
        if self.formula:
            return f"the curve ({', '.join(self.formula)}) as t grows"
        start, second = self.points
        return f"the ray from {shown(start)} in the direction {shown(second - start)}"

    @property
    def branches(self) -> tuple[Reals, ...]:
        """`points`, and any other branches of the same curve that show the same."""
        return self.points, *self.other_branches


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


def is_flat_equality(constraint: Constraint) -> bool:
    return constraint.is_equality and constraint.excess.linear_part is not None


def short_rational(value: float, digits: int = 4) -> Any:
    return rational(Fraction(f"{value:.{digits}g}"))


class ExactPiece:
    """A piece with rational coefficients, and the same within the flat of its linear equalities.

    A curved equality counts as two inequalities. Nothing is multiplied out until it is asked for,
    and what would be too large raises TooHard then.
    """

    def __init__(
        self,
        objective: Polynomial,
        piece: Piece,
        anchor: Reals | None = None,
        irrational: Irrational | None = None,
    ) -> None:
        self.piece, self.anchor, self.typed_objective = piece, anchor, objective
        self._irrational = irrational
        self.flat_equalities = [c for c in piece.constraints if is_flat_equality(c)]
        self._others = [c for c in piece.constraints if not is_flat_equality(c)]
        self.curved_equalities = [c for c in self._others if c.is_equality]
        # The formulae of `inequalities`.
        self.typed = [c.excess.root for c in self._others]
        self.typed += [tree.negate(c.excess.root) for c in self.curved_equalities]

    @property
    def is_rational(self) -> bool:
        formulae = (self.typed_objective, *(c.excess for c in self.piece.constraints))
        return all(formula.is_rational for formula in formulae)

    def _expanded(self, polynomials: list[Polynomial]) -> list[Any]:
        curved = [p for p in polynomials if p.linear_part is None]
        if sum(p.expansion_size.nbytes for p in curved) > _EXPANSION_BYTES:
            raise TooHard
        budget = Budget(_EXPANSION_SECONDS)
        return [p.expand(budget, None if p.is_rational else self._irrational) for p in polynomials]

    @cached_property
    def equalities(self) -> list[Any]:
        return self._expanded([c.excess for c in self.flat_equalities])

    @cached_property
    def inequalities(self) -> list[Any]:
        stated = self._expanded([c.excess for c in self._others])
        return stated + [-g for g, c in zip(stated, self._others, strict=True) if c.is_equality]

    @cached_property
    def flat(self) -> Flat:
        flat = Flat.solving(list(map(affine_row, self.equalities)), self.piece.n)
        if flat is None:
            raise AgreeToRounding
        return flat

    @property
    def dimension(self) -> int:
        return len(self.flat.free)

    @property
    def n(self) -> int:
        """A point or a line is treated as part of a plane."""
        return max(2, self.dimension)

    @cached_property
    def objective(self) -> Any:
        return self.flat.restrict(self._expanded([self.typed_objective])[0], self.n)

    @cached_property
    def restricted(self) -> list[Any]:
        """`inequalities`, within the flat."""
        budget = Budget(_EXPANSION_SECONDS)
        return [self.flat.restrict(g, self.n) for g in budget.each(self.inequalities)]

    @cached_property
    def constraints(self) -> list[Any]:
        """Each is at most zero. Variables that only pad to a plane are held within [-1, 1]."""
        padding = ring(self.n).gens()[self.dimension :]
        return [g for g in self.restricted if g] + [s * t - 1 for t in padding for s in (1, -1)]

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


def exact_pieces(problem: Problem, irrational: Irrational | None = None) -> list[ExactPiece]:
    """Of what is minimised. A piece in which no point was found may still have one."""
    region = problem.region
    anchors = [interior.point for interior in region.interiors] + [None] * len(region.unproved)
    return [
        ExactPiece(problem.minimised.objective, piece, anchor, irrational)
        for piece, anchor in zip(region.pieces + region.unproved, anchors, strict=True)
    ]
