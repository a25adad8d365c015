import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.harness import ROOT
from rcm.figures.style import Style
from rcm.storage import presets
from rcm.storage.links import write_link
from rcm.studies import basins, race
from rcm.ui.races import Contest
from rcm.ui.study import Study


@pytest.fixture(autouse=True)
def small_maps(monkeypatch):
    monkeypatch.setattr(basins, "MOST_CELLS", 5)


def opened(**query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    app.query_params.update(query)
    app.switch_page("pages/compare.py").run()
    assert not app.exception
    return app


@pytest.mark.parametrize("preset", presets.NAMES)
def test_every_preset_races(preset):
    app = opened(preset=preset)
    assert not app.error
    has_maps = any("Basin maps" in text.value for text in app.markdown)
    assert has_maps == (Study(presets.load(preset)).problem.n == 2)


def test_a_choice_of_methods_goes_into_the_link_and_shows_only_their_settings():
    app = opened(f="x^2 + 2y^2")
    assert "Momentum" in [slider.label for slider in app.slider]
    app.multiselect[0].set_value(["newton", "gradient-descent"]).run()
    assert write_link(app.session_state["rcm"].setup)["methods"] == "newton, gradient-descent"
    assert not app.slider
    assert "Step size" in [field.label for field in app.number_input]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"methods": "adam, cyclic"}, "methods must be among"),
        ({"step_size": "-1"}, "size must be a number"),
        ({"momentum": "1"}, "momentum must be a number"),
    ],
)
def test_a_bad_setting_is_named_and_the_race_goes_on(query, words):
    app = opened(f="x^2 + 2y^2", **query)
    assert words in app.warning[0].value
    assert not app.error


def test_a_ramp_races():
    app = opened(f="x^2 + 2y^2", p="0..1:5")
    assert not app.error
    assert any("p follows a ramp" in caption.value for caption in app.caption)


def test_a_new_start_or_step_size_reruns_only_what_depends_on_it(monkeypatch):
    setup = presets.load("race-axes").changed(objective="x^4 + y^4 - 4xy + x + 1.01y")
    study, ran = Study(setup), []
    Contest(study, setup).basins_json(False, Style())
    for kind in (race.RuleEntrant, race.RivalEntrant):

        def finish(entrant, *arguments, original=kind.finish):
            ran.append(entrant.label)
            return original(entrant, *arguments)

        monkeypatch.setattr(kind, "finish", finish)
    Contest(study, setup.changed(start="-1, 0.5", seed=9, momentum=0.1)).basins_json(False, Style())
    assert ran == []
    Contest(study, setup.changed(step_size=0.002)).basins_json(False, Style())
    assert set(ran) == {"Gradient descent"}


def test_a_map_that_would_cost_too_much_says_so(monkeypatch):
    monkeypatch.setattr(basins, "MAP_SECONDS", 1e-7)
    setup = presets.load("race-axes").changed(objective="x^4 + y^4 - 4xy + x + 1.02y")
    assert Contest(Study(setup), setup).basins_json(False, Style()).count("costs too much") == 4
