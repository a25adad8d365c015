import numpy as np
import pytest

import rcm
from rcm.language import shapes

# What is typed, and the same set in Python.
SETS = [
    ("", lambda x, y: True),
    (r"\mathbb{R}^2", lambda x, y: True),
    ("-1 <= x <= 2\n0 <= y <= 1", lambda x, y: -1 <= x <= 2 and 0 <= y <= 1),
    ("2 >= x >= -1\r\n-y <= 0", lambda x, y: -1 <= x <= 2 and y >= 0),
    ("x ≥ 0, y ≥ 0, x + y ≤ 1", lambda x, y: min(x, y) >= 0 and x + y <= 1),
    ("x>=0,y>=0,2x+y<=4", lambda x, y: min(x, y) >= 0 and 2 * x + y <= 4),
    ("x, y >= 0 and x + 2y <= 4", lambda x, y: min(x, y) >= 0 and x + 2 * y <= 4),
    ("x + y <= 2, x, y >= 0", lambda x, y: min(x, y) >= 0 and x + y <= 2),
    ("0 <= x, y", lambda x, y: min(x, y) >= 0),
    ("-1 <= x, y <= 1", lambda x, y: max(abs(x), abs(y)) <= 1),
    ("-1 <= x <= 1, -2 <= y <= 0", lambda x, y: abs(x) <= 1 and -2 <= y <= 0),
    ("x in [-1, 1]; y ∈ [0, 2]", lambda x, y: abs(x) <= 1 and 0 <= y <= 2),
    ("x, y in [0,2]", lambda x, y: 0 <= x <= 2 and 0 <= y <= 2),
    ("(x, y) ∈ [-1, 1]²", lambda x, y: max(abs(x), abs(y)) <= 1),
    (r"(x,y) \in [0,1] \times [-2,2]", lambda x, y: 0 <= x <= 1 and abs(y) <= 2),
    ("(x, y) in [0, 1] x [-2, 2]", lambda x, y: 0 <= x <= 1 and abs(y) <= 2),
    ("x in [0, inf), y in R", lambda x, y: x >= 0),
    ("(x-1)² + 4y² <= 4", lambda x, y: (x - 1) ** 2 + 4 * y**2 <= 4),
    ("|x| + |y| <= 1", lambda x, y: abs(x) + abs(y) <= 1),
    ("2|x - 1| + y^2 <= 2", lambda x, y: 2 * abs(x - 1) + y**2 <= 2),
    ("|x| <= 1, |y| <= 2", lambda x, y: abs(x) <= 1 and abs(y) <= 2),
    ("|x|, |y| <= 1", lambda x, y: max(abs(x), abs(y)) <= 1),
    ("max(abs(x), abs(y)) <= 2", lambda x, y: max(abs(x), abs(y)) <= 2),
    ("min(x, y) >= -1", lambda x, y: min(x, y) >= -1),
    ("max(0, x - 1) <= y", lambda x, y: max(0, x - 1) <= y),
    ("sqrt(x^2 + y^2) <= 2", lambda x, y: x**2 + y**2 <= 4),
    ("(x^2 + y^2)^(1/2) <= x + 1", lambda x, y: np.hypot(x, y) <= x + 1),
    ("||(x - 1, y)|| <= 1", lambda x, y: np.hypot(x - 1, y) <= 1),
    ("||x, y|| <= 1, x >= 0", lambda x, y: np.hypot(x, y) <= 1 and x >= 0),
    (r"\|(x, y) - (1, 1)\|_2^2 \le 2", lambda x, y: np.hypot(x - 1, y - 1) ** 2 <= 2),
    ("‖(x, y)‖₁ ≤ 2", lambda x, y: abs(x) + abs(y) <= 2),
    (r"\lVert (x, y) \rVert_\infty \le 1", lambda x, y: max(abs(x), abs(y)) <= 1),
    ("norm([x y]) <= 2", lambda x, y: np.hypot(x, y) <= 2),
    ("norm([x; y - 1]) <= 2", lambda x, y: np.hypot(x, y - 1) <= 2),
    ("norm(x, y) <= 2", lambda x, y: np.hypot(x, y) <= 2),
    ("y >= x^2; y < 4", lambda x, y: x**2 <= y <= 4),
    (r"x + y \leq 1 \\ x \geq 0", lambda x, y: x + y <= 1 and x >= 0),
    ("x +\n y\n <= 1 % a comment", lambda x, y: x + y <= 1),
    ("(x >= 0) & (y <= 1) && x <= 2", lambda x, y: 0 <= x <= 2 and y <= 1),
    ("{(x, y) : x >= 0, y <= x}", lambda x, y: x >= 0 and y <= x),
    (r"\{(x, y) \in \mathbb{R}^2 \mid |x| \le y\}", lambda x, y: abs(x) <= y),
    ("{(x, y) in [0, 2]^2 : y <= x}", lambda x, y: 0 <= y <= x <= 2),
    ("{y|x| <= 1}", lambda x, y: y * abs(x) <= 1),
    ("norm([x y], Inf) <= 1", lambda x, y: max(abs(x), abs(y)) <= 1),
    ("subject to\n\n  xy >= 1   # convex\n  x >= 0\n", lambda x, y: x * y >= 1 and x >= 0),
    ("1 <= x^2 + y^2 <= 4", lambda x, y: 1 <= x**2 + y**2 <= 4),
    ("|x| + |y| >= 1", lambda x, y: abs(x) + abs(y) >= 1),
    ("||x| - 1| <= 0.5", lambda x, y: abs(abs(x) - 1) <= 0.5),
    ("x|x| <= y", lambda x, y: x * abs(x) <= y),
    ("1 <= sqrt(x^2 + y^2) <= 2", lambda x, y: 1 <= np.hypot(x, y) <= 2),
    ("y <= sqrt(x)", lambda x, y: x >= 0 and y <= x**0.5),
    (
        "x <= -1 or x >= 1 and y >= 0\ny <= 2",
        lambda x, y: (x <= -1 or (x >= 1 and y >= 0)) and y <= 2,
    ),
]
POINTS = np.random.default_rng(0).uniform(-3, 3, (400, 2))


@pytest.mark.parametrize(("typed", "holds"), SETS, ids=[typed for typed, _ in SETS])
def test_a_region_is_the_set_that_was_typed(typed, holds):
    problem = rcm.Problem("x + y", typed)
    assert problem.variables == ("x", "y")
    assert problem.region.contains(POINTS).tolist() == [bool(holds(*point)) for point in POINTS]
    assert holds(*problem.start())
    assert rcm.Problem(str(problem)) == problem


def test_boundaries_belong_to_the_region_and_equalities_allow_for_rounding():
    assert rcm.Problem("x + y", "y >= x^2; y < 4").region.contains([2, 4])
    line = rcm.Problem("x + y", "x + y == 0.3").region
    assert line.contains([0.1, 0.2])
    assert not line.contains([0.1, 0.2 + 1e-9])


def test_mathematicas_call_brings_its_constraints():
    typed = rcm.Problem("Minimize[{x + y, x^2 + y^2 <= 1 && y >= 0}, {x, y}]")
    assert typed == rcm.Problem("x + y", "x^2 + y^2 <= 1; y >= 0")


def test_a_strict_inequality_is_closed_with_a_notice():
    assert "strict" in rcm.Problem("x", "x > 0").notices[0]
    assert rcm.Problem("x", "x >= 0").notices == ()


def test_a_bare_name_stands_for_its_numbered_family():
    problem = rcm.Problem("x1 + x2", "||x|| <= 1; x_i >= 0")
    assert problem.variables == ("x1", "x2")
    assert problem.region.contains([[0.7, 0.7], [0.8, 0.8], [0.5, -0.1]]).tolist() == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        ("x >= 1; x <= 0", "empty"),
        ("x >= 1; x <= 1 - 1e-9", "empty"),
        ("x + y = 1; x + y = 2", "empty"),
        ("x + y = 1; x >= 1; y >= 1", "empty"),
        ("x^2 + y^2 <= 1; x >= 2", "empty"),
        ("x^2 + y^2 <= -1e-9", "empty"),
        ("x - x >= 1", "empty"),
        ("|x| <= -1", "empty"),
        ("x + y", "comparison"),
        ("[0, 1]^3 × [0, 1]", "interval"),
        ("{x >= 0 : y >= 0}", "unexpected"),
        ("x <=", "each side"),
        ("x != 1", "not equal"),
        ("0 <= x >= y", "one way"),
        ("x >= 1 y >= 2", "ambiguous"),
        ("x <= 0,5", "comma"),
        ("0,5 <= x", "comma"),
        ("0 <= 0,5x <= 1", "comma"),
        ("|x - 0,5| <= 1", "comma"),
        ("x in [0,5, 1,5]", "comma"),
        ("x in {0, 1}", "interval"),
        ("sin(x) <= y", "sin"),
        ("X <= 1", "case"),
        ("x >= 0\n" * 2001, "constraints"),
        ("+".join(f"|x - {k}|" for k in range(40)) + " <= 999", "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_names_its_cause(typed, word):
    with pytest.raises(rcm.InputError) as caught:
        rcm.Problem("x + y", typed)
    assert word in caught.value.cause.lower()
    assert caught.value.field == "region"


@pytest.mark.parametrize(
    "typed",
    [
        "(1, -0.5)",
        "[1 -0.5]",
        "x=1, y=-1/2",
        "y = −½; x = 1",
        "1,-.5",
        "1 -5e-1",
        "[1; -0.5]",
        "x0 = (2 - 1, -sqrt(1/4))",
        "(y, x) = (-0.5, 1)",
        "{x -> 1, y -> -1/2}",
        "x=1 y=-0.5",
        "1\n-0.5",
    ],
)
def test_a_start_is_read_generously(typed):
    assert rcm.Problem("x + y").start("0.5,1").tolist() == [0.5, 1]
    assert rcm.Problem("x + y").start(typed).tolist() == [1, -0.5]


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        ("1", "needs 2"),
        ("1,5; 2", "comma"),
        ("1,5 2,5", "comma"),
        ("x=1, z=2", "name each"),
        ("x, 1", "number"),
        ("1, nan", "finite"),
    ],
)
def test_a_bad_start_is_explained(typed, word):
    with pytest.raises(rcm.InputError, match=f"(?i){word}"):
        rcm.Problem("x + y").start(typed)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (shapes.written("box", "xy", [-1, 0], [2, 1]), lambda x, y: -1 <= x <= 2 and 0 <= y <= 1),
        (shapes.written("ball", "xy", 1.5, [1, -1]), lambda x, y: np.hypot(x - 1, y + 1) <= 1.5),
        (
            shapes.written("ellipsoid", "xy", [0, 1], [2, 0.5]),
            lambda x, y: np.hypot(x / 2, 2 * y - 2) <= 1,
        ),
        (
            shapes.written("simplex", "xy", [-1, 0], 3),
            lambda x, y: x >= -1 and y >= 0 and x + y <= 2,
        ),
        (shapes.written("halfspace", "xy", [-1, 2], 1), lambda x, y: 2 * y - x <= 1),
        (
            shapes.written("conv", "xy", [2, 0], [0, 0], [0, 2], [-2, 0], [0, -2]),
            lambda x, y: abs(x) + abs(y) <= 2,
        ),
    ],
)
def test_the_picker_writes_its_shapes(text, holds):
    inside = rcm.Problem("x + y", text).region.contains(POINTS)
    assert inside.tolist() == [bool(holds(*point)) for point in POINTS]
