"""The long computations of the pages, each held to its cap and cached."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

from rcm.figures.failures import ARRIVED_WITHIN
from rcm.method.descent import descend
from rcm.method.result import Result, Status
from rcm.proofs import sum_of_squares
from rcm.storage.setup import Setup
from rcm.studies.paper_tables import Cell, measure_cells
from rcm.ui import work
from rcm.ui.study import Study

GALLERY_RUNS = 12
_TABLE_BOUND_WORK = 2e8


@dataclass(frozen=True)
class Gallery:
    study: Study
    setup: Setup
    runs: list[Result]

    @property
    def first_failure(self) -> int:
        """The run to draw in full: the first that misses the minimum, if any does."""
        missed = (run.fun - self.study.best.fun > ARRIVED_WITHIN for run in self.runs)
        return next((index for index, has_missed in enumerate(missed) if has_missed), 0)

    def featuring(self, index: int) -> Gallery:
        """With this run first, and its seed in the setup."""
        runs = self.runs[index:] + self.runs[:index]
        return Gallery(self.study, self.setup.changed(seed=runs[0].seed), runs)


def gallery_runs(setup: Setup) -> Gallery:
    """The run of the setup's seed, as Explore plays it, and those of the seeds after it."""
    study = Study(setup)
    start = study.start(setup.start).point

    def run(seed: int) -> Result:
        go = partial(descend, study.problem, start, p=setup.p, rng=seed, adapted=setup.adapted)
        result = go(max_steps=setup.max_steps, tol=setup.tol, patience=setup.patience)
        if result.nit < setup.min_steps and result.status <= Status.STEP_LIMIT:
            return go(max_steps=setup.min_steps, patience=None)
        return result

    return Gallery(study, setup, [run(setup.seed + k) for k in range(GALLERY_RUNS)])


def benchmark_cells(setup: Setup) -> list[Cell]:
    """The cap lowers the sample size."""
    sizes, degrees = range(1, setup.max_n + 1), range(2, setup.max_degree + 1, 2)
    seconds = 0.0
    for n in sizes:
        for degree in degrees:
            terms, program = math.comb(n + degree - 1, n), sum_of_squares.work(n, degree // 2, [])
            seconds += 1e-3 + 2.5e-5 * terms
            if setup.compare:
                seconds += 0.012 + 4e-4 * terms + 2e-9 * program * (program <= _TABLE_BOUND_WORK)
    samples = min(setup.samples, int(work.BENCHMARK_SECONDS / seconds))

    def compute() -> list[Cell]:
        with work.progress_bar("Minimising random polynomials…") as progress:
            return measure_cells(
                sizes, degrees, samples, 0, setup.compare, _TABLE_BOUND_WORK, progress
            )

    return work.CACHE.get(("cells", sizes, degrees, samples, setup.compare), compute)
