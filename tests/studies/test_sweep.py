import numpy as np
import pytest
from scipy import stats

import rcm
from rcm.storage import presets
from rcm.storage.sweep_exports import Part, sweeps_csv, sweeps_script
from rcm.studies import step_costs
from rcm.studies.statistics import wilson

P_VALUES = [0, 0.2, 0.5, 0.8, 1]
TRAP = "x^4 + y^4 - 4xy + x + y"


@pytest.mark.parametrize(
    ("name", "rates", "choice"),
    [
        ("axes-win", [0.40, 0.64, 0.88, 0.98, 1.00], 1),
        ("axes-trapped", [0.94, 0.90, 0.76, 0.45, 0], 0),
        ("mix-wins", [0.59, 0.79, 0.76, 0.62, 0.50], 0.2),
    ],
)
def test_rates_agree_with_an_independent_implementation(name, rates, choice):
    setup = presets.load(name)
    result = rcm.sweep(
        rcm.Problem(setup.objective),
        setup.start,
        p=P_VALUES,
        runs=20_000,
        max_steps=setup.budget,
        accuracy=setup.accuracy,
        rng=0,
    )
    assert result.success_rate == pytest.approx(rates, abs=0.02)
    assert result.recommended == choice
    assert result.certified


def assert_same(a, b):
    for field in ("arrived", "steps", "axis_steps", "ends", "bands", "paths", "cost"):
        assert np.array_equal(getattr(a, field), getattr(b, field)), field


def test_results_do_not_depend_on_the_workers():
    problem = rcm.Problem(TRAP, "x^2 + y^2 <= 9")
    first, *others = (
        rcm.sweep(problem, "spread", p=P_VALUES, runs=700, rng=1, workers=workers)
        for workers in (1, 3, -1, map)
    )
    for other in others:
        assert_same(first, other)


def test_a_local_dask_cluster_gives_the_same_results():
    from distributed import Client, LocalCluster

    problem, options = rcm.Problem(TRAP), {"p": P_VALUES, "runs": 400, "rng": 1}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        assert_same(
            rcm.sweep(problem, [1, 1], workers=client.map, **options),
            rcm.sweep(problem, [1, 1], **options),
        )


@pytest.mark.parametrize("start", [[1, 1], "spread"])
def test_the_best_median_and_worst_runs_replay_exactly(start):
    problem = rcm.Problem(TRAP, "|x| + |y| <= 3")
    result = rcm.sweep(problem, start, p=[0.7], runs=301, max_steps=25, rng=2)
    runs = [result.run(0, rank) for rank in ("best", "median", "worst")]
    assert runs[0].steps == result.steps.min()
    assert (runs[1].steps, runs[2].arrived) == (result.median_steps[0], False)
    for run in runs:
        replay = rcm.descend(
            problem, run.x0, p=run.p, rng=run.seed, max_steps=run.steps, patience=None
        )
        assert np.array_equal(replay.x, result.ends[0, result.seeds == run.seed][0])
        assert (replay.path_fun - result.f_star <= 1e-3).sum() == run.arrived


def test_bands_and_success_by_step_are_those_of_single_runs():
    problem = rcm.Problem(TRAP)
    result = rcm.sweep(problem, [1, 1], p=[0.5], runs=41, max_steps=15, rng=3)
    runs = [
        rcm.descend(problem, [1, 1], rng=seed, max_steps=15, patience=None) for seed in result.seeds
    ]
    gaps = np.array([run.path_fun for run in runs]) - result.f_star
    assert result.bands[0, 2] == pytest.approx(np.median(gaps, axis=0), abs=1e-11)
    assert result.success_by_step[0] == pytest.approx((gaps <= 1e-3).mean(axis=0))


@pytest.mark.parametrize(
    "options",
    [
        *({"rule": rule} for rule in ("cyclic", "greedy", "gradient", "newton")),
        {"rule": lambda x, k, rng: rng.normal(size=2)},
        {"weights": [5, 1]},
        {"adapted": True},
    ],
)
def test_every_run_is_that_of_descend_with_the_same_settings(options):
    problem = rcm.Problem(TRAP, "x + 2y >= -2")
    result = rcm.sweep(problem, "spread", p=[0.7], runs=12, max_steps=8, rng=0, **options)
    for k, (x0, seed, steps) in enumerate(
        zip(result.starts, result.seeds, result.steps[0], strict=True)
    ):
        run = rcm.descend(problem, x0, p=0.7, rng=seed, max_steps=steps, patience=None, **options)
        assert np.array_equal(run.x, result.ends[0, k])
        assert np.array_equal(run.path, result.replay(0, k).path)


def test_adapted_directions_repair_example_2_and_the_message_suggests_them():
    setup = presets.load("example-2")
    problem = rcm.Problem(setup.objective, setup.region)
    stuck, repaired = (
        rcm.sweep(problem, setup.start, p=[0, 0.5], runs=50, max_steps=300, rng=0, adapted=adapted)
        for adapted in (False, True)
    )
    assert "Adapted directions" in stuck.message
    assert "more steps" not in stuck.message
    assert repaired.success_rate.min() > 0.9


def test_a_rule_without_p_gets_no_advice_on_p():
    result = rcm.sweep(rcm.Problem(TRAP), "spread", runs=100, rule="cyclic", rng=0)
    assert result.recommended is None
    assert "p means nothing to the cyclic rule" in result.message


def test_a_rule_without_p_makes_its_runs_once_for_all_rows():
    def calls(**options):
        points = []
        rule = lambda x, k, rng: points.append(x) or rng.normal(size=2)  # noqa: E731
        return rcm.sweep(rcm.Problem(TRAP), [1, 1], runs=5, rule=rule, rng=0, **options), points

    (every, all_points), (one, points) = calls(), calls(p=0.5)
    assert len(all_points) == len(points)
    assert np.array_equal(every.ends, np.repeat(one.ends, 11, axis=0))
    assert len(every.bands) == 11


def test_a_ramp_beats_every_fixed_p_where_a_mix_wins():
    setup, ramp = presets.load("mix-wins"), rcm.Ramp(0, 1, steps=20)
    values = [0.8, ramp, 0.2]
    result = rcm.sweep(
        rcm.Problem(setup.objective), setup.start, p=values, runs=10_000, max_steps=20, rng=0
    )
    frame = result.to_frame()
    assert frame["p"].tolist() == values
    assert frame["success_rate"].tolist() == pytest.approx([0.62, 0.89, 0.79], abs=0.02)
    assert result.recommended == ramp
    assert "0 → 1 over 20 steps" in result.message
    assert np.array_equal(result.replay(1, 7).x, result.ends[1, 7])
    traces = {trace.meta: trace for trace in result.figure().data}
    assert list(traces["now"].x) == [0.2, 0.8]
    assert list(traces["now"].y) == result.success_rate[[2, 0]].tolist()
    assert traces["ramps"].y[0] == result.success_rate[1]


@pytest.mark.parametrize("is_spread", [False, True])
def test_the_script_prints_the_spreadsheet(is_spread, capsys):
    start, p = "spread" if is_spread else [1, 1], [0.2, rcm.Ramp(1, 0.5, steps=3)]
    problems = {c: rcm.Problem(f"max -({TRAP}) - c x", parameters={"c": c}) for c in (0.5, -1.0)}
    parts = [
        Part(rcm.sweep(problem, start, p=p, runs=40, rng=3, weights="1, 2"), {"parameter c": c})
        for c, problem in problems.items()
    ]
    exec(sweeps_script(parts, 3, is_spread), {})
    assert capsys.readouterr().out == sweeps_csv(parts)
    assert sweeps_csv(parts).splitlines()[4].startswith("1..0.5:3,")


def test_a_maximisation_is_the_mirror_of_its_minimisation():
    low, high = (
        rcm.sweep(rcm.Problem(text), [1, 1], p=P_VALUES, runs=200, max_steps=20, rng=0)
        for text in (TRAP, f"max -({TRAP})")
    )
    assert high.f_star == pytest.approx(-low.f_star)
    assert np.array_equal(high.steps, low.steps)
    assert high.gaps == pytest.approx(low.gaps, abs=1e-9)
    assert high.bands == pytest.approx(low.bands, abs=1e-9)
    assert high.certified


def test_on_a_circle_a_step_arrives_with_the_chance_of_an_inscribed_angle():
    # The arc within 0.1 of the minimum has half-angle a, and is seen from (1, 0) under the angle a.
    problem = rcm.Problem("x", "x^2 + y^2 = 1")
    result = rcm.sweep(problem, [1, 0], p=[0], runs=20_000, max_steps=1, accuracy=0.1, rng=0)
    assert result.success_rate[0] == pytest.approx(np.arccos(0.9) / np.pi, abs=0.01)


def test_the_advice_rests_on_no_clock(monkeypatch):
    def advice():
        result = rcm.sweep(rcm.Problem(TRAP), [1, 1], runs=300, max_steps=20, rng=0)
        return result.message, result.cost.tolist()

    expected = advice()
    monkeypatch.setattr(step_costs, "_clock", None)
    assert advice() == expected


def test_cost_is_in_random_steps_and_step_costs_in_seconds():
    # Along an axis, most of these terms are plain numbers.
    problem = rcm.Problem(" + ".join(f"(x{k}^2 - 1)^2 + x{k} x{k % 8 + 1}" for k in range(1, 9)))
    result = rcm.sweep(problem, "spread", p=[0, 1], runs=300, max_steps=3, rng=0)
    random, axis = result.work.sum(axis=1) / result.steps.sum(axis=1)
    assert random == pytest.approx(1, abs=0.2)
    assert axis < random
    assert min(result.step_costs.axis, result.step_costs.random) > 0


def test_runs_that_never_arrive_are_counted():
    result = rcm.sweep(rcm.Problem(TRAP), [1, 1], p=[1], runs=50, rng=0)
    assert (result.success_rate[0], result.median_steps[0], result.cost[0]) == (0, np.inf, np.inf)
    assert "No run arrives" in result.message


def test_where_every_start_is_good_enough_p_hardly_matters():
    result = rcm.sweep(rcm.Problem("x^2 + y^2"), [0, 0], p=P_VALUES, runs=50, rng=0)
    assert result.recommended is None
    assert "hardly matters" in result.message


def test_without_a_minimum_there_is_no_rate():
    with pytest.raises(rcm.InputError, match="no minimum"):
        rcm.sweep(rcm.Problem("x^2 + (1 - xy)^2"), [0, 0], p=[0.5])


def test_spread_starts_are_uniform_over_a_bounded_region():
    starts = rcm.sweep(
        rcm.Problem("x + y", "x^2 + y^2 <= 1"), "spread", p=0.5, max_steps=1, rng=0
    ).starts
    assert stats.kstest((starts**2).sum(axis=1), "uniform").pvalue > 1e-3


def test_progress_can_stop_a_sweep():
    def stop(share):
        raise KeyboardInterrupt(share)

    with pytest.raises(KeyboardInterrupt) as caught:
        rcm.sweep(rcm.Problem(TRAP), [1, 1], p=P_VALUES, runs=50_000, progress=stop)
    assert caught.value.args[0] < 0.1


@pytest.mark.parametrize("count", [0, 3, 50])
def test_wilsons_interval_is_scipys(count):
    assert wilson(count / 50, 50) == pytest.approx(
        stats.binomtest(count, 50).proportion_ci(method="wilson")
    )
