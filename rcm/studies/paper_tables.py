"""Section V of the paper, run again: random polynomials, and Tables I to III."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from rcm.base.errors import InputError
from rcm.language import limits
from rcm.method import arguments
from rcm.method.descent import descend
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem
from rcm.proofs import lower_bound, sum_of_squares
from rcm.solver.minimize import add_bound, minimize
from rcm.studies.parallel import Progress
from rcm.studies.step_costs import step_costs

# Calafiore and Possieri (2018), Tables I to III. Rows are n = 1 to 5, columns degree 2 to 10.
_PUBLISHED = {
    "seconds": (
        (0.005955, 0.008497, 0.011883, 0.024923, 0.022796),
        (0.014629, 0.031447, 0.053511, 0.083747, 0.123574),
        (0.022149, 0.071583, 0.174957, 0.425468, 0.998607),
        (0.042049, 0.138056, 0.469544, 1.87048, 5.47279),
        (0.061493, 0.234072, 1.29932, 6.78617, 25.4617),
    ),
    "bound_seconds": (
        (0.52157, 0.59757, 0.66152, 0.68767, 0.7788),
        (0.64789, 0.80812, 1.1724, 1.7391, 2.5219),
        (0.68604, 1.2432, 2.5541, 5.2407, 9.7755),
        (0.69486, 1.873, 5.5549, 16.761, 35.732),
        (0.77382, 2.6632, 11.133, 48.493, 216.19),
    ),
    "steps": (
        (10, 10, 10, 10, 10),
        (17.9, 29.1, 33.7, 36.2, 37),
        (29.9, 58.3, 70.2, 79.4, 89.8),
        (53.9, 93.4, 108, 134, 144),
        (74.8, 128, 161, 201, 235),
    ),
    "below_raw_bound": (
        (0.29, 1, 0.99, 0.92, 0.91),
        (0.41, 0.99, 1, 1, 1),
        (0.45, 0.97, 1, 1, 1),
        (0.46, 0.99, 1, 1, 1),
        (0.62, 0.98, 1, 1, 1),
    ),
}
PUBLISHED_GROWTH = (6.094, 0.5192, 0.2197)
_SAME_MINIMUM = 1e-6


def published(field: str, n: int, degree: int) -> float | None:
    if field in _PUBLISHED and n <= 5 and degree <= 10:
        return _PUBLISHED[field][n - 1][degree // 2 - 1]
    return None


@lru_cache(maxsize=4)
def _exponents(n: int, degree: int) -> list[tuple[int, ...]]:
    return sum_of_squares.monomials(n, degree - 1)


def random_problem(n: int, degree: int, seed: int) -> Problem:
    """The sum of x_i^degree, plus every lower monomial with a whole coefficient in [-100, 100]."""
    exponents = _exponents(n, degree)
    coefficients = np.random.PCG64([seed, n, degree]).random_raw(len(exponents)) % 201
    terms = dict(zip(exponents, (coefficients.astype(int) - 100).tolist(), strict=True))
    terms.update({tuple(degree * (i == j) for j in range(n)): 1 for i in range(n)})
    return Problem(Polynomial.from_terms([f"x{i + 1}" for i in range(n)], terms))


def operation_counts(n: int, degree: int) -> tuple[int, int]:
    """Section IV's bounds on the operations that restrict f to an axis, and to any line."""
    d, choices = degree, math.comb(degree + n, degree + 1)
    return d * (d + 1) * n * choices, (d + 1) ** 2 * (
        4 * d**3 + 5 * d * n + 5 * d + 10
    ) * choices // 2


@dataclass(frozen=True)
class Cell:
    """Means over the sample. A field is None where it was not measured.

    The shares `stall_found` and `minimize_found` are of runs that ended at the best known minimum:
    the lowest value from the run, from `minimize`, and from `minimize` with two further seeds.
    """

    n: int
    degree: int
    samples: int
    steps: float
    seconds: float
    axis_seconds: float
    random_seconds: float
    stall_found: float | None = None
    minimize_found: float | None = None
    minimize_seconds: float | None = None
    bound_seconds: float | None = None
    below_raw_bound: float | None = None
    below_proved_bound: float | None = None
    certified: float | None = None

    @property
    def timed_ratio(self) -> float:
        """The cost of a random step, in axis steps."""
        return self.random_seconds / self.axis_seconds

    @property
    def counted_ratio(self) -> float:
        """The same by Section IV's counts of operations."""
        axis, line = operation_counts(self.n, self.degree)
        return line / axis


def _measure(problem: Problem, seed: int, compare: bool, bounded: bool) -> dict[str, float]:
    start = np.zeros(problem.n)
    problem.objective(start)  # Compiling the tape is not part of the method's time.
    began = time.perf_counter()
    run = descend(problem, start, rng=seed, max_steps=100_000)
    row = {"steps": run.nit, "seconds": time.perf_counter() - began}
    if not compare:
        return row
    began = time.perf_counter()
    best = minimize(problem, rng=seed)
    row["minimize_seconds"] = time.perf_counter() - began
    known = min(run.fun, best.fun, *(minimize(problem, rng=seed + k * 10**9).fun for k in (1, 2)))
    near = known + _SAME_MINIMUM * max(1.0, abs(known))
    row.update(stall_found=run.fun <= near, minimize_found=best.fun <= near)
    if bounded:
        began = time.perf_counter()
        proved = add_bound(problem, best)
        row.update(
            bound_seconds=time.perf_counter() - began,
            below_raw_bound=run.fun < lower_bound.raw_bound(problem, best),
            below_proved_bound=run.fun < proved.lower_bound,
            certified=proved.certified,
        )
    return row


class Stage(NamedTuple):
    """The cells so far, of which the last may lack samples, and the share of the work done."""

    cells: list[Cell]
    share: float


def measuring(
    sizes: Sequence[int],
    degrees: Sequence[int],
    samples: int,
    seed: int = 0,
    compare: bool = True,
    bound_work: float = lower_bound.LARGEST_PROGRAM,
) -> Iterator[Stage]:
    """A stage after each run, by the paper's protocol: p = 0.5, the origin, and its stall rule.

    `compare` adds `minimize`, and the lower bound in cells whose program is within `bound_work`.
    """
    samples, seed = arguments.whole_number("samples", samples, 1), arguments.seed_from(seed)
    grid = list(product(sizes, degrees))
    for n, degree in grid:
        if arguments.whole_number("degree", degree, 2) % 2 or degree > limits.DEGREE:
            raise InputError(
                f"The degree must be even, up to {limits.DEGREE}, not {degree}.", "degree"
            )
        too_many = arguments.whole_number("n", n, 1) > limits.VARIABLES
        if too_many or math.comb(n + degree - 1, n) > limits.TYPED_TERMS:
            raise InputError(f"n = {n} with degree {degree} passes the limit on terms.", "n")
    weights = [30 + math.comb(n + degree, n) for n, degree in grid]
    cells: list[Cell] = []
    for index, (n, degree) in enumerate(grid):
        bounded = sum_of_squares.work(n, degree // 2, []) <= bound_work
        totals: Counter[str] = Counter()
        for k in range(samples):
            problem = random_problem(n, degree, seed * 10**6 + k)
            if not k:
                costs = step_costs(problem)
            row = _measure(problem, seed * 10**6 + k, compare, bounded)
            totals.update({name: float(value) for name, value in row.items()})
            means = {name: total / (k + 1) for name, total in totals.items()}
            cell = Cell(
                n, degree, k + 1, axis_seconds=costs.axis, random_seconds=costs.random, **means
            )
            done = sum(weights[:index]) + weights[index] * (k + 1) / samples
            yield Stage([*cells, cell], done / sum(weights))
        cells.append(cell)


def measure_cells(
    sizes: Sequence[int],
    degrees: Sequence[int],
    samples: int,
    seed: int = 0,
    compare: bool = True,
    bound_work: float = lower_bound.LARGEST_PROGRAM,
    progress: Progress = None,
) -> list[Cell]:
    for stage in measuring(sizes, degrees, samples, seed, compare, bound_work):
        if progress:
            progress(stage.share)
    return stage.cells


def mean_share(cells: Sequence[Cell], field: str, n: int) -> float:
    """Over all degrees, for n variables."""
    return float(np.mean([getattr(cell, field) for cell in cells if cell.n == n]))


def fitted_growth(cells: Sequence[Cell]) -> tuple[float, float, float] | None:
    """(a, b, c) of steps = a * exp(b * n + c * degree / 2), by least squares on the counts."""
    design = np.array([[1.0, cell.n, cell.degree / 2] for cell in cells])
    steps = np.array([cell.steps for cell in cells])
    if np.linalg.matrix_rank(design) < 3:
        return None
    guess = np.linalg.lstsq(design, np.log(steps))[0]
    a, b, c = least_squares(lambda terms: np.exp(design @ terms) - steps, guess).x
    return math.exp(a), float(b), float(c)
