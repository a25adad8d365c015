"""A whole problem from its texts.

`layout` and `labels` strip what is only layout. After them every character is understood or
refused: `statements` and `outline` find the objective, the definitions and the constraints,
`quantifiers` writes out sums and indices, `names` and `guesses` decide what is a variable, and
`grammar` and `regions` build the trees.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from rcm.errors import InputError
from rcm.language import declarations, definitions, guesses, limits, sets, tree, vectors
from rcm.language.conditions import Chain, Condition, bounded_below, joined
from rcm.language.grammar import Parser, UnsizedVector, unsized
from rcm.language.limits import LimitError
from rcm.language.names import Vocabulary, families, natural_key
from rcm.language.outline import Outline, outline_of
from rcm.language.parameters import Parameter, Span
from rcm.language.piecewise import Pieces
from rcm.language.quantifiers import write_out
from rcm.language.regions import RegionReader
from rcm.language.scope import EVERY_VARIABLE, Budget, Meaning, Scope
from rcm.language.source import Place, Source
from rcm.language.statements import Statement, check_characters, names_in, words_in
from rcm.language.tokens import COMPARISONS
from rcm.language.tree import Node, Variable


@dataclass(frozen=True)
class Reading:
    variables: tuple[str, ...]
    objective: Node
    condition: Condition
    notices: tuple[str, ...] = ()
    # "min" or "max", and where the text says so.
    sense: tuple[str, Place] | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # Constraints such as a = 2, which could be parameters instead.
    pinned: Mapping[str, Span] = field(default_factory=dict)
    asks_both: bool = False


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
    for each in outline.constraints:
        each.tokens = sets.with_times_signs(each.tokens)
    definitions.drop_arguments(outline)
    is_mentioned = outline.name and outline.name in words_in(outline.statements)
    if is_mentioned and outline.name in ("x", "y", "z"):
        guesses.notice_objectives_name(outline.name, outline.constraints)
    given = [name for name in outline.given if name != outline.name or is_mentioned]
    words = [token for each in outline.statements for token in each.tokens]
    vocabulary = Vocabulary(words, [*outline.heading.listed, *known], given)
    for each in outline.statements:
        each.tokens = vocabulary.resolve(each.source, each.tokens)
    vocabulary.check_calls([(each.source, each.tokens) for each in outline.statements])


def _with_default_bounds(
    outline: Outline, condition: Condition, variables: Sequence[str], free: Sequence[Node]
) -> Condition:
    """In an LP file a variable is at least 0, unless it is free or has a bound of its own."""
    bounded = bounded_below(condition) | {node.name for node in free if isinstance(node, Variable)}
    missing = [name for name in variables if name not in bounded]
    if not missing:
        return condition
    source = outline.objective.source
    source.notice(
        f"As in any LP file, {', '.join(missing[:6])}{', …' * (len(missing) > 6)} ≥ 0 was added. "
        f"To lift such a bound, type '{missing[0]} free'."
    )
    place = Place(source, outline.objective.tokens[0].start)
    bound = Chain((tuple(map(Variable, missing)), tree.ZERO), (">=",), place)
    return joined("and", [condition, bound])


class _Reader:
    def __init__(self, sources: Sequence[Source], known: Sequence[str], symbolic: bool) -> None:
        self.sources, self.known = sources, known
        self.outline = outline = outline_of(sources)
        for each in (
            *(given.statement for given in outline.parameters.values()),
            *outline.statements,
        ):
            check_characters(each.source, each.tokens)
        self.parameters = {
            name: declarations.read_parameter(each.statement)
            for name, each in outline.parameters.items()
        }
        numbers = {name: each.exact for name, each in self.parameters.items()}
        self.budget = Budget()
        self.counting = write_out(outline, numbers, known, self.budget)
        _check_count(outline.constraints)
        if symbolic and self.counting:
            raise InputError("A limit of a sum cannot follow a slider.", "parameters")
        self.constants = {name: Variable(name) for name in numbers} if symbolic else numbers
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
        names = self.used.union(self.outline.heading.listed, self.known) - scope.names.keys()
        scalars = set() if as_vectors else self.in_objective
        names = vectors.bind(scope, names, scalars, self.lengths, extend=as_vectors)
        if len(names) > limits.VARIABLES:
            raise InputError(f"This passes the limit of {limits.VARIABLES} variables.", "objective")
        variables = tuple(sorted(names, key=natural_key))
        scope.names[EVERY_VARIABLE] = Meaning.of(tuple(map(Variable, variables)) or (tree.ZERO,))
        scope.only_bounds = vectors.only_bounds(self.outline.constraints, names - self.in_objective)
        return variables

    def _read(self, as_vectors: bool) -> Reading:
        outline, source = self.outline, self.outline.objective.source
        scope = Scope(Budget(self.budget.left), self.constants)
        definitions.define(scope, outline, self.used)
        variables = self._variables(scope, as_vectors)
        guesses.check_names(outline.formulae, outline.constraints, variables)
        readers = {each.name: RegionReader(each, scope) for each in self.sources}
        try:
            root = Parser(source, outline.objective.tokens, scope).scalar()
            parts = [readers[each.source.name].read(each.tokens) for each in outline.constraints]
        except InputError as error:
            if isinstance(error, UnsizedVector) or as_vectors or not scope.wanted_as_vectors:
                raise
        for name, place in scope.wanted_as_vectors.items():
            raise unsized(place, name, None)
        definitions.check_used(scope, outline, variables, self.in_objective)
        condition = joined("and", parts)
        if outline.is_lp_file:
            free = [node for reader in readers.values() for node in reader.free]
            condition = _with_default_bounds(outline, condition, variables, free)
        guesses.notice_lost_powers(source, variables)
        guesses.notice_thousands(outline.statements)
        listed = [*outline.heading.listed, *outline.heading.under]
        guesses.notice_unlisted(source, listed, [v for v in variables if v in self.in_objective])
        if not self.known:
            guesses.notice_unused(source, self.parameters.keys() - self.counting, self.used)
        return Reading(
            variables,
            root,
            condition,
            tuple(dict.fromkeys(notice for each in self.sources for notice in each.notices)),
            next(iter(outline.heading.senses.items()), None),
            declarations.with_whole_steps(self.parameters, outline.statements, self.counting),
            declarations.pinned(outline.constraints, variables),
            len(outline.heading.senses) > 1,
        )


def read_problem(
    objective: str,
    region: str = "",
    parameters: str = "",
    *,
    known: Sequence[str] = (),
    symbolic: bool = False,
) -> Reading:
    """Read the texts. `known` lists variables that came from elsewhere, such as SymPy.

    With `symbolic`, the parameters stay in the trees as if they were variables.
    """
    texts = {"objective": objective, "region": region, "parameters": parameters}
    return _Reader([Source(*field) for field in texts.items()], known, symbolic).read()


def check_sizes(objective: Node, pieces: Pieces) -> None:
    """Refuse what would be too large once multiplied out."""
    name = "objective"
    try:
        tree.check_expansion(objective)
        name = "region"
        total = 0
        for piece in pieces:
            for relation in piece:
                total += tree.check_expansion(relation.excess)
                if total > limits.EXPANDED_TERMS:
                    raise LimitError(
                        f"The region passes the limit of {limits.EXPANDED_TERMS:,} terms."
                    )
    except LimitError as error:
        raise InputError(str(error), name) from None
