"""The pictures of Theorem 2."""

from __future__ import annotations

import numpy as np

from rcm.figures import plane
from rcm.figures.style import Spec, Style, label, trace
from rcm.figures.tuning import band, error_bars, heat_trace
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem
from rcm.studies.reach_bounds import ReachBounds
from rcm.studies.statistics import wilson
from rcm.studies.sweep import Sweep
from rcm.studies.window import window


def map_box(problem: Problem, start: Reals, minimizers: Reals) -> Reals:
    return plane.framed(window(problem, np.vstack([start, minimizers[:12]])), margin=0.02)


def typical_error(bounds: ReachBounds) -> float:
    errors = bounds.error[np.isfinite(bounds.error)]
    return float(np.quantile(errors, 0.95)) if len(errors) else 0.0


def bound_map(
    problem: Problem, box: Reals, values: Reals, start: Reals, minimizers: Reals, style: Style
) -> Spec:
    """A bound over the first two variables, or over the only one."""
    if problem.n == 1:
        rows = np.column_stack([np.linspace(box[0], box[1], len(values)), values])
        y = style.axis("probability", range=[-0.05, 1.05])
        return style.figure(
            [trace("lines", rows, line=style.line("ink", 3))],
            style.axis(label(problem.variables[0])),
            y,
        )
    xs, ys = plane.grid(box[:, :2], len(values))[0]
    traces = [
        {**heat_trace("bound", stretched=True), "x": xs, "y": ys, "z": values.astype(np.float32)},
        plane.minimizer_trace(minimizers[:, :2], Style(style.dark, 0.6 * style.scale)),
        trace("markers", start[None, :2], marker=style.marker("ink", 11)),
    ]
    return style.figure(
        traces, *plane.map_axes(problem, box, style), margin=style.margin(46, 4, 4, 47)
    )


def steps_figure(bounds: ReachBounds, simulated: Sweep, row: int, style: Style) -> Spec:
    """Both bounds at one start against K, and the share of simulated runs that arrived."""
    lower, upper = bounds.by_step[:, 0]
    steps, share = np.arange(len(lower), dtype=float), simulated.success_by_step[row]
    traces = [
        band(steps, lower, upper, style.between(bounds.p, 0.15)),
        *(
            trace(
                "lines",
                np.column_stack([steps, values]),
                name=name,
                hoverinfo="x+y",
                line={**style.line("ink", 3, dash), "color": style.between(bounds.p)},
            )
            for name, values, dash in (("upper", upper, "solid"), ("lower", lower, "dash"))
        ),
        trace(
            "markers",
            np.column_stack([steps, share]),
            name="simulated",
            hoverinfo="x+y",
            marker=style.marker("ink", 7),
            error_y=error_bars(share, wilson(share, len(simulated.seeds)), style),
        ),
    ]
    return style.figure(
        traces, style.axis("K, the number of steps"), style.axis("probability", range=[-0.03, 1.05])
    )
