import numpy as np
import pytest

import rcm
from rcm.kernels.engine import Engine
from rcm.method.batch import walk
from rcm.method.stopping import Stop
from rcm.studies.reach_bounds import Target, integrate, integrate_map
from rcm.studies.slices import read_slice

BOWL = rcm.Problem("x1^2 + x2^2 - x2 + 1")
CENTRE = np.array([0, 0.5])
POINTS = np.random.default_rng(0).uniform(-1, 1, (60, 2))


def one_step(points, p, radius):
    offsets = np.abs(points - CENTRE)
    distances = np.linalg.norm(offsets, axis=-1)
    share = 2 / np.pi * np.arcsin(np.minimum(radius / distances, 1))
    return (1 - p) * share + p * (offsets < radius).mean(axis=-1)


@pytest.mark.parametrize("p", [0, 0.1, 0.9])
def test_one_step_of_example_3_has_its_closed_form(p):
    lower, upper = bounds = rcm.reach_bounds(BOWL, POINTS, steps=1, p=p, accuracy=0.1, radius=0.1)
    assert lower == pytest.approx(one_step(POINTS, p, 0.1), abs=0.002)
    assert upper == pytest.approx(one_step(POINTS, p, 0.1**0.5), abs=0.002)
    assert np.mean(np.abs(lower - one_step(POINTS, p, 0.1)) <= bounds.error) > 0.9


def test_three_steps_of_example_3_agree_with_a_simulation_of_its_formula():
    generator, p = np.random.default_rng(0), 0.1
    starts = np.array([[0.8, -0.5], [0.05, -1], [-0.6, 0.9]])
    offsets = np.repeat((starts - CENTRE)[:, None], 200_000, axis=1)
    for _ in range(3):
        tosses, angles = generator.random((2, *offsets.shape[:2]))
        angles = np.where(tosses < p, np.round(angles) / 2, angles) * np.pi
        lines = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        offsets = offsets - (offsets * lines).sum(axis=-1, keepdims=True) * lines
    distances = np.linalg.norm(offsets, axis=-1)
    bounds = rcm.reach_bounds(BOWL, starts, steps=3, p=p, accuracy=0.1, radius=0.1)
    assert bounds.lower == pytest.approx((distances < 0.1).mean(axis=1), abs=0.01)
    assert bounds.upper == pytest.approx((distances**2 <= 0.1).mean(axis=1), abs=0.01)


@pytest.mark.parametrize(
    ("objective", "region", "start"),
    [
        ("x^4 + y^4 - 4xy + x + y", "x^2 + y^2 <= 2; x + 2y >= -2.5", [1, 0.5]),
        ("x^4 + y^4 + z^4 - 2x^2 - yz + x/2", "x^2 + y^2 + z^2 <= 4", [1, 1, 0.5]),
    ],
)
def test_a_non_convex_constrained_problem_agrees_with_simulation(objective, region, start):
    problem = rcm.Problem(objective, region)
    bounds = rcm.reach_bounds(problem, [start], steps=5, p=0.4, accuracy=0.3)
    best = rcm.minimize(problem, rng=0)
    walks = walk(
        problem, rcm.steps(problem, p=0.4).method, start, np.arange(20_000), Stop(5), 20_000
    )
    offsets = walks.trace.points[:, :, None] - best.minimizers
    near = (np.linalg.norm(offsets, axis=-1) < bounds.radius).any(axis=(1, 2))
    assert 0.02 < near.mean() < 0.98
    assert bounds.lower[0] == pytest.approx(near.mean(), abs=0.02)
    assert bounds.upper[0] == pytest.approx((walks.values - best.fun <= 0.3).mean(), abs=0.02)


def test_the_default_radius_is_the_largest_valid_one():
    round_bowl = rcm.reach_bounds(BOWL, POINTS, steps=1, p=0.5, accuracy=0.1)
    assert round_bowl.radius == pytest.approx(0.1**0.5)
    assert round_bowl.lower == pytest.approx(round_bowl.upper)
    oval = rcm.Problem("x^2 + 25y^2")
    assert rcm.reach_bounds(oval, [[1, 1]], steps=1, p=0.5, accuracy=1).radius == pytest.approx(0.2)
    with pytest.raises(rcm.InputError, match=r"largest valid ε is 0\.2"):
        rcm.reach_bounds(oval, [[1, 1]], steps=1, p=0.5, accuracy=1, radius=0.21)


def test_ties_count_against_the_lower_bound_and_for_the_upper():
    # From (0, 0) the x axis ties at (1, 0) and (-1, 0), and only one is below the minimiser.
    for side in ("+ 1", "- 1"):
        problem = rcm.Problem(f"(x^2 - 1)^2 + y^2 (y - 2)^2 + y^2 (x {side})^2 - y^2/4", "y >= 0")
        lower, upper = rcm.reach_bounds(problem, [[0, 0]], steps=2, p=1, accuracy=0.01)
        assert upper[0] - lower[0] == pytest.approx(0.25, abs=1e-3)


def test_moving_p_at_one_step_searches_no_line(monkeypatch):
    bounds = rcm.reach_bounds(BOWL, POINTS, steps=1, p=0.1, accuracy=0.1, radius=0.1)
    monkeypatch.delattr(Engine, "entry_counts")
    assert bounds.at(0.8).lower == pytest.approx(one_step(POINTS, 0.8, 0.1), abs=0.002)


def test_a_point_outside_the_region_has_no_value():
    bounds = rcm.reach_bounds(
        rcm.Problem("x^2", "x >= 1"), [[0], [3]], steps=1, p=0.5, accuracy=0.1
    )
    assert np.isnan(bounds.lower[0])
    assert bounds.lower[1] == 1


BALL = rcm.Problem("x^2 + y^2 + z^2")


def test_one_step_in_space_is_accurate_where_it_is_small():
    points = np.random.default_rng(1).uniform(-2, 2, (200, 3))
    bounds = rcm.reach_bounds(BALL, points, steps=1, p=0, accuracy=0.01, branches=512)
    exact = 1 - np.sqrt(1 - 0.01 / (points**2).sum(axis=1))
    # 512 uniform directions would meet the target less than once from most of these points.
    assert np.median(exact) < 1 / 512
    assert bounds.lower == pytest.approx(exact, rel=0.15)
    assert bounds.upper == pytest.approx(exact, rel=0.15)


def test_bounds_in_space_grow_with_the_steps_and_are_one_within_the_target():
    bounds = rcm.reach_bounds(BALL, [[1, 0.05, 0], [0.05, 0, 0]], steps=4, p=0.6, accuracy=0.01)
    assert (np.diff(bounds.by_step) >= 0).all()
    assert bounds.by_step[0, 0, 1] == pytest.approx(0.6 / 3 + 0.4 * 0.005, abs=1e-4)
    assert bounds.by_step[:, 1] == pytest.approx(1)


@pytest.mark.parametrize("steps", [0, 1, 3])
@pytest.mark.parametrize("formula", ["x^2 + 4y^2 + 2", "x^2 + 4y^2 + z^2 + 2"])
def test_a_maximisation_has_the_bounds_of_its_mirror_image(formula, steps):
    low, high = rcm.Problem(formula), rcm.Problem(f"-({formula})", sense="max")
    points = np.random.default_rng(2).uniform(-1, 1, (5, low.n))
    first, second = (
        rcm.reach_bounds(problem, points, steps=steps, p=0.3, accuracy=0.2)
        for problem in (low, high)
    )
    assert (second.f_star, second.radius) == pytest.approx((-2, 0.05**0.5))
    assert second.by_step == pytest.approx(first.by_step, abs=0.01)


def test_a_slice_holds_one_variable():
    start = np.array([1.0, 2, 3])
    assert read_slice("", BALL, start).lift(np.array([7, 8])).tolist() == [7, 8, 3]
    cut = read_slice(" y=−0.5", BALL, start)
    assert cut.lift(np.array([7, 8])).tolist() == [7, -0.5, 8]
    assert cut.distances(start[None]) == [2.5]
    for text in ("w = 1", "y", "y = nan", "y = 1 = 2"):
        with pytest.raises(rcm.InputError, match="holds one variable"):
            read_slice(text, BALL, start)


def test_a_map_of_later_steps_pools_its_neighbours_samples():
    best, ticks = rcm.optimize(BOWL, rng=0), np.linspace(0.5, 1, 18)
    target, nodes = (
        Target(best, 0.1, best.minimizers, 0.1),
        np.stack(np.meshgrid(ticks, -ticks), -1),
    )
    exact = integrate(BOWL, target, nodes, 3, 0.1, 8192, 1, None).lower
    plain, pooled = (
        np.abs(method(BOWL, target, nodes, 3, 0.1, 256, 1, abs).lower - exact).mean()
        for method in (integrate, integrate_map)
    )
    assert pooled < min(0.008, plain / 2)
