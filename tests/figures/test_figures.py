import json
from itertools import islice

import numpy as np
import plotly.graph_objects as go
import pytest

import rcm
from rcm.figures import plane, space
from rcm.figures.style import Style
from rcm.player import captions
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.ui.study import Study
from tests.hard_problems import HARD

SETUPS = {
    **{name: presets.load(name) for name in presets.NAMES},
    **{name: Setup(objective=row[0], region=row[1]) for name, row in HARD.items()},
    "constant": Setup(objective="5"),
    "overflow": Setup(objective="1e-90 x^60 - x^59 + y^2"),
    "a point in space": Setup(objective="x + y + z", region="x^2 + y^2 + z^2 <= 0"),
    "a line in space": Setup(objective="x^2 + y^2 + z^2", region="x = y; y + z = 1"),
    "a shell": Setup(objective="xyz", region="1 <= x^2 + y^2 + z^2 <= 4"),
}


@pytest.mark.parametrize("name", SETUPS)
def test_the_players_figures_are_valid_and_frame_the_run(name):
    setup = SETUPS[name]
    study = Study(setup)
    data = json.loads(study.player_json(setup, Style()), parse_constant=pytest.fail)
    for figure in data["figures"].values():
        go.Figure(figure)  # raises for any attribute that Plotly does not know
    low, high = np.array(data["box"])
    assert ((low < data["path"]) & (data["path"] < high)).all()
    for step, value in zip(data["steps"], data["values"][1:], strict=True):
        assert step["lengths"][0] < (step["length"] or 0) < step["lengths"][1]
        assert step["values"][0] < value < step["values"][1]


def test_goldstein_prices_contours_use_every_colour():
    setup = presets.load("goldstein-price")
    figure = plane.map_figure(rcm.Problem(setup.objective), np.array([[-2.0, -2], [2, 2]]), Style())
    shares = np.histogram(figure["data"][0]["z"], plane.LEVELS, (0, plane.LEVELS))[0] / 90**2
    assert 0.005 < shares.min() < shares.max() < 0.15


def test_a_restriction_is_framed_around_its_wells_and_not_its_tails():
    step = rcm.line_search(rcm.Problem("(x^2 - 1)^2 + x/4", "-50 <= x <= 50"), [1], [1])
    lengths, values = captions.restriction_frame(step, 100)
    assert -3 < lengths[0] < -2 < 0 < lengths[1] < 1
    assert -1 < values[0] < -0.25 < 1 < values[1] < 2


def test_a_caption_gives_the_steps_numbers():
    (step,) = islice(rcm.steps(rcm.Problem("(x1 - 2)^2 + 1"), [5], p=1, rng=0), 1)
    assert (
        captions.captions(step, ("x1",), 1)[0]
        == "Along the x₁ axis. λ = −3 leads to (2), and f falls from 10 to 1."
    )
    assert captions.polynomial_text(step) == "f = 10 + 6λ + λ²"


def test_a_level_surface_of_the_norm_is_a_closed_sphere():
    points = plane.grid(np.array([[-1.3] * 3, [1.3] * 3]), 24)[1]
    vertices, triangles = space.zero_surface(np.linalg.norm(points, axis=-1) - 1, points)
    assert np.linalg.norm(vertices, axis=1) == pytest.approx(1, abs=0.01)
    assert abs(np.linalg.det(vertices[triangles]).sum()) / 6 == pytest.approx(
        4 / 3 * np.pi, rel=0.03
    )


@pytest.mark.parametrize(
    ("region", "mode"),
    [("0 <= y - x <= 1e-6", "lines"), ("x + y = 1", "lines"), ("x^2 + y^2 <= 0", "markers")],
)
def test_regions_too_thin_for_a_grid_are_drawn(region, mode):
    problem = rcm.Problem("x + y", region)
    (trace,) = plane.thin_parts(problem, np.array([[-2.0, -2], [2, 2]]), Style())
    assert trace["mode"] == mode
    assert problem.region.contains(np.c_[trace["x"], trace["y"]]).all()


@pytest.mark.parametrize("name", ["one-variable", "himmelblau", "quartic-ball", "five-variables"])
def test_a_result_draws_itself(name):
    setup = presets.load(name)
    problem = rcm.Problem(setup.objective, setup.region)
    run = rcm.descend(problem, rng=0)
    (point,) = run.figure().select_traces({"meta": "point"})
    assert point.x[0] == (run.x[0] if problem.n <= 3 else run.nit)
    assert isinstance(rcm.minimize(problem, rng=0).figure(), go.Figure)
