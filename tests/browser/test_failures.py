"""Seeing why there is no minimum: the whole plane, level sets, the curve, and the gallery."""

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.harness import view, wait_until_drawn
from rcm.cli import main
from rcm.storage.presets.failures import CASES
from tests.browser.actions import (
    button,
    drag,
    expect_link,
    expect_state,
    expect_step,
    field,
    go_to,
    part,
    point,
    query,
    traces,
    visit,
)


def places(page, name):
    trace = traces(page)[name]
    rows = np.array([trace["x"], trace["y"]], float).T
    return rows[~np.isnan(rows[:, 0])]


def test_the_whole_plane_keeps_a_drifting_run_and_its_thin_valley_in_sight(page, app):
    visit(page, app, "?preset=drifting&seed=2&step=300")
    button(page, "Whole plane").click()
    button(page, "Level").click()
    expect_link(page, {"whole_plane": "1", "level": "1"})
    page.reload()
    wait_until_drawn(page)
    expect(part(page, "rim-note")).to_contain_text("radially unbounded exactly when")
    radius, far = places(page, "rim")[:, 0].max(), np.array(point(page, "point"))
    assert np.hypot(*far) > 400 * radius
    assert places(page, "point")[0] == pytest.approx(far * radius / (radius + np.hypot(*far)))
    assert view(page)["ranges"][1][1] > radius
    # The set {f <= c} is a millionth of a cell wide, and lies beyond the grid's last row.
    assert np.hypot(*places(page, "level-threads").T).min() > 0.99 * radius
    part(page, "level-slider").fill("9")
    expect_link(page, {"level_held": "1"})
    level = float(query(page)["level_at"])
    inside = places(page, "level-edges")
    x, y = (inside / (1 - np.hypot(*inside.T)[:, None] / radius))[
        np.hypot(*inside.T) < radius / 2
    ].T
    assert x**2 + (1 - x * y) ** 2 == pytest.approx(level, rel=0.02)
    # Halfway to the rim lies the point that is one radius out.
    drag(page, places(page, "start")[0], [-radius / 2, 0])
    assert point(page, "start") == pytest.approx([-radius, 0], abs=0.05 * radius)
    button(page, "Undo").first.click()
    expect_state(page, "start", "[2,-0.5]")
    expect(part(page, "level-value")).to_contain_text(f"{level:.4g}")
    expect(button(page, "Whole plane")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize("rest", ["", "%2Bz^2"])
def test_the_slider_takes_a_point_along_the_curve(page, app, rest):
    visit(page, app, f"?f=x^2%2B(1-xy)^2{rest}")
    expect(part(page, "formula")).to_contain_text("(1/t, t")
    part(page, "track").fill("48")
    expect(part(page, "track-value")).to_have_text("t = 16: f = 0.00391, and tends to 0")
    expect_link(page, {"curve_t": "16.0"})
    probe = traces(page, "scene-view" if rest else "stage")["probe"]
    assert probe["x"] + probe["y"] == [1 / 16, 16]
    assert not rest or "witness" in traces(page, "slice-map")


def test_the_controls_stay_away_where_there_is_a_minimum(page, app):
    visit(page, app, "?preset=four-wells")
    for name in ("whole", "shade", "track-row", "level-row"):
        expect(part(page, name)).to_be_hidden()


def test_a_run_that_stays_put_says_why_and_what_the_next_line_may_do(page, app):
    visit(page, app, "?preset=example-2&step=8")
    expect(part(page, "notice")).to_contain_text("8 steps: each line met the region only in single")
    expect(part(page, "notice")).to_contain_text("None of 400 trial lines")
    # From the saddle, a line moves the point if 2 tan(angle) > 1: 35 % of the random ones.
    visit(page, app, "?f=x^2%2B(1-xy)^2&x0=0,+0&aimed=" + ";".join(["1,+0"] * 6) + "&p=0&step=6")
    expect(part(page, "notice")).to_contain_text("a chance of about")
    chance = float(part(page, "notice").inner_text().split()[-2]) / 100
    assert chance == pytest.approx(0.5 - np.arctan(0.5) / np.pi, abs=0.06)


def test_a_repair_keeps_the_step_and_a_case_leaves_the_visitors_run_alone(page, app):
    visit(page, app, "?f=x^2%2B17y^2%2Bxy&x0=3,+4&p=0.3&step=4")
    go_to(page, "Failures")
    page.get_by_text(CASES["axes-only"].label).click()
    expect_state(page, "start", "[1,1]")
    expect_step(page, 0)
    button(page, "Last").click()
    expect_step(page, 60)
    seed = part(page, "seed").input_value()
    page.get_by_text("Repair: Use p = 0.5").click()
    expect(part(page, "p")).to_have_value("0.5")
    expect_step(page, 60)
    assert (part(page, "seed").input_value(), point(page, "end")[0] < 0) == (seed, True)
    expect_link(page, {"case_step": "60", "step": "4"})
    # The repair sets p, so the visitor's own p takes its place.
    part(page, "p").fill("0.2")
    expect(page.get_by_text("Assumption broken: None.")).to_be_visible()
    expect(part(page, "p")).to_have_value("0.2")
    go_to(page, "Explore")
    expect(field(page, "Polynomial")).to_have_value("x^2+17y^2+xy")
    expect(part(page, "p")).to_have_value("0.3")
    expect_step(page, 4)


def test_the_gallery_exports_as_one_lesson_that_asks_first(page, tmp_path):
    file = tmp_path / "gallery.html"
    assert main(["export", "failures", "--output", str(file)]) == 0
    page.goto(f"{file.as_uri()}#1")
    case = CASES["not-attained"]
    expect(part(page, "scene").locator("option")).to_have_count(2 * len(CASES))
    expect(part(page, "notes")).to_have_text(case.consequence)
    button(page, "Whole plane").click()
    assert "rim" in traces(page)
    part(page, "predict").check()
    expect(part(page, "notes")).to_have_text(case.question)
