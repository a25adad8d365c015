"""Whether f keeps falling towards infinity, so that no point is a minimiser.

One rule decides. Let s(R) be the lowest value of f at distance R. The minimum does not exist if
s(R) keeps falling, to below every nearer point, for as long as floats can tell. Far out s(R) goes
as a power of R, so its drops either shrink to a limit that is not attained, or f is unbounded.
What this finds is observed, never proved.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.kernels.engine import Engine
from rcm.kernels.local_model import ROUNDING
from rcm.kernels.search import TOO_LARGE
from rcm.kernels.sqp import ISOLATED
from rcm.model.polisher import LIGHT_DAMPING, Finds, Polisher

# In units of the size of the region's interior point: an end this far out is suspect, and a fall
# that lasts as far as the second has no end.
FAR, _ENDLESS = 1e6, 1e15
# Each distance is this many times the last, up to what leaves room for powers in a float.
_GROWTH, _LAST = 4.0, 1e90
# Another coordinate that gets this many times as large takes over as the measure of distance.
_WIDTH = 2.0
# Drops in a row that make a trend.
_TREND = 3
# A drop that is expected to be within this many rounding errors may fail to show.
_HIDDEN = 100.0
# How well a flat minimiser is known, as a share of its size.
_FLAT = 1e-13
# The largest coordinates of a point, which are tried as the one that runs off.
_AXES = 3


@dataclass(frozen=True)
class Escape:
    """The lowest points at distances that grow fourfold. f falls from each to the next."""

    points: Reals
    values: Reals

    @property
    def diverges(self) -> bool:
        """Whether the drops do not shrink, so that they add up to minus infinity."""
        drops = -np.diff(self.values)
        return bool(np.median((drops[1:] / drops[:-1])[-_TREND:]) >= 1)


def wobble(engine: Engine, x: Reals, nudges: Reals) -> float:
    """The most that f changes when one coordinate moves by its nudge."""
    values = engine.values(np.vstack([x, x + np.diag(nudges)]))
    return float(np.abs(values - values[0]).max())


def blur(polisher: Polisher, x: Reals, value: float) -> float:
    """What rounding can do to the value of f at x, which it can also leave just outside a face."""
    nudges = 4 * EPS * np.abs(x) if polisher.is_box else ROUNDING * (np.abs(x) + 1)
    return wobble(polisher.engine, x, nudges) + 4 * EPS * abs(value)


def _lowest_at(polisher: Polisher, guesses: Reals, axis: int, reach: float) -> Finds:
    """The lowest point near the guesses where x[axis] = reach, and the rest are not far beyond."""
    high = np.full(polisher.piece.n, _WIDTH * abs(reach))
    low = -high
    low[axis] = high[axis] = reach
    face = polisher.within(low, high)
    if (face.low > face.high).any():
        return Finds(guesses[:1], np.array([np.inf]), np.zeros(1, np.int64), guesses[:1])
    return Finds.merged(face.settle(guesses, leaps=False, damping=LIGHT_DAMPING))[:1]


def _guesses(points: list[Reals], x: Reals, radius: float) -> Reals:
    """Along an algebraic curve, each coordinate goes as a power of the distance."""
    if len(points) > 1:
        before, last = points[-2:]
        ratios = np.nan_to_num(last / before, nan=1, posinf=1, neginf=1)
        return np.array([last * ratios, last + _GROWTH * (last - before), last])
    x = points[0] if points else x
    size = max(float(np.abs(x).max()), 2.0)
    powered = np.sign(x) * np.abs(x) ** (np.log(radius) / np.log(size))
    return np.array([powered, x * radius / size, x])


def _follow(polisher: Polisher, x: Reals, axis: int, scale: float) -> tuple[Escape | None, Finds]:
    """Trace s(R) outwards through the valley of x. Also gives the lowest point on the way."""
    radius, size, side = 2 * scale, float(np.abs(x).max()), x[axis]
    points: list[Reals] = []
    values: list[float] = []
    seen = []
    while radius < min(_LAST, max(_ENDLESS * scale, _GROWTH**_TREND * size)):
        guesses = _guesses(points, x, radius)
        rung = _lowest_at(polisher, guesses, axis, float(np.copysign(radius, side)))
        seen.append(rung)
        point, value = rung.points[0], float(rung.values[0])
        noise = blur(polisher, point, value)
        if rung.ends[0] == TOO_LARGE:
            break
        if not value < (values[-1] - noise if values else np.inf):
            if len(values) > _TREND and value < np.inf:
                before, last = -np.diff(values[-3:])
                expected = last * (last / before)
                if max(expected, value - values[-1]) <= _HIDDEN * noise:
                    break
            if radius > size:
                return None, Finds.merged(*seen)
            points, values = [], []
        if value < np.inf:
            points.append(point)
            values.append(value)
            if np.abs(point).max() >= _WIDTH * radius:
                axis = int(np.argmax(np.abs(point)))
                radius, side = abs(point[axis]), point[axis]
        radius *= _GROWTH
    escape = Escape(np.array(points), np.array(values)) if len(values) > _TREND else None
    return escape, Finds.merged(*seen)


def _is_matched(engine: Engine, finds: Finds, escape: Escape) -> bool:
    """Whether a much nearer point is as low as the escape gets, but for rounding."""
    near = np.flatnonzero(finds.sizes <= np.abs(escape.points[-_TREND]).max())
    if not len(near):
        return False
    x, least = finds.points[near[0]], finds.values[near[0]]
    # A polish ends slightly above a flat minimum. Only a point near the origin is allowed that
    # error: for a distant one it could be as large as the whole fall of f.
    is_central = np.abs(x).max() < np.abs(escape.points[1]).max()
    nudges = _FLAT * (np.abs(x) + 1) * is_central
    return bool(least - wobble(engine, x, nudges) <= escape.values[-1])


def find_escape(polisher: Polisher, finds: Finds, scale: float) -> tuple[Finds, Escape | None]:
    """Follow the restarts that did not settle. Adds any lower points that this meets."""
    sizes = finds.sizes
    is_unsettled = (finds.ends != ISOLATED) | (sizes > FAR * scale)
    suspects = np.flatnonzero(is_unsettled & (finds.values < np.inf))
    if not len(suspects) or np.isfinite(polisher.high - polisher.low).all():
        return finds, None
    lowest_and_nearest = np.unique([suspects[0], suspects[np.argmin(sizes[suspects])]])
    found = None
    for x in finds.points[lowest_and_nearest]:
        is_open = np.isinf(np.where(x >= 0, polisher.high, polisher.low))
        for axis in [i for i in np.argsort(-np.abs(x)).tolist() if is_open[i]][:_AXES]:
            escape, rungs = _follow(polisher, x, axis, scale)
            if escape and escape.diverges:
                return finds, escape
            if escape is None and rungs.values[0] < finds.values[0]:
                finds = Finds.merged(finds, polisher.settle(rungs.points[0]))
            elif escape and not (found and found.values[-1] <= escape.values[-1]):
                found = escape
    return finds, None if found is None or _is_matched(polisher.engine, finds, found) else found
