"""Is the region convex, and does it have volume?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, compress, islice, pairwise
from typing import Any

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.model.budget import Budget
from rcm.model.feasibility import Table
from rcm.model.polynomial import rational
from rcm.model.problem import Problem
from rcm.proofs.exact import plane, shape
from rcm.proofs.exact.critical import candidates
from rcm.proofs.exact.line import along, cells
from rcm.proofs.exact.linear import (
    Flat,
    Vector,
    affine_row,
    curvature_rows,
    decide_strictly,
    is_convex_quadratic,
    negative_eigenvalues,
)
from rcm.proofs.exact.projection import MOST_VARIABLES, inner_points
from rcm.proofs.verdicts import ExactPiece, Verdict, Witness, floats, shown

# Of the lines that are tested exactly.
_MOST_LINES = 30


def _chord(pieces: Sequence[ExactPiece], a: Vector, b: Vector, budget: Budget) -> Verdict | None:
    """A chord that leaves the region, if the line through a and b has one."""
    direction = [v - u for u, v in zip(a, b, strict=True)]
    lines = [[along(g, a, direction) for g in budget.each(piece.conditions)] for piece in pieces]
    line = cells([side for sides in lines for side in sides], budget, plane.FLOAT_BITS)
    ends = np.cumsum([0, *map(len, lines)])
    inside = [any(max(cell.signs[i:j], default=0) <= 0 for i, j in pairwise(ends)) for cell in line]
    for gap in range(1, len(line) - 1):
        if not inside[gap] and not line[gap].is_root and any(inside[:gap]) and any(inside[gap:]):
            before = [k for k in range(gap) if inside[k]][-2:]
            after = [k for k in range(gap, len(line)) if inside[k]][:2]
            stops = [min(side, key=lambda k: line[k].is_root) for side in (before, after)] + [gap]
            points = floats(
                *([u + line[k].at * d for u, d in zip(a, direction, strict=True)] for k in stops)
            )
            reason = f"The chord from {shown(points[0])} to {shown(points[1])} leaves the region."
            return Verdict(False, reason, Witness("chord", points, label="outside"))
    return None


def _lines_near(piece: ExactPiece, point: Vector) -> Iterator[tuple[Vector, Vector]]:
    """Most lines near a point of a curve or a surface cut it, and often twice."""
    size = max(1, *map(abs, point))
    for moves in np.random.Generator(np.random.PCG64(0)).integers(-4, 5, (8, 2, piece.n)).tolist():
        a, b = (
            [x + size * rational(k / 16) for x, k in zip(point, move, strict=True)]
            for move in moves
        )
        yield piece.lifted(a), piece.lifted(b)


def _scattered(engine: Engine, anchor: Reals, radii: Reals, budget: Budget) -> Iterator[Reals]:
    """A few at a time, since one step can take milliseconds."""
    for seed, some in enumerate(np.array_split(radii, len(radii) // 3)):
        yield from budget.each(engine.scatter(anchor, seed, 3, some))


def _suspect_lines(
    problem: Problem, pieces: Sequence[ExactPiece], budget: Budget
) -> Iterator[tuple[Vector, Vector]]:
    """Lines that probably leave the region and come back. `_chord` has the last word."""
    anchors = [(piece, piece.anchor) for piece in pieces if piece.anchor is not None]
    for (p, a), (q, b) in islice(combinations(anchors, 2), 12):
        yield p.lifted(p.reduced(a)), q.lifted(q.reduced(b))
    for piece, anchor in anchors[:4]:
        if piece.curved_equalities:
            yield from _lines_near(piece, piece.reduced(anchor, 2))
    engine = problem.engine
    for piece, anchor in anchors[:4]:
        radii = (1 + np.abs(anchor).max()) * np.geomspace(0.5, 30, 150)
        points = _scattered(engine, anchor, radii, budget)
        # Lines through points near the boundary find the shallow dents.
        for a, b in pairwise(points):
            if (a != b).any() and len(engine.survey(a, b - a).intervals) > 1:
                for digits in (2, 17):
                    yield (
                        piece.lifted(piece.reduced(a, digits)),
                        piece.lifted(piece.reduced(b, digits)),
                    )


def _kernel(rows: Sequence[Vector]) -> Table:
    """Vectors that span the solutions of rows . v = 0."""
    solutions = Flat.solving([[*row, 0] for row in rows], len(rows[0]))
    return np.array(solutions.axes if solutions else [], object).reshape(-1, len(rows[0]))


def _is_one_nappe(g: Any, linear: Sequence[Any], budget: Budget) -> bool:
    """Whether a quadratic is a double cone or hyperboloid of which the linear constraints keep
    one half, as in sqrt(x^2 + y^2) <= z.

    Lemma: write g(x) = Q(x, w) at w = 1, for a quadratic form Q. If Q has one negative eigenvalue,
    {Q <= 0} is the union of two convex cones, K and -K. If Q >= 0 on the wall {l = 0} of a linear
    constraint l <= 0, the wall misses the inside of K, so l >= 0 on K, say. The constraint then
    keeps -K, and of K only the zeros of Q on the wall. Those add no point if all have w = 0, or if
    all lie in Q's kernel, which is part of -K. A sum of two constraints is a constraint too.
    """
    if g.total_degree() != 2:
        return False
    hessian, (*slope, constant) = curvature_rows(g), affine_row(g)
    matrix = [[*row, s] for row, s in zip(hessian, slope, strict=True)] + [[*slope, -2 * constant]]
    if negative_eigenvalues(matrix) != 1:
        return False
    form, sums = np.array(matrix, object), islice(combinations(linear, 2), _MOST_LINES)
    for side in budget.each([*linear, *(a + b for a, b in sums if (a + b).total_degree() == 1)]):
        (*normal, offset) = affine_row(side)
        wall = _kernel([[*normal, -offset]])
        on_wall = (wall @ form @ wall.T).tolist()
        if not negative_eigenvalues(on_wall):
            zeros = _kernel(on_wall) @ wall
            if not any(zeros[:, -1]) or not any((zeros @ form).flat):
                return True
    return False


def _plane_convexity(piece: ExactPiece, doubtful: list[int], budget: Budget) -> Verdict | None:
    """Lemma (Tietze and Nakajima): a closed, connected set is convex if it is so near each point.

    With a plain boundary the set is the closure of its inside, and so is connected if chords join
    the parts of that. Its corners are convex, and so is each arc that has no dent.
    """
    constraints = piece.constraints
    inner = list(inner_points(constraints, budget))
    for other in inner[1:]:
        if chord := _chord([piece], piece.lifted(inner[0]), piece.lifted(other), budget):
            return chord
    dents = [(j, point) for j in doubtful for point in plane.dents(constraints, j, budget)]
    for j, (x, y) in dents:
        dx, dy = (constraints[j].derivative(axis)(x, y) for axis in (0, 1))
        size = max(abs(dx), abs(dy))
        for k in range(2, 34, 3) if size else ():
            a = [x + dx / size / 2**k, y + dy / size / 2**k]
            b = [a[0] - dy / size, a[1] + dx / size]
            if chord := _chord([piece], piece.lifted(a), piece.lifted(b), budget):
                return chord
    if inner and not dents and plane.has_plain_boundary(constraints, budget):
        return Verdict(True, "It is connected, and its boundary never bends inwards.")
    # A point that lies alone, or a part with no area, is on no line that was tried so far.
    on_boundary = [each.point for each in candidates(constraints, 0 * constraints[0], budget)]
    corners = [[x.polynomial[0], y.polynomial[0]] for x, y in on_boundary if x.field.degree == 1]
    for a, b in islice(combinations([*inner[:1], *corners], 2), _MOST_LINES):
        if chord := _chord([piece], piece.lifted(a), piece.lifted(b), budget):
            return chord
    return None


def is_convex(problem: Problem, pieces: Sequence[ExactPiece], budget: Budget) -> Verdict:
    """Lemma: {g <= 0} is convex for a convex g, and so is any intersection of convex sets."""
    piece, doubtful = pieces[0], []
    if problem.region.typed and all(map(shape.is_convex, problem.region.typed)):
        return Verdict(True, "Each constraint is linear or convex.")
    if len(pieces) == 1:
        by_rule = [shape.is_convex(node) for node in piece.typed]
        if all(by_rule):
            return Verdict(True, "Each constraint is linear or convex.")
        linear = [g for g in piece.constraints if g.total_degree() == 1]
        typed = [g for g, is_known in zip(piece.restricted, by_rule, strict=True) if is_known]
        doubtful = [
            j
            for j, g in enumerate(budget.each(piece.constraints))
            if not (g in typed or is_convex_quadratic(g) or _is_one_nappe(g, linear, budget))
        ]
        if not doubtful:
            return Verdict(True, "It is an intersection of convex sets.")
    for a, b in islice(_suspect_lines(problem, pieces, budget), _MOST_LINES):
        if chord := _chord(pieces, a, b, budget):
            return chord
    verdict = _plane_convexity(piece, doubtful, budget) if doubtful and piece.n == 2 else None
    return verdict or Verdict(None, "No chord was found that leaves it, but that is no proof.")


def _flat_verdict(
    piece: ExactPiece, reason: str, normal: Reals | None, label: str = "flat region"
) -> Verdict:
    point = piece.anchor if piece.anchor is not None else np.zeros(piece.piece.n)
    return Verdict(False, reason, Witness("flat", point[None], normal, label))


def _pinned_normal(piece: ExactPiece, budget: Budget) -> Reals | None:
    """The normal of a linear inequality that the others force to hold as an equality."""
    linear = [g for g in piece.inequalities if g.total_degree() == 1]
    weights = decide_strictly(linear, budget).weights if linear else None
    if weights is None or not any(weights[:-1]):
        return None
    # The rows with a weight add up to 0 <= 0, so none of them has any slack.
    return floats(affine_row(next(compress(linear, weights)))[:-1])[0]


def is_strictly_inside(piece: ExactPiece, point: Reals) -> bool:
    """Intervals settle most cases, and multiply nothing out."""
    box = {name: (x, x) for name, x in zip(piece.piece.variables, point.tolist(), strict=True)}
    if all(shape.enclose(node, box)[1] < 0 for node in piece.typed):
        return True
    exact = list(map(rational, point.tolist()))
    return all(g(*exact) < 0 for g in piece.inequalities)


def has_volume(piece: ExactPiece, budget: Budget) -> Verdict:
    n = piece.piece.n
    flat = "a point" if n == 1 else "a line" if n == 2 else "a plane"
    size = "length" if n == 1 else "area" if n == 2 else "volume"
    if piece.flat_equalities:
        reason = f"An equality holds it within {flat}, which has no {size}."
        return _flat_verdict(piece, reason, piece.flat_equalities[0].row[:-1])
    if any(c.excess.degree for c in piece.curved_equalities):
        where = "at single points" if n == 1 else "on a curve" if n == 2 else "on a surface"
        reason = f"A curved equality holds only {where}, so there is no {size}."
        return _flat_verdict(piece, reason, None, f"no {size}")
    inner = piece.anchor
    if inner is None or not is_strictly_inside(piece, inner):
        if any(shape.enclose(node, {})[0] >= 0 for node in piece.typed):
            return _flat_verdict(piece, "A sum of squares is at most 0 only where it is 0.", None)
        if (normal := _pinned_normal(piece, budget)) is not None:
            return _flat_verdict(piece, f"Its inequalities squeeze it into {flat}.", normal)
        for g in budget.each(piece.inequalities):
            if g.total_degree() == 2 and is_convex_quadratic(g):
                lowest = Flat.solving([affine_row(g.derivative(i)) for i in range(n)], n)
                if lowest and g(*lowest.origin) >= 0:
                    normal = floats(next(row for row in curvature_rows(g) if any(row)))[0]
                    reason = f"A constraint holds only at its own minimum, so there is no {size}."
                    return _flat_verdict(piece, reason, normal)
        if n > MOST_VARIABLES:
            return Verdict(None, "No point was found strictly inside it.")
        point = next(inner_points(piece.constraints, budget), None)
        if point is None:
            return _flat_verdict(piece, "No point meets all its constraints strictly.", None)
        inner = floats(point[:n])[0]
    return Verdict(True, f"It holds a small ball around {shown(inner)}.")
