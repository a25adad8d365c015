"""The swarm's pictures: its runs on a map, and the share of them that arrive."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.figures import marks
from rcm.figures.notebook import as_figure
from rcm.figures.picture import Picture, through
from rcm.figures.runs import runs_pictures
from rcm.figures.style import Spec, Style, trace
from rcm.studies.sweep import Sweep

P_TITLE = "p, the share of axis steps"
# A shaded band reaches this far to each side of its value of p.
_HALF_BAND = 0.05


def _success_picture(style: Style, x: Spec, has_legend: bool) -> Picture:
    hover = {"hoverinfo": "x+y"}
    traces = {
        "good": trace(
            "none", name="best p", fill="toself", fillcolor=style.colour("optimum", 0.15)
        ),
        "last": trace(
            "lines",
            name="at the last step",
            line=style.line("muted", 2, "dash"),
            error_y={"color": style.colour("muted"), "width": 0},
            **hover,
        ),
        "ramps": trace(
            "lines+text",
            line=style.line("lane-1", 2.5, "dashdot"),
            textfont=style.font(14, "lane-1"),
            textposition="top right",
            cliponaxis=False,
            **hover,
        ),
        "now": trace(
            "lines+markers",
            name="at this step",
            line=style.line("ink", 3),
            marker=style.marker("ink", 7 if has_legend else 1),
            **hover,
        ),
        "chosen": trace(
            "lines+markers",
            line=style.line("optimum", 2, "dot"),
            marker={**style.marker("optimum"), "size": [0, 17 * style.scale], "opacity": 1},
        ),
    }
    y = style.axis("runs that arrive", range=[-0.04, 1.1], tickformat=".0%", hoverformat=".1%")
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "reversed"}
    legend["font"] = style.font(13)
    margin = style.margin(66, 12, 26, 44)
    return Picture(traces, style.layout(x, y, showlegend=has_legend, legend=legend, margin=margin))


def swarm_pictures(style: Style) -> dict[str, Picture]:
    """The runs by their state; and the share that arrives, against p or against the step."""
    runs = {
        "trails": marks.stroke(style, "ink", 1, opacity=0.15),
        "arrived": marks.dots(style, "optimum", 7.5),
        "settling": marks.dots(style, "ink", 5.5, "circle-open"),
        "jammed": marks.dots(style, "slope", 9, "triangle-up"),
        "trapped": marks.dots(style, "witness", 8.5, "x"),
        "stars": marks.dots(style, "optimum", 21, "star"),
        "counts": marks.words(style, "ink", 17, 700),
    }
    by_p = style.axis(P_TITLE, type="linear", range=[-0.03, 1.03], dtick=0.2)
    return {
        **runs_pictures("swarm", style, runs, has_colour_bar=True, has_legend=False),
        "success": _success_picture(style, by_p, True),
        "arrivals": _success_picture(style, style.axis("step", type="linear"), False),
    }


def success_fills(sweep: Sweep) -> dict[str, Spec]:
    """What the picture "success" shows of a sweep's last step. Each ramp is a level line."""
    fixed = np.flatnonzero(sweep.is_fixed)
    fixed = fixed[np.argsort(sweep.p[fixed])]
    shares, (low, high) = sweep.success_rate[fixed], sweep.success_interval[:, fixed]
    errors = {"array": high - shares, "arrayminus": shares - low}
    fills = {"last": through(np.column_stack([sweep.p[fixed], shares]), error_y=errors)}
    good = np.isin(sweep.p[fixed], [p for p in sweep.as_good if isinstance(p, float)])
    if sweep.recommended is not None and good.any():
        band = np.c_[_HALF_BAND * np.array([-1, -1, 1, 1, np.nan]), [-1, 2, 2, -1, np.nan]]
        fills["good"] = through(np.vstack([band + np.r_[p, 0] for p in sweep.p[fixed[good]]]))
    if len(ramps := np.flatnonzero(~sweep.is_fixed)):
        rates = sweep.success_rate
        fills["ramps"] = through(
            [[p, rates[row]] for row in ramps for p in (0, 1, np.nan)],
            text=[t for row in ramps for t in (f"{sweep.p[row]:g}: {rates[row]:.0%}", "", "")],
        )
    return fills


def sweep_figure(sweep: Sweep) -> Any:
    picture, fills = swarm_pictures(Style())["success"], success_fills(sweep)
    fills["now"] = {**fills.pop("last"), "name": f"within {sweep.max_steps} steps"}
    return as_figure(picture.figure(fills))
