import numpy as np
import pytest
import scipy.optimize

from rcm import Problem
from rcm.solver.oracle import GRADIENT_WORK, Oracle
from rcm.solver.rivals import RIVALS, End, Tuning, follow

QUADRATIC = "2x^2 + xy + y^2 - x + 3y"
HESSIAN, LINEAR = np.array([[4.0, 1.0], [1.0, 2.0]]), np.array([-1.0, 3.0])
MINIMISER = np.linalg.solve(HESSIAN, -LINEAR)
ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"


def run(name, problem, starts, step_size=0.1, momentum=0.5, steps=300, short=1e-9, seconds=np.inf):
    tuning = Tuning(step_size, momentum, steps, short)
    starts = np.array(starts, float, ndmin=2)
    return follow(RIVALS[name], Oracle(problem, seconds), starts, tuning)


@pytest.mark.parametrize("objective", [QUADRATIC, f"max -({QUADRATIC})"])
@pytest.mark.parametrize(("name", "beta"), [("gradient-descent", 0.0), ("momentum", 0.5)])
def test_steps_on_a_quadratic_are_powers_of_a_matrix(objective, name, beta):
    runs, eye = run(name, Problem(objective), [3, 2], steps=25), np.eye(2)
    step = np.block([[(1 + beta) * eye - 0.1 * HESSIAN, -beta * eye], [eye, 0 * eye]])
    error = np.tile([3, 2] - MINIMISER, 2)
    expected = [MINIMISER + (np.linalg.matrix_power(step, k) @ error)[:2] for k in range(26)]
    np.testing.assert_allclose(runs.path, expected, atol=1e-12)
    assert runs.work.tolist() == [GRADIENT_WORK * k for k in range(26)]
    assert runs.ends.tolist() == [End.STEP_LIMIT]


def test_gradient_descent_diverges_just_past_two_over_the_curvature():
    limit = 2 / np.linalg.eigvalsh(HESSIAN).max()
    stable, unstable = (
        run("gradient-descent", Problem(QUADRATIC), [3, 2], share * limit, steps=5000)
        for share in (0.95, 1.05)
    )
    assert (stable.ends[0], unstable.ends[0]) == (End.CONVERGED, End.DIVERGED)
    np.testing.assert_allclose(stable.points[0], MINIMISER, atol=1e-7)
    assert np.isfinite(unstable.path).all()
    assert "overflowed" in unstable.reason


def onto_simplex(targets):
    """By sorting, as in Held, Wolfe and Crowder (1974)."""
    ordered = -np.sort(-targets, axis=1)
    shifts = ((ordered.cumsum(axis=1) - 1) / np.arange(1, targets.shape[1] + 1)).max(axis=1)
    return np.maximum(targets - shifts[:, None], 0)


def onto_radii(low, high):
    def project(targets):
        radii = np.linalg.norm(targets, axis=1, keepdims=True)
        return targets * radii.clip(low, high) / radii

    return project


@pytest.mark.parametrize(
    ("region", "project"),
    [
        ("-1 <= x <= 2; y >= 0.5", lambda t: t.clip([-1, 0.5], [2, np.inf])),
        ("x + y <= 1", lambda t: t - (t.sum(axis=1, keepdims=True) - 1).clip(0) / 2),
        ("x + y + z = 1; x, y, z >= 0", onto_simplex),
        ("x^2 + y^2 + z^2 <= 4", onto_radii(0, 2)),
        ("x^2 + y^2 = 4", onto_radii(2, 2)),
        ("1 <= x^2 + y^2 <= 4", onto_radii(1, 2)),
        ("x <= -1 or x >= 1", lambda t: np.c_[np.sign(t[:, 0]) * abs(t[:, 0]).clip(1), t[:, 1]]),
    ],
)
def test_a_step_ends_at_the_nearest_feasible_point(region, project):
    problem, generator = Problem("x + y", region), np.random.default_rng(0)
    origins = project(2 * generator.normal(size=(200, problem.n)))
    steps = generator.normal(size=origins.shape) * 10.0 ** generator.uniform(-6, 0.5, (200, 1))
    moved = Oracle(problem).move(origins, steps)
    np.testing.assert_allclose(moved, project(origins + steps), atol=1e-8)
    assert problem.region.contains(moved).all()


@pytest.mark.parametrize("name", RIVALS)
def test_a_stack_of_starts_ends_where_each_would_alone(name):
    region = "-2 <= x <= 2; -1 <= y <= 1" if name == "nelder-mead" else "x^2 + y^2 <= 2"
    problem = Problem("x^4 + y^4 - 4x^2 - 3y^2 + xy + x", region)
    starts = np.random.default_rng(1).uniform(-1, 1, (6, 2))
    together = run(name, problem, starts, 0.03, short=1e-6)
    alone = [run(name, problem, x, 0.03, short=1e-6).points[0] for x in starts]
    np.testing.assert_array_equal(together.points, alone)
    assert len(np.unique(together.points.round(2), axis=0)) > 1


def test_nelder_mead_is_scipys_own_run():
    runs = run("nelder-mead", Problem(ROSENBROCK, "-2 <= x <= 0.5; y >= -1"), [-1.2, 1])
    theirs = scipy.optimize.minimize(
        scipy.optimize.rosen,
        [-1.2, 1],
        method="Nelder-Mead",
        bounds=[(-2, 0.5), (-1, None)],
        options={"return_all": True},
    )
    np.testing.assert_allclose(runs.path, theirs.allvecs, atol=1e-9)
    assert (runs.work[-1], runs.ends[0]) == (theirs.nfev, End.CONVERGED)


def test_slsqp_is_scipys_own_run():
    runs = run("slsqp", Problem(ROSENBROCK), [-1.2, 1])
    rosen, slope = scipy.optimize.rosen, scipy.optimize.rosen_der
    theirs = scipy.optimize.minimize(rosen, [-1.2, 1], method="SLSQP", jac=slope)
    np.testing.assert_allclose(runs.points[0], theirs.x, atol=1e-8)
    assert runs.work[-1] == theirs.nfev + GRADIENT_WORK * theirs.njev
    assert (np.diff(runs.work) > 0).all()
    # Without constraints its merit function is f, so each true iterate is lower than the last.
    assert (np.diff([rosen(x) for x in runs.path]) <= 0).all()


@pytest.mark.parametrize("name", ["gradient-descent", "momentum", "slsqp"])
def test_a_linear_function_is_maximised_on_a_circle(name):
    runs = run(name, Problem("max 3x + 4y", "x^2 + y^2 = 1"), [0, -1])
    np.testing.assert_allclose(runs.points[0], [0.6, 0.8], atol=1e-5)


@pytest.mark.parametrize(
    ("region", "refusing"),
    [
        ("", []),
        ("0 <= x <= 1; y >= 2", []),
        ("x + y <= 1", ["nelder-mead"]),
        ("x^2 + y^2 = 1", ["nelder-mead"]),
        ("x <= -1 or x >= 1", ["nelder-mead", "slsqp"]),
        (lambda x: x @ x <= 1, list(RIVALS)),
    ],
)
def test_a_rival_says_when_it_cannot_take_the_region(region, refusing):
    taken = Problem("x^2 + y^2", region).region
    assert [name for name, rival in RIVALS.items() if rival.cannot_take(taken)] == refusing


def test_a_failure_in_scipy_is_no_convergence():
    runs = run("slsqp", Problem("x + y", "x^2 + y^2 = 1; 2x^2 + 2y^2 = 2; x^3 = 1"), [1, 0])
    assert runs.ends[0] == End.GAVE_UP
    assert "SciPy reports" in runs.reason


@pytest.mark.parametrize("name", RIVALS)
def test_the_cap_on_work_keeps_the_first_steps(name):
    whole, cut = (
        run(name, Problem(ROSENBROCK), [-1.2, 1], 1e-4, seconds=cap) for cap in (np.inf, 1e-3)
    )
    assert cut.ends[0] == End.OVER_CAP
    assert 1 < len(cut.path) < len(whole.path)
    np.testing.assert_array_equal(cut.path, whole.path[: len(cut.path)])
