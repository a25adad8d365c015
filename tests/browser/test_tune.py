import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from benchmarks.harness import ROOT, wait_until_drawn
from rcm.experiments.playing import problem_of
from rcm.storage import presets
from tests.browser import swarm
from tests.browser.actions import (
    button,
    expect_link,
    expect_step,
    frozen,
    part,
    point,
    query,
    traces,
    visit,
)


@pytest.fixture(autouse=True)
def no_playing(page):
    """The swarm then opens at its last step."""
    page.emulate_media(reduced_motion="reduce")


def expected_counts(p):
    """From Python's runs. The right well of mix-wins is the one in the first quadrant."""
    setup = presets.load("mix-wins")
    problem = rcm.Problem(setup.objective)
    runs = rcm.sweep(problem, setup.start, p=p, runs=200, max_steps=setup.budget, rng=setup.seed)
    arrived, trapped = runs.arrived.sum(), (runs.ends[0] < 0).any(axis=1).sum()
    settling = 200 - arrived - trapped
    return {"arrived": arrived, "settling": settling, "jammed": 0, "trapped": trapped}


def test_the_swarm_plays_by_itself(page, app):
    page.emulate_media(reduced_motion="no-preference")
    visit(page, app, "tune?budget=2")
    expect(page.locator(".rcm-swarm")).to_have_attribute("data-step", "2")


def test_the_swarm_follows_p_with_the_server_frozen(page, app):
    visit(page, app, "tune")
    expect(button(page, "Last")).to_be_in_viewport()
    with frozen(app):
        for p in (1, 0, 0.37):
            assert swarm.at_the_end(page, p) == expected_counts(p)
            drawn = traces(page, "swarm-map")
            assert len(drawn["arrived"]["x"]) == expected_counts(p)["arrived"]
            assert traces(page, "curve")["chosen"]["x"] == [p, p]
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


def test_the_slider_opens_at_the_advice_unless_the_link_sets_p(page, app):
    visit(page, app, "tune")
    advised = part(page, "p").input_value()
    assert advised != str(presets.load("mix-wins").p)
    expect(page.get_by_text(f"Use p = {advised}.")).to_be_visible()
    visit(page, app, "tune?p=0.9")
    expect(part(page, "p")).to_have_value("0.9")


def test_playing_a_run_leaves_the_seed_and_so_the_advice(page, app):
    visit(page, app, "tune")
    advice, play = page.get_by_text("Use p = ").inner_text(), page.get_by_text("Play the median")
    steps = int(play.inner_text().split()[-1].strip(")"))
    play.click()
    expect_step(page, 0)
    part(page, "scrubber").fill(str(steps))
    expect_step(page, steps)
    problem = rcm.Problem(presets.load("mix-wins").objective)
    assert problem.objective(point(page, "point")) - rcm.optimize(problem, rng=0).fun <= 1e-3
    assert query(page)["seed"] == "1"
    page.get_by_role("link", name="Tune").click()
    expect(page.get_by_text("Use p = ")).to_have_text(advice)


def test_the_swarm_flies_a_ramp(page, app):
    visit(page, app, "tune?p=0.5&ramp=0..1:20")
    button(page, "Ramp").click()
    expect(page.locator(".rcm-swarm")).to_have_attribute("data-p", "0..1:20")
    assert swarm.at_the_end(page) == expected_counts(rcm.Ramp(0, 1, steps=20))
    assert traces(page, "curve")["ramps"]["y"][0] == pytest.approx(0.89, abs=0.03)
    expect_link(page, {"p": "0..1:20"})


def test_runs_jammed_on_a_face_are_named_and_piled_inside_the_region(page, app):
    visit(page, app, "tune?preset=slanted-face&runs=200")
    assert swarm.at_the_end(page, 1) == {"arrived": 0, "settling": 0, "jammed": 200, "trapped": 0}
    jammed = traces(page, "swarm-map")["jammed"]
    assert np.add(jammed["x"], jammed["y"]).max() <= 1 + 1e-9


def test_the_expected_decrease_follows_the_swarms_slider_with_the_server_frozen(page, app):
    visit(page, app, "tune?preset=turning-valley&study=why&runs=50")
    problem = problem_of(presets.load("turning-valley"))
    with frozen(app):
        for p in (1, 0.25):
            part(page, "p").fill(str(p))
            expect(page.locator(".rcm-decrease")).to_have_attribute("data-p", str(p))
            heat = traces(page, "decrease")["heat"]
            (wanted,) = rcm.expected_decrease(problem, [heat["x"][60], heat["y"][9]], p)
            assert heat["customdata"][9][60] == pytest.approx(wanted, rel=1e-3)


def test_a_click_on_the_family_sets_both_and_its_data_can_be_taken_away(page, app):
    visit(page, app, "tune?preset=turning-valley&study=family&runs=50")
    cells = page.locator(".st-key-family .nsewdrag")
    cells.scroll_into_view_if_needed()
    box = cells.bounding_box()
    # The ninth column of eleven, and the third row from the bottom.
    page.mouse.click(box["x"] + box["width"] * 8.3 / 11, box["y"] + box["height"] * 8.7 / 11)
    expect(page.locator(".rcm-swarm")).to_have_attribute("data-p", "0.8")
    assert "t = 0.16 " in query(page)["parameters"]
    wait_until_drawn(page)
    saved = []
    for label in ("Data as CSV", "Python script"):
        with page.expect_download() as download:
            button(page, label).click()
        saved.append(download.value.path().read_text("utf-8"))
    assert len(saved[0].splitlines()) == 1 + 11 * 11
    assert (
        subprocess.check_output([sys.executable, "-c", saved[1]], cwd=ROOT, text=True) == saved[0]
    )


def test_without_a_minimum_the_swarm_runs_all_the_same(page, app):
    visit(page, app, "tune?preset=example-1&budget=10")
    assert sum(swarm.at_the_end(page).values()) == 200
    expect(part(page, "goal")).to_contain_text("the lowest value that long runs found")
