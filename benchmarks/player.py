"""How fast the app feels: a step against a Streamlit rerun, a new formula, and a launch."""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks import harness

STEPS = 20
PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
# The player's own figures, with the map's two layers as one.
FIGURES = """() => {
  const [backdrop, overlay, ...charts] = document.querySelectorAll(".rcm-player .js-plotly-plot");
  const map = { data: [...backdrop.data, ...overlay.data], layout: backdrop.layout };
  return JSON.stringify([map, ...charts.map(({ data, layout }) => ({ data, layout }))]);
}"""
OUR_STEP = f"""async () => {{
  const began = performance.now();
  document.querySelector("[data-action=next]").click();
  {PAINTED}
  return performance.now() - began;
}}"""
PEER_STEP = f"""async (step) => {{
  const began = performance.now();
  [...document.querySelectorAll("button")].find((b) => b.innerText === "Next").click();
  const drawn = () => [...document.querySelectorAll(".js-plotly-plot")]
    .filter((plot) => plot._fullLayout?.meta === step);
  while (drawn().length < 4) await new Promise((done) => setTimeout(done, 2));
  {PAINTED}
  return performance.now() - began;
}}"""
# The peer at its best: a fragment, with every figure built beforehand.
PEER = """
import json, pathlib, plotly.graph_objects as go, streamlit as st
st.set_page_config(layout="wide")

@st.cache_resource
def figures():
    steps = json.loads(pathlib.Path("figures.json").read_text())
    build = lambda spec, k: go.Figure(spec, skip_invalid=True).update_layout(meta=k)
    return [[build(spec, k) for spec in step] for k, step in enumerate(steps)]

@st.fragment
def player():
    st.session_state.step = st.session_state.get("step", 0) + st.button("Next")
    columns = st.columns(2)
    for index, figure in enumerate(figures()[st.session_state.step]):
        columns[index > 0].plotly_chart(figure, theme=None, height=figure.layout.height)

player()
"""


def our_steps(page: Page, keep: list[object] | None = None) -> float:
    times = []
    page.wait_for_timeout(1500)
    for _ in range(STEPS):
        if keep is not None:
            keep.append(json.loads(page.evaluate(FIGURES)))
        page.wait_for_timeout(200)
        times.append(page.evaluate(OUR_STEP))
    return float(statistics.median(times))


def peer_steps(chromium: Browser, figures: list[object]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "figures.json").write_text(json.dumps(figures))
        Path(folder, "peer.py").write_text(PEER)
        with harness.server(
            (sys.executable, "-m", "streamlit", "run", "peer.py"), Path(folder)
        ) as peer:
            page = harness.new_page(chromium)
            page.goto(peer.url)
            harness.wait_until_drawn(page)
            times = []
            for step in range(1, STEPS):
                page.wait_for_timeout(200)
                times.append(page.evaluate(PEER_STEP, step))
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
    print(f"first launch ever: {first[0]:.1f} s (target about 20)")
    print(
        f"later launches: {ours:.1f} s (target about 4); a one-chart Streamlit app: {least:.1f} s"
    )
    print(f"later launches in a browser with an empty cache: {uncached:.1f} s")


def main() -> None:
    with harness.browser() as chromium:
        figures: list[object] = []
        with harness.server() as app:
            page = harness.new_page(chromium)
            page.goto(app.url)
            harness.wait_until_drawn(page)
            ours = our_steps(page, figures)
            print(f"a changed formula: {new_formulae(page):.2f} s (target about 1)")
            page.goto(f"{app.url}/?preset=quartic-ball")
            harness.wait_until_drawn(page)
            print(f"a 3-D step: {our_steps(page):.0f} ms")
            page.close()
        peer = peer_steps(chromium, figures)
        print(
            f"a 2-D step: {ours:.0f} ms; a rerun: {peer:.0f} ms; {peer / ours:.1f} times faster "
            "(target 8)"
        )
        launches(chromium)


if __name__ == "__main__":
    main()
