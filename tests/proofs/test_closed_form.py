import random
import re

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly

import rcm
from rcm.proofs.closed_form import closed_forms
from rcm.proofs.radicals import in_radicals
from rcm.solver.minimize import optimize

EXAMPLE_2 = "x1^2 + 6x1x2 - 2x1x3 + 2x1 + 10x2^2 + 6x3^2 + 12x2 - 10x2x3 - 14x3 + 10"


def forms_of(objective, region):
    problem = rcm.Problem(objective, region)
    conditions = max(optimize(problem, rng=0).conditions, key=lambda c: c.x.round(6).tolist())
    multipliers = {active.constraint: active.multiplier or 0.0 for active in conditions.active}
    return conditions, closed_forms(problem, conditions.x, multipliers)


@pytest.mark.parametrize(
    ("objective", "region", "value", "point"),
    [
        (EXAMPLE_2, "x1 + x2 + x3 = 0", "25/9", "-13/9, 1/3, 10/9"),
        ("max x + y", "x^2 + xy + y^2 <= 1", "2/√3", "1/√3, 1/√3"),
        ("max x^2 + 2xy", "x^2 + y^2 <= 1", "(1 + √5)/2", "√((5 + √5)/10), √((5 - √5)/10)"),
        ("max 3x + 5y", "x <= 4; 2y <= 12; 3x + 2y <= 18; x, y >= 0", "36", "2, 6"),
        ("max xyz", "x^2 + 2y^2 + 3z^2 <= 3; x, y, z >= 0", "1/√6", "1, 1/√2, 1/√3"),
        ("x^2 + 4xy", "x^2 y >= 1; x >= 0", "3∛4", "∛2, ∛2/2"),
        ("x + sqrt(3) y", "x^2 + y^2 <= 1", "-2", "-1/2, -√3/2"),
        ("(x - 1)^4 + (y^2 - 2)^2 + 0.123", "", "0.123", "1, √2"),
        ("x + y", "x^2 + y^2 <= 1; y >= x^2", "-1/4", "-1/2, 1/4"),
        ("x + y", "x >= 1; y >= 1; x + y >= 2", "2", "1, 1"),
        ("x^2 - xy + y^2 + x/4", "|x| >= 1", "1/2", "-1, -1/2"),
    ],
)
def test_known_optima(objective, region, value, point):
    conditions, forms = forms_of(objective, region)
    assert (str(forms.value), ", ".join(map(str, forms.point))) == (value, point)
    assert list(map(float, forms.multipliers)) == pytest.approx(
        [active.multiplier for active in conditions.active]
    )


def test_the_value_of_a_curve_of_minimisers_is_found():
    assert forms_of("(x^2 + y^2 - 3)^2 + 1/3", "")[1].value.text == "1/3"


@pytest.mark.parametrize(
    ("objective", "region"),
    [("x^6 - 3x^2 + x", ""), ("(x - pi)^2 + pi", "")],
)
def test_there_is_none_where_there_is_no_short_one(objective, region):
    forms = forms_of(objective, region)[1]
    assert forms is None or (forms.value, *forms.point) == (None,) * (1 + len(forms.point))


def test_a_near_miss_is_not_taken_for_a_simple_number():
    forms = forms_of("(x - 1/3 - 1e-14)^2 + (y^2 - 2 - 1e-15)^2", "")[1]
    assert (forms.value.text, forms.point) == ("0", (None, None))


@pytest.mark.parametrize(
    ("region", "x", "pushes"),
    [("", [0.5], []), ("x <= 2", [2.0], [1.0]), ("x >= 1 + 1e-20", [1.0], [0.0])],
)
def test_a_point_that_is_infeasible_or_not_stationary_gets_none(region, x, pushes):
    problem = rcm.Problem("(x - 1)^2", region)
    multipliers = dict(zip(problem.region.pieces[0].constraints, pushes, strict=True))
    assert closed_forms(problem, np.array(x), multipliers) is None


def test_the_hump_between_two_close_minimisers_is_not_taken_for_one():
    forms = closed_forms(rcm.Problem("(x^2 - 2e-24)^2 + 1"), np.array([2**0.5 * 1e-12]), {})
    assert forms is None or forms.point[0] is None or forms.point[0].value > 0


def test_a_long_number_is_not_factorised():
    middle = fmpq(2**89 - 1, 2**61 - 1)
    assert in_radicals(fmpq_poly([3, 0, -2 * middle, 0, 1]), fmpq(23170)) is None


def value_of_text(text):
    text = re.sub(r"([√∛∜])(\d+)", r"\1(\2)", re.sub(r"(\d)([√∛∜])", r"\1*\2", text))
    for sign, name in zip("√∛∜", ("sqrt", "cbrt", "fourth"), strict=True):
        text = text.replace(sign, name)
    return float(sympy.sympify(text, {"fourth": lambda v: sympy.root(v, 4)}))


def test_the_text_of_a_root_has_that_roots_value():
    chance, t, written = random.Random(0), sympy.Symbol("t"), 0
    for _ in range(120):
        a, b, c = (sympy.Rational(chance.randint(-9, 9), chance.randint(1, 3)) for _ in range(3))
        u = t - chance.choice([0, a])
        shape = chance.choice(
            [u, u**2 + b, u**3 + b, u**4 + b, u**4 + b * u**2 + c, u**4 + b * u**2 + 1]
        )
        polynomial = sympy.Poly(shape, t)
        exact = fmpq_poly([fmpq(int(v.p), int(v.q)) for v in polynomial.all_coeffs()[::-1]])
        for root in polynomial.real_roots() if polynomial.is_irreducible else ():
            if form := in_radicals(exact, fmpq(*float(root).as_integer_ratio())):
                assert value_of_text(form.text) == pytest.approx(float(root), rel=1e-12)
                written += 1
    assert written > 100


@pytest.mark.parametrize(
    ("coefficients", "near", "latex"),
    [
        ([-1, -1, 1], 2, r"\frac{1 + \sqrt{5}}{2}"),
        ([fmpq(-4, 3), 0, 1], -1, r"-\frac{2}{\sqrt{3}}"),
        ([16, 0, 0, 1], -2, r"-2\sqrt[3]{2}"),
        ([1, 0, -10, 0, 1], 3, r"\sqrt{3} + \sqrt{2}"),
    ],
)
def test_latex(coefficients, near, latex):
    assert in_radicals(fmpq_poly(coefficients), fmpq(near)).latex == latex
