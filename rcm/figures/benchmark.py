"""What Section V finds, as pictures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rcm.figures.style import Spec, Style, trace
from rcm.studies.paper_tables import Cell, mean_share, published

# Labels nearer than this share of the plot's height would overlap.
_LABEL_ROOM = 0.06
Series = Callable[[Cell], float | None]


def _end_labels(rows: dict[int, Any], heights: Any, is_log: bool) -> dict[int, str]:
    """Lines that end together share one label."""
    scale = np.log10 if is_log else np.asarray
    room = _LABEL_ROOM * np.ptp(scale(heights))
    groups: list[list[int]] = []
    for n in sorted(rows, key=lambda n: rows[n][-1, 1]):
        if groups and scale(rows[n][-1, 1]) - scale(rows[groups[-1][0]][-1, 1]) <= room:
            groups[-1].append(n)
        else:
            groups.append([n])
    return {group[0]: "  n = " + ", ".join(map(str, sorted(group))) for group in groups}


def _paired(cells: Sequence[Cell], ours: Series, papers: Series, y: Spec, style: Style) -> Spec:
    """Two lines for each number of variables, against the degree. The paper's have the labels."""
    sizes = sorted({cell.n for cell in cells})
    lines = [
        {n: np.array([[c.degree, series(c)] for c in cells if c.n == n], float) for n in sizes}
        for series in (ours, papers)
    ]
    heights = np.concatenate([row[:, 1] for rows in lines for row in rows.values()])
    labels = _end_labels(lines[1], heights, y.get("type") == "log")
    looks = (
        {"line": style.line("ink", 3), "marker": style.marker("ink")},
        {
            "line": style.line("muted", 2, "dash"),
            "marker": style.marker("muted", 10, "diamond-open"),
        },
    )
    traces = [
        trace(
            "lines+markers+text",
            rows[n],
            text=[""] * (len(rows[n]) - 1) + [labels.get(n, "") if rows is lines[1] else ""],
            textposition="middle right",
            cliponaxis=False,
            hoverinfo="x+y",
            **look,
            **({"name": name} if n == sizes[0] else {}),
        )
        for name, rows, look in zip(("measured here", "the paper"), lines, looks, strict=True)
        for n in sizes
    ]
    degrees = [cell.degree for cell in cells]
    x = style.axis("degree of the polynomial", dtick=2, range=[1.7, max(degrees) + 0.3])
    right = 20 + 6 * max(map(len, labels.values()))
    return style.figure(traces, x, y, margin=style.margin(66, right, 8, 44))


def steps_figure(cells: Sequence[Cell], style: Style) -> Spec:
    return _paired(
        cells,
        lambda cell: cell.steps,
        lambda cell: published("steps", cell.n, cell.degree),
        style.axis("mean steps", rangemode="tozero"),
        style,
    )


def success_figure(cells: Sequence[Cell], style: Style) -> Spec:
    """Over all degrees, since one cell's share is too noisy to read."""
    sizes = sorted({cell.n for cell in cells})
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": sizes,
            "y": [mean_share(cells, field, n) for n in sizes],
            "marker": {"color": style.colour(colour), "pattern": {"shape": pattern}},
            "hoverinfo": "y",
        }
        for name, field, colour, pattern in (
            ("one run", "stall_found", "ink", ""),
            ("with restarts", "minimize_found", "optimum", "/"),
        )
    ]
    y = style.axis("end at the minimum", range=[0, 1.05], tickformat=".0%")
    x = style.axis("variables n", dtick=1, showgrid=False)
    return style.figure(bars, x, y, margin=style.margin(66, 12, 8, 44))


def cost_figure(cells: Sequence[Cell], style: Style) -> Spec:
    ticks = [1, 3, 10, 30, 100, 300, 1000]
    y = style.axis("random step ÷ axis step", type="log", tickvals=ticks, ticksuffix="×")
    return _paired(cells, lambda cell: cell.timed_ratio, lambda cell: cell.counted_ratio, y, style)
