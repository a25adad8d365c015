"""What each way of proving a lower bound is given, and what it gives back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Polynomial, rational
from rcm.proofs.exact import shape
from rcm.proofs.exact.linear import Flat
from rcm.proofs.verdicts import ExactPiece, is_flat_equality

_MOST_CONSTRAINTS = 48


@dataclass(frozen=True)
class Bound:
    value: float
    reason: str


def rounded_down(value: Any) -> float:
    nearest = float(value)
    return nearest if rational(nearest) <= value else math.nextafter(nearest, -math.inf)


def short_binary(value: float, scale: float, bits: int = 12) -> Any:
    """A number with few digits, which keep exact arithmetic quick, within scale / 2^bits."""
    unit = math.ldexp(1.0, math.frexp(scale)[1] - bits)
    return rational(round(value / unit) * unit)


@dataclass(frozen=True)
class Goal:
    """To prove that the objective is at least `least - allowed` on the piece.

    `least` is the best value found, at x. Both only guide the search: no proof trusts them.
    Points outside `box` are higher than `least`, so a proof may leave them out.
    """

    objective: Polynomial
    piece: Piece
    x: Reals
    least: float
    allowed: float
    box: shape.Box

    @cached_property
    def flat(self) -> Flat:
        """The solutions of the linear equalities."""
        return ExactPiece(self.objective, self.piece).flat

    @cached_property
    def ends(self) -> tuple[Reals, Reals]:
        """The box's lower and upper corner."""
        low, high = np.array([self.box.get(v, shape.EVERYTHING) for v in self.piece.variables]).T
        return low, high

    def slack(self, constraint: Constraint) -> float:
        """About how far x is inside the constraint."""
        if constraint.is_equality:
            return -math.inf
        if constraint.row.any():
            return float(constraint.row[-1] - constraint.row[:-1] @ self.x)
        slope = np.abs(constraint.excess.gradient(self.x)).max()
        return float(np.nan_to_num(-constraint.excess(self.x) / slope))

    @cached_property
    def constraints(self) -> list[Constraint]:
        """Those that the flat does not settle, from the tightest at x; not all, if there are many.

        Leaving constraints out can only lower a bound.
        """
        kept = sorted(
            (c for c in self.piece.constraints if not is_flat_equality(c)), key=self.slack
        )
        if len(kept) > _MOST_CONSTRAINTS:
            # The nearest, and a spread of the rest to keep the set bounded.
            half = _MOST_CONSTRAINTS // 2
            kept[half:] = kept[half :: len(kept) // half]
        return kept
