"""The Benchmark page's measurements, held to their cap and cached."""

from __future__ import annotations

import math

from rcm.proofs import sum_of_squares
from rcm.storage.setup import Setup
from rcm.studies.paper_tables import Cell, measure_cells
from rcm.ui import work

_TABLE_BOUND_WORK = 2e8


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
