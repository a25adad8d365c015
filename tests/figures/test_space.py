import numpy as np
import plotly.graph_objects as go
import pytest

import rcm
from rcm.figures import plane, space
from rcm.figures.mesh import Mesh, zero_surface
from rcm.figures.space_pictures import space_pictures, surface_pictures
from rcm.figures.style import Style

BOX = np.array([[-1.3] * 3, [1.3] * 3])


def sphere():
    return zero_surface(lambda x: ((x**2).sum(axis=1) - 1, 2 * x), plane.grid(BOX, 24)[1])


def area(mesh):
    a, b, c = mesh.points[mesh.triangles].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def length(mesh):
    return np.linalg.norm(np.diff(mesh.points[mesh.edges], axis=1), axis=2).sum()


def drawn(problem, name):
    figure = space.space_figure(problem, BOX, Style())
    go.Figure(figure)  # raises for any attribute that Plotly does not know
    (trace,) = (trace for trace in figure["data"] if trace["meta"] == name)
    return trace, np.c_[trace["x"], trace["y"], trace["z"]]


def test_a_level_surface_of_the_norm_is_a_closed_sphere():
    mesh = sphere()
    assert np.linalg.norm(mesh.points, axis=1) == pytest.approx(1, abs=1e-4)
    volume = abs(np.linalg.det(mesh.points[mesh.triangles]).sum()) / 6
    assert volume == pytest.approx(4 / 3 * np.pi, rel=0.01)


def test_two_cuts_of_a_sphere_leave_half_a_cap():
    mesh = sphere()
    cap = mesh.clipped(0.6 - mesh.points[:, 2])
    assert (area(cap), length(cap)) == pytest.approx((0.8 * np.pi, 1.6 * np.pi), rel=0.01)
    half = cap.clipped(cap.points[:, 0])
    rim = 0.8 * np.pi + 2 * np.arccos(0.6)
    assert (area(half), length(half)) == pytest.approx((0.4 * np.pi, rim), rel=0.01)
    assert length(mesh.contour(mesh.points[:, 1])) == pytest.approx(2 * np.pi, rel=0.01)


@pytest.mark.parametrize(("sign", "sense"), [("", "min"), ("-", "max")])
def test_the_level_surface_ends_at_the_region(sign, sense):
    problem = rcm.Problem(f"{sign}(x^2 + y^2 + z^2)", "x <= 0.3; x + y + z <= 0.3", sense=sense)
    trace, points = drawn(problem, "level")
    level = float(trace["name"].replace("−", "-").removeprefix(f"f = {sign}")) * int(f"{sign}1")
    assert 0.2 < abs(level) < 0.5  # A ball of this squared radius holds 5 % of the region.
    assert problem.objective(points) == pytest.approx(level, abs=0.01)
    assert (points[:, 0].max(), points.sum(axis=1).max()) == pytest.approx((0.3, 0.3))


def test_a_flat_region_is_coloured_by_f():
    problem = rcm.Problem("x^2 + y^2 + z^2", "x + y + z = 0")
    trace, points = drawn(problem, "sheet")
    assert points.sum(axis=1) == pytest.approx(0, abs=1e-9)
    assert (np.diff(trace["intensity"][np.argsort(problem.objective(points))]) >= 0).all()
    assert trace["customdata"] == pytest.approx(problem.objective(points))


def test_the_faces_of_a_cube_make_one_trace():
    trace, points = drawn(rcm.Problem("x + y + z", "|x| <= 1; |y| <= 1; |z| <= 1"), "region")
    assert area(Mesh(points, np.c_[trace["i"], trace["j"], trace["k"]])) == pytest.approx(24)


def test_two_equalities_are_drawn_as_their_line():
    _, points = drawn(rcm.Problem("x + y + z", "x = y; y + z = 0"), "region-edges")
    points = points[np.isfinite(points[:, 0])]
    assert points == pytest.approx(points[:, :1] * [1, 1, -1], abs=1e-9)
    assert np.ptp(points[:, 0]) == pytest.approx(2.6)


def test_plotly_knows_every_attribute_of_the_players_pictures():
    pictures = {**space_pictures(Style()), **surface_pictures(Style())}
    figures = {
        name: go.Figure(picture.figure({key: {} for key in picture.traces}))
        for name, picture in pictures.items()
    }
    for name in ("scene", "scene-inset", "surface"):
        assert {trace.type for trace in figures[name].data} == {"mesh3d", "scatter3d"}
