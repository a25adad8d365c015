import numpy as np
import pytest

import rcm
from rcm.experiments.playing import problem_of
from rcm.storage import presets
from rcm.studies.theory import Quadratic, compared_means

VALLEY = presets.load("turning-valley")


def quadratic_of(problem, shares=None):
    shares = np.full(problem.n, 1 / problem.n) if shares is None else shares
    return Quadratic.of(problem, rcm.optimize(problem, rng=0).x, shares)


@pytest.mark.parametrize(
    ("p", "rate", "first", "tenth"),
    [(0, 0.7513, 4.1050, 0.3158), (0.5, 0.8107, 4.2635, 0.6464), (1, 0.8808, 4.4219, 1.4112)],
)
def test_the_valley_has_the_rates_of_an_independent_calculation(p, rate, first, tenth):
    quadratic = quadratic_of(problem_of(VALLEY))
    means = quadratic.mean_gaps(np.array([[2.0, 1.0]]), p, 10)
    assert means[[0, 1, 10]] == pytest.approx([5.1255, first, tenth], abs=1e-4)
    assert quadratic.rate(p) == pytest.approx(rate, abs=1e-4)


@pytest.mark.parametrize("n", [1, 2, 3, 7])
def test_on_a_round_bowl_the_rate_is_one_less_one_in_n(n):
    quadratic = quadratic_of(rcm.Problem(" + ".join(f"x{k}^2" for k in range(n))))
    assert [quadratic.rate(p) for p in (0, 0.5, 1)] == pytest.approx([1 - 1 / n] * 3)


@pytest.mark.parametrize("p", [0.3, rcm.Ramp(0, 1, steps=4)])
def test_measured_means_follow_the_theory_with_weights_spread_starts_and_a_maximum(p):
    problem = rcm.Problem("max 5 - (x - 1)^2 - 3(x - y)^2 - 7(y + 2z - 1)^2")
    study = rcm.sweep(problem, "spread", p=p, runs=20_000, max_steps=6, weights=[3, 1, 2], rng=0)
    means = compared_means(quadratic_of(problem, study.method.axis_shares), study, p)
    assert (np.abs(means.measured - means.exact) < 4 * means.error).all()
    assert means.error.max() < 0.02 * means.exact[0]


@pytest.mark.parametrize("texts", [("x^4 + y^2",), ("(x - y)^2",), ("x^2 + y^2", "x >= 1")])
def test_other_problems_have_no_exact_mean(texts):
    assert quadratic_of(rcm.Problem(*texts)) is None


@pytest.mark.parametrize(("angle", "best"), [(0, 1), (0.8, 0)])
def test_the_best_p_goes_from_one_to_zero_as_the_valley_turns(angle, best):
    problem = rcm.Problem(VALLEY.objective, parameters={"t": angle, "k": 20})
    study = rcm.sweep(problem, VALLEY.start, max_steps=VALLEY.budget, rng=VALLEY.seed)
    assert study.recommended == best
