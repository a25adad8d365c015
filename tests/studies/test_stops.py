import math

import numpy as np
import pytest

import rcm
from rcm.figures.stop_text import cause_sentence, chance_sentence
from rcm.storage.presets.failures import CASES
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.stops import Cause
from rcm.ui.gallery import gallery_runs
from rcm.ui.study import Study

GALLERY = {
    "not-attained": Cause.DRIFT,
    "no-volume": Cause.NO_VOLUME,
    "on-a-curve": Cause.NO_VOLUME,
    "axes-only": Cause.AXES_ONLY,
    "unbounded": Cause.RAY,
    "not-convex": Cause.LOCAL_OPTIMUM,
    "narrow-cone": Cause.LOCAL_OPTIMUM,
    "slanted-face": Cause.FACE,
    "motzkin": None,
}
TWO_WELLS = "((x + 3)^2 + (y + 2)^2 + {0}) ((x - 3)^2 + (y - 2)^2)"
OUTSIDE = {
    "a far well": (Cause.LOCAL_OPTIMUM, Setup(objective=TWO_WELLS.format(0.002), start="-3, -2")),
    "a far peak": (
        Cause.LOCAL_OPTIMUM,
        Setup(objective=f"max -{TWO_WELLS.format(0.002)}", start="-3, -2"),
    ),
    "a well under Newton": (
        Cause.LOCAL_OPTIMUM,
        Setup(objective=TWO_WELLS.format(0.1), start="-3, -2.5", rule="newton"),
    ),
    "cyclic axes in a well": (
        Cause.AXES_ONLY,
        Setup(objective=TWO_WELLS.format(0.1), start="-3, -2", rule="cyclic"),
    ),
    "axes on a slanted face": (
        Cause.AXES_ONLY,
        Setup(objective="(x - 3)^2 + (y - 3)^2", region="x + 2y <= 2", start="-2, 2", p=1.0),
    ),
    "a saddle": (
        Cause.SADDLE,
        Setup(objective="x^4 + y^4 - 4xy", start="0, 0", rule="gradient"),
    ),
    "a face in space": (
        Cause.FACE,
        Setup(
            objective="(x - 9)^2 + (y - 8)^2 + (z - 7)^2",
            region="x + y + z <= 1",
            start="3, -1, -1",
        ),
    ),
    "a sharp corner": (
        Cause.CORNER,
        Setup(objective="max x + y", region="0.99x <= y <= 1.01x; x + y <= 9", start="0, 0"),
    ),
    "a slanted valley": (
        Cause.VALLEY,
        Setup(objective="10000 (x - 2y)^2 + (2x + y)^2", start="4, 2"),
    ),
    "a line in the plane": (
        Cause.NO_VOLUME,
        Setup(objective="x^2 + y^2", region="x + 2y = 5", start="5, 0"),
    ),
    "a curve in space": (
        Cause.NO_VOLUME,
        Setup(objective="x", region="x^2 + y^2 + z^2 = 2; x + y + z = 0", start="1, -1, 0"),
    ),
    "a hyperbola's tail": (
        Cause.DRIFT,
        Setup(objective="y", region="xy >= 1; x >= 0", start="1, 2"),
    ),
    "an endless slope": (Cause.RAY, Setup(objective="max x + y^3", start="0, 0")),
    "two steps": (Cause.STEP_LIMIT, Setup(objective="x^2 + xy + y^2", start="5, 7", max_steps=2)),
    "a coarse stall rule": (
        Cause.TOLERANCE,
        Setup(objective="x^2 + xy + y^2", start="5, 7", tol=3.0, patience=1),
    ),
}


def gap(setup):
    study = Study(setup)
    return abs(study.run(setup).values[-1] - study.best.fun) if study.best.success else math.inf


@pytest.mark.parametrize("name", CASES)
def test_each_gallery_case_is_explained_as_the_gallery_explains_it(name):
    runs = gallery_runs(CASES[name].setup(DEFAULT))
    setup = runs.featuring(runs.first_failure).setup
    stopped = Study(setup).stopped(setup)
    assert (stopped and stopped.cause) == GALLERY[name]


@pytest.mark.parametrize("name", OUTSIDE)
def test_a_typed_problem_gets_its_cause_and_a_repair_that_helps(name):
    cause, setup = OUTSIDE[name]
    study = Study(setup)
    assert study.stopped(setup).cause is cause
    assert gap(study.repair(setup).applied(setup)) < 0.1 * gap(setup)


def test_a_maximisation_is_explained_in_its_own_words():
    setup = OUTSIDE["a far peak"][1]
    sentence = cause_sentence(Study(setup).stopped(setup))
    assert "local maximum" in sentence
    assert "f = −0.104" in sentence
    assert "minimum" not in sentence


def test_the_chance_of_escape_has_its_closed_form():
    # From distance r, a line gets below r^2 / 2 if it passes within r / sqrt(2) of the centre:
    # half of all directions. Of the axes through (3, 1), only that of x does.
    setup = Setup(
        objective="x^2 + y^2", start="3, 1", p=0.2, weights="3, 1", aimed="1, -3", max_steps=1
    )
    stopped = Study(setup).stopped(setup)
    assert stopped.chance.cone == pytest.approx(0.5, abs=1e-4)
    assert stopped.chance.step == pytest.approx(0.8 * 0.5 + 0.2 * 0.75, abs=1e-4)
    assert "55 %" in chance_sentence(stopped)


@pytest.mark.parametrize("adapted", [False, True])
def test_the_chance_of_escape_is_what_further_steps_show(adapted):
    setup = Setup(objective=TWO_WELLS.format(2), start="-3, -2", adapted=adapted, patience=2)
    study = Study(setup)
    run = study.run(setup)
    halfway = (run.values[-1] + study.best.fun) / 2
    steps = (next(rcm.steps(study.problem, run.path[-1], rng=10**6 + k)) for k in range(3000))
    share = np.mean([step.fun < halfway for step in steps])
    assert study.stopped(setup).chance.step == pytest.approx(share, rel=0.3)
    assert share > 0.015
