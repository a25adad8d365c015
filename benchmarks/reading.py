"""Whether texts are read in time and memory that grow in proportion to their length."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import rcm
from benchmarks.sweeps import peak_megabytes
from rcm.language.reader import read_problem
from rcm.studies.paper_tables import random_problem

# Each makes a text from a size, which is then taken eight times as large.
LAYOUTS: dict[str, tuple[int, Callable[[int], tuple[str, str]]]] = {
    "LaTeX terms": (1000, lambda n: (r" + \frac{1}{2}\left(x_{1} - 3\right)^{2} \\ &" * n, "")),
    "terms on their own lines": (4000, lambda n: ("x" + "\n+ 2 price*x" * n, "")),
    "labelled constraints": (
        120,
        lambda n: ("x + y", "".join(f"{k + 1}. x + {k}y <= 4 (wood)\n" for k in range(n))),
    ),
    "constraints on one line": (240, lambda n: ("x + y", "x, y <= 4, " * n)),
    "a sum's terms": (4000, lambda n: (rf"\sum_{{i=1}}^{{{n}}} (x - i)^2", "")),
    "terms of an LP file": (4000, lambda n: ("min\n obj: x" + "\n + 2 ship_a_1" * n + "\nend", "")),
    "comments": (8000, lambda n: ("x" + " % a remark\n" * n, "")),
}
REFUSED = {
    "9^9^9^9": "9^9^9^9 x",
    "a huge expansion": "(a+b+c+d+e+f+g+h+i+j)^40",
    "too many terms": "x+" * 100_000 + "x",
    "too deep": "(" * 100_000,
    "a sum to 10^9": r"\sum_{i=1}^{10^9} x",
    "a power of a matrix": f"A = {[[1] * 20] * 20}\nx^T A A A A A A A A x",
}


def cpu_seconds(job: Callable[[], object]) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def load(text: str) -> None:
    problem = rcm.Problem(text)
    problem.objective([0.5] * problem.n)


def refuse(text: str) -> None:
    try:
        rcm.Problem(text)
    except rcm.InputError:
        return
    raise AssertionError("This text should be refused.")


def main() -> None:
    for n, degree in ((5, 10), (5, 18)):
        polynomial = random_problem(n, degree, 0).objective
        job = partial(load, str(polynomial))
        print(
            f"{len(polynomial.terms):,} terms: {cpu_seconds(job):.2f} s, "
            f"{peak_megabytes(job):.0f} MB"
        )
    for name, (size, texts) in LAYOUTS.items():
        short, long = (cpu_seconds(partial(read_problem, *texts(k * size))) for k in (1, 8))
        print(f"{name}: 8 times as many take {long / short:.1f} times as long ({long:.2f} s)")
    for name, text in REFUSED.items():
        print(f"refusing {name}: {cpu_seconds(partial(refuse, text)):.3f} s")


if __name__ == "__main__":
    main()
