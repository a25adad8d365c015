"""A whole problem from strict text.

`outline` finds the objective, the definitions and the constraints, `quantifiers` writes out sums
and indices, `names` says what is a variable, and `formula` and `constraints` build the trees.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from rcm.base.errors import InputError
from rcm.language import limits, tree
from rcm.language.conditions import Condition, joined
from rcm.language.grammar import definitions, doubts, vectors
from rcm.language.grammar.constraints import RegionReader
from rcm.language.grammar.formula import Parser, UnsizedVector, unsized
from rcm.language.grammar.names import Vocabulary, families, natural_key
from rcm.language.grammar.outline import Outline, Statement, names_in, outline_of, words_in
from rcm.language.grammar.quantifiers import write_out
from rcm.language.grammar.scope import EVERY_VARIABLE, Budget, Meaning, Scope
from rcm.language.grammar.tokens import COMPARISONS, texts_in
from rcm.language.parameters import Parameter, Texts
from rcm.language.source import Place, Source, Span
from rcm.language.tree import Node, Variable

# What stands in the trees for a parameter of this name and value, in place of that value.
StandIn = Callable[[str, Node], Node]


@dataclass(frozen=True)
class Reading:
    variables: tuple[str, ...]
    objective: Node
    condition: Condition
    notices: tuple[str, ...] = ()
    # "min", "max" or "min and max", and where the text says so.
    sense: tuple[str, Place] | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # Constraints such as a = 2, which could be parameters instead.
    pinned: Mapping[str, Span] = field(default_factory=dict)
    # The strict texts, if tidying changed more than blanks.
    tidied: Texts | None = None
    # The variables in "f(x, y) =".
    listed: Sequence[str] = ()


def _check_count(constraints: Sequence[Statement]) -> None:
    signs = (
        (each.source, token)
        for each in constraints
        for token in each.tokens
        if token.kind in COMPARISONS
    )
    for source, token in islice(signs, limits.CONSTRAINTS, None):
        raise source.error(
            f"The region passes the limit of {limits.CONSTRAINTS:,} constraints.", token
        )


def _resolve_names(outline: Outline, known: Sequence[str]) -> None:
    definitions.drop_arguments(outline)
    is_mentioned = outline.name and outline.name in words_in(outline.statements)
    if is_mentioned and outline.name in ("x", "y", "z"):
        doubts.notice_objectives_name(outline.name, outline.constraints)
    given = [name for name in outline.given if name != outline.name or is_mentioned]
    words = [token for each in outline.statements for token in each.tokens]
    vocabulary = Vocabulary(words, [*outline.listed, *known], given)
    for each in outline.statements:
        each.tokens = vocabulary.resolve(each.source, each.tokens)
    vocabulary.check_calls([(each.source, each.tokens) for each in outline.statements])


class _Reader:
    def __init__(
        self, sources: Sequence[Source], known: Sequence[str], stand_in: StandIn | None
    ) -> None:
        self.sources, self.known = sources, known
        self.outline = outline = outline_of(sources)
        self.parameters = {
            name: definitions.read_parameter(each.statement)
            for name, each in outline.parameters.items()
        }
        numbers = {name: each.exact for name, each in self.parameters.items()}
        self.budget = Budget()
        self.counting = write_out(outline, numbers, known, self.budget)
        _check_count(outline.constraints)
        self.constants = {n: stand_in(n, node) if stand_in else node for n, node in numbers.items()}
        if any(self.constants[name].degree for name in self.counting):
            raise InputError("A limit of a sum cannot follow a slider.", "parameters")
        _resolve_names(outline, known)
        self.used = names_in(outline.statements)
        self.in_objective = names_in(outline.formulae).union(known)
        self.lengths = vectors.stated_lengths(outline.constraints, numbers)

    def read(self) -> Reading:
        """A name is one variable until that fails. Then it is a vector, if its length is known."""
        barred = vectors.between_bars(self.outline.objective.tokens)
        notices = [list(source.notices) for source in self.sources]
        try:
            return self._read(
                as_vectors=not barred.isdisjoint((*families(self.used), *self.lengths))
            )
        except UnsizedVector as error:
            if error.length and error.name in vectors.USUAL_NAMES:
                self.lengths.setdefault(error.name, error.length)
        for source, before in zip(self.sources, notices, strict=True):
            source.notices = before
        try:
            return self._read(as_vectors=True)
        except UnsizedVector as error:
            raise InputError(*error.args) from None

    def _variables(self, scope: Scope, as_vectors: bool) -> tuple[str, ...]:
        names = self.used.union(self.outline.listed, self.known) - scope.names.keys()
        scalars = set() if as_vectors else self.in_objective
        names = vectors.bind(scope, names, scalars, self.lengths, extend=as_vectors)
        if len(names) > limits.VARIABLES:
            raise InputError(f"This passes the limit of {limits.VARIABLES} variables.", "objective")
        variables = tuple(sorted(names, key=natural_key))
        scope.names[EVERY_VARIABLE] = Meaning.of(tuple(map(Variable, variables)) or (tree.ZERO,))
        scope.only_bounds = vectors.only_bounds(self.outline.constraints, names - self.in_objective)
        return variables

    def _condition(self, scope: Scope, rest: Condition | None) -> Condition:
        parts = [
            RegionReader(each.source, scope, rest).read(each.tokens)
            for each in self.outline.constraints
        ]
        return joined("and", parts)

    def _read(self, as_vectors: bool) -> Reading:
        outline, source = self.outline, self.outline.objective.source
        scope = Scope(Budget(self.budget.left), self.constants)
        definitions.define(scope, outline, self.used)
        variables = self._variables(scope, as_vectors)
        doubts.check_names(outline.formulae, outline.constraints, variables)
        scope.is_ordered = set(outline.listed) == set(variables)
        scope.coordinates = list(dict.fromkeys(outline.listed if scope.is_ordered else variables))
        try:
            root = Parser(source, outline.objective.tokens, scope).scalar()
            condition = self._condition(scope, None)
            if any(
                not texts_in(each.tokens).isdisjoint(("enclosed", "between"))
                for each in outline.constraints
            ):
                condition = self._condition(scope, condition)
        except InputError as error:
            if isinstance(error, UnsizedVector) or as_vectors or not scope.wanted_as_vectors:
                raise
        for name, place in scope.wanted_as_vectors.items():
            raise unsized(place, name, None)
        definitions.check_used(scope, outline, variables, self.in_objective)
        variables = tuple(sorted(scope.coordinates, key=natural_key))
        doubts.notice_lost_powers(source, variables, outline.listed)
        doubts.notice_thousands(outline.statements)
        doubts.notice_unlisted(
            source, outline.listed, [v for v in variables if v in self.in_objective]
        )
        if not self.known:
            doubts.notice_unused(source, self.parameters.keys() - self.counting, self.used)
        return Reading(
            variables,
            root,
            condition,
            tuple(dict.fromkeys(notice for each in self.sources for notice in each.notices)),
            outline.sense,
            definitions.with_whole_steps(self.parameters, outline.statements, self.counting),
            definitions.pinned(outline.constraints, variables),
            listed=outline.listed,
        )


def read_strict(
    sources: Sequence[Source], known: Sequence[str] = (), stand_in: StandIn | None = None
) -> Reading:
    return _Reader(sources, known, stand_in).read()
