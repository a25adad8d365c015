"""Long pages make way for quick ones. The clocks are faked, so nothing here is timed."""

import threading
from contextlib import ExitStack

import numpy as np
import pytest

import rcm
from rcm.base import turns
from rcm.model.budget import Budget
from rcm.ui import traffic, work
from rcm.ui.footprint import footprint

LONG, QUICK = 1, 2


class Server:
    """Stands in for both `time` and `threading`, and plays each thread in turn."""

    def __init__(self):
        self.now, self.thread, self.used, self.ends = 0.0, LONG, {LONG: 0.0, QUICK: 0.0}, {}
        self.pages = {LONG: ExitStack(), QUICK: ExitStack()}

    def monotonic(self):
        return self.now

    def thread_time(self):
        return self.used[self.thread]

    def get_ident(self):
        return self.thread

    def sleep(self, seconds):
        self.now += seconds
        for thread, end in self.ends.items():
            if end <= self.now:
                self.pages[thread].close()

    def open(self, thread, lasting=np.inf, **options):
        self.thread, self.ends[thread] = thread, self.now + lasting
        self.pages[thread].enter_context(self.traffic.page(**options))

    def rest_after(self, thread, seconds):
        self.thread = thread
        self.used[thread] += seconds
        self.now = began = self.now + seconds
        self.traffic.give_way()
        return self.now - began


@pytest.fixture
def server(monkeypatch):
    server = Server()
    monkeypatch.setattr(traffic, "time", server)
    monkeypatch.setattr(traffic, "threading", server)
    server.traffic = traffic.Traffic()
    return server


def test_a_long_page_alone_hardly_rests(server):
    server.open(LONG)
    assert sum(server.rest_after(LONG, 0.02) for _ in range(500)) <= 0.05 * 10


def test_a_long_page_sleeps_until_the_quick_one_is_over(server):
    server.open(LONG)
    server.rest_after(LONG, 1)
    server.open(QUICK, lasting=0.3)
    assert server.rest_after(LONG, 0.1) == pytest.approx(0.2, abs=0.01)


def test_a_quick_page_never_rests(server):
    server.open(LONG)
    server.open(QUICK)
    assert [server.rest_after(QUICK, 0.05) for _ in range(6)] == [0] * 6


def test_a_worker_sleeps_while_a_page_draws_but_not_while_it_waits(server):
    server.open(LONG, is_worker=True)
    server.open(QUICK)
    assert server.rest_after(LONG, 0.02) > 0.1
    server.thread = QUICK
    with server.traffic.waiting():
        assert server.rest_after(LONG, 0.02) == 0


def test_of_many_quick_pages_the_first_two_run_and_the_others_queue(server):
    for thread in (QUICK, 3, 4):
        server.used[thread], server.pages[thread] = 0.0, ExitStack()
        server.open(thread, lasting=0.3)
        server.sleep(0.001)
    assert [server.rest_after(thread, 0.02) for thread in (QUICK, 3)] == [0, 0]
    server.ends = {QUICK: 0.3}
    assert server.rest_after(4, 0.02) == pytest.approx(0.24, abs=0.01)


def test_two_long_pages_do_not_wait_for_each_other(server):
    server.open(LONG)
    server.open(QUICK)
    server.rest_after(QUICK, 0.5)
    assert server.rest_after(LONG, 0.5) < 0.02


def test_a_long_page_keeps_a_tenth_of_the_time_in_a_busy_class(server):
    server.open(LONG)
    server.rest_after(LONG, 1)
    server.open(QUICK)
    assert 0 < server.rest_after(LONG, 0.02) <= 9 * 0.02


def test_a_page_that_only_waits_for_the_pool_is_not_made_way_for(server):
    server.open(QUICK)
    server.sleep(10)
    server.open(LONG)
    assert server.rest_after(LONG, 0.5) < 0.02


def test_the_server_is_quiet_only_since_the_last_page_ended(server):
    server.open(LONG, lasting=100)
    server.sleep(90)
    assert server.traffic.quiet_seconds() == 0
    server.sleep(10)
    server.sleep(7)
    assert server.traffic.quiet_seconds() == 7


def test_the_app_takes_the_offers():
    assert turns._give_way == work.TRAFFIC.give_way


SUM = " + ".join(f"(x - {k})^2 y" for k in range(100))


@pytest.mark.parametrize(
    "job",
    [
        lambda problem: rcm.Problem(SUM),
        lambda problem: problem.objective.engine,
        lambda problem: problem.objective.degree,
        lambda problem: problem.region.contains([0, 0]),
        lambda problem: list(Budget(np.inf).each(range(100))),
        lambda problem: footprint(problem),
    ],
)
def test_long_work_offers_a_turn_for_each_term_or_constraint(job, monkeypatch):
    problem, offers = rcm.Problem(SUM, [f"x + {k}y <= 1" for k in range(100)]), []
    monkeypatch.setattr(turns, "_give_way", lambda: offers.append(1))
    job(problem)
    assert len(offers) >= 100


def test_one_visitors_long_tasks_leave_a_thread_for_another():
    release, started = threading.Event(), threading.Semaphore(0)

    def long_task(_):
        started.release()
        return release.wait(60)

    outcomes = []
    visitor = threading.Thread(target=lambda: outcomes.extend(work.POOL(long_task, range(50))))
    visitor.start()
    for _ in range(work.cores()):
        started.acquire()
    assert list(work.POOL(abs, [-1, -2, -3])) == [1, 2, 3]
    release.set()
    visitor.join()
    assert outcomes == [True] * 50  # None had to time out first.
