"""Tune's 11 x 11 map over a family of quadratics, beside its 11 sweeps made one by one."""

from __future__ import annotations

import argparse
import time

import numpy as np

import rcm
from benchmarks import harness
from rcm.storage import presets

PRESET = "turning-valley"


def library_seconds(k: float) -> float:
    setup, began = presets.load(PRESET), time.perf_counter()
    for t in np.linspace(0, 0.8, 11):
        problem = rcm.Problem(setup.objective, parameters={"t": t, "k": k})
        rcm.sweep(problem, setup.start, max_steps=setup.budget, rng=setup.seed).recommended  # noqa: B018
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5)
    times, turns = [], parser.parse_args().turns
    with harness.server() as app, harness.browser() as chromium:
        page = harness.new_page(chromium)
        # A swarm that is still playing would take a core from the sweeps.
        page.emulate_media(reduced_motion="reduce")
        # Each turn has its own k, so that the server has nothing in its cache.
        for k in range(20, 21 + turns):
            page.goto(f"{app.url}/tune?preset={PRESET}&parameters=t = 0.5 in [0, 0.8]; k = {k}")
            harness.wait_until_drawn(page)
            page.locator(".rcm-swarm[data-busy=false]").wait_for()
            view = page.get_by_text("Over a family", exact=True)
            view.scroll_into_view_if_needed()
            began = time.perf_counter()
            view.dispatch_event("click")
            page.wait_for_function("document.querySelector('.st-key-family .hm image')")
            times.append((time.perf_counter() - began, library_seconds(k)))
    # The first turn loads the kernels and the chart's code.
    ours, library = np.median(times[1:], axis=0)
    print(
        f"from the click to the whole map: {ours:.2f} s, {ours / library:.2f} times the library's "
        "11 sweeps (target 1.5)"
    )


if __name__ == "__main__":
    main()
