"""Is the region bounded, and does f grow without limit on it?

Both ask whether a set is bounded: the region itself, or its part below each level of f.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.language.printing import show
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import Polynomial, rational, ring, terms_of
from rcm.model.sense import Sense
from rcm.proofs.exact import plane, shape, space
from rcm.proofs.exact.line import along, cells
from rcm.proofs.exact.linear import Flat, Vector, cone_direction
from rcm.proofs.exact.valley import lowest_valley
from rcm.proofs.verdicts import ExactPiece, Verdict, Witness, floats, short_rational, shown

# A valley only makes a better picture, so it gets little time.
_VALLEY_SECONDS = 0.3
# A valley replaces a level ray if it gets lower by this share.
_LOWER = 1e-5
_LONGEST_EQUATION = 60
# Where a way out is looked for, beside the axes.
_DIAGONALS, _RANDOM_RAYS, _MOST_PLANES = 80, 24, 30


class _Ray(NamedTuple):
    """Its start and a second point. `level` is the objective's value on it, or None if it falls."""

    points: Reals
    level: float | None

    def __str__(self) -> str:
        start, second = self.points
        return f"the ray from {shown(start)} in the direction {shown(second - start)}"


def _directions(piece: ExactPiece, hint: Vector | None) -> Iterator[Vector]:
    n = piece.n
    if hint:
        yield [value / max(map(abs, hint)) for value in hint]
    for sense, axis in product((-1, 1), np.eye(n, dtype=int).tolist()):
        yield [sense * value for value in axis]
    for signs in islice(product((1, -1, 0), repeat=n), _DIAGONALS):
        if np.count_nonzero(signs) > 1:
            yield list(signs)
    for sample in np.random.Generator(np.random.PCG64(0)).random((_RANDOM_RAYS, n)):
        yield [short_rational(2 * value - 1, 2) for value in sample]


def _ray(piece: ExactPiece, objective: Any, hint: Vector | None, budget: Budget) -> _Ray | None:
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
        sides = [along(g, origin, direction) for g in budget.each(piece.constraints)]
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
        if falls:
            return _Ray(points, None)
        level = _Ray(points, float(values(0)))
        if not objective:
            break
    return level


def _planes(piece: ExactPiece) -> Iterator[Flat]:
    """Coordinate planes through a few points: what escapes within one of them escapes."""
    n = piece.n
    bases = [[rational(value)] * n for value in (0, 1)]
    if piece.anchor is not None:
        bases.insert(1, piece.reduced(piece.anchor, 3))
    for base, free in islice(
        product(bases, combinations(range(n), 2)), 1 if n == 2 else _MOST_PLANES
    ):
        origin = [rational(0) if i in free else base[i] for i in range(n)]
        yield Flat(origin, [[rational(int(i == j)) for i in range(n)] for j in free], list(free))


def _sections(
    piece: ExactPiece, objective: Any, budget: Budget
) -> Iterator[tuple[Flat, list[Any], Any]]:
    """Each of those planes, with the constraints and the objective on it."""
    for flat in _planes(piece):
        *sides, on_plane = (flat.restrict(p) for p in budget.each([*piece.constraints, objective]))
        yield flat, [side for side in sides if side], on_plane


def _through(points: Reals) -> str:
    return f"a curve through {shown(points[len(points) // 2])} and {shown(points[-1])}"


def _equation(curve: Any, variables: Sequence[str]) -> str:
    terms = terms_of(curve)
    right = tree.number(-terms.pop((0, 0), tree.ZERO.value))
    return f"{Polynomial.from_terms(variables, terms)} = {show(right)}"


def _valley(piece: ExactPiece, below: float, sense: Sense) -> Verdict | None:
    """A witness that shows where f gets lowest far out, if that is below this level."""
    budget, words = Budget(_VALLEY_SECONDS), sense.words
    for flat, constraints, objective in _sections(piece, piece.objective, budget):
        valley = lowest_valley(constraints, objective, budget)
        if valley is None or valley.far_value + _LOWER * max(1, abs(valley.far_value)) >= below:
            continue
        first, *others = (piece.flat.lift(flat.lift(points)) for points in valley.branches)
        name = _through(first)
        if piece.piece.n == piece.dimension == 2 and piece.typed_objective.is_rational:
            equation = _equation(valley.curve, piece.piece.variables)
            name = f"the curve {equation}" if len(equation) <= _LONGEST_EQUATION else name
        does = f"keeps {words.falling}"
        if not valley.falls:
            does = f"stays at {sense.turn(valley.far_value):.6g}"
        witness = Witness("curve", first, label=f"f {does}", other_branches=tuple(others))
        return Verdict(False, f"f {does} along {name}, which runs off to infinity.", witness)
    return None


def _or_valley(piece: ExactPiece, verdict: Verdict, level: float, sense: Sense) -> Verdict:
    try:
        return _valley(piece, level, sense) or verdict
    except (TooHard, OverflowError):
        return verdict


class _Wording(NamedTuple):
    """Why the set is bounded, for each kind of proof."""

    bounds: str
    leading: str
    cone: str
    plane: str


_REGION = _Wording(
    bounds="Its constraints bound every variable from both sides.",
    leading="Far enough out in any direction, some constraint fails.",
    cone="Far enough out in any direction, some constraint fails.",
    plane="An exact sweep of the plane finds no part that runs off to infinity.",
)
_LEVEL_SETS = {
    Sense.MIN: _Wording(
        bounds="Its terms are bounded below, and keeping them small bounds every variable.",
        leading="Its leading terms are positive in every direction that the region allows.",
        cone="It grows along every ray that the region holds, and it is convex.",
        plane="An exact sweep of the plane shows that every set {f ≤ c} is bounded.",
    ),
    Sense.MAX: _Wording(
        bounds="Its terms are bounded above, and keeping them high bounds every variable.",
        leading="Its leading terms are negative in every direction that the region allows.",
        cone="It falls along every ray that the region holds, and it is concave.",
        plane="An exact sweep of the plane shows that every set {f ≥ c} is bounded.",
    ),
}


class _Curve(NamedTuple):
    """Points along it, outwards. The objective stays below `level` on it."""

    points: Reals
    level: float


def _way_out(
    piece: ExactPiece, with_objective: bool, proved: _Wording, budget: Budget
) -> Verdict | _Ray | _Curve:
    """A way to infinity on which the objective does not grow, or else the verdict."""
    typed = piece.typed + [piece.typed_objective.root] * with_objective
    if shape.confines(typed, piece.piece.variables, budget):
        return Verdict(True, proved.bounds)
    objective = piece.objective if with_objective else ring(piece.n).constant(0)
    polynomials = piece.constraints + [objective] * with_objective
    if space.leading_terms_confine(polynomials, budget):
        return Verdict(True, proved.leading)
    hint = cone_direction(space.recession_normals(polynomials, budget), piece.n, budget)
    if hint is None:
        return Verdict(True, proved.cone)
    if ray := _ray(piece, objective, hint, budget):
        return ray
    for flat, constraints, on_plane in _sections(piece, objective, budget):
        if found := plane.escape(constraints, on_plane, budget):
            points, level = found
            return _Curve(piece.flat.lift(flat.lift(points)), level)
    if piece.n == 2:
        return Verdict(True, proved.plane)
    return Verdict(None, "Neither a proof nor a way out to infinity was found.")


def is_compact(piece: ExactPiece, budget: Budget) -> Verdict:
    way = _way_out(piece, False, _REGION, budget)
    if isinstance(way, Verdict):
        return way
    if isinstance(way, _Ray):
        return Verdict(False, f"It holds {way}.", Witness("ray", way.points, label="no end"))
    reason = f"It holds {_through(way.points)} that runs off to infinity."
    return Verdict(False, reason, Witness("curve", way.points, label="no end"))


def is_radially_unbounded(piece: ExactPiece, sense: Sense, budget: Budget) -> Verdict:
    """The piece's objective is the one that is minimised, and `sense` words the verdict."""
    way, words = _way_out(piece, True, _LEVEL_SETS[sense], budget), sense.words
    if isinstance(way, Verdict):
        return way
    if way.level is None:
        does = f"f {words.falls} without limit"
        return Verdict(False, f"{does} along {way}.", Witness("ray", way.points, label=does))
    level = f"{sense.turn(way.level):.6g}"
    if isinstance(way, _Ray):
        does = f"f stays at {level}"
        verdict = Verdict(False, f"{does} along {way}.", Witness("ray", way.points, label=does))
    else:
        does = f"f stays {words.below} {level}"
        reason = f"{does} along {_through(way.points)} that runs off to infinity."
        verdict = Verdict(False, reason, Witness("curve", way.points, label=does))
    return _or_valley(piece, verdict, way.level, sense)
