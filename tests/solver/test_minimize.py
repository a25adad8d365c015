import pickle
from itertools import combinations, product

import numpy as np
import pytest
import scipy.optimize
import scipy.spatial

import rcm
from benchmarks import linear_programs, peers
from benchmarks.problems import LIBRARY, PUBLIC, is_solved
from rcm.kernels.sqp import UNFINISHED
from rcm.model.polisher import Finds, Polisher
from rcm.solver.minimize import nearest_feasible
from rcm.studies.paper_tables import random_problem
from tests.hard_problems import HARD


@pytest.mark.parametrize("name", PUBLIC)
def test_public_problems_are_solved(name):
    row = PUBLIC[name]
    problem = rcm.Problem(row["objective"], row["region"])
    for seed in range(3):
        result = rcm.minimize(problem, rng=seed)
        assert result.success
        assert is_solved(result.fun, row["minimum"])
        assert problem.region.pieces[0].violation(result.x) <= 1e-10


@pytest.mark.parametrize("name", HARD)
def test_hard_problems_are_solved(name):
    objective, region, _, minimizer, tolerance = HARD[name]
    for seed in range(5):
        result = rcm.minimize(rcm.Problem(objective, region), rng=seed)
        assert result.success
        assert result.x == pytest.approx(minimizer, abs=tolerance)
        assert len(result.minimizers) == 1


@pytest.mark.parametrize(("n", "degree"), [(2, 10), (3, 6), (4, 4), (4, 6)])
def test_no_start_of_bfgs_beats_it_on_the_papers_polynomials(n, degree):
    for seed in range(5):
        problem = random_problem(n, degree, seed)
        result, f = rcm.minimize(problem, rng=seed), problem.objective
        for start in np.random.default_rng(seed).normal(size=(15, n)) * 150:
            peer = scipy.optimize.minimize(f, start, jac=f.gradient)
            assert result.fun <= peer.fun + 1e-9 * abs(peer.fun)


@pytest.mark.parametrize("seed", range(25))
def test_a_concave_function_on_a_polytope_is_lowest_at_its_best_vertex(seed):
    generator = np.random.default_rng(seed)
    rows = np.vstack([np.eye(3), -np.eye(3), generator.integers(-4, 5, (5, 3))]).astype(int)
    bounds, centre = generator.integers(2, 9, len(rows)), generator.uniform(-1, 1, 3).round(2)
    problem = rcm.Problem(
        " ".join(f"- (x{i} - {c})^2" for i, c in enumerate(centre)),
        [f"{a}x0 + {b}x1 + {c}x2 <= {d}" for (a, b, c), d in zip(rows, bounds, strict=True)],
    )
    vertices = scipy.spatial.HalfspaceIntersection(
        np.c_[rows, -bounds].astype(float), np.zeros(3)
    ).intersections
    assert rcm.minimize(problem, rng=seed).fun == pytest.approx(
        problem.objective(vertices).min(), rel=1e-10
    )


def test_distinct_minimizers_are_returned():
    found = rcm.minimize(rcm.Problem(PUBLIC["motzkin"]["objective"]), rng=0)
    assert sorted(map(tuple, found.minimizers.round(7))) == list(product([-1, 1], repeat=2))
    assert found.isolated
    ring = rcm.minimize(rcm.Problem("(x^2 + y^2 - 1)^2"), rng=0)
    assert not ring.isolated
    assert np.linalg.norm(ring.minimizers, axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("objective", "region", "status"),
    [
        ("x^2 + (1 - xy)^2", "", rcm.Status.NOT_ATTAINED),
        ("x^2y^2 + x^2 - 2xy + 6", "", rcm.Status.NOT_ATTAINED),
        ("x^2 + (1 - xy)^2 + (z - 5)^2", "", rcm.Status.NOT_ATTAINED),
        ("y", "xy >= 1; x >= 0", rcm.Status.NOT_ATTAINED),
        ("x^2 + y^3", "", rcm.Status.UNBOUNDED),
        ("(x - y)^2 + x + y", "", rcm.Status.UNBOUNDED),
        ("(y - x^2)^2 - x", "", rcm.Status.UNBOUNDED),
        ("x", "y >= x^2", rcm.Status.UNBOUNDED),
        ("(y - x^2)^2 + x^2 - 1e-12x^3", "", rcm.Status.UNBOUNDED),
        ("(y^5 - 3x^5 + 70xy^2)^2 - xy", "", rcm.Status.UNBOUNDED),
        ("x + 2y", "x + y = 1", rcm.Status.UNBOUNDED),
        ("(xy - 1)^2", "", rcm.Status.FOUND),
        ("x^2 - 2xy + y^2", "", rcm.Status.FOUND),
        ("x^2 (2 + (1 - xy)^2)", "", rcm.Status.FOUND),
        ("(x - 1e12)^2 + y^2", "", rcm.Status.FOUND),
        ("5", "", rcm.Status.FOUND),
        # Floats lose sight of the fall, since the limit is not 0 or the curve hugs a boundary.
        ("(y + 1)^2", "xy >= 1; x >= 0", rcm.Status.NOT_ATTAINED),
        ("(x + 2xy)^2", "xy >= 1; x >= 0", rcm.Status.NOT_ATTAINED),
        ("(y^2 - xy)^2 + xy", "", rcm.Status.NOT_ATTAINED),
        ("(x - y)^2", "x^2 - y^2 >= 1", rcm.Status.NOT_ATTAINED),
        ("(xy - 2)^2 + 4y^2 + (z - 2)^2", "x, y, z >= 0", rcm.Status.NOT_ATTAINED),
        ("(y + 2)^2 + (y - xz)^2", "x^2 + y^2 <= 1", rcm.Status.NOT_ATTAINED),
        ("(yz + 1)^2 + y^4", "x + y + z = 1", rcm.Status.NOT_ATTAINED),
        ("2x - x^2", "y >= x^2", rcm.Status.UNBOUNDED),
        ("xz + 9x^2 + (yz - z^2)^2 - 2z", "norm(x, y) <= z", rcm.Status.UNBOUNDED),
        ("x^2 - y^2 - x", "|y| <= x", rcm.Status.UNBOUNDED),
        ("1e9 (x - y) - x", "x >= y", rcm.Status.UNBOUNDED),
        ("x + y + z", "z^2 >= 0", rcm.Status.UNBOUNDED),
        ("x + y", "(x - y + 1)^4 <= 0", rcm.Status.UNBOUNDED),
        ("x + y + z", "x^2 + |y - 1| + |x| <= 0", rcm.Status.UNBOUNDED),
        ("(xyz - 1)^2 - y", "2x + y - 3z <= 4", rcm.Status.UNBOUNDED),
        ("x + y", "xy = 1", rcm.Status.UNBOUNDED),
        ("x", "y = x^3; z = x^2", rcm.Status.UNBOUNDED),
        ("y", "xy = 1; x >= 0", rcm.Status.NOT_ATTAINED),
        ("z^2 + (x - 1)^2", "yz = 1", rcm.Status.NOT_ATTAINED),
        # These only look like an escape.
        ("-xy", "1e8x^2 + 1e-8y^2 <= 2", rcm.Status.FOUND),
        ("1e9x + 1e-6y", "(1e9x)^2 + (1e-6y)^2 = 2", rcm.Status.FOUND),
        ("y^4", "x + y >= 1", rcm.Status.FOUND),
        ("y^2", "y >= 1 - x/1e6", rcm.Status.FOUND),
        ("x^2 + (1 - xy)^2 + 1e-12y^2", "", rcm.Status.FOUND),
        ("2x^2y^2 - 2xy + z^4", "x, y, z >= 0", rcm.Status.FOUND),
    ],
)
def test_only_an_attained_minimum_is_a_success(objective, region, status):
    problem = rcm.Problem(objective, region)
    for seed in range(6):
        result = rcm.minimize(problem, rng=seed)
        assert (result.status, result.success) == (status, status == rcm.Status.FOUND)
        assert bool(len(result.minimizers)) == result.success
        if result.ray is not None:
            assert problem.objective(result.x + 1e6 * result.ray) < result.fun - 1e3


@pytest.mark.parametrize(
    ("objective", "region", "least"),
    [
        ("x + 3y", "x + 3y >= 1", 1),
        ("x + y + z", "x + y + z = 1", 1),
        ("x^2 - y^2", "|y| <= x", 0),
        ("x^2 - 9y^2 + 1", "x = 3y", 1),
        ("x^3 - 27y^3", "x >= 3y", 0),
        ("x (y - 0.3)", "x >= 0; y >= 0.3", 0),
        ("x + y", "x = 3y; x^2 - 9y^2 + x >= 0", 0),
        ("x + y", "|y - 1| <= 0; (y - 1)^2 + 2xy >= 0", 1),
        ("xz", "x + y + z = 0; x + y = 0", 0),
        ("(x - 3y) x^3 + (x - 1)^2", "x >= 3y; x >= 0", 0),
        ("z^2 - x^2 - y^2", "norm(x, y) <= z", 0),
    ],
)
def test_f_is_not_called_unbounded_for_being_level_along_an_endless_face(objective, region, least):
    problem = rcm.Problem(objective, region)
    for seed in range(5):
        best = rcm.minimize(problem, rng=seed)
        assert best.success
        assert best.fun == pytest.approx(least, abs=1e-6)
        run = rcm.descend(problem, rng=seed, adapted=True, patience=None)
        assert run.status == rcm.Status.STEP_LIMIT
        assert run.fun >= least - 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_degenerate_linear_programs_agree_with_highs(seed):
    generator = np.random.default_rng(seed)
    rows = generator.choice([-3, -2, -1, 1, 2, 7], (generator.integers(1, 5), 3))
    bounds = rows @ generator.integers(-3, 4, 3) + generator.integers(0, 3, len(rows))
    costs = -generator.integers(0, 3, len(rows)) @ rows + [seed % 4 == 0, 0, 0]
    linear = "{}x + {}y + {}z".format
    problem = rcm.Problem(
        linear(*costs), [f"{linear(*row)} <= {b}" for row, b in zip(rows, bounds, strict=True)]
    )
    peer = scipy.optimize.linprog(costs, rows, bounds, bounds=(None, None))
    best = rcm.minimize(problem, rng=seed)
    assert best.status == (rcm.Status.FOUND if peer.success else rcm.Status.UNBOUNDED)
    assert not peer.success or best.fun == pytest.approx(peer.fun, abs=1e-6)


def test_a_long_narrow_valley_is_followed_to_its_end():
    assert rcm.minimize(rcm.Problem("1e6(y - x^2)^2 + (x - 300)^2"), rng=0).x == pytest.approx(
        [300, 90_000]
    )


def test_unions_and_membership_functions_are_minimised():
    assert len(rcm.minimize(rcm.Problem("x^2 + y^2", "|x| + |y| >= 1"), rng=0).minimizers) == 4
    disk = rcm.Problem(PUBLIC["rosenbrock-disk"]["objective"], lambda x: x @ x <= 1)
    assert is_solved(rcm.minimize(disk, rng=0).fun, PUBLIC["rosenbrock-disk"]["minimum"])


def test_the_nearest_feasible_point_is_the_projection():
    assert nearest_feasible(
        rcm.Problem("x + y", "x^2 + y^2 <= 1"), np.array([3.0, 4])
    ) == pytest.approx([0.6, 0.8])
    beside_zero = nearest_feasible(rcm.Problem("x + y", "x >= 1"), np.array([0, 1e-200]))
    assert beside_zero == pytest.approx([1, 0])


# The others take about a second each, and are left to the benchmark.
QUICK = [name for name, row in LIBRARY.items() if len(row["objective"] + row["region"]) < 2000]


@pytest.mark.parametrize("name", [*QUICK, "ex5_2_5", "spar040-060-1"])
def test_library_problems_are_solved(name):
    row = LIBRARY[name]
    problem = rcm.Problem(row["objective"], row["region"], sense=row["sense"])
    best = rcm.optimize(problem, rng=0)
    assert best.success
    assert is_solved(best.fun, row["best"], 1e-5)
    assert peers.violation(problem, best.x) <= 1e-6
    assert not best.conditions[0].rule_out


@pytest.mark.parametrize("first", range(0, 150, 30))
def test_pinned_and_empty_linear_programs_agree_with_highs(first):
    pairs = {seed: linear_programs.outcomes(seed) for seed in range(first, first + 30)}
    assert {seed: pair for seed, pair in pairs.items() if not linear_programs.agree(*pair)} == {}


@pytest.mark.parametrize("count", [3, 4, 5])
def test_points_on_a_segment_are_spread_evenly(count):
    region = [f"(x{i} - x{j})^2 >= t" for i, j in combinations(range(count), 2)]
    problem = rcm.Problem("max t", region + [f"0 <= x{i} <= 1" for i in range(count)])
    assert rcm.optimize(problem, rng=0).fun == pytest.approx((count - 1) ** -2, rel=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_a_concave_quadratic_on_a_box_is_lowest_at_its_best_corner(seed):
    n, generator = 13, np.random.default_rng(seed)
    terms = [f"({generator.integers(-9, 10)})*x{i}*x{j}" for i, j in combinations(range(n), 2)]
    terms += [f"({generator.integers(-9, 10)})*x{i} - x{i}^2" for i in range(n)]
    problem = rcm.Problem(" + ".join(terms), [f"-1 <= x{i} <= 2" for i in range(n)])
    corners = np.array(list(product([-1, 2], repeat=n)))
    assert rcm.minimize(problem, rng=seed).fun == problem.objective(corners).min()


@pytest.mark.parametrize(
    ("objective", "region", "minimizers"),
    [
        ("x + y", "x^2 + y^2 = 2", [(-1, -1)]),
        ("x^2 + y^2", "xy = 1", [(-1, -1), (1, 1)]),
        ("2xy + 2yz + 2xz", "xyz = 1000; x, y, z >= 0", [(10, 10, 10)]),
        ("x^4 + y^4 + z^4", "x^2 + y^2 + z^2 = 3", list(product([-1, 1], repeat=3))),
        ("x + y", "x^2 = 1; y^2 = 4", [(-1, -2)]),
        ("x + y", "(x - 1e5)^2 + (y - 1e5)^2 = 2", [(99_999, 99_999)]),
        ("x + y", "(x^2 + y^2 - 2)^2 <= 0", [(-1, -1)]),
        # A small, distant part; a point that lies alone; cusps; and disks that touch.
        ("-x", "((x - 50)^2 + y^2 - 0.01)(x^2 + y^2 - 1) = 0", [(50.1, 0)]),
        ("-x", "((x - 5)^2 + (y - 3)^2)(x^2 + y^2 - 1) = 0", [(5, 3)]),
        ("x", "y^2 = x^3", [(0, 0)]),
        ("x", "(y - 1/3)^2 = (x - sqrt(2))^3", [(2**0.5, 1 / 3)]),
        ("-x", "0 <= y <= (1 - x)^3", [(1, 0)]),
        ("y", "(x - 1)^2 + y^2 <= 1; (x + 1)^2 + y^2 <= 1", [(0, 0)]),
    ],
)
def test_every_minimizer_of_a_set_without_volume_or_with_a_cusp(objective, region, minimizers):
    for seed in range(3):
        found = rcm.minimize(rcm.Problem(objective, region), rng=seed).minimizers
        assert np.array(sorted(found.round(9).tolist())) == pytest.approx(
            np.array(minimizers), abs=1e-8, rel=1e-11
        )


@pytest.mark.parametrize("seed", range(8))
def test_a_quadratic_form_on_the_sphere_is_lowest_at_its_least_eigenvalue(seed):
    n = 2 + seed
    matrix = np.random.default_rng(seed).integers(-9, 10, (n, n))
    form = " + ".join(f"({a})*x{i}*x{j}" for (i, j), a in np.ndenumerate(matrix))
    problem = rcm.Problem(form, " + ".join(f"x{i}^2" for i in range(n)) + " = 1")
    best, least = rcm.minimize(problem, rng=seed), np.linalg.eigvalsh(matrix + matrix.T)[0] / 2
    assert best.fun == pytest.approx(least, rel=1e-12)
    assert best.conditions[0].active[0].multiplier == pytest.approx(least, rel=1e-7)


def test_a_maximum_is_reported_as_typed():
    problem = rcm.Problem("max 3x + 5y", "x <= 4; 2y <= 12; 3x + 2y <= 18; x, y >= 0")
    best = pickle.loads(pickle.dumps(rcm.optimize(problem, rng=0, certify=True)))
    assert (best.fun, best.x.tolist(), best.certified) == (36, [2, 6], True)
    assert best.status is rcm.Status.FOUND
    assert 36 <= best.upper_bound < 36.01
    assert "lower_bound" not in best
    assert "higher" in best.message
    assert best.closed_forms[0].value.text == "36"
    assert "Unbounded above" in rcm.optimize(rcm.Problem("max x^2"), rng=0).message
    with pytest.raises(rcm.InputError, match="optimize"):
        rcm.minimize(problem)


def test_a_point_that_is_not_stationary_is_no_success(monkeypatch):
    def stay(_polisher, starts, *_, **__):
        points = np.reshape(starts, (-1, 3))
        ends = np.full(len(points), UNFINISHED)
        return Finds(points, problem.objective(points), ends, np.zeros_like(points))

    problem = rcm.Problem("(x - 0.3)^2 + (y - 0.4)^2 + (z - 0.1)^2", "-1 <= x, y, z <= 1")
    monkeypatch.setattr(Polisher, "settle", stay)
    best = rcm.minimize(problem, rng=0)
    assert not best.success
    assert "did not settle" in best.message


@pytest.mark.parametrize("seed", range(3))
def test_a_hundredth_power_of_a_slanted_form_is_not_called_unbounded(seed):
    best = rcm.minimize(rcm.Problem("(0.123x + 1.37y + 2.11z + 0.7)^100 + x^2 - x"), rng=seed)
    assert (best.success, best.fun) == (True, pytest.approx(-0.25))
