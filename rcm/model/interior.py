"""Finding a point well inside a piece, and the equalities that its inequalities hide."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from rcm.base.turns import offer_turn
from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS, SLOWDOWN
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.model.budget import Budget, TooHard
from rcm.model.feasibility import decide, decide_constraints
from rcm.model.piece import Constraint, Piece, build_engine, orthonormal_rows
from rcm.model.polisher import SINGULAR_ITERATIONS, Polisher, every_scale

_EXACT_SECONDS = 5.0
# Rounding errors that a.x - b may hold, and how many times that shows a conflict.
_NOISE, _CONFLICT = 8 * EPS, 100.0
# HiGHS is trusted for depths above the first; otherwise the scale shrinks by the second.
_TRUSTED_DEPTH, _ZOOM = 1e-5, 1e-4
# The linear program's largest slack, in units of the scale; and its penalty on distance.
_WIDEST_SLACK, _DISTANCE_PRICE = 1e9, 1e-6
# A row with a larger dual weight takes part in pinning the point.
_PINNING = 1e-4
# A start keeps at least a unit from an edge, or this share of its size.
_CLEARANCE = 1e-6
# Shares of a point's size: what is rounding, and the digits dropped to reach a round point.
_DUST, _ROUND = 1e-14, (1e-7, 1e-3)
# Larger constants would leave no room for products in a float.
_LARGEST = 1e90
# Up to this many curved inequalities are met one by one.
_FEW = 6
# Operations to spend on finding a point of a curved piece, the most starts, and how many a round.
_WORK, _MOST_STARTS, _BATCH = 4e8 / SLOWDOWN, 400, 16
# Distances from the boundary, as shares of a point's size, at which room is looked for.
_MARGINS = (1e-2, 1e-5, 1e-9)


@dataclass(frozen=True)
class Interior:
    """`hull` has the orthonormal equations of the affine hull. `pinched` lists the curved
    constraints that leave no room within it, as x^2 + y^2 = 1 and x^2 + y^2 <= 0 do."""

    point: Reals
    hull: Reals
    pinched: tuple[Constraint, ...] = ()


class EmptyPiece(Exception):
    """`constraint` is one that could not be met; None if the piece is proved empty."""

    def __init__(self, constraint: Constraint | None = None) -> None:
        self.constraint = constraint


def _onto(hull: Reals, point: Reals) -> Reals:
    for _ in range(2):
        point = point - (hull[:, :-1] @ point - hull[:, -1]) @ hull[:, :-1]
    return point


def _noise(rows: Reals, point: Reals) -> Reals:
    return _NOISE * (np.abs(rows[:, :-1]) @ np.abs(point) + np.abs(rows[:, -1]))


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
                guess[i] = edge + sense * max(1.0, _CLEARANCE * abs(edge))
    return guess


def _deepest(rows: Reals, hull: Reals, point: Reals) -> tuple[Reals, float, Reals]:
    """A point with the largest least slack, that slack, and the rows' dual weights.

    The solver's tolerance is absolute, so while the slack is below it we zoom in and solve again.
    """
    n = len(point)
    scale = max(1.0, float(np.max(rows[:, :-1] @ point - rows[:, -1])))
    depth, weights = 0.0, np.zeros(len(rows))
    for _ in range(8):
        offer_turn()
        slack = np.minimum((rows[:, -1] - rows[:, :-1] @ point) / scale, _WIDEST_SLACK)
        # The move is up - down, at a slight price that keeps the point near in an endless region.
        result = linprog(
            np.r_[np.full(2 * n, _DISTANCE_PRICE), -1.0],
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
        noise = np.max(_noise(rows[weights > _PINNING], point), initial=0)
        if abs(result.x[-1]) > _TRUSTED_DEPTH or scale * _ZOOM < noise:
            break
        scale *= _ZOOM
    return point, depth, weights


def _linear_interior(piece: Piece) -> tuple[Reals, Reals]:
    """A point and the hull: in floats, or in exact arithmetic where they find no point."""
    flat = Piece(piece.variables, piece.linear)
    equalities, rows = piece.equality_rows, piece.inequality_rows
    hull = orthonormal_rows(equalities)
    point = _onto(hull, _guess(piece))
    while not _has_room(rows, point):
        point, depth, weights = _deepest(rows, hull, point)
        tight = weights > _PINNING
        if _has_room(rows, point) or not tight.any():
            break
        if depth < -_CONFLICT * max(_noise(rows[tight], point)):
            return _exact_interior(flat)
        # Rows that pin each other hold as equalities.
        equalities, rows = np.vstack([equalities, rows[tight]]), rows[~tight]
        hull = orthonormal_rows(equalities)
        point = _onto(hull, point)
    tidy = _tidied(flat, point, _DUST)
    return (tidy, hull) if flat.contains(tidy) else _exact_interior(flat)


def _exact_interior(flat: Piece) -> tuple[Reals, Reals]:
    budget = Budget(_EXACT_SECONDS)
    level = [c for c in flat.constraints if c.is_equality]
    loose = [c for c in flat.constraints if not c.is_equality]
    try:
        found = decide_constraints([c.excess for c in loose], [c.excess for c in level], budget)
        if (corner := found.point) is None:
            raise EmptyPiece
        point, inward = np.array([float(value) for value in corner]), np.zeros(flat.n)
        touched = [c for c in loose if not c.excess.exact_value(corner)]
        while touched:
            # Either some direction leaves all these faces, or the proof names those that pin it.
            found = decide(_normals(touched, -1), _normals(level, 0), budget)
            if found.point is not None:
                inward = np.array(
                    [float(value / max(map(abs, found.point))) for value in found.point]
                )
                break
            pinned = [c for c, weight in zip(touched, found.weights or (), strict=False) if weight]
            level, touched = level + pinned, [c for c in touched if c not in pinned]
    except (TooHard, OverflowError):
        raise EmptyPiece(flat.constraints[-1]) from None
    rows = Piece(flat.variables, [c for c in loose if c not in level]).inequality_rows
    slacks, rates = rows[:, -1] - rows[:, :-1] @ point, rows[:, :-1] @ inward
    inner = point + inward * np.min(slacks[rates > 0] / rates[rates > 0] / 2, initial=1.0)
    hull = orthonormal_rows(np.reshape([c.row for c in level], (-1, flat.n + 1)))
    return inner if flat.contains(inner) else point, hull


def _normals(constraints: list[Constraint], right: int) -> list[list[Fraction | int]]:
    return [[*(c.excess.linear_part or [])[:-1], right] for c in constraints]


def rounded(point: Reals, share: float) -> Reals:
    """The point without the digits below `share` of its size."""
    size = float(np.max(np.abs(point)))
    if not _LARGEST**-2 < size < np.inf:
        return point
    digits = -int(np.ceil(np.log10(share * size)))
    return np.array([round(float(value), digits) + 0.0 for value in point])


def _tidied(piece: Piece, point: Reals, share: float) -> Reals:
    """Rounded, if that is no further outside: a region of one point is often at a round one."""
    tidy = rounded(point, share)
    return tidy if piece.violation(tidy) <= piece.violation(point) else point


def _lowest(polisher: Polisher, start: Reals, enough: float) -> tuple[Reals, float]:
    """The lowest point that restarts find; they stop once one is below `enough`."""
    engine = polisher.engine
    best, least = start, float(engine.values(start)[0])
    for seed in range(3):
        count = 4 if seed == 0 else 16
        radii = (1 + np.max(np.abs(start))) * np.geomspace(0.3, 300, count)
        starts = np.vstack([best, engine.scatter(start, seed, 2, radii)])
        steps = np.arange(len(starts)) % 3 * min(engine.n, 10)
        finds = polisher.settle(starts, seed, steps)
        points, values = finds.points, finds.values
        winners = np.flatnonzero(values < enough)
        if len(winners):
            nearest = winners[np.argmin(np.abs(points[winners] - start).max(axis=1))]
            return points[nearest], float(values[nearest])
        if values.min() < least:
            best, least = points[np.argmin(values)], float(values.min())
        if polisher.cost * len(starts) > _WORK / 100:
            break
    return best, least


def _centred(piece: Piece, hull: Reals, point: Reals, home: Reals) -> Reals:
    """Move towards `home`, and off the boundary: to the middle of a chord, or a unit into it."""
    engine = build_engine(tree.ZERO, [piece], hull)
    lines = np.eye(piece.n) - hull[:, :-1].T @ hull[:, :-1]
    spread = engine.scatter(point, 0, 4, np.ones(16))
    for direction in [spread.mean(axis=0) - point, *(spread[:4] - point), *[*lines] * 4]:
        length, size = np.linalg.norm(direction), np.max(np.abs(point))
        if length <= 10 * _DUST * size or length < 1 / _LARGEST:
            continue
        unit = direction / length
        low, high = engine.chord(point, unit)
        margin = min((high - low) / 2, max(1.0, _CLEARANCE * size))
        moved = point + unit * min(max((home - point) @ unit, low + margin), high - margin)
        if piece.contains(moved := _onto(hull, moved)):
            point = moved
    return point


def find_interior(piece: Piece) -> Interior:
    """Linear constraints go to a linear program, and curved ones to the polish."""
    home, hull = _linear_interior(piece)
    curved, point = piece.curved, home
    if not all(not c.is_equality and c.excess(home) < 0 for c in curved):
        if len(curved) <= _FEW and not any(c.is_equality for c in curved):
            point = _one_by_one(piece, home, hull)
        if not _is_inside(piece, point):
            return _all_at_once(piece, point, hull)
    return Interior(point, hull)


def _one_by_one(piece: Piece, home: Reals, hull: Reals) -> Reals:
    """Minimise each curved inequality over those already met, until it is negative.

    The exact line search finds even a tiny or distant region in this way, and a point near `home`.
    """
    point = home
    met = piece.linear
    for constraint in piece.curved:
        excess = constraint.excess(point)
        if not excess < 0:
            # The floor keeps the search from running off when the excess is unbounded below.
            floor = tree.number(-max(1.0, min(excess, _LARGEST)))
            allowed = Piece(piece.variables, met).with_relation(floor, constraint.excess.root)
            point, excess = _lowest(Polisher.of(constraint.excess.root, allowed, hull), point, 0)
            if not excess < 0:
                break
            centre = _centred(Piece(piece.variables, [*met, constraint]), hull, point, home)
            # The middle of a chord can be a pinch, as the origin is for x^2 >= y^2.
            point = centre if constraint.excess(centre) < 0 else point
        met.append(constraint)
    return point


def _feasible_point(piece: Piece, hull: Reals, near: Reals, most: int) -> tuple[Reals, bool]:
    """The end of the first start that the polish brings into the piece, or else a nearest miss."""
    polisher, generator = Polisher.of(tree.ZERO, piece, hull), np.random.default_rng(0)
    starts, count = np.vstack([near, near + np.eye(piece.n)[:2]]), 0
    while True:
        for start in starts[: most - count]:
            end = polisher.settle(start, leaps=False, iterations=SINGULAR_ITERATIONS).points[0]
            for share in _ROUND:
                end = _tidied(piece, end, share)
            if piece.contains(end):
                return end, True
        count += len(starts)
        # The first starts share most coordinates with `near`, where a gradient may vanish. So
        # however expensive a start is, a random batch is tried.
        if count >= min(most, max(_WORK / polisher.cost, _BATCH)):
            return end, False
        factors = every_scale(np.arange(count, count + _BATCH))
        starts = polisher.samples(near, np.outer(factors, 1 + np.abs(near)), generator)


def _all_at_once(piece: Piece, near: Reals, hull: Reals) -> Interior:
    """Find any feasible point, and then one that is a margin away from the curved boundary."""
    point, is_found = _feasible_point(piece, hull, near, _MOST_STARTS)
    if not is_found:
        raise EmptyPiece(
            next((c for c in piece.curved if not c.holds(point[None])[0]), piece.curved[0])
        )
    size = float(np.abs(point).max()) or 1.0
    for margin in () if any(c.is_equality for c in piece.curved) else _MARGINS:
        shrunk = piece.linear
        for c in piece.curved:
            depth = min(margin * size * float(np.abs(c.excess.gradient(point)).max()), _LARGEST)
            shrunk.append(Constraint(piece.variables, Relation(c.excess.root, tree.number(-depth))))
        inner, is_found = _feasible_point(Piece(piece.variables, shrunk), hull, point, 4)
        if is_found and _is_inside(piece, inner):
            return Interior(inner, hull)
    return Interior(point, hull, tuple(c for c in piece.curved if not _is_clear(c, point)))


def _is_inside(piece: Piece, point: Reals) -> bool:
    return all(_is_clear(constraint, point) for constraint in piece.curved)


def _is_clear(constraint: Constraint, point: Reals) -> bool:
    """Whether an inequality holds by more than rounding the point explains."""
    slope = np.abs(constraint.excess.gradient(point)) @ np.abs(point)
    return not constraint.is_equality and bool(-constraint.excess(point) > _NOISE * slope)
