import random

import pytest

from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import ring
from rcm.proofs.exact.resultant import resultant


def random_polynomial(chance, n, degree, terms):
    def exponents():
        return tuple(chance.randint(0, degree) for _ in range(n))

    return ring(n).from_dict({exponents(): chance.randint(1, 9) - 5 or 1 for _ in range(terms)})


def monic(polynomial):
    return polynomial / polynomial.leading_coefficient() if polynomial else polynomial


def test_resultants_agree_with_flints():
    chance, compared = random.Random(0), 0
    for _ in range(150):
        n = chance.randint(2, 3)
        p, q = (random_polynomial(chance, n, chance.randint(1, 4), 4) / 3 for _ in range(2))
        variable = chance.randrange(n)
        if min(p.degrees()[variable], q.degrees()[variable]) > 0:
            assert monic(resultant(p, q, variable, Budget(60))) == monic(p.resultant(q, variable))
            compared += 1
    assert compared > 100


def test_a_long_resultant_stops_when_its_budget_is_spent():
    p = random_polynomial(random.Random(0), 2, 30, 900)
    with pytest.raises(TooHard):
        resultant(p, p.derivative(0), 0, Budget(0.05))
