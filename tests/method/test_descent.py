import contextlib
from itertools import islice

import numpy as np
import pytest

import rcm
from rcm.storage import presets
from tests.hard_problems import HARD


def preset(name):
    setup = presets.load(name)
    return rcm.Problem(setup.objective, setup.region)


def test_example_3_follows_the_papers_update_formulae():
    for step in islice(rcm.steps(preset("example-3"), [0.8, -0.5], rng=3), 30):
        (x1, x2), angle = step.origin, np.arctan2(step.direction[1], step.direction[0])
        sine, cosine = np.sin(2 * angle), np.cos(2 * angle)
        first = (sine - 2 * x2 * sine - 2 * x1 * cosine + 2 * x1) / 4
        second = (np.sin(angle) ** 2 - x1 * sine + 2 * x2 * np.cos(angle) ** 2) / 2
        assert step.x == pytest.approx([first, second], abs=1e-13 if step.moved else 1e-7)


def test_example_2_never_moves_until_its_directions_are_adapted():
    problem = preset("example-2")
    assert {step.intervals for step in islice(rcm.steps(problem, rng=0), 300)} == {((0, 0),)}
    assert not rcm.descend(problem, rng=0, tol=0).path.any()
    repaired = rcm.descend(problem, rng=0, tol=0, adapted=True)
    assert repaired.fun == pytest.approx(25 / 9, rel=1e-13)
    assert repaired.x == pytest.approx([-13 / 9, 1 / 3, 10 / 9], abs=1e-6)
    assert problem.region.contains(repaired.path).all()


def test_example_1_drifts_outward():
    problem = preset("example-1")
    runs = [rcm.descend(problem, rng=seed, max_steps=10_000, patience=None) for seed in range(41)]
    early, late = np.median([np.linalg.norm(run.path[[100, -1]], axis=1) for run in runs], axis=0)
    assert 6 < early < 16
    assert 70 < late < 170
    assert all(0 < run.fun < 1e-3 for run in runs)


def test_adapted_directions_undo_the_jam_on_a_slanted_face():
    problem = preset("slanted-face")
    plain, adapted = (
        np.median(
            [rcm.descend(problem, [0, 0], rng=seed, adapted=flag).fun - 4.5 for seed in range(200)]
        )
        for flag in (False, True)
    )
    assert plain > 0.05
    assert abs(adapted) < 1e-12


@pytest.mark.parametrize("adapted", [False, True])
@pytest.mark.parametrize("name", ["goldstein-price", "concave-polytope", "ring-and-island"])
def test_descend_is_steps_with_a_stop(name, adapted):
    problem = preset(name)
    result = rcm.descend(problem, rng=4, max_steps=2100, patience=None, adapted=adapted)
    steps = list(islice(rcm.steps(problem, rng=4, adapted=adapted), 2100))
    assert np.array_equal(result.path[1:], [step.x for step in steps])
    assert result.path_fun[1:].tolist() == [step.fun for step in steps]


def test_an_axis_step_changes_one_coordinate():
    result = rcm.descend(preset("quartic-ball"), [1, 1, 1], p=1, rng=0)
    for change, axis in zip(np.diff(result.path, axis=0), result.axes, strict=True):
        assert set(np.flatnonzero(change)) <= {axis}


def test_each_way_of_ending_has_its_own_status_and_message():
    stalled = rcm.descend(preset("himmelblau"), rng=0)
    assert (stalled.status, stalled.success) == (rcm.Status.STALLED, True)
    assert "no proof" in stalled.message
    assert len(stalled.path) == stalled.nit + 1
    assert np.abs(stalled.lengths[-10:]).max() < 1e-3 <= abs(stalled.lengths[-11])

    limited = rcm.descend(preset("himmelblau"), rng=0, max_steps=3)
    assert (limited.status, limited.nit) == (rcm.Status.STEP_LIMIT, 3)

    cubic = rcm.Problem("x^2 + y^3", "x >= 0")
    unbounded = rcm.descend(cubic, rng=0)
    assert unbounded.status == rcm.Status.UNBOUNDED
    assert cubic.objective(unbounded.x + 1e9 * unbounded.ray) < -1e9
    assert cubic.region.contains(unbounded.x + 1e9 * unbounded.ray)

    overflowing = rcm.descend(rcm.Problem("1e-90 x^60 - x^59"), rng=0)
    assert overflowing.status == rcm.Status.TOO_LARGE
    assert np.isfinite(overflowing.path).all()
    others = limited, unbounded, overflowing
    assert not any(result.success for result in others)
    assert len({result.message for result in others}) == 3


@pytest.mark.parametrize("adapted", [False, True])
@pytest.mark.parametrize("name", HARD)
def test_on_hard_numbers_a_run_never_climbs_leaves_or_undercuts(name, adapted):
    objective, region, minimum, _, _ = HARD[name]
    problem = rcm.Problem(objective, region)
    for seed in range(6):
        result = rcm.descend(problem, rng=seed, max_steps=3000, patience=None, adapted=adapted)
        assert result.nit == 3000
        assert (np.diff(result.path_fun) <= 0).all()
        assert problem.region.contains(result.path).all()
        assert result.fun >= minimum - 1e-14 * abs(minimum)
        assert result.fun == problem.objective(result.x)


def test_a_membership_function_is_searched_like_its_constraint():
    by_text = rcm.Problem("x^4 - 3xy + y", "(x - 3)^2 + y^2 <= 4")
    by_function = rcm.Problem("x^4 - 3xy + y", lambda x: (x[0] - 3) ** 2 + x[1] ** 2 <= 4)
    expected, found = (rcm.descend(p, [3, 0], rng=2, max_steps=12) for p in (by_text, by_function))
    assert found.path == pytest.approx(expected.path, abs=1e-9)
    assert by_function.region.contains(rcm.descend(by_function, rng=0).path).all()
    assert rcm.descend(rcm.Problem("x", lambda x: x[0] <= 1), rng=0).status == rcm.Status.UNBOUNDED
    with pytest.raises(rcm.InputError, match="empty"):
        rcm.descend(rcm.Problem("x", lambda x: False))


@pytest.mark.parametrize(
    "bad",
    [
        {"p": 1.5},
        {"p": float("nan")},
        {"rng": -1},
        {"rng": "7"},
        {"max_steps": 2.5},
        {"tol": -1},
        {"patience": 0},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(rcm.InputError, match=f"^{next(iter(bad))} must"):
        rcm.descend(rcm.Problem("x^2"), **bad)


def test_a_run_can_be_closed_as_any_generator_can():
    with contextlib.closing(rcm.steps(rcm.Problem("x^2"), [3], rng=0)) as run:
        assert run.send(None).fun == 0
    assert list(run) == []
