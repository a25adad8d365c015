"""Each gesture on the first preset, checked against Python. None of them may need a server.

A gesture returns the link's keys that it should change, for a test in the app to wait for.
"""

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from tests.browser.actions import (
    button,
    drag,
    drawn,
    expect_state,
    expect_step,
    handle,
    legend,
    part,
    pixel,
    point,
    swipe,
    traces,
)

WELLS, DISK, START, SEED = "x^4 + y^4 - 4x^2 - 3y^2 + xy + x + y/2", "x^2 + y^2 <= 6", [2, 1], 11
DEEPEST = [-1.544, 1.309]
PIXEL = 0.03


def expect_pythons_end(page, region=DISK, objective=WELLS, **options):
    options = {"p": 0.5, "rng": SEED, **options}
    run = rcm.descend(rcm.Problem(objective, region), point(page, "start"), **options)
    assert point(page, "end") == pytest.approx(run.x, abs=1e-5)
    expect(part(page, "count")).to_contain_text(f"/ {run.nit}")


def text_of(numbers):
    return ", ".join(f"{x:g}" for x in numbers)


def drag_the_start(page):
    drag(page, START, [-1, -1.5], release=False)
    assert point(page, "start") == pytest.approx([-1, -1.5], abs=PIXEL)
    assert {"start", "point"} <= drawn(page, point(page, "start"))
    expect_pythons_end(page)
    # Outside the region, the start keeps to its rim.
    page.mouse.move(*pixel(page, [-2.6, -2.6]))
    page.mouse.up()
    assert point(page, "start") == pytest.approx([-np.sqrt(3)] * 2, abs=PIXEL)
    expect_pythons_end(page)
    return {"x0": text_of(point(page, "start"))}


def move_the_start_by_keys(page):
    handle(page, "start").press("Shift+ArrowLeft")
    handle(page, "start").press("ArrowDown")
    x, y = point(page, "start")
    assert 1 < x < 1.7
    assert 0.8 < y < 0.95
    expect_step(page, 0)
    expect_pythons_end(page)
    return {"x0": text_of([x, y])}


def slide_p(page):
    slider = part(page, "p").bounding_box()
    middle = slider["y"] + slider["height"] / 2
    page.mouse.move(slider["x"] + slider["width"] / 2, middle)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"] + 5, middle, steps=3)
    expect_pythons_end(page, p=1)
    page.mouse.up()
    part(page, "p").press("ArrowLeft")
    expect_pythons_end(page, p=0.99)
    return {"p": "0.99"}


def step_through_seeds(page):
    button(page, "Last").click()
    button(page, "Next seed").click()
    expect_pythons_end(page, rng=SEED + 1)
    part(page, "seed").fill("3")
    expect_pythons_end(page, rng=3)
    assert point(page, "point") == point(page, "end")
    return {"seed": "3"}


def steer(page):
    button(page, "Steer").click()
    page.mouse.move(*pixel(page, [-1, 1]))
    # On y = 1, f is x^4 - 4x^2 + 2x - 1.5.
    expect(part(page, "polynomial")).to_have_text("f = 2.5 − 18λ + 20λ² − 8λ³ + λ⁴")
    leap = [min(np.roots([4, 0, -8, 2])), 1]
    assert "aim" in drawn(page, [0.5, 1])
    page.mouse.click(*pixel(page, [-1, 1]))
    expect_step(page, 1)
    assert point(page, "point") == pytest.approx(leap)
    expect_pythons_end(page, aimed=[[-1, 0]])
    by_seed = rcm.descend(rcm.Problem(WELLS, DISK), START, rng=SEED).path_fun
    needed = np.argmax(by_seed <= rcm.Problem(WELLS).objective(leap))
    expect(part(page, "score")).to_contain_text("You: 1 step")
    expect(part(page, "score")).to_contain_text(f"The method: {needed} steps")
    page.mouse.click(*pixel(page, DEEPEST))
    expect(part(page, "score")).to_contain_text("You: 2 steps")
    button(page, "Undo").click()
    expect_step(page, 1)
    expect_pythons_end(page, aimed=[[-1, 0]])
    return {"aimed": "-1, 0"}


def steer_by_keys_after_the_seeds_steps(page):
    button(page, "Next").click()
    before = point(page, "point")
    button(page, "Steer").press("Enter")
    for key in ["ArrowRight"] * 6 + ["Enter"]:
        page.keyboard.press(key)
    expect_step(page, 2)
    assert point(page, "point")[1] == before[1]
    assert point(page, "point")[0] < before[0]
    return {"aimed": "0, 1; 1, 0"}


def click_out_a_polygon(page):
    button(page, "Region").click()
    for corner in ([-2, -2], [1, -2], [1, 1], [-2, 1]):
        page.mouse.click(*pixel(page, corner))
    expect(handle(page, "corner")).to_have_count(4)
    assert point(page, "start") == [1, 1]
    assert "boundary" in drawn(page, [1, -1])
    expect_pythons_end(page, "-2 <= x <= 1; -2 <= y <= 1")
    drag(page, [-2, 1], [-1, 2])
    expect_pythons_end(page, "y >= -2; x <= 1; x + 2y <= 3; 4x - y >= -6")
    expect_state(page, "problem", "moved")
    return {"region": "y >= -2\nx <= 1\nx + 2*y <= 3\n4*x - y >= -6"}


def reshape_the_disk_and_undo(page):
    button(page, "Region").click()
    drag(page, [np.sqrt(6), 0], [1.5, 0])
    expect_pythons_end(page, "x^2 + y^2 <= 1.5^2")
    drag(page, [0, 0], [0.5, -1])
    expect_pythons_end(page, "(x - 0.5)^2 + (y + 1)^2 <= 1.5^2")
    for _ in range(2):
        button(page, "Undo").click()
    assert point(page, "start") == START
    expect_state(page, "problem", "given")
    drag(page, [-1, 1], [-1, 2])
    expect_pythons_end(page, "(x + 1)^2 + (y - 1)^2 <= 1")
    return {"region": "(x + 1)^2 + (y - 1)^2 <= 1"}


def draw_by_keys(page):
    button(page, "Region").press("Enter")
    page.keyboard.press("d")
    assert np.hypot(*point(page, "start")) == pytest.approx(1.1, abs=PIXEL)
    expect_pythons_end(page, "x^2 + y^2 <= 1.1^2")
    return {"region": "x^2 + y^2 <= 1.21"}


def predict(page):
    assert "minimizers" in drawn(page, point(page, "end"))
    part(page, "predict").check()
    assert all(name.startswith("band") for name in drawn(page, point(page, "end")))
    expect(part(page, "count")).to_have_text("0 / ?")
    expect(part(page, "progress-note")).to_have_text("f never rises.")
    button(page, "Next").click()
    expect(part(page, "caption")).to_contain_text("Where on it is f lowest?")
    expect(part(page, "polynomial")).to_be_empty()
    assert point(page, "point") == START
    button(page, "Next").click()
    expect(part(page, "caption")).to_contain_text("leads to (2, −1.4)")
    return {"predict": "1"}


GESTURES = [
    drag_the_start,
    move_the_start_by_keys,
    slide_p,
    step_through_seeds,
    steer,
    steer_by_keys_after_the_seeds_steps,
    click_out_a_polygon,
    reshape_the_disk_and_undo,
    draw_by_keys,
    predict,
]


def touch(page):
    """On a page that takes touches."""
    swipe(page, [START, [0, 2]])
    assert point(page, "start") == pytest.approx([0, 2], abs=2 * PIXEL)
    button(page, "Steer").tap()
    swipe(page, [[1, 0], [point(page, "start")[0], -1]])
    expect_pythons_end(page, aimed=[[0, -1]])
    button(page, "Region").tap()
    swipe(page, [[-1, -1], [-1, 0]])
    expect_pythons_end(page, "(x + 1)^2 + (y + 1)^2 <= 1", aimed=[[0, -1]])


def slide_a_parameter(page):
    """On the preset active-constraint: (x - c)^2 + (y - 1)^2, with x + y <= 2 and c = 0."""
    button(page, "First").click()
    before = traces(page)["band:3"]
    expect(legend(page)).to_contain_text("minimiser")
    part(page, "parameter").fill("-1")
    assert point(page, "end") == pytest.approx([-1, 1], abs=1e-3)
    assert traces(page)["band:3"] != before
    expect(legend(page)).not_to_contain_text("minimiser")
    expect_state(page, "problem", "moved")
