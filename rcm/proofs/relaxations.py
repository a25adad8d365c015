"""A lower bound by sums of squares: which relaxations to try, and in which coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals
from rcm.method.result import Result
from rcm.model.budget import Budget
from rcm.model.polynomial import rational
from rcm.model.problem import Problem
from rcm.proofs import sum_of_squares
from rcm.proofs.exact.linear import Vector, substitute
from rcm.proofs.exact.space import aligned_axes
from rcm.proofs.goal import Bound, Goal, rounded_down, short_binary
from rcm.proofs.sum_of_squares import Program, half_degree

# In the units of `sum_of_squares.work`: the cap on all programs after the first, and the fixed cost
# of setting one up.
_FURTHER_WORK, _OVERHEAD = 1.5e9, 8e7
_ORDERS = 4
# How far inside the cone a Gram matrix is kept, so that it can absorb the solver's error.
_MARGIN = 2e-9
# Clarabel's default.
_USUAL_TOLERANCE = 1e-8
# Linear constraints are multiplied in pairs, up to so many.
_MOST_PAIRED = 32
# Curvatures that differ by _UNEVEN call for unequal scales. A closer frame is _ZOOM times smaller.
_UNEVEN, _ZOOM = 1e4, 6


class _Frame(NamedTuple):
    """x = origin + Σ t_k axes[k]. `reach` bounds each |t_k| within the box, if there is one."""

    origin: Vector
    axes: list[Vector]
    reach: Vector | None

    def of(self, polynomials: Sequence[Any], budget: Budget) -> list[Any]:
        n = len(self.axes)
        return [substitute(p, self.origin, self.axes, n) for p in budget.each(polynomials)]


def _frames(
    objective: Any, best: Reals, low: Reals, high: Reals, budget: Budget
) -> Iterator[_Frame]:
    """Origins and axes in which the problem may be well scaled."""
    n, size = len(best), max(1.0, float(np.abs(best).max()))
    widths = np.where(high - low > 0, high - low, 1.0)
    is_boxed = bool(np.isfinite(widths).all())
    natural = np.minimum(widths, size)
    choices = [(best, natural), (best, natural / _ZOOM), (best, np.minimum(natural / _ZOOM, 1.0))]
    if is_boxed:
        choices.insert(1, ((low + high) / 2, widths / 2))
    elif size > 2:
        choices.insert(0, (np.zeros(n), np.full(n, size)))
    # Where f is far steeper in some variables than in others, even that out.
    at_best = list(map(rational, best.tolist()))
    bends = np.abs([float(objective.derivative(i).derivative(i)(*at_best)) for i in range(n)])
    if bends.max() > _UNEVEN * bends.min() > 0:
        choices.append((best, np.minimum(natural, natural.min() * np.sqrt(bends.min() / bends))))
    # A Gram matrix has room to absorb errors only if the leading form vanishes along axes.
    aligned = aligned_axes([objective], budget)
    for index, (centre, scales) in enumerate(choices):
        if index and all(map(np.allclose, choices[index - 1], (centre, scales))):
            continue
        origin = list(map(short_binary, centre, scales))
        steps = list(map(short_binary, scales, scales))
        reach = None
        if is_boxed:
            ends = zip(map(rational, low), map(rational, high), origin, steps, strict=True)
            reach = [max(abs(a - c), abs(b - c)) / step for a, b, c, step in ends]
        if aligned:
            yield _Frame(origin, [[v * steps[0] for v in axis] for axis in aligned], None)
        yield _Frame(origin, [[steps[i] * (i == j) for j in range(n)] for i in range(n)], reach)


def _sides(constraints: Sequence[Any], context: Any, low: Reals, high: Reals) -> list[Any]:
    """Polynomials that are non-negative on the piece. Products of linear ones let a low order
    bound a concave objective."""
    sides = [-g for g in constraints if g.total_degree() > 0]
    linear = [h for h in sides if h.total_degree() == 1]
    for x, a, b in zip(context.gens(), low, high, strict=True):
        if math.isfinite(b - a):
            sides.append((x - rational(a)) * (rational(b) - x))
    return (
        sides + [g * h for g, h in combinations(linear, 2)]
        if len(linear) <= _MOST_PAIRED
        else sides
    )


def by_squares(goal: Goal, most: float, budget: Budget) -> Iterator[Bound]:
    """One bound for each program, as the order rises and while `most` work and the budget allow."""
    flat = goal.flat
    if not flat.free:
        value = goal.objective.exact_value(flat.origin, budget)
        yield Bound(rounded_down(value), "The region is one point.")
        return
    n = len(flat.free)

    def fits(degree: int) -> bool:
        return sum_of_squares.work(n, (degree + 1) // 2, []) <= most

    if not fits(goal.objective.degree):
        return
    objective = flat.restrict(goal.objective.expand(budget))
    usable = [
        c for c in goal.constraints if fits(c.excess.degree) and c.excess.expansion_size.is_small
    ]
    stated = [(flat.restrict(c.excess.expand(budget)), c.is_equality) for c in budget.each(usable)]
    inequalities = [g for g, is_equality in stated if not is_equality]
    zeros = [g for g, is_equality in stated if is_equality]
    low, high = (corner[flat.free] for corner in goal.ends)
    sides = _sides(inequalities, objective.context(), low, high)
    frames = list(_frames(objective, np.clip(goal.x[flat.free], low, high), low, high, budget))
    first, spent = max(1, *map(half_degree, [objective, *inequalities, *zeros])), 0.0
    for order in range(first, first + (_ORDERS if sides or zeros else 1)):
        is_cheap = sum_of_squares.work(n, order, sides, zeros) < _FURTHER_WORK / _ORDERS
        used = sides if is_cheap else sides[: len(inequalities) + n]
        cost = sum_of_squares.work(n, order, used, zeros) + _OVERHEAD
        for frame in frames:
            for margin in (_MARGIN,) if frame.reach is None else (0.0, _MARGIN):
                if cost > most or (spent and spent + cost > min(most, _FURTHER_WORK)):
                    return
                spent += cost
                moved = (frame.of(part, budget) for part in ([objective], used, zeros))
                program = Program(next(moved)[0], order, *moved)
                if (proved := program.solve(margin, frame.reach, budget).proved) is None:
                    yield Bound(-math.inf, "No bound: no sum of squares was found that proves one.")
                else:
                    yield Bound(
                        rounded_down(proved), f"Proved by a sum of squares of order {order}."
                    )


def raw_bound(problem: Problem, best: Result) -> float:
    """What the solver itself claims on the whole space, at its usual accuracy. No true bound."""
    budget, unbounded = Budget(math.inf), np.full(problem.n, np.inf)
    objective = problem.objective.expand(budget)
    frame = next(_frames(objective, best.x, -unbounded, unbounded, budget))
    program = Program(frame.of([objective], budget)[0], half_degree(objective))
    return program.solve(0.0, None, budget, _USUAL_TOLERANCE).raw
