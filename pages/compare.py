"""Compare: the paper's method against other rules and local methods."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from rcm.base.errors import InputError
from rcm.experiments.racing import MOST_METHODS, choices, method_names, settings_used
from rcm.figures.style import number
from rcm.model.sense import Sense
from rcm.storage.setup import DEFAULT, Setup, checked, point_text
from rcm.studies.basins import CHANCE_SEEDS
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.races import Contest
from rcm.ui.study import Study
from rcm.ui.text import literal
from rcm.ui.widget import show_widget


def method_picker(setup: Setup, sense: Sense) -> None:
    offered, chosen = choices(sense.words), list(method_names(setup)[0])
    st.multiselect(
        "Methods",
        offered,
        format_func=lambda name: offered[name].label,
        max_selections=MOST_METHODS,
        help="\n".join(f"- **{label}.** {summary}" for label, summary in offered.values()),
        **state.tied(
            "methods", chosen, lambda names: state.change(methods=", ".join(names)), "default"
        ),
    )


def settings(setup: Setup, study: Study | None, contest: Contest | None) -> None:
    """Only those that some chosen method uses."""
    method_picker(setup, study.problem.sense if study else Sense.MIN)
    used = settings_used(setup)
    if "step_size" in used:
        state.ranged(
            st.number_input,
            "Step size",
            "step_size",
            format="%g",
            step=contest.landscape.step_size if contest else 0.01,
            help="A step is the gradient times this number. 0 takes 1/L, where L is the largest "
            "curvature of f that was found on the map, or less where f is nearly linear.",
        )
        if contest and not setup.step_size:
            st.caption(f"0 picks one that suits f: {number(contest.landscape.step_size)}.")
    if "momentum" in used:
        help = "The share of the last step that is repeated."
        state.ranged(st.slider, "Momentum", "momentum", step=0.01, help=help)
    if "p" in used:
        inputs.p_field(setup)
    if "seed" in used:
        inputs.seed_field()
        if setup.run_seed != DEFAULT.run_seed:
            st.caption(f"This race has the seed of the run that you picked, {setup.run_seed}.")
    if "weights" in used:
        inputs.weights_field(setup, study)
    if "adapted" in used:
        inputs.adapted_field()
    help = "A run has arrived when its f is this near to f*."
    state.ranged(st.number_input, "Accuracy", "accuracy", format="%g", step=1e-3, help=help)
    st.toggle("Predict", help="Hide the endings until the race is over.", **state.bound("predict"))
    inputs.stall_fields()


def race_from(contest: Contest, click: Any) -> None:
    """With the cell's seed, the race ends where the basin map says."""
    study = contest.study
    try:
        start = study.start(point_text(study.problem.point(click["point"]))).point
        seed = DEFAULT.run_seed if click["seed"] is None else checked("run_seed", click["seed"])
    except (InputError, KeyError, TypeError):
        return
    state.change(start=point_text(start), run_seed=seed)


def notices(setup: Setup, study: Study) -> None:
    if fault := method_names(setup)[1]:
        st.warning(literal(fault.cause))
    if setup.aimed:
        st.caption("The steps that you aimed on Explore are not part of a race.")
    if study.most_steps < setup.max_steps:
        st.caption(f"f is expensive, so the cap on one request allows {study.most_steps} steps.")


def basin_maps(contest: Contest) -> None:
    problem, words = contest.study.problem, contest.study.problem.sense.words
    if problem.n != 2:
        st.caption("With two variables, basin maps here show where every start leads.")
        return
    has_optimum = contest.landscape.lowest is not None
    with st.container(horizontal=True, vertical_alignment="center", key="basins_heading"):
        shell.heading(
            "Basin maps.", "Each cell is a start, coloured by where it leads. Click one to race."
        )
        st.toggle(
            f"Chance of the global {words.minimum}",
            disabled=not has_optimum,
            help=f"A random method runs {CHANCE_SEEDS} times from each start, in place of once.",
            **state.bound("chance"),
        )
    with st.container(key="progress"):
        maps = contest.basins_json(contest.setup.chance and has_optimum, shell.style())
    show_widget("basins", maps, {"start": partial(race_from, contest)})


def compare(contest: Contest) -> None:
    study, setup = contest.study, contest.setup
    inputs.statement(study)
    with st.container(key="race_notices"):
        notices(setup, study)
    show_widget("race", contest.race_json(shell.style()), {"start": partial(race_from, contest)})
    if setup.predict:
        st.caption("Turn Predict off to see f\\* and the basin maps, which give the endings away.")
        inputs.lesson(setup)
        return
    f_star = st.empty()
    f_star.markdown(verdict.f_star_sentence(study.bounded if study.has("bounded") else study.best))
    basin_maps(contest)
    inputs.lesson(setup)
    # Last, so that the proof never holds up the pictures.
    f_star.markdown(verdict.f_star_sentence(study.bounded))


with shell.page("race-wells") as setup:
    study = inputs.problem_fields(setup, "walk")
    contest = Contest(study, setup) if study else None
    with st.sidebar:
        settings(setup, study, contest)
    if contest:
        compare(contest)
