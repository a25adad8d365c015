import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rcm
from rcm.model.polynomial import Polynomial


def reread(texts):
    return rcm.Problem(texts.objective, texts.region, parameters=texts.parameters)


@pytest.mark.parametrize(
    "typed",
    [
        "x - x^2 -> max",
        "NMaximize[x - x^2, x]",
        "max x - x^2",
        "Maximize f(x) = x - x^2",
        r"\max_{x} x - x^2",
        "max(x - x^2)",
        "f(x) = max x - x^2",
    ],
)
def test_max_in_the_text_gives_the_sense(typed):
    problem = rcm.Problem(typed)
    assert problem == rcm.Problem("x - x^2", sense="max") != rcm.Problem("x - x^2")
    assert problem.objective([3]) == -6
    assert problem.minimised.objective([3]) == 6
    assert problem.latex().startswith(r"\max")


def test_a_sense_that_clashes_with_the_text_is_refused():
    with pytest.raises(rcm.InputError, match="says to maximise") as caught:
        rcm.Problem(" max x", sense="min")
    assert (caught.value.field, caught.value.position) == ("objective", 1)


@pytest.mark.parametrize(
    ("objective", "parameters"),
    [
        ("max c x - x^2", {"c": 4}),
        ("max cx - x^2", {"c": np.float64(4)}),
        ("max c x - x^2", {"c": Fraction(8, 2)}),
        ("max c x - x^2", "c = 4 in [0, 8]"),
        ("c = 4\nmax c x - x^2", None),
        ("c = 2^2 in [0, 8]; max c x - x^2", ""),
    ],
)
def test_a_parameter_is_a_constant(objective, parameters):
    problem = rcm.Problem(objective, "x <= c/2", parameters=parameters)
    assert problem.variables == ("x",)
    assert problem.parameters == {"c": 4}
    assert problem.objective([1]) == 3
    assert problem.region.contains([[2], [2.1]]).tolist() == [True, False]
    assert rcm.Problem(str(problem)) == problem == pickle.loads(pickle.dumps(problem))
    assert "sense='max', parameters='c = 4 in [" in repr(problem)


def test_sympy_input_takes_parameters():
    x, c = sympy.symbols("x c")
    problem = rcm.Problem(x**2 / c, x >= c, parameters={"c": 4})
    assert problem.variables == ("x",)
    assert problem.objective([6]) == 9
    assert problem.region.contains([[4], [3.9]]).tolist() == [True, False]


def test_a_slider_has_round_ends_and_steps():
    sliders = rcm.Problem("a x + b x^2 + c", parameters="a = 1, b = 0; c = 30 in [10, 50]").sliders
    assert sliders == {"a": (1, -2, 2, 0.01), "b": (0, -1, 1, 0.01), "c": (30, 10, 50, 0.1)}


def test_a_new_value_is_written_where_the_parameter_was_declared():
    problem = rcm.Problem("a=1/2 ∈ [0,1]  # tilt\na x + b x^2", parameters="b = 1 # bowl")
    texts = problem.texts_with({"a": 0.1 + 0.2, "b": -0.25})
    assert texts == ("a=0.3 ∈ [0,1]  # tilt\na x + b x^2", "", "b = -0.25 in [-2, 2] # bowl")
    assert reread(texts).parameters == {"a": 0.3, "b": -0.25}


@pytest.mark.parametrize(
    ("region", "rest"),
    [
        ("a = 2", ""),
        ("a = 2\nx >= a", "x >= a"),
        ("x >= a\na = 2", "x >= a"),
        ("x >= a; a = 2\nx <= 9", "x >= a\nx <= 9"),
        ("x >= a, a = 2, x <= 9", "x >= a, x <= 9"),
    ],
)
def test_a_pinned_variable_is_offered_as_a_slider(region, rest):
    problem = rcm.Problem("a x^2", region)
    assert problem.variables == ("a", "x")
    assert problem.slider_offers == {"a": ("a x^2", rest, "a = 2")}
    assert reread(problem.slider_offers["a"]).variables == ("x",)


def test_the_parametric_trees_follow_the_slider():
    problem = rcm.Problem("(y - x^2)^2 + c*y", "|x| <= c^2 + 1", parameters={"c": 0})
    names, objective, (piece,), _ = problem.parametric
    assert names == ("x", "y", "c")
    assert Polynomial(names, objective)([1, 3, 2]) == 10
    assert [Polynomial(names, each.excess)([1, 3, 2]) for each in piece] == [-4, -6]
    for typed in ("x/c", "x^c", "sqrt(c) x"):
        assert rcm.Problem(typed, parameters={"c": 2}).parametric is None


@pytest.mark.parametrize(
    "parameters",
    ["c", "c = x", "c = 9 in [0, 1]", "c = 1 in [1, 1]", {"c": np.nan}, {"2c": 1}, [1], "c = 1 +"],
)
def test_a_bad_parameter_is_blamed_on_its_field(parameters):
    with pytest.raises(rcm.InputError) as caught:
        rcm.Problem("c x", parameters=parameters)
    assert caught.value.field == "parameters"


def test_the_typeset_problem_keeps_chains_and_lists_its_names():
    problem = rcm.Problem("c x + y", "-2 <= x <= 2; |y| <= c", parameters={"c": 0.5})
    latex = problem.latex(names=True)
    assert r"c\,x + y" in latex
    assert r"{-2 \le x \le 2}" in latex
    assert r"\lvert y\rvert" in latex
    assert r"\text{variables}" in latex
    assert "{c = 0.5}" in latex


def test_a_range_makes_a_parameter_wherever_it_is_typed():
    problem = rcm.Problem("c x", "x >= c where c = 1 in [0, 5]")
    assert problem.variables == ("x",)
    assert problem.texts_with({"c": 2}).region == "x >= c where c = 2 in [0, 5]"


def test_an_exponent_moves_in_whole_steps_and_keeps_its_ends():
    problem = rcm.Problem("x^n", parameters="n = 4")
    assert problem.sliders["n"] == (4, 1, 10, 1)
    assert reread(problem.texts_with({"n": 2})).sliders["n"] == (2, 1, 10, 1)


@pytest.mark.parametrize(
    ("texts", "field", "typed"),
    [
        (("c = 1\n\\text{min } \\quad c x +* y", "", ""), "objective", "* y"),
        (("c x", "1. x >= c\n2. \\left(x\\right) <= 4 hours", "c = 1"), "region", "hours"),
        (("c x", "", "b = 1; c = 2 in [3, 4]"), "parameters", "2 in [3, 4]"),
        (("c = 1\nc x", "", "c = 2"), "objective", "c = 1\nc x"),
    ],
)
def test_an_error_points_into_the_field_as_it_was_typed(texts, field, typed):
    with pytest.raises(rcm.InputError) as caught:
        rcm.Problem(*texts[:2], parameters=texts[2])
    assert (caught.value.field, caught.value.text[caught.value.position :]) == (field, typed)


@pytest.mark.parametrize("value", [0, 0.5, 4])
def test_a_parameter_within_a_function_is_typeset_by_name(value):
    latex = rcm.Problem("cos(t) x^2 + t^2 y", "x <= sqrt(t + 1)", parameters={"t": value}).latex()
    assert r"\operatorname{cos}\left(t\right)" in latex
    assert r"\left(t\right)^{2}" in latex
    assert r"\sqrt{t + 1}" in latex
