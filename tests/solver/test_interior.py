import numpy as np
import pytest
import scipy.optimize

import rcm


@pytest.mark.parametrize(
    ("region", "point"),
    [
        ("x + y = 4; 0 <= x <= 10; 0 <= y <= 0", [4, 0]),
        ("3000y - z >= 12000; x <= 2; -1000x + 5000y - z <= 18000; z >= 0; z <= 0", [2, 4, 0]),
        ("x + 1e9y <= 1; x >= 1; y >= 0", [1, 0]),
        ("x >= sqrt(2); 2x <= sqrt(8); y = x", [2**0.5] * 2),
        ("(x - 1)^2 + (y - 2)^4 <= 0", [1, 2]),
        ("x^2 + y^2 = 25; x + y = 7; x >= y", [4, 3]),
    ],
)
def test_a_region_of_one_point_is_not_empty(region, point):
    assert rcm.Problem("x + y", region).start() == pytest.approx(point, abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_transport_with_a_closed_route_agrees_with_highs(seed):
    generator = np.random.default_rng(seed)
    plan = generator.integers(0, 5, (2, 3)) * 10
    plan[1, 0] = 0
    costs, names = generator.integers(1, 10, (2, 3)), np.array([[*"abc"], [*"uvw"]])
    region = [f"{' + '.join(row)} <= {b}" for row, b in zip(names, plan.sum(axis=1), strict=True)]
    region += [f"{' + '.join(row)} = {b}" for row, b in zip(names.T, plan.sum(axis=0), strict=True)]
    objective = " + ".join(f"{c}{name}" for c, name in zip(costs.flat, names.flat, strict=True))
    problem = rcm.Problem(objective, [*region, "a, b, c, u, v, w >= 0", "u <= 0"])
    peer = scipy.optimize.linprog(
        costs.ravel(),
        np.kron(np.eye(2), np.ones(3)),
        plan.sum(axis=1),
        np.kron(np.ones(2), np.eye(3)),
        plan.sum(axis=0),
        [(0, 0 if name == "u" else None) for name in names.flat],
    )
    assert problem.region.contains(problem.start())
    assert rcm.minimize(problem, rng=0).fun == pytest.approx(peer.fun)


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("x + y <= 1; x + y >= 1.000000001", "is empty"),
        ("x + y = 1; 2x + 2y = 3", "is empty"),
        ("x^2 + y^2 = -1", "seems to be empty"),
        ("x^2 + y^2 = 1; x + y >= 2", "seems to be empty"),
        ("xy >= 1; x >= 0; y <= 0", "seems to be empty"),
    ],
)
def test_only_a_proof_calls_a_region_empty(region, words):
    with pytest.raises(rcm.InputError, match=words):
        rcm.Problem("x + y", region)


def test_room_is_found_among_many_curved_constraints():
    outside = [f"(x - {i})^2 + (y - {j})^2 >= 0.49" for i in range(3) for j in range(3)]
    region = rcm.Problem("x + y", [*outside, "0 <= x, y <= 2"]).region
    assert not region.interiors[0].pinched
    assert all(c.excess(region.interior_point()) < 0 for c in region.pieces[0].curved)


def test_a_region_that_is_feasible_only_within_rounding_has_an_answer():
    best = rcm.minimize(rcm.Problem("x + y", "x + y = 1; x + y = 1 + 2e-13"), rng=0)
    assert best.success
    assert best.fun == pytest.approx(1)
