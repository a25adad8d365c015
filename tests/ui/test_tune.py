import plotly.io
import pytest

from rcm.ui import work
from tests.ui.test_pages import opened, shown_text

TRAP = "x^4 + y^4 - 4xy + x + y"


@pytest.fixture(autouse=True)
def small_maps(monkeypatch):
    monkeypatch.setattr(work, "MAP_SECONDS", 0.1)


def tuned(**query):
    app = opened("tune", **{"runs": "50", **query})
    assert not app.error
    return app


def figure(app):
    (chart,) = app.get("plotly_chart")
    return plotly.io.from_json(chart.proto.spec)


@pytest.mark.parametrize("view", ["fall", "effort", "why", "family", "theory"])
@pytest.mark.parametrize(
    "query",
    [
        {"preset": "turning-valley", "ramp": "0..1:5"},
        {"preset": "example-2"},
        {
            "f": "max 3 - x^2 - (y - c z)^2 - z^2",
            "parameters": "c = 1",
            "p": "1..0:3",
            "x0": "1,2,3",
        },
    ],
)
def test_each_view_shows_one_picture_or_says_why_not(view, query):
    app = tuned(study=view, **query)
    assert app.main.segmented_control[0].value == view
    maps = [each for each in app.get("bidi_component") if "widgets/decrease" in each.proto.json]
    reasons = [info for info in app.main.info if "preset" in info.value or "no maps" in info.value]
    assert len(app.get("plotly_chart")) + len(maps) + len(reasons) == 1


def test_the_theory_gives_the_rates():
    app = tuned(preset="turning-valley", study="theory")
    assert [trace.name for trace in figure(app).select_traces({"meta": "exact"})] == [
        "p = 0: rate 0.7513",
        "p = 0.5: rate 0.8107",
        "p = 1: rate 0.8808",
    ]


def test_a_family_leaves_blank_the_rows_that_have_no_minimum():
    app = tuned(f="c x^2 + y^2 + x", parameters="c = 1 in [-1, 1]", x0="1, 1", study="family")
    (cells,) = figure(app).select_traces({"meta": "cells"})
    assert ["no runs" in text for text in cells.text[::11]] == [True] * 6 + [False] * 5
    assert "A blank row has no minimum" in shown_text(app)


@pytest.mark.parametrize(
    ("query", "wells", "start"),
    [
        ({"f": f"0.001({TRAP})", "x0": "1, 1"}, False, False),
        ({"f": f"0.001({TRAP})", "x0": "3, 3", "accuracy": "0.01"}, True, False),
        ({"f": f"max -0.0001({TRAP})", "x0": "3, 3"}, True, False),
        ({"f": f"0.0001({TRAP})", "x0": "1, 1"}, False, True),
        ({"f": "x^10 + (x - y)^6", "x0": "3, 2"}, False, False),
        ({"f": "(x^2 + y^2 - 1)^2", "x0": "3, 2"}, False, False),
        ({"preset": "himmelblau"}, False, False),
        ({"preset": "turning-valley"}, False, False),
    ],
)
def test_an_accuracy_that_says_little_gets_a_notice(query, wells, start):
    said = shown_text(tuned(**query))
    assert ("cannot tell the" in said, "already within" in said) == (wells, start)


def test_without_a_minimum_there_is_a_swarm_but_no_advice():
    app = tuned(preset="example-1")
    assert "there is no advice on p" in shown_text(app)
    assert any('"widgets/swarm"' in widget.proto.json for widget in app.get("bidi_component"))


def test_a_damaged_ramp_is_named_and_the_page_goes_on():
    app = opened("tune", runs="50", ramp="0..2:20")
    assert "ramp must be like" in app.sidebar.error[0].value
    assert "Use p" in shown_text(app) or "hardly matters" in shown_text(app)
