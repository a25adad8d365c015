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
_TURNS = 3


def frame_rate(chromium: Browser, file: Path) -> float:
    page = harness.new_page(chromium)
    page.goto(file.as_uri())
    swarm = page.locator(".rcm-swarm[data-busy=false]")
    swarm.locator("[data-action=last]").click()
    times = swarm.evaluate(_DRAG)
    page.close()
    return float(1000 / np.mean(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [presets.FIRST, "mix-wins", "goldstein-price", "slanted-face", "quartic-ball"]
    parser.add_argument("presets", nargs="*", default=usual)
    parser.add_argument("--against", type=Path, help="a folder that holds another version of rcm")
    options = parser.parse_args()
    checkouts = [harness.ROOT, *filter(None, [options.against])]
    with tempfile.TemporaryDirectory() as folder, harness.browser() as chromium:
        for name in options.presets:
            files = [Path(folder, f"{name}-{k}.html") for k in range(len(checkouts))]
            for checkout, file in zip(checkouts, files, strict=True):
                subprocess.run(
                    [sys.executable, "-c", _EXPORT, name, file], cwd=checkout, check=True
                )
            turns = [[frame_rate(chromium, file) for file in files] for _ in range(_TURNS)]
            ours, *others = np.median(turns, axis=0)
            ratios = "".join(f", {ours / rate:.2f} of the other's (target 0.5)" for rate in others)
            print(f"{name}: {ours:.0f} frames a second{ratios}")


if __name__ == "__main__":
    main()
