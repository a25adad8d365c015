import random
from fractions import Fraction

import pytest

import rcm
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import Polynomial

HUGE = "(pi x + sqrt(2) y + sqrt(3) z + sqrt(5))^100"


def polynomial(text):
    return rcm.Problem(f"f(x, y, z) = {text}").objective


@pytest.fixture
def no_expansion(monkeypatch):
    monkeypatch.setattr(Polynomial, "_multiplied_out", lambda *_: pytest.fail("multiplied out"))


@pytest.mark.parametrize(
    ("text", "degree", "row"),
    [
        (HUGE, 100, None),
        (f"{HUGE} + 2x - y/3 + 1 - {HUGE}", 1, [2, Fraction(-1, 3), 0, -1]),
        ("(x + y + z + 1)^100 - (x^2 + 2x(y + z + 1) + (y + z + 1)^2)^50 + 7", 0, [0, 0, 0, -7]),
        ("(x + y + z + 1)^100 - (x + y + z)^100", 99, None),
        ("(x + 1)^2 - x^2", 1, [2, 0, 0, -1]),
        ("2305843009213693951 x^2 + y", 2, None),
    ],
)
def test_degree_and_linearity_need_no_expansion(text, degree, row, no_expansion):
    found = polynomial(text)
    assert (found.degree, found.linear_part) == (degree, row)
    assert found.constant == (-row[-1] if degree == 0 else None)


def test_a_large_expansion_is_refused_unless_it_cancels_to_a_line(no_expansion):
    assert polynomial(HUGE).expansion_size.terms == 176_851
    with pytest.raises(TooHard):
        polynomial(HUGE).expand(Budget(10))
    assert str(polynomial(f"{HUGE} + 2x - {HUGE}").expand(Budget(10))) == "2*v0"


def test_unlike_denominators_count_towards_the_size():
    def text(denominator):
        return " + ".join(f"x^{k % 50} y^{k // 50}/{denominator(k)}" for k in range(2000))

    assert polynomial(text(lambda k: 10**12)).expansion_size.is_small
    assert not polynomial(text(lambda k: 10**12 + k)).expansion_size.is_small


def random_formula(chance, depth):
    if not depth:
        return chance.choice(["x", "y", "z", "1", "2/3", "0.7", "x"])
    a, b = (random_formula(chance, depth - 1) for _ in range(2))
    return chance.choice([f"({a}) + ({b})", f"({a}) - ({b})", f"({a}) * ({b})", f"({a})^2"])


def test_random_formulae_agree_with_their_expansions():
    chance = random.Random(0)
    for _ in range(300):
        found = polynomial(random_formula(chance, chance.randint(1, 4)))
        terms = found.terms
        assert found.degree == max(map(sum, terms), default=0)
        assert len(terms) <= found.expansion_size.terms
        *slopes, offset = (terms.get(e, 0) for e in [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)])
        assert found.linear_part == ([*slopes, -offset] if found.degree < 2 else None)
