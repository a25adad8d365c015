"""What the Failures page shows: a case, prepared or the visitor's own, and its runs."""

from __future__ import annotations

from rcm.experiments.playing import descent
from rcm.experiments.repairs import repair_assumption
from rcm.figures.failures import Runs
from rcm.figures.stop_text import cause_sentence, chance_sentence
from rcm.method.result import Result
from rcm.proofs.diagnose import Diagnosis
from rcm.storage import presets
from rcm.storage.presets.failures import CASES, Case
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.studies.stops import Cause
from rcm.ui.study import Study

MOST_RUNS = 12


def gallery_runs(setup: Setup) -> Runs:
    """The run of the setup's seed, as the player shows it, and those of the seeds after it."""
    study = Study(setup)
    start, most = study.start(setup.start).point, study.most_steps

    def run(seed: int) -> Result:
        return descent(study.problem, start, setup.changed(run_seed=seed), most)

    # A problem so expensive that its runs are cut short gets fewer of them too.
    count = max(2, MOST_RUNS * most // MOST_STEPS)
    key = "gallery", setup.key(Scope.RUN | Scope.LENGTH)
    runs = study.keep(key, lambda: [run((setup.played_seed + k) % 2**53) for k in range(count)])
    return Runs(runs, study.known)


def prepared_case(setup: Setup) -> str | None:
    """The case whose very problem and run the setup holds, whatever the seed."""
    scopes = Scope.PROBLEM | Scope.RUN
    for name, case in CASES.items():
        if presets.load(case.preset).changed(seed=setup.seed).key(scopes) == setup.key(scopes):
            return name
    return None


def _broken(diagnosis: Diagnosis) -> str:
    """Completes "Assumption broken: ..."."""
    if diagnosis.guaranteed:
        return "None. The theorem promises success in the end, but does not say when."
    if diagnosis.guaranteed is None:
        return "Perhaps none. One of them could not be decided."
    grows = "fall" if diagnosis.problem.sense.sign < 0 else "grow"
    needs = {
        "The region must be convex.": diagnosis.convex,
        "The region must have volume.": diagnosis.full_dimensional,
        f"f must {grows} far from the origin, or the region must be bounded.": (
            diagnosis.radially_unbounded
        ),
        "The rule must be the paper's, with p < 1.": diagnosis.directions
        and diagnosis.directions.value,
    }
    return " ".join(need for need, holds in needs.items() if holds is False)


def own_case(setup: Setup, study: Study) -> Case:
    """For the visitor's problem, all that a prepared case says is worked out."""
    diagnosis, stopped = study.diagnosis_of(setup), study.stopped(setup)
    if stopped:
        consequence = f"{cause_sentence(stopped)} {chance_sentence(stopped)}"
        repair = study.repair(setup)
    else:
        consequence = "This run reaches the best value known."
        if diagnosis.guaranteed is False:
            consequence += " The assumptions are enough for success, but not needed for it."
        repair = study.keep(
            ("assumption", setup.key(Scope.RUN)),
            lambda: repair_assumption(
                setup, study.run(setup), study.known, diagnosis, study.most_steps
            ),
        )
    is_drifting = stopped is not None and stopped.cause is Cause.DRIFT
    keeps_problem = repair is None or repair.applied(setup).key(Scope.PROBLEM) == setup.key(
        Scope.PROBLEM
    )
    return Case(
        "Your problem",
        "",
        "Where will this run end, and why?",
        _broken(diagnosis),
        consequence,
        repair.label if repair else "",
        repair.applied if repair else None,
        repair.reason if repair else "",
        watch="norm"
        if is_drifting
        else "gap"
        if study.known.success and keeps_problem
        else "value",
    )
