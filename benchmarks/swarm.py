"""How many frames a second the swarm shows while p is dragged, each with all its runs redone."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

from benchmarks import harness
from rcm.storage import presets

# Each frame moves the slider as a quick hand does, and ends when the whole swarm is at the new p.
_DRAG = """async (root) => {
  const slider = root.querySelector("[data-part=p]"), times = [];
  const map = root.querySelector("[data-part=swarm-map]");
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  for (let k = 1; k <= 100; k++) {
    const began = performance.now();
    slider.value = String(Math.abs(((4 * k) % 200) - 100) / 100);
    slider.dispatchEvent(new Event("input"));
    do await painted();
    while (root.dataset.p !== slider.value || map.querySelector("[aria-busy]"));
    times.push(performance.now() - began);
  }
  return times;
}"""
_EXPORT = """import pathlib, sys
from rcm.player.export import live_file
from rcm.storage import presets
page = live_file([presets.load(sys.argv[1]).changed(view="swarm")])
pathlib.Path(sys.argv[2]).write_text(page, "utf-8")"""


def measured(chromium: Browser, file: Path) -> tuple[float, float]:
    """Frames a second, and the milliseconds of the main thread's own time in one."""
    page = harness.new_page(chromium)
    page.emulate_media(reduced_motion="reduce")
    page.goto(file.as_uri())
    swarm, tools = page.locator(".rcm-swarm[data-busy=false]"), page.context.new_cdp_session(page)
    swarm.wait_for()
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    times = swarm.evaluate(_DRAG)
    spent = {
        each["name"]: each["value"] for each in tools.send("Performance.getMetrics")["metrics"]
    }
    page.close()
    return float(1000 / np.mean(times)), 1000 * spent["TaskDuration"] / len(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [presets.FIRST, "mix-wins", "goldstein-price", "slanted-face", "quartic-ball"]
    parser.add_argument("presets", nargs="*", default=usual)
    parser.add_argument("--against", type=Path, help="a folder that holds another version of rcm")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    checkouts = [harness.ROOT, *filter(None, [options.against])]
    with tempfile.TemporaryDirectory() as folder, harness.browser() as chromium:
        for name in options.presets:
            files = [Path(folder, f"{name}-{k}.html") for k in range(len(checkouts))]
            for checkout, file in zip(checkouts, files, strict=True):
                subprocess.run(
                    [sys.executable, "-c", _EXPORT, name, file], cwd=checkout, check=True
                )
            turns = [[measured(chromium, file) for file in files] for _ in range(options.turns)]
            (rate, work), *others = np.median(turns, axis=0)
            print(f"{name}: {rate:.0f} frames a second, each with {work:.0f} ms of work")
            for its_rate, its_work in others:
                print(f"  {rate / its_rate:.2f} of the other's (target 0.5), at {its_work:.0f} ms")


if __name__ == "__main__":
    main()
