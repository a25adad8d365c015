"""Sweeps for the pages, held to their cap and cached."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rcm.base.errors import InputError
from rcm.experiments.playing import rule_options
from rcm.kernels.batches import Reals
from rcm.method.options import Method
from rcm.method.ramp import P
from rcm.storage.setup import Setup
from rcm.studies.step_costs import search_seconds
from rcm.studies.sweep import P_VALUES, Sweep, sweep
from rcm.ui import work
from rcm.ui.study import Study

# The last points of all runs are kept: this many numbers for each p.
_MOST_COORDINATES = 2e5
_FAMILY_SIZE = 11


def capped_sweep(
    study: Study,
    start: Reals | None,
    p: Sequence[P],
    runs: int,
    steps: int,
    accuracy: float,
    seed: int,
    share: float = 1.0,
    **options: Any,
) -> Sweep:
    """Without a start they are spread. The cap lowers the number of runs, and then of steps.

    It may spend this `share` of the cap. `options` are the rule, weights and adapted.
    """
    problem, rule = study.problem, repr(options)
    seconds = study.keep(
        ("step seconds", rule), lambda: search_seconds(problem, Method.of(problem, **options))
    )
    searches = share * work.SWEEP_SECONDS / seconds / len(p)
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


def sweep_of(setup: Setup, study: Study, p: Sequence[P], share: float = 1.0) -> Sweep:
    start = None if setup.spread else study.start(setup.start).point
    settings = setup.runs, setup.budget, setup.accuracy, setup.seed, share
    return capped_sweep(study, start, p, *settings, **rule_options(setup))


def key_of(setup: Setup) -> Hashable:
    """What the runs of `sweep_of` depend on, beside the problem and p."""
    settings = setup.start, setup.spread, setup.runs, setup.budget, setup.accuracy, setup.seed
    return *settings, *rule_options(setup).values()


def is_capped(setup: Setup, found: Sweep) -> bool:
    return (len(found.seeds), found.max_steps) != (setup.runs, setup.budget)


def family_values(study: Study, name: str) -> list[float]:
    """Evenly spaced places of the parameter's slider."""
    _, low, high, step = study.problem.sliders[name]
    places = np.round(np.linspace(0, high - low, _FAMILY_SIZE) / step) * step + low
    # Rounding by the range, and not by each value, makes a 0 in the middle exact.
    places = np.round(places, 9 - int(np.log10(high - low))).clip(low, high)
    return sorted({value + 0.0 for value in places.tolist()})


def family_member(setup: Setup, study: Study, name: str, value: float) -> Sweep | None:
    """None where that value leaves no problem, or no minimum. The family shares one cap."""
    try:
        member = setup.changed(**study.problem.texts_with({name: value})._asdict())
        return sweep_of(member, Study(member), P_VALUES, 1 / _FAMILY_SIZE)
    except InputError:
        return None
