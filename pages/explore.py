"""Explore: type a problem and step through one run."""

from __future__ import annotations

import streamlit as st

from rcm.method.result import Result
from rcm.storage.setup import Setup
from rcm.ui import inputs, share, shell, state, verdict
from rcm.ui.player_widget import show_player
from rcm.ui.study import Study


def introduction() -> None:
    st.markdown(
        "**Random coordinate minimisation**  \n"
        ":small[:gray[Find a polynomial's lowest point by searching one whole line at a time.]]"
    )


def settings(setup: Setup, study: Study | None) -> None:
    st.toggle(
        "Adapted directions",
        help="Not the paper's method: directions stay within a flat region, and follow the faces "
        "that the point touches.",
        **state.bound("adapted"),
    )
    if study and study.problem.n in (2, 3):
        words = study.problem.sense.words
        st.toggle(
            "Escape cone",
            help=f"The lines through the current point that get at least halfway {words.down} to "
            "f*, as in the paper's Figures 1 and 2.",
            **state.bound("cone"),
        )
        st.toggle(
            f"Gradients at the {words.minimiser}",
            help="The gradient ∇f, and the outward normal n of each active constraint. The "
            "Lagrange multipliers balance them.",
            **state.bound("gradients"),
        )
    with st.expander("Stall rule"):
        state.ranged(st.number_input, "A step is short below", "tol", step=1e-3, format="%g")
        state.ranged(st.number_input, "Stop after this many short steps", "patience")
        state.ranged(st.number_input, "Step limit", "max_steps", step=50)
    share.file_panel(setup)


def explore(setup: Setup, study: Study, is_stale: bool) -> None:
    is_solved = study.has("best") and study.has("diagnosis")
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.statement(study)
        with st.container(key="verdict_badge", width="content"):
            if is_solved:
                verdict.badge(study.diagnosis, setup.p)
    with st.container(horizontal=True, gap="xsmall", key="summary"):
        f_star = st.container(key="known_f_star", width="content").empty()
        ending = st.container(key="ending_sentence", width="content").empty()
    values = study.run(setup).values

    def summarise(best: Result) -> None:
        f_star.markdown(verdict.f_star_sentence(best))
        ending.markdown(verdict.run_sentence(best, values))

    if is_solved and not setup.predict:
        summarise(study.bounded if study.has("bounded") else study.best)
    show_player(setup, study, is_solved, is_stale)
    inputs.lesson(setup)
    with st.container(key="inputs"):
        share.export_panel(setup, study)
    # The search for f*, and then its proof, come after the picture and never hold it up.
    if not is_solved:
        _ = study.best, study.diagnosis
        if study.has("best") and study.has("diagnosis"):
            st.rerun()
    if not setup.predict:
        summarise(study.bounded)


with shell.page() as setup:
    with st.sidebar:
        introduction()
    study = inputs.problem_fields(setup, sliders=False)
    with st.sidebar:
        settings(setup, study)
    if study and (readable := state.session().last_good):
        explore(readable, study, is_stale=readable is not setup)
