"""Finding a point well inside a piece, and the equalities that its inequalities hide."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.kernels.engine import Engine
from rcm.kernels.memory import CURVED, EQUALITY, LINEAR
from rcm.language import tree
from rcm.model.piece import Constraint, Piece, build_engine, orthonormal_rows


@dataclass(frozen=True)
class Interior:
    """`hull` has the orthonormal equations of the affine hull. `pinched` lists the curved
    constraints that leave no room within it, as x^2 + y^2 <= 0 does."""

    point: Reals
    hull: Reals
    pinched: tuple[Constraint, ...] = ()


class EmptyPiece(Exception):
    """`constraint` is the curved one that could not be met; None if the linear ones conflict."""

    def __init__(self, constraint: Constraint | None = None) -> None:
        self.constraint = constraint


def _onto(hull: Reals, point: Reals) -> Reals:
    for _ in range(2):
        point = point - (hull[:, :-1] @ point - hull[:, -1]) @ hull[:, :-1]
    return point


def _noise(rows: Reals, point: Reals) -> Reals:
    return 8 * EPS * (np.abs(rows[:, :-1]) @ np.abs(point) + np.abs(rows[:, -1]))


def _has_room(rows: Reals, point: Reals) -> bool:
    return bool(np.all(rows[:, -1] - rows[:, :-1] @ point > _noise(rows, point)))


def _guess(piece: Piece) -> Reals:
    """The origin, except in coordinates whose bounds do not surround it."""
    guess = np.zeros(piece.n)
    for i, (low, high) in enumerate(zip(*piece.bounds, strict=True)):
        if not low < 0 < high:
            if np.isfinite(high - low):
                guess[i] = (low + high) / 2
            else:
                edge, sense = (low, 1) if np.isfinite(low) else (high, -1)
                guess[i] = edge + sense * max(1.0, 1e-6 * abs(edge))
    return guess


def _deepest(rows: Reals, hull: Reals, point: Reals) -> tuple[Reals, float, Reals]:
    """A point with the largest least slack, that slack, and the rows' dual weights.

    The solver's tolerance is absolute, so while the slack is below it we zoom in and solve again.
    """
    n = len(point)
    scale = max(1.0, float(np.max(rows[:, :-1] @ point - rows[:, -1])))
    depth, weights = 0.0, np.zeros(len(rows))
    for _ in range(8):
        slack = np.minimum((rows[:, -1] - rows[:, :-1] @ point) / scale, 1e9)
        # The move is up - down, at a slight price that keeps the point near in an endless region.
        result = linprog(
            np.r_[np.full(2 * n, 1e-6), -1.0],
            np.column_stack([rows[:, :-1], -rows[:, :-1], np.ones(len(rows))]),
            slack,
            np.column_stack([hull[:, :-1], -hull[:, :-1], np.zeros(len(hull))]),
            np.zeros(len(hull)),
            [(0, None)] * (2 * n) + [(None, 1.0)],
        )
        if not result.success:
            break
        point = _onto(hull, point + scale * (result.x[:n] - result.x[n:-1]))
        depth, weights = scale * result.x[-1], -result.ineqlin.marginals
        if abs(result.x[-1]) > 1e-5 or scale < 1e4 * np.max(
            _noise(rows[weights > 1e-4], point), initial=0
        ):
            break
        scale *= 1e-4
    return point, depth, weights


def _linear_interior(piece: Piece) -> tuple[Reals, Reals]:
    equalities, rows = piece.rows(EQUALITY), piece.rows(LINEAR)
    hull = orthonormal_rows(equalities)
    point = _onto(hull, _guess(piece))
    while not _has_room(rows, point):
        point, depth, weights = _deepest(rows, hull, point)
        tight = weights > 1e-4
        if _has_room(rows, point) or not tight.any():
            break
        if depth < -100 * max(_noise(rows[tight], point)):
            point = _far_feasible(rows, hull, point)
            break
        # Rows that pin each other hold as equalities.
        equalities, rows = np.vstack([equalities, rows[tight]]), rows[~tight]
        hull = orthonormal_rows(equalities)
        point = _onto(hull, point)
    flat = Piece(piece.variables, [c for c in piece.constraints if c.kind != CURVED])
    tidy = _tidied(flat, point, 1e-14)
    if not flat.contains(tidy):
        raise EmptyPiece
    return tidy, hull


def _far_feasible(rows: Reals, hull: Reals, point: Reals) -> Reals:
    """A last try without the price on distance, for faces that meet only far away."""
    result = linprog(
        np.r_[np.zeros(len(point)), -1.0],
        np.column_stack([rows[:, :-1], np.ones(len(rows))]),
        rows[:, -1],
        np.column_stack([hull[:, :-1], np.zeros(len(hull))]),
        hull[:, -1],
        [(None, None)] * len(point) + [(None, 1.0)],
    )
    return result.x[:-1] if result.success else point


def rounded(point: Reals, share: float) -> Reals:
    """The point without the digits below `share` of its size."""
    size = float(np.max(np.abs(point)))
    if not 1e-200 < size < np.inf:
        return point
    digits = -int(np.ceil(np.log10(share * size)))
    return np.array([round(float(value), digits) + 0.0 for value in point])


def _tidied(piece: Piece, point: Reals, share: float) -> Reals:
    """Rounded, if that is no further outside: a region of one point is often at a round one."""
    tidy = rounded(point, share)
    return tidy if piece.violation(tidy) <= piece.violation(point) else point


def _lowest(engine: Engine, start: Reals, enough: float) -> tuple[Reals, float]:
    """The lowest point that restarts find; they stop once one is below `enough`."""
    best, least = start, float(engine.values(start)[0])
    for seed in range(6):
        count = 4 if seed == 0 else 16
        radii = (1 + np.max(np.abs(start))) * np.geomspace(0.3, 300, count)
        starts = np.vstack([best, engine.scatter(start, seed, 2, radii)])
        steps = np.arange(len(starts)) % 3 * min(engine.n, 10)
        points, values, _, _ = engine.settle(starts, seed, steps, 60)
        winners = np.flatnonzero(values < enough)
        if len(winners):
            nearest = winners[np.argmin(np.abs(points[winners] - start).max(axis=1))]
            return points[nearest], float(values[nearest])
        if values.min() < least:
            best, least = points[np.argmin(values)], float(values.min())
        if engine.n * len(engine.tape.code) > 5_000:
            break
    return best, least


def _centred(piece: Piece, hull: Reals, point: Reals, home: Reals) -> Reals:
    """Move towards `home`, and off the boundary: to the middle of a chord, or a unit into it."""
    engine = build_engine(tree.ZERO, [piece], hull)
    lines = np.eye(piece.n) - hull[:, :-1].T @ hull[:, :-1]
    spread = engine.scatter(point, 0, 4, np.ones(16))
    for direction in [spread.mean(axis=0) - point, *(spread[:4] - point), *[*lines] * 4]:
        length, size = np.linalg.norm(direction), np.max(np.abs(point))
        if length <= 1e-13 * size or length < 1e-100:
            continue
        unit = direction / length
        low, high = engine.chord(point, unit)
        margin = min((high - low) / 2, max(1.0, 1e-6 * size))
        moved = point + unit * min(max((home - point) @ unit, low + margin), high - margin)
        if piece.contains(moved := _onto(hull, moved)):
            point = moved
    return point


def find_interior(piece: Piece) -> Interior:
    """Linear constraints go to a linear program. Each curved one in turn is then minimised over
    those already met, until it is negative."""
    point, hull = _linear_interior(piece)
    try:
        return _curved_interior(piece, piece.curved, point, hull)
    except EmptyPiece as failure:
        if len(piece.curved) == 1:
            raise
        # The earlier ones may have led into a part of their set that the last does not meet.
        unmet = failure.constraint
        order = sorted(piece.curved, key=lambda constraint: constraint is not unmet)
        try:
            return _curved_interior(piece, order, point, hull)
        except EmptyPiece:
            raise failure from None


def _curved_interior(piece: Piece, order: list[Constraint], home: Reals, hull: Reals) -> Interior:
    point = home
    met = [constraint for constraint in piece.constraints if constraint.kind != CURVED]
    pinched: list[Constraint] = []
    for constraint in order:
        excess = constraint.excess(point)
        if not excess < 0:
            # The floor keeps the search from running off when the excess is unbounded below.
            floor = tree.number(-max(1.0, min(excess, 1e90)))
            allowed = Piece(piece.variables, met).with_relation(floor, constraint.excess.root)
            point, excess = _lowest(build_engine(constraint.excess.root, [allowed], hull), point, 0)
            grown = Piece(piece.variables, [*met, constraint])
            if excess < 0:
                centre = _centred(grown, hull, point, home)
                # The middle of a chord can be a pinch, as the origin is for x^2 >= y^2.
                point = centre if constraint.excess(centre) < 0 else point
            if not constraint.excess(point) < 0 or _is_rounding(constraint, point):
                point = _tidied(grown, point, 1e-7)
                if not grown.contains(point):
                    raise EmptyPiece(constraint)
                pinched.append(constraint)
        met.append(constraint)
    return Interior(point, hull, tuple(pinched))


def _is_rounding(constraint: Constraint, point: Reals) -> bool:
    """Whether the excess is negative only by what rounding the point explains."""
    slope = np.abs(constraint.excess.gradient(point)) @ np.abs(point)
    return bool(-constraint.excess(point) < 8 * EPS * slope)
