"""Whether long polynomials load in time and memory that grow in proportion."""

from __future__ import annotations

from functools import partial

import rcm
from benchmarks.sweeps import fastest, peak_megabytes
from rcm.studies.paper_tables import random_problem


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
        text = str(polynomial)
        (seconds,) = fastest(partial(load, text), repeats=3)
        print(
            f"{len(polynomial.terms):,} terms: {seconds:.2f} s, "
            f"{peak_megabytes(partial(load, text)):.0f} MB"
        )
    cases = {
        "9^9^9^9": "9^9^9^9 x",
        "a huge expansion": "(a+b+c+d+e+f+g+h+i+j)^40",
        "too many terms": "x+" * 100_000 + "x",
        "too deep": "(" * 100_000,
        "too high a degree at the end of that long text": text + " + x1^1000",
    }
    for name, bad in cases.items():
        print(f"refusing {name}: {fastest(partial(refuse, bad), repeats=3)[0]:.3f} s (target 1)")


if __name__ == "__main__":
    main()
