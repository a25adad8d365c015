"""A polynomial to minimise or maximise over a region."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.collector import collector_paused
from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import conditions, constants, from_sympy, printing, tree, typesetting
from rcm.language.conditions import Condition
from rcm.language.grammar.problem import Reading, StandIn
from rcm.language.parameters import Slider, Texts, as_parameter, as_text, with_values
from rcm.language.piecewise import Pieces
from rcm.language.points import read_point
from rcm.language.reader import check_sizes, read_problem, with_lost_powers
from rcm.language.source import Source
from rcm.language.tree import Node
from rcm.model.piece import build_engine
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.region import MembershipRegion, Region
from rcm.model.sense import Sense

# Each offer holds a copy of the texts.
_OFFERS = 8
_BOTH = "min and max"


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


def _read(
    objective: Any, items: list[Any], texts: Texts, stand_in: StandIn | None = None
) -> Reading:
    """The texts, joined with whatever came as SymPy objects or as a Polynomial."""
    if isinstance(objective, str) and all(isinstance(item, str) for item in items):
        return read_problem(*texts, stand_in=stand_in)
    given = read_problem("0", "", texts.parameters).parameters
    converter = from_sympy.Converter(
        {
            name: stand_in(name, each.exact) if stand_in else each.exact
            for name, each in given.items()
        }
    )
    extra = [converter.region(item) for item in items if not isinstance(item, str)]
    known: list[str] = []
    root = None
    if isinstance(objective, Polynomial):
        root, known = objective.root, list(objective.variables)
    elif from_sympy.is_sympy(objective):
        root = converter.objective(objective)
    elif not isinstance(objective, str):
        raise InputError(
            f"The objective must be text or a SymPy polynomial, not {type(objective).__name__}.",
            "objective",
        )
    reading = read_problem(
        *(texts if root is None else texts._replace(objective="0")),
        known=[*known, *converter.symbols],
        stand_in=stand_in,
    )
    for name in reading.parameters.keys() & {*known, *converter.symbols}:
        raise InputError(f"{name} is a variable here, so it cannot be a parameter.", "parameters")
    keeps_order = isinstance(objective, Polynomial) and not texts.region and not extra
    return replace(
        reading,
        variables=objective.variables if keeps_order else reading.variables,
        objective=root or reading.objective,
        condition=conditions.joined("and", [reading.condition, *extra]),
        notices=(*reading.notices, *converter.notices),
    )


def _sense(reading: Reading, asked: str | None) -> Sense:
    if reading.sense is None or reading.sense[0] == _BOTH:
        return Sense.MIN if asked is None else Sense.named(asked)
    stated, place = Sense(reading.sense[0]), reading.sense[1]
    if asked is not None and Sense.named(asked) is not stated:
        raise place.error(
            f"The text says to {stated.words.minimise}, but the sense is set to "
            f"{Sense.named(asked)}. Remove one of the two."
        )
    return stated


def _source(condition: Condition) -> Source | None:
    """The field that holds the constraints, if one holds them all."""
    places = [chain.place for chain in conditions.chains(condition)]
    first = places[0] if places else None
    return first.source if first and all(p and p.source is first.source for p in places) else None


class Parametric(NamedTuple):
    """A problem's trees with its parameters left in as variables, named last in `names`.

    `objective` is f as typed, whatever the sense. `pieces` is a union of intersections, and keeps
    those that are empty at the present values.
    """

    names: tuple[str, ...]
    objective: Node
    pieces: Pieces
    condition: Condition


class Problem:
    """Minimise or maximise a polynomial over a region.

    `objective` is text or a SymPy expression. `region` is text, SymPy relations, a list of
    either, or a function that says whether a point lies in a convex set; without it, the whole
    space. `sense` is "min" or "max", where the text does not say. `parameters` names constants,
    as {"c": 4} or "c = 4 in [0, 8]". Input that cannot be used, an empty region included, raises
    `InputError`.
    """

    def __init__(
        self,
        objective: Any,
        region: Any = None,
        *,
        sense: str | None = None,
        parameters: Mapping[str, Any] | str | None = None,
    ) -> None:
        by_membership = callable(region) and not from_sympy.is_sympy(region)
        items = [] if region is None or by_membership else _constraint_list(region)
        self.texts = Texts(
            objective if isinstance(objective, str) else "",
            "\n".join(item for item in items if isinstance(item, str)),
            as_text(parameters),
        )
        # Trees hold no cycles, and scanning them as they grow makes a long text load ever slower.
        with collector_paused():
            reading = _read(objective, items, self.texts)
            pieces = conditions.pieces_of(reading.condition)
            if not (isinstance(objective, Polynomial) and not items):
                check_sizes(reading.objective, pieces)
        self.sense = _sense(reading, sense)
        self.variables: tuple[str, ...] = reading.variables or ("x", "y")
        self.notices: tuple[str, ...] = reading.notices
        if not reading.variables:
            self.notices += ("No variable occurs, so the plane of x and y is used.",)
        self.asks_both = bool(reading.sense and reading.sense[0] == _BOTH)
        if self.asks_both and sense is None:
            self.notices += ("The text asks for both extremes. The minimum is the one sought.",)
        self.objective = Polynomial(self.variables, reading.objective)
        self.tidied, self._listed = reading.tidied, reading.listed
        self._condition = reading.condition
        self._declared, self._pinned = reading.parameters, reading.pinned
        self._given = (objective, items) if reading.parameters else None
        if by_membership and pieces != [[]]:
            raise InputError("Give either constraints or a membership function.", "region")
        self.region = (
            MembershipRegion(self.variables, region)
            if by_membership
            else Region(
                self.variables,
                pieces,
                _source(reading.condition),
                conditions.excesses(reading.condition),
            )
        )

    @property
    def sliders(self) -> dict[str, Slider]:
        """Each parameter's value, the ends of its range, and a round step."""
        return {name: parameter.slider for name, parameter in self._declared.items()}

    @property
    def parameters(self) -> dict[str, float]:
        return {name: slider.value for name, slider in self.sliders.items()}

    def texts_with(self, values: Mapping[str, float]) -> Texts:
        """The texts with new values for some parameters, in whichever field declares them."""
        return with_values(self.texts, self._declared, values)

    @property
    def slider_offers(self) -> dict[str, Texts]:
        """For each constraint such as a = 2, the texts in which it is a parameter instead."""
        if self.n == 1:
            return {}
        offered = list(self._pinned.items())[:_OFFERS]
        return {name: as_parameter(self.texts, span) for name, span in offered}

    @property
    def with_lost_powers(self) -> Texts | None:
        """The texts with x^2 for x2, where copying has probably flattened their powers."""
        return with_lost_powers(self.texts, self.variables, self._listed)

    @cached_property
    def parametric(self) -> Parametric | None:
        """None without parameters, or where one does not occur polynomially, as in x/c or x^c."""
        if self._given is None:
            return None
        try:
            with collector_paused():
                reading = _read(*self._given, self.texts, lambda name, _: tree.Variable(name))
                pieces = conditions.pieces_of(reading.condition)
                check_sizes(reading.objective, pieces)
        except InputError:
            return None
        names = (*self.variables, *self._declared)
        return Parametric(names, reading.objective, pieces, reading.condition)

    @property
    def n(self) -> int:
        return len(self.variables)

    @property
    def minimised(self) -> Problem:
        """The problem that the inside solves: this one, or for a maximisation that of -f."""
        return self if self.sense is Sense.MIN else self._negated

    @property
    def extremes(self) -> tuple[Problem, ...]:
        """This problem, and its opposite if the text asks for the maximum and the minimum."""
        return (self, self._opposite) if self.asks_both else (self,)

    @cached_property
    def _opposite(self) -> Problem:
        other = copy(self)
        for name in ("_negated", "engine"):
            vars(other).pop(name, None)
        other.sense = Sense.MAX if self.sense is Sense.MIN else Sense.MIN
        return other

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
        other.objective, other.region, other._condition = objective, self.region, self._condition
        other.texts, other._declared, other._pinned, other._given = Texts(""), {}, {}, None
        other.asks_both, other.tidied, other._listed = False, None, ()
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

    def latex(self, max_terms: int = 60, max_constraints: int = 12, names: bool = False) -> str:
        """The problem as it was understood. `names` adds a list of its variables and parameters."""
        typed: Parametric | Reading | None = self.parametric
        if self._given and not typed:
            with suppress(InputError):
                typed = _read(*self._given, self.texts, constants.named)
        condition = typed.condition if typed else self._condition
        return typesetting.problem_latex(
            self.sense,
            typed.objective if typed else self.objective.root,
            None if isinstance(self.region, MembershipRegion) else condition,
            self.variables,
            self.sliders,
            max_terms=max_terms,
            max_constraints=max_constraints,
            list_names=names,
        )

    def _repr_latex_(self) -> str:
        return "$" + self.latex().replace(r"\allowbreak", "") + "$"

    @property
    def objective_text(self) -> str:
        """The objective with a heading that lists the variables, so that none is lost."""
        return f"f({', '.join(self.variables)}) = {self.objective}"

    def _written(self) -> Texts:
        """The three fields in one spelling, with parameters by name where they can be."""
        declared = "\n".join(f"{name} = {each.text}" for name, each in self._declared.items())
        typed = self.parametric
        if typed is None:
            return Texts(self.objective_text, str(self.region), declared)
        objective = f"f({', '.join(self.variables)}) = {printing.show(typed.objective)}"
        if isinstance(self.region, MembershipRegion):
            return Texts(objective, str(self.region), declared)
        return Texts(objective, typesetting.pieces_text(typed.pieces), declared)

    def __str__(self) -> str:
        """Text that `Problem` reads back as an equal problem."""
        objective, region, declared = self._written()
        lines = (declared, f"{self.sense}imize {objective}", region and "subject to", region)
        return "\n".join(filter(None, lines))

    def __repr__(self) -> str:
        objective, region, declared = self._written()
        sense = "" if self.sense is Sense.MIN else f", sense={self.sense.value!r}"
        return (
            f"Problem({objective!r}, {region!r}{sense}{declared and f', parameters={declared!r}'})"
        )

    def _identity(self) -> tuple[str, object]:
        return str(self), getattr(self.region, "is_member", None)

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Problem) else False

    def __hash__(self) -> int:
        return hash(self._identity())
