import re
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from benchmarks.harness import view, wait_until_drawn
from tests.browser.actions import (
    button,
    drag,
    drawn,
    expect_step,
    field,
    legend,
    part,
    pixel,
    point,
    query,
    visit,
)


def test_type_a_problem_step_it_and_go_back(page, app):
    visit(page, app)
    field(page, "Polynomial").fill("x⁴ + y⁴ − 4xy + x")
    field(page, "Polynomial").press("Enter")
    expect(part(page, "caption")).to_contain_text("f = 11.")
    path = rcm.descend(rcm.Problem("x^4 + y^4 - 4xy + x", "x^2 + y^2 <= 6"), [2, 1], rng=11).path
    wait_until_drawn(page)
    for name, step in (
        ("Next", 1),
        ("Next", 2),
        ("Back", 1),
        ("Last", len(path) - 1),
        ("First", 0),
    ):
        button(page, name).click()
        expect_step(page, step)
        assert point(page, "point") == pytest.approx(path[step])
        assert "point" in drawn(page, path[step])
    assert query(page)["f"] == "x⁴ + y⁴ − 4xy + x"


def test_keys_scrubber_and_play_need_no_server(page, app):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    visit(page, app)
    sent.clear()
    for key, step in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        page.keyboard.press(key)
        expect_step(page, step)
    part(page, "scrubber").fill("20")
    expect_step(page, 20)
    part(page, "speed").select_option("20")
    page.keyboard.press("Space")
    expect_step(page, 25)
    expect(part(page, "caption")).to_contain_text("no proof")
    page.wait_for_function("() => location.search.includes('step=25')")
    assert sent == []
    field(page, "Start").press("ArrowLeft")
    expect_step(page, 25)


def test_text_being_typed_survives_a_rerun_and_bad_text_is_kept(page, app):
    visit(page, app)
    field(page, "Polynomial").fill("x^2 + sin(y)")
    field(page, "Region").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("x + y <= 1", delay=150)
    expect(page.get_by_text("of a variable is not a polynomial")).to_be_visible()
    expect(field(page, "Region")).to_have_value("x + y <= 1")
    expect(field(page, "Polynomial")).to_have_value("x^2 + sin(y)")


def test_an_error_leaves_the_last_good_picture_at_its_step(page, app):
    visit(page, app, "?preset=four-wells&step=5")
    here = point(page, "point")
    field(page, "Polynomial").fill("x^2 + (y")
    field(page, "Polynomial").press("Enter")
    expect(page.get_by_text("has an error")).to_be_visible()
    wait_until_drawn(page)
    expect_step(page, 5)
    assert "point" in drawn(page, here)


def test_slow_mode_splits_a_step(page, app):
    visit(page, app)
    page.get_by_label("Slow mode").check()
    for line, phase in enumerate(("toss", "direction", "restriction", "move")):
        assert point(page, "point") == [2, 1]
        button(page, "Next").click()
        expect(part(page, "caption-title")).to_have_text(f"Step 1, {phase}.")
        lines = part(page, "lines").locator("li")
        expect(page.locator(".rcm-lit")).to_have_text(lines.nth(line).inner_text())
    # On the line x = 2, the slope in y is 4y^3 - 6y + 2.5.
    assert "point" in drawn(page, [2, min(np.roots([4, 0, -6, 2.5]))])


def test_the_run_goes_on_past_the_stall(page, app):
    visit(page, app)
    button(page, "Go on").click()
    expect(part(page, "count")).to_have_text(re.compile(r"(2[7-9]|[3-9]\d) / 125"))
    button(page, "Pause").click()
    page.get_by_text("Table of steps").click()
    expect(part(page, "rows").locator("tr")).to_have_count(125)


def test_a_click_sets_the_start(page, app):
    visit(page, app, "?preset=himmelblau")
    page.mouse.click(*pixel(page, [-2, 4]))
    assert point(page, "start") == pytest.approx([-2, 4], abs=0.06)
    expect(field(page, "Start")).to_have_value("{:g}, {:g}".format(*point(page, "start")))


def test_the_map_zooms_and_pans_and_a_step_keeps_the_view(page, app):
    visit(page, app, "?preset=example-3")
    before = view(page)["ranges"]
    page.mouse.move(*pixel(page, [0, 0]))
    # Plotly zooms by a tenth for each notch, and reports the view once the wheel has rested.
    for _ in range(5):
        seen = part(page, "stage").get_attribute("data-view")
        page.mouse.wheel(0, 100)
        expect(part(page, "stage")).not_to_have_attribute("data-view", seen)
        wait_until_drawn(page)
    drag(page, [0, 0], [-1, 0])
    moved = view(page)["ranges"]
    assert np.ptp(moved[0]) > 1.5 * np.ptp(before[0])
    assert np.mean(moved[0]) > np.mean(before[0]) + 0.9
    button(page, "Next").click()
    expect_step(page, 1)
    assert view(page)["ranges"] == moved
    assert field(page, "Start").input_value() == "0.8, -0.5"
    part(page, "stage").hover()
    part(page, "stage").get_by_role("button", name="Reset the view").click()
    assert view(page)["ranges"] == before


def test_the_view_follows_example_1_out_along_its_valley(page, app):
    visit(page, app, "?preset=example-1&cone=1")
    first, near = part(page, "fan-note").inner_text(), view(page)["ranges"][1]
    assert np.ptp(near) < 5
    assert all("witness" in drawn(page, [x, 1 / x]) for x in np.linspace(1, 1.3, 4))
    button(page, "Last").click()
    expect(part(page, "fan-note")).not_to_have_text(first)
    assert not near[0] < point(page, "end")[1] < near[1]
    assert "point" in drawn(page, point(page, "end"))
    page.get_by_role("button", name="The theorem applies: no").click()
    expect(page.get_by_text("f is radially unbounded on it: no.")).to_be_visible()


def test_a_maximum_on_a_circle_is_told_in_its_own_words(page, app):
    problem = {"f": "max x + y", "region": "x^2 + y^2 = 1", "x0": "-1, 0", "aimed": "1, 0"}
    visit(page, app, "?" + urlencode({**problem, "step": 1}))
    expect(part(page, "caption")).to_contain_text("f rises from −1 to 1.")
    expect(part(page, "restriction-note")).to_contain_text("highest")
    expect(legend(page)).to_contain_text("maximiser")
    assert "boundary" in drawn(page, [0.6, -0.8])
    drag(page, [-1, 0], [-0.3, -0.4])
    assert np.hypot(*point(page, "start")) == pytest.approx(1, abs=1e-15)
    assert point(page, "start") == pytest.approx([-0.6, -0.8], abs=0.02)


@pytest.mark.parametrize(
    ("rule", "why", "tally"),
    [
        ("cyclic", "it is the turn of x", "1/1 axis"),
        ("newton", "quadratic model", "1/1 Newton"),
    ],
)
def test_each_rule_has_its_own_captions_and_no_idle_controls(page, app, rule, why, tally):
    visit(page, app, f"?preset=four-wells&rule={rule}")
    expect(part(page, "p")).to_be_hidden()
    expect(part(page, "seed")).to_be_hidden()
    page.get_by_label("Slow mode").check()
    button(page, "Next").click()
    expect(part(page, "caption")).to_contain_text(why)
    part(page, "scrubber").fill("0")
    part(page, "scrubber").fill("1")
    expect(part(page, "directions-note")).to_have_text(f"Moved: {tally}")


def test_the_map_is_large_and_every_control_is_above_the_fold(page, app):
    visit(page, app)
    *_, width, height = view(page)["area"]
    assert min(width, height) >= 390
    expect(page.get_by_role("slider", name="share of axis steps")).to_have_count(1)
    for name in ("p", "seed", "caption", "lines", "predict"):
        expect(part(page, name)).to_be_in_viewport(ratio=1)
