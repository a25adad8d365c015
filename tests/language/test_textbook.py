"""Regions as books word them, against the same sets in Python. The readings are model-labelled."""

import itertools
import random

import numpy as np
import pytest
from scipy.spatial import Delaunay

import rcm
from tests.language.meaning import read

TRIANGLE = "x >= 0; y >= 0; 2x + y <= 4"
DISK = "x^2 + y^2 <= 1"
CAP = "y >= x^2; y <= 4"
TETRAHEDRON = "x >= 0; y >= 0; z >= 0; x + y + z <= 3"
WORDINGS = {
    TRIANGLE: [
        "triangle with vertices (0,0), (2,0), (0,4)",
        "the closed triangular region with vertices (0, 0), (2, 0), and (0, 4)",
        "the triangle whose vertices are (0,0), (0,4) and (2,0)",
        "the closed triangular region in the xy-plane with vertices (2,0), (0,4), and (0,0)",
        "the triangle T with corners at A(0,0), B(2,0) and C(0,4)",
        "triangle ABC with vertices A = (0,0), B = (2,0), C = (0,4)",
        "the triangle with\nvertices (0,0), (2,0)\nand (0,4)",
        "triangle (0,0) (2,0) (0,4)",
        "the region with vertices (0,0), (2,0), (0,4)",
        "the triangle with vertices {(0,0), (2,0), (0,4)}",
        "(0,0), (2,0), (0,4)",
        "conv{(0,0), (2,0), (0,4)}",
        "conv((0,0), (2,0), (0,4))",
        r"\operatorname{conv}\{(0,0), (2,0), (0,4)\}",
        "the convex hull of the points (0,0), (2,0) and (0,4)",
        "the convex hull of {(0,0), (2,0), (0,4)}",
        r"the triangle with vertices $(0,0)$, $(\frac{4}{2},0)$ and $(0,4)$",
        "the triangle bounded by the lines x = 0, y = 0 and 2x + y = 4",
        "the region bounded by the coordinate axes and the line 2x + y = 4",
        "the region enclosed by the x-axis, the y-axis and y = 4 - 2x",
        "the region in the first quadrant bounded by 2x + y = 4",
        "the closed triangular plate bounded by the lines x = 0, y = 0, y = 4 - 2x in the first "
        "quadrant",
        "the first quadrant below the line 2x + y = 4",
        "the triangle x >= 0, y >= 0, 2x + y <= 4",
        "the region above the x-axis, to the right of the y-axis and under the line y = 4 - 2x",
    ],
    "0 <= x <= 2; -1 <= y <= 3": [
        "[0,2] x [-1,3]",
        "the rectangle [0, 2] × [−1, 3]",
        r"R = [0,2] \times [-1,3]",
        "the rectangle R = [0,2] x [-1,3]",
        "the rectangle with vertices (0,-1), (2,-1), (0,3), (2,3)",
        "the rectangle with opposite corners (2,-1) and (0,3)",
        "the rectangular plate 0 ≤ x ≤ 2, -1 ≤ y ≤ 3",
        "the rectangle R: 0 ≤ x ≤ 2, -1 ≤ y ≤ 3",
        "the polygon with vertices (0,-1), (2,-1), (2,3), (0,3)",
        "the region bounded by x = 0, x = 2, y = -1 and y = 3",
        "between x = 0 and x = 2, and between the lines y = -1 and y = 3",
    ],
    "-1 <= x <= 1; -1 <= y <= 1": [
        "[-1,1]^2",
        "the square [-1,1]²",
        "the square with vertices (±1, ±1)",
    ],
    "0 <= x <= 1; 0 <= y <= 1": [
        "the unit square",
        "the unit square 0 <= x <= 1, 0 <= y <= 1",
        "the closed unit square [0,1]^2",
    ],
    DISK: [
        "unit disk",
        "the closed unit disc",
        "The Unit Disk",
        "the unit ball",
        "the unit disk x^2 + y^2 <= 1",
        "the unit disk D",
        "the disk of radius 1",
        "the disk of radius 1 centered at the origin",
        "the disk D = {(x, y) | x^2 + y^2 <= 1}",
        "inside the unit circle",
        "inside the unit circle x^2 + y^2 = 1",
        "on and inside the circle 1 = x^2 + y^2",
        "the interior of the circle x^2 + y^2 = 1",
        "the region bounded by the unit circle",
        "the region enclosed by the circle x^2 + y^2 = 1",
        "(x, y) in the unit disk",
    ],
    "x^2 + y^2 = 1": [
        "the unit circle",
        "the boundary of the unit disk",
        "circle of radius 1 about the origin",
    ],
    "(x - 1)^2 + (y + 1)^2 <= 4": [
        "disk of radius 2 centred at (1,-1)",
        "the disk with centre (1, -1) and radius 2",
        "the closed disk centered at (1, −1) with radius r = 2",
        "the ball of radius sqrt(4) around (1,-1)",
        "a disk with radius 2, center (1,-1)",
        "inside the circle of radius 2 with center at the point (1,-1)",
    ],
    f"{DISK}; x >= 0": [
        "the unit disk x >= 0",
        "unit disk, x >= 0",
        "the unit disk with x >= 0",
        "unit disk: x >= 0",
        "the right half of the unit disk",
        "x >= 0 (in the unit disk)",
    ],
    f"{DISK}; y >= x^2": [
        "the unit disk y >= x^2",
        "the part of the unit disk above the parabola y = x^2",
    ],
    f"{DISK}; x >= 0; y >= 0": [
        "the part of the unit disk that lies in the first quadrant",
        "x^2 + y^2 <= 1 (first quadrant)",
        "the region in the first quadrant inside the unit circle",
        "the region in the first quadrant bounded by the circle x^2 + y^2 = 1",
    ],
    f"{DISK} or x >= 2": ["the unit disk or x >= 2", "x >= 2 or the unit disk"],
    f"{DISK}; y >= 0": ["the upper half-disk x^2 + y^2 <= 1", "the upper half of the unit disk"],
    "0 <= x <= 1; 0 <= y <= 2; x <= y": ["[0,1] x [0,2], x <= y", "x <= y, [0,1] × [0,2]"],
    "x + y <= 1; x >= 0; y >= 0": ["x + y <= 1 in the 1st quadrant", "first quadrant: x + y <= 1"],
    "-1 <= x <= 1; -2 <= y <= 2": ["bounded by x = ±1 and y = ±2"],
    "0.25 <= x^2 + y^2 <= 1": ["the unit disk x^2 + y^2 >= 0.25"],
    "x <= 0; y >= 0": ["the second quadrant"],
    "y >= 0": ["the upper half-plane", "above the x-axis"],
    "x + y = 0; -2 <= x <= 2": [
        "the line segment from (-2,2) to (2,-2)",
        "the segment joining (2,-2) and (-2,2)",
    ],
    "x^2 + 4y^2 >= 4": ["outside the ellipse x^2 + 4y^2 = 4", "outside 4 - x^2 = 4y^2"],
    "1 <= x^2 + y^2 <= 4": [
        "between the circles x^2 + y^2 = 1 and x^2 + y^2 = 4",
        "outside the unit circle and inside the circle of radius 2",
    ],
    "|x| + |y| <= 1": ["inside |x| + |y| = 1"],
    "x^4 + y^4 <= 1": ["inside the curve x^4 + y^4 = 1"],
    CAP: [
        "above y = x^2 and below y = 4",
        "bounded by y = x² and y = 4",
        "the region D bounded by the parabola y = x^2 and the line y = 4",
        "the region bounded above by y = 4 and below by the parabola y = x^2",
        "the region between the curves y = x^2 and y = 4",
        "the region enclosed by the graphs of x^2 - y = 0 and y = 4",
        "inside the parabola y = x^2, y <= 4",
    ],
    "y >= x^2; y <= 4; x >= 0": [
        "bounded by y = x^2, y = 4 and x = 0, x >= 0",
    ],
    f"{CAP}; x >= 0; y >= 0": ["the first quadrant bounded by y = x^2, y = 4 and the y-axis"],
    "y >= 0; y <= x^2; x <= 1; x >= 0": [
        "bounded by y = x^2, y = 0 and x = 1",
        "bounded by y = x^2, y = 0, x = 0 and x = 1",
        "between y = 0 and y = x^2 from x = 0 to x = 1",
    ],
    "y >= x^3; y <= x; x >= 0; y >= 0": ["bounded by y = x^3 and y = x in the first quadrant"],
    "xy >= 1; y <= x; x <= 2; x >= 1": ["the region bounded by xy = 1, y = x and x = 2"],
    "y <= sqrt(x); y >= 0; x <= 4": [
        "bounded by y = sqrt(x), the x-axis and x = 4",
        r"bounded by y = \sqrt{x}, y = 0 and x = 4",
    ],
    "y >= x; y <= 2x; y >= x^2": ["bounded by y = x, y = 2x and y = x^2"],
    "y >= |x|; y <= 2": ["bounded by y = |x| and y = 2"],
    "x >= y^2; x <= y + 2": ["the region bounded by x = y^2 and y = x - 2"],
    "y >= x; y <= x + 1": ["between y = x and y = x + 1"],
}
IN_SPACE = {
    TETRAHEDRON: [
        "tetrahedron with vertices (0,0,0), (3,0,0), (0,3,0), (0,0,3)",
        "the solid tetrahedron bounded by the planes x = 0, y = 0, z = 0 and x + y + z = 3",
        "the solid bounded by the coordinate planes and the plane x + y + z = 3",
        "the region in the first octant below the plane x + y + z = 3",
    ],
    "x + y + z = 1; x >= 0; y >= 0; x + y <= 1": [
        "the triangle with vertices (1,0,0), (0,1,0), (0,0,1)"
    ],
    "x + y + z = 1; x^2 + y^2 = 1": [
        "the curve of intersection of the plane x + y + z = 1 and the cylinder x^2 + y^2 = 1"
    ],
    "y = 2x; z = 3x; 0 <= x <= 1": ["the segment from (0,0,0) to (1,2,3)"],
    "x^2 + y^2 + z^2 = 1": ["the unit sphere", "the sphere x^2 + y^2 + z^2 = 1"],
    "x^2 + y^2 + z^2 <= 1": ["the unit ball", "inside the unit sphere"],
    "(x - 1)^2 + y^2 + z^2 = 9": ["the sphere of radius 3 centred at (1,0,0)"],
    "0 <= x <= 1; 0 <= y <= 1; 0 <= z <= 1": [
        "the unit cube",
        "[0,1]^3",
        "the box [0,1] x [0,1] x [0,1]",
    ],
    "z >= x^2 + y^2; z <= 4": [
        "the solid bounded by the paraboloid z = x^2 + y^2 and the plane z = 4",
        "above the paraboloid z = x^2 + y^2 and below z = 4",
    ],
    "z >= x^2 + y^2; z <= 2 - x^2 - y^2": [
        "between the paraboloids z = x^2 + y^2 and z = 2 - x^2 - y^2"
    ],
    "x^2 + y^2 <= 1; z >= 0; z <= 2 - y": [
        "the solid enclosed by the cylinder x^2 + y^2 = 1 and the planes z = 0 and y + z = 2",
        "inside the cylinder x^2 + y^2 = 1, above the xy-plane and below y + z = 2",
    ],
    "y >= x^2; z >= 0; y + z <= 1": [
        "bounded by the parabolic cylinder y = x^2, z = 0 and y + z = 1"
    ],
}
CASES = [
    (objective, wording, plain)
    for objective, table in (("x + 2y", WORDINGS), ("x + 2y + z", IN_SPACE))
    for plain, wordings in table.items()
    for wording in wordings
]


@pytest.mark.parametrize(("objective", "wording", "plain"), CASES, ids=[case[1] for case in CASES])
def test_a_region_in_words_is_its_inequalities(objective, wording, plain):
    expected = read(objective, plain)
    assert read(objective, wording) == expected
    if " or " not in wording and not wording.startswith(("R =", "on ")):
        is_a_phrase = wording.startswith(("inside", "outside", "above", "between", "bounded"))
        joint = " " if is_a_phrase else " on "
        assert read(f"Find the minimum of {objective}{joint}{wording}.") == expected


@pytest.mark.parametrize(
    "text",
    [
        "Find the absolute maximum and minimum values of f(x, y) = xy on the unit disk.",
        "Find the absolute minimum and the absolute maximum of xy over the unit disk",
        "Determine the extreme values of the function f(x,y) = xy in the unit disk",
        "Find the absolute extrema of f(x,y) = xy on the region D, where D is the unit disk",
        "Find the largest and smallest values of xy on the unit disk",
        "What are the maximum and minimum values of xy, subject to x^2 + y^2 <= 1?",
        "Find the absolute maxima and minima of f(x,y) = xy, D is the unit disk",
        "Find the extreme values of f(x,y) = xy on D = {(x, y) | x^2 + y^2 <= 1}",
        "Use calculus to find the maximum and minimum of f(x,y) = xy on the unit disk",
        "Maximize and minimize xy s.t. x^2 + y^2 <= 1",
        "max/min xy s.t. x^2 + y^2 <= 1",
        "xy → extr, x^2 + y^2 <= 1",
    ],
)
def test_both_extremes_are_asked_for(text):
    low, high = rcm.Problem("xy", DISK), rcm.Problem("max xy", DISK)
    assert rcm.Problem(text).extremes == (low, high)
    assert "minimum" in rcm.Problem(text).notices[0]
    assert rcm.Problem(text, sense="max").extremes == (high, low)
    assert rcm.Problem(text, sense="max").notices == ()
    assert low.extremes == (low,)


@pytest.mark.parametrize(
    ("region", "plain", "word"),
    [
        ("the disk x^2 + y^2 = 1", "x^2 + y^2 = 1", "disagrees"),
        ("the circle x^2 + y^2 <= 1", DISK, "disagrees"),
        ("the unit circle x^2 + y^2 = 4", "x^2 + y^2 = 4", "disagrees"),
        ("the circle x^2 + 4y^2 = 4", "x^2 + 4y^2 = 4", "disagrees"),
        ("the disk x^2 + y^2 >= 1", "x^2 + y^2 >= 1", "disagrees"),
        ("the triangle x + y <= 1", "x + y <= 1", "disagrees"),
        ("the unit disk (x - 1)^2 + y^2 <= 1", "(x - 1)^2 + y^2 <= 1", "disagrees"),
        ("the open unit disk", DISK, "closed"),
        ("the line y = x^2", "y = x^2", "disagrees"),
        ("the unit square [-1,1]^2", "-1 <= x <= 1; -1 <= y <= 1", "disagrees"),
        ("(0,0), (2,0), (1,1), (0,4)", TRIANGLE, "hull"),
        ("polygon with vertices (0,0), (1,1), (1,0), (0,1)", "0 <= x <= 1; 0 <= y <= 1", "hull"),
        ("triangle with vertices (0,0), (1,1), (2,2)", "x = y; 0 <= x <= 2", "hull"),
    ],
)
def test_a_name_that_its_region_belies_gets_a_notice(region, plain, word):
    meaning, (notice,) = read("x + 2y", region)
    assert (meaning, word in notice) == (read("x + 2y", plain)[0], True)


@pytest.mark.parametrize(
    ("objective", "region", "field", "words"),
    [
        ("xy", "bounded by y = x^3 and y = x", "region", "several pieces.*y <= x\\^3"),
        ("xy", "bounded by the unit circle and y = 0", "region", "several pieces"),
        ("xy", "bounded by y = x^2 and y = -1", "region", "no bounded piece"),
        ("xy", "bounded by xy = 1, x = 0, y = 0 and x = 1", "region", "no bounded piece"),
        ("xy", "inside the hyperbola x^2 - y^2 = 1", "region", "no inside"),
        ("xy", "above the circle x^2 + y^2 = 1", "region", "no graph"),
        ("xy", "the ball x >= 0", "region", "only in words"),
        ("xy", "the triangle", "region", "only in words"),
        ("xy", "triangle with vertices (0,0), (1,0), (0,1), (1,1)", "region", "3 corners"),
        ("xy", "triangle with vertices (0,0), (1,0), (0,1,2)", "region", "coordinates"),
        ("xy", "disk of radius 0", "region", "more than zero"),
        ("xyz", "the unit disk", "region", "2 coordinates"),
        ("xyz", "[1,2] x [1,2]", "region", "2 coordinates"),
        ("X^4 + y^4", "x^2 + y^2 <= 1", "objective", "case"),
        ("x^4 + y^4", "X^2 + y^2 <= 1", "region", "case"),
        ("max(x-1,0)^2", "", "objective", "one more variable.*t >= max"),
        ("min(x,2y-1) + 1", "", "objective", "one more variable"),
        ("|x - 1| + y^2", "", "objective", "one more variable.*t >= \\|x"),
        ("abs(x) + y^2", "", "objective", "one more variable"),
        ("Find the local maximum of xy", "", "objective", "global"),
    ],
)
def test_a_refusal_names_its_cause_in_its_field(objective, region, field, words):
    with pytest.raises(rcm.InputError, match=words) as caught:
        rcm.Problem(objective, region)
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (("4x(1,1) + 6x(1,2) + 5x(2, 1)", "x(1,1) >= 1"), ("4x11 + 6x12 + 5x21", "x11 >= 1")),
        (("2x[1,10] + x_{1,10} + x[11][0]",), ("3x_1_10 + x_11_0",)),
        ((r"\sum_{j=9}^{10} x_{1,j}",), ("x19 + x_1_10",)),
        (
            ("x + y", "x + i y >= 1, i = 1, ..., 3"),
            ("x + y", "x + y >= 1; x + 2y >= 1; x + 3y >= 1"),
        ),
        (("x + y", "x + k^2 y >= k for k = 1, 2"), ("x + y", "x + y >= 1; x + 4y >= 2")),
        (("x + y", "x + iy >= 1 (i = 1, 2)"), ("x + y", "x + y >= 1; x + 2y >= 1")),
        (("x + y", "x >= t y for t = 1, 2"), ("x + y", "x >= y; x >= 2y")),
        (("x + y", "x >= i y for 1 <= i <= 2"), ("x + y", "x >= y; x >= 2y")),
        (("x + y", "max(x-1,0) <= y"), ("x + y", "x - 1 <= y; 0 <= y")),
        (("x on the unit disk",), ("f(x, y) = x", DISK)),
        (("x1 on the unit cube",), ("x1", "0 <= x1, x2, x3 <= 1")),
        (("x + y on the unit sphere",), ("x + y", "x^2 + y^2 + z^2 = 1")),
        (("f(r, h) = r", "[0,1] x [2,3]"), ("r", "0 <= r <= 1; 2 <= h <= 3")),
        (("xy", "disk of radius c", "c = 2"), ("xy", "x^2 + y^2 <= 4")),
        (
            ("xy", "triangle with vertices (0,0), (2,0), (1,√3)"),
            ("xy", "y >= 0; x >= sqrt(1/3) y; x + sqrt(1/3) y <= 2"),
        ),
    ],
)
def test_indices_and_coordinates(typed, plain):
    assert read(*typed)[0] == read(*plain)[0]


@pytest.mark.parametrize("n", [2, 3])
def test_random_corners_give_their_hull(n):
    generator = np.random.default_rng(n)
    for _ in range(6):
        corners = generator.integers(-9, 10, (n + 4, n)) / 4
        problem = rcm.Problem("+".join("xyz"[:n]), f"conv{{{str(corners.tolist())[1:-1]}}}")
        probes = generator.uniform(-2, 2, (300, n))
        assert (
            problem.region.contains(probes) == (Delaunay(corners).find_simplex(probes) >= 0)
        ).all()


def test_three_random_lines_enclose_their_triangle_and_a_chord_its_cap():
    chance = random.Random(0)
    for _ in range(15):
        corners = [(chance.randint(-99, 99), chance.randint(-99, 99)) for _ in range(3)]
        lines = [
            f"({d - b})(x - ({a})) = ({c - a})(y - ({b}))"
            for (a, b), (c, d) in itertools.combinations(corners, 2)
        ]
        assert read("xy", f"bounded by {', '.join(lines)}") == read("xy", str(corners)[1:-1])
        a, b = 10.0 ** chance.randint(-4, 4), chance.randint(1, 50)
        assert read("xy", f"bounded by y = {a:f} x^2 and y = x + {b}") == read(
            "xy", f"{a:f} x^2 <= y <= x + {b}"
        )


@pytest.mark.parametrize(
    ("typed", "likely"),
    [
        (
            ("f(x,y) = x2 + 2y2 - x2y", "x2 + y2 <= 4"),
            ("f(x,y) = x^2 + 2y^2 - x^2y", "x^2 + y^2 <= 4", ""),
        ),
        (("x21 + x22 - 2x1",), ("x1^2 + x2^2 - 2x1", "", "")),
        (("x12 + x22",), ("x1^2 + x2^2", "", "")),
        (("x1 + x2",), None),
        (("x11 + x12 + x21 + x22",), None),
        (("f(x2, y2) = x2 + y2",), None),
    ],
)
def test_lost_powers_are_offered_and_not_assumed(typed, likely):
    problem = rcm.Problem(*typed)
    assert problem.with_lost_powers == likely
    assert (bool(problem.notices), "^" in str(problem)) == (bool(likely), False)
