"""The pictures of the panels beside the map. rcm/player/js/plots fills them for the player."""

from __future__ import annotations

from typing import Any

from rcm.figures.marks import area, dots, stroke, words
from rcm.figures.picture import Picture, merged
from rcm.figures.style import STEP_LOOKS, Spec, Style

_HIDDEN = {"type": "linear", "visible": False, "fixedrange": True}


def _layout(style: Style, x: Spec, y: Spec, **changes: Any) -> Spec:
    margin = {**style.margin(66, 12, 4, 42), "autoexpand": False}
    return style.layout({"type": "linear", **x}, {"type": "linear", **y}, margin=margin, **changes)


def _message(style: Style) -> Spec:
    """Stands in the middle of a panel that has nothing to show."""
    return {**words(style, "muted", 16), "x": [0], "y": [0]}


def restriction(style: Style) -> Picture:
    """f along the search line, and the same again in a magnified inset."""
    hover = {"hovertemplate": "λ = %{x:.6~g}<br>f = %{customdata:.9~g}<extra></extra>"}
    graph = {
        "feasible": area(style, "region", 0.14, 1.5),
        "curve": stroke(style, "muted", 1.6, "dot"),
        **{kind: stroke(style, look.colour, 3.5, **hover) for kind, look in STEP_LOOKS.items()},
        "critical": dots(style, "muted", 10, "diamond", **hover),
        "end": dots(style, "region", 11, "bowtie", **hover),
        "origin": dots(style, "ink", 14, "circle-open", **hover),
        "winner": merged(words(style, "ink"), dots(style, "ink", 12, **hover))
        | {"mode": "markers+text"},
    }
    inset = {"paper": area(style, "paper", 1), **graph, "scale": words(style, "muted", 12)}
    edge: Spec = {"showticklabels": False, "showgrid": False, "mirror": True, "fixedrange": True}
    frame = style.axis(type="linear", linecolor=style.colour("muted"), linewidth=1.5, **edge)
    return Picture(
        {
            **graph,
            "pointer": stroke(style, "muted", 1),
            "message": _message(style),
            **{f"inset-{k}": {**each, "xaxis": "x2", "yaxis": "y2"} for k, each in inset.items()},
        },
        _layout(
            style,
            style.axis("step length λ"),
            style.axis("f", nticks=5),
            xaxis2={**frame, "anchor": "y2"},
            yaxis2={**frame, "anchor": "x2"},
        ),
    )


def progress(style: Style) -> Picture:
    """f, or its gap to f*, by step. Each step is marked as its kind is on a map."""
    steps = {
        kind: merged(dots(style, colour, 7, symbol, name=kind), {"marker": {"line": {"width": 0}}})
        for kind, (colour, _, symbol) in STEP_LOOKS.items()
    }
    stall = {**words(style, "muted", 13), **stroke(style, "muted", 1.5, "dot")}
    traces = {
        "stall": {**stall, "mode": "lines+text", "textposition": "bottom right"},
        "values": stroke(style, "muted", 1.6, opacity=0.65, hoverinfo="text"),
        **steps,
        "point": dots(style, "ink", 14, "circle-open"),
    }
    x = style.axis("step", tickformat="d", nticks=5)
    y = style.axis("f", nticks=6, minorloglabels="complete", tickfont=style.font(12))
    return Picture(traces, _layout(style, x, y, hovermode="x"))


def directions(style: Style) -> Picture:
    """Each direction on the unit circle. A filled mark is a step that moved the point."""
    traces = {
        "circle": stroke(style, "muted", 1),
        "meridians": stroke(style, "muted", 1, opacity=0.4),
        "names": words(style, "ink"),
        "line": stroke(style, "ink", 2),
    }
    for kind, (colour, _, symbol) in STEP_LOOKS.items():
        size = 13 if symbol == "square" else 7
        traces[f"{kind}-idle"] = dots(style, colour, size, f"{symbol}-open", hoverinfo="text")
        traces[kind] = dots(style, colour, 10, symbol, hoverinfo="text")
    # The names of the axes lie to the right and above.
    axis = {**_HIDDEN, "range": [-1.17, 1.43], "fixedrange": False}
    margin = style.margin(0, 0, 0, 0)
    return Picture(traces, style.layout(axis, {**axis, "scaleanchor": "x"}, margin=margin))


def fan(style: Style) -> Picture:
    """The paper's Figure 2: the best step at each angle."""
    hover = {"hovertemplate": "%{x:.1f}°<br>λ = %{y:.6~g}<extra></extra>"}
    unbounded = merged(dots(style, "witness", 5), {"marker": {"line": {"width": 0}}})
    traces = {
        "cone": area(style, "optimum", 0.22, name="in the cone"),
        "poles": stroke(style, "witness", 2, "dashdot", name="pole"),
        "tied": stroke(style, "muted", 3, "dash", name="equally good", **hover),
        "best": stroke(style, "ink", 3, name="best step", **hover),
        "unbounded": {**unbounded, "name": "unbounded"},
    }
    x = style.axis("angle of the line", range=[-2, 182], dtick=45, ticksuffix="°")
    return Picture(traces, _layout(style, x, style.axis("best λ", nticks=5)))
