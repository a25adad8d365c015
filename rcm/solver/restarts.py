"""Restarts within one piece of a region: spread starts over it, and polish each."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.engine import Engine
from rcm.kernels.search import UNBOUNDED
from rcm.model.interior import Interior
from rcm.model.polisher import Finds, Polisher, every_scale

# Operations that one piece may spend. A count and not a clock, so that results repeat.
_WORK = 4e8
# Two values are one if they differ by this share of their size, and of the spread of all values.
_SAME_VALUE, _SAME_SPREAD = 1e-7, 1e-9
# Scales of an endless region beyond this are left to the search for an escape.
_LARGEST_SCALE = 1e30
# Up to this many variables, chords spread over a region with curved or slanted sides.
_FEW = 3


def _is_enough(finds: Finds) -> bool:
    """Stop when the best value keeps recurring and values seen only once have become rare.

    By Good and Turing, the share of those estimates the chance that a restart finds a new one.
    """
    values = finds.values[np.isfinite(finds.values)]
    spread = values[len(values) // 2] - values[0]
    gaps = np.diff(values) - _SAME_VALUE * np.abs(values[1:]) - _SAME_SPREAD * spread
    sizes = np.diff(np.flatnonzero(gaps > 1e-24) + 1, prepend=0, append=len(values))
    lonely = np.count_nonzero(sizes == 1)
    needed = 4 if lonely <= 0.04 * len(values) else 12
    # Where several points tie, go on until each has been seen often.
    tied = finds.points[: sizes[0]]
    distinct = len(set(map(tuple, np.round(tied / (np.abs(tied).max() + 0.1), 2).tolist())))
    needed = max(needed, 7 * min(distinct, 10) - 7)
    return bool(sizes[0] >= needed and len(values) >= 7 * min(len(sizes), 20))


def _shaken(finds: Finds, samples: Reals, generator: np.random.Generator) -> Reals:
    """Low points of different values, each with a few coordinates taken from its sample."""
    firsts = np.flatnonzero(
        np.diff(finds.values, prepend=-np.inf) > _SAME_VALUE * abs(finds.values)
    )
    chosen = firsts[np.minimum(generator.geometric(0.4, len(samples)), len(firsts)) - 1]
    shares = generator.uniform(0.05, 0.5, (len(samples), 1))
    return np.where(generator.random(samples.shape) < shares, samples, finds.points[chosen])


def _starts(
    polisher: Polisher, interior: Interior, finds: Finds | None, index: Integers, seed: int
) -> Reals:
    """Where the region is endless, look at every scale, and later most at that of the best."""
    anchor, n = interior.point, polisher.piece.n
    scale, factors = 1.0 + float(np.abs(anchor).max()), every_scale(index)
    if finds is not None:
        factors[::2] = 2 * max(
            1.0, min(float(np.abs(finds.points[0]).max()), _LARGEST_SCALE) / scale
        )
    if polisher.is_box and (n <= _FEW or not polisher.piece.constraints):
        starts = polisher.engine.scatter(anchor, seed, 1 + min(n, 6), scale * factors)
    else:
        # The polish brings these to the region, and so reaches parts of it that no chord does.
        generator = np.random.Generator(np.random.PCG64(seed))
        sizes = np.where(index[:, None] % 3, scale, 1.0 + np.abs(anchor))
        starts = polisher.samples(anchor, factors[:, None] * sizes, generator)
        if n > _FEW and finds is not None and np.isfinite(finds.values[0]):
            starts[::2] = _shaken(finds, starts[::2], generator)
        elif not interior.pinched:
            radii = scale * factors[::2]
            starts[::2] = polisher.engine.scatter(anchor, seed, 1 + min(n, 6), radii)
    starts[: None if n <= _FEW or finds is None else 0 : 8] = anchor
    return starts


def restart(polisher: Polisher, interior: Interior, seed: int) -> Finds:
    """Polish batches of starts until more would be unlikely to find a lower value."""
    n = polisher.piece.n
    most = int(np.clip(_WORK / polisher.cost, 4, 150 * n + 100))
    finds, done, count = None, 0, min(12 + 6 * min(n, 6), most)
    while True:
        index = np.arange(done, done + count)
        starts = _starts(polisher, interior, finds, index, seed + done)
        # Global line searches find deep basins, and few of them leave room for narrow ones.
        steps = (index % 4 + 2 * (index % 8 == 0)) * min(n, 12)
        batch = polisher.settle(starts, seed + done + 1, steps)
        finds = Finds.merged(batch) if finds is None else Finds.merged(finds, batch)
        done += count
        if done >= most or UNBOUNDED in batch.ends or not np.isfinite(finds.values[0]):
            return finds
        if _is_enough(finds):
            return finds
        count = min(max(16, done // 2), most - done)


def settle(engine: Engine, starts: Reals, seed: int) -> Finds:
    """Replaced by `Polisher.settle`."""
    return Finds(*engine.settle(starts, seed, 0, 80))
