"""The escape cone: the lines through one point on which f gets well down towards f*.

`fan` finds every such line in the plane, as in the paper's Figures 1 and 2. `escape_chance`
estimates their share in any number of variables.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcm.kernels.batches import Reals
from rcm.kernels.search import MOVED, TOO_LARGE, UNBOUNDED
from rcm.method.result import Result
from rcm.model.problem import Problem
from rcm.model.sense import Sense
from rcm.studies.sphere import aimed_lines
from rcm.studies.step_costs import estimated_seconds

# A fall of less than this share of f is rounding: the point is a minimiser already.
_NO_FALL = 1e-12
# The cosine of a right angle comes out below this, and must be zero for the line to be an axis.
_ROUNDED_ZERO = 2e-16
# In radians. Halving an edge of the cone this often leaves it this sharp; a thinner arc is no arc.
_HALVINGS, _THINNEST_ARC = 24, 1e-9
# Poles are located to about this angle, so two that are nearer are one.
_SAME_POLE = 1e-4
# The widths, in radians, of the bundles of lines that are aimed at each minimiser.
_BUNDLE_WIDTHS = (0.4, 0.2, 0.1, 0.05, 0.02, 0.005, 1e-3, 1e-4)
_MOST_AIMS = 6
_FEWEST_LINES, _MOST_LINES = 32, 8000


@dataclass(frozen=True, eq=False)
class Escape:
    """Which lines through `point` get below `level`, a value of what is minimised.

    `share` is that of random directions, and `axes` says it for each axis.
    """

    point: Reals
    sense: Sense
    level: float
    share: float
    axes: tuple[bool, ...]

    @property
    def typed_level(self) -> float:
        return self.sense.turn(self.level)

    def probability(self, p: float) -> float:
        """That the next step gets past the level."""
        return (1 - p) * self.share + p * sum(self.axes) / len(self.axes)


@dataclass(frozen=True, eq=False)
class SampledEscape(Escape):
    """From a sample of `lines` directions. `error` is the standard error of `share`."""

    lines: int
    error: float


@dataclass(frozen=True, eq=False)
class Fan(Escape):
    """Angles run from 0 to pi, since a line is searched in both senses.

    `lengths` is the best step, infinite where f is unbounded, and `tied` a second one or NaN.
    `arcs` are the ranges of angles whose line gets past the level.
    """

    angles: Reals
    lengths: Reals
    tied: Reals
    poles: list[float]
    arcs: Reals


class _Best(NamedTuple):
    """The winner of each line, with the value of the function that is minimised."""

    lengths: Reals
    values: Reals
    tied: Reals


def _search(problem: Problem, point: Reals, directions: Reals) -> _Best:
    found = problem.engine.search_lines(point, directions)
    return _Best(
        np.where(found.outcomes == TOO_LARGE, np.nan, found.lengths),
        np.where(found.outcomes == UNBOUNDED, -np.inf, found.values),
        # Staying put wins a tie, and then there is nothing to draw beside it.
        np.where(found.outcomes == MOVED, found.ties, np.nan),
    )


def _search_angles(problem: Problem, point: Reals, angles: Reals) -> _Best:
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    directions[np.abs(directions) < _ROUNDED_ZERO] = 0.0
    return _search(problem, point, directions)


def known_infimum(best: Result) -> float | None:
    """f* or a proved infimum, as it is minimised. None if there is no finite value to aim for."""
    if best.success:
        return float(best.lowest)
    claim = best.claims.infimum
    return claim.fact.value if claim and claim.is_proved and claim.fact.value > -np.inf else None


def _level(
    problem: Problem, point: Reals, lows: list[float | None], values: Reals, fall: float
) -> float:
    """The share `fall` of the way from here to the lowest value known, as it is minimised."""
    here, known = problem.minimised.objective(point), [low for low in lows if low is not None]
    if not known:
        # The lowest of `values` would depend on how near to a way to infinity a line happens to be.
        return float(here - (abs(here) or 1.0))
    lowest = min([here, *known, *values[np.isfinite(values)]])
    if here - lowest <= _NO_FALL * abs(here):
        return float(here - _NO_FALL * abs(here))
    return float(here - fall * (here - lowest))


def _poles(problem: Problem, point: Reals, angles: Reals, lengths: Reals) -> list[float]:
    """Peaks of the step length that keep growing as one zooms in on them."""
    sizes = np.where(np.isfinite(lengths), np.abs(lengths), 0.0)[:-1]
    is_peak = (sizes > np.roll(sizes, 1)) & (sizes >= np.roll(sizes, -1))
    poles: list[float] = []
    for index in sorted(np.flatnonzero(is_peak), key=lambda k: -sizes[k])[:6]:
        angle, width, heights = angles[index], 2 * np.pi / len(sizes), [sizes[index]]
        while len(heights) < 9 and (len(heights) < 4 or heights[-1] > 1.5 * heights[-3]):
            around = angle + np.linspace(-width, width, 14)
            found = np.abs(_search_angles(problem, point, around).lengths)
            found = np.nan_to_num(found, posinf=0.0)
            angle, width = around[np.argmax(found)], width / 6
            heights.append(max(heights[-1], found.max()))
        angle = round(float(angle), 6) % np.pi
        is_new = all(abs(np.sin(angle - pole)) > _SAME_POLE for pole in poles)
        if heights[-1] > 20 * heights[0] and is_new:
            poles.append(0.0 if np.pi - angle < _SAME_POLE else angle)
    return sorted(poles)


def _arcs(
    problem: Problem, point: Reals, angles: Reals, reaches: NDArray[np.bool_], level: float
) -> Reals:
    edges = np.flatnonzero(np.diff(reaches))
    low, high = angles[edges], angles[edges + 1]
    for _ in range(_HALVINGS if len(edges) else 0):
        middle = (low + high) / 2
        same = (_search_angles(problem, point, middle).values < level) == reaches[edges]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    ends = np.r_[[0.0] * int(reaches[0]), (low + high) / 2, [np.pi] * int(reaches[-1])]
    arcs = ends.reshape(-1, 2)
    return np.asarray(arcs[arcs[:, 1] - arcs[:, 0] > _THINNEST_ARC])


def fan(
    problem: Problem,
    point: Reals,
    minimizers: Reals,
    fall: float = 0.5,
    count: int = 720,
    infimum: float | None = None,
) -> Fan:
    """The level lies the share `fall` of the way down to f*, which is a half in the paper.

    Without minimisers the `infimum` stands for f*. Without either, f must fall by its own size.
    """
    # Aiming at each minimiser finds a cone however narrow it is.
    aims = np.arctan2(*(minimizers - point).T[::-1]) % np.pi
    angles = np.unique(np.r_[np.linspace(0, np.pi, count + 1), np.pi / 2, aims])
    best = _search_angles(problem, point, angles)
    lows = [infimum, *problem.minimised.objective(minimizers)]
    level = _level(problem, point, lows, best.values, fall)
    reaches = best.values < level
    arcs = _arcs(problem, point, angles, reaches, level)
    return Fan(
        point=point,
        sense=problem.sense,
        level=level,
        share=float(np.diff(arcs).sum() / np.pi),
        axes=(bool(reaches[0]), bool(reaches[np.searchsorted(angles, np.pi / 2)])),
        angles=angles,
        lengths=best.lengths,
        tied=best.tied,
        poles=_poles(problem, point, angles, best.lengths),
        arcs=arcs,
    )


def _sample(offsets: Reals, count: int) -> tuple[Reals, Reals]:
    """Half of the lines go in bundles at the nearest minimisers, which finds a narrow cone."""
    uniform = np.random.Generator(np.random.PCG64(0)).normal(size=(count, offsets.shape[1]))
    uniform /= np.linalg.norm(uniform, axis=1, keepdims=True)
    nearest = offsets[np.argsort(np.linalg.norm(offsets, axis=1))[:_MOST_AIMS]]
    aims = np.repeat(nearest, len(_BUNDLE_WIDTHS), axis=0)
    return aimed_lines(uniform, aims, np.tile(_BUNDLE_WIDTHS, len(nearest)), 0.5)


def escape_chance(
    problem: Problem,
    point: Reals,
    minimizers: Reals,
    fall: float = 0.5,
    seconds: float = 0.1,
    infimum: float | None = None,
) -> SampledEscape:
    """The escape cone of `fan` in any number of variables, for about `seconds` of line searches.

    The sample depends on the problem's size and not on a clock, so every machine gives one answer.
    """
    n = problem.n
    count = int(np.clip(seconds / estimated_seconds(problem), _FEWEST_LINES, _MOST_LINES))
    directions, weights = _sample(minimizers - point, count)
    values = _search(problem, point, np.vstack([np.eye(n), directions])).values
    lows = [infimum, *problem.minimised.objective(minimizers)]
    level = _level(problem, point, lows, values, fall)
    reaches = values[n:] < level
    share = float(np.average(reaches, weights=weights))
    return SampledEscape(
        point=point,
        sense=problem.sense,
        level=level,
        share=share,
        axes=tuple((values[:n] < level).tolist()),
        lines=count,
        error=float(np.linalg.norm(weights * (reaches - share))),
    )
