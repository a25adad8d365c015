"""The user acts again before the server's answer has come, and loses nothing."""

from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.harness import wait_until_drawn
from rcm.player.assets import MODULE_FOLDER
from rcm.ui.delivery import LOADER
from rcm.ui.widget import _BRIDGE
from tests.browser.actions import (
    button,
    drag,
    expect_link,
    expect_state,
    field,
    part,
    point,
    query,
    visit,
)
from tests.browser.gestures import START, text_of

JAVASCRIPT = "text/javascript"


class Network:
    """Between the page and the server. Requests pass at once, and answers can be held back."""

    def __init__(self, page):
        self.page, self.held, self.finished = page, None, 0
        page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, socket):
        self.socket = socket
        socket.connect_to_server().on_message(self._carry)

    def _carry(self, data):
        message = ForwardMsg.FromString(data)
        if message.WhichOneof("type") == "script_finished":
            self.finished += message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
        if self.held is None:
            self.socket.send(data)
        else:
            self.held.append(data)

    @contextmanager
    def holding(self):
        self.held = []
        yield
        held, self.held = self.held, None
        for data in held:
            self.socket.send(data)

    @contextmanager
    def answered(self):
        """Ends when the server has dealt with what was done within."""
        before = self.finished
        yield
        for _ in range(3000):
            if self.finished > before:
                return
            self.page.wait_for_timeout(20)
        pytest.fail("The server did not answer.")

    def act_ahead_of_the_answers(self, *actions):
        wait_until_drawn(self.page)
        with self.holding():
            for act in actions:
                with self.answered():
                    act()


@pytest.fixture
def network(page, app):
    network = Network(page)
    visit(page, app)
    return network


def typing(page, label, text):
    def act():
        field(page, label).fill(text)
        field(page, label).press("Enter")

    return act


def test_an_old_address_does_not_undo_an_edit(page, network):
    network.act_ahead_of_the_answers(
        typing(page, "Start", "1, 1"), page.get_by_text("Pick a shape").click
    )
    expect(button(page, "Use as region")).to_be_visible()
    wait_until_drawn(page)
    expect(field(page, "Start")).to_have_value("1, 1")
    assert (point(page, "start"), query(page)["x0"]) == ([1, 1], "1, 1")


def test_a_fields_old_text_does_not_undo_a_drag(page, network):
    network.act_ahead_of_the_answers(
        lambda: drag(page, START, [-1, -1.5]), lambda: part(page, "p").fill("0.2")
    )
    expect_link(page, {"p": "0.2"})
    expect_state(page, "run", "exact")
    assert point(page, "start") == pytest.approx([-1, -1.5], abs=0.03)
    expect(field(page, "Start")).to_have_value(text_of(point(page, "start")))


def test_the_menus_old_preset_does_not_replace_what_was_typed(page, network):
    network.act_ahead_of_the_answers(
        typing(page, "Polynomial", "x^2 + 3y^2"), typing(page, "Start", "1, 1")
    )
    expect_link(page, {"f": "x^2 + 3y^2", "x0": "1, 1"})
    expect(part(page, "caption")).to_contain_text("f = 4.")


def test_typing_counts_in_a_field_that_a_drag_has_rewritten_unseen(page, network):
    network.act_ahead_of_the_answers(
        lambda: drag(page, START, [-1, -1.5]), typing(page, "Start", "1, 1")
    )
    expect_link(page, {"x0": "1, 1"})
    expect(field(page, "Start")).to_have_value("1, 1")


def test_the_address_follows_an_edit_that_is_taken_back(page, network):
    network.act_ahead_of_the_answers(
        lambda: part(page, "p").fill("0.2"), lambda: part(page, "p").fill("0.5")
    )
    expect_state(page, "run", "exact")
    assert query(page)["p"] == "0.5"


def test_a_problem_that_takes_minutes_is_left_by_typing_another(page, app):
    hard = {"f": r"\sum_{i=1}^{200} (x_i^2 - 1)^2", "rule": "greedy", "min_steps": 2000}
    page.goto(f"{app.url}/?{urlencode(hard)}")
    expect(field(page, "Start")).to_be_visible()
    page.wait_for_function("() => history.state?.kept")  # Enter applies once tab.js has loaded.
    typing(page, "Polynomial", "x^2 + 3y^2 + 7")()
    expect(page.get_by_text("f* = 7").first).to_be_visible()


def serving(source):
    return lambda route: route.fulfill(body=source, content_type=JAVASCRIPT)


def test_a_picture_outlives_the_cleanup_of_an_overtaken_answer(page, app):
    """Streamlit calls that cleanup at once, though the element stays."""
    modules = {
        "mock": """export const mount = (element) => ({
          update: (text) => (element.textContent = text), destroy: () => window.destroyed++ });""",
        "tab": "export const tab = { last: 0, positions: new Map() };",
        "figure": "export const loadPlotly = () => {};",
        "streamlit": (MODULE_FOLDER / "widgets/streamlit.js").read_text("utf-8"),
    }
    for name, source in modules.items():
        page.route(f"**/{name}.js", serving(source))
    page.goto(f"{app.url}/_stcore/health")
    seen = page.evaluate(
        """async ([source, type]) => {
          const { default: show } = await import(URL.createObjectURL(new Blob([source], { type })));
          const parentElement = document.body.appendChild(document.createElement("div"));
          const sources = { folder: "", names: ["widgets/streamlit", "mock"] };
          const data = { sources, seen: 0, stored: {} };
          const answer = (json) =>
            show({ parentElement, data: [{ ...data, json }] });
          const pause = () => new Promise((resolve) => setTimeout(resolve));
          window.destroyed = 0;
          const [overtaken, last] = [answer("1"), answer("2")];
          while (parentElement.textContent !== "2") await pause();
          overtaken();
          await pause();
          const staying = [parentElement.textContent, destroyed];
          parentElement.remove();
          last(), overtaken();
          await pause();
          return [staying, destroyed];
        }""",
        [LOADER + _BRIDGE, JAVASCRIPT],
    )
    assert seen == [["2", 0], 1]
