import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from rcm.storage import presets
from tests.browser import swarm
from tests.browser.actions import button, expect_step, frozen, part, point, query, visit


def expected_counts(p):
    """From Python's runs. The right well of mix-wins is the one in the first quadrant."""
    setup = presets.load("mix-wins")
    problem = rcm.Problem(setup.objective)
    runs = rcm.sweep(problem, setup.start, p=p, runs=200, max_steps=setup.budget, rng=setup.seed)
    arrived, trapped = runs.arrived.sum(), (runs.ends[0] < 0).any(axis=1).sum()
    return {"arrived": arrived, "settling": 200 - arrived - trapped, "trapped": trapped}


def test_the_swarm_plays_by_itself_and_follows_p_with_the_server_frozen(page, app):
    visit(page, app, "tune")
    expect(page.locator(".rcm-swarm")).not_to_have_attribute("data-step", "0")
    expect(button(page, "Last")).to_be_in_viewport()
    with frozen(app):
        for p in (1, 0, 0.37):
            assert swarm.at_the_end(page, p) == expected_counts(p)
    page.wait_for_function("location.search.includes('p=0.37')")
    expect(page.locator(".rcm-swarm")).to_have_attribute("data-step", "20")


def test_adapted_directions_are_honoured_and_go_into_a_replay(page, app):
    visit(page, app, "tune?preset=example-2&adapted=1&budget=200")
    assert swarm.at_the_end(page)["arrived"] > 150
    page.get_by_role("button", name="Play the best run").click()
    expect_step(page, 0)
    assert query(page)["adapted"] == "1"
    assert point(page, "end") == pytest.approx(np.array([-13, 3, 10]) / 9, abs=0.1)


def test_a_rule_without_p_has_no_slider_and_says_why(page, app):
    visit(page, app, "tune?preset=mix-wins&rule=cyclic&spread=1")
    expect(part(page, "curve-note")).to_have_text("p means nothing to the cyclic rule.")
    expect(part(page, "p")).to_be_hidden()


def test_where_floats_fail_the_swarm_waits_for_python(page, app):
    visit(page, app, f"tune?f={swarm.EXPANDED.replace('+', '%2B')}&x0=5,4&budget=3&runs=200")
    expect(part(page, "limit")).to_contain_text("waits for Python")
    # At p = 1 a run arrives unless its three steps all take one axis.
    assert swarm.at_the_end(page, 1)["arrived"] == pytest.approx(150, abs=20)
