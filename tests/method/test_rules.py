import json
import pickle
from itertools import islice

import numpy as np
import pytest
from scipy import stats

import rcm
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.playback import play
from rcm.method.rules import RULES
from rcm.method.stopping import ARRIVED, Stop
from rcm.model.sense import Sense

A = np.array([[4.0, 1, -1], [1, 3, 0.5], [-1, 0.5, 2]])
B = np.array([1.0, -2, 3])
QUADRATIC = "2x^2 + 1.5y^2 + z^2 + xy - xz + 0.5yz - x + 2y - 3z"  # x'Ax / 2 - B'x
START = np.array([2.0, -3, 1])
WELLS = "x^4 + y^4 - 11x^2 - 16y^2 - 2xy + 4x - 5y"


def value(x):
    return x @ A @ x / 2 - B @ x


def moved(x, direction):
    return x + direction * ((B - A @ x) @ direction) / (direction @ A @ direction)


def spiral(x, k, rng):
    return [np.cos(k), np.sin(k), 1 + x[0] ** 2][: len(x)]


DIRECTIONS = {
    "cyclic": lambda x, k: np.eye(3)[k % 3],
    "greedy": lambda x, k: min(np.eye(3), key=lambda axis: value(moved(x, axis))),
    "gradient": lambda x, k: B - A @ x,
    spiral: lambda x, k: np.array(spiral(x, k, None)),
}


@pytest.mark.parametrize("rule", DIRECTIONS, ids=lambda rule: getattr(rule, "__name__", rule))
def test_each_rule_steps_as_linear_algebra_says(rule):
    x, run = START, rcm.descend(rcm.Problem(QUADRATIC), START, rule=rule, max_steps=8)
    for k, step in enumerate(islice(rcm.steps(rcm.Problem(QUADRATIC), START, rule=rule), 8)):
        direction = DIRECTIONS[rule](x, k)
        x = moved(x, direction)
        assert step.direction == pytest.approx(direction / np.linalg.norm(direction), abs=1e-10)
        assert step.x == pytest.approx(x, abs=1e-12)
        assert run.path[k + 1] == pytest.approx(x, abs=1e-12)
        assert (step.index, step.toss) == (k, None)


def test_newton_solves_a_quadratic_in_one_step_in_any_units():
    step = next(rcm.steps(rcm.Problem(QUADRATIC), START, rule="newton"))
    assert (step.kind, step.x) == ("newton", pytest.approx(np.linalg.solve(A, B)))
    stretched = rcm.Problem("1e20 x^2 + 1e4 xy + 1e-12 y^2")
    step = next(rcm.steps(stretched, [1e-10, 1e6], rule="newton"))
    assert step.kind == "newton"
    assert step.x * [1e10, 1e-6] == pytest.approx([0, 0], abs=1e-12)


def test_newton_heads_for_a_saddle_and_takes_the_gradient_where_it_has_no_direction():
    saddle = next(rcm.steps(rcm.Problem("xy", "-5 <= x, y <= 5"), [1, 2], rule="newton"))
    assert (saddle.kind, saddle.direction) == ("newton", pytest.approx(-np.array([1, 2]) / 5**0.5))
    trough = next(rcm.steps(rcm.Problem("(0.1x + 0.3y)^2"), [1, 2], rule="newton"))
    assert trough.kind == "gradient"
    assert trough.direction == pytest.approx(-np.array([1, 3]) / 10**0.5)


@pytest.mark.parametrize("rule", ["gradient", "newton"])
def test_a_zero_gradient_gives_no_line(rule):
    hilltop = rcm.Problem("(x^2 + y^2 - 1)^2")
    step = next(rcm.steps(hilltop, [0, 0], rule=rule))
    assert (step.kind, step.outcome, step.intervals) == ("none", "stayed", ((0, 0),))
    run = rcm.descend(hilltop, [0, 0], rule=rule)
    assert (run.fun, run.nit, set(run.kinds)) == (1, 10, {"none"})


@pytest.mark.parametrize("weights", [[6, 3, 1], "6, 3, 1", "z = 0, y = 1/2, x = 1e-1"])
def test_weighted_axes_have_their_distribution(weights):
    problem = rcm.Problem(QUADRATIC)
    run = rcm.descend(problem, p=0.7, weights=weights, rng=1, max_steps=4000, patience=None)
    shares = np.array([1, 5, 0]) / 6 if "z" in weights else np.array([6, 3, 1]) / 10
    assert Method.of(problem, weights=weights).axis_shares == pytest.approx(shares)
    counts, expected = np.bincount(run.axes + 1, minlength=4), 4000 * np.r_[0.3, 0.7 * shares]
    assert not counts[expected == 0].any()
    assert stats.chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 1e-3


def test_equal_weights_change_nothing():
    plain, weighted = (
        rcm.descend(rcm.Problem(QUADRATIC), rng=5, weights=weights) for weights in ("", [0.1] * 3)
    )
    assert np.array_equal(plain.path, weighted.path)


@pytest.mark.parametrize("adapted", [False, True])
@pytest.mark.parametrize("rule", [*RULES, spiral], ids=lambda rule: getattr(rule, "__name__", rule))
def test_the_compiled_loop_and_the_python_one_take_the_same_steps(rule, adapted):
    problem = rcm.Problem(WELLS, "x + 2y <= 3; x^2 + y^2 <= 16")
    options = {"rule": rule, "adapted": adapted, "p": 0.3}
    run = rcm.descend(problem, [-1, 1], rng=4, max_steps=25, **options)
    steps = list(islice(rcm.steps(problem, [-1, 1], rng=4, **options), run.nit))
    assert np.array_equal(run.path[1:], [step.x for step in steps])
    assert run.kinds.tolist() == [step.kind for step in steps]
    assert run.work == pytest.approx([step.work for step in steps])
    walks = walk(problem, Method.of(problem, **options), [-1, 1], [4, 5], Stop(25, 1e-3, 10), 1)
    assert (walks.steps[0], walks.ends[0], walks.values[0]) == (run.nit, run.status, run.fun)
    assert np.array_equal(walks.trace.points[0, : run.nit], run.path[1:])
    assert walks.work[0] == pytest.approx(run.work.sum())
    assert walks.axis_steps[0] == np.count_nonzero(run.axes >= 0)


@pytest.mark.parametrize("rule", ["mixed", spiral])
def test_a_batch_stops_each_run_at_its_target(rule):
    problem, target = rcm.Problem(QUADRATIC), value(np.linalg.solve(A, B)) + 0.5
    method = Method.of(problem, rule=rule)
    walks = walk(problem, method, START, np.arange(5), Stop(200, target=target), traced=5)
    assert (walks.ends == ARRIVED).all()
    assert np.array_equal(np.argmax(walks.trace.values < target, axis=1) + 1, walks.steps)


def test_work_counts_every_line_and_every_derivative():
    work = {rule: next(rcm.steps(rcm.Problem(WELLS), [1, 2], rule=rule)).work for rule in RULES}
    axes = [rcm.line_search(rcm.Problem(WELLS), [1, 2], axis).work for axis in np.eye(2)]
    assert work["cyclic"] == axes[0] > 5  # Its polynomial alone has five coefficients.
    assert work["greedy"] == pytest.approx(sum(axes))
    step = next(rcm.steps(rcm.Problem(WELLS), [1, 2], rule="gradient"))
    search = rcm.line_search(rcm.Problem(WELLS), [1, 2], step.direction).work
    assert work["gradient"] == pytest.approx(search + 3, abs=2)


def test_greedy_looks_only_within_a_membership_region():
    by_text = rcm.Problem("(x - 9)^2 + (y - 2)^2", "x <= 0.1")
    by_function = rcm.Problem("(x - 9)^2 + (y - 2)^2", lambda x: x[0] <= 0.1)
    for problem in (by_text, by_function):
        assert rcm.descend(problem, [0, 0], rule="greedy").axes[:2].tolist() == [1, 0]


def test_aimed_steps_come_first_and_the_seed_goes_on_after_them():
    problem, aimed = rcm.Problem(QUADRATIC), [[1, 2, 0], [0, -1, 3]]
    run = rcm.descend(problem, START, rng=3, aimed="1, 2, 0; 0, -1, 3", max_steps=9)
    assert run.path[2] == pytest.approx(moved(moved(START, np.array(aimed[0])), np.array(aimed[1])))
    steered = list(islice(rcm.steps(problem, START, rng=3, aimed=aimed), 9))
    free = list(islice(rcm.steps(problem, START, rng=3), 9))
    assert np.array_equal(run.path[1:], [step.x for step in steered])
    assert run.kinds.tolist() == ["aimed"] * 2 + [step.kind for step in free[2:]]
    assert np.array_equal([s.direction for s in steered[2:]], [s.direction for s in free[2:]])


def test_aimed_steps_never_stall_a_run_but_can_end_it():
    assert rcm.descend(rcm.Problem("x^2 + y^2"), [0, 0], aimed=[[1, 0]] * 15).nit == 25
    run = rcm.descend(rcm.Problem("x^2 - y"), [0, 0], aimed=[[0, -2]])
    assert (run.status, run.nit, run.ray.tolist()) == (rcm.Status.UNBOUNDED, 1, [0, 1])


def test_theorem_1_covers_only_a_mix_with_random_directions():
    problem = rcm.Problem(QUADRATIC)
    for covered in ({}, {"p": 0}, {"weights": [1, 0, 0]}, {"adapted": True}):
        assert not Method.of(problem, **covered).outside_theorem
    for other in ({"p": 1}, *({"rule": rule} for rule in [*list(RULES)[1:], spiral])):
        assert "Theorem 1" in Method.of(problem, **other).outside_theorem


@pytest.mark.parametrize("rule", RULES)
def test_every_caption_can_be_filled_in(rule):
    known = dict.fromkeys(["axis", "direction", "toss", "p", "share", "k"], "?")
    weights = [1, 2, 3] if RULES[rule].takes_weights else None
    cases = Method.of(rcm.Problem(QUADRATIC), rule=rule, weights=weights).cases
    assert len({case.kind for case in cases}) == len(cases)
    for case in cases:
        assert (case.along + case.why).format(**known, **Sense.MAX.words._asdict()).endswith(".")


@pytest.mark.parametrize(
    "bad",
    [
        {"rule": "steepest"},
        {"rule": None},
        {"rule": lambda x, k, rng: [1, 2]},
        {"rule": lambda x, k, rng: [0, 0, 0]},
        {"rule": lambda x, k, rng: [np.nan, 1, 0]},
        {"rule": lambda x, k, rng: None},
        {"weights": [1, 2]},
        {"weights": [1, -1, 2]},
        {"weights": [0, 0, 0]},
        {"weights": "six, 3, 1"},
        {"weights": [1, 2, 3], "rule": "cyclic"},
        {"aimed": "1, 0, 0; 0, 0, 0"},
        {"aimed": [1, 0, 0]},
        {"aimed": 3},
    ],
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(rcm.InputError, match=f"^{next(iter(bad))} must") as caught:
        rcm.descend(rcm.Problem(QUADRATIC), **bad)
    assert caught.value.field == next(iter(bad))


@pytest.mark.parametrize("rule", ["mixed", "newton", lambda x, k, rng: np.random.normal(size=2)])
def test_a_result_replays_even_after_pickling(rule):
    run = rcm.descend(rcm.Problem(WELLS), [1, 1], rule=rule, aimed=[[1, 1]], max_steps=30)
    again = pickle.loads(pickle.dumps(run)).playback()
    assert np.array_equal(again.path, run.path)
    assert (again.status, again.message, again.kinds) == (run.status, run.message, list(run.kinds))


def test_a_users_rule_gets_a_generator_from_the_seed():
    first, again, other = (
        rcm.descend(rcm.Problem(WELLS), rng=seed, rule=lambda x, k, rng: rng.normal(size=len(x)))
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first.path, again.path)
    assert not np.array_equal(first.path[1], other.path[1])


def test_a_playback_may_go_on_past_the_stall():
    stalled = play(rcm.steps(rcm.Problem("x^2"), [1], rng=0), Stop(50, 1e-3, 10))
    assert (stalled.status, stalled.stalled_at, len(stalled.steps)) == (rcm.Status.STALLED, 11, 11)
    longer = play(rcm.steps(rcm.Problem("x^2"), [1], rng=0), Stop(50, 1e-3, 10), min_steps=20)
    assert (longer.status, longer.stalled_at, len(longer.steps)) == (rcm.Status.STEP_LIMIT, 11, 20)
    assert "step 11" in longer.message


@pytest.mark.parametrize("rule", RULES)
def test_a_maximisation_shows_f_as_typed(rule):
    lowest, highest = (
        rcm.Problem(WELLS, "x <= 2"),
        rcm.Problem(f"-({WELLS})", "x <= 2", sense="max"),
    )
    down, up = (rcm.descend(problem, [1, 1], rng=2, rule=rule) for problem in (lowest, highest))
    assert up.path == pytest.approx(down.path, abs=1e-6)
    assert up.path_fun.tolist() == highest.objective(up.path).tolist() == up.playback().values
    assert "maximum" in up.message and "higher" in up.message
    for step in up.playback().steps[:3]:
        assert max(c.fun for c in step.candidates) == pytest.approx(step.fun)
        assert np.polyval(step.coefficients[::-1], step.length) == pytest.approx(step.fun)


def test_an_unbounded_maximisation_says_above():
    run = rcm.descend(rcm.Problem("x^2", sense="max"), [1])
    assert run.message.startswith("Unbounded above: f rises")
    assert rcm.line_search(rcm.Problem("4x - x^2", sense="max"), [0], [1]).fun == 4


def test_a_found_minimum_is_zero_and_yet_prints_as_found():
    found, stalled = rcm.Status.FOUND, rcm.Status.STALLED
    assert found == stalled == found.value == 0
    assert (repr(found), repr(rcm.Status(0))) == ("<Status.FOUND: 0>", "<Status.STALLED: 0>")
    assert json.dumps(found) == "0"
    assert pickle.loads(pickle.dumps(found)) is found
