"""Benchmark: Section V of the paper, run again."""

from __future__ import annotations

import streamlit as st

from rcm.figures.growth import growth_figure
from rcm.studies.table_text import Table, report
from rcm.ui import shell, state, work
from rcm.ui.experiments import benchmark_cells


def show_table(table: Table) -> None:
    st.markdown(f"**{table.title}**")
    st.table(dict(zip(table.header, zip(*table.rows, strict=True), strict=True)), hide_index=True)
    st.caption(table.note)


with shell.page() as setup:
    with st.sidebar:
        state.ranged(st.slider, "Variables n, up to", "max_n")
        state.ranged(st.slider, "Degree, up to", "max_degree", step=2)
        state.ranged(st.slider, "Polynomials in each cell", "samples")
        st.toggle(
            "Compare with minimize and the bound",
            help="This takes most of the time.",
            **state.bound("compare"),
        )
        whole = {"max_n": 5, "max_degree": 10, "samples": 100, "compare": False}
        st.button("Run the paper's whole 25 × 100 table", on_click=state.change, kwargs=whole)
    work.prepare("walk")
    with st.container(key="progress"):
        cells = benchmark_cells(setup)
    capped = " (the most that one request allows; rcm bench has no cap)" * (
        cells[0].samples < setup.samples
    )
    st.markdown(
        f"**Section V, measured here on {cells[0].samples} random polynomials a cell{capped}.** "
        "Each has whole coefficients in [−100, 100] below its top degree. Runs start at the "
        "origin with p = 0.5, and stop after 10 steps shorter than 0.001."
    )
    steps, *others = report(cells)
    left, right = st.columns([3, 2])
    with left:
        show_table(steps)
    with right:
        shell.heading("Mean steps,", "by variables and degree.")
        shell.chart(growth_figure(cells, shell.style()), "growth", 280)
    *paired, costs = others
    width = 2 if setup.max_degree <= 6 else 1
    for first in range(0, len(paired), width):
        for column, table in zip(st.columns(width), paired[first : first + width], strict=False):
            with column:
                show_table(table)
    show_table(costs)
