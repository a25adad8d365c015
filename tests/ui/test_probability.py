import json

import pytest

from rcm.storage.links import write_link
from rcm.ui import work
from tests.ui.test_pages import opened, text


@pytest.fixture(autouse=True)
def small_maps(monkeypatch):
    monkeypatch.setattr(work, "MAP_SECONDS", 0.02)


def axis_names(app):
    layout = json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]
    return [layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis")]


def test_the_user_chooses_the_slice_and_it_goes_into_the_link():
    app = opened("probability", preset="quartic-ball", slice="y = 1")
    assert axis_names(app) == ["x", "z"]
    app.main.select_slider[0].set_value(-0.5).run()
    assert write_link(app.session_state["rcm"].setup)["slice"] == "y = -0.5"
    app.main.segmented_control[0].set_value(0).run()
    assert axis_names(app) == ["y", "z"]


def test_a_damaged_slice_is_named_and_replaced():
    app = opened("probability", preset="quartic-ball", slice="w = 1")
    assert "A slice holds one variable" in text(app)
    assert axis_names(app) == ["x", "y"]


@pytest.mark.parametrize(
    "query",
    [
        {"f": "x + y", "region": "x^2 + y^2 = 1"},
        {"preset": "example-2"},
        {"preset": "quartic-ball", "slice": "z = 5"},
    ],
)
def test_without_an_area_to_map_only_the_curves_are_drawn(query):
    app = opened("probability", **query)
    assert "There are no maps" in text(app)
    assert len(app.get("plotly_chart")) == 2


def test_maps_beyond_the_cap_are_refused(monkeypatch):
    monkeypatch.setattr(work, "MAP_SECONDS", 0.002)
    assert "Try a smaller K" in text(opened("probability", preset="example-3", horizon="20"))


def test_settings_that_the_theorem_does_not_cover_are_named():
    said = text(opened("probability", preset="example-3", rule="cyclic", adapted="1"))
    assert "ignores the direction rule and adapted directions" in said


def test_a_maximisation_is_described_in_its_own_words():
    app = opened("probability", f="3 - x^2 - y^2", sense="max", x0="1, 1")
    assert len(app.get("plotly_chart")) == 6
    assert "maximiser" in text(app)
    assert "minimiser" not in text(app)


def test_one_click_shows_the_papers_figure_3():
    app = opened("probability", preset="himmelblau", horizon="2", eta="0.5")
    assert "Figure 3(a)" not in text(app)
    next(button for button in app.button if "Figure 3" in button.label).click().run()
    assert "Figure 3(a). Lower bound, p = 0.9" in text(app)
    assert "Figure 3(b). Lower bound, p = 0.1" in text(app)
    assert "≤ 0.1 after one step" in text(app)


def test_a_radius_that_is_too_large_for_the_accuracy_gives_way():
    app = opened("probability", preset="example-3", eta="0.005")
    assert not app.error
    assert "ε = 0.0707 (the largest valid)" in text(app)
    assert len(app.get("plotly_chart")) == 6
