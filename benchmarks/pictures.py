"""Make the README's pictures from the running app: python -m benchmarks.pictures"""

from __future__ import annotations

import io
from itertools import pairwise

import numpy as np
from PIL import Image
from playwright.sync_api import Page

from benchmarks import harness
from rcm.experiments.playing import play, problem_of
from rcm.storage import presets

DOCS = harness.ROOT / "docs"
STILLS = {"compare": "compare", "tune": "tune", "space": "?preset=quartic-ball&step=5"}
_WIDTH, _COLOURS = 900, 128
# Milliseconds for a frame of the drag, for a step, and for the leap.
_DRAGGING, _STEPPING, _LOOKING = 110, 330, 2200
_DETOUR = ((0.6, 1.9), (-0.4, -0.3), (0.9, -0.2))


def _frame(page: Page) -> Image.Image:
    page.wait_for_function("() => !document.querySelector('.rcm-player [aria-busy=true]')")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    picture = Image.open(io.BytesIO(page.locator(".rcm-player").screenshot())).convert("RGB")
    return picture.resize(
        (_WIDTH, picture.height * _WIDTH // picture.width), Image.Resampling.LANCZOS
    )


def animation(page: Page, url: str) -> None:
    """The start is dragged round the disk, and then the run is stepped up to its last leap."""
    setup = presets.load(presets.FIRST)
    problem = problem_of(setup)
    start = problem.start(setup.start)
    lengths = [abs(step.length) for step in play(problem, start, setup).steps]
    leap = int(np.argmax(lengths)) + 1
    page.goto(f"{url}/?step={len(lengths)}")
    harness.wait_until_drawn(page)
    frames = [(_frame(page), _STEPPING)]
    corners = np.array([start, *_DETOUR, start])
    page.mouse.move(*harness.pixel(page, start))
    page.mouse.down()
    for first, second in pairwise(corners):
        for at in np.linspace(first, second, 8)[1:]:
            page.mouse.move(*harness.pixel(page, at))
            frames.append((_frame(page), _DRAGGING))
    page.mouse.up()
    page.goto(url)
    harness.wait_until_drawn(page)
    for step in range(1, leap + 1):
        page.keyboard.press("ArrowRight")
        frames.append((_frame(page), _LOOKING if step == leap else _STEPPING))
    # One palette for all frames, so that only what moves is stored again.
    palette = frames[-1][0].quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    first_frame, *others = (
        picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture, _ in frames
    )
    durations = [milliseconds for _, milliseconds in frames]
    first_frame.save(
        DOCS / "explore.gif", save_all=True, append_images=others, duration=durations, loop=0
    )


def main() -> None:
    with harness.server() as app, harness.browser() as chromium:
        page = harness.new_page(chromium)
        animation(page, app.url)
        for name, address in STILLS.items():
            page.goto(f"{app.url}/{address}")
            harness.wait_until_drawn(page)
            if name == "tune":
                page.get_by_role("button", name="Last", exact=True).click()
            page.screenshot(path=DOCS / f"{name}.png")


if __name__ == "__main__":
    main()
