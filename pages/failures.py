"""Failures: each assumption broken and repaired, and the paper's Figures 1 and 2."""

from __future__ import annotations

from functools import partial

import streamlit as st

from rcm.figures import charts, plane
from rcm.figures.failures import (
    following_box,
    history_figure,
    milestones,
    outcome_sentence,
    runs_map,
    shared_box,
)
from rcm.method.ramp import last_p
from rcm.storage import presets
from rcm.storage.presets.failures import CASES, Case
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.escape_cone import fan
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.gallery import Gallery, gallery_runs, own_case, prepared_case
from rcm.ui.study import Study
from rcm.ui.text import literal

# The default of `case` asks for the problem that the other pages show.
OWN = DEFAULT.case


def choose_case(setup: Setup) -> None:
    """`setup` is the visitor's own."""
    if setup.case not in (*CASES, OWN):
        st.warning("The link names a case that does not exist.")
    prepared = prepared_case(setup)
    name = setup.case if setup.case in CASES else prepared or OWN
    st.pills(
        "Case",
        [*CASES] if prepared else [OWN, *CASES],
        format_func=lambda key: "Your problem" if key == OWN else CASES[key].label,
        required=True,
        label_visibility="collapsed",
        **state.tied("field_case", name, lambda case: state.change(case=case), "default"),
    )


def open_in_explore(setup: Setup, preset: str, title: str, notes: str) -> None:
    """The one way in which a case takes the place of the visitor's problem. Undo takes it back."""
    setup = setup.changed(case=OWN, case_edits="")
    if not (preset and presets.matches(preset, setup)):
        setup, preset = setup.changed(title=title, notes=notes), ""
    state.replace(setup, preset, "opening a case")
    state.go_to("explore")


def chart_height(setup: Setup, sides: int) -> int:
    """What fits under the explanation. Present enlarges it again, and two maps are narrower."""
    return 270 if setup.present else 390 if sides == 1 else 330


def side(case: Case, gallery: Gallery, title: str, height: int, last: int | None = None) -> None:
    study, setup, runs = gallery.study, gallery.setup, gallery.runs
    diagnosis, minimizers = study.diagnosis_of(setup), study.best.minimizers
    st.markdown(f"**{title}**, seed {setup.seed} &nbsp; {verdict.theorem_label(diagnosis)}")
    if study.problem.n <= 3:
        box = shared_box(runs, minimizers) if last is None else following_box(runs[0], last)
        figure = runs_map(runs, minimizers, diagnosis.obstacles, box, shell.style(), last)
        shell.chart(figure, title.lower().replace(" ", "-"), height)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(outcome_sentence(runs, study.best), width="content")
        words = (setup.title, setup.notes)
        if title == "Repaired":
            words = (f"{setup.title or case.label}, repaired", case.repaired)
        opening = partial(open_in_explore, setup, state.shown().preset, *words)
        st.button("Open in Explore", key=f"open_{title}", on_click=opening)


def controls(case: Case, broken: Gallery) -> int | None:
    """Returns the step up to which a drifting run is drawn."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if case.repair:
            st.toggle(f"Repair: {case.repair_label}", **state.bound("repair"))
        if case is CASES["no-volume"] and broken.setup.repair:
            st.toggle("Draw directions within the plane", **state.bound("within"))
            options = {"step": 0.01, "disabled": broken.setup.within, "width": 240}
            state.ranged(st.slider, "Thickness of the slab", "slab", **options)
        if case.watch == "norm" and len(steps := milestones(broken.runs[0])) > 1:
            return int(st.select_slider("Follow the run out, to step", steps, width=240))
    return None


def before_and_after(name: str, setup: Setup, study: Study) -> None:
    broken = gallery_runs(setup)
    # The visitor's own run stays in front if it falls short at all.
    featured = 0 if name == OWN and study.stopped(setup) else broken.first_failure
    sides = [broken.featuring(featured)]
    case = own_case(sides[0], not featured) if name == OWN else CASES[name]
    inputs.statement(study)
    st.markdown(f"**Assumption broken:** {literal(case.broken)}  \n{literal(case.consequence)}")
    last = controls(case, sides[0])
    if case.repair and setup.repair:
        sides.append(gallery_runs(case.repair(setup)).featuring(featured))
    *maps, history = st.columns(len(sides) + 1)
    height = chart_height(state.session().setup, len(sides))
    with maps[0]:
        side(case, sides[0], "Your runs" if name == OWN else "Broken", height, last)
    if len(sides) > 1:
        with maps[1]:
            side(case, sides[1], "Repaired", height)
    with history:
        both = len(sides) > 1
        seeds = f"{len(broken.runs)} seeds,"
        shell.heading(seeds, "the same on both sides." if both else "one line each.")
        groups = [(shown.runs, shown.study.best) for shown in sides]
        shell.chart(history_figure(groups, case.watch, shell.style()), "history", height)
        if both:
            st.markdown(literal(case.repaired))


def every_line(setup: Setup, study: Study) -> None:
    st.divider()
    st.subheader("Every line through one point", anchor="figures")
    st.markdown("The paper's Figures 1 and 2, at the start point of this problem.")
    words, best = study.problem.sense.words, study.best
    state.ranged(st.slider, f"Share of the way {words.down} to f*", "fall", step=0.05, width=260)
    style, point = shell.style(), study.start(setup.start).point
    found = study.keep(
        ("fan", setup.start, setup.fall),
        lambda: fan(study.problem, point, best.minimizers, setup.fall),
    )
    left, right = st.columns(2)
    with left:
        shell.heading("The escape cone.", "Shaded lines reach the dashed level.")
        figure = plane.cone_figure(study.problem, found, best.minimizers, study.box(point), style)
        shell.chart(figure, "cone", 380)
        st.markdown(charts.fan_sentence(found, last_p(setup.p)))
        if setup.changed(rule=DEFAULT.rule, weights="", adapted=False) != setup:
            st.caption("That probability is for the paper's rule, without weights or adapting.")
    with right:
        shell.heading("The best step at each angle.", "Near a pole it grows without limit.")
        shell.chart(charts.fan_figure(found, style), "best-step", 380)
        st.markdown(f"Where two points of a line are equally {words.low}, both are drawn.")


with shell.page("example-1", shows_cases=True) as setup:
    choose_case(state.session().setup)
    # What a case says holds only of its own problem and run. Of any other, it is worked out.
    name = prepared_case(setup) or OWN
    if name != OWN:
        setup = setup.changed(min_steps=CASES[name].min_steps)
    study = inputs.problem_fields(setup, "walk")
    with st.sidebar:
        inputs.p_field(setup)
        inputs.seed_field()
        inputs.rule_fields(setup, study)
    if study:
        before_and_after(name, setup, study)
        if study.problem.n == 2:
            every_line(setup, study)
