"""A polynomial to minimise over a region."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcm.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import from_sympy, piecewise, printing, tree
from rcm.language.limits import LimitError
from rcm.language.points import read_point
from rcm.language.reader import Reading, check_sizes, read_problem
from rcm.model.piece import build_engine
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.region import MembershipRegion, Region
from rcm.model.sense import Sense


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Trees hold no cycles, and scanning them as they grow makes a long text load ever slower."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _constraint_list(region: Any) -> list[Any]:
    if isinstance(region, str) or from_sympy.is_sympy(region):
        return [region]
    items = list(region) if isinstance(region, Iterable) else [region]
    for item in items:
        if not (isinstance(item, str) or from_sympy.is_sympy(item)):
            raise InputError(
                "The region must be text, SymPy relations or a membership function, "
                f"not {type(item).__name__}.",
                "region",
            )
    return items


def _read(objective: Any, region: Any) -> Reading:
    converter = from_sympy.Converter()
    items = _constraint_list(region)
    pieces = [converter.region(item) for item in items if not isinstance(item, str)]
    known: list[str] = []
    if isinstance(objective, Polynomial):
        root, known = objective.root, list(objective.variables)
    elif from_sympy.is_sympy(objective):
        root = converter.objective(objective)
    elif isinstance(objective, str):
        root = None
    else:
        raise InputError(
            f"The objective must be text or a SymPy polynomial, not {type(objective).__name__}.",
            "objective",
        )
    known += converter.symbols
    text = "\n".join(item for item in items if isinstance(item, str))
    reading = read_problem(objective if root is None else "0", text, known)
    try:
        reading = replace(
            reading,
            objective=root or reading.objective,
            pieces=piecewise.intersection([reading.pieces, *pieces]),
            notices=(*reading.notices, *converter.notices),
            region_source=None if pieces else reading.region_source,
            typed=() if pieces else reading.typed,
        )
    except LimitError as error:
        raise InputError(str(error), "region") from None
    if isinstance(objective, Polynomial) and not text and not pieces:
        return replace(reading, variables=objective.variables)
    check_sizes(reading)
    if not reading.variables:
        notice = "No variable occurs, so the plane of x and y is used."
        return replace(reading, variables=("x", "y"), notices=(*reading.notices, notice))
    return reading


class Problem:
    """Minimise a polynomial over a region.

    `objective` is text or a SymPy expression. `region` is text, SymPy relations, a list of
    either, or a function that says whether a point lies in a convex set; without it, the whole
    space. Input that cannot be used, an empty region included, raises `InputError`.
    """

    def __init__(self, objective: Any, region: Any = None, *, sense: str | None = None) -> None:
        self.sense = Sense.MIN if sense is None else Sense.named(sense)
        by_membership = callable(region) and not from_sympy.is_sympy(region)
        with _collector_paused():
            reading = _read(objective, "" if region is None or by_membership else region)
        self.variables: tuple[str, ...] = reading.variables
        self.notices: tuple[str, ...] = reading.notices
        self.objective = Polynomial(self.variables, reading.objective)
        if by_membership and reading.pieces != [[]]:
            raise InputError("Give either constraints or a membership function.", "region")
        self.region = (
            MembershipRegion(self.variables, region)
            if by_membership
            else Region(self.variables, reading.pieces, reading.region_source, reading.typed)
        )

    @property
    def n(self) -> int:
        return len(self.variables)

    @property
    def minimised(self) -> Problem:
        """The problem that the inside solves: this one, or for a maximisation that of -f."""
        return self if self.sense is Sense.MIN else self._negated

    @cached_property
    def _negated(self) -> Problem:
        root = tree.multiply([tree.number(-1), self.objective.root])
        return self.with_objective(Polynomial(self.variables, root))

    @cached_property
    def engine(self) -> Engine:
        """The kernels' form of `minimised`."""
        if self.minimised is not self:
            return self.minimised.engine
        if self.region.is_whole_space:
            return self.objective.engine
        return build_engine(self.objective.root, self.region.pieces, self.region.hull)

    def with_objective(self, objective: Polynomial) -> Problem:
        """Another polynomial to minimise, in the same variables and over the same region."""
        other = object.__new__(Problem)
        other.variables, other.notices, other.sense = self.variables, (), Sense.MIN
        other.objective, other.region = objective, self.region
        return other

    def point(self, given: ArrayLike | str, what: str = "start") -> Reals:
        """One finite point, from numbers or from text."""
        if isinstance(given, str):
            given = read_point(given, self.variables)
        point = as_points(given, self.n, what).copy()
        if point.ndim > 1 or not np.isfinite(point).all():
            raise InputError(f"The {what} must be {self.n} finite numbers.", what)
        return point

    def start(self, given: ArrayLike | str | None = None) -> Reals:
        """A feasible start: the given one, checked, or one found inside the region."""
        if given is None:
            return self.region.interior_point()
        point = self.point(given)
        if not self.region.contains(point):
            shown = ", ".join(f"{value:g}" for value in point[:8])
            raise InputError(
                f"The start ({shown}) is outside the region. Choose a feasible point, or give "
                "none and one will be found.",
                "start",
            )
        return point

    def latex(self, max_terms: int = 60, max_constraints: int = 12) -> str:
        objective = self.objective.latex(max_terms)
        if len(objective) > 200 * max_terms:
            objective = r"\text{a formula too long to show}"
        if self.region.is_whole_space:
            names = [printing.latex_name(name) for name in self.variables]
            listed = ", ".join(names if self.n < 5 else [names[0], r"\dots", names[-1]])
            where = rf"\text{{over all}}\ {listed}"
        else:
            where = rf"\text{{subject to}}\ \ {self.region.latex(max_constraints)}"
        return rf"\min\ \ {objective} \quad\allowbreak {where}"

    def _repr_latex_(self) -> str:
        return "$" + self.latex().replace(r"\allowbreak", "") + "$"

    @property
    def objective_text(self) -> str:
        """The objective with a heading that lists the variables, so that none is lost."""
        return f"f({', '.join(self.variables)}) = {self.objective}"

    def __str__(self) -> str:
        """Text that `Problem` reads back as an equal problem."""
        region = str(self.region)
        return f"minimize {self.objective_text}" + (f"\nsubject to\n{region}" if region else "")

    def __repr__(self) -> str:
        return f"Problem({self.objective_text!r}, {str(self.region)!r})"

    def _identity(self) -> tuple[str, object]:
        return str(self), getattr(self.region, "is_member", None)

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Problem) else False

    def __hash__(self) -> int:
        return hash(self._identity())
