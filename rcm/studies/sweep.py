"""Many runs for each of several values of p, all on the same random numbers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.errors import InputError
from rcm.kernels.batches import ARRIVED, Integers, Reals
from rcm.kernels.engine import Engine, Walks
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.result import Result
from rcm.model.polynomial import as_points
from rcm.model.problem import Problem
from rcm.solver.minimize import add_bound, minimize
from rcm.studies.parallel import Progress, Workers, run_tasks
from rcm.studies.statistics import is_behind, wilson
from rcm.studies.step_costs import StepCosts, estimated_seconds, step_costs
from rcm.studies.window import require_constraints, spread_points, window

QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
_TRACED_RUNS, _KEPT_PATHS, _TRACE_NUMBERS = 200, 30, 1_000_000
# A difference in cost below this share is not worth tuning for.
_NOTABLE = 0.15


class Run(NamedTuple):
    """What `descend` or `steps` needs to replay one run of a sweep."""

    x0: Reals
    p: float
    seed: int
    steps: int
    arrived: bool


@dataclass(frozen=True, eq=False)
class Sweep:
    """Arrays have one row for each p. A run ends when it arrives: f - f* <= accuracy.

    `steps`, `axis_steps`, `arrived`, `ends` and `gaps` have an entry for every run. `bands` holds
    the QUANTILES of f - f* by step over the first `traced` runs, and `paths` the first few.
    """

    problem: Problem
    best: Result
    p: Reals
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
    step_costs: StepCosts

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
    def _spent(self) -> Reals:
        saving = 1 - self.step_costs.axis / self.step_costs.random
        return self.steps - saving * self.axis_steps

    @property
    def cost(self) -> Reals:
        """The work of all runs, in random steps, for each run that arrives."""
        arrivals = self.arrived.sum(axis=1)
        return np.where(arrivals, self._spent.sum(axis=1) / np.maximum(arrivals, 1), np.inf)

    @cached_property
    def _ranking(self) -> tuple[int, Any]:
        """The cheapest p among the most successful, and those not surely worse than it."""
        scores = self.arrived.astype(float)
        reliable = ~is_behind(scores, int(np.argmax(self.success_rate)))
        choice = int(np.argmin(np.where(reliable, self.cost, np.inf)))
        dearer = is_behind(-self._spent, choice) & (self.cost > (1 + _NOTABLE) * self.cost[choice])
        return choice, reliable & ~dearer

    @property
    def recommended(self) -> float | None:
        """None if no run arrives, or if p hardly matters."""
        choice, as_good = self._ranking
        return float(self.p[choice]) if self.arrived.any() and not as_good.all() else None

    @property
    def as_good(self) -> Reals:
        """The values of p that are statistically as good as the recommended one."""
        return np.sort(self.p[self._ranking[1]])

    @property
    def message(self) -> str:
        if not self.arrived.any():
            return "No run arrives at any p. Allow more steps, or ask for less accuracy."
        if len(self.p) == 1:
            return f"{self.success_rate[0]:.0%} of the runs arrive."
        if self.recommended is None:
            return "p hardly matters here: no value is clearly better in success or in cost."
        good = self.as_good
        if len(good) == 1:
            return f"Use p = {self.recommended:g}. Every other value tried is clearly worse."
        is_range = np.count_nonzero((self.p >= good[0]) & (self.p <= good[-1])) == len(good)
        listed = f"{good[0]:g} to {good[-1]:g}" if is_range else ", ".join(f"{p:g}" for p in good)
        return f"Use p = {self.recommended:g}. Statistically as good: p = {listed}."

    def run(self, index: int, which: Literal["best", "median", "worst"] | int) -> Run:
        """One run at `p[index]`: by number, or by rank of arrival and then of final value."""
        if isinstance(which, str):
            order = np.lexsort((self.gaps[index], self.steps[index], ~self.arrived[index]))
            which = order[{"best": 0, "median": len(order) // 2, "worst": -1}[which]]
        return Run(
            self.starts[which].copy(),
            float(self.p[index]),
            int(self.seeds[which]),
            int(self.steps[index, which]),
            bool(self.arrived[index, which]),
        )


class _Task(NamedTuple):
    p: float
    starts: Reals
    seeds: Integers
    traced: bool


def _walk(engine: Engine, steps: int, f_star: float, accuracy: float, task: _Task) -> Any:
    if not task.traced:
        target = np.nextafter(f_star + accuracy, np.inf)
        return engine.walk(task.starts, task.seeds, steps, task.p, target=target)
    floor, n = min(accuracy, 1e-12 * max(abs(f_star), 1e3 * accuracy)), engine.n
    walks = engine.walk(
        task.starts, task.seeds, steps, task.p, target=f_star + floor, traced=len(task.seeds)
    )
    first = np.column_stack([task.starts, engine.values(task.starts)])
    trace = np.concatenate([first[:, None], walks.trace[..., : n + 1]], axis=1)
    # A run that has reached f* to the last digits stays there.
    held = np.minimum(np.arange(steps + 1), walks.steps[:, None])
    trace = trace[np.arange(len(trace))[:, None], held]
    gaps = np.maximum(trace[..., n] - f_star, floor)
    return np.quantile(gaps, QUANTILES, axis=0), trace[:_KEPT_PATHS, :, :n].copy()


def require_minimum(problem: Problem, best: Result | None) -> Result:
    best = minimize(problem, rng=0) if best is None else best
    if not best.success:
        raise InputError(f"There is no minimum to reach. {best.message}", "objective")
    return best


def _starts(problem: Problem, x0: Any, runs: int, best: Result, seed: int) -> Reals:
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
    p: ArrayLike,
    runs: int = 1000,
    max_steps: int = 100,
    accuracy: float = 1e-3,
    rng: Rng = None,
    workers: Workers = -1,
    best: Result | None = None,
    progress: Progress = None,
) -> Sweep:
    """How often, and at what cost, runs come within `accuracy` of f* for each value of p.

    x0 is one start, one for each run, or "spread". `best` may pass a result of `minimize` to
    reuse. A problem without a minimum raises `InputError`. Nothing depends on `workers`.
    """
    require_constraints(problem, "A sweep")
    values = np.array([arguments.probability(v) for v in np.ravel(np.asarray(p, object))])
    if not len(values):
        raise InputError("p must hold at least one value.", "p")
    runs = arguments.whole_number("runs", runs, 1)
    max_steps = arguments.whole_number("max_steps", max_steps, 0)
    accuracy, seed = arguments.positive("accuracy", accuracy, True), arguments.seed_from(rng)
    best = require_minimum(problem, best)
    starts = _starts(problem, x0, runs, best, seed)
    seeds = int(np.random.PCG64(seed).random_raw()) % 10**9 + np.arange(runs)
    costs = step_costs(problem)

    # Tasks of some 20 ms keep a progress bar moving. How runs are grouped changes no result.
    size = int(np.clip(0.02 / (estimated_seconds(problem) * max(1, max_steps)), 1, 5000))
    if callable(workers):
        size = max(size, runs * len(values) // 2000)
    traced = int(np.clip(_TRACE_NUMBERS / ((max_steps + 1) * (problem.n + 3)), 1, _TRACED_RUNS))
    traced = min(traced, runs)
    parts = [slice(0, traced), *(slice(k, k + size) for k in range(0, runs, size))]
    places = [(row, part) for row in range(len(values)) for part in parts]
    tasks = [
        _Task(values[row], starts[part], seeds[part], part is parts[0]) for row, part in places
    ]

    shape = len(values), runs
    arrived, gaps, ends = np.empty(shape, bool), np.empty(shape), np.empty((*shape, problem.n))
    steps, axis_steps = np.empty((2, *shape), np.int64)
    traces = []
    work = partial(_walk, problem.engine, max_steps, best.fun, accuracy)
    for outcome, place in zip(run_tasks(work, tasks, workers, progress), places, strict=True):
        if isinstance(outcome, Walks):
            arrived[place], gaps[place] = outcome.ends == ARRIVED, outcome.values - best.fun
            steps[place], axis_steps[place] = outcome.steps, outcome.axis_steps
            ends[place] = outcome.points
        else:
            traces.append(outcome)
    bands, paths = map(np.array, zip(*traces, strict=True))
    return Sweep(
        problem,
        best,
        values,
        accuracy,
        max_steps,
        seeds,
        starts,
        arrived,
        steps,
        axis_steps,
        ends,
        gaps,
        bands,
        paths,
        traced,
        costs,
    )
