"""The lowest points of one piece of a region, or the curve along which f escapes from it."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from rcm.kernels.compiler import SLOWDOWN
from rcm.kernels.search import UNBOUNDED
from rcm.kernels.sqp import ISOLATED, UNFINISHED
from rcm.model.interior import EmptyPiece, Interior, find_interior
from rcm.model.piece import Piece
from rcm.model.polisher import Finds, Polisher
from rcm.model.problem import Problem
from rcm.solver.box_quadratic import is_box_quadratic, search_box
from rcm.solver.restarts import restart
from rcm.solver.singular import flattened, singular_points
from rcm.solver.unboundedness import Escape, blur, find_escape

# Operations to spend on a best point that is still moving, and the most polishes.
_FINISHING_WORK, _FINISHING_ROUNDS = 1e8 / SLOWDOWN, 200
# Within this many times the interior point's size, the rounding of f cannot change the winner.
_NEAR = 10.0


def polisher_for(problem: Problem, piece: Piece, interior: Interior) -> Polisher:
    if problem.region.pieces == [piece]:
        return Polisher(problem.engine, piece)
    return Polisher.of(problem.objective.root, piece, interior.hull)


def search_piece(
    problem: Problem, piece: Piece, interior: Interior, seed: int
) -> tuple[Finds, Escape | None]:
    """The ends of the restarts, lowest first, and a way to infinity if f falls along one."""
    if flat := flattened(piece, interior):
        with suppress(EmptyPiece):
            piece, interior = flat, find_interior(flat)
    polisher = polisher_for(problem, piece, interior)
    if is_box_quadratic(problem.objective, polisher):
        return search_box(polisher, seed), None
    finds = restart(polisher, interior, seed)
    if UNBOUNDED in finds.ends:
        return finds, None
    if interior.pinched or finds.ends[0] != ISOLATED:
        tips = singular_points(problem.objective, piece, interior.hull, finds)
        finds = Finds.merged(finds, *tips)
    if finds.ends[0] != ISOLATED:
        # Where rounding spoils the derivatives the polish stalls, but line searches do not.
        again = polisher.settle(finds.points[[0, 0]], seed, min(4 * problem.n, 50))
        finds = Finds.merged(finds, again)
    scale = 1 + float(np.abs(interior.point).max())
    finds, escape = find_escape(polisher, finds, scale)
    if escape is None:
        finds = _trusted(polisher, _finished(polisher, finds), _NEAR * scale)
    return finds, escape


def _trusted(polisher: Polisher, finds: Finds, near: float) -> Finds:
    """Drops a distant best point if one at half its distance ties with it, within rounding."""
    sizes, first = finds.sizes, 0
    while sizes[first] > near:
        ceiling = finds.values[first] + blur(polisher, finds.points[first], finds.values[first])
        rivals = np.flatnonzero((finds.values <= ceiling) & (sizes < sizes[first] / 2))
        if not (rivals > first).any():
            break
        first = rivals[rivals > first][0]
    return finds[first:]


def _finished(polisher: Polisher, finds: Finds) -> Finds:
    """Go on polishing the best point while it creeps along a narrow valley."""
    for _ in range(int(np.clip(_FINISHING_WORK / polisher.cost, 1, _FINISHING_ROUNDS))):
        if finds.ends[0] != UNFINISHED:
            break
        better = polisher.settle(finds.points[:1])
        if not better.values[0] < finds.values[0]:
            break
        finds = Finds.merged(better, finds[1:])
    return finds
