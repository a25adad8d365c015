import math

import numpy as np
import pytest

import rcm
from benchmarks.problems import PUBLIC
from rcm.method.result import Result
from rcm.proofs.exact import shape
from rcm.proofs.lower_bound import lower_bound
from rcm.studies.paper_tables import random_problem
from tests.hard_problems import HARD


def test_most_small_public_problems_are_certified_and_no_bound_is_too_high():
    certified = []
    for row in PUBLIC.values():
        result = rcm.minimize(rcm.Problem(row["objective"], row["region"]), rng=0, certify=True)
        assert result.lower_bound <= row["minimum"] + 1e-15 * abs(row["minimum"])
        assert result.certified == (
            result.fun - result.lower_bound <= 1e-4 * max(1, abs(result.fun))
        )
        certified += [result.certified] * (len(row["at"]) in (2, 3))
    assert np.mean(certified) >= 0.85


@pytest.mark.parametrize("name", HARD)
def test_no_bound_is_too_high_on_hard_numbers(name):
    objective, region, minimum, _, _ = HARD[name]
    result = rcm.minimize(rcm.Problem(objective, region), rng=0, certify=True)
    assert result.lower_bound <= minimum + 1e-14 * abs(minimum)


@pytest.mark.parametrize("region", ["", "x1^2 + x2^2 <= 9", "-2 <= x1, x2 <= 2", "x1 + x2 >= -1"])
@pytest.mark.parametrize("seed", range(6))
def test_a_wrong_best_point_cannot_lift_the_bound(seed, region):
    """The bound is capped at the best value, which must not be what makes it valid."""
    problem = rcm.Problem(str(random_problem(2, 4, seed).objective), region)
    true, start = rcm.minimize(problem, rng=0), problem.start()
    wrong = Result(problem, **{**true, "x": start, "fun": problem.objective(start)})
    value = lower_bound(problem, wrong, 1e-4).value
    assert value <= true.fun
    assert "<=" not in region or value >= true.fun - 0.01 * abs(true.fun)


def test_without_a_useful_bound_there_is_a_reason():
    motzkin = rcm.minimize(rcm.Problem(PUBLIC["motzkin"]["objective"]), rng=0, certify=True)
    large = rcm.minimize(random_problem(5, 8, 0), rng=0, certify=True)
    unbounded = rcm.minimize(rcm.Problem("x^3"), rng=0, certify=True)
    for result, word in (
        (motzkin, "sum of squares"),
        (large, "too large"),
        (unbounded, "no finite"),
    ):
        assert (result.lower_bound, result.certified) == (-math.inf, False)
        assert word in result.message


def test_robinsons_bound_is_the_published_one():
    result = rcm.minimize(rcm.Problem(PUBLIC["robinson"]["objective"]), rng=0, certify=True)
    assert result.lower_bound == pytest.approx(-3825 / 4096, abs=1e-4)
    assert not result.certified


def test_a_union_is_bounded_piece_by_piece():
    result = rcm.minimize(rcm.Problem("x^2 - xy + y^2 + x/4", "|x| >= 1"), rng=0, certify=True)
    assert result.certified
    assert result.lower_bound == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    "name", ["beale", "six-hump-camel", "goldstein-price-free", "freudenstein-roth", "hs2"]
)
def test_intervals_never_lose_a_point(name):
    objective = rcm.Problem(PUBLIC[name]["objective"]).objective
    points = np.random.default_rng(0).uniform(-3, 3, (2000, 2))
    values = objective(points)
    box = dict.fromkeys(objective.variables, (-3.0, 3.0))
    low, high = shape.enclose(objective.root, box)
    assert low <= values.min() < values.max() <= high
    level = np.quantile(values, 0.05)
    shape.narrow(objective.root, (-math.inf, level), box)
    for column, (low, high) in zip(points[values <= level].T, box.values(), strict=True):
        assert low <= column.min() <= column.max() <= high


@pytest.mark.parametrize(
    ("objective", "region", "least"),
    [("x^2 + 1e10y^2 - 2x", "", -1), ("y^4 + 2*x*x", "0 <= y <= 1", 0)],
)
def test_neither_uneven_scales_nor_a_square_typed_as_a_product_stop_a_proof(
    objective, region, least
):
    best = rcm.minimize(rcm.Problem(objective, region), rng=0, certify=True)
    assert best.certified
    assert least - 1e-4 <= best.lower_bound <= least
