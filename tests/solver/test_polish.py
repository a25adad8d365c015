import numpy as np
import pytest
import scipy.optimize

import rcm
from rcm.kernels.sqp import INFEASIBLE, ISOLATED
from rcm.model.polisher import Polisher
from rcm.solver.minimize import polish


def polisher_of(objective, region):
    problem = rcm.Problem(objective, region)
    return Polisher(problem.engine, problem.region.pieces[0])


def test_a_polish_stays_in_its_basin():
    starts = np.c_[np.linspace(-1.9, 1.9, 20), np.ones(20)]
    bottoms = np.sort(np.roots([4, 0, -4, 0.3]))
    expected = np.c_[np.where(starts[:, 0] < bottoms[1], bottoms[0], bottoms[2]), np.zeros(20)]
    for objective in ("(x^2 - 1)^2 + 0.3x + y^2", "max -(x^2 - 1)^2 - 0.3x - y^2"):
        assert polish(rcm.Problem(objective), starts) == pytest.approx(expected, abs=1e-9)
    assert polish(rcm.Problem("x + y", "x^2 + y^2 = 2"), [1, -1]) == pytest.approx([-1, -1])


def test_each_start_is_projected_onto_its_own_target():
    targets = np.random.default_rng(0).normal(size=(50, 2))
    lengths = np.linalg.norm(targets, axis=1, keepdims=True)
    found = polisher_of("x y", "x^2 + y^2 <= 1").nearest(targets, np.zeros_like(targets))
    assert found.points == pytest.approx(targets / np.maximum(lengths, 1), abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_least_squares_on_a_cone_agrees_with_nnls_from_infeasible_starts(seed):
    generator = np.random.default_rng(seed)
    n = 2 + seed % 7
    matrix, right = generator.integers(-5, 6, (n + 3, n)), generator.integers(-9, 10, n + 3)
    squares = [
        "(" + " + ".join(f"({a})*x{i}" for i, a in enumerate(row)) + f" - ({b}))^2"
        for row, b in zip(matrix, right, strict=True)
    ]
    # The sums follow from the bounds, and make every corner degenerate.
    region = [f"x{i} >= 0; x{i} + x{(i + 1) % n} >= 0" for i in range(n)]
    finds = polisher_of(" + ".join(squares), region).settle(generator.normal(size=(4, n)) * 100)
    assert finds.ends.tolist() == [ISOLATED] * 4
    expected = scipy.optimize.nnls(matrix, right)[0]
    assert finds.points == pytest.approx(np.tile(expected, (4, 1)), abs=1e-9)


def test_a_start_that_reaches_no_feasible_point_says_so():
    polisher = polisher_of("x + y", "x^2 + y^2 = 1").within(np.array([2, -9]), np.array([9, 9]))
    finds = polisher.settle([3, 3], leaps=False)
    assert (finds.ends.tolist(), finds.values.tolist()) == ([INFEASIBLE], [np.inf])
