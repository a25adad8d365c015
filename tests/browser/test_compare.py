import json

import pytest
from playwright.sync_api import expect

import rcm
from benchmarks import harness
from rcm.experiments.playing import problem_of
from rcm.figures.style import Style
from rcm.player import assets
from rcm.player.race import race_of
from rcm.storage import presets
from tests.browser.actions import button, expect_link, field, part, query, traces, visit


def ending(page, method):
    return page.locator(f"tr[data-method={method}] td").first


def click_at(plot, point):
    area = plot.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    layout, box = (
        plot.locator(".rcm-figure").evaluate("(figure) => figure.layout"),
        area.bounding_box(),
    )
    ranges = (layout[axis]["range"] for axis in ("xaxis", "yaxis"))
    across, up = ((x - low) / (high - low) for x, (low, high) in zip(point, ranges, strict=True))
    area.click(position={"x": across * box["width"], "y": (1 - up) * box["height"]})


def step_axis(page):
    traces(page, "chart")
    return (
        part(page, "chart").locator(".rcm-figure").evaluate("(figure) => figure.layout.xaxis.type")
    )


def test_reached_first_on_a_cold_server_it_shows_its_point_and_a_basin_starts_a_race(page):
    with harness.server() as cold:
        visit(page, cold, "compare")
        expect(part(page, "verdict").first).to_contain_text("The paper's mix reaches the global")
        for shown in (page.locator(".rcm-race table"), button(page, "Play")):
            expect(shown).to_be_in_viewport(ratio=0.99)
        expect(ending(page, "gradient-descent")).to_have_text("local minimum")

        maps = page.locator(".rcm-basins .rcm-plot")
        expect(maps).to_have_count(5)
        click_at(maps.nth(1), (-1, 2))
        expect(ending(page, "gradient-descent")).to_have_text("global minimum")
        start = json.loads(page.locator(".rcm-race").get_attribute("data-start"))
        assert start == pytest.approx([-1, 2], abs=0.1)
        expect(field(page, "Start")).to_have_value(", ".join(f"{x:g}" for x in start))
        assert "step_size" not in query(page)

        click_at(part(page, "map"), (-1.5, -1.5))
        expect(ending(page, "gradient-descent")).to_have_text("local minimum")
        page.get_by_text("Chance of the global minimum", exact=True).click()
        expect(page.locator(".rcm-basins")).to_have_attribute("data-colouring", "chance")
        assert "Traceback" not in cold.log.read_text()


@pytest.mark.parametrize(
    ("preset", "hint"),
    [("one-variable", "chord"), ("quartic-ball", "turn"), ("five-variables", "of the 5 variables")],
)
def test_the_race_plays_in_a_file_and_predict_hides_its_ending(page, tmp_path, preset, hint):
    setup = presets.load(preset).changed(predict=True)
    problem = problem_of(setup)
    data = assets.to_json(race_of(problem, rcm.optimize(problem, rng=0), setup, Style()))
    script, path = assets.inline_script("race", data, "here"), tmp_path / "race.html"
    markup = f'<meta charset="utf-8"><style>{assets.styles()}</style><div id="here"></div>{script}'
    path.write_text(markup, "utf-8")
    page.goto(path.as_uri())
    expect(part(page, "hint")).to_contain_text(hint)
    expect(ending(page, "mixed")).to_be_hidden()
    assert len(traces(page, "map")["lane:mixed"]["x"]) == 1
    # A scene leaves out a trace that has no points.
    assert traces(page, "map").get("coming:mixed", {"x": [None]})["x"] == [None]
    button(page, "Next").click()
    expect(page.locator(".rcm-race")).to_have_attribute("data-step", "1")
    run = rcm.descend(problem, setup.start, p=setup.p, rng=setup.seed)
    assert traces(page, "map")["lane:mixed"]["x"] == pytest.approx(run.path[:2, 0])
    button(page, "Last").click()
    expect(ending(page, "mixed")).to_be_visible()


def test_a_link_keeps_the_step_and_the_switches_and_no_end_point_is_cut_off(page, app):
    page.set_viewport_size({"width": 1280, "height": 720})
    visit(page, app, "compare?preset=race-wells")
    assert step_axis(page) == "linear"
    assert page.locator(".rcm-race-table, .rcm-race td").evaluate_all(
        "(cells) => cells.every((cell) => cell.scrollWidth <= cell.clientWidth)"
    )
    button(page, "Log").click()
    expect_link(page, {"log_steps": "1"})
    part(page, "scrubber").fill("7")
    expect_link(page, {"race_step": "7", "log_steps": "1"})
    page.reload()
    expect(page.locator(".rcm-race")).to_have_attribute("data-step", "7")
    assert step_axis(page) == "log"


def test_a_click_on_a_basin_map_from_far_away_fixes_neither_step_size_nor_seed(page, app):
    visit(page, app, "compare?f=x^4-4x^2%2Bx%2By^2&x0=9,9&seed=5&methods=mixed,gradient-descent")
    click_at(page.locator(".rcm-basins .rcm-plot").first, (0.5, 0.5))
    page.wait_for_function("location.search.includes('run_seed')")
    assert "step_size" not in query(page)
    assert query(page)["seed"] == "5"
