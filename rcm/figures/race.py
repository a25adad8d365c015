"""The pictures of Compare: the race on its map and its chart, and the basin maps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rcm.figures import marks
from rcm.figures.picture import Picture, merged
from rcm.figures.runs import runs_pictures
from rcm.figures.style import STEP_LOOKS, Spec, Style, trace

_SPARE_COLOURS = ("ink", "lane-1", "lane-3", "lane-2")
# A dash, a marker, and a character that looks like the marker. A scene has all these markers.
_PATTERNS = (
    ("solid", "circle", "●"),
    ("dash", "square", "■"),
    ("solid", "cross", "✚"),
    ("dot", "diamond", "◆"),
    ("dashdot", "x", "✖"),
)


class LaneInk(NamedTuple):
    colour: str
    dash: str
    symbol: str
    glyph: str


def lane_inks(kinds: Sequence[str]) -> list[LaneInk]:
    """A rule wears the colour of its kind of step, unless an earlier lane has it. A rival's kind
    is ""."""
    colours: list[str] = []
    for kind in kinds:
        wanted = (STEP_LOOKS[kind].colour, *_SPARE_COLOURS[::-1]) if kind else _SPARE_COLOURS
        colours.append(next((name for name in wanted if name not in colours), "muted"))
    return [LaneInk(name, *pattern) for name, pattern in zip(colours, _PATTERNS, strict=False)]


def race_pictures(style: Style) -> dict[str, Picture]:
    """Each lane has its own "coming", "lane" and "marks", which take its ink."""
    lanes = {
        "coming": marks.stroke(style, "ink", 1.6, opacity=0.3),
        "lane": marks.stroke(style, "ink", 2.8, hoverinfo="text"),
        "marks": merged(marks.dots(style, "ink", 7), {"marker": {"opacity": 1}}),
    }
    arrow = {**style.marker("ink", symbol="arrow"), "size": [0, 16], "angleref": "previous"}
    on_map = {
        "start": marks.dots(style, "ink", 19, "circle-open"),
        "stars": marks.dots(style, "optimum", 32, "star"),
        "many-stars": marks.dots(style, "optimum", 10, "star"),
        "ray": trace("lines+markers", line=style.line("ink"), marker={**arrow, "opacity": 1}),
        **lanes,
    }
    accuracy = trace(
        "lines+text",
        line=style.line("optimum", 1.6, "dot"),
        textfont=style.font(13, "optimum"),
        textposition="bottom left",
    )
    axis = style.axis(minorloglabels="complete", nticks=7)
    layout = style.layout(axis, axis, margin=style.margin(62, 12, 4, 44))
    pictures = runs_pictures("race", style, on_map, has_colour_bar=False, has_legend=True)
    # The names of five methods take two rows.
    key = {"x": 0, "xanchor": "left", "font": style.font(12)}
    for name, bottom in (("race", 78), ("race-scene", 44)):
        room = {"legend": key, "margin": {"b": round(bottom * style.scale)}}
        pictures[name] = Picture(pictures[name].traces, merged(pictures[name].layout, room))
    return {**pictures, "race-chart": Picture({"accuracy": accuracy, **lanes}, layout)}


def basins_picture(style: Style, colours: Sequence[str]) -> Picture:
    """A cell's z is the number of its colour."""
    count = len(colours)
    cells: Spec = {
        "type": "heatmap",
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": [[(k + end) / count, c] for k, c in enumerate(colours) for end in (0, 1)],
        "showscale": False,
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    traces = {
        "cells": cells,
        "boundary": marks.stroke(style, "region", 2),
        "global": marks.dots(style, "optimum", 14, "star"),
        "local": marks.dots(style, "ink", 5),
        "letters": marks.words(style, "ink", 13, 700),
        "start": marks.dots(style, "ink", 11, "circle-open"),
    }
    axis = style.axis(type="linear", showgrid=False, tickfont=style.font(12), nticks=5)
    # Plotly's bar gets room of its own, or it would cover cells that can be clicked.
    margin = {**style.margin(36, 6, 26, 22), "autoexpand": False}
    return Picture(traces, style.layout(axis, axis, margin=margin))
