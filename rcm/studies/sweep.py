"""Many runs for each of several values of p, all on the same random numbers."""

from __future__ import annotations

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.kernels.batches import Integers, Reals
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.batch import walk
from rcm.method.compiled import Walks
from rcm.method.descent import descend
from rcm.method.options import Method
from rcm.method.ramp import P, Ramp, checked_p
from rcm.method.result import Result
from rcm.method.stopping import ARRIVED, Stop
from rcm.model.polynomial import as_points
from rcm.model.problem import Problem
from rcm.solver.minimize import add_bound, optimize
from rcm.solver.optimum import Optimum
from rcm.studies.parallel import Progress, Workers, run_tasks
from rcm.studies.statistics import is_behind, wilson
from rcm.studies.step_costs import StepCosts, search_seconds, step_costs, step_work
from rcm.studies.window import require_constraints, spread_points, window

Rank = Literal["best", "median", "worst"]
QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
P_VALUES = tuple(k / 10 for k in range(11))
_TRACED_RUNS, _KEPT_PATHS, _TRACE_NUMBERS = 200, 30, 1_000_000
# A difference in cost below this share is not worth tuning for.
_NOTABLE = 0.15
# Tasks this long keep a progress bar moving. How runs are grouped changes no result.
_TASK_SECONDS = 0.02
_MOST_RUNS_A_TASK, _MOST_REMOTE_TASKS = 5000, 2000
# A gap below this share of f* is rounding, so the bands follow a run no further.
_LAST_DIGITS = 1e-12


class Run(NamedTuple):
    """What `descend` or `steps` needs to replay one run of a sweep, beside its `options`."""

    x0: Reals
    p: P
    seed: int
    steps: int
    arrived: bool


@dataclass(frozen=True, eq=False)
class Sweep:
    """Arrays have one row for each p. A run ends when it arrives: its gap, |f - f*|, is `accuracy`
    or less.

    `steps`, `axis_steps`, `work`, `arrived`, `ends` and `gaps` have an entry for every run; `work`
    is counted in random steps. `bands` holds the QUANTILES of the gap by step over the first
    `traced` runs, and `paths` the first few. `options` are the rule, weights and adapted. `p` holds
    floats, or objects if one of them is a `Ramp`.
    """

    problem: Problem
    best: Optimum
    p: Any
    accuracy: float
    max_steps: int
    seeds: Integers
    starts: Reals
    arrived: Any
    steps: Integers
    axis_steps: Integers
    ends: Reals
    gaps: Reals
    bands: Reals
    paths: Reals
    traced: int
    work: Reals
    options: dict[str, Any]

    @cached_property
    def method(self) -> Method:
        return Method.of(self.problem, p=self.p[0], **self.options)

    @property
    def is_fixed(self) -> Any:
        """Which rows have a p that is a number."""
        return np.array([not isinstance(p, Ramp) for p in self.p])

    @property
    def step_costs(self) -> StepCosts:
        """Timed on this machine when first asked for. Nothing else here depends on it."""
        return step_costs(self.problem)

    @property
    def f_star(self) -> float:
        return float(self.best.fun)

    @cached_property
    def certified(self) -> bool:
        """Whether f* is proved, or only the best value found."""
        best = self.best if "certified" in self.best else add_bound(self.problem, self.best)
        return bool(best.certified)

    @property
    def success_rate(self) -> Reals:
        return np.asarray(self.arrived.mean(axis=1))

    @property
    def success_interval(self) -> Reals:
        """The low and the high end of each 95 % interval."""
        return wilson(self.success_rate, len(self.seeds))

    @property
    def success_by_step(self) -> Reals:
        """The share that has arrived after 0, 1, ... max_steps steps."""
        counts = [
            np.bincount(steps[arrived], minlength=self.max_steps + 1)
            for steps, arrived in zip(self.steps, self.arrived, strict=True)
        ]
        return np.cumsum(counts, axis=1) / len(self.seeds)

    @property
    def median_steps(self) -> Reals:
        """Over all runs, so infinite unless at least half arrive."""
        needed = np.where(self.arrived, self.steps, np.inf)
        return np.quantile(needed, 0.5, axis=1, method="inverted_cdf")

    @property
    def cost(self) -> Reals:
        """The work of all runs, in random steps, for each run that arrives."""
        arrivals = self.arrived.sum(axis=1)
        return np.where(arrivals, self.work.sum(axis=1) / np.maximum(arrivals, 1), np.inf)

    @cached_property
    def _ranking(self) -> tuple[int, Any]:
        """The cheapest p among the most successful, and those not surely worse than it."""
        scores = self.arrived.astype(float)
        reliable = ~is_behind(scores, int(np.argmax(self.success_rate)))
        choice = int(np.argmin(np.where(reliable, self.cost, np.inf)))
        dearer = is_behind(-self.work, choice) & (self.cost > (1 + _NOTABLE) * self.cost[choice])
        return choice, reliable & ~dearer

    @property
    def recommended(self) -> P | None:
        """None if no run arrives, or if p hardly matters."""
        choice, as_good = self._ranking
        return self.p.item(choice) if self.arrived.any() and not as_good.all() else None

    @property
    def as_good(self) -> Any:
        """The values of p that are statistically as good as the recommended one, ramps last."""
        is_good, is_fixed = self._ranking[1], self.is_fixed
        return np.r_[np.sort(self.p[is_good & is_fixed]), self.p[is_good & ~is_fixed]]

    @property
    def _remedy(self) -> str:
        if (self.ends != self.starts).any() or not self.max_steps:
            return "Allow more steps, or ask for less accuracy."
        is_flat = len(self.problem.region.hull) and not self.method.adapted
        repair = "Adapted directions stay in a flat region." if is_flat else "Try another start."
        return f"None even leaves its start. {repair}"

    @property
    def message(self) -> str:
        if not self.arrived.any():
            at_any_p = " at any p" if self.method.rule.takes_p and len(self.p) > 1 else ""
            return f"No run arrives{at_any_p}. {self._remedy}"
        if len(self.p) == 1 or not self.method.rule.takes_p:
            return (
                f"{self.success_rate[0]:.0%} of the runs arrive. {without_p(self.method)}".strip()
            )
        if self.recommended is None:
            return "p hardly matters here: no value is clearly better in success or in cost."
        good = self.as_good
        if len(good) == 1:
            return f"Use p = {self.recommended:g}. Every other value tried is clearly worse."
        is_range = not isinstance(good[-1], Ramp) and len(good) == sum(
            good[0] <= p <= good[-1] for p in self.p[self.is_fixed]
        )
        listed = f"{good[0]:g} to {good[-1]:g}" if is_range else ", ".join(f"{p:g}" for p in good)
        return f"Use p = {self.recommended:g}. Statistically as good: p = {listed}."

    def to_frame(self) -> Any:
        """A pandas DataFrame, with one row for each p."""
        import pandas  # Slow to load, and only this needs it.

        low, high = self.success_interval
        columns = {
            "p": self.p,
            "success_rate": self.success_rate,
            "success_low": low,
            "success_high": high,
            "median_steps": self.median_steps,
            "cost": self.cost,
            "as_good": self._ranking[1],
        }
        return pandas.DataFrame(columns)

    def figure(self) -> Any:
        """Success against p, as a Plotly figure."""
        # Named, not imported, so that a study need not know the figures.
        return pkgutil.resolve_name("rcm.figures.swarm:sweep_figure")(self)

    def run(self, index: int, which: Rank | int) -> Run:
        """One run at `p[index]`: by number, or by rank of arrival and then of final value."""
        if isinstance(which, str):
            order = np.lexsort((self.gaps[index], self.steps[index], ~self.arrived[index]))
            which = order[{"best": 0, "median": len(order) // 2, "worst": -1}[which]]
        return Run(
            self.starts[which].copy(),
            self.p.item(index),
            int(self.seeds[which]),
            int(self.steps[index, which]),
            bool(self.arrived[index, which]),
        )

    def replay(self, index: int, which: Rank | int) -> Result:
        """That run again, as `descend` gives it, with the sweep's own settings."""
        x0, p, seed, steps, _ = self.run(index, which)
        return descend(
            self.problem, x0, p=p, rng=seed, max_steps=steps, patience=None, **self.options
        )


def without_p(method: Method) -> str:
    """A sentence for a rule that has no p, and otherwise ""."""
    return "" if method.rule.takes_p else f"p means nothing to the {method.rule.name} rule."


def paths_of(walks: Walks, starts: Reals) -> Reals:
    """Points by run and step, from the start on. A run that has ended stays where it is."""
    points = np.concatenate([starts[:, None], walks.trace.points], axis=1)
    held = np.minimum(np.arange(points.shape[1]), walks.steps[:, None])
    return points[np.arange(len(points))[:, None], held]


def arrival(best: Optimum, accuracy: float, max_steps: int) -> Stop:
    """Runs stop on coming within `accuracy` of f*, and never stall."""
    return Stop(max_steps, target=np.nextafter(best.lowest + accuracy, np.inf))


def gaps_by_step(problem: Problem, walks: Walks, starts: Reals, lowest: float) -> Reals:
    """Of traced runs, from the start on."""
    values = np.column_stack([problem.engine.values(starts), walks.trace.values])
    # f never rises, so this carries a run's last value on past its end.
    return np.asarray(np.fmin.accumulate(values, axis=1) - lowest)


class _Task(NamedTuple):
    method: Method
    starts: Reals
    seeds: Integers
    traced: bool


class _Trace(NamedTuple):
    bands: Reals
    paths: Reals


def _walk(
    problem: Problem, stop: Stop, f_star: float, accuracy: float, task: _Task
) -> Walks | _Trace:
    if not task.traced:
        return walk(problem, task.method, task.starts, task.seeds, stop)
    floor = min(accuracy, _LAST_DIGITS * max(abs(f_star), 1e3 * accuracy))
    further = Stop(stop.max_steps, target=f_star + floor)
    walks = walk(problem, task.method, task.starts, task.seeds, further, traced=len(task.seeds))
    gaps = np.maximum(gaps_by_step(problem, walks, task.starts, f_star), floor)
    paths = paths_of(walks, task.starts)[:_KEPT_PATHS].copy()
    return _Trace(np.quantile(gaps, QUANTILES, axis=0), paths)


def require_minimum(problem: Problem, best: Optimum | None) -> Optimum:
    best = optimize(problem, rng=0) if best is None else best
    if not best.success:
        cause = f"There is no {problem.sense.words.minimum} to reach. {best.message}"
        raise InputError(cause, "objective")
    return best


def starts_from(problem: Problem, x0: Any, runs: int, best: Optimum, seed: int) -> Reals:
    if isinstance(x0, str) and x0 == "spread":
        box = window(problem, np.vstack([best.minimizers, problem.start()]))
        return spread_points(problem, box, runs, seed)
    if x0 is None or isinstance(x0, str) or as_points(x0, problem.n, "start").ndim == 1:
        return np.broadcast_to(problem.start(x0), (runs, problem.n))
    starts = as_points(x0, problem.n, "start")
    if starts.shape != (runs, problem.n) or not problem.region.contains(starts).all():
        raise InputError(f"Give one start, or a feasible one for each of the {runs} runs.", "start")
    return starts


def sweep(
    problem: Problem,
    x0: ArrayLike | str | None,
    *,
    p: ArrayLike | Ramp | Sequence[P] = P_VALUES,
    runs: int = 1000,
    max_steps: int = 100,
    accuracy: float = 1e-3,
    rng: Rng = None,
    rule: Any = "mixed",
    weights: ArrayLike | str | None = None,
    adapted: bool = False,
    workers: Workers = -1,
    best: Optimum | None = None,
    progress: Progress = None,
) -> Sweep:
    """How often, and at what cost, runs come within `accuracy` of f* for each value of p.

    x0 is one start, one for each run, or "spread". p holds numbers and ramps. `rule`, `weights`
    and `adapted` are those of `descend`. `best` may pass a result of `optimize` to reuse. A problem
    without an optimum raises `InputError`. Nothing depends on `workers`, or on the machine's speed.
    """
    require_constraints(problem, "A sweep")
    options: dict[str, Any] = {"rule": rule, "weights": weights, "adapted": adapted}
    method = Method.of(problem, **options)
    values = [checked_p(value) for value in np.ravel(np.asarray(p, object))]
    if not values:
        raise InputError("p must hold at least one value.", "p")
    # A rule that has no p makes its runs once, and they fill every row.
    methods = [replace(method, p=value) for value in values] if method.rule.takes_p else [method]
    runs = arguments.whole_number("runs", runs, 1)
    max_steps = arguments.whole_number("max_steps", max_steps, 0)
    accuracy, seed = arguments.positive("accuracy", accuracy, True), arguments.seed_from(rng)
    best = require_minimum(problem, best)
    starts = starts_from(problem, x0, runs, best, seed)
    seeds = int(np.random.PCG64(seed).random_raw()) % 10**9 + np.arange(runs)

    run_seconds = search_seconds(problem, method) * max(1, max_steps)
    size = int(np.clip(_TASK_SECONDS / run_seconds, 1, _MOST_RUNS_A_TASK))
    if callable(workers):
        size = max(size, runs * len(methods) // _MOST_REMOTE_TASKS)
    traced = _TRACE_NUMBERS // ((max_steps + 1) * (problem.n + 3))
    traced = min(max(traced, 1), _TRACED_RUNS, runs)
    parts = [slice(0, traced), *(slice(k, k + size) for k in range(0, runs, size))]
    rows = range(len(values)) if method.rule.takes_p else [slice(None)]
    places = [(row, part) for row in rows for part in parts]
    tasks = [
        _Task(each, starts[part], seeds[part], part is parts[0])
        for each in methods
        for part in parts
    ]

    shape, f_star = (len(values), runs), best.lowest
    arrived, ends = np.empty(shape, bool), np.empty((*shape, problem.n))
    gaps, work = np.empty((2, *shape))
    steps, axis_steps = np.empty((2, *shape), np.int64)
    traces = []
    job = partial(_walk, problem, arrival(best, accuracy, max_steps), f_star, accuracy)
    for outcome, place in zip(run_tasks(job, tasks, workers, progress), places, strict=True):
        if isinstance(outcome, _Trace):
            traces += [outcome] * (len(values) // len(methods))
            continue
        arrived[place], gaps[place] = outcome.ends == ARRIVED, outcome.values - f_star
        steps[place], axis_steps[place] = outcome.steps, outcome.axis_steps
        ends[place], work[place] = outcome.points, outcome.work
    return Sweep(
        problem=problem,
        best=best,
        p=np.array(values),
        accuracy=accuracy,
        max_steps=max_steps,
        seeds=seeds,
        starts=starts,
        arrived=arrived,
        steps=steps,
        axis_steps=axis_steps,
        ends=ends,
        gaps=gaps,
        bands=np.array([trace.bands for trace in traces]),
        paths=np.array([trace.paths for trace in traces]),
        traced=traced,
        work=work / step_work(problem, Method.of(problem, p=0, adapted=adapted)),
        options=options,
    )
