"""Is the region bounded, and does f grow without limit on it?

Both ask whether a set is bounded: the region itself, or its part below each level of f.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import rational, ring
from rcm.model.sense import Sense
from rcm.proofs.curve_search import WayOut, lowest_way_out
from rcm.proofs.curve_witness import behaviour, tracked, witness
from rcm.proofs.exact import shape, space
from rcm.proofs.exact.algebraic import RATIONALS
from rcm.proofs.exact.linear import cone_direction
from rcm.proofs.exact.plane import far_limit
from rcm.proofs.verdicts import ExactPiece, Verdict

# Of the variables in which a shear is looked for.
_MOST_UNSHEARED = 6


class _Reasons(NamedTuple):
    """Why the set is bounded, for each kind of proof; and last, why it is not."""

    bounds: str
    leading: str
    cone: str
    plane: str
    endless: str


_REGION = _Reasons(
    bounds="Its constraints bound every variable from both sides.",
    leading="Far enough out in any direction, some constraint fails.",
    cone="Far enough out in any direction, some constraint fails.",
    plane="An exact sweep of the plane finds no part that runs off to infinity.",
    endless="An exact sweep of the plane finds a part that runs off to infinity.",
)
# Filled in with the words of the problem's sense.
_LEVEL_SETS = _Reasons(
    bounds="Its terms are bounded {w.below}, and keeping them {w.low} bounds every variable.",
    leading="Its leading terms make it {w.higher} in every direction that the region allows.",
    cone="It is linear or quadratic, and {w.rises} along every ray that the region holds.",
    plane="An exact sweep of the plane shows that f {w.rises} on every way to infinity.",
    endless="An exact sweep of the plane finds a way to infinity on which f stays {w.low}.",
)


def is_typed_confined(piece: ExactPiece, with_objective: bool, budget: Budget) -> bool:
    typed = piece.typed + [piece.typed_objective.root] * with_objective
    return shape.confines(typed, piece.piece.variables, budget)


def _leading_terms_confine(polynomials: Sequence[Any], budget: Budget) -> bool:
    """Also with a shear undone, where there is no sweep of the plane to fall back on."""
    with suppress(TooHard):
        if polynomials and 2 < polynomials[0].context().nvars() <= _MOST_UNSHEARED:
            straight = space.without_shear(polynomials, budget)
            if straight != polynomials and space.leading_terms_confine(straight, budget):
                return True
    with suppress(TooHard):
        return space.leading_terms_confine(polynomials, budget)
    return False


def way_out(piece: ExactPiece, with_objective: bool, budget: Budget) -> Verdict | WayOut:
    """A curve to infinity on which the objective does not grow, or else whether there is none."""
    reasons = _LEVEL_SETS if with_objective else _REGION
    if is_typed_confined(piece, with_objective, budget):
        return Verdict(True, reasons.bounds)
    objective = piece.objective if with_objective else ring(piece.n).constant(0)
    polynomials = piece.constraints + [objective] * with_objective
    if _leading_terms_confine(polynomials, Budget(budget.seconds / 3)):
        return Verdict(True, reasons.leading)
    # The tests below leave no margin, and rounding pi or a root can close a way out.
    formulae = [c.excess for c in piece.piece.constraints] + [
        piece.typed_objective
    ] * with_objective
    is_exact = all(formula.is_rational for formula in formulae)
    normals = space.recession_normals(polynomials, budget)
    if is_exact and cone_direction(normals, piece.n, budget) is None:
        return Verdict(True, reasons.cone)
    # In the plane, half of the time is kept for the sweep.
    search = Budget(budget.seconds / 2) if piece.n == 2 else budget
    floor, _ = shape.as_squares(piece.typed_objective.root) or (None, [])
    lowest = floor if with_objective else 0
    enough = -math.inf if lowest is None else RATIONALS(rational(lowest))
    if way := lowest_way_out(piece, objective, search, enough):
        return way
    if is_exact and piece.n == 2:
        is_bounded = far_limit(piece.constraints, objective, budget) == math.inf
        return Verdict(is_bounded, reasons.plane if is_bounded else reasons.endless)
    return Verdict(None, "Neither a proof nor a way out to infinity was found.")


def is_compact(piece: ExactPiece, budget: Budget) -> Verdict:
    way = way_out(piece, False, budget)
    if isinstance(way, Verdict):
        return way
    drawn = witness(way, piece, "no end")
    return Verdict(False, f"It holds {drawn.name}, which has no end.", drawn)


def is_radially_unbounded(piece: ExactPiece, sense: Sense, budget: Budget) -> Verdict:
    """The piece's objective is the one that is minimised, and `sense` words the verdict."""
    way = way_out(piece, True, budget)
    if isinstance(way, Verdict):
        return Verdict(way.value, way.reason.format(w=sense.words))
    drawn = tracked(way, piece, behaviour(way, sense))
    return Verdict(False, f"{drawn.label} along {drawn.name}.", drawn)
