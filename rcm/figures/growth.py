"""The step counts of Section V as a picture."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rcm.figures.style import Spec, Style, trace
from rcm.studies.paper_tables import Cell, published


def growth_figure(cells: Sequence[Cell], style: Style) -> Spec:
    traces = []
    for index, n in enumerate(sorted({cell.n for cell in cells})):
        row = [cell for cell in cells if cell.n == n]
        ours = np.array([[cell.degree, cell.steps] for cell in row])
        theirs = np.array(
            [[cell.degree, published("steps", n, cell.degree)] for cell in row], float
        )
        names = [{"name": name} if not index else {} for name in ("measured here", "published")]
        traces += [
            trace(
                "lines+markers+text",
                ours,
                line=style.line("ink"),
                marker=style.marker("ink"),
                hoverinfo="x+y",
                text=[""] * (len(row) - 1) + [f"  n = {n}"],
                textposition="middle right",
                cliponaxis=False,
                **names[0],
            ),
            trace(
                "lines+markers",
                theirs,
                line=style.line("muted", 1.5, "dash"),
                hoverinfo="x+y",
                marker=style.marker("muted", 9, "diamond-open"),
                **names[1],
            ),
        ]
    y = style.axis("mean steps", rangemode="tozero")
    return style.figure(
        traces, style.axis("degree", dtick=2), y, margin=style.margin(58, 40, 8, 44)
    )
