"""Explore: type a problem and step through one run."""

from __future__ import annotations

from typing import Any

import streamlit as st

from rcm.storage.setup import RANGES, Setup, point_text
from rcm.ui import inputs, share, shell, state, verdict
from rcm.ui.player.component import preload, show_player
from rcm.ui.study import Study

MORE_STEPS = 100


def settings(setup: Setup, study: Study | None) -> None:
    state.ranged(st.slider, "p, the share of axis steps", "p", step=0.01, help=inputs.P_HELP)
    inputs.seed_field()
    st.toggle(
        "Adapted directions",
        help="Not the paper's method: directions stay within a flat region, and follow the faces "
        "that the point touches.",
        **state.bound("adapted"),
    )
    if study and study.problem.n == 2:
        st.toggle(
            "Escape cone",
            help="The paper's Figures 1 and 2 at the current point: which lines get at least "
            "halfway down to f*, and the best step at each angle.",
            **state.bound("cone"),
        )
    with st.expander("Stall rule"):
        state.ranged(st.number_input, "A step is short below", "tol", step=1e-3, format="%g")
        state.ranged(st.number_input, "Stop after this many short steps", "patience")
        state.ranged(st.number_input, "Step limit", "max_steps", step=50)
    share.file_panel(setup)


def set_start(point: Any) -> None:
    state.change(start=point_text(point))


def go_on(step: Any) -> None:
    state.change(min_steps=min(int(step) + MORE_STEPS, RANGES["min_steps"][1]))


def set_theme(dark: Any) -> None:
    state.session().dark = bool(dark)


def explore(setup: Setup, study: Study) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.statement(study)
        verdict.badge(study.diagnosis, setup.p)
    summary = st.empty()
    run = study.player_json(setup, shell.style())
    show_player(
        {"run": run, "visit": state.session().visit, "step": setup.step},
        {"start": set_start, "more": go_on, "dark": set_theme},
    )
    values = study.run(setup).values
    if not study.has("bounded"):
        summary.markdown(
            verdict.f_star_sentence(study.best) + verdict.run_sentence(study.best, values)
        )
    inputs.lesson(setup)
    with st.container(key="inputs"):
        share.export_panel(setup, study)
    # Last, so that the proof never holds up the picture.
    best = study.bounded
    summary.markdown(
        verdict.f_star_sentence(best)
        + verdict.run_sentence(best, values)
        + ("" if best.isolated else " The stars are a sample of its many minimisers."),
        help=best.bound_message if best.success else best.message,
    )


with shell.page() as setup:
    preload()
    study = inputs.problem_fields(setup)
    with st.sidebar:
        settings(setup, study)
    if study:
        explore(setup, study)
