import numpy as np
import pytest

import rcm
from rcm.studies.decrease import axis_traps

POINTS = np.random.default_rng(0).uniform(-1, 1, (20, 3))


@pytest.mark.parametrize("p", [0, 0.3, 1])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_on_a_round_bowl_a_step_removes_one_part_in_n(n, p):
    problem, points = rcm.Problem(" + ".join(f"x{k}^2" for k in range(n))), POINTS[:, :n]
    expected = (points**2).sum(axis=1) / n
    assert rcm.expected_decrease(problem, points, p) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("p", "after"), [(0, 4.1050), (0.5, 4.2635), (1, 4.4219)])
@pytest.mark.parametrize("form", ["{}", "max -({})"])
def test_a_turned_valley_has_the_mean_of_its_second_moments(form, p, after):
    valley = "(x cos(0.5) + y sin(0.5))^2 + 20 (y cos(0.5) - x sin(0.5))^2"
    (fall,) = rcm.expected_decrease(rcm.Problem(form.format(valley)), [[2, 1]], p=p)
    assert fall == pytest.approx(5.1255 - after, abs=2e-4)


def test_on_a_region_it_is_the_mean_of_single_steps_and_nan_outside():
    problem = rcm.Problem("x^4 + y^4 - 4xy + x + y", "x^2 + y^2 <= 3; x + 2y >= -2")
    one_step = rcm.sweep(problem, [1, 0.2], p=0.4, runs=40_000, max_steps=1, accuracy=0, rng=0)
    measured = problem.objective([1, 0.2]) - problem.objective(one_step.ends[0]).mean()
    inside, outside = rcm.expected_decrease(problem, [[1, 0.2], [3, 3]], 0.4)
    assert inside == pytest.approx(measured, rel=0.03)
    assert np.isnan(outside)


def test_a_line_on_which_f_is_unbounded_counts_only_if_it_can_be_drawn():
    saddle = rcm.Problem("x^2 + y^2 - 3xy")
    assert rcm.expected_decrease(saddle, [1, 0], 1) == pytest.approx([(1 + 2.25) / 2])
    assert rcm.expected_decrease(saddle, [1, 0], 0.5) == [np.inf]


def test_only_random_steps_gain_at_the_origin_of_example_1():
    problem = rcm.Problem("x^2 + (1 - xy)^2")
    assert rcm.expected_decrease(problem, [0, 0], 1) == [0]
    assert rcm.expected_decrease(problem, [0, 0], rcm.Ramp(0, 1, steps=5)) > 0.1
    starts = np.vstack([[0, 0], POINTS[:, :2]])
    assert axis_traps(problem, starts, np.empty((0, 2))).tolist() == [[0, 0]]


@pytest.mark.parametrize("scale", ["1", "1e-8", "1e8"])
def test_the_trap_of_two_wells_is_the_upper_one(scale):
    problem = rcm.Problem(f"{scale} (x^4 + y^4 - 4xy + x + y)")
    traps = axis_traps(problem, 2 * POINTS[:, :2], rcm.optimize(problem, rng=0).minimizers)
    assert len(traps)
    assert traps == pytest.approx(np.roots([4, 0, -4, 1]).max(), abs=1e-6)
