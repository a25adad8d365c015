"""Equation (4) as kernels: the draw alone, and whole runs that never return to Python."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import Pointer, address, entry, inlined, inner, plain, shifted
from rcm.kernels.directions import NO_AXIS, adapt, coin, set_axis, substream
from rcm.kernels.engine import Engine
from rcm.kernels.memory import Memory, open_memory
from rcm.kernels.search import MOVED, PROJECTED, STAYED, load_point, search
from rcm.kernels.vectors import copy
from rcm.method.options import Method
from rcm.method.ramp import ramp_at, ramp_numbers
from rcm.method.rules import NO_LINE, NUMBERED, Turn, draw_by_number
from rcm.method.stopping import GOES_ON, NEVER, Stop, ending, short_steps_after


class Choice(NamedTuple):
    """A `Method`, as kernels take it."""

    rule: int
    attempts: int
    p: tuple[float, float, int]
    adapted: bool

    @classmethod
    def of(cls, method: Method) -> Choice:
        attempts = method.n if method.rule.tries_every_axis else 1
        return cls(NUMBERED.index(method.rule), attempts, ramp_numbers(method.p), method.adapted)


class Heading(NamedTuple):
    """How `memory.direction` came about. `is_turned` means adapted to the region."""

    case: int
    axis: int
    is_turned: bool


class Trace(NamedTuple):
    """Where each step led and how, by run and step. `cases` index `Method.cases`."""

    points: Reals
    values: Reals
    directions: Reals
    lengths: Reals
    axes: Integers
    cases: Integers
    work: Reals

    @classmethod
    def blank(cls, runs: int, steps: int, n: int) -> Trace:
        points, directions = np.full((2, runs, steps, n), np.nan)
        values, lengths, work = np.full((3, runs, steps), np.nan)
        axes, cases = np.full((2, runs, steps), NO_AXIS, np.int64)
        return cls(points, values, directions, lengths, axes, cases, work)


class Walks(NamedTuple):
    """Where each run is. Values are those of the minimised f, and work is in its evaluations."""

    points: Reals
    values: Reals
    ends: Integers
    steps: Integers
    axis_steps: Integers
    short_steps: Integers
    work: Reals
    trace: Trace

    @classmethod
    def starting(cls, points: Reals, trace: Trace) -> Walks:
        values, work = np.zeros((2, len(points)))
        ends, steps, axis_steps, short_steps = np.zeros((4, len(points)), np.int64)
        return cls(points, values, ends, steps, axis_steps, short_steps, work, trace)


@inner
def _stream(seed: int, k: int) -> int:
    return substream(substream(seed, plain(0)), k)


@inner
def _draw(memory: Memory, x: Pointer, choice: Choice, turn: Turn) -> Heading:
    case, axis = draw_by_number(choice.rule, memory, x, turn)
    if case == NO_LINE:
        # Only the length 0 will be allowed, so any direction of length 1 does.
        set_axis(memory, plain(0))
        return Heading(case, axis, False)
    return Heading(case, axis, choice.adapted and adapt(memory, x, turn.stream))


@inlined
def _search(memory: Memory, x: Pointer, heading: Heading) -> tuple[int, float]:
    reach = 0.0 if heading.case == NO_LINE else math.inf
    return search(memory, x, memory.direction, -reach, reach, PROJECTED if heading.is_turned else 0)


@inner
def _best_attempt(memory: Memory, x: Pointer, choice: Choice, turn: Turn) -> int:
    """The first of the lines that end lowest. The current point stays as it is."""
    f, trial = memory.f, memory.spare
    here, best, least = (f.high, f.low, f.error), 0, math.inf
    for attempt in range(choice.attempts):
        copy(trial, x, memory.n)
        heading = _draw(memory, x, choice, Turn(turn.k, turn.stream, attempt, turn.p, turn.weights))
        value = -math.inf if _search(memory, trial, heading)[0] > MOVED else f.high
        if value < least:
            best, least = attempt, value
        f.high, f.low, f.error = here
    return best


@inlined
def _step(
    memory: Memory, x: Pointer, choice: Choice, weights: Pointer, seed: int, k: int
) -> tuple[Heading, int, float]:
    """Draw, search and move. Leaves the step's work in `counts`."""
    turn, counts = Turn(k, _stream(seed, k), 0, ramp_at(choice.p, k), weights), memory.counts
    counts.work = 0
    if choice.attempts > 1:
        turn = Turn(k, turn.stream, _best_attempt(memory, x, choice, turn), turn.p, weights)
    tried = counts.work
    heading = _draw(memory, x, choice, turn)
    outcome, length = _search(memory, x, heading)
    # The best of several attempts is searched again only to save keeping it.
    counts.work = tried or counts.work
    return heading, outcome, length


@entry
def draw_direction(
    block: Reals,
    x: Reals,
    choice: Choice,
    weights: Reals,
    seed: int,
    k: int,
    attempt: int,
    direction: Reals,
) -> tuple[Heading, float, int]:
    """Write the direction of step k. Returns how it came about, the toss, and the work."""
    memory = open_memory(block)
    turn = Turn(k, _stream(seed, k), attempt, ramp_at(choice.p, k), address(weights))
    copy(memory.direction, address(direction), memory.n)
    heading = _draw(memory, address(x), choice, turn)
    copy(address(direction), memory.direction, memory.n)
    return heading, coin(turn.stream), memory.counts.work


@entry
def walk(
    block: Reals,
    choice: Choice,
    weights: Reals,
    seeds: Integers,
    stop: Stop,
    most: int,
    walks: Walks,
) -> None:
    """Move each run on, in place, until it ends or has taken `most` more steps."""
    memory = open_memory(block)
    n, trace, evaluation = memory.n, walks.trace, memory.starts[1]
    for run in range(len(seeds)):
        x = shifted(address(walks.points), run * n)
        load_point(memory, x)
        k, short_steps = walks.steps[run], walks.short_steps[run]
        outcome, taken, axis_steps, work = plain(STAYED), 0, 0, 0
        while True:
            end = ending(stop, k, short_steps, outcome, memory.f.high)
            if end != GOES_ON or taken == most:
                break
            heading, outcome, length = _step(memory, x, choice, address(weights), seeds[run], k)
            short_steps = short_steps_after(stop, short_steps, length)
            if run < len(trace.values):
                row = run * trace.values.shape[1] + taken
                copy(shifted(address(trace.points), row * n), x, n)
                copy(shifted(address(trace.directions), row * n), memory.direction, n)
                address(trace.values)[row], address(trace.lengths)[row] = memory.f.high, length
                address(trace.axes)[row], address(trace.cases)[row] = heading.axis, heading.case
                address(trace.work)[row] = memory.counts.work / evaluation
            k, taken, work = k + 1, taken + 1, work + memory.counts.work
            axis_steps += heading.axis != NO_AXIS
        walks.values[run], walks.ends[run], walks.work[run] = memory.f.high, end, work / evaluation
        walks.steps[run], walks.axis_steps[run], walks.short_steps[run] = k, axis_steps, short_steps


def move_on(
    engine: Engine,
    method: Method,
    starts: Any,
    seeds: Any,
    stop: Stop,
    traced: int = 0,
    *,
    first_step: int = 0,
    short_steps: int = 0,
    most: int = NEVER,
) -> Walks:
    """One run for each seed, or up to `most` steps of runs that have reached `first_step`."""
    if method.n != engine.n:
        raise ValueError(f"The method is for {method.n} variables, and the problem has {engine.n}.")
    keys = np.array(seeds, dtype=np.int64).ravel()
    most = min(most, stop.max_steps - first_step)
    trace = Trace.blank(min(traced, len(keys)), max(most, 0) if traced else 0, engine.n)
    walks = Walks.starting(engine.repeated(starts, len(keys)), trace)
    walks.steps[:], walks.short_steps[:] = first_step, short_steps
    walk(engine.memory(), Choice.of(method), method.running_weights, keys, stop, most, walks)
    return walks
