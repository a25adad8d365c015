"""Prints processor times as JSON, for `benchmarks.release`.

It uses only public names, so that it runs on any release.
"""

from __future__ import annotations

import json
import time
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.polynomial import polynomial

import rcm

PROBLEMS = tomllib.loads(Path(__file__).with_name("public_problems.toml").read_text("utf-8"))
_REPEATS, _LINES, _SEEDS = 5, 4096, 3


def least_seconds(job: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        began = time.process_time()
        job()
        times.append(time.process_time() - began)
    return min(times)


def search_and_eigenvalues() -> dict[str, float]:
    """The peer does only the roots of a restriction's slope, as a batch of companion matrices."""
    problem = rcm.Problem(PROBLEMS["goldstein-price-free"]["objective"])
    best = rcm.minimize(problem, rng=0)
    lines = np.random.default_rng(0).normal(size=(_LINES, 2, problem.n))
    slopes = [polynomial.polyder(rcm.line_search(problem, x, d).coefficients) for x, d in lines]
    companions = np.array([polynomial.polycompanion(slope) for slope in slopes])
    sweep = partial(
        rcm.sweep, problem, [1.5, 1.5], p=[0.5], runs=10_000, rng=0, workers=1, best=best
    )
    return {
        "search": least_seconds(sweep) / sweep().steps.sum(),
        "eigenvalues": least_seconds(partial(np.linalg.eigvals, companions)) / _LINES,
    }


def minimize_seconds(objective: str, region: str | list[str]) -> float:
    """The mean over a few seeds. Each call gets a new Problem, which has nothing cached."""
    problems = [rcm.Problem(objective, region) for _ in range(_SEEDS)]
    began = time.process_time()
    for seed, problem in enumerate(problems):
        rcm.minimize(problem, rng=seed)
    return (time.process_time() - began) / _SEEDS


def main() -> None:
    times = search_and_eigenvalues()
    rcm.minimize(rcm.Problem("x + y", "1 <= x^2 + y^2 <= 2"), rng=0)  # Loads the kernels.
    for name, row in PROBLEMS.items():
        times[name] = minimize_seconds(row["objective"], row["region"])
    print(json.dumps(times))


if __name__ == "__main__":
    main()
