import re
from itertools import product

import plotly.io
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.harness import ROOT
from rcm.storage import presets
from rcm.storage.presets.failures import CASES
from rcm.ui import gallery, work
from rcm.ui.memo import Memo
from rcm.ui.study import Study


def opened(page="explore", **query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    app.query_params.update(query)
    if page != "explore":
        app.switch_page(f"pages/{page}.py")
    app.run()
    assert not app.exception
    for chart in app.get("plotly_chart"):
        plotly.io.from_json(chart.proto.spec)  # raises for any attribute that Plotly does not know
    return app


def field(widgets, name):
    (found,) = (one for one in widgets if one.key and one.key.startswith(f"field_{name}-"))
    return found


def text(app):
    return " ".join(
        element.value for element in (*app.markdown, *app.caption, *app.warning, *app.info)
    )


def shown_text(app):
    """As it reads on the page, without Markdown's marks."""
    return re.sub(r"\\|\*\*|\u2060", "", text(app))


# One preset for each way through a page: by the number of variables, the kind of region, and
# whether there is a minimum. The others differ from one of these only in their numbers.
KINDS = (
    "one-variable",
    "example-1",
    "unbounded",
    "ring-and-island",
    "on-a-circle",
    "example-2",
    "quartic-ball",
    "five-variables",
)


@pytest.mark.parametrize(
    ("page", "preset"),
    [
        *product(["explore"], presets.NAMES),
        *product(["tune", "probability", "failures"], KINDS),
    ],
)
def test_every_page_takes_every_kind_of_preset(page, preset, monkeypatch):
    monkeypatch.setattr(work, "MAP_SECONDS", 0.02)
    app = opened(page, preset=preset, runs="50")
    has_no_minimum = preset in (
        "example-1",
        "unbounded",
        "drifting",
        "falling-parabola",
        "lone-dip",
    )
    assert not app.error
    assert page == "failures" or ("no minimum" in text(app).lower()) == has_no_minimum
    assert bool(app.get("plotly_chart")) == (
        page == "failures" or (page != "explore" and not has_no_minimum)
    )


@pytest.mark.parametrize(
    ("query", "broken", "repaired"),
    [
        ({"case": "no-volume", "within": "1"}, range(1), range(12, 13)),
        ({"case": "no-volume"}, range(1), range(6, 13)),
        ({"case": "on-a-curve"}, range(7), range(11, 13)),
        ({"case": "axes-only"}, range(1), range(11, 13)),
        ({"case": "not-convex"}, range(8), range(6, 13)),
        ({"case": "narrow-cone"}, range(9), range(11, 13)),
        ({"case": "slanted-face"}, range(8), range(12, 13)),
        ({"case": "motzkin"}, range(11, 13), range(11, 13)),
    ],
)
def test_each_failure_fails_and_each_repair_repairs(query, broken, repaired):
    counts = re.findall(
        r"(\d+) of 12 runs end within", text(opened("failures", repair="1", seed="5", **query))
    )
    assert int(counts[0]) in broken
    assert int(counts[1]) in repaired


@pytest.mark.parametrize("name", CASES)
def test_a_case_opens_in_explore_with_the_same_run(name):
    app = opened("failures", case=name, repair="1")
    app.button(key="open_case").click().run()
    setup = app.session_state["rcm"].setup
    assert (setup.objective, field(app.toggle, "adapted").value) == (
        presets.load(CASES[name].preset).objective,
        setup.adapted,
    )
    played = Study(setup).run(setup).path
    assert played.tolist() == gallery.gallery_runs(setup).runs[0].path.tolist()


@pytest.mark.parametrize(
    ("name", "typed", "word"),
    [("objective", "sin(x) + y", "sin"), ("region", "x >= 1; x <= 0", "empty")],
)
def test_bad_input_keeps_its_text_and_gets_its_message(name, typed, word):
    app = opened()
    field(app.text_area, name).set_value(typed).run()
    assert field(app.text_area, name).value == typed
    assert word in app.sidebar.error[0].value
    assert not app.exception


def test_a_start_outside_is_offered_the_nearest_point():
    app = opened(f="x + y", region="x^2 + y^2 <= 25", x0="30, 40")
    assert "outside" in app.sidebar.error[0].value
    next(button for button in app.button if "nearest" in button.label).click().run()
    assert (field(app.text_input, "start").value, len(app.error)) == ("3, 4", 0)


def test_explore_says_how_sure_f_star_is_and_whether_the_run_got_there():
    stuck = shown_text(opened(preset="example-2"))
    assert "f* = 25/9 ≈ 2.777778 at (−13/9, 1/3, 10/9), certified" in stuck
    assert "ends 7.2 above it, in a region with no volume" in stuck
    assert "x₁ + x₂ + x₃ = 0 is active, with multiplier −10/9" in stuck
    assert "ends at it" in text(opened(preset="example-2", adapted="1"))
    large = " + ".join(f"x{k}^6 - x{k} x{k % 12 + 1}^2 x{(k + 3) % 12 + 1}" for k in range(1, 13))
    assert "not certified" in text(opened(f=large))


def test_a_maximisation_is_told_in_its_own_words_on_every_page():
    query = {"f": "max 7 - (x^2 - 1)^2 - y^2 + x/4", "x0": "-1, 0.5", "p": "1", "runs": "50"}
    for page in ("explore", "compare", "failures", "tune"):
        said = shown_text(opened(page, **query))
        assert "7.25" in said
        assert not re.search(r"minimum|minimiser|lower bound|−7\.25", said)


def test_a_damaged_link_warns_and_keeps_the_rest():
    app = opened(f="x^2 + y^2", p="much", seed="9")
    assert "p must be a number" in app.warning[0].value
    assert app.session_state["rcm"].setup.seed == 9


def test_a_sweep_is_held_to_its_cap(monkeypatch):
    monkeypatch.setattr(work, "SWEEP_SECONDS", 0.01)
    assert "cap on one request" in text(opened("tune", preset="himmelblau", runs="20000"))


def test_the_benchmark_page_opens_on_a_live_run():
    app = opened("benchmark")
    assert app.table[0].value.iloc[0].tolist()[:2] == ["1", "11.0 (10.0)"]
    assert "other hardware" in text(app)
    assert len(app.get("plotly_chart")) == 3
    assert len(app.expander[0].table) == len(app.table)
    assert "The paper reports 58." in text(app)


def test_the_cache_drops_what_was_used_longest_ago():
    memo = Memo(10, 100)
    for key in "abac":
        memo.get(key, lambda: None, lambda _: 4)
    assert [key in memo for key in "abc"] == [True, False, True]
    assert memo.used == 8


def test_an_accuracy_finer_than_floats_can_show_still_draws(monkeypatch):
    monkeypatch.setattr(work, "MAP_SECONDS", 0.02)
    app = opened("probability", f="x^3 + y^2", region="(x - 1e6)^2 + y^2 <= 1")
    assert not app.error
    assert len(app.get("plotly_chart")) == 6


def test_an_error_leaves_the_last_good_problem_on_the_page():
    app = opened(f="(x - 3)^2 + y^2 + 7")
    field(app.text_area, "objective").set_value("(x - 3)^2 + y^").run()
    assert "last problem that could be read" in app.info[0].value
    assert "f\\* = 7" in text(app)


def test_a_parameters_error_stands_under_its_own_field():
    app = opened(f="c x^2", parameters="c = 1 in [2, 0]")
    assert "parameters field" in app.info[0].value


def test_sliding_a_parameter_rewrites_its_text_and_keeps_the_preset():
    app = opened("probability", preset="tilted-valley")
    next(slider for slider in app.slider if slider.label == "c").set_value(-0.5).run()
    assert field(app.text_area, "parameters").value == "c = -0.5 in [-2, 2]"
    assert app.session_state["rcm"].preset == "tilted-valley"
    assert "no minimum" in text(app)


@pytest.mark.parametrize(("c", "applies"), [(0.1, True), (0, False), (-0.1, False)])
def test_the_tilted_valleys_badge_flips_at_zero(c, applies):
    setup = presets.load("tilted-valley").changed(parameters=f"c = {c}")
    assert Study(setup).diagnosis.guaranteed is applies


@pytest.mark.parametrize(("c", "multipliers"), [(0.5, []), (2, [-1]), (3, [-2])])
def test_the_presets_constraint_becomes_active_past_one(c, multipliers):
    (at,) = Study(presets.load("active-constraint").changed(parameters=f"c = {c}")).best.conditions
    assert [active.multiplier for active in at.active] == pytest.approx(multipliers)


def test_a_pinned_variable_is_offered_as_a_slider():
    app = opened(f="x^2 + y^2 - a x", region="a = 2\nx <= 5")
    next(button for button in app.button if "slider" in button.label).click().run()
    setup = app.session_state["rcm"].setup
    assert (setup.region.strip(), Study(setup).problem.parameters) == ("x <= 5", {"a": 2})


@pytest.mark.parametrize("name", CASES)
def test_the_sidebar_on_failures_shows_the_case_and_keeps_the_visitors_problem(name):
    app = opened("failures", f="x^2 + 17y^2", case=name)
    assert field(app.text_area, "objective").value == presets.load(CASES[name].preset).objective
    field(app.pills, "case").set_value("no-minimum").run()
    assert field(app.text_area, "objective").value == "x^2 + 17y^2"


def test_editing_a_prepared_case_leaves_the_visitors_problem_alone():
    app = opened("failures", f="x^2 + 17y^2", p="0.3", case="axes-only")
    field(app.text_area, "region").set_value("x >= -5").run()
    assert field(app.text_area, "objective").value == presets.load("axes-trapped").objective
    assert "only along the axes" in text(app)
    field(app.toggle, "adapted").set_value(True).run()
    field(app.text_input, "start").set_value("-1, -1").run()
    assert field(app.toggle, "adapted").value
    assert field(app.text_area, "region").value == "x >= -5"
    assert "only along the axes" not in text(app)
    setup = app.session_state["rcm"].setup
    assert (setup.objective, setup.region, setup.start, setup.adapted) == (
        "x^2 + 17y^2",
        "",
        "",
        False,
    )


@pytest.mark.parametrize(
    ("query", "broken", "repair"),
    [
        (
            {"f": "x^2 + y^2", "region": "x + 2y = 5", "x0": "5, 0"},
            "no volume",
            "follow the region",
        ),
        ({"f": "max -(x - 3)^2 - y^2", "region": "x^2 + y^2 >= 1"}, "convex", "Fill the gaps"),
        ({"f": "y^2 + (xy - 2)^2", "x0": "1, 2", "patience": "200"}, "drifting", "Confine"),
        ({"f": "x^3", "x0": "1"}, "for ever", "Confine"),
        (
            {"f": "a^2 + b^2 + c^2 + d^2", "x0": "1 1 1 1", "rule": "cyclic"},
            "must be the paper",
            "Mix in",
        ),
    ],
)
def test_failures_repairs_a_typed_problem(query, broken, repair):
    app = opened("failures", **query)
    assert broken in text(app)
    field(app.toggle, "repair").set_value(True).run()
    assert not app.error
    assert repair in field(app.toggle, "repair").label
    assert int(re.findall(r"(\d+) of 12 runs end within", text(app))[-1]) >= 9


@pytest.mark.parametrize("name", ["not-attained", "lone-dip"])
def test_under_predict_a_case_asks_before_it_answers(name):
    app = opened("failures", case=name, predict="1")
    (answer,) = (each for each in app.get("popover") if each.proto.popover.label == "The answer")
    assert "Assumption broken" in answer.markdown[0].value
    assert text(app).count("Assumption broken") == 1
    assert CASES[name].question in shown_text(app)
    assert not app.get("plotly_chart")
    assert CASES[name].label not in field(app.pills, "case_asked").options
