"""Sweeps for the pages, held to their cap and cached."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rcm.kernels.batches import Reals
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.sweep import Sweep, sweep
from rcm.ui import work
from rcm.ui.study import Study

P_VALUES = tuple(k / 10 for k in range(11))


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
    return study.keep(key, compute)
