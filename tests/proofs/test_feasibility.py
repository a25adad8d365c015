import numpy as np
import pytest
import scipy.optimize

import rcm
from rcm.model.budget import Budget, TooHard
from rcm.model.feasibility import decide, decide_constraints
from rcm.model.polynomial import fraction


def checked(inequalities, equalities):
    """Whether there is a point, after checking the proof in Python's own fractions."""
    found = decide(inequalities.tolist(), equalities.tolist(), Budget(60))
    rows, count = np.vstack([inequalities, equalities]).astype(object), len(inequalities)
    if found.is_empty:
        weights = np.array(list(map(fraction, found.weights)))
        used = weights != 0
        assert (weights[:count] >= 0).all()
        assert (weights[used] @ rows[used]).tolist() == [0] * (rows.shape[1] - 1) + [-1]
    else:
        point = [*map(fraction, found.point), -1]
        excess = [sum(a * x for a, x in zip(row, point, strict=True) if a) for row in rows]
        assert max(excess[:count], default=0) <= 0
        assert not any(excess[count:])
    return not found.is_empty


@pytest.mark.parametrize("seed", range(60))
def test_small_degenerate_systems_agree_with_highs(seed):
    generator = np.random.default_rng(seed)
    n = generator.integers(1, 9)
    rows = generator.integers(-2, 3, (generator.integers(2, 3 * n + 1), n + 1))
    equalities, inequalities = np.split(rows, [seed % 3])
    peer = scipy.optimize.linprog(
        np.zeros(n),
        inequalities[:, :n],
        inequalities[:, n],
        equalities[:, :n],
        equalities[:, n],
        bounds=(None, None),
    )
    assert checked(inequalities, equalities) == peer.success


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize(("n", "m"), [(12, 40), (200, 2000)])
def test_a_region_of_one_point_is_told_from_one_that_just_misses_it(n, m, gap):
    generator = np.random.default_rng(0)
    normals = generator.integers(-9, 10, (m, n)) * (generator.random((m, n)) < 8 / n)
    normals[n] = -normals[:n].sum(axis=0)
    slack = generator.integers(1, 9, m) * (np.arange(m) > n)
    rows = np.column_stack([normals, normals @ generator.integers(-5, 6, n) + slack])
    rows = rows.astype(object) * 10**20
    rows[n, n] -= gap
    assert checked(rows, rows[:0]) == (gap == 0)


def test_the_rounding_of_a_root_is_no_proof_of_emptiness():
    def decided(*texts):
        return decide_constraints([], [rcm.Problem(t).objective for t in texts], Budget(10))

    assert decided("sqrt(2) x - 2", "x - 1.414213562373").is_empty
    with pytest.raises(TooHard):
        decided("sqrt(2) x - 2", "x - sqrt(2)")
