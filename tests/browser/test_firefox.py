"""The player in Firefox. Playwright needs a build of its own, so Mozilla's Marionette drives it."""

import json
import shutil
import subprocess

import pytest
from marionette_driver import Wait
from marionette_driver.marionette import Marionette

import rcm
from benchmarks.harness import PATIENCE_MS, free_port
from rcm.player.export import live_file
from rcm.storage import presets

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")
PATIENCE = PATIENCE_MS / 1000


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    profile, port = tmp_path_factory.mktemp("profile"), free_port()
    (profile / "user.js").write_text(f'user_pref("marionette.port", {port});')
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        browser = Marionette(port=port)
        browser.start_session(timeout=PATIENCE)
        browser.set_window_rect(width=1366, height=860)
        yield browser
        browser.delete_session()
    finally:
        process.terminate()
        process.wait()


def until(browser, expression):
    def value(_):
        return browser.execute_script(f"return {expression}", sandbox=None)

    return Wait(browser, timeout=PATIENCE).until(value, message=expression)


def shown(name):
    return f"document.querySelector('.rcm-player')?.dataset.{name}"


def expect_the_librarys_run(browser, setup):
    start, end = (json.loads(until(browser, shown(name))) for name in ("start", "end"))
    run = rcm.descend(rcm.Problem(setup.objective, setup.region), start, p=setup.p, rng=setup.seed)
    assert end == pytest.approx(run.x, abs=1e-2)


@pytest.mark.parametrize("place", ["app", "file"])
def test_the_player_draws_steps_and_follows_a_drag(firefox, place, request, tmp_path):
    setup = presets.load(presets.FIRST)
    if place == "app":
        firefox.navigate(request.getfixturevalue("app").url)
    else:
        (file := tmp_path / "live.html").write_text(live_file([setup]), "utf-8")
        firefox.navigate(file.as_uri())
    until(firefox, f"{shown('step')} === '0'")
    until(firefox, "document.querySelector('[data-part=stage] .main-svg .scatterlayer path')")
    expect_the_librarys_run(firefox, setup)

    firefox.find_element("css selector", "[data-action=next]").click()
    until(firefox, f"{shown('step')} === '1'")

    before = until(firefox, shown("start"))
    handle = firefox.find_element("css selector", "[data-handle=start]")
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=handle).pointer_down()
    mouse.pointer_move(-60, 40, origin="pointer").pointer_up().perform()
    after = until(firefox, f"{shown('start')} !== '{before}' && {shown('start')}")
    assert all(new < old for new, old in zip(json.loads(after), json.loads(before), strict=True))
    expect_the_librarys_run(firefox, setup)
