"""Restarts within one piece of a region: spread starts over it, and polish each."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Integers, Reals
from rcm.kernels.compiler import SLOWDOWN
from rcm.kernels.search import UNBOUNDED
from rcm.kernels.sqp import DOUBTFUL
from rcm.model.interior import Interior
from rcm.model.polisher import Finds, Polisher, every_scale

# Operations that one piece may spend: a count and not a clock, so that results repeat. Slanted and
# curved constraints bring more local minima than a box does.
_BOX_WORK, _WORK = 4e8 / SLOWDOWN, 1e9 / SLOWDOWN
# The part of that which may go on looking for more points that tie with the best.
_TIES_WORK = 2e7 / SLOWDOWN
# Two values are one if they differ by these shares of their size, of the spread of the lower half
# of the values, and of the fall from the interior point.
_SAME_VALUE, _SAME_SPREAD, _SAME_FALL = 1e-7, 1e-9, 1e-20
# Values as small as this are what a polish leaves of 0 at a flat minimum.
_NOTHING = 1e-24
# The best value must be found _FEW_HITS times if under the share _RARE of the starts gave a value
# that no other did, and otherwise _MANY_HITS times.
_RARE, _FEW_HITS, _MANY_HITS = 0.04, 4, 12
# The starts that are needed for each distinct value, and for each point that ties with the best.
_EACH = 7
# With this many local minima, the best recurs mainly because later starts are perturbed copies of
# it. That says little, so the search then goes on for this many starts a variable.
_RUGGED, _RUGGED_STARTS = 15, 35
# Scales of an endless region beyond this are left to the search for an escape.
_LARGEST_SCALE = 1e30
# Up to this many variables, independent starts cover a region.
_FEW = 3
# Long first steps and short ones lead to different minima. Starts take these in turn.
_DAMPINGS = np.array([1.0, 30.0, 0.1, 300.0, 5.0])


def _groups(values: Reals, anchor_value: float) -> Integers:
    """Where each distinct one of these ordered, finite values first occurs."""
    doubt = _SAME_SPREAD * (values[len(values) // 2] - values[0])
    doubt += _SAME_FALL * abs(anchor_value - values[0]) + _NOTHING
    is_new = values[1:] - values[:-1] > _SAME_VALUE * np.abs(values[1:]) + doubt
    return np.flatnonzero(np.concatenate(([True], is_new)))


def _is_enough(finds: Finds, firsts: Integers, count: int, seeks_ties: bool) -> bool:
    """Stop when the best value keeps recurring and values seen only once have become rare.

    By Good and Turing, the share of those estimates the chance that a restart finds a new one.
    """
    sizes = np.append(firsts[1:], count) - firsts
    needed = _FEW_HITS if np.count_nonzero(sizes == 1) <= _RARE * count else _MANY_HITS
    if sizes[0] < needed or count < _EACH * min(len(sizes), 20):
        return False
    tied = finds.points[: sizes[0]]
    distinct = len(set(map(tuple, np.round(tied / (np.abs(tied).max() + 0.1), 2).tolist())))
    return not seeks_ties or bool(sizes[0] >= _EACH * (min(distinct, 10) - 1))


def _shaken(elite: Reals, samples: Reals, generator: np.random.Generator) -> Reals:
    """The lowest points, each moved towards its sample: all the way in a few coordinates, or part
    of the way in all."""
    count = len(samples)
    parents = elite[np.minimum(generator.geometric(0.3, count), len(elite)) - 1]
    shares = generator.uniform(0.1, 0.6, (count, 1))
    is_whole = generator.random((count, 1)) < 0.5
    shares = np.where(is_whole, generator.random(samples.shape) < shares / 2, shares)
    return np.asarray(parents + shares * (samples - parents))


def _starts(
    polisher: Polisher, interior: Interior, elite: Reals, index: Integers, seed: int
) -> Reals:
    """Where the region is endless, look at every scale, and later most at that of the best."""
    anchor, n = interior.point, polisher.piece.n
    scale, factors = 1.0 + float(np.abs(anchor).max()), every_scale(index)
    if len(elite):
        factors[::2] = 2 * max(1.0, min(float(np.abs(elite[0]).max()), _LARGEST_SCALE) / scale)
    hops = 1 + min(n, 6)
    if polisher.is_box and (n <= _FEW or not polisher.piece.constraints):
        starts = polisher.engine.scatter(anchor, seed, hops, scale * factors)
    else:
        # The polish brings these to the region, and so reaches parts of it that no chord does.
        generator = np.random.Generator(np.random.PCG64(seed))
        sizes = np.where(index[:, None] % 7 % 2, scale, 1.0 + np.abs(anchor))
        starts = polisher.samples(anchor, factors[:, None] * sizes, generator)
        # A random chord can hop along one curved equality, but misses where two of them meet.
        if len(interior.pinched) <= (n <= _FEW):
            starts[::3] = polisher.engine.scatter(anchor, seed, hops, scale * factors[::3])
        if n > _FEW and len(elite):
            starts[1::2] = _shaken(elite, starts[1::2], generator)
    if n <= _FEW or not len(elite):
        starts[::8] = anchor
    return starts


def restart(polisher: Polisher, interior: Interior, seed: int) -> Finds:
    """Polish batches of starts until more would be unlikely to find a lower value."""
    n, cost = polisher.piece.n, polisher.cost
    most = int(min(max((_BOX_WORK if polisher.is_box else _WORK) / cost, 4), 150 * n + 100))
    anchor_value = float(polisher.engine.values(interior.point)[0])
    batches: list[Finds] = []
    # A set without volume may have parts that few starts lead to.
    count = min((12 + 6 * min(n, 6)) * (3 if interior.pinched and n <= _FEW else 1), most)
    elite, done = np.empty((0, n)), 0
    while True:
        index = np.arange(done, done + count)
        starts = _starts(polisher, interior, elite, index, seed + done)
        # Global line searches find deep basins, and few of them leave room for narrow ones.
        steps = (index % 4 + 2 * (index % 8 == 0)) * min(n, 12)
        damping = _DAMPINGS[index % len(_DAMPINGS)]
        batches.append(polisher.settle(starts, seed + done + 1, steps, damping=damping))
        finds, done = Finds.merged(*batches), done + count
        if finds.values[0] == np.inf:
            # No polish ended feasible, by its strict tolerance. The interior point is, by the
            # region's looser one.
            known = interior.point[None]
            batches.append(Finds(known, np.array([anchor_value]), np.array([DOUBTFUL]), 0 * known))
            finds = Finds.merged(*batches)
        if done >= most or UNBOUNDED in finds.ends or not np.isfinite(finds.values[0]):
            return finds
        values = finds.values[finds.values < np.inf]
        firsts = _groups(values, anchor_value)
        is_rugged = len(firsts) >= _RUGGED and not polisher.is_box and done < _RUGGED_STARTS * n
        if not is_rugged and _is_enough(finds, firsts, len(values), done * cost < _TIES_WORK):
            return finds
        elite, count = finds.points[firsts], min(max(16, done // 2), most - done)
