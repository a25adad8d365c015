"""The stages in space: the scene, the slice, the sphere of directions and the surface.

A scene takes most of a second to draw without a graphics card, so each test does several things.
"""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from rcm.player.export import live_file
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.studies.escape_cone import escape_chance
from tests.browser.actions import (
    button,
    expect_link,
    expect_state,
    expect_step,
    frozen,
    handle,
    part,
    point,
    traces,
    visit,
)

QUARTIC = presets.load("quartic-ball")
BALL = rcm.Problem(QUARTIC.objective, QUARTIC.region)
PIXEL = 0.03
WITHOUT_WEBGL = """
const { getContext } = HTMLCanvasElement.prototype;
HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
  return kind.includes("webgl") ? null : getContext.call(this, kind, ...options);
};
"""


@pytest.fixture(autouse=True)
def small_window(page):
    """A scene's cost goes with its pixels."""
    page.set_viewport_size({"width": 1100, "height": 560})


@pytest.fixture
def export(page, tmp_path):
    def opened(setup):
        (path := tmp_path / "run.html").write_text(live_file([setup]), "utf-8")
        page.goto(path.as_uri())
        page.wait_for_selector(".rcm-player[data-step]", state="attached")

    return opened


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


def points(page, name, picture="scene-view"):
    trace = traces(page, picture)[name]
    rows = np.array([trace[axis] for axis in "xyz" if axis in trace], float).T
    return rows[np.isfinite(rows[:, 0])]


def camera(page):
    figure = part(page, "scene-view").locator(".rcm-figure:not([aria-busy])")
    return figure.evaluate("({ layout: { scene } }) => [scene.camera.eye, scene.aspectratio]")


def start_pixel(page):
    box = handle(page, "start").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def expect_hover(page, pixel, text):
    """Plotly finds what is under the pointer in the frame before, so it must keep moving."""
    page.wait_for_function(
        """([x, y, text]) => {
          const canvas = document.querySelector("[data-part=scene-view] canvas");
          const sway = (window.sway = window.sway ? 0 : 1);
          canvas.dispatchEvent(new MouseEvent("mousemove", { clientX: x + sway, clientY: y }));
          const label = canvas.closest(".rcm-figure").querySelector(".hovertext");
          return label?.textContent.includes(text);
        }""",
        arg=[*pixel, text],
    )


def expect_pythons_end(page):
    run = rcm.descend(BALL, point(page, "start"), p=QUARTIC.p, rng=QUARTIC.seed)
    assert point(page, "end") == pytest.approx(run.x, abs=1e-4)


def test_the_level_surface_follows_the_run_and_the_camera_stays_put(page, app):
    visit(page, app, "?preset=quartic-ball")
    run = rcm.descend(BALL, QUARTIC.start, p=QUARTIC.p, rng=QUARTIC.seed)
    assert np.linalg.norm(points(page, "region"), axis=1) == pytest.approx(2, abs=0.01)
    with frozen(app):
        home = camera(page)
        page.mouse.move(*(start_pixel(page) - [150, 0]))
        page.mouse.down()
        page.mouse.move(*(start_pixel(page) - [100, 0]))
        page.mouse.up()
        turned = camera(page)
        assert turned != home
        for step in (1, 2):
            button(page, "Next").click()
            expect_step(page, step)
            level = BALL.objective(points(page, "level"))
            assert level == pytest.approx(run.path_fun[step], abs=0.05)
            assert points(page, "point") == pytest.approx(run.path[[step]])
            assert camera(page) == turned
        shown = part(page, "level").inner_text().replace("−", "-")
        assert float(shown.removeprefix("f ≤")) == pytest.approx(run.path_fun[2], abs=1e-3)
        # The start is inside the ball, and Plotly draws it where the handle is.
        expect_hover(page, start_pixel(page), "Start(1.2, 1.2, 0.8)")


def test_the_scene_turns_and_zooms_and_its_start_is_dragged(page, app):
    visit(page, app, "?preset=quartic-ball")
    with frozen(app):
        home = start_pixel(page)
        part(page, "scene-view").press("Shift+ArrowLeft")
        assert np.abs(start_pixel(page) - home).max() > 5
        part(page, "scene-view").dispatch_event("wheel", {"deltaY": -300})
        assert points(page, "region").min() > -1
        part(page, "scene-view").get_by_role("button", name="Reset the view").click()
        assert start_pixel(page) == pytest.approx(home, abs=1)
        target = home + np.array([-120, 60])
        page.mouse.move(*home)
        page.mouse.down()
        page.mouse.move(*target, steps=2)
        assert start_pixel(page) == pytest.approx(target, abs=2)
        expect_pythons_end(page)
        page.mouse.up()
    expect_link(page, {"x0": ", ".join(f"{x:g}" for x in point(page, "start"))})
    expect_state(page, "run", "exact")


def test_without_webgl_a_slice_slides_and_takes_the_start(page, app):
    page.add_init_script(WITHOUT_WEBGL)
    visit(page, app, "?preset=quartic-ball")
    expect(part(page, "scene-view")).to_contain_text("needs WebGL")
    assert traces(page, "restriction")
    with frozen(app):
        part(page, "slice").select_option(label="Hold y")
        part(page, "held-at").fill("-0.5")
        expect(part(page, "held-text")).to_have_text("y = −0.5")
        rim = points(page, "boundary", "slice-map")
        assert np.linalg.norm(rim, axis=1) == pytest.approx(np.sqrt(3.75), abs=0.01)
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
    expect_link(page, {"slice": "y = -0.5"})
    page.reload()
    expect(part(page, "held-text")).to_have_text("y = −0.5")


def test_a_finger_turns_the_scene_and_a_tap_swaps_the_pictures(page, export):
    page.set_viewport_size({"width": 390, "height": 1400})
    export(QUARTIC)
    session, home = page.context.new_cdp_session(page), camera(page)

    def touch(name, *places):
        """Each place gives the fingers' distances from the left of the picture."""
        box = part(page, name).bounding_box()
        for k, fingers in enumerate(places):
            y = box["y"] + box["height"] - 80
            spots = [{"id": i, "x": box["x"] + x, "y": y} for i, x in enumerate(fingers)]
            kind = "touchMove" if k else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": spots})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch("scene-view", [40], [100], [240])
    turned = camera(page)
    assert turned != home
    button(page, "Next").dispatch_event("click")
    expect_step(page, 1)
    assert camera(page) == turned
    touch("scene-view", [150, 200], [100, 250])
    assert np.ptp(points(page, "region"), axis=0).max() < 3
    touch("slice-map", [40])
    expect(button(page, "Slice")).to_have_attribute("aria-pressed", "true")


def test_the_slice_takes_the_start_and_an_aimed_step_and_the_sphere_follows(page, export):
    export(QUARTIC.changed(cone=True, slice="z = 0.8"))
    page.mouse.click(*on_slice(page, [0.5, -0.4]))
    start = point(page, "start")
    assert start == pytest.approx([0.5, -0.4, 0.8], abs=PIXEL)
    expect_pythons_end(page)
    found = escape_chance(BALL, np.array(start), rcm.minimize(BALL, rng=0).minimizers)
    chance = re.search(r"probability ([\d.]+\d)", part(page, "fan-note").inner_text())[1]
    assert float(chance) == pytest.approx(found.probability(QUARTIC.p), rel=0.15)
    assert len(points(page, "patches", "fan")) > 100
    button(page, "Steer").click()
    page.mouse.click(*on_slice(page, np.add(start[:2], [-2, 1])))
    expect_step(page, 1)
    step = rcm.line_search(BALL, start, [-2, 1, 0])
    assert point(page, "point") == pytest.approx(step.x, abs=2 * PIXEL)
    part(page, "predict").check()
    expect(part(page, "fan-note")).to_contain_text("Predict hides the cone")
    assert "patches" not in traces(page, "fan")


def test_a_flat_region_is_seen_face_on_and_its_start_stays_in_it(page, export):
    export(presets.load("example-2"))
    assert points(page, "sheet").sum(axis=1) == pytest.approx(0, abs=1e-9)
    button(page, "Slice").click()
    expect(part(page, "slice-note")).to_contain_text("face on")
    page.mouse.click(*on_slice(page, [0.6, 0.8]))
    start = point(page, "start")
    assert (sum(start), np.linalg.norm(start)) == pytest.approx((0, 1), abs=PIXEL)


def test_a_maximisation_on_a_sphere_shows_what_is_higher(page, export):
    export(Setup().changed(objective="max xyz + x", region="x^2 + y^2 + z^2 = 4", start="2, 0, 0"))
    expect(part(page, "level")).to_have_text("f ≥ 2")
    x, y, z = points(page, "caps").T
    assert (x * y * z + x).min() == pytest.approx(2, abs=0.05)
    assert x**2 + y**2 + z**2 == pytest.approx(4, abs=0.05)


def test_the_surface_is_drawn_and_gives_way_to_the_map(page, export):
    export(setup := presets.load("himmelblau"))
    button(page, "Surface").click()
    sheet = points(page, "sheet", "stage")
    values = rcm.Problem(setup.objective).objective(sheet[:, :2])
    assert traces(page)["sheet"]["customdata"] == pytest.approx(values)
    assert np.diff(sheet[np.argsort(values), 2]).min() > -1e-9
    expect(handle(page, "start")).to_have_count(0)
    button(page, "Surface").click()
    expect(handle(page, "start")).to_be_visible()
