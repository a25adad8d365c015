"""Where a line meets curved constraints: far and short intervals, and the points of equalities."""

import math
import random
from fractions import Fraction
from itertools import islice

import flint
import numpy as np
import pytest
import sympy

import rcm
from tests.method.test_line_search import T, exact_search, isolated_roots, random_polynomial


def test_a_short_interval_far_away_is_found():
    problem = rcm.Problem("x^2", "x^3 + 10000x^2 + 200x + 1 <= 0")
    step = rcm.line_search(problem, [-20000], [1])
    assert step.fun == pytest.approx(9.980039917674622e-05, rel=1e-12)
    assert len(step.intervals) == 2


@pytest.mark.parametrize("seed", range(60))
def test_far_clusters_of_roots_agree_with_exact_arithmetic(seed):
    """Short intervals, or short gaps, a million to ten billion widths from the start."""
    chance = random.Random(seed)
    width, far = sympy.Rational(1, 10 ** chance.randint(2, 5)), 10 ** chance.randint(4, 5)
    place = chance.choice([0, 1, -7])
    cluster = [place + width * k for k in chance.sample(range(-9, 9), chance.randint(2, 6))]
    excess = math.prod(T - root for root in [*cluster, *[-far // 2] * (seed % 2)])
    excess *= -sympy.sign(excess.subs(T, -far))
    objective = (T - place - width * sympy.Rational(chance.randint(-80, 80), 10)) ** 2
    typed = sympy.expand(excess) if seed % 4 > 1 else excess
    problem = rcm.Problem(str(objective), f"{typed} <= 0")
    along = [sympy.Poly(p.subs(T, T - far), T) for p in (objective, excess)]
    intervals, lowest = exact_search(along[0], along[1:])
    step = rcm.line_search(problem, [-far], [1])
    assert np.array(step.intervals) == pytest.approx(np.array(intervals, float), rel=1e-13)
    assert math.sqrt(step.fun) == pytest.approx(math.sqrt(lowest), abs=1e-6 * float(width))
    assert excess.subs(T, sympy.Rational(step.x[0])) <= 0


def test_a_small_island_far_away_is_found_along_a_slanted_line():
    island = "((x - 3)^2 + (y - 4)^2 - 1e-6)"
    problem = rcm.Problem("x^2 + y^2", f"{island} (x^2 + y^2 - 1e8) >= 0; x^2 + y^2 >= 24.999")
    step = rcm.line_search(problem, [3e4, 4e4], [3, 4])
    assert step.x == pytest.approx(np.array([0.6, 0.8]) * math.sqrt(24.999), rel=1e-11)


def test_a_constraint_of_high_degree_has_its_far_end():
    step = rcm.line_search(rcm.Problem("x", "x^60 + y^60 <= 1"), [0.95, 0.5], [1, 0])
    assert np.array(step.intervals) == pytest.approx(np.array([[-1.95, 0.05]]), rel=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_a_constraint_of_high_degree_cuts_a_line_in_its_exact_roots(seed):
    chance, degree = random.Random(seed), (8, 12, 20, 40, 60)[seed % 5]
    excess = chance.choice(
        [
            lambda x, y: x**degree + y**degree - 1,
            lambda x, y: x**degree + y**degree - 3 * x**3 * y + x - 1,
            lambda x, y: (x**2 - y) ** (degree // 2) + (y**2 - 1) ** (degree // 2) - 2,
        ]
    )
    problem = rcm.Problem("x", f"{excess(*sympy.symbols('x y'))} <= 0")
    points = ([chance.randint(-70, 70) for _ in "xy"] for _ in range(1000))
    point = next(p for p in points if excess(*np.divide(p, 64)) < 0)
    direction = [chance.randint(1, 5), chance.randint(-5, 5)]
    x, y = (flint.fmpq_poly([flint.fmpq(a, 64), b]) for a, b in zip(point, direction, strict=True))
    roots = [float(root.real) for root, _ in excess(x, y).complex_roots() if root.imag == 0]
    step = rcm.line_search(problem, np.divide(point, 64), direction)
    lengths = np.sort(roots) * np.linalg.norm(direction)
    assert np.ravel(step.intervals) == pytest.approx(lengths, rel=1e-12, abs=1e-14)


def test_an_expanded_constraint_far_from_the_origin_keeps_its_ends():
    x = sympy.Symbol("x")
    problem = rcm.Problem("x", f"{sympy.expand((x - 100000) ** 4)} <= 16")
    step = rcm.line_search(problem, [100000.7], [1])
    assert np.array(step.intervals) == pytest.approx(np.array([[-2.7, 1.3]]), rel=1e-9)


def test_a_line_meets_a_circle_once_more():
    step = rcm.line_search(rcm.Problem("x + 2y", "x^2 + y^2 = 1"), [1, 0], [1, 1])
    assert np.array(step.intervals) == pytest.approx(np.array([[-(2**0.5)] * 2, [0, 0]]))
    assert step.x == pytest.approx([0, -1], abs=1e-15)


@pytest.mark.parametrize("seed", range(30))
def test_a_curve_cuts_a_line_in_its_exact_roots(seed):
    chance, (x, y) = random.Random(seed), sympy.symbols("x y")
    point, direction = ([chance.choice([-3, -2, -1, 1, 2]) for _ in "xy"] for _ in range(2))
    curve = random_polynomial(chance, (x, y), chance.randint(2, 5)) + x**6 - 2 * y**6
    curve -= curve.subs({x: point[0], y: point[1]})
    line = {x: point[0] + T * direction[0], y: point[1] + T * direction[1]}
    roots = sorted(isolated_roots(sympy.Poly(curve.subs(line), T)))
    step = rcm.line_search(rcm.Problem("(x - 1)^2 + 3y", f"{curve} = 0"), point, direction)
    lengths = np.array([[root, root] for root in roots], float) * np.linalg.norm(direction)
    assert np.array(step.intervals) == pytest.approx(lengths, rel=1e-12, abs=1e-20)
    lowest = min(((x - 1) ** 2 + 3 * y).subs(line).subs(T, root) for root in roots)
    assert step.fun == pytest.approx(float(lowest), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    ("objective", "region", "start", "minimum"),
    [
        ("x + 2y", "x^2 + y^2 = 1", [1, 0], -(5**0.5)),
        ("x + y", "(x^2 + y^2 - 1)^2 = 0", [1, 0], -(2**0.5)),
        ("1e9 (x + y)", "x^2 + y^2 = 1e-18", [0, 1e-9], -(2**0.5)),
        ("x + y", "x^2 + y^2 = 1 or (x + 3)^2 + y^2 = 1", [1, 0], -3 - 2**0.5),
        ("x^2 + y^2", "xy = 1", [8, 0.125], 2),
        ("x", "y^2 = x^3 - x", [1, 0], -1),
        ("x + (z - 1)^2", "x^2 + y^2 = 1; z >= 0", [1, 0, 5], -1),
        ("(x - 1)^2 + (y - 2)^2", "xy = 0", [5, 0], 1),
    ],
)
def test_a_run_hops_along_chords_to_the_minimum(objective, region, start, minimum):
    problem = rcm.Problem(objective, region)
    run = rcm.descend(problem, start, rng=1, max_steps=3000, patience=None)
    assert minimum - 1e-14 <= run.fun < minimum + 1e-3
    assert problem.region.contains(run.path).all()


def test_thousands_of_hops_do_not_drift_off_a_circle():
    points = rcm.Problem("x", "x^2 + y^2 = 1").engine.scatter([1, 0], 0, 3000, np.ones(20))
    assert max(abs(Fraction(x) ** 2 + Fraction(y) ** 2 - 1) for x, y in points) < 1e-15
    assert np.ptp(points, axis=0).min() > 1


def test_a_run_stays_put_on_a_curve_in_space_unless_it_keeps_to_its_plane():
    twisted = rcm.Problem("x + y + z", "y = x^2; z = x^3")
    ring = rcm.Problem("z", "x^2 + y^2 + z^2 = 1; x + y + z = 1")
    for problem, start in ((twisted, [1, 1, 1]), (ring, [0, 0, 1])):
        assert {s.intervals for s in islice(rcm.steps(problem, start, rng=0), 100)} == {((0, 0),)}
    adapted = rcm.descend(ring, [0, 0, 1], rng=0, adapted=True, patience=None)
    assert adapted.fun == pytest.approx(-1 / 3, abs=1e-3)
    assert ring.region.contains(adapted.path).all()


def test_two_equalities_share_a_point_of_a_line():
    problem = rcm.Problem("x", "x^2 + y^2 = 1; 3x^2 + z^2 = 2.08")
    assert rcm.line_search(problem, [0.6, 0.8, 1], [1, 0, 0]).x == pytest.approx([-0.6, 0.8, 1])
