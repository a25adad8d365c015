"""The pictures of a sweep."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rcm.figures import charts
from rcm.figures.style import Spec, Style, trace
from rcm.kernels.batches import Reals
from rcm.studies.sweep import Sweep

# The bands stop at this share of the accuracy.
_DEEPEST = 1e-4
_PANEL_GAP = 0.08


def _p_axis(style: Style) -> Spec:
    return style.axis("p, the share of axis steps", range=[-0.04, 1.04], dtick=0.2)


def _recommendation(sweep: Sweep, style: Style) -> list[Spec]:
    if sweep.recommended is None:
        return []
    fill = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "line": {"width": 0},
    }
    good = [
        {**fill, "x0": p - 0.05, "x1": p + 0.05, "fillcolor": style.colour("optimum", 0.12)}
        for p in sweep.as_good
    ]
    return [*good, style.rule("x", sweep.recommended, "optimum")]


def cost_figure(sweep: Sweep, style: Style) -> Spec:
    series = (
        ("median steps", sweep.median_steps, "muted", "diamond", "dash"),
        ("cost of an arrival", sweep.cost, "ink", "circle", "solid"),
    )
    finite = np.array([v for _, values, *_ in series for v in values if np.isfinite(v)] or [1.0])
    top = 1.15 * max(1.0, min(finite.max(), 6 * np.median(finite)))
    traces = [
        trace(
            "lines+markers",
            np.column_stack([sweep.p, np.where(np.isfinite(values), values, np.nan)]),
            name=name,
            hoverinfo="x+y",
            line=style.line(colour, dash=dash),
            marker=style.marker(colour, 8, symbol),
        )
        for name, values, colour, symbol, dash in series
    ]
    if len(lost := sweep.p[np.isinf(sweep.median_steps)]):
        marks = np.column_stack([lost, np.full(len(lost), 0.04 * top)])
        traces.append(
            trace(
                "markers", marks, name="most never arrive", marker=style.marker("witness", 11, "x")
            )
        )
    return style.figure(
        traces,
        _p_axis(style),
        style.axis("steps", range=[0, top]),
        shapes=_recommendation(sweep, style),
    )


def heat_trace(title: str, stretched: bool = False) -> Spec:
    """For shares and probabilities. `stretched` gives small values more of the colours."""
    colours = ("#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#FDE725")
    stops = np.linspace(0, 1, len(colours)) ** (2.2 if stretched else 1)
    return {
        "type": "heatmap",
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[float(stop), colour] for stop, colour in zip(stops, colours, strict=True)],
        "colorbar": {"thickness": 12, "outlinewidth": 0, "xpad": 4, "ypad": 0},
        "hovertemplate": f"%{{x:.3g}}, %{{y:.3g}}<br>{title}: %{{z:.3f}}<extra></extra>",
        "hoverongaps": False,
    }


def heat_figure(sweep: Sweep, style: Style) -> Spec:
    shares = sweep.success_by_step
    # Stop a little after the last arrival, or the change would be a thin strip at the bottom.
    last = min(
        sweep.max_steps, max(5, int(1.2 * np.quantile(np.r_[0, sweep.steps[sweep.arrived]], 0.995)))
    )
    heat = {
        **heat_trace("arrived"),
        "x": sweep.p,
        "y": np.arange(last + 1),
        "z": shares.T[: last + 1],
    }
    heat["colorbar"]["tickformat"] = ".0%"
    return style.figure([heat], {**_p_axis(style), "range": [-0.05, 1.05]}, style.axis("steps"))


def band(steps: Reals, low: Reals, high: Reals, colour: str) -> Spec:
    outline = np.column_stack([np.r_[steps, steps[::-1]], np.r_[low, high[::-1]]])
    return trace("none", outline, fill="toself", fillcolor=colour)


def bands_figure(sweep: Sweep, rows: Sequence[int], style: Style) -> Spec:
    """One panel for each p, side by side on one scale, so that no band hides another."""
    steps = np.arange(sweep.max_steps + 1.0)
    bands = np.maximum(sweep.bands[list(rows)], _DEEPEST * sweep.accuracy)
    traces, panels, titles = [], {}, []
    for index, (quantiles, p) in enumerate(zip(bands, sweep.p[list(rows)], strict=True)):
        suffix = str(index + 1) if index else ""
        parts = [
            band(steps, quantiles[0], quantiles[4], style.between(p, 0.18)),
            band(steps, quantiles[1], quantiles[3], style.between(p, 0.35)),
            trace("lines", np.column_stack([steps, quantiles[2]]), line=style.line("ink", 3)),
        ]
        traces += [{**part, "xaxis": f"x{suffix}"} for part in parts]
        domain = [index / len(rows), (index + 1 - _PANEL_GAP) / len(rows)]
        panels[f"xaxis{suffix}"] = style.axis("step", range=[0, sweep.max_steps], domain=domain)
        title = f"<b>p = {p:g}</b>" if sweep.method.rule.takes_p else ""
        place = {"x": sum(domain) / 2, "xanchor": "center", "y": 1, "yanchor": "bottom"}
        titles.append(
            {"text": title, "xref": "paper", "yref": "paper", "showarrow": False, **place}
        )
    gap = sweep.problem.sense.words.gap
    return style.figure(
        traces,
        panels.pop("xaxis"),
        charts.log_axis(style, gap, np.r_[bands.ravel(), sweep.accuracy]),
        **panels,
        annotations=titles,
        shapes=[style.rule("y", sweep.accuracy, "optimum", "accuracy")],
        margin=style.margin(66, 12, 28, 47),
    )
