"""A proved lower bound on the minimum: which relaxations to try, and in which coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.method.result import Result, Status
from rcm.model.budget import TooHard
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Polynomial, rational
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.proofs import sum_of_squares
from rcm.proofs.exact import shape
from rcm.proofs.exact.linear import Flat, Vector, affine_row, substitute

# In the units of `sum_of_squares.work`. The first allows 56 monomials:
# degree 10 in 3 variables, or 6 in 5.
LARGEST_PROGRAM = 5e9
_FURTHER_WORK = 1.5e9
_OVERHEAD = 8e7
_MOST_CONSTRAINTS = 48
_MARGIN = 2e-9

TOO_LARGE = "No bound: the sum-of-squares program would be too large."
_NONE_FOUND = "No bound: no constant could be taken from f to leave a sum of squares."


@dataclass(frozen=True)
class Bound:
    value: float
    reason: str


def _short(value: float, scale: float) -> Any:
    """A nearby number with few digits, which keeps exact arithmetic quick."""
    unit = 2.0 ** (math.frexp(scale)[1] - 12)
    return rational(round(value / unit) * unit)


def _floor(value: Any) -> float:
    nearest = float(value)
    return nearest if rational(nearest) <= value else math.nextafter(nearest, -math.inf)


def _box(objective: Polynomial, piece: Piece, ceiling: float) -> shape.Box:
    """A box around the points of the piece that are no higher than the best found."""
    conditions = [(objective.root, (-math.inf, ceiling))]
    for constraint in piece.constraints:
        conditions.append(
            (constraint.excess.root, (0.0 if constraint.is_equality else -math.inf, 0.0))
        )
    small = [item for item in conditions if sum(1 for _ in tree.walk(item[0])) < 2000]
    return shape.enclosing_box(small[:300])


def _aligned_axes(objective: Any) -> list[Vector] | None:
    """Axes along which the leading form's linear factors vanish, as in Goldstein-Price.

    A Gram matrix has room to absorb errors only if such directions are coordinate axes.
    """
    n, degree = objective.context().nvars(), objective.total_degree()
    if len(objective) > 500:
        return None
    leading = objective.context().from_dict(
        {e: c for e, c in objective.terms() if sum(e) == degree}
    )
    factors = [affine_row(f)[:-1] for f, _ in leading.factor()[1] if f.total_degree() == 1]
    if all(sum(map(bool, row)) == 1 for row in factors):
        return None
    rows: list[Vector] = []
    for row in factors + np.eye(n, dtype=int).tolist():
        if fmpq_mat([*rows, row]).rank() > len(rows):
            rows.append([fmpq(v) / max(map(abs, row)) for v in row])
    return list(fmpq_mat(rows).inv().transpose().tolist())


def _frames(
    objective: Any, best: Reals, low: Reals, high: Reals
) -> Iterator[tuple[Vector, list[Vector], list[Any] | None]]:
    """Origins and axes in which the problem may be well scaled, with the box's reach in each."""
    n, size = len(best), max(1.0, float(np.abs(best).max()))
    widths = np.where(high - low > 0, high - low, 1.0)
    is_boxed = bool(np.isfinite(widths).all())
    natural = np.minimum(widths, size)
    choices = [(best, natural), (best, natural / 6), (best, np.minimum(natural / 6, 1.0))]
    if is_boxed:
        choices.insert(1, ((low + high) / 2, widths / 2))
    elif size > 2:
        choices.insert(0, (np.zeros(n), np.full(n, size)))
    # Where f is far steeper in some variables than in others, even that out.
    at_best = list(map(rational, best.tolist()))
    bends = np.abs([float(objective.derivative(i).derivative(i)(*at_best)) for i in range(n)])
    if bends.max() > 1e4 * bends.min() > 0:
        choices.append((best, np.minimum(natural, natural.min() * np.sqrt(bends.min() / bends))))
    aligned = _aligned_axes(objective)
    for index, (centre, scales) in enumerate(choices):
        if index and all(map(np.allclose, choices[index - 1], (centre, scales))):
            continue
        origin = list(map(_short, centre, scales))
        steps = list(map(_short, scales, scales))
        reach = None
        if is_boxed:
            ends = zip(map(rational, low), map(rational, high), origin, steps, strict=True)
            reach = [max(abs(a - c), abs(b - c)) / step for a, b, c, step in ends]
        if aligned:
            yield origin, [[v * steps[0] for v in axis] for axis in aligned], None
        yield origin, [[steps[i] * (i == j) for j in range(n)] for i in range(n)], reach


def _sides(constraints: Sequence[Any], context: Any, low: Reals, high: Reals) -> list[Any]:
    """Polynomials that are non-negative on the piece. Products of linear ones let a low order
    bound a concave objective."""
    sides = [-g for g in constraints if g.total_degree() > 0]
    linear = [h for h in sides if h.total_degree() == 1]
    for x, a, b in zip(context.gens(), low, high, strict=True):
        if math.isfinite(b - a):
            sides.append((x - rational(a)) * (rational(b) - x))
    return sides + [g * h for g, h in combinations(linear, 2)] if len(linear) <= 32 else sides


def _tightest(piece: Piece, x: Reals) -> list[Constraint]:
    """Leaving inequalities out only lowers a bound, and each one costs a multiplier."""
    inequalities = [constraint for constraint in piece.constraints if not constraint.is_equality]
    if len(inequalities) > _MOST_CONSTRAINTS:
        inequalities.sort(key=lambda c: c.row[-1] - c.row[:-1] @ x if c.row.any() else -c.excess(x))
        # The nearest, and a spread of the rest to keep the set bounded.
        half = _MOST_CONSTRAINTS // 2
        inequalities[half:] = inequalities[half :: len(inequalities) // half]
    return inequalities


def _piece_bound(
    problem: Problem, piece: Piece, best: Result, allowed: float, most: float
) -> Bound:
    # The box must not be empty, so a piece without the best point uses a point of its own.
    known = [best.x, *(interior.point for interior in problem.region.interiors)]
    level = min((problem.objective(x) for x in known if piece.contains(x)), default=math.inf)
    box = _box(problem.objective, piece, max(level, best.fun) + allowed)
    if (plain := shape.enclose(problem.objective.root, box)[0]) >= best.fun - allowed / 2:
        return Bound(
            min(plain, best.fun), "Proved from the formula as typed, by interval arithmetic."
        )
    equations = [affine_row(c.excess.exact) for c in piece.constraints if c.is_equality]
    flat = Flat.solving(equations, piece.n)
    if flat is None:
        return Bound(-math.inf, "No bound: the equalities agree only to within rounding.")
    if not flat.free:
        return Bound(_floor(problem.objective.exact(*flat.origin)), "The region is one point.")
    n, degree = len(flat.free), problem.objective.degree
    if n == piece.n and sum_of_squares.work(n, (degree + 1) // 2, []) > most:
        return Bound(-math.inf, TOO_LARGE)
    objective = flat.restrict(problem.objective.exact)
    constraints = [flat.restrict(c.excess.exact) for c in _tightest(piece, best.x)]
    low, high = np.array([box.get(piece.variables[i], shape.EVERYTHING) for i in flat.free]).T
    sides = _sides(constraints, objective.context(), low, high)
    centre = best.x[flat.free] if best.success else np.zeros(n)
    frames = list(_frames(objective, np.clip(centre, low, high), low, high))
    first = max(1, *map(sum_of_squares.half_degree, [objective, *constraints]))
    bound, spent = Bound(-math.inf, TOO_LARGE), 0.0
    for order in range(first, first + (4 if sides else 1)):
        few = sides[: len(constraints) + n]
        used = sides if sum_of_squares.work(n, order, sides) < _FURTHER_WORK / 4 else few
        cost = sum_of_squares.work(n, order, used) + _OVERHEAD
        for origin, axes, reach in frames:
            for margin in (_MARGIN,) if reach is None else (0.0, _MARGIN):
                if cost > most or (spent and spent + cost > min(most, _FURTHER_WORK)):
                    return bound
                spent += cost
                moved = [substitute(p, origin, axes, n) for p in (objective, *used)]
                found = sum_of_squares.Program(moved[0], moved[1:], order).solve(margin, reach)
                value = -math.inf if found.proved is None else min(_floor(found.proved), best.fun)
                if value > bound.value:
                    reason = f"Proved by a sum of squares of order {order}."
                    bound = Bound(value, reason)
                elif bound.value == -math.inf:
                    bound = Bound(-math.inf, _NONE_FOUND)
                if bound.value >= best.fun - allowed:
                    return bound
    return bound


def raw_bound(problem: Problem, best: Result) -> float:
    """What the solver itself claims on the whole space, at its usual accuracy. No true bound."""
    objective, unbounded = problem.objective.exact, np.full(problem.n, np.inf)
    origin, axes, _ = next(_frames(objective, best.x, -unbounded, unbounded))
    program = sum_of_squares.Program(
        substitute(objective, origin, axes, problem.n), [], sum_of_squares.half_degree(objective)
    )
    return program.solve(0.0, None, tolerance=1e-8).raw


def lower_bound(
    problem: Problem, best: Result, allowed: float, most: float = LARGEST_PROGRAM
) -> Bound:
    """Stops once the bound is within `allowed` of the best value. `most` caps the work."""
    region = problem.region
    if best.status in (Status.UNBOUNDED, Status.TOO_LARGE):
        return Bound(-math.inf, "No bound: f has no finite minimum that floats can hold.")
    if isinstance(region, MembershipRegion):
        return Bound(-math.inf, "No bound: a membership function gives no inequalities to use.")
    pieces = region.pieces + region.unproved
    try:
        with np.errstate(all="ignore"):
            bounds = [_piece_bound(problem, p, best, allowed, most / len(pieces)) for p in pieces]
    except (TooHard, OverflowError):
        return Bound(-math.inf, TOO_LARGE)
    bound = min(bounds, key=lambda bound: bound.value)
    if -math.inf < bound.value < best.fun - allowed:
        return Bound(bound.value, f"The best bound proved is {bound.value:.6g}.")
    return bound
