"""A newer request may end a page at any turn. No edit is lost, and nothing stays half done."""

import random
from itertools import count

import pytest
from streamlit.runtime.scriptrunner import StopException
from streamlit.runtime.state import SafeSessionState

import rcm
from rcm.base import turns
from rcm.model.budget import Budget
from rcm.proofs import sum_of_squares
from rcm.storage.setup import Setup
from rcm.ui import traffic, work
from rcm.ui.footprint import footprint
from rcm.ui.memo import Memo
from rcm.ui.study import Study
from tests.ui.test_pages import field, opened


def stop():
    raise StopException


@pytest.fixture
def outdated_callbacks(monkeypatch):
    """Callbacks run as if a newer request were waiting."""

    def run_callbacks(self, *arguments, **options):
        usual = self._yield_callback
        object.__setattr__(self, "_yield_callback", stop)
        try:
            self._state.on_script_will_rerun(*arguments, **options)
        finally:
            object.__setattr__(self, "_yield_callback", usual)

    monkeypatch.setattr(SafeSessionState, "on_script_will_rerun", run_callbacks)


@pytest.mark.parametrize(
    ("page", "edit", "name", "value"),
    [
        ("explore", lambda app: field(app.text_input, "start").set_value("1, 0"), "start", "1, 0"),
        ("explore", lambda app: app.selectbox[0].set_value("example-2"), "preset", "example-2"),
        ("explore", lambda app: app.selectbox[1].set_value("greedy"), "rule", "greedy"),
        ("compare", lambda app: app.multiselect[0].set_value(["newton"]), "methods", "newton"),
        ("tune", lambda app: app.multiselect[0].set_value([0.3]), "shown", "0.3"),
    ],
)
def test_an_edit_is_stored_though_a_newer_request_waits(
    outdated_callbacks, page, edit, name, value
):
    app = opened(page, runs="50")
    edit(app).run()
    session = app.session_state["rcm"]
    assert {**vars(session.setup), "preset": session.preset}[name] == value


def test_an_outdated_page_stops_at_its_next_turn(monkeypatch):
    monkeypatch.setattr(traffic, "_TURN_SECONDS", 0)
    with pytest.raises(StopException), work.TRAFFIC.page(stop):
        rcm.Problem("x^2 + 5y^2")


def test_a_page_that_waits_for_a_bounds_slot_can_stop(monkeypatch):
    monkeypatch.setattr(work, "BOUND_SLOTS", work.threading.Semaphore(0))
    monkeypatch.setattr(turns, "_give_way", stop)
    with pytest.raises(StopException), work.bound_slot():
        pass


def test_a_stop_gets_out_of_the_semidefinite_solver(monkeypatch):
    solve = sum_of_squares._solve_within

    def solve_outdated(solver, _):
        with monkeypatch.context() as inside:
            inside.setattr(turns, "_give_way", stop)
            return solve(solver, Budget(60))

    monkeypatch.setattr(sum_of_squares, "_solve_within", solve_outdated)
    with pytest.raises(StopException):
        rcm.minimize(rcm.Problem("x^4 + y^4 + z^4 + w^4 - 3xyzw + xy + z"), certify=True)


def test_the_cache_is_charged_for_what_stopped_work_leaves_in_a_problem(monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(10**9, 100))
    monkeypatch.setattr(traffic, "_TURN_SECONDS", 0)
    monkeypatch.setattr("rcm.ui.study._TOO_SHORT_TO_GROW", -1)
    study = Study(Setup(objective=" + ".join(f"(x - {k})^2 y" for k in range(300))))
    before = work.CACHE.used
    study.problem.objective([0, 0])
    with pytest.raises(StopException), work.TRAFFIC.page(stop):
        study.keep("best", lambda: rcm.optimize(study.problem))
    assert not study.has("best")
    assert work.CACHE.used == footprint(study.problem) > before


def findings(setup):
    study = Study(setup)
    verdict, best, run = study.diagnosis, study.bounded, study.run(setup)
    return str(verdict), best.fun, best.x.tolist(), best.certified, run.path.tolist()


@pytest.mark.parametrize(
    "setup",
    [
        Setup(objective="x^4 + y^4 - 4xy + x", region="x^2 + y^2 <= 3"),
        Setup(objective="max xyz + c x", region="x + y + z = 1; x, y, z >= 0", parameters="c = 1"),
        Setup(objective="(x - 1)^2 + y^2", region="|x| + |y| <= 1 or x >= 3"),
    ],
)
def test_work_that_was_stopped_again_and_again_ends_as_it_would_have(setup, monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(10**8, 100))
    offers = count()
    monkeypatch.setattr(turns, "_give_way", lambda: next(offers))
    wanted, rng = findings(setup), random.Random(0)
    lengths = sorted(rng.sample(range(next(offers) // 4), 25))
    monkeypatch.setattr(work, "CACHE", Memo(10**8, 100))
    stops = 0
    for length in lengths:
        turn = count(-length)
        monkeypatch.setattr(turns, "_give_way", lambda turn=turn: next(turn) or stop())
        try:
            findings(setup)
        except StopException:
            stops += 1
    monkeypatch.setattr(turns, "_give_way", None)
    assert stops >= 10
    assert findings(setup) == wanted
