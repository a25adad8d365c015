"""The line search, `minimize` and the first compile, beside those of another checkout.

The two take turns, each in a process of its own, so that a slow spell hits them alike.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.harness import ROOT
from benchmarks.problems import PUBLIC

_TURNS = 5
_PROBLEM = "import rcm; problem = rcm.Problem('x^4 + y^4 - 4xy + x', 'x^2 + y^2 <= 9'); "
FIRST_USES = {
    "every kernel": ("-m", "rcm.warmup"),
    "descend": ("-c", _PROBLEM + "rcm.descend(problem, rng=0)"),
    "minimize": ("-c", _PROBLEM + "rcm.minimize(problem, rng=0)"),
}


def probe(checkout: Path) -> dict[str, float]:
    script, variables = Path(__file__).with_name("probe.py"), {"PYTHONPATH": str(checkout)}
    printed = subprocess.check_output([sys.executable, script], env={**os.environ, **variables})
    return dict(json.loads(printed))


def speeds(other: Path) -> None:
    turns = [(probe(ROOT), probe(other)) for _ in range(_TURNS)]
    ours, theirs = (
        {name: min(times[name] for times in side) for name in side[0]}
        for side in zip(*turns, strict=True)
    )
    print(
        f"a line search within sweep: {ours['search'] * 1e6:.2f} µs, "
        f"{ours['search'] / theirs['search']:.2f} of the other's; eigvals alone takes "
        f"{ours['eigenvalues'] / ours['search']:.1f} times as long"
    )
    medians, totals = (
        [summary([side[name] for name in PUBLIC]) for side in (ours, theirs)]
        for summary in (median, sum)
    )
    print(
        f"minimize on {len(PUBLIC)} problems: median {medians[0] * 1e3:.2f} ms, "
        f"{medians[0] / medians[1]:.2f} of the other's; {totals[0] / totals[1]:.2f} in all; "
        f"median ratio {median(ours[name] / theirs[name] for name in PUBLIC):.2f}"
    )


def compile_seconds(checkout: Path, arguments: tuple[str, ...]) -> float:
    with tempfile.TemporaryDirectory() as cache:
        variables, began = {**os.environ, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
        subprocess.run([sys.executable, *arguments], cwd=checkout, env=variables, check=True)
        return time.perf_counter() - began


def first_compile(other: Path) -> None:
    for name, arguments in FIRST_USES.items():
        turns = [[compile_seconds(each, arguments) for each in (ROOT, other)] for _ in range(3)]
        ours, theirs = map(min, zip(*turns, strict=True))
        print(f"the first compile for {name}: {ours:.1f} s, {ours / theirs:.2f} of the other's")


if __name__ == "__main__":
    parts = {"speeds": speeds, "compile": first_compile}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a folder that holds another version of rcm")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    for part in [options.only] if options.only else parts:
        parts[part](options.checkout.resolve())
