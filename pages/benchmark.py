"""Benchmark: Section V of the paper, run again."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from rcm.figures import benchmark
from rcm.storage.setup import Setup
from rcm.studies.paper_tables import Cell, mean_share, published
from rcm.studies.table_text import Table, report
from rcm.ui import shell, state, work
from rcm.ui.paper_cells import benchmark_cells


def settings() -> None:
    state.ranged(st.slider, "Variables n, up to", "max_n")
    state.ranged(st.slider, "Degree, up to", "max_degree", step=2)
    state.ranged(st.slider, "Polynomials of each size", "samples")
    st.toggle(
        "Find the true minimum too", help="This takes most of the time.", **state.bound("compare")
    )
    whole = {"max_n": 5, "max_degree": 10, "samples": 100, "compare": False}
    st.button("Run the paper's whole 25 × 100 table", on_click=state.change, kwargs=whole)
    st.caption("This page makes its own polynomials. Your problem is kept for the other pages.")


def steps_sentence(cells: Sequence[Cell]) -> str:
    last = cells[-1]
    return (
        f"With n = {last.n} and degree {last.degree}, a run takes **{last.steps:.0f} steps** on "
        f"average. The paper reports {published('steps', last.n, last.degree):.0f}."
    )


def success_sentence(cells: Sequence[Cell]) -> str:
    share, n = min((mean_share(cells, "stall_found", cell.n), cell.n) for cell in cells)
    if share == 1:
        return "Here **every run** ends at the best known minimum. Try larger polynomials."
    return (
        f"With n = {n}, **{share:.0%} of runs** end at the best known minimum. The stall rule "
        "stops the others too early."
    )


def cost_sentence(cells: Sequence[Cell]) -> str:
    return (
        f"Here a random step takes at most **{max(cell.timed_ratio for cell in cells):.1f} "
        "times** as long as an axis step. The paper's worst-case count of operations says up to "
        f"{max(cell.counted_ratio for cell in cells):,.0f} times."
    )


def findings(cells: Sequence[Cell], with_minimum: bool) -> None:
    panels = [
        ("steps", "Table II: how many steps?", benchmark.steps_figure, steps_sentence),
        ("found", "Does it find the minimum?", benchmark.success_figure, success_sentence),
        ("cost", "Is a random step expensive?", benchmark.cost_figure, cost_sentence),
    ]
    panels = [panel for panel in panels if with_minimum or panel[0] != "found"]
    for column, (name, title, figure, sentence) in zip(
        st.columns(len(panels), gap="medium"), panels, strict=True
    ):
        with column:
            st.markdown(f"**{title}**")
            shell.chart(figure(cells, shell.style()), name, 390)
            st.markdown(sentence(cells))


def show_table(table: Table) -> None:
    st.markdown(f"**{table.title}**")
    st.table(dict(zip(table.header, zip(*table.rows, strict=True), strict=True)), hide_index=True)
    st.caption(table.note)


def section_five(setup: Setup) -> None:
    work.prepare("walk")
    with st.container(key="progress"):
        cells = benchmark_cells(setup)
    is_capped = cells[0].samples < setup.samples
    capped = " (the most that one request allows; rcm bench has no cap)" if is_capped else ""
    st.markdown(
        f"**The paper's experiment, run again on {cells[0].samples} random polynomials of each "
        f"size{capped}.** n is the number of variables. Each run starts at the origin with "
        "p = 0.5, and stops after 10 steps in a row shorter than 0.001. :gray[Whatever is solid "
        "is that method, measured here. Dashed lines are what the paper says.]"
    )
    findings(cells, setup.compare)
    with st.expander("The tables behind the charts"):
        st.caption(
            "Each polynomial is the sum of the variables' top powers, plus every lower monomial "
            "with a random whole coefficient from −100 to 100."
        )
        for table in report(cells):
            show_table(table)


with shell.page() as setup:
    with st.sidebar:
        settings()
    section_five(setup)
