"""The pictures of Theorem 2."""

from __future__ import annotations

import numpy as np

from rcm.figures.slice_maps import SliceMap, overhanging
from rcm.figures.style import Spec, Style, label, trace
from rcm.figures.tuning import band, heat_trace
from rcm.kernels.batches import Reals
from rcm.method.ramp import last_p
from rcm.studies.reach_bounds import ReachBounds
from rcm.studies.statistics import wilson
from rcm.studies.sweep import Sweep


def typical_error(bounds: ReachBounds) -> float:
    errors = bounds.error[np.isfinite(bounds.error)]
    return float(np.quantile(errors, 0.95)) if len(errors) else 0.0


def bound_map(ground: SliceMap, values: Reals) -> Spec:
    """A bound over the slice, or over the only variable."""
    problem, style = ground.problem, ground.style
    if problem.n == 1:
        rows = np.column_stack([np.linspace(ground.box[0], ground.box[1], len(values)), values])
        x, y = (
            style.axis(label(problem.variables[0])),
            style.axis("probability", range=[-0.05, 1.05]),
        )
        return style.figure([trace("lines", rows, line=style.line("ink", 3))], x, y)
    z = overhanging(values).astype(np.float32)
    return ground.figure({**heat_trace("bound", stretched=True), "z": z}, len(values))


def steps_figure(bounds: ReachBounds, simulated: Sweep, row: int, style: Style) -> Spec:
    """Both bounds at one start against K, and the share of simulated runs that arrived."""
    (lower, upper), p = bounds.by_step[:, 0], last_p(bounds.p)
    steps, share = np.arange(len(lower), dtype=float), simulated.success_by_step[row]
    low, high = wilson(share, len(simulated.seeds))
    traces = [
        band(steps, lower, upper, style.between(p, 0.15)),
        *(
            trace(
                "lines",
                np.column_stack([steps, values]),
                name=name,
                hoverinfo="x+y",
                line={**style.line("ink", 3, dash), "color": style.between(p)},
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
