"""The pictures of a sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from rcm.figures import charts
from rcm.figures.style import Spec, Style, label, number, trace
from rcm.figures.swarm import P_TITLE
from rcm.kernels.batches import Reals
from rcm.method.ramp import P, Ramp, last_p
from rcm.model.sense import Words
from rcm.studies.sweep import P_VALUES, Sweep
from rcm.studies.theory import Means

# The bands stop at this share of the accuracy.
_DEEPEST = 1e-4
_PANEL_GAP = 0.08
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x")


def _colour_of(p: P, style: Style, opacity: float = 1.0) -> str:
    return style.colour("lane-1", opacity) if isinstance(p, Ramp) else style.between(p, opacity)


def _p_axis(style: Style) -> Spec:
    return style.axis(P_TITLE, range=[-0.04, 1.04], dtick=0.2)


def _cost_shapes(sweep: Sweep, style: Style) -> list[Spec]:
    """Bands on the best values of p, and a level line at each ramp's cost."""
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
        if sweep.recommended is not None and not isinstance(p, Ramp)
    ]
    ramps = np.flatnonzero(~sweep.is_fixed & np.isfinite(sweep.cost))
    return good + [style.rule("y", sweep.cost[k], "lane-1", f"{sweep.p[k]:g}") for k in ramps]


def cost_figure(sweep: Sweep, style: Style) -> Spec:
    fixed = sweep.is_fixed
    ps = sweep.p[fixed].astype(float)
    series = (
        ("median steps", sweep.median_steps, "muted", "diamond", "dash"),
        ("cost of an arrival", sweep.cost, "ink", "circle", "solid"),
    )
    finite = np.array([v for _, values, *_ in series for v in values if np.isfinite(v)] or [1.0])
    top = 1.15 * max(1.0, min(finite.max(), 6 * np.median(finite)))
    traces = [
        trace(
            "lines+markers",
            np.column_stack([ps, np.where(np.isfinite(values), values, np.nan)[fixed]]),
            name=name,
            hoverinfo="x+y",
            line=style.line(colour, dash=dash),
            marker=style.marker(colour, 8, symbol),
        )
        for name, values, colour, symbol, dash in series
    ]
    if len(lost := ps[np.isinf(sweep.median_steps[fixed])]):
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
        shapes=_cost_shapes(sweep, style),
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


def family_figure(
    name: str, members: Mapping[float, Sweep | None], chosen: tuple[float, P], style: Style
) -> Spec:
    """A row for each value of the parameter, with the advised p drawn through them.

    The colour compares the cost of an arrival with the least in its row. Success would be the same
    along the whole of an easy row.
    """
    values, width = np.array(list(members)), len(P_VALUES)
    shares, costs = np.full((2, len(values), width), np.nan)
    advice = np.full(len(values), np.nan)
    for row, sweep in enumerate(members.values()):
        if sweep:
            shares[row], costs[row] = sweep.success_rate, sweep.cost
            advice[row] = np.nan if sweep.recommended is None else sweep.recommended
    with np.errstate(invalid="ignore"):  # Where no run arrives, the cost is infinite.
        worth = np.where(shares == 0, 0, costs.min(axis=1, keepdims=True) / costs)
    heat = {**heat_trace(""), "x": P_VALUES, "y": values, "z": np.where(costs == 0, 1, worth)}
    heat |= {"hoverinfo": "skip", "hovertemplate": None}
    heat["colorbar"] |= {"tickvals": [0.1, 0.25, 0.5, 1], "ticktext": ["10×", "4×", "2×", "least"]}
    heat["colorbar"]["title"] = {"text": "cost"}
    # Plotly cannot select the cell of a heat map, so each has an invisible marker.
    cells = trace(
        "markers",
        np.column_stack([np.tile(P_VALUES, len(values)), np.repeat(values, width)]),
        meta="cells",
        marker={"color": "rgba(0,0,0,0)"},
        hoverinfo="text",
        text=[
            f"{label(name)} = {number(value)}, p = {p:g}<br>"
            + ("no runs" if np.isnan(share) else f"{share:.0%} arrive, at a cost of {number(cost)}")
            for value, *row in zip(values, shares, costs, strict=True)
            for p, share, cost in zip(P_VALUES, *row, strict=True)
        ],
    )
    # The map's colours are the same in both themes, and so are these.
    light, steady = Style(False, style.scale), {"unselected": {"marker": {"opacity": 1}}}
    path = np.column_stack([advice, values])
    line = {"line": light.line("optimum", 3.5), "marker": light.marker("optimum", 11)}
    ring = light.marker("ink", 20, "square") | {"color": "rgba(0,0,0,0)"}
    ring["line"] = {"color": light.colour("slope"), "width": 3}
    here = np.array([[last_p(chosen[1]), chosen[0]]])
    traces = [
        heat,
        trace("lines", path, line=light.line("paper", 7)),
        trace("lines+markers", path, meta="advice", name="best p", **line, **steady),
        trace("markers", here, name="the swarm", marker=ring, **steady),
        cells,
    ]
    half = np.diff(values).max(initial=0) / 2 or 1
    y = style.axis(label(name), range=[values[0] - half, values[-1] + half], showgrid=False)
    x = {**_p_axis(style), "range": [-0.05, 1.05], "showgrid": False}
    return style.figure(traces, x, y, hoverdistance=-1, hovermode="closest")


def theory_figure(curves: Sequence[Means], words: Words, floor: float, style: Style) -> Spec:
    """For each p, the exact mean as a line and the measured one as dots, down to `floor`."""
    traces = []
    for means, symbol in zip(curves, cycle(_SYMBOLS)):
        steps, colour = np.arange(len(means.exact)), _colour_of(means.p, style)
        exact, measured = (
            np.column_stack([steps, np.where(gaps > floor, gaps, np.nan)])
            for gaps in (means.exact, means.measured)
        )
        shared = {"legendgroup": f"{means.p:g}", "hoverinfo": "x+y"}
        traces += [
            trace(
                "lines",
                exact,
                meta="exact",
                name=f"p = {means.p:g}: rate {means.rate:.4f}",
                line={**style.line("ink"), "color": colour},
                **shared,
            ),
            trace(
                "markers",
                measured,
                meta="measured",
                marker={**style.marker("ink", 8, symbol), "color": colour},
                error_y={"array": 2 * means.error, "color": colour, "width": 0, "thickness": 1},
                **shared,
            ),
        ]
    heights = np.concatenate([means.exact for means in curves]).clip(floor)
    return style.figure(
        traces,
        style.axis("step"),
        charts.log_axis(style, f"mean of {words.gap}", heights),
        margin=style.margin(66, 12, 8, 47),
    )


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
            band(steps, quantiles[0], quantiles[4], _colour_of(p, style, 0.18)),
            band(steps, quantiles[1], quantiles[3], _colour_of(p, style, 0.35)),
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
