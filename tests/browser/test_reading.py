"""What the page offers about the text that it has read."""

from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.browser.actions import button, expect_link, field, point, visit


def test_the_tidied_text_and_lost_powers_go_in_the_field_on_one_click(page, app):
    visit(page, app, "?" + urlencode({"f": "x² + y² (3.1)", "region": "1. x ≥ 1\n2. y ≤ 2"}))
    expect(page.locator("code", has_text="x >= 1")).to_be_visible()
    button(page, "Use the tidied text").click()
    expect(field(page, "Polynomial")).to_have_value("x^2 + y^2")
    expect(field(page, "Region")).to_have_value("x >= 1\ny <= 2")
    expect(button(page, "Use the tidied text")).to_have_count(0)

    field(page, "Polynomial").fill("f(x,y) = x2 + 2y2 - xy")
    field(page, "Polynomial").blur()
    button(page, "Use these powers").click()
    expect(field(page, "Polynomial")).to_have_value("f(x,y) = x^2 + 2y^2 - xy")


def test_a_switch_says_which_extreme_the_run_seeks(page, app):
    text = (
        "Find the maximum and minimum of x + 2y on the triangle with vertices (0,0), (2,0), (0,4)"
    )
    visit(page, app, "?" + urlencode({"f": text, "x0": "0.5, 1", "p": 1}))
    expect(page.get_by_text("The minimum.")).to_be_visible()
    expect(page.get_by_text("The maximum.")).to_be_visible()
    assert point(page, "end") == [0, 0]
    page.get_by_role("radio", name="Maximum").click()
    expect_link(page, {"sense": "max"})
    page.wait_for_function(
        "() => JSON.parse(document.querySelector('.rcm-player').dataset.end)[1] > 1"
    )
    button(page, "Use the tidied text").click()
    expect(button(page, "Use the tidied text")).to_have_count(0)
    expect(page.get_by_role("radio", name="Maximum")).to_be_checked()


def test_an_lp_file_opens_by_upload(page, app, tmp_path):
    path = tmp_path / "plan.lp"
    path.write_text("Maximize\n obj: a + 2 ab\nSubject To\n a + ab <= 10\n \\ a + ab <= 3\nEnd\n")
    visit(page, app)
    page.get_by_text("Open or save a file").first.click()
    page.locator("input[type=file]").set_input_files(path)
    expect(field(page, "Polynomial")).to_have_value(path.read_text())
    expect(page.get_by_text("f* = 20").first).to_be_visible()
