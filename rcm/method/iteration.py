"""Equation (4) of the paper: draw a direction, search its line, move."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.directions import NO_AXIS
from rcm.kernels.search import MOVED, STAYED
from rcm.lazy import cached_property
from rcm.method import compiled
from rcm.method.compiled import Choice, Trace
from rcm.method.line_search import OUTCOMES, Line, Step, search_along
from rcm.method.options import Method, read_vector
from rcm.method.rules import AIMED
from rcm.method.stopping import GOES_ON, Stop, ending, short_steps_after
from rcm.model.problem import Problem

# The compiled loop records this many steps at first, and then as many again as it has taken.
_FIRST_LEG, _LONGEST_LEG = 64, 4096


class Steps(Generator[Step, None, None]):
    """An endless run, which has taken k steps and is at x."""

    def __init__(self, problem: Problem, start: Reals, method: Method, seed: int) -> None:
        self.problem, self.method, self.seed = problem, method, seed
        self.x, self.k = start, 0
        self.end, self._short_steps = GOES_ON, 0
        self._choice, self._is_closed = Choice.of(method), False

    def __next__(self) -> Step:
        if self._is_closed:
            raise StopIteration
        lines = self._draw()
        step = self._lowest([search_along(self.problem, self.x, line) for line in lines])
        self.x, self.k = step.x, self.k + 1
        return step

    def send(self, _value: None) -> Step:
        return next(self)

    def throw(self, error: Any, *_details: Any) -> Step:
        """With `send`, this makes a run a generator, which can be closed."""
        self._is_closed = True
        raise error

    def _draw(self) -> list[Line]:
        """The line of this step; or every axis, for a rule that tries them all."""
        if self.k < len(self.method.aimed):
            return [Line.exactly(self.method.aimed[self.k])._replace(k=self.k)]
        return [self._line(attempt) for attempt in range(self._choice.attempts)]

    def _line(self, attempt: int) -> Line:
        engine, method = self.problem.engine, self.method
        direction = self._asked()
        heading, toss, work = compiled.draw_direction(
            engine.memory(),
            engine.rows(self.x),
            self._choice,
            method.running_weights,
            self.seed,
            self.k,
            attempt,
            direction,
        )
        return Line(
            direction,
            kind=method.cases[heading.case].kind,
            k=self.k,
            axis=None if heading.axis == NO_AXIS else int(heading.axis),
            toss=float(toss) if method.rule.takes_p else None,
            adapted=bool(heading.is_turned),
            work=engine.in_evaluations(int(work)),
        )

    def _asked(self) -> Reals:
        """What the user's function answers, if there is one, in an array for the draw to fill."""
        if self.method.function is None:
            return np.zeros(self.problem.n)
        answer = self.method.function(self.x.copy(), self.k, self._generator)
        subject = f"rule must return, at step k = {self.k},"
        return Line.exactly(read_vector(self.problem, answer, "rule", subject)).direction

    @cached_property
    def _generator(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def _lowest(self, tried: list[Step]) -> Step:
        """The first of those that end lowest, charged with the work of them all."""
        if len(tried) == 1:
            return tried[0]
        turn = self.problem.sense.turn
        best = min(tried, key=lambda s: -math.inf if _code(s) > MOVED else turn(s.fun))
        return replace(best, work=math.fsum(step.work for step in tried))

    def until(self, stop: Stop) -> Iterator[Step]:
        """The steps until the run ends. `end` then says how."""
        outcome, value = STAYED, float(self.problem.engine.values(self.x)[0])
        while (end := ending(stop, self.k, self._short_steps, outcome, value)) == GOES_ON:
            step = next(self)
            outcome, value = _code(step), self.problem.sense.turn(step.fun)
            # A step that was aimed says nothing of whether the rule has stalled.
            length = math.inf if step.kind == self.method.cases[AIMED].kind else step.length
            self._short_steps = short_steps_after(stop, self._short_steps, length)
            yield step
        self.end = end

    def trace(self, stop: Stop) -> Trace:
        """The steps of `until`, in brief. As soon as it can, the compiled loop takes over."""
        legs, self.end = [], GOES_ON
        if not self.method.is_compiled_on(self.problem, self.k):
            taken = []
            for step in self.until(stop):
                taken.append(step)
                if _code(step) <= MOVED and self.method.is_compiled_on(self.problem, self.k):
                    break
            legs.append(self._in_brief(taken))
        while self.end == GOES_ON:
            legs.append(self._compiled_leg(stop))
        return legs[0] if len(legs) == 1 else Trace(*map(np.concatenate, zip(*legs, strict=True)))

    def _in_brief(self, steps: list[Step]) -> Trace:
        brief = Trace._make(column[0] for column in Trace.blank(1, len(steps), self.problem.n))
        cases = {case.kind: index for index, case in enumerate(self.method.cases)}
        for k, step in enumerate(steps):
            brief.points[k], brief.values[k] = step.x, self.problem.sense.turn(step.fun)
            brief.directions[k], brief.lengths[k] = step.direction, step.length
            brief.axes[k] = NO_AXIS if step.axis is None else step.axis
            brief.cases[k], brief.work[k] = cases[step.kind], step.work
        return brief

    def _compiled_leg(self, stop: Stop) -> Trace:
        walks = compiled.move_on(
            self.problem.engine,
            self.method,
            self.x,
            self.seed,
            stop,
            traced=1,
            first_step=self.k,
            short_steps=self._short_steps,
            most=min(max(self.k, _FIRST_LEG), _LONGEST_LEG),
        )
        taken = int(walks.steps[0]) - self.k
        self.x, self.k = walks.points[0], self.k + taken
        self.end, self._short_steps = int(walks.ends[0]), int(walks.short_steps[0])
        return Trace._make(column[0, :taken].copy() for column in walks.trace)


def _code(step: Step) -> int:
    return OUTCOMES.index(step.outcome)
