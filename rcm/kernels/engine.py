"""A compiled problem, and the Python face of the kernels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rcm.base.turns import offer_turn
from rcm.kernels import batches, memory
from rcm.kernels.batches import Integers, Reals, Searches
from rcm.kernels.cuts import MOST_CENTRES
from rcm.kernels.roots import PARTS
from rcm.kernels.search import SURVEY

WHOLE_LINE = (-math.inf, math.inf)
_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Tape:
    """Instructions `a * b + c` over registers: variables, then constants, then results."""

    n: int
    constants: Reals  # high and low part of each
    code: Integers
    starts: Integers  # of each polynomial, and the end of the last
    degrees: Integers  # of each register


class ConstraintKind(NamedTuple):
    is_curved: bool
    is_equality: bool


class Survey(NamedTuple):
    """The feasible intervals, the candidates' lengths and values, and f along the line."""

    intervals: Reals
    lengths: Reals
    values: Reals
    coefficients: Reals


def _registers(tape: Tape) -> dict[str, Any]:
    """The areas that the tape runs in, with its constants filled in."""
    n, count = tape.n, len(tape.degrees)
    first = n + len(tape.constants)
    slots = np.concatenate(([0], np.cumsum(tape.degrees + 1)))
    values = np.zeros(count, memory.VALUE)
    values["high"][n:first], values["low"][n:first] = tape.constants.T
    highs, lows = np.zeros((2, slots[-1]))
    highs[2 * n : n + first], lows[2 * n : n + first] = tape.constants.T
    return {
        "first_result": first,
        "values": values,
        "derivatives": count,
        "slots": slots,
        "degrees": count,
        "coefficients": highs,
        "low_parts": lows,
        "errors": len(highs),
    }


class Engine:
    """Every call works on its own copy of the memory block, so threads can share an engine.

    Polynomial 0 of the tape is f, and polynomial j + 1 is constraint j. `pieces` has each piece's
    first constraint, and then their number.
    """

    def __init__(
        self,
        tape: Tape,
        constraints: Sequence[ConstraintKind],
        pieces: list[int],
        rows: Reals,
        hull: Reals,
    ) -> None:
        self.tape = tape
        self.n = n = tape.n
        registers = _registers(tape)
        width = int(tape.degrees.max()) + 2
        # A curved constraint may cut a line twice: as it is, and with its rounding allowed for.
        cuts = 2 * int(tape.degrees[registers["first_result"] + tape.starts[2:] - 1].sum())
        intervals = cuts + len(constraints) + len(pieces)
        block, places = memory.LAYOUT.pack(
            {
                "n": n,
                "piece_count": len(pieces) - 1,
                "constraint_count": len(constraints),
                "hull_count": len(hull),
                "code": tape.code,
                "starts": tape.starts,
                "constraints": np.array(constraints, np.int64),
                "pieces": np.array(pieces, np.int64),
                "rows": np.asarray(rows, float),
                "hull": np.asarray(hull, float),
                **registers,
                "parts": PARTS + 2,
                "bernstein": (PARTS + 2) * width,
                "cascade": width * width,
                "centres": MOST_CENTRES,
                "candidates": 2 * intervals + 2 * width,
                **dict.fromkeys(("counts", "f"), 1),
                **dict.fromkeys(
                    ("line", "excess", "slope", "crossings", "roots", "breaks"), 2 * width
                ),
                **dict.fromkeys(("intervals", "uncut", "cut"), intervals),
                **dict.fromkeys(("origin", "trial", "best", "direction", "normal", "spare"), n),
                **dict.fromkeys(("basis", "hessian"), n * n),
            }
        )
        # A region may have thousands of engines, so each keeps no scratch space and few places.
        self._size = len(block)
        self._tables = block[: np.flatnonzero(block.view(np.int64))[-1] + 1].copy()
        self._places = {key: places[key] for key in ("counts", "line", "candidates", "intervals")}

    def memory(self) -> Reals:
        """A fresh block, for an entry point to open."""
        offer_turn()
        block = np.zeros(self._size)
        block[: len(self._tables)] = self._tables
        return block

    def rows(self, array: Any) -> Reals:
        """A fresh array of points. Kernels trust shapes, so everything passes through here."""
        return np.array(array, dtype=float, order="C").reshape(-1, self.n)

    def repeated(self, points: Any, count: int) -> Reals:
        """A fresh array of `count` points, from one or from that many."""
        rows = np.empty((count, self.n))
        rows[:] = points
        return rows

    def in_evaluations(self, multiply_adds: Any) -> Any:
        """Work that the kernels counted, in evaluations of f."""
        return multiply_adds / int(self.tape.starts[1])

    def _derivatives(
        self, points: Any, first: int, order: int, count: int = 1
    ) -> tuple[Reals, Reals, Reals]:
        if not 0 <= first <= len(self.tape.starts) - 1 - count:
            raise IndexError(first)
        rows, polynomials = self.rows(points), (first, first + count)
        values = np.empty(len(rows) * count)
        gradients = np.empty(rows.size * count) if order else _NOTHING
        hessians = np.zeros(rows.size * count * self.n) if order > 1 else _NOTHING
        batches.evaluate_points(self.memory(), polynomials, rows, values, gradients, hessians)
        return values, gradients, hessians

    def values(self, points: Any, polynomial: int = 0) -> Reals:
        return self._derivatives(points, polynomial, 0)[0]

    def gradients(self, points: Any, polynomial: int = 0) -> tuple[Reals, Reals]:
        values, gradients, _ = self._derivatives(points, polynomial, 1)
        return values, gradients.reshape(-1, self.n)

    def hessians(self, points: Any, polynomial: int = 0) -> Reals:
        return self._derivatives(points, polynomial, 2)[2].reshape(-1, self.n, self.n)

    def hessian(self, point: Any, polynomial: int = 0) -> Reals:
        return self.hessians(point, polynomial).reshape(self.n, self.n)

    def first_order(self, point: Any) -> tuple[Reals, Reals]:
        """The values at one point of f and then of every constraint, and their gradients."""
        count = len(self.tape.starts) - 1
        values, gradients, _ = self._derivatives(point, 0, 1, count)
        return values, gradients.reshape(count, self.n)

    def _search(
        self, block: Reals, points: Any, directions: Any, limits: tuple[float, float], options: int
    ) -> Searches:
        if np.shape(points) != np.shape(directions):
            points, directions = np.broadcast_arrays(points, directions)
        moved, lines = self.rows(points), self.rows(directions)
        lengths, values, ties = [np.empty(len(moved)) for _ in range(3)]
        outcomes, work = [np.empty(len(moved), np.int64) for _ in range(2)]
        found = Searches(moved, outcomes, lengths, values, ties, work)
        batches.search_lines(block, lines, float(limits[0]), float(limits[1]), options, found)
        return found

    def search_lines(
        self,
        points: Any,
        directions: Any,
        limits: tuple[float, float] = WHOLE_LINE,
        options: int = 0,
    ) -> Searches:
        """One line search from each point along each direction; either may be a single one."""
        return self._search(self.memory(), points, directions, limits, options)

    def survey(
        self,
        point: Reals,
        direction: Reals,
        limits: tuple[float, float] = WHOLE_LINE,
        options: int = 0,
    ) -> Survey:
        """What a search on this line compares."""
        block, places = self.memory(), self._places
        self._search(block, point, direction, limits, options | SURVEY)
        (counts,) = block[places["counts"]].view(memory.COUNTS)
        coefficients = block[places["line"]][: counts["terms"]].copy()
        candidates = block[places["candidates"]].view(memory.CANDIDATE)[: counts["candidates"]]
        return Survey(
            block[places["intervals"]].reshape(-1, 2)[: counts["intervals"]].copy(),
            candidates["length"].copy(),
            candidates["change"] + coefficients[0],
            coefficients,
        )

    def chord(self, point: Reals, direction: Reals) -> Reals:
        """The feasible interval that holds the point."""
        intervals = self.survey(point, direction).intervals
        return np.asarray(intervals[np.argmax(intervals[:, 1] >= 0)])

    def scatter(self, starts: Any, seed: int, hops: int, radii: Reals) -> Reals:
        """One feasible point for each radius, by hit-and-run from feasible starts."""
        points = self.repeated(starts, len(radii))
        batches.scatter(self.memory(), points, seed, hops, np.array(radii, dtype=float))
        return points

    def entry_counts(
        self, points: Any, directions: Reals, level: float, centres: Any, radius: float
    ) -> tuple[Integers, Integers]:
        """See `batches.follow_branches`. The last column counts branches that never enter."""
        starts = self.rows(points)
        lines = self.rows(directions).reshape(*directions.shape[:2], self.n)
        lower, upper = (np.zeros((len(starts), lines.shape[1] + 2), np.int64) for _ in range(2))
        batches.follow_branches(
            self.memory(),
            starts,
            lines,
            float(level),
            self.rows(centres),
            float(radius),
            np.empty((batches.FORKS + 1, self.n)),
            np.empty(batches.FORKS + 1, np.int64),
            lower,
            upper,
        )
        return lower, upper
