"""rcm.optimize beside SLSQP, SCIP and HiGHS: what each solves, how fast, and what is certified.

Times are processor times. Each solver's model is built beforehand, as rcm's Problem is.
"""

from __future__ import annotations

import argparse
import importlib.util
import statistics
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import rcm
from benchmarks import linear_programs, peers
from benchmarks.problems import LIBRARY, PUBLIC, is_solved
from rcm.kernels.batches import Reals
from rcm.solver.minimize import add_bound

VALUE_TOLERANCE, FEASIBILITY = 1e-5, 1e-6
# Problems of up to this many variables are certified.
SMALL = 3
CLASSIC = "classic"
ROWS = {
    **LIBRARY,
    **{
        name + " (classic)": {**row, "collection": CLASSIC, "sense": "min", "best": row["minimum"]}
        for name, row in PUBLIC.items()
    },
}


def ours(problem: rcm.Problem, seed: int = 0) -> Callable[[], list[Reals]]:
    return lambda: list(rcm.optimize(problem, rng=seed).minimizers[:1])


class Outcome(NamedTuple):
    is_solved: bool
    seconds: float


def build(row: dict[str, Any]) -> rcm.Problem:
    return rcm.Problem(row["objective"], row["region"], sense=row["sense"])


def attempt(solver: Callable[[rcm.Problem], Any], row: dict[str, Any]) -> Outcome:
    problem = build(row)
    solve, began = solver(problem), time.process_time()
    ends = solve()
    seconds = time.process_time() - began
    values = [problem.objective(x) for x in ends if peers.violation(problem, x) <= FEASIBILITY]
    return Outcome(any(is_solved(v, row["best"], VALUE_TOLERANCE) for v in values), seconds)


def summarise(title: str, names: list[str], outcomes: dict[str, dict[str, Outcome]]) -> None:
    print(f"{title} ({len(names)})")
    medians = []
    for solver, by_name in outcomes.items():
        times = [by_name[name].seconds for name in names]
        medians.append(statistics.median(times))
        print(
            f"  {solver:6} solves {sum(by_name[name].is_solved for name in names):3}, median "
            f"{medians[-1] * 1e3:7.1f} ms ({medians[-1] / medians[0]:5.1f} times the first), "
            f"{sum(times):5.1f} s in all"
        )


def certify(title: str, names: list[str]) -> None:
    failed, wrong, times = [], [], []
    for name in names:
        problem, known = build(ROWS[name]), ROWS[name]["best"]
        best, began = rcm.optimize(problem, rng=0), time.process_time()
        result = add_bound(problem, best)
        times.append(time.process_time() - began)
        bound = result.get("lower_bound", result.get("upper_bound"))
        failed += [name] * (not result.certified)
        # A published value is rounded, so a bound may pass it by as much as a solution may.
        is_past = problem.sense.turn(bound - known) > 0
        wrong += [name] * (is_past and not is_solved(bound, known, VALUE_TOLERANCE))
    print(
        f"{title}: {len(names) - len(failed)} of {len(names)} certified, median "
        f"{statistics.median(times) * 1e3:.0f} ms, longest {max(times):.1f} s; "
        f"not certified: {failed}; bounds on the wrong side: {wrong}"
    )


def compare_with_highs(count: int) -> None:
    pairs = [linear_programs.outcomes(seed) for seed in range(count)]
    differing = [seed for seed, pair in enumerate(pairs) if not linear_programs.agree(*pair)]
    kinds = Counter(theirs for _, theirs in pairs)
    print(
        f"linear programs: {count - len(differing)} of {count} agree with HiGHS "
        f"({kinds[linear_programs.EMPTY]} empty, {kinds[linear_programs.UNBOUNDED]} unbounded); "
        f"seeds that differ: {differing}"
    )


def main() -> None:
    collections = list(dict.fromkeys(row["collection"] for row in ROWS.values()))
    names = ["rcm", "SLSQP", "SCIP"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="*", choices=names, default=names)
    parser.add_argument("--collections", nargs="+", choices=collections, default=collections)
    parser.add_argument("--seed", type=int, default=0, help="of rcm's restarts")
    parser.add_argument("--no-bounds", action="store_true", help="certify nothing")
    parser.add_argument("--programs", type=int, default=300, help="random linear programs")
    parser.add_argument("--each", action="store_true", help="print every problem's times")
    options = parser.parse_args()
    if "SCIP" in options.solvers and not importlib.util.find_spec("pyscipopt"):
        print("SCIP is left out: it needs `pip install pyscipopt`.")
        options.solvers.remove("SCIP")
    solvers: dict[str, Callable[[rcm.Problem], Any]] = {
        "rcm": partial(ours, seed=options.seed),
        "SLSQP": peers.slsqp,
        "SCIP": peers.scip,
    }
    warnings.simplefilter("ignore")
    rcm.optimize(rcm.Problem("x + y", "1 <= x^2 + y^2 <= 2"), certify=True)

    rows = {name: row for name, row in ROWS.items() if row["collection"] in options.collections}
    outcomes: dict[str, dict[str, Outcome]] = {solver: {} for solver in options.solvers}
    for name, row in rows.items():
        for solver, by_name in outcomes.items():
            by_name[name] = attempt(solvers[solver], row)
            if options.each:
                print(f"{name:28} {solver:6}", by_name[name], flush=True)
    library = [name for name in rows if name in LIBRARY]
    sizes = {name: build(row).n for name, row in rows.items()}
    small = {
        f"library, up to {SMALL} variables": [name for name in library if sizes[name] <= SMALL],
        f"{CLASSIC}, 2 or 3 variables": [
            name for name in rows if name not in LIBRARY and 2 <= sizes[name] <= SMALL
        ],
    }
    groups = {c: [name for name in rows if rows[name]["collection"] == c] for c in collections}
    for title, group in {**groups, **small, "library": library}.items():
        if group and outcomes:
            summarise(title, group, outcomes)
    for solver, by_name in outcomes.items():
        print(solver, "misses", [name for name in rows if not by_name[name].is_solved])
    for title, group in small.items():
        if group and not options.no_bounds:
            certify(title, group)
    if options.programs:
        compare_with_highs(options.programs)


if __name__ == "__main__":
    main()
