"""What the swarm and the race draw their runs on. js/plots/runsView.js chooses between them."""

from __future__ import annotations

from rcm.figures import marks, plane
from rcm.figures.picture import Picture
from rcm.figures.space_pictures import scene_picture
from rcm.figures.style import Spec, Style


def runs_pictures(
    name: str, style: Style, traces: dict[str, Spec], has_colour_bar: bool, has_legend: bool
) -> dict[str, Picture]:
    """The flat picture serves as a map, and also as the graph of f in one variable."""
    graph = {
        "graph": marks.stroke(style, "muted", 2, "dot"),
        "graph-allowed": marks.stroke(style, "region", 4),
    }
    return {
        name: plane.map_picture(style, {**graph, **traces}, has_colour_bar, has_legend),
        f"{name}-scene": scene_picture(style, traces, has_legend),
    }
