"""A typed problem with what is known about it. Every result is cached for all visitors."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TypeVar

import numpy as np

from rcm.experiments.playing import Start, method_of, play, problem_of, rule_options, start_of
from rcm.experiments.repairs import Repair, repair_stop
from rcm.figures.plane import run_box
from rcm.kernels.batches import Reals
from rcm.method.options import Method
from rcm.method.playback import Playback
from rcm.model.problem import Problem
from rcm.proofs.diagnose import Diagnosis, diagnose
from rcm.solver.minimize import add_proofs, optimize
from rcm.solver.optimum import Optimum
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.studies.escape_cone import known_infimum
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.stops import Stopped, why_stopped
from rcm.ui import work
from rcm.ui.background import Stage, wait_for
from rcm.ui.footprint import footprint

Value = TypeVar("Value")
# Seconds of work that add less to a problem than is worth measuring it again for.
_TOO_SHORT_TO_GROW = 0.005


def _size(value: object, shared: Iterable[object] = ()) -> int:
    """A stop here would drop finished work, or leave it in the cache uncharged."""
    with work.TRAFFIC.without_stopping():
        return footprint(value, shared)


class Study:
    def __init__(self, setup: Setup) -> None:
        self.id = hashlib.sha256(repr(setup.key(Scope.PROBLEM)).encode()).hexdigest()
        self.problem: Problem = work.CACHE.get(self.id, lambda: problem_of(setup), _size)

    def keep(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Results hold on to their problem. It is charged once, and leaves the cache after them."""
        work.TRAFFIC.note_subject(self.id)
        problem, began = self.problem, time.thread_time()
        shared = problem, problem.minimised, problem.region
        try:
            return work.CACHE.get((self.id, key), compute, lambda found: _size(found, shared))
        finally:
            if time.thread_time() - began > _TOO_SHORT_TO_GROW:
                # Working on a problem leaves tapes and expansions in it, even if the work stops.
                work.CACHE.put(self.id, problem, _size(problem))
            else:
                work.CACHE.get(self.id, lambda: problem, _size)

    def _find(self, key: str, compute: Callable[[], Value], stage: Stage) -> Value:
        """Like `keep`, for work that may be slow, and that a gesture must not start again."""
        if not self.has(key) and work.TRAFFIC.note_subject(self.id):
            wait_for(self.id, key, partial(self.keep, key, compute), stage)
        return self.keep(key, compute)

    def has(self, key: Hashable) -> bool:
        return (self.id, key) in work.CACHE

    @property
    def best(self) -> Optimum:
        return self._find("best", lambda: optimize(self.problem, rng=0), Stage.SEARCH)

    @property
    def bounded(self) -> Optimum:
        """`best`, with its proofs."""
        best = self.best

        def certify() -> Optimum:
            with work.bound_slot():
                return add_proofs(self.problem, best, work.BOUND_WORK)

        return self._find("bounded", certify, Stage.PROOF)

    @property
    def known(self) -> Optimum:
        """The most that can be had without a wait for proofs, which may correct `best`."""
        return self.bounded if self.has("bounded") else self.best

    @property
    def outline(self) -> Hashable:
        """What a map shows of `known`. It changes only if the proofs correct the search."""
        known = self.known
        return known.status, len(known.minimizers), known_infimum(known) is None

    @property
    def opposites(self) -> list[Optimum]:
        """The other extreme, if the text asks for the maximum and the minimum."""
        others = self.problem.extremes[1:]
        if not others:
            return []
        return self._find("opposites", lambda: [optimize(o, rng=0) for o in others], Stage.SEARCH)

    @property
    def diagnosis(self) -> Diagnosis:
        return self._find("diagnosis", lambda: diagnose(self.problem), Stage.DIAGNOSIS)

    def method(self, setup: Setup) -> Method:
        return method_of(self.problem, setup)

    def diagnosis_of(self, setup: Setup) -> Diagnosis:
        """With the setup's rule counted in."""
        return self.diagnosis.at(setup.p, **rule_options(setup))

    def start(self, text: str) -> Start:
        return self.keep(("start", text), lambda: start_of(self.problem, text))

    def box(self, points: Reals) -> Reals:
        return run_box(self.problem, np.atleast_2d(points), self.best.minimizers)

    @property
    def most_steps(self) -> int:
        seconds = 3 * estimated_seconds(self.problem) + 2e-6 * self.problem.n
        return int(np.clip(work.PLAYER_SECONDS / seconds, 20, MOST_STEPS))

    def run(self, setup: Setup) -> Playback:
        return self.keep(
            ("run", setup.key(Scope.RUN | Scope.LENGTH)),
            lambda: play(self.problem, self.start(setup.start).point, setup, self.most_steps),
        )

    def _ending(self, setup: Setup) -> Hashable:
        """All that an explanation of the run's end depends on."""
        known = self.known
        return setup.key(Scope.RUN | Scope.LENGTH), known.success or known.message, known.fun

    def stopped(self, setup: Setup) -> Stopped | None:
        key = "stopped", self._ending(setup)
        return self.keep(key, lambda: why_stopped(self.run(setup), self.known))

    def repair(self, setup: Setup) -> Repair | None:
        def find() -> Repair | None:
            stopped = self.stopped(setup)
            return repair_stop(setup, stopped, self.most_steps) if stopped else None

        return self.keep(("repair", self._ending(setup)), find)
