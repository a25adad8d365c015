"""An exported file, opened from disk with the network switched off."""

import numpy as np
import pytest
from playwright.sync_api import expect

import rcm
from rcm.player.export import live_file
from rcm.storage import lesson, presets
from rcm.storage.setup import Setup
from tests.browser import gestures, swarm
from tests.browser.actions import button, drag, expect_step, part, point

MARKUP = '</script></title><img src=x onerror="document.title=1"><b>bold</b> {0} $& <!--'


@pytest.fixture(scope="module")
def first_preset():
    return live_file([presets.load(presets.FIRST)])


@pytest.fixture
def opened(page, tmp_path):
    def open_file(html, page=page, ready=".rcm-lesson [data-step]"):
        file = tmp_path / "live.html"
        file.write_text(html, "utf-8")
        page.context.set_offline(True)
        page.goto(file.as_uri())
        page.wait_for_selector(ready)
        return page

    return open_file


@pytest.mark.parametrize("gesture", gestures.GESTURES)
def test_each_gesture_works(opened, first_preset, gesture):
    gesture(opened(first_preset))


def test_touch_works_on_a_phone(chromium, opened, first_preset):
    with chromium.new_context(viewport={"width": 390, "height": 844}, has_touch=True) as phone:
        page = opened(first_preset, phone.new_page())
        gestures.touch(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_what_only_python_knows_is_withdrawn_while_a_parameter_is_moved(opened):
    page = opened(live_file([presets.load("active-constraint")]))
    expect(part(page, "objective")).to_have_text("minimise f = (x − c)² + (y − 1)²")
    expect(part(page, "constraints")).to_have_text("subject to x + y ≤ 2")
    expect(part(page, "badge")).to_contain_text("The theorem applies: yes")
    expect(part(page, "f-star")).to_have_text("f* = 0 at (0, 1), certified exactly.")
    gestures.slide_a_parameter(page)
    expect(part(page, "badge")).to_be_hidden()
    expect(part(page, "f-star")).to_be_empty()

    # At c = 2 the least value is half the squared excess of (2, 1) over the face.
    part(page, "parameter").fill("2")
    button(page, "The swarm").click()
    swarm.at_the_end(page)
    expect(part(page, "goal")).to_contain_text("lowest value that long runs found, 0.5")
    expect(page.locator(".rcm-swarm")).not_to_contain_text("f*")

    button(page, "One run").click()
    part(page, "parameter").fill("0")
    expect(part(page, "badge")).to_be_visible()
    part(page, "p").first.fill("1")
    expect(part(page, "badge")).to_contain_text("The theorem applies: no")


def test_the_swarm_takes_the_players_start_and_seed_and_follows_p(opened, first_preset):
    page = opened(first_preset)
    drag(page, gestures.START, [-1, -1.5])
    part(page, "seed").fill("40")
    start, problem = point(page, "start"), rcm.Problem(gestures.WELLS, gestures.DISK)
    level = rcm.minimize(problem, rng=0).fun + 1e-3
    button(page, "The swarm").click()
    for p in (0.5, 0.07, 0.93):
        ends = [
            rcm.descend(problem, start, p=p, rng=seed, max_steps=50, patience=None).fun
            for seed in range(40, 240)
        ]
        assert swarm.at_the_end(page, p)["arrived"] == np.sum(np.array(ends) <= level)


def test_scenes_come_in_order_and_their_words_stay_text(opened):
    first = Setup(title=MARKUP, notes=MARKUP, credit=MARKUP, objective="max x1 - x1^2")
    page = opened(live_file([first, presets.load("quartic-ball"), presets.load("five-variables")]))
    for name in ("title", "notes", "credit"):
        expect(part(page, name)).to_contain_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)
    expect(part(page, "objective")).to_have_text("maximise f = x₁ − x₁²")
    expect(part(page, "f-star")).to_contain_text("f* = 1/4 = 0.25")
    for title in ("3-D: a quartic in a ball", "5-D: a chain of double wells"):
        button(page, "The swarm").click()
        assert swarm.at_the_end(page)["arrived"] > 0
        button(page, "Next scene").click()
        expect(part(page, "title")).to_have_text(title)
    expect(button(page, "Next scene")).to_be_disabled()
    page.reload()
    assert len(point(page, "start")) == 5


def test_where_floats_fail_the_file_says_so_and_shows_pythons_runs(opened):
    page = opened(live_file([Setup(objective=swarm.EXPANDED, start="5, 4", view="swarm")]))
    expect(part(page, "limit")).to_contain_text("16 digits")
    expect(part(page, "p")).to_be_disabled()
    assert swarm.at_the_end(page)["arrived"] > 100


def test_every_scene_of_the_lesson_opens_on_its_view(opened):
    scenes = lesson.scenes()
    page = opened(live_file(scenes))
    for index, scene in enumerate(scenes):
        part(page, "scene").select_option(str(index))
        expect(part(page, "title")).to_have_text(scene.title)
        expect(page.locator("[data-view][aria-pressed=true]")).to_have_attribute(
            "data-view", scene.view or "run"
        )
        if scene.view == "swarm":
            expect(part(page, "curve-note")).to_have_text("Which p does best?")
            button(page, "Reveal the curve").click()
            expect(part(page, "curve-note")).to_have_text("200 runs for each p.")


def test_a_notebook_shows_the_same_player(opened):
    run = rcm.descend(rcm.Problem(gestures.WELLS), [2, 1], rng=3, rule="cyclic")
    frame = opened(run.player()._repr_html_(), ready="iframe").frame_locator("iframe")
    button(frame, "Next").click()
    expect_step(frame, 1)
    assert point(frame, "end") == run.x.tolist()


def test_a_file_opens_where_it_was_saved_and_keeps_what_is_done_in_it(opened):
    first = presets.load(presets.FIRST).changed(step=3, phase=2, slow=True, present=True)
    page = opened(live_file([first, presets.load("one-variable")]))
    expect(button(page, "Present")).to_have_attribute("aria-pressed", "true")
    expect(part(page, "caption-title")).to_have_text("Step 3, direction.")
    drag(page, gestures.START, [-1, -1.5])
    part(page, "p").fill("0.2")
    before = point(page, "start"), point(page, "end")
    button(page, "Present").click()
    page.emulate_media(color_scheme="dark")
    expect(page.locator(".rcm-player")).to_have_css("color-scheme", "dark")
    expect(part(page, "notes")).to_be_empty()
    for name, scene in (("Next scene", "2"), ("Previous scene", "1")):
        button(page, name).click()
        expect(page.locator(".rcm-lesson")).to_have_attribute("data-scene", scene)
    expect(part(page, "caption-title")).to_have_text("Step 3, direction.")
    assert (point(page, "start"), point(page, "end")) == before
    for _ in range(2):
        page.keyboard.press("Control+z")
    assert point(page, "start") == gestures.START
    expect(part(page, "notes")).to_have_text(first.notes)
