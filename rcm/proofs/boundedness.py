"""Is the region bounded, and does f grow without limit on it?

Both ask whether a set is bounded: the region itself, or its part below each level of f.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from rcm.language import tree
from rcm.model.budget import Budget
from rcm.model.polynomial import rational
from rcm.proofs.exact import plane, shape, space
from rcm.proofs.exact.line import along, cells
from rcm.proofs.exact.linear import Flat, Vector, cone_direction
from rcm.proofs.verdicts import ExactPiece, Verdict, Witness, floats, short_rational, shown


def _directions(piece: ExactPiece, hint: Vector | None) -> Iterator[Vector]:
    n = piece.n
    if hint:
        yield [value / max(map(abs, hint)) for value in hint]
    for sense, axis in product((-1, 1), np.eye(n, dtype=int).tolist()):
        yield [sense * value for value in axis]
    for signs in islice(product((1, -1, 0), repeat=n), 80):
        if np.count_nonzero(signs) > 1:
            yield list(signs)
    for sample in np.random.Generator(np.random.PCG64(0)).random((24, n)):
        yield [short_rational(2 * value - 1, 2) for value in sample]


def _ray(piece: ExactPiece, objective: Any, hint: Vector | None, budget: Budget) -> Verdict | None:
    """A ray within the piece on which the objective is constant or, better, falls."""
    origins = [piece.reduced(np.zeros(piece.piece.n))]
    if piece.anchor is not None and piece.anchor.any():
        origins = [piece.reduced(piece.anchor, 2), *origins, piece.reduced(piece.anchor)]
    level = None
    for origin, direction in product(origins, _directions(piece, hint)):
        budget.check()
        values = along(objective, origin, direction)
        falls = values.degree() > 0 and values.leading_coefficient() < 0
        if not any(direction[: piece.dimension]) or not (
            falls or (values.degree() < 1 and not level)
        ):
            continue
        sides = [along(g, origin, direction) for g in piece.constraints]
        if any(side and side.leading_coefficient() > 0 for side in sides):
            continue
        line = cells(sides, budget)
        starts_inside = all(c.meets(len(sides)) for c in line if c.at >= 0) and all(
            side(0) <= 0 for side in sides
        )
        first = 0 if starts_inside else line[-1].at
        ends = [
            [x + t * d for x, d in zip(origin, direction, strict=True)] for t in (first, first + 1)
        ]
        points = floats(*map(piece.lifted, ends))
        ray = f"the ray from {shown(points[0])} in the direction {shown(points[1] - points[0])}"
        if falls:
            return Verdict(False, f"f falls without limit along {ray}.", Witness("ray", points))
        reason = (
            f"f stays at {float(values(0)):.6g} along {ray}." if objective else f"It holds {ray}."
        )
        level = Verdict(False, reason, Witness("ray", points))
        if not objective:
            break
    return level


def _curve(
    piece: ExactPiece,
    constraints: Sequence[Any],
    objective: Any,
    within: Flat | None,
    budget: Budget,
) -> Verdict | None:
    found = plane.escape(constraints, objective, budget)
    if found is None:
        return None
    points = piece.flat.lift(within.lift(found[0]) if within else found[0])
    a, b = points[len(points) // 2], points[-1]
    curve = f"a curve through {shown(a)} and {shown(b)} that runs off to infinity"
    reason = f"f stays below {found[1]:.6g} along {curve}." if objective else f"It holds {curve}."
    return Verdict(False, reason, Witness("curve", points))


def _slices(piece: ExactPiece) -> Iterator[Flat]:
    """Coordinate planes through a few points: what escapes within one of them escapes."""
    n = piece.n
    bases = [[rational(value)] * n for value in (0, 1)]
    if piece.anchor is not None:
        bases.insert(1, piece.reduced(piece.anchor, 3))
    for base, free in islice(product(bases, combinations(range(n), 2)), 30):
        origin = [rational(0) if i in free else base[i] for i in range(n)]
        yield Flat(origin, [[rational(int(i == j)) for i in range(n)] for j in free], list(free))


def _proof(piece: ExactPiece, with_objective: bool, polynomials: list[Any], budget: Budget) -> str:
    """Why the set is bounded, or "" if no quick test shows it."""
    typed = piece.typed + [piece.typed_objective.root] * with_objective
    is_small = sum(1 for node in typed for _ in islice(tree.walk(node), 3000)) < 3000
    if len(polynomials) > 60 and is_small and shape.confines(typed, piece.piece.variables):
        return "bounds"
    if space.leading_terms_confine(polynomials, budget):
        return "leading"
    return "bounds" if is_small and shape.confines(typed, piece.piece.variables) else ""


_PROVED = {
    (False, "leading"): "Far enough out in any direction, some constraint fails.",
    (False, "bounds"): "Its constraints bound every variable from both sides.",
    (False, "plane"): "An exact sweep of the plane finds no part that runs off to infinity.",
    (True, "leading"): "Its leading terms are positive in every direction that the region allows.",
    (True, "bounds"): "Its terms are bounded below, and keeping them small bounds every variable.",
    (True, "plane"): "An exact sweep of the plane shows that every set {f ≤ c} is bounded.",
}


def is_bounded(piece: ExactPiece, with_objective: bool, budget: Budget) -> Verdict:
    objective = piece.objective if with_objective else piece.objective * 0
    polynomials = piece.constraints + [objective] * with_objective
    if proof := _proof(piece, with_objective, polynomials, budget):
        return Verdict(True, _PROVED[with_objective, proof])
    hint = cone_direction(space.recession_normals(polynomials), piece.n, budget)
    if hint is None:
        convex = "It grows along every ray that the region holds, and it is convex."
        return Verdict(True, convex if with_objective else _PROVED[False, "leading"])
    if ray := _ray(piece, objective, hint, budget):
        return ray
    if piece.n == 2:
        curve = _curve(piece, piece.constraints, objective, None, budget)
        return curve or Verdict(True, _PROVED[with_objective, "plane"])
    for flat in _slices(piece):
        *sides, on_plane = (flat.restrict(p, 2) for p in (*piece.constraints, objective))
        if curve := _curve(piece, [side for side in sides if side], on_plane, flat, budget):
            return curve
    return Verdict(None, "Neither a proof nor a way out to infinity was found.")
