"""The infimum in up to two free variables, by exact algebra.

Lemma: let L be the lowest limit of f on a way to infinity. An infimum below L is attained, and
every minimiser is among the critical candidates. So the infimum is the lower of L and the lowest
candidate, and it is attained exactly if that candidate is at most L.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cmp_to_key, partial

import numpy as np

from rcm.kernels.batches import Reals
from rcm.method.result import Status
from rcm.model.budget import Budget
from rcm.model.polynomial import ring
from rcm.model.problem import Problem
from rcm.proofs.boundedness import is_typed_confined
from rcm.proofs.claims import Claims, Proved, Spread
from rcm.proofs.exact.algebraic import Extended, compare
from rcm.proofs.exact.critical import Candidate, candidates
from rcm.proofs.exact.plane import far_limit
from rcm.proofs.exact.space import leading_terms_confine
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import AgreeToRounding, ExactPiece

_EVIDENCE = "exact algebra in the plane"


def is_plane(problem: Problem) -> bool:
    pieces = problem.region.pieces + problem.region.unproved
    return all(piece.n - len(piece.equality_rows) <= 2 for piece in pieces)


def lowest_limit(piece: ExactPiece, budget: Budget) -> Extended:
    """L, for one piece."""
    if np.isfinite(piece.piece.bounds).all() or is_typed_confined(piece, True, budget):
        return math.inf
    if leading_terms_confine([*piece.constraints, piece.objective], budget):
        return math.inf
    return far_limit(piece.constraints, piece.objective, budget)


def _candidates(piece: ExactPiece, budget: Budget) -> list[Candidate]:
    # A variable that only pads to a plane is held at 0, so that a point stays a point.
    held = [side * t for t in ring(2).gens()[piece.dimension :] for side in (1, -1)]
    return candidates([*filter(None, piece.restricted), *held], piece.objective, budget)


def _listed(lowest: Sequence[tuple[ExactPiece, Candidate]]) -> tuple[Reals, Spread]:
    """The distinct points, and what they stand for."""
    points: dict[tuple[float, ...], None] = {}
    samples = points.copy()
    for piece, candidate in lowest:
        exact = [candidate.value.field(x) for x in piece.lifted(list(candidate.point))]
        (samples if candidate.arc else points)[tuple(float(x.approximation) for x in exact)] = None
    arcs = [candidate for _, candidate in lowest if candidate.arc]
    if not arcs:
        return np.array(sorted(points)), Spread.POINTS
    if len(points) == 2 and all(c.arc.total_degree() == 1 and not c.is_endless for c in arcs):
        return np.array(sorted(points)), Spread.EDGE
    return np.array(list(points | samples)), Spread.CONTINUUM


def plane_infimum(pieces: Sequence[ExactPiece], budget: Budget) -> tuple[Claims, Reals]:
    """The proved claims, and the minimisers."""
    order, none = cmp_to_key(partial(compare, budget=budget)), np.empty((0, pieces[0].piece.n))
    far = min((lowest_limit(piece, budget) for piece in pieces), key=order)
    found = [] if far == -math.inf else [(p, c) for p in pieces for c in _candidates(p, budget)]
    least = min([*(candidate.value for _, candidate in found), far], key=order)
    infimum = Proved(Real.of(least), _EVIDENCE)
    if lowest := [(p, c) for p, c in found if not compare(c.value, least, budget)]:
        points, spread = _listed(lowest)
        return Claims(Proved(Status.FOUND, _EVIDENCE), Proved(spread, _EVIDENCE), infimum), points
    if least == math.inf:
        raise AgreeToRounding
    status = Status.UNBOUNDED if least == -math.inf else Status.NOT_ATTAINED
    return Claims(Proved(status, _EVIDENCE), None, infimum), none
