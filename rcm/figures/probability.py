"""The pictures of Theorem 2."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import distance_transform_edt

from rcm.figures import plane
from rcm.figures.style import Spec, Style, label, trace
from rcm.figures.tuning import band, heat_trace
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem
from rcm.studies.reach_bounds import ReachBounds
from rcm.studies.slices import Slice
from rcm.studies.statistics import wilson
from rcm.studies.sweep import Sweep
from rcm.studies.window import window

_OUTLINE_NODES = 90
_OVERHANG_CELLS = 2.5


def map_box(problem: Problem, start: Reals, minimizers: Reals) -> Reals:
    return plane.framed(window(problem, np.vstack([start, minimizers[:12]])), margin=0.02)


def typical_error(bounds: ReachBounds) -> float:
    errors = bounds.error[np.isfinite(bounds.error)]
    return float(np.quantile(errors, 0.95)) if len(errors) else 0.0


def _outside_cover(problem: Problem, box: Reals, cut: Slice, style: Style) -> list[Spec]:
    """Hides what lies outside the region along its true outline, rather than cell by cell."""
    if problem.region.is_whole_space:
        return []
    (xs, ys), nodes = plane.grid(plane.framed(box[:, cut.shown], 0.03, 0), _OUTLINE_NODES)
    distances = plane.outsideness(problem, cut.lift(nodes), plane.constraint_scales(problem, box))
    z = np.tanh(distances / np.ptp(box, axis=0).max()).astype(np.float32)
    cover = {"fillcolor": style.colour("paper"), "line": style.line("region", 2)}
    return [{**plane.outside_trace(style), **cover, "x": xs, "y": ys, "z": z}]


def _marks(cut: Slice, start: Reals, minimizers: Reals, near: float, style: Style) -> list[Spec]:
    """Filled where they lie within `near` of the slice, and hollow elsewhere."""
    traces = []
    for points, colour, symbol in ((minimizers, "optimum", "star"), (start[None], "ink", "circle")):
        is_near = cut.distances(points) <= near
        # The map's colours are the same in both themes, and mostly dark.
        hollow = Style(True, style.scale).marker(colour, 11, f"{symbol}-open")
        traces += [
            trace("markers", points[~is_near][:, cut.shown], marker=hollow),
            trace(
                "markers", points[is_near][:, cut.shown], marker=style.marker(colour, 11, symbol)
            ),
        ]
    return traces


def bound_map(
    problem: Problem,
    box: Reals,
    cut: Slice,
    values: Reals,
    start: Reals,
    minimizers: Reals,
    style: Style,
) -> Spec:
    """A bound over the slice, or over the only variable."""
    names = [label(problem.variables[axis]) for axis in cut.shown]
    ticks = plane.grid(box[:, cut.shown], len(values))[0]
    if problem.n == 1:
        line = trace("lines", np.column_stack([ticks[0], values]), line=style.line("ink", 3))
        y = style.axis("probability", range=[-0.05, 1.05])
        return style.figure([line], style.axis(names[0]), y)
    # The cells along the boundary are partly inside, so they take their nearest node's value.
    cells, nearest = distance_transform_edt(np.isnan(values), return_indices=True)
    z = np.where(cells <= _OVERHANG_CELLS, values[tuple(nearest)], np.nan).astype(np.float32)
    heat = {**heat_trace("bound", stretched=True), "zsmooth": "best"}
    traces = [
        {**heat, "x": ticks[0], "y": ticks[1], "z": z},
        *_outside_cover(problem, box, cut, style),
        *_marks(cut, start, minimizers, float(np.ptp(box, axis=0).max()) / len(values), style),
    ]
    x, y = (
        style.axis(name, range=[at[0], at[-1]], showgrid=False, ticks="outside", constrain="domain")
        for name, at in zip(names, ticks, strict=True)
    )
    return style.figure(traces, x, {**y, "scaleanchor": "x"}, margin=style.margin(46, 4, 4, 47))


def steps_figure(bounds: ReachBounds, simulated: Sweep, row: int, style: Style) -> Spec:
    """Both bounds at one start against K, and the share of simulated runs that arrived."""
    lower, upper = bounds.by_step[:, 0]
    steps, share = np.arange(len(lower), dtype=float), simulated.success_by_step[row]
    low, high = wilson(share, len(simulated.seeds))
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
            error_y={
                "array": high - share,
                "arrayminus": share - low,
                "color": style.colour("muted"),
            },
        ),
    ]
    return style.figure(
        traces, style.axis("K, the number of steps"), style.axis("probability", range=[-0.03, 1.05])
    )
