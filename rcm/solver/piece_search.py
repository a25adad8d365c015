"""The lowest points of one piece of a region, or the curve along which f escapes from it."""

from __future__ import annotations

import numpy as np

from rcm.kernels.engine import Engine
from rcm.kernels.polish import ISOLATED, UNFINISHED
from rcm.kernels.search import UNBOUNDED
from rcm.model.interior import EmptyPiece, Interior, find_interior
from rcm.model.piece import Piece, build_engine
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem
from rcm.solver import without_interior
from rcm.solver.restarts import Finds, restart, settle
from rcm.solver.unboundedness import FAR, NEAR, Ladder, climb, retrace


def search_piece(
    problem: Problem, piece: Piece, interior: Interior, seed: int
) -> tuple[Finds, Ladder | None]:
    """The ends of the restarts, and a ladder to infinity if f falls along one."""
    objective = problem.objective
    if interior.pinched:
        flat = without_interior.unpinched(piece, interior)
        try:
            if flat is not None:
                return search_piece(problem, flat, find_interior(flat), seed)
        except EmptyPiece:
            pass
    is_whole = problem.region.pieces == [piece]
    engine = problem.engine if is_whole else build_engine(objective.root, [piece], interior.hull)
    if interior.pinched:
        finds = without_interior.search_pinched(objective, piece, interior.point, seed)
        # Axis steps can follow a pinched set that is flat, and they alone can see a ray in it.
        starts = np.repeat(finds.points[:1], 4, axis=0)
        return Finds.merged(finds, settle(engine, starts, seed, min(8 * problem.n, 50))), None
    finds = restart(engine, interior.point, seed)
    if UNBOUNDED in finds.ends:
        return finds, None
    if finds.ends[0] != ISOLATED:
        # Badly rounded derivatives need axis steps.
        finds = Finds.merged(
            finds, settle(engine, finds.points[[0, 0]], seed, min(4 * problem.n, 50))
        )
    finds = _trusted(objective, piece, interior, finds)
    sizes = np.abs(finds.points).max(axis=1)
    scale = 1 + float(np.abs(interior.point).max())
    doubtful = (finds.ends != ISOLATED) | (sizes > FAR * scale)
    suspects = np.flatnonzero(doubtful & np.isfinite(finds.values))
    further, is_endless = [finds], not np.isfinite(piece.bounds).all()
    if len(suspects) and is_endless:
        # The lowest may be too far out for floats to show a further fall, so the nearest is first.
        for index in dict.fromkeys((suspects[np.argmin(sizes[suspects])], suspects[0])):
            ladder = climb(objective, piece, interior.hull, finds.points[index])
            if ladder.escapes:
                last = ladder.rungs[-1].values[0]
                is_matched = (finds.values <= last) & (~doubtful | (sizes < sizes[index]))
                if ladder.diverges or not (
                    is_matched.any() or _is_reached(objective, finds, last, NEAR * scale)
                ):
                    return finds, ladder
            elif ladder.rungs:
                further.append(settle(engine, ladder.rungs[-1].points[:1], seed))
    finds = _finished(engine, Finds.merged(*further) if further[1:] else finds)
    finds = _trusted(objective, piece, interior, finds)
    if (
        is_endless
        and not _is_reached(objective, finds, finds.values[0], NEAR * scale)
        and retrace(objective, piece, interior.hull, finds, 2 * scale)
    ):
        return finds, Ladder([finds], True)
    return finds, None


def _is_reached(objective: Polynomial, finds: Finds, value: float, radius: float) -> bool:
    """Whether a point within the radius is as low, but for the rounding of its coordinates."""
    near = np.flatnonzero(np.abs(finds.points).max(axis=1) <= radius)
    if not len(near):
        return False
    x, least = finds.points[near[0]], finds.values[near[0]]
    return bool(least <= value or least - value <= objective.wobble(x, 1e-13 * (1 + np.abs(x))))


def _trusted(objective: Polynomial, piece: Piece, interior: Interior, finds: Finds) -> Finds:
    """Without the far points that lead only because they are a rounding error outside a face."""
    near = 10 * (1 + np.abs(interior.point).max())
    first = 0
    while first + 1 < len(finds.values) and np.abs(finds.points[first]).max() > near:
        gain = piece.rounding_gain(objective, finds.points[first])
        value = finds.values[first]
        if not (gain > 1e-10 * abs(value) and value + gain > finds.values[first + 1]):
            break
        first += 1
    return finds.after(first)


def _finished(engine: Engine, finds: Finds) -> Finds:
    """Go on polishing the best point while it creeps along a narrow valley."""
    for _ in range(int(np.clip(1e7 / (engine.n**2 * len(engine.tape.code)), 1, 200))):
        if finds.ends[0] != UNFINISHED:
            break
        better = settle(engine, finds.points[:1], 0)
        finds = Finds.merged(better, finds.after(1))
    return finds
