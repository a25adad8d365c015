"""Failures: each assumption broken and repaired, and the paper's Figures 1 and 2."""

from __future__ import annotations

import numpy as np
import streamlit as st

from rcm.figures import charts, plane
from rcm.figures.failures import history_figure, outcome_sentence, runs_map, shared_box
from rcm.storage import presets
from rcm.storage.presets.failures import CASES, Case
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.escape_cone import fan
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.experiments import GALLERY_RUNS, Gallery, gallery_runs
from rcm.ui.study import Study


def side(case: Case, gallery: Gallery, title: str, box: np.ndarray) -> None:
    study, setup = gallery.study, gallery.setup
    diagnosis = study.diagnosis.at(setup.p)
    st.markdown(f"**{title}**, seed {setup.seed} &nbsp; {verdict.theorem_label(diagnosis)}")
    figure = runs_map(gallery.runs, study.best.minimizers, diagnosis.obstacles, box, shell.style())
    shell.chart(figure, title.lower(), 320)
    st.markdown(outcome_sentence(gallery.runs, study.best))
    if st.button(f"Open {title.lower()} in Explore", key=f"open_{title}"):
        if presets.matches(case.preset, setup):
            state.replace(setup, case.preset)
        else:
            state.replace(setup.changed(title=f"{setup.title}, repaired", notes=case.repaired))
        st.switch_page(shell.page_file("explore"))


def repair_controls(name: str, setup: Setup) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.toggle(f"Repair: {CASES[name].repair_label}", **state.bound("repair"))
        if name == "no-volume" and setup.repair:
            st.toggle("Draw directions within the plane", **state.bound("within"))
            state.ranged(
                st.slider,
                "Thickness of the slab",
                "slab",
                step=0.01,
                disabled=setup.within,
                width=240,
            )


def gallery(setup: Setup) -> None:
    if setup.case not in CASES:
        st.warning("The link names a case that does not exist, so this is the first.")
        state.change(case=DEFAULT.case)
    name = st.pills(
        "Case",
        list(CASES),
        format_func=lambda key: CASES[key].label,
        required=True,
        label_visibility="collapsed",
        **state.bound("case", "default"),
    )
    case = CASES[name]
    broken = case.setup(setup)
    sides = [gallery_runs(broken), *([gallery_runs(case.repair(broken))] if setup.repair else [])]
    sides = [shown.featuring(sides[0].first_failure) for shown in sides]
    inputs.statement(sides[0].study)
    st.markdown(f"**Assumption broken:** {case.broken}  \n{case.consequence}")
    repair_controls(name, setup)
    *maps, history = st.columns(len(sides) + 1)
    boxes = [shared_box(shown.runs, shown.study.best.minimizers) for shown in sides]
    for column, shown, title, box in zip(maps, sides, ("Broken", "Repaired"), boxes, strict=False):
        with column:
            side(case, shown, title, box)
    with history:
        shell.heading(
            f"{GALLERY_RUNS} seeds,",
            "the same on both sides." if setup.repair else "one line each.",
        )
        groups = [(shown.runs, shown.study.best) for shown in sides]
        shell.chart(history_figure(groups, case.watch, shell.style()), "history", 320)
        if setup.repair:
            st.markdown(case.repaired)
    st.session_state["shown_case"] = sides[0].setup, case.preset


def load_case() -> None:
    broken, preset = st.session_state["shown_case"]
    state.replace(broken.changed(min_steps=0), preset)


def every_line(setup: Setup, study: Study | None) -> None:
    st.subheader("Every line through one point", anchor="figures")
    st.markdown("The paper's Figures 1 and 2, for the problem and the start in the sidebar.")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        state.ranged(st.slider, "p", "p", step=0.01, help=inputs.P_HELP, width=220)
        state.ranged(st.slider, "Share of the way down to f*", "fall", step=0.05, width=220)
        st.button("Use the case above", on_click=load_case)
    if not study or study.problem.n != 2:
        st.info("These figures need a problem in two variables.")
        return
    inputs.statement(study, "fan_statement")
    style, point = shell.style(), study.start(setup.start).point
    found, box = fan(study.problem, point, study.best.minimizers, setup.fall), study.box(point)
    left, right = st.columns(2)
    with left:
        shell.heading("The escape cone.", "Shaded lines reach the dashed level.")
        shell.chart(
            plane.cone_figure(study.problem, found, study.best.minimizers, box, style), "cone", 380
        )
        st.markdown(charts.fan_sentence(found, setup.p))
    with right:
        shell.heading("The best step at each angle.", "Near a pole it grows without limit.")
        shell.chart(charts.fan_figure(found, style), "best-step", 380)
        st.markdown("Where two points of a line are equally low, both branches are drawn.")


with shell.page("example-1") as setup:
    st.sidebar.caption("For the two figures below the gallery")
    study = inputs.problem_fields(setup, "walk")
    with st.sidebar:
        inputs.seed_field()
    gallery(setup)
    st.divider()
    every_line(setup, study)
