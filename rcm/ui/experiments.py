"""The long computations of the pages, each held to its cap and cached."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from rcm.figures.failures import ARRIVED_WITHIN
from rcm.method.descent import descend
from rcm.method.result import Result, Status
from rcm.storage.setup import Setup
from rcm.ui.study import Study

GALLERY_RUNS = 12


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
