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

import numpy as np
from numpy.polynomial import polynomial

import rcm

PROBLEMS = tomllib.loads(Path(__file__).with_name("public_problems.toml").read_text("utf-8"))
_LINES, _RUNS = 1024, 2000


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


def minimize_seconds(name: str, seed: str) -> float:
    """Of a new Problem, which has nothing cached."""
    problem = rcm.Problem(PROBLEMS[name]["objective"], PROBLEMS[name]["region"])
    return seconds(partial(rcm.minimize, problem, rng=int(seed)))


if __name__ == "__main__":
    jobs = line_jobs()
    for words in map(str.split, sys.stdin):
        print(jobs[words[0]]() if words[0] in jobs else minimize_seconds(*words), flush=True)
