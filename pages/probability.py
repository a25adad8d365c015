"""Probability: the bounds of Theorem 2."""

from __future__ import annotations

import math
from collections.abc import Iterator

import streamlit as st

from rcm.base.errors import InputError
from rcm.figures import probability
from rcm.figures.style import number, point
from rcm.kernels.batches import Reals
from rcm.model.sense import Sense, Words
from rcm.storage import presets
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.reach_bounds import Target
from rcm.ui import inputs, reach, shell, state, sweeps, verdict
from rcm.ui.slice_picker import chosen_map
from rcm.ui.study import Study
from rcm.ui.text import literal

SIMULATED_RUNS = 4000
LADDER = [float(f"{digit}e{power}") for power in range(-4, 3) for digit in (1, 2, 3, 5)]
# The paper's Figure 3 is the lower bound of this preset, at these settings.
FIGURE_PRESET, FIGURE_SETTINGS = "example-3", {"horizon": 1, "eta": 0.1, "epsilon": 0.1}


def open_figure_3() -> None:
    figure = state.preset_setup(FIGURE_PRESET).changed(**FIGURE_SETTINGS)
    state.replace(figure, FIGURE_PRESET, "Figure 3")


def is_figure_3(setup: Setup) -> bool:
    """The paper's text says of its two values of p only that one is near 1 and one near 0."""
    has_settings = setup.changed(**FIGURE_SETTINGS) == setup and setup.p_high > 0.5 > setup.p_low
    return has_settings and presets.matches(FIGURE_PRESET, setup)


def ladder_slider(label: str, name: str, setup: Setup, help: str, automatic: bool = False) -> None:
    options = sorted({*LADDER, getattr(setup, name), *[0.0] * automatic})
    st.select_slider(
        label,
        options,
        format_func=lambda value: f"{value:g}" if value else "largest",
        help=help,
        **state.bound(name),
    )


def settings(setup: Setup, words: Words) -> None:
    left, right = st.columns(2)
    state.ranged(left.slider, "High p", "p_high", step=0.01)
    state.ranged(right.slider, "Low p", "p_low", step=0.01)
    state.ranged(st.slider, "K, the number of steps", "horizon")
    ladder_slider("η, the accuracy", "eta", setup, f"A run succeeds once {words.gap} ≤ η.")
    ladder_slider(
        "ε, the radius",
        "epsilon",
        setup,
        f"The lower bound counts the runs that come within ε of a {words.minimiser}. ε must be so "
        "small that all such runs succeed.",
        True,
    )


def pictures(setup: Setup, study: Study, target: Target, start: Reals) -> list[str]:
    """Returns what to say of their errors."""
    problem, style = study.problem, shell.style()
    ground = chosen_map(setup, study, target.centres)
    steps, values = max(12, setup.horizon), (setup.p_high, setup.p_low)
    try:
        with st.container(key="progress"):
            maps = [reach.bound_maps(study, target, ground, setup.horizon, p) for p in values]
    except InputError as error:
        st.info(error.cause)
        maps = []
    with st.container(key="progress_of_curves"):
        curves = [reach.bounds_by_step(study, target, start, steps, p) for p in values]
        simulated = sweeps.capped_sweep(
            study, start, values, SIMULATED_RUNS, steps, setup.eta, setup.seed
        )
    height = 232 if problem.n == 3 else 262
    for row, name in enumerate(("lower", "upper")):
        *columns, last = st.columns([4] * len(maps) + [5])
        for k, (column, bounds) in enumerate(zip(columns, maps, strict=True)):
            with column:
                named = f"Figure 3({'ab'[k]}). " * (name == "lower" and is_figure_3(setup))
                st.markdown(f"**{named}{name.capitalize()} bound, p = {bounds.p:g}**")
                figure = probability.bound_map(ground, getattr(bounds, name))
                shell.chart(figure, f"{name}-{k}", height)
        with last:
            shell.heading(f"By K, p = {values[row]:g},", f"from the start {point(start, 3)}.")
            figure = probability.steps_figure(curves[row], simulated, row, style)
            shell.chart(figure, f"by-step-{row}", height)
    return [
        f"±{max(map(probability.typical_error, found)):.3f} on the {where}"
        for where, found in (("maps", maps), ("curves", curves))
        if found
    ]


def ignored_settings(setup: Setup) -> str:
    names = {
        "rule": "the direction rule",
        "weights": "the axis weights",
        "adapted": "adapted directions",
    }
    return " and ".join(
        text for name, text in names.items() if getattr(setup, name) != getattr(DEFAULT, name)
    )


def remarks(setup: Setup, study: Study, goal: reach.Goal, errors: list[str]) -> Iterator[str]:
    minimiser = study.problem.sense.words.minimiser
    yield (
        f"The lower bound counts the runs that come within ε of a {minimiser} (a star), and the "
        "upper bound those whose f comes within η of f\\*. The largest valid ε is "
        f"{number(goal.largest_radius, 3)}. The dot on a map is the start. A bright stripe holds "
        "the starts from which axis steps succeed."
    )
    yield (
        "Both bounds come from a sample of directions, so they are off by up to about "
        f"{' and '.join(errors)}. The dots on the curves are a separate simulation, and their bars "
        "are 95 % intervals."
    )
    if setup.epsilon > goal.largest_radius:
        yield f"This η is too small for ε = {number(setup.epsilon)}, so the largest valid is used."
    if study.problem.n > 2:
        yield "A hollow star or dot lies off the slice, in front of it or behind."
    if study.diagnosis.guaranteed is False:
        yield "Theorem 1 does not apply to this problem, so these chances need not tend to 1."
    if not study.best.isolated or len(study.best.minimizers) > reach.MOST_CENTRES:
        yield f"There are more {minimiser}s than stars, which makes the lower bound less tight."


def show(setup: Setup, study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.statement(study)
        if is_figure_3(setup):
            st.markdown("The top two maps are **the paper's Figure 3**.", width="content")
        else:
            st.button("Show the paper's Figure 3", on_click=open_figure_3)
    if not verdict.has_minimum(study.best, "are no bounds"):
        return
    if ignored := ignored_settings(setup):
        st.info(f"Theorem 2 is about the paper's own rule, so this page ignores {ignored}.")
    goal, n = reach.goal(study, setup), study.problem.n
    radius = goal.target.radius
    steps = "one step" if setup.horizon == 1 else f"{setup.horizon} steps"
    where = "" if n < 3 else " in this slice" if n == 3 else " that differs in two variables only"
    epsilon = f"ε = {number(radius, 3)}" + " (the largest valid)" * (radius == goal.largest_radius)
    st.markdown(
        f"**The chance that {literal(study.problem.sense.words.gap)} ≤ {number(setup.eta)} after "
        f"{steps}, from each start{where}.** :gray[Brighter is likelier. "
        f"{epsilon if math.isfinite(radius) else 'Every feasible point is that close'}.]"
    )
    errors = pictures(setup, study, goal.target, study.start(setup.start).point)
    for remark in remarks(setup, study, goal, errors):
        st.caption(remark)
    st.markdown(verdict.f_star_sentence(study.bounded))


with shell.page("example-3") as setup:
    study = inputs.problem_fields(setup, "walk", "follow_branches")
    with st.sidebar:
        settings(setup, (study.problem.sense if study else Sense.MIN).words)
    if study:
        show(setup, study)
