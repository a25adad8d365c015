"""The small charts of a run: the restriction, the progress, the directions, and the fan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.figures.style import DASHES, SYMBOLS, Spec, Style, label, number, trace
from rcm.kernels.batches import Reals
from rcm.studies.escape_cone import Fan

# An oblique view of the sphere, as rows for the screen's right and up.
_OBLIQUE = np.array([[0.8192, 0.5736, 0.0], [-0.2424, 0.3462, 0.9063]])


def _changing_axis(style: Style, title: str, ticks: int) -> Spec:
    """For a range that changes at every step: nothing in it makes Plotly measure the labels."""
    axis = style.axis(nticks=ticks, tickangle=0, ticklabeloverflow="allow", exponentformat="e")
    return {**axis, "title": {"text": title, "font": style.font(15)}}


def restriction_figure(style: Style) -> Spec:
    """Empty traces, which the player fills for each step."""
    hover = {"hoverinfo": "x+y", "cliponaxis": False}
    traces = [
        trace(
            "lines",
            meta="feasible",
            fill="toself",
            fillcolor=style.colour("region", 0.13),
            line=style.line("region", 1.5),
        ),
        trace("lines", meta="curve", line=style.line("muted", 1.5, "dot")),
        trace("lines", meta="allowed", line=style.line("ink", 3.5)),
        trace("markers", meta="critical", marker=style.marker("muted", 10, "diamond"), **hover),
        trace("markers", meta="end", marker=style.marker("region", 11, "bowtie"), **hover),
        trace(
            "markers",
            meta="above",
            marker=style.marker("muted", 10, "triangle-up-open"),
            cliponaxis=False,
        ),
        trace("markers", meta="here", marker=style.marker("ink", 13, "circle-open"), **hover),
        trace(
            "markers+text",
            meta="winner",
            marker=style.marker("ink", 13),
            textposition="bottom center",
            **hover,
        ),
    ]
    return style.figure(
        traces,
        *(_changing_axis(style, *axis) for axis in (("step length λ", 7), ("f", 5))),
        margin=style.margin(70, 14, 8, 44),
    )


def gaps(values: Any, f_star: float) -> Reals:
    """f - f*, held above the rounding error so that a logarithmic axis can show it."""
    gap = np.asarray(values) - f_star
    floor = 1e-15 * max(abs(f_star), float(np.nanmax(gap)) * 1e-1) or 1e-15
    return np.asarray(np.maximum(gap, floor))


def log_axis(style: Style, title: str, values: Reals) -> Spec:
    low, high = np.log10([np.nanmin(values), np.nanmax(values)])
    pad = max(0.07 * (high - low), 0.6 - (high - low) / 2)
    ticks: Spec = {"dtick": int((high - low) // 4) + 1}
    if high - low < 1.5:
        marks = np.outer(10.0 ** np.arange(np.floor(low) - 1, high + 1), [1, 3]).ravel()
        ticks = {"tickvals": marks, "ticktext": [number(mark) for mark in marks]}
    return style.axis(title, type="log", range=[low - pad, high + pad], **ticks)


def progress_figure(values: Sequence[float], axes: Any, f_star: float | None, style: Style) -> Spec:
    if f_star is not None and values[0] <= f_star:
        f_star = None  # The gap is zero throughout, which a logarithm cannot show.
    heights = (
        np.clip(np.nan_to_num(values), -1e300, 1e300) if f_star is None else gaps(values, f_star)
    )
    title = "f" if f_star is None else "f − f*"
    if f_star is not None or heights.max() > 30 * heights.min() > 0:
        y = log_axis(style, title, heights)
    else:
        pad = 0.1 * np.ptp(heights) or 1.0
        y = style.axis(title, range=[heights.min() - pad, heights.max() + pad], nticks=4)
    rows, size = np.column_stack([np.arange(len(heights)), heights]), 8 if len(axes) < 80 else 4
    traces = [
        trace("lines", rows, meta="whole", line=style.line("muted", 1.5, opacity=0.45)),
        *(
            trace(
                "markers",
                rows[1:][chosen],
                meta=kind,
                marker=style.marker(kind, size, SYMBOLS[kind]),
                hoverinfo="x+y",
            )
            for kind, chosen in (("axis", axes >= 0), ("random", axes < 0))
        ),
        trace("markers", rows[-1:], meta="point", marker=style.marker("ink", 14, "circle-open")),
    ]
    last = max(1, len(axes))
    x = style.axis(
        "step", range=[-0.04 * last, 1.04 * last], nticks=min(6, last + 2), tickformat="d"
    )
    return style.figure(traces, x, y, margin=style.margin(62, 8, 6, 40))


def on_disk(directions: Reals) -> Reals:
    """Directions on the circle, on a view of the sphere, or by their first two coordinates."""
    n = directions.shape[1]
    return directions @ (_OBLIQUE.T if n == 3 else np.eye(n, 2))


def directions_figure(variables: Sequence[str], style: Style) -> Spec:
    angles = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    guides = [circle]
    if len(variables) == 3:
        guides += [on_disk(np.insert(circle, axis, 0.0, axis=1)) for axis in range(3)]
    tips = on_disk(np.eye(len(variables)))[: 3 if len(variables) == 3 else 2]
    names = [label(name) for name in variables[: len(tips)]]
    traces = [
        trace("lines", guide, line=style.line("muted", 1, opacity=0.4 if k else 0.9))
        for k, guide in enumerate(guides)
    ]
    traces.append(
        trace("text", tips + 0.27 * tips / np.linalg.norm(tips, axis=1)[:, None], text=names)
    )
    traces.append(trace("lines", meta="line", line=style.line("ink", 2)))
    traces += [
        trace(
            "markers",
            meta=f"{kind}-{effect}",
            marker=style.marker(kind, size, SYMBOLS[kind] + suffix),
        )
        for kind in DASHES
        for effect, size, suffix in (
            ("idle", 11 if kind == "axis" else 7, "-open"),
            ("moved", 9, ""),
        )
    ]
    hidden = {"visible": False, "range": [-1.15, 1.42], "constrain": "domain"}
    return style.figure(
        traces, hidden, {**hidden, "scaleanchor": "x"}, margin=style.margin(0, 0, 0, 0)
    )


def _branch(fan: Fan, lengths: Reals, span: float) -> Reals:
    """Degrees and lengths, with a break wherever the best step jumps."""
    rows = np.column_stack(
        [np.degrees(fan.angles), np.where(np.isfinite(lengths), lengths, np.nan)]
    )
    rises = np.abs(np.diff(rows[:, 1]))
    beside = np.fmin(np.r_[np.nan, rises[:-1]], np.r_[rises[1:], np.nan])
    jumps = np.flatnonzero((rises > 0.02 * span) & (rises > 6 * beside))
    return np.insert(rows, jumps + 1, np.nan, axis=0)


def fan_series(fan: Fan) -> tuple[dict[str, Reals], list[float]]:
    """The traces of `fan_figure` by name, and its vertical range, which cuts off the poles."""
    sizes = np.abs(fan.lengths[np.isfinite(fan.lengths)])
    top = float(sizes.max(initial=0))
    if fan.poles or (top and np.isinf(fan.lengths).any()):
        inside = np.searchsorted(fan.arcs.ravel(), fan.angles[np.isfinite(fan.lengths)]) % 2 == 1
        typical = max(np.quantile(sizes[sizes > 0], 0.8), np.quantile([0, *sizes[inside]], 0.5) / 2)
        top = min(top, 4 * float(typical))
    span, gap = 1.15 * top or 1.0, [np.nan, np.nan]
    boxes = [[[a, -span], [a, span], [b, span], [b, -span], gap] for a, b in np.degrees(fan.arcs)]
    poles = [[[a, -span], [a, span], gap] for a in np.degrees(fan.poles)]
    endless = np.isinf(fan.lengths)
    return {
        "cone": np.reshape(boxes, (-1, 2)),
        "poles": np.reshape(poles, (-1, 2)),
        "best": _branch(fan, fan.lengths, span),
        "tied": _branch(fan, fan.tied, span),
        "unbounded": np.column_stack([np.degrees(fan.angles), np.sign(fan.lengths) * 0.94 * span])[
            endless
        ],
    }, [-span, span]


def fan_figure(fan: Fan | None, style: Style) -> Spec:
    """The paper's Figure 2. Without a fan, empty traces for the player to fill."""
    series, span = fan_series(fan) if fan else ({}, None)
    looks: dict[str, tuple[str, str, Spec]] = {
        "cone": (
            "in the cone",
            "none",
            {"fill": "toself", "fillcolor": style.colour("optimum", 0.22)},
        ),
        "poles": ("pole", "lines", {"line": style.line("witness", 2, "dashdot")}),
        "best": ("best step", "lines", {"line": style.line("ink", 3), "hoverinfo": "x+y"}),
        "tied": ("equally good", "lines", {"line": style.line("muted", 3, "dash")}),
        "unbounded": (
            "unbounded",
            "markers",
            {"marker": {**style.marker("witness", 5), "line": {"width": 0}}},
        ),
    }
    traces = []
    for key, (name, mode, look) in looks.items():
        named = {"name": name} if fan and np.isfinite(series[key][:, 1]).any() else {}
        traces.append(trace(mode, series.get(key), meta=key, **look, **named))
    x = style.axis("angle of the line", range=[-2, 182], dtick=45, ticksuffix="°")
    return style.figure(
        traces, x, style.axis("best λ", range=span, nticks=5), margin=style.margin(62, 16, 6, 40)
    )


def fan_sentence(fan: Fan, p: float | None) -> str:
    """`p` is None where the directions are not drawn as in the paper."""
    if not len(fan.arcs) and not any(fan.axes):
        return f"No line through this point reaches a {fan.sense.words.lower} level."
    past = "<" if fan.sense.sign > 0 else ">"
    lines = (
        f"Lines that reach f {past} {number(fan.level)}: {fan.share:.1%} of directions, and "
        f"{sum(fan.axes)} of 2 axes."
    )
    if p is None:
        return lines
    return (
        f"{lines} At p = {p:g} the next step takes one with probability {fan.probability(p):.3f}."
    )
