"""A short text cannot ask for much work: it is refused before anything is written out."""

import pytest

import rcm
from rcm.language import limits
from rcm.language.reader import read_problem

ONES = str([[1] * 20] * 20)
MANY = " + ".join(f"x{k}" for k in range(1, 201))


def chain_of_definitions(step):
    return "a1 = x + pi\n" + "".join(f"a{k + 1} = {step.format(f'a{k}')}\n" for k in range(1, 45))


@pytest.mark.parametrize(
    ("objective", "region", "word"),
    [
        (r"\sum_{i=1}^{10^{90}} x", "", "symbols"),
        (r"\sum_{i=1}^{900} \sum_{j=1}^{900} \sum_{k=1}^{900} x", "", "symbols"),
        (r"\sum_{i=1}^{1000} x_i", "", "variables"),
        (r"\prod_{i=1}^{101} (x - i)", "", "degree"),
        (r"\sum_{i=1}^1 " * 2000 + "x", "", "index"),
        ("x1 + x2", "x_i <= 1, i = 1..10^9", "symbols"),
        ("x1 + x2", "x_{i-i+1} <= i, i = 1..2001", "constraints"),
        (MANY, "x_i + x_j + x_k <= 1", "symbols"),
        (r"\|x\|^2", "x in R^999999999999", "variables"),
        (chain_of_definitions("{0} + {0}") + "min a45", "", "symbols"),
        (chain_of_definitions("(" * 40 + "{} + 1" + ")" * 40) + "min a45", "", "nesting"),
        ("a = b + x\nb = a + x\nmin a", "", "itself"),
        (f"A = {ONES}\nx^T A A A A A A A A x", "", "symbols"),
        ("z = " + " + ".join(["x"] * 2000), "z >= 1\n" * 1000, "symbols"),
        ("".join(f"a{k} = 1\n" for k in range(limits.PARAMETERS + 1)) + "x", "", "parameters"),
        ("x", "x" + "_i" * 5000 + " >= 0", "characters"),
        ("x", "x, " * 70_000 + "x >= 0", "terms"),
    ],
    ids=lambda text: text[:24],
)
def test_a_limit_is_named(objective, region, word):
    with pytest.raises(rcm.InputError, match=word):
        read_problem(objective, region)


def test_a_sum_in_as_many_variables_as_are_allowed_is_read():
    problem = rcm.Problem(
        r"\sum_{i=1}^{n-1} [100 (x_{i+1} - x_i^2)^2 + (1 - x_i)^2]",
        parameters={"n": limits.VARIABLES},
    )
    assert problem.n == limits.VARIABLES
    assert problem.objective([0] * problem.n) == problem.n - 1
    assert problem.sliders["n"].step == 1
    assert problem.parametric is None
