"""One run: its steps in full, one at a time, or in brief, many to a call of the compiled loop."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.directions import NO_AXIS
from rcm.kernels.search import MOVED, STAYED
from rcm.method.compiled import LENGTH, OUTCOME, POINT, VALUE, Trace, move_on
from rcm.method.line_search import Found, Line, Step, in_full, kept_inside
from rcm.method.options import Method, read_vector
from rcm.method.rules import AIMED, AIMED_DRAW, NO_LINE
from rcm.method.step import Plan
from rcm.method.stopping import GOES_ON, NEVER, Stop, ending, short_steps_after
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion

# The compiled loop records this many steps at first, since most runs are short, and then more.
_FIRST_LEG, _LATER_LEGS = 64, 2048


class Steps(Generator[Step, None, None]):
    """An endless run, which has taken k steps and is at x."""

    def __init__(self, problem: Problem, start: Reals, method: Method, seed: int) -> None:
        self.problem, self.method, self.seed = problem, method, seed
        self.x, self.k = start, 0
        self.end, self._short_steps = GOES_ON, 0
        self._is_closed = False
        # The last step, as the compiled loop would have recorded it.
        self._last = Trace(np.empty(0))

    def __next__(self) -> Step:
        if self._is_closed:
            raise StopIteration
        method, given = self.method, self._given()
        plan = self._plan(given)
        taken = self._one_step(plan, given)
        value, length, work, toss, *codes = taken.rows[:POINT].tolist()
        axis, case, outcome, is_turned = map(int, codes)
        line = Line(
            taken.directions.copy(),
            norm=given.norm if given and case == AIMED else 1.0,
            kind=method.cases[case].kind,
            k=self.k,
            axis=None if axis == NO_AXIS else axis,
            toss=toss if method.rule.takes_p and case != AIMED else None,
            adapted=bool(is_turned),
        )
        low, high = plan.limits[axis if len(plan.limits) > 1 else 0]
        limits = (0.0, 0.0) if case == NO_LINE else (low, high)
        found = Found(taken.points.copy(), outcome, length, value, work)
        found = kept_inside(self.problem, self.x, line, limits, found)
        step = in_full(self.problem, self.x, line, limits, found)
        taken.points[:], taken.directions[:] = step.x, step.direction
        taken.rows[[VALUE, LENGTH, OUTCOME]] = found.value, step.length, found.outcome
        self.x, self.k, self._last = step.x, self.k + 1, taken
        return step

    def send(self, _value: None) -> Step:
        return next(self)

    def throw(self, error: Any, *_details: Any) -> Step:
        """With `send`, this makes a run a generator, which can be closed."""
        self._is_closed = True
        raise error

    def _given(self) -> Line | None:
        """The line of this step, if it is aimed or a user's function chooses it."""
        if self.k < len(self.method.aimed):
            return Line.exactly(self.method.aimed[self.k])
        if self.method.function is None:
            return None
        answer = self.method.function(self.x.copy(), self.k, self._generator)
        subject = f"rule must return, at step k = {self.k},"
        return Line.exactly(read_vector(self.problem, answer, "rule", subject))

    def _plan(self, given: Line | None) -> Plan:
        """The method's, but for an aimed step and for the ends that a membership function sets."""
        plan, region = self.method.plan, self.problem.region
        if self.k < len(self.method.aimed):
            plan = plan._replace(rule=AIMED_DRAW, adapted=False, limits=plan.limits[:1])
        if not isinstance(region, MembershipRegion):
            return plan
        # A step that may not move shows which line it would take.
        held = plan._replace(limits=np.zeros((1, 2)))
        lines = (
            np.eye(len(self.x))
            if len(plan.limits) > 1
            else [self._one_step(held, given).directions]
        )
        return plan._replace(limits=np.array([region.limits(self.x, line) for line in lines]))

    def _one_step(self, plan: Plan, given: Line | None) -> Trace:
        engine, direction = self.problem.engine, given.direction if given else None
        walks = move_on(
            engine,
            plan,
            self.x,
            self.seed,
            Stop(NEVER),
            1,
            first_step=self.k,
            most=1,
            given=direction,
        )
        return Trace(walks.trace.rows[0, 0])

    @cached_property
    def _generator(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def until(self, stop: Stop) -> Iterator[Step]:
        """The steps until the run ends. `end` then says how."""
        outcome, value = STAYED, float(self.problem.engine.values(self.x)[0])
        while (end := ending(stop, self.k, self._short_steps, outcome, value)) == GOES_ON:
            step = next(self)
            outcome, value = int(self._last.rows[OUTCOME]), float(self._last.values)
            # A step that was aimed says nothing of whether the rule has stalled.
            length = math.inf if step.kind == self.method.cases[AIMED].kind else step.length
            self._short_steps = short_steps_after(stop, self._short_steps, length)
            yield step
        self.end = end

    def trace(self, stop: Stop) -> Trace:
        """The steps of `until`, in brief. As soon as it can, the compiled loop takes over."""
        legs, self.end = [], GOES_ON
        if not self.method.is_compiled_on(self.problem, self.k):
            rows = [Trace.blank(1, 0, self.problem.n).rows[0]]
            for _ in self.until(stop):
                rows.append(self._last.rows)
                is_sound = self._last.rows[OUTCOME] <= MOVED
                if is_sound and self.method.is_compiled_on(self.problem, self.k):
                    break
            legs.append(Trace(np.vstack(rows)))
        while self.end == GOES_ON:
            legs.append(self._compiled_leg(stop))
        return legs[0] if len(legs) == 1 else Trace(np.concatenate([leg.rows for leg in legs]))

    def _compiled_leg(self, stop: Stop) -> Trace:
        walks = move_on(
            self.problem.engine,
            self.method.plan,
            self.x,
            self.seed,
            stop,
            traced=1,
            first_step=self.k,
            short_steps=self._short_steps,
            most=_FIRST_LEG if self.k < _FIRST_LEG else _LATER_LEGS,
        )
        taken = int(walks.steps[0]) - self.k
        self.x, self.k = walks.points[0], self.k + taken
        self.end, self._short_steps = int(walks.ends[0]), int(walks.short_steps[0])
        return Trace(walks.trace.rows[0, :taken])
