"""A compiled problem, and the Python face of the kernels."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels import batches, memory
from rcm.kernels.batches import Integers, Reals
from rcm.kernels.roots import PARTS
from rcm.kernels.search import CANDIDATE, SURVEY

_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Tape:
    """Instructions `a * b + c` over registers: variables, then constants, then results."""

    n: int
    constants: Reals  # high and low part of each
    code: Integers
    starts: Integers  # of each polynomial, and the end of the last
    degrees: Integers  # of each register


class Survey(NamedTuple):
    intervals: Reals
    candidates: Reals  # length and value
    coefficients: Reals


class Walks(NamedTuple):
    points: Reals
    values: Reals
    ends: Integers
    steps: Integers
    axis_steps: Integers
    short_steps: Integers
    trace: Reals  # run, step, then x, f, length and axis


class Engine:
    """Every call works on its own copy of the memory block, so threads can share an engine."""

    def __init__(
        self, tape: Tape, kinds: list[int], pieces: list[int], rows: Reals, hull: Reals
    ) -> None:
        self.tape = tape
        self.n = n = tape.n
        first = n + len(tape.constants)
        slots = np.concatenate(([0], np.cumsum(tape.degrees + 1)))
        values = np.zeros((len(tape.degrees), 3))
        values[n:first, :2] = tape.constants
        highs, lows = np.zeros((2, slots[-1]))
        highs[2 * n : n + first], lows[2 * n : n + first] = tape.constants.T
        width = int(tape.degrees.max()) + 2
        # A curved constraint may cut a line twice: as it is, and with its rounding allowed for.
        cuts = 2 * int(tape.degrees[first + tape.starts[2:] - 1].sum())
        intervals = cuts + len(kinds) + len(pieces)
        self._block, self._places = memory.pack(
            {
                "n": n,
                "first_result": first,
                "piece_count": len(pieces) - 1,
                "hull_count": len(hull),
                "code": tape.code,
                "starts": tape.starts,
                "slots": slots,
                "degrees": len(tape.degrees),
                "kinds": kinds,
                "pieces": pieces,
                "active": len(kinds),
                "values": values,
                "coefficients": highs,
                "low_parts": lows,
                "errors": len(highs),
                "rows": rows,
                "hull": hull,
                "parts": (PARTS + 2) * (width + 1),
                "cascade": width * width,
                "candidates": CANDIDATE * (2 * intervals + 2 * width),
                "adjoints": values.size,
                "normals": (len(kinds) + 1) * n,
                "vectors": 2 * n,
                **dict.fromkeys(("counts", "f"), 3),
                **dict.fromkeys(("line", "scratch_line", "roots", "breaks"), 2 * width),
                **dict.fromkeys(("intervals", "uncut", "cut"), 4 * intervals),
                **dict.fromkeys(("centre", "trial", "best", "direction", "gradient"), n),
                **dict.fromkeys(("working", "multipliers"), n + 1),
                **dict.fromkeys(("basis", "hessian", "triangle"), (n + 1) * n),
            }
        )

    def _rows(self, array: Any) -> Reals:
        """A fresh array of points. Kernels trust shapes, so everything passes through here."""
        return np.array(array, dtype=float, order="C").reshape(-1, self.n)

    def _derivatives(self, points: Any, polynomial: int, order: int) -> tuple[Reals, Reals, Reals]:
        if not 0 <= polynomial < len(self.tape.starts) - 1:
            raise IndexError(polynomial)
        rows = self._rows(points)
        values = np.empty(len(rows))
        gradients = np.empty(rows.size) if order else _NOTHING
        hessians = np.zeros(rows.size * self.n) if order > 1 else _NOTHING
        batches.evaluate_points(self._block.copy(), polynomial, rows, values, gradients, hessians)
        return values, gradients, hessians

    def values(self, points: Any, polynomial: int = 0) -> Reals:
        return self._derivatives(points, polynomial, 0)[0]

    def gradients(self, points: Any, polynomial: int = 0) -> tuple[Reals, Reals]:
        values, gradients, _ = self._derivatives(points, polynomial, 1)
        return values, gradients.reshape(-1, self.n)

    def hessian(self, point: Any, polynomial: int = 0) -> Reals:
        return self._derivatives(point, polynomial, 2)[2].reshape(self.n, self.n)

    def direction(
        self, x: Reals, seed: int, step: int, p: float, adapted: bool
    ) -> tuple[Reals, int, int, float]:
        """The direction of a step, its axis, the number of flats it follows, and its toss."""
        block = self._block.copy()
        drawn = batches.draw_direction(block, self._rows(x), seed, step, float(p), bool(adapted))
        return block[self._places["direction"]].copy(), *drawn

    def _search(
        self, block: Reals, points: Any, directions: Any, limits: tuple[float, float], options: int
    ) -> tuple[Reals, Reals]:
        moved, lines = map(self._rows, np.broadcast_arrays(points, directions))
        out = np.empty((len(moved), 4))
        batches.search_lines(block, moved, lines, *limits, options, out)
        return moved, out

    def search(
        self,
        points: Any,
        directions: Any,
        limits: tuple[float, float] = (-math.inf, math.inf),
        options: int = 0,
    ) -> tuple[Reals, Reals]:
        """The new points, and a row of outcome, length, f and tied length for each."""
        return self._search(self._block.copy(), points, directions, limits, options)

    def survey(
        self,
        point: Reals,
        direction: Reals,
        limits: tuple[float, float] = (-math.inf, math.inf),
        options: int = 0,
    ) -> Survey:
        """What a search on this line compares."""
        block, places = self._block.copy(), self._places
        self._search(block, point, direction, limits, options | SURVEY)
        intervals, listed, terms = block[places["counts"]].view(np.int64)
        coefficients = block[places["line"]][:terms].copy()
        candidates = block[places["candidates"]].reshape(-1, CANDIDATE)[:listed, :2]
        return Survey(
            block[places["intervals"]].reshape(-1, 2)[:intervals].copy(),
            candidates + np.array([0.0, coefficients[0]]),
            coefficients,
        )

    def chord(self, point: Reals, direction: Reals) -> Reals:
        """The feasible interval that holds the point."""
        intervals = self.survey(point, direction).intervals
        return np.asarray(intervals[np.argmax(intervals[:, 1] >= 0)])

    def walk(
        self,
        starts: Any,
        seeds: Any,
        steps: int,
        p: float,
        *,
        adapted: bool = False,
        tolerance: float = 0.0,
        patience: int = 1,
        target: float = -math.inf,
        traced: int = 0,
        first_step: int = 0,
        short_steps: int = 0,
    ) -> Walks:
        """One run for each seed. The first `traced` runs record every step that they take."""
        keys = np.array(seeds, dtype=np.int64).ravel()
        points = self._rows(np.broadcast_to(starts, (len(keys), self.n)))
        ends, values = np.full((len(keys), 4), short_steps, np.int64), np.empty(len(keys))
        trace = np.full((min(traced, len(keys)), steps, self.n + 3), np.nan)
        batches.walk(
            self._block.copy(),
            points,
            keys,
            int(first_step),
            int(steps),
            float(p),
            bool(adapted),
            float(tolerance),
            int(patience),
            float(target),
            ends,
            values,
            trace,
        )
        return Walks(points, values, ends[:, 0], ends[:, 1], ends[:, 2], ends[:, 3], trace)

    def scatter(self, starts: Any, seed: int, hops: int, radii: Reals) -> Reals:
        """One feasible point for each radius, by hit-and-run from feasible starts."""
        points = self._rows(np.broadcast_to(starts, (len(radii), self.n)))
        batches.scatter(self._block.copy(), points, seed, hops, np.array(radii, dtype=float))
        return points

    def settle(
        self, starts: Any, seed: int, steps: Any, iterations: int
    ) -> tuple[Reals, Reals, Integers, Reals]:
        """Local minimisers of a one-piece region: points, values, ends and falling rays."""
        points = self._rows(starts)
        counts = np.empty(len(points), np.int64)
        counts[:] = steps
        out, rays = np.empty((len(points), 2)), np.empty_like(points)
        batches.settle(self._block.copy(), points, seed, counts, iterations, out, rays)
        return points, out[:, 1], out[:, 0].astype(np.int64), rays

    def entry_counts(
        self, points: Any, directions: Reals, level: float, centres: Any, radius: float
    ) -> tuple[Integers, Integers]:
        """See `batches.follow_branches`. The last column counts branches that never enter."""
        starts = self._rows(points)
        lines = self._rows(directions).reshape(*directions.shape[:2], self.n)
        lower, upper = (np.zeros((len(starts), lines.shape[1] + 2), np.int64) for _ in range(2))
        stack = np.empty((batches.FORKS + 1, self.n + 1))
        batches.follow_branches(
            self._block.copy(),
            starts,
            lines,
            float(level),
            self._rows(centres),
            float(radius),
            stack,
            lower,
            upper,
        )
        return lower, upper
