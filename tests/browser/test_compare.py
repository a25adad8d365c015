import json

import pytest
from playwright.sync_api import expect

import rcm
from benchmarks import harness
from rcm.figures.style import Style
from rcm.player import assets
from rcm.player.race import race_of
from rcm.storage import presets
from rcm.storage.playing import problem_of
from tests.browser.actions import button, field, part, visit


def ending(page, method):
    return page.locator(f"tr[data-method={method}] td").first


def click_at(plot, point):
    plot.scroll_into_view_if_needed()
    view = json.loads(plot.get_attribute("data-view"))
    left, top, width, height = view["area"]
    across, up = (
        (x - low) / (high - low) for x, (low, high) in zip(point, view["ranges"], strict=True)
    )
    plot.click(position={"x": left + across * width, "y": top + (1 - up) * height})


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

    def picture():
        return part(page, "map").locator("canvas").last.evaluate("canvas => canvas.toDataURL()")

    before = picture()
    button(page, "Next").click()
    expect(page.locator(".rcm-race")).to_have_attribute("data-step", "1")
    assert picture() != before
    button(page, "Last").click()
    expect(ending(page, "mixed")).to_be_visible()
