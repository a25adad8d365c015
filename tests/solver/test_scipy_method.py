import numpy as np
import pytest
import scipy.optimize

import rcm

BOWL = rcm.Problem("(x - 2)^2 + (y - 2)^2").objective


def solve(**arguments):
    return scipy.optimize.minimize(BOWL, [0, 0], method=rcm.scipy_method, **arguments)


def test_scipy_can_call_it():
    objective = rcm.Problem("(x - 2)^2 + (y - 2)^2 + z^4").objective
    constraints = scipy.optimize.LinearConstraint([[1, 1, 0], [0, 1, -1]], [-np.inf, 1], [1, 1])
    for bounds in (
        scipy.optimize.Bounds(-5, [0.25, 5, 5]),
        [(None, 0.25), (-5, None), (None, None)],
    ):
        result = scipy.optimize.minimize(
            objective,
            [9, 9, 9],
            method=rcm.scipy_method,
            bounds=bounds,
            constraints=constraints,
            options={"rng": 0},
        )
        peer = scipy.optimize.minimize(
            objective, [0, 0, -1], bounds=bounds, constraints=constraints, tol=1e-14
        )
        assert result.success
        assert result.x == pytest.approx(peer.x, abs=1e-6)
    with pytest.raises(rcm.InputError, match="Python function"):
        scipy.optimize.minimize(lambda x: x @ x, [1, 1], method=rcm.scipy_method)
    with pytest.raises(rcm.InputError, match="LinearConstraint"):
        scipy.optimize.minimize(
            objective, [0, 0, 0], method=rcm.scipy_method, constraints={"type": "eq", "fun": sum}
        )


@pytest.mark.parametrize(
    "bounds",
    [
        zip([-1e300, 3], [1, 1e300], strict=True),
        np.array([[-np.inf, 1], [3, np.inf]]),
        scipy.optimize.Bounds([-1e300, 3], [1, np.finfo(float).max]),
        [(1, 1), (3, None)],
        [(1e-300, 1), (3, 4)],
    ],
)
def test_bounds_come_in_any_of_scipys_forms(bounds):
    assert solve(bounds=bounds).x.tolist() == [1, 3]


def test_polynomial_constraints_mean_what_they_do_in_scipy():
    circle, beyond = (rcm.Problem(text).objective for text in ("x^2 + y^2", "x^2 + y^2 - 18"))
    for constraints, end in [
        (scipy.optimize.NonlinearConstraint(circle, 2, 2), 1),
        (scipy.optimize.NonlinearConstraint(circle, -np.inf, 50), 2),
        ({"type": "eq", "fun": beyond}, 3),
        ([{"type": "ineq", "fun": beyond}], 3),
    ]:
        assert solve(constraints=constraints).x == pytest.approx([end, end])


def test_the_callback_gets_what_its_parameter_asks_for():
    seen = []

    def spoil(x):
        x[:] = 7

    def stop(intermediate_result):
        seen.append((intermediate_result.x.tolist(), intermediate_result.fun))
        raise StopIteration

    assert solve(callback=spoil).x.tolist() == [2, 2]
    ours, theirs = solve(callback=stop), scipy.optimize.minimize(BOWL, [0, 0], callback=stop)
    assert seen[0] == ([2, 2], 0)
    assert (ours.success, ours.status, ours.message) == (False, theirs.status, theirs.message)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bounds": [(0, 1)] * 3}, "Expected 2"),
        ({"bounds": [1, 2]}, "pairs"),
        ({"bounds": [("a", 1), (0, 1)]}, "Expected 2"),
        ({"bounds": [(1e300, None), (0, 1)]}, "no value"),
        ({"bounds": [(np.nan, 1), (0, 1)]}, "NaN"),
        ({"bounds": [(2, 1), (0, 1)]}, "empty"),
        ({"constraints": scipy.optimize.LinearConstraint([[np.inf, 1]], 0, 1)}, "infinite"),
        (
            {"constraints": scipy.optimize.LinearConstraint([[1, 1], [1, 1]], [0, 2], [1, 3])},
            "empty",
        ),
        ({"constraints": {"type": "eq", "fun": rcm.Problem("z^2").objective}}, "z"),
        ({"constraints": "x >= 1"}, "must be"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_arguments_raise_input_errors(arguments, words):
    with pytest.raises(rcm.InputError, match=words):
        solve(**arguments)
