"""Every line through one point of the plane: the paper's Figures 1 and 2."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.search import MOVED, UNBOUNDED
from rcm.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Fan:
    """Angles run from 0 to pi, since a line is searched in both senses.

    `lengths` is the best step, infinite where f is unbounded, and `tied` a second one or NaN.
    `arcs` are the ranges of angles whose line reaches `level`, and `axes` says which axes do.
    """

    point: Reals
    angles: Reals
    lengths: Reals
    tied: Reals
    poles: list[float]
    level: float
    arcs: Reals
    axes: tuple[bool, bool]

    @property
    def share(self) -> float:
        """Of random directions."""
        return float(np.diff(self.arcs).sum() / np.pi)

    def probability(self, p: float) -> float:
        """That the next step reaches the level."""
        return (1 - p) * self.share + p * sum(self.axes) / 2


def _search(problem: Problem, point: Reals, angles: Reals) -> Reals:
    """Length, value and tied length at each angle."""
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    directions[np.abs(directions) < 2e-16] = 0.0
    outcome, length, value, tied = problem.engine.search(point, directions)[1].T
    value[outcome == UNBOUNDED] = -np.inf
    length[outcome > UNBOUNDED] = np.nan
    # Staying put wins a tie, and then there is nothing to draw beside it.
    return np.array([length, value, np.where(outcome == MOVED, tied, np.nan)])


def _poles(problem: Problem, point: Reals, angles: Reals, lengths: Reals) -> list[float]:
    """Peaks of the step length that keep growing as one zooms in on them."""
    sizes = np.where(np.isfinite(lengths), np.abs(lengths), 0.0)[:-1]
    is_peak = (sizes > np.roll(sizes, 1)) & (sizes >= np.roll(sizes, -1))
    poles: list[float] = []
    for index in sorted(np.flatnonzero(is_peak), key=lambda k: -sizes[k])[:6]:
        angle, width, heights = angles[index], 2 * np.pi / len(sizes), [sizes[index]]
        while len(heights) < 9 and (len(heights) < 4 or heights[-1] > 1.5 * heights[-3]):
            around = angle + np.linspace(-width, width, 14)
            found = np.nan_to_num(np.abs(_search(problem, point, around)[0]), posinf=0.0)
            angle, width = around[np.argmax(found)], width / 6
            heights.append(max(heights[-1], found.max()))
        angle = round(float(angle), 6) % np.pi
        if heights[-1] > 20 * heights[0] and all(abs(np.sin(angle - a)) > 1e-4 for a in poles):
            poles.append(0.0 if np.pi - angle < 1e-5 else angle)
    return sorted(poles)


def _arcs(problem: Problem, point: Reals, angles: Reals, reaches: Reals, level: float) -> Reals:
    edges = np.flatnonzero(np.diff(reaches))
    low, high = angles[edges], angles[edges + 1]
    for _ in range(24 if len(edges) else 0):
        middle = (low + high) / 2
        same = (_search(problem, point, middle)[1] < level) == reaches[edges]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    arcs = np.r_[[0.0] * int(reaches[0]), (low + high) / 2, [np.pi] * int(reaches[-1])].reshape(
        -1, 2
    )
    return np.asarray(arcs[arcs[:, 1] - arcs[:, 0] > 1e-9])


def fan(
    problem: Problem,
    point: Reals,
    minimizers: Reals,
    fall: float = 0.5,
    count: int = 720,
) -> Fan:
    """The level lies the share `fall` of the way down to f*, which is a half in the paper.

    Without minimisers, the lowest finite value on any of the lines stands for f*.
    """
    # Aiming at each minimiser finds a cone however narrow it is.
    aims = np.arctan2(*(minimizers - point).T[::-1]) % np.pi
    angles = np.unique(np.r_[np.linspace(0, np.pi, count + 1), np.pi / 2, aims])
    lengths, values, tied = _search(problem, point, angles)
    here = problem.objective(point)
    lowest = min([here, *problem.objective(minimizers), *values[np.isfinite(values)]])
    if here - lowest <= 1e-12 * abs(here):
        lowest = here
    level = here - fall * (here - lowest)
    reaches = values < level
    return Fan(
        point,
        angles,
        lengths,
        tied,
        _poles(problem, point, angles, lengths),
        level,
        _arcs(problem, point, angles, reaches, level),
        (bool(reaches[0]), bool(reaches[np.searchsorted(angles, np.pi / 2)])),
    )
