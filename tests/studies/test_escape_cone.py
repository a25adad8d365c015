import numpy as np
import pytest
from scipy.special import betainc

import rcm
from rcm.studies.escape_cone import escape_chance, fan
from tests.studies.test_reach import BOWL, CENTRE, one_step


def test_the_fan_of_example_1_has_two_branches_and_its_poles():
    found = fan(rcm.Problem("x1^2 + (1 - x1 x2)^2"), np.zeros(2), np.empty((0, 2)))
    plain = np.abs(np.sin(2 * found.angles)) > 1e-9
    c, s = np.cos(found.angles[plain]), np.sin(found.angles[plain])
    expected = np.sqrt(np.maximum((2 * s - c) / (2 * c * s**2), 0))
    assert found.lengths[plain] == pytest.approx(expected, abs=1e-7)
    assert found.tied[plain][expected > 0] == pytest.approx(-expected[expected > 0])
    assert np.degrees(found.poles) == pytest.approx([90], abs=1e-3)


def test_the_escape_cone_of_example_3_has_its_closed_form():
    point = np.array([0.3, -0.5])
    found = fan(BOWL, point, CENTRE[None])
    radius = np.linalg.norm(point - CENTRE) / 2**0.5
    assert found.probability(0.3) == pytest.approx(one_step(point, 0.3, radius), abs=1e-6)


def test_a_cone_narrower_than_the_grid_is_found():
    found = fan(BOWL, np.array([300.0, 407]), CENTRE[None], fall=1 - 1e-10)
    assert found.share == pytest.approx(2e-5 / np.pi, rel=1e-3)


def bowl(n, sign="", sense="min"):
    return rcm.Problem(f"{sign}({' + '.join(f'x{k}^2' for k in range(1, n + 1))})", sense=sense)


@pytest.mark.parametrize(("n", "fall"), [(2, 0.5), (3, 0.5), (3, 1 - 1e-7), (8, 0.9), (30, 0.9)])
def test_the_share_of_lines_that_meet_a_ball_has_its_closed_form(n, fall):
    found = escape_chance(bowl(n), np.ones(n), np.zeros((1, n)), fall)
    # The line passes within the ball if its squared sine to the centre is below 1 - fall.
    exact = betainc((n - 1) / 2, 0.5, 1 - fall)
    assert found.share == pytest.approx(exact, rel=0.25, abs=0)
    assert abs(found.share - exact) < 4 * found.error < exact
    assert found.level == pytest.approx(n * (1 - fall))


def test_a_maximisation_has_the_same_cone_and_its_own_level():
    point, centre = np.array([3.0, 1]), np.zeros((1, 2))
    for find in (fan, escape_chance):
        low, high = find(bowl(2), point, centre), find(bowl(2, "-", "max"), point, centre)
        assert (high.level, high.typed_level, high.axes) == (5, -5, (True, False))
        assert high.share == low.share == pytest.approx(0.5, abs=0.02)
        assert high.probability(0.4) == pytest.approx(0.6 * high.share + 0.2)


def test_no_line_escapes_from_a_minimiser_or_within_a_plane():
    centre = np.zeros((1, 3))
    assert escape_chance(bowl(3), centre[0], centre).probability(0.5) == 0
    flat = rcm.Problem("x^2 + y^2 + z^2", "x + y + z = 0")
    assert escape_chance(flat, np.array([1.0, 2, -3]), centre).probability(0.5) == 0


def test_the_sample_keeps_to_its_cap():
    point, nothing = np.ones(3), np.empty((0, 3))
    small, large = (escape_chance(bowl(3), point, nothing, seconds=s) for s in (1e-4, 1e-3))
    assert large.lines == pytest.approx(10 * small.lines, rel=0.01)
