"""What the lesson's notes and docs/lesson.md say is true of each scene's run."""

import numpy as np
import pytest

import rcm
from rcm.base.errors import InputError
from rcm.experiments.playing import problem_of
from rcm.figures.style import Style
from rcm.player.export import live_file
from rcm.player.race import race_of
from rcm.storage import lesson
from rcm.storage.setup import Setup

STEER, PREDICT, RACE, AXES, SWARM, TILT, JAM = lesson.scenes()
# Each well of the first scenes lies in a quadrant of its own.
DEEPEST, SECOND, SHALLOWEST = [-1, 1], [1, -1], [1, 1]


def run_of(scene, **changes):
    scene = scene.changed(**changes)
    return rcm.descend(problem_of(scene), scene.start, p=scene.p, rng=scene.seed)


def quadrants(points):
    return np.sign(points).tolist()


def test_one_aimed_step_does_what_takes_the_method_13():
    assert quadrants(run_of(STEER).path).index(DEEPEST) == 13
    problem = problem_of(STEER)
    star = rcm.optimize(problem, rng=0).x
    step = rcm.line_search(problem, STEER.start, star - problem.start(STEER.start))
    assert step.x == pytest.approx(star)


def test_the_predicted_run_leaps_twice_and_stalls_short():
    visited = quadrants(run_of(PREDICT).path)
    assert visited[:4] == [SHALLOWEST, SHALLOWEST, [-1, -1], SECOND]
    assert visited[-1] == SECOND
    assert run_of(PREDICT).status == rcm.Status.STALLED


def test_gradient_descent_loses_the_race_with_cheaper_steps():
    problem = problem_of(RACE)
    ours, gradient = race_of(problem, rcm.optimize(problem, rng=0), RACE, Style())["lanes"]
    assert quadrants([ours["path"][-1], gradient["path"][-1]]) == [DEEPEST, SHALLOWEST]
    assert np.diff(ours["work"]).mean() > np.diff(gradient["work"]).mean()


def test_axes_are_trapped_until_p_falls_or_the_start_moves():
    escapes = [run_of(AXES, p=k / 100).x[0] < 0 for k in range(101)]
    assert all(escapes[:79])
    assert not any(escapes[79:])
    assert run_of(AXES, start="-2, 1").x[0] < 0


def test_the_swarm_fails_at_both_ends_of_p():
    problem, options = problem_of(SWARM), {"max_steps": SWARM.budget, "patience": None}
    level = rcm.optimize(problem, rng=0).fun + SWARM.accuracy
    arrived, trapped = {}, {}
    for p in (0, 0.3, 1):
        seeds = range(SWARM.seed, SWARM.seed + 200)
        runs = [rcm.descend(problem, SWARM.start, p=p, rng=seed, **options) for seed in seeds]
        arrived[p] = np.mean([run.fun <= level for run in runs])
        trapped[p] = np.mean([run.x.min() < 0 for run in runs])
    assert trapped[1] == pytest.approx(0.5, abs=0.05)
    assert arrived[1] + trapped[1] == pytest.approx(1)
    assert (trapped[0], 1 - arrived[0] - trapped[0]) == pytest.approx((0.25, 0.1), abs=0.03)
    assert arrived[0.3] > max(arrived[0], arrived[1]) + 0.1


@pytest.mark.parametrize("c", [-1, -0.02, 0.02, 0.5, 1])
def test_the_tilted_run_ends_in_the_deeper_well_though_the_right_one_stays(c):
    assert np.sign(run_of(TILT, parameters=f"c = {c}").x[0]) == -np.sign(c)
    assert np.isreal(np.roots([4, 0, -4, c])).all()


def test_the_jammed_run_stalls_where_no_axis_but_a_thin_wedge_goes_down():
    problem, run = problem_of(JAM), run_of(JAM)
    assert rcm.diagnose(problem).guaranteed
    assert run.status == rcm.Status.STALLED
    assert run.x.sum() == pytest.approx(1)
    assert np.linalg.norm(run.x - 0.5) > 0.5
    angles = np.radians(np.arange(180))
    steps = [rcm.line_search(problem, run.x, [np.cos(a), np.sin(a)]) for a in angles]
    goes_down = np.array([abs(step.length) > 1e-9 for step in steps])
    assert 0 < goes_down.mean() < 0.15
    assert not goes_down[[0, 90]].any()


def test_a_run_too_long_for_a_notebook_is_refused():
    run = rcm.descend(problem_of(JAM), max_steps=5000, patience=None, rng=0)
    with pytest.raises(InputError, match="max_steps"):
        run.player()


def test_a_scene_that_cannot_be_read_is_named():
    with pytest.raises(InputError, match=r"Scene 2 \(Broken\)"):
        live_file([JAM, Setup(title="Broken", objective="x^2 +")])
    with pytest.raises(InputError, match="view must be"):
        live_file([JAM.changed(view="swram")])
