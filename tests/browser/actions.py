"""What a user does, and what the page then shows. These work in the app and in an exported file."""

import json
import os
import signal
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.harness import pixel, wait_until_drawn

expect.set_options(timeout=30_000)
FINGER_REST_MS = 200


def visit(page, app, address=""):
    page.goto(f"{app.url}/{address}")
    wait_until_drawn(page)


@contextmanager
def frozen(app):
    """Whatever happens within owes nothing to the server."""
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("This system cannot pause a process.")
    os.kill(app.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(app.pid, signal.SIGCONT)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def part(page, name):
    return page.locator(f"[data-part={name}]")


def handle(page, name):
    return page.locator(f"[data-handle={name}]")


def expect_state(page, name, value):
    expect(page.locator(".rcm-player")).to_have_attribute(f"data-{name}", str(value))


def expect_step(page, step):
    expect_state(page, "step", step)


def point(page, name):
    """The run's "start" or "end", or the "point" that it is at."""
    return json.loads(page.locator(".rcm-player").get_attribute(f"data-{name}"))


def query(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def expect_link(page, wanted):
    page.wait_for_function(
        "(wanted) => Object.entries(wanted).every("
        "([key, value]) => new URLSearchParams(location.search).get(key) === value)",
        arg=wanted,
        timeout=30_000,
    )


def drag(page, start, end, release=True):
    page.mouse.move(*pixel(page, start))
    page.mouse.down()
    page.mouse.move(*pixel(page, end), steps=3)
    if release:
        page.mouse.up()


def swipe(page, *fingers):
    """Each finger goes from one point of the map to another."""
    ends = [[pixel(page, at) for at in finger] for finger in fingers]
    session = page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
        touches = [
            {"id": k, "x": a[0] + share * (b[0] - a[0]), "y": a[1] + share * (b[1] - a[1])}
            for k, (a, b) in enumerate(ends)
        ]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    # A finger that lifts while it moves starts a fling, and the next tap would only stop that.
    page.wait_for_timeout(FINGER_REST_MS)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()


def painted(page, at, layer=1):
    """The palette's name for what is drawn at a point: layer 0 lies still, and layer 1 moves."""
    return part(page, "stage").evaluate(
        """(stage, [x, y, layer]) => {
          const canvas = stage.querySelectorAll("canvas")[layer];
          const { left, top } = canvas.getBoundingClientRect();
          const spot = [x - left, y - top].map((at) => Math.floor(at * devicePixelRatio));
          const [r, g, b, a] = canvas.getContext("2d").getImageData(...spot, 1, 1).data;
          const colour = `rgba(${r},${g},${b},${a / 255})`;
          const { style } = stage.closest(".rcm-widget");
          const name = [...style].find((key) => style.getPropertyValue(key) === colour);
          return name?.replace("--rcm-", "") ?? colour;
        }""",
        [*pixel(page, at), layer],
    )
