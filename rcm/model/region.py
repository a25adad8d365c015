"""Regions: unions of pieces, or a convex set that is known only by a membership function."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.language.piecewise import Pieces, Relation
from rcm.language.source import Source
from rcm.language.tree import Node
from rcm.language.typesetting import pieces_text
from rcm.model.interior import EmptyPiece, Interior, find_interior
from rcm.model.piece import Constraint, Piece, orthonormal_rows
from rcm.model.polynomial import as_points

# A chord of a membership region that is longer than this counts as endless.
_ENDLESS = 1e30
# Bisection ends at these shares of the point, which counts as at least this large, and the length.
_POINT_ROUNDING, _LEAST_SIZE, _LENGTH_ROUNDING = 1e-16, 1e-10, 3e-16


class Region:
    """A union of pieces. Most regions have one; abs, max, min and `or` can make more."""

    def __init__(
        self,
        variables: Sequence[str],
        pieces: Pieces,
        source: Source | None = None,
        typed: Sequence[Node] = (),
    ) -> None:
        self.typed = tuple(typed)
        self.variables = tuple(variables)
        self.n = len(variables)
        self.pieces: list[Piece] = []
        self.interiors: list[Interior] = []
        # Pieces in which no point was found, although none is proved impossible.
        self.unproved: list[Piece] = []
        unmet = None
        for relations in pieces:
            piece = self._piece(relations)
            if piece is None:
                continue
            try:
                self.interiors.append(find_interior(piece))
                self.pieces.append(piece)
            except EmptyPiece as empty:
                if empty.constraint:
                    unmet = empty.constraint.relation
                    self.unproved.append(piece)
        if self.pieces:
            return
        if unmet is None:
            raise InputError(
                "The region is empty: no point meets all its constraints. Loosen or remove one.",
                "region",
            )
        raise _error(
            "The region seems to be empty: no point was found that meets this constraint and the "
            "others. Loosen or remove one.",
            unmet,
            source,
        )

    def _piece(self, relations: Sequence[Relation]) -> Piece | None:
        constraints = []
        for relation in relations:
            constraint = Constraint(self.variables, relation)
            if (value := constraint.excess.constant) is None:
                constraints.append(constraint)
            elif value > 0 or (value and constraint.is_equality):
                return None
        return Piece(self.variables, constraints)

    @property
    def is_whole_space(self) -> bool:
        return not all(piece.constraints for piece in self.pieces)

    @cached_property
    def hull(self) -> Reals:
        """Orthonormal equations (a, b) that every point of the region meets."""
        if len(self.pieces) == 1:
            return self.interiors[0].hull
        rows = [{tuple(row) for row in piece.equality_rows} for piece in self.pieces]
        return orthonormal_rows(np.array(sorted(set.intersection(*rows))).reshape(-1, self.n + 1))

    def interior_point(self) -> Reals:
        """A point inside: the origin where it will do."""
        return self.interiors[0].point.copy()

    def contains(self, points: ArrayLike) -> Any:
        """Whether a point, or each point of an array, is in the region. Allows for rounding."""
        array = as_points(points, self.n)
        inside = self._holds(array.reshape(-1, self.n))
        return bool(inside[0]) if array.ndim == 1 else inside.reshape(array.shape[:-1])

    def _holds(self, points: Reals) -> Any:
        return np.any([piece.holds(points) for piece in self.pieces], axis=0)

    def limits(self, point: Reals, direction: Reals) -> tuple[float, float]:
        """Limits on the step length beyond those that the kernels know."""
        return -math.inf, math.inf

    def __str__(self) -> str:
        relations = [[each.relation for each in piece.constraints] for piece in self.pieces]
        return "" if self.is_whole_space else pieces_text(relations)


def _error(cause: str, relation: Relation, source: Source | None) -> InputError:
    return source.error(cause, relation.position) if source else InputError(cause, "region")


class MembershipRegion(Region):
    """A convex set given by a function that says whether a point is in it."""

    def __init__(self, variables: Sequence[str], is_member: Callable[[Reals], Any]) -> None:
        super().__init__(variables, [[]])
        self.is_member = is_member

    @property
    def is_whole_space(self) -> bool:
        return False

    def _holds(self, points: Reals) -> Any:
        return np.array([bool(self.is_member(point.copy())) for point in points])

    def interior_point(self) -> Reals:
        samples = np.random.Generator(np.random.PCG64(0)).random((20_000, self.n)) * 2 - 1
        scales = np.resize(10.0 ** np.array([0, 0.5, 1, -1, 0.75, 1.5, 2, 3]), len(samples))
        for point in (np.zeros(self.n), *samples * scales[:, None]):
            if self.contains(point):
                return point
        raise InputError(
            "No point of the region was found by sampling, so it may be empty. Pass a start x0.",
            "region",
        )

    def limits(self, point: Reals, direction: Reals) -> tuple[float, float]:
        return -self._reach(point, -direction), self._reach(point, direction)

    def _reach(self, point: Reals, direction: Reals) -> float:
        """The end of the chord, by doubling and then bisection, as in Section IV."""
        inside, outside = 0.0, 1.0
        while self.is_member(point + outside * direction):
            if outside > _ENDLESS:
                return math.inf
            inside, outside = outside, 4 * outside
        resolution = _POINT_ROUNDING * float(np.max(np.abs(point), initial=_LEAST_SIZE))
        while outside - inside > max(resolution, _LENGTH_ROUNDING * outside):
            middle = (inside + outside) / 2
            if self.is_member(point + middle * direction):
                inside = middle
            else:
                outside = middle
        return inside

    def __str__(self) -> str:
        return "(a set given by a membership function)"
