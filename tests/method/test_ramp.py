import pickle
import random
from itertools import islice

import numpy as np
import pytest

import rcm
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.ramp import Ramp, p_at, p_text, read_p
from rcm.method.stopping import ARRIVED, Stop

WELLS = "x^4 + y^4 - 11x^2 - 16y^2 - 2xy + 4x - 5y"


def test_a_ramp_moves_evenly_and_then_stays():
    assert [p_at(Ramp(0, 1, steps=20), k) for k in range(30)] == [min(1, k / 20) for k in range(30)]
    assert [p_at(Ramp(0.75, 0.25, 2), k) for k in range(4)] == [0.75, 0.5, 0.25, 0.25]
    assert p_at(0.3, 7) == 0.3


def test_each_toss_is_compared_with_the_p_of_its_step():
    problem, ramp = rcm.Problem(WELLS), Ramp(0.9, 0.1, 80)
    steps = list(islice(rcm.steps(problem, p=ramp, rng=2), 100))
    expected = np.array([step.toss for step in steps]) < np.interp(range(100), [0, 80], [0.9, 0.1])
    assert [step.kind == "axis" for step in steps] == expected.tolist()
    run = rcm.descend(problem, p=ramp, rng=2, max_steps=100, patience=None)
    assert (run.axes >= 0).tolist() == expected.tolist()
    assert np.array_equal(pickle.loads(pickle.dumps(run)).playback().path, run.path)


def test_a_ramp_beats_the_best_fixed_p_where_a_mix_wins():
    """An independent implementation measured 0.89 and 0.79 in 20,000 runs."""
    problem = rcm.Problem(WELLS)
    lowest = walk(problem, Method.of(problem), [-3, 3], np.arange(20), Stop(300)).values.min()
    for p, share in ((Ramp(0, 1, steps=20), 0.89), (0.2, 0.79)):
        method, stop = Method.of(problem, p=p), Stop(20, target=lowest + 1e-3)
        ends = walk(problem, method, [-3, 3], np.arange(10_000), stop).ends
        assert np.mean(ends == ARRIVED) == pytest.approx(share, abs=0.015)


def test_theorem_1_covers_a_ramp_only_if_it_ends_below_1():
    problem = rcm.Problem(WELLS)
    assert "ends at p = 1" in Method.of(problem, p=Ramp(0, 1, 20)).outside_theorem
    assert not Method.of(problem, p=Ramp(1, 0.9, 20)).outside_theorem


def test_text_loses_nothing():
    assert (p_text(Ramp(0, 1, 20)), p_text(0.5), p_text(1)) == ("0..1:20", "0.5", "1")
    assert f"{Ramp(0, 0.5, 20):g}" == "0 → 0.5 over 20 steps"
    assert read_p(" 0.5 .. .25 : 3 ") == Ramp(0.5, 0.25, 3)
    chance = random.Random(0)
    for _ in range(200):
        start, end = (chance.choice([0, 1, chance.random() ** 30]) for _ in "ab")
        for p in (start, Ramp(start, end, chance.randint(1, 10**9))):
            assert read_p(p_text(p)) == p


@pytest.mark.parametrize(
    "text", ["", "half", "nan", "1.5", "0..1", "0..2:5", "0..1:0", "0..1:2.5", "0..1:" + "9" * 12]
)
def test_bad_text_is_refused_as_a_bad_p(text):
    with pytest.raises(rcm.InputError, match="must be") as caught:
        read_p(text)
    assert caught.value.field == "p"
