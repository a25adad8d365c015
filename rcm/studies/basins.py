"""Basin maps in the plane: one run from each cell of a grid, or several for a random method."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.model.problem import Problem
from rcm.solver.rivals import End
from rcm.studies.landscape import AWAY, UNKNOWN, Landscape
from rcm.studies.parallel import Progress, Workers, run_tasks
from rcm.studies.race import Entrant, Finishes
from rcm.studies.window import spread_points

# Reckoned seconds of one core for one method's map.
MAP_SECONDS = 0.5
CHANCE_SEEDS = 16
MOST_CELLS, _FEWEST_CELLS = 56, 3  # along a side
# A task that reaches the cap on work is tried again, this many times smaller.
_SHRINK = 12
# A region that holds fewer of the cells' centres than this is a curve or a sliver.
_THIN = 0.05
_THIN_SAMPLES = 3000


class Grid(NamedTuple):
    """The cells that hold a start, numbered row by row from the bottom left, and those starts."""

    side: int
    cells: Integers
    starts: Reals


class BasinMap(NamedTuple):
    """`points` and `ends` are indexed by start and then by seed."""

    grid: Grid
    points: Reals
    ends: Integers

    def places(self, landscape: Landscape) -> Integers:
        """As `Landscape.places`, for each start and seed."""
        places = landscape.places(self.points.reshape(-1, 2)).reshape(self.ends.shape)
        places[np.isin(self.ends, (End.DIVERGED, End.UNBOUNDED))] = AWAY
        places[self.ends == End.OVER_CAP] = UNKNOWN
        return places


def grid_of(problem: Problem, frame: Reals, side: int) -> Grid:
    """Each start is its cell's centre, or in a thin region any feasible point of the cell."""
    size = (frame[1] - frame[0]) / side
    rows, columns = np.divmod(np.arange(side * side), side)
    centres = frame[0] + size * (np.column_stack([columns, rows]) + 0.5)
    # A click copies a start into the sidebar, so it has no more digits than it needs.
    for axis in range(2):
        centres[:, axis] = centres[:, axis].round(1 - math.floor(math.log10(size[axis])))
    cells = np.flatnonzero(problem.region.contains(centres))
    if len(cells) >= _THIN * len(centres):
        return Grid(side, cells, centres[cells])
    points = spread_points(problem, frame, _THIN_SAMPLES, 0)
    points = points[((points >= frame[0]) & (points <= frame[1])).all(axis=1)]
    points = np.vstack([centres[cells], points, problem.region.interior_point()])
    places = ((points - frame[0]) // size).clip(0, side - 1).astype(np.int64)
    cells, firsts = np.unique(places @ [1, side], return_index=True)
    return Grid(side, cells, points[firsts])


def basin_map(
    entrant: Entrant, frame: Reals, seeds: int = 1, workers: Workers = 1, progress: Progress = None
) -> BasinMap | None:
    """The grid is as fine as MAP_SECONDS allows, going by one task's worth of trial runs. It is
    None if even the coarsest would cost too much.

    Run number k has the seed k. With one seed for all, a lucky one would flatter a method.
    """

    def finishes(starts: Reals, size: int, progress: Progress = None) -> list[Finishes]:
        def finish(first: int) -> Finishes:
            some = starts[first : first + size]
            return entrant.finish(some, first + np.arange(len(some)))

        return list(run_tasks(finish, range(0, len(starts), size), workers, progress))

    grid = grid_of(entrant.problem, frame, MOST_CELLS)
    shuffled = np.random.Generator(np.random.PCG64(0)).permutation(grid.starts)
    (usual,) = run_tasks(entrant.task_size, [shuffled], workers)
    for size in (usual, math.ceil(usual / _SHRINK)):
        (trial,) = finishes(shuffled[:size], size)
        if End.OVER_CAP not in trial.ends:
            break
    else:
        return None
    seconds = trial.seconds / len(trial.ends) * seeds * len(grid.starts)
    if seconds > MAP_SECONDS:
        side = int(MOST_CELLS * math.sqrt(MAP_SECONDS / seconds))
        if side < _FEWEST_CELLS:
            return None
        grid = grid_of(entrant.problem, frame, side)
    parts = finishes(np.repeat(grid.starts, seeds, axis=0), size, progress)
    return BasinMap(
        grid,
        np.vstack([part.points for part in parts]).reshape(-1, seeds, 2),
        np.hstack([part.ends for part in parts]).reshape(-1, seeds),
    )
