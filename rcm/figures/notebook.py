"""The figure of a result, for notebooks and scripts."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.figures import charts, plane, space
from rcm.figures.style import Spec, Style, label, trace
from rcm.kernels.batches import Reals
from rcm.method.result import Result
from rcm.model.problem import Problem


def as_figure(spec: Spec) -> Any:
    import plotly.graph_objects as go

    return go.Figure(spec)


def curve_figure(problem: Problem, box: Reals, marks: list[Spec], style: Style) -> Spec:
    xs = np.linspace(box[0], box[1], 400)
    rows = np.column_stack([xs, problem.objective(xs)])
    allowed = np.where(problem.region.contains(xs)[:, None], rows, np.nan)
    traces = [
        trace("lines", rows, line=style.line("muted", 2, "dot")),
        trace("lines", allowed, line=style.line("region", 4)),
    ]
    return style.figure(traces + marks, style.axis(label(problem.variables[0])), style.axis("f"))


def result_figure(result: Result) -> Any:
    """The map with the path or the minimisers; beyond three variables, f by step or x itself."""
    problem, style = result.problem, Style()
    path = result.get("path", result.x[None])
    minimizers = result.get("minimizers", path[:0])
    if problem.n > 3:
        if "path" in result:
            return as_figure(charts.progress_figure(result.path_fun, result.kinds, style))
        bars = {"type": "bar", "x": list(map(label, problem.variables)), "y": result.x}
        bars["marker"] = {"color": style.colour("optimum")}
        return as_figure(style.figure([bars], style.axis(), style.axis("best point")))
    box = plane.run_box(problem, path, minimizers)
    if problem.n == 1:
        path, minimizers = (np.column_stack([x, problem.objective(x)]) for x in (path, minimizers))
    marks = [plane.minimizer_trace(minimizers, style)]
    if "path" in result:
        marks += plane.path_traces(path, result.kinds, style)
    if problem.n == 1:
        return as_figure(curve_figure(problem, box, marks, style))
    return as_figure(
        (plane.map_figure if problem.n == 2 else space.space_figure)(problem, box, style, marks)
    )
