"""Tune: thousands of runs for each p."""

from __future__ import annotations

import re
from typing import Literal

import streamlit as st

from rcm.figures import tuning
from rcm.figures.style import number
from rcm.storage.setup import DEFAULT, Setup, point_text
from rcm.studies.sweep import Sweep
from rcm.studies.table_text import duration
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.study import Study
from rcm.ui.sweeps import P_VALUES, capped_sweep

RANKS: tuple[Literal["best", "median", "worst"], ...] = ("best", "median", "worst")


def shown_rows(text: str) -> list[int]:
    rows = {round(10 * float(value)) for value in re.findall(r"[01](?:\.[0-9]+)?", text)}
    return sorted(row for row in rows if row < len(P_VALUES))[:4] or shown_rows(DEFAULT.shown)


def settings(setup: Setup) -> None:
    st.toggle("Spread the starts over the region", **state.bound("spread"))
    left, right = st.columns(2)
    state.ranged(left.number_input, "Runs for each p", "runs", step=100)
    state.ranged(right.number_input, "Step budget", "budget", step=10)
    state.ranged(
        left.number_input,
        "Accuracy",
        "accuracy",
        format="%g",
        step=1e-3,
        help="A run arrives when f − f* is this small.",
    )
    with right:
        inputs.seed_field()
    st.session_state["shown_p"] = [P_VALUES[row] for row in shown_rows(setup.shown)]
    st.multiselect(
        "Values of p to look at closely",
        P_VALUES,
        max_selections=4,
        key="shown_p",
        format_func="{:g}".format,
        on_change=lambda: state.change(
            shown=", ".join(f"{p:g}" for p in st.session_state["shown_p"])
        ),
    )


def replay(setup: Setup, sweep: Sweep) -> None:
    row = round(10 * setup.replay)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        state.ranged(st.slider, "Replay a run at p", "replay", step=0.1, width=220)
        for rank in RANKS:
            run = sweep.run(row, rank)
            outcome = f"arrives in {run.steps}" if run.arrived else "never arrives"
            if st.button(f"Play the {rank} run ({outcome})", key=f"replay_{rank}"):
                state.change(
                    start=point_text(run.x0),
                    p=run.p,
                    seed=run.seed,
                    adapted=False,
                    min_steps=run.steps,
                )
                st.switch_page(shell.page_file("explore"))


def charts(setup: Setup, study: Study, sweep: Sweep) -> None:
    style, rows = shell.style(), shown_rows(setup.shown)
    left, right = st.columns(2)
    with left:
        shell.heading(
            "Success.",
            f"Within {number(sweep.accuracy)} of f\\* in {sweep.max_steps} steps, with 95 % "
            "intervals.",
        )
        shell.chart(tuning.success_figure(sweep, style), "success", 215)
    with right:
        shell.heading("Effort.", "Lower is better. Failed runs count too.")
        shell.chart(tuning.cost_figure(sweep, style), "effort", 215)
    left, right = st.columns(2)
    with left:
        shell.heading(
            "Success by step.", "Where the bright part starts lowest, runs arrive soonest."
        )
        shell.chart(tuning.heat_figure(sweep, style), "success-by-step", 315)
    with right:
        shell.heading("The fall of f.", "Medians, in bands of 50 % and 80 % of the runs.")
        shell.chart(tuning.bands_figure(sweep, rows, style), "bands", 315)
    shell.heading(
        "Where the runs go.", "A dot is a run that arrived, and a cross one that did not."
    )
    box = study.box(tuning.cloud_points(sweep, rows))
    for column, row in zip(st.columns(len(rows)), rows, strict=True):
        with column:
            st.markdown(f"**p = {sweep.p[row]:g}:** {sweep.success_rate[row]:.0%} arrive")
            shell.chart(tuning.cloud_figure(sweep, row, box, style), f"paths-{row}", 330)


def tune(setup: Setup, study: Study) -> None:
    inputs.statement(study)
    if not verdict.has_minimum(study.best, "is no success rate"):
        return
    start = None if setup.spread else study.start(setup.start).point
    with st.container(key="progress"):
        sweep = capped_sweep(
            study, start, P_VALUES, setup.runs, setup.budget, setup.accuracy, setup.seed
        )
    summary = st.empty()
    summary.markdown(f"**{sweep.message}**")
    if (len(sweep.seeds), sweep.max_steps) != (setup.runs, setup.budget):
        st.info(
            f"The cap on one request allows {len(sweep.seeds):,} runs of {sweep.max_steps} steps "
            "here. rcm.sweep has no cap."
        )
    charts(setup, study, sweep)
    replay(setup, sweep)
    costs = sweep.step_costs
    st.caption(
        f"Every p uses the same {len(sweep.seeds):,} seeds; the bands show the first "
        f"{sweep.traced}. The cost of an arrival is the work of all runs, divided by the arrivals, "
        f"in random steps. As measured here, an axis step takes {duration(costs.axis)} and a "
        f"random one {duration(costs.random)}. With more than "
        "two variables, the maps show the first two."
    )
    inputs.lesson(setup)
    summary.markdown(f"**{sweep.message}** &nbsp; {verdict.f_star_sentence(study.bounded)}")


with shell.page("mix-wins") as setup:
    study = inputs.problem_fields(setup, "walk")
    with st.sidebar:
        settings(setup)
    if study:
        tune(setup, study)
