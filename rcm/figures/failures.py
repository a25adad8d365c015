"""Pictures of several runs on one problem, broken and repaired."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rcm.figures import charts, marks, plane
from rcm.figures.notebook import placed, run_figure
from rcm.figures.picture import through
from rcm.figures.style import Spec, Style, number, trace
from rcm.kernels.batches import Reals
from rcm.method.result import Result
from rcm.proofs.verdicts import Witness

ARRIVED_WITHIN = 0.01
# How much of a falling ray is drawn: its length on the map, and its fall on the chart.
_RAY_SHOWN, _FALL_SHOWN = 8.0, 30.0
# A run has left its start once it is this many times as far from the origin.
_NEAR = 2.0
_MILESTONES = 12
# Logarithmic axes need a floor, for the distance and for the gap.
_LEAST_NORM, _LEAST_GAP = 0.5, 1e-9


def _joined(lines: Sequence[Reals]) -> Reals:
    """As one trace with gaps, without the steps that stay put."""
    moving = [line[np.r_[True, np.diff(line, axis=0).any(axis=1)]] for line in lines]
    return marks.joined(moving)


def runs_map(
    runs: Sequence[Result],
    minimizers: Reals,
    witnesses: Sequence[Witness],
    box: Reals,
    style: Style,
    last: int | None = None,
) -> Spec:
    """The first run in bold and the others faintly, with where each is after step `last`."""
    problem, first = runs[0].problem, runs[0]
    paths = [run.path[: None if last is None else last + 1] for run in runs]
    path = marks.path_fills(paths[0], first.kinds[:last], first.path_fun, placed(problem, paths[0]))
    own = {**marks.star_fills(placed(problem, minimizers), ""), **path}
    # A small map has room in its legend only for the witnesses.
    fills = {name: {**fill, "showlegend": False} for name, fill in own.items()}
    if problem.n > 1:
        fills["others"] = through(_joined(paths[1:]))
        fills["ends"] = through([path[-1] for path in paths])
        if first.ray is None:
            fills |= marks.witness_fills(witnesses, box)
        else:
            fills["ray"] = through(first.x + np.outer([0, marks.FAR], first.ray))
    others = {
        "others": marks.stroke(style, "muted", 1.2, opacity=0.5),
        "ends": marks.dots(style, "ink", 7),
    }
    figure = run_figure(problem, box, style, fills, others)
    if problem.n == 2:
        figure["data"][0]["showscale"] = False
        figure["layout"]["margin"] = style.margin(58, 12, 8, 47)
    return figure


def shared_box(runs: Sequence[Result], minimizers: Reals) -> Reals:
    """A frame for the first run, and for the ends of all but the farthest few."""
    ends = sorted((run.x for run in runs), key=lambda x: float(np.abs(x).max()))
    first = runs[0]
    far = [] if first.ray is None else [first.x + _RAY_SHOWN * first.ray]
    return plane.run_box(
        first.problem, np.vstack([first.path, *ends[: 2 * len(ends) // 3], *far]), minimizers
    )


def milestones(run: Result) -> list[int]:
    """The steps at which a drifting run has first doubled its distance again, and its last."""
    sizes = np.maximum.accumulate(np.abs(run.path).max(axis=1))
    doublings = np.floor(np.log2(np.maximum(sizes / (_NEAR * (1 + sizes[0])), 0.5)))
    return sorted({*(np.flatnonzero(np.diff(doublings)) + 1).tolist(), run.nit})[-_MILESTONES:]


def following_box(run: Result, last: int) -> Reals:
    """Around the start at first, and further out only around the run's latest stretch."""
    path = run.path[: last + 1]
    sizes = np.abs(path).max(axis=1)
    if sizes[-1] <= 3 * _NEAR * (1 + sizes[0]):
        reach = 1.1 * float(np.abs(path - path[0]).max()) or 1.0
        return path[0] + np.outer([-reach, reach], np.ones(path.shape[1]))
    near = path[np.abs(path - path[-1]).max(axis=1) <= 0.8 * sizes[-1]]
    corners = np.vstack([near, path[-1] / 4, 1.1 * path[-1]])
    return plane.framed(np.array([corners.min(axis=0), corners.max(axis=0)]))


def has_missed(run: Result, best: Result) -> bool:
    return bool(run.problem.sense.turn(run.fun - best.fun) > ARRIVED_WITHIN)


def outcome_sentence(runs: Sequence[Result], best: Result) -> str:
    values, total = np.array([run.fun for run in runs]), len(runs)
    if rays := sum(run.ray is not None for run in runs):
        falling = best.problem.sense.words.falling
        return f"{rays} of {total} runs find a {falling} ray. The chart follows each a little way."
    if not best.success:
        distance = float(np.median([np.linalg.norm(run.x) for run in runs]))
        return f"In the median, f = {number(np.median(values), 2)} and ‖x‖ = {number(distance, 3)}."
    arrived = sum(not has_missed(run, best) for run in runs)
    return f"{arrived} of {total} runs end within {ARRIVED_WITHIN:g} of f\\* = {number(best.fun)}."


def history_figure(
    groups: Sequence[tuple[Sequence[Result], Result]], watch: str, style: Style
) -> Spec:
    """One line a run, for the broken problem and then the repaired one."""
    traces, drawn, sense = [], [], groups[0][1].problem.sense
    looks = (("before", "witness", "solid", "x"), ("repaired", "region", "dot", "circle"))
    for (runs, best), (name, colour, dash, symbol) in zip(groups, looks, strict=False):
        lines = []
        for run in runs:
            values = run.path_fun
            if run.ray is not None:
                values = np.r_[values[:-1], values[-1] - sense.turn(_FALL_SHOWN)]
            if watch == "norm":
                values = np.maximum(np.linalg.norm(run.path, axis=1), _LEAST_NORM)
            elif watch == "gap":
                values = np.maximum(sense.turn(values - best.fun), _LEAST_GAP)
            lines.append(np.column_stack([np.arange(len(values), dtype=float), values]))
        traces.append(trace("lines", _joined(lines), line=style.line(colour, 1.8, dash, 0.7)))
        ends = np.array([line[-1] for line in lines])
        legend = {"name": name} if len(groups) > 1 else {}
        traces.append(trace("markers", ends, marker=style.marker(colour, 9, symbol), **legend))
        drawn += lines
    title = {"norm": "distance ‖x‖ from the origin", "gap": sense.words.gap, "value": "f"}[watch]
    heights, shapes, first_best = np.vstack(drawn)[:, 1], [], groups[0][1]
    y = style.axis(title) if watch == "value" else charts.log_axis(style, title, heights)
    if watch == "value" and first_best.success:
        shapes.append(style.rule("y", first_best.fun, "optimum", f"f* = {number(first_best.fun)}"))
    return style.figure(traces, style.axis("step"), y, shapes=shapes)
