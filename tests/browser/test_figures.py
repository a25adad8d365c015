"""What users expect of Plotly, on the pictures of an exported player."""

import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import rcm
from benchmarks.harness import view
from rcm.player.export import live_file
from rcm.storage import presets
from tests.browser.actions import (
    button,
    drag,
    drawn,
    handle,
    legend,
    part,
    pixel,
    point,
    traces,
    visit,
)
from tests.browser.gestures import DISK, SEED, START, WELLS

PROBLEM = rcm.Problem(WELLS, DISK)


@pytest.fixture
def show(page, tmp_path):
    def open_file(name=presets.FIRST, **changes):
        file = tmp_path / "run.html"
        file.write_text(live_file([presets.load(name).changed(**changes)]), "utf-8")
        page.goto(file.as_uri())
        traces(page)

    return open_file


def hovered(page, at):
    page.mouse.move(*pixel(page, at))
    return part(page, "stage").locator(".hovertext")


def numbers(label):
    text = label.text_content().replace("−", "-")
    return [float(each) for each in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", text)]


def press(page, name, label):
    part(page, name).hover()
    part(page, name).get_by_role("button", name=label, exact=True).click()


def saved(page, name, label):
    with page.expect_download() as download:
        press(page, name, label)
    return download.value


def test_the_panels_hold_pythons_run_and_the_hover_tells_its_numbers(page, show):
    show()
    run = rcm.descend(PROBLEM, START, rng=SEED)
    for _ in range(2):
        button(page, "Next").click()
    winner, gaps = traces(page, "restriction")["winner"], traces(page, "progress")["values"]["y"]
    assert [*winner["x"], *winner["y"]] == pytest.approx([run.lengths[1], run.path_fun[2]])
    assert gaps[:10] == pytest.approx(run.path_fun[:10] - rcm.optimize(PROBLEM, rng=0).fun)
    marks = traces(page, "directions")
    assert [*marks["random"]["x"], *marks["random"]["y"]] == pytest.approx(
        (run.path[2] - run.path[1]) / run.lengths[1]
    )
    # Stepping has not wiped the contours off the screen.
    assert part(page, "stage").locator(".js-fill[d^=M]:not([d='M0,0Z'])").count() > 16
    label = hovered(page, [-0.5, -2])
    expect(label).to_contain_text("x = ")
    x, y, f = numbers(label)
    assert [x, y] == pytest.approx([-0.5, -2], abs=0.1)
    assert f == pytest.approx(PROBLEM.objective([x, y]), abs=1e-3)
    expect(hovered(page, run.path[1])).to_contain_text("Step 1, axis")
    assert numbers(label)[1:] == pytest.approx(
        [run.lengths[0], *run.path[1], run.path_fun[1]], rel=1e-3
    )


def test_the_legend_and_the_users_view_outlast_a_step_until_they_are_reset(page, show):
    show()
    before = view(page)["ranges"]
    legend(page).locator(".traces", has_text="search line").locator(".legendtoggle").click()
    expect(legend(page).locator(".traces", has_text="search line")).to_have_css("opacity", "0.5")
    press(page, "stage", "Zoom out")
    traces(page)
    drag(page, [0, 0], [-1, 0])
    button(page, "Next").click()
    assert traces(page)["line"]["visible"] == "legendonly"
    moved = view(page)["ranges"]
    assert np.ptp(moved[0]) == pytest.approx(1.5 * np.ptp(before[0]))
    assert np.mean(moved[0]) - np.mean(before[0]) == pytest.approx(1, abs=0.03)
    assert point(page, "start") == START
    # The handle lies on the mark that Plotly drew.
    ring = part(page, "stage").locator(".scatterlayer .tracestart .point").bounding_box()
    grip = handle(page, "start").bounding_box()
    for at, size in (("x", "width"), ("y", "height")):
        assert ring[at] + ring[size] / 2 == pytest.approx(grip[at] + grip[size] / 2, abs=1)
    press(page, "stage", "Reset the view")
    assert view(page)["ranges"] == before


def test_a_panel_zooms_and_resets(page, show):
    show()
    steps = "(panel) => panel.querySelector('.rcm-figure').layout.xaxis.range"
    traces(page, "progress")
    whole, box = part(page, "progress").evaluate(steps), part(page, "progress").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 160, box["y"] + 110, steps=3)
    page.mouse.up()
    button(page, "Next").click()
    assert traces(page, "progress")["point"]["x"] == [1]
    assert np.ptp(part(page, "progress").evaluate(steps)) < np.ptp(whole) / 2
    press(page, "progress", "Reset the view")
    traces(page, "progress")
    assert part(page, "progress").evaluate(steps) == whole


def test_every_picture_saves_as_svg_and_png(page, show):
    show()
    for name, word in {
        "stage": "search line",
        "restriction": "step length λ",
        "progress": "step",
        "directions": "y",
    }.items():
        assert (
            word in ElementTree.parse(saved(page, name, "Save as SVG").path()).getroot().itertext()
        )
        with Image.open(saved(page, name, "Save as PNG").path()) as picture:
            assert picture.format == "PNG"
            assert picture.width == pytest.approx(
                3 * part(page, name).bounding_box()["width"], abs=3
            )
            assert picture.getpixel((1, 1)) == (255, 255, 255, 255)


def test_a_run_saves_as_numbered_frames_of_one_size(page, show):
    show(max_steps=2)
    before = view(page)
    with zipfile.ZipFile(saved(page, "stage", "Save the run as frames").path()) as archive:
        assert archive.testzip() is None
        assert archive.namelist() == ["frame-000.png", "frame-001.png", "frame-002.png"]
        frames = [Image.open(archive.open(name)).copy() for name in archive.namelist()]
    assert {frame.size for frame in frames} == {(1600, 1200)}
    assert len({frame.tobytes() for frame in frames}) == 3
    page.wait_for_function("() => document.querySelector('.rcm-figure').layout.width !== 800")
    assert view(page) == before
    assert "point" in drawn(page, START)


def test_predict_hides_the_witness_and_its_label(page, show):
    show("example-1")
    assert traces(page)["witness-labels"]["text"][0].strip()
    part(page, "predict").check()
    assert not any(name.startswith("witness") for name in traces(page))


def test_one_variable_is_drawn_on_the_graph_of_f(page, show):
    show("one-variable")
    f = rcm.Problem(presets.load("one-variable").objective).objective
    curve = traces(page)["curve"]
    assert curve["y"] == pytest.approx(f(np.array(curve["x"])[:, None]))
    page.mouse.click(*pixel(page, [2, 0]))
    (x,) = point(page, "start")
    assert x == pytest.approx(2, abs=0.05)
    assert "start" in drawn(page, [x, f([x])])


def test_the_still_figure_and_the_player_style_a_run_alike(page, show):
    show()
    live = traces(page)
    still = {each.meta: each for each in rcm.descend(PROBLEM, START, rng=SEED).figure().data}
    for name in ("axis", "random", "axis-ends", "start"):
        for key in {"line", "marker"} & set(live[name]):
            assert still[name][key].to_plotly_json() == live[name][key]


def test_the_map_marks_both_extremes_where_both_are_asked_for(page, show):
    show(objective="Find the maximum and minimum of 3x + 4y", region="x^2 + y^2 <= 25")
    assert "minimizers" in drawn(page, [-3, -4])
    assert "opposite" in drawn(page, [3, 4])
    expect(legend(page)).to_contain_text("maximiser")


def test_a_still_chart_saves_as_svg_too(page, app):
    visit(page, app, "failures")
    chart = page.locator(".stPlotlyChart").first
    chart.hover()
    with page.expect_download() as download:
        chart.get_by_role("button", name="Save as SVG").click()
    assert ElementTree.parse(download.value.path()).getroot().tag.endswith("svg")
