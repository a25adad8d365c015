"""Restarts within one piece of a region: scatter, take adapted steps, polish."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.engine import Engine
from rcm.kernels.search import UNBOUNDED

POLISH_ITERATIONS = 80
# Tape instructions that one piece may spend. A count and not a clock, so that results repeat.
_WORK = 4e8
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True)
class Finds:
    """Where restarts ended, lowest first. `ends` are those of `kernels.polish`."""

    points: Reals
    values: Reals
    ends: Integers
    rays: Reals

    def after(self, count: int) -> Finds:
        return Finds(self.points[count:], self.values[count:], self.ends[count:], self.rays[count:])

    @staticmethod
    def merged(*parts: Finds) -> Finds:
        columns = [
            np.concatenate(column)
            for column in zip(*((f.points, f.values, f.ends, f.rays) for f in parts), strict=True)
        ]
        order = np.argsort(np.where(np.isfinite(columns[1]), columns[1], np.inf), kind="stable")
        return Finds(*(column[order] for column in columns))


def settle(engine: Engine, starts: Reals, seed: int, steps: Integers | int = 0) -> Finds:
    return Finds(*engine.settle(starts, seed, steps, POLISH_ITERATIONS))


def _is_enough(points: Reals, values: Reals) -> bool:
    """Stop when the best value keeps recurring and values seen only once have become rare.

    By Good and Turing, the share of those estimates the chance that a restart finds a new one.
    """
    spread = values[len(values) // 2] - values[0]
    starts = np.flatnonzero(np.diff(values) > 1e-7 * np.abs(values[1:]) + 1e-9 * spread + 1e-24) + 1
    sizes = np.diff(starts, prepend=0, append=len(values))
    lonely = np.count_nonzero(sizes == 1)
    needed = 4 if lonely <= 0.04 * len(values) else 12
    # Where several points tie, go on until each has been seen often.
    tied = points[: sizes[0]]
    distinct = len(set(map(tuple, np.round(tied / (np.abs(tied).max() + 0.1), 2).tolist())))
    needed = max(needed, 7 * min(distinct, 10) - 7)
    return bool(sizes[0] >= needed and len(values) >= 7 * min(len(sizes), 20))


def restart(engine: Engine, anchor: Reals, seed: int) -> Finds:
    n, tape = engine.n, len(engine.tape.code)
    # About 12n line searches and 12 Hessians, each of n passes over the tape.
    degree = int(engine.tape.degrees.max())
    cost = 12 * n * (3 * tape + 10 * degree**2 + n * len(engine.tape.starts) + n * n)
    most = int(np.clip(_WORK / cost, 4, 150 * n + 100))
    scale, count = 1.0 + float(np.abs(anchor).max()), min(12 + 6 * n, most)
    finds, done = None, 0
    while True:
        index = np.arange(done, done + count)
        # Where the region is endless, look at every scale, and later most at that of the best.
        radii = scale * 10.0 ** (3.3 * (index * _GOLDEN % 1) - 0.5)
        if finds is not None:
            radii[::2] = 2 * max(scale, min(float(np.abs(finds.points[0]).max()), 1e30))
        starts = engine.scatter(anchor, seed + done, 1 + min(n, 6), radii)
        starts[::8] = anchor
        # Global line searches find deep basins, and few of them leave room for narrow ones.
        steps = (index % 4 + 2 * (index % 8 == 0)) * min(n, 12)
        batch = settle(engine, starts, seed + done + 1, steps)
        finds = Finds.merged(batch) if finds is None else Finds.merged(finds, batch)
        done += count
        finite = finds.values[np.isfinite(finds.values)]
        if done >= most or UNBOUNDED in batch.ends or not len(finite):
            return finds
        if _is_enough(finds.points, finite):
            return finds
        count = min(max(16, done // 2), most - done)
