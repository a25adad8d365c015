import random

import numpy as np
import pytest
import sympy
from flint import fmpq_poly

import rcm
from rcm.model.budget import Budget
from rcm.proofs.diagnose import LABELS
from rcm.proofs.exact.line import cells

# Convex, full-dimensional, compact, radially unbounded: y for yes and n for no.
VERDICTS = [
    ("x1^2 + (1 - x1 x2)^2", "", "yynn"),
    (
        "x1^2 + 6x1x2 - 2x1x3 + 2x1 + 10x2^2 + 6x3^2 + 12x2 - 10x2x3 - 14x3 + 10",
        "x1 + x2 + x3 = 0",
        "ynny",
    ),
    ("x1^2 + x2^2 - x2 + 1", "", "yyny"),
    ("100(y - x^2)^2 + (1 - x)^2", "", "yyny"),
    ("100y^2 - 200yx^2 + 100x^4 + x^2 - 2x", "", "yyny"),
    ("x^4 y^2 + x^2 y^4 - 3x^2 y^2 + 1", "", "yynn"),
    ("x^2 + y^3", "", "yynn"),
    ("x^2 + y", "y >= 0", "yyny"),
    ("x^3 - y^3", "x^2 + y^2 <= 1", "yyyy"),
    ("x^2 + y^2", "x + y <= 1; x + y >= 1", "ynny"),
    ("x + y", "1 <= x^2 + y^2 <= 4", "nyyy"),
    ("(y - x^3)^2", "", "yynn"),
    ("(x^2 - 2y^2)^2 + x^2", "", "yyny"),
    ("(x^2 - 2y^2)^2 + 1000", "", "yynn"),
    ("(y - x^2)^2 + y", "", "yyny"),
    ("(y - x^2)^2 - y/1000", "", "yynn"),
    ("(xy - 1)^2 + (x^2 y - x - 1)^2 + 1e6", "", "yynn"),
    ("(x - 17y - 3)^2", "", "yynn"),
    ("xy", "x, y >= 1", "yyny"),
    ("xy", "x, y >= 0", "yynn"),
    ("x + y", "xy >= 1; x >= 0", "yyny"),
    ("y + 0x", "xy >= 1; x >= 0", "yynn"),
    ("x^2 + y^2", "xy >= 1", "nyny"),
    ("y + 0x", "y >= x^2", "yyny"),
    ("x + y", "y >= x^3; x, y >= 0", "yyny"),
    ("x + y", "y >= x^3; x >= -0.01", "nyny"),
    ("x + y", "x^4 + y^4 + x^2 + y^2 + xy <= 1", "yyyy"),
    ("x + y", "(x^2 + y^2 - 1)^3 <= x^2 y^3", "nyyy"),
    ("x + y", "|x|^3 + |y|^3 <= 1", "yyyy"),
    ("x + 0y", "0 <= y <= sqrt(x)", "yyny"),
    ("x^2 + y^2", "|x| + |y| >= 1", "nyny"),
    ("x + y", "x^2 + y^2 <= 1; (x - 2)^2 + y^2 <= 1", "ynyy"),
    ("x + y", "0 <= y - x <= 1e-12; 0 <= x <= 1", "yyyy"),
    ("x + y", "x = 1; y = 2", "ynyy"),
    ("pi x^2 + sqrt(2) y^4", "", "yyny"),
    ("x^3", "x >= 0", "yyny"),
    ("x^2", "x^2 >= 1", "nyny"),
    ("x^4 + y^4 + z^2 + xyz", "", "yyny"),
    ("100(y - x^2)^2 + 100(z - y^2)^2 + (1 - x)^2", "", "yyny"),
    ("x^2 + (1 - xy)^2 + z^2", "", "yynn"),
    ("(y - x^3)^2 + z^2", "", "yynn"),
    ("z", "sqrt(x^2 + y^2) <= z", "yyny"),
    ("z", "x^2 + y^2 <= z^2", "nynn"),
    ("x^5 + z^2", "x^2 + y^2 <= 1", "yyny"),
    ("xyz", "x, y, z >= 0; x + y + z <= 1", "yyyy"),
    ("x + y + z", "x + y <= z; x + y >= z; x^2 + y^2 <= 1", "ynyy"),
    ("x + y + z", "x^2 + y^2 + z^2 <= 0", "ynyy"),
    ("x + y", "x^2 + y^2 = 1", "nnyy"),
    ("x + y + z", "x^2 + y^2 + z^2 = 100", "nnyy"),
    ("x + y + z", "x^2 + y^2 = 1; x + z = 2", "nnyy"),
    ("y + 0x", "y = x^2", "nnny"),
    ("x^2 + 0y", "xy = 1", "nnnn"),
    ("x", "x^2 = 2", "nnyy"),
]


def check_witnesses(problem, diagnosis):
    contains = problem.region.contains
    for name, witness in diagnosis.witnesses.items():
        points = witness.points
        if witness.kind == "chord":
            assert contains(points).tolist() == [True, True, False]
            assert np.linalg.norm(points[:2] - points[2], axis=1).sum() == pytest.approx(
                np.linalg.norm(points[0] - points[1])
            )
        elif witness.kind == "flat":
            assert contains(points[0])
        else:
            if witness.kind == "ray":
                points = points[0] + np.outer([0, 1e3, 1e4], points[1] - points[0])
            assert np.abs(points[-1]).max() > 100
            assert contains(points).all()
            if name == "radially_unbounded" and witness.kind == "ray":
                values = problem.objective(points)
                assert values[2] <= values[1] + 1e-6


@pytest.mark.parametrize(("objective", "region", "expected"), VERDICTS)
def test_verdicts_are_right_and_each_no_has_a_witness(objective, region, expected):
    problem = rcm.Problem(objective, region)
    found = rcm.diagnose(problem)
    names = ("convex", "full_dimensional", "compact", "radially_unbounded")
    assert [getattr(found, name) for name in names] == [letter == "y" for letter in expected]
    assert found.guaranteed is (expected[:2] == "yy" and expected[3] == "y")
    assert set(found.witnesses) == {name for name in names if not getattr(found, name)}
    check_witnesses(problem, found)


def test_a_curve_keeps_f_below_its_level():
    problem = rcm.Problem("(y - x^3)^2")
    curve = rcm.diagnose(problem).witnesses["radially_unbounded"]
    assert curve.kind == "curve"
    assert problem.objective(curve.points).max() <= 1


@pytest.mark.parametrize("rule", ["cyclic", "greedy", "gradient", "newton", lambda x, k, rng: x])
def test_the_theorem_is_not_claimed_for_other_rules(rule):
    found = rcm.diagnose(rcm.Problem("x^2 + y^2")).at(0.5, rule=rule)
    assert (found.guaranteed, found.directions.value) == (False, False)
    assert "converge" not in str(found)


def test_weights_and_adapting_leave_the_theorem_as_it_was():
    assert rcm.diagnose(rcm.Problem("x^2 + y^2")).at(0.5, weights=[1, 0], adapted=True).guaranteed
    flat = rcm.diagnose(rcm.Problem("x^2 + y^2", "x + y = 1")).at(0.5, adapted=True)
    assert flat.guaranteed is False
    assert "Adapted" in flat.reasons["guaranteed"]


def test_a_curved_equality_is_why_the_theorem_does_not_apply():
    assert (
        "curved equality"
        in rcm.diagnose(rcm.Problem("x + y", "x^2 + y^2 = 1")).reasons["guaranteed"]
    )


def test_p_must_be_less_than_one():
    diagnosis = rcm.diagnose(rcm.Problem("x^2 + y^2"))
    assert (diagnosis.at(0.99).guaranteed, diagnosis.at(1).guaranteed) == (True, False)


@pytest.mark.parametrize(
    ("objective", "region"),
    [
        ("x^2 - 2sqrt(2)xy + 2y^2", ""),
        ("(x + 2y + 1)^40 + (x - y)^38 + x^3y^4", ""),
        ("x + y", lambda x: x @ x <= 1),
    ],
)
def test_what_cannot_be_proved_is_unknown(objective, region):
    diagnosis = rcm.diagnose(rcm.Problem(objective, region))
    assert diagnosis.radially_unbounded is None
    assert diagnosis.guaranteed is None


def random_text(chance, degree):
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return " + ".join(
        f"{chance.choice([-2, -1, 1, 1, 2, 3])} x^{i} y^{j}" for i, j in chance.sample(powers, 3)
    )


def test_random_plane_problems_are_decided_and_sampling_never_contradicts_a_yes():
    chance, generator, decided = random.Random(0), np.random.default_rng(0), []
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(150):
        region = [
            f"{random_text(chance, chance.randint(1, 4))} <= 4" for _ in range(chance.randint(0, 3))
        ]
        problem = rcm.Problem(f"({random_text(chance, 3)})^2 + {random_text(chance, 2)}", region)
        found, contains = rcm.diagnose(problem), problem.region.contains
        decided.append(
            None
            not in (found.convex, found.full_dimensional, found.compact, found.radially_unbounded)
        )
        check_witnesses(problem, found)
        far = 1e5 * circle[contains(1e5 * circle)]
        assert not (found.compact and len(far))
        assert not (found.radially_unbounded and (problem.objective(far) < 10).any())
        inside = (points := generator.normal(size=(600, 2)) * 4)[contains(points)]
        assert not found.convex or contains((inside + inside[::-1]) / 2).all()
    assert np.mean(decided) >= 0.97


@pytest.mark.parametrize("seed", range(20))
def test_exact_cells_have_the_roots_and_signs_that_sympy_finds(seed):
    chance, t = random.Random(seed), sympy.Symbol("t")
    factors = [
        t - chance.randint(-2, 2),
        t**2 - chance.randint(0, 5),
        3 * t**3 - chance.randint(0, 9) * t + 1,
    ]
    polynomials = [sympy.Poly(sympy.prod(chance.choices(factors, k=3)), t) for _ in range(2)]
    line = cells(
        [fmpq_poly(list(map(int, p.all_coeffs()[::-1]))) for p in polynomials], Budget(10), 60
    )
    roots = sorted({float(root) for p in polynomials for root in p.real_roots()})
    assert [float(cell.at) for cell in line if cell.is_root] == pytest.approx(roots)
    for cell in line:
        values = [float(p.eval(sympy.Rational(str(cell.at)))) for p in polynomials]
        assert cell.signs == [0 if cell.is_root and abs(v) < 1e-10 else np.sign(v) for v in values]


@pytest.mark.parametrize(("objective", "region", "expected"), VERDICTS[::3])
def test_maximising_minus_f_has_the_same_verdicts(objective, region, expected):
    lowest = rcm.diagnose(rcm.Problem(objective, region))
    highest = rcm.diagnose(rcm.Problem(f"max -({objective})", region))
    assert [getattr(highest, name) for name in LABELS] == [getattr(lowest, name) for name in LABELS]
    assert "minimiser" not in str(highest)


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("x^2 + y^2", "f rises without limit"),
        ("5 - (x - y)^2", "f stays at 5 "),
        ("7 - x^2 - (1 - xy)^2", "f tends to 7 along the curve (1/t, t)"),
        ("-x^2 - y^2", "f is radially unbounded below on it: yes"),
        ("-x^2 - y^2", "to the maximisers"),
    ],
)
def test_a_maximisation_is_told_about_its_own_f(objective, words):
    assert words in str(rcm.diagnose(rcm.Problem(f"max {objective}")))


@pytest.mark.parametrize(
    ("objective", "region", "equation", "branches"),
    [
        ("x1^2 + (1 - x1 x2)^2", "", "x1 x2 - 1", 2),
        ("x1^2 + (1 - x1 x2)^2", "x2 >= 0", "x1 x2 - 1", 1),
        ("x2^2 + (3 - x1^2 x2)^2", "", "x1^2 x2 - 3", 2),
        ("(x1 - 1)^2 + (2 - (x1 - 1)(x2 + 5))^2", "", "(x1 - 1)(x2 + 5) - 2", 2),
        ("x2 + 0x1", "x1 x2 >= 1; x1 >= 0", "x1 x2 - 1", 1),
        ("(x2 - x1^2)^2 - x2/1000", "", "x2 - x1^2 - 1/2000", 2),
        ("x1^2 + (1 - x1 x2)^2 + x3^2", "", "(x1 x2 - 1)^2 + x3^2", 2),
    ],
)
def test_the_witness_is_the_valley_along_which_f_falls(objective, region, equation, branches):
    problem = rcm.Problem(objective, region)
    witness = rcm.diagnose(problem).witnesses["radially_unbounded"]
    assert (witness.kind, len(witness.branches)) == ("curve", branches)
    for points in witness.branches:
        assert rcm.Problem(equation).objective(points) == pytest.approx(0, abs=1e-9)
        assert (np.diff(problem.objective(points)) < 0).all()
        assert np.abs(points).max(axis=1).min() < 6 < 500 < np.abs(points[-1]).max()


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        ("(pi x + sqrt(2) y + sqrt(3) z + sqrt(5))^100 <= 1", [True, True, None, True]),
        ("x^2 + y^2 + z^2 <= 1", [True, True, True, True]),
    ],
)
def test_large_powers_are_judged_as_typed(region, expected):
    found = rcm.diagnose(
        rcm.Problem("(0.123x + 1.37y + 2.11z + 0.7)^100 + x^2 + y^2 + z^2", region)
    )
    assert [getattr(found, name) for name in list(LABELS)[:4]] == expected
