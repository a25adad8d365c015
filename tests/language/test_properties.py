import random
from fractions import Fraction

import pytest

import rcm
from rcm.language.reader import read_problem
from rcm.studies.paper_tables import random_problem

PIECES = [
    *"xyzaXe0129+-*/^()[]{}|,;.=<>_ \n#%&:@$\\²₁½−√π‖∞∈≤",
    *r"x1 x_2 ** <= >= == 1e5 0.5 sqrt abs max min norm pi".split(),
    *"in and or inf f(x)= s.t. R lambda".split(),
    *r"\frac \sqrt \left \right \cdot \le \| \\ \text{ \alpha".split(),
    *"sin hypot pow ⁻ ... (x,y) [0,1]".split(),
]


def soup(chance):
    return "".join(chance.choices(PIECES, k=chance.randint(1, 9)))


def mutated(chance, text):
    for _ in range(chance.randint(1, 2)):
        at = chance.randrange(len(text) + 1)
        text = text[:at] + chance.choice([*PIECES, ""]) + text[at + chance.randint(0, 2) :]
    return text


def formula(chance, values, depth):
    """Random text, and its exact value worked out alongside."""
    if not depth or chance.random() < 0.2:
        top, bottom = chance.randint(0, 99), chance.randint(1, 9)
        numbers = [
            (str(top), Fraction(top)),
            (f"{top}.{bottom}", top + Fraction(bottom, 10)),
            (f"({top}/{bottom})", Fraction(top, bottom)),
        ]
        return chance.choice([*values.items(), *values.items(), *numbers])
    (left, a), (right, b) = formula(chance, values, depth - 1), formula(chance, values, depth - 1)
    return chance.choice(
        [
            (f"{left} + {right}", a + b),
            (f"{left} − ({right})", a - b),
            (f"({left}) ({right})", a * b),
            (rf"\left({left}\right)\cdot[{right}]", a * b),
            (f"-({left})²", -(a**2)),
            (f"({left})**2/3", a**2 / 3),
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_problem_that_reads_back_or_an_input_error(seed):
    chance, accepted = random.Random(seed), 0
    formulae = [r"f(x,y) = \frac{1}{2}x^2 - 3(y - 1)^2 + sqrt(2)xy", "min x1² + pi x_2/3"]
    regions = [
        "-1 <= x, y <= 1; |x| + 2y >= -1",
        "(x, y) in [0, 1]^2\n||(x, y)||_2 <= 2",
        "max(x, y) <= 1 or x + y = 2",
    ]
    for _ in range(350):
        for texts in (
            (soup(chance), ""),
            ("x + y", soup(chance)),
            (mutated(chance, chance.choice(formulae)), ""),
            ("x + y", mutated(chance, chance.choice(regions))),
        ):
            try:
                problem = rcm.Problem(*texts)
            except rcm.InputError as error:
                assert error.position is None or 0 <= error.position <= len(error.text), texts
                continue
            accepted += 1
            assert rcm.Problem(str(problem)) == problem, texts
    assert accepted > 50


def test_any_text_gives_a_start_or_an_input_error():
    chance, problem, accepted = random.Random(0), rcm.Problem("x + y"), 0
    for _ in range(3000):
        try:
            point = problem.start(
                mutated(chance, chance.choice(["x=1, y=-1/2", "[1 -2]", "(y, x) = (1, 2)"]))
            )
        except rcm.InputError:
            continue
        accepted += point.shape == (2,)
    assert accepted > 50


def test_random_formulae_have_their_exact_value():
    chance, values = random.Random(1), {"x": Fraction(3, 4), "y": Fraction(-5, 8)}
    for _ in range(400):
        text, value = formula(chance, values, 4)
        problem = rcm.Problem(f"f(x, y) = {text}")
        terms = problem.objective.terms.items()
        assert sum(c * values["x"] ** i * values["y"] ** j for (i, j), c in terms) == value, text
        assert problem.objective([0.75, -0.625]) == pytest.approx(float(value), rel=3e-16), text
        assert rcm.Problem(str(problem)).objective == problem.objective, text


def test_a_polynomial_over_ten_times_the_papers_longest_loads():
    polynomial = random_problem(5, 18, 0).objective
    assert len(polynomial.terms) > 20_070
    problem = rcm.Problem(str(polynomial))
    assert problem.objective([1] * 5) == sum(polynomial.terms.values())


PHRASES = [
    *"the unit|disk|circle|sphere|square|triangle|region|with vertices|of radius 2".split("|"),
    *"centred at|bounded by|between|above|inside|outside|boundary of|and|or|,|;|on|in".split("|"),
    *"(0,0)|(2,0), (0,1)|(1,1,1)|(±1, 2)|y = x^2|y = 4|x = 0|xy = 1|y = sqrt(x)|0 = 0".split("|"),
    *"x >= 0|[0,1]^2|[0,1] x [1,0]|first quadrant|x-axis|conv{|}|(|)|D|=|c|\n".split("|"),
    *"disk{1}|box{0, 1}|axes{}|orthant{1}|enclosed{y = x}|inside{x = x}|simplex{(0,0), 1}".split(
        "|"
    ),
]


def test_any_words_give_a_region_or_an_input_error():
    chance, accepted = random.Random(0), 0
    for _ in range(1500):
        words = " ".join(chance.choices(PHRASES, k=chance.randint(1, 5)))
        texts = chance.choice([("xy", words), ("max xyz", words), (f"xy {words}", "")])
        try:
            read_problem(*texts)
            accepted += 1
        except rcm.InputError as error:
            assert error.position is None or 0 <= error.position <= len(error.text), texts
    assert accepted > 50
