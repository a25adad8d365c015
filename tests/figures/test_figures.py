import numpy as np
import plotly.graph_objects as go
import pytest

import rcm
from rcm.figures import plane
from rcm.figures.style import Style
from rcm.storage import presets


def test_goldstein_prices_contours_use_every_colour():
    setup = presets.load("goldstein-price")
    figure = plane.map_figure(rcm.Problem(setup.objective), np.array([[-2.0, -2], [2, 2]]), Style())
    shares = np.histogram(figure["data"][0]["z"], plane.LEVELS, (0, plane.LEVELS))[0] / 90**2
    assert 0.005 < shares.min() < shares.max() < 0.15


@pytest.mark.parametrize(
    ("region", "mode"),
    [("0 <= y - x <= 1e-6", "lines"), ("x + y = 1", "lines"), ("x^2 + y^2 <= 0", "markers")],
)
def test_regions_too_thin_for_a_grid_are_drawn(region, mode):
    problem = rcm.Problem("x + y", region)
    trace = plane.map_figure(problem, np.array([[-2.0, -2], [2, 2]]), Style())["data"][-1]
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


def test_a_maximum_is_light_and_labelled_with_its_own_values():
    problem, box = rcm.Problem("max 9 - x^2 - y^2"), np.array([[-2.0, -2], [2, 2]])
    (contours,) = plane.map_figure(problem, box, Style())["data"]
    assert contours["z"][45, 45] < 1 < plane.LEVELS - 1 < contours["z"][0, 0]
    assert 8.9 < float(contours["colorbar"]["ticktext"][0]) <= 9


def test_a_curved_equality_is_drawn_where_the_inequalities_hold():
    problem, box = rcm.Problem("x", "x^2 + y^2 = 1; y >= 0"), np.array([[-2.0, -2], [2, 2]])
    _, curve = go.Figure(plane.map_figure(problem, box, Style())).data
    x, y = np.meshgrid(curve.x, curve.y)
    assert np.isnan(curve.z[y < 0]).all()
    assert (np.sign(curve.z) == np.sign(x**2 + y**2 - 1))[y >= 0].all()


def test_very_different_scales_get_unequal_axes_that_say_so():
    problem = rcm.Problem("x + y", "0 <= x <= 1000; 0 <= y <= 0.01")
    box = plane.run_box(problem, np.zeros((1, 2)), np.empty((0, 2)))
    layout = plane.map_figure(problem, box, Style())["layout"]
    assert layout["yaxis"]["range"] == pytest.approx([-0.0006, 0.0106])
    assert "scaleanchor" not in layout["yaxis"]
    assert "unequal scales" in layout["xaxis"]["title"]["text"]
