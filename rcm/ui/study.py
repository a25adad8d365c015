"""A typed problem with what is known about it. Every result is cached for all visitors."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from rcm.figures.plane import run_box
from rcm.figures.style import Style
from rcm.kernels.batches import Reals
from rcm.method.playback import Playback
from rcm.method.result import Result, Status
from rcm.model.problem import Problem
from rcm.player.data import player_data
from rcm.proofs.diagnose import Diagnosis, diagnose
from rcm.solver.minimize import add_bound, optimize
from rcm.storage.playing import Start, play, problem_of, start_of
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.studies.step_costs import estimated_seconds
from rcm.ui import work
from rcm.ui.footprint import footprint
from rcm.ui.player.assets import to_json

Value = TypeVar("Value")


class Study:
    def __init__(self, setup: Setup) -> None:
        self.id = hashlib.sha256(repr(setup.key(Scope.PROBLEM)).encode()).hexdigest()
        self.problem: Problem = work.CACHE.get(self.id, lambda: problem_of(setup))

    def keep(self, key: Hashable, compute: Callable[[], Value], _size: object = None) -> Value:
        """Results hold on to their problem. It is charged once, and leaves the cache after them."""
        problem, is_new = self.problem, not self.has(key)
        shared = problem, problem.minimised, problem.region
        value = work.CACHE.get((self.id, key), compute, lambda found: footprint(found, shared))
        if is_new:
            # Working on a problem leaves tapes and expansions in it.
            work.CACHE.put(self.id, problem, footprint(problem))
        else:
            work.CACHE.get(self.id, lambda: problem)
        return value

    def has(self, key: Hashable) -> bool:
        return (self.id, key) in work.CACHE

    @property
    def best(self) -> Result:
        return self.keep("best", lambda: optimize(self.problem, rng=0))

    @property
    def bounded(self) -> Result:
        """`best`, with its proved bound."""

        def certify() -> Result:
            with work.BOUND_SLOTS:
                return add_bound(self.problem, self.best, work.BOUND_WORK)

        return self.keep("bounded", certify)

    @property
    def diagnosis(self) -> Diagnosis:
        return self.keep("diagnosis", lambda: diagnose(self.problem))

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

    def player_json(self, setup: Setup, style: Style) -> str:
        def build() -> str:
            run, witnesses = self.run(setup), self.diagnosis.obstacles if setup.witness else []
            cone = setup.cone and estimated_seconds(self.problem) < 2e-5
            data = player_data(run, self.best, setup.p, setup.tol, style, cone, witnesses)
            can_go_on = run.status <= Status.STEP_LIMIT and len(run.steps) < self.most_steps
            return to_json({**data, "problemId": self.id, "canGoOn": can_go_on})

        return self.keep(
            ("player", setup.key(Scope.RUN | Scope.LENGTH | Scope.PICTURE), style), build, len
        )
