"""What the Failures page shows: a case, prepared or the visitor's own, and its runs."""

from __future__ import annotations

from dataclasses import dataclass

from rcm.figures.failures import has_missed
from rcm.figures.stop_text import cause_sentence, chance_sentence
from rcm.method.result import Result
from rcm.storage import presets
from rcm.storage.playing import descent
from rcm.storage.presets.failures import CASES, Case
from rcm.storage.repairs import repair_assumption
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.studies.stops import Cause
from rcm.ui.study import Study

MOST_RUNS = 12


@dataclass(frozen=True)
class Gallery:
    study: Study
    setup: Setup
    runs: list[Result]

    @property
    def first_failure(self) -> int:
        """The run to draw in full: the first that misses the optimum, if any does."""
        missed = (has_missed(run, self.study.best) for run in self.runs)
        return next((index for index, is_missed in enumerate(missed) if is_missed), 0)

    def featuring(self, index: int) -> Gallery:
        """With this run first, and its seed in the setup."""
        index %= len(self.runs)
        runs = self.runs[index:] + self.runs[:index]
        return Gallery(self.study, self.setup.changed(seed=runs[0].seed, run_seed=-1), runs)


def gallery_runs(setup: Setup) -> Gallery:
    """The run of the setup's seed, as Explore plays it, and those of the seeds after it."""
    study = Study(setup)
    start, most = study.start(setup.start).point, study.most_steps

    def run(seed: int) -> Result:
        return descent(study.problem, start, setup.changed(run_seed=seed), most)

    # A problem so expensive that its runs are cut short gets fewer of them too.
    count = max(2, MOST_RUNS * most // MOST_STEPS)
    key = "gallery", setup.key(Scope.RUN | Scope.LENGTH)
    runs = study.keep(key, lambda: [run((setup.played_seed + k) % 2**53) for k in range(count)])
    return Gallery(study, setup, runs)


def prepared_case(setup: Setup) -> str | None:
    """The case whose very problem and run the setup holds, whatever the seed."""
    scopes = Scope.PROBLEM | Scope.RUN
    for name, case in CASES.items():
        if presets.load(case.preset).changed(seed=setup.seed).key(scopes) == setup.key(scopes):
            return name
    return None


def own_case(shown: Gallery, is_own_seed: bool) -> Case:
    """For the visitor's problem, all that a prepared case says is worked out."""
    study, setup = shown.study, shown.setup
    diagnosis, stopped = study.diagnosis_of(setup), study.stopped(setup)
    broken = {
        True: "None. The theorem promises success in the end, but does not say when.",
        None: f"Perhaps none. {diagnosis.reasons['guaranteed']}",
        False: diagnosis.reasons["guaranteed"],
    }[diagnosis.guaranteed]
    if stopped:
        which = "" if is_own_seed else f"With seed {setup.seed}: "
        consequence = f"{which}{cause_sentence(stopped)} {chance_sentence(stopped)}"
        repair = study.repair(setup)
    else:
        consequence = "These runs reach the best value known."
        if diagnosis.guaranteed is False:
            consequence += " The assumptions are enough for success, but not needed for it."
        repair = study.keep(
            ("assumption", setup.key(Scope.RUN)),
            lambda: repair_assumption(
                setup, study.run(setup), study.best, diagnosis, study.most_steps
            ),
        )
    is_drifting = stopped is not None and stopped.cause is Cause.DRIFT
    keeps_problem = repair is None or repair.applied(setup).key(Scope.PROBLEM) == setup.key(
        Scope.PROBLEM
    )
    return Case(
        "Your problem",
        "",
        broken,
        consequence,
        repair.label if repair else "",
        repair.applied if repair else None,
        repair.reason if repair else "",
        watch="norm" if is_drifting else "gap" if study.best.success and keeps_problem else "value",
    )
