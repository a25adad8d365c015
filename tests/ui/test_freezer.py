import gc
import weakref

import pytest

import rcm
from rcm.storage.setup import Setup
from rcm.ui import work
from rcm.ui.freezer import Freezer
from rcm.ui.memo import Memo
from rcm.ui.study import Study


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.fixture(autouse=True)
def no_other_freezer():
    """The app's own is watching, since `work` is imported."""
    others = gc.callbacks[:]
    gc.callbacks.clear()
    yield
    gc.callbacks[:] = others


def is_scanned(item):
    return any(each is item for each in gc.get_objects())


@pytest.mark.parametrize(("slow", "is_frozen"), [(0, True), (1000, False)])
def test_only_a_slow_collection_freezes_its_survivors(slow, is_frozen):
    gc.callbacks.append(Freezer(lambda: 0, slow).watch)
    survivor = Cycle()
    gc.collect()
    assert is_scanned(survivor) != is_frozen


def test_a_frozen_cycle_goes_once_the_server_is_quiet():
    quiet = [0]
    freezer, cycle = Freezer(lambda: quiet[0], slow=0), Cycle()
    gc.callbacks.append(freezer.watch)
    gc.collect()
    cycle = weakref.ref(cycle)
    freezer.thaw_if_quiet()
    gc.collect()
    assert cycle()
    quiet[0] = 100
    freezer.thaw_if_quiet()
    assert not cycle()

    phases = []
    gc.callbacks.append(lambda phase, info: phases.append(info["generation"]))
    freezer.thaw_if_quiet()
    assert 2 not in phases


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
    assert isinstance(problem(), rcm.Problem)
    del study
    work.CACHE = Memo(10**9, 100)
    assert problem() is None
