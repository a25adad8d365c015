"""Reads the name of a job on each line, and prints its processor time, for `benchmarks.release`.

It uses only public names, so that it runs on any release.
"""

from __future__ import annotations

import sys
import time
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

import rcm

PROBLEMS = tomllib.loads(Path(__file__).with_name("public_problems.toml").read_text("utf-8"))
_LINES, _RUNS = 1024, 2000
_BOWL = "(x - 2)^2 + (y - 1)^2 + xy"
CURVED_REGIONS = {
    **{f"ball-{degree}": f"x^{degree} + y^{degree} <= 1" for degree in (4, 8, 12, 20, 40, 60)},
    "heart-6": "(x^2 + y^2 - 1)^3 <= x^2 y^3",
    "rings-10": "".join(f"(x^2 + y^2 - {k * k})" for k in range(1, 6)) + " <= 0",
    "dense-12": "x^12 + y^12 - 3x^5 y^4 + 2x^3 y^7 - x^2 y + x y^6 <= 1",
    "power-16": "(x^2 + 2y^2)^8 + x^3 y <= 1",
}


def seconds(job: Callable[[], object]) -> float:
    began = time.process_time()
    job()
    return time.process_time() - began


def line_jobs() -> dict[str, Callable[[], float]]:
    """The peer does only the roots of a restriction's slope, as a batch of companion matrices."""
    problem = rcm.Problem(PROBLEMS["goldstein-price-free"]["objective"])
    best = rcm.minimize(problem, rng=0)
    lines = np.random.default_rng(0).normal(size=(_LINES, 2, problem.n))
    slopes = [polynomial.polyder(rcm.line_search(problem, x, d).coefficients) for x, d in lines]
    eigenvalues = partial(np.linalg.eigvals, np.array(list(map(polynomial.polycompanion, slopes))))
    sweep = partial(
        rcm.sweep, problem, [1.5, 1.5], p=[0.5], runs=_RUNS, rng=0, workers=1, best=best
    )
    searches = sweep().steps.sum()
    return {
        "search": lambda: seconds(sweep) / searches,
        "eigenvalues": lambda: seconds(eigenvalues) / _LINES,
    }


def descents(objective: str, region: str, runs: int, **options: Any) -> Callable[[], float]:
    problem = rcm.Problem(objective, region)
    return lambda: seconds(
        lambda: [rcm.descend(problem, [0.3, 0.4], rng=seed, **options) for seed in range(runs)]
    )


def descent_jobs() -> dict[str, Callable[[], float]]:
    """A short run is mostly Python, and a long one nearly all line searches."""
    long = partial(descents, _BOWL, runs=1, max_steps=1000, patience=None)
    return {
        "short": descents("x^4 + y^4 - 4xy + x + y", "", runs=20),
        **{name: long(region) for name, region in CURVED_REGIONS.items()},
    }


def minimize_seconds(name: str, seed: str) -> float:
    """Of a new Problem, which has nothing cached."""
    problem = rcm.Problem(PROBLEMS[name]["objective"], PROBLEMS[name]["region"])
    return seconds(partial(rcm.minimize, problem, rng=int(seed)))


if __name__ == "__main__":
    jobs = line_jobs() | descent_jobs()
    for words in map(str.split, sys.stdin):
        print(jobs[words[0]]() if words[0] in jobs else minimize_seconds(*words), flush=True)
