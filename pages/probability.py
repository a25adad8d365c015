"""Probability: the bounds of Theorem 2."""

from __future__ import annotations

import math

import numpy as np
import streamlit as st

from rcm.figures import probability
from rcm.figures.style import number, point
from rcm.storage.setup import Setup
from rcm.ui import inputs, reach, shell, state, sweeps, verdict
from rcm.ui.study import Study

SIMULATED_RUNS = 4000
LADDER = [float(f"{digit}e{power}") for power in range(-4, 3) for digit in (1, 2, 3, 5)]


def ladder_slider(label: str, name: str, setup: Setup, help: str, automatic: bool = False) -> None:
    options = sorted({*LADDER, getattr(setup, name), *[0.0] * automatic})
    st.select_slider(
        label,
        options,
        format_func=lambda value: f"{value:g}" if value else "largest",
        help=help,
        **state.bound(name),
    )


def settings(setup: Setup) -> None:
    left, right = st.columns(2)
    state.ranged(left.slider, "High p", "p_high", step=0.01)
    state.ranged(right.slider, "Low p", "p_low", step=0.01)
    state.ranged(st.slider, "K, the number of steps", "horizon")
    ladder_slider("η, the accuracy", "eta", setup, "Success means f − f* ≤ η.")
    ladder_slider(
        "ε, the radius",
        "epsilon",
        setup,
        "The lower bound counts runs that come within ε of a minimiser. Within ε, f − f* must stay "
        "below η.",
        True,
    )


def pictures(setup: Setup, study: Study, start: np.ndarray) -> tuple[float, float]:
    """Returns the quadrature errors of the maps and of the curves."""
    problem, minimizers, style = study.problem, study.best.minimizers, shell.style()
    box = probability.map_box(problem, start, minimizers)
    steps, values = max(12, setup.horizon), (setup.p_high, setup.p_low)
    with st.container(key="progress"):
        maps = [reach.bound_maps(study, box, start, setup, p) for p in values]
        curves = [reach.bounds_by_step(study, start, setup, steps, p) for p in values]
        simulated = sweeps.capped_sweep(
            study, start, values, SIMULATED_RUNS, steps, setup.eta, setup.seed
        )
    for row, name in enumerate(("lower", "upper")):
        *columns, last = st.columns([4, 4, 5])
        for k, (column, bounds) in enumerate(zip(columns, maps, strict=True)):
            with column:
                st.markdown(f"**{name.capitalize()} bound, p = {bounds.p:g}**")
                figure = probability.bound_map(
                    problem, box, getattr(bounds, name), start, minimizers, style
                )
                shell.chart(figure, f"{name}-{k}", 262)
        with last:
            shell.heading(f"Against K, p = {values[row]:g},", f"from the dot at {point(start, 3)}.")
            shell.chart(
                probability.steps_figure(curves[row], simulated, row, style), f"by-step-{row}", 262
            )
    return max(map(probability.typical_error, maps)), max(map(probability.typical_error, curves))


def show(setup: Setup, study: Study) -> None:
    inputs.statement(study)
    if not verdict.has_minimum(study.best, "are no bounds"):
        return
    start = study.start(setup.start).point
    radius, largest = reach.radii(study, setup)
    steps = "one step" if setup.horizon == 1 else f"{setup.horizon} steps"
    where = "" if study.problem.n <= 2 else " in the slice through the start"
    epsilon = f"ε = {number(radius, 3)}" + (" (the largest valid)" if radius == largest else "")
    st.markdown(
        f"**The chance that f − f\\* ≤ {number(setup.eta)} after {steps}, from each "
        f"start{where}.** :gray[Brighter is likelier. "
        f"{epsilon if math.isfinite(radius) else 'Every feasible point is that low'}.]"
    )
    errors = pictures(setup, study, start)
    st.caption(
        f"Discretisation error, from the directions sampled: about ±{errors[0]:.3f} on the maps "
        f"(the 95th percentile over the starts) and ±{errors[1]:.3f} on the curves. The bars are "
        "95 % intervals of a separate simulation. The lower bound counts runs that come within ε "
        "of a minimiser (a star), and the upper those that reach the level. The largest valid ε "
        f"is {number(largest, 3)}."
    )
    if study.problem.n > 2:
        st.caption(
            "The stars show the minimisers' first two coordinates, and may lie off the slice."
        )
    if study.diagnosis.guaranteed is False:
        st.caption(
            "Theorem 1 does not apply to this problem, so these probabilities need not tend to 1."
        )
    if not study.best.isolated:
        st.caption(
            "The minimisers are not isolated. Only those found are used, which lowers the lower "
            "bound."
        )
    st.markdown(verdict.f_star_sentence(study.bounded))


with shell.page("example-3") as setup:
    study = inputs.problem_fields(setup, "walk", "follow_branches")
    with st.sidebar:
        settings(setup)
    if study:
        show(setup, study)
