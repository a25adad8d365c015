import math

import numpy as np
import pytest

import rcm

# What is typed, its variables, and what it means.
MEANINGS = [
    ("x1^2 + x2^2 - x2 + 1", "x1 x2", lambda a, b: a**2 + b**2 - b + 1),
    ("x1x2 + x1^2", "x1 x2", lambda a, b: a * b + a**2),
    ("2x^2 - 3xy + y**2", "x y", lambda x, y: 2 * x**2 - 3 * x * y + y**2),
    ("x(1+x) + (y+1)(y-1)", "x y", lambda x, y: x + x**2 + y**2 - 1),
    ("x² − 2·x×y + y⁴", "x y", lambda x, y: x**2 - 2 * x * y + y**4),
    ("x₁² + (1 − x₁x₂)²", "x1 x2", lambda a, b: a**2 + (1 - a * b) ** 2),
    ("x_2^2 x_1^2 + x_1^2 - 2x_2 x_1 + 1", "x1 x2", lambda a, b: a**2 + (1 - a * b) ** 2),
    (
        r"$\frac{1}{2}x_{1}^{2} + 3\cdot\left(x_2 - 1\right)^{4}$",
        "x1 x2",
        lambda a, b: a**2 / 2 + 3 * (b - 1) ** 4,
    ),
    ("f(x, y) = x^2 + y^2", "x y", lambda x, y: x**2 + y**2),
    ("minimize x^4 + y^2", "x y", lambda x, y: x**4 + y**2),
    ("x.^2 + 2.*x.*y + 3*y.^2;", "x y", lambda x, y: x**2 + 2 * x * y + 3 * y**2),
    ("-x^2 + 1/2y^4 + x^4", "x y", lambda x, y: -(x**2) + y**4 / 2 + x**4),
    ("1e-3x^4 + 2.5E2 y^2 + .5", "x y", lambda x, y: x**4 / 1000 + 250 * y**2 + 0.5),
    ("sqrt(3) x^2 + pi y^2", "x y", lambda x, y: 3**0.5 * x**2 + math.pi * y**2),
    ("E^2 + I^2 + N*S", "E I N S", lambda e, i, n, s: e**2 + i**2 + n * s),
    ("a^2 + ab + b^2", "a b", lambda a, b: a**2 + a * b + b**2),
    ("price^2 + 3 price*stock", "price stock", lambda p, s: p**2 + 3 * p * s),
    ("x10^2 + 2 x2^2 + 3 x1^2", "x1 x2 x10", lambda a, b, c: c**2 + 2 * b**2 + 3 * a**2),
    ("\u00a0x^2\u200b +\n  y^2\t", "x y", lambda x, y: x**2 + y**2),
    ("[x + (y - 1)^2]^2", "x y", lambda x, y: (x + (y - 1) ** 2) ** 2),
    ("x2 + x_2 + x₂ + x_{2}", "x2", lambda x: 4 * x),
    ("lambda^2 + lambda*x", "lambda x", lambda a, x: a**2 + a * x),
    (r"\alpha^2 + αβ + \lambda_1", "alpha lambda1 β", lambda a, c, b: a**2 + a * b + c),
    ("𝑥² + ½𝑦³ + 2½", "x y", lambda x, y: x**2 + y**3 / 2 + 2.5),
    ("ｘ＾２ – ３ｙ", "x y", lambda x, y: x**2 - 3 * y),
    ("x(1)^2 + x(2)^2", "x1 x2", lambda a, b: a**2 + b**2),
    (
        "@(x) 100*(x(2)-x(1)^2)^2 + ...\n (1-x(1))^2",
        "x1 x2",
        lambda a, b: 100 * (b - a**2) ** 2 + (1 - a) ** 2,
    ),
    ("lambda x: x[0]**2 + np.sqrt(2)*x[1]  # python", "x0 x1", lambda a, b: a**2 + 2**0.5 * b),
    (
        "f[x_, y_] := Sqrt[2] x^2 + Pi y + 2*^-1 x y",
        "x y",
        lambda x, y: 2**0.5 * x**2 + math.pi * y + 0.2 * x * y,
    ),
    (
        r"\min_{x \in \mathbb{R}^2} \; \frac12 x_1^2 + \sqrt[3]{8}\,x_2",
        "x1 x2",
        lambda a, b: a**2 / 2 + 2 * b,
    ),
    (
        r"\[ f(\mathbf{x}) = \tfrac{x_1}{4} \\ &+ 2\pi x_2 \]",
        "x1 x2",
        lambda a, b: a / 4 + 2 * math.pi * b,
    ),
    ("min (x-1)^2 + y", "x y", lambda x, y: (x - 1) ** 2 + y),
    ("min f(x,y) = xy^2", "x y", lambda x, y: x * y**2),
    ("z = x^2y + 2^-1 x/2y", "x y", lambda x, y: x**2 * y + x * y / 4),
    ("f(x, y) = x^2", "x y", lambda x, y: x**2),
    ("x^2^3 - -y + 2^3^0", "x y", lambda x, y: x**8 + y + 2),
    (
        "√3x + 2pix + x/sqrt(2) + exp(1)y^2.0",
        "x y",
        lambda x, y: (3**0.5 + 2 * math.pi + 0.5**0.5) * x + math.e * y**2,
    ),
    ("xyz + zyx", "x y z", lambda x, y, z: 2 * x * y * z),
    ("cost^2 + unit_price + theta1", "cost theta1 unit_price", lambda c, t, u: c**2 + u + t),
    ("x^sqrt(4) + pow(y, 3) + 10⁻²", "x y", lambda x, y: x**2 + y**3 + 0.01),
    ("x^2_1 + x²₂ - x^{3}_{2}", "x1 x2", lambda a, b: a**2 + b**2 - b**3),
    ("s^2 + st + t^2", "s t", lambda s, t: s**2 + s * t + t**2),
    ("def f(x, y):\n    return x**2", "x y", lambda x, y: x**2),
    ("return x**2 + y", "x y", lambda x, y: x**2 + y),
    ("x^2 - y → min", "x y", lambda x, y: x**2 - y),
    (r"f(x, y) = x^2 \to \min", "x y", lambda x, y: x**2),
    ("Minimize[(x - 1)^2, {x, y}]", "x y", lambda x, y: (x - 1) ** 2),
    ("7", "x y", lambda x, y: 7),
]

# What is typed, and a word that the message must hold.
REFUSED = [
    ("sin(x) + y^2", "sin"),
    ("sinx + y", "sin"),
    ("xcos(y)", "cos"),
    (r"\ln x", "ln"),
    ("exp + x", "exp"),
    ("erf(x)", "erf"),
    ("foo(x) + y", "function"),
    ("|x| + y", "abs"),
    ("sqrt(x)", "sqrt"),
    ("1/x + y", "division"),
    ("x/(2 - 2)", "zero"),
    ("x^0.5 + y", "power"),
    ("x^-1", "power"),
    ("x⁻¹", "power"),
    ("x^y", "exponent"),
    ("(x + y^2", "bracket"),
    ("x + y)", "bracket"),
    ("(x + y]", "bracket"),
    ("x^2 +", "+"),
    ("0,5x^2 + y^2", "comma"),
    ("(x - 0,5)^2", "comma"),
    ("1 000 x", "ambiguous"),
    ("x 2 + y 2", "ambiguous"),
    ("(x + 1)2", "ambiguous"),
    ("x(2) + x", "ambiguous"),
    ("2e+3 + e", "ambiguous"),
    ("x^2 + X*y", "case"),
    ("x1 + X2", "case"),
    ("x + \u0445", "alphabet"),
    ("", "empty"),
    ("f(x) =", "empty"),
    ("x^2 + y^2 = 1", "region"),
    ("x = x^2", "region"),
    ("x // 2", "unexpected"),
    ("sqrt(-1) x", "real"),
    ("inf * x", "finite"),
    ("x!", "factorial"),
    ("x^1000000 + y", "degree"),
    ("(x^20)^20", "degree"),
    ("9^9^9^9 x", "large"),
    ("1e999 x^2", "large"),
    ("1e-999 x^2", "small"),
    ("1.0001^99999 x", "digits"),
    ("(1e90 x + 1)^9", "large"),
    ("(a+b+c+d+f+g+h+i+j+k)^30", "terms"),
    ("(" * 500 + "x" + ")" * 500, "nesting"),
    ("x" + "^1" * 500, "nesting"),
    ("+".join(f"x{k}" for k in range(300)), "variables"),
    ("x+" * 70_000 + "x", "terms"),
    ("x*" * 70_000 + "x", "degree"),
    ("x" + " " * 1_500_000, "length"),
    ("__import__('os').getcwd()", "unexpected"),
]


@pytest.mark.parametrize(("typed", "variables", "meaning"), MEANINGS, ids=range(len(MEANINGS)))
def test_a_formula_means_what_was_typed(typed, variables, meaning):
    problem = rcm.Problem(typed)
    assert problem.variables == tuple(variables.split())
    for point in np.random.default_rng(0).uniform(-2, 2, (5, problem.n)):
        assert problem.objective(point) == pytest.approx(meaning(*point), rel=1e-12, abs=1e-12)
    assert rcm.Problem(str(problem)) == problem


@pytest.mark.parametrize(("typed", "word"), REFUSED, ids=[typed[:20] for typed, _ in REFUSED])
def test_a_refusal_names_its_cause(typed, word):
    with pytest.raises(rcm.InputError) as caught:
        rcm.Problem(typed)
    assert word in caught.value.cause.lower()
    assert caught.value.field == "objective"


def test_a_message_points_at_the_place():
    with pytest.raises(ValueError, match="line 2, column 5") as caught:
        rcm.Problem("x^2 +\n3 + sin(y)")
    assert caught.value.excerpt == "3 + sin(y)\n    ^"


def test_a_letter_that_stands_alone_in_the_region_splits_a_run():
    assert rcm.Problem("ab").variables == ("ab",)
    assert rcm.Problem("ab", "a >= 1; b >= 1").variables == ("a", "b")


def test_a_power_lost_in_pasting_gets_a_notice():
    assert "x^2" in rcm.Problem("x2 + x").notices[0]


def test_a_name_that_looks_like_a_product_gets_a_notice():
    assert "a*x" in rcm.Problem("ax^2 + 1").notices[0]


def test_constraints_may_follow_the_objective():
    assert rcm.Problem("min x + y s.t. x, y >= 0") == rcm.Problem("x + y", "x >= 0; y >= 0")


def test_a_power_that_pasting_may_have_flattened_gets_a_notice():
    assert "x^2" in rcm.Problem("x2 + y2").notices[0]
    assert rcm.Problem("x1 + x2").notices == ()
