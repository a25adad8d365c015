"""The figure of a result, for notebooks and scripts."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.figures import charts, marks, plane, space
from rcm.figures.style import Spec, Style, label
from rcm.kernels.batches import Reals
from rcm.method.result import Result
from rcm.model.problem import Problem

_MAP_SIZE = {"width": 660, "height": 620}


def as_figure(spec: Spec) -> Any:
    import plotly.graph_objects as go

    return go.Figure(spec)


def placed(problem: Problem, points: Reals) -> Reals:
    """In one variable, points are drawn on the graph of f."""
    return np.column_stack([points, problem.objective(points)]) if problem.n == 1 else points


def result_figure(result: Result) -> Any:
    """The map with the path or the minimisers; beyond three variables, f by step or x itself."""
    problem, style = result.problem, Style()
    path = result.get("path", result.x[None])
    minimizers = result.get("minimizers", path[:0])
    if problem.n > 3:
        if "path" in result:
            return as_figure(charts.progress_figure(path, result.kinds, result.path_fun, style))
        bars = {"type": "bar", "x": list(map(label, problem.variables)), "y": result.x}
        bars["marker"] = {"color": style.colour("optimum")}
        return as_figure(style.figure([bars], style.axis(), style.axis("best point")))
    box = plane.run_box(problem, path, minimizers)
    fills = marks.star_fills(placed(problem, minimizers), problem.sense.words.minimiser)
    if "path" in result:
        fills |= marks.path_fills(path, result.kinds, result.path_fun, placed(problem, path))
    draw = (plane.curve_figure, plane.map_figure, space.space_figure)[problem.n - 1]
    figure = as_figure(draw(problem, box, style, fills))
    # Equal axes in a notebook's full width would leave the colour bar far from the map.
    return figure.update_layout(**_MAP_SIZE) if problem.n == 2 else figure
