"""rcm and HiGHS on seeded random linear programs."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import linprog

import rcm
from rcm.kernels.batches import Reals

EMPTY, UNBOUNDED = math.inf, -math.inf


def random_linear_program(seed: int) -> tuple[Reals, Reals, Reals, int]:
    """Costs, rows, right sides, and how many of the first rows are equalities.

    Most rows pass through one point, some are opposed or repeated, and some differ a thousandfold
    in scale. So many programs are degenerate, pinned to a point, empty or unbounded.
    """
    generator = np.random.default_rng(seed)
    n = int(generator.integers(2, 5 if seed % 4 else 13))
    rows = generator.choice([-3, -2, -1, 0, 0, 1, 2, 7], (generator.integers(1, 3 * n), n))
    if seed % 3 == 0:
        rows *= generator.choice([1, 1, 1000], rows.shape)
    equalities = int(generator.integers(min(n, len(rows)))) * (seed % 2)
    twins = rows[generator.integers(len(rows), size=generator.integers(3))]
    bounds = np.eye(n, dtype=int)[generator.integers(n, size=generator.integers(2 * n))]
    rows = np.vstack(
        [rows, *(part * generator.choice([-1, 1], (len(part), 1)) for part in (twins, bounds))]
    )
    slacks = generator.choice([0, 0, 0, 0, 1, 5, -1 if seed % 5 == 0 else 0], len(rows))
    slacks[:equalities] = 0
    costs = -generator.integers(0, 3, len(rows)) @ rows
    costs += generator.integers(-2, 3, n) * (seed % 7 < 4)
    return costs, rows, rows @ generator.integers(-4, 5, n) + slacks, equalities


def by_highs(costs: Reals, rows: Reals, right: Reals, equalities: int) -> float:
    """The minimum, EMPTY or UNBOUNDED."""
    region = rows[equalities:], right[equalities:], rows[:equalities], right[:equalities]
    # HiGHS may not tell an empty program from an unbounded one, so emptiness is asked alone.
    if not linprog(0 * costs, *region, (None, None)).success:
        return EMPTY
    result = linprog(costs, *region, (None, None))
    return float(result.fun) if result.success else UNBOUNDED


def by_rcm(costs: Reals, rows: Reals, right: Reals, equalities: int) -> float:
    """The minimum, EMPTY or UNBOUNDED; NaN for any other answer."""

    def form(factors: Reals) -> str:
        return " + ".join(f"({factor})*x{i}" for i, factor in enumerate(factors))

    signs = ["="] * equalities + ["<="] * (len(rows) - equalities)
    region = [f"{form(row)} {sign} {b}" for row, sign, b in zip(rows, signs, right, strict=True)]
    try:
        best = rcm.minimize(rcm.Problem(form(costs), region), rng=0)
    except rcm.InputError as error:
        return EMPTY if "is empty" in str(error) else math.nan
    return (
        best.fun if best.success else UNBOUNDED if best.status == rcm.Status.UNBOUNDED else math.nan
    )


def outcomes(seed: int) -> tuple[float, float]:
    """What rcm finds, and what HiGHS does."""
    program = random_linear_program(seed)
    return by_rcm(*program), by_highs(*program)


def agree(ours: float, theirs: float) -> bool:
    return math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-6)
