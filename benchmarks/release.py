"""The line search, `descend`, `minimize` and the first compile, beside those of another checkout.

The two take short turns, or compile side by side, so that a slow spell hits them alike.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import ROOT
from benchmarks.probe import CURVED_REGIONS
from benchmarks.problems import PUBLIC

_LINE_JOBS, _LINE_TURNS, _COMPILE_TURNS = ("search", "eigenvalues"), 100, 2
_DESCENT_TURNS = 15
_PROBLEM = "import rcm; problem = rcm.Problem('x^4 + y^4 - 4xy + x', 'x^2 + y^2 <= 9'); "
FIRST_USES = {
    "every kernel": ("-m", "rcm.warmup"),
    "descend": ("-c", _PROBLEM + "rcm.descend(problem, rng=0)"),
    "minimize": ("-c", _PROBLEM + "rcm.minimize(problem, rng=0)"),
}


def start_probe(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, Path(__file__).with_name("probe.py")],
        env={**os.environ, "PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(probe: subprocess.Popen[str], job: str) -> float:
    assert probe.stdin and probe.stdout
    print(job, file=probe.stdin, flush=True)
    return float(probe.stdout.readline())


def speeds(other: Path) -> None:
    with start_probe(ROOT) as ours, start_probe(other) as theirs:

        def turns(job: str, count: int) -> NDArray[np.float64]:
            return np.array([[ask(ours, job), ask(theirs, job)] for _ in range(count)])

        lines = np.array([[turns(job, 1)[0] for job in _LINE_JOBS] for _ in range(_LINE_TURNS)])
        solves = np.array(
            [[turns(f"{name} {seed}", 3).min(axis=0) for seed in range(4)] for name in PUBLIC]
        ).mean(axis=1)
    searches, eigenvalues = lines[:, 0], lines[:, 1]
    print(
        f"a line search within sweep: {np.median(searches[:, 0]) * 1e6:.2f} µs, "
        f"{np.median(searches[:, 0] / searches[:, 1]):.2f} of the other's; eigvals alone takes "
        f"{np.median(eigenvalues[:, 0] / searches[:, 0]):.1f} times as long"
    )
    medians, totals = np.median(solves, axis=0), solves.sum(axis=0)
    print(
        f"minimize on {len(PUBLIC)} problems: median {medians[0] * 1e3:.2f} ms, "
        f"{medians[0] / medians[1]:.2f} of the other's; {totals[0] / totals[1]:.2f} in all"
    )


def descents(other: Path) -> None:
    with start_probe(ROOT) as ours, start_probe(other) as theirs:
        for job in ("short", *CURVED_REGIONS):
            turns = np.array([[ask(ours, job), ask(theirs, job)] for _ in range(_DESCENT_TURNS)])
            ratio = np.median(turns[:, 0] / turns[:, 1])
            print(
                f"descend, {job}: {np.median(turns[:, 0]) * 1e3:.2f} ms, {ratio:.2f} of the other's"
            )


def compile_seconds(checkout: Path, arguments: tuple[str, ...]) -> float:
    with tempfile.TemporaryDirectory() as cache:
        variables, began = {**os.environ, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
        subprocess.run([sys.executable, *arguments], cwd=checkout, env=variables, check=True)
        return time.perf_counter() - began


def first_compile(other: Path) -> None:
    for name, arguments in FIRST_USES.items():
        compile_in = partial(compile_seconds, arguments=arguments)
        with ThreadPoolExecutor(2) as pool:
            turns = [list(pool.map(compile_in, (ROOT, other))) for _ in range(_COMPILE_TURNS)]
        ours, theirs = np.mean(turns, axis=0)
        print(f"the first compile for {name}: {ours:.1f} s, {ours / theirs:.2f} of the other's")


if __name__ == "__main__":
    parts = {"speeds": speeds, "descents": descents, "compile": first_compile}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a folder that holds another version of rcm")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    for part in [options.only] if options.only else parts:
        parts[part](options.checkout.resolve())
