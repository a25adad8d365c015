"""Each program is built around a point that meets its first-order conditions in whole numbers."""

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import rcm
from rcm.model.budget import Budget
from rcm.proofs.duality import is_semidefinite
from rcm.proofs.lower_bound import lower_bound


def linear_text(row):
    return " + ".join(f"{a}*x{i + 1}" for i, a in enumerate(row) if a) or "0"


def program(seed, n, m, rank, scale=1):
    """Returns the problem, its minimiser and its minimum. Some binding rows do not push."""
    generator = np.random.default_rng(seed)
    x = generator.integers(-5, 6, n)
    rows = generator.integers(1, 6, (m, n)) * (generator.random((m, n)) < 5 / n)
    rows *= generator.choice([-1, 1], (m, n))
    slack = generator.integers(1, 5, m) * (generator.random(m) > n / m)
    pushes = generator.integers(0, 4, m) * (slack == 0)
    factor = generator.integers(-3, 4, (rank, n)) * (generator.random((rank, n)) < 6 / n)
    square = factor.T @ factor
    slope = -2 * square @ x - rows.T @ pushes
    terms = [f"{a}*x{i + 1}*x{j + 1}" for (i, j), a in np.ndenumerate(square) if a]
    names = ", ".join(f"x{i + 1}" for i in range(n))
    region = [
        f"{linear_text(row)} {'=' if k % 7 == 0 and not gap else '<='} {row @ x + gap}/{scale}"
        for k, (row, gap) in enumerate(zip(rows, slack, strict=True))
        if row.any()
    ]
    objective = " + ".join([*terms, f"({linear_text(slope)})/{scale}"])
    problem = rcm.Problem(f"f({names}) = {objective}", region)
    return problem, x / scale, (x @ square @ x + slope @ x) / scale**2


def bound_from(problem, x):
    least = problem.objective(x)
    return lower_bound(problem, np.array(x, float), least, 1e-4 * max(1, abs(least)), most=1.0)


@pytest.mark.parametrize(
    ("seed", "n", "m", "rank"),
    [(seed, 4 + seed, 12 + 2 * seed, [0, 2, 40][seed % 3]) for seed in range(18)]
    + [(0, 200, 2000, 0), (1, 200, 300, 100), (2, 200, 300, 500)],
)
def test_linear_and_convex_quadratic_programs_are_certified(seed, n, m, rank):
    problem, x, least = program(seed, n, m, rank, scale=3)
    bound = bound_from(problem, x + 1e-11)
    assert least - 1e-6 * max(1, abs(least)) <= bound.value <= least + 1e-15 * abs(least)


@pytest.mark.parametrize("seed", range(12))
def test_a_vertex_that_is_not_optimal_cannot_lift_the_bound(seed):
    problem, _, least = program(seed, 5, 14, [0, 2, 12][seed % 3])
    other = rcm.Problem(f"({linear_text(np.arange(1, 6) + seed)} - 50)^2").objective
    wrong = rcm.minimize(problem.with_objective(other), rng=0).x
    assert bound_from(problem, wrong).value <= least


@pytest.mark.parametrize(
    ("objective", "region", "x"),
    [
        ("x^2 - y^2 + 6y", "x = 2y", [-2, -1]),
        ("x + y", "x^2 + y^2 <= 2", [-1, -1]),
        ("x^2 + 2*0.33333333333333337xy + y^2/9 - 2x - 2y/3", "-1 <= x, y <= 1", [1, 0]),
    ],
)
def test_a_lagrangian_may_be_convex_where_f_is_not_quite(objective, region, x):
    problem = rcm.Problem(objective, region)
    bound = bound_from(problem, np.array(x, float))
    assert "duality" in bound.reason
    assert bound.value == pytest.approx(problem.objective(x), abs=1e-8)


@pytest.mark.parametrize(
    ("change", "expected"), [(0, True), (fmpq(-1, 10**30), False), (-9, False)]
)
def test_semidefiniteness_is_exact(change, expected):
    factor = np.random.default_rng(0).integers(-3, 4, (5, 12))
    matrix = fmpq_mat((factor.T @ factor).tolist())
    matrix[7, 7] += change
    assert is_semidefinite(matrix, Budget(60)) == expected
