"""How fast the app feels: a step, a drag, a round trip to Python, a new formula, and a launch.

A gesture is timed from its event to the end of the frame that shows it on the map, and to the end
of the one that completes the side panels. Its work is the CPU time of the page's main thread.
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
FLAT_STEP, SPACE_STEP = "a 2-D step", "a 3-D step"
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
  const gesture = GESTURE, map = [], panels = [];
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const isBusy = (place) => document.querySelector(`${place} [aria-busy=true]`);
  for (let k = 0; k < repeats; k++) {
    // Events fall evenly over a frame of 60 Hz.
    await pause(20 + ((k * 7) % 17));
    const began = performance.now();
    gesture(k);
    do await painted(); while (isBusy("[data-part=stage]"));
    map.push(performance.now() - began);
    while (isBusy(".rcm-player")) await painted();
    panels.push(performance.now() - began);
  }
  return [map, panels];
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


class Timing(NamedTuple):
    """In milliseconds: two medians, and the mean work."""

    map: float
    panels: float
    work: float

    def against(self, other: Timing) -> str:
        return ", ".join(
            f"{name} {ours:.0f} ms ({ours / theirs:.1f})"
            for name, ours, theirs in zip(self._fields, self, other, strict=True)
        )


def visit(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector(".rcm-player[data-step]")
    page.wait_for_timeout(1500)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def timed(page: Page, gesture: str) -> Timing:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def worked() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

    before = worked()
    shown, complete = map(
        statistics.median, page.evaluate(TIMED.replace("GESTURE", gesture), REPEATS)
    )
    timing = Timing(shown, complete, 1000 * (worked() - before) / REPEATS)
    session.detach()
    return timing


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
        page.wait_for_function("() => !document.querySelector('.rcm-player [aria-busy=true]')")
        times.append(time.perf_counter() - began)
        page.wait_for_selector("[data-test-script-state=notRunning]")
        page.wait_for_timeout(500)
    return statistics.median(times)


def launch(page: Page, port: int, command: tuple[str, ...], folder: Path, cache: str) -> float:
    """From the command to the first picture."""
    began = time.perf_counter()
    with harness.server(command, folder, {"NUMBA_CACHE_DIR": cache}, port) as app:
        page.goto(app.url)
        page.wait_for_function("() => document.querySelector('.main-svg')")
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


def measured(chromium: Browser, folder: Path) -> tuple[dict[str, Timing], dict[str, float]]:
    """Each gesture's timing, and each wait for Python in milliseconds."""
    with harness.server(folder=folder) as app:
        page = harness.new_page(chromium)
        visit(page, app.url)
        gestures = {FLAT_STEP: timed(page, STEP), "a drag of the start": dragged(page)}
        gestures["a drag of p"] = timed(page, SLIDE.replace("NAME", "p"))
        waits = {"a round trip": round_trips(page), "a changed formula": 1000 * new_formulae(page)}
        visit(page, f"{app.url}/?preset=tilted-valley")
        gestures["a drag of a parameter"] = timed(page, SLIDE.replace("NAME", "parameter"))
        visit(page, f"{app.url}/?preset=quartic-ball")
        gestures[SPACE_STEP] = timed(page, STEP)
        page.close()
    return gestures, waits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a folder that holds another version of rcm")
    parser.add_argument("--launches", action="store_true", help="also time launches (minutes)")
    options = parser.parse_args()
    with harness.browser() as chromium:
        gestures, waits = ours = measured(chromium, harness.ROOT)
        their_gestures, their_waits = (
            measured(chromium, options.against) if options.against else ours
        )
        print("In brackets: times the 2-D step of the other version, if one is given.")
        for name, timing in gestures.items():
            print(f"{name}: {timing.against(their_gestures[FLAT_STEP])}")
        ratios = gestures[SPACE_STEP].against(gestures[FLAT_STEP])
        print(f"{SPACE_STEP}, beside our own 2-D step: {ratios}")
        for name, wait in waits.items():
            ratio = f", {wait / their_waits[name]:.2f} of the other's" if options.against else ""
            print(f"{name}: {wait:.0f} ms{ratio}")
        if options.launches:
            launches(chromium)


if __name__ == "__main__":
    main()
