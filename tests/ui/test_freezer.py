import gc
import subprocess
import sys
import weakref

import pytest

from benchmarks.harness import ROOT
from rcm.storage.setup import Setup
from rcm.ui import work
from rcm.ui.memo import Memo
from rcm.ui.study import Study

# Each test has a process of its own, since the app's freezer is at work in this one.
PRELUDE = """
import gc, weakref
from rcm.ui.freezer import Freezer

class Cycle:
    def __init__(self):
        self.itself = self

def make_due():
    for _ in range(9):
        gc.collect(1)

def is_scanned(item):
    return any(each is item for each in gc.get_objects())

gc.collect()
quiet, cycle = 0, Cycle()
"""


def printed(script):
    command = [sys.executable, "-c", PRELUDE + script]
    return subprocess.check_output(command, cwd=ROOT, text=True).split()


def test_only_a_slow_collection_that_is_due_freezes_its_survivors():
    script = """
Freezer(lambda: quiet, slow=0).tend()
print(is_scanned(cycle))
for slow in (1000, 0):
    make_due()
    Freezer(lambda: quiet, slow).tend()
    print(is_scanned(cycle))
"""
    assert printed(script) == ["True", "True", "False"]


def test_a_frozen_cycle_goes_in_one_collection_once_the_server_is_quiet():
    script = """
freezer = Freezer(lambda: quiet, slow=0)
make_due()
freezer.tend()
cycle = weakref.ref(cycle)
for quiet in (0, 100, 200):
    make_due() if not quiet else None
    before = gc.get_stats()[2]["collections"]
    freezer.tend()
    print(bool(cycle()), gc.get_stats()[2]["collections"] - before)
"""
    assert printed(script) == ["True", "1", "False", "1", "False", "0"]


@pytest.mark.parametrize("objective", ["x^4 + y^4 - 4xy + x", "max x y - pi x^2"])
def test_a_frozen_problem_is_freed_when_it_leaves_the_cache(objective, monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(10**9, 100))
    setup = Setup(objective=objective, region="x^2 + y^2 <= 4; x + y <= 1")
    study = Study(setup)
    assert study.bounded.success
    assert study.diagnosis.guaranteed
    study.stopped(setup)
    gc.collect()
    gc.freeze()
    problem = weakref.ref(study.problem)
    del study
    assert problem() is not None
    work.CACHE = Memo(10**9, 100)
    assert problem() is None
