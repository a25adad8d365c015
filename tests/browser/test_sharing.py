import os
import re
import stat
import subprocess
import sys
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from benchmarks import harness
from rcm.storage.files import read_file, write_file
from rcm.storage.setup import Setup
from rcm.ui.shell import PAGES
from tests.browser.actions import (
    button,
    download,
    expect_link,
    expect_step,
    field,
    go_to,
    part,
    point,
    query,
    visit,
)

MARKUP = (
    "</script><img src=x onerror='window.ran=1'> **bold** [a](http://127.0.0.1:1/) "
    "www.example.invalid $x$"
)


def test_a_link_restores_everything_on_a_cold_server_and_across_pages(page):
    link = {
        "f": "x^4 + y^4 - 4xy + x",
        "region": "x >= -2",
        "x0": "-1.2,1",
        "p": "0.25",
        "seed": "7",
        "step": "3",
        "runs": "200",
    }
    with harness.server((sys.executable, "-m", "streamlit", "run", "app.py")) as cold:
        visit(page, cold, f"tune?{urlencode(link)}")
        expect(page.get_by_role("spinbutton", name="Runs for each p")).to_have_value("200")
        go_to(page, "Explore")
        expect_step(page, 3)
        button(page, "Next").click()
        page.wait_for_function("() => location.search.includes('step=4')")
        for name in ("Probability", "Benchmark", "Explore"):
            go_to(page, name)
            page.wait_for_function("() => location.search.includes('step=4')")
            assert query(page).items() >= {**link, "step": "4"}.items()
            if name != "Benchmark":
                expect(field(page, "Polynomial")).to_have_value(link["f"])
        expect_step(page, 4)
        page.reload()
        expect_step(page, 4)
        expect(field(page, "Region")).to_have_value("x >= -2")


def test_the_back_button_returns_to_the_last_problem(page, app):
    visit(page, app, "?f=x^2%2By^2&x0=1,2")
    field(page, "Start").fill("3, 4")
    field(page, "Start").press("Enter")
    expect(part(page, "caption")).to_contain_text("f = 25.")
    expect_link(page, {"x0": "3, 4"})
    page.go_back()
    expect(part(page, "caption")).to_contain_text("f = 5.")


def test_a_run_of_a_sweep_opens_in_the_player(page, app):
    visit(page, app, "tune")
    median = page.get_by_role("button", name="Play the median run")
    steps = re.search(r"arrives in (\d+)", median.inner_text())[1]
    median.click()
    expect_step(page, 0)
    part(page, "scrubber").fill(steps)
    expect_step(page, steps)
    assert point(page, "point") == pytest.approx([2.39, 2.97], abs=0.03)


def test_a_file_is_uploaded_saved_and_exported_with_its_text_as_text(page, app, tmp_path):
    setup = Setup(
        title=MARKUP,
        notes=MARKUP,
        objective="(x - 1)^2 + y^2",
        region=f"x >= 0 # {MARKUP}",
        start="3, 1",
        p=1.0,
    )
    (tmp_path / "mine.toml").write_bytes(write_file(setup).encode("utf-16"))
    visit(page, app)
    page.get_by_text("Open or save a file").click()
    page.locator("input[type=file]").set_input_files(tmp_path / "mine.toml")
    # As a list, this also waits for the old notes, which linger until the rerun ends, to go.
    expect(page.get_by_test_id("stText")).to_have_text([MARKUP])
    expect(
        page.get_by_test_id("stMain").locator(
            "a[href*='127.0.0.1:1'], a[href*=invalid], img[src=x]"
        )
    ).to_have_count(0)
    harness.wait_until_drawn(page)
    assert read_file(download(page, "Save the problem file").path().read_bytes())[0] == setup
    page.get_by_text("Share and export this run").click()
    expect(page.get_by_test_id("stMain").get_by_test_id("stCode")).to_contain_text("rcm.descend")
    harness.wait_until_drawn(page)
    assert "0,start,3.0,1.0,5.0" in download(page, "Steps as CSV").path().read_text("utf-8-sig")
    download(page, "Offline player (HTML)").save_as(tmp_path / "player.html")

    page.context.set_offline(True)
    page.goto((tmp_path / "player.html").as_uri())
    button(page, "Last").click()
    assert point(page, "point") == pytest.approx([1, 0], abs=0.01)
    expect(part(page, "caption")).to_contain_text("The run stops: 10 steps in a row")
    expect(page.locator("h1")).to_have_text(MARKUP)
    assert page.evaluate("window.ran") is None


def test_the_picker_writes_a_region_and_presenting_hides_the_inputs(page, app):
    visit(page, app)
    page.get_by_text("Pick a shape").click()
    button(page, "Use as region").click()
    expect(field(page, "Region")).to_have_value("-2 <= x <= 2\n-2 <= y <= 2")
    page.get_by_text("Present", exact=True).click()
    expect(field(page, "Region")).to_be_hidden()
    expect(page.locator(".rcm-player")).to_have_css("font-size", "19.5px")


@pytest.mark.parametrize("name", ["", *PAGES[1:]])
def test_every_control_has_a_label(page, app, name):
    visit(page, app, name)
    outline = page.locator("body").aria_snapshot()
    assert "slider" in outline
    assert (
        re.findall(
            r"- (?:button|slider|textbox|combobox|checkbox|switch|spinbutton)(?! \")", outline
        )
        == []
    )


def test_a_wheel_serves_every_page_from_a_read_only_folder(page, tmp_path):
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=harness.ROOT,
        check=True,
    )
    subprocess.run(
        [sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), site], check=True
    )
    files = sorted(site.rglob("*"))
    for path in files:
        path.chmod(path.stat().st_mode & ~stat.S_IWUSR)
    variables = {"PYTHONPATH": os.fspath(site), "PYTHONDONTWRITEBYTECODE": "1"}
    try:
        with harness.server(folder=tmp_path, variables=variables) as installed:
            for name in (*PAGES[1:], "?preset=example-2&step=2"):
                visit(page, installed, name)
            expect_step(page, 2)
            assert "Traceback" not in installed.log.read_text()
        assert sorted(site.rglob("*")) == files
    finally:
        for path in files:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)


def test_a_typing_error_leaves_the_last_picture_dimmed(page, app):
    visit(page, app)
    end = point(page, "end")
    field(page, "Polynomial").fill("x^4 + y^")
    field(page, "Polynomial").press("Enter")
    expect(page.get_by_text("last problem that could be read")).to_be_visible()
    is_dimmed = """() => {
      let product = 1, element = document.querySelector(".rcm-player");
      for (; element; element = element.parentElement) product *= getComputedStyle(element).opacity;
      return 0.2 < product && product < 0.6;
    }"""
    harness.wait_until_drawn(page)
    page.wait_for_function(is_dimmed)
    assert point(page, "end") == end


def test_one_click_shows_a_run_before_and_after_its_repair(page, app):
    query = {"f": "(x - 2)^2 + (y - 3)^2", "region": "x + 2y <= 1", "x0": "-3, 0"}
    visit(page, app, f"?{urlencode(query)}")
    expect(page.get_by_text("Why did this run stop here?")).to_be_visible()
    page.get_by_role("button", name="Repair: Let directions follow the region").first.click()
    expect(page.get_by_text("Repaired: 12 of 12 runs end within")).to_be_visible()
    expect(page.get_by_text("Your problem", exact=True)).to_be_visible()
    expect(field(page, "Region")).to_have_value(query["region"])
