"""One exact, global line search, with everything that it compared."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.errors import InputError
from rcm.kernels import search
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem

Outcome = Literal["stayed", "moved", "unbounded", "too large"]
_OUTCOMES: tuple[Outcome, ...] = ("stayed", "moved", "unbounded", "too large")


class Candidate(NamedTuple):
    length: float
    fun: float
    kind: Literal["critical", "end", "stay"]


@dataclass(frozen=True, eq=False)
class Step:
    """A move from `origin` to `x = origin + length * direction`, with `direction` of length 1.

    `length` has a sign. Where f is unbounded below it is infinite, and x stays at the origin.
    `intervals` are the feasible lengths, and `coefficients` give f as a polynomial in the length,
    lowest power first. In a run, `axis` is the coordinate of an axis step, `toss` the number that
    was compared with p, and `adapted` says whether the direction was turned to fit the region.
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

    def __post_init__(self) -> None:
        for array in (self.x, self.origin, self.direction, self.coefficients):
            array.flags.writeable = False

    @property
    def moved(self) -> bool:
        return self.outcome == "moved"


def search_from(
    problem: Problem, origin: Reals, direction: Reals, adapted: bool = False, norm: float = 1.0
) -> Step:
    """The search itself, for a feasible origin and a direction whose length is `norm`."""
    options = search.PROJECTED if adapted else 0
    limits = problem.region.limits(origin, direction)
    survey = problem.engine.survey(origin, direction, limits, options)
    (x,), ((outcome, length, fun, _),) = problem.engine.search(origin, direction, limits, options)
    ends = survey.intervals.ravel().tolist()
    if math.isfinite(min(map(abs, limits))) and not problem.region.contains(x):
        # Rounding left a membership region; the bisection's own end point is inside.
        length = min(limits, key=lambda limit: abs(limit - length))
        x = origin + length * direction
        if (fun := problem.objective(x)) >= survey.coefficients[0]:
            x, fun, length, outcome = origin, survey.coefficients[0], 0.0, search.STAYED
    candidates = [
        Candidate(t * norm, value, "end" if t in ends else "critical")
        for t, value in survey.candidates.tolist()
    ]
    if outcome == search.MOVED:
        # The winner's place and value were refined after the survey.
        k = int(np.argmin(np.abs(survey.candidates[:, 0] - length))) if candidates else 0
        kind = candidates[k].kind if candidates else "critical"
        candidates[k : k + 1] = [Candidate(float(length * norm), float(fun), kind)]
    if all(candidate.length for candidate in candidates):
        candidates.append(Candidate(0.0, float(survey.coefficients[0]), "stay"))
    return Step(
        x=x,
        fun=float(fun),
        length=float(length * norm),
        intervals=tuple((low * norm, high * norm) for low, high in survey.intervals.tolist()),
        candidates=tuple(sorted(candidates)),
        origin=origin,
        direction=direction / norm,
        coefficients=survey.coefficients / norm ** np.arange(len(survey.coefficients)),
        outcome=_OUTCOMES[int(outcome)],
    )


def line_search(problem: Problem, point: ArrayLike | str, direction: ArrayLike | str) -> Step:
    """Move to the lowest feasible point of the whole line through `point`, in either sense.

    Staying put wins a tie. Other ties go to the shorter step, and then to the positive one.
    """
    origin, heading = problem.start(point), problem.point(direction, "direction")
    size = float(np.max(np.abs(heading)))
    if not size:
        raise InputError("The direction must not be zero.", "direction")
    # Scaling by a power of two keeps a direction such as (3, 1) exact.
    heading = np.ldexp(heading, 1 - math.frexp(size)[1])
    return search_from(problem, origin, heading, norm=math.hypot(*heading))
