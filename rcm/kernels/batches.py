"""The kernels that `Engine` calls. Each works through a batch, which shares the call's cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.compiler import Pointer, inner
from rcm.kernels.directions import draw, substream, uniform
from rcm.kernels.entries import DONE, entry
from rcm.kernels.feasible import feasible_intervals, place_trial
from rcm.kernels.memory import Memory, begin_leg
from rcm.kernels.primitives import address, shifted
from rcm.kernels.search import MOVED, load_point, place_tie, search
from rcm.kernels.tape import add_hessian, differentiate, evaluate
from rcm.kernels.vectors import copy

Reals = NDArray[np.float64]
Integers = NDArray[np.int64]

# Ties that one branch of the probability recursion follows. Later ones go as the method's do.
FORKS = 15
# An end this many radii away is made only by the rounding of a projected direction.
_ROUNDING_END = 1e13


class Searches(NamedTuple):
    """For each line: where its search ended, how, and the length of another point as low, or NaN.

    `work` is in multiply-adds.
    """

    points: Reals
    outcomes: Integers
    lengths: Reals
    values: Reals
    ties: Reals
    work: Integers


@entry
def evaluate_points(
    first: int,
    allowance: int,
    block: Reals,
    polynomials: tuple[int, int],
    points: Reals,
    values: Reals,
    gradients: Reals,
    hessians: Reals,
) -> int:
    """A range of polynomials at each point, with the derivatives whose arrays are not empty."""
    memory = begin_leg(block)
    n, (start, end) = memory.n, polynomials
    k = first * (end - start)
    for point in range(first, len(points)):
        if memory.counts.work > allowance:
            return point
        x = shifted(address(points), point * n)
        for polynomial in range(start, end):
            if len(gradients):
                values[k] = differentiate(memory, polynomial, x, shifted(address(gradients), k * n))
            else:
                values[k] = evaluate(memory, polynomial, x).high
            if len(hessians):
                add_hessian(memory, polynomial, 1.0, shifted(address(hessians), k * n * n))
            k += 1
    return DONE


@entry
def search_lines(
    first: int,
    allowance: int,
    block: Reals,
    directions: Reals,
    start: float,
    end: float,
    options: int,
    found: Searches,
) -> int:
    """Move each of the points in `found` along its direction."""
    memory = begin_leg(block)
    n = memory.n
    points, outcomes, lengths, values, ties, work = found
    for k in range(first, len(points)):
        if memory.counts.work > allowance:
            return k
        x, direction = shifted(address(points), k * n), shifted(address(directions), k * n)
        load_point(memory, x)
        before = memory.counts.work
        outcome, length = search(memory, x, direction, start, end, options)
        outcomes[k], lengths[k], values[k] = outcome, length, memory.f.high
        work[k], tie = memory.counts.work - before, math.nan
        if outcome <= MOVED and place_tie(memory, x, direction, 0):
            tie = length
            for i in range(n):
                tie += (memory.trial[i] - x[i]) * direction[i]
        ties[k] = tie
    return DONE


@inner
def _hit_and_run(memory: Memory, x: Pointer, stream: int, radius: float) -> None:
    """Move x to a uniform point of a random chord. Endless chords are cut at the radius."""
    n, direction, intervals = memory.n, memory.direction, memory.intervals
    projected = memory.hull_count > 0
    draw(memory, x, stream, 0.0, projected)
    count = feasible_intervals(memory, x, direction, -math.inf, math.inf, projected)
    first, last = intervals[0], intervals[count - 1]
    endless = _ROUNDING_END * radius if projected else math.inf
    if first.low <= -endless:
        first.low = max(first.low, min(first.high, 0.0) - radius)
    if last.high >= endless:
        last.high = min(last.high, max(last.low, 0.0) + radius)
    total = 0.0
    for j in range(count):
        total += intervals[j].high - intervals[j].low
    share = uniform(stream, -1)
    left = total * share
    # A chord of isolated points has no length to share out, so each point gets the same chance.
    for j in range(0 if total else int(share * count), count):
        width = intervals[j].high - intervals[j].low
        if left <= width:
            length = place_trial(memory, x, direction, intervals[j].low + left, 0.0, projected)
            if not math.isnan(length):
                copy(x, memory.trial, n)
            return
        left -= width


@entry
def scatter(
    first: int, allowance: int, block: Reals, points: Reals, seed: int, hops: int, radii: Reals
) -> int:
    """Spread feasible points over the region, in place."""
    memory = begin_leg(block)
    for k in range(first, len(radii)):
        if memory.counts.work > allowance:
            return k
        x, streams = shifted(address(points), k * memory.n), substream(seed, k)
        for hop in range(hops):
            _hit_and_run(memory, x, substream(streams, hop), radii[k])
    return DONE


@inner
def _is_near(x: Pointer, centres: Pointer, count: int, radius: float, n: int) -> bool:
    for centre in range(count):
        square = 0.0
        for i in range(n):
            square += (x[i] - centres[centre * n + i]) ** 2
        if square < radius * radius:
            return True
    return False


@entry
def follow_branches(
    first: int,
    allowance: int,
    block: Reals,
    points: Reals,
    directions: Reals,
    level: float,
    centres: Reals,
    radius: float,
    fork_points: Reals,
    fork_steps: Integers,
    lower: Integers,
    upper: Integers,
) -> int:
    """For each point and each sequence of directions, count the step at which a target is entered.

    `lower[point, k]` counts branches that first come within `radius` of a centre at step k, taking
    the latest over ties; `upper` counts those that first reach f <= level, taking the earliest.
    The two `fork_` arrays are room for the ties that are still to be followed.
    """
    memory = begin_leg(block)
    n, steps = memory.n, directions.shape[1]
    x, stack = memory.spare, address(fork_points)
    for item in range(first, len(points) * len(directions)):
        if memory.counts.work > allowance:
            return item
        point, branch = divmod(item, len(directions))
        copy(stack, shifted(address(points), point * n), n)
        fork_steps[0] = 0
        pending, forks, latest, earliest = 1, 0, 0, steps + 1
        while pending:
            pending -= 1
            copy(x, shifted(stack, pending * n), n)
            step = fork_steps[pending]
            load_point(memory, x)
            while step <= steps:
                near = _is_near(x, address(centres), len(centres), radius, n)
                if near or memory.f.high <= level:
                    earliest = min(earliest, step)
                if near:
                    break
                step += 1
                if step > steps:
                    break
                direction = shifted(address(directions), (branch * steps + step - 1) * n)
                search(memory, x, direction, -math.inf, math.inf, 0)
                tie = 0
                while forks < FORKS and place_tie(memory, x, direction, tie):
                    copy(shifted(stack, pending * n), memory.trial, n)
                    fork_steps[pending] = step
                    pending, forks, tie = pending + 1, forks + 1, tie + 1
            latest = max(latest, step)
        lower[point, latest] += 1
        upper[point, earliest] += 1
    return DONE
