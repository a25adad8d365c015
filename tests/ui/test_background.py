"""A slow f* is found once, whatever the visitor does meanwhile, and only while someone wants it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from streamlit.runtime.scriptrunner import StopException

import rcm
from rcm.base.turns import wait_until
from rcm.storage.setup import Setup
from rcm.ui import background, traffic, work
from rcm.ui.memo import Memo
from rcm.ui.study import Study
from tests.ui.test_pages import opened

BOWL = Setup(objective="(x - 1)^2 + y^2 + 7")


class SlowSearch:
    """Stands in for `optimize`, and answers only once it is released."""

    def __init__(self):
        self.threads, self.has_begun, self.release = [], threading.Event(), threading.Event()

    def __call__(self, problem, rng):
        self.threads.append(threading.current_thread())
        self.has_begun.set()
        wait_until(self.release.wait)
        return rcm.optimize(problem, rng=rng)

    def stop_page(self):
        if self.has_begun.is_set():
            raise StopException


@pytest.fixture
def search(monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(10**8, 100))
    monkeypatch.setattr("rcm.ui.study.optimize", search := SlowSearch())
    yield search
    search.release.set()


def ask_and_leave(search):
    with pytest.raises(StopException), work.TRAFFIC.page(search.stop_page):
        _ = Study(BOWL).best


def test_gestures_do_not_start_the_search_again(search, monkeypatch):
    monkeypatch.setattr(traffic, "_GRACE_SECONDS", float("inf"))
    for _ in range(3):
        ask_and_leave(search)
    search.release.set()
    with work.TRAFFIC.page():
        assert Study(BOWL).best.fun == 7
    assert len(search.threads) == 1


@pytest.mark.parametrize("next_problem", [None, Setup(objective="x^4")], ids=["closed", "edited"])
def test_the_search_stops_once_no_page_shows_its_problem(search, next_problem):
    ask_and_leave(search)
    with work.TRAFFIC.page():
        if next_problem:
            Study(next_problem).start("")
        search.threads[0].join()
    assert not Study(BOWL).has("best")


def test_an_error_of_the_search_reaches_the_page(search, monkeypatch):
    def refuse(*_, **__):
        raise rcm.InputError("The region is empty.", "region")

    monkeypatch.setattr("rcm.ui.study.optimize", refuse)
    with pytest.raises(rcm.InputError, match="empty"), work.TRAFFIC.page():
        _ = Study(BOWL).best


def test_a_long_wait_shows_a_bar_after_the_picture_and_takes_it_away(search, monkeypatch):
    shown = []

    def progress(slot, share, text):
        shown.append(text)
        search.release.set()

    monkeypatch.setattr(background, "_UNANNOUNCED_SECONDS", 0)
    monkeypatch.setattr("streamlit.delta_generator.DeltaGenerator.progress", progress)
    monkeypatch.setattr("rcm.method.warmup.is_coming", lambda _: False)
    monkeypatch.setattr("rcm.ui.player_widget.show_widget", lambda *_, **__: shown.append("map"))
    app = opened("explore", f=BOWL.objective)
    assert shown[0] == "map" and shown[1].startswith("Looking for f")
    assert any("= 7" in line.value for line in app.markdown)


def test_visitors_who_ask_at_once_share_one_computation():
    memo, calls, all_asking = Memo(10**6, 10), [], threading.Barrier(8)

    def ask(_):
        all_asking.wait()
        return memo.get("key", lambda: calls.append(1) or [sum(range(10**6))])

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(ask, range(8)))
    assert calls == [1] and all(answer is answers[0] for answer in answers)


def test_a_computation_that_stopped_is_taken_over():
    memo = Memo(10**6, 10)
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)
    assert memo.get("key", lambda: 2) == 2
