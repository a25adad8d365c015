"""Every entry point on small inputs, so that plain Python checks all their indices."""

import numpy as np
import pytest

import rcm
from rcm.method.rules import RULES

QUARTIC = "x^4 + y^4 - 4xy + x + y"


def test_first_order_gives_f_and_every_constraint():
    engine = rcm.Problem("x^3 y", "x^2 + y^2 = 25; 2x - y <= 9").engine
    values, gradients = engine.first_order([3, 4])
    assert values.tolist() == [108, 0, -7]
    assert gradients.tolist() == [[108, 27], [6, 8], [2, -1]]
    assert engine.hessians([[3, 4], [1, 0]]).tolist() == [[[72, 27], [27, 0]], [[0, 3], [3, 0]]]
    with pytest.raises(IndexError):
        engine.values([3, 4], 3)


def test_a_search_reports_a_point_that_ties():
    found = rcm.Problem("(x^2 - 1)^2").engine.search_lines([[0.5], [3]], [1])
    assert found.points.ravel() == pytest.approx([1, 1])
    assert found.ties == pytest.approx([-1.5, -4])


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "region",
    [
        "",
        "x + y = 1",
        "|x| + |y| >= 1; x^2 + y^2 <= 9",
        "(x^2 - 1)(x^2 - 4)(y^2 - 1)(y^2 - 4) >= 0",
        "(x^2 - 1)(x^2 - 4)(y^2 - 1)(y^2 - 4) = 0",
        "(x - y)^2 <= 0",
    ],
)
def test_a_run_stays_inside_and_never_climbs(region, rule):
    problem = rcm.Problem(QUARTIC, region)
    run = rcm.descend(problem, rng=0, rule=rule, adapted=True, max_steps=8)
    assert problem.region.contains(run.path).all()
    assert (np.diff(run.path_fun) <= 0).all()


def test_scattered_points_are_feasible_and_spread():
    problem = rcm.Problem("x", "1 <= x^2 + y^2 <= 4")
    points = problem.engine.scatter([1.5, 0], 0, 4, np.ones(30))
    assert problem.region.contains(points).all()
    assert len(set(map(tuple, np.sign(points)))) == 4


def test_the_solver_finds_a_closed_form():
    assert rcm.minimize(rcm.Problem("x + 2y", "x^2 + y^2 <= 1"), rng=0).fun == pytest.approx(
        -(5**0.5)
    )


def test_branches_count_the_step_that_enters_a_target():
    axes = np.array([[[1.0, 0], [0, 1]], [[1, 0], [1, 0]]])
    lower, upper = rcm.Problem("x^2 + y^2").engine.entry_counts([1, 1], axes, 1.5, [0, 0], 0.1)
    assert (lower.tolist(), upper.tolist()) == ([[0, 0, 1, 1]], [[0, 2, 0, 0]])
