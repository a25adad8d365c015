"""Probability: the bounds of Theorem 2."""

from __future__ import annotations

import math
from collections.abc import Iterator

import streamlit as st

from rcm.errors import InputError
from rcm.figures import probability
from rcm.figures.style import number, point
from rcm.kernels.batches import Reals
from rcm.language.printing import unicode_name
from rcm.model.sense import Sense, Words
from rcm.storage.setup import DEFAULT, Setup, point_text
from rcm.studies.reach_bounds import Target
from rcm.studies.slices import Slice, read_slice
from rcm.ui import inputs, reach, shell, state, sweeps, verdict
from rcm.ui.study import Study
from rcm.ui.text import literal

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


def round_steps(low: float, high: float) -> list[float]:
    """Some 20 to 100 round numbers that span the range."""
    power = math.floor(math.log10((high - low) / 20))
    step = 10.0**power * (1 if high - low < 10.0 ** (power + 2) else 5)
    return [round(k * step, -power) for k in range(math.ceil(low / step), int(high // step) + 1)]


def chosen_slice(setup: Setup, study: Study, start: Reals, box: Reals) -> Slice:
    """With three variables, the user says which one to hold, and where."""
    problem, names = study.problem, study.problem.variables
    try:
        cut = read_slice(setup.slice, problem, start)
    except InputError as error:
        st.warning(literal(f"{error.cause} This one goes through the start."))
        cut = read_slice("", problem, start)
    if problem.n != 3:
        return cut
    (held,) = cut.held
    places = dict.fromkeys(round_steps(*box[:, held]), "")
    places |= dict.fromkeys(study.best.minimizers[:4, held].tolist(), problem.sense.words.minimiser)
    places[float(start[held])] = "start"
    here = float(cut.through[held])

    def hold(axis: int, value: float) -> None:
        state.change(slice=f"{unicode_name(names[axis])} = {point_text([value])}")

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.segmented_control(
            "The variable that the slice holds",
            range(3),
            format_func=lambda axis: f"hold {literal(unicode_name(names[axis]))}",
            required=True,
            label_visibility="collapsed",
            **state.tied("slice_axis", held, lambda axis: hold(axis, start[axis]), "default"),
        )
        st.select_slider(
            "Where it is held",
            sorted({*places, here}),
            format_func=lambda at: f"{number(at, 6)} {places.get(at, '')}".strip(),
            label_visibility="collapsed",
            **state.tied("slice_place", here, lambda at: hold(held, at)),
        )
    return cut


def pictures(setup: Setup, study: Study, target: Target, start: Reals) -> list[str]:
    """Returns what to say of their errors."""
    problem, style = study.problem, shell.style()
    box = probability.map_box(problem, start, target.centres)
    cut = chosen_slice(setup, study, start, box)
    steps, values = max(12, setup.horizon), (setup.p_high, setup.p_low)
    try:
        with st.container(key="progress"):
            maps = [reach.bound_maps(study, target, box, cut, setup.horizon, p) for p in values]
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
                st.markdown(f"**{name.capitalize()} bound, p = {bounds.p:g}**")
                figure = probability.bound_map(
                    problem, box, cut, getattr(bounds, name), start, target.centres, style
                )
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


def remarks(study: Study, goal: reach.Goal, errors: list[str]) -> Iterator[str]:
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
    if study.problem.n > 2:
        yield "A hollow star or dot lies off the slice, in front of it or behind."
    if study.diagnosis.guaranteed is False:
        yield "Theorem 1 does not apply to this problem, so these chances need not tend to 1."
    if not study.best.isolated or len(study.best.minimizers) > reach.MOST_CENTRES:
        yield f"There are more {minimiser}s than stars, which makes the lower bound less tight."


def show(setup: Setup, study: Study) -> None:
    inputs.statement(study)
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
    for remark in remarks(study, goal, errors):
        st.caption(remark)
    st.markdown(verdict.f_star_sentence(study.bounded))


with shell.page("example-3") as setup:
    study = inputs.problem_fields(setup, "walk", "follow_branches")
    with st.sidebar:
        settings(setup, (study.problem.sense if study else Sense.MIN).words)
    if study:
        show(setup, study)
