"""The loop around `step`, as a kernel: many steps of many runs, with a record of them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.directions import NO_AXIS, coin
from rcm.kernels.engine import Engine
from rcm.kernels.entries import DONE, entry
from rcm.kernels.memory import begin_leg
from rcm.kernels.primitives import address, shifted
from rcm.kernels.search import STAYED, load_point
from rcm.kernels.vectors import copy
from rcm.method.step import Plan, random_bits, step
from rcm.method.stopping import GOES_ON, NEVER, Stop, ending, short_steps_after

# The first columns of a step's row. Its point follows, and then its direction.
VALUE, LENGTH, WORK, TOSS, AXIS, CASE, OUTCOME, IS_TURNED, POINT = range(9)
_NO_DIRECTION = np.empty(0)


class Trace(NamedTuple):
    """Where each step led and how, by run and step. A step that was not taken is a row of NaN.

    It is one table since a short run would spend more time making arrays than taking steps.
    """

    rows: Reals

    @classmethod
    def blank(cls, runs: int, steps: int, n: int) -> Trace:
        return cls(np.full((runs, steps, POINT + 2 * n), np.nan))

    @property
    def points(self) -> Reals:
        return self.rows[..., POINT : (POINT + self.rows.shape[-1]) // 2]

    @property
    def directions(self) -> Reals:
        return self.rows[..., (POINT + self.rows.shape[-1]) // 2 :]

    @property
    def values(self) -> Reals:
        return self.rows[..., VALUE]

    @property
    def lengths(self) -> Reals:
        return self.rows[..., LENGTH]

    @property
    def work(self) -> Reals:
        return self.rows[..., WORK]

    @property
    def axes(self) -> Integers:
        return self.rows[..., AXIS].astype(np.int64)

    @property
    def cases(self) -> Integers:
        """They index `Method.cases`."""
        return self.rows[..., CASE].astype(np.int64)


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
        runs = len(points)
        ends, steps, axis_steps, short_steps = [np.zeros(runs, np.int64) for _ in range(4)]
        return cls(
            points, np.zeros(runs), ends, steps, axis_steps, short_steps, np.zeros(runs), trace
        )


@entry
def walk(
    first: int,
    allowance: int,
    block: Reals,
    plan: Plan,
    given: Reals,
    seeds: Integers,
    stop: Stop,
    span: tuple[int, int],
    walks: Walks,
) -> int:
    """Move each run on, in place, until it ends or has taken the steps in the range `span`.

    A run may be left in mid-course when the allowance is spent. Until it is finished, its work is
    in multiply-adds, whose sum does not depend on where that happens.
    """
    memory = begin_leg(block)
    n, counts, rows = memory.n, memory.counts, walks.trace.rows
    copy(memory.direction, address(given), len(given))
    for run in range(first, len(seeds)):
        if counts.work > allowance:
            return run
        x, seed = shifted(address(walks.points), run * n), seeds[run]
        load_point(memory, x)
        k, short_steps = walks.steps[run], walks.short_steps[run]
        end = ending(stop, k, short_steps, STAYED, memory.f.high)
        while end == GOES_ON and k < span[1]:
            before = counts.work
            heading, outcome, length = step(memory, x, plan, seed, k)
            work = counts.work - before - heading.repeated_work
            if run < len(rows):
                row = shifted(address(rows), (run * rows.shape[1] + k - span[0]) * rows.shape[2])
                row[VALUE], row[LENGTH], row[OUTCOME] = memory.f.high, length, outcome
                row[WORK], row[TOSS] = work / memory.starts[1], coin(random_bits(seed, k))
                row[AXIS], row[CASE], row[IS_TURNED] = heading.axis, heading.case, heading.is_turned
                copy(shifted(row, POINT), x, n)
                copy(shifted(row, POINT + n), memory.direction, n)
            k, short_steps = k + 1, short_steps_after(stop, short_steps, length)
            address(walks.axis_steps)[run] += heading.axis != NO_AXIS
            address(walks.work)[run] += work
            end = ending(stop, k, short_steps, outcome, memory.f.high)
            if counts.work > allowance:
                break
        walks.values[run], walks.ends[run] = memory.f.high, end
        walks.steps[run], walks.short_steps[run] = k, short_steps
        if end == GOES_ON and k < span[1]:
            return run
        address(walks.work)[run] /= memory.starts[1]
    return DONE


def move_on(
    engine: Engine,
    plan: Plan,
    starts: Any,
    seeds: Any,
    stop: Stop,
    traced: int = 0,
    *,
    first_step: int = 0,
    short_steps: int = 0,
    most: int = NEVER,
    given: Reals | None = None,
) -> Walks:
    """One run for each seed, or up to `most` steps of runs that have reached `first_step`.

    `given` is the direction for a draw that takes it from Python.
    """
    if len(plan.weights) != engine.n:
        raise ValueError(f"The method is for {len(plan.weights)} variables, not {engine.n}.")
    keys = np.array(seeds, dtype=np.int64).ravel()
    most = max(min(most, stop.max_steps - first_step), 0)
    trace = Trace.blank(min(traced, len(keys)), most if traced else 0, engine.n)
    walks = Walks.starting(engine.repeated(starts, len(keys)), trace)
    if first_step:
        walks.steps[:], walks.short_steps[:] = first_step, short_steps
    direction = _NO_DIRECTION if given is None else engine.rows(given)[0]
    walk(engine.memory(), plan, direction, keys, stop, (first_step, first_step + most), walks)
    return walks
