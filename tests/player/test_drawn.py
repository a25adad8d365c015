import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

import rcm
from rcm.player.drawn import region_text, shape_of
from rcm.storage.setup import Setup
from rcm.ui.player_widget import changes_for


def shape(region):
    return shape_of(rcm.Problem("x + y", region))


@pytest.mark.parametrize("seed", range(12))
def test_a_drawn_polygon_reads_back_with_its_corners_and_its_inside(seed):
    generator = np.random.default_rng(seed)
    scales = 10.0 ** generator.integers(-4, 2, 2)
    points = np.round(generator.integers(-30, 30, (6, 2)) * scales, 6)
    corners = points[ConvexHull(points / scales).vertices]
    text = region_text("xy", {"corners": corners.tolist()})
    assert sorted(shape(text)["corners"]) == sorted(corners.tolist())
    probes = generator.uniform(-30, 30, (200, 2))
    inside = Delaunay(corners / scales).find_simplex(probes) >= 0
    assert (rcm.Problem("x + y", text).region.contains(probes * scales) == inside).all()


def test_typed_sides_keep_their_numbers_though_the_corners_are_thirds():
    assert region_text("xy", shape("3x >= 1; y >= 0; 3x + 7y <= 2")).splitlines() == [
        "y >= 0",
        "3*x + 7*y <= 2",
        "3*x >= 1",
    ]


def test_a_disk_is_recognised_however_it_is_typed():
    assert shape("2x^2 + 2y^2 - 4x + 2y <= 5.5") == {"centre": [1, -0.5], "radius": 2}
    assert shape(region_text("xy", shape("x^2 + y^2 <= 6")))["radius"] == pytest.approx(6**0.5)


@pytest.mark.parametrize(
    "region",
    ["", "x, y >= 0", "-1 <= x <= 1", "x^2 + 2y^2 <= 1", "x^2 + y^2 >= 1", "x^2 + y^2 = 1"],
)
def test_other_regions_have_no_handles(region):
    assert shape(region) is None


def test_a_slider_rewrites_its_parameter_where_it_was_declared():
    setup = Setup(objective="a = 1/3\nb = 2\nmin a x^2 + b y^2", aimed="1, 0")
    changes = changes_for(setup, {"values": {"a": 1 / 3, "b": 2.5}, "start": [1, 0.5]})
    assert changes["objective"].startswith("a = 1/3\nb = 2.5")
    assert (changes["start"], changes["aimed"]) == ("1, 0.5", "1, 0")


@pytest.mark.parametrize("news", [{"p": 2}, {"seed": -1}, {"shape": {"corners": [[0, 0], [1, 1]]}}])
def test_a_gesture_out_of_range_is_refused(news):
    with pytest.raises(rcm.InputError):
        changes_for(Setup(objective="x^2 + y^2"), news)
