"""An entry point may be left and taken up again, compiled or as plain Python, at any leg."""

import itertools
import signal
import threading
from unittest import mock

import numpy as np
import pytest

import rcm
from rcm.kernels import entries
from rcm.kernels.compiler import IS_COMPILED
from rcm.method import warmup
from rcm.method.batch import walk
from rcm.method.options import Method
from rcm.method.stopping import Stop
from rcm.model.polisher import Polisher
from rcm.studies.parallel import run_tasks

PROBLEM = rcm.Problem("x^4 + y^4 - 4xy + x", "x^2 + y^2 <= 1.5; x + y <= 1")
POINTS = np.array([[0.1, 0.2], [-1, 0.3], [0.5, -0.5]])
LINES = np.array([[0.6, 0.8], [1, 0], [0, 1]])


def walks():
    *columns, trace = walk(PROBLEM, Method.of(PROBLEM), POINTS, [0, 1, 2], Stop(9, 1e-3, 3), 2)
    return *columns, trace.rows


CALLS = {
    "evaluate_points": lambda: (*PROBLEM.engine.gradients(POINTS), PROBLEM.engine.hessians(POINTS)),
    "search_lines": lambda: PROBLEM.engine.search_lines(POINTS, LINES),
    "scatter": lambda: PROBLEM.engine.scatter(POINTS, 0, 3, np.ones(3)),
    "follow_branches": lambda: PROBLEM.engine.entry_counts(
        POINTS, np.array([LINES, LINES[::-1]]), -1, [-0.9, -0.8], 0.3
    ),
    "settle": lambda: vars(
        Polisher(PROBLEM.engine, PROBLEM.region.pieces[0]).settle(POINTS, steps=2)
    ).values(),
    "walk": walks,
}


@pytest.mark.parametrize("name", CALLS)
def test_the_shortest_legs_in_either_mode_change_no_bit(name, monkeypatch):
    warmup.load(name)
    expected, entry, legs = list(CALLS[name]()), entries.ENTRIES[name], itertools.count()

    def by_turns(first, _allowance, *arguments, compiled=entry._compiled or entry.function):
        with np.errstate(all="ignore"):
            return (compiled if next(legs) % 2 else entry.function)(first, 0, *arguments)

    monkeypatch.setattr(entry, "_compiled", by_turns)
    np.testing.assert_equal(list(CALLS[name]()), expected)
    assert next(legs) >= 3


@pytest.mark.skipif(not IS_COMPILED, reason="plain Python takes Ctrl+C anywhere")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_an_endless_compiled_run(workers, request):
    # A job in the background starts with the signal ignored.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, former))

    def endless(seed):
        walk(PROBLEM, Method.of(PROBLEM), POINTS[0], [seed], Stop(10**15))

    warmup.load("walk")
    entry, has_begun = entries.ENTRIES["walk"], threading.Event()

    def leg(*arguments, compiled=entry._compiled):
        has_begun.set()
        return compiled(*arguments)

    user = threading.Thread(target=lambda: has_begun.wait() and signal.raise_signal(signal.SIGINT))
    with mock.patch.object(entry, "_compiled", leg), pytest.raises(KeyboardInterrupt):
        user.start()
        list(run_tasks(endless, [0, 1], workers))
