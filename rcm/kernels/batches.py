"""The kernels that Python calls. Each works through a batch, so that the call's cost is shared."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.compiler import Pointer, address, entry, inner, plain, shifted
from rcm.kernels.directions import NO_AXIS, coin, draw, substream, uniform
from rcm.kernels.feasible import feasible_intervals, place_trial
from rcm.kernels.memory import Memory, open_memory
from rcm.kernels.polish import polish
from rcm.kernels.search import CANDIDATE, MOVED, PROJECTED, load_point, search, search_onwards
from rcm.kernels.tape import add_hessian, differentiate, evaluate
from rcm.kernels.vectors import add_multiple, copy, largest

Reals = NDArray[np.float64]
Integers = NDArray[np.int64]

# Ends of a run, beside the line search's UNBOUNDED and TOO_LARGE.
STALLED, STEP_LIMIT, ARRIVED = 0, 1, 4
# Ties that one branch of the probability recursion follows. Later ones go as the method's do.
FORKS = 15


@entry
def evaluate_points(
    block: Reals, polynomial: int, points: Reals, values: Reals, gradients: Reals, hessians: Reals
) -> None:
    """Derivatives are computed if their arrays are not empty."""
    memory = open_memory(block)
    n = memory.n
    for k in range(len(values)):
        x = shifted(address(points), k * n)
        if len(gradients):
            values[k] = differentiate(memory, polynomial, x, shifted(address(gradients), k * n))
        else:
            values[k] = evaluate(memory, polynomial, x)[0]
        if len(hessians):
            add_hessian(memory, polynomial, 1.0, shifted(address(hessians), k * n * n))


@entry
def draw_direction(
    block: Reals, x: Reals, seed: int, step: int, p: float, adapted: bool
) -> tuple[int, int, float]:
    stream = substream(substream(seed, plain(0)), step)
    axis, flats = draw(open_memory(block), address(x), stream, p, adapted)
    return axis, flats, coin(stream)


@inner
def _tied_length(memory: Memory, x: Pointer, direction: Pointer, skip: int) -> float:
    """After a search: the next candidate that is as low as x and elsewhere, or NaN."""
    n, gain = memory.n, memory.f[0] - memory.line[0]
    for k in range(memory.counts[1]):
        candidate = shifted(memory.candidates, CANDIDATE * k)
        if abs(candidate[1] - gain) <= 1e-12 * candidate[2] + 1e-15 * abs(memory.line[0]):
            copy(memory.trial, memory.centre, n)
            add_multiple(memory.trial, candidate[0], direction, n)
            add_multiple(memory.trial, -1.0, x, n)
            if largest(memory.trial, n) > 1e-4 * (1.0 + largest(x, n)):
                if skip == 0:
                    return place_trial(
                        memory, memory.centre, direction, candidate[0], candidate[3], skip != 0
                    )
                skip -= 1
    return math.nan


@entry
def search_lines(
    block: Reals,
    points: Reals,
    directions: Reals,
    start: float,
    end: float,
    options: int,
    out: Reals,
) -> None:
    """Move each point along its direction. A row of `out` is outcome, length, f, tied length."""
    memory = open_memory(block)
    n = memory.n
    for k in range(len(out)):
        x, direction = shifted(address(points), k * n), shifted(address(directions), k * n)
        load_point(memory, x)
        outcome, length = search(memory, x, direction, start, end, options)
        tie = math.nan
        if outcome <= MOVED and not math.isnan(_tied_length(memory, x, direction, plain(0))):
            tie = length
            for i in range(n):
                tie += (memory.trial[i] - x[i]) * direction[i]
        out[k, 0], out[k, 1], out[k, 2], out[k, 3] = outcome, length, memory.f[0], tie


@entry
def walk(
    block: Reals,
    points: Reals,
    seeds: Integers,
    first_step: int,
    steps: int,
    p: float,
    adapted: bool,
    tolerance: float,
    patience: int,
    target: float,
    ends: Integers,
    final: Reals,
    trace: Reals,
) -> None:
    """Run the method from each point, in place, until it stalls, reaches `target` or runs out.

    A row of `ends` is how it ended, its steps, its axis steps, and its current run of short steps
    (read too). `trace`, for as many runs as it has room for, gets x, f, length and axis by step.
    """
    memory = open_memory(block)
    n = memory.n
    for run in range(len(seeds)):
        x, streams = shifted(address(points), run * n), substream(seeds[run], plain(0))
        load_point(memory, x)
        end, taken, axis_steps, short = STEP_LIMIT, 0, 0, ends[run, 3]
        while end == STEP_LIMIT and taken < steps and not memory.f[0] < target:
            axis, flats = draw(memory, x, substream(streams, first_step + taken), p, adapted)
            options = PROJECTED if flats else 0
            outcome, length = search(memory, x, memory.direction, -math.inf, math.inf, options)
            if run < len(trace):
                row = shifted(address(trace), (run * steps + taken) * (n + 3))
                copy(row, x, n)
                row[n], row[n + 1], row[n + 2] = memory.f[0], length, axis
            taken += 1
            axis_steps += axis != NO_AXIS
            short = short + 1 if abs(length) < tolerance else 0
            end = outcome if outcome > MOVED else STALLED if short >= patience else STEP_LIMIT
        ends[run, 0] = ARRIVED if memory.f[0] < target else end
        ends[run, 1], ends[run, 2], ends[run, 3] = taken, axis_steps, short
        final[run] = memory.f[0]


@inner
def _hit_and_run(memory: Memory, x: Pointer, stream: int, radius: float) -> None:
    """Move x to a uniform point of a random chord. Endless chords are cut at the radius."""
    n, direction, intervals = memory.n, memory.direction, memory.intervals
    draw(memory, x, stream, 0.0, memory.hull_count > 0)
    projected = memory.hull_count > 0
    count = feasible_intervals(memory, x, direction, -math.inf, math.inf, projected)
    # An end that only the rounding of a projected direction makes is no end.
    endless, last = 1e13 * radius if projected else math.inf, 2 * count - 1
    if intervals[0] <= -endless:
        intervals[0] = max(intervals[0], min(intervals[1], 0.0) - radius)
    if intervals[last] >= endless:
        intervals[last] = min(intervals[last], max(intervals[last - 1], 0.0) + radius)
    total = 0.0
    for j in range(count):
        total += intervals[2 * j + 1] - intervals[2 * j]
    left = total * uniform(stream, plain(-1))
    for j in range(count):
        width = intervals[2 * j + 1] - intervals[2 * j]
        if left <= width:
            length = place_trial(memory, x, direction, intervals[2 * j] + left, 0.0, projected)
            if not math.isnan(length):
                copy(x, memory.trial, n)
            return
        left -= width


@entry
def scatter(block: Reals, points: Reals, seed: int, hops: int, radii: Reals) -> None:
    """Spread feasible points over the region, in place."""
    memory = open_memory(block)
    for k in range(len(radii)):
        x, streams = shifted(address(points), k * memory.n), substream(seed, k)
        for hop in range(hops):
            _hit_and_run(memory, x, substream(streams, hop), radii[k])


@entry
def settle(
    block: Reals,
    points: Reals,
    seed: int,
    steps: Integers,
    iterations: int,
    out: Reals,
    rays: Reals,
) -> None:
    """From each point take some adapted steps, then polish. A row of `out` is the end and f."""
    memory = open_memory(block)
    n = memory.n
    for k in range(len(steps)):
        x, streams = shifted(address(points), k * n), substream(seed, k)
        load_point(memory, x)
        end = 0
        for step in range(steps[k]):
            flats = draw(memory, x, substream(streams, step), 0.4, step >= 0)[1]
            end = search_onwards(memory, x, PROJECTED if flats else 0)[0]
            if end > MOVED:
                break
        out[k, 0] = end if end > MOVED else polish(memory, x, iterations)
        out[k, 1] = memory.f[0]
        copy(shifted(address(rays), k * n), memory.direction, n)


@entry
def follow_branches(
    block: Reals,
    points: Reals,
    directions: Reals,
    level: float,
    centres: Reals,
    radius: float,
    stack: Reals,
    lower: Integers,
    upper: Integers,
) -> None:
    """For each point and each sequence of directions, count the step at which a target is entered.

    `lower[point, k]` counts branches that first come within `radius` of a centre at step k, taking
    the latest over ties; `upper` counts those that first reach f <= level, taking the earliest.
    """
    memory = open_memory(block)
    n, steps = memory.n, directions.shape[1]
    x, width = memory.vectors, n + 1
    for point in range(len(points)):
        for branch in range(len(directions)):
            copy(address(stack), shifted(address(points), point * n), n)
            stack[0, n] = 0.0
            pending, forks, latest, earliest = 1, 0, 0, steps + 1
            while pending:
                pending -= 1
                copy(x, shifted(address(stack), pending * width), n)
                step = int(stack[pending, n])
                load_point(memory, x)
                while step <= steps:
                    near = False
                    for centre in range(len(centres)):
                        square = 0.0
                        for i in range(n):
                            square += (x[i] - centres[centre, i]) ** 2
                        near = near or square < radius * radius
                    if near or memory.f[0] <= level:
                        earliest = min(earliest, step)
                    if near:
                        break
                    step += 1
                    if step > steps:
                        break
                    direction = shifted(address(directions), (branch * steps + step - 1) * n)
                    search(memory, x, direction, -math.inf, math.inf, plain(0))
                    tie = 0
                    while forks < FORKS and not math.isnan(
                        _tied_length(memory, x, direction, plain(tie))
                    ):
                        copy(shifted(address(stack), pending * width), memory.trial, n)
                        stack[pending, n] = step
                        pending, forks, tie = pending + 1, forks + 1, tie + 1
                latest = max(latest, step)
            lower[point, latest] += 1
            upper[point, earliest] += 1
