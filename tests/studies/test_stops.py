import math
import re

import numpy as np
import pytest

import rcm
from rcm.figures.charts import fan_sentence
from rcm.figures.failures import history_figure, outcome_sentence
from rcm.figures.stop_text import cause_sentence, chance_sentence
from rcm.figures.style import Style
from rcm.storage import presets
from rcm.storage.presets.failures import CASES
from rcm.storage.setup import Setup
from rcm.studies.escape_cone import fan, known_infimum
from rcm.studies.stops import Cause
from rcm.ui.gallery import gallery_runs, own_case
from rcm.ui.study import Study

GALLERY = {
    "not-attained": Cause.DRIFT,
    "no-volume": Cause.NO_VOLUME,
    "on-a-curve": Cause.NO_VOLUME,
    "axes-only": Cause.AXES_ONLY,
    "unbounded": Cause.RAY,
    "parabola": Cause.DRIFT,
    "lone-dip": Cause.RAY,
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
        Setup(objective="y", region="xy >= 1; x >= 0", start="1, 2", patience=300),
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
    prepared = presets.load(CASES[name].preset).changed(min_steps=CASES[name].min_steps)
    # A link that names only a case has the seed of the page's first one.
    for setup in (prepared, prepared.changed(seed=presets.load("drifting").seed)):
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


def moved(formula, seed, scales=(1,)):
    """The formula in u and v, shifted, sheared and scaled; and the text of a point (u, v)."""
    rng = np.random.default_rng(seed)
    (a, b), shear, scale = rng.integers(-3, 4, 2), rng.integers(-1, 2), rng.choice(scales)
    text = formula.replace("u", f"(x + ({shear}) y - ({a}))").replace("v", f"(y - ({b}))")
    return f"{scale} ({text})", lambda u, v: f"{u + a - shear * (v + b)}, {v + b}"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "formula", ["(u^2 - v^2)^2 - u^2", "(u - v)^4 - u v", "u^2 + (1 - u v)^2", "(v - u^2)^2 + u"]
)
def test_no_local_minimum_and_no_f_star_is_told_of_where_there_is_none(formula, seed):
    objective, at = moved(formula, seed, (0.001, 1, 100))
    setup = Setup(objective=objective, start=at(2, 1), seed=11 + seed)
    study = Study(setup)
    case = own_case(setup, study)
    assert study.stopped(setup).cause is not Cause.LOCAL_OPTIMUM
    assert "f*" not in case.consequence
    assert case.broken == "f must grow far from the origin, or the region must be bounded."
    # Lower ground is in sight, and the level to reach is of the size of f.
    start = study.start(setup.start).point
    found = fan(study.problem, start, study.best.minimizers, infimum=known_infimum(study.best))
    assert found.share > 0
    assert abs(found.level) <= 2 * abs(study.problem.objective(start))
    assert fan_sentence(found, 0.5).startswith("Lines that reach")


@pytest.mark.parametrize("seed", range(6))
def test_a_true_local_minimum_is_still_named_where_f_is_unbounded(seed):
    objective, at = moved("u^2 + v^2 (1 + u)^3", seed, (0.001, 1, 100))
    setup = Setup(objective=objective, start=at(0, 0), rule="gradient")
    stopped = Study(setup).stopped(setup)
    assert stopped.cause is Cause.LOCAL_OPTIMUM
    assert "There is no minimum" in cause_sentence(stopped)


@pytest.mark.parametrize(("low", "high"), [(2, 3), (3, 4), (1.5, 2), (5, 6), (10, 10.5)])
def test_a_zigzag_to_a_corner_is_slow_and_a_slanted_face_is_a_trap(low, high):
    wedge = f"x >= {low} y; {high} y >= x"
    setup = Setup(objective="x + y", region=wedge, start=f"{low + high}, 2", p=1.0)
    study = Study(setup)
    stopped = study.stopped(setup)
    assert stopped.cause is Cause.SLOW
    longer = setup.changed(min_steps=len(stopped.run.steps) + stopped.onward.steps)
    assert study.run(longer).values[-1] == stopped.onward.value < stopped.run.values[-1]
    trap = Setup(
        objective="(x - 9)^2 + (y - 9)^2", region=f"x + {low} y <= 1", start="-9, 0", p=1.0
    )
    stopped = Study(trap).stopped(trap)
    assert stopped.cause is Cause.AXES_ONLY
    assert "leave f at about" in chance_sentence(stopped)


@pytest.mark.parametrize("form", ["0.001 ({})", "1e-9 ({})", "1e6 ({})", "{} + 1e7"])
@pytest.mark.parametrize("start", ["1, 1", "1, 1.2"])
def test_trapped_runs_have_not_arrived_whatever_the_scale_of_f(form, start):
    setup = Setup(objective=form.format("x^4 + y^4 - 4xy + x + y"), start=start, p=1.0)
    assert Study(setup).stopped(setup).cause is Cause.AXES_ONLY
    assert outcome_sentence(gallery_runs(setup)).startswith("0 of 12")
    assert outcome_sentence(gallery_runs(setup.changed(p=0.2, patience=200))).startswith("12 of 12")


@pytest.mark.parametrize("scale", [1, 4, 9])
def test_a_run_that_is_stuck_at_the_foot_of_an_endless_face_is_not_drifting(scale):
    setup = Setup(objective="y", region=f"xy >= {scale}; x >= 0", start=f"{scale**0.5}, 9")
    study = Study(setup)
    assert study.run(setup).path[-1] == pytest.approx([scale**0.5] * 2)
    assert study.stopped(setup).cause is Cause.FACE
    repaired = study.repair(setup).applied(setup)
    assert Study(repaired).run(repaired).values[-1] < scale**0.5 / 2


def test_a_run_held_at_example_1s_saddle_gets_a_repair_that_moves_it():
    setup = presets.load("example-1").changed(p=1.0)
    study = Study(setup)
    assert "halfway to the infimum 0" in chance_sentence(study.stopped(setup))
    assert study.run(study.repair(setup).applied(setup)).values[-1] < 0.1


@pytest.mark.parametrize("objective", ["(xy - 1)^2", "(3xy - 1)^2", "(3xyz - 1)^2"])
def test_f_star_is_exact_on_every_page(objective):
    assert re.search(r"f\* = 0\.$", outcome_sentence(gallery_runs(Setup(objective=objective))))


@pytest.mark.parametrize(("objective", "end"), [("100x^2 - 100y^2", "−∞"), ("max y^2 - x^2", "∞")])
def test_the_history_chart_plots_only_values_that_a_run_took(objective, end):
    setup = Setup(objective=objective, start="2, 1", seed=11)
    sides = [gallery_runs(setup), gallery_runs(Study(setup).repair(setup).applied(setup))]
    taken = {value for side in sides for run in side.runs for value in run.path_fun}
    traces = history_figure(sides, "value", Style())["data"]
    (endless,) = (trace for trace in traces if "yaxis" in trace)
    assert endless["y"] == [end] * 12
    heights = np.concatenate([trace["y"] for trace in traces if trace is not endless])
    assert set(heights[~np.isnan(heights)]) <= taken


@pytest.mark.parametrize("objective", ["(y - x^5)^2 + x", "max -(y - x^5)^2 - x"])
def test_values_along_a_curve_keep_their_digits_far_out(objective):
    (witness,) = rcm.diagnose(rcm.Problem(objective)).obstacles
    assert witness.track.values.tolist() == pytest.approx(witness.track.points[:, 0].tolist())
