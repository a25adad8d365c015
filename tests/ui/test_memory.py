import tracemalloc

import numpy as np
import pytest

import rcm
from rcm.storage.setup import Setup
from rcm.studies.paper_tables import random_problem
from rcm.ui import work
from rcm.ui.footprint import footprint
from rcm.ui.memo import Memo
from rcm.ui.study import Study


def test_the_footprint_of_a_long_problem_is_what_python_allocated_for_it():
    text = str(random_problem(5, 12, 0).objective)
    rcm.Problem("x").objective([1])
    tracemalloc.start()
    problem = rcm.Problem(text)
    problem.objective(np.zeros(5))
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.5 * allocated < footprint(problem) < 2 * allocated


def test_a_view_is_charged_for_the_array_that_it_keeps_alive():
    assert footprint(np.zeros(10**6)[:2]) == pytest.approx(8e6, rel=0.01)


def test_the_cache_charges_an_expansion_that_a_result_leaves_in_its_problem(monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(10**9, 100))
    study = Study(Setup(objective="(0.123x + 1.37y + 2.11z + 0.7)^30"))
    before = work.CACHE.used
    terms = study.keep("terms", lambda: len(study.problem.objective.terms))
    digits = sum(value.numerator.bit_length() for value in study.problem.objective.terms.values())
    assert terms == 5456
    assert work.CACHE.used - before > digits / 8 + 100 * terms


def test_a_problem_outlasts_its_results_in_the_cache(monkeypatch):
    monkeypatch.setattr(work, "CACHE", Memo(2_000_000, 100))
    study = Study(Setup(objective="x^2"))
    for key in "abc":
        study.keep(key, lambda: np.zeros(10**5))
    assert [study.has(key) for key in "abc"] == [False, True, True]
    assert Study(Setup(objective="x^2")).problem is study.problem


def test_a_run_is_not_charged_for_the_compiled_rule_that_all_runs_share():
    setup = Setup(objective="x^2 + y^2", max_steps=3)
    study = Study(setup)
    assert footprint(study.run(setup), [study.problem]) < 20_000


def test_many_small_results_do_not_pile_up():
    memo = Memo(10**9, most_entries=3)
    for key in "abcad":
        memo.get(key, lambda: 0)
    assert [key for key in "abcd" if key in memo] == ["a", "c", "d"]


def test_a_constraint_in_many_variables_keeps_no_square_matrix():
    n = 200
    region = [f"x{k}^2 + x{k + 1}^2 <= 1" for k in range(1, 51)]
    problem = rcm.Problem(" + ".join(f"x{k}" for k in range(1, n + 1)), region)
    assert problem.region.contains(np.zeros(n))
    assert footprint(problem) / len(region) < 8 * n * n / 4
