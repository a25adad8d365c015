"""One exact, global line search, with everything that it compared."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.kernels import search
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem

Outcome = Literal["stayed", "moved", "unbounded", "too large"]
# In the order of the kernel's codes.
OUTCOMES: tuple[Outcome, ...] = ("stayed", "moved", "unbounded", "too large")


class Candidate(NamedTuple):
    length: float
    fun: float
    kind: Literal["critical", "end", "stay"]


class Line(NamedTuple):
    """A direction of length `norm` to search along, and how it came about. See `Step`."""

    direction: Reals
    norm: float = 1.0
    kind: str = "aimed"
    k: int = 0
    axis: int | None = None
    toss: float | None = None
    adapted: bool = False

    @classmethod
    def exactly(cls, direction: Reals) -> Line:
        """Scaling by a power of two keeps a direction such as (3, 1) exact."""
        scaled = np.ldexp(direction, 1 - math.frexp(float(np.max(np.abs(direction))))[1])
        return cls(scaled, math.hypot(*scaled))


@dataclass(frozen=True, eq=False)
class Step:
    """A move from `origin` to `x = origin + length * direction`, with `direction` of length 1.

    `length` has a sign. Where f is unbounded it is infinite, and x stays at the origin.
    `intervals` are the feasible lengths, and `coefficients` give f as a polynomial in the length,
    lowest power first. `work` is what the step cost, in evaluations of f.

    In a run, `index` counts the steps from 0 and `kind` says what the direction was: "axis",
    "random", "gradient", "newton", "aimed", "custom", or "none" where the gradient is zero.
    `axis` is the coordinate of an axis step, `toss` the number that was compared with p, and
    `adapted` says whether the direction was turned to fit the region.
    """

    x: Reals
    fun: float
    length: float
    intervals: tuple[tuple[float, float], ...]
    candidates: tuple[Candidate, ...]
    origin: Reals
    direction: Reals
    coefficients: Reals
    outcome: Outcome
    axis: int | None = None
    toss: float | None = None
    adapted: bool = False
    kind: str = "aimed"
    index: int = 0
    work: float = 0.0

    def __post_init__(self) -> None:
        for array in (self.x, self.origin, self.direction, self.coefficients):
            array.flags.writeable = False

    @property
    def moved(self) -> bool:
        return self.outcome == "moved"


class Found(NamedTuple):
    """Where the kernels' search ended. `value` is of the minimised f."""

    x: Reals
    outcome: int
    length: float
    value: float
    work: float


def search_along(problem: Problem, origin: Reals, line: Line) -> Step:
    """The search itself, from a feasible origin."""
    engine, limits = problem.engine, problem.region.limits(origin, line.direction)
    points, outcomes, lengths, values, _, work = engine.search_lines(origin, line.direction, limits)
    length, value, cost = float(lengths[0]), float(values[0]), engine.in_evaluations(int(work[0]))
    found = Found(points[0], int(outcomes[0]), length, value, cost)
    return in_full(problem, origin, line, limits, kept_inside(problem, origin, line, limits, found))


def kept_inside(
    problem: Problem, origin: Reals, line: Line, limits: tuple[float, float], found: Found
) -> Found:
    """Rounding can leave a membership region. The bisection's own end point is inside."""
    is_limited = math.isfinite(min(map(abs, limits)))
    if found.outcome != search.MOVED or not is_limited or problem.region.contains(found.x):
        return found
    length = min(limits, key=lambda limit: abs(limit - found.length))
    x = origin + length * line.direction
    here, value = problem.engine.values([origin, x]).tolist()
    if value >= here:
        return Found(origin, search.STAYED, 0.0, here, found.work)
    return Found(x, search.MOVED, length, value, found.work)


def in_full(
    problem: Problem, origin: Reals, line: Line, limits: tuple[float, float], found: Found
) -> Step:
    """A search, with all that it compared. Here its values become those of f as typed."""
    engine, turn, direction, norm = problem.engine, problem.sense.turn, line.direction, line.norm
    survey = engine.survey(origin, direction, limits, search.PROJECTED if line.adapted else 0)
    (x, outcome, length, value, work), here = found, float(survey.coefficients[0])
    ends = survey.intervals.ravel().tolist()
    candidates = [
        Candidate(t * norm, fun, "end" if t in ends else "critical")
        for t, fun in zip(survey.lengths.tolist(), turn(survey.values).tolist(), strict=True)
    ]
    if outcome == search.MOVED:
        # The winner's place and value were refined after the survey.
        k = int(np.argmin(np.abs(survey.lengths - length))) if candidates else 0
        kind = candidates[k].kind if candidates else "critical"
        candidates[k : k + 1] = [Candidate(length * norm, turn(value), kind)]
    if all(candidate.length for candidate in candidates):
        candidates.append(Candidate(0.0, turn(here), "stay"))
    return Step(
        x=x,
        fun=turn(value),
        length=length * norm,
        intervals=tuple((low * norm, high * norm) for low, high in survey.intervals.tolist()),
        candidates=tuple(sorted(candidates)),
        origin=origin,
        direction=direction / norm,
        coefficients=turn(survey.coefficients / norm ** np.arange(len(survey.coefficients))),
        outcome=OUTCOMES[outcome],
        axis=line.axis,
        toss=line.toss,
        adapted=line.adapted,
        kind=line.kind,
        index=line.k,
        work=work,
    )


def line_search(problem: Problem, point: ArrayLike | str, direction: ArrayLike | str) -> Step:
    """Move to the best feasible point of the whole line through `point`, in either sense.

    Staying put wins a tie. Other ties go to the shorter step, and then to the positive one.
    """
    origin, heading = problem.start(point), problem.point(direction, "direction")
    if not heading.any():
        raise InputError("The direction must not be zero.", "direction")
    return search_along(problem, origin, Line.exactly(heading))
