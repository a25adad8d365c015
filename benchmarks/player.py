"""How fast the app feels: a step, a drag, a round trip to Python, a new formula, and a launch.

A gesture is timed from its event to the end of the frame that shows it. Its work is the same
without the wait for that frame to begin, which is most of a quick gesture's time.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Page

from benchmarks import harness

REPEATS, ROUND_TRIPS = 40, 9
# Each gesture is a function of its repeat's number.
STEP = """(k) => document.querySelector(`[data-action=${k % 20 < 10 ? "next" : "back"}]`).click()"""
SLIDE = """(k) => {
  const input = document.querySelector("[data-part=NAME]");
  input.value = Number(input.min) + (input.max - input.min) * (0.1 + 0.02 * (k % 40));
  input.dispatchEvent(new Event("input"));
}"""
DRAG = """(k) => {
  const { x, y } = window.grip, angle = k / 7;
  const at = { clientX: x - 150 + 100 * Math.cos(angle), clientY: y + 70 + 100 * Math.sin(angle) };
  document.querySelector("[data-handle=start]").dispatchEvent(new PointerEvent("pointermove", at));
}"""
TIMED = """async (repeats) => {
  const gesture = GESTURE, painted = [], work = [];
  const frame = () => new Promise(requestAnimationFrame);
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  for (let k = 0; k < 2 * repeats; k++) {
    await frame();
    // Events fall evenly over a frame of 60 Hz.
    await pause(20 + ((k * 7) % 17));
    if (k % 2) await frame();
    const began = performance.now();
    gesture(k);
    if (k % 2 === 0) await frame();
    await pause(0);
    (k % 2 ? work : painted).push(performance.now() - began);
  }
  return [painted, work];
}"""
# From letting go of p until Python's run is on screen.
ROUND_TRIP = """async (k) => {
  const root = document.querySelector(".rcm-player"), input = root.querySelector("[data-part=p]");
  const began = performance.now();
  input.value = 0.11 + 0.07 * k;
  input.dispatchEvent(new Event("change"));
  while (root.dataset.run !== "exact") await new Promise((done) => setTimeout(done, 2));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - began;
}"""
# The same where p is a Streamlit slider, as it was in version 1.0.
SLIDER_ROUND_TRIP = """() => {
  window.trip = new Promise((done) => addEventListener("pointerup", ({ timeStamp }) => {
    const painted = () => setTimeout(() => done(performance.now() - timeStamp));
    new MutationObserver(() => requestAnimationFrame(painted))
      .observe(document.querySelector(".rcm-player"), { attributeFilter: ["data-step"] });
  }, { once: true, capture: true }));
}"""


class Timing(NamedTuple):
    """Medians, in milliseconds."""

    painted: float
    work: float

    def against(self, other: Timing) -> str:
        ratios = f"{self.painted / other.painted:.2f} and {self.work / other.work:.2f}"
        return f"{self} ({ratios} times a 2-D step)"

    def __str__(self) -> str:
        return f"{self.painted:.1f} ms, of which work {self.work:.1f} ms"


def visit(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector(".rcm-player[data-step]")
    page.wait_for_timeout(1500)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def timed(page: Page, gesture: str) -> Timing:
    times = page.evaluate(TIMED.replace("GESTURE", gesture), REPEATS)
    return Timing(*map(statistics.median, times))


def dragged(page: Page) -> Timing:
    page.evaluate("addEventListener('pointerdown', (event) => (window.grip = event), true)")
    page.locator("[data-handle=start]").hover()
    page.mouse.down()
    timing = timed(page, DRAG)
    page.mouse.up()
    page.wait_for_selector(".rcm-player[data-run=exact]")
    return timing


def round_trips(page: Page) -> float:
    times = []
    for k in range(ROUND_TRIPS):
        page.wait_for_timeout(400)
        times.append(page.evaluate(ROUND_TRIP, k))
    return float(statistics.median(times))


def slider_round_trips(chromium: Browser, folder: Path) -> float:
    with harness.server(folder=folder) as app:
        page, times = harness.new_page(chromium), []
        visit(page, app.url)
        track = page.get_by_test_id("stSlider").bounding_box()
        assert track
        for k in range(ROUND_TRIPS):
            page.wait_for_timeout(600)
            page.evaluate(SLIDER_ROUND_TRIP)
            share = 0.1 + 0.04 * k + 0.45 * (k % 2)
            page.mouse.click(track["x"] + share * track["width"], track["y"] + track["height"] - 20)
            times.append(page.evaluate("window.trip"))
        page.close()
    return float(statistics.median(times))


def new_formulae(page: Page) -> float:
    times = []
    for k in range(1, 8):
        field = page.get_by_label("Polynomial", exact=True)
        field.fill(f"x^4 + y^4 - {k}xy + x")
        before = page.locator("[data-part=polynomial]").inner_text()
        began = time.perf_counter()
        field.press("Enter")
        page.wait_for_function(
            "(text) => document.querySelector('[data-part=polynomial]').innerText !== text",
            arg=before,
        )
        times.append(time.perf_counter() - began)
        harness.wait_until_drawn(page)
        page.wait_for_timeout(500)
    return statistics.median(times)


def launch(page: Page, port: int, command: tuple[str, ...], folder: Path, cache: str) -> float:
    """From the command to the first picture."""
    began = time.perf_counter()
    with harness.server(command, folder, {"NUMBA_CACHE_DIR": cache}, port) as app:
        page.goto(app.url)
        page.wait_for_function("() => document.querySelector('.main-svg, .rcm-widget canvas')")
        seconds = time.perf_counter() - began
        page.wait_for_timeout(3000)  # The last kernels compile after the first picture.
        page.goto("about:blank")
    return seconds


def launches(chromium: Browser) -> None:
    """Later launches come back to one address in one browser, as a user does."""
    with tempfile.TemporaryDirectory() as cache:
        Path(cache, "bare.py").write_text(
            "import streamlit as st\nst.plotly_chart({'data': [{'y': [1, 2]}]})"
        )
        bare = (sys.executable, "-m", "streamlit", "run", "bare.py")
        apps = [
            partial(launch, harness.new_page(chromium), harness.free_port(), command, folder, cache)
            for command, folder in ((harness.APP, harness.ROOT), (bare, Path(cache)))
        ]
        first, *later = [[start() for start in apps] for _ in range(6)]
        uncached = statistics.median(
            launch(
                harness.new_page(chromium), harness.free_port(), harness.APP, harness.ROOT, cache
            )
            for _ in range(3)
        )
    ours, least = map(statistics.median, zip(*later, strict=True))
    print(f"first launch ever: {first[0]:.1f} s")
    print(f"later launches: {ours:.1f} s; a one-chart Streamlit app: {least:.1f} s")
    print(f"later launches in a browser with an empty cache: {uncached:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of version 1.0, to time as well")
    parser.add_argument("--launches", action="store_true", help="also time launches (minutes)")
    options = parser.parse_args()
    with harness.browser() as chromium:
        with harness.server() as app:
            page = harness.new_page(chromium)
            visit(page, app.url)
            step = timed(page, STEP)
            print(f"a 2-D step: {step}")
            drags = {"the start": dragged(page), "p": timed(page, SLIDE.replace("NAME", "p"))}
            for name, timing in drags.items():
                print(f"a drag of {name}: {timing.against(step)}")
            trips = {"a round trip to Python": round_trips(page)}
            print(f"a changed formula: {new_formulae(page):.2f} s")
            visit(page, f"{app.url}/?preset=tilted-valley")
            sliding = timed(page, SLIDE.replace("NAME", "parameter"))
            print(f"a drag of a parameter: {sliding.against(step)}")
            visit(page, f"{app.url}/?preset=quartic-ball")
            print(f"a 3-D step: {timed(page, STEP).against(step)}")
            page.close()
        if options.against:
            trips["a round trip in version 1.0"] = slider_round_trips(chromium, options.against)
        slowest = max(timing.painted for timing in drags.values())
        for name, trip in trips.items():
            print(f"{name}: {trip:.0f} ms, {trip / slowest:.1f} times the slower drag")
        if options.launches:
            launches(chromium)


if __name__ == "__main__":
    main()
