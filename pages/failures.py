"""Failures: each assumption broken and repaired, and the paper's Figures 1 and 2."""

from __future__ import annotations

from functools import partial

import streamlit as st

from rcm.figures import charts, plane
from rcm.figures.failures import history_figure, outcome_sentence
from rcm.figures.style import point as point_text
from rcm.method.ramp import last_p
from rcm.storage import presets
from rcm.storage.presets.failures import CASES, REPAIR_QUESTION, Case
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.escape_cone import fan, known_infimum
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.gallery import gallery_runs, own_case, prepared_case
from rcm.ui.player_widget import show_case
from rcm.ui.study import Study
from rcm.ui.text import literal

# The default of `case` asks for the problem that the other pages show.
OWN = DEFAULT.case


def open_case(name: str) -> None:
    """On the seed of its preset, since a case that depends on luck may work on the visitor's."""
    edits = f"seed={presets.load(CASES[name].preset).seed}" if name in CASES else ""
    state.change(case=name, case_edits=edits)


def choose_case(setup: Setup) -> None:
    """`setup` is the visitor's own."""
    if setup.case not in (*CASES, OWN):
        st.warning("The link names a case that does not exist.")
    prepared = prepared_case(setup)
    name = setup.case if setup.case in CASES else prepared or OWN
    # A case's name would answer its question.
    labels = {
        key: f"Case {case.label.split()[0]}" if setup.predict else case.label
        for key, case in CASES.items()
    }
    st.pills(
        "Case",
        [*CASES] if prepared else [OWN, *CASES],
        format_func=lambda key: labels.get(key, "Your problem"),
        required=True,
        label_visibility="collapsed",
        **state.tied("field_case" + "_asked" * setup.predict, name, open_case, "default"),
    )


def open_in_explore(setup: Setup, preset: str, title: str, notes: str) -> None:
    """The one way in which a case takes the place of the visitor's problem. Undo takes it back."""
    setup = setup.changed(case=OWN, case_edits="", case_step=0, step=state.shown().setup.step)
    if not (preset and presets.matches(preset, setup)):
        setup, preset = setup.changed(title=title, notes=notes), ""
    state.replace(setup, preset, "opening a case")
    state.go_to("explore")


def repaired(case: Case, broken: Setup, study: Study) -> Setup | None:
    """It goes on for as long as the broken run, so that the switch can keep any step."""
    if not (case.repair and broken.repair):
        return None
    setup = case.repair(broken)
    least = max(setup.min_steps, broken.min_steps, len(study.run(broken).steps))
    return setup.changed(min_steps=least)


def story(case: Case, shown: Setup, is_repaired: bool) -> None:
    answer = f"**Assumption broken:** {literal(case.broken)} {literal(case.consequence)}"
    if is_repaired:
        answer = f"**Repaired:** {literal(case.repaired)}"
    with st.container(key="story", horizontal=True, vertical_alignment="center"):
        if shown.predict:
            st.markdown(f"**{literal(REPAIR_QUESTION if is_repaired else case.question)}**")
            with st.popover("The answer"):
                st.markdown(answer)
        else:
            st.markdown(answer, width="stretch")
        if is_repaired and case is CASES["no-volume"]:
            with st.popover("How much room"):
                st.toggle("Draw directions within the plane", **state.bound("within"))
                options = {"step": 0.01, "disabled": shown.within}
                state.ranged(st.slider, "Thickness of the slab", "slab", **options)


def other_seeds(case: Case, setups: list[Setup]) -> None:
    sides = [gallery_runs(setup) for setup in setups]
    shell.heading(f"{len(sides[0].runs)} seeds,", "from this one on. Each has one line.")
    shell.chart(history_figure(sides, case.watch, shell.style()), "history", 300)
    for title, side in zip(("Broken", "Repaired"), sides, strict=False):
        st.markdown(f"**{title}:** " * (len(sides) > 1) + literal(outcome_sentence(side)))


def broken_and_repaired(case: Case, broken: Setup, study: Study) -> None:
    mended = repaired(case, broken, study)
    shown = mended or broken
    with st.container(horizontal=True, vertical_alignment="center"):
        if case.repair:
            label = "Repair" if broken.predict else f"Repair: {case.repair_label}"
            st.toggle(label, **state.bound("repair"))
        inputs.statement(Study(shown))
        with st.container(key="verdict_badge", width="content"):
            verdict.theorem_badge(shown, Study(shown))
    story(case, shown, mended is not None)
    show_case(broken, shown)
    words = (shown.title, shown.notes)
    if mended:
        words = (f"{shown.title or case.label}, repaired", case.repaired)
    opening = partial(open_in_explore, shown, state.shown().preset, *words)
    st.button("Open in Explore", key="open_case", on_click=opening)
    if not broken.predict:
        other_seeds(case, [broken, mended] if mended else [broken])


def every_line(setup: Setup, study: Study) -> None:
    st.divider()
    st.subheader("Every line through one point", anchor="figures")
    point = study.start(setup.start).point
    st.markdown(f"The paper's Figures 1 and 2, for this problem at {point_text(point)}.")
    words, best = study.problem.sense.words, study.known
    infimum = known_infimum(best)
    if infimum is not None:
        goal = "f*" if best.success else f"the {words.infimum}"
        label = f"Share of the way {words.down} to {goal}"
        state.ranged(st.slider, label, "fall", step=0.05, width=260)
    style = shell.style()
    found = study.keep(
        ("fan", setup.start, setup.fall, infimum),
        lambda: fan(study.problem, point, best.minimizers, setup.fall, infimum=infimum),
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


with shell.page(CASES["not-attained"].preset, shows_cases=True) as setup:
    choose_case(state.session().setup)
    study = inputs.problem_fields(setup, "walk", sliders=False)
    with st.sidebar:
        inputs.rule_fields(setup, study)
    if study:
        if state.session().history.typed and not state.session().case:
            # Text that cannot be read leaves the last good problem on the page.
            setup = state.session().history.record.setup
        # What a case says holds only of its own problem and run. Of any other, it is worked out.
        name = prepared_case(setup)
        case = CASES[name] if name else own_case(setup, study)
        setup = setup.changed(min_steps=max(setup.min_steps, case.min_steps))
        broken_and_repaired(case, setup, study)
        if study.problem.n == 2 and not setup.predict:
            # The paper draws them for Example 1 at the origin.
            start = presets.load("example-1").start if name == "not-attained" else setup.start
            every_line(setup.changed(start=start), study)
