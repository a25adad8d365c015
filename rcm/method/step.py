"""One step of the method. Every run takes it here: in the library, the sweeps and the app."""

from __future__ import annotations

import math
from typing import NamedTuple

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import Pointer, inlined, inner
from rcm.kernels.directions import adapt, coin, set_axis, substream
from rcm.kernels.memory import Memory
from rcm.kernels.primitives import address
from rcm.kernels.search import (
    MOVED,
    PROJECTED,
    Line,
    best_step,
    find_feasible_steps,
    move,
    restrict_objective,
    search,
)
from rcm.kernels.vectors import copy
from rcm.method.ramp import ramp_at
from rcm.method.rules import NO_LINE, Turn, draw_by_number


class Plan(NamedTuple):
    """A `Method`, as kernels take it.

    `limits` has the least and the greatest step length for each line that a step tries. They are
    infinite, unless the region is a function that only Python can ask.
    """

    rule: int
    p: tuple[float, float, int]
    adapted: bool
    weights: Reals
    limits: Reals


class Heading(NamedTuple):
    """How a step's line came about. `is_turned` means adapted to the region."""

    case: int
    axis: int
    is_turned: bool
    repeated_work: int  # Of searching the best of several lines again, which saves keeping it.


@inlined
def step(memory: Memory, x: Pointer, plan: Plan, seed: int, k: int) -> tuple[Heading, int, float]:
    """Equation (4): move x to the lowest feasible point of a random line through it."""
    bits = random_bits(seed, k)
    is_heads = coin(bits) < ramp_at(plan.p, k)
    line, heading = take_direction(memory, x, plan, k, bits, is_heads)
    find_feasible_steps(memory, x, line)
    restriction = restrict_objective(memory, x, line)
    best = best_step(memory, x, line, restriction)
    outcome, length = move(memory, x, line, best)
    return heading, outcome, length


@inner
def random_bits(seed: int, k: int) -> int:
    """The stream of step k."""
    return substream(substream(seed, 0), k)


@inlined
def take_direction(
    memory: Memory, x: Pointer, plan: Plan, k: int, bits: int, is_heads: bool
) -> tuple[Line, Heading]:
    """The rule's line; or, if the rule tries several, the first of those that end lowest."""
    f, trial, weights = memory.f, memory.spare, address(plan.weights)
    here, best, least, repeated = (f.high, f.low, f.error), 0, math.inf, 0
    for attempt in range(len(plan.limits) if len(plan.limits) > 1 else 0):
        before = memory.counts.work
        line = _draw(memory, x, plan, Turn(k, bits, is_heads, attempt, weights), 0)[0]
        copy(trial, x, memory.n)
        outcome = search(memory, trial, line.direction, line.start, line.end, line.options)[0]
        value = -math.inf if outcome > MOVED else f.high
        if value < least:
            best, least, repeated = attempt, value, memory.counts.work - before
        f.high, f.low, f.error = here
    return _draw(memory, x, plan, Turn(k, bits, is_heads, best, weights), repeated)


@inner
def _draw(
    memory: Memory, x: Pointer, plan: Plan, turn: Turn, repeated: int
) -> tuple[Line, Heading]:
    case, axis = draw_by_number(plan.rule, memory, x, turn)
    limits, is_turned = address(plan.limits), False
    start, end = limits[2 * turn.attempt], limits[2 * turn.attempt + 1]
    if case == NO_LINE:
        # Only the length 0 is allowed, so any direction of length 1 does.
        set_axis(memory, 0)
        start = end = 0.0
    elif plan.adapted:
        is_turned = adapt(memory, x, turn.stream)
    line = Line(memory.direction, start, end, PROJECTED if is_turned else 0)
    return line, Heading(case, axis, is_turned, repeated)
