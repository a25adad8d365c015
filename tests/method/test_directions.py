import math
from itertools import islice

import numpy as np
import pytest
from scipy import stats

import rcm


def drawn(n, count, p, seed=0):
    problem = rcm.Problem("+".join(f"x{i}^2" for i in range(n)))
    return list(islice(rcm.steps(problem, p=p, rng=seed), count))


@pytest.mark.parametrize("n", [2, 3, 5])
def test_directions_have_the_stated_distribution(n):
    steps = drawn(n, 5000, 0.3)
    axes = [step.axis for step in steps if step.axis is not None]
    assert stats.binomtest(len(axes), len(steps), 0.3).pvalue > 1e-3
    assert stats.chisquare(np.bincount(axes, minlength=n)).pvalue > 1e-3
    sphere = np.array([step.direction for step in steps if step.axis is None])
    assert np.linalg.norm(sphere, axis=1) == pytest.approx(1)
    # Any projection of a uniform point of the sphere has this beta law.
    law = stats.beta((n - 1) / 2, (n - 1) / 2, loc=-1, scale=2)
    for heading in (*np.eye(n), np.ones(n) / n**0.5):
        assert stats.kstest(sphere @ heading, law.cdf).pvalue > 1e-3


def test_p_changes_only_which_steps_take_an_axis():
    never, some, always = (drawn(3, 200, p) for p in (0, 0.4, 1))
    for random, mixed, axis in zip(never, some, always, strict=True):
        assert np.array_equal(mixed.direction, (axis if mixed.toss < 0.4 else random).direction)


def split_mix(state, index):
    z = (state + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


@pytest.mark.parametrize(("n", "seed"), [(2, 7), (3, 7), (4, 2**53 - 1)])
def test_a_seed_means_the_same_in_every_release(n, seed):
    """The recipe of docs/method.md, written out again. Changing it would break stored links."""
    assert split_mix(1234567, 0) == 6457827717110365317  # SplitMix64's published test vector
    for k, step in enumerate(drawn(n, 30, 0.5, seed)):
        stream = split_mix(split_mix(seed, 0), k)
        toss, axis, _, *rest = ((split_mix(stream, j) >> 11) / 2**53 for j in range(63))
        normals = []
        for u, v in 2 * np.reshape(rest, (-1, 2)) - 1:
            if (square := u * u + v * v) < 1:
                normals += [w * math.sqrt(-2 * math.log(square) / square) for w in (u, v)]
        expected = (
            np.eye(n)[int(axis * n)] if toss < 0.5 else normals[:n] / np.linalg.norm(normals[:n])
        )
        assert step.toss == toss
        assert step.direction == pytest.approx(expected, abs=1e-15)


def test_every_kind_of_rng_gives_a_seed_that_replays():
    problem = rcm.Problem("x^4 + y^4 - 4xy + x")
    for rng in (None, 5, np.int64(5), 2**80, np.random.default_rng(1)):
        result = rcm.descend(problem, [1, 1], rng=rng)
        assert np.array_equal(rcm.descend(problem, [1, 1], rng=result.seed).path, result.path)
