"""Compare: how soon the race and the basin maps appear, and whether work is counted fairly.

python -m benchmarks.compare [--repeats N]
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from statistics import median
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import Page

from benchmarks import harness
from rcm.experiments.playing import problem_of
from rcm.storage import presets
from rcm.studies.window import spread_points, window

PRESETS = ("race-wells", "race-valley", "race-axes", "four-wells")
_LINES = 20_000
# Notes when the page's first element, the race and the maps appear, on the browser's own clock.
_STOPWATCH = """
window.seen = {};
const parts = { page: "[data-testid=stSidebar]", race: ".rcm-race[data-step]",
  maps: ".rcm-basins[data-colouring]" };
new MutationObserver(() => {
  for (const [name, selector] of Object.entries(parts))
    if (document.querySelector(selector)) window.seen[name] ??= performance.now() / 1000;
}).observe(document, { childList: true, subtree: true, attributes: true });
"""


def _waits(page: Page, url: str, name: str, shift: int, chance: bool) -> tuple[float, float]:
    """From Streamlit's first element to the race, and from there to the maps.

    A constant added to f makes a problem that is in no cache.
    """
    objective = f"{presets.load(name).objective} + {shift}"
    page.goto(f"{url}/compare?{urlencode({'preset': name, 'f': objective, 'chance': int(chance)})}")
    page.wait_for_function("window.seen.race && window.seen.maps")
    seen = page.evaluate("window.seen")
    harness.wait_until_drawn(page)
    return seen["race"] - seen["page"], seen["maps"] - seen["race"]


def measure_page(repeats: int) -> None:
    print("Median seconds on a problem that the server has not seen")
    print(f"{'preset':14}{'race':>8}{'basin maps':>12}{'by chance':>12}")
    with harness.server() as server, harness.browser() as chromium:
        page = harness.new_page(chromium)
        page.add_init_script(_STOPWATCH)
        _waits(page, server.url, PRESETS[0], 0, False)  # Loads the kernels and the scripts.
        for name in PRESETS:
            plain = [_waits(page, server.url, name, 1 + k, False) for k in range(repeats)]
            chance = _waits(page, server.url, name, 1 + repeats, True)[1]
            race, maps = map(median, zip(*plain, strict=True))
            print(f"{name:14}{race:8.2f}{maps:12.2f}{chance:12.2f}", flush=True)


def _seconds(call: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return min(times)


def _costs(name: str) -> tuple[float, float, float]:
    problem = problem_of(presets.load(name))
    engine, box = problem.engine, window(problem, problem.start()[None])
    points = spread_points(problem, box, _LINES, 0)
    lines = np.random.default_rng(0).normal(size=points.shape)
    lines /= np.linalg.norm(lines, axis=1, keepdims=True)
    value = _seconds(lambda: engine.values(points))
    return (
        float(engine.in_evaluations(engine.search_lines(points, lines).work).mean()),
        _seconds(lambda: engine.search_lines(points, lines)) / value,
        _seconds(lambda: engine.gradients(points)) / value,
    )


def measure_work() -> None:
    print("\nIn evaluations of f. A gradient is charged 3")
    print(f"{'preset':16}{'search, charged':>17}{'search, timed':>15}{'gradient, timed':>17}")
    for name in (*PRESETS, "goldstein-price", "example-3", "five-variables"):
        charged, search, gradient = _costs(name)
        print(f"{name:16}{charged:17.1f}{search:15.1f}{gradient:17.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    measure_page(parser.parse_args().repeats)
    measure_work()
