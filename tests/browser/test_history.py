"""Nothing that a user did is lost: after Undo, Back, a reload, a saved file, or a restart."""

import random
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks import harness
from benchmarks.harness import pixel, wait_until_drawn
from rcm.storage import presets
from rcm.storage.files import read_file
from tests.browser.actions import (
    button,
    download,
    drag,
    enter,
    expect_link,
    expect_state,
    expect_step,
    field,
    go_to,
    part,
    point,
    visit,
)
from tests.browser.gestures import START, WELLS

SCREEN = """() => {
  const { dataset } = document.querySelector(".rcm-player");
  const part = (name) => document.querySelector(`[data-part=${name}]`);
  const field = (name) =>
    document.querySelector(`[class*=st-key-field_${name}-] :is(textarea, input)`);
  return {
    objective: field("objective").value, x0: field("start").value,
    adapted: field("adapted").checked, p: part("p").value, seed: part("seed").value,
    start: dataset.start, end: dataset.end, step: dataset.step, phase: dataset.phase,
    slow: part("slow").checked, predict: part("predict").checked,
  };
}"""
# Undo leaves these as they are.
SWITCHES = ("slow", "predict")


def screen(page):
    """Once Python has answered, and the address has the step."""
    wait_until_drawn(page)
    expect_state(page, "run", "exact")
    seen = page.evaluate(SCREEN)
    step, phase = (
        None if seen[k] == rest else seen[k] for k, rest in (("step", "0"), ("phase", "4"))
    )
    expect_link(page, {"f": seen["objective"], "x0": seen["x0"], "step": step, "phase": phase})
    return seen


class Visitor:
    """Acts at random, and works out from the screens alone what each way back must show."""

    def __init__(self, page, seed):
        self.page, self.rng = page, random.Random(seed)
        self.now = screen(page)
        self.undoable, self.entries = [], []

    def look(self):
        self.now = screen(self.page)
        return self.now

    def acted(self, is_undoable=True):
        before = self.now
        self.entries.append(before)
        self.undoable += [before] * is_undoable
        self.look()

    def anywhere(self):
        return pixel(self.page, [self.rng.uniform(-1.5, 1.5) for _ in "xy"])

    def drag_the_start(self):
        drag(self.page, point(self.page, "start"), [self.rng.uniform(-1.5, 1.5) for _ in "xy"])
        self.acted()

    def slide_p(self):
        others = sorted({"0.1", "0.3", "0.7", "0.9"} - {self.now["p"]})
        part(self.page, "p").fill(self.rng.choice(others))
        self.acted()

    def next_seed(self):
        button(self.page, "Next seed").click()
        self.acted()

    def steer(self):
        button(self.page, "Steer").click()
        self.look()
        self.page.mouse.click(*self.anywhere())
        self.page.keyboard.press("Escape")
        self.acted()

    def type_a_formula(self):
        text = f"{WELLS} + {self.rng.randrange(1, 10**6)}"
        enter(self.page, "Polynomial", text)
        expect_link(self.page, {"f": text})
        self.acted()

    def flip_a_sidebar_switch(self):
        self.page.get_by_text("Adapted directions", exact=True).click()
        expect_link(self.page, {"adapted": None if self.now["adapted"] else "1"})
        self.acted()

    def flip_a_players_switch(self):
        part(self.page, name := self.rng.choice(SWITCHES)).click()
        expect_link(self.page, {name: None if self.now[name] else "1"})
        # It may move to the end of a step, and the entry that is left behind has that.
        self.now |= {name: screen(self.page)[name] for name in ("step", "phase")}
        self.acted(is_undoable=False)

    def step(self):
        for _ in range(self.rng.randint(1, 5)):
            self.page.locator(".rcm-player").press("ArrowRight")
        self.look()

    def mistype_and_mend(self):
        before = self.now
        for text in (before["objective"] + ")", before["objective"]):
            enter(self.page, "Polynomial", text)
            expect_link(self.page, {"f": text})
        self.entries.clear()
        assert self.look() == before

    def visit_another_page(self):
        before = self.now
        go_to(self.page, "Failures")
        self.page.go_back()
        expect(part(self.page, "steer")).to_be_visible()
        assert self.look() == before

    def undo(self):
        if self.undoable:
            wanted = self.undoable.pop() | {name: self.now[name] for name in SWITCHES}
            self.page.locator(".rcm-player").press("Control+z")
            self.acted(is_undoable=False)
            if wanted["phase"] != "4" and not wanted["slow"]:
                # That line of the step is shown only at the pace that it was left at.
                wanted["phase"] = self.now["phase"]
            assert self.now == wanted

    def back(self):
        if self.entries:
            wanted = self.entries.pop()
            number = self.page.evaluate("history.length")
            self.page.evaluate(
                """() => new Promise((done) => {
                  addEventListener("popstate", () => setTimeout(done), { once: true });
                  history.back();
                })"""
            )
            self.undoable.clear()
            assert self.look() == wanted
            assert self.page.evaluate("history.length") == number

    def reload(self):
        before = self.now
        self.page.reload()
        self.undoable.clear()
        assert self.look() == before

    def save_then_open(self, folder):
        saved = self.now
        self.page.get_by_text("Open or save a file").click()
        download(self.page, "Save the problem file").save_as(folder / "saved.toml")
        self.slide_p()
        self.flip_a_players_switch()
        self.page.locator("input[type=file]").set_input_files(folder / "saved.toml")
        expect_link(self.page, {"p": saved["p"]})
        self.acted()
        assert self.now == saved


@pytest.mark.parametrize("seed", range(3))
def test_each_way_back_gives_the_screen_that_it_should(page, app, tmp_path, seed):
    visit(page, app, "?preset=four-wells")
    user = Visitor(page, seed)
    actions = [
        *(user.drag_the_start, user.slide_p, user.next_seed, user.steer, user.type_a_formula),
        *(user.flip_a_sidebar_switch, user.flip_a_players_switch, user.step, user.step),
        *(user.mistype_and_mend, user.visit_another_page, user.undo),
    ]
    for action in user.rng.sample(actions, len(actions)):
        action()
    while user.undoable:
        user.undo()
    for way_back in user.rng.sample([user.back, user.back, user.reload], 3):
        user.rng.choice(actions[:8])()
        way_back()
    user.step()
    user.save_then_open(tmp_path)
    user.undo()


def test_the_menu_adds_one_entry_and_a_pages_own_preset_keeps_its_step(page, app):
    visit(page, app)
    part(page, "scrubber").fill("6")
    entries = page.evaluate("history.length")
    go_to(page, "Compare")
    expect_link(page, {"preset": "race-wells"})
    page.go_back()
    expect_step(page, 6)
    go_to(page, "Failures")
    go_to(page, "Explore")
    expect_step(page, 6)
    assert page.evaluate("history.length") == entries + 2


def test_a_file_holds_what_was_typed_and_shown_a_moment_before(page, app):
    visit(page, app)
    page.get_by_text("Open or save a file").click()
    page.get_by_text("Share and export this run").click()
    for count in range(1, 4):
        button(page, "Next").click()
        field(page, "Notes").fill(notes := "A line.\n" * 3 * count)
        saved = read_file(download(page, "Save the problem file").path().read_bytes())[0]
        assert (saved.notes, saved.step) == (notes, count)
    # The notes grow above this button while it is held down.
    field(page, "Notes").fill("Longer.\n" * 15)
    with page.expect_download() as started:
        button(page, "Steps as CSV").hover()
        page.mouse.down()
        expect(page.get_by_test_id("stText")).to_contain_text("Longer.")
        page.mouse.up()
    assert "0,start,2.0,1.0" in started.value.path().read_text("utf-8-sig")


def test_keys_work_after_any_click(page, app):
    visit(page, app, "?preset=example-3")
    # First, since a menu closes if the sidebar is still scrolling back to it.
    page.get_by_role("combobox", name="Preset").click()
    page.get_by_role("option", name=presets.load("four-wells").title).click()
    expect_state(page, "start", "[2,1]")
    wait_until_drawn(page)
    page.keyboard.press("ArrowRight")
    expect_step(page, 1)
    page.keyboard.press("Home")
    part(page, "p").click(position={"x": 5, "y": 5})
    p = part(page, "p").input_value()
    page.keyboard.press("ArrowRight")
    expect_step(page, 1)
    expect(part(page, "p")).to_have_value(p)
    button(page, "Next").click()
    page.keyboard.press("Control+z")
    expect(part(page, "p")).to_have_value("0.5")
    drag(page, START, [0, 1])
    page.keyboard.press("ArrowRight")
    expect_step(page, 1)
    for label, link in (("Gradients at the minimiser", "gradients"), ("Predict", "predict")):
        page.get_by_text(label, exact=True).click()
        page.keyboard.press("Space")
        button(page, "Pause").click()
        expect_link(page, {link: "1"})


def test_a_presets_notes_go_under_predict_and_with_its_run(page, app):
    visit(page, app, "?preset=axes-trapped")
    notes = page.get_by_test_id("stMain").get_by_text("stuck for ever")
    part(page, "predict").check()
    expect(notes).to_be_hidden()
    part(page, "predict").uncheck()
    expect(notes).to_be_visible()
    part(page, "p").fill("0.5")
    expect(notes).to_have_count(0)
    button(page, "Undo").click()
    expect(notes).to_be_visible()
    button(page, "Last").click()
    button(page, "Steer").click()
    expect(part(page, "score")).to_contain_text(f"So far: {screen(page)['step']} steps")


def test_a_long_problem_and_unapplied_text_outlast_a_restart_and_a_reload(page):
    long = f"x^2 # {random.Random(0).randbytes(30_000).hex()}"
    with harness.server() as first:
        visit(page, first, "?f=x^2")
        enter(page, "Polynomial", long)
        expect_link(page, {"too_long": "1"})
        field(page, "Region").fill("x >= (")
    with harness.server(port=urlsplit(first.url).port):
        for then in (page.reload, lambda: None):
            expect(page.get_by_text("The region field has an error")).to_be_visible(timeout=90_000)
            expect(field(page, "Region")).to_have_value("x >= (")
            expect(field(page, "Polynomial")).to_have_value(long)
            page.wait_for_function("() => history.state?.kept?.typed.region")
            then()
