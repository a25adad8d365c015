"""Explore: type a problem and step through one run."""

from __future__ import annotations

import streamlit as st

from rcm.method.result import Result
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.ui import inputs, outcome, share, shell, state, verdict
from rcm.ui.player_widget import show_player
from rcm.ui.study import Study

INTRODUCTION = (
    "**Random coordinate minimisation**  \n"
    ":small[:gray[Optimise a polynomial by searching one whole line at a time.]]"
)
# A phone starts with its sidebar shut, so there the page itself says what this is.
PHONE_ONLY = """<style>
@media (min-width: 769px) { div:has(> .st-key-introduction) { display: none; } }
</style>"""


def settings(setup: Setup, study: Study | None) -> None:
    inputs.rule_fields(setup, study)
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
    inputs.stall_fields()
    share.file_panel(setup)


def is_solved(study: Study) -> bool:
    return study.has("best") and study.has("diagnosis")


def explore(setup: Setup, study: Study) -> None:
    """Each line above the player is always there, so that the map never moves under the hand."""
    knows = is_solved(study)
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.statement(study)
        with st.container(key="verdict_badge", width="content"):
            if knows:
                verdict.theorem_badge(setup, study)
            else:
                st.button("Checking the theorem's terms…", disabled=True)
    with st.container(horizontal=True, gap="xsmall"):
        f_star = st.container(key="known_f_star", width="content").empty()
        ending = st.container(key="ending_sentence", width="content").empty()

    def tell(best: Result) -> None:
        reason = best.get("bound_message") or best.message
        f_star.markdown(outcome.optimum_sentence(study, best), help=reason)
        ending.markdown(outcome.run_sentence(setup, study))

    if knows and not setup.predict:
        tell(study.known)
    else:
        f_star.markdown(":gray[Looking for f\\*…]")
    drawn = knows and study.outline
    show_player(setup, study, knows)
    # Always there, so that the buttons below keep their place, and so a click on them.
    with st.container(key="below_player"):
        answer = outcome.panels(setup, study) if knows and not setup.predict else None
        inputs.lesson(setup)
    with st.container(key="inputs"):
        share.export_panel(setup, study)
    # The search for f*, and then its proof, come after the picture and never hold it up.
    if not knows:
        if not setup.predict:
            tell(study.best)
        _ = study.best, study.diagnosis
        if is_solved(study):
            st.rerun()
    if not setup.predict:
        is_told = study.has("bounded")
        tell(study.bounded)
        if knows and study.outline != drawn:
            st.rerun()
        if answer and not is_told:
            with answer.container():
                outcome.answer_panels(study, study.bounded)


with shell.page() as setup:
    st.sidebar.markdown(INTRODUCTION)
    st.html(PHONE_ONLY)
    st.container(key="introduction").markdown(INTRODUCTION)
    study = inputs.problem_fields(setup, sliders=False)
    with st.sidebar:
        settings(setup, study)
    if study:
        history = state.session().history
        history.reach_step(len(study.run(history.record.setup).steps))
        explore(presets.described(history.record.setup), study)
