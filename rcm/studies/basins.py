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
MAP_SECONDS = 0.7
CHANCE_SEEDS = 16
MOST_CELLS, _FEWEST_CELLS = 64, 4  # along a side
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
) -> BasinMap:
    """The grid is as fine as MAP_SECONDS allows, going by one task's worth of trial runs.

    Run number k has the seed k. With one seed for all, a lucky one would flatter a method.
    """

    def finish(task: tuple[Reals, Integers]) -> Finishes:
        return entrant.finish(*task)

    def tasks(starts: Reals, count: int) -> list[tuple[Reals, Integers]]:
        starts, size = np.repeat(starts, count, axis=0), entrant.task_size
        keys = np.arange(len(starts))
        return [(starts[k : k + size], keys[k : k + size]) for k in range(0, len(keys), size)]

    grid = grid_of(entrant.problem, frame, MOST_CELLS)
    tried = np.random.Generator(np.random.PCG64(0)).permutation(grid.starts)[: entrant.task_size]
    (trial,) = run_tasks(finish, tasks(tried, 1), workers)
    completed = np.count_nonzero(trial.ends != End.OVER_CAP)
    share = MAP_SECONDS / max(trial.seconds, 1e-9) * completed / (seeds * len(grid.starts))
    if share < 1:
        side = max(_FEWEST_CELLS, int(MOST_CELLS * math.sqrt(share)))
        grid = grid_of(entrant.problem, frame, side)
    parts = list(run_tasks(finish, tasks(grid.starts, seeds), workers, progress))
    return BasinMap(
        grid,
        np.vstack([part.points for part in parts]).reshape(-1, seeds, 2),
        np.hstack([part.ends for part in parts]).reshape(-1, seeds),
    )
