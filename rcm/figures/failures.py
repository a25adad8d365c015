"""What several seeds do on one problem, broken and repaired."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcm.figures import charts, marks
from rcm.figures.answer import answer
from rcm.figures.style import Spec, Style, number, trace
from rcm.kernels.batches import Reals
from rcm.method.result import Result
from rcm.solver.minimize import polish
from rcm.solver.optimum import Optimum

# A run has arrived once it has no more than this share of the start's gap to f* left.
_LEFT = 0.003
# A gap below this share of f is rounding.
_BLUR = 1e-12
# The share of the chart's height for ends that its axis cannot show, and the gap beside it.
_STRIP, _BESIDE_STRIP = 0.08, 0.05


class Runs(NamedTuple):
    """Runs from one start, and the optimum of their problem."""

    runs: Sequence[Result]
    best: Optimum

    def gaps(self, values: Reals) -> Reals:
        return np.asarray(self.best.problem.sense.turn(values - self.best.fun))

    @property
    def accuracy(self) -> float:
        """A power of ten that suits the scale of f, and that no run in a wrong well is within."""
        problem, ends = self.best.problem, np.array([run.x for run in self.runs])
        start = float(self.gaps(self.runs[0].path_fun[0]))
        rounding = _BLUR * (max(abs(self.best.fun), start) or 1.0)
        wells = self.gaps(problem.objective(polish(problem, ends)))
        is_wrong = wells > np.maximum(rounding, self.gaps(problem.objective(ends)) / 2)
        return 10.0 ** math.floor(
            math.log10(max(rounding, min([_LEFT * start, *wells[is_wrong] / 2])))
        )


def outcome_sentence(shown: Runs) -> str:
    runs, best = shown
    values, total = np.array([run.fun for run in runs]), len(runs)
    if rays := sum(run.ray is not None for run in runs):
        falls = best.problem.sense.words.falls
        return f"{rays} of {total} runs find a ray on which f {falls} without limit."
    if not best.success:
        distance = float(np.median([np.linalg.norm(run.x) for run in runs]))
        return f"In the median, f = {number(np.median(values), 2)} and ‖x‖ = {number(distance, 3)}."
    accuracy, f_star = shown.accuracy, answer(best).value.in_full(4)
    arrived = np.count_nonzero(shown.gaps(values) <= accuracy)
    return f"{arrived} of {total} runs end within {number(accuracy)} of f* = {f_star}."


def _history(run: Result, shown: Runs, watch: str) -> Reals:
    """Steps and heights. NaN stands for what the axis cannot show: infinity, or a logarithm's 0."""
    if watch == "value":
        heights = run.path_fun.copy()
        heights[-1] = heights[-1] if run.ray is None else np.nan
    else:
        heights = np.linalg.norm(run.path, axis=1) if watch == "norm" else shown.gaps(run.path_fun)
        heights = np.where(
            heights > _BLUR * abs(shown.best.fun) * (watch == "gap"), heights, np.nan
        )
    return np.column_stack([np.arange(len(heights)), heights])


def history_figure(sides: Sequence[Runs], watch: str, style: Style) -> Spec:
    """One line a run, for the broken problem and then the repaired one."""
    best = sides[0].best
    sense, traces, drawn = best.problem.sense, [], []
    beyond = number(sense.turn(-math.inf)) if watch == "value" else "0"
    looks = (("broken", "witness", "solid", "x"), ("repaired", "region", "dot", "circle"))
    for shown, (name, colour, dash, symbol) in zip(sides, looks, strict=False):
        lines = [_history(run, shown, watch) for run in shown.runs]
        ends, marker = np.array([line[-1] for line in lines]), style.marker(colour, 9, symbol)
        traces.append(trace("lines", marks.joined(lines), line=style.line(colour, 1.8, dash, 0.7)))
        traces.append(
            trace("markers", ends, marker=marker, **({"name": name} if sides[1:] else {}))
        )
        if len(steps := ends[np.isnan(ends[:, 1]), 0]):
            traces.append(
                trace("markers", x=steps, y=[beyond] * len(steps), yaxis="y2", marker=marker)
            )
        drawn += lines
    title = {"norm": "distance ‖x‖ from the origin", "gap": sense.words.gap, "value": "f"}[watch]
    heights = np.vstack(drawn)[:, 1]
    layout: Spec = {}
    is_linear = watch == "value" or np.isnan(heights).all()
    x, y = (
        style.axis("step"),
        style.axis(title) if is_linear else charts.log_axis(style, title, heights),
    )
    if watch == "value" and best.success:
        layout["shapes"] = [style.rule("y", best.fun, "optimum", f"f* = {number(best.fun)}")]
    if any("yaxis" in each for each in traces):
        strip, rest = np.array([0, _STRIP]), np.array([_STRIP + _BESIDE_STRIP, 1])
        if beyond == "∞":
            strip, rest = 1 - strip[::-1], 1 - rest[::-1]
        layout["yaxis2"] = style.axis(type="category", domain=strip.tolist())
        x, y = {**x, "anchor": "free", "position": 0}, {**y, "domain": rest.tolist()}
    return style.figure(traces, x, y, **layout)
