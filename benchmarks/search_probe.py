"""Prints the CPU seconds of one line search within `rcm.sweep`, and of one eigenvalue problem.

It uses only public names, so that `benchmarks.sweeps` can run it on any release.
"""

from __future__ import annotations

import sys
import time

import numpy as np
from numpy.polynomial import polynomial

import rcm


def main() -> None:
    problem = rcm.Problem(sys.argv[1])
    best = rcm.minimize(problem, rng=0)
    # The peer does only the roots of a restriction's slope, as a batch of companion matrices.
    lines = np.random.default_rng(0).normal(size=(4096, 2, problem.n))
    slopes = [polynomial.polyder(rcm.line_search(problem, x, d).coefficients) for x, d in lines]
    companions = np.array([polynomial.polycompanion(slope) for slope in slopes])
    ours, peer = [], []
    for _ in range(7):
        began = time.process_time()
        study = rcm.sweep(problem, [1.5, 1.5], p=[0.5], runs=10_000, rng=0, workers=1, best=best)
        between = time.process_time()
        np.linalg.eigvals(companions)
        peer.append((time.process_time() - between) / len(companions))
        ours.append((between - began) / study.steps.sum())
    print(min(ours), min(peer))


if __name__ == "__main__":
    main()
