import dataclasses
import math
import random
from itertools import pairwise

import numpy as np
import pytest
import sympy

import rcm

T = sympy.Symbol("t")


def random_polynomial(chance, symbols, degree):
    monomials = sorted(sympy.itermonomials(symbols, degree), key=str)
    return sum(chance.randint(-9, 9) * m for m in chance.sample(monomials, min(8, len(monomials))))


def isolated_roots(polynomial):
    if polynomial.degree() < 1:
        return []
    return [(a + b) / 2 for (a, b), _ in polynomial.intervals(eps=sympy.Rational(1, 10**25))]


def exact_search(objective, constraints):
    """The feasible intervals and the minimum, by root isolation over the rationals."""
    cuts = sorted({root for g in constraints for root in isolated_roots(g)} | {sympy.S.Zero})
    intervals = []
    for a, b in pairwise([-sympy.oo, *cuts, sympy.oo]):
        sample = b - 1 if a == -sympy.oo else a + 1 if b == sympy.oo else (a + b) / 2
        if all(g.eval(sample) <= 0 for g in constraints):
            intervals.append([intervals.pop()[0] if intervals and intervals[-1][1] == a else a, b])
    for end in (intervals[0][0], intervals[-1][1]):
        if (
            end.is_infinite
            and objective.degree() > 0
            and objective.LC() * sympy.sign(end) ** objective.degree() < 0
        ):
            return intervals, -math.inf
    inner = [r for r in isolated_roots(objective.diff()) if any(a <= r <= b for a, b in intervals)]
    ends = [end for pair in intervals for end in pair if end.is_finite]
    return intervals, float(min(objective.eval(t) for t in [0, *inner, *ends]))


@pytest.mark.parametrize("seed", range(150))
def test_a_search_agrees_with_exact_root_isolation(seed):
    chance = random.Random(seed)
    symbols = sympy.symbols(f"x1:{chance.randint(2, 4)}")
    point = [sympy.Rational(chance.randint(-8, 8), 4) * int(seed % 3 > 0) for _ in symbols]
    direction = [chance.randint(-3, 3) for _ in symbols]
    direction[0] = direction[0] or 1
    degree = chance.randint(2, 8)
    objective = random_polynomial(chance, symbols, degree) + sum(
        x ** (degree + degree % 2) for x in symbols
    )
    constraints = [
        random_polynomial(chance, symbols, chance.randint(1, 4)) for _ in range(seed % 4)
    ]
    constraints = [
        g - g.subs(dict(zip(symbols, point, strict=True))) - chance.randint(1, 30)
        for g in constraints
    ]
    problem = rcm.Problem(
        f"f({', '.join(map(str, symbols))}) = {objective}", [f"{g} <= 0" for g in constraints]
    )

    line = {x: a + T * d for x, a, d in zip(symbols, point, direction, strict=True)}
    restricted = [sympy.Poly(sympy.expand(p.subs(line)), T) for p in (objective, *constraints)]
    intervals, lowest = exact_search(restricted[0], restricted[1:])
    step = rcm.line_search(problem, list(map(float, point)), direction)
    if lowest == -math.inf:
        assert step.outcome == "unbounded"
    else:
        assert step.fun == pytest.approx(lowest, rel=1e-11, abs=1e-11)
        assert step.x == pytest.approx(step.origin + step.length * step.direction)
        assert problem.region.contains(step.x)
    wide = [pair for pair in step.intervals if pair[0] < pair[1]]
    assert np.array(wide) == pytest.approx(
        np.array(intervals, float) * np.linalg.norm(direction), rel=1e-9
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_search_finds_the_deepest_of_many_wells(seed):
    chance = random.Random(seed)
    scale = sympy.Integer(10) ** chance.randint(-3, 3)
    roots = [
        scale * sympy.Rational(chance.randint(-60, 60), 8)
        for _ in range(chance.choice([3, 5, 9, 13]))
    ]
    objective = sympy.Poly(math.prod(T - root for root in roots), T).integrate()
    step = rcm.line_search(rcm.Problem(objective), [0], [1])
    assert step.fun == pytest.approx(exact_search(objective, [])[1], rel=1e-11)


def test_a_step_lists_what_it_compared_and_is_frozen():
    step = rcm.line_search(rcm.Problem("x^4 - 2x^2 + y", "-0.5 <= x <= 3"), [2, 0], [5, 0])
    assert step.intervals == ((-2.5, 1.0),)
    assert [(c.length, c.fun, c.kind) for c in step.candidates] == [
        (-2.5, -0.4375, "end"),
        (pytest.approx(-2), pytest.approx(0), "critical"),
        (pytest.approx(-1), -1, "critical"),
        (0, 8, "stay"),
        (1, 63, "end"),
    ]
    assert step.coefficients == pytest.approx([8, 24, 22, 8, 1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        step.fun = 0


def test_staying_wins_a_tie_and_then_the_shorter_and_the_positive_step():
    wells = rcm.Problem("(x^2 - 2)^2")
    settled = rcm.line_search(wells, [0], [1])
    assert settled.length == pytest.approx(2**0.5)
    assert rcm.line_search(wells, [-0.1], [1]).x == pytest.approx([-(2**0.5)])
    assert rcm.line_search(wells, settled.x, [-1]).length == 0
    assert rcm.line_search(rcm.Problem("x^2", "y >= 0"), [1, 1], [0, 1]).outcome == "stayed"


@pytest.mark.parametrize(("degrees", "length"), [(10, 0), (30, 0.556238), (45, 1), (89, 7.537059)])
def test_example_1_has_its_closed_form(degrees, length):
    angle = math.radians(degrees)
    step = rcm.line_search(
        rcm.Problem("x1^2 + (1 - x1 x2)^2"), [0, 0], [math.cos(angle), math.sin(angle)]
    )
    assert step.length == pytest.approx(length, abs=1e-6)


def test_a_search_jumps_the_hole_of_a_ring():
    step = rcm.line_search(rcm.Problem("x", "1 <= x^2 + y^2 <= 4"), [1.5, 0], [1, 0])
    assert np.array(step.intervals) == pytest.approx(np.array([[-3.5, -2.5], [-0.5, 0.5]]))
    assert step.x == pytest.approx([-2, 0])


def test_an_exact_direction_stays_exact():
    step = rcm.line_search(rcm.Problem("(x - 3y)^2 + x"), [0, 0], [3, 1])
    assert (step.outcome, step.length) == ("unbounded", -math.inf)


@pytest.mark.parametrize("tilt", [0, 1e-16, 1e-12, 1e-9, 1e-6])
def test_a_vanishing_leading_form_is_never_taken_for_unbounded(tilt):
    x, y = sympy.symbols("x y")
    problem = rcm.Problem(sympy.expand(10 * (x - y) ** 2 + ((x + y) ** 2 - 4) ** 2 + x + y))
    step = rcm.line_search(problem, [1.3, 0.1], [0.6, -0.6 + tilt])
    assert step.moved
    assert step.x == pytest.approx([0.7, 0.7], abs=1e-4)


def test_a_zero_direction_is_an_error():
    with pytest.raises(rcm.InputError, match="zero"):
        rcm.line_search(rcm.Problem("x + y"), [0, 0], [0, 0])


@pytest.mark.parametrize("power", [60, 80, 100])
@pytest.mark.parametrize("tilt", [1e-4, 1e-7, 1e-12])
def test_a_leading_term_too_small_for_a_float_does_not_make_f_unbounded(power, tilt):
    problem = rcm.Problem(f"(x + y + 0.5)^{power} + (x - 1)^2")
    step = rcm.line_search(problem, [0, 0], [1, tilt - 1])
    assert step.outcome == "moved"
    assert step.x[0] == pytest.approx(1, abs=1e-6)
