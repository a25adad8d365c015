"""Sweeps for the pages, held to their cap and cached."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.kernels.batches import Reals
from rcm.method.options import Method
from rcm.studies.step_costs import search_seconds
from rcm.studies.sweep import Sweep, sweep
from rcm.ui import work
from rcm.ui.study import Study

# The last points of all runs are kept: this many numbers for each p.
_MOST_COORDINATES = 2e5


def capped_sweep(
    study: Study,
    start: Reals | None,
    p: Sequence[float],
    runs: int,
    steps: int,
    accuracy: float,
    seed: int,
    **options: Any,
) -> Sweep:
    """Without a start they are spread. The cap lowers the number of runs, and then of steps.

    `options` are the rule, weights and adapted of `rcm.sweep`.
    """
    problem, rule = study.problem, repr(options)
    seconds = study.keep(
        ("step seconds", rule), lambda: search_seconds(problem, Method.of(problem, **options))
    )
    searches = work.SWEEP_SECONDS / seconds / len(p)
    runs = int(np.clip(min(searches / steps, _MOST_COORDINATES / problem.n), 10, runs))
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
                **options,
            )

    starts = None if start is None else start.tobytes()
    return study.keep(("sweep", starts, tuple(p), runs, steps, accuracy, seed, rule), compute)
