"""What a user does, and what the page then shows. These work in the app and in an exported file."""

import json
import os
import signal
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.harness import pixel, view, wait_until_drawn

expect.set_options(timeout=30_000)
FINGER_REST_MS = 200
LINE_PIXELS = 2


def visit(page, app, address=""):
    page.goto(f"{app.url}/{address}")
    wait_until_drawn(page)


def go_to(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    path = f"/{name.lower() * (name != 'Explore')}"
    page.wait_for_function("(path) => location.pathname === path && history.state?.kept", arg=path)


def download(page, name):
    with page.expect_download() as started:
        button(page, name).click()
    return started.value


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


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


def traces(page, name="stage"):
    """The traces that Plotly holds for a picture, by name, once it is drawn."""
    figure = part(page, name).locator(".rcm-figure:not([aria-busy]):has(.main-svg)").first
    return {each["meta"]: each for each in figure.evaluate("(figure) => figure.data")}


def drawn(page, at):
    """The names of the traces that pass through a point of the map, to within a line's width."""
    seen, names = view(page), set()
    grain = np.ptp(seen["ranges"], axis=1) / seen["area"][2:]
    for name, trace in traces(page).items():
        if trace["type"] != "scatter":
            continue
        points = (np.array([trace["x"], trace["y"]], float).T - at) / grain
        if "lines" in trace["mode"]:
            starts, ways = points[:-1], np.diff(points, axis=0)
            shares = -(starts * ways).sum(axis=1) / np.fmax((ways**2).sum(axis=1), 1e-300)
            points = np.vstack([points, starts + shares.clip(0, 1)[:, None] * ways])
        if (np.hypot(*points.T) < LINE_PIXELS).any():
            names.add(name)
    return names


def legend(page):
    return part(page, "stage").locator(".legend")
