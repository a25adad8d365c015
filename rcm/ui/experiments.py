"""The long computations of the pages, each held to its cap and cached."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rcm.analysis import baselines, sos
from rcm.analysis.costs import estimated_seconds
from rcm.analysis.reach import ReachBounds, checked_radius, integrate, largest_radius
from rcm.analysis.sweep import Sweep, require_minimum, sweep
from rcm.analysis.tables import Cell, measure_cells
from rcm.figures import plane
from rcm.figures.failures import ARRIVED_WITHIN
from rcm.kernels.batches import Reals
from rcm.method.descent import descend
from rcm.method.result import Result, Status
from rcm.storage.setup import Setup
from rcm.ui import work
from rcm.ui.study import Study

P_VALUES = tuple(k / 10 for k in range(11))
GALLERY_RUNS = 12
_TABLE_BOUND_WORK = 2e8


def _sweep_size(result: Sweep) -> int:
    return result.steps.nbytes * 4 + result.ends.nbytes + result.paths.nbytes + result.bands.nbytes


def capped_sweep(
    study: Study,
    start: Reals | None,
    p: Sequence[float],
    runs: int,
    steps: int,
    accuracy: float,
    seed: int,
) -> Sweep:
    """Without a start they are spread. The cap lowers the number of runs, and then of steps."""
    problem = study.problem
    searches = work.SWEEP_SECONDS / estimated_seconds(problem) / len(p)
    runs = int(np.clip(min(searches / steps, 2e5 / problem.n), 10, runs))
    steps = max(1, min(steps, int(searches / runs)))

    def compute() -> Sweep:
        with work.progress_bar(f"Running {len(p) * runs:,} runs…") as progress:
            return sweep(
                problem,
                "spread" if start is None else start,
                p=p,
                runs=runs,
                max_steps=steps,
                accuracy=accuracy,
                rng=seed,
                workers=work.POOL,
                best=study.best,
                progress=progress,
            )

    key = "sweep", None if start is None else start.tobytes(), tuple(p), runs, steps, accuracy, seed
    return study.keep(key, compute, _sweep_size)


def classical_paths(study: Study, start: Reals, steps: int) -> dict[str, Reals]:
    def compute() -> dict[str, Reals]:
        return {
            "cyclic axes": baselines.cyclic_descent(study.problem, start, steps),
            "steepest descent": baselines.steepest_descent(study.problem, start, steps),
        }

    steps = min(steps, study.most_steps)
    return study.keep(
        ("classical", start.tobytes(), steps), compute, lambda _: 2 * steps * start.nbytes
    )


def radii(study: Study, setup: Setup) -> tuple[float, float]:
    """The radius to use, and the largest valid one."""
    best = require_minimum(study.problem, study.best)
    largest = study.keep(
        ("radius", setup.eta), lambda: largest_radius(study.problem, best, setup.eta)
    )
    return checked_radius(setup.epsilon or None, largest, setup.eta), largest


def _bounds(
    study: Study, points: Reals, setup: Setup, steps: int, p: float, branches: int
) -> ReachBounds:
    """One-step bounds are computed once, whatever p is."""
    radius = radii(study, setup)[0]

    def compute() -> ReachBounds:
        with work.progress_bar("Evaluating the recursion…") as progress:
            settings = steps, p, setup.eta, radius, branches
            return integrate(study.problem, study.best, points, *settings, work.POOL, progress)

    key = "reach", hash(points.tobytes()), steps, p if steps > 1 else None, setup.eta, radius
    found = study.keep(key, compute, lambda bounds: 2 * bounds.shares.nbytes)
    return found.at(p) if steps == 1 else found


def bound_maps(study: Study, box: Reals, start: Reals, setup: Setup, p: float) -> ReachBounds:
    """Over the first two variables, with any others held at the start's values."""
    n, steps = study.problem.n, setup.horizon
    searches = work.MAP_SECONDS / estimated_seconds(study.problem) / steps
    size = int(np.clip((searches / 260) ** 0.5, 12, 81))
    branches = int(np.clip(searches / size**2, 16, 512))
    nodes = plane.grid(box[:, :2], size)[1]
    points = np.concatenate(
        [nodes, np.broadcast_to(start[2:], (*nodes.shape[:-1], max(0, n - 2)))], -1
    )
    return _bounds(study, points, setup, steps, p, branches)


def bounds_by_step(study: Study, start: Reals, setup: Setup, steps: int, p: float) -> ReachBounds:
    branches = work.MAP_SECONDS / 4 / estimated_seconds(study.problem) / steps
    return _bounds(study, start[None], setup, steps, p, int(np.clip(branches, 16, 4096)))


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
    study = Study(setup.objective, setup.region)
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
            terms, program = math.comb(n + degree - 1, n), sos.work(n, degree // 2, [])
            seconds += 1e-3 + 2.5e-5 * terms
            if setup.compare:
                seconds += 0.012 + 4e-4 * terms + 2e-9 * program * (program <= _TABLE_BOUND_WORK)
    samples = min(setup.samples, int(work.BENCHMARK_SECONDS / seconds))

    def compute() -> list[Cell]:
        with work.progress_bar("Minimising random polynomials…") as progress:
            return measure_cells(
                sizes, degrees, samples, 0, setup.compare, _TABLE_BOUND_WORK, progress
            )

    return work.CACHE.get(
        ("cells", sizes, degrees, samples, setup.compare), compute, lambda _: 50_000
    )
