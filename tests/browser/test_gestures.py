"""Each gesture follows the hand with the server frozen, and Python then catches up."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from benchmarks.harness import view, wait_until_drawn
from tests.browser import gestures
from tests.browser.actions import (
    button,
    drag,
    expect_link,
    expect_state,
    expect_step,
    field,
    frozen,
    legend,
    part,
    point,
    query,
    swipe,
    visit,
)


@pytest.mark.parametrize("gesture", gestures.GESTURES)
def test_a_gesture_needs_no_server_and_python_catches_up(page, app, gesture):
    visit(page, app)
    with frozen(app):
        wanted = gesture(page)
        end, here, seen = point(page, "end"), point(page, "point"), view(page)
        page.evaluate(
            """() => new MutationObserver(() => (window.ends ??= []).push(root.dataset.end))
              .observe(window.root = document.querySelector(".rcm-player"), { attributes: true })"""
        )
    expect_link(page, wanted)
    expect_state(page, "run", "exact")
    wait_until_drawn(page)
    assert point(page, "point") == pytest.approx(here, abs=1e-5)
    assert view(page) == seen
    # No older run showed on the way.
    for shown in page.evaluate("(window.ends ?? []).map((text) => JSON.parse(text))"):
        assert shown == pytest.approx(end, abs=1e-5)
    if "x0" in wanted:
        expect(field(page, "Start")).to_have_value(wanted["x0"])


def test_what_python_knows_is_withdrawn_while_a_parameter_has_moved(page, app):
    visit(page, app, "?preset=active-constraint")
    known = page.get_by_text("f* =").first, page.get_by_text("The theorem applies").first
    with frozen(app):
        gestures.slide_a_parameter(page)
        for text in known:
            expect(text).to_be_hidden()
    expect(field(page, "Parameters")).to_have_value("c = -1 in [-1, 3]")
    expect(legend(page)).to_contain_text("minimiser")
    for text in known:
        expect(text).to_be_visible()


def test_predict_hides_the_pages_answer_at_once_and_in_a_link(page, app):
    visit(page, app)
    answers = page.get_by_text("f* =").first, page.get_by_text("This run").first
    with frozen(app):
        part(page, "predict").check()
        for answer in answers:
            expect(answer).to_be_hidden()
    expect_link(page, {"predict": "1"})
    page.reload()
    wait_until_drawn(page)
    assert "8.96" not in page.locator("[data-testid=stMain]").text_content()
    part(page, "predict").uncheck()
    for answer in answers:
        expect(answer).to_be_visible()


def test_undo_brings_back_the_typed_region(page, app):
    pasted = "max x + y\nsubject to\nx + 2y <= 4 # labour\n3x + y <= 6\nx, y >= 0"
    visit(page, app, "?" + urlencode({"f": pasted, "region": "", "x0": "0.5, 0.5"}))
    button(page, "Region").click()
    drag(page, [1.6, 1.2], [2, 2])
    expect(field(page, "Region")).to_have_value("y >= 0\nx <= 2\ny <= 2\nx >= 0")
    expect(page.get_by_text("f* = 4").first).to_be_visible()
    button(page, "Undo").click()
    expect(field(page, "Polynomial")).to_have_value(pasted)
    expect(field(page, "Region")).to_have_value("")


def test_where_floats_fail_the_page_says_so_and_waits_for_python(page, app):
    expanded = "x^4 - 4000x^3 + 6000000x^2 - 4000000000x + 1000000000000 + y^2"
    visit(page, app, "?" + urlencode({"f": expanded, "region": "", "x0": "1001, 1", "step": 2}))
    expect(part(page, "notice")).to_contain_text("waits for Python")
    end = point(page, "end")
    with frozen(app):
        part(page, "p").fill("0")
        expect_state(page, "run", "waiting")
        assert point(page, "end") == end
    expect_state(page, "run", "exact")
    assert query(page)["p"] in ("0", "0.0")
    assert point(page, "end") != end
    expect_step(page, 2)


def test_gestures_by_touch_on_a_phone(chromium, app):
    page = chromium.new_page(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    visit(page, app)
    with frozen(app):
        gestures.touch(page)
        (low, high), _ = view(page)["ranges"]
        swipe(page, [[1, 1], [0.5, 0.5]], [[1.5, 1.5], [2, 2]])
        assert view(page)["ranges"][0][1] - view(page)["ranges"][0][0] < (high - low) / 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.close()


def test_a_path_that_leaves_the_view_moves_it_only_at_the_next_step(page, app):
    visit(page, app, "?preset=tilted-valley&step=4")
    before = view(page)
    part(page, "parameter").fill("-0.5")
    expect(page.get_by_text("f is unbounded below").first).to_be_visible()
    wait_until_drawn(page)
    assert point(page, "point")[1] > before["ranges"][1][1]
    assert view(page) == before
    button(page, "Next").click()
    assert point(page, "point")[1] < view(page)["ranges"][1][1]


def test_a_slider_that_empties_the_region_says_so_and_springs_back(page, app):
    problem = {"f": "x + y", "region": "x^2 + y^2 <= r", "parameters": "r = 1 in [-1, 2]"}
    visit(page, app, "?" + urlencode({**problem, "x0": "0, 0.9"}))
    slide = "(input, r) => { input.value = r; input.dispatchEvent(new Event('input')); }"
    part(page, "parameter").evaluate(slide, 0.25)
    assert point(page, "start") == [0, 0.5]
    part(page, "parameter").evaluate(slide, -0.5)
    expect(part(page, "notice")).to_contain_text("seems empty")
    part(page, "parameter").dispatch_event("change")
    expect(part(page, "parameter")).to_have_value("1")
    assert point(page, "start") == [0, 0.9]
