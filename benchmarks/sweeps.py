"""How sweeps and probability maps scale."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import rcm
from benchmarks.problems import PUBLIC
from rcm.figures.plane import grid
from rcm.storage import presets
from rcm.studies.paper_tables import measure_cells

OBJECTIVE = PUBLIC["goldstein-price-free"]["objective"]


def fastest(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine hits them alike."""
    times = np.empty((repeats, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        began = time.perf_counter()
        jobs[index]()
        times[repeat, index] = time.perf_counter() - began
    return list(times.min(axis=0))


def peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    problem = rcm.Problem(OBJECTIVE)
    sweep = partial(rcm.sweep, problem, [1.5, 1.5], rng=0)
    one, two = fastest(partial(sweep, workers=1, runs=3000), partial(sweep, workers=2, runs=3000))
    print(f"two threads: {one / two:.2f} times one (target 1.7)")
    small, large = fastest(sweep, partial(sweep, runs=10_000), repeats=3)
    print(
        f"11 x 1,000 runs of up to 100 steps: {small:.2f} s (target about 1); ten times the runs: "
        f"{large / small:.1f} times as long"
    )
    sizes = [peak_megabytes(partial(sweep, runs=runs)) for runs in (1000, 10_000)]
    print(
        f"their peak memory: {sizes[0]:.0f} and {sizes[1]:.0f} MB; every path would take "
        f"{110_000 * 101 * 16 / 1e6:.0f} MB"
    )
    bowl = rcm.Problem(presets.load("example-3").objective)
    points = grid(np.array([[-1.5, -1.5], [1.5, 1.5]]), 81)[1]
    (maps,) = fastest(
        lambda: rcm.reach_bounds(
            bowl, points, steps=1, p=0.5, accuracy=0.1, radius=0.1, branches=512
        ),
        repeats=3,
    )
    print(f"the default probability maps: {maps:.2f} s (target about 1)")
    (table,) = fastest(
        lambda: measure_cells(range(1, 6), range(2, 11, 2), 100, compare=False), repeats=1
    )
    print(f"the method's whole 25 x 100 table, building the polynomials included: {table:.1f} s")


if __name__ == "__main__":
    main()
