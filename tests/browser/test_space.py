"""The stages in space: the scene, the slice, the sphere of directions and the surface."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from rcm.player.export import live_file
from rcm.storage import presets
from rcm.studies.escape_cone import escape_chance
from tests.browser.actions import (
    button,
    expect_state,
    expect_step,
    frozen,
    handle,
    part,
    point,
    query,
    visit,
)

QUARTIC = presets.load("quartic-ball")
BALL = rcm.Problem(QUARTIC.objective, QUARTIC.region)
PIXEL = 0.03


def on_slice(page, at):
    """Where a point of the slice's map is on screen."""
    seen = json.loads(part(page, "slice-map").get_attribute("data-view"))
    corner = part(page, "slice-map").bounding_box()
    (left, right), (bottom, top) = seen["ranges"]
    x, y, width, height = seen["area"]
    return (
        corner["x"] + x + width * (at[0] - left) / (right - left),
        corner["y"] + y + height * (top - at[1]) / (top - bottom),
    )


def covered(page, name, layer):
    """The share of a picture that one of its canvases has paint on."""
    canvas = part(page, name).locator("canvas").nth(layer)
    return canvas.evaluate(
        """(canvas) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((value, k) => k % 4 === 3 && value).length / (data.length / 4);
        }"""
    )


def start_pixel(page):
    box = handle(page, "start").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def expect_pythons_end(page):
    run = rcm.descend(BALL, point(page, "start"), p=QUARTIC.p, rng=QUARTIC.seed)
    assert point(page, "end") == pytest.approx(run.x, abs=1e-4)


def test_the_scene_fills_its_panel_and_its_level_surface_shrinks(page, app):
    visit(page, app, "?preset=quartic-ball")
    assert covered(page, "scene", 0) > 0.5
    run = rcm.descend(BALL, QUARTIC.start, p=QUARTIC.p, rng=QUARTIC.seed)
    with frozen(app):
        shares = []
        for step in range(1, 4):
            button(page, "Next").click()
            expect_step(page, step)
            shares.append(covered(page, "scene", 1))
        assert shares[0] > shares[1] > shares[2] > 0.01
        shown = part(page, "level").inner_text().replace("−", "-")
        assert float(shown.removeprefix("f ≤")) == pytest.approx(run.path_fun[3], abs=1e-3)


def test_the_scene_turns_and_its_start_is_dragged(page, app):
    visit(page, app, "?preset=quartic-ball")
    with frozen(app):
        home = start_pixel(page)
        part(page, "scene").press("Shift+ArrowLeft")
        assert np.abs(start_pixel(page) - home).max() > 5
        button(page, "Fit").click()
        assert start_pixel(page) == pytest.approx(home, abs=1)
        target = home + np.array([-120, 60])
        page.mouse.move(*home)
        page.mouse.down()
        page.mouse.move(*target, steps=3)
        assert start_pixel(page) == pytest.approx(target, abs=2)
        expect_pythons_end(page)
        page.mouse.up()
    expect_state(page, "run", "exact")
    assert [float(x) for x in query(page)["x0"].split(",")] == point(page, "start")


def test_a_slice_slides_along_an_axis_and_takes_the_start(page, app):
    visit(page, app, "?preset=quartic-ball")
    with frozen(app):
        part(page, "slice").select_option(label="Hold y")
        part(page, "held-at").fill("-0.5")
        expect(part(page, "held-text")).to_have_text("y = −0.5")
        handle(page, "start").hover()
        page.mouse.down()
        page.mouse.move(*on_slice(page, [0.3, -1]), steps=3)
        page.mouse.up()
        assert point(page, "start") == pytest.approx([0.3, -0.5, -1], abs=PIXEL)
        handle(page, "start").press("Shift+ArrowUp")
        x, y, z = point(page, "start")
        assert (x, y) == pytest.approx((0.3, -0.5), abs=PIXEL)
        assert z > -0.7
        expect_pythons_end(page)
    expect_state(page, "run", "exact")
    page.wait_for_function("location.search.includes('slice')")
    assert query(page)["slice"] == "y = -0.5"
    page.reload()
    expect(part(page, "held-text")).to_have_text("y = −0.5")


def test_a_finger_turns_the_scene_and_a_tap_swaps_the_pictures(page, app):
    page.set_viewport_size({"width": 390, "height": 1100})
    visit(page, app, "?preset=quartic-ball")
    session, home = page.context.new_cdp_session(page), start_pixel(page)

    def touch(name, *shifts):
        box = part(page, name).bounding_box()
        for k, shift in enumerate(shifts):
            spot = {"x": box["x"] + 40 + shift, "y": box["y"] + box["height"] / 2}
            kind = "touchMove" if k else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [spot]})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch("scene", 0, 60, 200)
    assert np.abs(start_pixel(page) - home).max() > 20
    touch("slice-map", 0)
    expect(button(page, "Slice")).to_have_attribute("aria-pressed", "true")


def test_a_step_is_aimed_in_the_slice(page, app):
    visit(page, app, "?preset=quartic-ball&slice=z%3D0")
    with frozen(app):
        button(page, "Steer").click()
        page.mouse.click(*on_slice(page, [-0.8, 0.2]))
        expect_step(page, 1)
        step = rcm.line_search(BALL, QUARTIC.start, [-2, -1, 0])
        assert point(page, "point") == pytest.approx(step.x, abs=2 * PIXEL)


def test_an_exported_file_follows_the_hand_in_space(page, tmp_path):
    (path := tmp_path / "ball.html").write_text(live_file([QUARTIC.changed(cone=True)]), "utf-8")
    page.goto(path.as_uri())
    expect_step(page, 0)
    part(page, "slice").select_option(label="Hold z")
    before = part(page, "fan-note").inner_text()
    page.mouse.click(*on_slice(page, [0.5, -0.4]))
    assert point(page, "start") == pytest.approx([0.5, -0.4, 0.8], abs=PIXEL)
    expect_pythons_end(page)
    expect(part(page, "fan-note")).not_to_have_text(before)


def test_the_sphere_gives_the_chance_that_python_finds(page, app):
    visit(page, app, "?preset=quartic-ball&cone=1&step=3")
    expect(page.locator(".rcm-main")).to_contain_text("minimiser")
    minimizers = rcm.minimize(BALL, rng=0).minimizers
    found = escape_chance(BALL, np.array(point(page, "point")), minimizers)
    said = part(page, "fan-note").inner_text()
    chance = float(re.search(r"probability ([\d.]+\d)", said)[1])
    assert chance == pytest.approx(found.probability(QUARTIC.p), rel=0.15)
    part(page, "predict").check()
    expect(part(page, "fan-note")).to_contain_text("Predict hides the cone")


def test_a_flat_region_is_seen_face_on_and_its_start_stays_in_it(page, app):
    visit(page, app, "?preset=example-2")
    button(page, "Slice").click()
    expect(part(page, "slice-note")).to_contain_text("face on")
    page.mouse.click(*on_slice(page, [0.6, 0.8]))
    start = point(page, "start")
    assert (sum(start), np.linalg.norm(start)) == pytest.approx((0, 1), abs=PIXEL)


def test_a_maximisation_on_a_sphere_says_what_is_higher(page, app):
    visit(page, app, "?f=max+xyz%2Bx&region=x^2%2By^2%2Bz^2%3D4&x0=2,0,0")
    expect(part(page, "level")).to_have_text("f ≥ 2")
    assert covered(page, "scene", 0) > 0.5 > covered(page, "scene", 1) > 0.01


def test_the_surface_is_drawn_and_gives_way_to_the_map(page, app):
    visit(page, app, "?preset=himmelblau&step=3")
    button(page, "Surface").click()
    assert 0.2 < covered(page, "stage", 0) < 0.7
    expect(handle(page, "start")).to_have_count(0)
    button(page, "Surface").click()
    expect(handle(page, "start")).to_be_visible()
