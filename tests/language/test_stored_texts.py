"""Texts that links and files of format version 1 may hold keep their meaning."""

import random

import pytest

import rcm
from tests.language.meaning import read

# The objective and the region as typed, then both in plain spelling.
GUESSED = [
    ("rate x^2", "", "rate*x^2", ""),
    ("2 width height", "", "2*width*height", ""),
    ("mass g h", "", "mass*g*h", ""),
    ("price quantity - cost quantity", "", "price*quantity - cost*quantity", ""),
    ("3 value weight", "", "3*value*weight", ""),
    ("wage hours", "", "wage*hours", ""),
    ("(1.5) x^2", "", "1.5*x^2", ""),
    ("(2) x^2 + y", "", "2*x^2 + y", ""),
    ("[2] x^2", "", "2*x^2", ""),
    ("10. x^2 + y", "", "10*x^2 + y", ""),
    ("a(x) + x^2", "", "a*x + x^2", ""),
    ("x^2 + 3 (vx)", "", "x^2 + 3*vx", ""),
    ("x (a)", "", "x*a", ""),
    ("(a) - x^2", "", "a - x^2", ""),
    ("(rate) x^2", "", "rate*x^2", ""),
    ("(price) (stock)", "", "price*stock", ""),
    ("x^2 + 3 (price)", "", "x^2 + 3*price", ""),
    ("x + y", "y <= 2 (x)", "x + y", "y <= 2*x"),
    ("x^2", "x <= 2t", "x^2", "x - 2*t <= 0"),
    ("x^2 + y^2", "x + y <= 2t; x >= 1", "x^2 + y^2", "x + y - 2*t <= 0; x >= 1"),
    ("x + y", "x^2 + y^2 <= 4 r^2", "x + y", "x^2 + y^2 - 4*r^2 <= 0"),
    ("x + y", "x <= 1 - slack", "x + y", "x + slack <= 1"),
    ("x + y", "Budget - x >= 0", "x + y", "x <= Budget"),
    ("x + y", "rate x <= 1", "x + y", "rate*x <= 1"),
    ("x + y", "A x + B y <= 1", "x + y", "A*x + B*y <= 1"),
    ("x + y", "0 <= x,\ny <= 1", "x + y", "x >= 0; y >= 0; x <= 1; y <= 1"),
    ("x + y", "- x >= 0\n- y >= 0", "x + y", "x <= 0; y <= 0"),
    ("x + y", "2. x <= 1\ny + 3. x <= 4", "x + y", "2*x <= 1; y + 3*x <= 4"),
    ("x + y", "x >= 0, 2x\n+ y <= 4", "x + y", "x >= 0; 2*x + y <= 4"),
    ("x + y", "x <= y\n+ x^2, y <= 4", "x + y", "x <= y + x^2; y <= 4"),
    ("x s.t.\n(2) x + y = 4", "", "x", "2*x + y = 4"),
]
PLAIN = [
    ("x + 2on;", "", "x + 2*on", ""),
    ("o x", "", "o*x", ""),
    ("(t);", "", "t", ""),
    ("x^2 + 1 % the sum of x + 1", "", "x^2 + 1", ""),
    ("x + y", "x + y <= 4 % x is small, y > 0", "x + y", "x + y <= 4"),
    ("x + y", "x >= 0,\ny <= 1", "x + y", "x >= 0; y <= 1"),
    ("x + y", "a = b = 1", "x + y", "a - b = 0; b = 1"),
    ("Px^2", "Px + Py >= 1", "Px*Px", "1 <= Py + Px"),
    ("12 bin", "", "12*bin", ""),
    ("set^2", "set in [0, 2]", "set^2", "0 <= set <= 2"),
]
NAMES = ["x y", "a b", "s t", "r h", "K L", "w1 w2", "α β", "width height", "rate x", "wage hours"]
FACTORS = ["{}", "{}", "({})"]


@pytest.mark.parametrize("case", GUESSED + PLAIN)
def test_a_text_keeps_its_reading(case):
    meaning, notices = read(*case[:2])
    assert meaning == read(*case[2:])[0]
    assert notices or case in PLAIN


def formula(chance, names, factor):
    """A sum with implicit products, and the same sum with every sign."""
    typed = plain = ""
    for at in range(chance.randint(1, 3)):
        sign = chance.choice("+-") if at else chance.choice(["", "", "-"])
        parts = [(number, "") for number in chance.sample(["0.5", "3", "7"], chance.randint(0, 1))]
        parts += [
            (n, chance.choice(["", "^2"])) for n in chance.sample(names, chance.randint(1, 2))
        ]
        typed += f" {sign} " + " ".join(factor.format(base) + power for base, power in parts)
        plain += sign + "*".join(base + power for base, power in parts)
    return typed.strip(), plain


def test_implicit_products_are_read_as_products():
    chance = random.Random(0)
    for _ in range(400):
        names, factor = chance.choice(NAMES).split(), chance.choice(FACTORS)
        (objective, plain), (side, plain_side) = (formula(chance, names, factor) for _ in range(2))
        texts = objective, f"{side} <= 4"
        assert read(*texts)[0] == read(plain, f"{plain_side} <= 4")[0], texts


def test_the_objectives_name_among_variables_gets_a_notice():
    assert "objective's value" in rcm.Problem("z = x^2 + y^2", "x + y + z = 1").notices[0]
    assert rcm.Problem("z = x + y", "x, y >= 0; z >= 15").notices == ()
