import numpy as np
import pytest
import scipy.optimize

import rcm
from rcm.solver.conditions import first_order


def multipliers(objective, region):
    best = rcm.optimize(rcm.Problem(objective, region), rng=0)
    return {active.text: active.multiplier for active in best.conditions[0].active}


@pytest.mark.parametrize(
    ("objective", "constraint"),
    [
        ("x + 2y", "x^2 + y^2 = {}"),
        ("max x + 2y", "x^2 + y^2 = {}"),
        ("x + 2y", "x^2 + y^2 <= {}"),
        ("max x + 2y", "x^2 + y^2 <= {}"),
        ("x^2 + y^2", "3x + y >= {}"),
        ("max -x^2 - y^2", "3x + y >= {}"),
    ],
)
def test_a_multiplier_is_the_rate_at_which_the_optimum_follows_the_right_side(
    objective, constraint
):
    above, below = (
        rcm.optimize(rcm.Problem(objective, constraint.format(side)), rng=0).fun
        for side in ("5.001", "4.999")
    )
    (found,) = multipliers(objective, constraint.format(5)).values()
    assert found == pytest.approx((above - below) / 0.002, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_the_multipliers_of_a_linear_program_are_its_dual_values(seed):
    generator = np.random.default_rng(seed)
    rows, right = generator.integers(1, 50, (5, 3)), generator.integers(100, 999, 5)
    profits, linear = generator.integers(1, 50, 3), "{}*x + {}*y + {}*z".format
    texts = [f"{linear(*row)} <= {b}" for row, b in zip(rows, right, strict=True)]
    problem = rcm.Problem("max " + linear(*profits), [*texts, "x, y, z >= 0"])
    (at,) = rcm.optimize(problem, rng=0).conditions
    found = {active.constraint: active.multiplier for active in at.active}
    duals = -scipy.optimize.linprog(-profits, rows, right).ineqlin.marginals
    ours = [found.get(c, 0) for c in problem.region.pieces[0].constraints[:5]]
    assert ours == pytest.approx(duals)
    assert sum(a.multiplier * a.normal for a in at.active) == pytest.approx(profits)
    assert not any(problem.region.contains(at.x + 1e-6 * a.outward) for a in at.active)


@pytest.mark.parametrize(
    ("objective", "region", "hold", "are_unique", "words"),
    [
        ("x^2 + y^2", "x >= -1", True, True, "No constraint"),
        ("x + y", "x >= 0; y >= 0; x + y >= 0", True, False, "not unique"),
        # The normals are dependent, but the signs leave one choice.
        ("x^2 + y", "y >= 0; x >= 0; 2x >= 0", True, True, ""),
        ("x^6 - 6e3x^5 + 15e6x^4 - 2e10x^3 + 15e12x^2 - 6e15x + 1e18 + y^2", "", True, True, ""),
        ("x + y", "x^2 + y^2 <= 0", False, False, "No Lagrange multipliers"),
        ("x", "y^2 = x^3", False, False, "No Lagrange multipliers"),
        ("-x", "0 <= y <= (1 - x)^3", False, False, "No Lagrange multipliers"),
    ],
)
def test_missing_and_ambiguous_multipliers_are_named(objective, region, hold, are_unique, words):
    (at,) = rcm.minimize(rcm.Problem(objective, region), rng=0).conditions
    assert (at.hold, at.are_unique, at.rule_out) == (hold, are_unique, False)
    assert words in at.note
    assert all((active.multiplier is not None) == hold for active in at.active)


def test_points_that_are_no_minimum_are_ruled_out():
    disk = rcm.Problem("x + y", "x^2 + y^2 <= 2")
    ruled_out = [first_order(disk, x).rule_out for x in ([0, 0], [1, 1], [1, -1], [-1, -1])]
    assert ruled_out == [True, True, True, False]
    assert first_order(disk, [-1, -0.99999]).rule_out
    assert first_order(disk, [-1, -0.99999], tolerance=1e-4).hold
    # The corner is lowest in one square, but the other goes on down.
    squares = rcm.Problem(
        "x + y", "(0 <= x <= 1 and 0 <= y <= 1) or (-1 <= x <= 0 and -1 <= y <= 0)"
    )
    assert first_order(squares, [0, 0]).rule_out
