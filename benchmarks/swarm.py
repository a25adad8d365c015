"""How many frames a second the swarm shows while p is dragged, each with all its runs redone."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import harness
from rcm.player.export import live_file
from rcm.storage import presets

# Each frame moves the slider as a quick hand does, and ends when the whole swarm is at the new p.
_DRAG = """async (root) => {
  const slider = root.querySelector("[data-part=p]"), times = [];
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  for (let k = 1; k <= 100; k++) {
    const began = performance.now();
    slider.value = String(Math.abs(((4 * k) % 200) - 100) / 100);
    slider.dispatchEvent(new Event("input"));
    do await painted(); while (root.dataset.p !== slider.value);
    times.push(performance.now() - began);
  }
  return times;
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [presets.FIRST, "mix-wins", "goldstein-price", "quartic-ball"]
    parser.add_argument("presets", nargs="*", default=usual)
    with tempfile.TemporaryDirectory() as folder, harness.browser() as chromium:
        for name in parser.parse_args().presets:
            setup, file = presets.load(name), Path(folder, f"{name}.html")
            file.write_text(live_file([setup.changed(view="swarm")]), "utf-8")
            page = harness.new_page(chromium)
            page.goto(file.as_uri())
            swarm = page.locator(".rcm-swarm[data-busy=false]")
            swarm.locator("[data-action=last]").click()
            times = np.array(swarm.evaluate(_DRAG))
            page.close()
            print(
                f"{name}, {setup.budget} steps: {1000 / times.mean():.0f} frames a second "
                f"(target 20); the slowest frame takes {times.max():.0f} ms"
            )


if __name__ == "__main__":
    main()
