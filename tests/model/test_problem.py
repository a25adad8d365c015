import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy

import rcm
from benchmarks.harness import ROOT


def test_importing_rcm_loads_neither_streamlit_nor_plotly():
    code = "import rcm, sys; print({'streamlit', 'plotly'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip()
        == "set()"
    )


def test_sympy_input_is_the_same_problem():
    x, y = sympy.symbols("x y")
    typed = rcm.Problem("(x - 1)^4 + 0.1xy + sqrt(2)", "|x| + y <= 1; x >= -3")
    objective = (x - 1) ** 4 + 0.1 * x * y + sympy.sqrt(2)
    points = np.random.default_rng(0).uniform(-4, 4, (100, 2))
    for region in ([abs(x) + y <= 1, "x >= -3"], (abs(x) + y <= 1) & (x >= -3)):
        built = rcm.Problem(objective, region)
        assert built.objective(points) == pytest.approx(typed.objective(points), rel=1e-15)
        assert (built.region.contains(points) == typed.region.contains(points)).all()
    assert rcm.Problem(sympy.Poly(x**2 + y), sympy.Eq(x, 2 * y)).region.contains([2, 1])


@pytest.mark.parametrize(
    "objective",
    [sympy.sin(sympy.Symbol("x")), 1 / sympy.Symbol("x"), sympy.I * sympy.Symbol("x"), len, None],
)
def test_what_is_no_polynomial_is_refused(objective):
    with pytest.raises(rcm.InputError):
        rcm.Problem(objective)


def test_derivatives_agree_with_sympy():
    polynomial = rcm.Problem("(x^2 + y - 11)^2 (z - xy) + 3x^5 - yz^3").objective
    expression, symbols, point = polynomial.to_sympy(), sympy.symbols("x y z"), [0.5, -1.25, 2.0]
    at = dict(zip(symbols, point, strict=True))
    assert polynomial.degree == 6
    assert polynomial.gradient(point) == pytest.approx(
        [float(expression.diff(s).subs(at)) for s in symbols]
    )
    assert polynomial.hessian(point) == pytest.approx(
        np.array(sympy.hessian(expression, symbols).subs(at), float)
    )


def test_an_expanded_power_far_from_the_origin_keeps_its_digits():
    x = sympy.Symbol("x")
    polynomial = rcm.Problem(sympy.expand((x - 1000) ** 6)).objective
    assert polynomial([1000.5]) == pytest.approx(0.5**6, rel=1e-9)


@pytest.mark.parametrize(
    "region",
    [
        "(x - 1e6)^2 + (y + 1e6)^2 <= 1e-4",
        "0 <= y - x - 5 <= 1e-11",
        "x + y <= 1; x + y >= 1; x >= 3",
        "y >= x^2 + 100",
        "(x - 1/3)^2 + (y - 2)^2 <= 0",
        "x^2 + y^2 <= 1; (x - 1.999)^2 + y^2 <= 1",
        "xy >= 1; x <= 0",
        "y >= 1; y <= 1e-8x",
        "x >= 1e15; y <= -1e-15",
    ],
)
def test_a_start_is_found_in_awkward_regions(region):
    problem = rcm.Problem("x + y", region)
    assert problem.region.contains(problem.start())


def test_the_start_stays_near_in_an_endless_region():
    assert np.abs(rcm.Problem("x + y", "y >= x^2").start()).max() < 3


@pytest.mark.parametrize(
    ("start", "word"),
    [([2, 0], "outside"), ([0], "2 coordinates"), ([np.nan, 0], "finite"), (["a", "b"], "numbers")],
)
def test_a_bad_start_is_an_error(start, word):
    with pytest.raises(rcm.InputError, match=word):
        rcm.descend(rcm.Problem("x + y", "x^2 + y^2 <= 1"), start)


def test_problems_results_and_errors_can_be_pickled():
    problem = rcm.Problem("x^4 - xy + y^2", "x^2 + y^2 <= 4; x >= -1")
    result = rcm.descend(problem, rng=1)
    copy, copied, error = pickle.loads(
        pickle.dumps((problem, result, rcm.InputError("no", "f", "ab", 1)))
    )
    assert copy == problem == copied.problem
    assert np.array_equal(rcm.descend(copy, rng=1).path, copied.path)
    assert error.position == 1


def test_a_problem_is_typeset_as_it_was_understood():
    latex = rcm.Problem("x1^2/3 + alpha", "-1 <= x1 <= 2")._repr_latex_()
    assert r"\tfrac{1}{3}\,x_{1}^{2} + \alpha" in latex
    assert r"-1 \le x_{1} \le 2" in latex


def test_a_start_is_found_where_one_constraint_alone_leads_to_the_wrong_part():
    region = "xy^2 + (x - y)^2 + (y - 1)^2 <= 1; (y - 1)^4 - xy <= 2; (x - 1)^2 <= 3y"
    x, y = rcm.Problem("x + y", region).start()
    assert x * y**2 + (x - y) ** 2 + (y - 1) ** 2 < 1
    assert (x - 1) ** 2 < 3 * y
