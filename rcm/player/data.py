"""Everything that the player needs, as data: figures with named traces, and a record a step."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.figures import charts, plane, space
from rcm.figures.style import Spec, Style, label, number, point, trace
from rcm.kernels.batches import Reals
from rcm.method.playback import Playback
from rcm.method.result import Result, Status
from rcm.model.problem import Problem
from rcm.player import captions
from rcm.proofs.verdicts import Witness
from rcm.studies.escape_cone import fan

MOST_FANS = 150


def _field(problem: Problem, box: Reals) -> Spec:
    """The tape, so that the browser can draw f and the region wherever the user looks."""
    tape = problem.engine.tape
    pieces = [] if problem.region.is_whole_space else problem.region.pieces
    return {
        "n": tape.n,
        "constants": tape.constants,
        "code": tape.code.ravel(),
        "starts": tape.starts,
        "pieces": [[c.is_equality for c in piece.constraints] for piece in pieces],
        "scales": plane.constraint_scales(problem, box) if pieces and problem.n <= 2 else [],
        "levels": plane.LEVELS,
        "rankPower": plane.RANK_POWER,
    }


def _moving_traces(n: int, style: Style) -> list[Spec]:
    nothing, weight = np.empty((0, n)), 2 if n == 3 else 1
    return [
        trace("lines", nothing, meta="line", line=style.line("muted", 1.5 * weight, "dot")),
        trace("lines", nothing, meta="chord", line=style.line("ink", 2 * weight)),
        *plane.path_traces(np.zeros((1, n)), np.empty(0), style),
        trace("lines", nothing, meta="ray", line=style.line("witness", 5 * weight)),
    ]


def _stage(problem: Problem, box: Reals, minimizers: Reals, style: Style) -> dict[str, Spec]:
    """The figures of the main panel, which depend on the number of variables."""
    if problem.n > 3:
        return {}
    if problem.n == 3:
        marks = [*_moving_traces(3, style), plane.minimizer_trace(minimizers, style)]
        return {"space": space.space_figure(problem, box, style, marks)}
    if problem.n == 1:
        lifted = np.column_stack([minimizers, problem.objective(minimizers)])
        traces = [
            trace("lines", meta="curve", line=style.line("muted", 2, "dot")),
            trace("lines", meta="allowed", line=style.line("region", 4)),
            plane.minimizer_trace(lifted, style),
            *_moving_traces(2, style),
        ]
        return {
            "curve": style.figure(
                traces, style.axis(label(problem.variables[0])), style.axis("f"), dragmode="pan"
            )
        }
    # Far from the origin, tick labels need more digits, and so more room.
    digits = int(np.log10(1 + np.abs(box).max() / np.ptp(box, axis=0).min()))
    margin, hidden = style.margin(52 + 9 * digits, 66, 6, 42), {"visible": False}
    ticks = {"exponentformat": "none", "nticks": 5} if digits > 1 else {}
    backdrop = [
        plane.contour_trace(style),
        plane.outside_trace(style),
        *plane.thin_parts(problem, box, style),
        plane.minimizer_trace(minimizers, style),
    ]
    axes = (
        style.axis(label(name), showgrid=False, ticks="outside", **ticks)
        for name in problem.variables
    )
    sheet = {
        "type": "surface",
        "meta": "sheet",
        "colorscale": plane.contour_trace(style)["colorscale"],
        "showscale": False,
        "opacity": 0.9,
        "hoverinfo": "skip",
        "contours": {axis: {"highlight": False} for axis in "xyz"},
    }
    heights = np.column_stack([box, [0, 0.6 * (box[1] - box[0]).max()]])
    return {
        "backdrop": style.figure(backdrop, *axes, margin=margin),
        "overlay": style.figure(
            [plane.cone_trace(np.empty((0, 2)), style), *_moving_traces(2, style)],
            hidden,
            hidden,
            margin=margin,
            dragmode="pan",
            hovermode=False,
        ),
        "surface": style.figure(
            [sheet, *_moving_traces(3, style), plane.minimizer_trace(np.empty((0, 3)), style)],
            {},
            {},
            scene=space.scene_layout(
                [*problem.variables, "f"], heights, style, eye=(0.55, -1.0, 1.35)
            ),
            margin=style.margin(0, 0, 0, 0),
        ),
    }


def _records(run: Playback, p: float, tol: float, size: float) -> list[Spec]:
    records = []
    for step in run.steps:
        lengths, values = captions.restriction_frame(step, size)
        records.append(
            {
                "kind": "random" if step.axis is None else "axis",
                "direction": step.direction,
                "disk": charts.on_disk(step.direction[None])[0],
                "length": step.length,
                "ray": math.copysign(1, step.length) if step.outcome == "unbounded" else 0,
                "progressed": step.moved and abs(step.length) >= tol,
                "intervals": step.intervals,
                "candidates": step.candidates,
                "lengths": lengths,
                "values": values,
                # Where f hardly changes, its own digits would not fit on the axis.
                "offset": step.coefficients[0] * (values[1] - values[0] < 2e-3 * abs(values[1])),
                "polynomial": captions.polynomial_text(step),
                "captions": captions.captions(step, run.problem.variables, p),
                "row": [
                    point(step.direction, 3),
                    number(step.length),
                    point(step.x, captions.point_digits(step) + 2),
                    number(step.fun, 9),
                ],
            }
        )
    return records


def _fans(run: Playback, minimizers: Reals, p: float, size: float) -> tuple[list[Spec], list[int]]:
    """The fan at each point of the path that differs visibly, and which one each step uses."""
    fans: list[Spec] = []
    used, last = [], None
    for x in run.path:
        if last is None or np.abs(x - last).max() > 1e-9 * size:
            last = x
            if len(fans) == MOST_FANS:
                break
            found = fan(run.problem, x, minimizers, count=240)
            series, span = charts.fan_series(found)
            series = {
                key: np.round(rows, 5 - int(np.log10(span[1]))) for key, rows in series.items()
            }
            outline = plane.cone_outline(found, 50 * size)
            fans.append(
                {
                    "series": series,
                    "span": span,
                    "cone": outline,
                    "text": charts.fan_sentence(found, p),
                }
            )
        used.append(len(fans) - 1)
    return fans, used


def _witness_traces(witnesses: Sequence[Witness], box: Reals, style: Style) -> list[Spec]:
    if box.shape[1] not in (2, 3):
        return []
    traces = [part for witness in witnesses for part in plane.witness_traces(witness, box, style)]
    return [{**part, "showlegend": False} for part in traces]


@np.errstate(all="ignore")  # A run may end where the values overflow.
def player_data(
    run: Playback,
    best: Result,
    p: float,
    tol: float,
    style: Style,
    cone: bool = False,
    witnesses: Sequence[Witness] = (),
) -> dict[str, Any]:
    problem, minimizers = run.problem, best.minimizers
    points = run.path
    if run.status == Status.UNBOUNDED:
        last = run.steps[-1]
        reach = captions.restriction_frame(last, 2.0)[0][last.length > 0]
        points = np.vstack([points, last.origin + reach * last.direction])
    box = plane.run_box(problem, points, minimizers, squareness=0.6)
    size = float((box[1] - box[0]).max())
    f_star = min(best.fun, *run.values) if best.success else None
    progress = charts.progress_figure(run.values, run.axes, f_star, style)
    if run.stalled_at and run.stalled_at < len(run.steps):
        progress["layout"]["shapes"] = [style.rule("x", run.stalled_at, label="stall")]
    figures = {
        **_stage(problem, box, minimizers, style),
        "restriction": charts.restriction_figure(style),
        "progress": progress,
        "directions": charts.directions_figure(problem.variables, style),
    }
    fans, fan_of_step = _fans(run, minimizers, p, size) if cone and problem.n == 2 else ([], [])
    if fans:
        figures["fan"] = charts.fan_figure(None, style)
    return {
        "n": problem.n,
        "box": box,
        "field": _field(problem, box),
        "figures": figures,
        "palette": style.palette,
        "scale": style.scale,
        "dark": style.dark,
        "path": run.path,
        "values": run.values,
        "minimizers": minimizers,
        "steps": _records(run, p, tol, size),
        "fans": fans,
        "fanOfStep": fan_of_step,
        "opening": f"The run starts at {point(run.start, 6)}, where f = {number(run.values[0])}.",
        "ending": run.message if run.status <= Status.STEP_LIMIT else "",
        "isFlat": len(problem.region.hull) == 1,
        "hasMinimum": bool(best.success),
        "witness": _witness_traces(witnesses, box, style),
    }
