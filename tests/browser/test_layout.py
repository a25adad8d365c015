"""What a class or a phone must see without scrolling."""

import pytest
from playwright.sync_api import expect

from benchmarks.harness import view, wait_until_drawn
from tests.browser.actions import button, part, visit


# The longest top lines, in two and in three variables, and a row of sliders.
@pytest.mark.parametrize("preset", ["goldstein-price", "example-2", "tilted-valley"])
def test_present_fits_a_projector_with_no_smaller_a_map(page, app, preset):
    visit(page, app, f"?preset={preset}&step=1")
    before = part(page, "stage").bounding_box()
    page.get_by_text("Present", exact=True).click()
    expect(page.locator(".rcm-player")).to_have_attribute("data-present", "true")
    wait_until_drawn(page)
    for name in ("stage", "controls", "knobs", "caption", "predict"):
        expect(part(page, name)).to_be_in_viewport(ratio=1)
    after = part(page, "stage").bounding_box()
    assert after["width"] >= before["width"]
    assert after["height"] >= before["height"]


def test_on_a_phone_play_is_under_the_map_and_the_scrubber_is_wide(chromium, app):
    with chromium.new_context(viewport={"width": 390, "height": 844}, has_touch=True) as phone:
        visit(page := phone.new_page(), app)
        _, top, _, height = view(page)["area"]
        bottom = part(page, "stage").bounding_box()["y"] + top + height
        # Between them lie the axis and the legend.
        assert 0 < button(page, "Play").bounding_box()["y"] - bottom < 110
        assert part(page, "scrubber").bounding_box()["width"] > 300
