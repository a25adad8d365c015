import re

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from benchmarks.harness import wait_until_drawn
from tests.browser.actions import button, drawn_point, expect_step, field, part, plot, query, visit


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
        assert drawn_point(page) == pytest.approx(path[step], abs=0.01)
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


def test_slow_mode_splits_a_step(page, app):
    visit(page, app)
    page.get_by_label("Slow mode").check()
    for phase in ("toss", "direction", "restriction", "move"):
        assert drawn_point(page) == pytest.approx([2, 1], abs=0.01)
        button(page, "Next").click()
        expect(part(page, "caption-title")).to_have_text(f"Step 1, {phase}.")
    # On the line x = 2, the slope in y is 4y^3 - 6y + 2.5.
    assert drawn_point(page) == pytest.approx([2, min(np.roots([4, 0, -6, 2.5]))], abs=0.01)


def test_the_run_goes_on_past_the_stall(page, app):
    visit(page, app)
    button(page, "Go on").click()
    expect(part(page, "count")).to_have_text(re.compile(r"(2[7-9]|[3-9]\d) / 125"))
    button(page, "Pause").click()
    page.get_by_text("Table of steps").click()
    expect(part(page, "rows").locator("tr")).to_have_count(125)


def test_a_click_sets_the_start(page, app):
    visit(page, app, "?preset=himmelblau&step=3")
    x, y = plot(
        page,
        "overlay",
        "['xaxis', 'yaxis'].map((a, i) => plot._fullLayout[a].d2p([-2, 4][i]) + "
        "plot._fullLayout[a]._offset)",
    )
    corner = page.locator(".rcm-overlay").bounding_box()
    page.mouse.click(corner["x"] + x, corner["y"] + y)
    expect_step(page, 0)
    start = np.array(field(page, "Start").input_value().split(","), float)
    assert start == pytest.approx([-2, 4], abs=0.06)
    assert drawn_point(page) == pytest.approx(start, abs=0.01)


def test_contours_follow_a_zoom_and_a_pan_which_a_step_keeps(page, app):
    visit(page, app, "?preset=example-3")
    before = plot(page, "overlay", "plot._fullLayout.xaxis.range")
    page.locator(".rcm-overlay").hover()
    page.mouse.wheel(0, 300)
    page.wait_for_function(
        "(low) => document.querySelector('.rcm-backdrop').data[0].x[0] < low - 0.05", arg=before[0]
    )
    page.mouse.down()
    page.mouse.move(400, 300, steps=4)
    page.mouse.up()
    page.wait_for_function(
        "(high) => document.querySelector('.rcm-backdrop').data[0].x.at(-1) > high + 1",
        arg=before[1],
    )
    moved = plot(page, "overlay", "plot._fullLayout.xaxis.range")
    button(page, "Next").click()
    expect_step(page, 1)
    assert plot(page, "overlay", "plot._fullLayout.xaxis.range") == pytest.approx(moved)
    assert plot(page, "backdrop", "[plot.data[0].x[0], plot.data[0].x.at(-1)]") == pytest.approx(
        moved
    )
    assert field(page, "Start").input_value() == "0.8, -0.5"
    button(page, "Surface").click()
    assert plot(page, "space", "plot._fullData[0].type") == "surface"


def test_a_3d_camera_is_kept_across_a_step(page, app):
    visit(page, app, "?preset=quartic-ball")
    camera = "Object.values(plot._fullLayout.scene._scene.getCamera().eye)"
    first = plot(page, "space", camera)
    page.locator(".rcm-space").hover()
    page.mouse.down()
    page.mouse.move(500, 330, steps=4)
    page.mouse.up()
    page.mouse.wheel(0, -200)
    page.wait_for_timeout(1500)
    turned = plot(page, "space", camera)
    assert turned != pytest.approx(first, abs=0.1)
    button(page, "Next").click()
    expect_step(page, 1)
    page.wait_for_timeout(500)
    assert plot(page, "space", camera) == pytest.approx(turned, abs=1e-3)


def test_the_badge_opens_and_the_cone_follows_the_point(page, app):
    visit(page, app, "?preset=example-1&cone=1")
    first = part(page, "fan-note").inner_text()
    button(page, "Last").click()
    expect(part(page, "fan-note")).not_to_have_text(first)
    assert plot(page, "overlay", "plot.data.some((trace) => trace.meta === 'witness')")
    page.get_by_role("button", name="The theorem applies: no").click()
    expect(page.get_by_text("f is radially unbounded on it: no.")).to_be_visible()
