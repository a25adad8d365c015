import contextlib
import math
import random

import numpy as np
import pytest
from flint import fmpq

import rcm
from benchmarks.problems import LIBRARY, PUBLIC
from rcm.model.budget import Budget, TooHard
from rcm.proofs import subdivision
from rcm.proofs.decomposition import by_decomposition
from rcm.proofs.duality import by_duality
from rcm.proofs.exact import shape
from rcm.proofs.exact.enclosure import coordinates, enclosed
from rcm.proofs.goal import Goal
from rcm.proofs.lower_bound import lower_bound
from rcm.proofs.relaxations import by_squares
from rcm.solver.minimize import add_bound, add_proofs
from rcm.studies.paper_tables import random_problem
from tests.hard_problems import HARD

WAYS = {
    "duality": by_duality,
    "squares": lambda goal, budget: by_squares(goal, 3e8, budget),
    "decomposition": by_decomposition,
    "subdivision": subdivision.by_subdivision,
}


def goal_at(problem, x, reach=None, least=None):
    """`reach` is the half-width of a box that is known to hold the region."""
    x = np.array(x, float)
    least = problem.objective(x) if least is None else least
    box = dict.fromkeys(problem.variables, (-reach, reach)) if reach else {}
    return Goal(
        problem.objective, problem.region.pieces[0], x, least, 1e-4 * max(1, abs(least)), box
    )


def highest(bounds):
    found = [-math.inf]
    with np.errstate(all="ignore"), contextlib.suppress(TooHard):
        found.extend(bound.value for bound in bounds)
    return max(found)


def test_all_small_public_problems_are_certified_and_no_bound_is_too_high():
    for row in PUBLIC.values():
        problem = rcm.Problem(row["objective"], row["region"])
        result = add_bound(problem, rcm.minimize(problem, rng=0), None if problem.n <= 3 else 2e8)
        assert result.lower_bound <= row["minimum"] + 1e-15 * abs(row["minimum"])
        assert result.certified == (
            result.fun - result.lower_bound <= 1e-4 * max(1, abs(result.fun))
        )
        assert result.certified or result.x.size > 3


def test_all_small_library_problems_are_certified():
    small = {
        name: row for name, row in LIBRARY.items() if "x4" not in row["objective"] + row["region"]
    }
    assert len(small) == 61
    for name, row in small.items():
        result = rcm.minimize(rcm.Problem(row["objective"], row["region"]), rng=0, certify=True)
        # The published values are rounded, some of them to six digits.
        assert result.lower_bound <= row["best"] + 1e-6 * max(1, abs(row["best"])), name
        assert result.certified, name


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
    value = lower_bound(problem, start, problem.objective(start), 1e-4, most=4e8).value
    assert value <= true.fun
    assert "<=" not in region or value >= true.fun - 0.01 * abs(true.fun)


def test_without_a_useful_bound_there_is_a_reason():
    no_squares = rcm.Problem("x^4 y^2 + x^2 y^4 - 3x^2 y^2 + 1 + z^2 + w^2")
    for problem, word in (
        (no_squares, "sum of squares"),
        (random_problem(5, 8, 0), "too large"),
        (rcm.Problem("x^3"), "no finite"),
    ):
        result = add_bound(problem, rcm.minimize(problem, rng=0), 5e8)
        assert (result.lower_bound, result.certified) == (-math.inf, False)
        assert word in result.bound_message


def test_robinsons_bound_by_squares_alone_is_the_published_one():
    goal = goal_at(rcm.Problem(PUBLIC["robinson"]["objective"]), [1, 1])
    assert highest(by_squares(goal, 1e9, Budget(60))) == pytest.approx(-3825 / 4096, abs=1e-4)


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


@pytest.mark.parametrize(
    ("objective", "region", "least"),
    [
        ("x^4 y^2 + x^2 y^4 + z^6 - 3x^2 y^2 z^2", "", 0),
        ("x^2 y^2 + y^2 z^2 + z^2 x^2 + 1 - 4xyz", "", 0),
        (
            "200(x^3 - 4x z^2)^2 + 200(y^3 - 4y z^2)^2"
            " + (y^2 - x^2) x (x + 2z)(x^2 - 2xz + 2y^2 - 8z^2)",
            "",
            0,
        ),
        ("x^2 y^2 (x^2 + y^2 - 1)", "", -1 / 27),
        ("-x", "(1 - x)^3 >= y; x, y >= 0", -1),
        ("5x^4 y - 2", "xy >= 1; x + y <= 4; x >= 0", 5 * (2 - 3**0.5) ** 3 - 2),
        ("xy - x^2 y^2 + x^3 y^3", "x, y >= 0", 0),
        ("x - y", "2y - x >= 1; 3x - 5y >= 1; x, y >= 0", 3),
        ("x^14 + y^14 + z^14 - 14xyz", "", -11),
        ("-x^3 y^3 z^6", "|x + y| + |x - y| <= 2; |z + x| + |z - x| <= 2", -1),
        ("x + y + z", "x^40 + y^40 + z^40 <= 3", -3),
        (
            "(x/2 + y/3 + z/6)^100 - 100(x/2 + y/3 + z/6) + 50(x - y)^2 + 50(z - 1)^2",
            "0 <= x, y, z <= 2",
            -99,
        ),
    ],
)
def test_gaps_that_sums_of_squares_leave_are_closed(objective, region, least):
    best = rcm.minimize(rcm.Problem(objective, region), rng=0, certify=True)
    assert best.certified
    assert least - 1e-4 * max(1, abs(least)) <= best.lower_bound <= least + 1e-15


@pytest.mark.parametrize(
    ("way", "objective", "region"),
    [
        ("by_decomposition", "x^4 y^2 + x^2 y^4 - pi x^2 y^2 + 1", ""),
        ("by_subdivision", "a^14 + b^14 + c^14 + d^14 - 14abcd", ""),
        ("by_squares", r"\sum_{i=1}^{7} (x_i^4 - 3x_i^2 + x_i)", ""),
        ("by_duality", r"\sum_{i=1}^{70} (x_i^2 - pi x_i)", r"\sum_{i=1}^{70} x_i <= 1"),
    ],
)
def test_each_way_certifies_a_problem_that_the_others_miss(way, objective, region, monkeypatch):
    problem = rcm.Problem(objective, region)
    best = rcm.minimize(problem, rng=0)
    assert add_proofs(problem, best).certified
    monkeypatch.setattr(f"rcm.proofs.lower_bound.{way}", lambda *_: iter(()))
    assert not add_proofs(problem, best).certified


def random_text(chance, names, degree):
    def monomial():
        return "*".join(chance.choices(names, k=chance.randint(1, degree)))

    return " + ".join(f"{chance.choice([-3, -2, -1, 1, 2, 3])}*{monomial()}" for _ in range(4))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(12))
def test_no_way_proves_a_bound_above_a_feasible_point_whatever_it_is_told(seed, way):
    chance, names = random.Random(seed), "xyz"[: 2 + seed % 2]
    degree, listed = 2 if way == "duality" else 3, ", ".join(names)
    problem = rcm.Problem(
        f"f({listed}) = {random_text(chance, names, degree)} + {seed % 3}({' + '.join(names)})^2",
        f"-2 <= {listed} <= 2; {random_text(chance, names, 2)} <= 1",
    )
    points = np.random.default_rng(seed).uniform(-2, 2, (5000, len(names)))
    points = points[problem.region.contains(points)]
    best = rcm.minimize(problem, rng=0)
    least = min(best.fun + 1e-12, problem.objective(points).min())
    for x, told in ((best.x, None), (best.x, least + 0.01), (points[0], None)):
        assert highest(WAYS[way](goal_at(problem, x, 2.0, told), Budget(0.15))) <= least


@pytest.mark.parametrize("seed", range(10))
def test_subdivision_cuts_off_no_low_point_of_an_endless_region(seed):
    """The bound is sought from the origin, far from where f is lowest."""
    chance = random.Random(seed)
    problem = rcm.Problem(
        f"x^4 + y^4 + {3**seed}({random_text(chance, 'xy', 3)})",
        ["", "x + y >= -1", "xy <= 1", "x^2 - y^2 = 1", "-1 <= x <= 2"][seed % 5],
    )
    least = rcm.minimize(problem, rng=0).fun
    goal = goal_at(problem, problem.start())
    assert (
        -math.inf
        < highest(subdivision.by_subdivision(goal, Budget(0.3)))
        <= least + 1e-9 * abs(least)
    )


def test_enclosures_hold_the_exact_values():
    chance, generator = random.Random(0), np.random.default_rng(0)
    for _ in range(20):
        a, b, c = (random_text(chance, "xy", 3) for _ in range(3))
        polynomial = rcm.Problem(f"f(x, y) = ({a} + 1/3)^5 - ({b})^2 ({c} - 0.1)").objective
        low = generator.normal(size=(2, 30))
        high = low + 10.0 ** generator.uniform(-17, 1, (2, 30))
        found = enclosed(polynomial, coordinates(low, high), Budget(60))
        for share in (0, 0.3, 1):
            for k, point in enumerate(np.clip(low + share * (high - low), low, high).T):
                value = polynomial.exact_value([fmpq(*v.as_integer_ratio()) for v in point])
                assert found.low[k] <= float(value) <= found.high[k]
