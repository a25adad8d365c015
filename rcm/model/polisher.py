"""Local minimisers of a polynomial on one piece of a region: the Python face of the polish."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.turns import offer_turn
from rcm.kernels import sqp
from rcm.kernels.batches import Integers, Reals
from rcm.kernels.engine import Engine
from rcm.kernels.workspace import KIND, LAYOUT, MATRICES, VECTORS
from rcm.language.tree import Node
from rcm.model.piece import Piece, build_engine

_ITERATIONS = 80
# Where a gradient vanishes on the set, each iteration gains only a fraction of a digit.
SINGULAR_ITERATIONS = 200
# Bounds wider than the square of this, as in |x| <= 1e6, stand for none and say nothing of scale.
_LARGEST_UNIT = 100.0
# For a start that is already close, and for a model that is exact but for a curved boundary.
LIGHT_DAMPING, _UNDAMPED = 1e-3, 1e-6
# Operations that even the smallest start takes.
_LEAST_COST = 20_000
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True)
class Finds:
    """Where polishes ended. `ends` are those of `kernels.sqp`; an infeasible end has value inf.

    `rays` has the direction of the endless fall for each end that is UNBOUNDED.
    """

    points: Reals
    values: Reals
    ends: Integers
    rays: Reals

    def __getitem__(self, index: slice | Integers) -> Finds:
        return Finds(self.points[index], self.values[index], self.ends[index], self.rays[index])

    @property
    def sizes(self) -> Reals:
        return np.asarray(np.abs(self.points).max(axis=1))

    @staticmethod
    def merged(*parts: Finds) -> Finds:
        """All of them, lowest first."""
        columns = zip(*((f.points, f.values, f.ends, f.rays) for f in parts), strict=True)
        finds = Finds(*map(np.concatenate, columns)) if parts[1:] else parts[0]
        return finds[np.argsort(finds.values, kind="stable")]


class Polisher:
    """`low` and `high` are the bounds on the variables. `is_box` if there is no more."""

    def __init__(self, engine: Engine, piece: Piece) -> None:
        self.engine, self.piece, n = engine, piece, piece.n
        self.low, self.high = (np.array(ends) for ends in piece.bounds)
        general = []
        for j, constraint in enumerate(piece.constraints):
            if np.count_nonzero(constraint.row[:-1]) != 1:
                general.append(j)
            elif constraint.is_equality:
                i = np.argmax(np.abs(constraint.row[:-1]))
                self.low[i] = self.high[i] = constraint.row[-1] * constraint.row[i]
        self.is_box = not general
        self._has_lines = not any(c.is_equality for c in piece.curved)
        m = 2 * n + len(general)
        normals, kinds = np.zeros((m, n + 1)), np.zeros(m, KIND)
        normals[:n, :n], normals[n : 2 * n, :n] = -np.eye(n), np.eye(n)
        for k, j in enumerate(general, 2 * n):
            constraint = piece.constraints[j]
            normals[k] = constraint.row
            kinds[k] = (j + 1) * constraint.is_curved, constraint.is_equality
        sizes = dict.fromkeys(VECTORS, n + 1) | dict.fromkeys(MATRICES, (n + 1) * n)
        self._block, self._places = LAYOUT.pack(
            {"n": n, "m": m, "normals": normals, "kinds": kinds, "rows": m, **sizes}
        )

    def _workspace(self) -> Reals:
        n, block, widths = self.piece.n, self._block.copy(), self.high - self.low
        rights = block[self._places["normals"]][n :: n + 1]
        rights[:n], rights[n : 2 * n] = -self.low, self.high
        is_telling = (widths > 0) & (widths <= _LARGEST_UNIT**2)
        widths = np.where(is_telling, widths, 1.0)
        block[self._places["units"]][:n] = np.minimum(widths, np.sqrt(widths))
        return block

    @classmethod
    def of(cls, objective: Node, piece: Piece, hull: Reals) -> Polisher:
        return cls(build_engine(objective, [piece], hull), piece)

    def within(self, low: Reals, high: Reals) -> Polisher:
        """With tighter bounds. The line search does not know them, so polish without `leaps`."""
        tighter = copy.copy(self)
        tighter.low, tighter.high = np.maximum(self.low, low), np.minimum(self.high, high)
        return tighter

    def settle(
        self,
        starts: ArrayLike,
        seed: int = 0,
        steps: Integers | int = 0,
        *,
        leaps: bool = True,
        damping: Reals | float = 1.0,
        targets: ArrayLike = (),
        iterations: int = _ITERATIONS,
    ) -> Finds:
        """Polish each start, feasible or not, and keep their order.

        With `leaps`, a feasible start first takes its `steps` of the adapted method, and the polish
        searches whole lines where it can. The first step is about 1 / `damping` of a start's size.
        With `targets`, each start moves towards its own, and f plays no part.
        """
        offer_turn()
        n = self.piece.n
        points = np.clip(np.reshape(starts, (-1, n)), self.low, self.high, dtype=float, order="C")
        count = len(points)
        finds = Finds(points, np.empty(count), np.empty(count, np.int64), np.empty_like(points))
        sqp.settle(
            self.engine.memory(),
            self._workspace(),
            points,
            np.array(targets, float, order="C").reshape(len(points) if np.size(targets) else 0, n),
            seed,
            np.full(count, steps, np.int64),
            np.full(count, damping, float),
            iterations,
            leaps and self._has_lines,
            finds.ends,
            finds.values,
            finds.rays,
        )
        finds.values[np.isnan(finds.values)] = np.inf
        return finds

    def nearest(self, targets: ArrayLike, starts: ArrayLike) -> Finds:
        """For each target, a point of the piece that is locally nearest, sought from its start."""
        return self.settle(starts, leaps=False, damping=_UNDAMPED, targets=targets)

    def samples(self, centre: Reals, reaches: Reals, generator: np.random.Generator) -> Reals:
        """A uniform point of the bounds for each row of `reaches`, which cuts endless ranges short.

        A wide range may only stand in for an endless one, so every fourth point cuts all of them.
        """
        is_cut = ~np.isfinite(self.high - self.low) | (np.arange(len(reaches)) % 4 == 3)[:, None]
        low = np.where(is_cut, np.maximum(self.low, centre - reaches), self.low)
        high = np.where(is_cut, np.minimum(self.high, centre + reaches), self.high)
        return np.asarray(low + (high - low) * generator.random(low.shape))

    @property
    def cost(self) -> int:
        """About how many operations one start takes: a dozen Hessians and quadratic programs."""
        n, tape = self.piece.n, self.engine.tape
        lines = 3 * len(tape.code) + 10 * int(tape.degrees.max()) ** 2
        return _LEAST_COST + 12 * n * (lines + n * len(tape.starts) + n * n)


def every_scale(index: Integers) -> Reals:
    """Factors from 0.3 to 600, which any run of consecutive indices spreads evenly."""
    return np.asarray(10.0 ** (3.3 * (index * _GOLDEN % 1) - 0.5))
